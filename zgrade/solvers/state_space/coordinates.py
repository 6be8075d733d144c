"""A state model in the new coordinates w, where x = P w."""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from zgrade.solvers.algebra.limits import Impossible
from zgrade.solvers.algebra.matrices import adjugate, determinant, over, product
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer
from zgrade.solvers.state_space.matrix_latex import A, B, C, D, P, determinant_line, side_by_side
from zgrade.solvers.state_space.model import WORKED, StateModel, named_mistakes
from zgrade.solvers.state_space.spectrum import ADJUGATE_FEEDBACK
from zgrade.solvers.working.printer import Printer, chain

INVERSE = f"{P}^{{-1}}"
AW, BW, CW = (f"{name}_w" for name in (A, B, C))
FEEDBACK = ADJUGATE_FEEDBACK | {
    "missing-determinant": "The adjugate has to be divided by the determinant of P.",
    "inverse-swapped": "P and its inverse have changed places: put x = P w into the equations.",
    "transpose-for-inverse": "The transpose of P is not its inverse.",
    "one-sided": "The system matrix is multiplied on both sides: by P and by its inverse.",
}


def inverse_of(matrix: sp.Matrix) -> sp.Matrix:
    if (size := determinant(matrix)) == 0:
        raise Impossible("it is singular, so x = P w does not define a new state w")
    return over(adjugate(matrix), size)


class ChangeOfState(StateModel):
    """A solver that has a matrix P and its inverse, and goes on to Bw and Cw."""

    last = ("Bw", "Cw")
    P: Any
    inverse: Any

    @answer("the new input matrix P^-1 B, if B is given", BW, operations=WORKED)
    def Bw(self) -> sp.Matrix | None:
        return product(self.inverse, self.system.B) if self.has("B") else None

    @answer("the new output matrix C P, if C is given", CW, operations=WORKED)
    def Cw(self) -> sp.Matrix | None:
        return product(self.system.C, self.P) if self.has("C") else None

    def inverse_step(self, show: Printer) -> Step:
        size = determinant(self.P)
        scaled = rf"\frac{{1}}{{{show.latex(size)}}} {show.latex(adjugate(self.P))}"
        lines = (
            determinant_line(P, self.P, size, show),
            chain(INVERSE, "" if size == 1 else scaled, show.latex(self.inverse)),
        )
        text = f"Invert ${P}$: divide its adjugate by its determinant"
        text += "." if size.is_number else ", which we assume is not 0."
        return Step(text, lines, reaches=("inverse",))

    def input_and_output_steps(self, show: Printer) -> Iterator[Step]:
        if self.has("B"):
            factors = side_by_side(show, self.inverse, self.system.B)
            line = chain(BW, f"{INVERSE} {B}", factors, show.latex(self.Bw))
            yield Step("Transform the input matrix.", (line,), reaches=("Bw",))
        if self.has("C"):
            factors = side_by_side(show, self.system.C, self.P)
            text = f"Transform the output matrix. A direct term ${D}$ would stay as it is."
            yield Step(
                text, (chain(CW, f"{C} {P}", factors, show.latex(self.Cw)),), reaches=("Cw",)
            )

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        if answer == "Bw":
            lefts = {
                "inverse-swapped": self.P,
                "transpose-for-inverse": self.P.T,
                "missing-determinant": adjugate(self.P),
            }
            wrong = {name: product(left, self.system.B) for name, left in lefts.items()}
            yield from named_mistakes(FEEDBACK, wrong)
        elif answer == "Cw":
            wrong = {"inverse-swapped": product(self.system.C, self.inverse)}
            yield from named_mistakes(FEEDBACK, wrong)
