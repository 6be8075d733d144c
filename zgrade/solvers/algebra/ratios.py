"""Rational functions of z or s."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from zgrade.solvers.algebra.limits import MOST_DEGREE, Unworkable
from zgrade.solvers.algebra.polynomials import (
    Polynomial,
    as_expression,
    common_divisor,
    degree,
    divided,
    padded,
    polynomial,
    product_of,
    scaled,
    series_quotient,
    sum_of,
    value_at,
)
from zgrade.solvers.algebra.precise import is_zero, value_of
from zgrade.solvers.algebra.ring import Flint, Ring
from zgrade.solvers.algebra.scalars import inert_power, tidy, tidy_pair
from zgrade.solvers.algebra.symbols import ONE, ZERO

Factors = tuple[tuple[Polynomial, int], ...]  # monic polynomials and their powers

ORIGIN: Polynomial = (ONE, ZERO)  # the factor z, or s


@dataclass(frozen=True)
class Ratio:
    """A numerator over monic factors."""

    variable: sp.Symbol
    numerator: Polynomial
    factors: Factors

    @cached_property
    def denominator(self) -> Polynomial:
        """Monic, multiplied out."""
        others = (f for f, power in self.factors if f != ORIGIN for _ in range(power))
        return product_of(others) + (ZERO,) * self.poles_at_origin

    @property
    def order(self) -> int:
        return sum(degree(factor) * power for factor, power in self.factors)

    @property
    def relative_degree(self) -> int:
        """Negative if improper, and 0 if there is direct feedthrough."""
        return self.order - degree(self.numerator)

    @property
    def poles_at_origin(self) -> int:
        return dict(self.factors).get(ORIGIN, 0)

    @property
    def expression(self) -> sp.Expr:
        below = (as_expression(factor, self.variable) ** -power for factor, power in self.factors)
        return sp.Mul(as_expression(self.numerator, self.variable), *below)

    @property
    def coefficients(self) -> list[sp.Expr]:
        """Those of the numerator and of every factor."""
        return [*self.numerator, *(c for factor, _ in self.factors for c in factor)]

    @property
    def symbols(self) -> set[sp.Symbol]:
        return {symbol for c in self.coefficients for symbol in c.free_symbols}

    @property
    def is_real(self) -> bool:
        if not any(c.has(sp.I) for c in self.coefficients):
            return True
        return not any(c.has(sp.I) for c in self.numerator + self.denominator)

    def at(self, point: sp.Expr) -> sp.Expr:
        """The value at a point that is not a pole."""
        below = (value_at(factor, point) ** -power for factor, power in self.factors)
        return tidy(sp.Mul(value_at(self.numerator, point), *below))

    def scaled(self, factor: sp.Expr) -> "Ratio":
        return ratio_over(scaled(self.numerator, factor), self.factors, self.variable)

    def shifted(self, power: int) -> "Ratio":
        """Times the variable to this power."""
        top = self.numerator + (ZERO,) * max(power, 0) if self.numerator else ()
        below = self.poles_at_origin + max(-power, 0)
        while below and top and top[-1] == 0:
            top, below = top[:-1], below - 1
        others = tuple(item for item in self.factors if item[0] != ORIGIN)
        return Ratio(self.variable, top, (((ORIGIN, below),) if below and top else ()) + others)

    def samples(self, count: int) -> list[sp.Expr]:
        """The first coefficients of a proper ratio in powers of 1/z, by long division."""
        return series_quotient(padded(self.numerator, self.order + 1), self.denominator, count)


def ratio_of(expression: sp.Expr, variable: sp.Symbol) -> Ratio:
    """The expression in lowest terms, with its denominator factored as far as is rational."""
    ring, top, bottom = _polynomials(expression, variable)
    leading = ring.coefficients(bottom)[0]
    numerator = _trimmed(tidy_pair(ring, (c, leading)) for c in ring.coefficients(top))
    factors = _monic_factors(ring, bottom)
    if not numerator or any(not atom.is_Symbol for atom in ring.atoms):
        return ratio_over(numerator, factors, variable)
    return Ratio(variable, numerator, factors)


def ratio_over(numerator: Polynomial, factors: Factors, variable: sp.Symbol) -> Ratio:
    """The ratio in lowest terms, where the factors of the denominator are known."""
    if not numerator:
        return Ratio(variable, (), ())
    kept: dict[Polynomial, int] = {}
    pending = list(factors)
    while pending:
        factor, power = pending.pop()
        shared = _shared_factor(numerator, factor)
        if degree(shared) == 0:
            kept[factor] = kept.get(factor, 0) + power
            continue
        numerator = divided(numerator, shared)[0]
        rest = [(factor, power - 1), (divided(factor, shared)[0], 1)]
        pending += [(f, n) for f, n in rest if n and degree(f)]
    return Ratio(variable, numerator, in_order(kept.items()))


def sum_of_ratios(addends: Sequence[Ratio], variable: sp.Symbol) -> Ratio:
    if not any(c.has(sp.Float) for addend in addends for c in addend.coefficients):
        return ratio_of(sp.Add(*map(_inert, addends), evaluate=False), variable)
    powers: dict[Polynomial, int] = {}
    for factor, power in (item for addend in addends for item in addend.factors):
        powers[factor] = max(powers.get(factor, 0), power)
    tops = []
    for addend in addends:
        own = dict(addend.factors)
        lacking = (f for f, power in powers.items() for _ in range(power - own.get(f, 0)))
        tops.append(product_of([addend.numerator, *lacking]))
    return ratio_over(sum_of(tops), tuple(powers.items()), variable)


def coefficients_of(expression: sp.Expr, variable: sp.Symbol) -> Polynomial:
    """Those of an expression that is a polynomial in the variable."""
    ring, top, bottom = _polynomials(expression, variable)
    if bottom.degrees()[0] > 0:
        raise Unworkable(f"it is not a polynomial in {variable}")
    return _trimmed(tidy_pair(ring, (c, bottom)) for c in ring.coefficients(top))


def factors_of(coefficients: Polynomial, variable: sp.Symbol) -> Factors:
    """The monic factors of a polynomial that is not zero."""
    if degree(coefficients) == 1:
        return ((scaled(coefficients, 1 / coefficients[0]), 1),)
    ring, top, _ = _polynomials(as_expression(coefficients, variable), variable)
    return _monic_factors(ring, top)


def in_order(factors: Iterable[tuple[Polynomial, int]]) -> Factors:
    """As they are written: z, then z - 1, then by degree and by falling roots."""

    def place(item: tuple[Polynomial, int]) -> tuple[object, ...]:
        factor = item[0]
        sizes = [(0, value_of(c).real, ()) if c.is_number else (1, 0, c.sort_key()) for c in factor]
        return factor != ORIGIN, factor != (1, -1), len(factor), sizes

    return tuple(sorted(factors, key=place))


def _inert(ratio: Ratio) -> sp.Expr:
    """The expression, left unarranged since that is quicker."""

    def total(coefficients: Polynomial) -> sp.Expr:
        rising = enumerate(reversed(coefficients))
        terms = (sp.Mul(c, ratio.variable**i, evaluate=False) for i, c in rising if c != 0)
        return sp.Add(*terms, evaluate=False)

    below = (inert_power(total(factor), -power) for factor, power in ratio.factors)
    return sp.Mul(total(ratio.numerator), *below, evaluate=False)


def _polynomials(expression: sp.Expr, variable: sp.Symbol) -> tuple[Ring, Flint, Flint]:
    ring = Ring([expression], variable)
    if any(atom.has(variable) for atom in ring.atoms[1:]):
        raise Unworkable(f"it is not a ratio of polynomials in {variable}")
    top, bottom = ring.pair(expression)
    if max(top.degrees()[0], bottom.degrees()[0]) > MOST_DEGREE:
        raise Unworkable(f"its degree in {variable} is past the limit of {MOST_DEGREE}")
    while len(ring.atoms) > 1 and tidy_pair(ring, (ring.coefficients(bottom)[0], ring.one)) == 0:
        if bottom.degrees()[0] <= 0:
            raise Unworkable("it divides by zero")
        bottom -= ring.coefficients(bottom)[0] * ring.pair(variable)[0] ** bottom.degrees()[0]
    return ring, top, bottom


def _monic_factors(ring: Ring, product: Flint) -> Factors:
    powers: dict[Polynomial, int] = {}
    for factor, power in product.factor()[1]:
        row = ring.coefficients(factor)
        monic = tuple(tidy_pair(ring, (c, row[0])) for c in row)
        while len(monic) > 1 and monic[-1] == 0:
            monic, powers[ORIGIN] = monic[:-1], powers.get(ORIGIN, 0) + int(power)
        if len(monic) > 1:
            powers[monic] = powers.get(monic, 0) + int(power)
    return in_order(powers.items())


def _trimmed(coefficients: Iterable[sp.Expr]) -> Polynomial:
    row = tuple(coefficients)
    return row if row[0] != 0 else polynomial(row)


def _shared_factor(numerator: Polynomial, factor: Polynomial) -> Polynomial:
    if degree(numerator) == 0:
        return (ONE,)
    if degree(factor) == 1:
        return factor if _is_root(numerator, -factor[1]) else (ONE,)
    return common_divisor(factor, numerator) if may_share_root(numerator, factor) else (ONE,)


def _is_root(coefficients: Polynomial, point: sp.Expr) -> bool:
    if point == 0:
        return bool(coefficients[-1] == 0)
    if not point.is_Rational or not all(c.is_Rational for c in coefficients):
        x = value_of(point)
        terms = [value_of(c) * x**i for i, c in enumerate(reversed(coefficients))]
        if abs(sum(terms)) > 1e-40 * max(map(abs, terms)):
            return False
    return is_zero(value_at(coefficients, point))


def may_share_root(first: Polynomial, second: Polynomial) -> bool:
    """Euclid's algorithm on values, which is far quicker than on expressions."""
    a, b = ([value_of(c) for c in each] for each in (first, second))
    while len(b) > 1:
        size = max(map(abs, a))
        while len(a) >= len(b):
            multiple = a.pop(0) / b[0]
            for i, coefficient in enumerate(b[1:]):
                size = max(size, abs(a[i]))
                a[i] -= multiple * coefficient
        while a and abs(a[0]) <= size * 1e-40:
            a.pop(0)
        a, b = b, a
    return not b
