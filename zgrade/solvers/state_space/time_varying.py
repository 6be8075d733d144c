"""The first states and the transition matrix of a time-varying system."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import sympy as sp

from zgrade.errors import InputError
from zgrade.figures.plots import stem_plot
from zgrade.notation.build import integer
from zgrade.notation.printing import to_text
from zgrade.notation.tree import Node
from zgrade.notation.walk import substitute
from zgrade.solvers.algebra.limits import Unworkable, blaming
from zgrade.solvers.algebra.matrices import product
from zgrade.solvers.algebra.precise import is_real, value_of
from zgrade.solvers.algebra.scalars import tidy_matrix
from zgrade.solvers.algebra.symbols import impulse, k, unit_step
from zgrade.solvers.checks.numeric import Probe, Texts
from zgrade.solvers.core.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.state_space.confirming import input_samples, shaped
from zgrade.solvers.state_space.reading import initial_state
from zgrade.solvers.state_space.writing import A, B, X, named_mistakes, side_by_side
from zgrade.solvers.transforms.spelling import as_formula, spelled_out
from zgrade.solvers.working.printing import Printer, chain, listed

MOST_STEPS = 6
LATEST_START = 20
_LARGEST_DRAWN = 1e12
_FEEDBACK = {
    "frozen-matrices": "The matrices change with k: work them out afresh at each step.",
    "index-ahead": "The step from k to k + 1 uses the matrices at k, not those at k + 1.",
    "input-ignored": "The input term has been left out.",
    "transposed": "Each row of the matrix, not each column, multiplies the state.",
    "order-reversed": "Matrices do not commute: the latest one stands on the left.",
    "one-factor-short": "There is one factor for each step; the last one is missing.",
}


@dataclass(frozen=True, slots=True)
class Stage:
    """The system at one instant."""

    instant: int
    A: sp.Matrix
    B: sp.Matrix
    r: sp.Matrix

    @property
    def push(self) -> sp.Matrix:
        return product(self.B, self.r)

    def advance(self, state: sp.Matrix) -> sp.Matrix:
        return tidy_matrix(product(self.A, state) + self.push)


def derive(texts: Texts) -> Derivation:
    givens = Givens(texts)
    show, count = givens.printer(*texts), givens.whole("steps", 1, MOST_STEPS)
    first, trees = givens.whole("start", 0, LATEST_START), _trees(givens)
    stages = [_stage(trees, instant) for instant in range(first, first + count)]
    start = initial_state(givens, stages[0].A.rows, k)
    answers = Answers(show, names=(*trees.values(), start))
    with blaming("A"):
        states = _states(stages, start)
        steps = (*_state_steps(stages, states, show), *_transition_steps(stages, show))
        results = dict(_state_results(stages, states, answers))
        results["Phi"] = _transition_result(stages, answers)
    model = f"${X}[k+1] = {A}[k] {X}[k]" + f" + {B}[k] r[k]" * ("B" in trees) + "$"
    names = {"A": f"{A}[k]", "B": f"{B}[k]", "r": "r[k]"}
    data = [chain(names[name], show.latex(tree)) for name, tree in trees.items()]
    question = (
        f"The time-varying system {model} has "
        f"$${listed([*data, f'{X}[{first}] = {show.latex(start)}'])}.$$ Find its states up to "
        f"${X}[{first + count}]$, and the transition matrix ${_phi(stages)}$."
    )
    constant = count > 1 and all(stage.A == stages[0].A for stage in stages)
    flaws = ("A does not vary",) * constant + ("a state is zero",) * (not all(map(any, states)))
    return Derivation(question, steps, results, shown={"model": model}, flaws=flaws)


def _trees(givens: Givens) -> dict[str, Node]:
    trees = {"A": givens.tree("A", k, "matrix")}
    if not givens.texts["B"]:
        if givens.texts["r"] != "0":
            raise InputError("r: an input needs the input matrix B as well")
        return trees
    trees["B"] = givens.tree("B", k, "matrix")
    if givens.matrix("B", givens.square("A", k).rows, variable=k).cols > 1:
        return trees | {"r": givens.tree("r", k, "matrix")}
    return trees | {"r": as_formula(Givens({"r": spelled_out(givens.texts["r"])}).tree("r", k))}


def _stage(trees: dict[str, Node], instant: int) -> Stage:
    def at(name: str, rows: int | None, columns: int | None) -> sp.Matrix:
        place = f"{name} at k = {instant}"
        givens = Givens({place: to_text(substitute(trees[name], {"k": integer(instant)}))})
        matrix = givens.matrix(place, rows, columns, k) if rows else givens.square(place, k)
        with blaming(place):
            return tidy_matrix(matrix.applyfunc(_switched))

    a = at("A", None, None)
    if "B" not in trees:
        return Stage(instant, a, sp.zeros(a.rows, 1), sp.zeros(1))
    b = at("B", a.rows, None)
    return Stage(
        instant, a, b, sp.zeros(b.cols, 1) if trees["r"] == integer(0) else at("r", b.cols, 1)
    )


def _switched(entry: sp.Expr) -> sp.Expr:
    """With its steps and impulses worked out."""
    values = {}
    for call in entry.atoms(unit_step, impulse):
        if not (since := call.args[0]).is_Rational:
            raise Unworkable("a step or an impulse must come at a fixed k")
        values[call] = sp.Integer(bool(since == 0 if call.func == impulse else since >= 0))
    return entry.xreplace(values)


def _states(stages: list[Stage], start: sp.Matrix) -> list[sp.Matrix]:
    states = [start]
    for stage in stages:
        states.append(stage.advance(states[-1]))
    return states


def _phi(stages: list[Stage]) -> str:
    return rf"\Phi[{stages[-1].instant + 1}, {stages[0].instant}]"


def _state_steps(stages: list[Stage], states: list[sp.Matrix], show: Printer) -> Iterator[Step]:
    for count, (stage, state) in enumerate(zip(stages, states, strict=False), start=1):
        at, letters = stage.instant, f"{A}[{stage.instant}] {X}[{stage.instant}]"
        numbers = side_by_side(show, stage.A, state)
        if any(stage.B):
            drive = (
                show.latex(stage.r) if stage.r.rows > 1 else rf"\cdot {show.grouped(stage.r[0])}"
            )
            letters += f" + {B}[{at}] r[{at}]"
            numbers += f" + {show.latex(stage.B)} {drive}".removesuffix(r" \cdot 1")
        text = f"Put $k = {at}$ into the state equation"
        text += ", and so into each of its matrices." if count == 1 else "."
        line = chain(f"{X}[{at + 1}]", letters, numbers, show.latex(states[count]))
        yield Step(text, (line,), reaches=(f"x{count}",))
    entries = [state[0] for state in states]
    if all(x.is_number and is_real(x) and abs(value_of(x)) < _LARGEST_DRAWN for x in entries):
        figure = stem_plot([float(value_of(x)) for x in entries], "x_{1}[k]", stages[0].instant)
        yield Step("These are the samples of the first state.", figure=figure, check=True)


def _transition_steps(stages: list[Stage], show: Printer) -> Iterator[Step]:
    names = " ".join(f"{A}[{stage.instant}]" for stage in reversed(stages))
    value = stages[0].A
    lines = [chain(_phi(stages), names, "" if stages[1:] else show.latex(value))]
    for count, stage in enumerate(stages[1:], start=2):
        label = f"{A}[{stage.instant}] " + (
            _phi(stages[: count - 1]) if count > 2 else names.split()[-1]
        )
        factors, value = side_by_side(show, stage.A, value), product(stage.A, value)
        lines.append(chain(_phi(stages[:count]), label, factors, show.latex(value)))
    text = (
        "The transition matrix carries the state along when there is no input. It is the product "
        "of the system matrices, with the latest on the left."
    )
    yield Step(text, tuple(lines[len(stages) == 2 :]), reaches=("Phi",))


def _state_results(
    stages: list[Stage], states: list[sp.Matrix], answers: Answers
) -> Iterator[tuple[str, Result]]:
    show, first = answers.show, stages[0]
    variations = {
        "frozen-matrices": [Stage(s.instant, first.A, first.B, s.r) for s in stages],
        "index-ahead": [Stage(s.instant, n.A, n.B, s.r) for s, n in pairwise(stages)],
        "input-ignored": [Stage(s.instant, s.A, s.B, 0 * s.r) for s in stages],
        "transposed": [Stage(s.instant, s.A.T, s.B, s.r) for s in stages],
    }
    runs = {name: _states(each, states[0]) for name, each in variations.items()}
    for count, stage in enumerate(stages, start=1):
        wrong = {name: run[count] for name, run in runs.items() if count < len(run)}
        rule = f"{show.text(stage.A)}*{{x{count - 1}}}+{show.text(stage.push)}"
        follows, mistakes = [Follow(formula=rule)] * (count > 1), named_mistakes(_FEEDBACK, wrong)
        label = f"{X}[{stage.instant + 1}]"
        yield (
            f"x{count}",
            answers.result(states[count], "expression", "x", label, mistakes, follows),
        )


def _transition_result(stages: list[Stage], answers: Answers) -> Result:
    factors = [stage.A for stage in reversed(stages)]
    wrong = {
        "order-reversed": product(*reversed(factors)),
        "frozen-matrices": product(*[factors[-1]] * len(factors)),
        "one-factor-short": product(*factors[1:] or factors),
    }
    mistakes = named_mistakes(_FEEDBACK, wrong)
    return answers.result(product(*factors), "expression", "Phi", _phi(stages), mistakes)


def confirm(texts: Texts, answers: Texts) -> None:
    """Against the recursion in floating point."""
    probe = Probe()
    first, count = (round(probe.number(texts[name]).real) for name in ("start", "steps"))
    instants = range(first, first + count)
    matrices = [np.atleast_2d(each) for each in probe.over(texts["A"], "k", instants)]
    order = len(matrices[0])
    gains = probe.over(texts["B"] or str([0] * order), "k", instants).reshape(count, order, -1)
    pushes = gains @ input_samples(texts["r"], gains.shape[2], instants, probe)
    state, transition = shaped(probe.matrix(texts["x0"]), order, 1), np.eye(order, dtype=complex)
    for i, (matrix, push) in enumerate(zip(matrices, pushes, strict=True), start=1):
        size = (np.abs(matrix) @ np.abs(state) + np.abs(push)).max() + 1e-6
        state, transition = matrix @ state + push, matrix @ transition
        probe.require(f"x[{first + i}]", answers[f"x{i}"], "k", [0], [state], size)
    probe.require("Phi", answers["Phi"], "k", [0], [transition], np.abs(transition).max() + 1e-6)


SOLVER = Solver(
    title="First steps of a time-varying system",
    givens=(
        Given("A", "the system matrix as a function of k, up to 4×4", "[[1,k],[-1,(-1)^k]]"),
        Given("B", "the input matrix as a function of k", "[[0],[k+1]]", ""),
        Given("x0", "the initial state", "[[1],[2]]", "0"),
        Given("r", "the input as a function of k, or a column of inputs", "1", "0"),
        Given("steps", f"how many steps to take, up to {MOST_STEPS}", "3", "3"),
        Given("start", "the value of k at the initial state", "0", "0"),
    ),
    answers={
        **{f"x{i}": f"the state after step {i}" for i in range(1, MOST_STEPS + 1)},
        "Phi": "the transition matrix over all the steps",
    },
    derive=derive,
    confirm=confirm,
)
