"""A whole number as a rounding, as 148 is of 147.83 to three digits."""

import re

from zgrade.equivalence.expected import Expected
from zgrade.notation.tree import Call, Node, Number, Power, Quotient, Sample
from zgrade.notation.walk import children, transform, walk

_LEAST = 10  # 59 is 59.0 without its zero, but 1 for 1.003 is a guess
_NEAR = 0.01
_NOT_WHOLE = re.compile(r"\.|/\d|exp|sqrt|log|sin|cos|tan|pi")


def with_wholes_rounded(tree: Node, expected: Expected) -> Node:
    """Unless the key has a whole number there too, which was to be found exactly."""
    if not _NOT_WHOLE.search(expected.key.text):
        return tree
    if not (wholes := _large_wholes(tree)):
        return tree
    exact = [number.value for number in _large_wholes(expected.tree)]
    rounded = {id(x) for x in wholes if all(abs(x.value - y) > _NEAR * y for y in exact)}

    def change(node: Node) -> Node:
        if isinstance(node, Number) and id(node) in rounded:
            return Number(node.value, str(node.value))
        return node

    return transform(tree, change) if rounded else tree


def _large_wholes(tree: Node) -> list[Number]:
    """But for those in a fraction, a power or a function's argument."""
    large = [x for x in walk(tree) if isinstance(x, Number) and not x.decimal and x.value >= _LEAST]
    if not large:
        return []
    kept = {id(x) for node in walk(tree) for part in _exact_parts(node) for x in walk(part)}
    return [x for x in large if id(x) not in kept]


def _exact_parts(node: Node) -> tuple[Node, ...]:
    match node:
        case Power() | Call() | Sample() | Quotient(_, Number(decimal="")):
            return children(node)
    return ()
