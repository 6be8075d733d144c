"""Tells rounding from leverage.

Half a percent on each decimal lets 1000.0 - 999.0 be anything from -9 to 11. So once the decimals
have been moved to reach the key, the parts of the answer are checked for having stayed about where
they were typed. Terms that cannot merge, such as fractions with different poles, may offset each
other freely: the key fixes each of them.
"""

import math
from collections.abc import Sequence
from itertools import product

from flint import acb

from zgrade.equivalence import scalars
from zgrade.equivalence.evaluation import Moves
from zgrade.equivalence.program import Program
from zgrade.equivalence.sampling import Sampled
from zgrade.equivalence.views import Domain

_USUAL_TOLERANCE = 0.005
_FREE_DRIFT = 2  # tolerances by which a part may move, whatever the cause
_MOST_DRIFT = 10  # tolerances by which it may move, if no more magnified than:
_MOST_LEVERAGE = 100
_MOST_TERMS = 64
_NOISE = 1e-11
_ALIKE = 1e-8

_Term = tuple[list[acb], list[acb]]  # its values as typed and as moved


def stays_put(
    program: Program, domain: Domain, roots: Sequence[int], moves: Moves, tolerance: float
) -> bool:
    """Whether the moves changed no part of the answer by much more than rounding does."""
    if all(_is_literal(program, root) for root in roots):
        return True
    for count in (4, 20):  # more points are needed only to tell many terms apart
        sampled = Sampled(program, roots, domain.typical_points(program, roots, count), remote=True)
        if _Inspection(sampled, moves, max(tolerance, _USUAL_TOLERANCE)).passes():
            return True
    return False


def _is_literal(program: Program, slot: int) -> bool:
    step = program.operations[slot]
    if step.code == "negate":
        return _is_literal(program, step.operands[0])
    return not step.operands or not step.decimals


class _Inspection:
    def __init__(self, sampled: Sampled, moves: Moves, tolerance: float) -> None:
        self._sampled = sampled
        self._operations = sampled.program.operations
        self._moved = sampled.moved(moves)
        self._tolerance = tolerance
        self._drifts: dict[int, float] = {}

    def passes(self) -> bool:
        slots = [slot for slot in self._sampled.values if self._operations[slot].decimals]
        return all(map(self._is_steady, slots))

    def _is_steady(self, slot: int) -> bool:
        step = self._operations[slot]
        if step.code == "add":
            return self._is_steady_sum(slot)
        if step.code in ("decimal", "negate"):
            return True
        # A sine may pass through zero, so it is judged by how far its angle turns.
        wave = step.code in ("sin", "cos")
        drift = _least_turn(self._term(step.operands[0])) if wave else self._drift(slot)
        if drift <= _FREE_DRIFT * self._tolerance:
            return True
        cause = max(map(self._drift, step.operands))
        excused = not wave and cause > _MOST_DRIFT * self._tolerance  # and judged at its source
        return excused or self._is_mild(drift, drift / max(cause, _NOISE))

    def _is_steady_sum(self, slot: int) -> bool:
        terms = self._expanded(slot)
        groups = _like_terms(terms) if terms else []
        if not all(self._is_steady_total(group, False) for group in groups if len(group) > 1):
            return False
        operands = [self._term(operand) for operand in self._operations[slot].operands]
        if self._is_steady_total(operands, everywhere=True):
            return True
        return bool(groups) and _are_independent([group[0][1] for group in groups])

    def _is_steady_total(self, terms: Sequence[_Term], everywhere: bool) -> bool:
        """Whether the total is steady at every point, or else at one point at least."""
        faults = []
        for index in range(self._sampled.algebra.count):
            bulk = sum(moved[index].abs_upper() for _, moved in terms)
            if bulk.is_zero() or not bulk.is_finite():
                continue
            after = sum(moved[index] for _, moved in terms)
            change = (sum(typed[index] for typed, _ in terms) - after).abs_lower()
            if change < _NOISE and change < bulk * _NOISE:
                faults.append(False)
                continue
            drift, leverage = (float(x / after.abs_upper()) for x in (change, bulk))
            faults.append(not self._is_mild(drift, leverage))
        return not faults or not (any if everywhere else all)(faults)

    def _is_mild(self, drift: float, leverage: float) -> bool:
        allowed = _MOST_DRIFT if leverage <= _MOST_LEVERAGE else _FREE_DRIFT
        return drift <= allowed * self._tolerance

    def _term(self, slot: int) -> _Term:
        return self._sampled.at(slot), self._sampled.algebra.spread(self._moved[slot])

    def _drift(self, slot: int) -> float:
        """The relative change where it is least: 0.819^k is not blamed for its late samples."""
        if slot not in self._drifts:
            step = self._operations[slot]
            pairs = zip(*self._term(slot), strict=True) if step.decimals else ()
            drifts = []
            for typed, moved in pairs:
                if typed.is_finite() and not typed.contains(scalars.ZERO):
                    drifts.append(scalars.size(moved / typed - 1))
                elif not moved.contains(scalars.ZERO) and scalars.size(moved) > _NOISE:
                    drifts.append(math.inf)
                if drifts and (not step.names or drifts[-1] <= self._tolerance):
                    break
            self._drifts[slot] = min(drifts, default=0.0)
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
            (
                list(map(operation, *(typed for typed, _ in choice))),
                list(map(operation, *(moved for _, moved in choice))),
            )
            for choice in product(*parts)
        ]


def _least_turn(angle: _Term) -> float:
    return min(scalars.size(moved - typed) for typed, moved in zip(*angle, strict=True))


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
        shape = _shape(term[1])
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
