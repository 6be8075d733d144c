"""A framed plot with a grid fine enough to read values from."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from zgrade.figures.axes import Scale, tick_latex
from zgrade.figures.canvas import ABOVE, BELOW, LEFT, RIGHT, Canvas, arrowhead
from zgrade.figures.geometry import Box, heading, thinned
from zgrade.figures.shapes import Pen, Point

_CLOSEST_LINES = 2.2  # millimetres; any closer, and a grid prints as a grey wash


@dataclass
class Graph:
    """Its methods take the plot's own coordinates. `bottom` is in millimetres."""

    across: Scale
    up: Scale
    canvas: Canvas = field(default_factory=Canvas)
    bottom: float = 0.0

    def place(self, point: Point) -> Point:
        return self.across(point[0]), self.bottom + self.up(point[1])

    def holds(self, point: Point) -> bool:
        across, up = self.across, self.up
        return across.low <= point[0] <= across.high and up.low <= point[1] <= up.high

    def rule(self, xs: Sequence[float], ys: Sequence[float], pen: Pen) -> None:
        """Lines from edge to edge."""
        for x in xs:
            self.canvas.line(self.place((x, self.up.low)), self.place((x, self.up.high)), pen=pen)
        for y in ys:
            ends = self.place((self.across.low, y)), self.place((self.across.high, y))
            self.canvas.line(*ends, pen=pen)

    def grid(self, finest_across: float = 0.0) -> None:
        """With the frame and both axes."""
        self.rule(between_ticks(self.across, finest_across), between_ticks(self.up), "faint")
        self.rule(self.across.ticks, self.up.ticks, "grid")
        xs, ys = ([0.0] if x.low < 0 < x.high else [] for x in (self.across, self.up))
        self.rule(xs, ys, "thin")
        self.frame()

    def frame(self) -> None:
        box = Box(0, self.bottom, self.across.length, self.bottom + self.up.length)
        self.canvas.line(*box.corners, box.corners[0], pen="thin")

    def number(self, across: Sequence[tuple[float, str]] | None = None) -> None:
        """Values beside the frame. `across` has places with their LaTeX, if not the ticks."""
        ticks = [(x, tick_latex(x)) for x in self.across.ticks] if across is None else across
        for x, latex in ticks:
            self.canvas.label((self.across(x), self.bottom), BELOW, latex, gap=1.8, small=True)
        for y in self.up.ticks:
            self.canvas.label((0, self.bottom + self.up(y)), LEFT, tick_latex(y), 1.5, small=True)

    def name(self, across: str, up: str) -> None:
        self.canvas.label((self.across.length, self.bottom + 1), RIGHT, across, gap=2)
        self.canvas.label((0, self.bottom + self.up.length), ABOVE, up, gap=2)

    def trace(self, points: Sequence[Point], pen: Pen = "accent", arrow: bool = False) -> None:
        """What lies inside the frame of a curve. The arrow is halfway along its longest piece."""
        pieces = [[self.place(point) for point in piece] for piece in self._inside(points)]
        for piece in pieces:
            self.canvas.line(*thinned(piece), pen=pen)
        longest = max(pieces, key=_length, default=[])
        if arrow and (left := _length(longest) / 2) > 3:
            for start, end in pairwise(longest):
                if (left := left - math.dist(start, end)) <= 0:
                    self.canvas.add(arrowhead(end, heading(start, end), pen))
                    break

    def _inside(self, points: Sequence[Point]) -> Iterator[list[Point]]:
        piece: list[Point] = []
        for start, end in pairwise(points):
            cut = self._clipped(start, end)
            if piece and (cut is None or cut[0] != piece[-1]):
                yield piece
                piece = []
            if cut:
                piece += cut[1:] if piece else cut
        if piece:
            yield piece

    def _clipped(self, start: Point, end: Point) -> tuple[Point, Point] | None:
        if not all(map(math.isfinite, (*start, *end))):
            return None
        first, last = 0.0, 1.0
        for scale, a, b in zip((self.across, self.up), start, end, strict=True):
            if a != b:
                enters, leaves = sorted((edge - a) / (b - a) for edge in (scale.low, scale.high))
                first, last = max(first, enters), min(last, leaves)
            elif not scale.low <= a <= scale.high:
                return None
        if first > last:
            return None

        def at(share: float) -> Point:
            return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])

        return start if first == 0 else at(first), end if last == 1 else at(last)


def between_ticks(scale: Scale, finest: float = 0.0) -> list[float]:
    """Round values that divide the intervals between ticks, no finer than `finest`."""
    if len(scale.ticks) < 2:
        return []
    step = scale.ticks[1] - scale.ticks[0]
    room = step / (scale.high - scale.low) * scale.length
    digits = f"{step:.1e}"[:3]
    counts = {"1.0": (10, 5, 2), "2.0": (4, 2), "5.0": (5,), "4.5": (9, 3)}.get(digits, (6, 3))
    fitting = (n for n in counts if room / n >= _CLOSEST_LINES and step / n >= finest * (1 - 1e-9))
    count = next(fitting, 1)
    first, last = math.ceil(scale.low / step * count), math.floor(scale.high / step * count)
    return [index * step / count for index in range(first, last + 1) if index % count]


def _length(points: Sequence[Point]) -> float:
    return sum(math.dist(*pair) for pair in pairwise(points))
