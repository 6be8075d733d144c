"""Steps that illustrate an answer. Each function gives none if the answer has symbols in it."""

import cmath
import math
from collections.abc import Callable

from zgrade.figures.plots import sampled_response, stem_plot
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import k
from zgrade.solvers.derivation import Step
from zgrade.solvers.keys_only import wants_keys_only

_STEMS = 10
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
    """Empty unless all are real numbers of a size that can be drawn, and a figure is wanted."""
    if wants_keys_only():
        return []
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
