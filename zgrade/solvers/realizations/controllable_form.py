"""The controllable canonical form of a transfer function."""

from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.symbols import ONE, z
from zgrade.solvers.checks.numeric import Texts
from zgrade.solvers.core.derivation import Derivation, Follow, Step
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.realizations.answers import DESCRIPTIONS, harmless
from zgrade.solvers.realizations.companion import (
    canonical_results,
    coefficient_mistakes,
    companion,
    other_forms,
)
from zgrade.solvers.realizations.confirming import confirmed_model, require_companion
from zgrade.solvers.realizations.diagrams import diagram_step, model_figure
from zgrade.solvers.realizations.model import Model, combination, sample, shown_with
from zgrade.solvers.realizations.transfer import G_GIVEN, Transfer, read_transfer
from zgrade.solvers.restating.letters import with_spare_letters
from zgrade.solvers.working.printing import Printer, chain, listed


def derive(texts: Texts) -> Derivation:
    first_row = texts["convention"] == "first-row"

    def arrange(model: Model) -> Model:
        return model.renumbered() if first_row else model

    with blaming("G"):
        reading = read_transfer(Givens(texts))
        monic, show = reading.monic, reading.show
        model = arrange(companion(monic))
        figure = model_figure(model, range(model.order)[:: 1 if first_row else -1], show)
        steps = (
            reading.normalising_step(),
            reading.splitting_step(),
            _inner_signal(monic, show),
            _states(model, first_row, show),
            model.matrix_step("Write these equations in matrix form.", show, ("A", "B", "C")),
            diagram_step(figure, _remark(monic)),
        )
        mistakes = [*coefficient_mistakes(reading, arrange), *other_forms(model, "observable")]
        givens = {"G": "{remainder}", "convention": texts["convention"]}
        again = Follow(solver="controllable-form", givens=givens, answer="C")
        results = canonical_results(reading, arrange, mistakes, again)
    convention = _convention("first" if first_row else "last")
    question = reading.question(convention)
    flaws = (*reading.coefficient_flaws(), *harmless(model, mistakes))
    return Derivation(question, steps, results, shown=shown_with(convention), flaws=flaws)


def _convention(end: str) -> str:
    return (
        f"Use the controllable canonical form that has the coefficients of the denominator in "
        rf"the {end} row of $\mathbf{{A}}$, and a 1 as the {end} entry of $\mathbf{{B}}$."
    )


def _inner_signal(monic: Transfer, show: Printer) -> Step:
    order, rest = monic.order, monic.remainder()
    older = [(-c, sample("w", shift)) for shift, c in enumerate(monic.bottom[:0:-1])]
    weighted = [(c, sample("w", shift)) for shift, c in enumerate(rest.top[::-1])]
    update = combination([*older, (ONE, sample("r"))], show)
    output = combination([*weighted, (monic.feedthrough, sample("r"))], show)
    text = (
        "Let the input pass through the denominator alone, giving a signal $w[k]$. The numerator "
        "of the strictly proper part then makes the output from it. A factor $z$ is an advance "
        "of one sample."
    )
    lines = (
        rf"W(z) = \frac{{R(z)}}{{{show.latex(show.polynomial(monic.bottom, z))}}}",
        chain(show.latex(sample("w", order)), show.latex(update)),
        chain("y[k]", show.latex(output)),
    )
    return Step(text, lines)


def _states(model: Model, first_row: bool, show: Printer) -> Step:
    shifts = range(model.order)[:: -1 if first_row else 1]
    meanings = [f"x_{{{i}}}[k] = {show.latex(sample('w', n))}" for i, n in enumerate(shifts, 1)]
    leading = "latest" if first_row else "earliest"
    text = f"Take successive samples of $w$ as the states, the {leading} first."
    text = text if model.order > 1 else "Take $w$ as the state."
    return Step(text, (listed(meanings), *model.state_equations(show), model.output_equation(show)))


def _remark(monic: Transfer) -> str:
    if not any(monic.bottom[1:]):
        return "With every pole at the origin, nothing is fed back."
    return "The denominator gives the gains that feed back, and the numerator those to the output."


def confirm(givens: Texts, answers: Texts) -> None:
    a, b, _, _ = confirmed_model(givens, answers)
    way = -1 if givens["convention"] == "first-row" else 1
    require_companion(a[::way, ::way], b[::way])


_PLAIN = Solver(
    title="Controllable canonical form",
    givens=(
        G_GIVEN,
        Given(
            "convention",
            "the row of A that holds the coefficients; MATLAB's tf2ss uses the first",
            "last-row",
            default="last-row",
            choices=("last-row", "first-row"),
        ),
    ),
    answers={"remainder": "the strictly proper part G(z) - D", **DESCRIPTIONS},
    derive=derive,
    confirm=confirm,
)
SOLVER = with_spare_letters(_PLAIN, "G", z, {"k": (), "s": ()})
