"""The pulse-transfer operator H(q) of a difference equation."""

from collections.abc import Iterator
from dataclasses import replace

from zgrade.notation.build import NOUGHT
from zgrade.notation.tree import Quotient
from zgrade.solvers.algebra.limits import Impossible, Unworkable
from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.checks.difference_equations import confirm_operator
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer
from zgrade.solvers.difference_equations.equation_given import EQUATION, read_equation
from zgrade.solvers.difference_equations.operators import (
    RATIO,
    WithPolynomials,
    Written,
    equation_mistakes,
    in_q,
    q,
)
from zgrade.solvers.difference_equations.recurrence import Recurrence
from zgrade.solvers.systems.transfer_function import ratio_of
from zgrade.solvers.working.fraction_steps import describe_roots, root_lines
from zgrade.solvers.working.mistakes import root_mistakes
from zgrade.solvers.working.pictures import ratio_map_steps
from zgrade.solvers.working.printer import Printer, chain


class PulseTransferOperator(WithPolynomials):
    """Pulse-transfer operator of a difference equation."""

    spare_letters = ""

    equation = given.custom(
        "linear, with an input and an output",
        "y(k) = 0.5*y(k-1) + r(k-1)",
        lambda source, self: read_equation(source.tree, self.output, True, self.printer),
        EQUATION,
    )
    output = given.word("the output signal, if it is not the first one", "y", "")
    confirm = staticmethod(confirm_operator)

    @property
    def texts(self) -> dict[str, str]:
        return super().texts | {"output": self.equation.output.name}

    def standard_form(self) -> Recurrence:
        typed = self.equation
        if not typed.input.weights:
            example = "y(k+1) = 0.5*y(k) + r(k)"
            raise Unworkable(f"it needs an input as well as an output, as in {example}")
        if typed.forcing != NOUGHT:
            raise Unworkable("every term must hold a sample of the input or of the output")
        if "q" in self.source("equation").names:
            raise Unworkable("q is the shift operator; give the coefficient another name")
        moved = typed.ending_at(typed.newest - min(typed.oldest, *typed.input.weights))
        scale = 1 / typed.output.weights[typed.newest]
        return Recurrence(moved.output.scaled(scale), moved.input.scaled(scale))

    @answer("the poles of H(q), if they can be found", r"\text{poles}")
    def poles(self) -> tuple[Root, ...] | None:
        ratio = self.H.as_given
        try:
            return ratio.poles
        except Unworkable:  # the operator stands even if its poles have no formula
            return None

    @answer("the pulse-transfer operator H(q)", "H(q)", kind=RATIO)
    def H(self) -> Written:
        if not self.A.as_given.numerator:
            raise Impossible("nothing acts on the output")
        ratio = ratio_of(self.B.as_given.expression / self.A.as_given.expression, z)
        return Written(ratio, self.printer.expanded(in_q(ratio)))

    def shown(self, show: Printer) -> dict[str, str]:
        return {"equation": show.latex(self.tree("equation"))}

    def question(self, show: Printer) -> str:
        output, input = self.equation.output.latex, self.equation.input.latex
        return (
            f"A system with the input ${input}[k]$ and the output ${output}[k]$ obeys "
            f"$${show.latex(self.tree('equation'))}.$$ Find its pulse-transfer operator $H(q)$, "
            "where $q$ is the forward shift."
        )

    def explain(self, show: Printer) -> Iterator[Step]:
        typed, standard, ratio = self.equation, self.standard_form(), self.H.as_given
        output, input = typed.output.latex, typed.input.latex
        text = "Put the output on the left and the input on the right."
        if move := standard.newest - typed.newest:
            text += f" Replace $k$ by $k {move:+}$, so that the oldest sample is that at $k$."
        if (leading := typed.output.weights[typed.newest]) != 1:
            text += f" Divide by ${show.latex(leading)}$."
        if (arranged := show.latex(standard.arranged(show))) != show.latex(self.tree("equation")):
            yield Step(text, (arranged,))
        text = (
            rf"Write each advance as a power of $q$: ${output}[k+i] = q^{{i}} \, {output}[k]$. "
            rf"This gives the form $A(q) \, {output}[k] = B(q) \, {input}[k]$."
        )
        yield Step(text, (self.operator_line(show),), reaches=("A", "B"))
        text = "The pulse-transfer operator is the ratio of the two polynomials."
        text += " A common factor cancels." if self.flaws() else ""
        text += " It is **not causal**: the output needs a future input." if typed.lead else ""
        whole = show.latex(Quotient(show.tree(self.B), show.tree(self.A)))
        line = chain("H(q)", r"\frac{B(q)}{A(q)}", whole, show.latex(self.H))
        yield Step(text, (line,), reaches=("H",))
        if (poles := self.poles) is not None:
            text = f"Factor the denominator. {describe_roots(poles, q, show)}"
            lines = chain("H(q)", show.latex(in_q(ratio))), *root_lines(in_q(ratio), poles, show)
            yield Step(text, lines, reaches=("poles",))
            yield from ratio_map_steps(
                ratio, "The poles (crosses) and zeros, with the unit circle."
            )

    def flaws(self) -> tuple[str, ...]:
        is_lower = self.H.as_given.order < self.standard_form().newest
        return ("a pole cancels against a zero",) if is_lower else ()

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        if answer == "poles":
            yield from root_mistakes(self.poles or (), q)
        for mistake in equation_mistakes(self.standard_form()) if answer == "H" else ():
            wrong = mistake.value.input.operator / mistake.value.output.operator
            yield replace(mistake, value=in_q(ratio_of(wrong, z)))
