"""Shorthand for the trees that other notations are lowered to."""

from collections.abc import Sequence
from fractions import Fraction

from zgrade.notation.tree import (
    Call,
    Constant,
    Matrix,
    Negation,
    Node,
    Number,
    Product,
    Quotient,
    Sum,
)
from zgrade.notation.walk import walk


def integer(value: int) -> Node:
    return Number(Fraction(value)) if value >= 0 else Negation(Number(Fraction(-value)))


ZERO, ONE, TWO = map(integer, range(3))
MINUS_ONE = integer(-1)
E, J, PI = Constant("e"), Constant("j"), Constant("pi")


def call(function: str, *arguments: Node) -> Node:
    return Call(function, arguments)


def product(factors: Sequence[Node]) -> Node:
    return factors[0] if len(factors) == 1 else Product(tuple(factors))


def total(terms: Sequence[Node]) -> Node:
    return Sum(tuple(terms)) if len(terms) > 1 else terms[0] if terms else ZERO


def minus(left: Node, right: Node) -> Node:
    return left if right == ZERO else Sum((left, Negation(right)))


def radians(degrees: Node) -> Node:
    return Quotient(Product((degrees, PI)), integer(180))


def phasor(angle: Node) -> Node:
    return call("exp", Product((J, angle)))


def is_zero(node: Node) -> bool:
    return isinstance(node, Number) and node.value == 0


def has_matrix(node: Node) -> bool:
    return any(isinstance(part, Matrix) for part in walk(node))
