"""Units: what each measures, and how a value goes from one to another."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from zgrade.notation.build import NOUGHT, PI, call, integer, product
from zgrade.notation.tree import Infinity, Negation, Node, Nothing, Number, Power, Product, Quotient

Dimension = tuple[tuple[str, int], ...]


@dataclass(frozen=True, slots=True)
class Unit:
    """An angle is kept apart from the dimension, since rad/s and Hz may both stand for 1/s."""

    scale: Fraction = Fraction(1)
    dimension: Dimension = ()
    angle: str = ""  # "rad", "deg" or "turn"
    is_decibel: bool = False


_PREFIXES = {"n": -9, "μ": -6, "u": -6, "m": -3, "c": -2, "k": 3, "M": 6, "G": 9}
_WRITTEN_PREFIXES = {"nano": -9, "micro": -6, "milli": -3, "centi": -2, "kilo": 3, "mega": 6}
_HALF_TURNS = {"deg": Fraction(1, 180), "turn": Fraction(2)}  # in units of pi radians
# The spellings of each unit. The first is its symbol, and the others may be in any letter case.
_BASIC = {
    "s sec second": Unit(dimension=(("s", 1),)),
    "m metre meter": Unit(dimension=(("m", 1),)),
    "g gram": Unit(dimension=(("g", 1),)),
    "A amp ampere": Unit(dimension=(("A", 1),)),
    "K kelvin": Unit(dimension=(("K", 1),)),
    "sample step period": Unit(dimension=(("sample", 1),)),
    "rad radian": Unit(angle="rad"),
    "° deg degree": Unit(angle="deg"),
    "rev revolution turn cycle": Unit(angle="turn"),
    "dB db decibel": Unit(is_decibel=True),
    "% percent": Unit(Fraction(1, 100)),
    "times": Unit(),
}
_DERIVED = {
    "min minute": (60, "s"),
    "h hr hour": (3600, "s"),
    "Hz hz hertz": (1, "rev/s"),
    "rpm": (1, "rev/min"),
    "L litre liter": (1000, "cm^3"),
    "N newton": (1, "kg*m/s^2"),
    "Pa pascal": (1, "N/m^2"),
    "W watt": (1, "N*m/s"),
    "V volt": (1, "W/A"),
    "Ω ohm": (1, "V/A"),
    "Nm": (1, "N*m"),
}
_UNPREFIXED = ("sample", "°", "rev", "dB", "%", "times", "min", "h", "rpm")
_MEASURES = {
    "s": "a time",
    "1/s": "a frequency",
    "rad": "an angle",
    "sample": "a number of samples",
    "1": "a plain number",
    "m": "a length",
    "m/s": "a speed",
    "g": "a mass",
    "A": "a current",
    "V": "a voltage",
    "N": "a force",
    "W": "a power",
    "K": "a temperature",
}
_FACTOR = re.compile(
    r"(?P<sign> ?/ ?| ?\bper |^| ?[*.] ?| )(?P<word>[^\W\d_]+|[°%]|1(?= ?/))"
    r"(?:\^[({]?(?P<power>-?\d)[)}]?)?"
)


@lru_cache(maxsize=256)
def unit_named(text: str) -> Unit | None:
    """The unit spelled "ms", "rad/s" or "radians per second"; None if it is not known.

    >>> unit_named("kHz") == unit_named("cycles per ms")
    True
    """
    if text in ("1", "per cent"):
        return Unit() if text == "1" else unit_named("%")
    scale, powers, angle, at = Fraction(1), Counter[str](), "", 0
    while at < len(text):
        factor = _FACTOR.match(text, at)
        unit = factor and (Unit() if factor["word"] == "1" else _word(factor["word"]))
        if not factor or not unit:
            return None
        power = int(factor["power"] or 1) * (-1 if factor["sign"].strip() in ("/", "per") else 1)
        if unit.is_decibel or (unit.angle and (angle or power != 1)):
            return unit if factor[0] == text == factor["word"] else None
        scale, angle, at = scale * unit.scale**power, angle or unit.angle, factor.end()
        powers.update({base: count * power for base, count in unit.dimension})
    if powers == {"sample": 1, "s": -1}:  # a sampling rate
        powers, angle = Counter(s=-1), "turn"
    if powers["sample"] < 0:  # rad/sample is an angle, and s/sample a time
        del powers["sample"]
    return (
        Unit(scale, tuple(sorted(item for item in powers.items() if item[1])), angle)
        if at
        else None
    )


def _word(word: str) -> Unit | None:
    if unit := _spelled(word):
        return unit
    word = "ms" if word in ("MS", "Ms") else word
    prefixes = [*_PREFIXES.items(), *_WRITTEN_PREFIXES.items(), ("K", 3)]
    for prefix, power in prefixes:
        typed = word.lower() if len(prefix) > 1 else word
        if typed.startswith(prefix) and (unit := _spelled(word[len(prefix) :], prefixed=True)):
            return replace(unit, scale=unit.scale * Fraction(10) ** power)
    return None


def _spelled(word: str, prefixed: bool = False) -> Unit | None:
    plain = word.lower()
    for spellings in (*_BASIC, *_DERIVED):
        symbol, *names = spellings.split()
        names += [symbol] if len(symbol) > 2 else []
        is_it = word == symbol or plain in names or plain.removesuffix("s") in names
        if (is_it or plain == symbol == "s") and not (prefixed and symbol in _UNPREFIXED):
            if spellings in _BASIC:
                return _BASIC[spellings]
            size, definition = _DERIVED[spellings]
            unit = unit_named(definition)
            return unit and replace(unit, scale=unit.scale * size)
    return None


def are_convertible(first: Unit, second: Unit) -> bool:
    both_or_neither = bool(first.angle) == bool(second.angle)
    if first.is_decibel != second.is_decibel and first.scale != second.scale:
        return False  # a percentage is not given in decibels
    return first.dimension == second.dimension and (both_or_neither or bool(first.dimension))


def measure_of(unit: Unit) -> str:
    """What it measures, such as "a time"; empty if that has no everyday name."""
    if unit.is_decibel:
        return "a gain"
    for spelling, measure in _MEASURES.items():
        if (example := unit_named(spelling)) and are_convertible(unit, example):
            return measure
    return ""


def is_same(first: Unit, second: Unit) -> bool:
    """Whether a value is the same number in both, which must be convertible."""
    return first.is_decibel == second.is_decibel and _factor(first, second) == (1, 0)


def converted(value: Node, given: Unit, wanted: Unit) -> Node:
    """A whole number counts as rounded here: 167 ms is 0.167 s, and 6 dB may be a gain of 2."""
    if given.is_decibel and not wanted.is_decibel and value == Negation(Infinity()):
        return NOUGHT
    if value == NOUGHT and given.is_decibel == wanted.is_decibel:
        return value
    if is_same(given, wanted) or value in (Nothing(), Infinity(), Negation(Infinity())):
        return value
    if given.is_decibel:
        return Power(integer(10), Quotient(_rounded(value), integer(20)))
    if wanted.is_decibel:
        return Product((integer(20), call("log10", _rounded(value))))
    if isinstance(value, Negation):
        return Negation(converted(value.operand, given, wanted))
    ratio, pi_power = _factor(given, wanted)
    tens = len(str(ratio.numerator)) - len(str(ratio.denominator))
    if isinstance(value, Number) and not pi_power and ratio == Fraction(10) ** tens:
        moved = Decimal(value.decimal or value.value.numerator).scaleb(tens)
        spelling = str(moved).lower().replace("+", "")
        return _rounded(Number(Fraction(moved), "" if spelling.isdigit() else spelling))
    above = [_rounded(value), *_factors(ratio.numerator, pi_power > 0)]
    below = _factors(ratio.denominator, pi_power < 0)
    return Quotient(product(above), product(below)) if below else product(above)


def _factor(given: Unit, wanted: Unit) -> tuple[Fraction, int]:
    """A fraction and a power of pi."""
    ratio = given.scale / wanted.scale
    if not (given.angle and wanted.angle):
        return ratio, 0
    ours, theirs = (_HALF_TURNS.get(unit.angle, Fraction(1)) for unit in (given, wanted))
    return ratio * ours / theirs, (wanted.angle == "rad") - (given.angle == "rad")


def _factors(whole: int, with_pi: bool) -> list[Node]:
    return [*([integer(whole)] if whole != 1 else []), *([PI] if with_pi else [])]


def _rounded(value: Node) -> Node:
    if isinstance(value, Negation):
        return Negation(_rounded(value.operand))
    if isinstance(value, Number) and value.value and not value.decimal:
        return Number(value.value, f"{value.value}.0")
    return value
