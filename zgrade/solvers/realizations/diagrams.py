"""State models as chains of delays, ready to be drawn."""

from collections.abc import Iterator, Sequence

import sympy as sp

from zgrade.figures.shapes import Figure
from zgrade.figures.simulation import Chain, Link, Signal, simulation_diagram
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.realizations.model import Model
from zgrade.solvers.working.printing import Printer

INPUT, OUTPUT = Signal("r[k]"), Signal("y[k]")


def state(number: int) -> Signal:
    return Signal(f"x_{{{number}}}[k]", delayed=True)


def connections(model: Model, order: Sequence[int]) -> Iterator[tuple[int, int, sp.Expr]]:
    """From, to and gain, where the input is at 0, the states follow in `order`, then the output."""
    rows = [*(model.A.row(i).row_join(model.B.row(i)) for i in order), model.C.row_join(model.D)]
    for end, row in enumerate(rows, start=1):
        for start, column in enumerate((model.order, *order)):
            if row[column] != 0:
                yield start, end, row[column]


def chain_of(model: Model, order: Sequence[int], show: Printer, first: int = 1) -> Chain:
    """`first` is the number of the model's first state."""
    links = (Link(start, end, show.latex(gain)) for start, end, gain in connections(model, order))
    return Chain((INPUT, *(state(first + index) for index in order), OUTPUT), tuple(links))


def model_figure(model: Model, order: Sequence[int], show: Printer) -> Figure:
    return simulation_diagram(chain_of(model, order, show), described(model, show))


def described(model: Model, show: Printer) -> str:
    """The wiring in words, for those who cannot see the picture."""
    names = ["r", *(f"x{number + 1}" for number in range(model.order))]
    ends = [*(f"the delay that gives {name}" for name in names[1:]), "y"]
    wires = (
        f"{names[start]} goes with gain {show.text(gain)} to {ends[end - 1]}"
        for start, end, gain in connections(model, range(model.order))
    )
    return f"Simulation diagram with input r and output y: {'; '.join(wires)}."


def diagram_step(figure: Figure, remark: str) -> Step:
    text = f"The simulation diagram has one delay for each state. {remark}"
    return Step(text, figure=figure, check=True)
