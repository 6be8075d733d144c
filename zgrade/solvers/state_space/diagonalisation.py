"""Diagonalising a state model by its modal matrix."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from zgrade.solvers.algebra.limits import Impossible
from zgrade.solvers.algebra.matrices import adjugate, null_space, product
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.scalars import tidy_matrix
from zgrade.solvers.checks.state_coordinates import confirm_diagonalisation
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.state_space import model
from zgrade.solvers.state_space.coordinates import AW, INVERSE, ChangeOfState, inverse_of
from zgrade.solvers.state_space.matrix_latex import IDENTITY, A, P, X
from zgrade.solvers.state_space.spectrum import Eigenvalues
from zgrade.solvers.working.printer import Printer, chain, listed
from zgrade.solvers.working.resolvent_steps import determinant_steps, eigenvalue_step

_FEEDBACK = {
    "rows-for-columns": "The eigenvectors go into the columns of the modal matrix, not its rows.",
    "left-eigenvectors": "These are eigenvectors of the transpose; solve (zI - A) v = 0.",
    "sign-of-entries": "Check the signs when you solve (zI - A) v = 0 for the later entries.",
    "other-order": "These are the eigenvalues, but not in the order asked for.",
    "pole-sign": "The eigenvalues have the wrong sign: a factor z + a belongs to -a.",
}
_ROUNDED = 0.02  # the share of the other eigenvectors that rounding may leave in a column


@dataclass(frozen=True, slots=True)
class Eigenspace:
    value: sp.Expr
    pencil: sp.Matrix  # value I - A
    basis: list[sp.Matrix]


class Diagonalisation(ChangeOfState, Eigenvalues):
    """Diagonalisation by the modal matrix."""

    A = model.system_matrix("[[0,1],[-2,-3]]")
    B = model.input_matrix("[[0],[1]]", "")
    C = model.output_matrix("[[3,1]]", "")
    confirm = staticmethod(confirm_diagonalisation)

    @value
    def spaces(self) -> list[Eigenspace]:
        """By rising real part, and then imaginary part, if they are numbers."""
        roots = self.pencil.eigenvalues
        spaces = [self._space(x, root.multiplicity) for root in roots for x in root.members]
        if not all(space.value.is_number for space in spaces):
            return spaces
        places = {space.value: complex(value_of(space.value)) for space in spaces}
        return sorted(spaces, key=lambda x: (places[x.value].real, places[x.value].imag))

    def _space(self, eigenvalue: sp.Expr, multiplicity: int) -> Eigenspace:
        pencil = tidy_matrix(eigenvalue * sp.eye(self.A.rows) - self.A)
        basis = null_space(pencil) or _from_fewer_equations(pencil)
        if (count := len(basis)) != multiplicity:
            raise Impossible(
                f"it cannot be diagonalised: the eigenvalue {self.printer.text(eigenvalue)} has "
                f"multiplicity {multiplicity} but only {count} independent "
                f"eigenvector{'s' if count > 1 else ''}, so the matrix has a Jordan form instead"
            )
        return Eigenspace(eigenvalue, pencil, basis)

    @value
    def modal(self) -> sp.Matrix:
        return sp.Matrix.hstack(*(vector for space in self.spaces for vector in space.basis))

    @answer("the modal matrix; its columns may have any order and scale", P, kind="eigenvectors")
    def P(self) -> sp.Matrix:
        return self.modal

    @value
    def inverse(self) -> sp.Matrix:
        return inverse_of(self.P)

    @answer(
        "the diagonal matrix, with the eigenvalues in increasing order", AW, operations=model.WORKED
    )
    def Aw(self) -> sp.Matrix:
        values = [space.value for space in self.spaces for _ in space.basis]
        if self.modal == self.P:
            return sp.diag(*values)
        if order := _eigenvalue_order(self.P, inverse_of(self.modal), values, _ROUNDED):
            return sp.diag(*order)
        return product(self.inverse, self.A, self.P)

    def question(self, show: Printer) -> str:
        return (
            f"{self.posed(show)} Find its eigenvalues, a modal matrix ${P}$, and the diagonal "
            rf"model for the state $\mathbf{{w}}$, where ${X} = {P} \mathbf{{w}}$. "
            + _convention(self.spaces, show)
        )

    def shown(self, show: Printer) -> dict[str, str]:
        return super().shown(show) | {"convention": _convention(self.spaces, show)}

    def explain(self, show: Printer) -> Iterator[Step]:
        yield from determinant_steps(self.pencil, show, reaches=("characteristic",))
        yield eigenvalue_step(self.pencil, show, reaches=("eigenvalues",))
        yield from _vector_steps(self.spaces, show)
        text = "The eigenvectors are the columns of the modal matrix."
        yield Step(text, (chain(P, show.latex(self.P)),), reaches=("P",))
        text = (
            rf"Since ${A} \mathbf{{v}}_i = \lambda_i \mathbf{{v}}_i$ for each column, the new "
            "system matrix has the eigenvalues on its diagonal, in the order of the columns."
        )
        yield Step(text, (chain(AW, f"{INVERSE} {A} {P}", show.latex(self.Aw)),), reaches=("Aw",))
        if self.has("B"):
            yield self.inverse_step(show)
        yield from self.input_and_output_steps(show)

    def in_question(self, answer: str) -> Iterable[sp.Matrix]:
        return () if answer == "P" else super().in_question(answer)

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        if answer == "P":
            wrong = {
                "rows-for-columns": self.P.T,
                "left-eigenvectors": adjugate(self.P).T,
                "sign-of-entries": tidy_matrix(self.P[:1, :].col_join(-self.P[1:, :])),
            }
            # For a symmetric A, the left eigenvectors are right too.
            columns = range(self.P.cols)
            others = {
                x: m
                for x, m in wrong.items()
                if not _eigenvalue_order(m, self.inverse, columns, 1e-9)
            }
            yield from model.named_mistakes(_FEEDBACK, others)
        elif answer == "Aw":
            wrong = {"other-order": self.Aw[::-1, ::-1], "pole-sign": tidy_matrix(-self.Aw)}
            yield from model.named_mistakes(_FEEDBACK, wrong)

    def flaws(self) -> Iterator[str]:
        if len(self.spaces) < self.A.rows:
            yield "an eigenvalue repeats, so its eigenvectors are not fixed up to scale"
        if self.A.is_diagonal():
            yield "A is diagonal already"


def _from_fewer_equations(pencil: sp.Matrix) -> list[sp.Matrix]:
    """With a rounded or a wrong eigenvalue, one sets the first entry to 1 and skips an equation."""
    for skipped in reversed(range(pencil.rows)):
        basis = null_space(pencil[:skipped, :].col_join(pencil[skipped + 1 :, :]))
        if len(basis) == 1 and basis[0][0] != 0:
            return basis
    return []


def _eigenvalue_order(
    matrix: sp.Matrix, inverse: sp.Matrix, values: Sequence[sp.Expr], tolerance: float
) -> list[sp.Expr]:
    """The eigenvalue of each column, or nothing unless each is an eigenvector.

    `inverse` is that of a modal matrix, whose columns have these `values`.
    """
    left, right = (
        np.array([complex(value_of(entry)) for entry in each]).reshape(each.shape)
        for each in (inverse, matrix)
    )
    found = [
        {values[i] for i in np.flatnonzero(shares > tolerance * shares.max()).tolist()}
        for shares in np.abs(left @ right).T
    ]
    return [each.pop() for each in found] if all(len(each) == 1 for each in found) else []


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
    return text + repeated if any(len(space.basis) > 1 for space in spaces) else text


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
