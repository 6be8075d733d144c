"""State equations read from a simulation diagram. The givens are the model that is drawn."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, permutations

import sympy as sp

from zgrade.errors import InputError
from zgrade.figures.shapes import Figure
from zgrade.solvers.checks.realizations import confirm_diagram
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import value
from zgrade.solvers.realizations import state_equations as written
from zgrade.solvers.realizations.realization import MODEL, Realization, Variation
from zgrade.solvers.systems.state_space import StateSpace
from zgrade.solvers.working.printer import Printer

_FEEDBACK = {
    "transposed": "Rows and columns are exchanged. A row lists what enters one delay, or the "
    "output.",
    "states-reversed": "The states are numbered from the wrong end. Use the numbers in the "
    "diagram.",
    "feedback-signs": "The junctions add, so a gain that is fed back keeps the sign written in its "
    "block.",
    "missing-own-feedback": "A gain from the output of a delay back to its own input goes on the "
    "diagonal of A.",
    "missing-feedthrough": "A wire leads from the input to the output without passing a delay.",
}


class DiagramEquations(Realization):
    """State equations from a simulation diagram."""

    # They have no labels, since the solution would otherwise open with its answers.
    A_ = given.matrix(
        "the system matrix of the model to draw", "[[0.5, 1], [-0.2, 0.3]]", square=True, label=""
    )
    B_ = given.matrix("its input matrix, one column", "[[0], [2]]", rows="A_", columns=1, label="")
    C_ = given.matrix("its output matrix, one row", "[[1, -3]]", rows=1, columns="A_", label="")
    D_ = given.matrix("its direct feedthrough", "0", "0", rows=1, columns=1, label="")
    spare_letters = "k"
    confirm = staticmethod(confirm_diagram)

    @value
    def model(self) -> StateSpace:
        for name, matrix in (("B", self.B_), ("C", self.C_)):
            if not any(matrix):
                raise InputError(f"{name}: it is zero, which leaves the delays unconnected")
        return StateSpace(self.A_, self.B_, self.C_, self.D_)

    @value
    def order(self) -> Sequence[int]:
        """That of the states from left to right."""
        orders = permutations(range(self.model.order)[::-1])
        return min(orders, key=lambda each: _clutter(self.model, each))

    def convention(self, show: Printer) -> str:
        return (
            "Each block $z^{-1}$ delays by one sample, the other blocks are gains, and every "
            "junction adds its inputs. Wires are joined only at a dot. Use the states that are "
            "marked."
        )

    def question(self, show: Printer) -> str:
        return f"Write the system in the diagram as {MODEL}. {self.convention(show)}"

    def figure(self, show: Printer) -> Figure:
        return written.model_figure(self.model, self.order, show)

    def in_question(self, answer: str) -> tuple[()]:
        return ()

    def explain(self, show: Printer) -> Iterator[Step]:
        *states, output = written.equations(self.model, show)
        for number, line in enumerate(states, start=1):
            text = f"Add up what enters the delay that gives $x_{{{number}}}[k]$."
            if number == 1:
                text = (
                    "The output of a delay is a state, so its input is that state one sample "
                    f"later. {text} Follow each wire back to a state or to the input, and note "
                    "its gain."
                )
            yield Step(text, (line,))
        yield Step("Do the same for the output.", (output,))
        text = (
            "Each equation gives one row. The gains from the states fill the columns in the "
            "order of their numbers, with 0 where there is no connection."
        )
        yield written.matrix_step(self.model, show, text)

    def variations(self) -> Iterator[Variation]:
        model, place = self.model, self.order.index
        signs = sp.Matrix(*model.A.shape, lambda i, m: -1 if place(m) >= place(i) else 1)
        equivalent = {"transposed": model.dual(), "states-reversed": model.renumbered()}
        wrong = equivalent | {
            "feedback-signs": replace(model, A=model.A.multiply_elementwise(signs)),
            "missing-own-feedback": replace(model, A=model.A - sp.diag(*model.A.diagonal())),
            "missing-feedthrough": replace(model, D=sp.zeros(1)),
        }
        return (Variation(x, wrong[x], _FEEDBACK[x], x in equivalent) for x in wrong)

    def flaws(self) -> Iterator[str]:
        order = self.model.order
        joined = [(start, end) for start, end, _ in written.connections(self.model, range(order))]
        driven, seen = {0}, {order + 1}
        for _ in range(order + 1):
            driven |= {end for start, end in joined if start in driven}
            seen |= {start for start, end in joined if end in seen}
        if len(driven & seen) < order + 2:
            yield "a state is cut off from the input or from the output"
        if order > 1 and self.A == self.A.T:
            yield "A is symmetric, which hides a confusion of rows with columns"


def _clutter(model: StateSpace, order: Sequence[int]) -> float:
    """Wires that leave the main line, their lengths, and above all their crossings."""
    wires = [(2 * a + 1, 2 * b) for a, b, _ in written.connections(model, order) if b != a + 1]
    crossings = 0
    for one, other in combinations(wires, 2):
        (a, b), (c, d) = sorted((sorted(one), sorted(other)))
        crossings += (one[0] < one[1]) == (other[0] < other[1]) and a < c < b < d
    return 2 * len(wires) + 3 * crossings + sum(abs(a - b) for a, b in wires) / 20
