"""The poles that a design asks for, in each of the ways that a paper states them."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from zgrade.errors import InputError
from zgrade.solvers.algebra.limits import Impossible
from zgrade.solvers.algebra.polynomials import degree, product_of, scaled
from zgrade.solvers.algebra.precise import sign_of
from zgrade.solvers.algebra.roots import Root, all_values, gathered
from zgrade.solvers.algebra.symbols import ONE, ZERO, z
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.given_trees import Syntax
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.state_space import model
from zgrade.solvers.state_space.controlled_model import ControlledModel, worked
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.printer import Printer, chain, listed

_DAMPING = ("zeta", "wn", "T")
_POLES = given.poles(
    "the desired poles in z, or the word deadbeat; with zeta, those beyond that pair",
    "{0.5+0.5*j,0.5-0.5*j}",
    label="",
)


def _is_deadbeat(text: str) -> bool:
    return text.lower().replace("-", "").replace(" ", "") == "deadbeat"


class DesiredPoles(ControlledModel):
    """A solver that is told where the poles are to be."""

    A = model.system_matrix("[[0,1],[-0.16,-1]]")
    B = model.input_matrix("[[0],[1]]")
    C = model.output_matrix("[[1,0]]")
    poles_ = replace(
        given.optional(_POLES),
        syntax=Syntax(expect="set", respelled=lambda text: "{0}" if _is_deadbeat(text) else text),
    )
    P = given.alternative(given.polynomial("or the desired characteristic polynomial", "z^2-z+0.5"))
    zeta = given.alternative(
        given.number("or the damping ratio of a pair", "0.7", label=r"\zeta", least_sign=0)
    )
    wn = given.alternative(
        given.number(
            "with zeta: its natural frequency", "2", label=r"\omega_n", unit="rad/s", least_sign=1
        )
    )
    T = given.alternative(given.period("0.2", description="with zeta: the sampling period"))

    @property
    def count(self) -> int:
        """How many poles there are to place."""
        raise NotImplementedError

    @value
    def listed_poles(self) -> list[sp.Expr]:
        """Those that are given in z."""
        by_damping = self.has("zeta") or self.has("wn")
        if self.has("P") == (self.has("poles") or by_damping):
            raise InputError("poles: give either poles, or the polynomial P, or zeta, wn and T")
        if by_damping and (missing := [x for x in _DAMPING if not self.has(x)]):
            raise InputError(f"{missing[0]}: zeta, wn and T must be given together")
        pair = 2 if by_damping else 0
        values = all_values(self.poles_ or ())
        if _is_deadbeat(self.typed["poles"]):
            values = [ZERO] * (self.count - pair)
        found = degree(self.P) if self.P else len(values) + pair
        if found != self.count:
            raise InputError(
                f"{'P' if self.P else 'poles'}: this design places {self.count} "
                f"pole{'' if self.count == 1 else 's'}, not {found}; "
                "a repeated pole counts as often as it occurs"
            )
        return values

    @value
    def s_poles(self) -> list[sp.Expr]:
        zeta, wn = self.given("zeta"), self.given("wn")
        real = zeta.is_number and sign_of(zeta - 1) >= 0
        spread = wn * sp.sqrt(zeta**2 - 1 if real else 1 - zeta**2)
        if not real and (turn := spread * self.T).is_number and sign_of(turn - sp.pi) >= 0:
            raise InputError("T: it is so long that the pair lies past the Nyquist frequency")
        return [-zeta * wn + sign * spread * (1 if real else sp.I) for sign in (1, -1)]

    def _mapped(self, point: sp.Expr) -> sp.Expr:
        decay = (point * self.T).xreplace({sp.I: ZERO})
        turn = sp.expand(point * self.T).coeff(sp.I)
        return self.number(sp.exp(decay) * (sp.cos(turn) + sp.I * sp.sin(turn)))

    @answer("with zeta: the desired poles in z", r"\text{poles}", symbol="z")
    def poles(self) -> tuple[Root, ...] | None:
        others = self.listed_poles
        return gathered([*map(self._mapped, self.s_poles), *others]) if self.has("zeta") else None

    @value
    def targets(self) -> tuple[Root, ...]:
        """All of them; none if their polynomial is given."""
        return gathered(self.listed_poles) if self.poles is None else self.poles

    @answer("the desired characteristic polynomial", "P(z)", symbol="P")
    def desired(self) -> TransferFunction:
        factors = [root.factor for root in self.targets for _ in range(root.multiplicity)]
        found = scaled(self.P, 1 / self.P[0]) if self.P else product_of(factors)
        if any(c.has(sp.I) for c in found):
            raise Impossible("complex poles must come in conjugate pairs, since the gains are real")
        return self.polynomial(found)

    @value
    def wanted(self) -> tuple[sp.Expr, ...]:
        """The coefficients of that polynomial, made monic."""
        found = self.desired.numerator
        if self.desired.factors or degree(found) != self.count:
            raise Impossible("it is not a polynomial of the degree that the design needs")
        return scaled(found, 1 / found[0])

    @property
    def blamed(self) -> str:
        return next((x for x in ("poles", "P", "zeta") if self.has(x)), "A")

    def demand(self, show: Printer) -> str:
        """The end of a sentence such as `Find K so that the closed loop has`."""
        if self.P:
            return f"the characteristic polynomial ${show.latex(show.polynomial(self.P, z))}$"
        if not self.has("zeta"):
            deadbeat = all(pole == 0 for pole in self.listed_poles)
            poles = f"the poles ${show.latex(self.listed_poles)}$"
            return "all its poles at $z = 0$ (deadbeat)" if deadbeat else poles
        zeta, wn, period = (show.latex(self.given(x)) for x in _DAMPING)
        named = (chain(r"\zeta", zeta), chain(r"\omega_n", wn), chain("T", period))
        rest = f", and the rest at ${show.latex(self.listed_poles)}$" if self.listed_poles else ""
        return (
            f"the poles $z = e^{{sT}}$ of a pair with ${named[0]}$ and ${named[1]}$ rad/s, "
            f"where ${named[2]}$ s{rest}"
        )

    def desired_steps(self, show: Printer) -> Iterator[Step]:
        if self.poles is not None:
            pair = [self.number(x) for x in self.s_poles]
            lines = (
                worked(show, pair, "s", r"-\zeta \omega_n \pm \omega_n \sqrt{\zeta^{2} - 1}"),
                worked(show, [self._mapped(x) for x in self.s_poles], "z", "e^{s T}"),
            )
            text = "Find the pair in the $s$-plane, and map it to the $z$-plane."
            if self.listed_poles:
                text += f" The rest are given: ${listed(map(show.latex, self.listed_poles))}$."
            yield Step(text, lines, reaches=("poles",))
        factors = tuple(
            ((ONE, self.number(-x)), root.multiplicity)
            for root in self.targets
            for x in root.members
        )
        sides = [show.latex(show.product(factors, z))] if factors else []
        text = "Multiply out the desired characteristic polynomial."
        if self.P or not any(self.wanted[1:]):
            text = "The desired characteristic polynomial is:"
        yield Step(text, (worked(show, self.desired, "P(z)", *sides),), reaches=("desired",))

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        if answer == "desired" and not self.P:
            feedback = "A pole at p gives the factor z - p, not z + p."
            yield Mistake("pole-signs", self.polynomial(mirrored(self.wanted)), feedback)
        if answer == "poles":
            points = [*map(self.number, self.s_poles), *self.listed_poles]
            yield Mistake("s-plane", points, "These poles are in the s-plane; map them by exp(sT).")
        if answer == "poles" and self.s_poles[0].has(sp.I):
            zeta, wn = self.given("zeta"), self.given("wn")
            undamped = ((sign * sp.I - zeta) * wn for sign in (1, -1))
            feedback = "The angle of the pair comes from the damped frequency, not the natural one."
            yield Mistake("undamped", [*map(self._mapped, undamped), *self.listed_poles], feedback)


def mirrored(coefficients: tuple[sp.Expr, ...]) -> tuple[sp.Expr, ...]:
    """The polynomial whose roots have the opposite sign."""
    return tuple(c * (-1) ** i for i, c in enumerate(coefficients))
