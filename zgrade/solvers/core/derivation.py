"""A worked solution, as data.

"Markup" is prose with `$inline$` and `$$displayed$$` LaTeX mathematics.
"""

import re
from dataclasses import dataclass, field

from zgrade.display import Typeset
from zgrade.equivalence.key import Key
from zgrade.figures.shapes import Figure


@dataclass(frozen=True, slots=True)
class Step:
    """What a lecturer says, and what goes on the board."""

    text: str  # markup
    math: tuple[str, ...] = ()  # LaTeX, one displayed line each; renderers break long ones
    figure: Figure | None = None
    reaches: tuple[str, ...] = ()  # the answers that are complete after this step
    check: bool = False  # only confirms or illustrates the answer just reached


@dataclass(frozen=True, slots=True)
class Follow:
    """A rule for follow-through in an exam of format 1. `{name}` is an earlier answer.

    Either `formula` is the key, or `solver` is run on `givens` and its `answer` is the key.
    """

    formula: str = ""
    solver: str = ""
    givens: dict[str, str] = field(default_factory=dict)
    answer: str = ""
    at: dict[str, str] = field(default_factory=dict)  # variables to set in it, such as k = 4


@dataclass(frozen=True, slots=True)
class Result:
    """One answer of a derivation."""

    key: Key
    label: str  # LaTeX for the left side, such as "x[k]"; may be empty
    latex: str  # LaTeX for the value
    follows: tuple[Follow, ...] = ()  # only in format 1; tried in order


@dataclass(frozen=True)
class Derivation(Typeset):
    """The steps from the givens to the answers."""

    question: str  # markup that poses the problem in full, conventions included
    steps: tuple[Step, ...]
    results: dict[str, Result]
    figure: Figure | None = None  # belongs to the question and gives no answer away
    shown: dict[str, str] = field(default_factory=dict)  # LaTeX for `<< name >>` in problem files
    flaws: tuple[str, ...] = ()  # why it would make a poor exam question; such draws are skipped

    @property
    def answers(self) -> dict[str, str]:
        """Name -> printed notation."""
        return {name: result.key.text for name, result in self.results.items()}


REFERENCE = re.compile(r"\{([A-Za-z]\w*\.[A-Za-z]\w*)\}")  # to an earlier stage's answer
