"""Confirming the transform of a sampled F(s), by a state model in floating point."""

import math

import numpy as np

from zgrade.notation.build import UNIT
from zgrade.notation.numeric import evaluate_number
from zgrade.notation.printing import to_text
from zgrade.notation.tree import Node, Power, Sum
from zgrade.notation.walk import names_in, transform
from zgrade.solvers.checks.delays import delayed_plant
from zgrade.solvers.checks.numeric import POINTS, Numbers, Probe, Texts, tree_of
from zgrade.solvers.checks.systems import Model, matrix_exponential, state_space
from zgrade.solvers.transforms.spelling import is_delay, with_delays_spelled_out

_WHOLE = 1e-9
_VANISHED = 1e-5
_SAMPLES = 6
_SET_APART = tree_of("1.000")


def confirm_sampled(texts: Texts, answers: Texts, probe: Probe, advance: float | None) -> None:
    """`advance` is the m of a modified transform."""
    period = probe.number(texts["T"]).real
    shifts: list[Node] = []
    typed = tree_of(with_delays_spelled_out(texts)["F"], "s")
    rest = transform(typed, lambda part: _set_apart(part, shifts))
    fraction, time = delayed_plant(to_text(rest), probe, period)
    position = (advance or 0.0) - time / period
    late = max(math.ceil(-position - _WHOLE), 0)
    offset, model = (position + late) * period, state_space(fraction)
    points = np.array(POINTS)
    shifted = points ** -(late + (advance is not None))
    for node in shifts:
        at = (probe.values(node) | {"s": s} for s in np.log(points) / period)
        shifted *= np.array([evaluate_number(node, values) for values in at])
    expected = shifted * _summed(model, period, offset)
    instants = [offset + i * period for i in range(_SAMPLES)]
    values = [_impulse_response(model, instant) for instant in instants]
    size = max(*map(abs, values), *(abs(_impulse_response(model, period / n)) for n in (3, 50)))
    floor = _VANISHED * size * np.abs(shifted)  # for samples that all fall on zeros of f(t)
    probe.require("X(z)", answers["X"], "z", POINTS, expected, np.abs(expected) + floor)
    probe.require("f(t)", answers["f"], "t", instants, values, size)
    probe.require("the samples", answers["samples"], "k", range(_SAMPLES), values, size)
    function = np.polyval(fraction[0], points) / np.polyval(fraction[1], points)
    probe.require("the expansion", answers["expansion"], "s", POINTS, function)


def _set_apart(node: Node, shifts: list[Node]) -> Node:
    """A sum in which s occurs only in exponents is put in `shifts`, and 1 in its place."""
    if isinstance(node, Power) and node.base is _SET_APART:
        shifts += shifts[-1:] * (round(evaluate_number(node.exponent).real) - 1)
    if not isinstance(node, Sum) or "s" not in names_in(node):
        return node
    if "s" in names_in(transform(node, lambda part: UNIT if is_delay(part) else part)):
        return node
    shifts.append(node)
    return _SET_APART


def _impulse_response(model: Model, time: float) -> complex:
    a, b, c, _ = model
    return complex((c @ matrix_exponential(a * time) @ b).sum())


def _summed(model: Model, period: float, offset: float) -> Numbers:
    """The geometric series of C exp(A (kT + offset)) B z^-k at POINTS."""
    a, b, c, _ = model
    step, start = matrix_exponential(a * period), matrix_exponential(a * offset) @ b
    states = (np.linalg.solve(np.eye(len(a)) - step / point, start) for point in POINTS)
    return np.array([(c @ state).sum() for state in states], dtype=complex)
