"""How a ratio of polynomials is written: as one fraction, or with fractions inside it."""

from collections.abc import Iterator

from zgrade.notation.tree import Negation, Node, Power, Quotient, Sum
from zgrade.notation.walk import names_in, walk

_VARIABLES = frozenset("zqsw")


def varies(node: Node) -> bool:
    return bool(names_in(node) & _VARIABLES)


def is_polynomial_sum(node: Node) -> bool:
    return isinstance(node, Sum) and varies(node)


def is_one_ratio(tree: Node) -> bool:
    """No sum holds a fraction, other than powers of 1/z."""
    return not any(_has_fraction(node) for node in walk(tree) if is_polynomial_sum(node))


def has_loop_formula(tree: Node) -> bool:
    """As G/(1 + G) has, with a fraction put in for G."""
    return not all(map(is_one_ratio, _denominators(tree)))


def has_constant_beside_fraction(tree: Node) -> bool:
    """As G - D has, with G and D put in."""
    sums = (node for node in walk(tree) if isinstance(node, Sum))
    return any(_has_fraction(each) and not all(map(varies, each.terms)) for each in sums)


def _has_fraction(tree: Node) -> bool:
    return any(is_polynomial_sum(node) for below in _denominators(tree) for node in walk(below))


def _denominators(tree: Node) -> Iterator[Node]:
    for node in walk(tree):
        if isinstance(node, Quotient):
            yield node.denominator
        elif isinstance(node, Power) and isinstance(node.exponent, Negation):
            yield node.base
