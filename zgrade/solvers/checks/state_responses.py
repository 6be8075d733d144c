"""The responses of state models, against their recursions and differential equations."""

import cmath
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from zgrade.notation import tree as nodes
from zgrade.notation.numeric import evaluate
from zgrade.notation.printer import to_text
from zgrade.notation.tree import Node
from zgrade.notation.walk import transform
from zgrade.solvers.checks.numeric import Numbers, Probe, Texts, entries_of, require_close, tree_of
from zgrade.solvers.checks.state_models import (
    Matrices,
    brief_instants,
    numeric_system,
    require_exponential,
    require_transfer,
    scalar_if_single,
    shaped,
)
from zgrade.solvers.checks.systems import long_division, matrix_exponential, polynomials

_SAMPLES = 24  # compared after the last change of the input
_LATEST = 100  # no input changes later than this
_TRANSFORMS = {"free": "Yfree", "forced": "Yforced", "y": "Y"}


def confirm_state_response(givens: Texts, answers: Texts) -> None:
    """Against the recursion, run sample by sample."""
    probe = Probe()
    a, b, c, d = model = numeric_system(givens, probe)
    changes = (int(n) for n in re.findall(r"[kn]\s*-\s*(\d{1,3})", givens["r"]))
    instants = range(_SAMPLES + min(max(changes, default=givens["r"].count(",")), _LATEST))
    inputs = _input_samples(givens["r"], b.shape[1], instants, probe)
    start = shaped(probe.matrix(givens["x0"]), len(a), 1)
    states, sizes = _simulated(model, start, inputs)
    free, free_sizes = _simulated(model, start, 0 * inputs)
    size = np.abs(c).sum() * (sizes + free_sizes) + np.abs(d).sum() * np.abs(inputs).max(initial=0)
    outputs = c @ states + d @ inputs
    expected = {"x": states, "y": outputs, "free": c @ free, "forced": outputs - c @ free}
    for name in expected.keys() & answers.keys():
        values = scalar_if_single(expected[name])
        scale = (sizes if name == "x" else size).reshape(-1, *[1] * (values.ndim - 1))
        probe.require(f"{name}[k]", answers[name], "k", instants, values, scale)
        if _TRANSFORMS.get(name) in answers:
            _require_series(answers[_TRANSFORMS[name]], expected[name], size, probe)
    if "G" in answers:
        require_transfer(answers["G"], model, "z", probe)


def confirm_time_varying(givens: Texts, answers: Texts) -> None:
    """Against the recursion in floating point."""
    probe = Probe()
    first, count = (round(probe.number(givens[name]).real) for name in ("start", "steps"))
    instants = range(first, first + count)
    matrices = [np.atleast_2d(each) for each in probe.over(givens["A"], "k", instants)]
    order = len(matrices[0])
    gains = probe.over(givens["B"] or str([0] * order), "k", instants).reshape(count, order, -1)
    pushes = gains @ _input_samples(givens["r"], gains.shape[2], instants, probe)
    state, transition = shaped(probe.matrix(givens["x0"]), order, 1), np.eye(order, dtype=complex)
    for i, (matrix, push) in enumerate(zip(matrices, pushes, strict=True), start=1):
        size = (np.abs(matrix) @ np.abs(state) + np.abs(push)).max() + 1e-6
        state, transition = matrix @ state + push, matrix @ transition
        probe.require(f"x[{first + i}]", answers[f"x{i}"], "k", [0], [state], size)
    probe.require("Phi", answers["Phi"], "k", [0], [transition], np.abs(transition).max() + 1e-6)


def confirm_continuous_response(givens: Texts, answers: Texts) -> None:
    """The printed state starts where it should and obeys the differential equation."""
    probe, drive = Probe(), givens["r"].rpartition(" = ")[2]
    a, b, c, d = model = numeric_system(givens, probe, "FGCD")
    instants, start = brief_instants(a), shaped(probe.matrix(givens["x0"]), len(a), 1)
    smooth, kicked = (_inputs(drive, weight, instants, b.shape[1]) for weight in "01")
    jump = b @ (kicked[0] - smooth[0])
    states = _require_motion(answers["x"], model, start + jump, smooth, instants)
    if "Phi" in answers:
        require_exponential(answers["Phi"], a, probe)
    if "free" in answers:
        free = np.array([matrix_exponential(a * complex(time)) @ start for time in instants])
        probe.require("the free response", answers["free"], "t", instants, free)
        size = np.abs(states).max() + np.abs(free).max()
        probe.require("the forced response", answers["forced"], "t", instants, states - free, size)
    if len(c):
        size = (np.abs(c) @ np.abs(states) + np.abs(d) @ np.abs(smooth)).max()
        outputs = scalar_if_single(c @ states + d @ smooth)
        probe.require("y(t)", answers["y"], "t", instants, outputs, size)


def _input_samples(text: str, inputs: int, instants: Sequence[int], probe: Probe) -> Numbers:
    """One column vector for each instant. A list for a single input holds its first samples."""
    tree = tree_of(text, "k")
    if inputs == 1 and isinstance(tree, nodes.Matrix | nodes.Multiset):
        first = np.ravel(evaluate(tree, probe.values(tree)))
        rows: Any = [first[i] if i < len(first) else 0 for i in instants]
    else:
        trees = entries_of(tree) if inputs > 1 and text != "0" else [tree] * inputs
        rows = [[evaluate(x, probe.values(x) | {"k": i}) for x in trees] for i in instants]
    return np.array(rows, dtype=complex).reshape(len(instants), inputs, 1)


def _require_series(text: str, samples: Numbers, sizes: Numbers, probe: Probe) -> None:
    """A printed transform, or a column of them, against a stack of columns of samples."""
    tree = tree_of(text)
    for row, entry in enumerate(entries_of(tree) if samples.shape[1] > 1 else [tree]):
        found, scale = long_division(polynomials(entry, "z", probe), len(samples))
        count = len(found)
        require_close("the transform", found, samples[:count, row, 0], scale + sizes[:count])


def _with_calls_as(node: Node, values: dict[str, str]) -> Node:
    """The tree with every call of these functions replaced by a number."""

    def change(part: Node) -> Node:
        function = getattr(part, "function", "")
        return tree_of(values[function]) if function in values else part

    return transform(node, change)


def _simulated(model: Matrices, start: Numbers, inputs: Numbers) -> tuple[Numbers, Numbers]:
    """The states, and the size against which an error in each is judged."""
    a, b, _, _ = model
    states, spread = [start], [np.eye(len(a), dtype=complex)]
    for sample in inputs[:-1]:
        states.append(a @ states[-1] + b @ sample)
        spread.append(a @ spread[-1])
    sizes = np.maximum.accumulate(np.abs(states).max(axis=(1, 2)))
    # A mode that is not excited still magnifies the rounding errors.
    return np.array(states), sizes + 1e-7 * sizes[: len(a) + 1].max() * np.abs(spread).max((1, 2))


def _inputs(text: str, impulse: str, instants: list[float], count: int) -> Numbers:
    """A column for each instant, with this number in place of delta(t)."""
    plain = to_text(_with_calls_as(tree_of(text, "t"), {"u": "1", "delta": impulse}))
    return np.array([shaped(row, count, 1) for row in Probe().over(plain, "t", instants)])


def _require_motion(
    text: str, model: Matrices, start: Numbers, inputs: Numbers, instants: list[float]
) -> Numbers:
    """Returns the states at the instants. Cauchy's formula gives their derivatives."""
    a, b, _, _ = model
    probe, radius = Probe(), instants[-1] / 1000
    offsets = [radius * cmath.exp(2j * cmath.pi * i / 8) for i in range(8)]
    states = probe.over(text, "t", instants)
    size = np.abs(states).max() + np.abs(start).max()
    probe.require("x(0)", text, "t", [0], [start], size)
    slopes = [
        np.mean(probe.over(text, "t", [time + x for x in offsets]).T / offsets, axis=-1).T
        for time in instants
    ]
    size = size / instants[-1] + (np.abs(a) @ np.abs(states) + np.abs(b) @ np.abs(inputs)).max()
    require_close("the derivative of x(t)", slopes, a @ states + b @ inputs, 10 * size)
    return states
