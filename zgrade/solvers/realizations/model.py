"""A state model with one input and one output, and its equations as they are written out."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import sympy as sp

from zgrade.notation.build import add, integer
from zgrade.notation.tree import Assignments, Name, Node, Sample
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.working.printing import Printer

MATRICES = ("A", "B", "C", "D")
MODEL = (
    r"$\mathbf{x}[k+1] = \mathbf{A} \mathbf{x}[k] + \mathbf{B} r[k]$, "
    r"$y[k] = \mathbf{C} \mathbf{x}[k] + \mathbf{D} r[k]$"
)


@dataclass(frozen=True, slots=True)
class Model:
    A: sp.Matrix
    B: sp.Matrix
    C: sp.Matrix
    D: sp.Matrix

    @property
    def order(self) -> int:
        return int(self.A.rows)

    def dual(self) -> Model:
        """The model with every arrow reversed. It has the same transfer function."""
        return Model(self.A.T, self.C.T, self.B.T, self.D)

    def renumbered(self) -> Model:
        """The same states, numbered from the other end."""
        return Model(self.A[::-1, ::-1], self.B[::-1, :], self.C[:, ::-1], self.D)

    def tree(self, show: Printer) -> Node:
        return Assignments(tuple((name, show.tree(getattr(self, name))) for name in MATRICES))

    def state_equations(self, show: Printer) -> tuple[str, ...]:
        rows = (self._right_side(self.A.row(i), self.B[i], show) for i in range(self.order))
        return tuple(f"x_{{{i}}}[k+1] = {row}" for i, row in enumerate(rows, start=1))

    def output_equation(self, show: Printer) -> str:
        return f"y[k] = {self._right_side(self.C, self.D[0], show)}"

    def _right_side(self, row: sp.Matrix, gain: sp.Expr, show: Printer) -> str:
        states = ((entry, sample(f"x{i}")) for i, entry in enumerate(row, start=1))
        return show.latex(combination([*states, (gain, sample("r"))], show))

    def matrices(self, show: Printer) -> list[str]:
        return [rf"\mathbf{{{name}}} = {show.latex(getattr(self, name))}" for name in MATRICES]

    def matrix_step(self, text: str, show: Printer, reaches: Sequence[str] = MATRICES) -> Step:
        a, b, c = map(show.latex, (self.A, self.B, self.C))
        direct = f" + {show.latex(self.D)} r[k]" if any(self.D) else ""
        lines = (
            rf"\mathbf{{x}}[k+1] = {a} \mathbf{{x}}[k] + {b} r[k]",
            rf"y[k] = {c} \mathbf{{x}}[k]{direct}",
        )
        return Step(text, lines, reaches=(*reaches, "realization"))


def sample(signal: str, shift: int = 0) -> Node:
    return Sample(signal, add(Name("k"), integer(shift)))


def combination(terms: Iterable[tuple[sp.Expr, Node]], show: Printer) -> Node:
    """A weighted sum of signals, without those whose weight is 0."""
    return add(*(show.term(weight, signal) for weight, signal in terms))


def shown_with(convention: str) -> dict[str, str]:
    """The sentences that a problem file may quote."""
    return {"model": MODEL, "convention": convention}
