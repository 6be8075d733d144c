"""What a part's key is computed from. It is frozen with the exam, for follow-through."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from zgrade.solvers.core.derivation import REFERENCE


@dataclass(frozen=True, slots=True)
class Stage:
    """A solver and its givens, in which `{plant.H}` is an earlier stage's answer."""

    name: str  # empty for a problem's only solver, whose answers need no prefix
    solver: str
    givens: dict[str, str]
    authored: tuple[str, ...] = ()  # the parts' own answers among them, each written `{name}`

    def named(self, answer: str) -> str:
        return f"{self.name}.{answer}" if self.name else answer

    def references(self, given: str = "") -> list[str]:
        """In one given, or in all."""
        text = self.givens.get(given, "") if given else " ".join(self.givens.values())
        return [x.removeprefix(AUTHORED) for x in REFERENCE.findall(marked(text, self.authored))]


def marked(text: str, authored: Collection[str]) -> str:
    """With `{name}` written as a stage's answer is, which the readers of givens leave alone."""
    return ANSWER.sub(lambda x: f"{{{AUTHORED}{x[1]}}}" if x[1] in authored else x[0], text)


AUTHORED = "part_."  # no stage can have this name
ANSWER = re.compile(r"\{([A-Za-z][\w]*(?:\.[A-Za-z]\w*)?)\}")
AT = re.compile(r"\s+at\s+([A-Za-z]\w*)\s*=")


@dataclass(frozen=True, slots=True)
class Formula:
    """Its drawn values are in place, and `{name}` stands for another answer."""

    text: str
    is_range: bool = False  # as 0 < K < {limit} is

    @property
    def references(self) -> list[str]:
        return ANSWER.findall(self.text)

    @property
    def is_simplified(self) -> bool:
        """Any other keeps the shape that its author gave it."""
        return bool(AT.search(self.text) or any("." in name for name in self.references))


@dataclass(frozen=True, slots=True)
class Basis:
    """What a part's key is computed from, so that follow-through can compute it again."""

    stages: tuple[Stage, ...]
    formulas: dict[str, Formula]  # the authored keys, by the name of their answer
    sources: tuple[str, ...]  # the answers of earlier parts that it rests on
    # What else its key is made of, by name: a design's plant, a range, or its typical mistakes.
    conditions: dict[str, Formula] = field(default_factory=dict)
