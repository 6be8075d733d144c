"""The start of every problem on aliasing: frequencies in one unit, and the rate of sampling."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

import sympy as sp

from zgrade.errors import InputError
from zgrade.notation.printer import to_text
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ONE, ZERO
from zgrade.solvers.checks.numeric import Texts
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.given_trees import Passed, Source, Syntax
from zgrade.solvers.core.method import Given, Method, Mistake, answer
from zgrade.solvers.core.units import without_unit
from zgrade.solvers.working.decimals import equals, exact_and_decimal
from zgrade.solvers.working.printer import Printer, Value, chain

_HERTZ = {"hz": 1, "khz": 1000, "mhz": 10**6}
_LONGEST_SHOWN = 24


def frequency_given(description: str, example: str, least_sign: int = 1) -> Given[sp.Expr | None]:
    """An optional one, in the solver's unit."""
    number = given.number(description, example, label="", unit="rad/s", least_sign=least_sign)
    return given.optional(number)


def in_decibels(number: Given[sp.Expr]) -> Given[sp.Expr | None]:
    """An optional number, which may be typed with its unit."""
    syntax = Syntax(respelled=lambda text: re.sub(r"(?i)\s*db$", "", text))
    return given.optional(replace(number, syntax=syntax))


class Frequencies(Method):
    """A sampler, given by its period or its rate. All the working is in `unit`."""

    unit = given.word(
        "that of the answers and of bare numbers; by default the one typed, or else rad/s",
        "Hz",
        "",
        ("Hz", "rad/s"),
    )
    T = given.in_example(given.optional(given.period("0.01")))
    rate = frequency_given("the sampling frequency, in place of T", "100 Hz")

    def __init__(self, name: str, texts: Texts, passed: Mapping[str, Passed] | None = None) -> None:
        names = (x.name for x in self.givens if x.syntax and x.syntax.unit == "rad/s")
        typed = {x: _quantities(x, str(texts[x])) for x in names if str(texts.get(x) or "").strip()}
        units = {_base(unit) for each in typed.values() for _, unit in each}
        unit = str(texts.get("unit") or "").strip()
        if not unit and len(units) == 3:
            raise InputError("unit: with both Hz and rad/s typed, say which a bare number is in")
        unit = unit or ("Hz" if "Hz" in units else "rad/s")
        plain = {x: ", ".join(_in_unit(*one, unit) for one in each) for x, each in typed.items()}
        super().__init__(name, {**texts, **plain, "unit": unit}, passed)

    @property
    def turn(self) -> sp.Expr:
        """The frequency of one cycle a second."""
        return ONE if self.unit == "Hz" else 2 * sp.pi

    def letter(self, index: str = "") -> str:
        return ("f" if self.unit == "Hz" else r"\omega") + (f"_{{{index}}}" if index else "")

    def with_unit(self, latex: str) -> str:
        return rf"{latex} \, \text{{{self.unit}}}"

    @answer("the sampling frequency", lambda self: self.letter("s"), unit=lambda self: self.unit)
    def sampling(self) -> sp.Expr | None:
        if not (self.has("T") or self.has("rate")):
            return None
        return self.rate if self.one_of("T", "rate") == "rate" else tidy(self.turn / self.T)

    @answer("the Nyquist frequency", lambda self: self.letter("N"), unit=lambda self: self.unit)
    def nyquist(self) -> sp.Expr | None:
        return None if self.sampling is None else tidy(self.sampling / 2)

    @property
    def twice_nyquist(self) -> sp.Expr:
        """The sampling frequency, for one who goes on from the Nyquist frequency."""
        return 2 * (self.nyquist or ZERO)

    def multiple(self, tone: sp.Expr) -> int | None:
        """Which multiple of the sampling frequency is nearest. None if symbols decide."""
        if not self.nyquist:
            return None
        ratio = tidy(tone / self.twice_nyquist)
        return int(value_of(ratio).real + 0.5) if ratio.is_number else None

    def folded(self, tone: sp.Expr) -> sp.Expr | None:
        """Its alias, from 0 to the Nyquist frequency."""
        if (count := self.multiple(tone)) is None:
            return None
        gap = tidy(tone - count * self.twice_nyquist)
        return -gap if value_of(gap).real < 0 else gap

    def fold_line(self, tone: sp.Expr, label: str, show: Printer) -> str:
        count, result = self.multiple(tone), equals(self.folded(tone), show)
        if not count:
            return self.with_unit(f"{label} {result}")
        times = rf"{count} \cdot " if count > 1 else ""
        gap = rf"\left|{show.latex(tone)} - {times}{show.grouped(self.sampling)}\right|"
        return self.with_unit(f"{label} = {gap} {result}")

    def sampled_how(self, show: Printer) -> str:
        if self.T is not None:
            return f"with the period ${chain('T', show.latex(self.T))}$ s"
        return f"at ${self.with_unit(chain(self.letter('s'), show.latex(self.rate)))}$"

    def display(self, answer: str, show: Printer) -> str:
        found: Value = self.value_of(answer)
        is_number = isinstance(found, sp.Expr) and found.is_number
        return exact_and_decimal(found, show, _LONGEST_SHOWN) if is_number else ""

    def explain(self, show: Printer) -> Iterator[Step]:
        if self.sampling is None:
            return
        rate = self.letter("s")
        origin = "" if self.T is None else rf" = \frac{{{show.latex(self.turn)}}}{{T}}"
        lines = (
            f"{rate}{origin} {equals(self.sampling, show)}",
            rf"{self.letter('N')} = \frac{{{rate}}}{{2}} {equals(self.nyquist, show)}",
        )
        text = "The Nyquist frequency is half the sampling frequency."
        yield Step(text, tuple(map(self.with_unit, lines)), reaches=("sampling", "nyquist"))

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        if answer == "sampling" and self.T is not None:
            text = "The sampling frequency is 1/T in Hz, and 2 pi/T in rad/s."
            yield Mistake("other-unit", tidy(2 * sp.pi / self.turn / self.T), text)
        elif answer == "nyquist":
            text = "The Nyquist frequency is half the sampling frequency."
            yield Mistake("not-halved", self.sampling, text)

    def fold_mistakes(self, tone: sp.Expr) -> Iterator[Mistake]:
        if self.multiple(tone) and (alias := self.folded(tone)) is not None:
            text = "Subtract a multiple of the sampling frequency, not the Nyquist frequency."
            yield Mistake("nyquist-subtracted", tidy(self.nyquist - alias), text)
            text = "An alias lies between 0 and the Nyquist frequency; take the nearest multiple."
            yield Mistake("not-folded", tidy(self.twice_nyquist - alias), text)


def several(one: Given[sp.Expr | None]) -> Given[tuple[sp.Expr, ...] | None]:
    """A list of such frequencies, in the order typed."""

    def read(source: Source, method: Method) -> tuple[sp.Expr, ...]:
        items = given.listed_samples(source.tree) or (source.tree,)
        sources = (replace(source, tree=x, typed=to_text(x), value=None) for x in items)
        return tuple(one.read(each, method) for each in sources)

    return given.custom(
        one.description, one.example, read, Syntax("", "set", "rad/s"), "", label=""
    )


def _quantities(name: str, text: str) -> list[tuple[str, str]]:
    """Each number with its unit. One unit at the end of a list serves all of it."""
    text = text.strip()
    text = text[1:-1] if re.fullmatch(r"\[.*\]|\{[^.]*,.*\}|\{\d.*\}", text) else text
    items = [without_unit(item.strip()) for item in re.split(r"[,;]|\band\b", text) if item.strip()]
    for _, unit in items:
        if unit and unit.lower() not in _HERTZ and not unit.startswith("rad"):
            raise InputError(f"{name}: the unit {unit!r} does not fit; give Hz or rad/s")
    return [(number, unit or items[-1][1]) for number, unit in items]


def _base(unit: str) -> str:
    return unit and ("Hz" if unit.lower() in _HERTZ else "rad/s")


def _in_unit(number: str, typed: str, unit: str) -> str:
    scale = _HERTZ.get(typed.lower(), 1)
    factor = f"*{scale}" if scale > 1 else ""
    if typed and _base(typed) != unit:
        factor += "/(2*pi)" if unit == "Hz" else "*2*pi"
    return f"({number.rpartition('=')[2]}){factor}" if factor else number
