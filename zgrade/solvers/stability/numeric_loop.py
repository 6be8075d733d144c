"""The start of every problem that is solved in numbers, from the open-loop function."""

from dataclasses import replace
from typing import Any

import sympy as sp

from zgrade.notation.tree import Infinity, Node, Nothing
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.limits import Impossible, Unworkable
from zgrade.solvers.algebra.precise import Precise, value_of
from zgrade.solvers.core.method import Given, value
from zgrade.solvers.sampling.sampled_loop import SampledLoop
from zgrade.solvers.stability.posed_loop import PosedLoop
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.decimals import equals
from zgrade.solvers.working.printing import Printer

MOST_ORDER = 40  # of the loop, delays included


class NumericLoop(PosedLoop):
    G: Given[Any] = replace(SampledLoop.G, example="0.2*(z+0.5)/((z-0.8)*(z-0.3))")

    @value
    def numeric(self) -> TransferFunction:
        return in_numbers(self.loop)


def in_numbers(ratio: TransferFunction) -> TransferFunction:
    """An open-loop function, unless it is unfit for a numeric method."""
    if ratio.symbols:
        names = ", ".join(sorted(map(str, ratio.symbols)))
        raise Impossible(f"this method works in numbers, so give a value for {names}")
    if not ratio.order or not ratio.is_real:
        raise Impossible("the loop must have a pole, and real coefficients")
    if ratio.order > MOST_ORDER:
        raise Unworkable(f"the loop has the order {ratio.order}, and the limit is {MOST_ORDER}")
    return ratio


def real_number(found: sp.Expr | Node) -> Precise:
    """The value of an answer that a student may have given as anything."""
    if isinstance(found, Nothing | Infinity):
        raise Impossible("it is not a number")
    number = to_sympy(found) if isinstance(found, Node) else found
    if not number.is_number or number.is_infinite or value_of(number).imag:
        raise Impossible("it is not a real number")
    return value_of(number)


def about(number: Any, show: Printer) -> str:
    """The end of an equation, in decimals unless the exact value is very short."""
    return equals(number, show, longest=6)


def in_degrees(latex: str) -> str:
    return latex if latex.split()[-1] == "0" else rf"{latex}^{{\circ}}"
