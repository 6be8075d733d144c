"""The matrix exponential as an answer, with its steps and its typical mistakes."""

from collections.abc import Iterator

import sympy as sp

from zgrade.solvers.algebra.matrices import krylov_blocks
from zgrade.solvers.algebra.signals import Mode, Signal, signal
from zgrade.solvers.algebra.symbols import ONE, ZERO, t
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer
from zgrade.solvers.state_space.columns import between, same_signals
from zgrade.solvers.state_space.matrix_latex import AC, IDENTITY
from zgrade.solvers.state_space.model import WORKED
from zgrade.solvers.state_space.spectrum import (
    ADJUGATE_FEEDBACK,
    inverse_latex,
    inverse_step,
    wrong_adjugates,
)
from zgrade.solvers.systems.laplace import Drive
from zgrade.solvers.systems.resolvent import Grid, Resolvent, each
from zgrade.solvers.systems.state_space import StateSpace
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.mistakes import POLE_SIGN, mirrored, with_modes
from zgrade.solvers.working.printer import Printer, chain, listed
from zgrade.solvers.working.resolvent_steps import (
    determinant_steps,
    eigenvalue_step,
    matrix_lines,
    residue_steps,
    transition_steps,
)

EXPONENTIAL = f"e^{{{AC} t}}"
ENTRYWISE = "The exponential of a matrix is not the exponential of each entry."
_FEEDBACK = ADJUGATE_FEEDBACK | {
    "pole-sign": POLE_SIGN.format("s"),
    "entrywise-exponential": ENTRYWISE,
    "missing-power-of-t": "A repeated eigenvalue also gives a term with a factor t.",
}
exponential_answer = answer("the transition matrix exp(F t)", EXPONENTIAL, operations=WORKED)


def exponential_steps(resolvent: Resolvent, show: Printer) -> list[Step]:
    """By the shortest method that suits the matrix. They reach `Phi`."""
    matrix = resolvent.matrix
    if matrix.is_diagonal():
        text = f"${AC}$ is diagonal, so take the exponential of each diagonal entry."
        if matrix.rows == 1:
            text = f"With one state, ${AC} = {show.latex(matrix[0])}$ is a plain number."
        return [Step(text, matrix_lines(EXPONENTIAL, resolvent.transition, show), None, ("Phi",))]
    if not any(resolvent.characteristic[1:]):
        return _series_steps(resolvent, show)
    return transform_steps(resolvent, show)


def transform_steps(resolvent: Resolvent, show: Printer) -> list[Step]:
    """They reach `Phi`, and the three answers on the way to it."""
    first, second = determinant_steps(resolvent, show, AC, ("characteristic",))
    text = f"The Laplace transform of ${EXPONENTIAL}$ is ${inverse_latex(resolvent, AC)}$."
    steps = [
        Step(f"{text} {first.text}", first.math),
        second,
        eigenvalue_step(resolvent, show, AC, ("eigenvalues",)),
        inverse_step(resolvent, show, AC, ("resolvent",)),
    ]
    if resolvent.matrix.rows == 1:
        return steps + exponential_steps(resolvent, show)
    steps += residue_steps(resolvent, show, AC)
    return steps + transition_steps(resolvent, show, EXPONENTIAL, ("Phi",))


def exponential_mistakes(resolvent: Resolvent) -> Iterator[Mistake]:
    right, rows = resolvent.transition, resolvent.matrix.tolist()
    wrong = wrong_adjugates(right) | {
        "pole-sign": each(lambda entry: with_modes(entry, mirrored), right),
        "entrywise-exponential": each(lambda rate: signal([Mode(ONE, rate)], t), rows),
        "missing-power-of-t": each(
            lambda entry: Signal(t, tuple(m for m in entry.modes if not m.power)), right
        ),
    }
    return (
        Mistake(x, grid, _FEEDBACK[x]) for x, grid in wrong.items() if not same_signals(grid, right)
    )


def state_transfer(system: StateSpace, exponential: Grid[Signal] | None) -> Grid[TransferFunction]:
    """From each input to each state: the Laplace transform of this exponential, times B."""
    identity = sp.eye(system.order)
    if exponential is None or exponential == system.resolvent.transition:
        return system.resolvent.transfer(identity, system.B)
    return between(identity, each(lambda f: Drive(f, ZERO).transform, exponential), system.B)


def _series_steps(resolvent: Resolvent, show: Printer) -> list[Step]:
    """For a matrix with a power that vanishes, as that of a chain of integrators."""
    powers = [each for each in krylov_blocks(resolvent.matrix, resolvent.matrix) if any(each)]
    values = [*map(show.latex, powers[1:]), r"\mathbf{0}"]
    lines = (f"{AC}^{{{i}}} = {value}" for i, value in enumerate(values, start=2))
    higher = (rf" + \frac{{1}}{{{i}!}} {AC}^{{{i}}} t^{{{i}}}" for i in range(2, len(powers) + 1))
    series = f"{IDENTITY} + {AC} t" + "".join(higher)
    total = chain(EXPONENTIAL, series, show.latex(show.matrix(resolvent.transition)))
    return [
        Step(f"For the series of ${EXPONENTIAL}$, take the powers of ${AC}$.", (listed(lines),)),
        Step("All higher powers vanish too, so the series ends.", (total,), reaches=("Phi",)),
    ]
