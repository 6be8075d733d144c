"""Changes of state, by multiplying back with P."""

import numpy as np

from zgrade.errors import CheckError
from zgrade.solvers.checks.numeric import Numbers, Probe, Texts, require_close
from zgrade.solvers.checks.state_models import Matrices, numeric_system, require_spectrum


def confirm_similarity(givens: Texts, answers: Texts) -> None:
    probe = Probe()
    p, inverse = probe.matrix(givens["P"]), probe.matrix(answers["inverse"])
    require_close("P P^-1", p @ inverse, np.eye(len(p)), (np.abs(p) @ np.abs(inverse)).max())
    _require_similar(numeric_system(givens, probe), p, answers, probe)


def confirm_diagonalisation(givens: Texts, answers: Texts) -> None:
    """A P = P Aw, for an invertible P and a diagonal Aw."""
    probe = Probe()
    model = numeric_system(givens, probe)
    p, diagonal = probe.matrix(answers["P"]), probe.matrix(answers["Aw"])
    require_spectrum(answers, model[0], "z", probe)
    require_close("the diagonal matrix", diagonal, np.diag(np.diag(diagonal)))
    if np.linalg.matrix_rank(p) < len(p):
        raise CheckError("the modal matrix is singular")
    _require_similar(model, p, answers, probe)


def _require_similar(model: Matrices, p: Numbers, answers: Texts, probe: Probe) -> None:
    """Without inverting: P Aw = A P, P Bw = B and Cw = C P."""
    a, b, c, _ = model
    for name, expected in (("Aw", a @ p), ("Bw", b)):
        if expected.size:
            found = probe.matrix(answers[name])
            size = (np.abs(p) @ np.abs(found)).max() + np.abs(expected).max()
            require_close(f"P {name}", p @ found, expected, size)
    if c.size:
        require_close("Cw", probe.matrix(answers["Cw"]), c @ p, (np.abs(c) @ np.abs(p)).max())
