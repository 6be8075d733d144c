"""Initial conditions: reading them, and finding the first sample that the equation has to give."""

import re
from dataclasses import dataclass, replace

import sympy as sp

from zgrade.errors import InputError
from zgrade.notation.build import call, multiply
from zgrade.notation.tree import Node
from zgrade.solvers.algebra.symbols import ZERO
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.difference_equations.equations import Recurrence, index

_MOST_INDEX = 20
_SAMPLE = r"([A-Za-z]\w*?)\s*(?:[(\[]\s*([-+−]?\s*\d+)\s*[)\]]|_\{?([-−]?\d+)\}?)\s*="
_CONDITION = re.compile(rf"(?<!\w){_SAMPLE}")
_SEPARATOR = re.compile(r"(?:[;,\s]|\band\b)*$")


@dataclass(frozen=True, slots=True)
class Condition:
    signal: str
    index: int
    text: str  # of the value


@dataclass(frozen=True, slots=True)
class Start:
    """The equation, shifted so that it holds from k = 0, and the samples that it starts from."""

    recurrence: Recurrence
    known: dict[int, sp.Expr]  # by index
    missing: range  # indices from 0 on, to be found by running the equation backwards


def read_conditions(text: str) -> list[Condition]:
    """From `y(0) = 1; y(1) = 0`, or `y[-1] = y[-2] = 0`."""
    if text in ("", "0", "zero", "rest"):
        return []
    found = list(_CONDITION.finditer(text))
    if not found or text[: found[0].start()].strip():
        raise InputError("initial: name each sample, as in y(0) = 1; y(1) = 0")
    conditions, value, end = [], "", len(text)
    for match in reversed(found):
        value = _SEPARATOR.sub("", text[match.end() : end]).strip() or value
        digits = "".join((match[2] or match[3]).replace("−", "-").split())
        if not value or len(digits) > 4 or abs(int(digits)) > _MOST_INDEX:
            raise InputError(f"initial: {match[0]} needs a value, and an index up to {_MOST_INDEX}")
        conditions.append(Condition(match[1], int(digits), value))
        end = match.start()
    return conditions[::-1]


def start_of(recurrence: Recurrence, conditions: list[Condition]) -> Start:
    """A condition that is needed and not given is zero. With none, the system starts at rest."""
    given = _values(recurrence, conditions)
    order, first = recurrence.newest - recurrence.oldest, _first_found(recurrence, given)
    window = range(first - order, first)
    unused = [i for i, value in given.items() if i < min(window.start, 0) and value != 0]
    if unused:
        name = recurrence.output.name
        raise InputError(
            f"initial: an equation of order {order} cannot use {name}({unused[0]}) together with "
            "the others; give consecutive samples, one for each order"
        )
    earlier = range(max(window.start, 0))
    if first != recurrence.newest and earlier and not set(earlier) & set(given):
        known = {i: given.get(i, ZERO) for i in window}
        return Start(recurrence.ending_at(order), known, earlier)
    if not given and first < recurrence.newest:
        recurrence = replace(recurrence, forcing=_switched_on(recurrence.forcing))
    known = {i: given.get(i, ZERO) for i in range(min(window.start, 0), first)}
    return Start(recurrence.ending_at(first), known, range(0))


def _first_found(recurrence: Recurrence, given: dict[int, sp.Expr]) -> int:
    """The index of the first sample that comes from the equation."""
    natural = max(recurrence.newest, 0)
    if not given:
        # An advanced input reaches the output before sample `natural`.
        return natural if max(recurrence.input.weights, default=0) <= 0 else 0
    fits = max(given) < natural and min(given) >= min(recurrence.oldest, 0)
    return natural if fits else max(max(given) + 1, 0)


def _switched_on(forcing: Node) -> Node:
    return multiply(forcing, call("u", index(0)))


def _values(recurrence: Recurrence, conditions: list[Condition]) -> dict[int, sp.Expr]:
    values: dict[int, sp.Expr] = {}
    for condition in conditions:
        sample, value = f"{condition.signal}({condition.index})", _value(condition.text)
        if condition.signal == recurrence.input.name and condition.index < 0 and value == 0:
            continue
        if condition.signal != recurrence.output.name:
            raise InputError(
                f"initial: {sample} is not a sample of the output {recurrence.output.name}; "
                "an input is zero before k = 0"
            )
        if values.setdefault(condition.index, value) != value:
            raise InputError(f"initial: {sample} is given two values")
    return values


def _value(text: str) -> sp.Expr:
    value = Givens({"initial": text}).real("initial")
    if any(symbol.name == "k" for symbol in value.free_symbols):
        raise InputError("initial: each value must be a constant")
    return value
