"""Simulation diagrams: delays in a row, feedforward lanes above and feedback lanes below."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from zgrade.figures.canvas import ABOVE, JUNCTION_RADIUS, LEFT, RIGHT, Canvas
from zgrade.figures.geometry import Box
from zgrade.figures.labels import label_size
from zgrade.figures.shapes import Figure, Point

DELAY = "z^{-1}"
WIRE = 4.0
BOX_HEIGHT = 6.2
LANE_GAP = 2.6


@dataclass(frozen=True, slots=True)
class Signal:
    """The sum of the links into it, one sample late if `delayed`."""

    latex: str = ""
    delayed: bool = False


@dataclass(frozen=True, slots=True)
class Link:
    """A gain between two signals, by their indices. A gain of "1" is a bare wire."""

    start: int
    end: int
    gain: str = "1"


@dataclass(frozen=True, slots=True)
class Chain:
    """Signals from left to right: the input first and the output last.

    A link joins neighbours from left to right, or else it passes at least one delay.
    """

    signals: tuple[Signal, ...]
    links: tuple[Link, ...]


def simulation_diagram(chain: Chain, description: str) -> Figure:
    canvas, row = Canvas(), _Row(chain)
    row.draw(canvas, 0)
    _terminals(canvas, chain, (0, 0), (row.length, 0))
    return canvas.figure(description)


def parallel_diagram(chains: Sequence[Chain], description: str) -> Figure:
    """Chains one under another, which share their input and add their outputs."""
    canvas, rows = Canvas(), [_Row(chain) for chain in chains]
    right = max(row.length for row in rows) + WIRE + JUNCTION_RADIUS
    levels = [0.0]
    for upper, lower in pairwise(rows):
        levels.append(levels[-1] - upper.reach(-1) - lower.reach(1) - 3.5)
    for row, y in zip(rows, levels, strict=True):
        row.draw(canvas, y)
    canvas.line((0, 0), (0, levels[-1]))
    for y in levels[:-1]:
        canvas.dot((0, y))
    feeds = [(row.length, y) for row, y in zip(rows, levels, strict=True)]
    _gather(canvas, feeds[::-1], right)
    end = feeds[0] if len(rows) == 1 else (right + JUNCTION_RADIUS, 0)
    _terminals(canvas, chains[0], (0, 0), end)
    return canvas.figure(description)


def _terminals(canvas: Canvas, chain: Chain, start: Point, end: Point) -> None:
    canvas.line((start[0] - 3, 0), start)
    canvas.label((start[0] - 3, 0), LEFT, chain.signals[0].latex)
    canvas.arrow(end, (end[0] + 5, 0))
    canvas.label((end[0] + 5, 0), RIGHT, chain.signals[-1].latex, gap=0.8)


def _gather(canvas: Canvas, feeds: Sequence[Point], x: float) -> list[Point]:
    """Add level wires up along the upright at `x`; return the loose end that carries the sum."""
    wire = [feeds[0], (x, feeds[0][1])]
    for start, y in feeds[1:]:
        way = JUNCTION_RADIUS if y > wire[-1][1] else -JUNCTION_RADIUS
        canvas.arrow(*wire, (x, y - way))
        canvas.arrow((start, y), (x + (JUNCTION_RADIUS if start > x else -JUNCTION_RADIUS), y))
        canvas.junction((x, y))
        wire = [(x, y + way)]
    return wire


def _box_size(latex: str) -> tuple[float, float]:
    width, height = label_size(latex)
    return max(width + 2.4, 7.0), max(height + 1.8, BOX_HEIGHT)


def _side(link: Link) -> int:
    """0 for a link along the row, 1 for one above it and -1 for one below."""
    return 0 if link.end == link.start + 1 else 1 if link.end > link.start else -1


def _extent(link: Link) -> range:
    """The uprights that a lane touches or passes: 2i is a signal's inlet, 2i + 1 its tap."""
    low, high = sorted((2 * link.start + 1, 2 * link.end))
    return range(low, high + 1)


class _Row:
    """Each signal has one upright for what enters it and one for what leaves it.

    Gains sit over or under a delay, where there is no upright to run through them.
    """

    def __init__(self, chain: Chain) -> None:
        self.signals, self.links = chain.signals, chain.links
        self.along = {link.end: link for link in chain.links if not _side(link)}
        self.lanes = self._lanes(1) | self._lanes(-1)
        self.inlets: list[float] = []
        self.delays: list[float] = []
        self.taps: list[float] = []
        for index in range(len(self.signals)):
            self._place(index)
        self.length = self.taps[-1]

    def reach(self, side: int) -> float:
        edges = (side * y + _box_size(link.gain)[1] / 2 for link, y in self.lanes.items())
        return max([4.5, *edges])

    def _lanes(self, side: int) -> dict[Link, float]:
        """Short links run nearest the row."""
        levels: dict[Link, int] = {}
        links = [link for link in self.links if _side(link) == side]
        for link in sorted(links, key=lambda link: len(_extent(link))):
            under = (n for other, n in levels.items() if set(_extent(other)) & set(_extent(link)))
            levels[link] = 1 + max(under, default=0)
        pitch = max(_box_size(link.gain)[1] for link in self.links or [Link(0, 0)]) + LANE_GAP
        return {link: side * (level * pitch + 1) for link, level in levels.items()}

    def _column(self, link: Link) -> int:
        """The delay that a lane's gain lines up with: the one at its less crowded end."""
        passed = [
            i for i, s in enumerate(self.signals) if s.delayed and 2 * i in _extent(link)[:-1]
        ]
        peers = [other for other in self.lanes if _side(other) == _side(link)]
        leaving = sum(other.start == link.start for other in peers)
        entering = sum(other.end == link.end for other in peers)
        return passed[0 if (leaving <= entering) == (_side(link) > 0) else -1]

    def _sides(self, index: int, entering: bool) -> list[int]:
        ends = (link for link in self.links if (link.end if entering else link.start) == index)
        return sorted({_side(link) for link in ends})

    def _place(self, index: int) -> None:
        signal, sides = self.signals[index], self._sides(index, entering=True)
        x = self.taps[-1] if index else 0.0
        if index in self.along and self.along[index].gain != "1":
            x += WIRE + _box_size(self.along[index].gain)[0]
        if index and sides != [0]:
            x += WIRE + JUNCTION_RADIUS
        self.inlets.append(x)
        x += JUNCTION_RADIUS if any(sides) else 0
        if signal.delayed:
            gains = [link.gain for link in self.lanes if self._column(link) == index]
            width = max(_box_size(latex)[0] for latex in (DELAY, *gains))
            self.delays.append(x + WIRE + width / 2)
            x += WIRE + width
        else:
            self.delays.append(x)
        inner = 0 < index < len(self.signals) - 1
        self.taps.append(
            x + (label_size(signal.latex, True)[0] + 2 if inner else 0) + 2 * (not index)
        )

    def draw(self, canvas: Canvas, y: float) -> None:
        for index in range(len(self.signals)):
            self._draw_signal(canvas, index, y)
            self._draw_tap(canvas, index, y)

    def _draw_signal(self, canvas: Canvas, index: int, y: float) -> None:
        signal, tap = self.signals[index], (self.taps[index], y)
        wire = self._draw_sum(canvas, index, y) if index else [(0.0, y)]
        if signal.delayed:
            wire = [_through(canvas, wire, (self.delays[index], y), DELAY)]
        if math.dist(wire[0], tap) > 0.01:
            canvas.line(*wire, tap)
        if 0 < index < len(self.signals) - 1:
            middle = tap[0] - 1 - label_size(signal.latex, True)[0] / 2
            canvas.label((middle, y), ABOVE, signal.latex, gap=0.9, small=True)

    def _draw_sum(self, canvas: Canvas, index: int, y: float) -> list[Point]:
        """Bring in all that enters a signal; return the loose end that carries the sum."""
        x, sides = self.inlets[index], self._sides(index, entering=True)
        wires = [self._draw_feed(canvas, index, side, y) for side in sides]
        if not wires:
            canvas.label((x, y), LEFT, "0", gap=0.6)
            return [(x, y)]
        if len(wires) == 1:
            return wires[0] + [(x, y)] * abs(sides[0])
        for side, wire in zip(sides, wires, strict=True):
            canvas.arrow(*wire, (x - JUNCTION_RADIUS * (not side), y + JUNCTION_RADIUS * side))
        canvas.junction((x, y))
        return [(x + JUNCTION_RADIUS, y)]

    def _draw_feed(self, canvas: Canvas, index: int, side: int, y: float) -> list[Point]:
        if not side:
            start, gain = (self.taps[index - 1], y), self.along[index].gain
            centre = start[0] + WIRE + _box_size(gain)[0] / 2, y
            return [start if gain == "1" else _through(canvas, [start], centre, gain)]
        feeds = []
        for link, rise in sorted(self.lanes.items(), key=lambda lane: -abs(lane[1])):
            if link.end == index and _side(link) == side:
                start = self.taps[link.start], y + rise
                centre = self.delays[self._column(link)], y + rise
                feeds.append(
                    start if link.gain == "1" else _through(canvas, [start], centre, link.gain)
                )
        return _gather(canvas, feeds, self.inlets[index])

    def _draw_tap(self, canvas: Canvas, index: int, y: float) -> None:
        x = self.taps[index]
        for side in (1, -1):
            rises = [r for link, r in self.lanes.items() if link.start == index and r * side > 0]
            rises.sort(key=abs)
            if rises:
                canvas.line((x, y), (x, y + rises[-1]))
            for rise in rises[:-1]:
                canvas.dot((x, y + rise))
        if len(self._sides(index, entering=False)) > 1:
            canvas.dot((x, y))


def _through(canvas: Canvas, wire: Sequence[Point], centre: Point, latex: str) -> Point:
    """Lead a wire into a block; return the point where it comes out."""
    box = Box.around(centre, *_box_size(latex))
    near, far = (box.left, box.right) if wire[-1][0] < centre[0] else (box.right, box.left)
    canvas.arrow(*wire, (near, centre[1]))
    canvas.block(box, latex)
    return far, centre[1]
