"""Controllability and observability, against matrix powers and singular values."""

import numpy as np

from zgrade.solvers.checks.numeric import Numbers, Probe, Texts, require_close
from zgrade.solvers.checks.state_models import numeric_system, require_word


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


def _rank_range(matrix: Numbers, sizes: Numbers) -> tuple[int, int]:
    """The least and the most that floats allow: they differ if it is nearly singular."""
    kept = sizes.any(axis=0)
    scaled, bounds = (each[:, kept] / sizes[:, kept].max(axis=0) for each in (matrix, sizes))
    rows = bounds.any(axis=1)
    if not rows.any():
        return 0, 0
    values = np.linalg.svd(scaled[rows] / bounds[rows].max(axis=1, keepdims=True), compute_uv=False)
    return int((values > 1e-11).sum()), int((values > 1e-15).sum())
