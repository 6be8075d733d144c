"""What already stands on one side of a row, so that the next arc can pass over it."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

from zgrade.figures.geometry import Box
from zgrade.figures.shapes import Point

CLEARANCE = 3.5
SLACK = 0.01


@dataclass(frozen=True, slots=True)
class _Hump:
    box: Box
    points: tuple[Point, ...]


class Skyline:
    """Points are (x, distance from the row)."""

    def __init__(self, stretch: float) -> None:
        self._humps: list[_Hump] = []
        self._stretch = stretch

    @property
    def points(self) -> list[Point]:
        return [point for hump in self._humps for point in hump.points]

    def add(self, points: Sequence[Point]) -> None:
        self._humps.append(_Hump(Box.holding(points), tuple(points)))

    def highest(self, left: float, right: float) -> float:
        spans = (h.box for h in self._humps if h.box.left < right and left < h.box.right)
        return max((box.top for box in spans), default=0.0)

    def height_for(self, outline: Sequence[Point], least: float) -> float:
        """How high an outline, given at unit height from left to right, has to be drawn."""
        left, right = outline[0][0], outline[-1][0]
        height = least * self._stretch
        for hump in self._humps:
            shared = min(right, hump.box.right) - max(left, hump.box.left)
            if shared > hump.box.right - hump.box.left - SLACK:
                height = max(height, self._over(outline, hump.points))
            elif shared > 0.55 * (right - left):
                # Long arcs that must cross would otherwise run side by side.
                height = max(height, hump.box.top + CLEARANCE)
        return height

    def _over(self, outline: Sequence[Point], points: Sequence[Point]) -> float:
        xs = [x for x, _ in outline]
        height = 0.0
        for x, y in points:
            if xs[0] + 1.5 < x < xs[-1] - 1.5:
                index = bisect_left(xs, x)
                (x0, y0), (x1, y1) = outline[index - 1], outline[index]
                share = y0 + (y1 - y0) * (x - x0) / (x1 - x0)
                room = min(CLEARANCE * self._stretch, 0.3 * y)  # arcs from one node start together
                height = max(height, (y + room) / share)
        return height
