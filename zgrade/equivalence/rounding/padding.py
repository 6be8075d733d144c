"""Keeps extra decimals from adding up their allowances.

Each decimal may move by the tolerance, so 1.0*1.0*17.8 could reach three times as far as 17.8.
Two rules prevent it. A round decimal stays where it is if the others can do its work. And decimals
that make up one number share one tolerance, beyond what their last digits explain.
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
from zgrade.equivalence.rounding.compounds import ARITHMETIC, Compound, Term, compounds_in

Fitting = Callable[[Sequence[float]], bool]  # whether these allowances reach the key
Ruling = Literal["rounded", "doubtful", "padded"]

PINNED = 2.0**-60  # an allowance of nothing, which the search can still divide by
_STILL = 1e-7  # a smaller move is the search's own error
_FAR = 0.3  # how far the other decimals may go, to show that a round one is not needed
_NUDGE = 2.0**-40
_PROMISED_DIGITS = 3


class Padding:
    """The decimals of some typed slots, and how they stack."""

    def __init__(
        self, program: Program, roots: Sequence[int], decimals: Sequence[Decimal], tolerance: float
    ) -> None:
        self._tolerance = tolerance
        self._program, self._decimals = program, decimals
        self._compounds = compounds_in(program, roots)

    def ruling(
        self, moves: Moves, allowances: Sequence[float], shared: float, fits: Fitting
    ) -> Ruling:
        """On moves that reach the key. `shared` is how far any one number may move."""
        if not self._compounds and not any(map(_is_round, self._decimals)):
            return "rounded"
        gone = [_relative_move(decimal, moves) for decimal in self._decimals]
        plain = self._plain()
        limits = self._limits(allowances, shared, plain if len(gone) > 1 else ())
        if all(move <= limit + _STILL for move, limit in zip(gone, limits, strict=True)):
            return "rounded"
        if fits(limits):
            return "rounded"
        idle = self._idle(plain, allowances, fits)
        if idle != plain and fits(self._limits(allowances, shared, idle)):
            return "rounded"
        ruling = self._on_digits(plain, allowances, fits)
        return "doubtful" if ruling == "padded" and not idle and not self._neutral else ruling

    def _plain(self) -> list[int]:
        """The places of decimals such as 1.0, 20.0 and those of 3.7 - 2.7, the ones first."""
        places = (i for i, each in enumerate(self._decimals) if _is_round(each))
        return sorted({*places, *self._neutral}, key=lambda i: (self._decimals[i].value != 1, i))

    def _idle(self, plain: list[int], allowances: Sequence[float], fits: Fitting) -> list[int]:
        """Those that the key can be reached without, however far the rest must go."""

        def can_stay(pinned: Collection[int]) -> bool:
            places = enumerate(allowances)
            return fits([PINNED if i in pinned else max(each, _FAR) for i, each in places])

        if not plain or can_stay(plain):
            return plain
        idle: list[int] = []
        for place in plain if plain[1:] else ():
            if can_stay([*idle, place]):
                idle.append(place)
        return idle

    def _on_digits(self, plain: list[int], allowances: Sequence[float], fits: Fitting) -> Ruling:
        """The 2.00 of 2.00*1.01 may truly stand for 2.004. So may a 1.00, but that is in doubt."""
        decimals = self._decimals
        written = [i for i in plain if _digits(decimals[i]) >= _PROMISED_DIGITS]
        written = [i for i in written if i not in self._neutral]
        honest = [
            PINNED if i in plain and i not in written else min(allowance, half_place(decimals[i]))
            for i, allowance in enumerate(allowances)
        ]
        if not written or not fits(honest):
            return "padded"
        is_stacked = any(written[0] in gains for gains in self._gains)
        is_unit_factor = is_stacked and decimals[written[0]].value == 1
        return "doubtful" if written[1:] or is_unit_factor else "rounded"

    def _limits(
        self, allowances: Sequence[float], shared: float, pinned: Collection[int]
    ) -> list[float]:
        limits = [PINNED if i in pinned else each for i, each in enumerate(allowances)]
        for gains in self._gains:
            least = {i: min(limits[i], self._explained(i)) for i in gains}
            spent = sum(gain * least[i] for i, gain in gains.items())
            wanted = sum(gain * limits[i] for i, gain in gains.items())
            if wanted > max(shared, spent):
                share = max(shared - spent, 0) / (wanted - spent)
                for i in gains:
                    limits[i] = max(least[i] + (limits[i] - least[i]) * share, PINNED)
        return limits

    def _explained(self, place: int) -> float:
        """One unit in the last digit that is not zero, which covers cutting off as well."""
        decimal = self._decimals[place]
        if _is_round(decimal) or place in self._neutral:
            return 0.0
        return min(1 / int(_figures(decimal).rstrip("0")), self._tolerance)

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
            values = self._constants.values
            inner = self._program.needed(compound.slots)
            steps = (s for s in inner if self._program.operations[s].code in ARITHMETIC)
            for part in (compound, *(Compound((Term((slot,)),)) for slot in steps)):
                places, value = self._places(part), acb(abs(part.value(values)))
                if len(places) < 2:
                    continue
                kept = [i for i in places if value.overlaps(values[self._decimals[i].slot])]
                if kept or value.overlaps(scalars.ONE) or value.overlaps(scalars.ZERO):
                    found.update(set(places) - set(kept[:1]))
        return found

    def _places(self, compound: Compound) -> list[int]:
        inside = self._program.decimals_in(compound.slots)
        return [i for i, decimal in enumerate(self._decimals) if decimal in inside]


def half_place(decimal: Decimal) -> float:
    """How far it can be from the value that it was rounded from, as a share of itself."""
    return float(decimal.last_place / decimal.value) / 2


def _figures(decimal: Decimal) -> str:
    return decimal.spelling.lower().partition("e")[0].replace(".", "").lstrip("0")


def _digits(decimal: Decimal) -> int:
    return len(_figures(decimal))


def _is_round(decimal: Decimal) -> bool:
    return decimal.value.q == 1 and len(_figures(decimal).rstrip("0")) == 1


def _relative_move(decimal: Decimal, moves: Moves) -> float:
    moved = moves.get(decimal.slot)
    return 0.0 if moved is None else scalars.size(moved / arb(decimal.value) - 1)
