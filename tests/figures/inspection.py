"""Looking at a figure by brute force, with none of the layout's own geometry."""

import math
from itertools import combinations, pairwise

import numpy as np

from zgrade.figures.labels import label_size
from zgrade.figures.shapes import Circle, Curve, Label, Line, Polygon


def shapes(figure, kind):
    return [shape for shape in figure.shapes if isinstance(shape, kind)]


def label_texts(figure):
    return [label.latex for label in shapes(figure, Label)]


def ink(shape):
    """Points along a shape's outline, under a millimetre apart."""
    if isinstance(shape, Circle):
        turns = np.linspace(0, math.tau, 16 + int(20 * shape.radius))
        return np.array(shape.centre) + shape.radius * np.c_[np.cos(turns), np.sin(turns)]
    points = np.array(shape.points + shape.points[: isinstance(shape, Polygon)])
    degree = 3 if isinstance(shape, Curve) else 1
    pieces = []
    for start in range(0, len(points) - 1, degree):
        controls = points[start : start + degree + 1]
        t = np.linspace(0, 1, 3 + int(3 * sum(math.dist(*pair) for pair in pairwise(controls))))
        weights = [math.comb(degree, i) * t**i * (1 - t) ** (degree - i) for i in range(degree + 1)]
        pieces.append(np.array(weights).T @ controls)
    return np.vstack(pieces)


def half_size(label):
    return np.array(label_size(label.latex, label.small)) / 2


def collisions(figure):
    """The labels that overlap another label or any outline."""
    labels = shapes(figure, Label)
    points = np.vstack([ink(shape) for shape in shapes(figure, Line | Curve | Polygon | Circle)])
    found = [
        label.latex
        for label in labels
        if (np.abs(points - label.centre) < half_size(label)).all(axis=1).any()
    ]
    for one, other in combinations(labels, 2):
        if (
            np.abs(np.subtract(one.centre, other.centre)) < half_size(one) + half_size(other)
        ).all():
            found.append(f"{one.latex} and {other.latex}")
    return found


def assert_well_formed(figure, widest=math.inf):
    """Everything lies inside the frame, at coordinates of two decimals."""
    assert 0 < figure.width <= widest
    assert figure.description
    for shape in figure.shapes:
        stored = shape.points if hasattr(shape, "points") else [shape.centre]
        assert all(round(value, 2) == value for point in stored for value in point)
        if isinstance(shape, Label):
            points = np.array([shape.centre - half_size(shape), shape.centre + half_size(shape)])
        else:
            points = ink(shape)
        assert (points >= 0).all() and (points <= (figure.width, figure.height)).all()
