"""The place of every node and the curve of every branch."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from zgrade.figures.flow.rows import Branch, FlowGraph, Row, spread
from zgrade.figures.flow.skyline import Skyline
from zgrade.figures.geometry import Box, flattened, heading, moved, polyline_cuts
from zgrade.figures.labels import label_size
from zgrade.figures.shapes import Point

LOOP_SIZE = 13.0
ROW_DISTANCE = 17.0
LABEL_GAP = 1.4
NODE_ROOM = 5.0  # the square about a node that other branches keep out of

Controls = tuple[Point, ...]


@dataclass(frozen=True, slots=True)
class Route:
    """Two points for a straight branch, or else Bézier controls. Its label prefers `outward`."""

    controls: Controls
    outward: Point


@dataclass(slots=True)
class Layout:
    places: dict[int, Point] = field(default_factory=dict)
    routes: dict[int, Route] = field(default_factory=dict)  # by index of the branch

    def meets_a_node(self, track: Sequence[Point], branch: Branch) -> bool:
        """Whether a branch would seem to pass through a node that is not one of its own."""
        others = (at for node, at in self.places.items() if node not in (branch.start, branch.end))
        return any(polyline_cuts(track, Box.around(at, NODE_ROOM, NODE_ROOM)) for at in others)


def lay_out(graph: FlowGraph, rows: Sequence[Row], across: float, up: float) -> Layout:
    """`across` and `up` stretch the picture, to make room for labels."""
    return _Router(graph, rows, across, up).run()


def _shoulder(foot: float, top: float, height: float) -> Controls:
    """A curve that leaves the row steeply at x = `foot` and levels out at x = `top`."""
    way, width = math.copysign(1, top - foot), abs(top - foot)
    first, second = min(0.22 * width, 4.5), min(0.55 * width, 9 + 0.12 * width)
    return (
        (foot, 0),
        (foot + way * first, 0.68 * height),
        (foot + way * second, height),
        (top, height),
    )


def _arch(start: float, end: float, height: float) -> Controls:
    middle = (start + end) / 2
    return _shoulder(start, middle, height) + _shoulder(end, middle, height)[-2::-1]


def _label_roof(x: float, base: float, latex: str, margin: float = 0) -> list[Point]:
    """The far corners of a label that stands on (x, base)."""
    width, height = label_size(latex)
    return [
        (x + side * (width / 2 + margin), base + LABEL_GAP + height + margin / 2)
        for side in (-1, 1)
    ]


class _Router:
    """Works outwards from the main line: short arcs first, so that longer ones pass over them."""

    def __init__(self, graph: FlowGraph, rows: Sequence[Row], across: float, up: float) -> None:
        self.graph, self.rows, self.up = graph, rows, up
        self.xs = spread(graph, rows, across, up)
        self.layout = Layout()

    def run(self) -> Layout:
        line = self.rows[0]
        skylines = {side: Skyline(self.up) for side in (1, -1)}
        jobs: list[int | Row] = [*self._start_row(line, 0, skylines), *self.rows[1:]]
        for job in sorted(jobs, key=self._span):
            if isinstance(job, Row):
                self._side_row(job, skylines[job.side])
            else:
                side = self._way(self.graph.branches[job])
                self._arc(job, 0, side, skylines[side])
        for index in range(len(self.graph.branches)):
            if index not in self.layout.routes:
                self._cross_link(index)
        return self.layout

    def _way(self, branch: Branch) -> int:
        return 1 if self.xs[branch.end] > self.xs[branch.start] else -1

    def _span(self, job: int | Row) -> float:
        if isinstance(job, Row):
            ends = self.xs[job.anchors[-1]] - self.xs[job.anchors[0]] if job.anchors else math.inf
            return ends + 0.1
        branch = self.graph.branches[job]
        return round(abs(self.xs[branch.end] - self.xs[branch.start]), 3)

    def _start_row(self, row: Row, y: float, skylines: dict[int, Skyline]) -> list[int]:
        """Place the nodes, the straight branches and the self-loops; return the arcs."""
        for node in row.nodes:
            self.layout.places[node] = self.xs[node], y
            for skyline in skylines.values():
                skyline.add(_label_roof(self.xs[node], 0, self.graph.names[node]))
        side = row.side or 1
        free = set(pairwise(row.nodes[:: row.flow]))
        arcs: list[int] = []
        loops: list[int] = []
        for index, branch in enumerate(self.graph.branches):
            if (branch.start, branch.end) in free:
                free.remove((branch.start, branch.end))
                ends = self.layout.places[branch.start], self.layout.places[branch.end]
                self.layout.routes[index] = Route(ends, (0, side))
                middle = (ends[0][0] + ends[1][0]) / 2
                skylines[side].add(_label_roof(middle, 0, branch.latex, LABEL_GAP))
            elif branch.start in row.nodes and branch.end in row.nodes:
                (loops if branch.start == branch.end else arcs).append(index)
        for index in loops:
            self._self_loop(index, y, skylines)
        return arcs

    def _arc(self, index: int, y: float, side: int, skyline: Skyline) -> None:
        branch = self.graph.branches[index]
        start, end = self.xs[branch.start], self.xs[branch.end]
        outline = flattened(_arch(min(start, end), max(start, end), 1))
        height = skyline.height_for(outline, min(5 + 0.11 * abs(end - start), 14))

        def placed(height: float) -> Controls:
            return tuple((x, y + side * rise) for x, rise in _arch(start, end, height))

        higher = (height + extra * self.up for extra in range(0, 40, 2))
        height = next((h for h in higher if not self._meets_a_node(placed(h), branch)), height)
        roof = _label_roof((start + end) / 2, height, branch.latex, LABEL_GAP)
        skyline.add([*((x, rise * height) for x, rise in outline), *roof])
        self.layout.routes[index] = Route(placed(height), (0, side))

    def _meets_a_node(self, controls: Controls, branch: Branch) -> bool:
        return self.layout.meets_a_node(track_of(controls), branch)

    def _self_loop(self, index: int, y: float, skylines: dict[int, Skyline]) -> None:
        """A teardrop on the emptier side of its node, leaning away from the arcs there."""
        branch = self.graph.branches[index]
        earlier = [
            self.layout.routes[i].outward[1]
            for i, other in enumerate(self.graph.branches[:index])
            if other.start == other.end == branch.start
        ]
        inner = {side: sum(rise * side > 0 for rise in earlier) for side in skylines}
        ways = {side: self._arc_ways(branch.start, side) for side in skylines}
        side = min(skylines, key=lambda side: len(ways[side]) + 3 * inner[side])
        lean, size = -0.42 * sum(ways[side]), (LOOP_SIZE + 15 * inner[side]) * self.up
        opening = 0.42 if len(ways[side]) == 2 else 0.78 - 0.14 * len(ways[side])
        x = self.xs[branch.start]
        reach = size / math.cos(opening)
        tips = [
            moved((x, 0), (math.sin(a), math.cos(a)), reach)
            for a in (lean - opening, lean + opening)
        ]
        controls = ((x, 0), *tips, (x, 0))
        points = flattened(controls)
        skylines[side].add([*points, *_label_roof(*points[len(points) // 2], branch.latex)])
        self.layout.routes[index] = Route(tuple((x, y + side * r) for x, r in controls), (0, side))

    def _arc_ways(self, node: int, side: int) -> set[int]:
        """Whether branches leave a node to the left (-1) or the right (1) on one side of it."""
        row_of = {member: row for row in self.rows for member in row.nodes}
        ways = set()
        for index, branch in enumerate(self.graph.branches):
            other = branch.start + branch.end - node
            if node in (branch.start, branch.end) and other != node:
                here, there = row_of[node], row_of[other]
                taken = (here.side or self._way(branch)) if here == there else there.side
                if taken == side and index not in self.layout.routes:
                    ways.add(1 if self.xs[other] > self.xs[node] else -1)
        return ways

    def _side_row(self, row: Row, main: Skyline) -> None:
        left, right = self.xs[row.nodes[0]], self.xs[row.nodes[-1]]
        height = max(ROW_DISTANCE * self.up, main.highest(left - 4, right + 4) + 7 * self.up)
        outline = [(left - 4, 1.0), (right + 4, 1.0)]
        if len(row.anchors) > 1:
            outline = flattened(_shoulder(self.xs[row.anchors[0]], left, 1))
            outline += flattened(_shoulder(self.xs[row.anchors[-1]], right, 1))[::-1]
            height = max(height, main.height_for(outline, 0))
        own = Skyline(self.up)
        for index in sorted(
            self._start_row(row, row.side * height, {row.side: own}), key=self._span
        ):
            self._arc(index, row.side * height, row.side, own)
        main.add(
            [(x, rise * height) for x, rise in outline] + [(x, height + r) for x, r in own.points]
        )
        if len(row.anchors) > 1:
            for end in (0, -1):
                self._join(row.anchors[end], row.nodes[end])

    def _join(self, anchor: int, node: int) -> None:
        """Round the corner from the main line to the end of a side row."""
        links = self._between(anchor, node)
        if len(links) == 1:
            x, y = self.layout.places[node]
            controls = _shoulder(self.xs[anchor], x, y)
            branch = self.graph.branches[links[0]]
            if not self._meets_a_node(controls, branch):
                way = 1 if branch.start == anchor else -1
                self.layout.routes[links[0]] = Route(controls[::way], (0, math.copysign(1, y)))

    def _between(self, one: int, other: int) -> list[int]:
        return [i for i, b in enumerate(self.graph.branches) if {b.start, b.end} == {one, other}]

    def _cross_link(self, index: int) -> None:
        """Between rows: straight if it can be, and bowed to part twins or to miss a node."""
        branch = self.graph.branches[index]
        twins = self._between(branch.start, branch.end)
        low, high = (self.layout.places[node] for node in sorted((branch.start, branch.end)))
        dx, dy = heading(low, high)
        normal, way = (-dy, dx), 1 if branch.start < branch.end else -1
        middles = [
            _middle(self.layout.routes[i].controls) for i in twins if i in self.layout.routes
        ]
        wanted = (twins.index(index) - (len(twins) - 1) / 2) * 10 * self.up
        for extra in sorted(range(-60, 61, 3), key=abs):
            controls = _bowed(low, high, normal, wanted + extra)[::way]
            apart = all(math.dist(_middle(controls), at) > 6 * self.up for at in middles)
            if apart and not self._meets_a_node(controls, branch):
                break
        outward = moved((0, 0), normal, wanted + extra) if wanted + extra else (0.01, 1.0)
        self.layout.routes[index] = Route(controls, outward)


def track_of(controls: Controls) -> Sequence[Point]:
    return controls if len(controls) == 2 else flattened(controls, 12)


def _middle(controls: Controls) -> Point:
    track = track_of(controls)
    (x0, y0), (x1, y1) = track[len(track) // 2], track[(len(track) - 1) // 2]
    return (x0 + x1) / 2, (y0 + y1) / 2


def _bowed(start: Point, end: Point, normal: Point, bow: float) -> Controls:
    if not bow:
        return start, end
    along, length = heading(start, end), math.dist(start, end)
    inner = (moved(moved(start, along, share * length), normal, bow) for share in (0.25, 0.75))
    return start, *inner, end
