"""Reading the state model back from the lines and blocks of a simulation diagram."""

import math
import re
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import numpy as np

from tests.figures.inspection import ink, shapes
from zgrade.figures.shapes import Circle, Label, Line, Polygon

NEAR = 0.03


def traced_model(figure):
    """[[A, B], [C, D]] as one array. Gains must be plain numbers."""
    parts = [s for s in shapes(figure, Polygon | Circle) if s.fill == "white"]
    names = {part: _text_inside(figure, part) for part in parts}
    wires = shapes(figure, Line)
    net_of = _nets(figure, wires)
    drivers, inputs = {}, {part: [] for part in parts}
    for wire in wires:
        for part in parts:
            assert _distance(part, ink(wire)).min() > -NEAR, "a wire runs through a block"
            if _distance(part, np.array(wire.points[:1]))[0] < NEAR:
                assert drivers.setdefault(net_of[wire], part) == part, "two outputs are joined"
            if _distance(part, np.array(wire.points[-1:]))[0] < 1.1:
                inputs[part].append(net_of[wire])
    delays = [_delay_before(figure, number, names) for number in range(1, _count(names) + 1)]
    basis = np.eye(len(delays) + 1)
    source = net_of[min(wires, key=lambda wire: wire.points[0][0])]

    def value(net):
        if net not in drivers:
            return basis[-1] * (net == source)
        part = drivers[net]
        if part in delays:
            return basis[delays.index(part)]
        assert len(inputs[part]) > 1 if names[part] == "+" else len(inputs[part]) == 1
        return sum(map(value, inputs[part])) * (1 if names[part] == "+" else _number(names[part]))

    outlet = net_of[max(wires, key=lambda wire: wire.points[-1][0])]
    return np.array([*(value(*inputs[delay]) for delay in delays), value(outlet)])


def _count(names):
    return list(names.values()).count("z^{-1}")


def _nets(figure, wires):
    """Wires are joined where one ends on another; where three ways meet there must be a dot."""
    dots = [circle.centre for circle in shapes(figure, Circle) if circle.fill == "ink"]
    joined = nx.empty_graph(wires)
    for point in {end for wire in wires for end in (wire.points[0], wire.points[-1])}:
        met = [(wire, way) for wire in wires for way in _ways_from(point, wire)]
        nx.add_path(joined, [wire for wire, _ in met])
        dotted = any(math.dist(point, dot) < NEAR for dot in dots)
        assert dotted == (len({way for _, way in met}) > 2), f"wrong dot at {point}"
    return {wire: n for n, net in enumerate(nx.connected_components(joined)) for wire in net}


def _ways_from(point, wire):
    for ends in pairwise(wire.points):
        if sum(math.dist(point, end) for end in ends) < math.dist(*ends) + 1e-3:
            offsets = (np.subtract(end, point) for end in ends if math.dist(point, end) > NEAR)
            yield from (tuple(np.sign(offset.round(1))) for offset in offsets)


def _distance(part, points):
    """From a block's outline; negative inside."""
    if isinstance(part, Circle):
        return np.hypot(*(points - part.centre).T) - part.radius
    low, high = np.min(part.points, axis=0), np.max(part.points, axis=0)
    return np.maximum(low - points, points - high).max(axis=1)


def _text_inside(figure, part):
    labels = shapes(figure, Label)
    (index,) = np.flatnonzero(_distance(part, np.array([label.centre for label in labels])) < 0)
    return labels[index].latex


def _delay_before(figure, number, names):
    (label,) = (s for s in shapes(figure, Label) if s.latex == f"x_{{{number}}}[k]")
    delays = (part for part, name in names.items() if name == "z^{-1}")
    before = (delay for delay in delays if delay.points[0][0] < label.centre[0])
    return min(before, key=lambda delay: _distance(delay, np.array([label.centre]))[0])


def _number(latex):
    return float(Fraction(re.sub(r"\\frac\{(\d+)\}\{(\d+)\}", r"\1/\2", latex)))
