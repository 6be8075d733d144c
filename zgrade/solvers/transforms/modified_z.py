"""The modified z-transform, which gives a signal between the sampling instants."""

from collections.abc import Iterator

import sympy as sp

from zgrade.errors import InputError
from zgrade.solvers.algebra.precise import sign_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.systems.pulse_transfer import handy_transform
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of
from zgrade.solvers.systems.transform_table import sampled
from zgrade.solvers.transforms.sampled_transform import MOST_MODES_FOR_MISTAKES, SampledTransform
from zgrade.solvers.working.printer import Printer, chain

_DEFINITION = r"X(z, m) = z^{-1} \sum_{k=0}^{\infty} f(k T + m T) \, z^{-k}"


class ModifiedZ(SampledTransform):
    """Modified z-transform."""

    m = given.number("the fraction of a period, from 0 to 1, or a symbol", "0.4", "m", least_sign=0)

    transform_label = "X(z, m)"
    picture_label = "f(t - T + m T)"

    @value
    def timing(self) -> tuple[sp.Expr, int]:
        if self.m.is_number and sign_of(self.m - 1) > 0:
            raise InputError(f"m: it must be from 0 to 1, but is {self.typed['m']}")
        return self._timing_for(self.m)

    def _timing_for(self, advance: sp.Expr) -> tuple[sp.Expr, int]:
        """With a delay, the first sample at kT + mT may still come before the signal starts."""
        delay = self.F.delay
        part = tidy(advance - delay.fraction)
        if delay.fraction != 0 and not part.is_number:
            raise InputError(
                "m: the answer depends on whether m exceeds the fraction of a period in the delay "
                "of F, so give both as numbers"
            )
        missed = int(delay.fraction != 0 and sign_of(part) < 0)
        if part == 1 and (delay.whole or ratio_of(self.shifts, z).relative_degree):
            missed = -1  # the sample before falls just on the start of the signal
        return tidy((part + missed) * self.T), delay.whole + missed + 1

    @answer("the sequence f(kT + mT)", "w[k]", symbol="w")
    def samples(self) -> Signal:
        return sampled(self.f, self.T, self.timing[0])

    @answer(
        "the modified z-transform X(z, m), which is z^-1 times that of the samples", transform_label
    )
    def X(self) -> TransferFunction:
        return self.placed(self.prompt, self.timing[1])

    def question(self, show: Printer) -> str:
        m = chain("m", show.latex(self.m))
        m = m if self.m.is_number else rf"0 \le {m} \le 1"
        return (
            f"{self.signal_sentence(show)} With the period ${chain('T', show.latex(self.T))}$, "
            f"find its modified z-transform ${_DEFINITION}$ for ${m}$."
        )

    def shown(self, show: Printer) -> dict[str, str]:
        return {"definition": _DEFINITION}

    def offset_steps(self, show: Printer) -> Iterator[Step]:
        if not self.m.is_number:
            return
        text, instant = "The definition takes each sample $m T$ after a sampling instant.", "m T"
        if self.F.delay.late:
            first = self.timing[1] - 1
            text += f" The first one after the delay has $k = {first}$, "
            text += "and this offset in $f_{0}(t)$:"
            instant = (rf"\left({first} + m\right) T" if first else instant) + r" - \tau"
        yield Step(text, (chain(instant, show.latex(self.timing[0])),))

    def lateness(self) -> str:
        delays = ", and put the delays back as powers of $z$" if self.index else ""
        return f"Multiply by the $z^{{-1}}$ of the definition{delays}."

    def transform_mistakes(self) -> Iterator[Mistake]:
        def resampled(offset: sp.Expr, late: int) -> TransferFunction:
            return self.placed(handy_transform(sampled(self.f, self.T, offset)), late)

        feedback = "The factor z^-1 of the definition is missing."
        yield Mistake("missing-delay", self.X.shifted(1), feedback)
        feedback = "A factor z is missing: the rows of the table have one above the line."
        yield Mistake("missing-z", self.X.shifted(-1), feedback)
        if self.F.delay.fraction == 0 and len(self.samples.modes) <= MOST_MODES_FOR_MISTAKES:
            feedback = "The samples are taken m T after the instants kT, not (1 - m) T."
            yield Mistake("fraction-reversed", resampled(*self._timing_for(1 - self.m)), feedback)
            feedback = "m is a fraction of the period, so the offset in time is m T."
            yield Mistake("fraction-as-time", resampled(self.m, self.timing[1]), feedback)
