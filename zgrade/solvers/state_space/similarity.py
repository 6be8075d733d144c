"""A state model after the change of state x = P w."""

from collections.abc import Iterator

import numpy as np
import sympy as sp

from zgrade.solvers.algebra.limits import Unworkable, blaming
from zgrade.solvers.algebra.matrices import determinant, product
from zgrade.solvers.algebra.scalars import tidy, tidy_matrix
from zgrade.solvers.algebra.symbols import k
from zgrade.solvers.checks.numeric import Probe, Texts, require_close
from zgrade.solvers.core.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.restating.letters import with_gain_k
from zgrade.solvers.state_space.confirming import numeric_system
from zgrade.solvers.state_space.coordinates import (
    AW,
    FEEDBACK,
    INVERSE,
    Change,
    change_of,
    input_and_output,
    inverse_step,
    require_similar,
)
from zgrade.solvers.state_space.reading import System, read_system, require_constant
from zgrade.solvers.state_space.writing import (
    A,
    B,
    P,
    X,
    following,
    model_latex,
    named_mistakes,
    posed,
    side_by_side,
)
from zgrade.solvers.working.printing import Printer, chain, listed

_W = r"\mathbf{w}"


def derive(texts: Texts) -> Derivation:
    givens = Givens(texts)
    system, show = read_system(givens, k), givens.printer(*texts)
    matrix = givens.matrix("P", *system.A.shape)
    require_constant("P", matrix, k)
    answers = Answers(show, (*system.matrices, matrix))
    with blaming("P"):
        if determinant(matrix) == 0:
            raise Unworkable("it is singular, so x = P w does not define a new state w")
        change = change_of(system, matrix)
        moved = product(system.A, matrix)
        new = product(change.inverse, moved)
        last_steps, results = input_and_output(change, answers)
        steps = (
            _substitution_step(system),
            inverse_step(change, show, ("inverse",)),
            _system_step(change, moved, new, show),
            *last_steps,
            _check_step(system.A, new, show),
        )
        results = _matrix_results(change, moved, new, answers) | results
    if "Bw" in results:
        results["Bw"] = following(results["Bw"], f"{{inverse}}*{show.text(system.B)}")
    question = (
        f"{posed(system, show)} Find its matrices for the new state ${_W}$, where "
        f"${X} = {P} {_W}$ and $${P} = {show.latex(matrix)}.$$"
    )
    shown = {"model": model_latex(system)}
    return Derivation(question, steps, results, shown=shown, flaws=tuple(_flaws(change, new)))


def _substitution_step(system: System) -> Step:
    text = f"Put ${X} = {P} {_W}$ into the state equation, and multiply by ${INVERSE}$ on the left."
    driven = f" + {INVERSE} {B} r[k]" * bool(system.B.cols)
    return Step(text, (f"{_W}[k+1] = {INVERSE} {A} {P} {_W}[k]{driven}",))


def _system_step(change: Change, moved: sp.Matrix, new: sp.Matrix, show: Printer) -> Step:
    lines = (
        chain(f"{A} {P}", side_by_side(show, change.system.A, change.matrix), show.latex(moved)),
        chain(AW, f"{INVERSE} {A} {P}", side_by_side(show, change.inverse, moved), show.latex(new)),
    )
    return Step("Transform the system matrix, one product at a time.", lines, reaches=("Aw",))


def _check_step(old: sp.Matrix, new: sp.Matrix, show: Printer) -> Step:
    traces = (
        chain(rf"\operatorname{{tr}} {name}", show.latex(tidy(matrix.trace())))
        for name, matrix in ((A, old), (AW, new))
    )
    text = "A change of state keeps the eigenvalues, and so their sum, the trace."
    return Step(text, (listed(traces),), check=True)


def _matrix_results(
    change: Change, moved: sp.Matrix, new: sp.Matrix, answers: Answers
) -> dict[str, Result]:
    inverse = change.inverse
    signs = sp.Matrix(*inverse.shape, lambda i, m: (-1) ** (i + m) * inverse[i, m])
    inverses = {
        "missing-determinant": change.adjugate,
        "transposed": inverse.T,
        "cofactor-signs": tidy_matrix(signs),
    }
    products = {
        "inverse-swapped": product(change.matrix, change.system.A, inverse),
        "transpose-for-inverse": product(change.matrix.T, moved),
        "missing-determinant": product(change.adjugate, moved),
        "one-sided": moved,
    }
    follows = [Follow(formula=f"{{inverse}}*{answers.show.text(moved)}")]
    first, second = named_mistakes(FEEDBACK, inverses), named_mistakes(FEEDBACK, products)
    return {
        "inverse": answers.result(inverse, "expression", "P^-1", INVERSE, first),
        "Aw": answers.result(new, "expression", "Aw", AW, second, follows),
    }


def _flaws(change: Change, new: sp.Matrix) -> Iterator[str]:
    if new == change.system.A:
        yield "the change of state leaves A as it is"
    if change.inverse in (change.matrix, change.matrix.T):
        yield "P or its transpose is its own inverse, which hides a confusion of them"


def confirm(texts: Texts, answers: Texts) -> None:
    """By multiplying back with P."""
    probe = Probe()
    p, inverse = probe.matrix(texts["P"]), probe.matrix(answers["inverse"])
    require_close("P P^-1", p @ inverse, np.eye(len(p)), (np.abs(p) @ np.abs(inverse)).max())
    require_similar(numeric_system(texts, probe), p, answers, probe)


_PLAIN = Solver(
    title="Similarity transformation",
    givens=(
        Given("A", "the system matrix, up to 4×4", "[[0.8,1],[0,0.9]]"),
        Given("B", "the input matrix", "[[0],[1]]", ""),
        Given("C", "the output matrix", "[[1,0]]", ""),
        Given("P", "the invertible matrix in x = P w", "[[1,10],[0,1]]"),
    ),
    answers={
        "inverse": "the inverse of P",
        "Aw": "the new system matrix P^-1 A P",
        "Bw": "the new input matrix P^-1 B, if B is given",
        "Cw": "the new output matrix C P, if C is given",
    },
    derive=derive,
    confirm=confirm,
)
SOLVER = with_gain_k(_PLAIN, "A", "B", "C", "P")
