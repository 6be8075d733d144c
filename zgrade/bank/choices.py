"""The `[draw]` table: what each name may be."""

import re
from fractions import Fraction

from zgrade.bank.problem_file import check_name
from zgrade.bank.tidy import Rational
from zgrade.notation.printer import to_text

MOST_CHOICES = 10_000

Choice = dict[str, str]  # several names if they are drawn together

_NUMBER = r"[-+]?(?:\d+/[1-9]\d*|\d+(?:\.\d+)?|\.\d+)"
_RANGE = re.compile(
    rf"(?P<first>{_NUMBER})\s*\.\.\s*(?P<last>{_NUMBER})"
    rf"(?:\s+by\s+(?P<step>{_NUMBER}))?"
    rf"(?:\s+except\s+(?P<excluded>{_NUMBER}(?:\s*,\s*{_NUMBER})*))?"
)
_NEARLY_RANGE = re.compile(rf"({_NUMBER})\s*(?:[-–:…]|to)\s*({_NUMBER})")
_NEARLY_LIST = re.compile(rf"{_NUMBER}(?:,\s+{_NUMBER})+|{_NUMBER}(?:,{_NUMBER}){{2,}}")


def read_choices(name: str, entry: object) -> list[Choice]:
    """The values that one entry of `[draw]` allows. Raises ValueError."""
    if isinstance(entry, str) and (found := _NEARLY_RANGE.fullmatch(entry.strip())):
        raise ValueError(f'write a range as "{found[1]}..{found[2]}", not {entry!r}')
    if isinstance(entry, str) and _NEARLY_LIST.fullmatch(entry.strip()):
        raise ValueError(f'write a list as ["1", "2"], each value in its own quotes, not {entry!r}')
    if not isinstance(entry, list):
        entry = _range(entry) if isinstance(entry, str) and ".." in entry else [entry]
    if not entry:
        raise ValueError("there is nothing to choose from")
    choices = [item if isinstance(item, dict) else {name: item} for item in entry]
    if any(choice.keys() != choices[0].keys() for choice in choices):
        raise ValueError(f"every choice must set the same names: {', '.join(choices[0])}")
    for drawn in choices[0]:
        check_name(drawn)
    return [{drawn: _text(value) for drawn, value in choice.items()} for choice in choices]


def _text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError(f"{value!r} should be a number or a text in quotes")
    if re.search("!=|==|<|(?<!-)>", str(value)):
        raise ValueError(f"{value!r} is a condition; those go under `require`")
    return str(value)


def _range(text: str) -> list[str]:
    found = _RANGE.fullmatch(text.strip())
    if found is None or "..." in text:
        raise ValueError(
            f'{text!r} is not a range such as "1..5", "0.1..0.9 by 0.1" or "-4..4 except 0"'
        )
    first, last = Fraction(found["first"]), Fraction(found["last"])
    if not found["step"] and (last - first).denominator != 1:
        raise ValueError(f'{text!r} needs a step, such as "by 0.1"')
    step = Fraction(found["step"] or 1)
    if step <= 0 or last < first:
        raise ValueError(f"{text!r} must run upwards")
    count = (last - first) // step + 1
    if count > MOST_CHOICES:
        raise ValueError(f"{text!r} has more than {MOST_CHOICES:,} values")
    excluded = {Fraction(number) for number in re.findall(_NUMBER, found["excluded"] or "")}
    decimal = "." in found["first"] + (found["step"] or "")
    values = (first + step * index for index in range(count))
    return [to_text(Rational(value, decimal).node()) for value in values if value not in excluded]
