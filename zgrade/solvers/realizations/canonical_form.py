"""What the controllable and observable forms share. Each rearranges the companion model."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from zgrade.notation.build import add, negate
from zgrade.notation.tree import Quotient, Sum
from zgrade.solvers.algebra.scalars import tidy_matrix
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.realizations.coefficients import Coefficients, loses_a_term, require_order
from zgrade.solvers.realizations.realization import FEEDTHROUGH, Form, Variation, signs_changed
from zgrade.solvers.systems.state_space import StateSpace
from zgrade.solvers.working.printer import Printer, chain

_FEEDBACK = {
    "coefficient-signs": "The coefficients of the denominator change sign when they go into A.",
    "coefficient-order": "The coefficients of the denominator are in the opposite order.",
    "numerator-order": "The coefficients of the numerator are in the opposite order.",
    "not-normalised": "Divide above and below by the leading coefficient of the denominator first.",
    "numerator-not-normalised": "The numerator too must be divided by the leading coefficient of "
    "the denominator.",
    "feedthrough-not-split": "Those are the coefficients of the whole numerator. Split off D "
    "first, and use the rest.",
    "feedthrough-added": "D times the denominator is subtracted from the numerator, not added to "
    "it.",
    "missing-feedthrough": "Numerator and denominator have the same degree, so D is not zero.",
}


class CanonicalForm(Form):
    """A form that holds the coefficients of G(z)."""

    dual: str  # the name of the transposed form

    def arranged(self, model: StateSpace) -> StateSpace:
        """This form of the companion model, or the companion model of this form."""
        raise NotImplementedError

    @value
    def monic(self) -> Coefficients:
        require_order(self.multiplied_out[0].order)
        return self.multiplied_out[0].monic()

    @FEEDTHROUGH
    def D(self) -> sp.Matrix:
        return sp.Matrix([self.monic.feedthrough])

    @answer(
        "the strictly proper part G(z) - D",
        r"G(z) - \mathbf{D}",
        kind="transfer-function",
        symbol="G",
    )
    def remainder(self) -> Coefficients:
        return self.monic.less(self.D[0])

    @value
    def model(self) -> StateSpace:
        rest = self.remainder
        return self.arranged(replace(rest.companion(), C=rest.weights(), D=self.D))

    def with_entries_of(self, a: sp.Matrix) -> StateSpace:
        """The numerator's coefficients are b - D a, with the denominator that stands in A."""
        right, own = self.arranged(self.model), self.arranged(replace(self.model, A=a)).A
        if own[:-1, :] != right.A[:-1, :]:
            return self.model
        weights = tidy_matrix(right.C + self.D * (own - right.A)[-1, :])
        return self.arranged(replace(right, C=weights))

    def opening_steps(self, show: Printer) -> Iterator[Step]:
        """From G(z) as typed to D and a strictly proper part."""
        (raw, text), monic, order = self.multiplied_out, self.monic, self.monic.order
        if raw.bottom[0] != 1:
            text += f" Divide above and below by ${show.latex(raw.bottom[0])}$, to make the"
            text += f" denominator monic. It has degree {order},"
        else:
            text += f" The denominator is monic and has degree {order},"
        text += " so there is one state." if order == 1 else f" so there are {order} states."
        if self.has_common_factor:
            text += (
                " Numerator and denominator have a common factor. It is not cancelled here,"
                " so the model keeps that mode and is not minimal."
            )
        yield Step(text.strip(), (chain("G(z)", *map(show.latex, (self.tree("G"), raw, monic))),))
        if monic.feedthrough == 0:
            text = "The numerator has the lower degree, so there is no feedthrough: "
            yield Step(rf"{text}$\mathbf{{D}} = 0$.", reaches=("D", "remainder"))
            return
        top, bottom = (show.polynomial(part, z) for part in (monic.top, monic.bottom))
        terms = top.terms if isinstance(top, Sum) else (top,)
        taken = Quotient(Sum((*terms, negate(show.term(monic.feedthrough, bottom)))), bottom)
        direct = show.tree(monic.feedthrough)
        sides = (show.latex(add(direct, rest)) for rest in (taken, show.tree(self.remainder)))
        text = (
            "The degrees are equal, so the input reaches the output directly. Split off "
            rf"$\mathbf{{D}} = {show.latex(direct)}$, which leaves a strictly proper part."
        )
        yield Step(text, (chain("G(z)", *sides),), reaches=("D", "remainder"))

    def variations(self) -> Iterator[Variation]:
        for name, wrong in self._miscopied():
            yield Variation(name, self.arranged(wrong), _FEEDBACK[name])
        if self.model.order > 1:
            said = "That belongs to the other convention, with the states numbered the other way."
            yield Variation("other-convention", self.model.renumbered(), said, equivalent=True)
            said = f"That belongs to the {self.dual} form, which is the transpose of this one."
            yield Variation(f"{self.dual}-form", self.model.dual(), said, equivalent=True)

    def _miscopied(self) -> Iterator[tuple[str, StateSpace]]:
        raw, monic, right = self.multiplied_out[0], self.monic, self.monic.companion()
        if recursive := any(monic.bottom[1:]):
            yield "coefficient-signs", signs_changed(right)
        if recursive and monic.order > 1:
            yield "coefficient-order", replace(right, A=right.A[:-1, :].col_join(right.A[-1, ::-1]))
        if monic.order > 1:
            yield "numerator-order", replace(right, C=right.C[:, ::-1])
        if raw.bottom[0] != 1:
            yield "not-normalised", raw.companion()
            yield "numerator-not-normalised", replace(monic, top=raw.top).companion()
        if monic.feedthrough != 0:
            yield from ((name, replace(right, C=weights)) for name, weights in self._badly_split())
            yield "missing-feedthrough", replace(right, D=sp.zeros(1))

    def _badly_split(self) -> Iterator[tuple[str, sp.Matrix]]:
        yield "feedthrough-not-split", self.monic.weights()
        yield "feedthrough-added", self.monic.less(-self.monic.feedthrough).weights()

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        for name, weights in self._badly_split() if answer == "remainder" else ():
            if weights != self.remainder.weights():
                yield Mistake(name, replace(self.monic, top=tuple(weights)[::-1]), _FEEDBACK[name])

    def flaws(self) -> Iterator[str]:
        yield from super().flaws()
        pairs = zip(self.monic.weights(), self.remainder.weights(), strict=True)
        if any(before != 0 and after == 0 for before, after in pairs):
            yield "a coefficient vanishes when D is split off"
        if loses_a_term(self.tree("G"), self.multiplied_out[0]):
            yield "a coefficient vanishes when the factors are multiplied out"
        harmless = (slip.name for slip in self.slips if slip.model == self.model)
        yield from (f"the slip {name!r} gives the right model" for name in harmless)
