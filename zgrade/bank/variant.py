"""One drawn problem, complete in itself: wording, keys and worked solution."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from zgrade.bank.basis import Basis
from zgrade.display import Typeset
from zgrade.equivalence.key import Policy
from zgrade.equivalence.verdict import Verdict
from zgrade.figures.shapes import Figure
from zgrade.solvers.core.derivation import Result, Step


@dataclass(frozen=True, slots=True)
class Part:
    name: str  # "a", "b", ...
    ask: str  # markup
    points: float
    answer: str  # the name that Step.reaches and Basis use for it
    result: Result
    space: float  # room to work on paper, in millimetres
    basis: Basis | None = None  # if it rests on an earlier part
    options: tuple[str, ...] = ()  # markup, for the letters of a multiple choice
    grid: Figure | None = None  # to write or sketch on, above the room


@dataclass(frozen=True)
class Variant(Typeset):
    """A problem with its numbers drawn."""

    problem: str  # the id, such as "inverse-z/double-pole"
    title: str
    solver: str  # empty if the keys are formulas in the problem file
    givens: dict[str, str]
    statement: str  # markup
    figure: Figure | None
    parts: tuple[Part, ...]
    steps: tuple[Step, ...]
    pictures: dict[str, Figure] = field(default_factory=dict)  # what ![...](name) stands for
    options: tuple[str, ...] = ()  # markup, for the multiple choices that have none of their own

    @property
    def key(self) -> dict[str, str]:
        """Part -> printed notation."""
        return {part.name: part.result.key.text for part in self.parts}

    def part(self, letter: str) -> Part:
        return next(part for part in self.parts if part.name == letter)

    def grade(self, answers: Mapping[str, str], policy: Policy | None = None) -> dict[str, Verdict]:
        """Judge answers by part name, with follow-through. A missing one is blank."""
        from zgrade.bank.part_verdicts import mark_parts

        return mark_parts(self.parts, answers, policy or Policy())
