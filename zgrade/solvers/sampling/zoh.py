"""The zero-order-hold equivalent of a plant with a time delay."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.partial_fractions import Expansion, expand
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import ONE, ZERO, t
from zgrade.solvers.checks.zoh import confirm_zoh
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Method, Mistake, answer, value
from zgrade.solvers.systems.delays import Delay, split_delay
from zgrade.solvers.systems.pulse_transfer import (
    Hold,
    Pulse,
    handy_transform,
    held,
    held_response,
    step_expansion,
)
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.systems.transform_table import sampled, time_function, time_function_of
from zgrade.solvers.working.flaws import vanishing
from zgrade.solvers.working.mistakes import expansion_mistakes, signal_mistakes
from zgrade.solvers.working.pictures import response_steps
from zgrade.solvers.working.printer import Printer, Value, chain
from zgrade.solvers.working.pulse_steps import pulse_steps

_MOST_RESAMPLED_POLES = 7  # past this, working the problem again for each mistake takes too long
_FEEDBACK = {
    "rounded-up": "Count only the samples that fit wholly into the delay.",
    "fraction-as-time": "This is a time; divide it by the sampling period.",
    "missing-step": "The factor 1/s is missing: the hold calls for the step response, G(s)/s.",
    "missing-hold": "This is the transform of the step response; the factor 1 - z^-1 is missing.",
    "delay-ignored": "The delay has been left out.",
    "fraction-ignored": "The fraction of the delay has been left out; it changes the numerator.",
    "fraction-reversed": "The fraction f of the delay and the offset 1 - f have been swapped.",
    "one-sample-early": "Your H(z) is one sample early; check the power of z.",
    "one-sample-late": "Your H(z) is one sample late; check the power of z.",
    "period-ignored": "The period is missing: sample the step response at t = kT, not at t = k.",
}


class Zoh(Method):
    """Zero-order-hold equivalent."""

    G = given.plant(
        "the plant, a proper ratio in s that may have a factor exp(-tau*s); "
        "or its step response, as y(t) = ...",
        "1/(s+1)",
        response="step",
    )
    T = given.period("0.2")
    delay = given.delay("0.5")
    confirm = staticmethod(confirm_zoh)

    @value
    def split(self) -> Delay:
        """The whole delay, in G and beside it."""
        with blaming("G" if self.G.delay.late else "delay"):
            delay = split_delay(self.delay + self.G.delay.time, self.T)
        tau = sp.Symbol("tau")
        taken = tau in self.G.ratio.symbols | delay.time.free_symbols and delay.time != tau
        return replace(delay, name="t_{d}") if taken else delay

    @answer(
        "the whole samples d in the delay (d + f) T, if there is one",
        "d",
        symbol="d",
        unit="samples",
    )
    def whole(self) -> int | None:
        return self.split.whole if self.split.late else None

    @answer("the fraction f of a sample that is left over", "f", symbol="f", unit="samples")
    def fraction(self) -> sp.Expr | None:
        return self.split.fraction if self.split.late else None

    @answer("G(s)/s in partial fractions", "G(s)/s", symbol="G(s)/s")
    def expansion(self) -> Expansion:
        return step_expansion(self.G.alone().ratio)

    @answer("the step response y(t), without the delay", "y(t)")
    def y(self) -> Signal:
        return time_function(self.expansion)

    @value
    def hold(self) -> Hold:
        delay = self.split
        if self.whole is not None and self.fraction is not None:
            time = tidy((self.whole + self.fraction) * self.T)
            delay = replace(split_delay(time, self.T), name=delay.name)
        return held_response(self.expansion, self.y, delay)

    @answer("the pulse-transfer function H(z)", "H(z)")
    def H(self) -> TransferFunction:
        return self.hold.equivalent

    def question(self, show: Printer) -> str:
        time = chain(
            self.split.name if self.delay == self.split.time else "", show.latex(self.delay)
        )
        delayed = "" if self.delay == 0 else f"has an input delay of ${time}$. It "
        source = self.source("G")
        plant = f"$$G(s) = {show.latex(source.as_read)}$$"
        if source.variable == t:
            sort, name = ("impulse", "g") if source.label == "g" else ("step", "y")
            plant = f"with the {sort} response $${name}(t) = {show.latex(source.as_read)}$$"
        drive = "includes" if self.G.hold else "is driven through"
        return (
            f"The plant {plant} {delayed}{drive} a zero-order hold "
            f"and {'is ' if self.G.hold else ''}sampled with the period "
            f"${chain('T', show.latex(self.T))}$. Find the pulse-transfer function $H(z)$."
        )

    def explain(self, show: Printer) -> Iterator[Step]:
        delay = self.split
        pulse = Pulse(replace(self.G, delay=delay, hold=True), self.H, self.hold)
        yield from pulse_steps(pulse, show, "H(z)", "H", in_full=(self.source("G"), self.G))
        if delay.period.is_number and delay.time.is_number:
            period, time = (float(value_of(each)) for each in (delay.period, delay.time))
            yield from response_steps(
                self.y, period, time, f"y(t - {delay.name})" if time else "y(t)"
            )

    def in_question(self, answer: str) -> Iterator[Value]:
        yield self.tree("G")
        if answer == "expansion":
            yield self.expansion.ratio

    def flaws(self) -> tuple[str, ...]:
        return self.G.flaws + vanishing(self.expansion.terms)

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        delay = self.split
        if answer == "whole":
            yield _mistake("rounded-up", delay.late)
        elif answer == "fraction":
            yield _mistake("fraction-reversed", tidy(delay.offset / delay.period))
            yield _mistake("fraction-as-time", tidy(delay.fraction * delay.period))
        elif answer == "expansion":
            yield _mistake("missing-step", expand(self.G.ratio))
            yield from expansion_mistakes(self.expansion)
        elif answer == "y":
            if (impulse_response := time_function_of(expand(self.G.ratio).terms)).modes:
                yield _mistake("missing-step", impulse_response)
            yield from signal_mistakes(self.expansion.terms, self.y)
        elif self.H.numerator:
            yield from _equivalent_mistakes(self.hold)


def _mistake(name: str, value: Value) -> Mistake:
    return Mistake(name, value, _FEEDBACK[name])


def _equivalent_mistakes(hold: Hold) -> Iterator[Mistake]:
    delay, right = hold.delay, hold.equivalent

    def resampled(period: sp.Expr, offset: sp.Expr = ZERO) -> TransferFunction:
        return held(handy_transform(sampled(hold.response, period, offset)), 0)

    shifts = (
        _mistake("one-sample-early", right.shifted(1)),
        _mistake("one-sample-late", right.shifted(-1)),
    )
    yield _mistake("missing-hold", hold.transform.shifted(-delay.late))
    if hold.expansion.ratio.order > _MOST_RESAMPLED_POLES:
        yield from shifts
        return
    undelayed = right.shifted(delay.late) if delay.fraction == 0 else resampled(delay.period)
    if delay.fraction != 0:
        yield _mistake("fraction-ignored", undelayed.shifted(-delay.whole))
        swapped = resampled(delay.period, tidy(delay.fraction * delay.period))
        yield _mistake("fraction-reversed", swapped.shifted(-delay.late))
    yield _mistake("delay-ignored", undelayed)
    yield from shifts
    if delay.fraction == 0 and delay.period != 1:
        yield _mistake("period-ignored", resampled(ONE).shifted(-delay.late))
