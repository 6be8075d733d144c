import math
import random

import numpy as np
import pytest

from tests.figures.inspection import assert_well_formed, collisions, half_size, ink, shapes
from zgrade.figures.flow.picture import flow_graph
from zgrade.figures.flow.rows import Branch, FlowGraph
from zgrade.figures.shapes import Circle, Curve, Label, Line, Polygon

STYLES = ["G_{%d}", "-H_{%d}", "%d z^{-1}", r"\dfrac{%d}{z - 0.5}"]


def graph_of(pairs, on_path, styles=("G_{%d}",), name="x_{%d}"):
    nodes = range(1 + max(map(max, pairs)))
    branches = [Branch(*pair, styles[i % len(styles)] % i) for i, pair in enumerate(pairs)]
    return FlowGraph(tuple(name % node for node in nodes), tuple(branches), tuple(range(on_path)))


def random_graph(seed):
    generator = random.Random(seed)
    on_path = generator.randint(2, 7)
    nodes = range(on_path + generator.randint(0, 3))
    pairs = [(node, node + 1) for node in range(on_path - 1)]
    pairs += [tuple(generator.choices(nodes, k=2)) for _ in range(generator.randint(1, 9))]
    name = r"\text{valve %d}" if seed % 10 == 0 else "x_{%d}"
    return graph_of(pairs, on_path, generator.sample(STYLES, 2), name)


def tracks(figure):
    return [shape for shape in shapes(figure, Line | Curve) if shape.pen == "normal"]


def gap(label, points):
    return np.hypot(*np.maximum(np.abs(points - label.centre) - half_size(label), 0).T).min()


@pytest.mark.parametrize("seed", range(120))
def test_a_random_graph_can_be_read_without_doubt(seed):
    graph = random_graph(seed)
    figure = flow_graph(graph, "a graph")
    assert_well_formed(figure)
    assert not collisions(figure)
    labels = {label.latex: label for label in shapes(figure, Label)}
    inks = [ink(track) for track in tracks(figure)]
    nodes = [circle.centre for circle in shapes(figure, Circle)]
    assert len(set(nodes)) == len(graph.names)
    places = {}
    for index, (branch, track) in enumerate(zip(graph.branches, tracks(figure), strict=True)):
        assert places.setdefault(branch.start, track.points[0]) == track.points[0] in nodes
        assert places.setdefault(branch.end, track.points[-1]) == track.points[-1] in nodes
        assert np.argmin([gap(labels[branch.latex], points) for points in inks]) == index
        for node in set(nodes) - {track.points[0], track.points[-1]}:
            assert np.hypot(*(inks[index] - node).T).min() > 2
    for node, at in places.items():
        label = labels[graph.names[node]]
        nearest = min(nodes, key=lambda other: gap(label, np.array([other])))
        assert nearest == at or len(tracks(figure)) < len(shapes(figure, Line | Curve))


@pytest.mark.parametrize("seed", range(20))
def test_each_branch_has_one_arrowhead_that_points_its_way(seed):
    figure = flow_graph(random_graph(seed), "a graph")
    inks, owners = [ink(track) for track in tracks(figure)], []
    for head in shapes(figure, Polygon):
        tip, base = np.array(head.points[0]), np.mean(head.points[1:], axis=0)
        owners.append(
            np.argmin([np.hypot(*(points - (tip + base) / 2).T).min() for points in inks])
        )
        ahead, behind = (np.hypot(*(inks[owners[-1]] - at).T).argmin() for at in (tip, base))
        assert behind < ahead
    assert sorted(owners) == list(range(len(inks)))


def test_the_layout_is_the_textbook_one():
    main = [(node, node + 1) for node in range(6)]
    figure = flow_graph(graph_of([*main, (2, 4), (1, 5), (3, 2), (4, 2), (5, 1)], 7), "a graph")
    level = tracks(figure)[0].points[0][1]
    for line in tracks(figure)[:6]:
        (left, start), (right, end) = line.points
        assert left < right and start == end == level
    short, long, *back = (ink(arc)[:, 1] - level for arc in tracks(figure)[6:])
    assert -0.01 < short.min() < short.max() < long.max()
    assert 0.01 > back[0].max() > back[0].min() > back[1].min() > back[2].min()
    assert figure.width <= 160


def test_a_branch_with_nodes_of_its_own_gets_a_row():
    pairs = [(0, 1), (1, 2), (2, 3), (0, 4), (4, 5), (5, 3), (3, 6), (6, 1)]
    figure = flow_graph(graph_of(pairs, 4), "a graph")
    heights = [track.points[-1][1] for track in tracks(figure)]
    assert heights[3] == heights[4] > heights[0] > heights[6]
    assert math.isclose(heights[0], heights[2])
