"""The pulse-transfer operator H(q) of a difference equation."""

from contextlib import suppress
from dataclasses import replace

from zgrade.notation.build import NOUGHT
from zgrade.notation.tree import Node, Quotient
from zgrade.notation.walk import names_in
from zgrade.solvers.algebra.limits import Unworkable, blaming
from zgrade.solvers.algebra.polynomials import as_expression
from zgrade.solvers.algebra.roots import all_values
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.checks.numeric import POINTS, Probe, Texts
from zgrade.solvers.checks.systems import polynomials, require_poles
from zgrade.solvers.core.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.difference_equations.confirming import gains, require_polynomials
from zgrade.solvers.difference_equations.equations import Recurrence
from zgrade.solvers.difference_equations.operators import (
    equation_mistakes,
    in_q,
    operator_line,
    polynomial_results,
    q,
)
from zgrade.solvers.difference_equations.reading import read_equation
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of
from zgrade.solvers.working.fraction_steps import describe_roots, root_lines
from zgrade.solvers.working.mistakes import root_mistakes
from zgrade.solvers.working.pictures import ratio_map_steps
from zgrade.solvers.working.printing import Printer, chain


def derive(texts: Texts) -> Derivation:
    show = Givens(texts).printer("equation")
    typed = read_equation(texts["equation"], texts["output"], True, show)
    answers = Answers(show, (), (typed.tree,))
    with blaming("equation"):
        recurrence = _standard(typed.recurrence, typed.tree)
        ratio = _operator(recurrence)
        steps = _steps(typed.tree, typed.recurrence, recurrence, ratio, show)
        mistakes = [
            replace(s, value=in_q(_operator(s.value))) for s in equation_mistakes(recurrence)
        ]
        results = polynomial_results(recurrence, answers)
        operator = answers.result(
            _fraction(ratio, show), "transfer-function", "H", "H(q)", mistakes, [Follow("{B}/{A}")]
        )
        with suppress(Unworkable):  # the operator stands even if its poles have no formula
            step, results["poles"] = _poles(ratio, answers)
            steps += [
                step,
                *ratio_map_steps(ratio, "The poles (crosses) and zeros, with the unit circle."),
            ]
    output, input = recurrence.output.latex, recurrence.input.latex
    question = (
        f"A system with the input ${input}[k]$ and the output ${output}[k]$ obeys "
        f"$${show.latex(typed.tree)}.$$ Find its pulse-transfer operator $H(q)$, where $q$ is the "
        "forward shift."
    )
    flaws = ("a pole cancels against a zero",) * (ratio.order < recurrence.newest)
    shown = {"equation": show.latex(typed.tree)}
    return Derivation(question, tuple(steps), results | {"H": operator}, shown=shown, flaws=flaws)


def _standard(recurrence: Recurrence, typed: Node) -> Recurrence:
    """With its oldest sample at k, and the weight 1 on its newest output."""
    if not recurrence.input.weights:
        raise Unworkable("it needs an input as well as an output, as in y(k+1) = 0.5*y(k) + r(k)")
    if recurrence.forcing != NOUGHT:
        raise Unworkable("every term must hold a sample of the input or of the output")
    if "q" in names_in(typed):
        raise Unworkable("q is the shift operator; give the coefficient another name")
    oldest = min(recurrence.oldest, *recurrence.input.weights)
    moved, scale = (
        recurrence.ending_at(recurrence.newest - oldest),
        1 / recurrence.output.items()[0][1],
    )
    return Recurrence(moved.output.scaled(scale), moved.input.scaled(scale))


def _operator(recurrence: Recurrence) -> TransferFunction:
    oldest = min(recurrence.oldest, *recurrence.input.weights)
    sides = (recurrence.input, recurrence.output)
    top, bottom = (as_expression(side.polynomial(oldest), z) for side in sides)
    return ratio_of(top / bottom, z)


def _fraction(ratio: TransferFunction, show: Printer) -> Node:
    return show.expanded(in_q(ratio))


def _steps(
    typed: Node, given: Recurrence, standard: Recurrence, ratio: TransferFunction, show: Printer
) -> list[Step]:
    output, input = standard.output.latex, standard.input.latex
    actions = ["Put the output on the left and the input on the right."]
    if move := standard.newest - given.newest:
        actions.append(f"Replace $k$ by $k {move:+}$, so that the oldest sample is that at $k$.")
    if (leading := given.output.weights[given.newest]) != 1:
        actions.append(f"Divide by ${show.latex(leading)}$.")
    arranged = show.latex(standard.tree(show))
    steps = [Step(" ".join(actions), (arranged,))] if arranged != show.latex(typed) else []
    text = (
        rf"Write each advance as a power of $q$: ${output}[k+i] = q^{{i}} \, {output}[k]$. This "
        rf"gives the form $A(q) \, {output}[k] = B(q) \, {input}[k]$."
    )
    steps.append(Step(text, (operator_line(standard, show),), reaches=("A", "B")))
    sides = (standard.input, standard.output)
    whole = Quotient(*(show.polynomial(side.polynomial(0), q) for side in sides))
    text = "The pulse-transfer operator is the ratio of the two polynomials."
    text += " A common factor cancels." * (ratio.order < standard.newest)
    text += " It is **not causal**: the output needs a future input." * bool(standard.lead)
    line = chain(
        "H(q)", r"\frac{B(q)}{A(q)}", show.latex(whole), show.latex(_fraction(ratio, show))
    )
    return [*steps, Step(text, (line,), reaches=("H",))]


def _poles(ratio: TransferFunction, answers: Answers) -> tuple[Step, Result]:
    poles, show = ratio.poles, answers.show
    text = f"Factor the denominator. {describe_roots(poles, q, show)}"
    lines = (chain("H(q)", show.latex(in_q(ratio))), *root_lines(in_q(ratio), poles, show))
    own = Follow(solver="inverse-z", givens={"X": "{H}"}, answer="poles")
    result = answers.result(
        all_values(poles), "set", "poles", r"\text{poles}", root_mistakes(poles, q), [own]
    )
    return Step(text, lines, reaches=("poles",)), result


def confirm(texts: Texts, answers: Texts) -> None:
    """An input z^k must come out of the equation as typed multiplied by H(z)."""
    probe, typed = Probe(), read_equation(texts["equation"], texts["output"], True, Printer())
    expected = gains(typed.tree, typed.recurrence.output.name, probe)
    probe.require("H(q)", answers["H"], "q", POINTS, expected, expected)
    require_polynomials(answers, expected, probe)
    if "poles" in answers:
        require_poles(probe.items(answers["poles"]), polynomials(answers["H"], "z", probe))


SOLVER = Solver(
    title="Pulse-transfer operator of a difference equation",
    givens=(
        Given("equation", "linear, with an input and an output", "y(k) = 0.5*y(k-1) + r(k-1)"),
        Given("output", "the output signal, if it is not the first one", "y", ""),
    ),
    answers={
        "A": "the monic polynomial A(q) that acts on the output",
        "B": "the polynomial B(q) that acts on the input",
        "poles": "the poles of H(q), if they can be found",
        "H": "the pulse-transfer operator H(q)",
    },
    derive=derive,
    confirm=confirm,
)
