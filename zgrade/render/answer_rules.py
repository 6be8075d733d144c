"""What a question tells the student about its answers: their unit, and what to work out."""

import math
import re
from collections.abc import Iterable

from zgrade.bank.variant import Part
from zgrade.equivalence.key import Credit, Key
from zgrade.equivalence.kinds.table import LETTERED
from zgrade.exams.words import ENGLISH, Words, filled
from zgrade.figures.references import Reference, split_at_figures
from zgrade.notation.units import unit_named

_SAID_UNIT = re.compile(r"\bin ((?:per cent|[^\s,.;:]+)(?: per \w+)?)")
_NUMBERS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_SHARE = "{percent}% of the points"  # as the English rule on work has it
_SPELLED_OUT = {"s": "seconds", "rad": "radians", "deg": "degrees", "%": "per cent"}


def shown_unit(key: Key) -> str:
    """Plain text. A plain number has none."""
    return "" if key.unit == "1" else " ".join(key.unit.replace("*", "·").split())


def ask_with_rules(part: Part, words: Words = ENGLISH) -> str:
    """Markup: the part's wording, with its unit if that is not yet said, and any other rule."""
    key, notes = part.result.key, []
    if (unit := shown_unit(key)) and not _names_unit(part.ask, key.unit):
        spelled = _SPELLED_OUT.get(unit, unit) if words.unit == ENGLISH.unit else unit
        unit = _literal(dict(words.units).get(key.unit, spelled))
        notes.append(filled(words.unit, {"unit": unit}))
    if key.margin:
        notes.append(filled(words.margin, {"margin": _margin(key, words)}))
    if key.operations:
        notes.append(words.work_it_out)
    if key.kind in LETTERED:
        notes.append(words.choose_all if key.kind == "multiple-answer" else words.choose_one)
    if not notes:
        return part.ask
    # The rules go with the words, above a figure that ends the wording.
    *before, rest = split_at_figures(part.ask.rstrip())
    while before and (not rest or isinstance(rest, Reference) or not rest.strip()):
        rest = before.pop()
    end = sum(len(x if isinstance(x, str) else x.text) for x in (*before, rest))
    return " ".join([part.ask[:end].rstrip(), *notes]) + part.ask[end:].rstrip()


def rounding_rule(tolerance: float, words: Words = ENGLISH) -> str:
    """Markup that tells students how exact their numbers must be."""
    if tolerance <= 0:
        return words.exact_rule
    # Rounding to n significant digits moves a number by at most 5·10⁻ⁿ of itself.
    digits = max(2, math.ceil(math.log10(5 / tolerance) - 1e-9))
    is_spelled = words.rounding_rule == ENGLISH.rounding_rule and digits <= len(_NUMBERS)
    count = _NUMBERS[digits - 1] if is_spelled else digits
    return filled(words.rounding_rule, {"percent": words.number(100 * tolerance), "digits": count})


def unworked_rule(
    parts: Iterable[Part], credit: Credit | None = None, words: Words = ENGLISH
) -> str:
    """Markup; empty if no part needs it. Without `credit`, the exam's weights are not known."""
    if not any(part.result.key.operations for part in parts):
        return ""
    if credit is None:
        return words.work_rule.replace(
            _SHARE, "nothing, unless your instructor gives it some credit"
        )
    share = credit.named.get("unworked", credit.unworked)
    rule = words.work_rule if share else words.work_rule.replace(_SHARE, "nothing")
    return filled(rule, {"percent": words.number(round(100 * share, 4))})


def _margin(key: Key, words: Words) -> str:
    if key.margin_is_share:
        return f"{words.number(round(100 * key.margin, 6))}%"
    unit = _literal(dict(words.units).get(key.unit, shown_unit(key)))
    unit = unit or ("rad" if key.kind == "angle" else "")
    return f"±{words.number(key.margin)} {unit}".strip()


def _literal(text: str) -> str:
    return text.replace("$", r"\$").replace("`", "'")


def typing_advice(key: Key) -> str:
    """Plain text on how to type an answer of the key's kind. May be empty."""
    if key.kind == "angle" and unit_named(key.unit) == unit_named("deg"):
        return "In degrees, or in radians with rad."
    return key.traits.advice


def _names_unit(ask: str, unit: str) -> bool:
    wanted = unit_named(unit)
    return any(
        said == unit or (wanted is not None and unit_named(said) == wanted)
        for said in _SAID_UNIT.findall(ask)
    )
