"""Block diagrams of sampled systems: blocks and samplers in series, open or in one loop."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from zgrade.figures.canvas import ABOVE, BELOW, JUNCTION_RADIUS, LEFT, RIGHT, Canvas
from zgrade.figures.geometry import Box
from zgrade.figures.labels import label_size
from zgrade.figures.shapes import Figure

WIDEST = 150.0
LONGEST_WIRE, SHORTEST_WIRE = 8.0, 4.0
SWITCH = 6.0


@dataclass(frozen=True, slots=True)
class Block:
    latex: str  # use \dfrac for a full-size fraction


@dataclass(frozen=True, slots=True)
class Sampler:
    latex: str = "T"  # written under the switch


@dataclass(frozen=True, slots=True)
class Disturbance:
    """A signal that is added from above."""

    latex: str


@dataclass(frozen=True, slots=True)
class Signal:
    """A name written over the wire."""

    latex: str


Element = Block | Sampler | Disturbance | Signal

_SAID = {Block: "{}", Sampler: "a sampler", Disturbance: "{} is added", Signal: "the signal {}"}


def block_diagram(
    forward: Sequence[Element],
    feedback: Sequence[Element] | None,
    input: str,
    output: str,
    before: Sequence[Element] = (),
) -> Figure:
    """`feedback` is negative and listed from the output back; None is an open loop, () unity.

    What is `before` the loop acts on the input alone.
    """
    if feedback is None:
        forward, before = (*before, *forward), ()
    height = max([9.0, *map(_height, (*before, *forward, *(feedback or ())))])
    rows = [forward] if feedback is None else [forward, feedback]
    ends = label_size(input)[0] + label_size(output)[0] + (5 if feedback is None else 24)
    lead = sum(_width(element) + SHORTEST_WIRE + 2 for element in before)
    ends += lead
    spare = min((WIDEST - ends - sum(map(_width, row))) / (len(row) + 1) for row in rows)
    wire = min(LONGEST_WIRE, max(SHORTEST_WIRE, spare))
    length = max(sum(map(_width, row)) + wire * (len(row) + 1) for row in rows)
    canvas = Canvas()
    end = _chain(canvas, forward, 0, length, 0, height)
    if feedback is None:
        canvas.label((0, 0), LEFT, input)
    else:
        _loop(canvas, feedback, length, height)
        start, junction = -2 * JUNCTION_RADIUS - 7 - lead, -2 * JUNCTION_RADIUS
        canvas.arrow((_chain(canvas, before, start, junction, 0, height), 0), (junction, 0))
        canvas.label((start, 0), LEFT, input)
        length += 6
    canvas.arrow((end, 0), (length, 0))
    canvas.label((length, 0), RIGHT, output)
    return canvas.figure(_description(before, forward, feedback))


def rst_diagram(plant: str = r"\dfrac{B(z)}{A(z)}", disturbance: str = "") -> Figure:
    """The loop of R u = T r - S y, with any disturbance at the plant's input."""
    load = [Disturbance(disturbance)] if disturbance else []
    forward: list[Element] = [Block(r"\dfrac{1}{R(z)}"), Signal("u"), *load, Block(plant)]
    return block_diagram(forward, [Block("S(z)")], "r", "y", [Block("T(z)")])


def _loop(canvas: Canvas, feedback: Sequence[Element], length: float, height: float) -> None:
    x, y = -JUNCTION_RADIUS, -(height + 6 if feedback else height / 2 + 7)
    canvas.junction((x, 0), r"\Sigma")
    canvas.label((2 * x - 1.5, 0), ABOVE, "+", small=True)
    canvas.label((x, x - 2), LEFT, "-", small=True)
    branch = length - 1
    canvas.dot((branch, 0))
    canvas.line((branch, 0), (branch, y))
    end = _chain(canvas, feedback, branch, 0, y, height)
    canvas.arrow((end, y), (x, y), (x, x))


def _chain(
    canvas: Canvas, elements: Sequence[Element], start: float, end: float, y: float, height: float
) -> float:
    """Space the elements evenly from `start` towards `end`; return where the last one stops."""
    way = 1 if end > start else -1
    wire = (abs(end - start) - sum(map(_width, elements))) / (len(elements) + 1)
    for element in elements:
        near = start + way * wire
        far = near + way * _width(element)
        if isinstance(element, Block):
            canvas.arrow((start, y), (near, y))
            canvas.block(
                Box.holding([(near, y - height / 2), (far, y + height / 2)]), element.latex
            )
        elif isinstance(element, Disturbance):
            middle = (near + far) / 2
            canvas.arrow((start, y), (near, y))
            canvas.junction((middle, y), r"\Sigma")
            side = way  # in the feedback path it comes from below, clear of the forward path
            tail = middle, y + side * (height / 2 + 4)
            canvas.arrow(tail, (middle, y + side * JUNCTION_RADIUS))
            canvas.label(tail, (0, side), element.latex)
        elif isinstance(element, Signal):
            canvas.line((start, y), (far, y))
            canvas.label(((near + far) / 2, y), ABOVE, element.latex)
        else:
            _switch(canvas, start, (near + far) / 2, far, y)
            canvas.label(((near + far) / 2, y), BELOW, element.latex, gap=1.5)
        start = far
    return start


def _switch(canvas: Canvas, start: float, middle: float, end: float, y: float) -> None:
    half = SWITCH / 2 if end > start else -SWITCH / 2
    canvas.line((start, y), (middle - half, y), (middle + 0.8 * half, y + 3.2))
    canvas.line((middle + half, y), (end, y))
    canvas.dot((middle - half, y))
    canvas.dot((middle + half, y))


def _width(element: Element) -> float:
    width = label_size(element.latex)[0]
    if isinstance(element, Disturbance):
        return 2 * JUNCTION_RADIUS
    if isinstance(element, Signal):
        return max(width - SHORTEST_WIRE, 0.1)
    return max(width + 4, 11.0) if isinstance(element, Block) else max(width, SWITCH)


def _height(element: Element) -> float:
    return label_size(element.latex)[1] + 3.5


def _description(
    before: Sequence[Element], forward: Sequence[Element], feedback: Sequence[Element] | None
) -> str:
    def listed(elements: Sequence[Element]) -> str:
        names = (_SAID[type(e)].format(_spoken(e.latex)) for e in elements)
        return ", then ".join(names) or "unity"

    loop = "" if feedback is None else f" Negative feedback: {listed(feedback)}."
    lead = f" Before the loop: {listed(before)}." if before else ""
    return f"Block diagram.{lead} Forward path: {listed(forward)}.{loop}"


def _spoken(latex: str) -> str:
    """A block's name without its LaTeX: G_{1}(s) is G1(s)."""
    divided = re.sub(r"\\[dt]?frac\{([^{}]*)\}\{([^{}]*)\}", r"(\1)/(\2)", latex)
    return re.sub(r"\\(?:text|mathrm|left|right)|[\\{}_]", "", divided)
