"""Pole placement with the controller R u = T r - S y."""

from collections.abc import Iterator

import sympy as sp

from zgrade.figures.blocks import rst_diagram
from zgrade.figures.shapes import Figure
from zgrade.notation.build import multiply, raise_to
from zgrade.solvers.algebra.limits import Impossible, blaming
from zgrade.solvers.algebra.polynomials import (
    Polynomial,
    degree,
    divided,
    padded,
    polynomial,
    product_of,
    scaled,
    series_quotient,
    sum_of,
    value_at,
)
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ONE, ZERO, z
from zgrade.solvers.checks.polynomial_design import confirm_rst
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.design.coefficients import (
    INTEGRATOR,
    coefficients_in,
    in_decimals,
    lasting_part,
    lasting_roots,
    lowest_terms,
    polynomial_answer,
    short,
    written,
)
from zgrade.solvers.design.diophantine import Diophantine
from zgrade.solvers.design.plant_design import SYMBOLS_INSIDE, PlantDesign, possible
from zgrade.solvers.difference_equations.control_law import ControlLaw
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.decimals import equals, quotient
from zgrade.solvers.working.pictures import series_steps
from zgrade.solvers.working.printer import Printer, chain, listed

_INTEGRATORS = {"no": 0, "yes": 1, "double": 2}
_ACTIONS = ("", " with integral action", " with two integrators")


class Rst(PlantDesign):
    """Polynomial (RST) pole placement."""

    direct = ("closed",)

    Ac = given.optional(
        given.polynomial("the wanted closed-loop polynomial", "(z-0.5)^2", label="A_{c}")
    )
    poles = given.optional(
        given.poles("or else its roots, in z", "0.5, 0.5", label=r"\text{poles}")
    )
    Ao = given.optional(
        given.polynomial("the observer polynomial, if not a power of z", "z-0.2", label="A_{o}")
    )
    integrator = given.word("whether R has the factor z - 1", "no", "no", tuple(_INTEGRATORS))
    cancel = given.word("whether R cancels the stable zeros", "no", "no", ("no", "yes"))
    confirm = staticmethod(confirm_rst)

    @value
    def fixed(self) -> Polynomial:
        """The integrators in R."""
        return product_of([INTEGRATOR] * _INTEGRATORS[self.integrator])

    @value
    def cancelled(self) -> Polynomial:
        """B+."""
        if len(self.B) == len(self.A):
            raise Impossible("it must be strictly proper, so that y[k] does not depend on u[k]")
        if value_at(self.B, ONE) == 0:
            raise Impossible("it has a zero at z = 1, so no controller gives a static gain of 1")
        stable = divided(self.B, lasting_part(self.B))[0] if self.cancel == "yes" else (ONE,)
        return scaled(stable, 1 / stable[0])

    @value
    def kept(self) -> Polynomial:
        """B-."""
        return divided(self.B, self.cancelled)[0]

    @answer("Ac multiplied out, if its poles are given", "A_{c}(z)", name="Ac")
    def from_poles(self) -> TransferFunction | None:
        product = product_of(
            root.factor for root in self.poles or () for _ in range(root.multiplicity)
        )
        if (self.Ac and _monic(self.Ac) == product) or self.one_of("Ac", "poles") == "Ac":
            return None
        return polynomial_answer(self._stable("poles", product))

    def _stable(self, name: str, coefficients: Polynomial) -> Polynomial:
        """The monic polynomial of this given."""
        monic = _monic(coefficients)
        with blaming(name):
            if any(c.has(sp.I) for c in monic):
                raise Impossible("complex poles must come in conjugate pairs")
            numeric = all(c.is_number for c in monic)
            if value_at(monic, ONE) == 0 or (numeric and lasting_roots(in_decimals(monic))):
                raise Impossible("every pole must lie inside the unit circle, for a stable loop")
        return monic if self.has_symbols else in_decimals(monic)

    @value
    def wanted(self) -> Polynomial:
        if self.from_poles:
            return _monic(coefficients_in(self.from_poles))
        return self._stable("Ac", self.Ac or ())

    @value
    def surplus(self) -> int:
        """How many poles are asked for beyond those of the least controller."""
        least, known = degree(self.A) - degree(self.cancelled), degree(self.wanted)
        if known < least:
            with blaming("Ac" if self.Ac else "poles"):
                raise Impossible(
                    f"{least} closed-loop poles are needed, not {known}, or T/R is not causal; "
                    "further poles may be put at z = 0"
                )
        lacking = least + degree(self.A) + degree(self.fixed) - 1 - known
        if self.Ao and degree(self.Ao) < lacking:
            with blaming("Ao"):
                raise Impossible(f"its degree must be at least {lacking}, or S/R is not causal")
        return degree(self.Ao or (ONE,)) - lacking if self.Ao or lacking < 0 else 0

    @answer("the degree of R", r"\deg R", symbol="deg R")
    def degR(self) -> int:
        return degree(self.A) + degree(self.fixed) - 1 + self.surplus

    @answer("the degree of S", r"\deg S", symbol="deg S")
    def degS(self) -> int:
        return self.degR - self.surplus

    @answer("the degree of Ao", r"\deg A_{o}", symbol="deg Ao")
    def degAo(self) -> int:
        return degree(self.A) + self.degR - degree(self.cancelled) - degree(self.wanted)

    @value
    def observer(self) -> Polynomial:
        return self._stable("Ao", self.Ao) if self.Ao else (ONE,) + (ZERO,) * min(self.degAo, 99)

    @answer("Ac Ao multiplied out", r"A_{c}(z) \, A_{o}(z)", symbol="Ac Ao")
    def characteristic(self) -> TransferFunction:
        return polynomial_answer(product_of([self.wanted, self.observer]))

    @value
    def balance(self) -> Diophantine:
        a, c = product_of([self.A, self.fixed]), _monic(coefficients_in(self.characteristic))
        if degree(c) < degree(a) + degree(self.kept) or min(self.degS, self.degAo) < 0:
            raise Impossible("there are more equations than unknowns")
        return Diophantine(a, self.kept, c, "rs")

    @answer("the monic polynomial R", "R(z)")
    def R(self) -> TransferFunction:
        free = self.balance.solution()[0]
        return polynomial_answer(product_of([self.fixed, self.cancelled, free]))

    @answer("the polynomial S", "S(z)")
    def S(self) -> TransferFunction:
        """From R, by the equations of the highest and lowest powers, which are the shortest."""
        own = divided(coefficients_in(self.R), self.cancelled)[0]
        rest = sum_of([self.balance.c, scaled(product_of([self.A, own]), -ONE)])
        count = degree(self.balance.a)
        rest = padded(rest, count + degree(self.kept))[-count - degree(self.kept) :]
        low = count // 2 if self.kept[-1] != 0 else 0
        rising = series_quotient(rest[::-1], self.kept[::-1], low)
        found = series_quotient(rest, self.kept, count - low) + rising[::-1]
        return polynomial_answer(polynomial(found))

    @answer("the gain t0 that makes the static gain 1", "t_{0}")
    def t0(self) -> sp.Expr:
        return short((tidy(value_at(self.wanted, ONE) / value_at(self.kept, ONE)),))[0]

    @value
    def advance(self) -> int:
        """Zeros at the origin replace the cancelled ones, as far as T/R stays causal."""
        spare = degree(self.wanted) + degree(self.cancelled) - degree(self.A)
        return min(degree(self.cancelled), spare)

    @answer("the polynomial T", "T(z)", name="T")
    def forward(self) -> TransferFunction:
        return polynomial_answer(scaled(self.observer + (ZERO,) * self.advance, self.t0))

    @value
    def closed(self) -> Polynomial:
        """A R + B S."""
        pairs = (self.A, coefficients_in(self.R)), (self.B, self.S.numerator or (ZERO,))
        return sum_of([product_of(pair) for pair in pairs])

    @answer("the closed loop from r to y", "H(z)")
    def H(self) -> TransferFunction:
        return lowest_terms(product_of([self.B, coefficients_in(self.forward)]), self.closed)

    @answer("the control law, solved for u[k]", kind="difference-equation", symbol="u")
    def equation(self) -> ControlLaw:
        return ControlLaw.of(self.R.numerator, self.S.numerator, self.forward.numerator)

    @property
    def _form_of_T(self) -> str:
        power = self.printer.latex(z**self.advance) + r" \, " if self.advance else ""
        return rf"t_{{0}} \, {power}A_{{o}}(z)"

    def shown(self, show: Printer) -> dict[str, str]:
        zeros = (
            " and cancels the plant's zeros inside the unit circle" if self.cancel == "yes" else ""
        )
        factor = "B^{+} " if degree(self.cancelled) else ""
        return {
            "convention": (
                f"The control law is $R(z) u = T(z) r - S(z) y$, where $R$ is monic{zeros}. "
                f"For the plant $B/A$, the closed loop has $A R + B S = {factor}A_{{c}} A_{{o}}$"
                + (", where $B^{+}$ is the monic factor that is cancelled" if factor else "")
                + f", and $T(z) = {self._form_of_T}$ gives it a static gain of 1."
            )
        }

    def question(self, show: Printer) -> str:
        wanted = f"the roots of $A_{{c}}(z)$ at ${show.latex(self.poles or ())}$"
        if self.Ac:
            wanted = f"$A_{{c}}(z) = {show.latex(self.tree('Ac'))}$"
        observer = "every root of $A_{o}(z)$ at the origin"
        if self.Ao:
            observer = f"$A_{{o}}(z) = {show.latex(self.tree('Ao'))}$"
        assumed = SYMBOLS_INSIDE if self.cancel == "yes" and self.sampled.symbols else ""
        return (
            f"{self.plant_phrase(show)} Design a controller{_ACTIONS[degree(self.fixed)]}, with "
            f"{wanted} and {observer}. {self.shown(show)['convention']}{assumed} "
            "Find $R(z)$, $T(z)$, and the $S(z)$ of least degree."
        )

    def figure(self, show: Printer) -> Figure:
        return rst_diagram()

    def explain(self, show: Printer) -> Iterator[Step]:
        yield from self.plant_steps(show)
        yield from self._degree_steps(show)
        kept, wanted = "B^{-}" if degree(self.cancelled) else "B", short(self.wanted)
        factors = multiply(*(show.polynomial(short(x), z) for x in (wanted, self.observer)))
        line = chain(r"A_{c}(z) \, A_{o}(z)", show.latex(factors), show.latex(self.characteristic))
        yield Step("Multiply out the wanted polynomial.", (line,), reaches=("characteristic",))
        free, feedback = self.balance.unknowns()
        known = raise_to(show.tree(z - 1), degree(self.fixed))
        whole = show.latex(multiply(known, show.polynomial(short(self.cancelled), z), free))
        text = "Write $R$ and $S$ with unknown coefficients."
        text += " The factor $B^{+}$ divides out of the equation." if degree(self.cancelled) else ""
        yield Step(text, (listed([f"R(z) = {whole}", f"S(z) = {show.latex(feedback)}"]),))
        yield from self.balance.steps(show)
        lines = f"R(z) {equals(self.R, show)}", f"S(z) {equals(self.S, show)}"
        yield Step("This gives the feedback.", lines, reaches=("R", "S"))
        text = (
            f"With $T(z) = {self._form_of_T}$ the observer poles cancel from the response to $r$. "
            "Choose $t_{0}$ for a gain of 1 at $z = 1$."
        )
        above, below = (short((value_at(x, ONE),))[0] for x in (self.wanted, self.kept))
        ending = quotient(above, below, self.t0, show)
        gain = rf"t_{{0}} = \frac{{A_{{c}}(1)}}{{{kept}(1)}} {ending}"
        yield Step(text, (gain, f"T(z) {equals(self.forward, show)}"), reaches=("t0", "T"))
        line = rf"H(z) = \frac{{B(z) T(z)}}{{A(z) R(z) + B(z) S(z)}} {equals(self.H, show)}"
        yield Step("Close the loop.", (line,), reaches=("H",))
        step = TransferFunction(z, (*self.H.numerator, ZERO), (*self.H.factors, (INTEGRATOR, 1)))
        yield from series_steps(step, "y[k]", "The step response settles at 1.")
        yield from self.equation.steps(show)

    def _degree_steps(self, show: Printer) -> Iterator[Step]:
        n, count, gone = degree(self.A), degree(self.fixed), degree(self.cancelled)
        text = "The plant is $B/A$, and the poles of the loop are the roots of $A R + B S$."
        parts = [("A", self.A), ("B", self.B)]
        if gone:
            text += " Split $B = B^{+} B^{-}$, where $B^{+}$ has the zeros that $R$ cancels."
            parts += [("B^{+}", self.cancelled), ("B^{-}", self.kept)]
        elif self.cancel == "yes":
            text += " No zero lies inside the unit circle, so none may be cancelled."
        line = listed(f"{name}(z) = {written(x, show)}" for name, x in parts)
        yield Step(text, (line,), reaches=("fraction",))
        if self.from_poles:
            line = f"A_{{c}}(z) {equals(self.from_poles, show)}"
            yield Step("Each wanted pole $p$ gives a factor $z - p$.", (line,), reaches=("Ac",))
        own = ("", " and for the integrator", " and for each integrator")[count]
        text = f"To place every pole, $S$ needs a coefficient for each pole of the plant{own}. "
        text += (
            "The degree of $R$ is what $A R$ needs to match the wanted polynomial."
            if self.surplus
            else "The least causal controller has the same degree in $R$."
        )
        total = f"{n} + {count}" if count else f"{n}"
        line = listed([rf"\deg S = {total} - 1 = {self.degS}", rf"\deg R = {self.degR}"])
        yield Step(text, (line,), reaches=("degR", "degS"))
        less, figure = (r" - \deg B^{+}", f" - {gone}") if gone else ("", "")
        line = (
            rf"\deg A_{{o}} = \deg A + \deg R - \deg A_{{c}}{less} = "
            f"{n} + {self.degR} - {degree(self.wanted)}{figure} = {self.degAo}"
        )
        yield Step("The observer polynomial makes up the degree.", (line,), reaches=("degAo",))

    def flaws(self) -> Iterator[str]:
        yield from super().flaws()
        if len(self.S.numerator) <= self.degS:
            yield "a coefficient vanishes"
        if self.H.order < degree(self.wanted):
            yield "a pole cancels against a zero"

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        name = "forward" if answer == "T" else answer
        if answer in ("degR", "degS", "degAo", "R", "S") and degree(self.fixed):
            plain = self.instead({"fixed": (ONE,), "given Ao": None})
            yield from possible("no-integrator", "R must have the factor z - 1.", plain, name)
        if answer in ("R", "S"):
            turned = self.instead({"kept": scaled(self.kept, -ONE)})
            yield from possible("positive-feedback", "The loop has A R + B S.", turned, name)
        if answer in ("t0", "T", "H"):
            said = "The gain t0 is Ac(1)/B(1); this is its inverse."
            yield from possible("gain-inverted", said, self.instead({"t0": 1 / self.t0}), name)
            bare = self.instead({"t0": value_at(self.wanted, ONE)})
            yield from possible("plant-gain-ignored", "Divide Ac(1) by B(1).", bare, name)
        if answer == "T":
            said = "T has the factor Ao, which cancels the observer poles."
            yield Mistake("observer-ignored", polynomial_answer((self.t0,)), said)
        yield from self.equation.mistakes() if answer == "equation" else ()


def _monic(coefficients: Polynomial) -> Polynomial:
    return scaled(coefficients, 1 / coefficients[0])
