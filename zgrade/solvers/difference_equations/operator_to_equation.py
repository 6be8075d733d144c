"""The difference equation of a pulse-transfer operator."""

from zgrade.notation.tree import Name
from zgrade.notation.walk import substitute
from zgrade.solvers.algebra.limits import Unworkable, blaming
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.checks.numeric import POINTS, Probe, Texts
from zgrade.solvers.core.derivation import Derivation, Step
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.difference_equations.confirming import require_equation, require_polynomials
from zgrade.solvers.difference_equations.equations import Recurrence
from zgrade.solvers.difference_equations.operators import (
    equation_results,
    in_q,
    named_recurrence,
    operator_line,
    polynomial_results,
    q,
    solving_steps,
)
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.flaws import cancellation
from zgrade.solvers.working.pictures import series_steps
from zgrade.solvers.working.printing import Printer, chain


def derive(texts: Texts) -> Derivation:
    givens = Givens(texts)
    typed, ratio, show = givens.tree("H", z), givens.ratio("H", z), givens.printer("H")
    shown, answers = show.latex(substitute(typed, {"z": Name("q")})), Answers(show, (), (typed,))
    with blaming("H"):
        if q in ratio.symbols:
            raise Unworkable("write it in q or in z, not in both")
        recurrence, flaws = named_recurrence(ratio, texts), cancellation(typed, ratio)
        steps = _steps(ratio, shown, recurrence, bool(flaws and ratio.numerator), show)
        results = polynomial_results(recurrence, answers)
        results |= equation_results(recurrence, answers, "{B}/{A}")
    output, input = recurrence.output.latex, recurrence.input.latex
    question = (
        f"A system with the input ${input}[k]$ and the output ${output}[k]$ has the pulse-transfer "
        f"operator $$H(q) = {shown},$$ where $q$ is the forward shift. "
        "Find its difference equation."
    )
    return Derivation(question, tuple(steps), results, shown={"H": shown}, flaws=flaws)


def _steps(
    ratio: TransferFunction, shown: str, recurrence: Recurrence, cancelled: bool, show: Printer
) -> list[Step]:
    output, input = recurrence.output.latex, recurrence.input.latex
    text = "Write the operator as a ratio of polynomials in $q$, with $A(q)$ monic."
    text += " A common factor cancels." * cancelled
    fraction = chain("H(q)", shown, show.latex(show.expanded(in_q(ratio))), r"\frac{B(q)}{A(q)}")
    crossing = rf"Since ${output}[k] = H(q) \, {input}[k]$, let $A(q)$ act on both sides."
    shifting = rf"Each power of $q$ is an advance: $q^{{i}} \, {output}[k] = {output}[k+i]$."
    steps = [
        Step(text, (fraction,), reaches=("A", "B")),
        Step(crossing, (operator_line(recurrence, show),)),
        Step(shifting, (show.latex(recurrence.tree(show)),)),
        *solving_steps(recurrence, show),
    ]
    text = "Run from rest with a unit impulse for its input, the equation gives this response."
    return steps + ([] if recurrence.lead else series_steps(ratio, f"{output}[k]", text))


def confirm(texts: Texts, answers: Texts) -> None:
    """An input z^k must come out of the equation multiplied by H(z)."""
    probe = Probe()
    expected = probe.over(texts["H"], "z", POINTS)
    require_equation(answers, texts["output"], expected, probe)
    require_polynomials(answers, expected, probe)


SOLVER = Solver(
    title="Difference equation of a pulse-transfer operator",
    givens=(
        Given("H", "a ratio of polynomials in q, q^-1 or z", "(q + 0.5)/(q^2 - 1.5*q + 0.7)"),
        Given("input", "the name of the input", "e", "r"),
        Given("output", "the name of the output", "m", "y"),
    ),
    answers={
        "A": "the monic denominator A(q)",
        "B": "the numerator B(q)",
        "causal": "yes if the output needs no future input, otherwise no",
        "equation": "the difference equation, solved for the output at k",
    },
    derive=derive,
    confirm=confirm,
)
