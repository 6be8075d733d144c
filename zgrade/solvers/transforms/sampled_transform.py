"""The z-transform of the samples of a signal that is given by its Laplace transform."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.partial_fractions import Expansion, expand
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import ONE, ZERO, t, z
from zgrade.solvers.checks.sampled_transform import confirm_sampled
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Method, Mistake, answer, value
from zgrade.solvers.core.solution import label_latex
from zgrade.solvers.systems.pulse_transfer import handy_transform, held
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of
from zgrade.solvers.systems.transform_table import sampled, time_function
from zgrade.solvers.transforms.properties import power_mistakes
from zgrade.solvers.working.flaws import vanishing
from zgrade.solvers.working.fraction_steps import working_printer
from zgrade.solvers.working.inversion_steps import laplace_steps
from zgrade.solvers.working.mistakes import (
    differ,
    expansion_mistakes,
    mirrored,
    signal_mistakes,
    with_modes,
)
from zgrade.solvers.working.pictures import response_steps
from zgrade.solvers.working.printer import Printer, Value, chain, listed
from zgrade.solvers.working.sampling_steps import sampling_steps

MOST_MODES_FOR_MISTAKES = 5
_FEEDBACK = {
    "pole-sign": "An exponent has the wrong sign: a pole s = p becomes z = exp(pT).",
    "period-ignored": "The sampling period is missing: sample at t = kT, not at t = k.",
    "offset-ignored": (
        "These are the samples at t = kT; the ones asked for lie between those instants."
    ),
    "hold-added": "The factor 1 - z^-1 belongs to a hold; here the signal is only sampled.",
}


class SampledTransform(Method):
    """z-transform of a sampled signal.

    F(s) is shifts(z) exp(-tau s) F0(s) with z = exp(sT), and all answers but X belong to F0.
    """

    F = given.plant(
        "the Laplace transform, strictly proper, with any delay; or f(t) = ...",
        "1/(s*(s+1))",
        response="impulse",
    )
    T = given.period("0.5")
    confirm = staticmethod(confirm_sampled)

    transform_label = "X(z)"
    picture_label = "f(t)"

    @value
    def shifts(self) -> sp.Expr:
        return self.F.shifts * (1 - 1 / z) if self.F.hold else self.F.shifts

    @value
    def index(self) -> str:
        """What tells F0 from F, where they differ."""
        return "_{0}" if self.shifts != 1 or self.F.delay.late else ""

    @value
    def timing(self) -> tuple[sp.Expr, int]:
        """The offset of the samples in f0(t), and how many periods late they come."""
        return self.F.delay.offset, self.F.delay.late

    @value
    def letter(self) -> str:
        """The name of those samples."""
        return "w" if self.index or self.timing[1] else "x"

    @answer("F(s) in partial fractions, without any delay", lambda x: f"F{x.index}(s)", symbol="F")
    def expansion(self) -> Expansion:
        ratio = self.F.ratio.shifted(-1) if self.F.hold else self.F.ratio
        if ratio.numerator and ratio.relative_degree <= 0:
            raise Unworkable(
                "it must be strictly proper; otherwise f(t) has an impulse, which cannot be sampled"
            )
        return expand(ratio)

    @answer("the function of time f(t), without any delay", lambda x: f"f{x.index}(t)")
    def f(self) -> Signal:
        return time_function(self.expansion)

    @answer(
        "its samples, as a sequence in k", lambda x: f"{x.letter}[k]", symbol=lambda x: x.letter
    )
    def samples(self) -> Signal:
        return sampled(self.f, self.T, self.timing[0])

    @value
    def prompt(self) -> TransferFunction:
        """The transform of the samples themselves."""
        return handy_transform(self.samples)

    @answer("the z-transform X(z) of the samples", transform_label)
    def X(self) -> TransferFunction:
        return self.placed(self.prompt, self.timing[1])

    def placed(self, prompt: TransferFunction, late: int) -> TransferFunction:
        """With the delays put back."""
        return (prompt if self.shifts == 1 else prompt * ratio_of(self.shifts, z)).shifted(-late)

    def question(self, show: Printer) -> str:
        return (
            f"{self.signal_sentence(show)} It is sampled with the period "
            f"${chain('T', show.latex(self.T))}$. Find the z-transform $X(z)$ of its samples "
            "$x[k] = f(k T)$. At a jump, the sample is the value just after it."
        )

    def signal_sentence(self, show: Printer) -> str:
        source = self.source("F")
        typed = show.latex(source.as_read)
        if source.variable == t:
            line = chain("f(t)", label_latex(type(self).F, source), typed)
            return rf"A signal is given for $t \ge 0$ by $${line}.$$"
        return f"A signal $f(t)$ has the Laplace transform $$F(s) = {typed}.$$"

    def explain(self, show: Printer) -> Iterator[Step]:
        yield from self._time_steps(show)
        yield from self.offset_steps(show)
        yield from self._transform_steps(show)
        lag = self.timing[1] * self.T - self.timing[0]
        if self.shifts == 1 and self.T.is_number and lag.is_number:
            text = (
                "The dots are the samples: the coefficients of the transform in powers of $z^{-1}$."
            )
            times = float(value_of(self.T)), float(value_of(lag))
            for step in response_steps(self.f, *times, self.picture_label):
                yield replace(step, text=text)

    def _time_steps(self, show: Printer) -> Iterator[Step]:
        name, label = f"F{self.index}(s)", f"f{self.index}(t)"
        if self.source("F").variable == t:
            text = "The function of time is given, and the table has its Laplace transform."
            lines = [chain(label, show.latex(self.f)), chain(name, show.latex(self.expansion))]
            if self.index:
                text += rf" Here $f(t)$ is $f_{{0}}(t)$ delayed by $\tau$.{self._assumption()}"
                lines.append(chain(r"\tau", show.latex(self.F.delay.time)))
            yield Step(text, tuple(lines), reaches=("f", "expansion"))
            return
        if self.index:
            yield self._delay_step(show)
        first, *others = laplace_steps(self.expansion, show, name, label, ("f",), ("expansion",))
        text = "The samples are those of a function of time, so invert the Laplace transform first."
        yield from (replace(first, text=f"{text} {first.text}"), *others)

    def _delay_step(self, show: Printer) -> Step:
        parts = [chain("F_{0}(s)", show.latex(self.expansion.ratio))]
        text = "Set the exponentials apart from the rest, $F_{0}(s)$."
        if self.F.delay.late:
            parts.append(chain(r"\tau", show.latex(self.F.delay.time)))
            text += r" A factor $e^{-\tau s}$ is a delay."
        if self.shifts != 1:
            shifts = _backward(self.shifts, show)
            text += f" Since $e^{{-T s}} = z^{{-1}}$, the sum of delays becomes ${shifts}$."
        return Step(text + self._assumption(), (listed(parts),))

    def _assumption(self) -> str:
        delay = self.F.delay
        bounds = rf"{delay.whole} < \tau/T < {delay.late}"
        return "" if delay.fraction.is_number else f" We assume that ${bounds}$."

    def offset_steps(self, show: Printer) -> Iterator[Step]:
        offset, late = self.timing
        if offset != 0:
            text = (
                f"The first sample after the delay is at $k = {late}$. From there on, the samples "
                "are those of $f_{0}(t)$ with this offset:"
            )
            yield Step(text, (chain(rf"{show.latex(late * self.T)} - \tau", show.latex(offset)),))

    def lateness(self) -> str:
        """Why the transform of the samples is multiplied by a function of z."""
        return "Put the delays back, as powers of $z$."

    def _transform_steps(self, show: Printer) -> list[Step]:
        (offset, late), name, label = self.timing, self.letter, self.transform_label
        work = working_printer(show, self.expansion.poles)
        first, *others = sampling_steps(self.samples, self.prompt, offset, self.T, work, name)
        line = f"{name}[k] = f{self.index}{first.math[0].removeprefix(name)}"
        steps = [replace(first, math=(line,), reaches=("samples",)), *others]
        exact, near = work.latex(self.X), show.rounded.latex(self.X)
        if name == "w":
            product = rf"{_backward(self.shifts / z**late, show)} \, W(z)"
            steps.append(Step(self.lateness(), (chain(label, product, exact),)))
        decimals = () if near == exact or self.X.symbols else (rf"{label} \approx {near}",)
        return [*steps[:-1], replace(steps[-1], math=steps[-1].math + decimals, reaches=("X",))]

    def in_question(self, answer: str) -> Iterator[Value]:
        if self.source("F").variable != t:
            yield self.tree("F")
        if answer == "expansion":
            yield self.expansion.ratio

    def flaws(self) -> tuple[str, ...]:
        if not self.F.ratio.numerator:
            return ("the function is zero",)
        return self.F.flaws + vanishing(self.expansion.terms)

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        if answer == "expansion":
            yield from expansion_mistakes(self.expansion)
        elif answer == "f":
            yield from signal_mistakes(self.expansion.terms, self.f)
        elif answer == "samples":
            yield from self._wrong_samples()
        else:
            yield from self.transform_mistakes()
            few = self.shifts == 1 and len(self.samples.modes) <= MOST_MODES_FOR_MISTAKES
            for mistake in self._wrong_samples() if few else ():
                with suppress(Unworkable):
                    wrong = handy_transform(mistake.value).shifted(-self.timing[1])
                    yield replace(mistake, value=wrong)

    def _wrong_samples(self) -> list[Mistake]:
        offset = self.timing[0]
        wrong = {
            "pole-sign": sampled(with_modes(self.f, mirrored), self.T, offset),
            "period-ignored": sampled(self.f, ONE, offset / self.T),
            "offset-ignored": sampled(self.f, self.T, ZERO),
        }
        return [Mistake(x, y, _FEEDBACK[x]) for x, y in wrong.items() if differ(y, self.samples)]

    def transform_mistakes(self) -> Iterator[Mistake]:
        if not self.X.numerator:
            return
        yield Mistake("hold-added", held(self.X, 0), _FEEDBACK["hold-added"])
        if late := self.timing[1]:
            yield Mistake("delay-ignored", self.X.shifted(late), "The delay has been left out.")
        yield from power_mistakes(self.X)


def _backward(shifts: sp.Expr, show: Printer) -> str:
    return show.grouped(show.backward(ratio_of(shifts, z)))
