"""The algebra of one feedback loop with a sampled error."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

from zgrade.errors import InputError
from zgrade.notation.walk import names_in
from zgrade.solvers.algebra.factors import Factors, handy_factors
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.polynomials import Polynomial, divided, product_of, scaled
from zgrade.solvers.algebra.precise import sign_of, value_of
from zgrade.solvers.algebra.roots import Root, roots_of, zeros_of
from zgrade.solvers.algebra.symbols import ONE, z
from zgrade.solvers.checks.numeric import Texts
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.sampling.pulses import read_digital, read_plant
from zgrade.solvers.sampling.reading import is_digital
from zgrade.solvers.systems.pulse_transfer import Plant, Pulse, pulse_of
from zgrade.solvers.systems.transfer_function import TransferFunction, series

_LEAST_SHARE = 0.2
_UNITY = TransferFunction(z, (ONE,), ())


@dataclass(frozen=True)
class Loop:
    """A controller and a plant ahead, and a sensor on the way back."""

    controller: TransferFunction
    plant: TransferFunction
    sensor: TransferFunction = _UNITY  # a gain or a digital filter
    pulse: Pulse | None = None  # how a continuous plant became `plant`
    continuous_sensor: Plant | None = None
    sensed: Pulse | None = None  # the plant and a continuous sensor together

    @cached_property
    def forward(self) -> TransferFunction:
        return series(self.controller, self.plant)

    @cached_property
    def path(self) -> TransferFunction:
        """From the controller's output back to the summing junction."""
        return self.sensed.transfer if self.sensed else series(self.plant, self.sensor)

    @cached_property
    def open(self) -> TransferFunction:
        return series(self.controller, self.path)

    @cached_property
    def negated(self) -> TransferFunction:
        return replace(self.open, numerator=scaled(self.open.numerator, -ONE))

    @cached_property
    def characteristic(self) -> Polynomial:
        return self.open.characteristic

    @cached_property
    def transfer(self) -> TransferFunction:
        return self.forward.closed_by(self.open)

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
        return handy_factors(divided(every, self.open.denominator)[0])

    @property
    def poles_with_hidden(self) -> tuple[Root, ...]:
        if not self.hidden:
            return self.poles
        return roots_of(handy_factors(self.characteristic) + self.hidden)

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


def _causal(texts: Texts, name: str) -> TransferFunction:
    ratio = read_digital(texts, name) if texts[name] else _UNITY
    if ratio.relative_degree < 0:
        raise InputError(f"{name}: it is not causal, since its numerator has the higher degree")
    return ratio
