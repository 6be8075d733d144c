"""The start of every stability test: a polynomial that is given, or that of a loop."""

from collections.abc import Iterator

import sympy as sp

from zgrade.solvers.algebra.limits import MOST_POLES, Impossible, Unworkable
from zgrade.solvers.algebra.polynomials import Polynomial, degree, scaled, value_at
from zgrade.solvers.algebra.precise import as_float, sign_of, value_of
from zgrade.solvers.algebra.symbols import ONE, z
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Method, Mistake, answer, value
from zgrade.solvers.stability.posed_loop import PosedLoop, in_decimals
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.decimals import equals
from zgrade.solvers.working.printer import Printer, listed

_ROUNDED = 10**12  # a larger denominator comes from rounded decimals, and is no exact value
_polynomial = TransferFunction.polynomial


class _PolynomialFirst(Method):
    P = given.optional(
        given.polynomial(
            "the characteristic polynomial or equation, in place of a loop",
            "z^3-1.1*z^2+0.01*z+0.4",
        )
    )


class Characteristic(PosedLoop, _PolynomialFirst):
    """A test goes on from `polynomial`."""

    @value
    def derived(self) -> TransferFunction | None:
        if self.in_place_of_loop("P") == "P":
            return None
        return _polynomial(tuple(map(in_decimals, self.closed_polynomial)))

    @answer(
        "for a loop, the monic numerator of 1 + L(z), with any cancelled pole that is not stable",
        "P(z)",
        kind="expression",
        symbol="P",
    )
    def characteristic(self) -> TransferFunction | None:
        return self.derived

    @value
    def polynomial(self) -> Polynomial:
        if self.characteristic and self.characteristic.factors:
            raise Impossible("it is not a polynomial")
        found = self.characteristic.numerator if self.characteristic else self.P or ()
        if degree(found) < 1:
            raise Impossible("the characteristic polynomial is a constant, with no roots to test")
        if degree(found) > MOST_POLES:
            raise Unworkable(f"the degree is {degree(found)}, and the limit is {MOST_POLES}")
        if any(c.has(sp.I) for c in found):
            raise Impossible("it must have real coefficients")
        if self.characteristic and any(c.is_Rational and c.q > _ROUNDED for c in found):
            found = tuple(as_float(value_of(c)) if c.is_number else c for c in found)
        return tuple(map(in_decimals, found))

    @property
    def is_numeric(self) -> bool:
        return all(c.is_number for c in self.polynomial)

    def system_in_words(self, show: Printer) -> str:
        if self.has("G"):
            return (
                f"{self.loop_in_words(show)} Its characteristic polynomial $P(z)$ is the numerator "
                "of $1 + L(z)$, with the leading coefficient 1."
            )
        typed = show.latex(_polynomial(self.P or ()))
        return f"A system has the characteristic polynomial $$P(z) = {typed}.$$"

    def explain(self, show: Printer) -> Iterator[Step]:
        yield from super().explain(show)
        if self.characteristic:
            text = "The characteristic equation is $1 + L(z) = 0$. Add the numerator of $L(z)$ to "
            text += "its denominator"
            text += "." if self.L.relative_degree else ", and divide by the leading coefficient."
            if self.lasting:
                text += " A pole that cancels is still a mode of the loop, so keep the factor "
                text += f"${show.latex(show.product(self.lasting, z))}$."
            line = f"P(z) {equals(self.characteristic, show)}"
            yield Step(text, (line,), reaches=("characteristic",))

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        if answer == "characteristic":
            feedback = "This is the denominator of L(z); the loop moves the poles."
            yield Mistake("open-loop", _polynomial(self.L.denominator), feedback)
            feedback = "The feedback is negative, so the equation is 1 + L(z) = 0."
            yield Mistake("positive-feedback", _polynomial((-self.L).characteristic), feedback)


class EndValues(Characteristic):
    """With the values at z = 1 and z = -1, from which Jury's conditions start."""

    @value
    def tested(self) -> Polynomial:
        """With a leading coefficient that is not a negative number."""
        lead = self.polynomial[0]
        return (
            scaled(self.polynomial, -ONE)
            if lead.is_number and sign_of(lead) < 0
            else self.polynomial
        )

    @answer("P(1), where the leading coefficient of P is made positive", "P(1)")
    def at_one(self) -> sp.Expr:
        return value_at(self.tested, ONE)

    @answer("P(-1), likewise", "P(-1)")
    def at_minus_one(self) -> sp.Expr:
        return value_at(self.tested, -ONE)

    def end_step(self, show: Printer) -> Step:
        text = "Evaluate $P(z)$ where the unit circle meets the real axis."
        if self.tested != self.polynomial:
            text = f"Multiply $P(z)$ by $-1$, to make its leading coefficient positive. {text}"
        ends = f"P(1) {equals(self.at_one, show)}", f"P(-1) {equals(self.at_minus_one, show)}"
        return Step(text, (listed(ends),), reaches=("at_one", "at_minus_one"))

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        if answer == "at_minus_one" and degree(self.tested) % 2:
            feedback = "This is (-1)^n P(-1); the value of P itself is asked for."
            yield Mistake("sign-included", -self.at_minus_one, feedback)
