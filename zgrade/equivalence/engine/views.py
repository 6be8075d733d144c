"""A view turns "these are equal" into a list of numbers that must all vanish."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from flint import acb

from zgrade.equivalence.engine.evaluation import Evaluation, Values
from zgrade.equivalence.engine.limits import Undefined
from zgrade.equivalence.engine.program import Program
from zgrade.equivalence.engine.sample_points import Point, Sampled


class Pair(NamedTuple):
    """Two slots that should be equal."""

    answer: int
    key: int


@dataclass(frozen=True, slots=True)
class View:
    evaluation: Evaluation
    differences: Callable[[Values], list[acb]]  # of one length, however the decimals move


@dataclass(slots=True)
class Plan:
    """All that has to agree."""

    views: list[View]
    remote: list[View] = field(default_factory=list)  # too sensitive to start moving decimals on
    arguable: list[View] = field(default_factory=list)  # a difference here alone is for review
    argument: str = ""  # why
    doubt: str = ""  # if set, why even full agreement proves nothing


class Domain(Protocol):
    """What the variables range over."""

    def plan(self, program: Program, pairs: Sequence[Pair]) -> Plan: ...

    def typical_points(self, program: Program, roots: Sequence[int], count: int) -> list[Point]:
        """About `count` points at which to watch how far values move with the decimals."""

    def plain_points(self, program: Program, roots: Sequence[int]) -> list[Point]:
        """Points that are easy to check by hand, the easiest first."""


def slots_of(pairs: Sequence[Pair]) -> list[int]:
    return [slot for pair in pairs for slot in pair]


def point_view(sampled: Sampled, pair: Pair, indices: Sequence[int]) -> View:
    spread = sampled.algebra.spread

    def differences(values: Values) -> list[acb]:
        answer, key = spread(values[pair.answer]), spread(values[pair.key])
        return [answer[index] - key[index] for index in indices]

    return View(sampled, differences)


def defined_points(sampled: Sampled, slot: int) -> list[int]:
    return [index for index, value in enumerate(sampled.at(slot)) if value.is_finite()]


def shared_points(sampled: Sampled, pair: Pair) -> list[int]:
    """Where both sides have a value. Near the origin, having none anywhere is a fault."""
    shared = sorted({*defined_points(sampled, pair.answer)} & {*defined_points(sampled, pair.key)})
    if not shared and not sampled.algebra.remote and sampled.program.names_in(pair):
        raise Undefined
    return shared
