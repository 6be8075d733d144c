"""What a part's key is computed from. It is frozen with the exam, for follow-through."""

import re
from dataclasses import dataclass

from zgrade.solvers.core.derivation import REFERENCE


@dataclass(frozen=True, slots=True)
class Stage:
    """A solver and its givens, in which `{plant.H}` is an earlier stage's answer."""

    name: str  # empty for a problem's only solver, whose answers need no prefix
    solver: str
    givens: dict[str, str]

    def named(self, answer: str) -> str:
        return f"{self.name}.{answer}" if self.name else answer

    def references(self, given: str = "") -> list[str]:
        """In one given, or in all."""
        return REFERENCE.findall(
            self.givens.get(given, "") if given else " ".join(self.givens.values())
        )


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
