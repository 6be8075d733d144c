"""Polynomials as tuples of tidy coefficients, highest power first. Zero is the empty tuple."""

from collections.abc import Iterable, Sequence

import sympy as sp

from zgrade.solvers.algebra.scalars import inert_power, sum_of_products, tidy
from zgrade.solvers.algebra.symbols import ONE, ZERO

Polynomial = tuple[sp.Expr, ...]


def polynomial(coefficients: Iterable[sp.Expr]) -> Polynomial:
    """Tidy the coefficients and drop the leading zeros."""
    return _trimmed([tidy(coefficient) for coefficient in coefficients])


def _trimmed(tidied: list[sp.Expr]) -> Polynomial:
    return tuple(tidied[next((i for i, c in enumerate(tidied) if c != 0), len(tidied)) :])


def degree(coefficients: Polynomial) -> int:
    """That of zero is -1."""
    return len(coefficients) - 1


def padded(coefficients: Polynomial, length: int) -> Polynomial:
    return (ZERO,) * (length - len(coefficients)) + coefficients


def scaled(coefficients: Polynomial, factor: sp.Expr) -> Polynomial:
    return _trimmed([sum_of_products([(factor, c)]) for c in coefficients])


def sum_of(addends: Sequence[Polynomial]) -> Polynomial:
    length = max(map(len, addends), default=0)
    columns = zip(*(padded(addend, length) for addend in addends), strict=True)
    return polynomial(sp.Add(*column) for column in columns)


def product_of(factors: Iterable[Polynomial]) -> Polynomial:
    product: Polynomial = (ONE,)
    for factor in factors:
        if product == (ONE,):
            product = factor
            continue
        columns: list[list[Polynomial]] = [[] for _ in range(len(product) + len(factor) - 1)]
        for i, a in enumerate(product):
            for j, b in enumerate(factor if a != 0 else ()):
                columns[i + j].append((a, b))
        product = _trimmed([sum_of_products(column) for column in columns])
    return product


def divided(dividend: Polynomial, divisor: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Quotient and remainder."""
    rest, quotient = list(dividend), []
    while len(rest) >= len(divisor):
        quotient.append(tidy(rest.pop(0) / divisor[0]))
        for i, coefficient in enumerate(divisor[1:]):
            rest[i] = tidy(rest[i] - quotient[-1] * coefficient)
    return tuple(quotient), polynomial(rest)


def common_divisor(first: Polynomial, second: Polynomial) -> Polynomial:
    """The monic greatest common divisor."""
    while second:
        first, second = second, divided(first, second)[1]
    return scaled(first, 1 / first[0])


def derivative(coefficients: Polynomial) -> Polynomial:
    top = degree(coefficients)
    return polynomial((top - i) * c for i, c in enumerate(coefficients[:-1]))


def as_expression(coefficients: Polynomial, variable: sp.Expr) -> sp.Expr:
    top = degree(coefficients)
    return sp.Add(*(c * variable ** (top - i) for i, c in enumerate(coefficients) if c != 0))


def value_at(coefficients: Polynomial, point: sp.Expr) -> sp.Expr:
    rising = enumerate(reversed(coefficients))
    return sum_of_products((c, inert_power(point, i)) for i, c in rising if c != 0)


def taylor(coefficients: Polynomial, point: sp.Expr, count: int) -> list[sp.Expr]:
    """The first coefficients in ascending powers of (variable - point)."""
    if point == 0:
        return list(reversed(padded(coefficients, count)))[:count]
    series = [value_at(coefficients, point)]
    for order in range(1, count):
        coefficients = scaled(derivative(coefficients), sp.Rational(1, order))
        series.append(value_at(coefficients, point))
    return series


def series_quotient(top: Sequence[sp.Expr], bottom: Sequence[sp.Expr], count: int) -> list[sp.Expr]:
    """The first coefficients of the quotient of two power series."""
    series: list[sp.Expr] = []
    for i in range(count):
        known = ((-ONE, b, c) for b, c in zip(bottom[1:], reversed(series), strict=False))
        series.append(sum_of_products([top[i : i + 1] or [ZERO], *known], over=bottom[0]))
    return series
