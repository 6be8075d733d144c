"""Solving a difference equation one sample at a time."""

from collections.abc import Iterator

import sympy as sp

from zgrade.notation.tree import Negation
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ONE, ZERO
from zgrade.solvers.core.derivation import Follow, Result, Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.difference_equations.equations import FEEDBACK_SIGN
from zgrade.solvers.difference_equations.problem import InitialValueProblem
from zgrade.solvers.working.printing import Printer, chain, in_words, listed


def known_line(problem: InitialValueProblem, values: dict[int, sp.Expr], show: Printer) -> str:
    name = problem.recurrence.output.latex
    return listed(f"{name}[{i}] = {show.latex(values[i])}" for i in sorted(values, key=abs))


def backward_steps(problem: InitialValueProblem, show: Printer) -> list[Step]:
    """Nothing, unless the conditions start after k = 0."""
    if not problem.start.missing:
        return []
    text = "The conditions start after $k = 0$, so first run the equation backwards."
    values = {i: problem.known[i] for i in problem.start.missing}
    return [Step(text, (known_line(problem, values, show),))]


def recursion_steps(problem: InitialValueProblem, count: int, show: Printer) -> list[Step]:
    recurrence, names = problem.recurrence, tuple(f"y{i}" for i in range(count))
    solved = show.latex(recurrence.solved(show))
    text = "Solve the equation for its newest sample."
    steps = [Step(text, (solved,))] if solved != show.latex(problem.typed) else []
    if recurrence.input.weights and problem.input.signal.modes:
        lowest, highest = min(recurrence.input.weights), max(recurrence.input.weights)
        needed = range(max(lowest, 0), count - recurrence.newest + highest)
        name = recurrence.input.latex
        line = listed(f"{name}[{i}] = {show.latex(problem.input_at(i))}" for i in needed)
        text = "List the samples of the input." + " Before $k = 0$ it is zero." * (lowest < 0)
        steps += [Step(text, (line,))] if line else []
    text = "Put in $k = 0, 1, 2$ and so on, each time using the samples already found."
    start = {i: value for i, value in problem.known.items() if i < recurrence.newest}
    if values := [f"${known_line(problem, {i: start[i]}, show)}$" for i in sorted(start, key=abs)]:
        text = f"Start from {in_words(values)}. {text}"
    return [*steps, Step(text, tuple(recursion_lines(problem, count, show)), reaches=names)]


def recursion_lines(problem: InitialValueProblem, count: int, show: Printer) -> Iterator[str]:
    outputs, name = problem.outputs(count), problem.recurrence.output.latex
    for index in range(problem.recurrence.newest, count):
        products = _products(problem, index, outputs)
        terms = [_signed(weight, value, show) for _, weight, value in products]
        if products and products[0][1] == ONE:
            terms[0] = show.latex(products[0][2])
        working = " ".join(terms).removeprefix("+ ")
        yield chain(f"{name}[{index}]", working, show.latex(outputs[index]))


def sample_results(problem: InitialValueProblem, count: int, answers: Answers) -> dict[str, Result]:
    outputs, results = problem.outputs(count), {}
    for index in range(count):
        label, found = f"{problem.recurrence.output.latex}[{index}]", index not in problem.known
        products = _products(problem, index, outputs) if found else []
        results[f"y{index}"] = answers.result(
            outputs[index],
            "expression",
            f"{problem.recurrence.output.name}[{index}]",
            label,
            _mistakes(products),
            _follows(products, answers.show),
        )
    return results


# The index of an earlier output, or None for what drives the equation; a weight; and the value.
_Product = tuple[int | None, sp.Expr, sp.Expr]


def _products(
    problem: InitialValueProblem, index: int, outputs: dict[int, sp.Expr]
) -> list[_Product]:
    """The terms that add up to one sample."""
    recurrence = problem.recurrence
    scale, instant = 1 / recurrence.output.weights[recurrence.newest], index - recurrence.newest
    older = recurrence.output.scaled(-scale).items()[1:]
    products: list[_Product] = [(instant + n, c, outputs[instant + n]) for n, c in older]
    if problem.input.signal.modes:
        inputs = recurrence.input.scaled(scale).items()
        products += [(None, c, problem.input_at(instant + n)) for n, c in inputs]
    if problem.forcing.modes:
        products.append((None, tidy(scale), problem.forcing.at(instant)))
    return products


def _signed(weight: sp.Expr, value: sp.Expr, show: Printer) -> str:
    negative = isinstance(show.tree(weight), Negation)
    size = -weight if negative else weight
    factor = "" if size == ONE else rf"{show.grouped(size)} \cdot "
    return f"{'-' if negative else '+'} {factor}{show.grouped(value)}"


def _mistakes(products: list[_Product]) -> Iterator[Mistake]:
    if not products:
        return
    fed_back = sp.Add(*(c * value for source, c, value in products if source is not None))
    driven = sp.Add(*(c * value for source, c, value in products if source is None))
    yield Mistake("feedback-sign", tidy(driven - fed_back), FEEDBACK_SIGN)
    if fed_back != ZERO:
        yield Mistake("input-ignored", tidy(fed_back), "The input has been left out of this step.")


def _follows(products: list[_Product], show: Printer) -> list[Follow]:
    terms = (
        f"({show.text(c)})*" + (f"({show.text(value)})" if i is None or i < 0 else f"{{y{i}}}")
        for i, c, value in products
    )
    formula = "+".join(terms)
    return [Follow(formula)] if "{" in formula else []
