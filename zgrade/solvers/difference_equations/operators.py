"""From a transfer function to its difference equation, with the working and the mistakes."""

import re
from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from zgrade.equivalence.key import Key
from zgrade.errors import InputError
from zgrade.notation.build import multiply
from zgrade.notation.tree import Equation, Sample
from zgrade.solvers.checks.numeric import Texts
from zgrade.solvers.core.derivation import Follow, Result, Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.difference_equations.equations import (
    FEEDBACK_SIGN,
    Recurrence,
    Side,
    index,
    recurrence_of,
)
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.printing import Printer

q = sp.Symbol("q")

_SHIFT = "Shift both sides by the same number of samples; the input's shift is off."
_SIGNAL = re.compile(r"[A-Za-z]\d?")


def in_q(ratio: TransferFunction) -> TransferFunction:
    return replace(ratio, variable=q)


def named_recurrence(ratio: TransferFunction, texts: Texts) -> Recurrence:
    """In forward shifts, between the signals that the givens `input` and `output` name."""
    taken = {"k", "n", *(symbol.name for symbol in ratio.symbols)}
    for role in ("input", "output"):
        name = texts[role]
        if not _SIGNAL.fullmatch(name) or name in taken:
            raise InputError(
                f"{role}: it must be a letter that has no other use here, not {name!r}"
            )
        taken.add(name)
    return recurrence_of(ratio, texts["output"], texts["input"])


def operator_line(recurrence: Recurrence, show: Printer) -> str:
    """A(q) y[k] = B(q) r[k], for an equation with no negative shift."""
    left, right = (
        multiply(show.polynomial(side.polynomial(0), q), Sample(side.name, index(0)))
        for side in (recurrence.output, recurrence.input)
    )
    return show.latex(Equation(left, right))


def polynomial_results(recurrence: Recurrence, answers: Answers) -> dict[str, Result]:
    """A and B, for an equation with no negative shift whose newest output has the weight 1."""
    output, input = recurrence.output, recurrence.input
    negated = recurrence.with_feedback_negated().output
    early = input.shifted(recurrence.newest - max(input.weights, default=0) or 1)
    wrong = {"A": ("feedback-sign", negated, FEEDBACK_SIGN), "B": ("input-shift", early, _SHIFT)}
    results = {}
    for name, side in (("A", output), ("B", input)):
        mistake, other, feedback = wrong[name]
        right, mistaken = (answers.show.polynomial(each.polynomial(0), q) for each in (side, other))
        mistakes = [Mistake(mistake, mistaken, feedback)]
        results[name] = answers.result(right, "transfer-function", name, f"{name}(q)", mistakes)
    return results


def solving_steps(recurrence: Recurrence, show: Printer) -> list[Step]:
    """From the equation in any shifts to the newest output, at k, and whether that is causal."""
    output, input, count = recurrence.output.latex, recurrence.input.latex, recurrence.newest
    action = f"Replace $k$ by $k - {count}$, and solve" if count else "Solve"
    line = show.latex(recurrence.ending_at(0).solved(show))
    verdict = f"No future sample is needed for ${output}[k]$, so the equation is causal."
    if recurrence.lead:
        verdict = (
            f"The equation is **not causal**: ${output}[k]$ needs ${input}[k+{recurrence.lead}]$, "
            "which lies in the future, so it cannot be computed in real time."
        )
    return [
        Step(f"{action} for ${output}[k]$.", (line,), reaches=("equation",)),
        Step(verdict, reaches=("causal",), check=True),
    ]


def equation_results(recurrence: Recurrence, answers: Answers, source: str) -> dict[str, Result]:
    """`source` is the transfer function, written in terms of earlier answers."""
    show, output = answers.show, recurrence.output.name
    posed = {"H": source, "input": recurrence.input.name, "output": output}
    mistakes = (
        replace(mistake, value=mistake.value.ending_at(0).solved(show))
        for mistake in equation_mistakes(recurrence)
    )
    equation = replace(answers, given=(), names=answers.given + answers.names).result(
        recurrence.ending_at(0).solved(show),
        "difference-equation",
        output,
        "",
        mistakes,
        [Follow(solver="operator-to-equation", givens=posed, answer="equation")],
    )
    word = "no" if recurrence.lead else "yes"
    causal = Result(Key(word, "choice", choices=("yes", "no")), "", rf"\text{{{word}}}")
    return {"causal": causal, "equation": equation}


def equation_mistakes(right: Recurrence) -> Iterator[Mistake]:
    """Their values are Recurrences: those that a wrong link with the operator leads to."""
    output, input = right.output, right.input
    if not input.weights:
        return
    if len(output.weights) > 1:
        yield Mistake("feedback-sign", right.with_feedback_negated(), FEEDBACK_SIGN)
    feedback = "The terms in the input have the wrong sign."
    yield Mistake("input-sign", replace(right, input=input.scaled(-sp.S.One)), feedback)
    gap = right.newest - max(input.weights)
    yield Mistake("input-shift", replace(right, input=input.shifted(gap or -1)), _SHIFT)
    feedback = "The denominator acts on the output and the numerator on the input, not the reverse."
    swapped = Recurrence(Side(output.name, input.weights), Side(input.name, output.weights))
    if _unlike(output, input):
        yield Mistake("sides-swapped", swapped, feedback)
    mirrored = Recurrence(_mirrored(output), _mirrored(input))
    if len(output.weights) > 1 and _unlike(
        output, mirrored.output.shifted(right.newest + right.oldest)
    ):
        feedback = "The shifts are reversed: a positive power is an advance, not a delay."
        yield Mistake("shifts-reversed", mirrored, feedback)


def _mirrored(side: Side) -> Side:
    return Side(side.name, {-shift: weight for shift, weight in side.items()})


def _unlike(first: Side, second: Side) -> bool:
    """Whether they differ by more than a sign."""
    return first.weights not in (second.weights, second.scaled(-sp.S.One).weights)
