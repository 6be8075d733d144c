"""A linear difference equation with initial conditions, by recursion and by the z-transform."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import sympy as sp

from zgrade.errors import InputError
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.precise import agree
from zgrade.solvers.algebra.sequences import signal_of
from zgrade.solvers.algebra.signals import Signal, signal
from zgrade.solvers.checks.difference_equations import confirm_response
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.given_trees import Source
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.difference_equations.equation_given import EQUATION, read_equation
from zgrade.solvers.difference_equations.initial_conditions import (
    CONDITIONS,
    Start,
    read_conditions,
    start_of,
)
from zgrade.solvers.difference_equations.recurrence import Recurrence, samples_in
from zgrade.solvers.difference_equations.recursion import Recursion, recursion_for
from zgrade.solvers.difference_equations.transformed_equation import TransformedEquation
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.systems.transform_table import z_transform
from zgrade.solvers.transforms.solved_by_transform import SolvedByTransform
from zgrade.solvers.working.pictures import stem_steps
from zgrade.solvers.working.printer import Printer, Value, chain, in_words, listed

_MOST_SAMPLES = 20
_MOST_SYMBOLIC_SAMPLES = 8  # with several symbols, each is much longer than the one before
_ASKED = {
    "transform": r"Find ${0}[k]$ for $k \ge 0$ by the z-transform.",
    "recursion": "Find the first samples by recursion, and then ${0}[k]$ in closed form.",
}


def _read(source: Source, method: "DifferenceEquation") -> Recurrence:
    """Conditions on one signal say that it is the output."""
    named = {name for name, _ in method.initial or ()}
    output = method.output or (named.pop() if len(named) == 1 and named != {"r"} else "")
    if output and not method.output and all(x.signal != output for x in samples_in(source.tree)):
        raise InputError(f"initial: the equation has no signal {output}")
    return read_equation(source.tree, output, method.has("r"), method.printer)


class DifferenceEquation(SolvedByTransform):
    """Difference equation."""

    spare_letters = ""

    equation = given.custom(
        "linear, in forward or backward shifts",
        "y(k+2) - y(k+1) + 0.24*y(k) = r(k)",
        _read,
        EQUATION,
    )
    r = given.optional(
        given.sequence("the input for k >= 0, as a formula or a list, if there is one", "u(k)")
    )
    initial = given.custom(
        "samples of the output; at rest if absent",
        "y(0) = 1; y(1) = 0",
        lambda source, _: read_conditions(source.tree),
        CONDITIONS,
        "",
    )
    method = given.word("how to solve it", "recursion", "transform", tuple(_ASKED))
    terms = given.whole("how many samples to give as y0, y1, ...", "6", "5", 1, _MOST_SAMPLES)
    output = given.word("the signal to solve for, if it is not the first one", "y", "")
    confirm = staticmethod(confirm_response)

    @property
    def texts(self) -> dict[str, str]:
        return super().texts | {"output": self.equation.output.name}

    @property
    def letters(self) -> tuple[str, str]:
        return self.equation.output.latex, self.equation.output.capital

    @value
    def input(self) -> Signal:
        side, input = self.equation.input, self.r or signal([])
        if side.weights and not self.has("r"):
            raise InputError(f'r: the equation needs its input {side.name}, for example r="u(k)"')
        if input.modes and not side.weights:
            raise InputError("r: the equation has no input signal, such as r(k), to take it")
        if not self.initial and any(input.at(i) != 0 for i in range(self.equation.lead)):
            raise InputError(
                "equation: it is not causal, since the output needs a future input, so it cannot "
                "start from rest; give initial conditions"
            )
        return input

    @value
    def start(self) -> Start:
        with blaming("initial"):
            start = start_of(self.equation, self.initial or {})
        symbols = {x for c in self.equation.output.weights.values() for x in c.free_symbols}
        for name, count in (("terms", self.terms), ("initial", len(start.missing))):
            if len(symbols) > 1 and count > _MOST_SYMBOLIC_SAMPLES:
                limit = f"a limit of {_MOST_SYMBOLIC_SAMPLES} samples"
                raise InputError(f"{name}: with several symbols, recursion has {limit}")
        return start

    @value
    def forcing(self) -> Signal:
        return signal_of(to_sympy(self.start.recurrence.forcing))

    def recursion(self, i: int, output: Callable[[int], sp.Expr], back: bool = False) -> Recursion:
        equation = self.start.recurrence
        shift = equation.oldest if back else equation.newest
        return recursion_for(i, shift, equation, output, self.input, self.forcing)

    @value
    def outputs(self) -> dict[int, sp.Expr]:
        """The samples from the givens alone."""
        found = dict(self.start.known)
        for i in (*reversed(self.start.missing), *range(self.terms)):
            if i not in found:
                found[i] = self.recursion(i, found.__getitem__, i in self.start.missing).total
        return found

    @answer(
        "the sample y[#]",
        lambda self: f"{self.letters[0]}[#]",
        name="y#",
        symbol=lambda self: f"{self.equation.output.name}[#]",
    ).numbered(lambda self: range(self.terms), range(5), ", and so on up to the number of terms")
    def sample(self, i: int) -> sp.Expr:
        """From the samples beside it, or from a closed form of the student's own."""
        if i in self.start.known:
            return self.start.known[i]
        back = i in self.start.missing
        if self.method == "transform" and not back and not agree(self.y.at(i), self.outputs[i]):
            return self.y.at(i)
        return self.recursion(i, self._output_at, back).total

    def _output_at(self, i: int) -> sp.Expr:
        return self.start.known[i] if i < 0 else self.sample(i)

    @value
    def transformed_equation(self) -> TransformedEquation:
        start, advance = self.start, max(self.start.recurrence.input.weights, default=0)
        outputs = {i: self._output_at(i) for i in (*start.known, *start.missing)}
        inputs = {i: self.input.at(i) for i in range(advance)}
        sources = z_transform(self.input), z_transform(self.forcing)
        return TransformedEquation(start.recurrence, outputs, inputs, *sources)

    def transformed(self) -> TransferFunction:
        return self.transformed_equation.solution()

    def shown(self, show: Printer) -> dict[str, str]:
        typed = self.tree("r") if self.has("r") else 0
        samples = ", ".join(map(show.latex, given.listed_samples(show.tree(typed))))
        return {
            "equation": show.latex(self.tree("equation")),
            "r": rf"\left\{{{samples}\right\}}" if samples else show.latex(typed),
            "initial": listed(self._values_at(self.start.known, show)),
        }

    def question(self, show: Printer) -> str:
        shown, input, facts = self.shown(show), self.equation.input, []
        if input.weights:
            value = f"{input.latex}[k] = {shown['r']}"
            facts.append(rf"The input is ${value}$ for $k \ge 0$, and zero before.")
        if not self.initial:
            facts.append("The system is at rest before $k = 0$.")
        elif shown["initial"]:
            facts.append(f"The initial conditions are $${shown['initial']}.$$")
        opening = f"A sequence obeys the difference equation $${shown['equation']}.$$"
        return f"{opening} {' '.join(facts)} {_ASKED[self.method].format(self.letters[0])}"

    def explain(self, show: Printer) -> Iterator[Step]:
        start, shown, name = self.start, self.shown(show), self.letters[0]
        if start.missing:
            text = "The conditions start after $k = 0$, so first run the equation backwards."
            yield Step(text, (listed(self._values_at(start.missing, show)),))
        first, *others = self.transformed_equation.steps(shown["equation"], shown["r"], show)
        names = tuple(f"y{i}" for i in range(self.terms))
        lines = tuple(
            chain(f"{name}[{i}]", self.recursion(i, self._output_at).latex(show), show.latex(x))
            for i in range(start.recurrence.newest, self.terms)
            for x in [self.sample(i)]
        )
        if self.method == "recursion":
            yield from self._preparing_steps(show)
            text = "Put in $k = 0, 1, 2$ and so on, each time using the samples already found."
            early = (i for i in self.outputs if i < start.recurrence.newest)
            values = in_words([f"${each}$" for each in self._values_at(early, show)])
            yield Step(f"Start from {values}. {text}" if values else text, lines, reaches=names)
            first = replace(first, text=f"A closed form needs the z-transform. {first.text}")
        yield from (first, *others, *self.inversion_steps(show))
        if self.method == "transform":
            text = "The first samples of this formula agree with those from the equation itself."
            known = (i for i in self.transformed_equation.outputs if 0 <= i < self.terms)
            lines = tuple(filter(None, (listed(self._values_at(known, show)), *lines)))
            yield Step(text, lines, reaches=names, check=True)
        yield from stem_steps(self.y, f"{name}[k]")

    def _preparing_steps(self, show: Printer) -> Iterator[Step]:
        equation, input = self.start.recurrence, self.start.recurrence.input
        if (solved := show.latex(equation)) != show.latex(self.tree("equation")):
            yield Step("Solve the equation for its newest sample.", (solved,))
        if self.input.modes:
            lowest, highest = min(input.weights), max(input.weights)
            needed = range(max(lowest, 0), self.terms - equation.newest + highest)
            line = listed(f"{input.latex}[{i}] = {show.latex(self.input.at(i))}" for i in needed)
            before = " Before $k = 0$ it is zero." if lowest < 0 else ""
            yield from [Step(f"List the samples of the input.{before}", (line,))] if line else []

    def _values_at(self, indices: Iterable[int], show: Printer) -> list[str]:
        name = self.letters[0]
        return [f"{name}[{i}] = {show.latex(self.outputs[i])}" for i in sorted(indices, key=abs)]

    def in_question(self, answer: str) -> tuple[Value, ...]:
        return ()

    def flaws(self) -> tuple[str, ...]:
        ratios = self.Y, self.transformed_equation.driven
        kept, driven = (ratio.order - ratio.poles_at_origin for ratio in ratios)
        is_lost = kept < self.equation.newest - self.equation.oldest + driven
        return super().flaws() + (("a mode is not excited",) if is_lost else ())

    def wrong_transforms(self) -> Iterator[Mistake]:
        return self.transformed_equation.mistakes()

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        if not answer[1:].isdigit():
            yield from super().mistakes(answer)
        elif (i := int(answer[1:])) not in self.transformed_equation.outputs:
            yield from self.recursion(i, self._output_at).mistakes()
