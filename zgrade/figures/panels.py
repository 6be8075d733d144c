"""Several figures in one, and paper to draw or write on."""

import math
import string
from collections.abc import Sequence
from dataclasses import replace

from zgrade.figures.axes import Scale
from zgrade.figures.canvas import Canvas, shifted
from zgrade.figures.graph import Graph
from zgrade.figures.plane_plots import pole_zero_plot
from zgrade.figures.response_plots import bode_diagram
from zgrade.figures.shapes import Figure, Label, Line

_WIDEST = 150.0
_LETTER_ROOM, _GAP = 5.0, 3.0
_LINE_SPACING = 8.0
_DATA_PENS = ("accent", "stem", "mirror")


def panel(figures: Sequence[Figure], letters: Sequence[str] = string.ascii_uppercase) -> Figure:
    """The figures in rows, each with its letter. Draw them `small` to get several in a row."""
    width = max(figure.width for figure in figures) + _LETTER_ROOM + _GAP
    height = max(figure.height for figure in figures) + _GAP
    rows = math.ceil(len(figures) / max(1, int((_WIDEST + _GAP) // width)))
    columns = math.ceil(len(figures) / rows)
    canvas, said = Canvas(), []
    for at, (figure, letter) in enumerate(zip(figures, letters, strict=False)):
        left, top = at % columns * width, -(at // columns) * height
        canvas.add(Label((left + 1, top - 2.5), rf"\mathbf{{{letter}}}"))
        canvas.add(*(shifted(x, left + _LETTER_ROOM, top - figure.height) for x in figure.shapes))
        said.append(f"{letter}: {figure.description.rstrip('.')}.")
    return canvas.figure(" ".join(said))


def emptied(plot: Figure) -> Figure:
    """A plot's grid and scales alone, to sketch it on."""
    kept = (
        shape
        for shape in plot.shapes
        if (not shape.latex.startswith("(") if isinstance(shape, Label) else True)  # a multiplicity
        and getattr(shape, "pen", "") not in _DATA_PENS
    )
    return replace(plot, shapes=tuple(kept), description="An empty grid to sketch on")


def blank_axes() -> Figure:
    """Squared paper with two axes and no numbers."""
    graph = Graph(Scale(-1, 23, 120, tuple(range(24))), Scale(-4, 8, 60, tuple(range(-4, 9))))
    graph.rule(graph.across.ticks, graph.up.ticks, "grid")
    graph.frame()
    graph.canvas.arrow(graph.place((-1, 0)), graph.place((23, 0)))
    graph.canvas.arrow(graph.place((0, -4)), graph.place((0, 8)))
    return graph.canvas.figure("Empty axes to sketch on")


def blank_z_plane() -> Figure:
    return emptied(pole_zero_plot([-2, 1.5]))


def blank_bode() -> Figure:
    return emptied(bode_diagram([0.01, 0.1, 1, 10, 100], [100, -1j, -1, 1j, 0.01j]))


def ruled_lines(height: float, width: float = _WIDEST) -> Figure:
    count = max(1, round(height / _LINE_SPACING))
    heights = (0.5 + at * _LINE_SPACING for at in range(count))
    lines = tuple(Line(((0.0, y), (width, y)), "grid") for y in heights)
    return Figure(width, count * _LINE_SPACING - 2, lines, "Lines to write on")
