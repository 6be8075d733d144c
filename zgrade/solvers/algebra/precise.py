"""High-precision values of exact expressions, to decide signs and to print decimals."""

import zlib
from fractions import Fraction
from functools import lru_cache
from typing import Any

import mpmath
import sympy as sp

from zgrade.solvers.algebra.limits import Unworkable

FLOAT_DIGITS = 100  # of a number with no usable closed form

mp = mpmath.mp.clone()
mp.dps = 130

Precise = Any  # an mpmath number

_EXACT_NOISE, _FLOAT_NOISE = mp.mpf("1e-115"), mp.mpf("1e-75")
_LARGEST_ARGUMENT = 10**9
_LARGEST_SQUARE = 2000  # numerator times denominator
_CONSTANTS = {sp.pi: +mp.pi, sp.E: +mp.e, sp.I: mp.mpc(0, 1)}


def value_of(expression: sp.Expr) -> Precise:
    """The value, with each symbol at a fixed point between 0 and 1. Cancellation gives 0."""
    if expression.is_Rational:
        return mp.mpf(expression.p) / expression.q
    noise = _FLOAT_NOISE if expression.has(sp.Float) else _EXACT_NOISE
    try:
        return _value(expression, noise)
    except ZeroDivisionError:
        raise Unworkable("it divides by zero") from None


def is_zero(expression: sp.Expr) -> bool:
    """Whether it is zero for all values of its symbols, hidden identities included."""
    return bool(expression == 0 or (not expression.is_Rational and value_of(expression) == 0))


def agree(first: sp.Expr, second: sp.Expr) -> bool:
    """Whether two routes to a value give the same, allowing for the digits that Floats lose."""
    a, b = value_of(first), value_of(second)
    return bool(abs(a - b) <= 1e-30 * max(abs(a), abs(b), 1e-20))


def is_real(expression: sp.Expr) -> bool:
    return bool(expression.is_Rational or value_of(expression).imag == 0)


def sign_of(expression: sp.Expr) -> int:
    """The sign of the real part, with symbols taken as small positive numbers."""
    return int(mp.sign(value_of(expression).real))


def as_float(value: Precise) -> sp.Expr:
    """A computed number as SymPy Floats, unless it is plainly a short fraction or its root."""
    # SymPy subtracts Floats by itself, so noise may arrive with nothing to be compared with.
    noise = _FLOAT_NOISE * max(abs(value), 1)
    real, imaginary = (_recognised(p if abs(p) > noise else 0) for p in (value.real, value.imag))
    return real + imaginary * sp.I if imaginary else real


def as_fraction(value: Precise) -> sp.Rational | None:
    """The short fraction that a real number equals to sixty digits, if there is one."""
    if not 1e-6 < abs(value) < 1e6:
        return None if value else sp.S.Zero
    near = Fraction(float(value)).limit_denominator(10**6)
    exact = abs(value * near.denominator - near.numerator) < 1e-60
    return sp.Rational(near.numerator, near.denominator) if exact else None


def _recognised(value: Precise) -> sp.Expr:
    if (fraction := as_fraction(value)) is not None:
        return fraction
    if (square := as_fraction(value**2)) is not None and square.p * square.q <= _LARGEST_SQUARE:
        return int(mp.sign(value)) * sp.sqrt(square)
    return sp.Float(value, FLOAT_DIGITS)


@lru_cache(maxsize=4096)
def _value(expression: sp.Expr, noise: Precise) -> Precise:
    if expression.is_Rational:
        return mp.mpf(expression.p) / expression.q
    if expression.is_Float:
        return mp.mpf(expression._mpf_)
    if expression.is_Symbol:
        return mp.mpf(zlib.crc32(expression.name.encode()) % 60013 + 20011) / 100003
    if expression in _CONSTANTS:
        return _CONSTANTS[expression]
    parts = [_value(argument, noise) for argument in expression.args]
    if expression.is_Add:
        return _without_noise(mp.fsum(parts), noise * max(map(abs, parts)))
    if expression.is_Mul:
        product = mp.fprod(parts)
        return _without_noise(product, noise * abs(product))
    return _function_value(expression, parts, noise)


def _function_value(expression: sp.Expr, parts: list[Precise], noise: Precise) -> Precise:
    name = {"Pow": "power", "Abs": "fabs"}.get(type(expression).__name__, type(expression).__name__)
    if not parts or not hasattr(mp, name):
        raise Unworkable("a part of it has no finite value")
    if name == "exp" and parts[0].real < -_LARGEST_ARGUMENT:
        return mp.exp(-_LARGEST_ARGUMENT)  # as good as gone, and still not zero
    if name in ("exp", "power", "sinh", "cosh", "factorial") and abs(parts[-1]) > _LARGEST_ARGUMENT:
        raise Unworkable(f"an exponent is past the limit of {_LARGEST_ARGUMENT}")
    value = getattr(mp, name)(*parts)
    if not mp.isfinite(value):
        raise Unworkable("a part of it has no finite value")
    return _without_noise(value, noise * abs(parts[0] if name in ("sin", "cos") else value))


def _without_noise(value: Precise, noise: Precise) -> Precise:
    real = value.real if abs(value.real) > noise else mp.zero
    return mp.mpc(real, value.imag) if abs(value.imag) > noise else real
