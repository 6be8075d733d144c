"""Time delays: taking one out of a transfer function, and splitting it into samples."""

from dataclasses import dataclass

import sympy as sp

from zgrade.solvers.algebra.factors import coefficients_of
from zgrade.solvers.algebra.limits import MOST_DELAY, Unworkable
from zgrade.solvers.algebra.precise import is_real, is_zero, mp, sign_of, value_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ONE, ZERO, s, z


@dataclass(frozen=True, slots=True)
class Delay:
    """(whole + fraction) periods, with the fraction from 0 up to, but not including, 1."""

    period: sp.Expr
    whole: int = 0
    fraction: sp.Expr = ZERO
    name: str = r"\tau"  # LaTeX

    @property
    def time(self) -> sp.Expr:
        return tidy((self.whole + self.fraction) * self.period)

    @property
    def late(self) -> int:
        """The first sample at or after the end of the delay."""
        return self.whole + (self.fraction != 0)

    @property
    def offset(self) -> sp.Expr:
        """The time from the end of the delay to that sample."""
        return tidy((self.late - self.whole - self.fraction) * self.period)


def split_delay(time: sp.Expr, period: sp.Expr) -> Delay:
    """A part with symbols in it is taken to be less than one period."""
    samples = tidy(time / period)
    known, rest = sp.expand_mul(samples).as_independent(*samples.free_symbols, as_Add=True)
    whole = int(known.p // known.q if known.is_Rational else mp.floor(value_of(known)))
    if rest != 0 and known == whole and sign_of(rest) < 0:
        whole -= 1
    if whole < 0:
        raise Unworkable("the delay must not be negative")
    if whole + (samples != whole) > MOST_DELAY:
        raise Unworkable(f"the delay is longer than the limit of {MOST_DELAY} samples")
    return Delay(period, whole, tidy(samples - whole))


def without_delay(function: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The rest and the time tau of a function with a factor exp(-tau s)."""
    if not any(power.has(s) for power in function.atoms(sp.exp)):
        return function, ZERO
    if isinstance(function, sp.exp):
        *slopes, constant = coefficients_of(function.args[0], s)
        if len(slopes) != 1 or not is_real(slopes[0]):
            raise Unworkable("an exponential in it must be a delay, such as exp(-0.5*s)")
        return sp.exp(constant), -slopes[0]
    rests, times = zip(*map(without_delay, function.args), strict=True)
    if function.is_Mul:
        return sp.Mul(*rests), sp.Add(*times)
    if function.is_Pow and function.exp.is_Integer:
        return rests[0] ** function.exp, times[0] * function.exp
    if function.is_Add and all(is_zero(time - times[0]) for time in times):
        return sp.Add(*rests), times[0]
    raise Unworkable(
        "one delay must multiply the whole of it, apart from whole periods as in a hold's "
        "(1 - exp(-T*s))/s"
    )


def without_shifts(function: sp.Expr, period: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The rest, and in z its factors that are sums of whole delays, as 1 - exp(-T s) is."""
    if not any(power.has(s) for power in function.atoms(sp.exp)):
        return function, ONE
    factors = sp.Mul.make_args(sp.factor_terms(function) if function.is_Add else function)
    shifts = [_as_shifts(factor, period) for factor in factors]
    rest = (factor for factor, shift in zip(factors, shifts, strict=True) if shift is None)
    return sp.Mul(*rest), sp.Mul(*(shift for shift in shifts if shift is not None))


def _as_shifts(factor: sp.Expr, period: sp.Expr) -> sp.Expr | None:
    base, power = factor.as_base_exp()
    if not (base.is_Add and base.has(s) and power.is_Integer and power > 0):
        return None
    terms = []
    for term in base.args:
        size, time = without_delay(term)
        if size.has(s) or (delay := split_delay(time, period)).fraction != 0:
            return None
        terms.append(size / z**delay.whole)
    return sp.Add(*terms) ** power
