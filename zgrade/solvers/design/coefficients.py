"""The polynomials of a design: what may be cancelled, and how their coefficients are written."""

import sympy as sp

from zgrade.solvers.algebra.factors import ORIGIN, Factors, factors_of
from zgrade.solvers.algebra.limits import Impossible, Unworkable
from zgrade.solvers.algebra.polynomials import (
    Polynomial,
    as_expression,
    degree,
    divided,
    product_of,
    scaled,
    value_at,
)
from zgrade.solvers.algebra.precise import FLOAT_DIGITS, as_float, value_of
from zgrade.solvers.algebra.roots import Root, roots_of
from zgrade.solvers.algebra.symbols import ONE, z
from zgrade.solvers.systems.stability import side_of
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of, ratio_over
from zgrade.solvers.working.printer import Printer

INTEGRATOR: Polynomial = (ONE, -ONE)  # z - 1

_LARGEST_DENOMINATOR = 99
_EXACT_DECIMALS = 10**8
_ON_THE_CIRCLE = 1e-9  # as a root is that another stage has passed on with 15 digits


def in_decimals(coefficients: Polynomial) -> Polynomial:
    """Numbers such as exp(-1) as decimals, since a design in them would be very long."""
    if not all(c.is_number for c in coefficients):
        return coefficients
    return tuple(c if c.is_Rational else as_float(value_of(c)) for c in coefficients)


def short(coefficients: Polynomial) -> Polynomial:
    """The same values, to be printed as decimals if one is a long fraction."""
    is_exact = any(c.free_symbols or c.has(sp.Function, sp.E) for c in coefficients)
    if is_exact or all(map(_is_short, coefficients)):
        return coefficients
    return tuple(c if _is_decimal(c) else sp.Float(value_of(c), FLOAT_DIGITS) for c in coefficients)


def polynomial_answer(coefficients: Polynomial) -> TransferFunction:
    return TransferFunction.polynomial(short(coefficients))


def coefficients_in(answer: TransferFunction) -> Polynomial:
    """Those of a polynomial, which a student may have written in powers of 1/z."""
    if answer.order > answer.poles_at_origin or not answer.numerator:
        raise Impossible("it is not a polynomial")
    return answer.numerator


def written(coefficients: Polynomial, show: Printer) -> str:
    return show.latex(show.polynomial(short(coefficients), z))


def lowest_terms(top: Polynomial, bottom: Polynomial) -> TransferFunction:
    if not bottom:
        raise Impossible("it divides by zero")
    if any(c.has(sp.Float) for c in top + bottom):
        ratio = ratio_over(scaled(top, 1 / bottom[0]), _factors(bottom), z)
    else:
        ratio = ratio_of(as_expression(top, z) / as_expression(bottom, z), z)
    factors = tuple((short(factor), power) for factor, power in ratio.factors)
    return TransferFunction(z, short(ratio.numerator), factors)


def lasting_roots(coefficients: Polynomial) -> tuple[Root, ...]:
    """Those on or outside the unit circle."""
    return tuple(root for root in roots_of(_factors(coefficients)) if not _is_inside(root))


def lasting_part(coefficients: Polynomial) -> Polynomial:
    """The monic factor with the roots on or outside the unit circle."""
    kept = []
    for factor, power in _factors(coefficients):
        roots = roots_of(((factor, 1),))
        lasting = [root for root in roots if not _is_inside(root)]
        own = (in_decimals(root.factor) for root in lasting for _ in range(root.multiplicity))
        kept += [factor if len(lasting) == len(roots) else product_of(own)] * power
    return product_of(kept)


def integrators_in(coefficients: Polynomial) -> int:
    return dict(_factors(coefficients)).get(INTEGRATOR, 0)


def _factors(coefficients: Polynomial) -> Factors:
    """With decimals, only z and z - 1 are set apart."""
    if not any(c.has(sp.Float) for c in coefficients):
        return factors_of(coefficients, z)
    rest = scaled(coefficients, 1 / coefficients[0])
    factors: list[Polynomial] = []
    for factor in (ORIGIN, INTEGRATOR):
        while value_at(rest, -factor[1]) == 0:
            rest, factors = divided(rest, factor)[0], [*factors, factor]
    counted = tuple((factor, factors.count(factor)) for factor in dict.fromkeys(factors))
    return counted + (((rest, 1),) if degree(rest) else ())


def _is_inside(root: Root) -> bool:
    """A root that is a bare symbol is taken to be."""
    if root.value.is_number:
        return bool(abs(value_of(root.value)) < 1 - _ON_THE_CIRCLE)
    side = side_of(root)
    if side is None and not (root.value.is_Symbol or (-root.value).is_Symbol):
        raise Unworkable(
            f"the symbols decide whether its root {root.value} may be cancelled; give numbers"
        )
    return side in (None, -1)


def _is_decimal(value: sp.Expr) -> bool:
    return bool(value.is_Rational and _EXACT_DECIMALS % value.q == 0)


def _is_short(value: sp.Expr) -> bool:
    return _is_decimal(value) or bool(value.is_Rational and value.q <= _LARGEST_DENOMINATOR)
