"""A given difference equation, whatever its signals are called and however it is arranged."""

import re

from zgrade.errors import InputError
from zgrade.notation.tree import Call, Name, Node, Sample
from zgrade.notation.walk import names_in, substitute, transform
from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.core.given import require_index
from zgrade.solvers.core.given_trees import Syntax
from zgrade.solvers.difference_equations.recurrence import (
    Recurrence,
    collected,
    index,
    recurrence_of,
    samples_in,
    shift_of,
)
from zgrade.solvers.working.printer import Printer


def _with_brackets(text: str) -> str:
    """y[k+1] for y_{k+1}, so that the letters of ay_k come apart as those of ay[k] do."""
    letter = "k" if re.search(r"[_(\[{]\s*k", text) else "n"
    inside = rf"\s*{letter}\s*(?:[-+−]\s*\w+\s*)?"
    subscript = rf"_(?:\{{({inside})\}}|\(({inside})\)|({letter})\b(?![(\[]))"
    return re.sub(subscript, lambda found: f"[{found[1] or found[2] or found[3]}]", text)


def _in_shifts(tree: Node) -> Node:
    """With each index written k + shift."""
    tree = tree if "k" in names_in(tree) else substitute(tree, {"t": Name("k")})
    return transform(
        tree, lambda x: Sample(x.signal, index(shift_of(x))) if isinstance(x, Sample) else x
    )


EQUATION = Syntax("k", "equation", respelled=_with_brackets, normalised=_in_shifts)


def read_equation(tree: Node, output: str, has_input: bool, show: Printer) -> Recurrence:
    """Unless it `has_input`, or there is no other candidate for one, u(k) is the unit step.

    With no `output` stated, it is the signal typed first, unless that is r, or a single sample
    that is older than y.
    """
    require_index(tree)
    names = list(dict.fromkeys(sample.signal for sample in samples_in(tree)))
    is_step = len(names) > 2 or (len(names) == 2 and not has_input and "r" not in names)
    sides, rest = collected(
        transform(tree, _as_step) if is_step and (output or names[0]) != "u" else tree
    )
    if not sides:
        raise Unworkable("its samples cancel")
    if len(sides) > 2:
        raise Unworkable(f"it can have one output and one input, but has {', '.join(sides)}")
    if output and output not in sides:
        raise InputError(f"output: the equation has no signal {output}, only {' and '.join(sides)}")
    first, last = next(iter(sides.values())), next(reversed(sides.values()))
    driven = len(first.weights) == 1 and max(last.weights) > max(first.weights)
    swapped = first.name == "r" or (driven and last.name == "y")
    return recurrence_of(sides, rest, output or (last if swapped else first).name, show)


def _as_step(node: Node) -> Node:
    return Call("u", (node.index,)) if isinstance(node, Sample) and node.signal == "u" else node
