"""The balls of a whole answer, by which it is quickly told from a key's typical mistakes."""

from collections.abc import Sequence

from flint import acb

from zgrade.equivalence.engine.compiler import Compiler
from zgrade.equivalence.engine.interval_bounds import Balls, is_apart
from zgrade.equivalence.engine.limits import Budget, Refusal
from zgrade.equivalence.engine.program import Program
from zgrade.equivalence.kinds.unordered import items_of
from zgrade.notation.tree import Node

Enclosure = Sequence[acb]  # a ball for each entry or item; empty if nothing is known

_KINDS = ("expression", "transfer-function", "partial-fractions", "sequence", "set")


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
    except Refusal:
        return ()
    return tuple(Balls(compiler.program, tolerance).of(slots))


def are_apart(first: Enclosure, second: Enclosure, kind: str) -> bool:
    """Whether they are certain to differ. False says nothing."""
    if not first or not second:
        return False
    if len(first) != len(second):
        return True
    if kind == "set":
        return _has_stray(first, second) or _has_stray(second, first)
    return any(map(is_apart, first, second))


def _has_stray(items: Enclosure, others: Enclosure) -> bool:
    return any(all(is_apart(item, other) for other in others) for item in items)
