"""What a low-pass filter before the sampler does to one frequency."""

from collections.abc import Iterator

import sympy as sp

from zgrade.errors import InputError
from zgrade.solvers.algebra.limits import Impossible, Unworkable, blaming
from zgrade.solvers.algebra.polynomials import Polynomial
from zgrade.solvers.algebra.precise import as_float, is_zero, mp, sign_of, value_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.checks.sampling_effects import confirm_anti_aliasing
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.sampling.frequencies import Frequencies, frequency_given, in_decibels
from zgrade.solvers.systems.stability import STABLE
from zgrade.solvers.working.decimals import brief, equals
from zgrade.solvers.working.printer import Printer, chain

_HIGHEST_ORDER = 40
_CLOSE_CALL = 0.03  # of an order


class AntiAliasing(Frequencies):
    """Anti-alias filter."""

    frequency = given.in_example(
        frequency_given("the one to be attenuated; by default the Nyquist frequency", "70")
    )
    filter_ = given.optional(
        given.transfer_function("the filter, a ratio in s", "100/(s+100)", "s", label="F")
    )
    cutoff = given.in_example(
        frequency_given("or else that of a Butterworth filter, where it is 3 dB down", "20")
    )
    order = given.in_example(given.optional(given.whole("its order", "2", None, 1, _HIGHEST_ORDER)))
    wanted = in_decibels(
        given.number(
            "the attenuation needed, in dB, from which its order or its cutoff is found",
            "40",
            label="",
            least_sign=1,
        )
    )
    confirm = staticmethod(confirm_anti_aliasing)

    @value
    def tone(self) -> sp.Expr:
        stated = sum(map(self.has, ("cutoff", "order", "wanted")))
        if stated != (0 if self.has("filter") else 2):
            raise InputError("give either the filter, or two of cutoff, order and wanted")
        if self.frequency is not None:
            return self.frequency
        if self.nyquist is None:
            raise InputError("give the frequency, or else T or the rate")
        return self.nyquist

    @answer(
        "where the frequency appears in the samples",
        lambda self: self.letter("a"),
        unit=lambda self: self.unit,
    )
    def alias(self) -> sp.Expr | None:
        return None if self.frequency is None else self.folded(self.tone)

    @value
    def excess(self) -> sp.Expr:
        """What (frequency/cutoff)^(2 order) must reach."""
        if not (self.wanted and self.wanted.is_number and self.wanted <= 1000):
            raise InputError("wanted: it must be a number of decibels, up to 1000")
        return as_float(10 ** (value_of(self.wanted) / 10) - 1)

    @value
    def fractional_order(self) -> sp.Expr:
        ratio = tidy(self.tone / self.cutoff)
        with blaming("cutoff"):
            if not ratio.is_number or sign_of(ratio - 1) <= 0:
                raise Impossible("it must be known to lie below the frequency to be attenuated")
        return as_float(mp.log(value_of(self.excess)) / (2 * mp.log(value_of(ratio))))

    @answer("the least order that gives the attenuation wanted", "n")
    def least_order(self) -> int | None:
        if self.tone is None or self.wanted is None or self.order is not None:
            return None
        if (order := max(int(sp.ceiling(self.fractional_order)), 1)) > _HIGHEST_ORDER:
            raise InputError(f"wanted: it needs an order above the limit of {_HIGHEST_ORDER}")
        return order

    @answer(
        "the highest cutoff that gives it",
        lambda self: self.letter("c"),
        unit=lambda self: self.unit,
    )
    def highest_cutoff(self) -> sp.Expr | None:
        if self.tone is None or self.wanted is None or self.order is None:
            return None
        share = mp.root(value_of(self.excess), -2 * self.order)
        return _number(self.tone * as_float(share))

    @value
    def loss(self) -> sp.Expr:
        """The square of the gain, turned over."""
        tone = self.tone
        if self.filter_ is None:
            order, cutoff = self.order or self.least_order, self.cutoff or self.highest_cutoff
            if not (order and cutoff and 0 < order <= _HIGHEST_ORDER):
                raise Impossible("there is no such filter")
            return 1 + tidy(tone / cutoff) ** (2 * order)
        with blaming("filter"):
            if not self.filter_.is_real or self.filter_.stability not in (STABLE, None):
                raise Unworkable("it must be stable, with real coefficients")
            omega = tidy(tone * 2 * sp.pi / self.turn)
            if is_zero(top := _square(self.filter_.numerator, omega)):
                raise Unworkable("it blocks this frequency altogether")
        return tidy(_square(self.filter_.denominator, omega) / top)

    @answer("the filter's gain at the frequency", "M", symbol="M", unit="1", operations=("abs",))
    def gain(self) -> sp.Expr:
        return _number(1 / sp.sqrt(self.loss))

    @answer(
        "-20 log10 of that gain, if it is a number", "A", symbol="A", unit="dB", operations=("abs",)
    )
    def attenuation(self) -> sp.Expr | None:
        if not self.gain.is_number or self.gain == 0:
            return None
        return as_float(-20 * mp.log10(abs(value_of(self.gain))))

    def question(self, show: Printer) -> str:
        tone = f"${self.with_unit(show.latex(self.tone))}$"
        tone = "the Nyquist frequency" if self.frequency is None else tone
        if self.filter_ is not None:
            text = f"The filter $$F(s) = {show.latex(self.source('filter').as_read)}$$"
        else:
            text = "A Butterworth low-pass filter" + (
                f" of order {self.order}" if self.order else ""
            )
        if self.cutoff is not None:
            text += f" that is 3 dB down at ${self.with_unit(show.latex(self.cutoff))}$"
        text += " stands before a sampler"
        text += "." if self.sampling is None else f" that runs {self.sampled_how(show)}."
        if self.wanted is not None:
            sought = "highest cutoff (3 dB) frequency" if self.order else "least order"
            wanted = show.latex(self.wanted)
            text += f" Find the {sought} at which it attenuates {tone} by at least ${wanted}$ dB."
        return f"{text} Find its gain $M$ at {tone}, and the attenuation $-20 \\log_{{10}} M$."

    def explain(self, show: Printer) -> Iterator[Step]:
        yield from super().explain(show)
        if self.alias is not None:
            text = "What passes the filter appears at its distance from the nearest multiple of "
            line = self.fold_line(self.tone, self.letter("a"), show)
            yield Step(f"{text}the sampling frequency.", (line,), reaches=("alias",))
        f, c, tone = self.letter(), self.letter("c"), show.grouped(self.tone)
        if self.filter_ is None:
            law = rf"M = \frac{{1}}{{\sqrt{{1 + \left({f}/{c}\right)^{{2 n}}}}}}"
            yield Step("The gain of a Butterworth filter of order $n$ is", (law,))
        if self.wanted is not None:
            yield self._design_step(show)
        if self.filter_ is None:
            power = 2 * (self.order or self.least_order or 1)
            cutoff = brief(self.cutoff or self.highest_cutoff, show)
            text = "Put in the frequency."
            worked = (
                rf"\frac{{1}}{{\sqrt{{1 + \left(\frac{{{tone}}}{{{cutoff}}}\right)^{{{power}}}}}}}"
            )
        else:
            omega = show.grouped(tidy(self.tone * 2 * sp.pi / self.turn))
            text = rf"Put $s = j \omega$ into $F(s)$, with $\omega = {omega}$ rad/s."
            worked = rf"\left|F(j \omega)\right| = \frac{{1}}{{\sqrt{{{brief(self.loss, show)}}}}}"
        lines = [f"{chain('M', worked)} {equals(self.gain, show, 30)}"]
        if self.attenuation is not None:
            decibels = equals(self.attenuation, show, 8)
            lines.append(rf"A = -20 \log_{{10}} M {decibels} \, \text{{dB}}")
        yield Step(text, tuple(lines), reaches=("gain", "attenuation"))

    def _design_step(self, show: Printer) -> Step:
        wanted, excess = show.latex(self.wanted), brief(self.excess, show)
        f, c, tone = self.letter(), self.letter("c"), show.latex(self.tone)
        need = (
            rf"\left({f}/{c}\right)^{{2 n}} \ge 10^{{{wanted}/10}} - 1 {equals(self.excess, show)}"
        )
        text = f"The attenuation must be at least ${wanted}$ dB. "
        if self.order:
            line = rf"{c} = \frac{{{tone}}}{{{excess}^{{1/{2 * self.order}}}}}"
            line = self.with_unit(f"{line} {equals(self.highest_cutoff, show)}")
            return Step(f"{text}Solve for the cutoff.", (need, line), reaches=("highest_cutoff",))
        ratio = brief(tidy(self.tone / self.cutoff), show)
        bound = rf"n \ge \frac{{\log_{{10}} {excess}}}{{2 \log_{{10}} {ratio}}}"
        lines = need, f"{bound} {equals(self.fractional_order, show)}", f"n = {self.least_order}"
        return Step(f"{text}Solve for the order, and round up.", lines, reaches=("least_order",))

    def flaws(self) -> Iterator[str]:
        if self.least_order and abs((self.fractional_order + 0.5) % 1 - 0.5) < _CLOSE_CALL:
            yield "rounding could change the order"
        if self.alias is not None and self.alias in (0, self.nyquist):
            yield "the frequency is a multiple of the Nyquist frequency"

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        if answer == "alias":
            yield from self.fold_mistakes(self.tone)
        elif answer == "least_order" and self.least_order and self.least_order > 1:
            text = "That order falls short; round up."
            yield Mistake("rounded-down", self.least_order - 1, text)
        elif answer == "gain":
            yield Mistake("squared", _number(1 / self.loss), "This is the square of the gain.")
        elif answer == "attenuation" and self.attenuation:
            text = "An attenuation is -20 log10 M, so it is positive where the gain is below 1."
            yield Mistake("gain-in-decibels", -self.attenuation, text)
            yield Mistake("power-decibels", self.attenuation / 2, text)


def _number(exact: sp.Expr) -> sp.Expr:
    return as_float(value_of(exact)) if exact.is_number else exact


def _square(coefficients: Polynomial, omega: sp.Expr) -> sp.Expr:
    """Of the magnitude at s = j omega."""
    terms = [c * omega**i * (-1) ** (i // 2) for i, c in enumerate(reversed(coefficients))]
    return sp.Add(*terms[::2]) ** 2 + sp.Add(*terms[1::2]) ** 2
