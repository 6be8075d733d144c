"""Reading a continuous block as typed: T may stand for the period, and a hold may be in it."""

import cmath

from zgrade.errors import InputError
from zgrade.notation.numeric import evaluate_number
from zgrade.notation.printing import to_text
from zgrade.notation.tree import Name, Node, Sum
from zgrade.notation.walk import names_in, substitute, transform
from zgrade.solvers.checks.numeric import Probe, Texts
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.transforms.spelling import with_delays_spelled_out


def one_of(texts: Texts, *names: str) -> str:
    """The only one of these givens that is there."""
    present = [name for name in names if texts[name]]
    if len(present) != 1:
        options = f"{', '.join(names[:-1])} or {names[-1]}"
        raise InputError(f"{', '.join(present or names)}: give exactly one of {options}")
    return present[0]


def is_digital(texts: Texts, name: str) -> bool:
    return "z" in names_in(Givens(texts).tree(name))


def spelled_out(texts: Texts, *names: str) -> Texts:
    """In these blocks, `sT` and `Ts` are s*T; either would otherwise pass for a constant."""
    spelled = (with_delays_spelled_out({"T": texts["T"], "F": texts[name]})["F"] for name in names)
    return {**texts, **dict(zip(names, spelled, strict=True))}


def with_period(texts: Texts, name: str, expect: str = "value") -> str:
    """The given, with the value of the period for T if that is a number."""
    givens = Givens(texts)
    node, period = givens.tree(name, expect=expect), givens.tree("T")
    if names_in(period) or "T" not in names_in(node):
        return texts[name]
    return to_text(substitute(node, {"T": period}))


def without_hold(texts: Texts, name: str) -> tuple[str, bool]:
    """The block without a factor (1 - exp(-T s))/s, and whether it had one."""
    text = with_period(spelled_out(texts, name), name)
    node, period = Givens({name: text}).tree(name), Givens(texts).tree("T")
    values = Probe().values(node) | Probe().values(period)
    point = (0.3 + 0.4j) / evaluate_number(period, values)
    difference = 1 - cmath.exp(-0.3 - 0.4j)

    def agrees(part: Node, expected: complex) -> bool:
        return cmath.isclose(evaluate_number(part, values | {"s": point}), expected)

    def change(part: Node) -> Node:
        return Name("s") if isinstance(part, Sum) and agrees(part, difference) else part

    try:
        rest = transform(node, change)
        whole = evaluate_number(node, values | {"s": point})
        held = rest != node and agrees(rest, whole * point / difference)
    except (ArithmeticError, InputError):  # reading it as a block names the fault
        return text, False
    return (to_text(rest), True) if held else (text, False)
