"""A linear difference equation with initial conditions, by recursion and by the z-transform."""

from dataclasses import replace

import numpy as np

from zgrade.errors import InputError
from zgrade.notation.tree import Node
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.checks.numeric import Numbers, Probe, Texts, require_close
from zgrade.solvers.core.derivation import Derivation, Step
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.difference_equations.confirming import balance_of
from zgrade.solvers.difference_equations.problem import InitialValueProblem, read_problem
from zgrade.solvers.difference_equations.recursion import (
    backward_steps,
    known_line,
    recursion_lines,
    recursion_steps,
    sample_results,
)
from zgrade.solvers.difference_equations.transforming import (
    transform_mistakes,
    transform_steps,
    transformed,
)
from zgrade.solvers.systems.inversion import invert_z
from zgrade.solvers.transforms.confirming import horizon, require_response, running_size, samples_of
from zgrade.solvers.transforms.inverting import Response
from zgrade.solvers.working.pictures import stem_steps
from zgrade.solvers.working.printing import Printer

_MOST_SAMPLES = 20
_MOST_SYMBOLIC_SAMPLES = 8
_ASKED = {
    "transform": r"Find ${0}[k]$ for $k \ge 0$ by the z-transform.",
    "recursion": "Find the first samples by recursion, and then ${0}[k]$ in closed form.",
}


def derive(texts: Texts) -> Derivation:
    givens, problem = Givens(texts), read_problem(texts)
    count, show = (
        givens.whole("terms", 1, _MOST_SAMPLES),
        givens.printer("equation", "r", "initial"),
    )
    output = problem.recurrence.output
    _check_size(problem, count)
    names: tuple[Node, ...] = (problem.typed, problem.input.formula, *problem.start.known.values())
    answers = Answers(show, (), names)
    with blaming("equation"):
        parts = transformed(problem)
        response = Response(invert_z(parts.solution()), output.latex, output.capital)
        solving = transform_steps(problem, parts, response.inversion.ratio, show)
        steps = _steps(problem, solving + response.steps(show), count, texts["method"], show)
        steps += stem_steps(response.inversion.sequence, f"{output.latex}[k]")
        results = sample_results(problem, count, answers)
        results |= response.results(answers, transform_mistakes(problem, parts))
    shown = {
        "equation": show.latex(problem.typed),
        "r": problem.input.latex,
        "initial": known_line(problem, problem.start.known, show),
    }
    question = f"{_statement(problem, shown)} {_ASKED[texts['method']].format(output.latex)}"
    kept, order = response.inversion.ratio, problem.recurrence.newest - problem.recurrence.oldest
    driven = parts.driven.order - parts.driven.poles_at_origin
    lost = ("a mode is not excited",) * (kept.order - kept.poles_at_origin < order + driven)
    return Derivation(question, tuple(steps), results, shown=shown, flaws=response.flaws + lost)


def _check_size(problem: InitialValueProblem, count: int) -> None:
    """With several symbols in the feedback, each sample is much longer than the one before."""
    weights = problem.recurrence.output.weights.values()
    if len({symbol for weight in weights for symbol in weight.free_symbols}) < 2:
        return
    for name, steps in (("terms", count), ("initial", len(problem.start.missing))):
        if steps > _MOST_SYMBOLIC_SAMPLES:
            raise InputError(
                f"{name}: with several symbols, recursion has a limit of "
                f"{_MOST_SYMBOLIC_SAMPLES} samples"
            )


def _statement(problem: InitialValueProblem, shown: dict[str, str]) -> str:
    recurrence, facts = problem.recurrence, []
    if recurrence.input.weights:
        name = recurrence.input.latex
        facts.append(rf"The input is ${name}[k] = {shown['r']}$ for $k \ge 0$, and zero before.")
    if not problem.conditions:
        facts.append("The system is at rest before $k = 0$.")
    elif shown["initial"]:
        facts.append(f"The initial conditions are $${shown['initial']}.$$")
    return f"A sequence obeys the difference equation $${shown['equation']}.$$ {' '.join(facts)}"


def _steps(
    problem: InitialValueProblem, closed: list[Step], count: int, method: str, show: Printer
) -> list[Step]:
    opening = backward_steps(problem, show)
    if method == "recursion":
        first = replace(closed[0], text=f"A closed form needs the z-transform. {closed[0].text}")
        return [*opening, *recursion_steps(problem, count, show), first, *closed[1:]]
    text = "The first samples of this formula agree with those from the equation itself."
    lines = tuple(recursion_lines(problem, count, show))
    given = {i: x for i, x in problem.known.items() if 0 <= i < count}
    lines = (known_line(problem, given, show), *lines) if given else lines
    names = tuple(f"y{i}" for i in range(count))
    return [*opening, *closed, Step(text, lines, reaches=names, check=True)]


def confirm(texts: Texts, answers: Texts) -> None:
    """Against the equation as typed, run forward in floating point."""
    probe, problem = Probe(), read_problem(texts)
    recurrence = problem.recurrence
    own = [each for each in problem.conditions if each.signal == recurrence.output.name]
    outputs = {each.index: probe.number(each.text) for each in own}
    if problem.start.missing:
        found = probe.samples(answers["y"], max(outputs) + 1)
        require_close(
            "the conditions", found[list(outputs)], list(outputs.values()), np.abs(found).max()
        )
        outputs = dict(enumerate(found[: recurrence.newest]))
    count = horizon(texts["equation"], texts["r"]) + max(recurrence.newest, len(answers))
    inputs = samples_of(texts["r"] or "0", count + recurrence.lead, probe)
    samples, sizes = _run(problem, outputs, inputs, probe)
    require_response(answers, samples, sizes, probe)


def _run(
    problem: InitialValueProblem, outputs: dict[int, complex], inputs: Numbers, probe: Probe
) -> tuple[Numbers, Numbers]:
    """The samples, and the size against which an error in each should be judged."""
    balance, name = balance_of(problem.typed, probe), problem.recurrence.output.name
    weights = {place: c for place, c in balance.weights().items() if abs(c) > 1e-14}
    newest = max(shift for signal, shift in weights if signal == name)
    signals = {(name, i): x for i, x in outputs.items()}
    signals |= (
        {(problem.recurrence.input.name, i): x for i, x in enumerate(inputs)}
        if len({s for s, _ in weights}) > 1
        else {}
    )
    bounds: dict[int, float] = {}
    count = len(inputs) - problem.recurrence.lead
    for index in range(problem.recurrence.newest, count):
        at = index - newest
        terms = [c * signals.get((signal, at + n), 0) for (signal, n), c in weights.items()]
        terms.append(balance.at(at, {}) if at >= 0 or problem.conditions else 0)
        carried = sum(
            abs(c) * bounds.get(at + n, 0) for (signal, n), c in weights.items() if signal == name
        )
        signals[name, index] = -sum(terms) / weights[name, newest]
        bounds[index] = (carried + sum(map(abs, terms))) / abs(weights[name, newest])
        if bounds[index] > 1e100:
            count = index
            break
    samples = np.array([signals.get((name, i), 0) for i in range(count)], dtype=complex)
    return samples, running_size(samples) + 1e-7 * np.array(
        [bounds.get(i, 0) for i in range(count)]
    )


SOLVER = Solver(
    title="Difference equation",
    givens=(
        Given(
            "equation",
            "linear, in forward or backward shifts",
            "y(k+2) - y(k+1) + 0.24*y(k) = r(k)",
        ),
        Given("r", "the input for k >= 0, as a formula or a list, if there is one", "u(k)", ""),
        Given("initial", "samples of the output; at rest if absent", "y(0) = 1; y(1) = 0", ""),
        Given("method", "how to solve it", "recursion", "transform", tuple(_ASKED)),
        Given("terms", "how many samples to give as y0, y1, ...", "6", "5"),
        Given("output", "the signal to solve for, if it is not the first one", "y", ""),
    ),
    answers={
        **{f"y{i}": f"the sample y[{i}]" for i in range(4)},
        "y4": "the sample y[4], and so on up to the number of terms",
        "Y": "the z-transform of the output",
        "expansion": "Y(z)/z in partial fractions, unless it has a long delay",
        "y": "the output y[k] for k >= 0",
    },
    derive=derive,
    confirm=confirm,
)
