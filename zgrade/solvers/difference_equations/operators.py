"""What the solvers share that go between a transfer function and its difference equation."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp

from zgrade.errors import InputError
from zgrade.notation.build import multiply
from zgrade.notation.tree import Equation, Name, Node, Sample
from zgrade.notation.walk import substitute
from zgrade.solvers.algebra.polynomials import Polynomial
from zgrade.solvers.algebra.symbols import ONE
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Method, Mistake, answer
from zgrade.solvers.core.own_values import like
from zgrade.solvers.difference_equations.recurrence import FEEDBACK_SIGN, Recurrence, Side, index
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.printer import Printer, Value

q = sp.Symbol("q")

RATIO = "transfer-function"
_SHIFT = "Shift both sides by the same number of samples; the input's shift is off."


@dataclass(frozen=True, slots=True)
class Written:
    """A function of z whose key has a form of its own, such as a sum of terms, or one in q."""

    as_given: TransferFunction
    form: Value

    def tree(self, show: Printer) -> Node:
        return show.tree(self.form)

    def like(self, tree: Node) -> "Written":
        shift = {} if q in self.as_given.symbols else {"q": Name("z")}
        return Written(like(self.as_given, substitute(tree, shift)), tree)


def in_q(ratio: TransferFunction) -> TransferFunction:
    return replace(ratio, variable=q)


class WithPolynomials(Method):
    """The answers A and B of A(q) y[k] = B(q) r[k]."""

    def standard_form(self) -> Recurrence:
        """From the givens: with no negative shift, and the weight 1 on its newest output."""
        raise NotImplementedError

    @answer("the monic polynomial A(q) that acts on the output", "A(q)", kind=RATIO)
    def A(self) -> Written:
        return _operator(self.standard_form().output)

    @answer("the polynomial B(q) that acts on the input", "B(q)", kind=RATIO)
    def B(self) -> Written:
        return _operator(self.standard_form().input)

    def operator_line(self, show: Printer) -> str:
        right = self.standard_form()
        sides = (self.A, right.output), (self.B, right.input)
        terms = (multiply(show.tree(x), Sample(side.name, index(0))) for x, side in sides)
        return show.latex(Equation(*terms))

    def in_question(self, answer: str) -> tuple[Value, ...]:
        return ()

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        right = self.standard_form()
        if answer == "A":
            negated = right.with_feedback_negated().output
            yield Mistake("feedback-sign", _operator(negated), FEEDBACK_SIGN)
        elif answer == "B":
            gap = right.newest - max(right.input.weights, default=0)
            yield Mistake("input-shift", _operator(right.input.shifted(gap or 1)), _SHIFT)
        else:
            yield from super().mistakes(answer)


class WithEquation(Method):
    """The answers `equation` and `causal`. The givens `input` and `output` name the signals."""

    spare_letters = "k"

    def sides(self) -> tuple[Polynomial, Polynomial]:
        """From the earlier answers: what acts on the output, and what on the input."""
        raise NotImplementedError

    def between_signals(self, below: Polynomial, above: Polynomial) -> Recurrence:
        """In forward shifts."""
        taken = {"k", "n", *(x.name for c in below + above for x in c.free_symbols)}
        for role in ("input", "output"):
            if not re.fullmatch(r"[A-Za-z]\d?", name := self.given(role)) or name in taken:
                need = "it must be a letter that has no other use here"
                raise InputError(f"{role}: {need}, not {name!r}")
            taken.add(name)
        return Recurrence(Side.of(self.given("output"), below), Side.of(self.given("input"), above))

    @answer("yes if the output needs no future input, otherwise no", subject="causal")
    def causal(self) -> bool:
        return not self.equation.lead

    @answer(
        "the difference equation, solved for the output at k",
        kind="difference-equation",
        symbol=lambda self: self.given("output"),
    )
    def equation(self) -> Recurrence:
        return self.between_signals(*self.sides()).ending_at(0)

    def solving_steps(self, shift: int, show: Printer) -> Iterator[Step]:
        """From the equation whose newest output is at k + shift."""
        right = self.equation
        output, input = f"${right.output.latex}[k]$", f"${right.input.latex}[k+{right.lead}]$"
        action = f"Replace $k$ by $k - {shift}$, and solve" if shift else "Solve"
        yield Step(f"{action} for {output}.", (show.latex(right),), reaches=("equation",))
        verdict = f"No future sample is needed for {output}, so the equation is causal."
        if right.lead:
            verdict = (
                f"The equation is **not causal**: {output} needs {input}, "
                "which lies in the future, so it cannot be computed in real time."
            )
        yield Step(verdict, reaches=("causal",), check=True)

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        for mistake in equation_mistakes(self.equation) if answer == "equation" else ():
            yield replace(mistake, value=mistake.value.ending_at(0))


def equation_mistakes(right: Recurrence) -> Iterator[Mistake]:
    """Their values are Recurrences: those that a wrong link with the operator leads to."""
    output, input = right.output, right.input
    if not input.weights:
        return
    if len(output.weights) > 1:
        yield Mistake("feedback-sign", right.with_feedback_negated(), FEEDBACK_SIGN)
    feedback = "The terms in the input have the wrong sign."
    yield Mistake("input-sign", replace(right, input=input.scaled(-ONE)), feedback)
    gap = right.newest - max(input.weights)
    yield Mistake("input-shift", replace(right, input=input.shifted(gap or -1)), _SHIFT)
    if _unlike(output, input):
        swapped = Recurrence(Side(output.name, input.weights), Side(input.name, output.weights))
        feedback = "The denominator acts on the output and the numerator on the input"
        yield Mistake("sides-swapped", swapped, f"{feedback}, not the reverse.")
    mirrored = [Side(side.name, {-n: c for n, c in side.items()}) for side in (output, input)]
    if _unlike(output, mirrored[0].shifted(right.newest + right.oldest)):
        feedback = "The shifts are reversed: a positive power is an advance, not a delay."
        yield Mistake("shifts-reversed", Recurrence(mirrored[0], mirrored[1]), feedback)


def _operator(side: Side) -> Written:
    polynomial = TransferFunction.polynomial(side.polynomial)
    return Written(polynomial, in_q(polynomial))


def _unlike(first: Side, second: Side) -> bool:
    """Whether they differ by more than a sign."""
    return first.weights not in (second.weights, second.scaled(-ONE).weights)
