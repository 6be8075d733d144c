"""The optimal regulator, by the cost that its gains incur and by that cost being stationary."""

import numpy as np

from zgrade.errors import CheckError
from zgrade.solvers.checks.numeric import Numbers, Probe, Texts, require_close, require_roots
from zgrade.solvers.checks.pole_placement import require_matrix
from zgrade.solvers.checks.state_models import numeric_system, shaped


def confirm_lqr(givens: Texts, answers: Texts) -> None:
    probe = Probe()
    a, b, _, _ = numeric_system(givens, probe)
    q, r = probe.matrix(givens["Q"]), probe.matrix(givens["R"])
    start = probe.matrix(givens["x0"] or "0")
    state = shaped(start, len(a), 1)

    def require_optimal(index: str, later: Numbers) -> Numbers:
        """Returns the cost to go, one sample before `later`."""
        gain = probe.matrix(answers[f"K{index}"])
        closed, size = a - b @ gain, np.abs(a) + np.abs(b) @ np.abs(gain)
        slope = np.abs(b.T) @ np.abs(later) @ size + np.abs(r) @ np.abs(gain)
        require_close(f"K{index}", r @ gain, b.T @ later @ closed, slope.max())
        cost = q + gain.T @ r @ gain + closed.T @ later @ closed
        sizes = np.abs(cost) + 1e-6 * size.T @ np.abs(later) @ size
        require_matrix(f"S{index}", answers, cost, probe, sizes)
        return probe.matrix(answers[f"S{index}"])

    if givens["horizon"]:
        instants = range(round(probe.number(givens["horizon"]).real))
        cost = shaped(probe.matrix(givens["final"]), len(a), len(a))
        for i in reversed(instants):
            cost = require_optimal(str(i), cost)
    else:
        instants, cost = range(0), require_optimal("", probe.matrix(answers["S"]))
        fed = b @ probe.matrix(answers["K"])
        require_matrix("closed", answers, a - fed, probe, np.abs(a) + np.abs(fed))
        require_roots("the poles", probe.items(answers["poles"]), np.poly(a - fed))
        if np.abs(np.linalg.eigvals(a - fed)).max() > 1 + 1e-9:
            raise CheckError("the solution of the Riccati equation is not the stabilising one")
    if not givens["x0"]:
        return
    sizes = np.abs(state.T) @ np.abs(cost) @ np.abs(state)
    require_matrix("J", answers, state.T @ cost @ state, probe, sizes)
    for i in instants:
        gain = probe.matrix(answers[f"K{i}"])
        pushes = np.abs(gain) @ np.abs(state)
        require_matrix(f"u{i}", answers, -gain @ state, probe, pushes)
        sizes = np.abs(a) @ np.abs(state) + np.abs(b) @ pushes
        require_matrix(f"x{i + 1}", answers, (a - b @ gain) @ state, probe, sizes)
        state = probe.matrix(answers[f"x{i + 1}"])
