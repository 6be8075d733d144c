"""The difference equation of a pulse-transfer operator."""

from collections.abc import Iterator
from dataclasses import replace

from zgrade.solvers.algebra.limits import Impossible, Unworkable
from zgrade.solvers.algebra.polynomials import Polynomial, product_of
from zgrade.solvers.checks.difference_equations import confirm_operator_to_equation
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.difference_equations.operators import WithEquation, WithPolynomials, in_q, q
from zgrade.solvers.difference_equations.recurrence import Recurrence
from zgrade.solvers.working.flaws import cancellation
from zgrade.solvers.working.pictures import series_steps
from zgrade.solvers.working.printer import Printer, chain


class OperatorToEquation(WithPolynomials, WithEquation):
    """Difference equation of a pulse-transfer operator."""

    last = ("causal", "equation")

    H = given.transfer_function(
        "a ratio of polynomials in q, q^-1 or z", "(q + 0.5)/(q^2 - 1.5*q + 0.7)"
    )
    input = given.word("the name of the input", "e", "r")
    output = given.word("the name of the output", "m", "y")
    confirm = staticmethod(confirm_operator_to_equation)

    def standard_form(self) -> Recurrence:
        if q in self.H.symbols:
            raise Unworkable("write it in q or in z, not in both")
        return self.between_signals(self.H.denominator, self.H.numerator)

    def sides(self) -> tuple[Polynomial, Polynomial]:
        """A student's A and B may be in powers of 1/q."""
        A, B = self.A.as_given, self.B.as_given
        if not A.numerator:
            raise Impossible("nothing acts on the output")
        above = product_of([B.numerator, A.denominator]) if B.numerator else ()
        return product_of([A.numerator, B.denominator]), above

    def shown(self, show: Printer) -> dict[str, str]:
        return {"H": replace(show, letters=(*show.letters, ("z", "q"))).latex(self.tree("H"))}

    def question(self, show: Printer) -> str:
        output, input = self.equation.output.latex, self.equation.input.latex
        return (
            f"A system with the input ${input}[k]$ and the output ${output}[k]$ has the "
            f"pulse-transfer operator $$H(q) = {self.shown(show)['H']},$$ where $q$ is the "
            "forward shift. Find its difference equation."
        )

    def explain(self, show: Printer) -> Iterator[Step]:
        forward = self.standard_form()
        output, input = forward.output.latex, forward.input.latex
        text = "Write the operator as a ratio of polynomials in $q$, with $A(q)$ monic."
        text += " A common factor cancels." if self.flaws() and self.H.numerator else ""
        forms = self.shown(show)["H"], show.latex(show.expanded(in_q(self.H)))
        yield Step(text, (chain("H(q)", *forms, r"\frac{B(q)}{A(q)}"),), reaches=("A", "B"))
        text = rf"Since ${output}[k] = H(q) \, {input}[k]$, let $A(q)$ act on both sides."
        yield Step(text, (self.operator_line(show),))
        text = rf"Each power of $q$ is an advance: $q^{{i}} \, {output}[k] = {output}[k+i]$."
        yield Step(text, (show.latex(forward.arranged(show)),))
        yield from self.solving_steps(forward.newest, show)
        text = "Run from rest with a unit impulse for its input, the equation gives this response."
        yield from series_steps(self.H, f"{output}[k]", text) if self.causal else ()

    def flaws(self) -> tuple[str, ...]:
        return cancellation(self.tree("H"), self.H)
