"""The one state model, discrete or continuous."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import sympy as sp

from zgrade.notation.tree import Assignments, Node
from zgrade.solvers.algebra.expressions import to_matrix
from zgrade.solvers.algebra.limits import Impossible
from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.systems.resolvent import (
    Grid,
    Resolvent,
    resolvent_of,
    step_responses,
    values_at,
)
from zgrade.solvers.systems.stability import stability_of
from zgrade.solvers.systems.transfer_function import TransferFunction

if TYPE_CHECKING:
    from zgrade.solvers.working.printer import Printer


@dataclass(frozen=True)
class StateSpace:
    """Without an input, B has no columns; without an output, C has no rows."""

    A: sp.Matrix
    B: sp.Matrix
    C: sp.Matrix
    D: sp.Matrix
    variable: sp.Symbol = z  # s if it is continuous

    @classmethod
    def of(
        cls,
        a: sp.Matrix,
        b: sp.Matrix | None = None,
        c: sp.Matrix | None = None,
        d: sp.Matrix | None = None,
        variable: sp.Symbol = z,
    ) -> "StateSpace":
        """From those matrices that there are."""
        b = sp.zeros(a.rows, 0) if b is None else b
        c = sp.zeros(0, a.rows) if c is None else c
        return cls(a, b, c, sp.zeros(c.rows, b.cols) if d is None else d, variable)

    @property
    def order(self) -> int:
        return int(self.A.rows)

    @cached_property
    def resolvent(self) -> Resolvent:
        return resolvent_of(self.A, self.variable)

    @cached_property
    def transfer(self) -> Grid[TransferFunction]:
        """From each input to each output."""
        return self.resolvent.transfer(self.C, self.B, self.D)

    @property
    def poles(self) -> tuple[Root, ...]:
        """The eigenvalues of A, whether or not they show in the transfer function."""
        return self.resolvent.eigenvalues

    @property
    def stability(self) -> str | None:
        """Of the free motion. A repeated eigenvalue grows only if the resolvent repeats it."""
        entries = [entry for row in self.resolvent.entries for entry in row]
        return stability_of([pole for entry in entries for pole in entry.poles], self.variable)

    def sample(self, period: sp.Expr) -> "StateSpace":
        """The zero-order-hold equivalent of a continuous model."""
        if self.variable == z:
            raise Impossible("it is discrete already")
        held = step_responses(self.resolvent.transfer(sp.eye(self.order), self.B))
        a, b = values_at(self.resolvent.transition, period), values_at(held, period)
        return replace(self, A=a, B=b, variable=z)

    def dual(self) -> "StateSpace":
        """The model with every arrow reversed."""
        return replace(self, A=self.A.T, B=self.C.T, C=self.B.T, D=self.D.T)

    def renumbered(self) -> "StateSpace":
        """The same states, numbered from the other end."""
        return replace(self, A=self.A[::-1, ::-1], B=self.B[::-1, :], C=self.C[:, ::-1])

    def tree(self, show: "Printer") -> Node:
        return Assignments(tuple((name, show.tree(getattr(self, name))) for name in "ABCD"))

    def like(self, tree: Node) -> "StateSpace":
        """A student's own model, of any order."""
        typed = dict(tree.items) if isinstance(tree, Assignments) else {}
        if not set("ABC") <= typed.keys():
            raise Impossible("it is not a state model")
        a, b, c = (to_matrix(typed[name], None) for name in "ABC")
        b, c = b if b.rows == a.rows else b.T, c if c.cols == a.rows else c.T
        if not a.rows == a.cols == b.rows == c.cols:
            raise Impossible("the sizes of its matrices do not fit")
        return self.of(
            a, b, c, to_matrix(typed["D"], None) if "D" in typed else None, self.variable
        )
