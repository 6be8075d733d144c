"""The matrix exponential, as steps and as an answer."""

from collections.abc import Iterator

import sympy as sp

from zgrade.solvers.algebra.matrices import krylov_blocks
from zgrade.solvers.algebra.signals import Mode, Signal, signal
from zgrade.solvers.algebra.symbols import ONE, t
from zgrade.solvers.core.derivation import Result, Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.state_space.spectrum import ADJUGATE_FEEDBACK, inverse_latex, inverse_step
from zgrade.solvers.state_space.writing import AC, IDENTITY
from zgrade.solvers.systems.resolvent import Grid, Resolvent, each
from zgrade.solvers.working.mistakes import POLE_SIGN, mirrored, with_modes
from zgrade.solvers.working.printing import Printer, chain, listed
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


def transform_steps(resolvent: Resolvent, show: Printer, early: bool = False) -> list[Step]:
    """They reach `Phi`, and with `early` the three answers on the way to it."""
    names = [(name,) * early for name in ("characteristic", "eigenvalues", "resolvent")]
    first, second = determinant_steps(resolvent, show, AC, names[0])
    text = f"The Laplace transform of ${EXPONENTIAL}$ is ${inverse_latex(resolvent, AC)}$."
    steps = [
        Step(f"{text} {first.text}", first.math),
        second,
        eigenvalue_step(resolvent, show, AC, names[1]),
        inverse_step(resolvent, show, AC, names[2]),
    ]
    if resolvent.matrix.rows == 1:
        return steps + exponential_steps(resolvent, show)
    steps += residue_steps(resolvent, show, AC)
    return steps + transition_steps(resolvent, show, EXPONENTIAL, ("Phi",))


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


def exponential_result(resolvent: Resolvent, answers: Answers) -> Result:
    right, show = resolvent.transition, answers.show
    mistakes = (
        Mistake(name, show.matrix(wrong), _FEEDBACK[name])
        for name, wrong in _wrong_exponentials(resolvent)
        if each(_modes, wrong) != each(_modes, right)
    )
    return answers.result(show.matrix(right), "expression", "Phi", EXPONENTIAL, mistakes)


def value_at_time(functions: Grid[Signal], time: sp.Expr) -> sp.Matrix:
    return sp.Matrix(each(lambda function: function.at(time), functions))


def _modes(function: Signal) -> set[Mode]:
    return set(function.modes)


def _wrong_exponentials(resolvent: Resolvent) -> Iterator[tuple[str, Grid[Signal]]]:
    right, rows = resolvent.transition, resolvent.matrix.tolist()
    yield "transposed", [list(column) for column in zip(*right, strict=True)]
    signs = [[f.scaled((-ONE) ** (i + m)) for m, f in enumerate(r)] for i, r in enumerate(right)]
    yield "cofactor-signs", signs
    yield "pole-sign", each(lambda entry: with_modes(entry, mirrored), right)
    yield "entrywise-exponential", each(lambda rate: signal([Mode(ONE, rate)], t), rows)
    plain = each(lambda entry: Signal(t, tuple(m for m in entry.modes if not m.power)), right)
    yield "missing-power-of-t", plain
