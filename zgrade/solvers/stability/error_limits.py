"""The limits at z = 1 that steady-state errors come from."""

from typing import NamedTuple

import sympy as sp

from zgrade.solvers.algebra.polynomials import Polynomial, divided, value_at
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ONE, ZERO
from zgrade.solvers.stability.posed_loop import INTEGRATOR, handy
from zgrade.solvers.systems.transfer_function import TransferFunction


class NearOne(NamedTuple):
    """A function that is gain/(z - 1)^poles near z = 1. A zero there counts as -1."""

    poles: int
    gain: sp.Expr

    def limit(self, order: int, period: sp.Expr) -> sp.Expr:
        """Of the function times ((z - 1)/T)^order. An infinite one has no sign."""
        if self.poles != order:
            return sp.oo if self.poles > order else ZERO
        return handy(self.gain / period**order)


def near_one(ratio: TransferFunction) -> NearOne:
    (zeros, top), (poles, bottom) = _split(ratio.numerator), _split(ratio.denominator)
    return NearOne(poles - zeros, tidy(top / bottom))


def _split(coefficients: Polynomial) -> tuple[int, sp.Expr]:
    count = 0
    while coefficients and value_at(coefficients, ONE) == 0:
        coefficients, count = divided(coefficients, INTEGRATOR)[0], count + 1
    return count, value_at(coefficients, ONE)


def reciprocal(constant: sp.Expr) -> sp.Expr:
    return ZERO if constant.is_infinite else sp.oo if constant == 0 else handy(1 / constant)
