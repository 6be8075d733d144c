"""The algebra of one feedback loop with a sampled error."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

from zgrade.errors import InputError
from zgrade.notation.walk import names_in
from zgrade.solvers.algebra.givens import Givens
from zgrade.solvers.algebra.limits import Unworkable, blaming
from zgrade.solvers.algebra.polynomials import (
    Polynomial,
    degree,
    divided,
    product_of,
    scaled,
    sum_of,
)
from zgrade.solvers.algebra.precise import sign_of, value_of
from zgrade.solvers.algebra.ratios import Factors, Ratio, ratio_over
from zgrade.solvers.algebra.roots import Root, roots_of
from zgrade.solvers.algebra.symbols import ONE, z
from zgrade.solvers.registry import Texts
from zgrade.solvers.sampled.pulses import Plant, Pulse, product, pulse_of, read_digital, read_plant
from zgrade.solvers.sampled.reading import is_digital
from zgrade.solvers.sampled.stability import factored, zeros_of

_LEAST_SHARE = 0.2
_UNITY = Ratio(z, (ONE,), ())


@dataclass(frozen=True)
class Loop:
    """A controller and a plant ahead, and a sensor on the way back."""

    controller: Ratio
    plant: Ratio
    sensor: Ratio = _UNITY  # a gain or a digital filter
    pulse: Pulse | None = None  # how a continuous plant became `plant`
    continuous_sensor: Plant | None = None
    sensed: Pulse | None = None  # the plant and a continuous sensor together

    @cached_property
    def forward(self) -> Ratio:
        return product(self.controller, self.plant)

    @cached_property
    def path(self) -> Ratio:
        """From the controller's output back to the summing junction."""
        return self.sensed.transfer if self.sensed else product(self.plant, self.sensor)

    @cached_property
    def open(self) -> Ratio:
        return product(self.controller, self.path)

    @cached_property
    def negated(self) -> Ratio:
        return replace(self.open, numerator=scaled(self.open.numerator, -ONE))

    @cached_property
    def characteristic(self) -> Polynomial:
        return characteristic(self.open)

    @cached_property
    def transfer(self) -> Ratio:
        return closed(self.forward, self.open)

    @property
    def is_direct(self) -> bool:
        """Whether the error comes back within the same sample."""
        return self.open.relative_degree == 0

    @cached_property
    def poles(self) -> tuple[Root, ...]:
        return zeros_of(self.characteristic)

    @cached_property
    def hidden(self) -> Factors:
        """The factors that cancel between the blocks."""
        blocks = (self.controller, self.path if self.sensed else self.plant, self.sensor)
        if sum(block.order for block in blocks) == self.open.order:
            return ()
        every = product_of(block.denominator for block in blocks)
        return factored(divided(every, self.open.denominator)[0]).factors

    @property
    def poles_with_hidden(self) -> tuple[Root, ...]:
        if not self.hidden:
            return self.poles
        return roots_of(factored(self.characteristic).factors + self.hidden)

    @property
    def is_masked(self) -> bool:
        """Whether a mode that may not die out cancels between the plant and a continuous sensor."""
        if not (self.pulse and self.sensed and self.continuous_sensor):
            return False
        plant, sensor, both = (
            Counter(dict(each.ratio.factors))
            for each in (self.pulse.plant, self.continuous_sensor, self.sensed.plant)
        )
        lost = roots_of(tuple((plant + sensor - both).items()))
        return any(sign_of(pole.value) >= 0 for pole in lost)

    @property
    def flaws(self) -> tuple[str, ...]:
        found = [flaw for pulse in (self.pulse, self.sensed) if pulse for flaw in pulse.flaws]
        found += ["a pole cancels against a zero"] * bool(self.hidden)
        return (*found, *["rounding would spoil a coefficient of P(z)"] * self._loses_digits)

    @property
    def _loses_digits(self) -> bool:
        """Whether 1 + L(z) has a coefficient that is a small difference of rounded numbers."""
        pairs = zip(self.characteristic, self.open.denominator, strict=True)
        rounded = ((c, term) for c, term in pairs if c.is_number and not c.is_Rational)
        return any(abs(value_of(c)) < _LEAST_SHARE * abs(value_of(term)) for c, term in rounded)


def read_loop(texts: Texts) -> Loop:
    controller = _causal(texts, "controller")
    continuous = bool(texts["sensor"]) and "s" in names_in(Givens(texts).tree("sensor"))
    if is_digital(texts, "G"):
        if continuous:
            raise InputError("sensor: a sensor in s needs the plant G as a function of s too")
        return Loop(controller, _causal(texts, "G"), _causal(texts, "sensor"))
    plant = read_plant(texts, "G", texts["hold"] == "yes")
    with blaming("G"):
        pulse = pulse_of(plant)
    if not continuous:
        return Loop(controller, pulse.transfer, _causal(texts, "sensor"), pulse)
    sensor = read_plant(texts, "sensor", hold=False)
    with blaming("G and sensor"):
        return Loop(controller, pulse.transfer, _UNITY, pulse, sensor, pulse_of(plant.then(sensor)))


def _causal(texts: Texts, name: str) -> Ratio:
    ratio = read_digital(texts, name) if texts[name] else _UNITY
    if ratio.relative_degree < 0:
        raise InputError(f"{name}: it is not causal, since its numerator has the higher degree")
    return ratio


def characteristic(around: Ratio) -> Polynomial:
    """The monic numerator of 1 + L."""
    total = sum_of([around.denominator, around.numerator])
    if degree(total) < around.order:
        raise Unworkable("the loop has no solution: its gain within one sample is -1")
    return total if total[0] == 1 else scaled(total, 1 / total[0])


def closed(forward: Ratio, around: Ratio) -> Ratio:
    """The forward path over 1 + L."""
    below = characteristic(around)
    lead = 1 + around.numerator[0] if around.relative_degree == 0 else ONE
    ahead, loop = Counter(dict(forward.factors)), Counter(dict(around.factors))
    top = product_of([scaled(forward.numerator, 1 / lead), *(loop - ahead).elements()])
    return ratio_over(top, (*(ahead - loop).items(), *[(below, 1)] * (degree(below) > 0)), z)
