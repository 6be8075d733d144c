"""A tree as a ratio of polynomials in z. It is exact, so only a true common factor cancels."""

from collections.abc import Mapping
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_poly
from numpy.typing import NDArray

from zgrade.equivalence.engine.limits import Refusal, TooLarge, Undefined
from zgrade.errors import InputError
from zgrade.notation.numeric import evaluate, evaluate_number
from zgrade.notation.tree import Name, Negation, Node, Number, Power, Product, Quotient, Sum
from zgrade.notation.walk import names_in

Floats = NDArray[np.float64]

MOST_DEGREE = 30
_MOST_BITS = 20_000
_LARGEST = 1e30  # so that products of coefficients stay finite
_BINARY_EXPONENTS = range(-400, 100)
_NOISE = 1e-9
_ZERO, _ONE = fmpq_poly(), fmpq_poly([1])
_NO_RATIO = "Give a ratio of polynomials in z, with numbers as its coefficients."


class Ratio(NamedTuple):
    """In lowest terms, over a monic denominator. Conjugate factors pass through `imaginary`."""

    top: fmpq_poly
    bottom: fmpq_poly = _ONE
    imaginary: fmpq_poly = _ZERO


def ratio_of(tree: Node, values: Mapping[str, Fraction] | None = None) -> Ratio:
    """Raises Refusal."""
    ratio = _ratio(tree, values or {})
    if max(ratio.top.degree(), ratio.bottom.degree()) > MOST_DEGREE:
        raise _too_large()
    if np.abs(floats(ratio.imaginary)).max() > _NOISE * np.abs(floats(ratio.top)).max():
        raise Refusal("Its coefficients must be real.")
    return ratio


def floats(polynomial: fmpq_poly) -> Floats:
    """In descending powers."""
    exact = [(int(x.p), int(x.q)) for x in polynomial.coeffs()[::-1]] or [(0, 1)]
    if any(p.bit_length() - q.bit_length() not in _BINARY_EXPONENTS for p, q in exact):
        raise TooLarge("A number in it is too large or too small to work with.")
    return np.array([p / q for p, q in exact])


def matrix_of(tree: Node) -> Floats:
    """A number is a matrix of one entry. Raises Refusal."""
    try:
        value = np.atleast_2d(np.array(evaluate(tree), complex))
    except ArithmeticError:
        raise Undefined from None
    except InputError:
        raise Refusal("Give numbers, with no letters in them.") from None
    if not (value.size and np.abs(value).max() < _LARGEST):
        raise TooLarge("A number in it is too large to work with.")
    if np.abs(value.imag).max() > _NOISE * np.abs(value).max():
        raise Refusal("Its numbers must be real.")
    return value.real


def without_root(polynomial: Floats, root: complex, slack: float) -> Floats | None:
    """The quotient, if moving each coefficient by the share `slack` could make this a root."""
    reach = slack * np.polyval(np.abs(polynomial), abs(root))
    if len(polynomial) < 2 or abs(np.polyval(polynomial, root)) > reach:
        return None
    return np.asarray(np.polydiv(polynomial, np.array([1, -root]))[0])


def _ratio(node: Node, values: Mapping[str, Fraction]) -> Ratio:
    match node:
        case Name("z"):
            return Ratio(fmpq_poly([0, 1]))
        case Name(name) if name in values:
            return Ratio(_constant(values[name]))
        case Number(value):
            return Ratio(_constant(value))
        case Negation(operand):
            return _times(Ratio(-_ONE), _ratio(operand, values))
        case Sum(terms):
            return reduce(_plus, (_ratio(term, values) for term in terms))
        case Product(factors):
            return reduce(_times, (_ratio(factor, values) for factor in factors))
        case Quotient(numerator, denominator):
            return _times(_ratio(numerator, values), _inverse(_ratio(denominator, values)))
        case Power(base, exponent) if names_in(base):
            return _power(_ratio(base, values), _number(exponent))
    number = _number(node)
    return Ratio(_constant(Fraction(number.real)), _ONE, _constant(Fraction(number.imag)))


def _number(node: Node) -> complex:
    try:
        value = evaluate_number(node)
    except ArithmeticError:
        raise Undefined from None
    except InputError:
        raise Refusal(_NO_RATIO) from None
    if not np.isfinite(value):
        raise Undefined
    return value


def _constant(value: Fraction) -> fmpq_poly:
    return fmpq_poly([fmpq(value.numerator, value.denominator)])


def _plus(a: Ratio, b: Ratio) -> Ratio:
    top = a.top * b.bottom + b.top * a.bottom
    return _lowest(top, a.bottom * b.bottom, a.imaginary * b.bottom + b.imaginary * a.bottom)


def _times(a: Ratio, b: Ratio) -> Ratio:
    top = a.top * b.top - a.imaginary * b.imaginary
    return _lowest(top, a.bottom * b.bottom, a.top * b.imaginary + a.imaginary * b.top)


def _inverse(a: Ratio) -> Ratio:
    if a.imaginary != 0:
        return _lowest(a.bottom * a.top, a.top**2 + a.imaginary**2, -a.bottom * a.imaginary)
    if a.top == 0:
        raise Undefined
    return _lowest(a.bottom, a.top, _ZERO)


def _power(base: Ratio, exponent: complex) -> Ratio:
    if exponent.imag or not exponent.real.is_integer():
        raise Refusal(_NO_RATIO)
    if abs(exponent) > MOST_DEGREE:
        raise _too_large()
    factor = base if exponent.real >= 0 else _inverse(base)
    count = int(abs(exponent))
    if factor.imaginary == 0:
        return _lowest(factor.top**count, factor.bottom**count, _ZERO)
    return reduce(_times, [factor] * count, Ratio(_ONE))


def _lowest(top: fmpq_poly, bottom: fmpq_poly, imaginary: fmpq_poly) -> Ratio:
    for each in (top, bottom, imaginary):
        bits = each.numer().height_bits() + each.denom().bit_length()
        if each.degree() > 3 * MOST_DEGREE or bits > _MOST_BITS:
            raise _too_large()
    common = bottom.gcd(top).gcd(imaginary) * bottom[bottom.degree()]
    return Ratio(top // common, bottom // common, imaginary // common)


def _too_large() -> TooLarge:
    return TooLarge(f"It is too involved: the limit on its order is {MOST_DEGREE}.")
