"""Recognising a formula in k as a sum of the modes in the transform table."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

import sympy as sp

from zgrade.solvers.algebra.factors import coefficients_of
from zgrade.solvers.algebra.limits import MOST_DELAY, MOST_POLES, Unworkable
from zgrade.solvers.algebra.signals import Mode, Signal, moved, signal
from zgrade.solvers.algebra.symbols import ONE, ZERO, impulse, k, unit_step

_MOST_MODES = 2 * MOST_DELAY
_NOT_IN_TABLE = (
    "it is not a sum of powers of k, exponentials, sinusoids, steps and impulses, "
    "so its transform is not a ratio of polynomials"
)


def signal_of(expression: sp.Expr) -> Signal:
    """The sequence for k >= 0."""
    modes: list[Mode] = []
    for mode in _gated(expression):
        late = sp.Integer(mode.delay if mode.envelope != 0 else 0)
        modes += moved(mode, late, mode.envelope**late, mode.frequency * late)
    return signal(modes)


def _gated(expression: sp.Expr) -> list[Mode]:
    """Modes whose delay only switches them on: their formula is in k, not in k - delay."""
    if not expression.has(k, unit_step, impulse):
        return [Mode(expression, ONE)]
    if expression == k:
        return [Mode(ONE, ONE, power=1)]
    if expression.is_Add:
        return [mode for term in expression.args for mode in _gated(term)]
    if expression.is_Mul:
        return reduce(_product, map(_gated, expression.args))
    if expression.is_Pow or isinstance(expression, sp.exp):
        return _power(*expression.as_base_exp())
    if isinstance(expression, sp.binomial) and expression.args[1] in range(MOST_POLES):
        top, count = expression.args
        return _gated(sp.Mul(*((top - i) / (i + 1) for i in range(count))))
    if isinstance(expression, sp.sinh | sp.cosh):
        return _gated(expression.rewrite(sp.exp))
    return _function(expression)


def _linear(argument: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Slope and intercept."""
    try:
        coefficients = (ZERO, ZERO, *coefficients_of(argument, k))
    except Unworkable:
        raise Unworkable(_NOT_IN_TABLE) from None
    if len(coefficients) > 4:
        raise Unworkable(_NOT_IN_TABLE)
    return coefficients[-2], coefficients[-1]


def _power(base: sp.Expr, exponent: sp.Expr) -> list[Mode]:
    if exponent.is_Integer and 0 < exponent < MOST_POLES:
        return reduce(_product, [_gated(base)] * int(exponent))
    if base.is_Pow and not base.base.has(k):
        return _power(base.base, base.exp * exponent)
    if base.has(k):
        raise Unworkable(_NOT_IN_TABLE)
    slope, intercept = _linear(exponent)
    if base == 0 and (slope, intercept) != (1, 0):
        raise Unworkable("write an impulse as delta(k), not as a power of 0")
    return [Mode(base**intercept, base**slope)]


def _function(call: sp.Expr) -> list[Mode]:
    if not isinstance(call, sp.sin | sp.cos) and call.func not in (unit_step, impulse):
        raise Unworkable(_NOT_IN_TABLE)
    slope, start = _linear(call.args[0])
    if isinstance(call, sp.sin | sp.cos):
        wave = Mode(ONE, ONE, frequency=slope, sine=isinstance(call, sp.sin))
        return moved(wave, ZERO, ONE, start)
    edge = -start / slope if slope != 0 else None
    if edge is None or not edge.is_Rational or abs(edge) > MOST_DELAY:
        raise Unworkable(f"a step or an impulse must come at a fixed k of at most {MOST_DELAY}")
    if call.func == impulse:
        return [Mode(ONE, ZERO, delay=int(edge))] if edge.is_Integer and edge >= 0 else []
    if slope.could_extract_minus_sign():
        return [Mode(ONE, ONE), Mode(-ONE, ONE, delay=max(int(sp.floor(edge)) + 1, 0))]
    return [Mode(ONE, ONE, delay=max(int(sp.ceiling(edge)), 0))]


def _product(first: list[Mode], second: list[Mode]) -> list[Mode]:
    if len(first) * len(second) > _MOST_MODES:
        raise Unworkable(f"multiplied out, it has more terms than the limit of {_MOST_MODES}")
    modes = signal(mode for a in first for b in second for mode in _times(a, b)).modes
    if any(mode.power >= MOST_POLES for mode in modes):
        raise Unworkable(f"a power of k is past the limit of {MOST_POLES - 1}")
    return list(modes)


def _times(a: Mode, b: Mode) -> Iterator[Mode]:
    if b.envelope == 0:
        a, b = b, a
    if a.envelope == 0:
        yield replace(a, coefficient=a.coefficient * _sample(b, a.delay))
        return
    joint = Mode(a.coefficient * b.coefficient, a.envelope * b.envelope, a.power + b.power)
    joint = replace(joint, sine=a.sine != b.sine, delay=max(a.delay, b.delay))
    # Products of sinusoids become sums, at the sum and the difference of the frequencies.
    signs = (-1 if a.sine and b.sine else 1, -1 if b.sine and not a.sine else 1)
    for sign, frequency in zip(
        signs, (a.frequency + b.frequency, a.frequency - b.frequency), strict=True
    ):
        yield replace(joint, coefficient=joint.coefficient * sign / 2, frequency=frequency)


def _sample(mode: Mode, instant: int) -> sp.Expr:
    if mode.envelope == 0 or instant < mode.delay:
        return mode.coefficient if instant == mode.delay else ZERO
    return Signal(k, (replace(mode, delay=0),)).at(instant)
