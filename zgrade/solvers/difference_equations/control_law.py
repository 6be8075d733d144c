"""The difference equation of a controller with two inputs, R u = T r - S y."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from zgrade.notation.build import add, negate
from zgrade.notation.tree import Equation, Node
from zgrade.solvers.algebra.limits import Impossible
from zgrade.solvers.algebra.polynomials import Polynomial
from zgrade.solvers.algebra.symbols import ONE
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.difference_equations.recurrence import FEEDBACK_SIGN, Recurrence, Side
from zgrade.solvers.working.printer import Printer


@dataclass(frozen=True, slots=True)
class ControlLaw:
    """The terms in the control equal those in the reference and in the measurement."""

    control: Side
    reference: Side
    measurement: Side  # with the minus sign of the feedback

    @classmethod
    def of(cls, R: Polynomial, S: Polynomial, T: Polynomial, signals: str = "u r y") -> ControlLaw:
        """In forward shifts."""
        if not R:
            raise Impossible("nothing acts on the control signal")
        u, r, y = signals.split()
        return cls(Side.of(u, R), Side.of(r, T), Side.of(y, tuple(-c for c in S)))

    @property
    def newest(self) -> int:
        return max(self.control.weights)

    def arranged(self, show: Printer) -> Node:
        inputs = (*self.reference.terms(show), *self.measurement.terms(show))
        return Equation(add(*self.control.terms(show)), add(*inputs))

    def tree(self, show: Printer) -> Node:
        """Solved for the control at k."""
        lead = self.control.weights[self.newest]
        sides = (x.shifted(-self.newest) for x in (self.control, self.reference, self.measurement))
        control, *inputs = (side.scaled(1 / lead) for side in sides)
        now, *older = control.terms(show)
        driven = (term for side in inputs for term in side.terms(show))
        return Equation(now, add(*map(negate, older), *driven))

    def steps(self, show: Printer) -> Iterator[Step]:
        u, r, y = (side.latex for side in (self.control, self.reference, self.measurement))
        text = f"In $R(z) {u} = T(z) {r} - S(z) {y}$, each factor $z$ advances by one sample."
        if self.newest:
            yield Step(text, (show.latex(self.arranged(show)),))
            text = f"Replace $k$ by $k - {self.newest}$, and solve for ${u}[k]$."
        yield Step(text, (show.latex(self),), reaches=("equation",))

    def mistakes(self) -> Iterator[Mistake]:
        negated = Recurrence(self.control, self.reference).with_feedback_negated().output
        yield Mistake("feedback-sign", replace(self, control=negated), FEEDBACK_SIGN)
        positive = replace(self, measurement=self.measurement.scaled(-ONE))
        yield Mistake("positive-feedback", positive, "The terms in S are subtracted.")
        late = ControlLaw(self.control.shifted(1), self.reference, self.measurement)
        yield Mistake("input-shift", late, "Shift every signal by the same number of samples.")
