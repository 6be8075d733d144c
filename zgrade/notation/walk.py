"""Visiting and rebuilding trees."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from operator import attrgetter

from zgrade.notation.tree import (
    Assignments,
    Call,
    Equation,
    Intervals,
    Matrix,
    Multiset,
    Name,
    Negation,
    Node,
    Power,
    Product,
    Quotient,
    Sample,
    Sum,
    Transpose,
)

_CHILDREN: dict[type, Callable[..., tuple[Node, ...]]] = {
    Negation: lambda node: (node.operand,),
    Transpose: lambda node: (node.operand,),
    Sum: attrgetter("terms"),
    Product: attrgetter("factors"),
    Quotient: attrgetter("numerator", "denominator"),
    Power: attrgetter("base", "exponent"),
    Call: attrgetter("arguments"),
    Sample: lambda node: (node.index,),
    Matrix: lambda node: tuple(entry for row in node.rows for entry in row),
    Multiset: lambda node: node.items,
    Equation: lambda node: (node.left, node.right),
    Assignments: lambda node: tuple(value for _, value in node.items),
    Intervals: lambda node: tuple(end for each in node.pieces for end in (each.low, each.high)),
}


def children(node: Node) -> tuple[Node, ...]:
    """The direct parts of a node, in the order typed."""
    parts = _CHILDREN.get(type(node))
    return parts(node) if parts else ()


def walk(node: Node) -> Iterator[Node]:
    """Every node, parents first and left to right."""
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        if parts := _CHILDREN.get(type(node)):
            pending += parts(node)[::-1]


def names_in(node: Node) -> frozenset[str]:
    """The variables that occur. Constants and the names of signals are not among them."""
    return frozenset([part.name for part in walk(node) if type(part) is Name])


def transform(node: Node, change: Callable[[Node], Node]) -> Node:
    """Rebuild from the leaves up: `change` gets each node with its parts already changed."""
    parts = children(node)
    if parts:
        node = _rebuilt(node, tuple([transform(part, change) for part in parts]))
    return change(node)


def with_children(node: Node, change: Callable[[Node], Node]) -> Node:
    """With its direct parts changed."""
    return _rebuilt(node, tuple(map(change, children(node))))


def substitute(node: Node, values: Mapping[str, Node]) -> Node:
    """Replace names, all at once."""
    return transform(
        node, lambda part: values.get(part.name, part) if isinstance(part, Name) else part
    )


def _rebuilt(node: Node, parts: tuple[Node, ...]) -> Node:
    match node:
        case Sum() | Product() | Multiset():
            return type(node)(parts)
        case Negation() | Transpose():
            return type(node)(parts[0])
        case Quotient() | Power() | Equation():
            return type(node)(parts[0], parts[1])
        case Call(function):
            return Call(function, parts)
        case Sample(signal):
            return Sample(signal, parts[0])
        case Matrix(rows, flat):
            entries = iter(parts)
            return Matrix(tuple(tuple(next(entries) for _ in row) for row in rows), flat)
        case Assignments(items):
            return Assignments(tuple(zip((label for label, _ in items), parts, strict=True)))
        case Intervals(variable, pieces):
            ends = zip(pieces, parts[::2], parts[1::2], strict=True)
            return Intervals(variable, tuple(replace(p, low=a, high=b) for p, a, b in ends))
    return node
