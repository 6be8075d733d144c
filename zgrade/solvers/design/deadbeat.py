"""The controller that ends the error at the samples in the least time."""

from collections.abc import Iterator

import sympy as sp

from zgrade.notation.build import multiply, raise_to
from zgrade.notation.tree import Node
from zgrade.solvers.algebra.factors import ORIGIN
from zgrade.solvers.algebra.limits import Impossible
from zgrade.solvers.algebra.polynomials import (
    Polynomial,
    degree,
    divided,
    product_of,
    value_at,
)
from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.algebra.scalars import sum_of_products, tidy
from zgrade.solvers.algebra.symbols import ONE, ZERO, z
from zgrade.solvers.checks.polynomial_design import confirm_deadbeat
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.design.coefficients import (
    INTEGRATOR,
    integrators_in,
    lasting_part,
    lowest_terms,
    short,
)
from zgrade.solvers.design.diophantine import Diophantine
from zgrade.solvers.design.model_matching import ModelMatching
from zgrade.solvers.design.plant_design import SYMBOLS_INSIDE, possible
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.decimals import equals
from zgrade.solvers.working.flaws import close_calls
from zgrade.solvers.working.pictures import series_steps
from zgrade.solvers.working.printer import Printer, listed

# The poles at 1 of each reference, and its name.
_INPUTS = {
    "step": (1, "a unit step"),
    "ramp": (2, "the ramp $r[k] = k T$"),
    "parabola": (3, "the parabola $r[k] = (k T)^{2}/2$"),
}
_SAMPLES = range(4)


class Deadbeat(ModelMatching):
    """Deadbeat control."""

    last = ()

    input_ = given.word("the reference", "step", "step", tuple(_INPUTS))
    kind = given.word(
        "ripple-free if the control signal must settle too",
        "ripple-free",
        "minimal",
        ("minimal", "ripple-free"),
    )
    confirm = staticmethod(confirm_deadbeat)

    @value
    def lag(self) -> int:
        """The samples by which H lags; at least one, or D would have no finite gain."""
        if value_at(self.B, ONE) == 0:
            raise Impossible("it has a zero at z = 1, so its output cannot follow the reference")
        return max(degree(self.A) - degree(self.B), 1)

    @value
    def zeros(self) -> Polynomial:
        """The factor of B that stays in H."""
        if self.kind == "minimal":
            return lasting_part(self.B)
        return self.B[: max(i for i, c in enumerate(self.B) if c != 0) + 1]

    @value
    def integrators(self) -> int:
        """The zeros at 1 of 1 - H."""
        own, needed = integrators_in(self.A), _INPUTS[self.input_][0]
        if self.kind == "ripple-free" and own < needed - 1:
            raise Impossible(
                f"to follow a {self.input_} with no ripple it needs {needed - 1} of its poles at "
                f"z = 1, but has {own}: the held input could not settle"
            )
        return max(own, needed)

    @value
    def unstable(self) -> Polynomial:
        """The monic factor of A that stays in 1 - H, apart from the integrators."""
        return divided(lasting_part(self.A), product_of([INTEGRATOR] * integrators_in(self.A)))[0]

    @value
    def balance(self) -> Diophantine:
        a = product_of([self.unstable, *[INTEGRATOR] * self.integrators])
        length = self.lag + degree(self.zeros) + degree(a) - 1
        return Diophantine(a, self.zeros, (ONE,) + (ZERO,) * length, "ef", backward=True)

    @answer("the closed loop H(z), a polynomial in 1/z", "H(z)")
    def H(self) -> TransferFunction:
        return lowest_terms(product_of([self.zeros, self.balance.solution()[1]]), self.balance.c)

    def closed_loop(self) -> TransferFunction:
        return self.H

    def kept_roots(self) -> tuple[tuple[Root, ...], tuple[Root, ...]]:
        """With symbols, H has them exactly."""
        return ((), ()) if self.has_symbols else super().kept_roots()

    @answer("the sample from which the error is zero", "N", symbol="N", unit="samples")
    def settling(self) -> int:
        if self.H.order > self.H.poles_at_origin:
            raise Impossible("this response never ends")
        return self.H.order

    def _r(self, i: int) -> sp.Expr:
        power = _INPUTS[self.input_][0] - 1
        return tidy((i * self.T) ** power / sp.factorial(power))

    @answer("the output y[#]", "y[#]", name="y#").numbered(lambda _: _SAMPLES[1:], _SAMPLES[1:])
    def y(self, i: int) -> sp.Expr:
        return _response(self.H, [self._r(m) for m in range(i + 1)])

    @answer("the control u[#]", "u[#]", name="u#").numbered(lambda _: _SAMPLES, _SAMPLES)
    def u(self, i: int) -> sp.Expr:
        errors = [self._r(m) - (self.y(m) if m else ZERO) for m in range(i + 1)]
        return _response(self.controller, errors)

    def question(self, show: Printer) -> str:
        ripple = ", with no ripple between the samples" if self.kind == "ripple-free" else ""
        return (
            f"{self.plant_phrase(show)} Find the controller $D(z)$ of a unity negative-feedback "
            f"loop that makes the sampled error zero in the fewest samples{ripple}, when the "
            f"reference is {_INPUTS[self.input_][1]}. It may cancel no pole or zero on or outside "
            f"the unit circle.{SYMBOLS_INSIDE if self.sampled.symbols else ''}"
        )

    def explain(self, show: Printer) -> Iterator[Step]:
        yield from self.plant_steps(show)
        yield from self._condition_steps(show)
        yield from self.balance.steps(show)
        line = f"H(z) {equals(show.backward(self.H), show)}"
        yield Step("This gives the closed loop.", (line,), reaches=("H",))
        text = (
            f"The error is $(1 - H) R$, a polynomial in $z^{{-1}}$ of degree {self.settling - 1}, "
            f"so it is zero from $k = {self.settling}$ on."
        )
        yield Step(text, (f"N = {self.settling}",), reaches=("settling",))
        yield from self.controller_steps(show)
        text = "Each term of $H(z)$ delays and scales the reference, which gives the output."
        line = listed(f"y[{i}] {equals(self.y(i), show)}" for i in _SAMPLES[1:])
        yield Step(text, (line,), reaches=tuple(f"y{i}" for i in _SAMPLES[1:]))
        errors = (short((tidy(self._r(i) - (self.y(i) if i else ZERO)),))[0] for i in _SAMPLES)
        lines = (
            listed(f"e[{i}] {equals(e, show)}" for i, e in enumerate(errors)),
            listed(f"u[{i}] {equals(self.u(i), show)}" for i in _SAMPLES),
        )
        text = "Run the controller from rest on the errors $e = r - y$."
        yield Step(text, lines, reaches=tuple(f"u{i}" for i in _SAMPLES))
        yield from self._picture_steps()

    def _condition_steps(self, show: Printer) -> Iterator[Step]:
        def backward(factor: Polynomial) -> Node:
            return show.polynomial(short(factor), z, -degree(factor))

        rest, free = self.balance.unknowns()
        text = "The closed loop is to be a polynomial in $z^{-1}$. For a causal controller it must "
        text += f"lag by {self.lag} sample{'s' if self.lag > 1 else ''}"
        text += ", as the plant does." if len(self.A) > len(self.B) else "."
        if degree(self.zeros) and self.kind == "ripple-free":
            text += " It keeps every zero of the plant, so that the control signal settles too."
        elif degree(self.zeros):
            text += " It keeps the plant's zeros on or outside the unit circle, since to cancel"
            text += " them would leave the control signal without a limit."
        whole = multiply(raise_to(show.tree(z), -self.lag), backward(self.zeros), free)
        yield Step(text, (f"H(z) = {show.latex(whole)}",))
        needed = _INPUTS[self.input_][0]
        factor = show.latex(raise_to(backward(INTEGRATOR), needed))
        text = f"The error to a {self.input_} ends only if $1 - H$ has the factor ${factor}$."
        if self.integrators > needed or degree(self.unstable):
            text += " It must also have every pole of the plant on or outside the unit circle, or"
            text += " the controller would cancel it."
        known = raise_to(backward(INTEGRATOR), self.integrators), backward(self.unstable)
        text += " The two forms add up to 1, which fixes their coefficients."
        yield Step(text, (f"1 - H(z) = {show.latex(multiply(*known, rest))}",))

    def _picture_steps(self) -> list[Step]:
        """The control signal for a step, which shows any ripple."""
        if self.input_ != "step":
            return []
        top = product_of([self.H.numerator, self.A, ORIGIN])
        control = lowest_terms(top, product_of([self.H.denominator, self.B, INTEGRATOR]))
        text = "The control signal settles too, so there is no ripple between the samples."
        if dict(control.factors).keys() - {ORIGIN, INTEGRATOR}:
            text = "The control signal goes on changing, so the output ripples between the samples."
        return series_steps(control, "u[k]", text)

    def flaws(self) -> Iterator[str]:
        yield from super().flaws()
        yield from () if self.sampled.symbols else close_calls(self.sampled.zeros)
        if self.settling < degree(self.balance.c):
            yield "a coefficient vanishes"

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        if answer not in ("H", "settling", "controller"):
            return
        said = "H must keep each zero of the plant that may not be cancelled."
        yield from possible("zero-cancelled", said, self.instead({"zeros": (ONE,)}), answer)
        said = "1 - H must have each pole of the plant that may not be cancelled."
        yield from possible("pole-cancelled", said, self.instead({"unstable": (ONE,)}), answer)
        said = "H must lag as much as the plant does, or the controller is not causal."
        yield from possible("delay-ignored", said, self.instead({"lag": 1}), answer)
        said = "1 - H needs more factors 1 - 1/z, for this reference and this plant."
        yield from possible("step-design", said, self.instead({"integrators": 1}), answer)


def _response(system: TransferFunction, inputs: list[sp.Expr]) -> sp.Expr:
    """From rest, at the last of these inputs."""
    if not system.is_causal:
        raise Impossible("it needs future inputs")
    pairs = zip(system.samples(len(inputs)), reversed(inputs), strict=True)
    return short((sum_of_products(pairs),))[0]
