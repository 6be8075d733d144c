"""Which nodes share a row, and where along it each one stands."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from statistics import fmean

from zgrade.figures.labels import label_size

PAGE_WIDTH = 152.0
USUAL_GAP, NARROWEST_GAP = 24.0, 13.0
SIDE_GAP = 17.0
END_SHARE = 0.75  # of a side row's gap, for the branch that joins it to the main line


@dataclass(frozen=True, slots=True)
class Branch:
    start: int
    end: int
    latex: str


@dataclass(frozen=True, slots=True)
class FlowGraph:
    """Nodes are indices into `names`, which are LaTeX. `path` is drawn as a straight line."""

    names: tuple[str, ...]
    branches: tuple[Branch, ...]
    path: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Row:
    """Nodes from left to right. Side 0 is the main line, 1 is above it and -1 below."""

    nodes: tuple[int, ...]
    side: int = 0
    anchors: tuple[int, ...] = ()  # the nodes of the main line that it joins, left to right
    flow: int = 1  # -1 if its signal runs from right to left


def arrangements(graph: FlowGraph) -> list[list[Row]]:
    """Side rows go above if they feed forward; if that is crowded, the first changes sides."""
    line, *sides = rows = _rows(graph)
    return [rows, [line, replace(sides[0], side=-sides[0].side), *sides[1:]]] if sides else [rows]


def _rows(graph: FlowGraph) -> list[Row]:
    """The main line, then a row for each group of connected nodes that is off it."""
    line, groups = list(graph.path), []
    for group in _groups(graph):
        entries, exits = _joints(graph, group)
        ordered = _in_flow_order(graph, group)
        if {*entries, *exits} == {graph.path[-1]} and entries and line[-1] == graph.path[-1]:
            line += ordered
        elif {*entries, *exits} == {line[0]} and not entries:
            line = ordered + line
        else:
            groups.append(ordered)
    return [Row(tuple(line)), *(_side_row(graph, line, group) for group in groups)]


def _groups(graph: FlowGraph) -> list[set[int]]:
    groups = [{node} for node in range(len(graph.names)) if node not in graph.path]
    for branch in graph.branches:
        joined = [group for group in groups if branch.start in group or branch.end in group]
        if len(joined) == 2:
            groups.remove(joined[1])
            joined[0] |= joined[1]
    return groups


def _joints(graph: FlowGraph, group: set[int]) -> tuple[list[int], list[int]]:
    """The nodes outside a group that feed it, and those that it feeds."""
    entries = [b.start for b in graph.branches if b.end in group and b.start not in group]
    exits = [b.end for b in graph.branches if b.start in group and b.end not in group]
    return entries, exits


def _in_flow_order(graph: FlowGraph, group: set[int]) -> list[int]:
    """Depth first from where the signal enters, so that most branches join neighbours."""
    ordered: list[int] = []

    def visit(node: int) -> None:
        if node in group and node not in ordered:
            ordered.append(node)
            for branch in graph.branches:
                if branch.start == node:
                    visit(branch.end)

    fed_within = {b.end for b in graph.branches if b.start in group and b.start != b.end}
    entered = [b.end for b in graph.branches if b.start not in group]
    for node in (*sorted(group - fed_within), *entered, *sorted(group)):
        visit(node)
    return ordered


def _side_row(graph: FlowGraph, line: list[int], nodes: list[int]) -> Row:
    entries, exits = _joints(graph, set(nodes))
    anchors = tuple(sorted({*entries, *exits}, key=line.index))
    if entries and exits and fmean(map(line.index, exits)) <= fmean(map(line.index, entries)):
        return Row(tuple(reversed(nodes)), -1, anchors, flow=-1)
    return Row(tuple(nodes), 1 if anchors else -1, anchors)


def spread(graph: FlowGraph, rows: Sequence[Row], across: float, up: float) -> dict[int, float]:
    """The x of every node: even gaps that fill the page, widened where labels need it."""
    line = rows[0].nodes
    room = PAGE_WIDTH - sum(label_size(graph.names[node])[0] for node in (line[0], line[-1]))
    gap = max(USUAL_GAP, round(11 * len(graph.branches) / len(line)))  # wider under many arcs
    while sum(gaps := _main_gaps(graph, rows, gap)) > room and gap > NARROWEST_GAP:
        gap -= 0.5
    xs = dict(zip(line, accumulate(gaps, initial=0.0), strict=True))
    for row in rows[1:]:
        xs |= _side_places(graph, row, xs)
    spare = min(up, room / max(sum(gaps), 1))  # a narrow graph may as well grow both ways
    return {node: x * max(across, spare) for node, x in xs.items()}


def _main_gaps(graph: FlowGraph, rows: Sequence[Row], least: float) -> list[float]:
    line = rows[0].nodes
    gaps = _gaps(graph, line, least)
    for row in rows[1:]:
        if len(row.anchors) > 1:
            first, last = line.index(row.anchors[0]), line.index(row.anchors[-1])
            lacking = sum(_joined_gaps(graph, row)) - sum(gaps[first:last])
            for index in range(first, last):
                gaps[index] += max(lacking, 0) / (last - first)
    return gaps


def _gaps(graph: FlowGraph, nodes: Sequence[int], least: float) -> list[float]:
    return [max(least, _room_between(graph, *pair)) for pair in pairwise(nodes)]


def _room_between(graph: FlowGraph, one: int, other: int) -> float:
    gains = [label_size(b.latex)[0] for b in graph.branches if {b.start, b.end} == {one, other}]
    names = sum(label_size(graph.names[node])[0] for node in (one, other)) / 2
    return max(max(gains, default=0) + 8, names + 4)


def _joined_gaps(graph: FlowGraph, row: Row) -> list[float]:
    gaps = _gaps(graph, (row.anchors[0], *row.nodes, row.anchors[-1]), SIDE_GAP)
    return [gaps[0] * END_SHARE, *gaps[1:-1], gaps[-1] * END_SHARE]


def _side_places(graph: FlowGraph, row: Row, xs: dict[int, float]) -> dict[int, float]:
    if len(row.anchors) > 1:
        gaps = _joined_gaps(graph, row)
        left, right = xs[row.anchors[0]], xs[row.anchors[-1]]
        places = [left + (right - left) * offset / sum(gaps) for offset in accumulate(gaps[:-1])]
    else:
        gaps = _gaps(graph, row.nodes, SIDE_GAP)
        left = xs[row.anchors[0]] - sum(gaps) / 2 if row.anchors else 0.0
        places = list(accumulate(gaps, initial=left))
    return dict(zip(row.nodes, places, strict=True))
