"""The observable canonical form of a transfer function."""

from collections.abc import Iterator

from zgrade.notation.build import NOUGHT, add, multiply, raise_to
from zgrade.notation.tree import Name, Node
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.polynomials import padded
from zgrade.solvers.algebra.symbols import z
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
from zgrade.solvers.realizations.model import Model, combination, shown_with
from zgrade.solvers.realizations.transfer import G_GIVEN, Transfer, read_transfer
from zgrade.solvers.restating.letters import with_spare_letters
from zgrade.solvers.working.printing import Printer

_REMARK = "The input and the fed-back state enter between the delays."


def derive(texts: Texts) -> Derivation:
    first_column = texts["convention"] == "first-column"

    def arrange(model: Model) -> Model:
        return (model.renumbered() if first_column else model).dual()

    with blaming("G"):
        reading = read_transfer(Givens(texts))
        show, model = reading.show, arrange(companion(reading.monic))
        from_output = range(model.order)[:: 1 if first_column else -1]
        steps = (
            reading.normalising_step(),
            reading.splitting_step(),
            *_nesting(reading.monic, [index + 1 for index in from_output], show),
            Step(
                "A factor $z$ is an advance of one sample, so these are the state equations.",
                (*model.state_equations(show), model.output_equation(show)),
            ),
            model.matrix_step("Write these equations in matrix form.", show, ("A", "B", "C")),
            diagram_step(model_figure(model, from_output[::-1], show), _REMARK),
        )
        mistakes = [*coefficient_mistakes(reading, arrange), *other_forms(model, "controllable")]
        givens = {"G": "{remainder}", "convention": texts["convention"]}
        again = Follow(solver="observable-form", givens=givens, answer="B")
        results = canonical_results(reading, arrange, mistakes, again)
    end = "first" if first_column else "last"
    convention = (
        f"Use the observable canonical form that has the coefficients of the denominator in "
        rf"the {end} column of $\mathbf{{A}}$, and a 1 as the {end} entry of $\mathbf{{C}}$."
    )
    question = reading.question(convention)
    flaws = (*reading.coefficient_flaws(), *harmless(model, mistakes))
    return Derivation(question, steps, results, shown=shown_with(convention), flaws=flaws)


def _nesting(monic: Transfer, numbers: list[int], show: Printer) -> Iterator[Step]:
    """`numbers` are those of the states, from the output back."""
    rest, inlet = monic.remainder(), Name("R")
    states = [Name(f"X{number}") for number in numbers]
    pairs = zip(monic.bottom[1:], padded(rest.top, monic.order), strict=True)
    feeds = [combination([(-a, states[0]), (b, inlet)], show) for a, b in pairs]
    sides = (
        show.latex(multiply(show.polynomial(part, z), signal))
        for part, signal in ((monic.bottom, states[0]), (rest.top, inlet))
    )
    output = show.latex(states[0])
    yield Step(
        f"Call the output of the strictly proper part ${output}$, and cross-multiply.",
        (" = ".join(sides),),
    )
    nested: Node = NOUGHT
    for feed in reversed(feeds):
        nested = multiply(raise_to(Name("z"), -1), add(feed, nested))
    power = show.latex(raise_to(Name("z"), monic.order))
    yield Step(
        f"Divide by ${power}$, solve for ${output}$, and nest the delays.",
        (f"{output} = {show.latex(nested)}",),
    )
    inner: list[Node] = [*states[1:], NOUGHT]
    lines = (
        f"z {show.latex(state)} = {show.latex(add(feed, after))}"
        for state, feed, after in zip(states, feeds, inner, strict=True)
    )
    yield Step("Take the output of each delay as a state, from the outside in.", tuple(lines))


def confirm(givens: Texts, answers: Texts) -> None:
    a, _, c, _ = confirmed_model(givens, answers)
    way = -1 if givens["convention"] == "first-column" else 1
    require_companion(a.T[::way, ::way], c.T[::way])


_PLAIN = Solver(
    title="Observable canonical form",
    givens=(
        G_GIVEN,
        Given(
            "convention",
            "the column of A that holds the coefficients",
            "first-column",
            default="first-column",
            choices=("first-column", "last-column"),
        ),
    ),
    answers={"remainder": "the strictly proper part G(z) - D", **DESCRIPTIONS},
    derive=derive,
    confirm=confirm,
)
SOLVER = with_spare_letters(_PLAIN, "G", z, {"k": (), "s": ()})
