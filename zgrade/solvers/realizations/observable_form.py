"""The observable canonical form of a transfer function."""

from collections.abc import Iterator, Sequence

from zgrade.notation.build import NOUGHT, add, multiply, raise_to
from zgrade.notation.tree import Name, Node
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.checks.realizations import confirm_observable
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.realizations import state_equations as written
from zgrade.solvers.realizations.canonical_form import CanonicalForm
from zgrade.solvers.systems.state_space import StateSpace
from zgrade.solvers.working.printer import Printer


class ObservableForm(CanonicalForm):
    """Observable canonical form."""

    convention_ = given.word(
        "the column of A that holds the coefficients",
        "first-column",
        "first-column",
        ("first-column", "last-column"),
    )
    dual = "controllable"
    confirm = staticmethod(confirm_observable)

    def arranged(self, model: StateSpace) -> StateSpace:
        return (model.renumbered() if self.convention_ == "first-column" else model).dual()

    def convention(self, show: Printer) -> str:
        end = self.convention_.removesuffix("-column")
        return (
            "Use the observable canonical form that has the coefficients of the denominator in "
            rf"the {end} column of $\mathbf{{A}}$, and a 1 as the {end} entry of $\mathbf{{C}}$."
        )

    def explain(self, show: Printer) -> Iterator[Step]:
        model = self.model
        from_output = range(model.order)[:: 1 if self.convention_ == "first-column" else -1]
        yield from self.opening_steps(show)
        yield from self._nesting(from_output, show)
        text = "A factor $z$ is an advance of one sample, so these are the state equations."
        yield Step(text, written.equations(model, show))
        yield written.matrix_step(model, show, reaches="ABC")
        remark = "The input and the fed-back state enter between the delays."
        yield written.diagram_step(written.model_figure(model, from_output[::-1], show), remark)

    def _nesting(self, from_output: Sequence[int], show: Printer) -> Iterator[Step]:
        rest, inlet = self.remainder, Name("R")
        states = [Name(f"X{index + 1}") for index in from_output]
        pairs = zip(rest.bottom[1:], rest.weights()[::-1], strict=True)
        feeds = [written.combination([(-a, states[0]), (b, inlet)], show) for a, b in pairs]
        sides = (
            show.latex(multiply(show.polynomial(part, z), signal))
            for part, signal in ((rest.bottom, states[0]), (rest.top, inlet))
        )
        output = show.latex(states[0])
        text = f"Call the output of the strictly proper part ${output}$, and cross-multiply."
        yield Step(text, (" = ".join(sides),))
        nested: Node = NOUGHT
        for feed in reversed(feeds):
            nested = multiply(raise_to(Name("z"), -1), add(feed, nested))
        text = (
            f"Divide by ${show.latex(z**rest.order)}$, solve for ${output}$, and nest the delays."
        )
        yield Step(text, (f"{output} = {show.latex(nested)}",))
        inner: list[Node] = [*states[1:], NOUGHT]
        lines = (
            f"z {show.latex(state)} = {show.latex(add(feed, after))}"
            for state, feed, after in zip(states, feeds, inner, strict=True)
        )
        yield Step("Take the output of each delay as a state, from the outside in.", tuple(lines))
