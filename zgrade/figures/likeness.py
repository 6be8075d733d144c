"""Whether a reader could take one plot for another."""

import math
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from zgrade.figures.shapes import Circle, Figure, Label, Line, Point

_PLAIN_DIFFERENCE = 2.0  # millimetres


def look_alike(one: Figure, other: Figure) -> bool:
    """They have the same labels, and no mark of either is well away from those of the other."""
    if _labels(one) != _labels(other):
        return False
    first, second = _marks(one), _marks(other)
    if not (len(first) and len(second)):
        return one.shapes == other.shapes
    distances = np.abs(first[:, None] - second[None, :])
    farthest = max(distances.min(axis=0).max(), distances.min(axis=1).max())
    return bool(farthest < _PLAIN_DIFFERENCE) and _rings(one) == _rings(other)


def _labels(figure: Figure) -> list[str]:
    return [shape.latex for shape in figure.shapes if isinstance(shape, Label)]


def _rings(figure: Figure) -> list[int]:
    """Where its zeros are, roughly: a ring is plainly not a cross in the same place."""
    rings = (x for x in figure.shapes if isinstance(x, Circle) and x.fill == "white")
    return sorted(round(sum(ring.centre) / (2 * _PLAIN_DIFFERENCE)) for ring in rings)


def _marks(figure: Figure) -> NDArray[np.complex128]:
    points: list[Point] = []
    for shape in figure.shapes:
        if isinstance(shape, Circle) and shape.pen == "accent":
            points.append(shape.centre)
        elif isinstance(shape, Line) and shape.pen == "accent":
            for start, end in pairwise(shape.points):
                points += map(tuple, np.linspace(start, end, 1 + int(math.dist(start, end))))
    return np.array([complex(*point) for point in points])
