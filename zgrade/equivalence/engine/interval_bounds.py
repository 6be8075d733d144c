"""A quick proof that two slots differ: at one point, no rounding brings their values together.

Each decimal is a ball as wide as its allowance. What could make one point misleading, such as a
root of a variable, is given no value, and so is left to the full comparison. So is what that might
refuse: a division by zero, or a very large or small number.
"""

import zlib
from collections.abc import Iterable, Sequence
from functools import lru_cache

from flint import acb, arb

from zgrade.equivalence.engine import scalars
from zgrade.equivalence.engine.evaluation import leaf_value
from zgrade.equivalence.engine.limits import precision
from zgrade.equivalence.engine.program import SWITCHES, Operation, Program
from zgrade.equivalence.engine.views import Pair
from zgrade.equivalence.forms.sequences import INDEX

_SINGLE_VALUED = frozenset({"add", "multiply", "divide", "negate", "exp", "sin", "cos"})
_BITS = 128
_SAMPLE = 3
_MARGIN = 1e-6  # far more than the full comparison lets pass
_LEAST, _MOST = 1e-30, 1e15


class Balls:
    """All the values that each slot can take at the point. `allowances` are by slot, if uneven."""

    def __init__(
        self, program: Program, tolerance: float, allowances: dict[int, float] | None = None
    ) -> None:
        self._program, self._tolerance, self._allowances = program, tolerance, allowances or {}
        self._values: dict[int, acb] = {}  # of the slots that have one
        self._seen: set[int] = set()

    def of(self, slots: Sequence[int]) -> list[acb]:
        """NaN where nothing is known."""
        if not self._seen.issuperset(slots):
            with precision(_BITS):
                self._evaluate(self._program.needed(slots))
        return [self._values.get(slot, scalars.NAN) for slot in slots]

    def tell_apart(self, pair: Pair) -> bool:
        """Whether the two are certain to differ. False says nothing."""
        return is_apart(*self.of(pair))

    def _evaluate(self, slots: Iterable[int]) -> None:
        values, seen, operations = self._values, self._seen, self._program.operations
        for slot in slots:
            if slot in seen:
                continue
            seen.add(slot)
            step = operations[slot]
            try:
                operands = [*map(values.__getitem__, step.operands)]
            except KeyError:
                continue
            if step.code in _SINGLE_VALUED:
                value = scalars.OPERATIONS[step.code](*operands)
            else:
                value = self._delicate(step, operands) if operands else self._leaf(slot, step)
            if _LEAST < scalars.size(value) < _MOST or value.is_zero():
                values[slot] = value

    def _leaf(self, slot: int, step: Operation) -> acb:
        if step.code == "decimal":
            return acb(arb(1, self._allowances.get(slot, self._tolerance) + _MARGIN) * step.payload)
        return _place(step.payload) if step.code == "name" else leaf_value(step)

    def _delicate(self, step: Operation, operands: list[acb]) -> acb:
        """An operation with jumps or branches, or NaN unless it is well clear of them."""
        first, last = operands[0], operands[-1]
        if step.code in SWITCHES and step.names <= {INDEX} and first.is_exact():
            return scalars.OPERATIONS[step.code](first)
        if step.code == "power" and last.is_exact() and (count := scalars.whole(last)) is not None:
            return first**count
        is_constant = not self._program.operations[step.operands[0]].names
        if step.code in ("power", "sqrt", "log") and is_constant and _is_positive(first):
            return first**last if step.code == "power" else scalars.OPERATIONS[step.code](first)
        return first.atan() if step.code == "atan" and first.imag.is_zero() else scalars.NAN


def is_apart(first: acb, second: acb) -> bool:
    gap = first - second
    return gap.is_finite() and gap.abs_lower() > _MARGIN * (1 + second.abs_upper())


def _is_positive(value: acb) -> bool:
    return value.imag.is_zero() and value.real > 0


@lru_cache(maxsize=256)
def _place(name: str) -> acb:
    """A value that every kind allows the variable, whatever other variables there are."""
    return acb(_SAMPLE if name == INDEX else 1.1 + zlib.crc32(name.encode()) / 2**32)
