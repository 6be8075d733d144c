"""The z-transform of a difference equation, and the working from there to Y(z)."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from zgrade.notation.build import NOUGHT, add, divide, integer, multiply, negate, raise_to
from zgrade.notation.tree import Name, Node, Sample, Sum
from zgrade.solvers.algebra.symbols import ONE, ZERO, z
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.difference_equations.recurrence import Recurrence, Side, index
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of
from zgrade.solvers.transforms.properties import PAIRED
from zgrade.solvers.working.printer import Printer, chain

Samples = dict[int, sp.Expr]  # by index

_MOST_NAMED_SAMPLES = 4


@dataclass(frozen=True, slots=True)
class TransformedEquation:
    """A(z) Y(z) = initial(z) + driven(z)."""

    recurrence: Recurrence
    outputs: Samples  # the initial values
    inputs: Samples  # those that the advances of the input drop
    input: TransferFunction
    forcing: TransferFunction

    @property
    def initial(self) -> sp.Expr:
        return -_edges(self.recurrence.output, self.outputs)

    @property
    def driven(self) -> TransferFunction:
        side = self.recurrence.input
        shifted = side.operator * self.input.expression + _edges(side, self.inputs)
        return ratio_of(shifted + self.forcing.expression, z)

    def solution(self, initial: sp.Expr = ONE, driven: sp.Expr = ONE) -> TransferFunction:
        """Y(z), with these weights on the two terms."""
        total = initial * self.initial + driven * self.driven.expression
        return ratio_of(total / self.recurrence.output.operator, z)

    def mistakes(self) -> Iterator[Mistake]:
        if self.initial == 0:
            return
        if is_driven := bool(self.driven.numerator):
            feedback = "This is the response from rest; the initial conditions have been left out."
            yield Mistake("initial-ignored", self.solution(initial=ZERO), feedback)
            said = "This is the response to the initial conditions; the input has been left out."
            yield Mistake("input-ignored", self.solution(driven=ZERO), said)
        feedback = "The terms with the initial values have the wrong sign."
        yield Mistake("initial-sign", self.solution(initial=-ONE), feedback)
        if is_driven and self.recurrence.newest > 0:
            feedback = "The initial values lack a factor z: a shift by one gives z Y(z) - z y[0]."
            yield Mistake("initial-missing-z", self.solution(initial=1 / z), feedback)

    def steps(self, typed: str, typed_input: str, show: Printer) -> Iterator[Step]:
        """From the equation and its input, both in LaTeX as they were typed, to Y(z)."""
        output, input = self.recurrence.output, self.recurrence.input
        if (arranged := show.latex(self.recurrence.arranged(show))) != typed:
            text = r"Put the output on the left, and write the equation as it holds for $k \ge 0$."
            yield Step(text, (arranged,))
        shifts, pairs = list(_shift_lines(output, self.outputs, show)), []
        terms = [_in_powers(self.initial, show)]
        if self.input.numerator:
            shifts += _shift_lines(input, self.inputs, show)
            pairs.append(f"{typed_input} {PAIRED} {input.capital}(z) = {show.latex(self.input)}")
            terms.append(multiply(_in_powers(input.operator, show), show.tree(self.input)))
            terms.append(_in_powers(_edges(input, self.inputs), show))
        if self.forcing.numerator:
            forcing = show.latex(self.recurrence.forcing)
            pairs.append(f"{forcing} {PAIRED} {show.latex(self.forcing)}")
        if shifts:
            remark = " The initial values come in here." if any(self.outputs.values()) else ""
            yield Step(f"Transform each shifted term.{remark}", tuple(shifts))
        if pairs:
            yield Step("The table gives the transform of what drives the equation.", tuple(pairs))
        label, operator = f"{output.capital}(z)", _in_powers(output.operator, show)
        text = f"Put these into the equation, and collect the terms in ${label}$ on the left."
        right = show.latex(add(*terms, show.tree(self.forcing)))
        yield Step(text, (f"{_times(operator, label, show)} = {right}",))
        text, working = f"Solve for ${label}$, and factor the denominator.", ""
        if self.initial != 0 and self.driven.numerator:
            text += " The first term comes from the initial values, and the second from the input."
            free, forced = self.solution(driven=ZERO), self.solution(initial=ZERO)
            working = show.latex(add(show.tree(free), show.tree(forced)))
        elif self.initial != 0:
            working = show.latex(divide(terms[0], operator))
        yield Step(text, (chain(label, working, show.latex(self.solution())),), reaches=("Y",))


def _edge(shift: int, values: Samples) -> list[tuple[int, int]]:
    """The samples that a shift brings in (sign 1) or drops (-1), each with its index."""
    brought = [(1, i) for i in range(-1, shift - 1, -1) if i in values]
    return brought + [(-1, i) for i in range(shift)]


def _edges(side: Side, values: Samples) -> sp.Expr:
    edges = ((c, n, *each) for n, c in side.items() for each in _edge(n, values))
    return sp.Add(*(sign * c * values[i] * z ** (n - i) for c, n, sign, i in edges))


def _shift_lines(side: Side, values: Samples, show: Printer) -> Iterator[str]:
    for shift in (shift for shift, _ in side.items() if shift):
        main = _times(raise_to(Name("z"), shift), f"{side.capital}(z)", show)
        named, numbers = [], []
        for sign, i in _edge(shift, values):
            power = raise_to(Name("z"), shift - i)
            term = multiply(power, Sample(side.name, integer(i)))
            named.append(term if sign > 0 else negate(term))
            numbers.append(show.term(sign * values[i], power))
        general = _plus(main, add(*named), show) if len(named) <= _MOST_NAMED_SAMPLES else ""
        sample = show.latex(Sample(side.name, index(shift)))
        yield f"{sample} {PAIRED} {chain(general, _plus(main, add(*numbers), show))}"


def _plus(latex: str, rest: Node, show: Printer) -> str:
    """LaTeX for a sum whose first term is already written."""
    tail = show.latex(rest)
    return latex if rest == NOUGHT else f"{latex} {'' if tail.startswith('-') else '+ '}{tail}"


def _times(factor: Node, label: str, show: Printer) -> str:
    written = show.grouped(factor) if isinstance(factor, Sum) else show.latex(factor)
    return {"1": label, "-1": f"-{label}"}.get(written, rf"{written} \, {label}")


def _in_powers(value: sp.Expr, show: Printer) -> Node:
    """A sum of powers of z, some of which may be negative."""
    ratio = ratio_of(value, z)
    return show.polynomial(ratio.numerator, z, -ratio.order)
