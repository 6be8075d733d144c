"""Tells rounding from leverage.

Half a percent on each decimal lets 1000.0 - 999.0 be anything from -9 to 11. So once the decimals
have been moved to reach the key, the parts of the answer are checked for having stayed about where
they were typed. Terms that cannot merge, such as fractions with different poles, may offset each
other freely: the key fixes each of them.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from flint import acb

from zgrade.equivalence.engine import scalars
from zgrade.equivalence.engine.evaluation import Moves
from zgrade.equivalence.engine.program import Program
from zgrade.equivalence.engine.sample_points import Sampled
from zgrade.equivalence.engine.views import Domain

_USUAL_TOLERANCE = 0.005
_FREE_DRIFT = 2  # tolerances by which a part may move, whatever the cause
_MOST_DRIFT = 10  # tolerances by which it may move, if no more magnified than:
_MOST_LEVERAGE = 100
_MOST_TERMS = 64
_WAVES = ("sin", "cos")
_NOISE = 1e-11
_ALIKE = 1e-8


class _Term(NamedTuple):
    typed: list[acb]
    moved: list[acb]
    bracketed: bool = False  # it came of multiplying out


def stays_put(
    program: Program, domain: Domain, roots: Sequence[int], moves: Moves, tolerance: float
) -> bool:
    """Whether the moves changed no part of the answer by much more than rounding does."""
    if all(is_literal(program, root) for root in roots):
        return True
    for count in (4, 20):  # more points are needed only to tell many terms apart
        sampled = Sampled(program, roots, domain.typical_points(program, roots, count), remote=True)
        if _Inspection(sampled, moves, max(tolerance, _USUAL_TOLERANCE)).passes(roots):
            return True
    return False


def is_literal(program: Program, slot: int) -> bool:
    step = program.operations[slot]
    if step.code == "negate":
        return is_literal(program, step.operands[0])
    return not step.operands or not step.decimals


class _Inspection:
    def __init__(self, sampled: Sampled, moves: Moves, tolerance: float) -> None:
        self._sampled = sampled
        self._operations = sampled.program.operations
        self._moved = sampled.moved(moves)
        self._tolerance = tolerance
        self._drifts: dict[int, float] = {}

    def passes(self, roots: Sequence[int]) -> bool:
        slots = [slot for slot in self._sampled.values if self._operations[slot].decimals]
        if any(map(self._is_sine_near_zero, slots)):
            # cos(1.57) may be any small number. That is harmless only if the whole hardly moves.
            for root in roots:
                gone = all(scalars.size(value) < _NOISE for value in self._term(root).moved)
                if not gone and not self._is_mild(self._drift(root), 1):
                    return False
        # The constant in cos(1.24*(k - 1) + 1.26) is nearly zero, and an angle may well be.
        angles = self._angles(slots) - set(roots)
        return all(self._is_steady(slot) for slot in slots if slot not in angles)

    def _angles(self, slots: Sequence[int]) -> set[int]:
        """The sums that are used only as the argument of a wave, which is judged by its turn."""
        steps = [self._operations[slot] for slot in slots]
        angles = {step.operands[0] for step in steps if step.code in _WAVES}
        others = {slot for step in steps if step.code not in _WAVES for slot in step.operands}
        return {slot for slot in angles - others if self._operations[slot].code == "add"}

    def _is_sine_near_zero(self, slot: int) -> bool:
        step = self._operations[slot]
        return step.code in _WAVES and not step.names and not self._is_mild(self._drift(slot), 1)

    def _is_steady(self, slot: int) -> bool:
        step = self._operations[slot]
        if step.code == "add":
            return self._is_steady_sum(slot)
        if step.code in ("decimal", "negate"):
            return True
        if step.code == "multiply" and step.switched and not self._has_sum(step.operands):
            return True  # a late step only hides the samples at which 0.819^k has moved least
        # A sine may pass through zero, so it is judged by how far its angle turns.
        wave = step.code in _WAVES
        drift = _least_turn(self._term(step.operands[0])) if wave else self._drift(slot)
        if drift <= _FREE_DRIFT * self._tolerance:
            return True
        cause = max(map(self._drift, step.operands))
        excused = not wave and cause > _MOST_DRIFT * self._tolerance  # and judged at its source
        return excused or self._is_mild(drift, drift / max(cause, _NOISE))

    def _has_sum(self, slots: Sequence[int]) -> bool:
        parts = (self._operations[slot] for slot in self._sampled.program.needed(slots))
        return any(part.code == "add" and part.decimals for part in parts)

    def _is_steady_sum(self, slot: int) -> bool:
        terms = self._expanded(slot)
        groups = _like_terms(terms) if terms else []
        verdicts = list(self._steadiness(list(map(self._term, self._operations[slot].operands))))
        steady = 2 * sum(verdicts) >= len(verdicts)  # it may be near zero at some points
        for group in groups:
            # What rounding leaves of the constant in 0.0784*(k - 3) + 0.235 is no extra term.
            excused = steady and any(term.bracketed for term in group) and _cancels(group)
            if len(group) > 1 and not excused and not any(self._steadiness(group, alike=True)):
                return False
        return steady or (bool(groups) and _are_independent([group[0].moved for group in groups]))

    def _steadiness(self, terms: Sequence[_Term], alike: bool = False) -> Iterator[bool]:
        """Whether the total stays put, at each point at which it has any terms."""
        for index in range(self._sampled.algebra.count):
            bulk = sum(term.moved[index].abs_upper() for term in terms)
            if bulk.is_zero() or not bulk.is_finite():
                continue
            after = scalars.add(*(term.moved[index] for term in terms))
            change = (scalars.add(*(term.typed[index] for term in terms)) - after).abs_lower()
            drift, leverage = (float(size / after.abs_upper()) for size in (change, bulk))
            still = change < _NOISE and change < bulk * _NOISE
            yield still or self._is_mild(drift, leverage if alike else 1)

    def _is_mild(self, drift: float, leverage: float) -> bool:
        allowed = _MOST_DRIFT if leverage <= _MOST_LEVERAGE else _FREE_DRIFT
        return drift <= allowed * self._tolerance

    def _term(self, slot: int) -> _Term:
        return _Term(self._sampled.at(slot), self._sampled.algebra.spread(self._moved[slot]))

    def _drift(self, slot: int) -> float:
        """The relative change, at the points where it is least."""
        if slot not in self._drifts:
            step = self._operations[slot]
            pairs = zip(*self._term(slot)[:2], strict=True) if step.decimals else ()
            drifts = []
            for typed, moved in pairs:
                if typed.is_finite() and not typed.contains(scalars.ZERO):
                    drifts.append(scalars.size(moved / typed - 1))
                elif not moved.contains(scalars.ZERO) and scalars.size(moved) > _NOISE:
                    drifts.append(math.inf)
                if drifts and (not step.names or (drifts[1:] and max(drifts) <= self._tolerance)):
                    break
            self._drifts[slot] = _nearly_least(drifts)
        return self._drifts[slot]

    def _expanded(self, slot: int) -> list[_Term] | None:
        """The terms once brackets are multiplied out, or None if there are too many."""
        step = self._operations[slot]
        if step.code not in ("add", "negate", "multiply", "divide"):
            return [self._term(slot)]
        parts = []
        for place, operand in enumerate(step.operands):
            opened = step.code != "divide" or place == 0
            # A constant factor has been judged by itself.
            opened &= step.code in ("add", "negate") or bool(self._operations[operand].names)
            part = self._expanded(operand) if opened else [self._term(operand)]
            if part is None:
                return None
            parts.append(part)
        count = (sum if step.code == "add" else math.prod)(map(len, parts))
        self._sampled.program.budget.spend(min(count, _MOST_TERMS) * self._sampled.algebra.count)
        if count > _MOST_TERMS:
            return None
        if step.code == "add":
            return [term for part in parts for term in part]
        if count == 1:
            return [self._term(slot)]
        operation = scalars.OPERATIONS[step.code]
        return [
            _Term(
                list(map(operation, *(term.typed for term in choice))),
                list(map(operation, *(term.moved for term in choice))),
                step.code != "negate" or choice[0].bracketed,
            )
            for choice in product(*parts)
        ]


def _least_turn(angle: _Term) -> float:
    return _nearly_least(
        [scalars.size(after - typed) for typed, after in zip(*angle[:2], strict=True)]
    )


def _nearly_least(drifts: list[float]) -> float:
    """0.819^k is not blamed for its late samples, nor 1.001^(1000*k) excused by its first."""
    return max(sorted(drifts)[:2], default=0.0)


def _shape(values: list[acb]) -> list[complex] | None:
    """The values as multiples of the first that is not zero."""
    first = next((value for value in values if not value.contains(scalars.ZERO)), None)
    if first is None:
        return None
    return [0j if value.contains(scalars.ZERO) else complex(value / first) for value in values]


def _like_terms(terms: Sequence[_Term]) -> list[list[_Term]]:
    """Group the terms that are multiples of each other after the move."""
    groups: list[tuple[list[complex], list[_Term]]] = []
    for term in terms:
        shape = _shape(term.moved)
        if shape is None:
            continue
        for known, members in groups:
            if all(abs(a - b) <= _ALIKE * abs(a) for a, b in zip(known, shape, strict=True)):
                members.append(term)
                break
        else:
            groups.append((shape, [term]))
    return [members for _, members in groups]


def _are_independent(functions: Sequence[list[acb]]) -> bool:
    """Gram-Schmidt on their values, with every point given the same weight."""
    shapes = [shape for shape in map(_shape, functions) if shape]
    peaks = [max(map(abs, column)) or 1 for column in zip(*shapes, strict=True)]
    basis: list[list[complex]] = []
    for shape in shapes:
        vector = [value / peak for value, peak in zip(shape, peaks, strict=True)]
        length = math.hypot(*map(abs, vector))
        for unit in basis * 2:  # a second pass removes the first one's rounding errors
            overlap = sum(u.conjugate() * v for u, v in zip(unit, vector, strict=True))
            vector = [v - overlap * u for u, v in zip(unit, vector, strict=True)]
        rest = math.hypot(*map(abs, vector))
        if not rest > _ALIKE * length:
            return False
        basis.append([value / rest for value in vector])
    return True


def _cancels(terms: Sequence[_Term]) -> bool:
    columns = zip(*(term.moved for term in terms), strict=True)
    return not any(
        scalars.add(*column).abs_lower() > _ALIKE * column[0].abs_upper() for column in columns
    )
