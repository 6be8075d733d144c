"""A controller with separate paths for the reference and the measurement."""

import re
from collections.abc import Iterator
from typing import Any

import sympy as sp

from zgrade.errors import InputError
from zgrade.notation.build import add, divide
from zgrade.notation.walk import substitute
from zgrade.solvers.algebra.limits import Impossible, blaming
from zgrade.solvers.algebra.polynomials import (
    Polynomial,
    common_divisor,
    degree,
    divided,
    product_of,
)
from zgrade.solvers.algebra.symbols import ONE, ZERO, s, z
from zgrade.solvers.checks.two_input_controller import confirm_two_inputs
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.given_trees import Source
from zgrade.solvers.core.method import Method, Mistake, answer, value
from zgrade.solvers.design.coefficients import coefficients_in, lowest_terms, polynomial_answer
from zgrade.solvers.design.rules import RULES
from zgrade.solvers.difference_equations.control_law import ControlLaw
from zgrade.solvers.difference_equations.equation_given import EQUATION
from zgrade.solvers.difference_equations.recurrence import FEEDBACK_SIGN, collected
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.decimals import equals
from zgrade.solvers.working.printer import Printer, Value, chain, listed

_PATHS = {"feedforward": "F_{r}", "feedback": "F_{y}"}


def _read_law(source: Source, method: Any) -> ControlLaw:
    """In forward shifts, with the weight 1 on the newest control."""
    given.require_index(source.tree)
    (sides, rest), names = collected(source.tree), method.names.split()
    if rest != 0 or sides.keys() != set(names):
        raise Impossible(
            f"its terms must be samples of {', '.join(names)}, and of all three; "
            "other letters can be named in signals"
        )
    oldest = min(min(side.weights) for side in sides.values())
    control, *inputs = (sides[name].shifted(-oldest) for name in names)
    lead = control.items()[0][1]
    return ControlLaw(control.scaled(1 / lead), *(side.scaled(-1 / lead) for side in inputs))


class TwoInputController(Method):
    """Controller with two inputs."""

    spare_letters = ""

    equation = given.optional(
        given.custom(
            "the control law, with a reference and a measurement",
            "u(k) = u(k-1) + 2*r(k) - 1.5*r(k-1) - 3*y(k) + 2.5*y(k-1)",
            _read_law,
            EQUATION,
        )
    )
    feedforward = given.optional(
        given.transfer_function(
            "or else the Fr of U = Fr R - Fy Y, in z (as T/R) or in s",
            "2*(0.5 + 1/(4*s))",
            "zs",
            label="F_{r}",
            gain=True,
        )
    )
    feedback = given.optional(
        given.transfer_function(
            "and its Fy (as S/R)", "2*(1 + 1/(4*s) + 0.5*s)", "zs", label="F_{y}", gain=True
        )
    )
    T = given.period("0.1", "T")
    rule = given.word("what replaces s", "tustin", "backward", tuple(RULES))
    integral = given.word("another rule for the term in 1/s", "forward", "", tuple(RULES))
    signals = given.word("the control, the reference and the measurement", "m w c", "u r y")
    confirm = staticmethod(confirm_two_inputs)

    @property
    def names(self) -> str:
        names = self.signals.replace(",", " ").split()
        taken = {
            "k",
            "n",
            *(x for path in _PATHS if self.has(path) for x in self.source(path).names),
        }
        if len(set(names) - taken) != 3 or not re.fullmatch(r"([A-Za-z]\d? ?){3}", " ".join(names)):
            raise InputError("signals: it must be three letters that have no other use here")
        return " ".join(names)

    @value
    def typed_law(self) -> ControlLaw | None:
        for path in _PATHS:
            self.one_of("equation", path)
        return self.equation

    def _is_analog(self, path: str) -> bool:
        return self.has(path) and self.given(path).variable == s

    def _parts(self, path: str) -> list[tuple[sp.Expr, str]]:
        """The terms of an analog path, each with its rule."""
        analog = self.given(path)
        if self.integral in (None, self.rule) or not analog.poles_at_origin:
            return [(analog.expression, self.rule)]
        if analog.poles_at_origin > 1:
            raise Impossible("a rule of its own for the integral needs a single pole at s = 0")
        integral = analog.shifted(1).at(ZERO) / s
        return [(integral, self.integral), (analog.expression - integral, self.rule)]

    def _found(self, path: str, top: str) -> TransferFunction | None:
        if self.typed_law:
            return lowest_terms(getattr(self, top).numerator, self.R.numerator)
        if not self._is_analog(path):
            return None
        with blaming(path):
            first, *rest = (RULES[x].applied_to(term, self.T) for term, x in self._parts(path))
            total = sum(rest, first)
            return lowest_terms(total.numerator, total.denominator)

    @answer("the path Fr(z) from the reference, unless it is given", "F_{r}(z)")
    def Fr(self) -> TransferFunction | None:
        return self._found("feedforward", "forward")

    @answer("the path Fy(z) from the measurement, unless it is given", "F_{y}(z)")
    def Fy(self) -> TransferFunction | None:
        return self._found("feedback", "S")

    def _times_R(self, path: TransferFunction | None) -> Polynomial:
        if not path or not path.numerator:
            raise Impossible("neither path may be zero")
        return divided(product_of([path.numerator, coefficients_in(self.R)]), path.denominator)[0]

    @answer("the monic polynomial R of R u = T r - S y", "R(z)")
    def R(self) -> TransferFunction:
        if self.typed_law:
            return polynomial_answer(self.typed_law.control.polynomial)
        paths = self.Fr or self.feedforward, self.Fy or self.feedback
        first, second = (path.denominator for path in paths if path)
        own = divided(second, common_divisor(first, second))[0]
        return polynomial_answer(product_of([first, own]))

    @answer("the polynomial S", "S(z)")
    def S(self) -> TransferFunction:
        if self.typed_law:
            return polynomial_answer(self.typed_law.measurement.scaled(-ONE).polynomial)
        return polynomial_answer(self._times_R(self.Fy or self.feedback))

    @answer("the polynomial T", "T(z)", name="T")
    def forward(self) -> TransferFunction:
        if self.typed_law:
            return polynomial_answer(self.typed_law.reference.polynomial)
        return polynomial_answer(self._times_R(self.Fr or self.feedforward))

    @answer(
        "the control law solved for u[k], unless it is given",
        name="equation",
        kind="difference-equation",
        symbol=lambda self: self.names.split()[0],
    )
    def law(self) -> ControlLaw | None:
        R, S, T = (x.numerator for x in (self.R, self.S, self.forward))
        if max(degree(S), degree(T)) > degree(R):
            raise Impossible("the controller is not causal: it would need a future sample")
        return None if self.typed_law else ControlLaw.of(R, S, T, self.names)

    def shown(self, show: Printer) -> dict[str, str]:
        rule = RULES[self.rule].title
        if self.integral not in (None, self.rule):
            rule = f"{RULES[self.integral].title} for the integral, and {rule} for the rest"
        return {"rule": rule}

    def question(self, show: Printer) -> str:
        u, r, y = self.names.split()
        paths, form = f"{u} = F_{{r}} {r} - F_{{y}} {y}", f"R(z) {u} = T(z) {r} - S(z) {y}"
        aim = f"Write it as ${form}$, with polynomials in $z$ of least degree and $R(z)$ monic"
        if self.typed_law:
            equation = show.latex(self.tree("equation"))
            return f"A controller obeys $${equation}.$$ {aim}, and as ${paths}$."
        lines = listed(
            f"{label}({self.given(path).variable}) = {show.latex(self.source(path).as_read)}"
            for path, label in _PATHS.items()
        )
        rule = (
            f" Use {self.shown(show)['rule']}, with the period ${chain('T', show.latex(self.T))}$."
        )
        return (
            f"A controller is ${paths}$, where $${lines}.$$"
            f"{rule if any(map(self._is_analog, _PATHS)) else ''} {aim}, "
            "and as a difference equation."
        )

    def explain(self, show: Printer) -> Iterator[Step]:
        polynomials = (("R", self.R), ("S", self.S), ("T", self.forward))
        lines = tuple(f"{name}(z) {equals(x, show)}" for name, x in polynomials)
        if self.typed_law:
            text = "Put the control on the left, and shift until the oldest sample is that at $k$."
            yield Step(text, (show.latex(self.typed_law.arranged(show)),))
            text = (
                "Each advance is a factor $z$. The minus sign of the feedback is not part of $S$."
            )
            yield Step(text, lines, reaches=("R", "S", "T"))
            lines = (
                rf"F_{{r}}(z) = \frac{{T(z)}}{{R(z)}} {equals(self.Fr, show)}",
                rf"F_{{y}}(z) = \frac{{S(z)}}{{R(z)}} {equals(self.Fy, show)}",
            )
            yield Step("Divide by $R$.", lines, reaches=("Fr", "Fy"))
            return
        if any(map(self._is_analog, _PATHS)):
            rules = dict.fromkeys(filter(None, (self.integral, self.rule)))
            text = f"Replace $s$ by {self.shown(show)['rule']}."
            line = listed(rf"s \to {RULES[x].latex}" for x in rules)
            yield Step(text, (line,), reaches=("typed_law",))
        for (path, label), name in zip(_PATHS.items(), ("Fr", "Fy"), strict=True):
            if self._is_analog(path):
                working, result = self._put_in(path, show), equals(getattr(self, name), show)
                line = f"{label}(z) = {working} {result}"
                text = f"Do so in ${label}(s)$, and bring the terms over a common denominator."
                yield Step(text, (line,), reaches=(name,))
        text = "$R(z)$ is the least common denominator of the paths. "
        text += "Then $S(z) = F_{y}(z) R(z)$ and $T(z) = F_{r}(z) R(z)$."
        yield Step(text, lines, reaches=("R", "S", "T"))
        yield from self.law.steps(show) if self.law else ()

    def _put_in(self, path: str, show: Printer) -> str:
        """The integral stands apart if it has a rule of its own."""
        parts = self._parts(path)
        if len(parts) > 1:
            return show.latex(add(*(show.tree(RULES[x].applied_to(f, self.T)) for f, x in parts)))
        below = show.term(self.T, show.tree(RULES[self.rule].below))
        return show.latex(substitute(self.tree(path), {"s": divide(show.tree(z - 1), below)}))

    def in_question(self, answer: str) -> Iterator[Value]:
        yield from (self.tree(path) for path in _PATHS if self._is_analog(path))

    def flaws(self) -> Iterator[str]:
        if self.forward == self.S:
            yield "both paths are the same"
        if any(
            x and x.order < degree(self.R.numerator) for x in (self.Fr, self.Fy) if self.equation
        ):
            yield "a pole cancels against a zero"

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        if answer in ("S", "Fy"):
            said = "The minus sign of the feedback stands outside it."
            yield Mistake("feedback-sign", -getattr(self, answer), said)
        if answer == "R" and self.typed_law:
            first, *older = self.R.numerator
            negated = polynomial_answer((first, *(-c for c in older)))
            yield Mistake("feedback-sign", negated, FEEDBACK_SIGN)
        if answer in ("S", "T"):
            said = "S acts on the measurement, and T on the reference."
            yield Mistake("paths-swapped", self.forward if answer == "S" else self.S, said)
        yield from self.law.mistakes() if answer == "equation" and self.law else ()
