"""Plots on a linear axis of frequency: a hold's response, and the folding of aliases."""

import math
from collections.abc import Sequence

import numpy as np

from zgrade.figures.axes import covering, spanning
from zgrade.figures.canvas import Canvas
from zgrade.figures.graph import Graph
from zgrade.figures.shapes import Circle, Figure, Point

_WIDTH, _HEIGHT, _GAP = 100.0, 26.0, 13.0
_DEGREES = (45, 90, 180)
_POINTS = 60


def hold_plot(order: int, mark: float | None = None) -> Figure:
    """A hold of order 0 or 1, against the frequency over the sampling frequency."""

    def gain(share: float) -> Point:
        sinc = abs(float(np.sinc(share)))
        return share, math.hypot(1, math.tau * share) * sinc**2 if order else sinc

    def phase(share: float) -> Point:
        lead = math.degrees(math.atan(math.tau * share)) if order else 0
        return share, lead - 180 * (order + 1) * (share % 1)

    count = max(3, math.ceil(mark or 0))
    lobes = [np.linspace(n, n + 1 - 1e-9, _POINTS).tolist() for n in range(count)]
    canvas, across = Canvas(), spanning(0, count, _WIDTH, 8)
    for curve, name, bottom, steps in (
        (gain, "M/T", _HEIGHT + _GAP, ()),
        (phase, r"\varphi\ ({}^\circ)", 0.0, _DEGREES),
    ):
        points = [curve(share) for lobe in lobes for share in lobe]
        graph = Graph(across, covering((y for _, y in points), _HEIGHT, 5, steps), canvas, bottom)
        _draw(graph, r"\omega/\omega_{s}", name, points, [] if mark is None else [curve(mark)])
    return canvas.figure("The gain and phase of the hold against frequency")


def folding_diagram(nyquist: float, tones: Sequence[float], letter: str, unit: str) -> Figure:
    """The alias against the true frequency, with a dot at each tone. `letter` is LaTeX."""
    folds = math.floor(max(tones) / nyquist) + 1
    corners = [(n * nyquist, n % 2 * nyquist) for n in range(folds + 1)]
    dots = [(tone, abs(math.remainder(tone, 2 * nyquist))) for tone in tones]
    graph = Graph(spanning(0, folds * nyquist, _WIDTH, 8), covering([nyquist], _HEIGHT))
    _draw(graph, rf"{letter}\ (\text{{{unit}}})", f"{letter}_{{a}}", corners, dots)
    return graph.canvas.figure("The alias rises and falls between 0 and the Nyquist frequency")


def _draw(graph: Graph, across: str, up: str, curve: Sequence[Point], dots: list[Point]) -> None:
    graph.rule(graph.across.ticks, graph.up.ticks, "grid")
    graph.frame()
    graph.number()
    graph.name(across, up)
    graph.trace(curve)
    for dot in dots:
        graph.canvas.add(Circle(graph.place(dot), 0.8, fill="ink"))
