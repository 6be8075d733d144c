"""The step, the errors and the codes of an analogue-to-digital converter."""

import re
from collections.abc import Iterator, Mapping

import sympy as sp

from zgrade.errors import InputError
from zgrade.notation import units
from zgrade.notation.printer import to_text
from zgrade.notation.reader import parse
from zgrade.solvers.algebra.limits import Impossible
from zgrade.solvers.algebra.precise import as_float, mp, sign_of, value_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ZERO
from zgrade.solvers.checks.numeric import Texts
from zgrade.solvers.checks.quantisation import confirm_quantisation
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.given_trees import Passed
from zgrade.solvers.core.method import Given, Method, Mistake, answer, value
from zgrade.solvers.sampling.frequencies import in_decibels
from zgrade.solvers.working.decimals import brief, equals
from zgrade.solvers.working.printer import Printer

MOST_BITS = 32
_DEMANDS = {
    "resolution": "step may be at most",
    "accuracy": "largest error may be at most",
    "wanted_snr": "signal-to-noise ratio must be at least",
}
_LEVELS = ("low", "high", "resolution", "accuracy", "amplitude", "sample")
_HALF = sp.Rational(1, 2)
_CLOSE_CALL = 0.1  # of a step, or of a bit
_LONGEST_SHOWN = 9  # digits


def _positive(description: str, example: str) -> Given[sp.Expr | None]:
    return given.optional(given.number(description, example, label="", least_sign=1))


def _in_unit(name: str, text: str, unit: str) -> str:
    """A number that is typed with a unit, as 5 mV is, in the signal's own."""
    if not (found := re.fullmatch(r"\s*([-+]?[\d./]+)(\s*)([^\W\d][^\W\d_/]*(?:/s)?)\s*", text)):
        return text
    typed, wanted = units.unit_named(found[3]), units.unit_named(unit)
    if found[3] == unit:
        return found[1]
    if typed and wanted and units.are_convertible(typed, wanted):
        return to_text(units.converted(parse(found[1]), typed, wanted))
    if typed and found[2]:
        raise InputError(f"{name}: the unit {found[3]!r} does not fit, since the unit is {unit}")
    return text


def _in_decimals(result: sp.Expr, show: Printer) -> str:
    """The end of an equation. Nobody gives a step as 5/512."""
    if not result.is_number or result.is_Integer:
        return f"= {show.latex(result)}"
    exact = Printer(decimals=True).text(result)
    is_short = re.fullmatch(rf"-?[0.]*[\d.]{{1,{_LONGEST_SHOWN}}}", exact)
    return f"= {exact}" if is_short else rf"\approx {show.rounded.latex(result)}"


class Quantisation(Method):
    """Quantisation."""

    low = given.number("the bottom of the converter's range", "-5", "0", label="")
    high = given.number("the top of it", "5", label="")
    bits = given.in_example(given.optional(given.whole("the word length", "8", None, 1, MOST_BITS)))
    resolution = _positive("or else the largest step allowed", "0.01")
    accuracy = _positive("or the largest error allowed", "0.002")
    wanted_snr = in_decibels(
        given.number("or the least signal-to-noise ratio, in dB", "60", label="")
    )
    rule = given.word("to the nearest level, or down", "round", "round", ("round", "truncate"))
    steps = given.word("how many fill the range", "2^n", "2^n", ("2^n", "2^n-1"))
    coding = given.word(
        "codes from 0, or in two's complement", "unsigned", "unsigned", ("unsigned", "signed")
    )
    amplitude = _positive("that of the sinusoid in the ratio; by default half the range", "2")
    sample = given.in_example(
        given.optional(given.number("a value to be converted", "1.3", label=""))
    )
    unit = given.word("that of the signal", "V", "V")
    confirm = staticmethod(confirm_quantisation)

    def __init__(self, name: str, texts: Texts, passed: Mapping[str, Passed] | None = None) -> None:
        unit = str(texts.get("unit") or "V").strip()
        plain = {x: _in_unit(x, str(texts[x]), unit) for x in _LEVELS if texts.get(x)}
        super().__init__(name, {**texts, **plain}, passed)

    def _unit(self) -> str:
        return self.unit

    @value
    def span(self) -> sp.Expr:
        span = tidy(self.high - self.low)
        if span.is_number and sign_of(span) <= 0:
            raise InputError("high: it must be above low")
        if not self.unit.replace("/", "").isalpha():
            raise InputError("unit: it must be a word, such as V, mm or rad/s")
        return span

    @value
    def peak(self) -> sp.Expr:
        spare = tidy(self.span / 2 - (self.amplitude or 0))
        if spare.is_number and sign_of(spare) < 0:
            raise InputError("amplitude: a sinusoid of more than half the range is clipped")
        return self.amplitude or self.span / 2

    @property
    def _rounds(self) -> bool:
        return self.rule == "round"

    @property
    def _short(self) -> int:
        """By how many the steps fall short of the levels."""
        return int(self.steps == "2^n-1")

    @property
    def _noise_divisor(self) -> int:
        return 12 if self._rounds else 3

    @value
    def allowed_step(self) -> sp.Expr:
        if self.resolution is not None:
            return self.resolution
        if self.accuracy is not None:
            return self.accuracy * (2 if self._rounds else 1)
        if self.wanted_snr is None or not self.wanted_snr.is_number:
            raise InputError("wanted_snr: it must be a number of decibels")
        ratio = mp.mpf(10) ** (value_of(self.wanted_snr) / 10)
        return self.peak * as_float(mp.sqrt(self._noise_divisor / (2 * ratio)))

    @value
    def fractional_bits(self) -> sp.Expr:
        count = tidy(self.span / self.allowed_step) + self._short
        if not count.is_number:
            raise InputError(f"{self.one_of(*_DEMANDS)}: it must be a known share of the range")
        return as_float(mp.log(value_of(count), 2))

    @answer("the fewest bits that meet a demand", "n", "bits", symbol="n")
    def needed(self) -> int | None:
        if (demand := self.one_of("bits", *_DEMANDS)) == "bits":
            return None
        if (bits := max(int(sp.ceiling(self.fractional_bits)), 1)) > MOST_BITS:
            raise InputError(f"{demand}: it needs more bits than the limit of {MOST_BITS}")
        return bits

    @answer("the number of levels", "N", symbol="N")
    def levels(self) -> int:
        bits = self.bits if self.needed is None else self.needed
        if bits is None or not 0 < bits <= 2 * MOST_BITS:
            raise Impossible("there is no such converter")
        return int(2**bits)

    @answer("the step between two levels", "Q", symbol="Q", unit=_unit)
    def step(self) -> sp.Expr:
        if self.levels <= self._short:
            raise Impossible("there is no such converter")
        return tidy(self.span / (self.levels - self._short))

    @answer("the largest error, short of overload", r"e_{\max}", unit=_unit)
    def largest_error(self) -> sp.Expr:
        return self.step / 2 if self._rounds else self.step

    @answer("the mean of the error, which is the value less the sample", r"\bar{e}", unit=_unit)
    def mean_error(self) -> sp.Expr:
        return ZERO if self._rounds else -self.step / 2

    @answer("its variance", r"\sigma^{2}", unit=lambda x: "" if "/" in x.unit else f"{x.unit}^2")
    def variance(self) -> sp.Expr:
        return self.step**2 / 12

    @answer("its RMS value, with the mean included", r"e_{\mathrm{rms}}", unit=_unit)
    def rms_error(self) -> sp.Expr:
        square = self.variance + self.mean_error**2
        is_right = square == self.step**2 / self._noise_divisor
        return self.step / sp.sqrt(self._noise_divisor) if is_right else sp.sqrt(square)

    @answer("the RMS value of a sinusoid over that, if it is a number", r"\mathrm{SNR}", unit="dB")
    def snr(self) -> sp.Expr | None:
        ratio = tidy(self.peak**2 / (2 * self.rms_error**2)) if self.rms_error else ZERO
        return as_float(10 * mp.log10(value_of(ratio))) if ratio and ratio.is_number else None

    @value
    def place(self) -> sp.Expr | None:
        """The sample's height above the bottom, in steps."""
        if self.sample is None or not self.step:
            return None
        if not (place := tidy((self.sample - self.low) / self.step)).is_number:
            raise InputError("sample: its place in the range must be known, without symbols")
        return place

    @value
    def first_code(self) -> int:
        return -(self.levels // 2) if self.coding == "signed" else 0

    def _level(self, rounds: bool) -> int:
        lift = _HALF if rounds else ZERO
        return int(sp.floor(as_float(value_of(lift + self.place))))

    def _code(self, rounds: bool) -> int:
        return min(max(self._level(rounds), 0), self.levels - 1) + self.first_code

    @answer("the code of the sample, as a whole number", "c", symbol="c")
    def code(self) -> int | None:
        return None if self.place is None else self._code(self._rounds)

    @answer("the value that the code stands for", "x_{Q}", "value", unit=_unit)
    def quantised(self) -> sp.Expr | None:
        if self.code is None:
            return None
        return tidy(self.low + (self.code - self.first_code) * self.step)

    @answer("that value less the sample", "e", unit=_unit)
    def error(self) -> sp.Expr | None:
        return None if self.quantised is None else tidy(self.quantised - self.sample)

    def shown(self, show: Printer) -> dict[str, str]:
        steps = "2^{n} - 1" if self._short else "2^{n}"
        way = "rounded to the nearest level" if self._rounds else "truncated to the level below"
        first = "$-2^{n-1}$" if self.coding == "signed" else "0"
        coded = f", which has the code {first}" if self.has("sample") else ""
        return {
            "convention": f"With $n$ bits, the step $Q$ is the range over ${steps}$. The lowest "
            f"level{coded}{',' if coded else ''} is the bottom of the range. A sample is {way}."
        }

    def question(self, show: Printer) -> str:
        length = f"of {self.bits} bits " if self.bits else ""
        text = f"A converter {length}has the range from ${show.latex(self.low)}$ to "
        text += f"${show.latex(self.high)}$ {self.unit}. {self.shown(show)['convention']} "
        if self.needed is not None:
            name = self.one_of(*_DEMANDS)
            bound = (
                f"${show.latex(self.given(name))}$ {'dB' if name == 'wanted_snr' else self.unit}"
            )
            text += f"Its {_DEMANDS[name]} {bound}. Find the fewest bits that will do. "
        text += (
            "Find the step, the largest error, and the RMS error with its mean included, taking "
            "the error to be evenly spread. The signal-to-noise ratio is the RMS value of a "
            f"sinusoid of amplitude ${show.latex(self.peak)}$ {self.unit} over that, in dB."
        )
        if self.sample is None:
            return text
        return (
            f"{text} Find the code of the sample ${show.latex(self.sample)}$ {self.unit}, as a "
            "whole number in base 10, and its value. A tie goes up, and the codes saturate."
        )

    def display(self, answer: str, show: Printer) -> str:
        return _in_decimals(sp.sympify(self.value_of(answer)), show).removeprefix("= ")

    def _is(self, result: sp.Expr, show: Printer, power: str = "") -> str:
        return rf"{_in_decimals(result, show)} \, \text{{{self.unit}}}{power}"

    def explain(self, show: Printer) -> Iterator[Step]:
        if self.needed is not None:
            yield self._bits_step(show)
        count = rf"\frac{{{show.latex(self.span)}}}{{{self.levels - self._short}}}"
        lines = (
            f"N = 2^{{{self.needed or self.bits}}} = {self.levels}",
            f"Q = {count} {self._is(self.step, show)}",
        )
        text = "Divide the range by the number of steps."
        yield Step(text, lines, reaches=("levels", "step"))
        largest = "Q/2" if self._rounds else "Q"
        yield Step(
            f"The error lies between $-{largest}$ and {'$Q/2$' if self._rounds else '0'}.",
            (rf"e_{{\max}} = {largest} {self._is(self.largest_error, show)}",),
            reaches=("largest_error",),
        )
        if self.code is not None:
            yield from self._sample_steps(self.code, show)
        mean = "= 0" if self._rounds else f"= -Q/2 {self._is(self.mean_error, show)}"
        root = rf"\sqrt{{\sigma^{{2}} + \bar{{e}}^{{2}}}} = Q/\sqrt{{{self._noise_divisor}}}"
        lines = (
            rf"\bar{{e}} {mean}, \qquad \sigma^{{2}} = Q^{{2}}/12 "
            + self._is(self.variance, show, "" if "/" in self.unit else "^{2}"),
            rf"e_{{\mathrm{{rms}}}} = {root} {self._is(self.rms_error, show)}",
        )
        text = "Take the error to be evenly spread over that interval."
        yield Step(text, lines, reaches=("mean_error", "variance", "rms_error"))
        if self.snr is not None:
            ratio = (
                rf"\frac{{{brief(self.peak, show)}/\sqrt{{2}}}}{{{brief(self.rms_error, show)}}}"
            )
            decibels = equals(self.snr, show, 8)
            line = rf"\mathrm{{SNR}} = 20 \log_{{10}} {ratio} {decibels} \, \text{{dB}}"
            text = r"The RMS value of a sinusoid is its amplitude over $\sqrt{2}$."
            yield Step(text, (line,), reaches=("snr",))

    def _bits_step(self, show: Printer) -> Step:
        text = "The step may be no more than the resolution."
        if self.accuracy is not None:
            text = f"The largest error is {'half a' if self._rounds else 'a whole'} step."
        elif self.wanted_snr is not None:
            text = (
                rf"The RMS error $Q/\sqrt{{{self._noise_divisor}}}$ may be at most that of the "
                f"sinusoid over $10^{{{show.latex(self.wanted_snr)}/20}}$."
            )
        step = brief(tidy(self.allowed_step), show)
        count = rf"\frac{{{show.latex(self.span)}}}{{{step}}}" + (" + 1" if self._short else "")
        bound = rf"n \ge \log_{{2}}\left({count}\right) {equals(self.fractional_bits, show)}"
        lines = rf"Q \le {step} \, \text{{{self.unit}}}", bound, f"n = {self.needed}"
        return Step(f"{text} Round the number of bits up.", lines, reaches=("bits",))

    def _sample_steps(self, code: int, show: Printer) -> Iterator[Step]:
        level, bits = code - self.first_code, self.needed or self.bits
        text = "Count the steps from the bottom of the range, and round "
        text += "to the nearest." if self._rounds else "down."
        if level != self._level(self._rounds):
            text += " That is past the end of the codes, so the converter saturates."
        text += f" In binary the code is {code % self.levels:0{bits}b}."
        height = show.latex(tidy(self.sample - self.low))
        shifted = f"{level} - {-self.first_code} = " if self.first_code else ""
        place = f"{float(value_of(self.place)):.2f}"
        lines = rf"\frac{{{height}}}{{Q}} \approx {place}", f"c = {shifted}{code}"
        yield Step(text, lines, reaches=("code",))
        bottom = f"{show.latex(self.low)} + " if self.low else ""
        lines = (
            rf"x_{{Q}} = {bottom}{level} \, Q {self._is(self.quantised, show)}",
            f"e = x_{{Q}} - {show.grouped(self.sample)} {self._is(self.error, show)}",
        )
        yield Step("Go back from the code to its level.", lines, reaches=("value", "error"))

    def flaws(self) -> Iterator[str]:
        if self.needed and abs((self.fractional_bits + _HALF) % 1 - _HALF) < _CLOSE_CALL:
            yield "rounding could change the number of bits"
        if self.place is not None:
            share = value_of(self.place) % 1
            if min(share, abs(share - 0.5), 1 - share) < _CLOSE_CALL:
                yield "rounding could change the code"

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        step, rounds = self.step, self._rounds
        other = (
            f"The samples are {'rounded, not truncated' if rounds else 'truncated, not rounded'}."
        )
        if answer == "bits" and self.needed and self.needed > 1:
            yield Mistake("rounded-down", self.needed - 1, "That falls short; round up.")
        elif answer == "step" and self.low != 0 and self.high != 0:
            text = "The range runs from the bottom to the top, not from 0."
            yield Mistake("half-range", tidy(step * self.high / self.span), text)
        elif answer == "largest_error":
            yield Mistake("other-rule", step if rounds else step / 2, other)
        elif answer == "rms_error":
            text = other if rounds else "The error of truncation has a mean, which counts too."
            yield Mistake("other-rule", step / sp.sqrt(3 if rounds else 12), text)
            yield Mistake("squared", self.rms_error**2, "This is the mean square; take its root.")
        elif answer == "snr":
            text = "The RMS value of a sinusoid is its amplitude over the root of 2."
            yield Mistake("peak-for-rms", self.snr + as_float(10 * mp.log10(2)), text)
        elif answer == "code":
            yield Mistake("other-rule", self._code(not rounds), other)
        elif answer == "value" and self.low != 0:
            text = "The levels start from the bottom of the range."
            yield Mistake("offset-ignored", tidy(self.quantised - self.low), text)
        elif answer == "error" and self.error:
            yield Mistake("error-sign", -self.error, "Take the sample from the quantised value.")
