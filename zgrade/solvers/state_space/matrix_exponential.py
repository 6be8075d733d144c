"""The matrix exponential exp(F t), by the Laplace transform."""

from collections.abc import Iterator
from typing import Any

from zgrade.solvers.algebra.partial_fractions import Expansion, expand
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import ZERO, s, t
from zgrade.solvers.checks.state_models import confirm_matrix_exponential
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, value
from zgrade.solvers.state_space import model
from zgrade.solvers.state_space.exponential import (
    EXPONENTIAL,
    exponential_answer,
    exponential_mistakes,
    transform_steps,
)
from zgrade.solvers.state_space.matrix_latex import AC, IDENTITY
from zgrade.solvers.state_space.spectrum import Eigenvalues, Inverse
from zgrade.solvers.systems.resolvent import Grid, each, values_at
from zgrade.solvers.systems.transfer_function import ratio_of
from zgrade.solvers.systems.transform_table import time_function
from zgrade.solvers.working.printer import Printer, chain, listed
from zgrade.solvers.working.resolvent_steps import matrix_lines

_RESOLVENT = rf"\left(s {IDENTITY} - {AC}\right)^{{-1}}"


class MatrixExponential(Inverse, Eigenvalues):
    """Matrix exponential."""

    matrices, spare_letters = "FGCD", "k"

    F = model.system_matrix("[[0,1],[-2,-3]]", continuous=True)
    transform = given.optional(
        given.matrix(
            "a matrix in s to invert in place of (sI - F)^-1; gives Phi alone",
            "[[s+3,1],[-2,s]]/(s^2+3*s+2)",
            rows="F",
            columns="F",
            variable="s",
            label=r"\Phi",
        )
    )
    confirm = staticmethod(confirm_matrix_exponential)

    @property
    def blamed(self) -> str:
        return "transform" if self.has("transform") else "F"

    def candidates(self) -> Iterator[Any]:
        return (x for x in super().candidates() if x[0] == "Phi" or not self.has("transform"))

    @value
    def expansions(self) -> Grid[Expansion]:
        if self.transform is None:
            return each(expand, self.resolvent)
        return each(lambda entry: expand(ratio_of(entry, s)), self.transform.tolist())

    @exponential_answer
    def Phi(self) -> Grid[Signal]:
        if self.transform is None and self.resolvent == self.pencil.entries:
            return self.pencil.transition
        return each(time_function, self.expansions)

    def question(self, show: Printer) -> str:
        if self.transform is None:
            return f"{self.posed(show)} Find ${EXPONENTIAL}$."
        return f"Find ${EXPONENTIAL}$ from $${_RESOLVENT} = {show.latex(self.tree('transform'))}.$$"

    def explain(self, show: Printer) -> Iterator[Step]:
        if self.transform is not None:
            lines = matrix_lines(_RESOLVENT, self.expansions, show)
            yield Step("Expand each entry in partial fractions.", lines)
            lines = matrix_lines(EXPONENTIAL, self.Phi, show)
            yield Step("Look up each term.", lines, reaches=("Phi",))
            return
        yield from transform_steps(self.pencil, show)
        start = values_at(self.Phi, ZERO)
        slope = each(lambda f: tidy(f.expression.diff(t).xreplace({t: ZERO})), self.Phi)
        sides = (
            chain(rf"\left. {EXPONENTIAL} \right|_{{t = 0}}", show.latex(start), IDENTITY),
            chain(
                rf"\left. \frac{{d}}{{dt}} {EXPONENTIAL} \right|_{{t = 0}}", show.latex(slope), AC
            ),
        )
        yield Step("Check the result and its derivative at $t = 0$.", (listed(sides),), check=True)

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        if answer == "Phi" and self.transform is None:
            yield from exponential_mistakes(self.pencil)

    def flaws(self) -> Iterator[str]:
        if self.transform is None and self.pencil.loses_a_fraction:
            yield "a repeated eigenvalue gives no factor t"
