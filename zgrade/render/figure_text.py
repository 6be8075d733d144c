"""A plot in a terminal's characters, good enough for a first reading of its values."""

import math
from collections.abc import Iterator
from itertools import pairwise

from zgrade.figures.plots import MARK
from zgrade.figures.shapes import Circle, Figure, Label, Line, Point
from zgrade.formulas.parser import parse
from zgrade.render.formulas.plain import write_plain

_BRAILLE = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))  # by column, then row
_NARROWEST_CELL = 1.25  # millimetres
_CROSS = 2 * math.sqrt(2) * MARK  # the length of each stroke of a pole's mark
_GRID_PENS = ("faint", "grid")


def is_plot(figure: Figure) -> bool:
    """Whether it has a grid to read from, and so a description without its values."""
    return any(isinstance(shape, Line) and shape.pen == "faint" for shape in figure.shapes)


def plot_lines(figure: Figure, width: int) -> list[str]:
    """A character is twice as tall as it is wide, and has two by four dots."""
    cell = max(figure.width / max(width - 1, 1), _NARROWEST_CELL)
    rows = [
        [" "] * (int(figure.width / cell) + 1) for _ in range(int(figure.height / cell / 2) + 1)
    ]

    def dot(point: Point) -> tuple[int, int]:
        return int(2 * point[0] / cell), int(2 * (figure.height - point[1]) / cell)

    for shape in figure.shapes:
        if isinstance(shape, Line | Circle) and shape.pen not in _GRID_PENS and not _sign(shape):
            for x, y in map(dot, _along(shape, cell / 2)):
                old = max(ord(rows[y // 4][x // 2]), 0x2800)
                rows[y // 4][x // 2] = chr(old | _BRAILLE[x % 2][y % 4])
    for shape in figure.shapes:
        if isinstance(shape, Label | Line | Circle) and (text := _sign(shape)):
            x, y = dot(_middle(shape))
            start = max(0, min(round(x / 2 - len(text) / 2 + 0.25), len(rows[0]) - len(text)))
            rows[y // 4][start : start + len(text)] = text
    return "\n".join("".join(row).rstrip() for row in rows).strip("\n").split("\n")


def _sign(shape: Label | Line | Circle) -> str:
    """The characters that stand for a shape too small for dots."""
    if isinstance(shape, Label):
        return write_plain(parse(shape.latex))
    if isinstance(shape, Circle):
        return {"ink": "●", "white": "○", "none": ""}[shape.fill]
    is_stroke = len(shape.points) == 2 and abs(math.dist(*shape.points) - _CROSS) < 0.03
    return "×" if is_stroke and shape.pen == "accent" else ""


def _middle(shape: Label | Line | Circle) -> Point:
    if not isinstance(shape, Line):
        return shape.centre
    (x0, y0), (x1, y1) = shape.points
    return (x0 + x1) / 2, (y0 + y1) / 2


def _along(shape: Line | Circle, step: float) -> Iterator[Point]:
    if isinstance(shape, Circle):
        (x, y), count = shape.centre, math.ceil(math.pi * shape.radius / step)
        for turn in (math.tau * at / count for at in range(count)):
            yield x + shape.radius * math.cos(turn), y + shape.radius * math.sin(turn)
        return
    for (x0, y0), (x1, y1) in pairwise(shape.points):
        count = math.ceil(math.hypot(x1 - x0, y1 - y0) / step) or 1
        for share in (at / count for at in range(count + 1)):
            yield x0 + share * (x1 - x0), y0 + share * (y1 - y0)
