"""What a question tells the student about its answers: their unit, and what to work out."""

import re
from collections.abc import Iterable

from zgrade.bank.variant import Part
from zgrade.equivalence.key import Credit, Key
from zgrade.notation.units import unit_named

_SAID_UNIT = re.compile(r"\bin ((?:per cent|[^\s,.;:]+)(?: per \w+)?)")
_SPELLED_OUT = {"s": "seconds", "rad": "radians", "deg": "degrees", "%": "per cent"}


def shown_unit(key: Key) -> str:
    """Plain text. A plain number has none."""
    return "" if key.unit == "1" else " ".join(key.unit.replace("*", "·").split())


def ask_with_rules(part: Part) -> str:
    """Markup: the part's wording, with its unit if that is not yet said, and any work to do."""
    key, notes = part.result.key, []
    if (unit := shown_unit(key)) and not _names_unit(part.ask, key.unit):
        unit = _SPELLED_OUT.get(unit, unit).replace("$", r"\$").replace("`", "'")
        notes.append(f"Give it in {unit}.")
    if key.operations:
        notes.append("*Work it out.*")
    return " ".join([part.ask.rstrip(), *notes]) if notes else part.ask


def unworked_rule(parts: Iterable[Part], credit: Credit | None = None) -> str:
    """Markup; empty if no part needs it. Without `credit`, the exam's weights are not known."""
    if not any(part.result.key.operations for part in parts):
        return ""
    if credit is None:
        earns = "nothing, unless your instructor gives it some credit"
    else:
        share = credit.named.get("unworked", credit.unworked)
        earns = f"{100 * share:g}% of the points" if share else "nothing"
    return (
        "Where a part says *work it out*, an answer that leaves the operation undone (a matrix "
        f"inverse, product or power, or the magnitude or angle of a complex number) earns {earns}. "
        "Plain arithmetic, $e^{-0.4}$ and a factor before a matrix are fine."
    )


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
