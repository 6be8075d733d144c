"""Folding the numbers in a formula, so that `1*z + -3` comes out as `z - 3`.

The shape is otherwise kept: what the author factored stays factored.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from zgrade.errors import InputError
from zgrade.notation.build import total
from zgrade.notation.tree import Call, Name, Negation, Node, Number, Power, Product, Quotient, Sum
from zgrade.notation.walk import transform

_MOST_BITS = 4000
_MOST_DECIMALS = 12


@dataclass(frozen=True, slots=True)
class Rational:
    """A number, and whether it came from a decimal and should be written as one."""

    value: Fraction
    decimal: bool = False

    def __add__(self, other: "Rational") -> "Rational":
        return Rational(self.value + other.value, self.decimal or other.decimal)

    def __mul__(self, other: "Rational") -> "Rational":
        if self is ONE or other is ONE:
            return other if self is ONE else self
        return Rational(self.value * other.value, self.decimal or other.decimal)

    def __neg__(self) -> "Rational":
        return Rational(-self.value, self.decimal)

    def __pow__(self, exponent: int) -> "Rational":
        if self.value == 0 and exponent < 0:
            raise InputError("it divides by zero")
        size = max(abs(self.value.numerator), self.value.denominator).bit_length()
        if size * abs(exponent) > _MOST_BITS:
            raise InputError("a power in it is too large")
        return Rational(self.value**exponent, self.decimal)

    def node(self) -> Node:
        is_negative = self.value.numerator < 0
        size = -self.value if is_negative else self.value
        written: Node
        if size.denominator == 1:
            written = Number(size)
        elif self.decimal and 10**_MOST_DECIMALS % size.denominator == 0:
            written = Number(size, f"{Decimal(size.numerator) / size.denominator:f}")
        else:
            written = Quotient(Number(Fraction(size.numerator)), Number(Fraction(size.denominator)))
        return Negation(written) if is_negative else written


ZERO, ONE, MINUS_ONE = (Rational(Fraction(value)) for value in (0, 1, -1))


def tidy(node: Node, values: Mapping[str, Node] | None = None) -> Node:
    """With `values`, which are tidy already, in place of their names."""

    def change(part: Node) -> Node:
        if type(part) is Name:
            return values.get(part.name, part) if values else part
        return part if type(part) is Number else _fold(part)

    return transform(node, change)


def as_rational(node: Node) -> Rational | None:
    """The value of a tidy node, if it is a plain number."""
    match node:
        case Number(value, decimal):
            return Rational(value, bool(decimal))
        case Quotient(Number(top, ""), Number(bottom, "")) if bottom:
            return Rational(top / bottom)
        case Negation(operand) if (inner := as_rational(operand)) is not None:
            return -inner
    return None


def scaled(coefficient: Rational, factors: list[Node]) -> Node:
    """The product of a number and other factors, with its sign in front."""
    if not factors or coefficient.value == 0:
        return coefficient.node()
    if coefficient.value < 0:
        return Negation(scaled(-coefficient, factors))
    shown = factors if coefficient.value == 1 else [coefficient.node(), *factors]
    return shown[0] if len(shown) == 1 else Product(tuple(shown))


def _fold(node: Node) -> Node:
    """Tidy a node whose children are tidy."""
    match node:
        case Negation() | Product():
            return scaled(*_split(node))
        case Sum(terms):
            return _fold_sum(terms)
        case Quotient(numerator, denominator):
            return _fold_quotient(numerator, denominator)
        case Power(base, exponent):
            return _fold_power(base, exponent)
        case Call(function, (argument,)) if (number := as_rational(argument)) is not None:
            return _fold_call(function, number) or node
    return node


def _split(node: Node) -> tuple[Rational, list[Node]]:
    """The numeric coefficient of a product, and its other factors."""
    if (number := as_rational(node)) is not None:
        return number, []
    if isinstance(node, Negation):
        coefficient, factors = _split(node.operand)
        return -coefficient, factors
    if not isinstance(node, Product):
        return ONE, [node]
    coefficient, factors = ONE, []
    for factor in node.factors:
        inner, rest = _split(factor)
        coefficient *= inner
        factors += rest
    return coefficient, factors


def _fold_sum(terms: tuple[Node, ...]) -> Node:
    flat = [inner for term in terms for inner in (term.terms if isinstance(term, Sum) else [term])]
    others: list[Node] = []
    constant, place = ZERO, None
    for term in flat:
        if (number := as_rational(term)) is None:
            others.append(term)
        else:
            constant += number
            place = len(others) if place is None else place
    if place is not None and constant.value != 0:
        others.insert(place, constant.node())
    return total(others)


def _fold_quotient(numerator: Node, denominator: Node) -> Node:
    coefficient, factors = _split(numerator)
    divisor = as_rational(denominator)
    if divisor is None:
        below, rest = _split(denominator)
        sign = MINUS_ONE if coefficient.value * below.value < 0 else ONE
        fraction = Quotient(scaled(_size(coefficient), factors), scaled(_size(below), rest))
        return scaled(sign if coefficient.value else ZERO, [fraction])
    ratio = coefficient * divisor**-1
    if not factors or ratio.decimal or ratio.value.denominator == 1:
        return scaled(ratio, factors)
    top = scaled(Rational(Fraction(abs(ratio.value.numerator))), factors)
    fraction = Quotient(top, Number(Fraction(ratio.value.denominator)))
    return Negation(fraction) if ratio.value < 0 else fraction


def _size(number: Rational) -> Rational:
    return Rational(abs(number.value), number.decimal)


def _fold_power(base: Node, exponent: Node) -> Node:
    number, power = as_rational(base), as_rational(exponent)
    if (number is not None and number.value == 1) or (power is not None and power.value == 0):
        return ONE.node()
    if power is not None and power.value == 1:
        return base
    if number is not None and power is not None and power.value.denominator == 1:
        return (number ** int(power.value)).node()
    return Power(base, exponent)


def _fold_call(function: str, argument: Rational) -> Node | None:
    value = argument.value
    if function == "abs":
        return _size(argument).node()
    if function == "sqrt" and value >= 0:
        root = Fraction(math.isqrt(value.numerator), math.isqrt(value.denominator))
        return Rational(root, argument.decimal).node() if root**2 == value else None
    if value == 0 and function in ("exp", "cos", "sin"):
        return (ZERO if function == "sin" else ONE).node()
    return None
