"""Multiplying out a polynomial in z, s or their inverses, for `expand(...)` in a problem file."""

from collections import Counter
from fractions import Fraction
from functools import reduce

from zgrade.bank.tidy import MINUS_ONE, ONE, ZERO, Rational, as_rational, scaled, tidy
from zgrade.errors import InputError
from zgrade.notation.build import total
from zgrade.notation.printer import to_text
from zgrade.notation.tree import Name, Negation, Node, Power, Product, Quotient, Sum

_VARIABLES = (Name("z"), Name("s"), Name("q"))
_HIGHEST_POWER = 12
_MOST_TERMS = 200

Monomial = frozenset[tuple[Node, int]]
Polynomial = dict[Monomial, Rational]


def expand(node: Node) -> Node:
    """A tidy polynomial as a sum, in descending powers of its variable."""
    polynomial = _polynomial(node)
    present = {base for monomial in polynomial for base, _ in monomial}
    variable = next((name for name in _VARIABLES if name in present), _VARIABLES[0])
    by_degree: dict[int, list[Node]] = {}
    for monomial, coefficient in polynomial.items():
        powers = dict(monomial)
        degree = powers.pop(variable, 0)
        factors = [_power(base, powers[base]) for base in sorted(powers, key=to_text)]
        by_degree.setdefault(degree, []).append(scaled(coefficient, factors))
    terms: list[Node] = [
        Product((total(by_degree[degree]), _power(variable, degree)))
        for degree in sorted(by_degree, reverse=True)
    ]
    return tidy(total(terms))


def _power(base: Node, exponent: int) -> Node:
    return tidy(Power(base, Rational(Fraction(exponent)).node()))


def _polynomial(node: Node) -> Polynomial:
    if (number := as_rational(node)) is not None:
        return _collect([(frozenset(), number)])
    match node:
        case Negation(operand):
            return _times({frozenset(): MINUS_ONE}, _polynomial(operand))
        case Sum(terms):
            return _collect([item for term in terms for item in _polynomial(term).items()])
        case Product(factors):
            return reduce(_times, map(_polynomial, factors))
        case Quotient(top, bottom) if (divisor := as_rational(bottom)) is not None:
            return _times({frozenset(): divisor**-1}, _polynomial(top))
        case Power(base, exponent) if (power := as_rational(exponent)) is not None:
            if power.value.denominator == 1 and isinstance(base, Name):
                return {frozenset({(base, int(power.value))}): ONE}
            if power.value.denominator == 1 and 0 < power.value <= _HIGHEST_POWER:
                return reduce(_times, [_polynomial(base)] * int(power.value))
    return {frozenset({(node, 1)}): ONE}


def _times(left: Polynomial, right: Polynomial) -> Polynomial:
    return _collect(
        [(_join(one, other), left[one] * right[other]) for one in left for other in right]
    )


def _join(left: Monomial, right: Monomial) -> Monomial:
    powers = Counter(dict(left))
    powers.update(dict(right))
    return frozenset((base, power) for base, power in powers.items() if power)


def _collect(terms: list[tuple[Monomial, Rational]]) -> Polynomial:
    sums: Polynomial = {}
    for monomial, coefficient in terms:
        sums[monomial] = sums.get(monomial, ZERO) + coefficient
    if len(sums) > _MOST_TERMS:
        raise InputError(f"expand(...) would give more than {_MOST_TERMS} terms")
    return {monomial: coefficient for monomial, coefficient in sums.items() if coefficient.value}
