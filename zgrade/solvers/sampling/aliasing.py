"""The frequencies at which sampled sinusoids appear."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.simplify.fu import TR7, TR8

from zgrade.errors import InputError
from zgrade.figures.frequency_plots import folding_diagram
from zgrade.solvers.algebra.limits import Impossible, Unworkable, blaming
from zgrade.solvers.algebra.precise import is_real, is_zero, sign_of, value_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ZERO, t
from zgrade.solvers.checks.sampling_effects import confirm_aliasing
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.given_trees import Source, Syntax
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.sampling.frequencies import Frequencies, frequency_given, several
from zgrade.solvers.working.decimals import equals
from zgrade.solvers.working.printer import Printer, Value, in_words

_MOST_TONES = 12
_MOST_FOLDS_DRAWN = 8
_CONVENTION = "An alias is the frequency from 0 to the Nyquist frequency with the same samples."
_WAVES = "it must be a sum of sinusoids in t, such as 3*cos(100*pi*t) + sin(40*t + 1)"

Tones = tuple[sp.Expr, ...]


@dataclass(frozen=True, slots=True)
class _Wave:
    amplitude: sp.Expr
    function: Any  # sine or cosine
    omega: sp.Expr
    phase: sp.Expr


def _waves_in(source: Source, _: Any) -> tuple[_Wave, ...]:
    """Products of sinusoids are turned into sums, and a constant has the frequency 0."""
    signal = given.expression_of(source)
    for _ in range(3):
        signal = TR8(TR7(sp.expand_mul(sp.expand_multinomial(signal))))
    waves = []
    for term in sp.Add.make_args(sp.expand_mul(signal)):
        amplitude, wave = term.as_independent(t, as_Add=False)
        if not wave.has(t):
            waves.append(_Wave(term, sp.cos, ZERO, ZERO))
            continue
        if not isinstance(wave, sp.sin | sp.cos) or (omega := wave.args[0].diff(t)).has(t):
            raise Unworkable(_WAVES)
        if not is_real(omega):
            raise Unworkable(_WAVES)
        sign = sign_of(omega)
        amplitude *= sign if isinstance(wave, sp.sin) else 1
        waves.append(_Wave(amplitude, wave.func, sign * omega, sign * wave.args[0].subs(t, 0)))
    return tuple(waves)


def _ascending(tones: Any) -> Tones:
    return tuple(sorted(set(tones), key=lambda tone: value_of(tone).real))


class Aliasing(Frequencies):
    """Alias frequencies."""

    frequencies = given.in_example(
        several(frequency_given("those of the sinusoids that are sampled", "30, 80, 260", 0))
    )
    signal = given.optional(
        given.custom(
            "a sum of sinusoids in t, in place of their frequencies",
            "3*cos(140*pi*t) + sin(60*pi*t)",
            _waves_in,
            Syntax("t"),
            label="",
        )
    )
    seen = frequency_given("a frequency seen in the samples, whose sources are wanted", "20", 0)
    count = given.whole("how many of those sources", "3", "3", 1, _MOST_TONES)
    confirm = staticmethod(confirm_aliasing)

    def _unit(self) -> str:
        return self.unit

    @answer("the frequencies in a signal", kind="set", unit=_unit)
    def components(self) -> Tones | None:
        if self.signal is None:
            return None
        return _ascending(self._tone(wave) for wave in self.signal)

    def _tone(self, wave: _Wave) -> sp.Expr:
        return tidy(wave.omega * self.turn / (2 * sp.pi))

    @value
    def tones(self) -> Tones:
        if not (self.has("frequencies") or self.has("signal")):
            if self.sampling is None:
                raise InputError("give the frequencies or the signal, or else T or the rate")
            return ()
        name = self.one_of("frequencies", "signal")
        tones = self.frequencies or _ascending(self.components or ())
        if len(tones) > _MOST_TONES:
            raise InputError(f"{name}: it has more frequencies than the limit of {_MOST_TONES}")
        return tones

    def _numbers(self) -> range:
        known = all(self.multiple(tone) is not None for tone in self.tones)
        return range(1, len(self.tones) + 1 if known else 1)

    @answer(
        "the alias of frequency #; those of a signal ascend",
        lambda self: self.letter("a#"),
        "alias#",
        unit=_unit,
    ).numbered(_numbers, [1], ", and so on")
    def alias(self, number: int) -> sp.Expr | None:
        return self.folded(self.tones[number - 1])

    @answer("the set of the aliases, one for each frequency", kind="set", unit=_unit)
    def aliases(self) -> Tones | None:
        return tuple(map(self.alias, self._numbers())) or None

    @answer("whether any frequency is above the Nyquist frequency", subject="aliased")
    def aliased(self) -> bool | None:
        return any(sign_of(x - self.nyquist) > 0 for x in self.tones) if self._numbers() else None

    @answer(
        "the signal that an ideal low-pass filter makes of the samples; left out if a frequency "
        "folds onto the Nyquist frequency",
        "x_{r}(t)",
    )
    def rebuilt(self) -> sp.Expr | None:
        if self.signal is None or self.aliases is None:
            return None
        right = [self.alias(number) or ZERO for number in self._numbers()]
        if any(is_zero(x - self.nyquist) for x in right):
            return None
        own = dict(zip(_ascending(map(self._tone, self.signal)), range(_MOST_TONES), strict=False))
        if not len(own) == len(right) == len(self.aliases):
            raise Impossible("there must be one alias for each frequency")
        # A set comes in any order, so each wrong alias takes the place of one that is missing.
        spare = [x for x in self.aliases if x not in right]
        aliases = [x if x in self.aliases or not spare else spare.pop(0) for x in right]
        total = ZERO
        for wave in self.signal:
            at = own[self._tone(wave)]
            side = sign_of(self.tones[at] - self.twice_nyquist * self.multiple(self.tones[at]))
            omega = tidy(aliases[at] * 2 * sp.pi / self.turn)
            total += wave.amplitude * wave.function((side or 1) * omega * t + wave.phase)
        return total

    @answer(
        "twice the highest frequency, which the sampling frequency must exceed",
        lambda self: self.letter(r"s,\min"),
        unit=_unit,
    )
    def least_rate(self) -> sp.Expr | None:
        highest = _ascending(self.tones)[-1] if self.tones else ZERO
        if highest == 0 or not all(tidy(tone / highest).is_number for tone in self.tones):
            return None
        return tidy(2 * highest)

    @answer("the period of that rate", r"T_{\max}", unit="s")
    def longest_period(self) -> sp.Expr | None:
        return tidy(self.turn / self.least_rate) if self.least_rate else None

    @answer(
        "the lowest frequencies above the Nyquist frequency whose alias is the one seen",
        kind="set",
        unit=_unit,
    )
    def sources(self) -> Tones | None:
        if self.seen is None:
            return None
        with blaming("seen"):
            if self.multiple(self.seen) is None:
                raise Unworkable("it must be a known share of the sampling frequency")
            if sign_of(self.seen - self.nyquist) > 0:
                raise Impossible("samples show no frequency above the Nyquist frequency")
        return self._around(self.twice_nyquist, (-1, 1))

    def _around(self, rate: sp.Expr, sides: tuple[int, ...]) -> Tones:
        seen = self.seen or ZERO
        every = (tidy(n * rate + x * seen) for n in range(1, self.count + 2) for x in sides)
        return _ascending(x for x in every if sign_of(x - self.nyquist) > 0)[: self.count]

    def _posed(self, show: Printer) -> str:
        if self.signal is not None:
            return f"The signal $$x(t) = {show.latex(self.source('signal').as_read)}$$"
        if not self.tones:
            return "A signal"
        tones = in_words([f"${show.latex(tone)}$" for tone in self.tones])
        sinusoids = "sinusoids" if self.tones[1:] else "a sinusoid"
        return f"A signal with {sinusoids} of {tones} {self.unit}"

    def question(self, show: Printer) -> str:
        sampled = self.sampling is not None
        wanted = {
            "the sampling and Nyquist frequencies": sampled,
            "the alias of each frequency": self.aliases is not None,
            "the signal that an ideal low-pass filter makes of the samples": self.rebuilt
            is not None,
            "the rate that sampling must exceed to avoid aliasing": self.least_rate is not None,
        }
        if self.seen is not None:
            lowest = f"{self.count} lowest frequencies" if self.count > 1 else "lowest frequency"
            seen = self.with_unit(show.latex(self.seen))
            wanted[f"the {lowest} above the Nyquist frequency with the alias ${seen}$"] = True
        how = f"is sampled {self.sampled_how(show)}" if sampled else "is to be sampled"
        asked = in_words([words for words, there in wanted.items() if there])
        return f"{self._posed(show)} {how}. Find {asked}. Work in {self.unit}. {_CONVENTION}"

    def shown(self, show: Printer) -> dict[str, str]:
        return {"convention": _CONVENTION}

    def in_question(self, answer: str) -> Iterator[Value]:
        yield from [self.tree("signal")] if answer == "rebuilt" and self.aliased else []

    def explain(self, show: Printer) -> Iterator[Step]:
        if self.components is not None:
            text = "Write the signal as a sum of sinusoids. The factor of $t$ in each is its "
            text += r"frequency in rad/s; divide by $2 \pi$." if self.unit == "Hz" else "frequency."
            line = f"{self.letter()} = {', '.join(map(show.latex, self.components))}"
            yield Step(text, (self.with_unit(line),), reaches=("components",))
        yield from super().explain(show)
        if self.aliases is not None:
            yield from self._alias_steps(show)
        if self.least_rate is not None:
            rate = self.letter(r"s,\min")
            twice = rf"{rate} = 2 \cdot {show.grouped(tidy(self.least_rate / 2))}"
            period = rf"T_{{\max}} = \frac{{{show.latex(self.turn)}}}{{{rate}}}"
            lines = (
                self.with_unit(f"{twice} {equals(self.least_rate, show)}"),
                rf"{period} {equals(self.longest_period, show)} \, \text{{s}}",
            )
            text = "By the sampling theorem, the rate must exceed twice the highest frequency."
            yield Step(text, lines, reaches=("least_rate", "longest_period"))
        if self.sources is not None:
            rule = rf"{self.letter()} = n {self.letter('s')} \pm {show.grouped(self.seen)}"
            lowest = f"{self.letter()} = {', '.join(map(show.latex, self.sources))}"
            text = "The sources lie on both sides of each multiple of the sampling frequency."
            yield Step(text, (rule, self.with_unit(lowest)), reaches=("sources",))

    def _alias_steps(self, show: Printer) -> Iterator[Step]:
        numbered = list(enumerate(self.tones, start=1))
        yield Step(
            "Frequencies that differ by a multiple of the sampling frequency have the same "
            "samples. So each alias is the distance to the nearest multiple, which may be 0.",
            tuple(self.fold_line(tone, self.letter(f"a{i}"), show) for i, tone in numbered),
            reaches=(*(f"alias{i}" for i, _ in numbered), "aliases"),
        )
        folds = max(self.multiple(tone) or 0 for tone in self.tones)
        if self.twice_nyquist.is_number and 0 < folds <= _MOST_FOLDS_DRAWN:
            nyquist, *tones = (float(value_of(x)) for x in (self.nyquist, *self.tones))
            figure = folding_diagram(nyquist, tones, self.letter(), self.unit)
            yield Step("The frequency axis folds at the Nyquist frequency.", (), figure, check=True)
        above = "A frequency lies above the Nyquist frequency, so the samples are aliased."
        below = "No frequency lies above the Nyquist frequency, so none is aliased."
        yield Step(above if self.aliased else below, reaches=("aliased",))
        if self.rebuilt is not None:
            yield Step(
                "The filter keeps each sinusoid at its alias. One that lay below the nearest "
                "multiple gets a negative frequency, which turns a sine and a phase round.",
                (f"x_{{r}}(t) = {show.latex(self.rebuilt)}",),
                reaches=("rebuilt",),
            )

    def flaws(self) -> Iterator[str]:
        aliases = self.aliases or ()
        if len(set(aliases)) < len(aliases):
            yield "two frequencies have the same alias"
        if any(x != 0 and self.folded(x) in (0, self.nyquist) for x in self.tones if aliases):
            yield "a frequency is a multiple of the Nyquist frequency"

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        if answer.removeprefix("alias").isdigit():
            yield from self.fold_mistakes(self.tones[int(answer.removeprefix("alias")) - 1])
        elif answer == "aliases":
            rate = self.twice_nyquist
            left = [tidy(x - int(value_of(x / rate)) * rate) for x in self.tones]
            text = "An alias lies between 0 and the Nyquist frequency; take the nearest multiple."
            yield Mistake("not-folded", left, text)
        elif answer == "components":
            other = [tidy(x * 2 * sp.pi / self.turn**2) for x in self.tones]
            yield Mistake("other-unit", other, "A frequency in rad/s is 2 pi times that in Hz.")
        elif answer == "least_rate" and self.least_rate:
            text = "The rate must exceed twice the highest frequency."
            yield Mistake("not-doubled", tidy(self.least_rate / 2), text)
        elif answer == "longest_period" and self.longest_period:
            text = "Each cycle of the highest frequency needs more than two samples."
            yield Mistake("not-doubled", tidy(2 * self.longest_period), text)
        elif answer == "sources":
            text = "Frequencies below each multiple of the sampling frequency fold onto it too."
            yield Mistake("one-side", self._around(self.sampling, (1,)), text)
