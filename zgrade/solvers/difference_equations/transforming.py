"""Solving a difference equation for the z-transform of its output."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from zgrade.notation.build import NOUGHT, add, divide, integer, multiply, negate, raise_to
from zgrade.notation.tree import Name, Node, Sample, Sum
from zgrade.solvers.algebra.symbols import ONE, ZERO, z
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.difference_equations.equations import Side, index
from zgrade.solvers.difference_equations.problem import InitialValueProblem
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of
from zgrade.solvers.systems.transform_table import z_transform
from zgrade.solvers.transforms.properties import PAIRED
from zgrade.solvers.working.printing import Printer, chain

_MOST_NAMED_SAMPLES = 4


@dataclass(frozen=True)
class Transformed:
    """operator(z) Y(z) = initial(z) + driven(z)."""

    operator: sp.Expr
    initial: sp.Expr
    driven: TransferFunction
    input: TransferFunction
    forcing: TransferFunction

    def solution(self, initial: sp.Expr = ONE, driven: sp.Expr = ONE) -> TransferFunction:
        """Y(z), with these weights on the two terms."""
        total = initial * self.initial + driven * self.driven.expression
        return ratio_of(total / self.operator, z)

    @cached_property
    def free(self) -> TransferFunction:
        return self.solution(driven=ZERO)

    @cached_property
    def forced(self) -> TransferFunction:
        return self.solution(initial=ZERO)


def transformed(problem: InitialValueProblem) -> Transformed:
    output, input = problem.recurrence.output, problem.recurrence.input
    source, forcing = z_transform(problem.input.signal), z_transform(problem.forcing)
    driven = _operator(input) * source.expression + _edges(input, _inputs(problem))
    total = ratio_of(driven + forcing.expression, z)
    return Transformed(_operator(output), -_edges(output, problem.known), total, source, forcing)


def transform_steps(
    problem: InitialValueProblem, parts: Transformed, solution: TransferFunction, show: Printer
) -> list[Step]:
    """From the equation to Y(z)."""
    recurrence = problem.recurrence
    label, arranged = f"{recurrence.output.capital}(z)", show.latex(recurrence.tree(show))
    steps = []
    if arranged != show.latex(problem.typed):
        text = r"Put the output on the left, and write the equation as it holds for $k \ge 0$."
        steps.append(Step(text, (arranged,)))
    lines = list(_shift_lines(recurrence.output, problem.known, show))
    if problem.input.signal.modes:
        lines += _shift_lines(recurrence.input, _inputs(problem), show)
    if lines:
        text = "Transform each shifted term."
        text += " The initial values come in here." * any(problem.known.values())
        steps.append(Step(text, tuple(lines)))
    if sources := tuple(_source_lines(problem, parts, show)):
        steps.append(Step("The table gives the transform of what drives the equation.", sources))
    text = f"Put these into the equation, and collect the terms in ${label}$ on the left."
    steps.append(Step(text, (_collected(problem, parts, label, show),)))
    return [*steps, _solving_step(parts, solution, label, show)]


def _solving_step(
    parts: Transformed, solution: TransferFunction, label: str, show: Printer
) -> Step:
    text, terms = f"Solve for ${label}$, and factor the denominator.", ""
    if parts.initial != 0 and parts.driven.numerator:
        text += " The first term comes from the initial values, and the second from the input."
        terms = show.latex(add(show.tree(parts.free), show.tree(parts.forced)))
    elif parts.initial != 0:
        fraction = (_in_powers(each, show) for each in (parts.initial, parts.operator))
        terms = show.latex(divide(*fraction))
    return Step(text, (chain(label, terms, show.latex(solution)),), reaches=("Y",))


def transform_mistakes(problem: InitialValueProblem, parts: Transformed) -> Iterator[Mistake]:
    if parts.initial == 0:
        return
    if parts.driven.numerator:
        feedback = "This is the response from rest; the initial conditions have been left out."
        yield Mistake("initial-ignored", parts.forced, feedback)
        feedback = "This is the response to the initial conditions; the input has been left out."
        yield Mistake("input-ignored", parts.free, feedback)
    feedback = "The terms with the initial values have the wrong sign."
    yield Mistake("initial-sign", parts.solution(initial=-ONE), feedback)
    if parts.driven.numerator and problem.recurrence.newest > 0:
        feedback = "The initial values lack a factor z: a shift by one gives z Y(z) - z y[0]."
        yield Mistake("initial-missing-z", parts.solution(initial=1 / z), feedback)


def _inputs(problem: InitialValueProblem) -> dict[int, sp.Expr]:
    """The samples of the input that its advances drop."""
    return {i: problem.input_at(i) for i in range(max(problem.recurrence.input.weights, default=0))}


def _operator(side: Side) -> sp.Expr:
    return sp.Add(*(weight * z**shift for shift, weight in side.items()))


def _edge(shift: int, values: dict[int, sp.Expr]) -> list[tuple[int, int]]:
    """The samples that a shift brings in (sign 1) or drops (-1), each with its index."""
    return [(1, i) for i in range(-1, shift - 1, -1) if i in values] + [
        (-1, i) for i in range(shift)
    ]


def _edges(side: Side, values: dict[int, sp.Expr]) -> sp.Expr:
    return sp.Add(
        *(
            sign * weight * values[i] * z ** (shift - i)
            for shift, weight in side.items()
            for sign, i in _edge(shift, values)
        )
    )


def _power(exponent: int) -> Node:
    return raise_to(Name("z"), exponent)


def _plus(latex: str, rest: Node, show: Printer) -> str:
    """LaTeX for a sum whose first term is already written."""
    tail = "" if rest == NOUGHT else show.latex(rest)
    return f"{latex} {'+ ' * (not tail.startswith('-'))}{tail}" if tail and latex else latex or tail


def _times(factor: Node, label: str, show: Printer) -> str:
    written = show.grouped(factor) if isinstance(factor, Sum) else show.latex(factor)
    return {"1": label, "-1": f"-{label}"}.get(written, rf"{written} \, {label}")


def _shift_lines(side: Side, values: dict[int, sp.Expr], show: Printer) -> Iterator[str]:
    for shift in (shift for shift, _ in side.items() if shift):
        edge, main = _edge(shift, values), _times(_power(shift), f"{side.capital}(z)", show)
        terms = [
            (sign, multiply(_power(shift - i), Sample(side.name, integer(i)))) for sign, i in edge
        ]
        named = add(*(term if sign > 0 else negate(term) for sign, term in terms))
        numbers = add(*(show.term(sign * values[i], _power(shift - i)) for sign, i in edge))
        general = _plus(main, named, show) if len(edge) <= _MOST_NAMED_SAMPLES else ""
        sample = show.latex(Sample(side.name, index(shift)))
        yield f"{sample} {PAIRED} {chain(general, _plus(main, numbers, show))}"


def _source_lines(problem: InitialValueProblem, parts: Transformed, show: Printer) -> Iterator[str]:
    if problem.input.signal.modes:
        label = f"{problem.recurrence.input.capital}(z)"
        yield f"{problem.input.latex} {PAIRED} {chain(label, show.latex(parts.input))}"
    if problem.forcing.modes:
        yield f"{show.latex(problem.recurrence.forcing)} {PAIRED} {show.latex(parts.forcing)}"


def _in_powers(value: sp.Expr, show: Printer) -> Node:
    """A sum of powers of z, some of which may be negative."""
    ratio = ratio_of(value, z)
    return show.polynomial(ratio.numerator, z, -ratio.order)


def _collected(problem: InitialValueProblem, parts: Transformed, label: str, show: Printer) -> str:
    input, terms = problem.recurrence.input, [_in_powers(parts.initial, show)]
    if problem.input.signal.modes:
        terms.append(multiply(_in_powers(_operator(input), show), show.tree(parts.input)))
        terms.append(_in_powers(_edges(input, _inputs(problem)), show))
    right = show.latex(add(*terms, show.tree(parts.forcing)))
    return f"{_times(_in_powers(parts.operator, show), label, show)} = {right}"
