"""Responses in time and in frequency, to read values from. No description gives a value.

Labels are LaTeX. A `small` plot is for a panel.
"""

import math
from collections.abc import Sequence

import numpy as np

from zgrade.figures.axes import covering, log_multiples, spanning, tick_latex
from zgrade.figures.canvas import Canvas
from zgrade.figures.graph import Graph, between_ticks
from zgrade.figures.shapes import Circle, Figure, Point

_LARGE, _SMALL = (110.0, 56.0), (52.0, 25.0)
_BODE_GAP = 13.0
_DEEPEST_DECIBELS = 100  # below the peak: a zero on the unit circle has no bottom
_DEGREES = (15, 30, 45, 90, 180, 360)


def response_plot(
    samples: Sequence[float],
    label: str = "y[k]",
    *,
    period: float | None = None,
    curve: Sequence[Point] = (),
    small: bool = False,
) -> Figure:
    """Samples from k = 0, against time if they have a `period`. `curve` has points (t, value)."""
    width, height = _SMALL if small else _LARGE
    dots = [(k * (period or 1), float(y)) for k, y in enumerate(samples) if math.isfinite(y)]
    shown = [*dots, *(point for point in curve if math.isfinite(point[1]))]
    in_time = bool(period or len(curve))
    end, finest = max((x for x, _ in shown), default=1.0), 0 if in_time else 1
    end += 0.5 * (period or 1) if dots else 0
    across = spanning(0, end, width, 5 if small else 12, finest)
    # The margin keeps the highest sample off the frame.
    up = covering((1.02 * y for _, y in shown), height, 4 if small else 8)
    graph = Graph(across, up)
    graph.grid(finest)
    graph.number()
    graph.name("t" if in_time else "k", label)
    graph.trace(curve)
    radius = min(0.55 if small else 0.7, 0.35 * width / max(len(dots), 1))
    for x, y in dots:
        if not len(curve):
            graph.canvas.line(graph.place((x, 0)), graph.place((x, y)), pen="stem")
        graph.canvas.add(Circle(graph.place((x, y)), radius, "accent", "ink"))
    against = "time" if in_time else "the sample number"
    return graph.canvas.figure(f"Plot of a response against {against}, on a grid")


def bode_diagram(
    frequencies: Sequence[float],
    values: Sequence[complex],
    label: str = "L",
    *,
    axis: str = r"\omega",
    first_phase: float | None = None,
    small: bool = False,
) -> Figure:
    """The gain and phase of `values`, over rising frequencies.

    The phase starts within half a turn of `first_phase` degrees, or else between -315 and 45.
    """
    omega, response = np.asarray(frequencies, float), np.asarray(values, complex)
    kept = (omega > 0) & np.isfinite(response) & (response != 0)
    decades, response = np.log10(omega[kept]), response[kept]
    gain, phase = 20 * np.log10(np.abs(response)), np.degrees(np.unwrap(np.angle(response)))
    phase += 360 * round(((-135 if first_phase is None else first_phase) - phase[0]) / 360)
    width, height = (_SMALL[0], 20.0) if small else (_LARGE[0], 42.0)
    across = spanning(float(decades[0]), float(decades[-1]), width, 8, finest=1)
    most = 3 if small else 7
    gains = covering(np.maximum(gain, gain.max() - _DEEPEST_DECIBELS).tolist(), height, most)
    # All of a long delay's phase would leave too little room to read a margin.
    lowest = min(-270, phase[0] - 135) if phase.min() < -361 else -math.inf
    phases = covering(np.maximum(phase, lowest).tolist(), height, most, _DEGREES)
    canvas = Canvas()
    upper, lower = Graph(across, gains, canvas, height + _BODE_GAP), Graph(across, phases, canvas)
    for graph, name, ys in (
        (upper, rf"|{label}|\ (\mathrm{{dB}})", gain),
        (lower, rf"\angle {label}\ ({{}}^\circ)", phase),
    ):
        _logarithmic_grid(graph, small)
        graph.name(axis, name)
        graph.trace(list(zip(decades.tolist(), ys.tolist(), strict=True)))
    upper.rule((), [0], "thin")
    lower.rule((), [-180] if phases.low < -180 else (), "thin")
    return canvas.figure("Bode plot: gain in decibels and phase in degrees, on a grid")


def _logarithmic_grid(graph: Graph, small: bool) -> None:
    across = graph.across
    graph.rule(log_multiples(across, range(2, 10)), between_ticks(graph.up), "faint")
    crowded = small or across.high - across.low > 3.7
    numbered = log_multiples(across, (1,) if crowded else (1, 2, 5))
    graph.rule(numbered, graph.up.ticks, "grid")
    graph.frame()
    graph.number([(x, tick_latex(float(f"{10**x:.3g}"))) for x in numbered])
