"""Initial conditions: reading them, and finding the first sample that the equation has to give."""

import re
from dataclasses import dataclass, replace

import sympy as sp

from zgrade.notation.build import call, multiply
from zgrade.notation.tree import Assignments, Node
from zgrade.solvers.algebra.expressions import checked, to_sympy
from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.precise import is_real
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ZERO, k
from zgrade.solvers.core.given_trees import Syntax
from zgrade.solvers.difference_equations.recurrence import Recurrence, index

Conditions = dict[tuple[str, int], sp.Expr]  # by signal and index

_MOST_INDEX = 20
_SAMPLE = re.compile(r"(?<![\w\\])\\?([A-Za-z]\w*)\s*[(\[]\s*([-+−]?\s*\d+)\s*[)\]]\s*=")
_SUBSCRIPT = re.compile(r"_\{?([-−]?\d+)\}?(?=\s*=)")
_SEPARATOR = re.compile(r"(?:[;,\s]|\band\b)*$")


@dataclass(frozen=True, slots=True)
class Start:
    """The equation, shifted so that it holds from k = 0, and the samples that it starts from."""

    recurrence: Recurrence
    known: dict[int, sp.Expr]  # by index
    missing: range  # indices from 0 on, to be found by running the equation backwards


def _labelled(text: str) -> list[tuple[str, str]]:
    """From `y(0) = 1; y(1) = 0`, or `y[-1] = y[-2] = 0`."""
    if text in ("0", "zero", "rest"):
        return []
    found = list(_SAMPLE.finditer(text))
    if not found or text[: found[0].start()].strip():
        raise Unworkable("name each sample, as in y(0) = 1; y(1) = 0")
    conditions, value, end = [], "", len(text)
    for match in reversed(found):
        value = _SEPARATOR.sub("", text[match.end() : end]).strip() or value
        digits = "".join(match[2].replace("−", "-").split())
        if not value or len(digits) > 4 or abs(int(digits)) > _MOST_INDEX:
            raise Unworkable(f"{match[0]} needs a value, and an index up to {_MOST_INDEX}")
        conditions.append((f"{match[1].replace('_', '')}[{int(digits)}]", value))
        end = match.start()
    return conditions[::-1]


CONDITIONS = Syntax(
    expect="assignments", respelled=lambda text: _SUBSCRIPT.sub(r"[\1]", text), labelled=_labelled
)


def read_conditions(tree: Node) -> Conditions:
    conditions: Conditions = {}
    for label, typed in tree.items if isinstance(tree, Assignments) else ():
        signal, instant = label.removesuffix("]").split("[")
        value = tidy(checked(to_sympy(typed), None))
        if value.has(k) or not is_real(value):
            raise Unworkable(f"{label} must be a real constant")
        if conditions.setdefault((signal, int(instant)), value) != value:
            raise Unworkable(f"{label} is given two values")
    return conditions


def start_of(recurrence: Recurrence, conditions: Conditions) -> Start:
    """A condition that is needed and not given is zero. With none, the system starts at rest."""
    name = recurrence.output.name
    for (signal, i), value in conditions.items():
        if signal != name and not (signal == recurrence.input.name and i < 0 and value == 0):
            raise Unworkable(
                f"{signal}({i}) is not a sample of the output {name}; an input is zero before k = 0"
            )
    given = {i: value for (signal, i), value in conditions.items() if signal == name}
    order, first = recurrence.newest - recurrence.oldest, _first_found(recurrence, given)
    window = range(first - order, first)
    if unused := [i for i, value in given.items() if i < min(window.start, 0) and value != 0]:
        raise Unworkable(
            f"an equation of order {order} cannot use {name}({unused[0]}) together with "
            "the others; give consecutive samples, one for each order"
        )
    earlier = range(max(window.start, 0))
    if first != recurrence.newest and earlier and not set(earlier) & set(given):
        return Start(recurrence.ending_at(order), {i: given.get(i, ZERO) for i in window}, earlier)
    if not given and first < recurrence.newest:
        recurrence = replace(recurrence, forcing=multiply(recurrence.forcing, call("u", index(0))))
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
