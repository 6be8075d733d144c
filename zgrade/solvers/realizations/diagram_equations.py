"""State equations read from a simulation diagram. The givens are the model that is drawn."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, permutations

import sympy as sp

from zgrade.errors import InputError
from zgrade.solvers.checks.numeric import Probe, Texts, require_close
from zgrade.solvers.core.derivation import Derivation, Step
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.realizations.answers import DESCRIPTIONS, Variation, model_results
from zgrade.solvers.realizations.confirming import printed_model
from zgrade.solvers.realizations.diagrams import connections, model_figure
from zgrade.solvers.realizations.model import MATRICES, MODEL, Model, shown_with
from zgrade.solvers.working.printing import Printer

_CONVENTION = (
    "Each block $z^{-1}$ delays by one sample, the other blocks are gains, and every junction "
    "adds its inputs. Wires are joined only at a dot. Use the states that are marked."
)


def derive(texts: Texts) -> Derivation:
    givens = Givens(texts)
    model, show = _model(givens), givens.printer(*MATRICES)
    order = min(permutations(range(model.order)[::-1]), key=lambda each: _clutter(model, each))
    steps = (
        *_equations(model, show),
        model.matrix_step(
            "Each equation gives one row. The gains from the states fill the columns in the "
            "order of their numbers, with 0 where there is no connection.",
            show,
        ),
    )
    results = model_results(Answers(show), model, list(_mistakes(model, order)))
    names = tuple(sorted({str(x) for name in MATRICES for x in getattr(model, name).free_symbols}))
    results = {name: replace(r, key=replace(r.key, names=names)) for name, r in results.items()}
    question = f"Write the system in the diagram as {MODEL}. {_CONVENTION}"
    figure = model_figure(model, order, show)
    shown = shown_with(_CONVENTION)
    return Derivation(question, steps, results, figure, shown, tuple(_flaws(model)))


def _model(givens: Givens) -> Model:
    a = givens.square("A")
    b, c = givens.matrix("B", a.rows, 1), givens.matrix("C", 1, a.rows)
    model = Model(a, b, c, givens.matrix("D", 1, 1))
    for name, matrix in (("B", b), ("C", c)):
        if not any(matrix):
            raise InputError(f"{name}: it is zero, which leaves the delays unconnected")
    return model


def _clutter(model: Model, order: Sequence[int]) -> float:
    """Wires that leave the main line, their lengths, and above all their crossings."""
    wires = [(2 * a + 1, 2 * b) for a, b, _ in connections(model, order) if b != a + 1]
    crossings = 0
    for one, other in combinations(wires, 2):
        (a, b), (c, d) = sorted((sorted(one), sorted(other)))
        crossings += (one[0] < one[1]) == (other[0] < other[1]) and a < c < b < d
    return 2 * len(wires) + 3 * crossings + sum(abs(a - b) for a, b in wires) / 20


def _equations(model: Model, show: Printer) -> Iterator[Step]:
    for number, line in enumerate(model.state_equations(show), start=1):
        text = f"Add up what enters the delay that gives $x_{{{number}}}[k]$."
        if number == 1:
            text = (
                "The output of a delay is a state, so its input is that state one sample later. "
                f"{text} Follow each wire back to a state or to the input, and note its gain."
            )
        yield Step(text, (line,))
    yield Step("Do the same for the output.", (model.output_equation(show),))


def _mistakes(model: Model, order: Sequence[int]) -> Iterator[Variation]:
    def entries(keep: int, fed_back: int, own: int) -> sp.Matrix:
        """A with a factor on its forward gains, on those fed back, and on its diagonal."""

        def entry(row: int, column: int) -> sp.Expr:
            backward = order.index(column) > order.index(row)
            return model.A[row, column] * (own if row == column else fed_back if backward else keep)

        return sp.Matrix(model.order, model.order, entry)

    yield Variation(
        "transposed",
        model.dual(),
        "Rows and columns are exchanged. A row lists what enters one delay, or the output.",
        equivalent=True,
    )
    yield Variation(
        "states-reversed",
        model.renumbered(),
        "The states are numbered from the wrong end. Use the numbers in the diagram.",
        equivalent=True,
    )
    yield Variation(
        "feedback-signs",
        replace(model, A=entries(1, -1, -1)),
        "The junctions add, so a gain that is fed back keeps the sign written in its block.",
    )
    yield Variation(
        "missing-own-feedback",
        replace(model, A=entries(1, 1, 0)),
        "A gain from the output of a delay back to its own input goes on the diagonal of A.",
    )
    yield Variation(
        "missing-feedthrough",
        replace(model, D=sp.zeros(1)),
        "A wire leads from the input to the output without passing a delay.",
    )


def _flaws(model: Model) -> Iterator[str]:
    joined = [(start, end) for start, end, _ in connections(model, range(model.order))]
    driven, seen = {0}, {model.order + 1}
    for _ in range(model.order + 1):
        driven |= {end for start, end in joined if start in driven}
        seen |= {start for start, end in joined if end in seen}
    if len(driven & seen) < model.order + 2:
        yield "a state is cut off from the input or from the output"
    if model.order > 1 and model.A == model.A.T:
        yield "A is symmetric, which hides a confusion of rows with columns"


def confirm(givens: Texts, answers: Texts) -> None:
    for name, matrix in zip(MATRICES, printed_model(answers), strict=True):
        require_close(name, matrix.ravel(), Probe().matrix(givens[name]).ravel())


SOLVER = Solver(
    title="State equations from a simulation diagram",
    givens=(
        Given("A", "the system matrix of the model to draw", "[[0.5, 1], [-0.2, 0.3]]"),
        Given("B", "its input matrix, one column", "[[0], [2]]"),
        Given("C", "its output matrix, one row", "[[1, -3]]"),
        Given("D", "its direct feedthrough", "0", default="0"),
    ),
    answers=DESCRIPTIONS,
    derive=derive,
    confirm=confirm,
)
