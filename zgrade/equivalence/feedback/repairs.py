"""What a wrong answer may have been meant as: with brackets, or in degrees."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from zgrade.equivalence.forms.sequences import INDEX
from zgrade.equivalence.kinds.attempt import Finding
from zgrade.notation.build import total
from zgrade.notation.tree import (
    Call,
    Constant,
    Name,
    Negation,
    Node,
    Number,
    Power,
    Product,
    Quotient,
    Sum,
)
from zgrade.notation.walk import names_in, transform, walk

_MOST_REPAIRS = 4
_MENDABLE = (Negation, Call, Sum)

DEGREES = Finding(
    "degrees", "An angle seems to be in degrees. Give it in radians, or mark it with ° or deg."
)
_BRACKETS = Finding(
    "missing-brackets",
    "A negative base needs brackets: -a^k means -(a^k), which is not the same as (-a)^k.",
)
_LOOSE_FRACTION = Finding(
    "missing-brackets",
    "A numerator or a denominator with several terms needs brackets: a+b/c+d is not (a+b)/(c+d).",
)
_LOOSE_EXPONENT = Finding(
    "missing-brackets", "An exponent with several terms needs brackets: a^k-b is not a^(k-b)."
)


def repairs(tree: Node) -> Iterator[tuple[Finding, Node]]:
    """The answer as it may have been meant."""
    parts = [part for part in walk(tree) if isinstance(part, _MENDABLE)]
    bare = list(dict.fromkeys(part for part in parts if _bracketed(part) is not part))
    if bare:
        yield _BRACKETS, transform(tree, _bracketed)
    if 1 < len(bare) <= _MOST_REPAIRS:
        for one in bare:
            yield _BRACKETS, transform(tree, lambda n, one=one: _bracketed(n) if n == one else n)  # type: ignore[misc]
    if any(_in_radians(part) is not part for part in parts):
        yield DEGREES, transform(tree, _in_radians)
    if isinstance(tree, Sum):
        yield from ((_LOOSE_FRACTION, each) for each in _as_one_fraction(tree.terms))
    if any(_with_longer_exponents(part) is not part for part in parts):
        yield _LOOSE_EXPONENT, transform(tree, _with_longer_exponents)


def _as_one_fraction(terms: Sequence[Node]) -> Iterator[Node]:
    """a+b/c+d as (a+b)/(c+d), if there is just one bar."""
    bars = [(i, parts) for i, parts in enumerate(map(_across_bar, terms)) if parts]
    if len(bars) == 1:
        place, (top, bottom) = bars[0]
        yield Quotient(total([*terms[:place], top]), total([bottom, *terms[place + 1 :]]))


def _across_bar(term: Node) -> tuple[Node, Node] | None:
    match term:
        case Quotient(top, bottom):
            return top, bottom
        case Product((Quotient(top, bottom), *rest)):
            return top, Product((bottom, *rest))
        case Negation(operand) if parts := _across_bar(operand):
            return Negation(parts[0]), parts[1]
    return None


def _with_longer_exponents(node: Node) -> Node:
    """3*a^k-1 as 3*a^(k-1)."""
    if not isinstance(node, Sum):
        return node
    terms: list[Node] = []
    for term in node.terms:
        joined = _raised_further(terms[-1], term) if terms else None
        terms[len(terms) - bool(joined) :] = [joined or term]
    return node if len(terms) == len(node.terms) else total(terms)


def _raised_further(term: Node, shift: Node) -> Node | None:
    match term:
        case Negation(operand) if raised := _raised_further(operand, shift):
            return Negation(raised)
        case Product((*first, last)) if raised := _raised_further(last, shift):
            return Product((*first, raised))
        case Power(base, Name("k") as index):
            if isinstance(shift.operand if isinstance(shift, Negation) else shift, Number):
                return Power(base, Sum((index, shift)))
    return None


def _bracketed(node: Node) -> Node:
    """-a^k as (-a)^k."""
    if not isinstance(node, Negation):
        return node
    first, *rest = node.operand.factors if isinstance(node.operand, Product) else (node.operand,)
    if not isinstance(first, Power) or INDEX not in names_in(first.exponent):
        return node
    mended = Power(Negation(first.base), first.exponent)
    return Product((mended, *rest)) if rest else mended


def _in_radians(node: Node) -> Node:
    """cos(45*k) as cos(45*k*pi/180)."""
    if not isinstance(node, Call) or node.function not in ("sin", "cos"):
        return node
    parts = list(walk(node))
    if Constant("pi") in parts or not any(isinstance(n, Number) and n.value > 7 for n in parts):
        return node
    scaled = Quotient(Product((node.arguments[0], Constant("pi"))), Number(Fraction(180)))
    return Call(node.function, (scaled,))
