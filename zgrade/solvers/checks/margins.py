"""The margins of a loop, from a search along its frequency response."""

from collections.abc import Callable
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from zgrade.errors import CheckError
from zgrade.notation import tree as nodes
from zgrade.notation.numeric import evaluate_number
from zgrade.notation.walk import children, names_in
from zgrade.solvers.checks.numeric import Numbers, Probe, Texts, require_close, tree_of
from zgrade.solvers.checks.pulse_transfer import require_word
from zgrade.solvers.checks.systems import polynomials
from zgrade.solvers.checks.unity_loop import cancelled, closed_polynomial, require_loop

Reals = NDArray[np.float64]
Function = Callable[[Numbers], Numbers]

SLACK = 100  # times the usual tolerance: near z = 1 a frequency response loses digits
_MET = 1e-6
_HALVINGS = 44


def confirm_margins(givens: Texts, answers: Texts) -> None:
    require_loop(givens, answers)
    probe = Probe()
    period, loop = probe.number(givens["T"]).real, Curve(answers["L"])
    for name, margin, search in (
        ("gain_crossover", "phase_margin", loop.unit_gains),
        ("phase_crossover", "gain_margin", loop.half_turns),
    ):
        claimed = number_in(answers, name)
        angles = search([] if claimed is None else [claimed * period])
        if claimed is None:
            require_word(answers, name, "a number" if len(angles) else "none")
        elif not np.isclose(angles, claimed * period, rtol=1e-9, atol=0).any():
            raise CheckError(f"{name} is not a crossover")
        else:
            loop.require_margin(answers, margin, np.array([claimed * period]))
        loop.require_margin(answers, margin, angles)
    factor = number_in(answers, "gain_margin")
    require_value(answers, "decibels", "inf" if factor is None else 20 * np.log10(factor), 1)
    poles = (
        np.roots(p) for p in (closed_polynomial(answers, probe), cancelled(givens, answers, probe))
    )
    largest = np.abs(np.concatenate(list(poles))).max()
    if abs(largest - 1) > 1e-7:
        require_word(answers, "stable", "yes" if largest < 1 else "no")
    if "delay_margin" in answers:
        claimed = number_in(answers, "gain_crossover")
        angles = loop.unit_gains([] if claimed is None else [claimed * period])
        delays = period * (np.angle(-loop.on_circle(angles)) % (2 * np.pi)) / angles
        require_value(answers, "delay_margin", delays.min() if len(angles) else "inf")


class Curve:
    """A printed function of z, evaluated in the shape that it has, so that factors stay exact."""

    def __init__(self, text: str) -> None:
        self.at = function_of(text, "z")
        self.top, self.bottom = (part.real for part in polynomials(text, "z", Probe()))
        roots = np.concatenate([np.roots(self.top), np.roots(self.bottom)])
        near = np.geomspace(1e-7, 0.1, 40)
        resonances = [
            x + side * near for x in np.angle(roots[roots.imag > 1e-3]) for side in (-1, 1)
        ]
        parts = np.geomspace(1e-8, 3, 600), np.linspace(0, np.pi, 1500), np.pi - near, *resonances
        grid = np.unique(np.concatenate(parts))
        self.grid = grid[(grid > 0) & (grid < np.pi)]

    def on_circle(self, angles: Reals) -> Numbers:
        return self.at(np.where(np.isclose(angles, np.pi, 0, 1e-12), -1, np.exp(1j * angles)))

    def unit_gains(self, claimed: list[float]) -> Reals:
        """A `claimed` angle counts if it is one: the search misses a curve that only touches."""
        angles = self._with(lambda x: np.abs(self.on_circle(x)) - 1, claimed)
        values = self.on_circle(angles)
        return angles[
            (np.abs(np.abs(values) - 1) < _MET) & ((angles > 1e-6) | (np.abs(values - 1) > 1e-3))
        ]

    def half_turns(self, claimed: list[float]) -> Reals:
        angles = self._with(lambda x: self.on_circle(x).imag, claimed)
        values = self.on_circle(angles)
        # Beside a pole or a zero on the circle, the phase is noise.
        finite = (np.abs(values) > 1e-11) & (np.abs(values) < 1e11) | np.isin(angles, claimed)
        return angles[finite & (np.abs(np.angle(-values)) < _MET)]

    def require_margin(self, answers: Texts, name: str, angles: Reals) -> None:
        """That it is the smallest at these crossovers."""
        values, is_gain = self.on_circle(angles), "gain" in name
        margins = 1 / np.abs(values) if is_gain else np.degrees(np.angle(-values))
        margins = np.where(margins < 1e-6 - 180, 180, margins)
        sizes = np.abs(np.log(margins) if is_gain else margins)
        best = margins[sizes < sizes.min(initial=np.inf) + _MET]
        claimed = number_in(answers, name) or 0
        expected = best[np.abs(best - claimed).argmin()] if len(best) else "inf"
        require_value(answers, name, expected, 0 if is_gain else 1)

    def _with(self, height: Callable[[Reals], Reals], claimed: list[float]) -> Reals:
        angles = np.concatenate([sign_changes(height, self.grid), [0, np.pi], claimed])
        return angles[(angles >= 0) & (angles < np.pi + 1e-12)]


def sign_changes(height: Callable[[Reals], Reals], grid: Reals) -> Reals:
    above = height(grid) > 0
    changes = np.flatnonzero(above[:-1] != above[1:])
    low, high = grid[changes], grid[changes + 1]
    for _ in range(_HALVINGS if len(changes) else 0):
        middle = (low + high) / 2
        onward = (height(middle) > 0) == above[changes]
        low, high = np.where(onward, middle, low), np.where(onward, high, middle)
    return low


def function_of(text: str, variable: str) -> Function:
    """For many points at once. It is not a number at a pole."""
    function = _compiled(tree_of(text), variable)

    def quietly(points: Numbers) -> Numbers:
        with np.errstate(all="ignore"):
            values = function(np.asarray(points, dtype=complex)) + 0 * points
        return np.where(np.isfinite(values), values, np.nan)

    return quietly


def _compiled(node: nodes.Node, variable: str) -> Function:
    if variable not in names_in(node):
        constant = np.array(evaluate_number(node, Probe().values(node)), dtype=complex)
        return lambda _: constant
    if isinstance(node, nodes.Name):
        return lambda points: points
    parts = [_compiled(child, variable) for child in children(node)]
    if isinstance(node, nodes.Negation):
        return lambda points: -parts[0](points)
    operation = {
        nodes.Sum: np.add,
        nodes.Product: np.multiply,
        nodes.Quotient: np.divide,
        nodes.Power: np.power,
    }[type(node)]
    return lambda points: reduce(operation, (part(points) for part in parts))


def number_in(answers: Texts, name: str) -> float | None:
    """None for `inf` and `none`."""
    text = answers[name]
    return None if "inf" in text or "none" in text else Probe().number(text).real


def require_value(answers: Texts, name: str, expected: float | str, least: float = 0) -> None:
    """A number, or a word. `least` is the size below which errors are no longer relative."""
    found = number_in(answers, name)
    if isinstance(expected, str) or found is None:
        require_word(answers, name, str(expected))
    else:
        require_close(name, found, expected, SLACK * max(abs(expected), least))
