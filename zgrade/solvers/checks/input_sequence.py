"""An input sequence, by running the plant and by least squares."""

import numpy as np

from zgrade.solvers.checks.numeric import Numbers, Probe, Texts, require_close
from zgrade.solvers.checks.pole_placement import require_matrix
from zgrade.solvers.checks.state_models import numeric_system, require_word, shaped

_NOISE = 1e-12


def confirm_input_sequence(givens: Texts, answers: Texts) -> None:
    probe = Probe()
    a, b, _, _ = numeric_system(givens, probe)
    start, target = (shaped(probe.matrix(givens[x]), len(a), 1) for x in ("x0", "target"))

    def attempt(count: int) -> tuple[Numbers, Numbers | None]:
        """W, and the least inputs that reach the target, the last on top."""
        powers = [np.linalg.matrix_power(a, i) for i in range(count + 1)]
        matrix, gap = np.hstack([x @ b for x in powers[:-1]]), target - powers[-1] @ start
        stack = np.linalg.lstsq(matrix, gap, rcond=_NOISE / 10)[0].astype(np.complex128)
        size = np.abs(target) + np.abs(powers[-1]) @ np.abs(start) + np.abs(matrix) @ np.abs(stack)
        return matrix, stack if np.abs(matrix @ stack - gap).max() <= _NOISE * size.max() else None

    if givens["steps"]:
        count = round(probe.number(givens["steps"]).real)
    else:
        count = next((n for n in range(1, len(a)) if attempt(n)[1] is not None), len(a))
        require_close("the steps", probe.number(answers.get("steps", str(len(a)))), count)
    matrix, stack = attempt(count)
    require_matrix("W", answers, matrix, probe)
    sizes = np.linalg.matrix_power(np.abs(a), count) @ np.abs(start)
    if "free" in answers:
        require_matrix("free", answers, np.linalg.matrix_power(a, count) @ start, probe, sizes)
    require_word("whether it is reachable", answers["reachable"], stack is not None)
    if stack is None:
        return
    inputs = stack.reshape(count, -1)[::-1].T
    size = np.abs(inputs) * max(1, 1e-8 * np.linalg.cond(matrix) if _is_regular(matrix) else 1)
    require_matrix("u", answers, inputs, probe, size + 1e-6 * sizes.max())
    state, bound = start, np.abs(start)
    for i in range(count):
        require_matrix(f"u{i}", answers, inputs[:, [i]], probe, size + 1e-6 * sizes.max())
        pushed = probe.matrix(answers[f"u{i}"])
        state, bound = a @ state + b @ pushed, np.abs(a) @ bound + np.abs(b) @ np.abs(pushed)
    require_close("the last state", state, target, bound.max())


def _is_regular(matrix: Numbers) -> bool:
    return bool(np.linalg.matrix_rank(matrix) == min(matrix.shape))
