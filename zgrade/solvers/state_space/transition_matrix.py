"""The state-transition matrix A^k, by the z-transform."""

from collections.abc import Iterator

import sympy as sp

from zgrade.errors import InputError
from zgrade.solvers.algebra.matrices import product
from zgrade.solvers.algebra.scalars import tidy_matrix
from zgrade.solvers.algebra.signals import Mode, Signal, signal
from zgrade.solvers.checks.state_models import confirm_transition_matrix
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer
from zgrade.solvers.state_space import model
from zgrade.solvers.state_space.columns import same_signals, without_impulses
from zgrade.solvers.state_space.spectrum import ADJUGATE_FEEDBACK, Eigenvalues, wrong_adjugates
from zgrade.solvers.systems.inversion import invert_z
from zgrade.solvers.systems.resolvent import Grid, each, transposed, values_at
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working import resolvent_steps as board
from zgrade.solvers.working.mistakes import POLE_SIGN, mirrored, with_modes
from zgrade.solvers.working.printer import Printer, chain, listed

MOST_POWER = 30
MOST_SYMBOLIC_POWER = 10

_TRANSFORM = r"z \left(z \mathbf{I} - \mathbf{A}\right)^{-1}"
_FEEDBACK = {
    "missing-z": "This is the inverse transform of (zI - A)^-1: the factor z is missing.",
    "one-sample-early": "Your matrix is one sample early; at k = 0 it must be the identity.",
    "transposed": "Rows and columns are swapped: "
    "the adjugate is the transposed matrix of cofactors.",
    "cofactor-signs": ADJUGATE_FEEDBACK["cofactor-signs"],
    "pole-sign": POLE_SIGN.format("z"),
    "entrywise-power": "The power of a matrix is not the power of each entry.",
    "missing-impulse": "The impulse is missing: the eigenvalue 0 gives a term too.",
}


class TransitionMatrix(Eigenvalues):
    """State-transition matrix."""

    spare_letters = "st"
    plus_feedback = "This is det(zI + A); A is subtracted."

    A = model.system_matrix("[[0,1],[-2,-3]]")
    N = given.whole("a power of A to work out from the result", "5", "", 0, MOST_POWER)
    confirm = staticmethod(confirm_transition_matrix)

    @answer(
        "z(zI - A)^-1, the transform of Phi",
        _TRANSFORM,
        symbol="z(zI - A)^-1",
        operations=model.WORKED,
    )
    def resolvent(self) -> Grid[TransferFunction]:
        return each(lambda entry: entry.shifted(1), self.pencil.entries)

    @answer(
        "A^N, if N is given",
        lambda self: rf"\mathbf{{A}}^{{{self.N}}}",
        symbol=lambda self: f"A^{self.N}",
        operations=model.WORKED,
    )
    def power(self) -> sp.Matrix | None:
        if not self.has("N"):
            return None
        if self.N > MOST_SYMBOLIC_POWER and not all(entry.is_Rational for entry in self.A):
            raise InputError(f"N: it must be a whole number from 0 to {MOST_SYMBOLIC_POWER}")
        if self.Phi != self.system.resolvent.transition:
            return values_at(self.Phi, self.N)
        # Multiplied out, since eigenvalues in decimals would not give the exact entries.
        return product(sp.eye(self.A.rows), *[self.A] * self.N)

    @answer("the state-transition matrix Phi[k] = A^k", r"\Phi[k]", operations=model.WORKED)
    def Phi(self) -> Grid[Signal]:
        if each(lambda entry: entry.shifted(-1), self.resolvent) == self.pencil.entries:
            return self.pencil.transition
        return each(lambda entry: invert_z(entry).sequence, self.resolvent)

    def question(self, show: Printer) -> str:
        return (
            f"{self.posed(show)} "
            r"Find its state-transition matrix $\Phi[k] = \mathbf{A}^{k}$ by the z-transform."
        )

    def explain(self, show: Printer) -> Iterator[Step]:
        pencil = self.pencil
        yield from board.determinant_steps(pencil, show, reaches=("characteristic",))
        yield board.eigenvalue_step(pencil, show, reaches=("eigenvalues",))
        yield board.adjugate_step(pencil, show)
        text = r"The transform of $\Phi[k]$ is $z$ times the adjugate, over the determinant."
        forms = [board.over_determinant(pencil, show, power=1)]
        forms += [show.latex(self.resolvent)] if self.A.rows == 2 else []
        yield Step(text, tuple(chain(_TRANSFORM, x) for x in forms), reaches=("resolvent",))
        yield from board.residue_steps(pencil, show)
        yield from board.transition_steps(pencil, show, r"\Phi[k]", ("Phi",))
        sides = (
            chain(rf"\Phi[{i}]", show.latex(values_at(self.Phi, i)), rf"\mathbf{{{name}}}")
            for i, name in enumerate("IA")
        )
        yield Step("Check the result at $k = 0$ and $k = 1$.", (listed(sides),), check=True)
        if self.power is not None:
            label = rf"\mathbf{{A}}^{{{self.N}}} = \Phi[{self.N}]"
            lines = board.matrix_lines(label, self.power.tolist(), show)
            yield Step(f"Put $k = {self.N}$ into the result.", lines, reaches=("power",))

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        if answer == "resolvent":
            yield Mistake("missing-z", self.pencil.entries, "The factor z in front is missing.")
            yield Mistake("transposed", transposed(self.resolvent), _FEEDBACK["transposed"])
        elif answer == "power":
            entrywise = tidy_matrix(self.A.applyfunc(lambda entry: entry**self.N))
            yield Mistake("entrywise-power", entrywise, _FEEDBACK["entrywise-power"])
        elif answer == "Phi":
            for name, wrong in _wrong_powers(self.Phi, self.A):
                if not same_signals(wrong, self.Phi):
                    yield Mistake(name, wrong, _FEEDBACK[name])

    def flaws(self) -> Iterator[str]:
        if self.pencil.loses_a_fraction:
            yield "a partial fraction vanishes in every entry"


def _wrong_powers(right: Grid[Signal], matrix: sp.Matrix) -> Iterator[tuple[str, Grid[Signal]]]:
    yield "missing-z", each(lambda entry: entry.delayed(1), right)
    yield "one-sample-early", each(Signal.advanced, right)
    yield from wrong_adjugates(right).items()
    yield "pole-sign", each(lambda entry: with_modes(entry, mirrored), right)
    powers = each(lambda a: signal([Mode(sp.S.One, a)] if a != 0 else []), matrix.tolist())
    yield "entrywise-power", powers
    yield "missing-impulse", each(without_impulses, right)
