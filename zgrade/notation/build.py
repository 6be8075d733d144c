"""Building trees. From `negate` on, as one writes by hand: no `1 z`, no `+ -3`, signs in front."""

from collections.abc import Sequence
from fractions import Fraction

from zgrade.notation.tree import (
    Call,
    Constant,
    Matrix,
    Negation,
    Node,
    Number,
    Power,
    Product,
    Quotient,
    Sum,
)
from zgrade.notation.walk import walk


def integer(value: int) -> Node:
    return Number(Fraction(value)) if value >= 0 else Negation(Number(Fraction(-value)))


# Named apart from SymPy's ZERO and ONE, which the solvers use beside them.
NOUGHT, UNIT, TWO = map(integer, range(3))
MINUS_ONE = integer(-1)
E, J, PI = Constant("e"), Constant("j"), Constant("pi")


def call(function: str, *arguments: Node) -> Node:
    return Call(function, arguments)


def product(factors: Sequence[Node]) -> Node:
    return factors[0] if len(factors) == 1 else Product(tuple(factors))


def total(terms: Sequence[Node]) -> Node:
    return Sum(tuple(terms)) if len(terms) > 1 else terms[0] if terms else NOUGHT


def minus(left: Node, right: Node) -> Node:
    return left if right == NOUGHT else Sum((left, Negation(right)))


def radians(degrees: Node) -> Node:
    return Quotient(Product((degrees, PI)), integer(180))


def phasor(angle: Node) -> Node:
    return call("exp", Product((J, angle)))


def is_zero(node: Node) -> bool:
    return isinstance(node, Number) and not node.value


def has_matrix(node: Node) -> bool:
    return any(isinstance(part, Matrix) for part in walk(node))


def negate(node: Node) -> Node:
    if isinstance(node, Negation):
        return node.operand
    return node if node == NOUGHT else Negation(node)


def unsigned(node: Node) -> tuple[bool, Node]:
    """Whether it has a minus sign in front, and the rest."""
    return (True, node.operand) if isinstance(node, Negation) else (False, node)


def add(*terms: Node) -> Node:
    flat = [part for term in terms for part in (term.terms if isinstance(term, Sum) else (term,))]
    kept = tuple(term for term in flat if term != NOUGHT)
    return Sum(kept) if len(kept) > 1 else kept[0] if kept else NOUGHT


def sign_outside(node: Node) -> Node:
    """-(a + b) for -a - b."""
    if isinstance(node, Sum) and all(isinstance(term, Negation) for term in node.terms):
        return Negation(add(*map(negate, node.terms)))
    return node


def positive_first(node: Node) -> Node:
    """b - a for -a + b."""
    if not isinstance(node, Sum):
        return node
    terms = list(node.terms)
    first = next((i for i, term in enumerate(terms) if not isinstance(term, Negation)), 0)
    return Sum((terms.pop(first), *terms))


def multiply(*factors: Node) -> Node:
    kept: list[Node] = []
    negative = False
    for factor in factors:
        minus, rest = unsigned(factor)
        negative ^= minus
        kept += rest.factors if isinstance(rest, Product) else [] if rest == UNIT else [rest]
    if NOUGHT in kept:
        return NOUGHT
    product = Product(tuple(kept)) if len(kept) > 1 else kept[0] if kept else UNIT
    return Negation(product) if negative else product


def divide(top: Node, bottom: Node) -> Node:
    """A fraction on top moves its denominator down, so that fractions are not stacked."""
    (minus_top, top), (minus_bottom, bottom) = unsigned(top), unsigned(bottom)
    first, *others = top.factors if isinstance(top, Product) else (top,)
    if isinstance(first, Quotient) and bottom != UNIT:
        top, bottom = multiply(first.numerator, *others), multiply(first.denominator, bottom)
    quotient = top if bottom == UNIT or top == NOUGHT else Quotient(top, bottom)
    return negate(quotient) if minus_top != minus_bottom else quotient


def raise_to(base: Node, exponent: Node | int) -> Node:
    power = integer(exponent) if isinstance(exponent, int) else exponent
    if power == NOUGHT or base == UNIT:
        return UNIT
    if base == NOUGHT and isinstance(power, Number):
        return NOUGHT
    return base if power == UNIT else Power(base, power)
