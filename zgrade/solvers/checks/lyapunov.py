"""The solution of a Lyapunov equation, and what is concluded from it."""

import numpy as np

from zgrade.errors import CheckError
from zgrade.solvers.checks.numeric import Numbers, Probe, Texts, require_close
from zgrade.solvers.checks.state_models import require_word


def confirm_lyapunov(givens: Texts, answers: Texts) -> None:
    """P is put back into the equation, and the conclusions are set against eigenvalues."""
    probe = Probe()
    a = probe.matrix(givens["A"])
    q = probe.matrix(givens["Q"])
    if q.size == 1:
        q = q * np.eye(len(a))
    radius = np.abs(np.linalg.eigvals(a)).max()
    if answers["P"] == "none":
        values = np.linalg.svd(np.kron(a, a) - np.eye(a.size), compute_uv=False)
        if values[-1] > 1e-10 * (1 + values[0]):
            raise CheckError("the Lyapunov equation does have a unique solution")
        require_word("stability", answers["stable"], False)
        return
    _require_solution(a, q, answers, probe)
    if "stable" in answers:
        require_word("stability", answers["stable"], radius < 1)


def _require_solution(a: Numbers, q: Numbers, answers: Texts, probe: Probe) -> None:
    p = probe.matrix(answers["P"])
    size = (np.abs(a.T) @ np.abs(p) @ np.abs(a) + np.abs(p)).max()
    require_close("A'PA - P", a.T @ p @ a - p, -q, size)
    blocks = [p[:i, :i] for i in range(1, len(p) + 1)]
    sizes = [np.prod(np.abs(block).sum(axis=0)) for block in blocks]
    minors = [np.linalg.det(block) for block in blocks]
    require_close("the minors", probe.matrix(answers["minors"])[0], minors, sizes)
    values = np.linalg.eigvalsh(p)
    if "definite" in answers and abs(values[0]) > 1e-13 * np.abs(values).max():
        require_word("definiteness", answers["definite"], values[0] > 0)
