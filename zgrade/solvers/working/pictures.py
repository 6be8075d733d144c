"""Steps that illustrate an answer. Each function gives none if the answer has symbols in it."""

import cmath
import math
from collections.abc import Callable, Sequence

import numpy as np

from zgrade.figures.plots import pole_zero_map, sampled_response, stem_plot
from zgrade.figures.system_plots import System
from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.polynomials import Polynomial, padded
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.roots import Root, all_values
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import k
from zgrade.solvers.checks.numeric import Numbers
from zgrade.solvers.checks.systems import long_division
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.systems.transfer_function import TransferFunction

_STEMS = 10
_RESPONSE_STEMS = 14
_CURVE_POINTS = 80
_LARGEST = 1e12


def stem_steps(sequence: Signal, label: str) -> list[Step]:
    """A stem plot of the first samples. `label` is LaTeX."""
    delays = [mode.delay for mode in sequence.modes]
    first = max(min(delays, default=0) - 2, 0)
    values = drawable_values(sequence, list(range(first, max(delays, default=0) + _STEMS)))
    if not values:
        return []
    return [
        Step(
            "A stem plot shows how the sequence begins.",
            figure=stem_plot(values, label, first),
            check=True,
        )
    ]


def response_steps(function: Signal, period: float, delay: float, label: str) -> list[Step]:
    """A delayed function of time, with dots at its samples."""
    first = max(int(delay / period) - 2, 0)
    instants = [period * i for i in range(first, int(delay / period) + _STEMS)]
    times = [(instants[-1] - delay) * i / _CURVE_POINTS for i in range(_CURVE_POINTS + 1)]
    started = [time for time in instants if time >= delay - 1e-9 * period]
    values = drawable_values(function, times + [max(time - delay, 0) for time in started])
    if not values:
        return []
    curve = [
        (instants[0], 0.0),
        (delay, 0.0),
        *zip((delay + t for t in times), values, strict=False),
    ]
    dots = [0.0] * (len(instants) - len(started)) + values[len(times) :]
    figure = sampled_response(curve, list(zip(instants, dots, strict=True)), label)
    text = "The step response of the sampled system (dots) lies on that of the plant."
    return [Step(text, figure=figure, check=True)]


def drawable_values(function: Signal, instants: list[float]) -> list[float]:
    """Empty unless all are real numbers of a size that can be drawn."""
    parts = [(mode.coefficient, mode.envelope, mode.frequency) for mode in function.modes]
    if not parts or not all(value.is_number for part in parts for value in part):
        return []
    totals = [0j] * len(instants)
    for mode, part in zip(function.modes, parts, strict=True):
        size, envelope, frequency = (complex(value_of(value)) for value in part)
        wave: Callable[[complex], complex] = cmath.sin if mode.sine else cmath.cos
        for i, since in enumerate(instant - mode.delay for instant in instants):
            if since < 0:
                continue
            try:
                growth = envelope**since if function.variable == k else cmath.exp(envelope * since)
            except OverflowError:
                return []
            totals[i] += size * since**mode.power * growth * wave(frequency * since)
    drawable = all(total.imag == 0 and math.fabs(total.real) < _LARGEST for total in totals)
    return [total.real for total in totals] if drawable else []


def map_steps(text: str, poles: Sequence[Root], zeros: Sequence[Root] = ()) -> list[Step]:
    """A pole-zero map, unless there are symbols."""
    crosses, rings = all_values(poles), all_values(zeros)
    if not crosses + rings or not all(value.is_number for value in crosses + rings):
        return []
    places = ([complex(value_of(value)) for value in values] for values in (crosses, rings))
    return [Step(text, figure=pole_zero_map(*places), check=True)]


_MOST_ROOTS = 16


def series_steps(ratio: TransferFunction, label: str, text: str) -> list[Step]:
    """A stem plot of the sequence that a proper ratio is the transform of."""
    if ratio.symbols or not ratio.numerator or not ratio.is_real:
        return []
    fraction = _floats(padded(ratio.numerator, ratio.order + 1)), _floats(ratio.denominator)
    samples = long_division(fraction, ratio.relative_degree + _RESPONSE_STEMS)[0].real
    first = max(ratio.relative_degree - 2, 0)
    if not len(samples[first:]) or np.abs(samples).max() > _LARGEST:
        return []
    return [Step(text, figure=stem_plot(samples[first:].tolist(), label, first), check=True)]


def _floats(coefficients: Polynomial) -> Numbers:
    return np.array([complex(value_of(c)) for c in coefficients])


def ratio_map_steps(ratio: TransferFunction, text: str) -> list[Step]:
    """The same map for a ratio whose roots are wanted only to be drawn."""
    if ratio.symbols or not 0 < ratio.order <= _MOST_ROOTS or len(ratio.numerator) > _MOST_ROOTS:
        return []
    try:
        return map_steps(text, ratio.poles, ratio.zeros)
    except Unworkable:
        return []


def system_of(ratio: TransferFunction, period: float | None = None) -> System:
    """A real ratio with no symbols, ready to be plotted."""
    top, bottom = (tuple(_floats(p).real.tolist()) for p in (ratio.numerator, ratio.denominator))
    poles, zeros = (
        tuple(complex(value_of(x)) for x in all_values(r)) for r in (ratio.poles, ratio.zeros)
    )
    return System(top, bottom, poles, zeros, ratio.variable.name, period)
