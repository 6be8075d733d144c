"""The way from a system matrix through its determinant and eigenvalues to its resolvent."""

from collections.abc import Iterator
from typing import Any, ClassVar

from zgrade.solvers.algebra.polynomials import polynomial
from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.algebra.symbols import ONE
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.state_space.matrix_latex import A
from zgrade.solvers.state_space.model import WORKED, StateModel, named_mistakes
from zgrade.solvers.systems.resolvent import Grid, Resolvent, transposed
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.mistakes import root_mistakes
from zgrade.solvers.working.printer import Printer, chain
from zgrade.solvers.working.resolvent_steps import over_determinant, pencil_latex

ADJUGATE_FEEDBACK = {
    "transposed": "Rows and columns are swapped: the adjugate is the transposed cofactor matrix.",
    "cofactor-signs": "The cofactors alternate in sign; check the adjugate.",
}


class Characteristic(StateModel):
    """A solver that starts with the characteristic polynomial."""

    plus_feedback: ClassVar[str] = "Subtract the matrix from {}I."

    @answer(
        "the characteristic polynomial of the system matrix",
        lambda self: rf"\det\left({pencil_latex(self.pencil, self.letter)}\right)",
        symbol=lambda self: f"det({self.variable}I - A)",
    )
    def characteristic(self) -> TransferFunction:
        return TransferFunction.polynomial(self.system.resolvent.characteristic, self.variable)

    @value
    def pencil(self) -> Resolvent:
        """The adjugate, over the denominator that has been found."""
        return self.system.resolvent.over(self.characteristic)

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        if answer == "characteristic":
            flipped = polynomial(c * (-1) ** i for i, c in enumerate(self.pencil.characteristic))
            wrong = TransferFunction.polynomial(flipped, self.variable)
            yield Mistake("plus-a", wrong, self.plus_feedback.format(self.variable))


class Eigenvalues(Characteristic):
    """One that goes on to its roots."""

    @answer(
        "the eigenvalues of the system matrix",
        r"\text{eigenvalues}",
        symbol=lambda self: self.variable.name,
    )
    def eigenvalues(self) -> tuple[Root, ...]:
        return self.system.resolvent.over(self.characteristic).eigenvalues

    @value
    def pencil(self) -> Resolvent:
        return self.system.resolvent.over(self.characteristic).with_eigenvalues(self.eigenvalues)

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        if answer == "eigenvalues":
            yield from root_mistakes(self.eigenvalues, self.variable)


class Inverse(Characteristic):
    """One that goes on to the resolvent."""

    @answer(
        "the resolvent: (zI - A)^-1, or (sI - F)^-1 in continuous time",
        lambda self: inverse_latex(self.pencil, self.letter),
        symbol=lambda self: f"({self.variable}I - A)^-1",
        operations=WORKED,
    )
    def resolvent(self) -> Grid[TransferFunction]:
        return self.pencil.entries

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        if answer == "resolvent":
            yield from named_mistakes(ADJUGATE_FEEDBACK, wrong_adjugates(self.resolvent))


def wrong_adjugates(right: Grid[Any]) -> dict[str, Grid[Any]]:
    """What the two slips in an adjugate make of these transforms or signals."""
    signs = [
        [entry.scaled(-ONE) if (i + m) % 2 else entry for m, entry in enumerate(row)]
        for i, row in enumerate(right)
    ]
    return {"transposed": transposed(right), "cofactor-signs": signs}


def inverse_latex(resolvent: Resolvent, name: str = A) -> str:
    return rf"\left({pencil_latex(resolvent, name)}\right)^{{-1}}"


def inverse_step(
    resolvent: Resolvent, show: Printer, name: str = A, reaches: tuple[str, ...] = ()
) -> Step:
    rule = {
        1: "With one state, the inverse is a reciprocal.",
        2: "To invert, swap the diagonal entries, change the sign of the other two, "
        "and divide by the determinant.",
    }
    general = "The inverse is the transposed matrix of cofactors over the determinant."
    line = chain(inverse_latex(resolvent, name), over_determinant(resolvent, show))
    return Step(rule.get(resolvent.matrix.rows, general), (line,), reaches=reaches)
