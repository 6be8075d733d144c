"""An input sequence that takes a plant from one state to another."""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from zgrade.solvers.algebra.limits import Impossible
from zgrade.solvers.algebra.matrices import inverse, product, rank, row_reduced
from zgrade.solvers.algebra.scalars import tidy_matrix
from zgrade.solvers.checks.input_sequence import confirm_input_sequence
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.state_space import model
from zgrade.solvers.state_space.controlled_model import ControlledModel, as_matrix, single, worked
from zgrade.solvers.state_space.matrix_latex import A, B, X
from zgrade.solvers.working.printer import Printer, Value, listed

_MOST_STEPS = 8
_W, _GAP, _STACK, _TARGET = r"\mathbf{W}", r"\mathbf{d}", r"\mathbf{U}", f"{X}_f"
_FEEDBACK = {
    "order-reversed": "The order is reversed: B multiplies the last input, not the first.",
    "start-ignored": "The initial state moves too; subtract its free motion from the target.",
    "start-not-moved": "Subtract where the initial state drifts to, not where it starts.",
}


class InputSequence(ControlledModel):
    """Input sequence that reaches a state."""

    A = model.system_matrix("[[1,1],[0,0.5]]")
    B = model.input_matrix("[[0],[1]]")
    target = model.constant(
        given.matrix("the state to reach", "[[4],[1]]", rows="A", columns=1, label=_TARGET)
    )
    x0 = model.initial_state("the initial state", "[[1],[2]]")
    steps_ = given.alternative(
        given.whole("the number of inputs, if not the fewest", "3", "", 1, _MOST_STEPS)
    )
    confirm = staticmethod(confirm_input_sequence)

    def _free(self, count: int) -> sp.Matrix:
        return product(*[self.plant.A] * count, self.x0)

    def _matrix(self, count: int) -> sp.Matrix:
        blocks = [self.plant.B]
        while len(blocks) < count:
            blocks.append(product(self.plant.A, blocks[-1]))
        return sp.Matrix.hstack(*blocks)

    @value
    def fewest(self) -> int | None:
        """None if as many steps as there are states will not do."""
        counts = range(1, self.A.rows + 1)
        found = (n for n in counts if _smallest(self._matrix(n), self.target - self._free(n)))
        return next(found, None)

    @answer("the fewest steps, unless they are given", "N", symbol="N", unit="samples")
    def steps(self) -> int | None:
        return None if self.steps_ else self.fewest

    @value
    def count(self) -> int:
        found = self.steps_ or self.steps or int(self.A.rows)
        if not 0 < found <= _MOST_STEPS:
            raise Impossible("it is no number of steps")
        return found

    @answer(
        "where the initial state drifts to with no input, unless it is 0",
        lambda self: f"{_power(self.count)} {X}[0]",
        operations=model.WORKED,
    )
    def free(self) -> Any:
        return self.packed(self._free(self.count)) if any(self.x0) else None

    @answer("the matrix [B, AB, ...], with a block for each step", _W, operations=model.WORKED)
    def W(self) -> Any:
        return self.packed(self._matrix(self.count))

    @value
    def gap(self) -> sp.Matrix:
        return self.numbers(
            self.target if self.free is None else self.target - as_matrix(self.free)
        )

    @value
    def inputs(self) -> sp.Matrix | None:
        """A column for each step, the first step first."""
        return self._inputs_for(self.gap)

    def _inputs_for(self, gap: sp.Matrix) -> sp.Matrix | None:
        stack = _smallest(as_matrix(self.W), gap)
        width = self.B.cols
        return stack and self.numbers(stack.reshape(len(stack) // width, width).T[:, ::-1])

    @answer("whether the state can be reached in those steps: yes or no", subject="reachable")
    def reachable(self) -> bool:
        return self.inputs is not None

    @answer("if it can: the input at k = #", "u[#]", "u#", operations=model.WORKED).numbered(
        lambda self: range(self.inputs.cols if self.inputs else 0), range(4), "; and so on"
    )
    def control(self, i: int) -> Any:
        return self.inputs and single(self.inputs[:, i])

    @answer(
        "if it can: the inputs side by side, from u[0] on",
        lambda self: _row([f"u[{i}]" for i in range(self.count)]),
        operations=model.WORKED,
    )
    def u(self) -> Any:
        if self.inputs is None:
            return None
        return single(
            sp.Matrix.hstack(*(as_matrix(self.control(i)) for i in range(self.inputs.cols)))
        )

    def question(self, show: Printer) -> str:
        start, end = (show.latex(single(x)) for x in (self.x0, self.target))
        when = f"in as few steps as possible, and at most {self.A.rows}"
        when = f"at $k = {self.steps_}$" if self.steps_ else when
        return (
            f"{self.posed(show)} It starts from ${X}[0] = {start}$. Find inputs that bring it to "
            f"${_TARGET} = {end}$ {when}, if there are any. Of several such sequences, take the "
            "one with the least sum of squares."
        )

    def explain(self, show: Printer) -> Iterator[Step]:
        yield from self.decimal_steps(show)
        count, matrix = self.count, as_matrix(self.W)
        blocks = _row([f"{_power(i)} {B}".strip() for i in range(count)])
        stack = r" \\ ".join(f"u[{i}]" for i in reversed(range(count)))
        if not self.steps_:
            yield self._search_step(show)
        yield Step(
            f"Run the state equation up to $k = {count}$, and gather the inputs, the last on top.",
            (
                f"{X}[{count}] = {_power(count)} {X}[0] + {_W} {_STACK}",
                rf"{_STACK} = \begin{{bmatrix}} {stack} \end{{bmatrix}}",
                worked(show, self.W, _W, blocks),
            ),
            reaches=("W",),
        )
        if self.free is not None:
            line = worked(show, self.free, f"{_power(count)} {X}[0]")
            yield Step("With no input the state would drift to:", (line,), reaches=("free",))
        joined = matrix.row_join(self.gap)
        ranks = (f"{_W} = {rank(matrix)}", f"{_row([_W, _GAP])} = {rank(joined)}")
        verdict = "is a" if self.reachable else "is no"
        text = (
            f"The inputs must make up the rest, ${_GAP}$. The ranks show that it {verdict} "
            f"combination of the columns of ${_W}$, so the state is "
            f"**{'' if self.reachable else 'not '}reachable**."
        )
        text += " Special values of the symbols may change that." if joined.free_symbols else ""
        lines = (
            worked(show, single(self.gap), f"{_W} {_STACK} = {_GAP}"),
            listed(rf"\operatorname{{rank}} {each}" for each in ranks),
        )
        yield Step(text, lines, reaches=("reachable", "inputs"))
        if self.inputs is not None:
            yield from self._input_steps(self.inputs, rank(matrix), show)

    def _search_step(self, show: Printer) -> Step:
        text = (
            f"In $N$ steps the inputs can add any combination of the columns of ${B}$, ${A} {B}$, "
            "and so on, $N$ blocks in all. Try $N = 1$ and up, until "
            f"${_TARGET} - {A}^{{N}} {X}[0]$ is such a combination. "
        )
        text += (
            f"That is first so for $N = {self.steps}$."
            if self.steps
            else "It never is, up to the order."
        )
        lines = []
        for n in range(1, self.count):
            gap = self.packed(self.target - self._free(n))
            matrix = show.latex(self.numbers(self._matrix(n)))
            lines.append(rf"N = {n}: \quad {show.latex(gap)} \ne {matrix} {_STACK}")
        return Step(text, tuple(lines), reaches=("steps",))

    def _input_steps(self, inputs: sp.Matrix, independent: int, show: Printer) -> Iterator[Step]:
        text = "Solve these equations, and read the inputs from the bottom up."
        if independent < len(inputs):
            kept = (
                "" if independent == self.A.rows else ", once the dependent equations are dropped"
            )
            text = (
                "Many sequences will do. The one with the least sum of squares is "
                rf"${_STACK} = {_W}^{{\top}} \left({_W} {_W}^{{\top}}\right)^{{-1}} {_GAP}${kept}."
            )
        found = [worked(show, self.control(i), f"u[{i}]") for i in range(inputs.cols)]
        yield Step(text, (listed(found),), reaches=(*(f"u{i}" for i in range(inputs.cols)), "u"))
        state, lines = self.x0, []
        for i in range(inputs.cols):
            state = self.numbers(product(self.plant.A, state) + product(self.plant.B, inputs[:, i]))
            lines.append(worked(show, single(state), f"{X}[{i + 1}]"))
        yield Step("Running the plant confirms it.", (listed(lines),), check=True)

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        if answer[0] != "u" or self.inputs is None:
            return
        wrong: dict[str, Value] = {
            "order-reversed": self.inputs[:, ::-1],
            "start-ignored": self._inputs_for(self.target),
            "start-not-moved": self._inputs_for(self.target - self.x0),
        }
        place = int(answer[1:]) if answer[1:] else slice(None)
        kept = {name: single(x[:, place]) for name, x in wrong.items() if x and any(x)}
        yield from model.named_mistakes(_FEEDBACK, kept)

    def flaws(self) -> Iterator[str]:
        if not any(self.gap):
            yield "the plant gets there with no input"


def _smallest(matrix: sp.Matrix, gap: sp.Matrix) -> sp.Matrix | None:
    """The solution with the least sum of squares; None if there is no solution."""
    reduced, pivots = row_reduced(matrix.row_join(tidy_matrix(gap)))
    if matrix.cols in pivots:
        return None
    if not pivots:
        return sp.zeros(matrix.cols, 1)
    rows, right = reduced[: len(pivots), :-1], reduced[: len(pivots), -1]
    return product(rows.T, inverse(product(rows, rows.T)), right)


def _power(count: int) -> str:
    return {0: "", 1: A}.get(count, f"{A}^{{{count}}}")


def _row(entries: list[str]) -> str:
    joined = " & ".join(entries)
    return rf"\begin{{bmatrix}} {joined} \end{{bmatrix}}" if entries[1:] else joined
