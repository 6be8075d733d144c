"""The start of every problem that is solved in numbers, from the open-loop function."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import sympy as sp

from zgrade.notation.tree import Infinity, Node, Nothing
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.limits import Impossible, Unworkable
from zgrade.solvers.algebra.polynomials import scaled
from zgrade.solvers.algebra.precise import Precise, as_float, value_of
from zgrade.solvers.algebra.symbols import ONE
from zgrade.solvers.core.method import Given, value
from zgrade.solvers.sampling.sampled_loop import SampledLoop
from zgrade.solvers.stability.crossovers import Values
from zgrade.solvers.stability.posed_loop import PosedLoop
from zgrade.solvers.stability.routh_array import mapped
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.decimals import equals, exact_and_decimal
from zgrade.solvers.working.printer import Printer

MOST_ORDER = 40  # of the loop, delays included
_MOST_DEGREE = 4  # of an equation that is shown


class NumericLoop(PosedLoop):
    G: Given[Any] = replace(SampledLoop.G, example="0.2*(z+0.5)/((z-0.8)*(z-0.3))")

    @value
    def numeric(self) -> TransferFunction:
        return in_numbers(self.loop)

    def display(self, answer: str, show: Printer) -> str:
        """A long fraction or surd tells less than its decimals."""
        found = self.value_of(answer)
        if isinstance(found, sp.Expr | tuple | list):
            return exact_and_decimal(found, show, 8 if isinstance(found, sp.Expr) else 24)
        return ""


def in_numbers(ratio: TransferFunction) -> TransferFunction:
    """An open-loop function, unless it is unfit for a numeric method."""
    require_numbers(ratio.symbols)
    if not ratio.order or not ratio.is_real:
        raise Impossible("the loop must have a pole, and real coefficients")
    if ratio.order > MOST_ORDER:
        raise Unworkable(f"the loop has the order {ratio.order}, and the limit is {MOST_ORDER}")
    return ratio


def require_numbers(symbols: Collection[sp.Symbol]) -> None:
    if symbols:
        names = ", ".join(sorted(map(str, symbols)))
        raise Impossible(f"this method works in numbers, so give a value for {names}")


def real_number(found: sp.Expr | Node) -> Precise:
    """The value of an answer that a student may have given as anything."""
    if isinstance(found, Nothing | Infinity):
        raise Impossible("it is not a number")
    number = to_sympy(found) if isinstance(found, Node) else found
    require_numbers(number.free_symbols)
    if number.is_infinite or value_of(number).imag:
        raise Impossible("it is not a real number")
    return value_of(number)


def positive_number(found: sp.Expr | Node) -> Precise:
    if (number := real_number(found)) <= 0:
        raise Impossible("it must be positive")
    return number


def decimal(number: Precise, show: Printer) -> str:
    return show.rounded.latex(as_float(number))


def about(number: Any, show: Printer) -> str:
    """The end of an equation, in decimals unless the exact value is very short."""
    return equals(number, show, longest=6)


def in_degrees(latex: str) -> str:
    return latex if latex.split()[-1] in ("0", r"\infty") else rf"{latex}^{{\circ}}"


def in_cosine(equation: Values, show: Printer) -> tuple[str, ...]:
    """An even or odd equation in tan(theta/2), as one in cos(theta) if that is short."""
    squares = equation[::2]
    while squares and not squares[-1]:
        squares = squares[:-1]
    if not 1 < len(squares) <= _MOST_DEGREE + 1:
        return ()
    terms = mapped(tuple(as_float(c / squares[0]) for c in squares), (-ONE, ONE), (ONE, ONE))
    if len(terms) < 2:
        return ()
    left = show.rounded.polynomial(scaled(terms, 1 / terms[0]), sp.Symbol("c"))
    return (rf"{show.latex(left)} = 0, \quad c = \cos \theta",)
