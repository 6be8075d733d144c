"""Diagonalising a state model by its modal matrix."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp

from zgrade.errors import CheckError
from zgrade.solvers.algebra.limits import Unworkable, blaming
from zgrade.solvers.algebra.matrices import null_space
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.scalars import tidy_matrix
from zgrade.solvers.algebra.symbols import k, z
from zgrade.solvers.checks.numeric import Probe, Texts, require_close
from zgrade.solvers.core.derivation import Derivation, Result, Step
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.restating.letters import with_gain_k
from zgrade.solvers.state_space.confirming import numeric_system
from zgrade.solvers.state_space.coordinates import (
    AW,
    INVERSE,
    Change,
    change_of,
    input_and_output,
    inverse_step,
    require_similar,
)
from zgrade.solvers.state_space.reading import read_system
from zgrade.solvers.state_space.spectrum import (
    characteristic_result,
    eigenvalue_result,
    require_spectrum,
)
from zgrade.solvers.state_space.writing import (
    IDENTITY,
    A,
    P,
    X,
    following,
    model_latex,
    named_mistakes,
    posed,
)
from zgrade.solvers.systems.resolvent import Resolvent, resolvent_of
from zgrade.solvers.working.printing import Printer, chain, listed
from zgrade.solvers.working.resolvent_steps import determinant_steps, eigenvalue_step

_FEEDBACK = {
    "rows-for-columns": "The eigenvectors go into the columns of the modal matrix, not its rows.",
    "left-eigenvectors": "These are eigenvectors of the transpose; solve (zI - A) v = 0.",
    "sign-of-entries": "Check the signs when you solve (zI - A) v = 0 for the later entries.",
    "other-order": "These are the eigenvalues, but not in the order asked for.",
    "pole-sign": "The eigenvalues have the wrong sign: a factor z + a belongs to -a.",
}


@dataclass(frozen=True, slots=True)
class Eigenspace:
    value: sp.Expr
    pencil: sp.Matrix  # value I - A
    basis: list[sp.Matrix]


def derive(texts: Texts) -> Derivation:
    givens = Givens(texts)
    system, show = read_system(givens, k), givens.printer(*texts)
    answers = Answers(show, tuple(system.matrices))
    with blaming("A"):
        resolvent = resolvent_of(system.A, z)
        spaces = _eigenspaces(resolvent, show)
        change = change_of(system, sp.Matrix.hstack(*(v for each in spaces for v in each.basis)))
        diagonal = sp.diag(*(each.value for each in spaces for _ in each.basis))
        last_steps, last_results = input_and_output(change, answers)
        steps = (
            *determinant_steps(resolvent, show, reaches=("characteristic",)),
            eigenvalue_step(resolvent, show, reaches=("eigenvalues",)),
            *_vector_steps(spaces, show),
            *_modal_steps(change.matrix, diagonal, show),
            *[inverse_step(change, show)] * bool(system.B.cols),
            *last_steps,
        )
        results = _results(resolvent, change, diagonal, answers) | last_results
    formulas = {"Bw": f"{{P}}^(-1)*{show.text(system.B)}"} if system.B.cols else {}
    formulas |= {"Cw": f"{show.text(system.C)}*{{P}}"} if system.C.rows else {}
    results |= {name: following(results[name], formula) for name, formula in formulas.items()}
    shown = {"model": model_latex(system), "convention": _convention(spaces, show)}
    question = (
        f"{posed(system, show)} Find its eigenvalues, a modal matrix ${P}$, and the diagonal "
        rf"model for the state $\mathbf{{w}}$, where ${X} = {P} \mathbf{{w}}$. "
        + shown["convention"]
    )
    flaws = tuple(_flaws(system.A, spaces))
    return Derivation(question, steps, results, shown=shown, flaws=flaws)


def _eigenspaces(resolvent: Resolvent, show: Printer) -> list[Eigenspace]:
    """By rising real part, and then imaginary part, if they are numbers."""
    matrix, spaces = resolvent.matrix, []
    for root in resolvent.eigenvalues:
        for value in root.members:
            pencil = tidy_matrix(value * sp.eye(matrix.rows) - matrix)
            spaces.append(Eigenspace(value, pencil, null_space(pencil)))
            if (count := len(spaces[-1].basis)) < root.multiplicity:
                raise Unworkable(
                    f"it cannot be diagonalised: the eigenvalue {show.text(value)} has "
                    f"multiplicity {root.multiplicity} but only {count} independent "
                    f"eigenvector{'s' * (count > 1)}, so the matrix has a Jordan form instead"
                )
    if not all(space.value.is_number for space in spaces):
        return spaces
    places = {space.value: complex(value_of(space.value)) for space in spaces}
    return sorted(spaces, key=lambda space: (places[space.value].real, places[space.value].imag))


def _convention(spaces: list[Eigenspace], show: Printer) -> str:
    """What makes the diagonal model unique."""
    values = [space.value for space in spaces]
    if not all(value.is_number for value in values):
        order = f"in the order ${', '.join(map(show.latex, values))}$"
    elif any(value.has(sp.I) for value in values):
        order = "by increasing real part, and then by increasing imaginary part"
    else:
        order = "in increasing order"
    text = (
        f"Take the eigenvalues {order}, and scale each eigenvector so that its first "
        "non-zero entry is 1."
    )
    repeated = " For a repeated eigenvalue, take the eigenvectors in reduced echelon form."
    return text + repeated * any(len(space.basis) > 1 for space in spaces)


def _vector_steps(spaces: list[Eigenspace], show: Printer) -> Iterator[Step]:
    first = 1
    for space in spaces:
        name, vector = rf"\lambda_{{{first}}}", r"\mathbf{v}"
        text = (
            rf"Solve $\left({name} {IDENTITY} - {A}\right) {vector} = \mathbf{{0}}$ "
            f"for ${name} = {show.latex(space.value)}$."
        )
        if len(space.basis) > 1:
            text += f" There are {len(space.basis)} independent solutions."
        elif first == 1:
            text += " Any multiple of a solution will do; let its first non-zero entry be 1."
        vectors = enumerate(space.basis, first)
        found = listed(f"{vector}_{{{i}}} = {show.latex(v)}" for i, v in vectors)
        equation = rf"{show.latex(space.pencil)} {vector} = \mathbf{{0}}"
        yield Step(text, (rf"{equation} \quad \Rightarrow \quad {found}",))
        first += len(space.basis)


def _modal_steps(modal: sp.Matrix, diagonal: sp.Matrix, show: Printer) -> Iterator[Step]:
    text = "The eigenvectors are the columns of the modal matrix."
    yield Step(text, (chain(P, show.latex(modal)),), reaches=("P",))
    text = (
        rf"Since ${A} \mathbf{{v}}_i = \lambda_i \mathbf{{v}}_i$ for each column, the new system "
        "matrix has the eigenvalues on its diagonal, in the order of the columns."
    )
    yield Step(text, (chain(AW, f"{INVERSE} {A} {P}", show.latex(diagonal)),), reaches=("Aw",))


def _results(
    resolvent: Resolvent, change: Change, diagonal: sp.Matrix, answers: Answers
) -> dict[str, Result]:
    modal = change.matrix
    wrong = {
        "rows-for-columns": modal.T,
        "left-eigenvectors": change.adjugate.T,
        "sign-of-entries": tidy_matrix(sp.Matrix.vstack(modal[:1, :], -modal[1:, :])),
    }
    wrong = {name: matrix for name, matrix in wrong.items() if not _is_modal(matrix, change)}
    diagonals = {"other-order": diagonal[::-1, ::-1], "pole-sign": tidy_matrix(-diagonal)}
    vectors = replace(answers, given=(), names=answers.given)
    return {
        "characteristic": characteristic_result(resolvent, answers),
        "eigenvalues": eigenvalue_result(resolvent, answers),
        "P": vectors.result(modal, "eigenvectors", "P", P, named_mistakes(_FEEDBACK, wrong)),
        "Aw": answers.result(
            diagonal, "expression", "Aw", AW, named_mistakes(_FEEDBACK, diagonals)
        ),
    }


def _is_modal(matrix: sp.Matrix, change: Change) -> bool:
    """Whether each column is a multiple of one of those of P, as for a symmetric A."""
    left, right = (
        np.array([complex(value_of(entry)) for entry in each]).reshape(each.shape)
        for each in (change.inverse, matrix)
    )
    shares = np.abs(left @ right)
    return bool(((shares > 1e-9 * shares.max(axis=0)).sum(axis=0) == 1).all())


def _flaws(matrix: sp.Matrix, spaces: list[Eigenspace]) -> Iterator[str]:
    if len(spaces) < matrix.rows:
        yield "an eigenvalue repeats, so its eigenvectors are not fixed up to scale"
    if matrix.is_diagonal():
        yield "A is diagonal already"


def confirm(texts: Texts, answers: Texts) -> None:
    """A P = P Aw, for an invertible P and a diagonal Aw."""
    probe = Probe()
    model = numeric_system(texts, probe)
    p, diagonal = probe.matrix(answers["P"]), probe.matrix(answers["Aw"])
    require_spectrum(answers, model[0], "z", probe)
    require_close("the diagonal matrix", diagonal, np.diag(np.diag(diagonal)))
    if np.linalg.matrix_rank(p) < len(p):
        raise CheckError("the modal matrix is singular")
    require_similar(model, p, answers, probe)


_PLAIN = Solver(
    title="Diagonalisation by the modal matrix",
    givens=(
        Given("A", "the system matrix, up to 4×4", "[[0,1],[-2,-3]]"),
        Given("B", "the input matrix", "[[0],[1]]", ""),
        Given("C", "the output matrix", "[[3,1]]", ""),
    ),
    answers={
        "characteristic": "the characteristic polynomial det(zI - A)",
        "eigenvalues": "the eigenvalues of A",
        "P": "the modal matrix; its columns may have any order and scale",
        "Aw": "the diagonal matrix, with the eigenvalues in increasing order",
        "Bw": "P^-1 B, for that order and eigenvectors whose first non-zero entry is 1",
        "Cw": "C P, for the same P",
    },
    derive=derive,
    confirm=confirm,
)
SOLVER = with_gain_k(_PLAIN, "A", "B", "C")
