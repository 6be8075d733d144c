"""The first states and the transition matrix of a time-varying system."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise
from typing import Any

import sympy as sp

from zgrade.figures.plots import stem_plot
from zgrade.notation.build import integer
from zgrade.notation.walk import substitute
from zgrade.solvers.algebra.limits import Unworkable, blaming
from zgrade.solvers.algebra.matrices import product
from zgrade.solvers.algebra.precise import is_real, value_of
from zgrade.solvers.algebra.scalars import tidy_matrix
from zgrade.solvers.algebra.symbols import impulse, unit_step, z
from zgrade.solvers.checks.state_responses import confirm_time_varying
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.given_trees import Source, Syntax
from zgrade.solvers.core.method import Given, Method, Mistake, answer, value
from zgrade.solvers.state_space import model
from zgrade.solvers.state_space.matrix_latex import A, B, X, side_by_side
from zgrade.solvers.working.printer import Printer, chain, listed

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
_MATRIX, _INPUT = Syntax("k", "matrix"), Syntax("k", respelled=model.sequences_respelled)


@dataclass(frozen=True, slots=True)
class Instant:
    """The system at one value of k."""

    k: int
    A: sp.Matrix
    B: sp.Matrix
    r: sp.Matrix

    def advance(self, state: sp.Matrix) -> sp.Matrix:
        return tidy_matrix(product(self.A, state) + product(self.B, self.r))


def _formula(description: str, example: str, syntax: Syntax, default: str | None) -> Given[Source]:
    """It has a value only once k is put in."""
    return given.custom(description, example, lambda source, _: source, syntax, default)


class TimeVarying(Method):
    """First steps of a time-varying system."""

    spare_letters = ""

    A = _formula(
        "the system matrix as a function of k, up to 4×4", "[[1,k],[-1,(-1)^k]]", _MATRIX, None
    )
    B = _formula("the input matrix as a function of k", "[[0],[k+1]]", _MATRIX, "")
    x0 = model.initial_state("the initial state", "[[1],[2]]", of="first_matrix")
    r = _formula("the input as a function of k, or a column of inputs", "1", _INPUT, "0")
    steps = given.whole(f"how many steps to take, up to {MOST_STEPS}", "3", "3", 1, MOST_STEPS)
    start = given.whole("the value of k at the initial state", "0", "0", 0, LATEST_START)
    confirm = staticmethod(confirm_time_varying)
    variable = z

    def candidates(self) -> Iterator[Any]:
        """A state is named by its step, but labelled by its instant."""
        for name, about, number, get in super().candidates():
            yield name, about, number and str(self.start + int(number)), get

    @value
    def first_matrix(self) -> sp.Matrix:
        return _at(self.A, self.start)

    @value
    def instants(self) -> list[Instant]:
        return [self._instant(at) for at in range(self.start, self.start + self.steps)]

    def _instant(self, at: int) -> Instant:
        a = _at(self.A, at)
        b = _at(self.B, at, a.rows) if self.has("B") else None
        with blaming("r"):
            count = model.input_count(self.r, b, "B")
        drive = self.r if count > 1 else replace(self.r, tree=given.as_formula(self.r.tree))
        b, r = sp.zeros(a.rows, 1) if b is None else b, _at(drive, at, count, 1)
        return Instant(at, a, b, r if count == b.cols else sp.zeros(b.cols, 1))

    @answer(
        "the state after step #",
        f"{X}[#]",
        name="x#",
        symbol="x",
        operations=(*model.WORKED, "sum"),
    ).numbered(lambda self: range(1, self.steps + 1), listed=range(1, MOST_STEPS + 1))
    def state(self, count: int) -> sp.Matrix:
        return self.instants[count - 1].advance(self.state(count - 1) if count > 1 else self.x0)

    @answer(
        "the transition matrix over all the steps",
        lambda self: _phi(self.instants),
        operations=model.WORKED,
    )
    def Phi(self) -> sp.Matrix:
        return product(*(each.A for each in reversed(self.instants)))

    @value
    def states(self) -> list[sp.Matrix]:
        return [self.x0, *map(self.state, range(1, self.steps + 1))]

    def question(self, show: Printer) -> str:
        data = [f"{A}[k] = {show.latex(self.A.tree)}"]
        if self.has("B"):
            drive = self.r.tree if self.instants[0].B.cols > 1 else given.as_formula(self.r.tree)
            data += [f"{B}[k] = {show.latex(self.B.tree)}", f"r[k] = {show.latex(drive)}"]
        data.append(f"{X}[{self.start}] = {show.latex(self.x0)}")
        return (
            f"The time-varying system {self.shown(show)['model']} has $${listed(data)}.$$ "
            f"Find its states up to ${X}[{self.start + self.steps}]$, "
            f"and the transition matrix ${_phi(self.instants)}$."
        )

    def shown(self, show: Printer) -> dict[str, str]:
        drive = f" + {B}[k] r[k]" if self.has("B") else ""
        return {"model": f"${X}[k+1] = {A}[k] {X}[k]{drive}$"}

    def explain(self, show: Printer) -> Iterator[Step]:
        for count, now in enumerate(self.instants, start=1):
            letters = f"{A}[{now.k}] {X}[{now.k}]"
            numbers = side_by_side(show, now.A, self.states[count - 1])
            if any(now.B):
                drive = show.latex(now.r) if now.r.rows > 1 else rf"\cdot {show.grouped(now.r[0])}"
                letters += f" + {B}[{now.k}] r[{now.k}]"
                numbers += f" + {show.latex(now.B)} {drive}".removesuffix(r" \cdot 1")
            text = f"Put $k = {now.k}$ into the state equation"
            text += ", and so into each of its matrices." if count == 1 else "."
            line = chain(f"{X}[{now.k + 1}]", letters, numbers, show.latex(self.states[count]))
            yield Step(text, (line,), reaches=(f"x{count}",))
        entries = [state[0] for state in self.states]
        if all(x.is_number and is_real(x) and abs(value_of(x)) < _LARGEST_DRAWN for x in entries):
            figure = stem_plot([float(value_of(x)) for x in entries], "x_{1}[k]", self.start)
            yield Step("These are the samples of the first state.", figure=figure, check=True)
        yield _transition_step(self.instants, show)

    def in_question(self, answer: str) -> tuple[()]:
        return ()

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        if answer == "Phi":
            factors = [each.A for each in reversed(self.instants)]
            wrong = {
                "order-reversed": product(*reversed(factors)),
                "frozen-matrices": product(*[factors[-1]] * len(factors)),
                "one-factor-short": product(*factors[1:] or factors),
            }
            return model.named_mistakes(_FEEDBACK, wrong)
        count, first = int(answer[1:]), self.instants[0]
        runs = {
            "frozen-matrices": [replace(x, A=first.A, B=first.B) for x in self.instants],
            "index-ahead": [replace(later, r=x.r) for x, later in pairwise(self.instants)],
            "input-ignored": [replace(x, r=0 * x.r) for x in self.instants],
            "transposed": [replace(x, A=x.A.T) for x in self.instants],
        }
        wrong = {
            name: reduce(lambda state, now: now.advance(state), run[:count], self.x0)
            for name, run in runs.items()
            if count <= len(run)
        }
        return model.named_mistakes(_FEEDBACK, wrong)

    def flaws(self) -> Iterator[str]:
        if self.steps > 1 and all(self.first_matrix == each.A for each in self.instants):
            yield "A does not vary"
        if not all(map(any, self.states)):
            yield "a state is zero"


def _at(source: Source, at: int, rows: int | None = None, columns: int | None = None) -> sp.Matrix:
    fixed = replace(source, tree=substitute(source.tree, {"k": integer(at)}), value=None)
    with blaming(f"{source.name} at k = {at}"):
        return tidy_matrix(model.sized(fixed, rows, columns).applyfunc(_switched))


def _switched(entry: sp.Expr) -> sp.Expr:
    """With its steps and impulses worked out."""
    values = {}
    for call in entry.atoms(unit_step, impulse):
        if not (since := call.args[0]).is_Rational:
            raise Unworkable("a step or an impulse must come at a fixed k")
        values[call] = sp.Integer(bool(since == 0 if call.func == impulse else since >= 0))
    return entry.xreplace(values)


def _phi(instants: list[Instant]) -> str:
    return rf"\Phi[{instants[-1].k + 1}, {instants[0].k}]"


def _transition_step(instants: list[Instant], show: Printer) -> Step:
    names, found = [f"{A}[{each.k}]" for each in instants], instants[0].A
    lines = [chain(_phi(instants), " ".join(names[::-1]), "" if names[1:] else show.latex(found))]
    for i, now in enumerate(instants[1:], start=1):
        label = f"{names[i]} {_phi(instants[:i]) if i > 1 else names[0]}"
        factors, found = side_by_side(show, now.A, found), product(now.A, found)
        lines.append(chain(_phi(instants[: i + 1]), label, factors, show.latex(found)))
    text = (
        "The transition matrix carries the state along when there is no input. It is the product "
        "of the system matrices, with the latest on the left."
    )
    return Step(text, tuple(lines[1:] if len(names) == 2 else lines), reaches=("Phi",))
