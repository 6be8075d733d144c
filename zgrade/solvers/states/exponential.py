"""The matrix exponential by the Laplace transform, as steps and as an answer."""

from collections.abc import Iterator

import sympy as sp

from zgrade.solvers.algebra.printing import Printer
from zgrade.solvers.algebra.resolvent import Grid, Resolvent, each
from zgrade.solvers.algebra.resolvent_steps import (
    determinant_steps,
    eigenvalue_step,
    residue_steps,
    transition_steps,
)
from zgrade.solvers.algebra.results import Answers, Slip
from zgrade.solvers.algebra.signals import Mode, Signal, signal
from zgrade.solvers.algebra.slips import POLE_SIGN, mirrored, with_modes
from zgrade.solvers.algebra.symbols import ONE, t
from zgrade.solvers.derivation import Result, Step
from zgrade.solvers.states.spectrum import ADJUGATE_FEEDBACK, inverse_latex, inverse_step
from zgrade.solvers.states.writing import AC

EXPONENTIAL = f"e^{{{AC} t}}"
ENTRYWISE = "The exponential of a matrix is not the exponential of each entry."
_FEEDBACK = ADJUGATE_FEEDBACK | {
    "pole-sign": POLE_SIGN.format("s"),
    "entrywise-exponential": ENTRYWISE,
    "missing-power-of-t": "A repeated eigenvalue also gives a term with a factor t.",
}


def exponential_steps(resolvent: Resolvent, show: Printer, early: bool = False) -> list[Step]:
    """They reach `Phi`, and with `early` the three answers on the way to it."""
    names = [(name,) * early for name in ("characteristic", "eigenvalues", "resolvent")]
    first, second = determinant_steps(resolvent, show, AC, names[0])
    text = f"The Laplace transform of ${EXPONENTIAL}$ is ${inverse_latex(resolvent, AC)}$."
    return [
        Step(f"{text} {first.text}", first.math),
        second,
        eigenvalue_step(resolvent, show, AC, names[1]),
        inverse_step(resolvent, show, AC, names[2]),
        *residue_steps(resolvent, show, AC),
        *transition_steps(resolvent, show, EXPONENTIAL, ("Phi",)),
    ]


def exponential_result(resolvent: Resolvent, answers: Answers) -> Result:
    right, show = resolvent.transition, answers.show
    slips = (
        Slip(name, show.matrix(wrong), _FEEDBACK[name])
        for name, wrong in _wrong_exponentials(resolvent)
        if each(_modes, wrong) != each(_modes, right)
    )
    return answers.result(show.matrix(right), "expression", "Phi", EXPONENTIAL, slips)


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
