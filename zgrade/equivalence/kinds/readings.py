"""Numbers that need only lie within the key's margin, as those read off a plot do."""

import math
from collections.abc import Sequence

from zgrade.equivalence.engine.comparison import DIFFERENT, SAME, Outcome
from zgrade.equivalence.kinds.attempt import Attempt, Finding, largest_matching
from zgrade.errors import InputError
from zgrade.notation.numeric import evaluate, evaluate_number
from zgrade.notation.tree import Infinity, Intervals, Multiset, Negation, Node, Nothing
from zgrade.notation.units import unit_named

_ROUNDING = 1e-9  # so that the very edge of the margin is inside it
_INFINITE = {Infinity(): math.inf, Negation(Infinity()): -math.inf}


def numbers_in(tree: Node) -> list[list[complex]] | None:
    """In rows; a vector, a set and the ends of a range are one. None if there are symbols."""
    try:
        if isinstance(tree, Nothing):
            return [[]]
        if isinstance(tree, Intervals):
            ends = (end for piece in tree.pieces for end in (piece.low, piece.high))
            return [[_INFINITE.get(end) or evaluate_number(end) for end in ends]]
        if isinstance(tree, Multiset):
            return [[evaluate_number(item) for item in tree.items]]
        value = evaluate(tree)
    except (InputError, ArithmeticError, ValueError, TypeError):
        return None
    rows = [row for row in value if isinstance(row, list)] if isinstance(value, list) else [[value]]
    return [[row[0] for row in rows]] if len(rows[0]) == 1 else rows


class Readings(Attempt):
    """`exact` is the attempt of the key's own kind, which has refused what has no value."""

    def __init__(self, exact: Attempt) -> None:
        self._exact = exact
        super().__init__(exact.expected, exact.tree, exact.tolerance, exact.program.budget)

    def _compile(self) -> None:
        self._key, self._answer = numbers_in(self.expected.tree), numbers_in(self.tree)

    def compare_values(self) -> Outcome:
        if self._key is None or self._answer is None:
            return self._exact.compare_values()
        return SAME if self._share() == 1 else DIFFERENT

    def is_all_zeros(self) -> bool:
        return self._exact.is_all_zeros()

    def explain(self) -> Finding:
        detail = f"The answer is {self.expected.key.text}."
        share = 0.0 if self.expected.key.kind == "interval" else self._share(telling=True)
        if share:
            return Finding("entries", "Only some of its values are close enough.", detail, share)
        return Finding("", "It is further from the true value than the question allows.", detail)

    def _share(self, telling: bool = False) -> float:
        """Of the key's numbers that are met. A zero that is met is not `telling`."""
        if not (self._key and self._answer) or _shape(self._key) != _shape(self._answer):
            return 0.0
        wanted, typed = ([x for row in rows for x in row] for rows in (self._key, self._answer))
        if self.expected.key.kind == "set":
            met = set(largest_matching([[self._near(x, y) for x in typed] for y in wanted]))
        else:
            met = {at for at, x in enumerate(typed) if self._near(x, wanted[at])}
        counted = {at for at, x in enumerate(wanted) if x or not telling or at not in met}
        return len(met & counted) / len(counted) if counted else 1.0

    def _near(self, typed: complex, wanted: complex) -> bool:
        key, gap = self.expected.key, typed - wanted
        if not math.isfinite(abs(gap.real) + abs(gap.imag)):
            return typed == wanted
        if key.kind == "angle":
            turn = 360 if unit_named(key.unit) == unit_named("deg") else math.tau
            gap = complex(math.remainder(gap.real, turn), gap.imag)
        margin = key.margin * abs(wanted) if key.margin_is_share else key.margin
        return max(abs(gap.real), abs(gap.imag)) <= margin * (1 + _ROUNDING)


def _shape(rows: Sequence[Sequence[complex]]) -> list[int]:
    return [len(row) for row in rows]
