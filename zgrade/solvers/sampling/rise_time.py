"""The rise time of a plant, by either of the usual definitions."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.partial_fractions import Expansion, expand
from zgrade.solvers.algebra.precise import FLOAT_DIGITS, sign_of, value_of
from zgrade.solvers.algebra.scalars import square_root, tidy
from zgrade.solvers.algebra.symbols import ONE, ZERO, s
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of
from zgrade.solvers.working.decimals import brief, equals
from zgrade.solvers.working.inversion_steps import laplace_steps
from zgrade.solvers.working.printer import Printer

DEFINITIONS = {
    "slope": (
        "The rise time $T_{r}$ is the final value of the step response divided by its steepest "
        "slope."
    ),
    "10-90": (
        "The rise time $T_{r}$ is the time that the step response takes from first reaching 10% to "
        "first reaching 90% of its final value."
    ),
}
_WIDEST_SPREAD = 1e6  # of the poles' magnitudes and real parts
_POINTS_PER_OCTAVE = 400
_ZOOMS, _ZOOM_POINTS = 10, 65

Times = NDArray[np.float64]
Curve = Callable[[Times], Times]


@dataclass(frozen=True, slots=True)
class Rise:
    time: sp.Expr
    angle: sp.Expr | None = None  # phi, in the formula of a second-order plant
    found: tuple[
        float, ...
    ] = ()  # by a search: the steepest instant and slope, or the two instants


def standard_plant(speed: sp.Expr, damping: sp.Expr) -> TransferFunction:
    return ratio_of(speed**2 / (s**2 + 2 * damping * speed * s + speed**2), s)


def second_order(plant: TransferFunction) -> tuple[sp.Expr, sp.Expr] | None:
    """The natural frequency and the damping ratio, if it has such."""
    if plant.order != 2 or sign_of(plant.denominator[2]) <= 0:
        return None
    speed = square_root(plant.denominator[2])
    return speed, tidy(plant.denominator[1] / (2 * speed))


def rise_of(plant: TransferFunction, definition: str) -> Rise:
    if plant.relative_degree <= 0:
        raise Unworkable("its step response jumps, so it has no rise time; use rule=frequency")
    if plant.numerator[-1] == 0 or any(sign_of(pole.value) >= 0 for pole in plant.poles):
        raise Unworkable(
            "its step response settles at no final value other than 0, so it has no rise time; "
            "use rule=frequency"
        )
    if plant.order == 1:
        factor = ONE if definition == "slope" else sp.log(9, evaluate=False)
        return Rise(tidy(1 / plant.denominator[1]) * factor)
    if (pair := second_order(plant)) and len(plant.numerator) == 1 and definition == "slope":
        (speed, damping), over = pair, _is_overdamped(plant)
        if damping == 1:
            return Rise(sp.E / speed, ZERO)
        angle = (sp.acosh if over else sp.acos)(damping)
        exponent = angle * tidy(damping / sp.sqrt(tidy((damping**2 - 1) * (1 if over else -1))))
        return Rise(sp.exp(exponent) / speed, angle)
    if plant.symbols:
        raise Unworkable("its rise time has no formula and is found numerically, so give numbers")
    final, times = plant.at(ZERO), _times(plant)
    if definition == "slope":
        instant, slope = _highest(_curve(expand(plant), final), times)
        return Rise(_number(1 / slope), found=(instant, slope * float(value_of(final))))
    start, end = (_reaching(_curve(expand(plant.shifted(-1)), final), x, times) for x in (0.1, 0.9))
    return Rise(_number(end - start), found=(end, start))


def _is_overdamped(plant: TransferFunction) -> bool:
    """With symbols, only if the denominator factors, or the damping ratio is a number."""
    _, b, c = plant.denominator
    return len(plant.factors) == 2 or (tidy(b**2 / c).is_number and sign_of(b**2 - 4 * c) > 0)


def rise_steps(
    plant: TransferFunction, definition: str, rise: Rise, show: Printer
) -> Iterator[Step]:
    lines, by_slope = [], definition == "slope"
    if rise.found:
        yield from laplace_steps(expand(plant.shifted(-1)), show, r"\frac{G(s)}{s}", "y(t)")
        final, first, second = (brief(x, show) for x in (plant.at(ZERO), *map(_number, rise.found)))
        text = f"The final value is ${final}$. " + (
            rf"A numerical search finds the steepest slope at $t \approx {rise.found[0]:.4g}$."
            if by_slope
            else "Solve numerically for the instants at which $y(t)$ reaches 90% and 10% of it."
        )
        middle = rf"\frac{{{final}}}{{{second}}}" if by_slope else f"{first} - {second}"
        ending = rf"\approx {middle} \approx {show.rounded.latex(rise.time)}"
    elif rise.angle is None:
        text = (
            r"The step response is proportional to $1 - e^{-t/\tau}$, with the time constant "
            rf"$\tau {equals(tidy(1 / plant.denominator[1]), show)}$. "
        ) + (
            r"It is steepest at the start, where the slope is $1/\tau$ of the final value."
            if by_slope
            else r"It reaches 10% at $t = \tau \ln \tfrac{10}{9}$ and 90% at $t = \tau \ln 10$."
        )
        ending = (r"= \tau " if by_slope else r"= \tau \ln 9 ") + equals(rise.time, show)
    else:
        text = "The step response is steepest where its second derivative is first zero,"
        h, growth = "h" if _is_overdamped(plant) else "", "e"
        if rise.angle == 0:
            text += r" which for $\zeta = 1$ is at $t = 1/\omega_{0}$."
        else:
            lines = [rf"\varphi {equals(rise.angle, show, 14)}"]
            growth = rf"e^{{\varphi/\tan{h} \varphi}}"
            text += (
                rf" at $\omega_{{0}} t = \varphi/\sin{h} \varphi$ with $\cos{h} \varphi = \zeta$."
                rf" The slope there is $\omega_{{0}} e^{{-\varphi/\tan{h} \varphi}}$ times the"
                " final value."
            )
            text += "" if rise.angle.is_number or h else r" We assume that $0 < \zeta < 1$."
        ending = rf"= \frac{{{growth}}}{{\omega_{{0}}}} {equals(rise.time, show, 12)}"
    yield Step(text, (*lines, f"T_{{r}} {ending}"), reaches=("rise_time",))


def _number(value: float) -> sp.Expr:
    return sp.Float(f"{value:.13g}", FLOAT_DIGITS)


def _times(plant: TransferFunction) -> Times:
    poles = [complex(value_of(pole.value)) for pole in plant.poles]
    fastest, slowest = max(map(abs, poles)), min(-pole.real for pole in poles)
    if fastest > _WIDEST_SPREAD * slowest:
        raise Unworkable(f"its time scales differ by more than the limit of {_WIDEST_SPREAD:g}")
    first, last = 0.01 / fastest, 10 * (2 + plant.order) / slowest
    count = round(_POINTS_PER_OCTAVE * math.log2(last / first))
    return np.concatenate([[0.0], np.geomspace(first, last, count)])


def _curve(expansion: Expansion, final: sp.Expr) -> Curve:
    """The function of time with these partial fractions, as a share of the final value."""
    rows = [
        (
            complex(value_of(term.residue / final)) * (1 + term.pole.paired),
            complex(value_of(term.pole.value)),
            term.power - 1,
        )
        for term in expansion.terms
    ]

    def values(times: Times) -> Times:
        terms = [c * times**m / math.factorial(m) * np.exp(p * times) for c, p, m in rows]
        return np.asarray(np.sum(terms, axis=0).real)

    return values


def _highest(curve: Curve, times: Times) -> tuple[float, float]:
    for _ in range(_ZOOMS // 2):
        at = int(np.argmax(curve(times)))
        best = times[at : at + 1]
        times = np.linspace(times[max(at - 1, 0)], times[min(at + 1, len(times) - 1)], _ZOOM_POINTS)
    return float(best[0]), float(curve(best)[0])


def _reaching(curve: Curve, level: float, times: Times) -> float:
    for _ in range(_ZOOMS):
        at = max(int(np.argmax(curve(times) >= level)), 1)
        times = np.linspace(times[at - 1], times[at], _ZOOM_POINTS)
    return float(times[0])
