"""Polynomials as products of monic factors."""

from collections.abc import Iterable

import sympy as sp

from zgrade.solvers.algebra.limits import MOST_DEGREE, MOST_SYMBOLIC_POLES, Unworkable
from zgrade.solvers.algebra.polynomials import (
    Polynomial,
    as_expression,
    common_divisor,
    degree,
    polynomial,
    scaled,
    value_at,
)
from zgrade.solvers.algebra.precise import as_float, is_zero, value_of
from zgrade.solvers.algebra.ring import Flint, Ring
from zgrade.solvers.algebra.scalars import tidy_pair
from zgrade.solvers.algebra.symbols import ONE, ZERO, z

Factors = tuple[tuple[Polynomial, int], ...]  # monic polynomials and their powers
ORIGIN: Polynomial = (ONE, ZERO)  # the factor z, or s


def coefficients_of(expression: sp.Expr, variable: sp.Symbol) -> Polynomial:
    """Those of an expression that is a polynomial in the variable."""
    ring, top, bottom = flint_quotient(expression, variable)
    if bottom.degrees()[0] > 0:
        raise Unworkable(f"it is not a polynomial in {variable}")
    return trimmed(tidy_pair(ring, (c, bottom)) for c in ring.coefficients(top))


def factors_of(coefficients: Polynomial, variable: sp.Symbol) -> Factors:
    """The monic factors of a polynomial that is not zero."""
    if degree(coefficients) == 1:
        return ((scaled(coefficients, 1 / coefficients[0]), 1),)
    ring, top, _ = flint_quotient(as_expression(coefficients, variable), variable)
    return monic_factors(ring, top)


def in_order(factors: Iterable[tuple[Polynomial, int]]) -> Factors:
    """As they are written: z, then z - 1, then by degree and by falling roots."""

    def place(item: tuple[Polynomial, int]) -> tuple[object, ...]:
        factor = item[0]
        sizes = [(0, value_of(c).real, ()) if c.is_number else (1, 0, c.sort_key()) for c in factor]
        return factor != ORIGIN, factor != (1, -1), len(factor), sizes

    return tuple(sorted(factors, key=place))


def flint_quotient(expression: sp.Expr, variable: sp.Symbol) -> tuple[Ring, Flint, Flint]:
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


def monic_factors(ring: Ring, product: Flint) -> Factors:
    powers: dict[Polynomial, int] = {}
    for factor, power in product.factor()[1]:
        row = ring.coefficients(factor)
        monic = tuple(tidy_pair(ring, (c, row[0])) for c in row)
        while len(monic) > 1 and monic[-1] == 0:
            monic, powers[ORIGIN] = monic[:-1], powers.get(ORIGIN, 0) + int(power)
        if len(monic) > 1:
            powers[monic] = powers.get(monic, 0) + int(power)
    return in_order(powers.items())


def trimmed(coefficients: Iterable[sp.Expr]) -> Polynomial:
    row = tuple(coefficients)
    return row if row[0] != 0 else polynomial(row)


def shared_factor(numerator: Polynomial, factor: Polynomial) -> Polynomial:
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


def _handy(factor: Polynomial) -> Polynomial:
    if degree(factor) < 2 or not all(c.is_number for c in factor):
        return factor
    decimals = tuple(c if c.is_Rational else as_float(value_of(c)) for c in factor)
    # A long delay in a loop gives many roots, and the limit is higher for rational coefficients.
    return tuple(map(sp.Rational, decimals)) if degree(factor) > MOST_SYMBOLIC_POLES else decimals


def handy_factors(coefficients: Polynomial) -> Factors:
    """The monic factors, with decimals in those whose roots are unwieldy."""
    if any(c.has(sp.Float) for c in coefficients):
        monic, origin = scaled(coefficients, 1 / coefficients[0]), 0
        while monic[-1] == 0:
            monic, origin = monic[:-1], origin + 1
        return tuple((f, n) for f, n in ((ORIGIN, origin), (_handy(monic), 1)) if n and degree(f))
    return tuple((_handy(factor), power) for factor, power in factors_of(coefficients, z))
