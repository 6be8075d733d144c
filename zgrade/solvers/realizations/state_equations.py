"""A model with one input and one output, written out as equations and drawn as delays."""

from collections.abc import Iterable, Iterator, Sequence

import sympy as sp

from zgrade.figures.shapes import Figure
from zgrade.figures.simulation import Chain, Link, Signal, simulation_diagram
from zgrade.notation.build import add, integer
from zgrade.notation.tree import Name, Node, Sample
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.systems.state_space import StateSpace
from zgrade.solvers.working.printer import Printer

INPUT, OUTPUT = Signal("r[k]"), Signal("y[k]")


def sample(signal: str, shift: int = 0) -> Node:
    return Sample(signal, add(Name("k"), integer(shift)))


def combination(terms: Iterable[tuple[sp.Expr, Node]], show: Printer) -> Node:
    """A weighted sum of signals, without those whose weight is 0."""
    return add(*(show.term(weight, signal) for weight, signal in terms))


def equations(
    model: StateSpace, show: Printer, first: int = 1, inlet: str = "r", outlet: str = "y"
) -> tuple[str, ...]:
    """One for each state, numbered from `first`, and then that of the output."""
    names = [f"x{first + index}" for index in range(model.order)]
    sources = [*map(sample, names), sample(inlet)]
    lefts = [*(sample(name, 1) for name in names), sample(outlet)]
    rows = model.A.row_join(model.B).col_join(model.C.row_join(model.D)).tolist()
    rights = (combination(zip(row, sources, strict=True), show) for row in rows)
    return tuple(" = ".join(map(show.latex, sides)) for sides in zip(lefts, rights, strict=True))


def matrix_step(
    model: StateSpace,
    show: Printer,
    text: str = "Write these equations in matrix form.",
    reaches: str = "ABCD",
) -> Step:
    a, b, c = map(show.latex, (model.A, model.B, model.C))
    direct = f" + {show.latex(model.D)} r[k]" if any(model.D) else ""
    lines = (
        rf"\mathbf{{x}}[k+1] = {a} \mathbf{{x}}[k] + {b} r[k]",
        rf"y[k] = {c} \mathbf{{x}}[k]{direct}",
    )
    return Step(text, lines, reaches=(*reaches, "realization"))


def connections(model: StateSpace, order: Sequence[int]) -> Iterator[tuple[int, int, sp.Expr]]:
    """From, to and gain, where the input is at 0, the states follow in `order`, then the output."""
    rows = [*(model.A.row(i).row_join(model.B.row(i)) for i in order), model.C.row_join(model.D)]
    for end, row in enumerate(rows, start=1):
        for start, column in enumerate((model.order, *order)):
            if row[column] != 0:
                yield start, end, row[column]


def chain_of(model: StateSpace, order: Sequence[int], show: Printer, first: int = 1) -> Chain:
    """`first` is the number of the model's first state."""
    links = (Link(start, end, show.latex(gain)) for start, end, gain in connections(model, order))
    states = (Signal(f"x_{{{first + index}}}[k]", delayed=True) for index in order)
    return Chain((INPUT, *states, OUTPUT), tuple(links))


def model_figure(model: StateSpace, order: Sequence[int], show: Printer) -> Figure:
    return simulation_diagram(chain_of(model, order, show), described(model, show))


def described(model: StateSpace, show: Printer) -> str:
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
