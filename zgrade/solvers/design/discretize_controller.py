"""A digital controller from an analog one, by the forward, backward or Tustin rule."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from zgrade.notation.build import add, divide, multiply, raise_to
from zgrade.notation.tree import Node, Product, Sum
from zgrade.notation.walk import names_in, substitute
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.limits import Unworkable, blaming
from zgrade.solvers.algebra.polynomials import Polynomial, degree, padded
from zgrade.solvers.algebra.precise import sign_of, value_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ONE, s, z
from zgrade.solvers.checks.numeric import POINTS, Probe, Texts
from zgrade.solvers.core.derivation import Derivation, Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.difference_equations.confirming import require_equation
from zgrade.solvers.difference_equations.equations import Recurrence
from zgrade.solvers.difference_equations.operators import (
    equation_results,
    named_recurrence,
    solving_steps,
)
from zgrade.solvers.restating.letters import with_spare_letters
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of
from zgrade.solvers.working.flaws import cancellation
from zgrade.solvers.working.pictures import ratio_map_steps
from zgrade.solvers.working.printing import Printer, chain

_MOST_ORDER = 8
_MOST_SYMBOLIC_ORDER = 4


@dataclass(frozen=True, slots=True)
class Rule:
    """s is replaced by (z - 1)/(T below(z))."""

    title: str
    below: sp.Expr
    latex: str

    def applied_to(self, function: sp.Expr, period: sp.Expr) -> TransferFunction:
        return ratio_of(function.xreplace({s: (z - 1) / (period * self.below)}), z)


_RULES = {
    "forward": Rule("the forward-difference rule", ONE, r"\frac{z - 1}{T}"),
    "backward": Rule("the backward-difference rule", z, r"\frac{z - 1}{T z}"),
    "tustin": Rule("Tustin's rule", (z + 1) / 2, r"\frac{2}{T} \, \frac{z - 1}{z + 1}"),
}


def derive(texts: Texts) -> Derivation:
    givens, rule = Givens(texts), _RULES[texts["rule"]]
    typed, analog, period = givens.tree("C", s), givens.ratio("C", s), givens.positive("T")
    show = givens.printer("C", "T")
    answers = Answers(show, (typed,), (period,))
    with blaming("C"):
        _check_size(analog)
        digital = rule.applied_to(analog.expression, period)
        recurrence = named_recurrence(digital, texts)
        termwise = _termwise(typed, rule, period, show)
        cleared = None if termwise else _cleared(analog, *_replacement(rule, period, show), show)
        steps = _substitution_steps(typed, termwise, rule, period, show)
        steps.append(_fraction_step(cleared, digital, show))
        steps += _equation_steps(digital, recurrence, show)
        steps += ratio_map_steps(digital, _remarks(analog, digital, texts["rule"]))
        key = termwise if termwise and digital.symbols else digital
        mistakes = _mistakes(analog, rule, period)
        results = {"D": answers.result(key, "transfer-function", "D", "D(z)", mistakes)}
        results |= equation_results(recurrence, answers, "{D}")
    question = (
        f"Approximate the analog controller $$C(s) = {show.latex(typed)}$$ by {rule.title}, with "
        f"the period ${chain('T', show.latex(period))}$. Find $D(z)$, and the difference equation "
        f"that gives the output ${recurrence.output.latex}[k]$ from the input "
        f"${recurrence.input.latex}[k]$."
    )
    shown = {"rule": rule.title}
    flaws = cancellation(typed, analog) * (termwise is None)
    flaws += ("a coefficient vanishes",) * any(c == 0 for c in digital.numerator[:-1])
    return Derivation(question, tuple(steps), results, shown=shown, flaws=flaws)


def _check_size(analog: TransferFunction) -> None:
    most, kind = (_MOST_SYMBOLIC_ORDER, " with symbols") if analog.symbols else (_MOST_ORDER, "")
    if max(analog.order, degree(analog.numerator)) > most:
        raise Unworkable(f"its order is past the limit of {most}{kind}")


def _termwise(typed: Node, rule: Rule, period: sp.Expr, show: Printer) -> Node | None:
    """Each action on its own, if the controller is typed as a sum or as a gain times one."""
    *gains, body = typed.factors if isinstance(typed, Product) else (typed,)
    if not isinstance(body, Sum) or any("s" in names_in(gain) for gain in gains):
        return None
    terms = (rule.applied_to(to_sympy(term), period) for term in body.terms)
    return multiply(*gains, add(*(_action(term, show) for term in terms)))


def _action(term: TransferFunction, show: Printer) -> Node:
    """A bare difference keeps its gain in front."""
    if term.factors or not term.numerator:
        return show.tree(term)
    gain = term.numerator[0]
    return show.term(gain, show.tree(term.scaled(1 / gain)))


def _replacement(rule: Rule, period: sp.Expr, show: Printer) -> tuple[Node, Node]:
    """The numerator and the denominator of what stands for s, with the period put in."""
    difference = show.tree(z - 1)
    if rule is _RULES["tustin"]:
        return show.term(tidy(2 / period), difference), show.tree(z + 1)
    return difference, show.term(period, show.tree(rule.below))


def _cleared(analog: TransferFunction, above: Node, below: Node, show: Printer) -> Node:
    """C(s) at s = above/below, with no fraction inside it."""
    order = max(analog.order, degree(analog.numerator))

    def written(coefficients: Polynomial) -> Node:
        terms = enumerate(padded(coefficients, order + 1))
        return add(
            *(show.term(c, raise_to(above, order - i), raise_to(below, i)) for i, c in terms)
        )

    return divide(written(analog.numerator), written(analog.denominator))


def _substitution_steps(
    typed: Node, termwise: Node | None, rule: Rule, period: sp.Expr, show: Printer
) -> list[Step]:
    replacement = divide(*_replacement(rule, period, show))
    title = rule.title[0].upper() + rule.title[1:]
    general = rule.latex if show.latex(period) != "T" else ""
    replacing = rf"s \to {chain(general, show.latex(replacement))}"
    put_in = show.latex(substitute(typed, {"s": replacement}))
    line = chain("D(z)", put_in, show.latex(termwise) if termwise else "")
    return [
        Step(f"{title} replaces $s$ by a function of $z$.", (replacing,)),
        Step("Put this into $C(s)$.", (line,)),
    ]


def _fraction_step(cleared: Node | None, digital: TransferFunction, show: Printer) -> Step:
    text = "Clear the inner fractions." if cleared else "Add the terms over a common denominator."
    line = chain("D(z)", show.latex(cleared) if cleared else "", show.latex(digital))
    return Step(text, (line,), reaches=("D",))


def _equation_steps(digital: TransferFunction, recurrence: Recurrence, show: Printer) -> list[Step]:
    label = rf"\frac{{{recurrence.output.capital}(z)}}{{{recurrence.input.capital}(z)}}"
    delayed = recurrence.ending_at(0)
    fraction = chain("D(z)", label, show.latex(show.backward(digital)))
    crossing = "Cross-multiply, and read each factor $z^{-i}$ as a delay of $i$ samples."
    return [
        Step("Multiply out, and write $D(z)$ in powers of $z^{-1}$.", (fraction,)),
        Step(crossing, (show.latex(delayed.tree(show)),)),
        *solving_steps(delayed, show),
    ]


def _remarks(analog: TransferFunction, digital: TransferFunction, rule: str) -> str:
    """A caption for the map of D(z), which says what the rule has done to the poles."""
    text = "The poles (crosses) and zeros of $D(z)$, with the unit circle."
    if digital.symbols:
        return text
    stable = all(sign_of(pole.value) < 0 or pole.value == 0 for pole in analog.poles)
    if stable and any(abs(value_of(pole.value)) > 1 + 1e-12 for pole in digital.poles):
        text += (
            " A stable pole of $C(s)$ has become **unstable**: this rule needs a shorter period."
        )
    if rule == "tustin" and analog.relative_degree < 0:
        text += " The unfiltered derivative has put a pole at $z = -1$, so the output rings."
    return text


def _mistakes(analog: TransferFunction, rule: Rule, period: sp.Expr) -> Iterator[Mistake]:
    function = analog.expression
    for name, other in _RULES.items():
        if other is not rule:
            feedback = f"This is what {other.title} gives, not the rule asked for."
            yield Mistake(f"{name}-rule", other.applied_to(function, period), feedback)
    yield Mistake(
        "period-ignored", rule.applied_to(function, ONE), "The sampling period is missing."
    )
    feedback = "The period is on the wrong side of the fraction: the difference is divided by T."
    yield Mistake("period-inverted", rule.applied_to(function, 1 / period), feedback)
    if rule is _RULES["tustin"]:
        feedback = "Tustin's rule has the factor 2/T; the 2 is missing."
        yield Mistake("missing-factor-2", rule.applied_to(function, 2 * period), feedback)


def confirm(texts: Texts, answers: Texts) -> None:
    """C(s) is evaluated where the rule's integrator, run on z^k, has the gain 1/s."""
    probe, points = Probe(), np.array(POINTS)
    newest = {"forward": 0.0, "backward": 1.0, "tustin": 0.5}[texts["rule"]]
    integrator = probe.number(texts["T"]) * (newest + (1 - newest) / points) / (1 - 1 / points)
    expected = probe.over(texts["C"], "s", 1 / integrator)
    probe.require("D(z)", answers["D"], "z", POINTS, expected)
    require_equation(answers, texts["output"], expected, probe)


_PLAIN = Solver(
    title="Discretizing a controller",
    givens=(
        Given("C", "the analog controller, a ratio or a sum of ratios in s", "2*(1 + 1/(0.5*s))"),
        Given("T", "the sampling period, a number or a symbol", "0.1"),
        Given("rule", "what replaces s", "backward", "tustin", tuple(_RULES)),
        Given("input", "the name of the controller's input", "r", "e"),
        Given("output", "the name of its output", "u", "m"),
    ),
    answers={
        "causal": "yes if the output needs no future input, otherwise no",
        "D": "the digital controller D(z)",
        "equation": "its difference equation, solved for the output at k",
    },
    derive=derive,
    confirm=confirm,
)
SOLVER = with_spare_letters(_PLAIN, "C", s, {"k": ("equation",)})
