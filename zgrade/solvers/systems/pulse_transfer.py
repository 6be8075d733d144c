"""The pulse-transfer function of the continuous blocks between two samplers."""

from dataclasses import dataclass, replace

import sympy as sp

from zgrade.solvers.algebra.limits import MOST_SYMBOLIC_POLES, MOST_TERMS, TOO_LONG, Unworkable
from zgrade.solvers.algebra.partial_fractions import Expansion, expand
from zgrade.solvers.algebra.polynomials import degree, polynomial, product_of
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import ONE, ZERO, z
from zgrade.solvers.algebra.waves import merged_waves
from zgrade.solvers.systems.delays import Delay, split_delay
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_over, series
from zgrade.solvers.systems.transform_table import (
    sampled,
    time_function,
    time_function_of,
    z_transform,
)
from zgrade.solvers.working.flaws import vanishing

_DIFFERENCE = (ONE, -ONE)  # z - 1
_MOST_EXACT_TERMS = 100
_MOST_EXACT_MODES = 6
_TRACE = 1e-8  # of the largest coefficient; a tenth of what the independent check allows
_GONE = 1e-250  # what a stiff plant's fast mode keeps over one period; no float holds its square
_LARGEST = 1e300
_MOST_MIXED_MODES = 4  # with numeric poles and a symbolic period


@dataclass(frozen=True, slots=True)
class Hold:
    """The stages from a plant G(s) to its pulse-transfer function."""

    delay: Delay
    expansion: Expansion  # of G(s)/s
    response: Signal  # to a step, without the delay
    samples: Signal  # of that response, from `delay.offset` on
    transform: TransferFunction  # of those samples
    equivalent: TransferFunction  # H(z)


def hold_equivalent(plant: TransferFunction, delay: Delay) -> Hold:
    """Pass `Delay(period)` for a plant without delay."""
    expansion = step_expansion(plant)
    return held_response(expansion, time_function(expansion), delay)


def step_expansion(plant: TransferFunction) -> Expansion:
    """G(s)/s in partial fractions."""
    if plant.relative_degree < 0:
        raise Unworkable(
            f"it is improper: the numerator has degree {degree(plant.numerator)} and the "
            f"denominator only {plant.order}, so its step response has an impulse, "
            "which cannot be sampled"
        )
    return expand(plant.shifted(-1))


def held_response(expansion: Expansion, response: Signal, delay: Delay) -> Hold:
    """The stages from the step response on."""
    samples = sampled(response, delay.period, delay.offset)
    transform = handy_transform(samples)
    equivalent = held(transform, delay.late)
    if not equivalent.symbols and any(abs(value_of(x.envelope)) < _GONE for x in samples.modes):
        equivalent = _without_traces(equivalent)
    return Hold(delay, expansion, response, samples, transform, equivalent)


def held(transform: TransferFunction, late: int) -> TransferFunction:
    """(1 - 1/z) z^-late times the transform of a step response."""
    factors = dict(transform.factors)
    if _DIFFERENCE not in factors:
        top = product_of([transform.numerator, _DIFFERENCE]) if transform.numerator else ()
        return replace(transform, numerator=top).shifted(-late - 1)
    factors[_DIFFERENCE] -= 1
    kept = tuple((factor, power) for factor, power in factors.items() if power)
    return replace(transform, factors=kept).shifted(-late - 1)


def handy_transform(samples: Signal) -> TransferFunction:
    """The z-transform, with decimals for its coefficients if exact numbers would be very long."""
    parts = [v for mode in samples.modes for v in (mode.coefficient, mode.envelope, mode.frequency)]
    numeric = all(part.is_number for part in parts)
    symbolic = [mode for mode in samples.modes if not mode.envelope.is_number]
    mixed = any(mode.envelope.has(sp.Float) for mode in symbolic)
    if len(symbolic) > (_MOST_MIXED_MODES if mixed else MOST_SYMBOLIC_POLES):
        raise Unworkable(TOO_LONG)
    if numeric and any(abs(value_of(mode.envelope)) > _LARGEST for mode in samples.modes):
        raise Unworkable("a number in the answer is too large to write")
    many = len(samples.modes) > _MOST_EXACT_MODES and not _is_rational(samples)
    if numeric and (many or _is_stiff(samples)):
        return z_transform(samples, approximate=True)
    exact = z_transform(samples)
    size = sum(len(c.atoms(sp.Mul)) for c in exact.numerator)
    if numeric and size > _MOST_EXACT_TERMS:
        return z_transform(samples, approximate=True)
    if size > MOST_TERMS // 2:
        raise Unworkable(TOO_LONG)
    return replace(exact, numerator=tuple(map(merged_waves, exact.numerator)))


def _is_stiff(samples: Signal) -> bool:
    return any(0 < abs(value_of(mode.envelope)) < _GONE for mode in samples.modes)


def _without_traces(ratio: TransferFunction) -> TransferFunction:
    """A mode that is gone may leave a coefficient too small for anyone's working to show."""
    least = _TRACE * max((abs(value_of(c)) for c in ratio.numerator), default=0)
    top = polynomial(c if abs(value_of(c)) > least else ZERO for c in ratio.numerator)
    return ratio_over(top, ratio.factors, z)


def _is_rational(samples: Signal) -> bool:
    return all(mode.envelope.is_Rational and mode.frequency == 0 for mode in samples.modes)


@dataclass(frozen=True, slots=True)
class Plant:
    """A ratio in s with a delay, driven by a sampler."""

    ratio: TransferFunction
    delay: Delay
    hold: bool  # whether a zero-order hold follows the sampler
    flaws: tuple[str, ...] = ()
    shifts: sp.Expr = ONE  # a further factor in z, where F(s) has a sum of whole delays

    def alone(self) -> "Plant":
        """Itself, for a solver that has no use for `shifts`."""
        if self.shifts != 1:
            raise Unworkable("one delay must multiply the whole of it, apart from a hold")
        return self

    def driven(self, hold: bool) -> "Plant":
        """As a block of a sampled system, behind a hold if this or its own formula says so."""
        if not self.ratio.numerator or not self.ratio.is_real:
            raise Unworkable("it must have real coefficients, and not be zero")
        if not self.delay.fraction.is_number:
            raise Unworkable("its delay must be a known multiple of the period T")
        return replace(self.alone(), hold=hold or self.hold)

    def sample(self) -> TransferFunction:
        """The pulse-transfer function."""
        return pulse_of(self).transfer

    def then(self, other: "Plant") -> "Plant":
        """The two with no sampler between them."""
        if self.hold and other.hold:
            raise Unworkable("there are two holds with no sampler between them")
        ratio = series(self.ratio, other.ratio)
        lost = ratio.order < self.ratio.order + other.ratio.order
        flaws = self.flaws + other.flaws + ("a pole cancels against a zero",) * lost
        delay = split_delay(self.delay.time + other.delay.time, self.delay.period)
        return Plant(ratio, delay, self.hold or other.hold, flaws)

    @property
    def is_gain(self) -> bool:
        return not self.ratio.factors and len(self.ratio.numerator) == 1


@dataclass(frozen=True, slots=True)
class Pulse:
    """A plant and its pulse-transfer function. A mere gain has no stages."""

    plant: Plant
    transfer: TransferFunction
    stages: Hold | None

    @property
    def flaws(self) -> tuple[str, ...]:
        return self.plant.flaws + vanishing(self.stages.expansion.terms if self.stages else ())


def pulse_of(plant: Plant) -> Pulse:
    delay = plant.delay
    if plant.is_gain and (plant.hold or delay.fraction == 0):
        return Pulse(
            plant, TransferFunction(z, plant.ratio.numerator, ()).shifted(-delay.late), None
        )
    stages = hold_equivalent(plant.ratio, delay) if plant.hold else _without_hold(plant)
    if not stages.equivalent.numerator:
        raise Unworkable("with this period, every sample of its response is zero")
    return Pulse(plant, stages.equivalent, stages)


def _without_hold(plant: Plant) -> Hold:
    if plant.ratio.relative_degree <= 0:
        raise Unworkable(
            "without a hold it must be strictly proper; otherwise impulses reach the next sampler"
        )
    delay, expansion = plant.delay, expand(plant.ratio)
    response = time_function_of(expansion.terms)
    samples = sampled(response, delay.period, delay.offset)
    transform = handy_transform(samples)
    return Hold(delay, expansion, response, samples, transform, transform.shifted(-delay.late))
