"""Units typed after a given time or frequency."""

import re
from decimal import Decimal
from fractions import Fraction

from zgrade.errors import InputError
from zgrade.notation.build import PI, TWO, UNIT, multiply
from zgrade.notation.tree import Name, Node, Number

_SECOND = r"s(?:ec(?:ond)?s?)?"
_THOUSANDTH = Number(Fraction(1, 1000), "0.001")
# Each spelling with the unit that it is converted to, and the factor.
_UNITS: dict[str, tuple[str, Node]] = {
    rf"rad/{_SECOND}": ("rad/s", UNIT),
    "[Hh]z": ("rad/s", multiply(TWO, PI)),
    "k[Hh]z": ("rad/s", multiply(Number(Fraction(2000)), PI)),
    "MHz": ("rad/s", multiply(Number(Fraction(2 * 10**6)), PI)),
    _SECOND: ("s", UNIT),
    rf"m(?:illi)?{_SECOND}": ("s", _THOUSANDTH),
    rf"(?:[uµμ]|micro){_SECOND}": ("s", Number(Fraction(1, 10**6), "0.000001")),
    rf"n{_SECOND}": ("s", Number(Fraction(1, 10**9), "0.000000001")),
    "samples?|periods?": ("s", Name("T")),
    "min(?:ute)?s?": ("min", UNIT),
}
_TRAILING = re.compile(rf"(.*?(?:[\d)}}]|pi|π|\S(?=\s)))\s*({'|'.join(_UNITS)})\.?", re.DOTALL)
_LATEX = re.compile(r"\\(?:text|mathrm)\{([^{}]*)\}|\\[,; ]|~")
_WANTED = {"s": "a time, such as 0.25 s or 250 ms", "rad/s": "a frequency, in rad/s or Hz"}


def without_unit(text: str) -> tuple[str, str]:
    """The number, and its unit as typed."""
    found = _TRAILING.fullmatch(_LATEX.sub(lambda part: f" {part[1] or ''}", text).strip())
    return (found[1], found[2]) if found and found[1][-1] not in "*/+-^" else (text, "")


def converted(number: Node, typed: str, unit: str) -> Node:
    """The number in `unit`, which is "s", "rad/s", or "" for a given that has none."""
    base, factor = next(row for spelling, row in _UNITS.items() if re.fullmatch(spelling, typed))
    if base == "min" and unit == "s":
        raise InputError(
            "with minutes, s may be in 1/min or in 1/s; leave out the unit if every time is in "
            "minutes, or else give this one in seconds"
        )
    if base != unit:
        raise InputError(
            f"the unit {typed!r} does not fit; give {_WANTED.get(unit, 'a plain number')}"
        )
    if factor != UNIT and isinstance(number, Number) and isinstance(factor, Number):
        value = number.value * factor.value
        spelling = f"{Decimal(value.numerator) / value.denominator:f}"
        return Number(value, "" if value.denominator == 1 else spelling)
    return multiply(number, factor)
