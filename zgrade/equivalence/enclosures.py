"""A quick proof that two things differ: at one point, no rounding brings their values together.

Each decimal is a ball as wide as its allowance. What could make one point misleading, such as a
root of a variable, is given no value, and so is left to the full comparison.
"""

import zlib
from collections.abc import Sequence
from functools import lru_cache

from flint import acb, arb

from zgrade.equivalence import scalars
from zgrade.equivalence.compiling import Compiler
from zgrade.equivalence.evaluation import leaf_value
from zgrade.equivalence.kinds.unordered import items_of
from zgrade.equivalence.limits import Budget, Refusal, precision
from zgrade.equivalence.program import SWITCHES, Operation, Program
from zgrade.equivalence.sequences import INDEX
from zgrade.notation.tree import Node

Enclosure = Sequence[acb]  # a ball for each entry or item; empty if nothing is known

_KINDS = ("expression", "transfer-function", "partial-fractions", "sequence", "set")
_SINGLE_VALUED = frozenset({"add", "multiply", "divide", "negate", "exp", "sin", "cos"})
_COUNTING = SWITCHES | {"binomial"}
_BITS = 128
_SAMPLE = 3
_MARGIN = 1e-6  # far more than the full comparison lets pass


def enclose(tree: Node, kind: str, tolerance: float = 0.0) -> Enclosure:
    """All the values it can take at the point, as its decimals move within the tolerance."""
    if kind not in _KINDS:
        return ()
    compiler = Compiler(Program(Budget()), rounded=tolerance > 0)
    try:
        if kind == "set":
            slots = [compiler.scalar(item) for item in items_of(tree)]
        else:
            slots = compiler.grid(tree).entries
        values = _values(compiler.program, tolerance)
    except Refusal:
        return ()
    return tuple(values[slot] for slot in slots)


def are_apart(first: Enclosure, second: Enclosure, kind: str) -> bool:
    """Whether they are certain to differ. False says nothing."""
    if not first or not second:
        return False
    if len(first) != len(second):
        return True
    if kind == "set":
        return _has_stray(first, second) or _has_stray(second, first)
    return any(map(_is_apart, first, second))


def _has_stray(items: Enclosure, others: Enclosure) -> bool:
    return any(all(_is_apart(item, other) for other in others) for item in items)


def _is_apart(first: acb, second: acb) -> bool:
    gap = first - second
    return gap.is_finite() and gap.abs_lower() > _MARGIN * (1 + second.abs_upper())


def _values(program: Program, tolerance: float) -> list[acb]:
    values: list[acb] = []
    with precision(_BITS):
        allowance = arb(1, tolerance + _MARGIN)
        for step in program.operations:
            if step.code in _SINGLE_VALUED:
                value = scalars.OPERATIONS[step.code](*[values[slot] for slot in step.operands])
            elif step.operands:
                value = _delicate(program, step, [values[slot] for slot in step.operands])
            elif step.code == "decimal":
                value = acb(allowance * step.payload)
            else:
                value = _place(step.payload) if step.code == "name" else leaf_value(step)
            values.append(value)
    return values


def _delicate(program: Program, step: Operation, operands: list[acb]) -> acb:
    """An operation with jumps or branches, or NaN unless it is well clear of them."""
    first, last = operands[0], operands[-1]
    if step.code in _COUNTING and step.names <= {INDEX} and first.is_exact() and last.is_exact():
        return scalars.OPERATIONS[step.code](*operands)
    if step.code == "power" and last.is_exact() and (count := scalars.whole(last)) is not None:
        return first**count
    is_constant = not program.operations[step.operands[0]].names
    if step.code in ("power", "sqrt", "log") and is_constant and _is_positive(first):
        return first**last if step.code == "power" else scalars.OPERATIONS[step.code](first)
    return scalars.NAN


def _is_positive(value: acb) -> bool:
    return value.imag.is_zero() and value.real > 0


@lru_cache(maxsize=256)
def _place(name: str) -> acb:
    """A value that every kind allows the variable, whatever other variables there are."""
    return acb(_SAMPLE if name == INDEX else 1.1 + zlib.crc32(name.encode()) / 2**32)
