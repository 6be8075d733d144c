"""Printed realizations in floating point: their transfer function, and their form."""

from itertools import pairwise

import numpy as np

from zgrade.errors import CheckError
from zgrade.notation.numeric import evaluate
from zgrade.notation.tree import Assignments
from zgrade.notation.walk import names_in
from zgrade.solvers.checks.numeric import (
    POINTS,
    Numbers,
    Probe,
    Texts,
    require_close,
    require_roots,
    tree_of,
)
from zgrade.solvers.checks.systems import polynomials

# More points than a ratio of the highest order has coefficients to hide an error in.
_POINTS = tuple(point * size for size in (1, 0.37, 0.071, 4.3, 29) for point in POINTS)


def _printed_model(answers: Texts) -> list[Numbers]:
    """A, B, C and D, which the answer `realization` has to repeat."""
    probe = Probe()
    model = [probe.matrix(answers[name]) for name in "ABCD"]
    order = len(model[0])
    if [part.shape for part in model] != [(order, order), (order, 1), (1, order), (1, 1)]:
        raise CheckError("the sizes of A, B, C and D do not fit together")
    together = tree_of(answers["realization"], expect="assignments")
    items = dict(together.items) if isinstance(together, Assignments) else {}
    if list(items) != list("ABCD"):
        raise CheckError("the realization does not list A, B, C and D")
    for (name, node), part in zip(items.items(), model, strict=True):
        require_close(f"{name} of the realization", evaluate(node, probe.values(node)), part)
    return model


def _confirmed_model(givens: Texts, answers: Texts) -> list[Numbers]:
    """The printed model, once C (zI - A)^-1 B + D is seen to be G(z)."""
    a, b, c, d = model = _printed_model(answers)
    states = np.linalg.solve(np.multiply.outer(_POINTS, np.eye(len(a))) - a, b[np.newaxis])[:, :, 0]
    terms = states * c
    expected = Probe().over(givens["G"], "z", _POINTS)
    size = np.abs(terms).sum(axis=1) + np.abs(expected) + abs(d.item())
    require_close("C(zI - A)^-1 B + D", terms.sum(axis=1) + d.item(), expected, size)
    if "remainder" in answers:
        rest = Probe().over(answers["remainder"], "z", _POINTS)
        require_close("the strictly proper part", rest + d.item(), expected, size)
    return model


def _require_companion(a: Numbers, b: Numbers) -> None:
    """Ones above the diagonal, coefficients in the last row, and the input entering there."""
    identity = np.eye(len(a))
    require_close("the fixed part of A", a[:-1], identity[1:])
    require_close("the unit vector", b, identity[:, -1:])


def confirm_controllable(givens: Texts, answers: Texts) -> None:
    a, b, _, _ = _confirmed_model(givens, answers)
    way = -1 if givens["convention"] == "first-row" else 1
    _require_companion(a[::way, ::way], b[::way])


def confirm_observable(givens: Texts, answers: Texts) -> None:
    a, _, c, _ = _confirmed_model(givens, answers)
    way = -1 if givens["convention"] == "first-column" else 1
    _require_companion(a.T[::way, ::way], c.T[::way])


def confirm_parallel(givens: Texts, answers: Texts) -> None:
    a, b, c, d = _confirmed_model(givens, answers)
    probe = Probe()
    require_roots("the poles", probe.items(answers["poles"]), np.poly(a))
    fractions, typed = (
        probe.over(text, "z", POINTS) for text in (answers["expansion"], givens["G"])
    )
    require_close(
        "the expansion", fractions, typed, np.abs(c).sum() + np.abs(typed) + abs(d.item())
    )
    require_close("B", b, b == 1)
    ends = [0, *(np.flatnonzero(b) + 1)]
    centres = [_block_centre(a, start, end) for start, end in pairwise(ends)]
    descends = any(later < earlier - 1e-9 for earlier, later in pairwise(centres))
    if descends and not names_in(tree_of(answers["A"], expect="matrix")):
        raise CheckError("the poles are not in ascending order")


def _block_centre(a: Numbers, start: int, end: int) -> float:
    """The real part of a block's poles, once the block is seen to stand alone."""
    outside = np.delete(a[start:end], range(start, end), axis=1)
    require_close("A outside its blocks", outside, 0 * outside)
    return float(np.trace(a[start:end, start:end]).real) / (end - start)


def confirm_cascade(givens: Texts, answers: Texts) -> None:
    """Each section's own rows must be its companion matrix, with nothing fed back across."""
    a, b, c, d = _confirmed_model(givens, answers)
    start, drive = 0, np.eye(len(a) + 1, dtype=complex)[-1]  # weights of the states and the input
    for name in (name for name in answers if name.startswith("G")):
        top, bottom = polynomials(answers[name], "z", Probe())
        end = start + len(bottom) - 1
        rows = np.eye(len(a) + 1, k=1, dtype=complex)[start:end]
        rows[-1] = drive
        rows[-1, start:end] = -bottom[:0:-1]
        require_close(f"the rows of {name}", np.hstack([a, b])[start:end], rows)
        drive = top[0] * drive
        drive[start:end] = (top - top[0] * bottom)[:0:-1]
        start = end
    require_close("the output of the last section", np.hstack([c, d])[0], drive)


def confirm_diagram(givens: Texts, answers: Texts) -> None:
    for name, matrix in zip("ABCD", _printed_model(answers), strict=True):
        require_close(name, matrix.ravel(), Probe().matrix(givens[name]).ravel())
