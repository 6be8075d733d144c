"""A difference equation together with its input and its initial conditions."""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from zgrade.errors import InputError
from zgrade.notation.tree import Node
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.sequences import signal_of
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import ZERO
from zgrade.solvers.checks.numeric import Texts
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.difference_equations.conditions import (
    Condition,
    Start,
    read_conditions,
    start_of,
)
from zgrade.solvers.difference_equations.equations import Recurrence
from zgrade.solvers.difference_equations.reading import read_equation
from zgrade.solvers.transforms.reading import GivenSequence, read_sequence


@dataclass(frozen=True)
class InitialValueProblem:
    typed: Node
    conditions: list[Condition]
    start: Start
    input: GivenSequence
    forcing: Signal

    @property
    def recurrence(self) -> Recurrence:
        return self.start.recurrence

    @cached_property
    def known(self) -> dict[int, sp.Expr]:
        """The initial values, with those that had to be found backwards."""
        values, oldest = dict(self.start.known), self.recurrence.oldest
        for index in reversed(self.start.missing):
            values[index] = self.solved_for(oldest, index, values)
        return values

    def input_at(self, index: int) -> sp.Expr:
        return self.input.signal.at(index) if index >= 0 else ZERO

    def solved_for(self, shift: int, instant: int, outputs: dict[int, sp.Expr]) -> sp.Expr:
        """The output at k + shift, from the equation at k = instant and the other outputs."""
        output, input = self.recurrence.output, self.recurrence.input
        driven = (c * self.input_at(instant + n) for n, c in input.items())
        fed_back = (-c * outputs[instant + n] for n, c in output.items() if n != shift)
        return tidy(sp.Add(*driven, *fed_back, self.forcing.at(instant)) / output.weights[shift])

    def outputs(self, count: int) -> dict[int, sp.Expr]:
        """By recursion: the initial values, and the samples up to this count."""
        values, newest = dict(self.known), self.recurrence.newest
        for index in range(newest, count):
            values[index] = self.solved_for(newest, index - newest, values)
        return values


def read_problem(texts: Texts) -> InitialValueProblem:
    conditions, show = read_conditions(texts["initial"]), Givens(texts).printer("equation")
    named = {condition.signal for condition in conditions}
    output = texts["output"] or (named.pop() if len(named) == 1 and named != {"r"} else "")
    if output and not texts["output"] and output not in texts["equation"]:
        raise InputError(f"initial: the equation has no signal {output}")
    equation = read_equation(texts["equation"], output, bool(texts["r"]), show)
    input = equation.recurrence.input
    if input.weights and not texts["r"]:
        raise InputError(f'r: the equation needs its input {input.name}, for example r="u(k)"')
    sequence = read_sequence(Givens({"r": texts["r"] or "0"}), "r")
    if sequence.signal.modes and not input.weights:
        raise InputError("r: the equation has no input signal, such as r(k), to take it")
    lead = equation.recurrence.lead
    if not conditions and any(sequence.signal.at(i) != 0 for i in range(lead)):
        raise InputError(
            "equation: it is not causal, since the output needs a future input, so it cannot "
            "start from rest; give initial conditions"
        )
    start = start_of(equation.recurrence, conditions)
    with blaming("equation"):
        forcing = signal_of(to_sympy(start.recurrence.forcing))
    return InitialValueProblem(equation.tree, conditions, start, sequence, forcing)
