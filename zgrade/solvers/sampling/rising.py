"""The rise time of a plant, by either of the usual definitions."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.partial_fractions import Expansion, expand
from zgrade.solvers.algebra.precise import FLOAT_DIGITS, sign_of, value_of
from zgrade.solvers.algebra.scalars import square_root, tidy
from zgrade.solvers.algebra.symbols import ZERO
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.decimals import brief, equals
from zgrade.solvers.working.inversion_steps import laplace_steps
from zgrade.solvers.working.printing import Printer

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
    steps: tuple[Step, ...]


def second_order(plant: TransferFunction) -> tuple[sp.Expr, sp.Expr] | None:
    """The natural frequency and the damping ratio, if it has such."""
    if plant.order != 2 or sign_of(plant.denominator[2]) <= 0:
        return None
    speed = square_root(plant.denominator[2])
    return speed, tidy(plant.denominator[1] / (2 * speed))


def rise_of(plant: TransferFunction, definition: str, show: Printer) -> Rise:
    if plant.relative_degree <= 0:
        raise Unworkable("its step response jumps, so it has no rise time; use rule=frequency")
    if plant.numerator[-1] == 0 or any(sign_of(pole.value) >= 0 for pole in plant.poles):
        raise Unworkable(
            "its step response settles at no final value other than 0, so it has no rise time; "
            "use rule=frequency"
        )
    if plant.order == 1:
        return _first_order(tidy(1 / plant.denominator[1]), definition, show)
    if (pair := second_order(plant)) and len(plant.numerator) == 1 and definition == "slope":
        return _second_order(*pair, _is_overdamped(plant), show)
    if plant.symbols:
        raise Unworkable("its rise time has no formula and is found numerically, so give numbers")
    return _searched(plant, definition, show)


def _is_overdamped(plant: TransferFunction) -> bool:
    """With symbols, only if the denominator factors, or the damping ratio is a number."""
    _, b, c = plant.denominator
    return len(plant.factors) == 2 or (tidy(b**2 / c).is_number and sign_of(b**2 - 4 * c) > 0)


def _first_order(constant: sp.Expr, definition: str, show: Printer) -> Rise:
    text = (
        r"The step response is proportional to $1 - e^{-t/\tau}$, with the time constant "
        rf"$\tau {equals(constant, show)}$."
    )
    if definition == "slope":
        time, formula = constant, r"\tau"
        text += r" It is steepest at the start, where the slope is $1/\tau$ of the final value."
    else:
        time, formula = constant * sp.log(9, evaluate=False), r"\tau \ln 9"
        text += r" It reaches 10% at $t = \tau \ln \tfrac{10}{9}$ and 90% at $t = \tau \ln 10$."
    line = f"T_{{r}} = {formula} {equals(time, show)}"
    return Rise(time, (Step(text, (line,), reaches=("rise_time",)),))


def _second_order(speed: sp.Expr, damping: sp.Expr, over: bool, show: Printer) -> Rise:
    text = "The step response is steepest where its second derivative is first zero,"
    if damping == 1:
        exponent, formula, lines = sp.S.One, r"\frac{e}{\omega_{0}}", []
        text += r" which for $\zeta = 1$ is at $t = 1/\omega_{0}$."
    else:
        angle, h = (sp.acosh if over else sp.acos)(damping), "h" * over
        exponent = angle * tidy(damping / sp.sqrt(tidy((damping**2 - 1) * (1 if over else -1))))
        formula = rf"\frac{{1}}{{\omega_{{0}}}} e^{{\varphi/\tan{h} \varphi}}"
        lines = [rf"\varphi {equals(angle, show, 14)}"]
        text += (
            rf" at $\omega_{{0}} t = \varphi/\sin{h} \varphi$ with $\cos{h} \varphi = \zeta$. The "
            rf"slope there is $\omega_{{0}} e^{{-\varphi/\tan{h} \varphi}}$ times the final value."
        )
        text += "" if damping.is_number or over else r" We assume that $0 < \zeta < 1$."
    time = sp.exp(exponent) / speed
    lines.append(f"T_{{r}} = {formula} {equals(time, show, 12)}")
    return Rise(time, (Step(text, tuple(lines), reaches=("rise_time",)),))


def _searched(plant: TransferFunction, definition: str, show: Printer) -> Rise:
    """From the step response, whose instants of interest have no closed form."""
    expansion, final = expand(plant.shifted(-1)), plant.at(ZERO)
    steps, times = laplace_steps(expansion, show, r"\frac{G(s)}{s}", "y(t)"), _times(plant)
    text = f"The final value is ${brief(final, show)}$. "
    if definition == "slope":
        instant, slope = _highest(_curve(expand(plant), final), times)
        time, steepest = _number(1 / slope), _number(slope * float(value_of(final)))
        text += rf"A numerical search finds the steepest slope at $t \approx {instant:.4g}$."
        middle = rf"\frac{{{brief(final, show)}}}{{{brief(steepest, show)}}}"
    else:
        start, end = (_reaching(_curve(expansion, final), x, times) for x in (0.1, 0.9))
        time, middle = (
            _number(end - start),
            " - ".join(brief(_number(x), show) for x in (end, start)),
        )
        text += "Solve numerically for the instants at which $y(t)$ reaches 90% and 10% of it."
    line = rf"T_{{r}} \approx {middle} \approx {show.rounded.latex(time)}"
    return Rise(time, (*steps, Step(text, (line,), reaches=("rise_time",))))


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
