"""Drawing a signal-flow graph, with each name and gain where it overlaps nothing."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain, pairwise, product

from zgrade.figures.canvas import HEAD_LENGTH, Canvas, arrowhead, label_beside
from zgrade.figures.flow.routes import LABEL_GAP, Layout, Route, lay_out, track_of
from zgrade.figures.flow.rows import FlowGraph, arrangements
from zgrade.figures.geometry import Box, bounds, heading, moved, polyline_cuts
from zgrade.figures.shapes import Circle, Curve, Figure, Label, Line, Point, Polygon

NODE_RADIUS = 0.9
# Stretches across and up, tried in turn. Height is cheaper than width on a page.
STRETCHES = ((1, 1), (1, 1.25), (1, 1.6), (1.3, 1.6), (1.7, 2.2), (2.4, 3), (3.5, 4.5), (6, 8))
SHARES = sorted((step / 20 for step in range(3, 18)), key=lambda share: abs(share - 0.5))
GAIN_MARGIN = 2.0  # any other branch is clearly farther from a gain than its own is
NAME_GAPS = (0.7, 1.6, 2.6, 3.6)
FAR_NAME_GAPS = (5, 7, 10, 14, 20, 28, 40, 60)  # these are tied to their node by a faint line


def flow_graph(graph: FlowGraph, description: str) -> Figure:
    """The smallest picture in which all labels are free, or else the roomiest that was tried."""
    for (across, up), rows in product(STRETCHES, arrangements(graph)):
        lettering = _Lettering(graph, lay_out(graph, rows, across, up))
        if lettering.write(rows[0].nodes, far_names=up > 1.5):
            break
    return lettering.canvas.figure(description)


class _Lettering:
    """Tries the places for each label in order of merit, and takes the first free one."""

    def __init__(self, graph: FlowGraph, layout: Layout) -> None:
        self.graph, self.layout, self.canvas = graph, layout, Canvas()
        self.tracks: dict[int, tuple[Box, Sequence[Point]]] = {}
        for index, route in sorted(layout.routes.items()):
            straight = len(route.controls) == 2
            self.canvas.add(Line(route.controls) if straight else Curve(route.controls))
            points = track_of(route.controls)
            self.tracks[index] = Box.holding(points), points
        self.canvas.add(*(Circle(at, NODE_RADIUS, fill="white") for at in layout.places.values()))
        self.taken = [Box.around(at, 2, 2) for at in layout.places.values()]

    def write(self, line: Sequence[int], far_names: bool) -> bool:
        """Whether every label found a free place."""
        names = [self._name(node, line, far_names) for node in self.layout.places]
        by_length = sorted(
            self.layout.routes, key=lambda index: _lengths(self.tracks[index][1])[-1]
        )
        gains = [self._gain(index) for index in by_length]
        return all(names) and all(gains) and self._nodes_are_clear()

    def _nodes_are_clear(self) -> bool:
        routes = ((self.graph.branches[i], self.tracks[i][1]) for i in self.layout.routes)
        return not any(self.layout.meets_a_node(points, branch) for branch, points in routes)

    def _is_free(self, box: Box, margin: float, own: int | None = None) -> bool:
        near, wide = box.grown(0.3), box.grown(margin)
        if any(map(box.grown(min(margin, 1.2)).overlaps, self.taken)):
            return False
        return not any(
            wide.overlaps(extent) and polyline_cuts(points, near if index == own else wide)
            for index, (extent, points) in self.tracks.items()
        )

    def _put(self, *shapes: Label | Polygon) -> None:
        self.canvas.add(*shapes)
        self.taken.extend(map(bounds, shapes))

    def _name(self, node: int, line: Sequence[int], far: bool) -> bool:
        at, latex = self.layout.places[node], self.graph.names[node]
        # Gains stand above the main line and outside a side row, so names take the other side.
        up = 1.0 if at[1] < 0 else -1.0
        sides = [(0.0, up), (0.0, -up)]
        if node in (line[0], line[-1]):
            sides.insert(0, (-1.0 if node == line[0] else 1.0, 0.0))
        best = [label_beside(at, side, latex, NODE_RADIUS + 0.8) for side in sides]
        spots = chain(best, *(_around(at, latex, NODE_RADIUS + gap, up) for gap in NAME_GAPS))
        loops = (i for i, b in enumerate(self.graph.branches) if b.start == b.end == node)
        insides = [self.tracks[index][0].grown(-1) for index in loops]
        outside = (spot for spot in spots if not any(map(bounds(spot).overlaps, insides)))
        label = next((spot for spot in outside if self._is_free(bounds(spot), 0.45)), None)
        if label is None and far:
            label = self._far_name(at, latex)
        self._put(label or best[0])
        return label is not None

    def _far_name(self, at: Point, latex: str) -> Label | None:
        for label in (spot for gap in FAR_NAME_GAPS for spot in _around(at, latex, gap, 1)):
            box = bounds(label).grown(0.5)
            if not self._is_free(box, 0.1):
                continue
            end = min(max(at[0], box.left), box.right), min(max(at[1], box.bottom), box.top)
            tie = moved(at, heading(at, end), 1.6), end
            if not any(polyline_cuts(tie, other) for other in self.taken):
                self.canvas.line(*tie, pen="grid")
                self.tracks[-len(self.tracks)] = Box.holding(tie), tie
                return label
        return None

    def _gain(self, index: int) -> bool:
        route, latex = self.layout.routes[index], self.graph.branches[index].latex
        points = self.tracks[index][1]
        for head, label in _spots(route, points, latex):
            box = bounds(label)
            beside = polyline_cuts(points, box.grown(LABEL_GAP + 0.05))
            if beside and self._is_free(box, GAIN_MARGIN, index) and self._head_fits(head, index):
                self._put(head, label)
                return True
        self._put(*next(_spots(route, points, latex)))
        return False

    def _head_fits(self, head: Polygon, own: int) -> bool:
        box = bounds(head).grown(0.4)
        wide = box.grown(0.9)
        crossed = any(
            index != own and wide.overlaps(extent) and polyline_cuts(points, wide)
            for index, (extent, points) in self.tracks.items()
        )
        return not crossed and not any(map(box.overlaps, self.taken))


def _around(at: Point, latex: str, gap: float, up: float) -> Iterator[Label]:
    """Over and under a point, centred at first and then slid to either side."""
    for slide in (0, -0.3, 0.3, -0.6, 0.6, -0.9, 0.9):
        for side in (up, -up):
            label = label_beside(at, (0, side), latex, gap)
            box = bounds(label)
            shift = (
                slide * min(box.right - box.left, 4)
                + slide / 0.9 * max(box.right - box.left - 4, 0) / 2
            )
            yield Label((at[0] + shift, label.centre[1]), latex)


def _lengths(points: Sequence[Point]) -> list[float]:
    return list(accumulate((math.dist(*pair) for pair in pairwise(points)), initial=0.0))


def _spots(route: Route, points: Sequence[Point], latex: str) -> Iterator[tuple[Polygon, Label]]:
    """An arrowhead with its gain beside it, from the middle of the branch outwards."""
    lengths = _lengths(points)

    def point_at(distance: float) -> Point:
        piece = sum(length < distance for length in lengths[1:-1])
        return moved(points[piece], heading(*points[piece : piece + 2]), distance - lengths[piece])

    for share in SHARES:
        distance = share * lengths[-1]
        at, along = point_at(distance), heading(point_at(distance - 1), point_at(distance + 1))
        head = arrowhead(moved(at, along, HEAD_LENGTH * 0.55), along)
        outer = math.copysign(1, along[0] * route.outward[1] - along[1] * route.outward[0])
        for side in (outer, -outer):
            yield head, label_beside(at, (-along[1] * side, along[0] * side), latex, LABEL_GAP)
