"""Keeps extra decimals from adding up their allowances.

Each decimal may move by the tolerance, so 1.0*1.0*17.8 could reach three times as far as 17.8.
Two rules prevent it. Padding, which is a factor 1.0 or decimals that undo each other, stays where
it is if the other decimals can do its work. And decimals that make up one number share one
tolerance, unless their last digits explain more.
"""

import math
from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from typing import Literal

from flint import acb, arb

from zgrade.equivalence.engine import scalars
from zgrade.equivalence.engine.evaluation import Moves, blurred
from zgrade.equivalence.engine.program import Decimal, Program
from zgrade.equivalence.engine.sample_points import Sampled
from zgrade.equivalence.rounding.compounds import Compound, Term, compounds_in

Fitting = Callable[[Sequence[float]], bool]  # whether these allowances reach the key
Ruling = Literal["rounded", "doubtful", "padded"]

_PINNED = 2.0**-60  # an allowance of nothing, which the search can still divide by
_STILL = 1e-7  # a smaller move is the search's own error
_FAR = 0.3  # how far the other decimals may go, to show that one is not needed
_NUDGE = 2.0**-40
_PROMISED_DIGITS = 3
_POWERS = ("power", "sqrt")


class Padding:
    """The decimals of some typed slots, known by their places in `decimals`, and how they stack."""

    def __init__(
        self, program: Program, roots: Sequence[int], decimals: Sequence[Decimal], tolerance: float
    ) -> None:
        self._program, self._roots, self._decimals = program, roots, decimals
        self._tolerance = tolerance
        self._compounds = compounds_in(program, roots)
        self._ones = self._ones_under(("multiply", "divide", *_POWERS))

    def ruling(
        self, moves: Moves, allowances: Sequence[float], shared: float, fits: Fitting
    ) -> Ruling:
        """On moves that reach the key. `shared` is how far any one number may move."""
        if not self._compounds and not self._ones:
            return "rounded"
        padding = [*self._ones, *sorted(self._neutral.difference(self._ones))]
        limits = self._limits(allowances, shared, padding if self._decimals[1:] else ())
        gone = (_relative_move(decimal, moves) for decimal in self._decimals)
        if all(a <= b + _STILL for a, b in zip(gone, limits, strict=True)) or fits(limits):
            return "rounded"
        idle = self._idle(padding, allowances, fits)
        if idle != padding and fits(self._limits(allowances, shared, idle)):
            return "rounded"
        return self._on_digits(padding, allowances, fits) or ("padded" if idle else "doubtful")

    def _idle(self, padding: list[int], allowances: Sequence[float], fits: Fitting) -> list[int]:
        """Those that the key can be reached without, however far the rest must go."""

        def can_stay(pinned: Collection[int]) -> bool:
            places = enumerate(allowances)
            return fits([_PINNED if i in pinned else max(each, _FAR) for i, each in places])

        if not padding or can_stay(padding):
            return padding
        idle: list[int] = []
        for place in padding if padding[1:] else ():
            if can_stay([*idle, place]):
                idle.append(place)
        return idle

    def _on_digits(
        self, padding: list[int], allowances: Sequence[float], fits: Fitting
    ) -> Ruling | None:
        """With three digits it may be no padding: 1.00*1.23 is 1.004*1.234, rounded."""
        written = [i for i in padding if len(_figures(self._decimals[i])) >= _PROMISED_DIGITS]
        # So may a single 1.0 be, with its last zero dropped, but that is for a person to say.
        movable = written or (padding if len(padding) == 1 else [])
        honest = [
            _PINNED if i in padding and i not in movable else min(allowance, half_place(decimal))
            for i, (decimal, allowance) in enumerate(zip(self._decimals, allowances, strict=True))
        ]
        if not movable or not fits(honest):
            return None
        if len(written) != 1 or written[0] not in self._ones:
            return "doubtful"
        is_magnified = written[0] in self._ones_under(_POWERS) or any(
            gains.get(written[0], 0) > 1 + _STILL for gains in self._gains
        )
        return "doubtful" if is_magnified else "rounded"

    def _limits(
        self, allowances: Sequence[float], shared: float, pinned: Collection[int]
    ) -> list[float]:
        limits = [_PINNED if i in pinned else each for i, each in enumerate(allowances)]
        for gains in self._gains:
            least = {i: min(limits[i], self._explained(i), self._tolerance) for i in gains}
            spent = sum(gain * least[i] for i, gain in gains.items())
            wanted = sum(gain * limits[i] for i, gain in gains.items())
            if wanted > max(shared, spent):
                share = max(shared - spent, 0) / (wanted - spent)
                for i in gains:
                    limits[i] = max(least[i] + (limits[i] - least[i]) * share, _PINNED)
        return limits

    def _explained(self, place: int) -> float:
        """One unit in its last digit but for zeros, as in cutting off; 2.0 counts as 2.00."""
        if place in self._ones or place in self._neutral:
            return 0.0
        decimal = self._decimals[place]
        figures = int(_figures(decimal).rstrip("0"))
        is_round = decimal.value.q == 1 and figures < 10
        return (0.5 / 10 ** (_PROMISED_DIGITS - 1) if is_round else 1) / figures

    def _ones_under(self, codes: Collection[str]) -> list[int]:
        """The decimals of value 1 to which one of these operations is applied."""
        ones = {each.slot: i for i, each in enumerate(self._decimals) if each.value == 1}
        operations, found = self._program.operations, set()
        for step in (operations[s] for s in self._program.needed(self._roots)) if ones else ():
            for slot in step.operands if step.code in codes else ():
                bare = operations[slot].operands[0] if operations[slot].code == "negate" else slot
                if bare in ones and slot not in self._program.entries:
                    found.add(ones[bare])
        return sorted(found)

    @cached_property
    def _constants(self) -> Sampled:
        slots = [slot for each in self._compounds for slot in each.slots]
        return Sampled(self._program, slots, [{}])

    @cached_property
    def _gains(self) -> list[dict[int, float]]:
        """For each compound, its relative change per relative change in each of its decimals."""
        found = []
        for compound in self._compounds:
            typed, gains = compound.value(self._constants.values), {}
            for place in self._places(compound):
                decimal = self._decimals[place]
                nudged = {decimal.slot: blurred(arb(decimal.value) * (1 + _NUDGE))}
                change = compound.value(self._constants.moved(nudged)) - typed
                gains[place] = scalars.size(change / typed) / _NUDGE
            if all(map(math.isfinite, gains.values())):
                found.append(gains)
        return found

    @cached_property
    def _neutral(self) -> set[int]:
        """The decimals that exactly undo each other, as in 1.01/1.01 and 17.8 + 2.5 - 2.5."""
        found: set[int] = set()
        for compound in self._compounds:
            values, inner = self._constants.values, self._program.needed(compound.slots)
            steps = (s for s in inner if self._program.operations[s].code in scalars.ARITHMETIC)
            for part in (compound, *(Compound((Term((slot,)),)) for slot in steps)):
                places, value = self._places(part), acb(abs(part.value(values)))
                kept = [i for i in places if value.overlaps(values[self._decimals[i].slot])]
                if kept or value.overlaps(scalars.ONE) or value.overlaps(scalars.ZERO):
                    found.update(set(places) - set(kept[:1]))
        entries = self._program.entries  # the 1.0 of 7.42*[1.0, 3.72] is there for a reason
        return {place for place in found if self._decimals[place].slot not in entries}

    def _places(self, compound: Compound) -> list[int]:
        inside = {decimal.slot for decimal in self._program.decimals_in(compound.slots)}
        return [i for i, decimal in enumerate(self._decimals) if decimal.slot in inside]


def half_place(decimal: Decimal) -> float:
    """How far it can be from the value that it was rounded from, as a share of itself."""
    return float(decimal.last_place / decimal.value) / 2


def _figures(decimal: Decimal) -> str:
    return decimal.spelling.lower().partition("e")[0].replace(".", "").lstrip("0")


def _relative_move(decimal: Decimal, moves: Moves) -> float:
    moved = moves.get(decimal.slot)
    return 0.0 if moved is None else scalars.size(moved / arb(decimal.value) - 1)
