"""The controllable canonical form of a transfer function."""

from collections.abc import Iterator

from zgrade.solvers.algebra.symbols import ONE, z
from zgrade.solvers.checks.realizations import confirm_controllable
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.realizations import state_equations as written
from zgrade.solvers.realizations.canonical_form import CanonicalForm
from zgrade.solvers.realizations.state_equations import combination, sample
from zgrade.solvers.systems.state_space import StateSpace
from zgrade.solvers.working.printer import Printer, chain, listed


class ControllableForm(CanonicalForm):
    """Controllable canonical form."""

    convention_ = given.word(
        "the row of A that holds the coefficients; MATLAB's tf2ss uses the first",
        "last-row",
        "last-row",
        ("last-row", "first-row"),
    )
    dual = "observable"
    confirm = staticmethod(confirm_controllable)

    def arranged(self, model: StateSpace) -> StateSpace:
        return model.renumbered() if self.convention_ == "first-row" else model

    def convention(self, show: Printer) -> str:
        end = self.convention_.removesuffix("-row")
        return (
            "Use the controllable canonical form that has the coefficients of the denominator in "
            rf"the {end} row of $\mathbf{{A}}$, and a 1 as the {end} entry of $\mathbf{{B}}$."
        )

    def explain(self, show: Printer) -> Iterator[Step]:
        model, first_row = self.model, self.convention_ == "first-row"
        yield from self.opening_steps(show)
        yield self._inner_signal(show)
        shifts = range(model.order)[:: -1 if first_row else 1]
        meanings = (f"x_{{{i}}}[k] = {show.latex(sample('w', n))}" for i, n in enumerate(shifts, 1))
        leading = "latest" if first_row else "earliest"
        text = f"Take successive samples of $w$ as the states, the {leading} first."
        text = text if model.order > 1 else "Take $w$ as the state."
        yield Step(text, (listed(meanings), *written.equations(model, show)))
        yield written.matrix_step(model, show, reaches="ABC")
        remark = "With every pole at the origin, nothing is fed back."
        if any(self.monic.bottom[1:]):
            remark = (
                "The denominator gives the gains that feed back, and the numerator those to the "
                "output."
            )
        yield written.diagram_step(written.model_figure(model, shifts[::-1], show), remark)

    def _inner_signal(self, show: Printer) -> Step:
        rest = self.remainder
        older = [(-c, sample("w", shift)) for shift, c in enumerate(rest.bottom[:0:-1])]
        weighted = [(c, sample("w", shift)) for shift, c in enumerate(rest.top[::-1])]
        update = combination([*older, (ONE, sample("r"))], show)
        output = combination([*weighted, (self.D[0], sample("r"))], show)
        text = (
            "Let the input pass through the denominator alone, giving a signal $w[k]$. The "
            "numerator of the strictly proper part then makes the output from it. A factor $z$ is "
            "an advance of one sample."
        )
        lines = (
            rf"W(z) = \frac{{R(z)}}{{{show.latex(show.polynomial(rest.bottom, z))}}}",
            chain(show.latex(sample("w", rest.order)), show.latex(update)),
            chain("y[k]", show.latex(output)),
        )
        return Step(text, lines)
