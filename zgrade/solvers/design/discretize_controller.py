"""A digital controller from an analog one, by a rule that replaces s or by matching."""

from collections.abc import Iterator

import sympy as sp

from zgrade.notation.build import add, divide, multiply, raise_to
from zgrade.notation.tree import Node, Product, Sum
from zgrade.notation.walk import names_in, substitute
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.limits import Impossible, Unworkable, blaming
from zgrade.solvers.algebra.polynomials import Polynomial, degree, padded
from zgrade.solvers.algebra.precise import sign_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ONE, s, z
from zgrade.solvers.checks.discretize_controller import confirm_discretization
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.design.coefficients import in_decimals
from zgrade.solvers.design.matched import MATCHED, Matching
from zgrade.solvers.design.rules import RULES
from zgrade.solvers.difference_equations.operators import RATIO, Written
from zgrade.solvers.systems.stability import side_of
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.decimals import equals
from zgrade.solvers.working.flaws import cancellation
from zgrade.solvers.working.pictures import ratio_map_steps
from zgrade.solvers.working.printer import Printer, chain

_MOST_ORDER = 8
_MOST_SYMBOLIC_ORDER = 4


class DiscretizeController(Matching):
    """Discretizing a controller."""

    last = ("equation",)

    input = given.word("the name of the controller's input", "r", "e")
    output = given.word("the name of its output", "u", "m")
    prewarp = given.number(
        "the frequency at which Tustin's rule is to be exact",
        "5",
        "0",
        label=r"\omega_{0}",
        unit="rad/s",
        least_sign=0,
    )
    confirm = staticmethod(confirm_discretization)

    @property
    def order(self) -> int:
        return max(self.C.order, degree(self.C.numerator))

    @answer("with prewarping, the factor c of s = c (z - 1)/(z + 1)", "c", symbol="c")
    def scale(self) -> sp.Expr | None:
        if self.prewarp == 0:
            return None
        angle = tidy(self.prewarp * self.T / 2)
        with blaming("prewarp"):
            if self.rule != "tustin":
                raise Impossible("only Tustin's rule can be prewarped")
            if angle.is_number and sign_of(sp.pi / 2 - angle) <= 0:
                raise Impossible("it must lie below the Nyquist frequency, pi/T")
        return in_decimals((tidy(self.prewarp * sp.cos(angle) / sp.sin(angle)),))[0]

    @value
    def period(self) -> sp.Expr:
        """What the rule takes for T."""
        if self.scale == 0:
            raise Impossible("s cannot be replaced by zero")
        return self.T if self.scale is None else tidy(2 / self.scale)

    @value
    def termwise(self) -> Node | None:
        """Each action on its own, if the controller is typed as a sum or as a gain times one."""
        if self.rule in MATCHED or self.prewarp != 0:
            return None
        typed, rule = self.tree("C"), RULES[self.rule]
        *gains, body = typed.factors if isinstance(typed, Product) else (typed,)
        if not isinstance(body, Sum) or any("s" in names_in(gain) for gain in gains):
            return None
        terms = (rule.applied_to(to_sympy(term), self.T) for term in body.terms)
        return multiply(*gains, add(*(_action(term, self.printer) for term in terms)))

    @answer("the digital controller D(z)", "D(z)", kind=RATIO)
    def D(self) -> Written:
        most, kind = (
            (_MOST_SYMBOLIC_ORDER, " with symbols") if self.C.symbols else (_MOST_ORDER, "")
        )
        if self.order > most:
            raise Unworkable(f"its order is past the limit of {most}{kind}")
        if self.rule in MATCHED:
            return Written(self.matched, self.matched)
        digital = RULES[self.rule].applied_to(self.C.expression, self.period)
        return Written(digital, self.termwise if digital.symbols and self.termwise else digital)

    def sides(self) -> tuple[Polynomial, Polynomial]:
        return self.D.as_given.denominator, self.D.as_given.numerator

    def shown(self, show: Printer) -> dict[str, str]:
        if self.rule in MATCHED:
            return {"rule": "pole-zero matching", "convention": self.matching_convention()}
        if self.prewarp == 0:
            return {"rule": RULES[self.rule].title}
        frequency = chain(r"\omega_{0}", show.latex(self.prewarp))
        return {"rule": f"Tustin's rule, prewarped at ${frequency}$ rad/s"}

    def question(self, show: Printer) -> str:
        words = self.shown(show)
        convention = f"{words['convention']} " if "convention" in words else ""
        return (
            f"Approximate the analog controller $$C(s) = {show.latex(self.tree('C'))}$$ by "
            f"{words['rule']}, with the period ${chain('T', show.latex(self.T))}$. {convention}"
            "Find $D(z)$, and the difference equation that gives the output "
            f"${self.equation.output.latex}[k]$ from the input ${self.equation.input.latex}[k]$."
        )

    def explain(self, show: Printer) -> Iterator[Step]:
        digital, equation = self.D.as_given, self.equation
        is_matched = self.rule in MATCHED
        yield from self.matching_steps(show) if is_matched else self._substitution_steps(show)
        label = rf"\frac{{{equation.output.capital}(z)}}{{{equation.input.capital}(z)}}"
        line = chain("D(z)", label, show.latex(show.backward(digital)))
        yield Step("Multiply out, and write $D(z)$ in powers of $z^{-1}$.", (line,))
        text = "Cross-multiply, and read each factor $z^{-i}$ as a delay of $i$ samples."
        yield Step(text, (show.latex(equation.arranged(show)),))
        yield from self.solving_steps(0, show)
        yield from () if digital.symbols else ratio_map_steps(digital, self._caption())

    def _substitution_steps(self, show: Printer) -> Iterator[Step]:
        rule, termwise = RULES[self.rule], self.termwise
        above, below = show.tree(z - 1), show.term(self.T, show.tree(rule.below))
        if self.rule == "tustin":
            above, below = show.term(tidy(2 / self.period), above), show.tree(z + 1)
        general = "" if show.latex(self.T) == "T" else rule.latex
        text = f"{rule.title[0].upper()}{rule.title[1:]} replaces $s$ by a function of $z$."
        if self.prewarp != 0:
            general = r"c \, \frac{z - 1}{z + 1}"
            yield self._prewarp_step(show)
        yield Step(text, (rf"s \to {chain(general, show.latex(divide(above, below)))}",))
        put_in = show.latex(substitute(self.tree("C"), {"s": divide(above, below)}))
        line = chain("D(z)", put_in, show.latex(termwise) if termwise else "")
        yield Step("Put this into $C(s)$.", (line,))

        def cleared(coefficients: Polynomial) -> Node:
            n, terms = self.order, enumerate(padded(coefficients, self.order + 1))
            return add(
                *(show.term(c, raise_to(above, n - i), raise_to(below, i)) for i, c in terms)
            )

        text, working = "Add the terms over a common denominator.", ""
        if not termwise:
            text = "Clear the inner fractions."
            working = show.latex(divide(cleared(self.C.numerator), cleared(self.C.denominator)))
        yield Step(text, (chain("D(z)", working, show.latex(self.D.as_given)),), reaches=("D",))

    def _prewarp_step(self, show: Printer) -> Step:
        text = (
            r"On the unit circle $(z - 1)/(z + 1) = j \tan(\omega T/2)$. In place of $2/T$, take "
            r"the factor that makes this $j \omega_{0}$ at $\omega_{0}$."
        )
        frequency, angle = (show.latex(x) for x in (self.prewarp, tidy(self.prewarp * self.T / 2)))
        line = (
            r"c = \frac{\omega_{0}}{\tan\left(\omega_{0} T/2\right)} = "
            rf"\frac{{{frequency}}}{{\tan\left({angle}\right)}} {equals(self.scale, show)}"
        )
        return Step(text, (line,), reaches=("scale",))

    def _caption(self) -> str:
        """For the map of D(z). It says what the rule has done to the poles."""
        text = "The poles (crosses) and zeros of $D(z)$, with the unit circle."
        stable = all(side_of(pole, s) == -1 or pole.value == 0 for pole in self.C.poles)
        if stable and any(side_of(pole) == 1 for pole in self.D.as_given.poles):
            text += " A stable pole of $C(s)$ has become **unstable**:"
            text += " this rule needs a shorter period."
        if self.rule == "tustin" and not self.C.is_causal:
            text += " The unfiltered derivative has put a pole at $z = -1$, so the output rings."
        return text

    def in_question(self, answer: str) -> tuple[Node, ...]:
        return (self.tree("C"),) if answer == "D" else ()

    def flaws(self) -> Iterator[str]:
        yield from () if self.termwise else cancellation(self.tree("C"), self.C)
        if 0 in self.D.as_given.numerator[:-1]:
            yield "a coefficient vanishes"

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        if self.rule in MATCHED and answer in ("zeros", "poles", "gain", "D"):
            yield from self.matching_mistakes(answer)
            return
        if self.prewarp != 0 and answer in ("scale", "D"):
            yield from self._prewarp_mistakes(answer)
            return
        if answer != "D":
            yield from super().mistakes(answer)
            return
        rule, analog = RULES[self.rule], self.C.expression
        for name, other in RULES.items():
            if other is not rule:
                feedback = f"This is what {other.title} gives, not the rule asked for."
                yield Mistake(f"{name}-rule", other.applied_to(analog, self.T), feedback)
        feedback = "The sampling period is missing."
        yield Mistake("period-ignored", rule.applied_to(analog, ONE), feedback)
        said = "The period is on the wrong side of the fraction: the difference is divided by T."
        yield Mistake("period-inverted", rule.applied_to(analog, 1 / self.T), said)
        if self.rule == "tustin":
            feedback = "Tustin's rule has the factor 2/T; the 2 is missing."
            yield Mistake("missing-factor-2", rule.applied_to(analog, 2 * self.T), feedback)

    def _prewarp_mistakes(self, answer: str) -> Iterator[Mistake]:
        frequency = self.prewarp
        unhalved = frequency * sp.cos(frequency * self.T) / sp.sin(frequency * self.T)
        for name, scale, feedback in (
            ("not-prewarped", 2 / self.T, "This is Tustin's rule without prewarping."),
            ("angle-not-halved", unhalved, "The angle is half of the frequency times T."),
        ):
            if (scale := in_decimals((tidy(scale),))[0]) != 0:
                yield Mistake(name, getattr(self.instead({"scale": scale}), answer), feedback)


def _action(term: TransferFunction, show: Printer) -> Node:
    """A bare difference keeps its gain in front."""
    if term.factors or not term.numerator:
        return show.tree(term)
    gain = term.numerator[0]
    return show.term(gain, show.tree(term.scaled(1 / gain)))
