"""Checking printed matrices in floating point: their transfer function, and their form."""

import numpy as np

from zgrade.errors import CheckError
from zgrade.notation.numeric import evaluate
from zgrade.notation.tree import Assignments
from zgrade.solvers.checks.numeric import POINTS, Numbers, Probe, Texts, require_close, tree_of

# More points than a ratio of the highest order has coefficients to hide an error in.
_POINTS = tuple(point * size for size in (1, 0.37, 0.071, 4.3, 29) for point in POINTS)


def printed_model(answers: Texts) -> list[Numbers]:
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


def confirmed_model(givens: Texts, answers: Texts) -> list[Numbers]:
    """The printed model, once C (zI - A)^-1 B + D is seen to be G(z)."""
    a, b, c, d = model = printed_model(answers)
    states = np.linalg.solve(np.multiply.outer(_POINTS, np.eye(len(a))) - a, b[np.newaxis])[:, :, 0]
    terms = states * c
    expected = Probe().over(givens["G"], "z", _POINTS)
    size = np.abs(terms).sum(axis=1) + np.abs(expected) + abs(d.item())
    require_close("C(zI - A)^-1 B + D", terms.sum(axis=1) + d.item(), expected, size)
    if "remainder" in answers:
        rest = Probe().over(answers["remainder"], "z", _POINTS)
        require_close("the strictly proper part", rest + d.item(), expected, size)
    return model


def require_companion(a: Numbers, b: Numbers) -> None:
    """Ones above the diagonal, coefficients in the last row, and the input entering there."""
    identity = np.eye(len(a))
    require_close("the fixed part of A", a[:-1], identity[1:])
    require_close("the unit vector", b, identity[:, -1:])
