"""Controllability and observability, against matrix powers and singular values."""

from itertools import pairwise

import numpy as np

from zgrade.errors import CheckError
from zgrade.notation.walk import names_in
from zgrade.solvers.checks.numeric import Numbers, Probe, Texts, require_close, tree_of
from zgrade.solvers.checks.state_models import numeric_system, require_word

_GRID = np.linspace(-10.137, 10.291, 41)
_BISECTIONS = 30


def confirm_controllability(givens: Texts, answers: Texts) -> None:
    probe = Probe()
    a, b, c, _ = numeric_system(givens, probe)
    for x, word, matrix, gain in (("c", "controllable", a, b), ("o", "observable", a.T, c.T)):
        if not gain.size:
            continue
        powers = [np.linalg.matrix_power(matrix, i) for i in range(len(a))]
        expected = np.hstack([each @ gain for each in powers])
        sizes = np.hstack([np.abs(each) @ np.abs(gain) for each in powers])
        found = probe.matrix(answers[f"W{x}"])
        require_close(f"W{x}", found.T if x == "o" else found, expected, sizes.max())
        if f"det_{x}" in answers:
            size = np.prod(sizes.sum(axis=0))
            require_close("det", probe.number(answers[f"det_{x}"]), np.linalg.det(expected), size)
        rank = probe.number(answers[f"rank_{x}"]).real
        require_close("the rank", rank, np.clip(round(rank), *_rank_range(expected, sizes)))
        require_word(f"whether it is {word}", answers[word], rank == len(a))
        if f"lost_{x}" in answers:
            _require_lost(givens, answers[f"lost_{x}"], x == "o")


def _require_lost(givens: Texts, text: str, dual: bool) -> None:
    """The rank falls at each value, and the determinant changes sign nowhere else."""
    names = {
        x
        for each in "ABC"
        if givens[each]
        for x in names_in(tree_of(givens[each], expect="matrix"))
    }
    name = givens["parameter"] if givens["parameter"] in names else f"{givens['parameter']}0"
    name = name if givens["parameter"] else min(names)

    def matrix_at(point: complex) -> Numbers:
        a, b, c, _ = numeric_system(givens, Probe({name: point}))
        a, b = (a.T, c.T) if dual else (a, b)
        return np.hstack([np.linalg.matrix_power(a, i) @ b for i in range(len(a))])

    def largest_entry(point: complex) -> float:
        return max(np.abs(x).max(initial=0) for x in numeric_system(givens, Probe({name: point})))

    def least(point: complex) -> float:
        return float(np.linalg.svd(matrix_at(point), compute_uv=False)[-1])

    is_set = text.startswith("{")
    values = np.atleast_1d(Probe().items(text)).real
    for value in values:
        beside = max(least(value + side * 0.013 * (abs(value) or 1)) for side in (1, -1))
        if least(value) > 1e-7 * beside + 1e-14 * np.abs(matrix_at(value)).max():
            raise CheckError(f"the rank does not fall at {value:.8g}")
    if np.ptp(matrix_at(_GRID[0]).shape):
        return
    grid = _GRID if is_set else values[0] * np.arange(2, 23) / 23
    sizes = np.linalg.det([matrix_at(point) for point in grid]).real
    for (low, high), (first, second) in zip(pairwise(grid), pairwise(sizes), strict=True):
        listed = ((low < values) & (values < high)).any()
        if first * second < -((1e-9 * np.abs(sizes).max()) ** 2) and not listed:
            for _ in range(_BISECTIONS):
                middle = (low + high) / 2
                size = np.linalg.det(matrix_at(middle)).real
                low, high = (middle, high) if size * first > 0 else (low, middle)
            # Where an entry has a pole, the sign changes with no loss of rank.
            if largest_entry(low) < 1e4 * largest_entry(low + 0.01):
                raise CheckError(f"the rank falls at {low:.6g} too")


def _rank_range(matrix: Numbers, sizes: Numbers) -> tuple[int, int]:
    """The least and the most that floats allow: they differ if it is nearly singular."""
    kept = sizes.any(axis=0)
    scaled, bounds = (each[:, kept] / sizes[:, kept].max(axis=0) for each in (matrix, sizes))
    rows = bounds.any(axis=1)
    if not rows.any():
        return 0, 0
    values = np.linalg.svd(scaled[rows] / bounds[rows].max(axis=1, keepdims=True), compute_uv=False)
    return int((values > 1e-11).sum()), int((values > 1e-15).sum())
