"""Boxes, segments and Bézier curves in the plane."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from zgrade.figures.labels import label_size
from zgrade.figures.shapes import Circle, Curve, Image, Label, Point, Shape


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def around(cls, centre: Point, width: float, height: float) -> Box:
        x, y = centre
        return cls(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    @classmethod
    def holding(cls, points: Iterable[Point]) -> Box:
        xs, ys = zip(*points, strict=True)
        return cls(min(xs), min(ys), max(xs), max(ys))

    @property
    def corners(self) -> tuple[Point, ...]:
        left, bottom, right, top = self
        return (left, bottom), (right, bottom), (right, top), (left, top)

    def grown(self, margin: float) -> Box:
        return Box(self.left - margin, self.bottom - margin, self.right + margin, self.top + margin)

    def overlaps(self, other: Box) -> bool:
        return (
            self.left < other.right
            and other.left < self.right
            and self.bottom < other.top
            and other.bottom < self.top
        )


def polyline_cuts(points: Sequence[Point], box: Box) -> bool:
    """Whether any part of the line through the points lies inside the box."""
    left, bottom, right, top = box
    for (x0, y0), (x1, y1) in pairwise(points):
        if (x0 <= left and x1 <= left) or (x0 >= right and x1 >= right):
            continue
        if (y0 <= bottom and y1 <= bottom) or (y0 >= top and y1 >= top):
            continue
        sides = [(x1 - x0) * (y - y0) - (y1 - y0) * (x - x0) for x, y in box.corners]
        if min(sides) <= 0 <= max(sides):
            return True
    return False


def bounds(shape: Shape) -> Box:
    if isinstance(shape, Label):
        return Box.around(shape.centre, *label_size(shape.latex, shape.small))
    if isinstance(shape, Image):
        return Box.around(shape.centre, shape.width, shape.height)
    if isinstance(shape, Circle):
        return Box.around(shape.centre, 2 * shape.radius, 2 * shape.radius)
    return Box.holding(flattened(shape.points) if isinstance(shape, Curve) else shape.points)


def flattened(controls: Sequence[Point], steps: int = 8) -> list[Point]:
    """Points along the Bézier pieces, close enough to stand in for them."""
    points = [controls[0]]
    for start in range(0, len(controls) - 1, 3):
        (x0, y0), (x1, y1), (x2, y2), (x3, y3) = controls[start : start + 4]
        for step in range(1, steps + 1):
            t = step / steps
            a, b, c, d = (1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t**3
            points.append((a * x0 + b * x1 + c * x2 + d * x3, a * y0 + b * y1 + c * y2 + d * y3))
    return points


def heading(start: Point, end: Point) -> Point:
    """The unit vector from one point towards another."""
    length = math.dist(start, end) or 1.0
    return (end[0] - start[0]) / length, (end[1] - start[1]) / length


def moved(point: Point, direction: Point, distance: float) -> Point:
    return point[0] + direction[0] * distance, point[1] + direction[1] * distance


def thinned(points: Sequence[Point]) -> list[Point]:
    """A curve's points, without those that would not show."""
    kept = list(points[:2])
    for point in points[2:]:
        (dx, dy), (x, y) = heading(kept[-2], kept[-1]), kept[-1]
        aside = (point[0] - x) * dy - (point[1] - y) * dx
        ahead = (point[0] - x) * dx + (point[1] - y) * dy
        # Close points turn by little each, though the line that replaces them may be long.
        is_straight = abs(aside) < 0.002 and abs(aside) * math.dist(*kept[-2:]) <= 0.1 * ahead
        if is_straight and ahead >= 0 and (dx or dy):
            kept.pop()
        kept.append(point)
    return kept
