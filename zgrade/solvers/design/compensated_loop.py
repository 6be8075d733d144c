"""The start of a classical design: a sampled plant, and a controller that is yet to be found."""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from zgrade.figures.blocks import Block, Element
from zgrade.notation.build import divide
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.polynomials import scaled
from zgrade.solvers.algebra.precise import FLOAT_DIGITS, Precise, value_of
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Given, value
from zgrade.solvers.difference_equations.operators import Written
from zgrade.solvers.sampling.sampled_loop import SampledLoop
from zgrade.solvers.stability.numeric_loop import NumericLoop, real_number
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.printer import Printer


class CompensatedLoop(NumericLoop):
    """No controller is given, so L is the plant alone, and is no answer."""

    G: Given[Any] = SampledLoop.G
    T = given.period("0.2")
    controller: Any = None

    @value
    def L(self) -> TransferFunction:
        return self.around

    def has(self, given: str) -> bool:
        return given != "controller" and super().has(given)

    def number(self, name: str) -> Precise:
        """A given that must not be a symbol."""
        with blaming(name):
            return real_number(self.given(name))

    def with_gain_apart(self, ratio: TransferFunction) -> Written:
        """As a controller is written: K (z - a)/(z - b)."""
        ratio = ratio.in_decimals()
        show, gain = self.printer, ratio.numerator[0]
        monic = [_plain(c) for c in scaled(ratio.numerator, 1 / gain)]
        top = show.term(_plain(gain), show.polynomial(monic, ratio.variable))
        factors = tuple((tuple(map(_plain, factor)), power) for factor, power in ratio.factors)
        return Written(ratio, divide(top, show.product(factors, ratio.variable)))

    def loop_blocks(self, show: Printer) -> list[Element]:
        blocks = super().loop_blocks(show)
        blocks.insert(1 if self.pulse else 0, Block("D(z)"))
        return blocks

    def explain(self, show: Printer) -> Iterator[Step]:
        yield from self.plant_steps(show)


def _plain(number: sp.Expr) -> sp.Expr:
    """A whole number or a short decimal stays exact. A surd or a fraction would be hard to read."""
    is_short = number.is_Rational and 10**6 % number.q == 0
    return number if is_short else sp.Float(value_of(number), FLOAT_DIGITS)
