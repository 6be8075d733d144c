"""A digital controller whose poles and zeros are the images exp(s T) of the analog ones."""

from collections.abc import Iterator

import sympy as sp

from zgrade.notation.build import divide, multiply, raise_to
from zgrade.notation.tree import Name, Node
from zgrade.solvers.algebra.factors import ORIGIN
from zgrade.solvers.algebra.limits import Impossible
from zgrade.solvers.algebra.polynomials import product_of, scaled
from zgrade.solvers.algebra.roots import Root, all_values, gathered, root_factors
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ONE, s, z
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.design.coefficients import in_decimals, short
from zgrade.solvers.design.rules import RULES
from zgrade.solvers.difference_equations.operators import WithEquation
from zgrade.solvers.sampling.planes import Pole, on_circle
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_over
from zgrade.solvers.working.decimals import equals, quotient
from zgrade.solvers.working.fraction_steps import describe_roots
from zgrade.solvers.working.printer import Printer, listed

# How many zeros each rule leaves at infinity.
MATCHED = {"matched": 1, "matched-all": 0}


class Matching(WithEquation):
    """The part of `discretize-controller` that matches poles and zeros."""

    C = given.transfer_function(
        "the analog controller, a ratio or a sum of ratios in s", "2*(1 + 1/(0.5*s))", "s"
    )
    T = given.period("0.1")
    rule = given.word(
        "what replaces s, or how poles and zeros are matched",
        "backward",
        "tustin",
        (*RULES, *MATCHED),
    )

    def images(self, roots: tuple[Root, ...], period: sp.Expr) -> tuple[Root, ...] | None:
        if self.rule not in MATCHED or not roots:
            return None
        if not self.C.is_real:
            raise Impossible("it must have real coefficients")
        points = []
        for pole in (Pole.of_s(point, period) for point in all_values(roots)):
            cosine, sine = on_circle(pole.angle)
            points.append(tidy(pole.radius * (cosine + sp.I * sine)))
        return gathered(map(_handy, points))

    @answer("for a matched rule, the images of the finite zeros", r"\text{zeros}")
    def zeros(self) -> tuple[Root, ...] | None:
        is_matched = self.rule in MATCHED and self.C.numerator
        return self.images(self.C.zeros, self.T) if is_matched else None

    @answer("for a matched rule, the images of the poles", r"\text{poles}")
    def poles(self) -> tuple[Root, ...] | None:
        return self.images(self.C.poles, self.T) if self.rule in MATCHED else None

    @value
    def at_nyquist(self) -> int:
        """The zeros that are put at z = -1."""
        return max(self.C.relative_degree - MATCHED[self.rule], 0)

    @value
    def asymptote(self) -> tuple[int, sp.Expr]:
        """The m and c of C(s) = c/s^m at low frequencies."""
        if not self.C.numerator:
            raise Impossible("it must not be zero")
        zeros = next(i for i, c in enumerate(reversed(self.C.numerator)) if c != 0)
        power = self.C.poles_at_origin - zeros
        return power, self.C.shifted(power).at(sp.S.Zero)

    @value
    def at_one(self) -> tuple[sp.Expr, sp.Expr]:
        """The monic numerator and denominator at z = 1, without their factors z - 1."""
        sides = [all_values(roots or ()) for roots in (self.zeros, self.poles)]
        if sides[1].count(ONE) - sides[0].count(ONE) != self.asymptote[0]:
            raise Impossible("a root away from s = 0 maps to z = 1; choose another period")
        top, bottom = (sp.Mul(*(1 - x for x in side if x != 1)) for side in sides)
        return tidy(2**self.at_nyquist * top), tidy(bottom)

    @answer("for a matched rule, the gain in front of the monic factors", "K_{d}", symbol="Kd")
    def gain(self) -> sp.Expr | None:
        if self.rule not in MATCHED:
            return None
        (power, analog), (top, bottom) = self.asymptote, self.at_one
        return short((_handy(tidy(analog * self.T**power * bottom / top)),))[0]

    @value
    def matched(self) -> TransferFunction:
        zeros = (f for f, power in root_factors(self.zeros or ()) for _ in range(power))
        top = scaled(product_of([*zeros, *[(ONE, ONE)] * self.at_nyquist]), self.gain)
        return ratio_over(short(top), root_factors(self.poles or ()), z).shifted(
            min(self.C.relative_degree, 0)
        )

    def matching_convention(self) -> str:
        power, lead = self.asymptote[0], self.C.relative_degree
        text = "Each pole and finite zero $p$ goes to $e^{p T}$"
        if lead > 0 and MATCHED[self.rule]:
            text += ", and all but one of the zeros at infinity go to $z = -1$"
        elif lead:
            text += (
                ", and each zero at infinity goes to $z = -1$"
                if lead > 0
                else ", and each pole at infinity goes to $z = 0$"
            )
        if not power:
            return f"{text}. The static gains are the same."
        analog, digital = self._limits()
        return f"{text}. The gains agree at low frequencies: ${digital} = {analog}$."

    def _limits(self) -> tuple[str, str]:
        if not (power := self.asymptote[0]):
            return "C(0)", "D(1)"
        index = "" if power == 1 else f"^{{{power}}}"
        return (
            rf"\lim_{{s \to 0}} s{index} \, C(s)",
            rf"\lim_{{z \to 1}} \left(\frac{{z - 1}}{{T}}\right){index} D(z)",
        )

    def matching_steps(self, show: Printer) -> Iterator[Step]:
        for noun, own, images in (
            ("zero", self.C.zeros, self.zeros),
            ("pole", self.C.poles, self.poles),
        ):
            if images:
                text = f"{describe_roots(own, s, show, noun)} Map by $z = e^{{s T}}$."
                points = dict.fromkeys(all_values(images))
                line = listed(f"z {equals(point, show)}" for point in points)
                yield Step(text, (line,), reaches=(f"{noun}s",))
        lead, (power, analog) = self.C.relative_degree, self.asymptote
        text = "Write $D(z)$ in its factors, with an unknown gain."
        if lead > 0:
            text += f" Of the zeros at infinity, {lead} in all, this rule puts"
            text += f" {self.at_nyquist or 'none'} at $z = -1$, the highest frequency."
        elif lead:
            text += " A pole at the origin for each zero in excess keeps it causal."
        yield Step(text, (f"D(z) = {show.latex(self._factored(show))}",))
        text = "Choose the gain so that the static gains agree."
        if power:
            cause = "integrates, so its static gain is infinite" if power > 0 else "is 0 at $s = 0$"
            text = f"The controller {cause}. Match the slopes at low frequencies instead, where "
            text += "$s$ is close to $(z - 1)/T$."
        top, bottom = self.at_one
        above, below = short((tidy(analog * self.T**power * bottom), top))
        scale = raise_to(show.tree(self.T), power if self.T != 1 else 0)
        left = multiply(Name("K_d"), divide(show.tree(top), multiply(scale, show.tree(bottom))))
        lines = (
            f"{' = '.join(reversed(self._limits()))} {equals(analog, show)}",
            f"{show.latex(left)} {equals(analog, show)}",
            f"K_{{d}} {quotient(above, below, self.gain, show)}",
        )
        yield Step(text, lines, reaches=("gain",))
        yield Step("Put the gain in.", (f"D(z) {equals(self.matched, show)}",), reaches=("D",))

    def _factored(self, show: Printer) -> Node:
        above = (*root_factors(self.zeros or ()), ((ONE, ONE), self.at_nyquist))
        below = ((ORIGIN, max(-self.C.relative_degree, 0)), *root_factors(self.poles or ()))
        return divide(multiply(Name("K_d"), show.product(above, z)), show.product(below, z))

    def matching_mistakes(self, answer: str) -> Iterator[Mistake]:
        slips: dict[tuple[str, str], dict[str, object]] = {}
        for name, period, said in (
            ("period-ignored", ONE, "The image of p is exp(p T); the period is missing."),
            ("exponent-sign", -self.T, "The image of p is exp(p T), with the sign that p has."),
        ):
            images = (self.images(roots, period) for roots in (self.C.zeros, self.C.poles))
            slips[name, said] = dict(zip(("zeros", "poles"), images, strict=True))
        if answer in ("gain", "D"):
            said = "The gain must be matched; it is not that of C(s)."
            slips["gain-unmatched", said] = {"gain": self.C.numerator[0]}
            other = max(self.C.relative_degree - 1 + MATCHED[self.rule], 0)
            slips["zeros-at-infinity", "Count the zeros at z = -1 again."] = {"at_nyquist": other}
        for (name, said), own in slips.items():
            wrong = getattr(self.instead(own), "matched" if answer == "D" else answer)
            yield Mistake(name, wrong, said)


def _handy(value: sp.Expr) -> sp.Expr:
    return in_decimals((value,))[0]
