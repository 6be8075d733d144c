"""Choosing the sampling period by the two rules of thumb."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from zgrade.errors import InputError
from zgrade.solvers.algebra.limits import Impossible, Unworkable
from zgrade.solvers.algebra.precise import sign_of, value_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.checks.sampling_period import confirm_sampling_period
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Method, Mistake, answer, value
from zgrade.solvers.sampling.rise_time import (
    DEFINITIONS,
    Rise,
    rise_of,
    rise_steps,
    second_order,
    standard_plant,
)
from zgrade.solvers.systems.pulse_transfer import step_expansion
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.systems.transform_table import time_function
from zgrade.solvers.working.decimals import SHORT, equals, exact_and_decimal
from zgrade.solvers.working.fraction_steps import pole_step
from zgrade.solvers.working.pictures import response_steps
from zgrade.solvers.working.printer import Printer, chain

_SPEED, _MIN, _MAX = r"\omega_{0}", r"T_{\mathrm{min}}", r"T_{\mathrm{max}}"
_RULES = {
    "rise-time": "Use the rule of 4 to 10 samples per rise time.",
    "frequency": (
        r"Use the rule that $\omega_{0} T$ lies between 0.2 and 0.6, with $\omega_{0}$ in rad/s."
    ),
}
_VERDICTS = {
    "too short": "A period is too short only if it is less than the lower end of the range.",
    "suitable": "A suitable period lies between the two ends of the range.",
    "too long": "A period is too long only if it is more than the upper end of the range.",
}
_CLOSE_CALL = 0.03


def _quantity(what: str, example: str, label: str, unit: str) -> given.Given[sp.Expr | None]:
    least = 1 if unit else 0
    return given.optional(given.number(what, example, label=label, unit=unit, least_sign=least))


class SamplingPeriod(Method):
    """Choosing the sampling period."""

    rise_time_ = _quantity("the rise time in seconds", "2", "T_{r}", "s")
    omega0_ = _quantity("in place of that, a natural frequency in rad/s", "4", _SPEED, "rad/s")
    zeta_ = _quantity("the damping ratio that goes with omega0", "0.7", r"\zeta", "")
    G = given.optional(given.plant("in place of these, a plant in s", "4/(s^2+2*s+4)"))
    rule = given.word(
        "which rule; frequency is usual only for omega0 alone", "rise-time", "", (*_RULES,)
    )
    definition = given.word("of the rise time", "slope", "slope", (*DEFINITIONS,))
    T_ = _quantity("a proposed period to judge", "0.2", "T", "s")
    # G is read before any period is chosen, so a T in it is a time constant like any other.
    T = sp.Symbol("period")
    printer = Printer(decimals=True)
    confirm = staticmethod(confirm_sampling_period)

    @property
    def blamed(self) -> str:
        return self.one_of("rise_time", "omega0", "G")

    @value
    def by_frequency(self) -> bool:
        alone = self.has("omega0") and not self.has("zeta")
        if self.has("zeta") and not self.has("omega0"):
            raise InputError("zeta: it goes with omega0")
        if self.rule == "rise-time" and alone:
            raise InputError(
                "zeta: the rise time depends on the damping ratio, so give it with omega0"
            )
        if self.rule == "frequency" and self.has("rise_time"):
            raise InputError("rule: the frequency rule needs omega0 or a plant G")
        if self.rule != "frequency" and self.zeta_ == 0:
            raise InputError("zeta: it must be positive, but is 0")
        return self.rule == "frequency" or alone

    @value
    def plant(self) -> TransferFunction | None:
        if not self.G:
            return None if self.zeta_ is None else standard_plant(self.omega0_, self.zeta_)
        if not self.G.ratio.is_real or self.G.ratio.order == self.G.ratio.poles_at_origin:
            raise Unworkable("it needs real coefficients and a pole away from the origin")
        return self.G.ratio

    @answer(
        "the natural frequency of a plant, or else the magnitude of its fastest pole",
        _SPEED,
        unit="rad/s",
    )
    def omega0(self) -> sp.Expr | None:
        by_frequency, plant = self.by_frequency, self.plant
        if not (self.G and plant):
            return None
        if (pair := second_order(plant)) and (by_frequency or len(plant.numerator) == 1):
            return pair[0]
        if not by_frequency:
            return None
        moving = [pole for pole in plant.poles if pole.value != 0]
        if len(moving) > 1 and not all(pole.value.is_number for pole in moving):
            raise Unworkable("which pole is the fastest depends on its symbols, so give numbers")
        fastest = max(moving, key=lambda pole: abs(value_of(pole.value)))
        return fastest.polar[0] if fastest.paired else fastest.value * sign_of(fastest.value)

    @answer("the damping ratio of a second-order plant", r"\zeta", unit="1")
    def zeta(self) -> sp.Expr | None:
        if self.omega0 is None or not (self.plant and second_order(self.plant)):
            return None
        return tidy(self.plant.denominator[1] / (2 * _positive(self.omega0)))

    @value
    def rise(self) -> Rise | None:
        if self.by_frequency or not (plant := self.plant):
            return None
        if self.zeta is not None and (self.omega0, self.zeta) != second_order(plant):
            plant = standard_plant(_positive(self.omega0), _positive(self.zeta))
        return rise_of(plant, self.definition)

    @answer(
        "the rise time: the final value over the steepest slope, or from 10 to 90 %",
        "T_{r}",
        symbol="Tr",
        unit="s",
    )
    def rise_time(self) -> sp.Expr | None:
        return self.rise.time if self.rise else None

    @value
    def scale(self) -> sp.Expr:
        """The time of which the period is a share."""
        if self.by_frequency:
            return 1 / _positive(self.omega0_ or self.omega0)
        return _positive(self.rise_time_ or self.rise_time)

    @value
    def shares(self) -> tuple[sp.Expr, sp.Expr]:
        ends = ("1/5", "3/5") if self.by_frequency else ("1/10", "1/4")
        return sp.Rational(ends[0]), sp.Rational(ends[1])

    @answer(
        "whether the proposed period is too short, suitable or too long",
        choices=_VERDICTS,
        wrong_choice="range-test",
    )
    def verdict(self) -> str | None:
        period, ends = self.T_, (self.shortest, self.longest)
        if period is None or not all((end / period).is_number for end in ends):
            return None
        sides = {sign_of(period - end) for end in ends}
        return "too short" if sides == {-1} else "too long" if sides == {1} else "suitable"

    @answer("the shortest suitable period", _MIN, symbol="T", unit="s")
    def shortest(self) -> sp.Expr:
        return self.shares[0] * self.scale

    @answer("the longest suitable period", _MAX, symbol="T", unit="s")
    def longest(self) -> sp.Expr:
        return self.shares[1] * self.scale

    def question(self, show: Printer) -> str:
        def stated(label: str, name: str) -> str:
            return f"${chain(label, show.latex(self.tree(name)))}$" if self.has(name) else ""

        opening = f"A plant has the transfer function ${stated('G(s)', 'G')[:-1]}.$$"
        if self.has("rise_time"):
            opening = f"A system has the rise time {stated('T_{r}', 'rise_time')} s."
        elif speed := stated(_SPEED, "omega0"):
            opening, damping = "A second-order system has", stated(r"\zeta", "zeta")
            opening += f" the natural frequency {speed} rad/s"
            opening += f", the damping ratio {damping} and no zeros." if damping else "."
        meaning = "" if self.by_frequency else DEFINITIONS[self.definition]
        if self.omega0 is not None and self.zeta is None:
            meaning = f"Take for ${_SPEED}$ the magnitude of the fastest pole."
        judging = f"Is {stated('T', 'T')} s too short, suitable or too long?" if self.T_ else ""
        asking = "Find the shortest and the longest suitable sampling period."
        return " ".join(filter(None, (opening, asking, self.shown(show)["rule"], meaning, judging)))

    def shown(self, show: Printer) -> dict[str, str]:
        rule = _RULES["frequency" if self.by_frequency else "rise-time"]
        return {"rule": rule, "definition": DEFINITIONS[self.definition]}

    def display(self, answer: str, show: Printer) -> str:
        return exact_and_decimal(self.value_of(answer), show, SHORT)

    def explain(self, show: Printer) -> Iterator[Step]:
        plant = self.plant
        if plant and self.zeta is not None:
            _, middle, last = (equals(c, show) for c in plant.denominator)
            text = r"Compare the denominator with $s^{2} + 2 \zeta \omega_{0} s + \omega_{0}^{2}$."
            found = rf"{_SPEED} {equals(self.omega0, show)}, \qquad \zeta {equals(self.zeta, show)}"
            compared = rf"{_SPEED}^{{2}} {last}, \qquad 2 \zeta {_SPEED} {middle}"
            yield Step(text, (compared, found), reaches=("omega0", "zeta"))
        elif plant and self.omega0 is not None:
            yield pole_step(plant, plant.poles, "G(s)", show)
            line = f"{_SPEED} {equals(self.omega0, show)}"
            yield Step("The fastest pole sets the time scale.", (line,), reaches=("omega0",))
        if plant and self.rise:
            yield from rise_steps(plant, self.definition, self.rise, show)
        text = "Ten samples per rise time give the shortest period, and four the longest."
        formulas = r"\frac{T_{r}}{10}", r"\frac{T_{r}}{4}"
        if self.by_frequency:
            text = r"Solve $0.2 \le \omega_{0} T \le 0.6$ for the period."
            formulas = r"\frac{0.2}{\omega_{0}}", r"\frac{0.6}{\omega_{0}}"
        ends = zip((_MIN, _MAX), formulas, (self.shortest, self.longest), strict=True)
        lines = tuple(f"{name} = {formula} {equals(end, show, 12)}" for name, formula, end in ends)
        yield Step(text, lines, reaches=("shortest", "longest"))
        if plant and plant.is_causal and not plant.symbols:
            text = "The rise of the step response, sampled with the longest suitable period."
            response, period = time_function(step_expansion(plant)), float(value_of(self.longest))
            yield from (replace(x, text=text) for x in response_steps(response, period, 0, "y(t)"))
        if self.verdict:
            place = {"too short": "below", "too long": "above"}.get(self.verdict, "within")
            text = f"The period ${chain('T', show.latex(self.T_))}$ lies {place} this range"
            yield Step(f"{text}, so it is {self.verdict}.", reaches=("verdict",))

    def flaws(self) -> Iterator[str]:
        yield from self.G.flaws if self.G else ()
        ends = (self.shortest, self.longest) if self.verdict else ()
        if any(abs(value_of(self.T_ / end) - 1) < _CLOSE_CALL for end in ends):
            yield "the period lies too near an end of the range to call"

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        right, plant = self.value_of(answer), self.plant
        if answer == "omega0":
            yield Mistake("squared", tidy(right**2), "This is the square of the natural frequency.")
        elif answer == "zeta":
            yield Mistake("missing-2", 2 * right, "The coefficient of s is 2 zeta omega0.")
        elif answer == "rise_time" and plant:
            if plant.order == 1:
                text = "This is a rate; a time is one over it."
                yield Mistake("rate-for-time", plant.denominator[1], text)
            elif pair := second_order(plant):
                text = "The rise time depends on the damping too."
                yield Mistake("damping-ignored", 1 / pair[0], text)
            other = next(name for name in DEFINITIONS if name != self.definition)
            text = "This is the rise time by another definition than the one stated."
            yield Mistake("other-definition", rise_of(plant, other).time, text)
        else:
            end = self.longest if answer == "shortest" else self.shortest
            yield Mistake("ends-swapped", end, "This is the other end of the range.")
            yield Mistake("rate-for-period", 1 / right, "This is the rate 1/T, not T.")
            if self.by_frequency:
                text = "The rule takes the frequency in rad/s, not in hertz."
                yield Mistake("hertz", 2 * sp.pi * right, text)
            else:
                text = "Divide the rise time by the number of samples; do not multiply."
                yield Mistake("multiplied", self.scale / self.shares[answer == "longest"], text)


def _positive(own: sp.Expr) -> sp.Expr:
    if own == 0 or (own.is_number and (own.has(sp.I) or sign_of(own) < 0)):
        raise Impossible("it is not positive")
    return own
