"""The start of every design in polynomials: the plant as B(z)/A(z)."""

from collections.abc import Iterator
from dataclasses import replace

from zgrade.solvers.algebra.limits import Impossible, blaming
from zgrade.solvers.algebra.polynomials import Polynomial, degree, divided, product_of
from zgrade.solvers.core.method import Mistake, value
from zgrade.solvers.design.coefficients import INTEGRATOR, in_decimals
from zgrade.solvers.sampling.sampled_loop import SampledPlant
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.flaws import cancellation
from zgrade.solvers.working.printer import Printer, Value, chain

SYMBOLS_INSIDE = " A pole or zero that is a symbol is taken to lie inside the unit circle."

_HAND_DIGITS = 6
_BY_HAND, _BY_KEY = 3e-3, 1e-12  # what rounding does, to a student's figures and to 15 digits


class PlantDesign(SampledPlant):
    G = replace(SampledPlant.G, example="(0.4*z+0.2)/((z-1)*(z-0.4))")

    @value
    def fraction(self) -> tuple[Polynomial, Polynomial]:
        """B and A."""
        plant = self.sampled
        with blaming("G"):
            if not plant.is_real or not plant.numerator or not plant.is_causal:
                raise Impossible("it must be causal, have real coefficients, and not be zero")
            if isinstance(self.G, TransferFunction) and cancellation(self.tree("G"), self.G):
                raise Impossible(
                    "its numerator and denominator have a common factor, which no controller "
                    "can move; give it in lowest terms"
                )
        if self.has_symbols:
            return plant.numerator, plant.denominator
        is_worked = bool(self.passed or self.pulse)
        factors = (_restored(f, is_worked) for f, power in plant.factors for _ in range(power))
        return in_decimals(plant.numerator), in_decimals(product_of(factors))

    @property
    def has_symbols(self) -> bool:
        """Without any, the design is worked in decimals."""
        others = (x for name, x in self.reading.sources.items() if name != "T")
        return bool(self.sampled.symbols) or any(x.names - set("zs") for x in others)

    @property
    def B(self) -> Polynomial:
        return self.fraction[0]

    @property
    def A(self) -> Polynomial:
        return self.fraction[1]

    def plant_phrase(self, show: Printer) -> str:
        """The opening of a question."""
        plant = show.latex(self.source("G").as_read)
        if not self.pulse:
            return f"A plant has the pulse-transfer function $$G(z) = {plant}.$$"
        return (
            f"The plant $$G(s) = {plant}$$ is driven through a zero-order hold and sampled with "
            f"the period ${chain('T', show.latex(self.T))}$."
        )

    def in_question(self, answer: str) -> Iterator[Value]:
        yield self.tree("G")


def _restored(factor: Polynomial, is_worked: bool) -> Polynomial:
    """With any pole at 1 that rounding has moved, in a denominator that was multiplied out."""
    if degree(factor) < 2 or not all(c.is_Rational for c in factor):
        return factor
    rest, remainder = divided(factor, INTEGRATOR)
    if abs(sum(remainder)) <= _BY_KEY * sum(map(abs, factor)):
        return product_of([INTEGRATOR, _restored(rest, is_worked)])
    by_hand = is_worked and all(10**_HAND_DIGITS % c.q == 0 for c in factor)
    is_near = by_hand and abs(sum(remainder)) <= _BY_HAND * abs(sum(rest))
    return product_of([INTEGRATOR, rest]) if is_near else factor


def possible(name: str, feedback: str, method: PlantDesign, answer: str) -> Iterator[Mistake]:
    """The answer of a problem that is worked with a slip, if the slip leaves one."""
    try:
        wrong = getattr(method, answer)
    except Impossible:
        return
    yield Mistake(name, wrong, feedback)
