"""Stem plots, sampled responses, pole-zero maps and Bode plots. Labels are LaTeX.

Values that are not finite are left out.
"""

import cmath
import math
import re
from collections.abc import Sequence

from zgrade.figures.axes import LARGEST, Scale, covering, log_multiples, spanning, tick_latex
from zgrade.figures.canvas import ABOVE, BELOW, LEFT, RIGHT, Canvas, label_beside
from zgrade.figures.geometry import Box, bounds, moved, thinned
from zgrade.figures.labels import label_size
from zgrade.figures.shapes import Circle, Figure, Label, Line, Point, Shape

WIDTH, HEIGHT = 100.0, 34.0
BODE_HEIGHT, BODE_GAP = 28.0, 9.0
MAP_WIDTH, MAP_HEIGHT, UNIT_RADIUS = 110.0, 70.0, 20.0
FARTHEST_ROOT = 4.6  # beyond it the unit circle would be too small to read
MARK = 1.1
TICK = 0.8
DESCRIBED_VALUES = 12


def stem_plot(values: Sequence[float], label: str, first: int = 0) -> Figure:
    """The samples of a sequence, the first of them at k = `first`."""
    samples = _finite([(first + index, value) for index, value in enumerate(values)])
    count = max(len(values), 1)
    across = spanning(first - 0.6, first + count - 0.4, min(WIDTH, 20 + 8 * count), 13, finest=1)
    up = covering((value for _, value in samples), HEIGHT)
    canvas = Canvas()
    _time_axes(canvas, across, up, "k", label)
    radius = min(0.75, max(0.25, 0.3 * across.length / count))
    for index, value in samples:
        top = across(index), up(value)
        canvas.line((top[0], up(0)), top, pen="accent")
        canvas.add(Circle(top, radius, "accent", "ink"))
    return canvas.figure(f"Stem plot of the samples {_listed([value for _, value in samples])}")


def sampled_response(curve: Sequence[Point], samples: Sequence[Point], label: str) -> Figure:
    """A signal in continuous time, with dots at its samples. Points are (t, value)."""
    curve, samples = _finite(curve), _finite(samples)
    times = [time for time, _ in (*curve, *samples)] or [0.0]
    late = min(times) > max(times) / 2  # from t = 0, a long delay would crowd the samples
    across = spanning(min(times) if late else min(0.0, *times), max(times), WIDTH, 8)
    up = covering((value for _, value in (*curve, *samples)), HEIGHT)
    canvas = Canvas()
    _time_axes(canvas, across, up, "t", label)
    _trace(canvas, [(across(time), up(value)) for time, value in curve])
    for time, value in samples:
        top = across(time), up(value)
        if len(samples) <= 40:
            canvas.line((top[0], up(0)), top, pen="thin")
        canvas.add(Circle(top, 0.7 if len(samples) <= 40 else 0.35, fill="ink"))
    values = _listed([value for _, value in samples])
    return canvas.figure(f"Response in continuous time, with the samples {values}")


def _time_axes(canvas: Canvas, across: Scale, up: Scale, time: str, label: str) -> None:
    """Tick values stand outside the plot, where no sample can cover them."""
    for tick in up.ticks:
        if tick:
            canvas.line((0, up(tick)), (across.length, up(tick)), pen="grid")
    _value_ticks(canvas, up, 0)
    for tick in across.ticks:
        canvas.line((across(tick), up(0) - TICK), (across(tick), up(0)), pen="thin")
        canvas.label((across(tick), 0), BELOW, tick_latex(tick), gap=1.8, small=True)
    canvas.arrow((0, up(0)), (across.length + 5, up(0)), pen="thin")
    canvas.arrow((0, 0), (0, up.length + 4), pen="thin")
    canvas.label((across.length + 5, up(0)), RIGHT, time)
    canvas.label((0, up.length + 4), RIGHT, label, gap=2)


def _value_ticks(canvas: Canvas, up: Scale, bottom: float) -> None:
    for tick in up.ticks:
        y = bottom + up(tick)
        canvas.line((-TICK, y), (0, y), pen="thin")
        canvas.label((0, y), LEFT, tick_latex(tick), gap=1.8, small=True)


def _trace(canvas: Canvas, points: Sequence[Point]) -> None:
    kept = thinned(points)
    if len(kept) > 1:
        canvas.line(*kept, pen="accent")


def _finite(points: Sequence[Point]) -> list[Point]:
    return [(float(x), float(y)) for x, y in points if abs(x) < LARGEST and math.isfinite(y)]


def _listed(values: Sequence[complex]) -> str:
    shown = [_plain(value) for value in values[:DESCRIBED_VALUES]]
    return ", ".join(shown + ["…"] * (len(values) > DESCRIBED_VALUES)) or "(none)"


def _plain(value: complex) -> str:
    noise = 1e-9 * max(abs(value.real), abs(value.imag))
    real, imaginary = f"{value.real + 0.0:.4g}", f"{value.imag:+.4g}j"
    if abs(value.imag) <= noise:
        return real
    return imaginary.lstrip("+") if abs(value.real) <= noise else real + imaginary


def pole_zero_map(poles: Sequence[complex], zeros: Sequence[complex] = ()) -> Figure:
    """Crosses and rings in the z-plane. List a repeated root as often as it is repeated."""
    poles, zeros = ([complex(r) for r in roots if cmath.isfinite(r)] for roots in (poles, zeros))
    spots = [_on_the_map(root) for root in (*poles, *zeros)]
    view = Box.holding([(-1, -1), (1, 1), *((spot.real, spot.imag) for spot in spots)])
    unit = min(
        UNIT_RADIUS, MAP_WIDTH / (view.right - view.left), MAP_HEIGHT / (view.top - view.bottom)
    )
    canvas = Canvas()
    _plane(canvas, Box(*(side * unit for side in view)).grown(6), unit)
    piles = [(pile, False) for pile in _piles(zeros, unit)]
    piles += [(pile, True) for pile in _piles(poles, unit)]
    taken = [Box.around(_spot(pile[0], unit), 2 * MARK, 2 * MARK) for pile, _ in piles]
    _plane_ticks(canvas, view, unit, taken)
    for pile, pole in piles:
        canvas.add(*root_mark(_spot(pile[0], unit), pole))
        if note := _root_note(pile):
            label = _free_note(_spot(pile[0], unit), note, unit, taken)
            canvas.add(label)
            taken.append(bounds(label))
    return canvas.figure(
        f"Pole-zero map with the unit circle. Poles: {_listed(poles)}. Zeros: {_listed(zeros)}."
    )


def _on_the_map(root: complex) -> complex:
    size = max(abs(root.real), abs(root.imag))
    return root if size <= FARTHEST_ROOT else root / size * FARTHEST_ROOT


def _spot(root: complex, unit: float) -> Point:
    spot = _on_the_map(root) * unit
    return spot.real, spot.imag


def _piles(roots: Sequence[complex], unit: float) -> list[list[complex]]:
    """Roots grouped where their marks would be one on top of another."""
    piles: list[list[complex]] = []
    for root in roots:
        spot = _spot(root, unit)
        near = (pile for pile in piles if math.dist(_spot(pile[0], unit), spot) < 0.05)
        if (pile := next(near, None)) is None:
            piles.append([root])
        else:
            pile.append(root)
    return piles


def root_mark(centre: Point, pole: bool) -> list[Shape]:
    if not pole:
        return [Circle(centre, MARK, "accent", "white")]
    diagonals = (1.0, 1.0), (1.0, -1.0)
    return [Line((moved(centre, d, -MARK), moved(centre, d, MARK)), "accent") for d in diagonals]


def _root_note(pile: Sequence[complex]) -> str:
    """The true place of roots that are off the scale, or else the multiplicity."""
    if any(_on_the_map(root) != root for root in pile):
        places = [_plain(root) for root in pile[:2]] + [r"\ldots"] * (len(pile) > 2)
        return "z = " + re.sub(r"e\+0?(\d+)", r" \\times 10^{\1}", ", ".join(places))
    return f"({len(pile)})" if len(pile) > 1 else ""


def _free_note(spot: Point, latex: str, unit: float, taken: Sequence[Box]) -> Label:
    """A note by a mark, where it meets the fewest other marks, the axes and the unit circle."""
    slide = label_size(latex, small=True)[0] / 2 + 0.8
    inward = -slide if spot[0] > 0 else slide
    shifts = (inward, 0, -inward) if slide > 5 else (0, -inward, inward)
    choices = [
        label_beside(moved(spot, RIGHT, shift), side, latex, gap, small=True)
        for gap in (MARK + 0.5, MARK + 2)
        for side in (ABOVE, BELOW)
        for shift in shifts
    ]

    def clashes(label: Label) -> int:
        box = bounds(label).grown(0.2)
        radii = [math.hypot(*corner) for corner in box.corners]
        lines = (box.left < 0 < box.right, box.bottom < 0 < box.top, min(radii) < unit < max(radii))
        return sum(lines) + 2 * sum(box.overlaps(other) for other in taken)

    return min(choices, key=clashes)


def _plane(canvas: Canvas, box: Box, unit: float) -> None:
    canvas.add(Circle((0, 0), unit, "dashed"))
    canvas.arrow((box.left, 0), (box.right + 2, 0), pen="thin")
    canvas.arrow((0, box.bottom + 2), (0, box.top), pen="thin")
    canvas.label((box.right + 2, 0), RIGHT, r"\mathrm{Re}\,z")
    canvas.label((0, box.top), ABOVE, r"\mathrm{Im}\,z")


def _plane_ticks(canvas: Canvas, view: Box, unit: float, taken: list[Box]) -> None:
    """Whole numbers on both axes, written to the outer side so as to miss the unit circle."""
    for axis, low, high in ((RIGHT, view.left, view.right), (ABOVE, view.bottom, view.top)):
        normal = axis[1], axis[0]
        for value in range(math.ceil(low), math.floor(high) + 1):
            if value == 0:
                continue
            at = moved((0, 0), axis, value * unit)
            if not any(Box.around(at, 0.1, 0.1).overlaps(box) for box in taken):
                canvas.line(moved(at, normal, -TICK), moved(at, normal, TICK), pen="thin")
            latex = str(value) if axis == RIGHT else f"{value}j".replace("1j", "j")
            beside = label_beside(at, (-normal[0], -normal[1]), latex, MARK + 0.5, small=True)
            outward = (2.6 if value < 0 else 1.8) * value if abs(value) == 1 else 0
            label = Label(moved(beside.centre, axis, outward), latex, small=True)
            if not any(bounds(label).overlaps(box) for box in taken):
                canvas.add(label)
                taken.append(bounds(label))


def bode_plot(
    frequencies: Sequence[float],
    decibels: Sequence[float],
    degrees: Sequence[float],
    mark: float | None = None,
    label: str = r"\omega",
) -> Figure:
    """Gain and phase over a logarithmic axis named `label`, with a dashed line at `mark`."""
    decades = [math.log10(value) if value > 0 else math.nan for value in frequencies]
    gain = _finite(list(zip(decades, decibels, strict=True)))
    phase = _finite(list(zip(decades, degrees, strict=True)))
    shown = [decade for decade, _ in (*gain, *phase)] or [0.0]
    across = spanning(min(shown), max(shown), WIDTH, 8, finest=1)
    # A zero on the unit circle sends the gain towards minus infinity.
    floor = max((value for _, value in gain), default=0) - 120
    gains = covering((max(value, floor) for _, value in gain), BODE_HEIGHT)
    phases = covering((value for _, value in phase), BODE_HEIGHT, 4, (15, 30, 45, 90, 180, 360))
    canvas = Canvas()
    _bode_panel(canvas, across, gains, BODE_HEIGHT + BODE_GAP, gain, r"\text{gain (dB)}")
    _bode_panel(canvas, across, phases, 0, phase, r"\text{phase (degrees)}")
    for decade in _labelled_decades(across):
        canvas.label(
            (across(decade), 0), BELOW, tick_latex(float(f"{10**decade:.3g}")), 2, small=True
        )
    canvas.label((WIDTH / 2, -5), BELOW, label)
    if mark is not None and mark > 0 and across.low <= math.log10(mark) <= across.high:
        x = across(math.log10(mark))
        for bottom in (0, BODE_HEIGHT + BODE_GAP):
            canvas.line((x, bottom), (x, bottom + BODE_HEIGHT), pen="dashed")
    return canvas.figure("Bode plot: gain in decibels and phase in degrees against frequency")


def _bode_panel(
    canvas: Canvas, across: Scale, up: Scale, bottom: float, points: Sequence[Point], title: str
) -> None:
    top = bottom + up.length
    many = across.high - across.low > 6
    for decade in across.ticks if many else log_multiples(across, range(1, 10)):
        canvas.line((across(decade), bottom), (across(decade), top), pen="grid")
    for tick in up.ticks[1:-1]:
        canvas.line((0, bottom + up(tick)), (WIDTH, bottom + up(tick)), pen="grid")
    canvas.line(*Box(0, bottom, WIDTH, top).corners, (0, bottom), pen="thin")
    _value_ticks(canvas, up, bottom)
    canvas.label((WIDTH / 2, top), ABOVE, title, small=True)
    _trace(canvas, [(across(decade), bottom + up(value)) for decade, value in points])


def _labelled_decades(across: Scale) -> Sequence[float]:
    if across.high - across.low > 2:
        return [tick for tick in across.ticks if tick < 308]
    ticks = log_multiples(across, (1, 2, 5))
    return ticks if len(ticks) > 1 else (across.low, across.high)
