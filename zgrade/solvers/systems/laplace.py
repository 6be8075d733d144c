"""The Laplace transform of a function of time."""

import math
from dataclasses import dataclass

import sympy as sp

from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.polynomials import polynomial, product_of, scaled
from zgrade.solvers.algebra.scalars import real_and_imaginary, tidy
from zgrade.solvers.algebra.sequences import signal_of
from zgrade.solvers.algebra.signals import Mode, Signal, signal
from zgrade.solvers.algebra.symbols import ONE, ZERO, impulse, k, s, t, unit_step
from zgrade.solvers.systems.transfer_function import TransferFunction, parallel

_TICK, _CONSTANT = sp.Symbol("_tick"), sp.Symbol("_k")
_NOT_IN_TABLE = (
    "it must be made of powers of t, exponentials, sines and cosines that start at t = 0, "
    "and of an impulse delta(t)"
)


@dataclass(frozen=True, slots=True)
class Drive:
    """A function of time, and an impulse at t = 0."""

    function: Signal
    weight: sp.Expr

    @property
    def transform(self) -> TransferFunction:
        rows = map(_mode_transform, self.function.modes)
        return parallel(TransferFunction.polynomial(polynomial([self.weight]), s), *rows)


def drive_of(expression: sp.Expr) -> Drive:
    started = expression.xreplace({unit_step(t): ONE})
    smooth = started.xreplace({impulse(t): ZERO})
    weight = started.coeff(impulse(t))
    leftover = sp.expand_mul(started - smooth - weight * impulse(t))
    if leftover != 0 or smooth.has(unit_step, impulse) or weight.has(t):
        raise Unworkable(_NOT_IN_TABLE)
    try:
        # Sampled with a symbolic period, the function has the same modes as a sequence.
        samples = signal_of(smooth.xreplace({t: k * _TICK, k: _CONSTANT}))
    except Unworkable as error:
        raise (error if "limit" in str(error) else Unworkable(_NOT_IN_TABLE)) from None
    return Drive(signal(map(_unsampled, samples.modes), t), tidy(weight))


def undelayed(expression: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """f(t) and tau, for an expression f(t - tau) u(t - tau)."""
    starts = {tidy(t - step.args[0]) for step in expression.atoms(unit_step)}
    if starts <= {ZERO}:
        return expression, ZERO
    start = starts.pop()
    if starts or start.has(t) or expression.xreplace({unit_step(t - start): ZERO}) != 0:
        raise Unworkable("one step u(t - tau) must multiply the whole of it")
    return expression.xreplace({unit_step(t - start): ONE}).xreplace({t: t + start}), start


def _unsampled(mode: Mode) -> Mode:
    rate = sp.expand_log(sp.log(mode.envelope), force=True)
    parts = (mode.coefficient, rate, mode.frequency)
    size, rate, frequency = (tidy(part.xreplace({_TICK: ONE, _CONSTANT: k})) for part in parts)
    if rate.has(sp.zoo):
        raise Unworkable(_NOT_IN_TABLE)
    return Mode(size, rate, mode.power, frequency, mode.sine)


def _mode_transform(mode: Mode) -> TransferFunction:
    rate, frequency, count = mode.envelope, mode.frequency, mode.power + 1
    size = tidy(mode.coefficient * math.factorial(mode.power))
    if frequency == 0:
        return TransferFunction(s, (size,), (((ONE, tidy(-rate)), count),))
    turned = product_of([(ONE, tidy(sp.I * frequency - rate))] * count)
    top = polynomial(real_and_imaginary(c)[mode.sine] for c in turned)
    factor = (ONE, tidy(-2 * rate), tidy(rate**2 + frequency**2))
    return TransferFunction(s, scaled(top, size), ((factor, count),))
