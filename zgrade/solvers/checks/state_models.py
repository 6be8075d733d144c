"""State models in floating point: their spectra, transfer functions and transition matrices."""

import math

import numpy as np

from zgrade.errors import CheckError
from zgrade.solvers.checks.delays import sample_probe
from zgrade.solvers.checks.numeric import (
    POINTS,
    Numbers,
    Probe,
    Texts,
    entries_of,
    require_close,
    require_roots,
    tree_of,
)
from zgrade.solvers.checks.systems import held, matrix_exponential, polynomials, state_space

Matrices = tuple[Numbers, Numbers, Numbers, Numbers]


def confirm_transfer_function(givens: Texts, answers: Texts) -> None:
    """Against linear solves at complex points."""
    probe, variable = Probe(), givens["variable"]
    model = numeric_system(givens, probe)
    require_spectrum(answers, model[0], variable, probe)
    require_transfer(answers["G"], model, variable, probe)


def confirm_transition_matrix(givens: Texts, answers: Texts) -> None:
    """Against matrix powers and NumPy's linear algebra."""
    probe = Probe()
    matrix = probe.matrix(givens["A"])
    identity, points = np.eye(len(matrix)), POINTS[:2]
    powers = np.array([np.linalg.matrix_power(matrix, i) for i in range(len(matrix) + 2)])
    sizes = np.maximum.accumulate(np.abs(powers).max(axis=(1, 2), keepdims=True))
    probe.require("Phi[k]", answers["Phi"], "k", range(len(powers)), powers, sizes)
    inverses = [p * np.linalg.inv(p * identity - matrix) for p in points]
    probe.require("z(zI - A)^-1", answers["resolvent"], "z", points, inverses)
    require_spectrum({x: answers[x] for x in ("characteristic", "eigenvalues")}, matrix, "z", probe)
    if "power" in answers:
        expected = np.linalg.matrix_power(matrix, round(probe.number(givens["N"]).real))
        probe.require("the power", answers["power"], "k", [0], [expected])


def confirm_matrix_exponential(givens: Texts, answers: Texts) -> None:
    """Against the Taylor series and NumPy's linear algebra."""
    probe = Probe()
    matrix = probe.matrix(givens["F"])
    if givens["transform"]:
        _require_impulse_responses(givens["transform"], answers["Phi"], probe)
        return
    require_spectrum(answers, matrix, "s", probe)
    require_exponential(answers["Phi"], matrix, probe)


def confirm_zoh_state_space(givens: Texts, answers: Texts) -> None:
    """Against the series of one larger exponential, which holds the input as a state."""
    left = answers.get("remainder", "0")
    probe = sample_probe(givens["T"], f"0.999999999*({left})/({givens['T']})")
    f, g, _, _ = numeric_system(givens, probe, "FGCD")
    period, remainder = probe.number(givens["T"]).real, probe.number(left).real
    whole = probe.number(answers.get("whole", "0")).real
    split = whole * period + remainder
    require_close("the split of the delay", split, probe.number(givens["delay"]), period + split)
    require_exponential(answers["Phi"], f, probe)
    (late, newer), (early, older) = held(f, g, period - remainder), held(f, g, remainder)
    inputs = {"B0": newer, "B1": late @ older} if remainder else {"B": newer}
    probe.require("A", answers["A"], "t", [0], [late @ early], np.abs(late @ early).max() + 1e-6)
    size = np.abs(newer).max() + np.abs(late @ older).max() + 1e-6 * period * np.abs(g).max()
    for name, expected in inputs.items():
        probe.require(name, answers[name], "t", [0], [expected], size)


def numeric_system(givens: Texts, probe: Probe, names: str = "ABCD") -> Matrices:
    a = probe.matrix(givens[names[0]])
    b, c, d = (
        probe.matrix(givens[x]) if givens.get(x) else np.zeros(0, complex) for x in names[1:]
    )
    b, c = b.reshape(len(a), -1), c.reshape(-1, len(a))
    return a, b, c, shaped(d, len(c), b.shape[1])


def shaped(values: Numbers, rows: int, columns: int) -> Numbers:
    """A lone 0 stands for a matrix of zeros."""
    return values.reshape(rows, columns) if values.any() else np.zeros((rows, columns), complex)


def scalar_if_single(matrices: Numbers) -> Numbers:
    """For a stack of matrices, the shape in which the answer is printed."""
    return matrices[:, 0, 0] if matrices.shape[1:] == (1, 1) else matrices


def require_transfer(text: str, model: Matrices, variable: str, probe: Probe) -> None:
    """Against C (xI - A)^-1 B + D, by linear solves at complex points."""
    a, b, c, d = model
    states = np.array([np.linalg.solve(p * np.eye(len(a)) - a, b) for p in POINTS])
    size = (np.abs(c) @ np.abs(states) + np.abs(d)).max()
    probe.require("G", text, variable, POINTS, scalar_if_single(c @ states + d), size)


def brief_instants(matrix: Numbers) -> list[float]:
    """Times at which no mode has yet died out or grown far."""
    speed = max(1.0, float(np.abs(np.linalg.eigvals(matrix)).max()))
    return [0.0, 0.43 / speed, 1.7 / speed]


def require_exponential(text: str, matrix: Numbers, probe: Probe) -> None:
    instants = brief_instants(matrix)
    expected = [matrix_exponential(matrix * complex(time)) for time in instants]
    probe.require("Phi(t)", text, "t", instants, expected)


def require_word(what: str, found: str, holds: bool) -> None:
    if found != ("yes" if holds else "no"):
        raise CheckError(f"{what} is answered {found!r}, against an independent route")


def require_spectrum(answers: Texts, matrix: Numbers, variable: str, probe: Probe) -> None:
    """Confirm those of the three answers that are present."""
    pencils = np.multiply.outer(POINTS, np.eye(len(matrix))) - matrix
    for name, function in (("characteristic", np.linalg.det), ("resolvent", np.linalg.inv)):
        if name in answers:
            probe.require(f"the {name}", answers[name], variable, POINTS, function(pencils))
    if "eigenvalues" in answers:
        require_roots("the eigenvalues", probe.items(answers["eigenvalues"]), np.poly(matrix))


def _require_impulse_responses(transform: str, found: str, probe: Probe) -> None:
    entries = entries_of(tree_of(transform, "s", "matrix"))
    models = [state_space(polynomials(entry, "s", probe)) for entry in entries]
    instants, order = (0.0, 0.13, 0.41), math.isqrt(len(models))
    values = [
        [(c @ matrix_exponential(a * x) @ b).sum() for a, b, c, _ in models] for x in instants
    ]
    probe.require("Phi(t)", found, "t", instants, np.reshape(values, (-1, order, order)))
