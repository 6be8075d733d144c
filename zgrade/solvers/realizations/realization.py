"""What the solvers share whose answers are A, B, C, D and any realization."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from zgrade.solvers.algebra.limits import Impossible
from zgrade.solvers.algebra.scalars import tidy_matrix
from zgrade.solvers.core import given
from zgrade.solvers.core.method import Method, Mistake, answer, value
from zgrade.solvers.realizations import coefficients
from zgrade.solvers.systems.state_space import StateSpace
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.printer import Printer, listed

MODEL = (
    r"$\mathbf{x}[k+1] = \mathbf{A} \mathbf{x}[k] + \mathbf{B} r[k]$, "
    r"$y[k] = \mathbf{C} \mathbf{x}[k] + \mathbf{D} r[k]$"
)
FEEDTHROUGH = answer("the direct feedthrough", r"\mathbf{D}")


class Variation(NamedTuple):
    """The model that one mistake leads to."""

    name: str
    model: StateSpace
    feedback: str
    equivalent: bool = False  # not the form asked for, yet a realization all the same


class Realization(Method):
    """A state model with one input and one output."""

    last = (*"ABCD", "realization")

    @value
    def model(self) -> StateSpace:
        raise NotImplementedError

    def variations(self) -> Iterable[Variation]:
        raise NotImplementedError

    def convention(self, show: Printer) -> str:
        """The sentences that make the model unique."""
        raise NotImplementedError

    @answer("the system matrix", r"\mathbf{A}")
    def A(self) -> sp.Matrix:
        return self.model.A

    @value
    def fitted(self) -> StateSpace:
        """The model that goes with A, which a student may have written in another form."""
        if self.A == self.model.A:
            return self.model
        others = (each.model for each in self.variations() if each.equivalent)
        same = (
            x for x in others if x.A.shape == self.A.shape and not any(tidy_matrix(x.A - self.A))
        )
        return next(same, None) or self.with_entries_of(self.A)

    def with_entries_of(self, a: sp.Matrix) -> StateSpace:
        """Where a wrong entry of A makes a difference to B or C."""
        return self.model

    @answer("the input matrix", r"\mathbf{B}")
    def B(self) -> sp.Matrix:
        return self.fitted.B

    @answer("the output matrix", r"\mathbf{C}")
    def C(self) -> sp.Matrix:
        return self.fitted.C

    @FEEDTHROUGH
    def D(self) -> sp.Matrix:
        return self.model.D

    @answer(
        "all four; any model with the same transfer function is accepted",
        kind="realization",
        symbol="G",
    )
    def realization(self) -> StateSpace:
        if not self.A.rows == self.B.rows == self.C.cols:
            raise Impossible("the sizes of the matrices do not fit")
        return StateSpace(self.A, self.B, self.C, self.D)

    @value
    def slips(self) -> list[Variation]:
        return list(self.variations())

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        for name, model, feedback, equivalent in self.slips:
            # Matrices whose sizes do not fit cannot be read as a model.
            if answer == "realization" and not equivalent and model.B.rows == model.C.cols:
                yield Mistake(name, model, feedback)
            elif answer in tuple("ABCD") and getattr(model, answer) != getattr(self, answer):
                yield Mistake(name, getattr(model, answer), feedback)

    def display(self, answer: str, show: Printer) -> str:
        names = "ABCD" if answer == "realization" else ""
        return listed(rf"\mathbf{{{name}}} = {show.latex(getattr(self, name))}" for name in names)

    def shown(self, show: Printer) -> dict[str, str]:
        return {"model": MODEL, "convention": self.convention(show)}


class Form(Realization):
    """One of the realizations of a transfer function."""

    G = given.transfer_function(
        "the transfer function, in z or z^-1", "(2*z^2 + 3*z + 1)/(2*z^2 - z + 0.12)"
    )
    spare_letters = "ks"

    @value
    def multiplied_out(self) -> tuple[coefficients.Coefficients, str]:
        return coefficients.as_polynomials(self.tree("G"), coefficients.realizable(self.G))

    @value
    def lowest(self) -> TransferFunction:
        """G, once it is within the limits as it was typed."""
        coefficients.require_order(self.multiplied_out[0].order)
        return self.G

    @property
    def has_common_factor(self) -> bool:
        return self.multiplied_out[0].order != self.lowest.order

    @property
    def cancelling(self) -> str:
        """A sentence for the forms that work in lowest terms."""
        sentence = "First cancel the factor common to numerator and denominator. "
        return sentence if self.has_common_factor else ""

    def question(self, show: Printer) -> str:
        posed = f"Realize $$G(z) = {show.latex(self.tree('G'))}$$ as {MODEL}."
        return f"{posed} {self.convention(show)}"

    def flaws(self) -> Iterator[str]:
        if self.has_common_factor:
            yield "a pole and a zero cancel"


def signs_changed(companion: StateSpace) -> StateSpace:
    """With the coefficients of the denominator copied into A as they stand."""
    return replace(companion, A=companion.A[:-1, :].col_join(-companion.A[-1, :]))
