"""The start of a classical design: a sampled plant, and a controller that is yet to be found."""

from collections.abc import Iterator
from typing import Any

from zgrade.figures.blocks import Block, Element
from zgrade.notation.build import divide
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.polynomials import scaled
from zgrade.solvers.algebra.precise import Precise
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Given, value
from zgrade.solvers.difference_equations.operators import Written
from zgrade.solvers.sampling.sampled_loop import SampledLoop
from zgrade.solvers.stability.numeric_loop import NumericLoop, real_number
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.printing import Printer


class CompensatedLoop(NumericLoop):
    """No controller is given, so L is the plant alone, and is no answer."""

    G: Given[Any] = SampledLoop.G
    T = given.period("0.2")
    controller: Any = None

    @value  # type: ignore[assignment]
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
        show, gain = self.printer, ratio.numerator[0]
        top = show.term(gain, show.polynomial(scaled(ratio.numerator, 1 / gain), ratio.variable))
        return Written(ratio, divide(top, show.product(ratio.factors, ratio.variable)))

    def loop_blocks(self, show: Printer) -> list[Element]:
        blocks = super().loop_blocks(show)
        blocks.insert(1 if self.pulse else 0, Block("D(z)"))
        return blocks

    def explain(self, show: Printer) -> Iterator[Step]:
        yield from self.plant_steps(show)
