"""The transfer function C (zI - A)^-1 B + D of a state model."""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.checks.state_models import confirm_transfer_function
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer
from zgrade.solvers.state_space import model
from zgrade.solvers.state_space.columns import between, packed
from zgrade.solvers.state_space.spectrum import Inverse, inverse_step
from zgrade.solvers.state_space.transfer_matrix import transfer_mistakes, transfer_steps
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.pictures import ratio_map_steps
from zgrade.solvers.working.printer import Printer
from zgrade.solvers.working.resolvent_steps import determinant_steps


class TransferOfModel(Inverse):
    """Transfer function of a state model."""

    spare_letters = "k"

    A = model.system_matrix("[[0,1],[-0.16,-1]]")
    B = model.input_matrix("[[0],[1]]")
    C = model.output_matrix("[[1,2]]")
    D = model.feedthrough()
    variable_ = given.word("z for a discrete model, s for a continuous one", "z", "z", ("z", "s"))
    confirm = staticmethod(confirm_transfer_function)

    @property
    def variable(self) -> sp.Symbol:
        return sp.Symbol(self.typed["variable"])

    @answer(
        "the transfer function; a matrix if there are several inputs or outputs",
        lambda self: f"G({self.variable})",
        operations=model.WORKED,
    )
    def G(self) -> Any:
        if self.resolvent == self.system.resolvent.entries:
            return packed(self.system.transfer)
        grid = between(self.C, self.resolvent, self.B)
        for (i, m), direct in self.D.todok().items():
            grid[i][m] += TransferFunction.polynomial((direct,), self.variable)
        return packed(grid)

    def question(self, show: Printer) -> str:
        return f"{self.posed(show)} Find its transfer function $G({self.variable})$."

    def explain(self, show: Printer) -> Iterator[Step]:
        yield from determinant_steps(self.pencil, show, self.letter, ("characteristic",))
        yield inverse_step(self.pencil, show, self.letter, ("resolvent",))
        yield from transfer_steps(self.system, show)
        if len(self.D) == 1 and self.variable == z:
            text = f"Every pole of $G(z)$ is an eigenvalue of ${self.letter}$."
            yield from ratio_map_steps(self.G, text)

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        return transfer_mistakes(self.system) if answer == "G" else super().mistakes(answer)

    def flaws(self) -> Iterator[str]:
        entries = [entry for row in self.system.transfer for entry in row]
        if any(not entry.factors for entry in entries):
            yield "a transfer function is a constant"
        if len(entries) == 1 and entries[0].order < self.system.order:
            yield "a pole cancels against a zero"
