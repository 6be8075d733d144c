"""The bilinear maps, and Routh's array with its two singular cases."""

from dataclasses import dataclass, field
from itertools import pairwise, zip_longest

import sympy as sp

from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.polynomials import (
    Polynomial,
    common_divisor,
    degree,
    polynomial,
    product_of,
    scaled,
    sum_of,
)
from zgrade.solvers.algebra.precise import sign_of
from zgrade.solvers.algebra.scalars import sum_of_products, tidy
from zgrade.solvers.algebra.symbols import ONE, ZERO

w, EPSILON = sp.Symbol("w"), sp.Symbol("epsilon")
USUAL_MAP = "(1+w)/(1-w)"
MAPS = (USUAL_MAP, "(w+1)/(w-1)", "tustin")
_SMALL = sp.Rational(1, 10**12)


def map_halves(name: str, period: sp.Expr) -> tuple[Polynomial, Polynomial]:
    """The numerator and the denominator of z."""
    scale = tidy(period / 2) if name == "tustin" else ONE
    return (scale, ONE), (ONE, -ONE) if name == MAPS[1] else (-scale, ONE)


def mapped(coefficients: Polynomial, top: Polynomial, bottom: Polynomial) -> Polynomial:
    """P(top/bottom) times bottom^n."""
    if any(c.has(w, EPSILON) for c in coefficients):
        raise Unworkable("the test needs the letters w and epsilon, so rename that constant")
    n = degree(coefficients)
    powers = (product_of([top] * (n - i) + [bottom] * i) for i in range(n + 1))
    return sum_of([scaled(power, c) for power, c in zip(powers, coefficients, strict=True)])


@dataclass
class RouthArray:
    """Rows from the highest power down. The singular ones are named by their powers."""

    rows: list[Polynomial]
    zero_rows: list[int] = field(default_factory=list)
    zero_firsts: list[int] = field(default_factory=list)

    def polynomial(self, power: int) -> Polynomial:
        """The one that the row of this power stands for."""
        return _spread(self.rows[-1 - power], power)


def routh_array(coefficients: Polynomial) -> RouthArray:
    array = RouthArray([coefficients[::2]])
    row = coefficients[1::2]
    for power in reversed(range(degree(coefficients))):
        above = array.rows[-1]
        if all(c == 0 for c in row):
            array.zero_rows.append(power)
            row = tuple(tidy((power + 1 - 2 * i) * above[i]) for i in range(len(row)))
        elif row[0] == 0:
            # A bare epsilon would move roots off the axis, so it multiplies the factor with them.
            shared = common_divisor(_spread(above, power + 1), _spread(row, power))[::2]
            small = EPSILON ** (1 + 2 * len(array.zero_firsts))
            array.zero_firsts.append(power)
            row = tuple(tidy(a + small * b) for a, b in zip_longest(row, shared, fillvalue=ZERO))
        array.rows.append(row)
        pairs = zip_longest(above[1:], row[1:], fillvalue=ZERO)
        row = tuple(sum_of_products([(row[0], a), (-above[0], b)], row[0]) for a, b in pairs)
    return array


def signs_of(column: list[sp.Expr]) -> list[int]:
    return [sign_of(entry.xreplace({EPSILON: _SMALL})) for entry in column]


def sign_changes(column: list[sp.Expr]) -> int:
    return sum(a != b for a, b in pairwise(filter(None, signs_of(column))))


def _spread(row: Polynomial, power: int) -> Polynomial:
    return polynomial([x for entry in row for x in (entry, ZERO)][: power + 1])
