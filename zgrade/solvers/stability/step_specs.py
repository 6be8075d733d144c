"""What the samples of a step response show: its final value, overshoot and times."""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp

from zgrade.figures.response_plots import response_plot
from zgrade.notation.build import add
from zgrade.notation.tree import Sample
from zgrade.solvers.algebra.limits import Impossible, Unworkable
from zgrade.solvers.algebra.polynomials import padded, value_at
from zgrade.solvers.algebra.precise import Precise, as_float, value_of
from zgrade.solvers.algebra.roots import Root, zeros_of
from zgrade.solvers.algebra.scalars import sum_of_products, tidy
from zgrade.solvers.algebra.symbols import ONE, ZERO, k
from zgrade.solvers.checks.step_specs import confirm_step_specs
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.sampling.sampled_loop import causal
from zgrade.solvers.stability.dominant_poles import DominantPoles
from zgrade.solvers.stability.posed_loop import handy, in_decimals
from zgrade.solvers.stability.tables import array_latex
from zgrade.solvers.systems.stability import STABLE, all_inside, stability_of
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_over
from zgrade.solvers.working.decimals import brief, equals, quotient
from zgrade.solvers.working.printer import Printer, listed

_NUMBERED = 6
_MOST_SAMPLES = 50_000
_LONGEST_EXACT = 120  # characters
_MOST_DRAWN = 80
_GONE = 1e-10  # of the largest sample: the transient is over
_TIE = 1e-9  # of the final value: a sample on a threshold has reached it
_CLOSE_CALL = 0.002
_RISES = {"10-90": (0.1, 0.9), "0-100": (0.0, 1.0)}


class StepSpecs(DominantPoles):
    """Specifications of the step response."""

    rise = given.word(
        "between which per cents the rise is counted", "0-100", "10-90", tuple(_RISES)
    )
    last = ("overshoot", "rise_samples", "settling_sample")
    confirm = staticmethod(confirm_step_specs)

    @answer("for a loop, the closed-loop function L/(1 + L)", "H(z)", operations=("feedback",))
    def H(self) -> TransferFunction | None:
        if self.in_place_of_loop("H", "poles") != "G":
            return None
        if self.loop.symbols or Printer().width(self.loop) <= _LONGEST_EXACT:
            return self.loop.feedback()
        near = self.loop.in_decimals()  # a very fast pole may now cancel a zero at the origin
        return ratio_over(near.numerator, near.factors, near.variable).feedback()

    @value
    def system(self) -> TransferFunction | None:
        found = self.H or (self.H_ and causal("H", self.H_))
        if found and not (found.is_real and found.is_causal and found.numerator):
            raise Impossible("it must be causal, with real coefficients")
        return found

    @value
    def recursion(self) -> tuple[list[sp.Expr], list[sp.Expr]]:
        """The weights of r[k], r[k-1], ... and of y[k-1], y[k-2], ..."""
        if not self.system:
            return [], []
        top = padded(self.system.numerator, self.system.order + 1)
        return list(map(in_decimals, top)), [in_decimals(-c) for c in self.system.denominator[1:]]

    @answer("sample # of the step response", "y[#]", name="y#").numbered(
        lambda self: range(0 if self.has("poles") else _NUMBERED),
        (0, 1),
        f", up to y{_NUMBERED - 1}",
    )
    def y(self, number: int) -> sp.Expr | None:
        inputs, outputs = self.recursion
        earlier = [self.y(number - i) for i in range(1, min(number, len(outputs)) + 1)]
        if None in earlier or (number > 3 and not all(c.is_number for c in inputs + outputs)):
            return None
        terms = [*((c,) for c in inputs[: number + 1]), *zip(outputs, earlier, strict=False)]
        return sum_of_products(terms)

    @answer("the final value, H(1)", r"y[\infty]", symbol="final value")
    def final(self) -> sp.Expr | None:
        if not self.system:
            return None
        if value_at(self.system.denominator, ONE) == 0:
            raise Impossible("it has a pole at z = 1, so its step response has no final value")
        return handy(self.system.at(ONE))

    @value
    def response(self) -> list[Precise]:
        """Until the transient is over. Empty if there are symbols."""
        if not self.system or self.system.symbols:
            return []
        inputs, outputs = ([value_of(c).real for c in half] for half in self.recursion)
        if not all_inside([1, *(-c for c in outputs)]) or (self.has("G") and self.lasting):
            raise Impossible("the system is not stable, so its step response does not settle")
        samples = [value_of(self.y(i) or ZERO).real for i in range(_NUMBERED)]
        drive, end = sum(inputs), sum(inputs) / (1 - sum(outputs))
        least, calm = _GONE * max(abs(end), *map(abs, inputs)), 0
        while calm <= len(inputs) or len(samples) <= 2 * len(inputs):
            if len(samples) > _MOST_SAMPLES:
                raise Unworkable(f"it is too slow to be followed within {_MOST_SAMPLES} samples")
            past = zip(outputs, reversed(samples), strict=False)
            now = drive if len(samples) >= len(inputs) else sum(inputs[: len(samples) + 1])
            samples.append(now + sum(c * y for c, y in past))
            calm = calm + 1 if abs(samples[-1] - end) < least else 0
        return samples

    @value
    def shares(self) -> list[float]:
        """The response as fractions of its final value, unless that is zero."""
        samples, end = self.response, value_of(self.final or ZERO).real
        return [float(y / end) for y in samples] if end else []

    @answer(
        "the first k at which it is furthest past the final value, if it ever is",
        "k_{p}",
        unit="samples",
    )
    def peak_sample(self) -> int | None:
        top = max(self.shares, default=0)
        return (
            next(i for i, x in enumerate(self.shares) if x > top - _TIE)
            if top > 1 + 1e3 * _TIE
            else None
        )

    @answer("its value there", r"y_{\max}")
    def peak(self) -> sp.Expr | None:
        if self.peak_sample is None:
            return None
        if not 0 <= self.peak_sample < len(self.response):
            raise Impossible("the response has long settled by that sample")
        return as_float(self.response[self.peak_sample])

    @answer("the overshoot on the samples, in per cent of the final value", "M_{p}", unit="%")
    def overshoot(self) -> sp.Expr | None:
        if self.peak is None or not self.final:
            return ZERO if self.shares else None
        return in_decimals(tidy(100 * (self.peak - self.final) / self.final))

    @value
    def rise_ends(self) -> tuple[int, int] | None:
        low, high = _RISES[self.rise]
        # A response that only approaches its final value never reaches it.
        if not self.shares or (high == 1 and self.peak_sample is None and not self._is_deadbeat):
            return None
        first, last = (
            next((i for i, x in enumerate(self.shares) if x >= level - _TIE), None)
            for level in (low, high)
        )
        return None if first is None or last is None else (first if low else 0, last)

    @property
    def _is_deadbeat(self) -> bool:
        return not any(self.recursion[1])

    @answer(
        "the samples from the first at 10% of the final value to the first at 90%",
        "n_{r}",
        unit="samples",
    )
    def rise_samples(self) -> int | None:
        return self.rise_ends[1] - self.rise_ends[0] if self.rise_ends else None

    @answer("the first k from which it stays within the band", "k_{s}", unit="samples")
    def settling_sample(self) -> int | None:
        edge = float(self.share) + _TIE
        if not self.shares:
            return None
        if abs(self.shares[-1] - 1) > edge:
            raise Impossible("the response does not settle at that final value")
        return max((i + 1 for i, x in enumerate(self.shares) if abs(x - 1) > edge), default=0)

    def _time(self, samples: int | None) -> sp.Expr | None:
        return None if samples is None or not self.T.is_number else tidy(samples * self.T)

    @answer("the time of the peak, if the period is a number", "t_{p}", unit="s")
    def peak_time(self) -> sp.Expr | None:
        return self._time(self.peak_sample)

    @answer("the rise time, likewise", "t_{r}", unit="s")
    def rise_time(self) -> sp.Expr | None:
        return self._time(self.rise_samples)

    @answer("the settling time, likewise", "t_{s}", unit="s")
    def settling_time(self) -> sp.Expr | None:
        return self._time(self.settling_sample)

    @value
    def all_poles(self) -> tuple[Root, ...]:
        if self.in_place_of_loop("H", "poles") == "poles" and self.poles:
            if not all(pole.value.is_number for pole in self.poles):
                raise Impossible("they must be numbers")
            if stability_of(self.poles) != STABLE:
                raise Impossible("they must be inside the unit circle")
            return self.poles
        with suppress(Unworkable):  # the samples stand without the poles
            if self.system and not self.system.symbols:
                poles = zeros_of(tuple(map(in_decimals, self.system.denominator)))
                # The estimates for a stable system do not rest on its samples.
                return poles if stability_of(poles) == STABLE or self.response else ()
        return ()

    def _definitions(self, show: Printer) -> str:
        start = "the first sample at or past 10% of the final value to the first at or past 90%"
        if self.rise == "0-100":
            start = "$k = 0$ to the first sample at or past the final value"
        return (
            "Judge the response by its samples. The overshoot is in per cent of the final value, "
            f"and the rise is from {start}. The response has settled at the first sample from "
            f"which it stays within {show.text(self.band)}% of the final value."
        )

    def question(self, show: Printer) -> str:
        if self.has("poles"):
            return (
                f"A system sampled with the period ${show.latex(self.T)}$ has the poles "
                f"$${show.latex(self.tree('poles'))}.$$ Estimate the overshoot, the peak time and "
                f"the settling time of its step response. {self.estimates_in_words(show)}"
            )
        if self.has("G"):
            text = self.loop_in_words(show)
        else:
            text = (
                f"A system has the pulse-transfer function $$H(z) = {show.latex(self.tree('H'))}.$$"
            )
            text += f" Its period is $T = {show.latex(self.T)}$." if self.T.is_number else ""
        return (
            f"{text} It is at rest until a unit step at $k = 0$. Find the final value, the peak, "
            f"the overshoot, the rise and the settling of the response. {self._definitions(show)} "
            f"{self.estimates_in_words(show) if self.dominant else ''}"
        ).strip()

    def shown(self, show: Printer) -> dict[str, str]:
        return {"convention": self._definitions(show), "estimates": self.estimates_in_words(show)}

    def explain(self, show: Printer) -> Iterator[Step]:
        if self.has("poles") and not self.dominant:
            raise Impossible("no simple pole or pair is larger than the rest, so none dominates")
        yield from super().explain(show)
        if self.H:
            line = rf"H(z) = \frac{{L(z)}}{{1 + L(z)}} {equals(self.H, show, longest=45)}"
            yield Step("Close the loop.", (line,), reaches=("H",))
        if self.system:
            text = "The poles are inside the unit circle" if self.response else "If it is stable"
            top, bottom = (
                in_decimals(value_at(x, ONE))
                for x in (self.system.numerator, self.system.denominator)
            )
            line = rf"y[\infty] = H(1) {quotient(top, bottom, self.final, show)}"
            yield Step(
                f"{text}, {'so ' if self.response else ''}the final-value theorem applies.",
                (line,),
                reaches=("final",),
            )
            yield from self._sample_steps(show)
            yield from self._reading_steps(show) if self.shares else ()
        yield from self.estimate_steps(show)

    def _sample_steps(self, show: Printer) -> Iterator[Step]:
        inputs, outputs = self.recursion
        terms = [(c, Sample("y", show.tree(k - i))) for i, c in enumerate(outputs, 1)]
        terms += [(c, Sample("r", show.tree(k - i))) for i, c in enumerate(inputs)]
        equation = f"y[k] = {show.latex(add(*(show.term(c, x) for c, x in terms)))}"
        text = "Write $H(z)$ as a difference equation, and run it from rest with $r[k] = 1$."
        known = [y for i in range(_NUMBERED) if (y := self.y(i)) is not None]
        lines = [f"y[{i}] = {brief(y, show)}" for i, y in enumerate(known)]
        count = max(_NUMBERED, (self.settling_sample or 0) + 3, (self.peak_sample or 0) + 2)
        if self.response:
            known += map(as_float, self.response[_NUMBERED : min(count, 24)])
            blocks = (range(i, min(i + 8, len(known))) for i in range(0, len(known), 8))
            lines = [
                array_latex(
                    [("k", list(map(sp.Integer, x))), ("y[k]", [known[i] for i in x])], show.rounded
                )
                for x in blocks
            ]
        names = (f"y{i}" for i in range(_NUMBERED))
        yield Step(text, (equation, *lines), reaches=(*names, "response"))
        if self.response and count <= _MOST_DRAWN:
            figure = response_plot([float(y) for y in self.response[: count + 2]])
            yield Step("The samples of the step response.", figure=figure, check=True)

    def _reading_steps(self, show: Printer) -> Iterator[Step]:
        def count(name: str, index: str, samples: int | None) -> str:
            time = self._time(samples)
            timed = (
                []
                if time is None
                else [f"t_{{{index}}} = {name}_{{{index}}} T {equals(time, show)}"]
            )
            return listed([f"{name}_{{{index}}} = {samples}", *timed])

        def sample(i: int) -> str:
            return f"$y[{i}] {equals(as_float(self.response[i]), show, 8)}$"

        if self.peak_sample is None:
            yield Step("No sample passes the final value.", ("M_{p} = 0",), reaches=("overshoot",))
        else:
            line = count("k", "p", self.peak_sample)
            text = f"The sample furthest past the final value is {sample(self.peak_sample)}."
            yield Step(text, (line,), reaches=("peak_sample", "peak", "peak_time"))
            peak, final = show.rounded.latex(self.peak), show.rounded.grouped(self.final)
            excess = show.rounded.latex(self.overshoot)
            line = rf"M_{{p}} = 100 \, \frac{{{peak} - {final}}}{{{final}}} \approx {excess}"
            yield Step(
                "The overshoot is the excess, in per cent of the final value.",
                (line,),
                reaches=("overshoot",),
            )
        if self.rise_ends:
            first, last = map(sample, self.rise_ends)
            text = f"The first sample to reach 10% of the final value is {first}, and 90%, {last}."
            if self.rise == "0-100":
                text = f"The first sample to reach the final value is {last}."
            yield Step(
                text, (count("n", "r", self.rise_samples),), reaches=("rise_samples", "rise_time")
            )
        width = brief(as_float(self.share * abs(value_of(self.final))), show)
        text = rf"The band is ${brief(self.final, show)} \pm {width}$, and "
        text += (
            f"the last sample outside it is {sample(self.settling_sample - 1)}."
            if self.settling_sample
            else "no sample is outside it."
        )
        yield Step(
            text,
            (count("k", "s", self.settling_sample),),
            reaches=("settling_sample", "settling_time"),
        )

    def flaws(self) -> Iterator[str]:
        yield from super().flaws()
        levels = (*filter(None, _RISES[self.rise]), 1 - float(self.share), 1 + float(self.share))
        if any(
            abs(x - level) < _CLOSE_CALL / 2 for x in self.shares for level in levels if level != 1
        ):
            yield "a sample lies too near a threshold to call"
        if (
            self.peak_sample is not None
            and sum(x > max(self.shares) - _CLOSE_CALL for x in self.shares) > 1
        ):
            yield "two samples are too near to tell which is the peak"

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        if answer == "H":
            yield Mistake("open-loop", self.L, "This is the forward path; the loop is not closed.")
        elif answer == "overshoot" and self.peak is not None and value_of(self.peak) > 1:
            feedback = "Measure the overshoot from the final value, not from the reference."
            yield Mistake("from-reference", tidy(100 * (self.peak - 1)), feedback)
        elif answer == "peak_sample" and self.peak_sample:
            yield Mistake("counted-from-one", self.peak_sample + 1, "The first sample is k = 0.")
        elif answer == "settling_sample":
            entry = next(i for i, x in enumerate(self.shares) if abs(x - 1) <= self.share + _TIE)
            yield Mistake("first-entry", entry, "The response leaves the band again after this.")
