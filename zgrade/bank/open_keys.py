"""The keys of parts with many right answers: a design, or a free choice within a range."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from zgrade.bank.basis import Formula
from zgrade.bank.formulas import evaluated
from zgrade.equivalence.key import Key
from zgrade.errors import InputError
from zgrade.notation.reader import parse
from zgrade.notation.walk import names_in
from zgrade.solvers.core.registry import set_to_work
from zgrade.solvers.core.results import confirmed_answers

RANGE = "range"


def with_conditions(
    key: Key, conditions: Mapping[str, Formula], key_of: Callable[[str], str]
) -> Key:
    """The key with its range, or its plant, for these earlier answers."""
    if key.kind == "free-choice":
        return replace(key, allowed=evaluated(conditions[RANGE], key_of))
    assert key.design
    system = {name: evaluated(conditions[name], key_of) for name, _ in key.design.system}
    if "s" in names_in(parse(system.get("G", "1"))):
        if "T" not in system:
            raise InputError("a plant in s needs the period `T`")
        sampled = set_to_work("zoh", {"G": system["G"], "T": system["T"]})
        system["G"] = confirmed_answers(sampled)["H"]
    return replace(key, design=replace(key.design, system=tuple(system.items())))
