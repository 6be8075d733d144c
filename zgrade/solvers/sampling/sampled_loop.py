"""The start of every problem on a feedback loop: the sampled plant, and L(z)."""

from collections.abc import Iterator

from zgrade.solvers.algebra.factors import Factors, handy_factors
from zgrade.solvers.algebra.limits import Impossible, blaming
from zgrade.solvers.algebra.polynomials import Polynomial, divided, product_of
from zgrade.solvers.algebra.symbols import ONE
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import REFERENCE, Step
from zgrade.solvers.core.method import Method, Mistake, answer, value
from zgrade.solvers.systems.pulse_transfer import Plant, Pulse, pulse_of
from zgrade.solvers.systems.transfer_function import TransferFunction, series
from zgrade.solvers.working.decimals import equals
from zgrade.solvers.working.printer import Printer
from zgrade.solvers.working.pulse_mistakes import pulse_mistakes
from zgrade.solvers.working.pulse_steps import pulse_steps

UNITY = TransferFunction.polynomial((ONE,))


class SampledPlant(Method):
    """A plant in s behind a hold, or in z, and a period. A solver goes on from `sampled`."""

    G = given.block("the plant, a ratio in s that may have a delay, or one in z", "1/(s*(s+1))")
    T = given.period("1", "T")

    @property
    def is_held(self) -> bool:
        return True

    @property
    def blamed(self) -> str:
        return " and ".join(x for x in ("G", "controller", "sensor") if self.typed.get(x))

    @value
    def pulse(self) -> Pulse | None:
        """How a plant in s is sampled."""
        with blaming("G"):
            return pulse_of(self.G.driven(self.is_held)) if isinstance(self.G, Plant) else None

    @answer("the pulse-transfer function G(z) of a continuous plant", "G(z)", symbol="G")
    def plant(self) -> TransferFunction | None:
        return self.pulse.transfer if self.pulse else None

    @value
    def sampled(self) -> TransferFunction:
        """G(z), whether it was given or found."""
        return self.plant or causal("G", self.G)

    def plant_steps(self, show: Printer) -> list[Step]:
        return pulse_steps(self.pulse, show, "G(z)", "plant") if self.pulse else []

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        if answer == "plant" and self.pulse:
            yield from pulse_mistakes(self.pulse)

    def flaws(self) -> Iterator[str]:
        yield from self.pulse.flaws if self.pulse else ()


class SampledLoop(SampledPlant):
    """A sampled plant, perhaps behind a controller.

    A solver goes on from `L`, and calls `super()` in `explain`, `mistakes` and `flaws`. Its check
    has `block_values` for each block.
    """

    controller = given.optional(
        given.transfer_function(
            "the digital controller D(z), or a gain", "2*(z-0.5)/(z-1)", label="D", gain=True
        )
    )

    @value
    def D(self) -> TransferFunction:
        return causal("controller", self.controller or UNITY)

    @value
    def path(self) -> tuple[TransferFunction, ...]:
        """The blocks from the controller's output back to the summing junction."""
        return (self.sampled,)

    @value
    def around(self) -> TransferFunction:
        return series(self.D, series(*self.path))

    @answer("the open-loop pulse-transfer function L(z)", "L(z)")
    def L(self) -> TransferFunction:
        return self.around

    @value
    def hidden(self) -> Factors:
        """The poles that cancel between the blocks. They are modes of the loop all the same."""
        blocks = (self.D, *self.path)
        if sum(block.order for block in blocks) == self.around.order:
            return ()
        every = product_of(block.denominator for block in blocks)
        return handy_factors(divided(every, self.around.denominator)[0])

    def explain(self, show: Printer) -> Iterator[Step]:
        yield from self.plant_steps(show)
        yield self.loop_step("G(z)", show)

    def loop_step(self, path: str, show: Printer) -> Step:
        """`path` is LaTeX for what follows the controller."""
        ahead = r"D(z) \, " if self.controller else ""
        text = "Go once round the loop, from the sampled error back to the summing junction."
        line = f"L(z) = {ahead}{path} {equals(self.L, show, longest=45)}"
        if self.passed and self.L.symbols and "e^{" in line:
            line = rf"L(z) = {ahead}{path} \approx {show.rounded.latex(self.L)}"
        return Step(text, (line,), reaches=("L",))

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        if answer == "L":
            feedback = "The controller is a part of the loop."
            yield Mistake("controller-ignored", series(*self.path), feedback)

    def flaws(self) -> Iterator[str]:
        yield from super().flaws()
        # A controller that an earlier stage designed cancels a pole on purpose.
        if self.hidden and not REFERENCE.search(self.typed["controller"]):
            yield "a pole cancels against a zero"


def disturbance_transfer(
    place: str, plant: TransferFunction, loop: TransferFunction, below: Polynomial = ()
) -> TransferFunction:
    """From a disturbance at the plant's "input", where it is held, or "output", to the output.

    `below` takes the place of the loop's characteristic polynomial.
    """
    return (plant if place == "input" else UNITY).closed_by(loop, below)


def causal(name: str, block: Plant | TransferFunction) -> TransferFunction:
    """The given of this name as a function of z. A plant here is a mere gain."""
    ratio = (
        TransferFunction.polynomial(block.ratio.numerator) if isinstance(block, Plant) else block
    )
    with blaming(name):
        if not ratio.numerator:
            raise Impossible("it must not be zero")
        if not ratio.is_causal:
            raise Impossible("it is not causal, since its numerator has the higher degree")
    return ratio
