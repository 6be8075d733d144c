"""Plots in the complex plane, to read values from. No description gives a value.

Polynomials are coefficients in descending powers. The z-plane has the unit circle, and the plane
of any other `variable` has none. A `small` plot is for a panel.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from zgrade.figures.axes import round_step, spanning
from zgrade.figures.canvas import Canvas, label_beside
from zgrade.figures.geometry import Box
from zgrade.figures.graph import Graph
from zgrade.figures.plots import root_mark
from zgrade.figures.shapes import Circle, Figure, Point

Roots = NDArray[np.complex128]

_LARGE, _SMALL = (110.0, 66.0), (52.0, 31.0)
_CIRCLE = (-1 - 1j, 1 + 1j)
_ONE_MARK = 0.3  # millimetres; nearer marks cannot be told apart
_MOST_GAINS = 3000


def pole_zero_plot(
    poles: Sequence[complex],
    zeros: Sequence[complex] = (),
    *,
    variable: str = "z",
    small: bool = False,
) -> Figure:
    """List a repeated root as often as it is repeated."""
    graph = _plane([*poles, *zeros], variable, small)
    _mark_roots(graph, poles, zeros)
    return graph.canvas.figure(f"Pole-zero map of the {variable}-plane, on a grid")


def root_locus_plot(
    numerator: Sequence[float],
    denominator: Sequence[float],
    *,
    marks: Sequence[complex] = (),
    variable: str = "z",
    small: bool = False,
) -> Figure:
    """The roots of denominator + K·numerator as K grows from 0, with dots at `marks`."""
    top, bottom = (np.trim_zeros(np.asarray(p, float), "f") for p in (numerator, denominator))
    poles, zeros = np.roots(bottom).tolist(), np.roots(top).tolist()
    held = [*poles, *zeros, *marks]
    reach = 6 * max([1.0, *map(abs, held)])
    held += [point for point in _break_points(top, bottom) if abs(point) < reach]
    if variable == "s":
        held += [point for point in _axis_crossings(top, bottom) if abs(point) < reach]
    # Between two break points the branches may run round a circle.
    span = max(x.real for x in held) - min(x.real for x in held) if held else 1.0
    graph = _plane([*held, 0.5j * span, -0.5j * span], variable, small, margin=0.12)
    for branch in _branches(top, bottom, graph).T:
        graph.trace(_points(branch), arrow=True)
    _mark_roots(graph, poles, zeros)
    graph.canvas.add(*(Circle(graph.place(x), 0.8, "accent", "ink") for x in _points(marks)))
    return graph.canvas.figure(f"Root locus in the {variable}-plane, on a grid")


def nyquist_plot(
    values: Sequence[complex], label: str = "L", *, reach: float | None = None, small: bool = False
) -> Figure:
    """The curve through `values`, at rising frequencies, and its mirror image dashed.

    It is cut off at the magnitude `reach`: by default, well beyond its negative crossings.
    """
    curve = np.asarray(values, complex)
    curve = curve[np.isfinite(curve)]
    if reach is None:
        turns = np.append(curve.imag[:-1] * curve.imag[1:] < 0, True) & (curve.real < 0)
        reach = max(1.0, np.abs(curve[turns]).max(initial=0))
        # An integrator's curve has no end, and all of a long one would hide the point -1.
        reach *= 8 if np.abs(curve).max(initial=0) <= 8 * reach else 2
    near = curve[np.abs(curve) <= reach]
    graph = _plane([-1, 0.3j, -0.3j, *near.tolist(), *near.conj().tolist()], label, small)
    graph.trace(_points(curve.conj()), "mirror")
    graph.trace(_points(curve), arrow=True)
    graph.canvas.add(Circle(graph.place((-1, 0)), 0.6, fill="ink"))
    return graph.canvas.figure("Nyquist plot, with a dot at -1, on a grid")


def _plane(held: Sequence[complex], variable: str, small: bool, margin: float = 0.08) -> Graph:
    """Both axes have one scale, so that angles and circles are true."""
    box = Box.holding(_points([0, *held, *(_CIRCLE if variable == "z" else ())]))
    side = max(box.right - box.left, box.top - box.bottom) or 1.0
    left, bottom, right, top = box.grown(margin * side)
    bottom, top = min(bottom, -0.25 * side), max(top, 0.25 * side)
    left, right = min(left, right - 0.6 * side), max(right, left + 0.6 * side)
    width, height = _SMALL if small else _LARGE
    unit = min(width / (right - left), height / (top - bottom))
    step = round_step(9 / unit)  # ticks at least 9 mm apart
    across, up = (
        spanning(low, high, (high - low) * unit, 1000, step)
        for low, high in ((left, right), (bottom, top))
    )
    graph = Graph(across, up, Canvas())
    graph.grid()
    graph.number()
    graph.name(rf"\mathrm{{Re}}\,{variable}", rf"\mathrm{{Im}}\,{variable}")
    if variable == "z":
        graph.canvas.add(Circle(graph.place((0, 0)), unit, "dashed"))
    return graph


def _points(values: Iterable[complex]) -> list[Point]:
    return [(float(value.real), float(value.imag)) for value in values]


def _mark_roots(graph: Graph, poles: Sequence[complex], zeros: Sequence[complex]) -> None:
    for roots, is_pole in (zeros, False), (poles, True):
        spots = [graph.place(point) for point in _points(roots)]
        while spots:
            pile = [spot for spot in spots if math.dist(spot, spots[0]) < _ONE_MARK]
            spots = [spot for spot in spots if spot not in pile]
            graph.canvas.add(*root_mark(pile[0], is_pole))
            if len(pile) > 1:
                side = 0.7, 0.7 if is_pole else -0.7
                graph.canvas.add(label_beside(pile[0], side, f"({len(pile)})", small=True))


def _break_points(top: NDArray[np.float64], bottom: NDArray[np.float64]) -> list[complex]:
    halves = np.polymul(np.polyder(bottom), top), np.polymul(bottom, np.polyder(top))
    real = (x.real for x in np.roots(np.polysub(*halves)) if abs(x.imag) < 1e-9)
    return [complex(x) for x in real if np.polyval(top, x) * np.polyval(bottom, x) < 0]


def _axis_crossings(top: NDArray[np.float64], bottom: NDArray[np.float64]) -> list[complex]:
    """Where a branch meets the imaginary axis."""
    above, below = (p * 1j ** np.arange(len(p))[::-1] for p in (top, bottom))
    product = np.polymul(below, above.conj())
    real = (x.real for x in np.roots(product.imag) if abs(x.imag) < 1e-9)
    return [1j * x for x in real if np.polyval(product.real, x) < 0]


def _branches(top: NDArray[np.float64], bottom: NDArray[np.float64], graph: Graph) -> Roots:
    """A column for each branch. The gain takes short steps where a root moves fast."""
    size = graph.across.high - graph.across.low
    middle = (graph.across.high + graph.across.low) / 2
    far = middle + 1j * size
    usual = abs(np.polyval(bottom, far) / np.polyval(top, far))
    gain, factor = 1e-12 * usual, 4.0
    rows = [np.roots(np.polyadd(bottom, gain * top)).astype(complex)]
    for _ in range(_MOST_GAINS):
        found = np.roots(np.polyadd(bottom, gain * factor * top))
        if len(found) != len(rows[0]):  # a root is passing through infinity
            factor *= 1.01
            continue
        roots = _matched(rows[-1], found.astype(complex))
        seen = np.minimum(np.abs(roots - middle), np.abs(rows[-1] - middle)) < 1.5 * size
        move = np.abs(roots - rows[-1])[seen].max(initial=0) / size
        if move > 0.008 and factor > 1 + 1e-9:
            factor = math.sqrt(factor)
            continue
        rows.append(roots)
        gain, factor = gain * factor, min(factor**2, 4.0) if move < 0.004 else factor
        if gain > 1e6 * usual:
            break
    return np.array(rows)


def _matched(before: Roots, after: Roots) -> Roots:
    """`after`, in the order that continues `before`: the nearest pairs are joined first."""
    distances, ordered = np.abs(before[:, None] - after[None, :]), before.copy()
    for _ in before:
        row, column = np.unravel_index(distances.argmin(), distances.shape)
        ordered[row] = after[column]
        distances[row, :] = distances[:, column] = np.inf
    return ordered
