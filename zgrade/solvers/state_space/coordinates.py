"""A state model in the new coordinates w, where x = P w."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from zgrade.solvers.algebra.matrices import adjugate, determinant, over, product
from zgrade.solvers.checks.numeric import Numbers, Probe, Texts, require_close
from zgrade.solvers.core.derivation import Result, Step
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.state_space.confirming import Matrices
from zgrade.solvers.state_space.reading import System
from zgrade.solvers.state_space.spectrum import ADJUGATE_FEEDBACK
from zgrade.solvers.state_space.writing import (
    A,
    B,
    C,
    D,
    P,
    determinant_line,
    named_mistakes,
    side_by_side,
)
from zgrade.solvers.working.printing import Printer, chain

INVERSE = f"{P}^{{-1}}"
AW, BW, CW = (f"{name}_w" for name in (A, B, C))
FEEDBACK = ADJUGATE_FEEDBACK | {
    "missing-determinant": "The adjugate has to be divided by the determinant of P.",
    "inverse-swapped": "P and its inverse have changed places: put x = P w into the equations.",
    "transpose-for-inverse": "The transpose of P is not its inverse.",
    "one-sided": "The system matrix is multiplied on both sides: by P and by its inverse.",
}


@dataclass(frozen=True, slots=True)
class Change:
    """A system, the matrix P, and the parts of its inverse."""

    system: System
    matrix: sp.Matrix
    determinant: sp.Expr
    adjugate: sp.Matrix
    inverse: sp.Matrix


def change_of(system: System, matrix: sp.Matrix) -> Change:
    """For a matrix that is not singular."""
    size, cofactors = determinant(matrix), adjugate(matrix)
    return Change(system, matrix, size, cofactors, over(cofactors, size))


def inverse_step(change: Change, show: Printer, reaches: tuple[str, ...] = ()) -> Step:
    size = show.latex(change.determinant)
    scaled = rf"\frac{{1}}{{{size}}} {show.latex(change.adjugate)}" * (change.determinant != 1)
    lines = (
        determinant_line(P, change.matrix, change.determinant, show),
        chain(INVERSE, scaled, show.latex(change.inverse)),
    )
    text = f"Invert ${P}$: divide its adjugate by its determinant"
    text += "." if change.determinant.is_number else ", which we assume is not 0."
    return Step(text, lines, reaches=reaches)


def input_and_output(change: Change, answers: Answers) -> tuple[list[Step], dict[str, Result]]:
    """Bw and Cw, for those of B and C that the system has."""
    system, show, steps, results = change.system, answers.show, [], {}
    if system.B.cols:
        value = product(change.inverse, system.B)
        factors = side_by_side(show, change.inverse, system.B)
        line = chain(BW, f"{INVERSE} {B}", factors, show.latex(value))
        steps.append(Step("Transform the input matrix.", (line,), reaches=("Bw",)))
        results["Bw"] = _input_result(change, value, answers)
    if system.C.rows:
        value = product(system.C, change.matrix)
        line = chain(CW, f"{C} {P}", side_by_side(show, system.C, change.matrix), show.latex(value))
        text = f"Transform the output matrix. A direct term ${D}$ would stay as it is."
        steps.append(Step(text, (line,), reaches=("Cw",)))
        mistakes = named_mistakes(FEEDBACK, {"inverse-swapped": product(system.C, change.inverse)})
        results["Cw"] = answers.result(value, "expression", "Cw", CW, mistakes)
    return steps, results


def _input_result(change: Change, value: sp.Matrix, answers: Answers) -> Result:
    lefts = {
        "inverse-swapped": change.matrix,
        "transpose-for-inverse": change.matrix.T,
        "missing-determinant": change.adjugate,
    }
    wrong = {name: product(left, change.system.B) for name, left in lefts.items()}
    return answers.result(value, "expression", "Bw", BW, named_mistakes(FEEDBACK, wrong))


def require_similar(model: Matrices, p: Numbers, answers: Texts, probe: Probe) -> None:
    """Without inverting: P Aw = A P, P Bw = B and Cw = C P."""
    a, b, c, _ = model
    for name, expected in (("Aw", a @ p), ("Bw", b)):
        if expected.size:
            found = probe.matrix(answers[name])
            size = (np.abs(p) @ np.abs(found)).max() + np.abs(expected).max()
            require_close(f"P {name}", p @ found, expected, size)
    if c.size:
        require_close("Cw", probe.matrix(answers["Cw"]), c @ p, (np.abs(c) @ np.abs(p)).max())
