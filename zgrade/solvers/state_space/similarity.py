"""A state model after the change of state x = P w."""

from collections.abc import Iterator

import sympy as sp

from zgrade.solvers.algebra.matrices import adjugate, product
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.checks.state_coordinates import confirm_similarity
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.state_space import model
from zgrade.solvers.state_space.coordinates import AW, FEEDBACK, INVERSE, ChangeOfState, inverse_of
from zgrade.solvers.state_space.matrix_latex import A, B, P, X, side_by_side
from zgrade.solvers.working.printer import Printer, chain, listed

_W = r"\mathbf{w}"


class Similarity(ChangeOfState):
    """Similarity transformation."""

    A = model.system_matrix("[[0.8,1],[0,0.9]]")
    B = model.input_matrix("[[0],[1]]", "")
    C = model.output_matrix("[[1,0]]", "")
    P = given.matrix("the invertible matrix in x = P w", "[[1,10],[0,1]]", rows="A", columns="A")
    confirm = staticmethod(confirm_similarity)

    @property
    def blamed(self) -> str:
        return "P"

    @answer("the inverse of P", INVERSE, symbol="P^-1", operations=model.WORKED)
    def inverse(self) -> sp.Matrix:
        return inverse_of(self.P)

    @value
    def moved(self) -> sp.Matrix:
        return product(self.A, self.P)

    @answer("the new system matrix P^-1 A P", AW, operations=model.WORKED)
    def Aw(self) -> sp.Matrix:
        return product(self.inverse, self.moved)

    def question(self, show: Printer) -> str:
        return (
            f"{self.posed(show)} Find its matrices for the new state ${_W}$, where "
            f"${X} = {P} {_W}$ and $${P} = {show.latex(self.P)}.$$"
        )

    def explain(self, show: Printer) -> Iterator[Step]:
        drive = f" + {INVERSE} {B} r[k]" if self.has("B") else ""
        yield Step(
            f"Put ${X} = {P} {_W}$ into the state equation, "
            f"and multiply by ${INVERSE}$ on the left.",
            (f"{_W}[k+1] = {INVERSE} {A} {P} {_W}[k]{drive}",),
        )
        yield self.inverse_step(show)
        factors = side_by_side(show, self.inverse, self.moved)
        lines = (
            chain(f"{A} {P}", side_by_side(show, self.A, self.P), show.latex(self.moved)),
            chain(AW, f"{INVERSE} {A} {P}", factors, show.latex(self.Aw)),
        )
        yield Step("Transform the system matrix, one product at a time.", lines, reaches=("Aw",))
        yield from self.input_and_output_steps(show)
        traces = (
            chain(rf"\operatorname{{tr}} {name}", show.latex(tidy(matrix.trace())))
            for name, matrix in ((A, self.A), (AW, self.Aw))
        )
        text = "A change of state keeps the eigenvalues, and so their sum, the trace."
        yield Step(text, (listed(traces),), check=True)

    def in_question(self, answer: str) -> list[sp.Matrix]:
        return [*super().in_question(answer), self.P]

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        if answer == "inverse":
            signs = sp.diag(*((-1) ** i for i in range(self.P.rows)))
            wrong = {
                "missing-determinant": adjugate(self.P),
                "transposed": self.inverse.T,
                "cofactor-signs": product(signs, self.inverse, signs),
            }
            yield from model.named_mistakes(FEEDBACK, wrong)
        elif answer == "Aw":
            wrong = {
                "inverse-swapped": product(self.P, self.A, self.inverse),
                "transpose-for-inverse": product(self.P.T, self.moved),
                "missing-determinant": product(adjugate(self.P), self.moved),
                "one-sided": self.moved,
            }
            yield from model.named_mistakes(FEEDBACK, wrong)

    def flaws(self) -> Iterator[str]:
        if self.Aw == self.A:
            yield "the change of state leaves A as it is"
        if self.inverse in (self.P, self.P.T):
            yield "P or its transpose is its own inverse, which hides a confusion of them"
