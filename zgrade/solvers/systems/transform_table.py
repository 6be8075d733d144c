"""The transform table, in both directions: z and k, s and t, and t sampled."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, lru_cache
from itertools import dropwhile

import sympy as sp

from zgrade.solvers.algebra.limits import (
    LEAST_POLE_TIMES_PERIOD,
    MOST_POLES,
    Impossible,
    Unworkable,
)
from zgrade.solvers.algebra.partial_fractions import Expansion, Term
from zgrade.solvers.algebra.polynomials import Polynomial, degree, padded, polynomial, product_of
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.ring import exponential
from zgrade.solvers.algebra.scalars import inert_power, real_and_imaginary, sum_of_products, tidy
from zgrade.solvers.algebra.signals import Mode, Signal, moved, signal
from zgrade.solvers.algebra.symbols import ONE, ZERO, k, t, z
from zgrade.solvers.algebra.waves import cosine_and_sine
from zgrade.solvers.systems.transfer_function import TransferFunction, sum_of_ratios


def inverse_sequence(expansion: Expansion) -> Signal:
    """x[k], from the expansion of X(z)/z."""
    if expansion.quotient:
        raise Impossible("it is not causal")
    return sequence_of(expansion.terms)


def time_function(expansion: Expansion) -> Signal:
    """f(t), from the expansion of F(s)."""
    if expansion.quotient:
        raise Impossible("it is not strictly proper, so its function of time has an impulse")
    return time_function_of(expansion.terms)


def sequence_of(terms: Iterable[Term]) -> Signal:
    """The inverse transform of z times these partial fractions."""
    return signal((mode for term in terms if term.residue != 0 for mode in _in_k(term)), k)


def time_function_of(terms: Iterable[Term]) -> Signal:
    """The inverse Laplace transform of partial fractions in s."""
    return signal((mode for term in terms if term.residue != 0 for mode in _in_t(term)), t)


def sampled(function: Signal, period: sp.Expr, offset: sp.Expr = ZERO) -> Signal:
    """The sequence f(k period + offset), for an offset that is not negative."""
    modes: list[Mode] = []
    for mode in function.modes:
        rate, frequency = mode.envelope, mode.frequency
        size = abs(value_of(period)) * max(abs(value_of(rate)), abs(value_of(frequency)))
        if 0 < size < LEAST_POLE_TIMES_PERIOD:
            raise Unworkable(
                f"a pole times the period is below the limit of {LEAST_POLE_TIMES_PERIOD}"
            )
        base, gain = (exponential(sp.expand_mul(rate * time)) for time in (period, offset))
        coefficient = mode.coefficient * period**mode.power
        each = Mode(coefficient, base, mode.power, tidy(frequency * period), mode.sine)
        modes += moved(each, offset / period, gain, tidy(frequency * offset))
    return signal(modes)


def z_transform(sequence: Signal, approximate: bool = False) -> TransferFunction:
    """With `approximate`, a numeric sequence gets decimals for its coefficients."""
    poles: dict[tuple[sp.Expr, sp.Expr], int] = {}
    for mode in sequence.modes:
        place, count = (
            (mode.envelope, mode.frequency),
            (mode.power + 1) * (1 + (mode.frequency != 0)),
        )
        poles[place] = max(poles.get(place, 0), count if mode.envelope != 0 else 0)
    if sum(poles.values()) > MOST_POLES + 1:
        raise Unworkable(f"its transform has more poles than the limit of {MOST_POLES}")
    rows = [mode_transform(mode) for mode in sequence.modes]
    return sum_of_ratios([row.in_decimals() for row in rows] if approximate else rows, z)


@lru_cache(maxsize=256)
def mode_transform(mode: Mode) -> TransferFunction:
    """One row of the table."""
    if mode.envelope == 0:
        return TransferFunction(z, (mode.coefficient,), ()).shifted(-mode.delay)
    top, factor = _unit_transform(mode)
    top = padded(top, degree(factor) * (mode.power + 1) + 1)

    def stretched(coefficients: Polynomial, gain: sp.Expr) -> Polynomial:
        """Multiplying by r^k puts z/r for z."""
        rows = ((gain, c, inert_power(mode.envelope, i)) for i, c in enumerate(coefficients))
        return tuple(dropwhile(lambda c: c == 0, (sum_of_products([row]) for row in rows)))

    below = ((stretched(factor, ONE), mode.power + 1),)
    return TransferFunction(z, stretched(top, mode.coefficient), below).shifted(-mode.delay)


def _in_k(term: Term) -> list[Mode]:
    """z/(z - p)^(m + 1) is binomial(k, m) p^(k - m)."""
    pole, order = term.pole, term.power - 1
    if pole.value == 0:
        return [Mode(term.residue, ZERO, delay=order)]
    size = term.residue
    if order:
        size = sum_of_products([(size, inert_power(pole.value, -order))], sp.factorial(order))
    envelope, frequency = pole.polar if pole.paired else (pole.value, ZERO)
    return [
        mode
        for power, count in enumerate(_falling_factorial(order))
        for mode in _real_modes(Mode(size * count, envelope, power, frequency))
    ]


def _in_t(term: Term) -> list[Mode]:
    """1/(s - p)^(m + 1) is t^m exp(p t)/m!."""
    pole, order = term.pole, term.power - 1
    rate, frequency = pole.parts if pole.paired else (pole.value, ZERO)
    return _real_modes(Mode(term.residue / math.factorial(order), rate, order, frequency))


def _real_modes(mode: Mode) -> list[Mode]:
    """c exp(j x) and its conjugate make 2 Re(c) cos(x) - 2 Im(c) sin(x)."""
    if mode.frequency == 0:
        return [mode]
    real, imaginary = real_and_imaginary(tidy(mode.coefficient))
    return [
        replace(mode, coefficient=2 * real),
        replace(mode, coefficient=-2 * imaginary, sine=True),
    ]


@cache
def _falling_factorial(order: int) -> tuple[int, ...]:
    """k (k - 1) ... (k - order + 1) in ascending powers of k."""
    if order == 0:
        return (1,)
    lower = _falling_factorial(order - 1)
    return tuple(a - (order - 1) * b for a, b in zip((0, *lower), (*lower, 0), strict=True))


def _eulerian(power: int) -> list[int]:
    """The transform of k^power is this polynomial times z/(z - 1)^(power + 1)."""
    return [
        sum((-1) ** i * math.comb(power + 1, i) * (m + 1 - i) ** power for i in range(m + 1))
        for m in range(max(power, 1))
    ]


def _unit_transform(mode: Mode) -> tuple[Polynomial, Polynomial]:
    """The numerator, and the repeated factor below, with coefficient and envelope 1."""
    counts = [sp.Integer(count) for count in _eulerian(mode.power)]
    if mode.frequency == 0:
        return (*counts, ZERO), (ONE, -ONE)
    cosine, sine = cosine_and_sine(mode.frequency)
    factor = (ONE, -2 * cosine, ONE)
    if mode.power == 0:
        return (sine, ZERO) if mode.sine else (ONE, -cosine, ZERO), factor
    turned = (count * (cosine + sp.I * sine) ** (i + 1) for i, count in enumerate(counts))
    mirrored = [(ONE, -cosine + sp.I * sine)] * (mode.power + 1)
    top = product_of([polynomial([*turned, ZERO]), *mirrored])
    return tuple(real_and_imaginary(c)[mode.sine] for c in top), factor
