"""How a closed loop fares against each specification."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from zgrade.equivalence.design.loop import NEGLIGIBLE, Loop
from zgrade.equivalence.design.ratios import MOST_DEGREE, Floats
from zgrade.equivalence.design.specifications import ERRORS, Design
from zgrade.equivalence.engine.limits import Refusal
from zgrade.errors import InputError
from zgrade.notation.numeric import evaluate
from zgrade.notation.reader import Context, parse

_SCATTER = 1e-4  # of a repeated pole, in root-finding
_FAR = 1e6  # stands for an unbounded figure, so that differences stay finite
_WATCHED = 30  # samples that are each held to the band; of the later ones, the worst is
_ENDS_AT_ZERO = "the step response ends at zero"


@dataclass(frozen=True, eq=False)
class Measure:
    excess: Floats  # by how much each of its conditions is broken; their number is fixed
    figure: str  # the student's own, beside what was asked

    @property
    def is_met(self) -> bool:
        return bool(self.excess.max() <= NEGLIGIBLE)


def measure(design: Design, name: str, loop: Loop) -> Measure:
    """The loop must be stable."""
    limit = dict(design.limits)[name]
    if name == "poles":
        return with_poles(loop, numbers_of(limit))
    if len(numbers := numbers_of(limit)) != 1 or numbers[0].imag or numbers[0].real < 0:
        raise Refusal(f"{name} must be a number that is not negative.")
    if name == "settling":
        return _settling(loop, numbers[0].real, design.band)
    return _MEASURES[name](loop, numbers[0].real)


@lru_cache(maxsize=1024)
def numbers_of(text: str) -> tuple[complex, ...]:
    try:
        values = evaluate(parse(text, Context(expect="set")))
    except (InputError, ArithmeticError):
        raise Refusal(f"{text} has no value.") from None
    return tuple(np.array(values, complex).ravel().tolist())


def shown(value: complex) -> str:
    real, imaginary = (round(x, 9) + 0 for x in (value.real, value.imag))
    if math.isinf(real):
        return "unbounded"
    return f"{real:.4g}{imaginary:+.4g}j" if imaginary else f"{real:.4g}"


def shown_poles(loop: Loop) -> str:
    ordered = sorted(np.round(loop.poles, 4).tolist(), key=lambda x: (-abs(x), -x.imag))
    return ", ".join(map(shown, ordered))


def _at_most(what: str, value: float, limit: float, unit: str = "", slack: float = 0) -> Measure:
    excess = (min(value, _FAR) - limit - slack) / (limit or 1)
    return Measure(np.array([excess]), _beside(what, value, "at most", limit, unit))


def _at_least(what: str, value: float, limit: float, unit: str = "", slack: float = 0) -> Measure:
    excess = (limit - min(value, _FAR) - slack) / (limit or 1)
    return Measure(np.array([excess]), _beside(what, value, "at least", limit, unit))


def _beside(what: str, value: float, bound: str, limit: float, unit: str) -> str:
    asked = f"{bound} {shown(limit)}{unit}" if limit else f"0{unit}"
    return f"{what} is {shown(value)}{unit if math.isfinite(value) else ''} (asked: {asked})"


def _zero(values: Floats) -> Floats:
    return np.concatenate([values, -values])


def with_poles(loop: Loop, wanted: tuple[complex, ...]) -> Measure:
    """By the remainder, which unlike a repeated root is smooth in the gains."""
    divisor = np.poly(wanted)
    if np.abs(divisor.imag).max() > NEGLIGIBLE:
        raise Refusal("Complex poles must come in conjugate pairs.")
    rest = np.append(np.zeros(len(wanted)), loop.characteristic / loop.characteristic[0])
    for at in range(len(rest) - len(wanted)):
        rest[at : at + len(divisor)] -= rest[at] * divisor.real
    figure = f"the poles are {shown_poles(loop)} (asked: {', '.join(map(shown, wanted))})"
    return Measure(_zero(rest[-len(wanted) :]), figure)


def _radius(loop: Loop, limit: float) -> Measure:
    if not limit:
        rest = loop.characteristic[1:] / loop.characteristic[0]
        excess = _zero(np.pad(rest, (0, max(2 * MOST_DEGREE - len(rest), 0))))
        radius = loop.radius if excess.max() > NEGLIGIBLE else 0
        return Measure(excess, _beside("the largest pole radius", radius, "", 0, ""))
    # Jury's conditions on the two largest poles, which stay smooth where the two meet.
    first, second, *_ = sorted([*loop.poles.tolist(), 0j, 0j], key=abs, reverse=True)
    bound, side = limit + _SCATTER, math.copysign(1, first.real)
    other = abs(second) if second.imag and not first.imag else side * second
    at_the_bound = ((bound - side * first) * (bound - other)).real
    excess = np.array([abs(first * second) / bound**2 - 1, -100 * at_the_bound])
    return Measure(excess, _beside("the largest pole radius", loop.radius, "at most", limit, ""))


def _damping(loop: Loop, limit: float) -> Measure:
    exponents = np.log(loop.poles[np.abs(loop.poles) > _SCATTER])
    least = float((-exponents.real / np.abs(exponents)).min(initial=1))
    return _at_least("the least damping ratio", least, limit, slack=_SCATTER)


def of_type(loop: Loop, least: float) -> Measure:
    excess = np.append(_zero(loop.error_series(math.ceil(least))), -1)
    return Measure(excess, _beside("the type", loop.type, "at least", least, ""))


def _error(power: int, loop: Loop, limit: float) -> Measure:
    lower = of_type(loop, power)
    error = loop.error_series(power + 1)[-1] * (loop.period or 1) ** power
    what = f"the steady-state error for a {ERRORS[power].removesuffix('_error')}"
    figure = _beside(what, abs(error) if lower.is_met else math.inf, "at most", limit, "")
    excess = (_zero(np.array([error])) - limit) / (limit or 1)
    return Measure(np.append(lower.excess, excess), figure)


def _overshoot(loop: Loop, limit: float) -> Measure:
    if loop.deviation is None:
        return Measure(np.array([_FAR]), f"{_ENDS_AT_ZERO}, so it has no overshoot to measure")
    overshoot = 100 * max(float(loop.deviation.max()), 0)
    return _at_most("the overshoot", overshoot, limit, " %", slack=100 * NEGLIGIBLE)


def _settling(loop: Loop, limit: float, band: float) -> Measure:
    if loop.deviation is None:
        return Measure(np.full(2 * _WATCHED + 1, _FAR), f"{_ENDS_AT_ZERO}, with no band")
    period, unit = (loop.period, " s") if loop.period else (1, " samples")
    late = loop.deviation[min(math.floor(limit / period + 1e-9), loop.horizon - 1) :]
    watched = np.append(late, np.zeros(_WATCHED))[:_WATCHED]
    excess = np.append(_zero(watched), np.abs(late[_WATCHED:]).max(initial=0)) - band / 100
    outside = np.flatnonzero(np.abs(loop.deviation) > band / 100 + NEGLIGIBLE)
    samples = int(outside.max(initial=-1)) + 1
    if samples == loop.horizon or (not band and samples > len(loop.characteristic)):
        return Measure(excess, f"it does not settle (asked: by {shown(limit)}{unit})")
    return Measure(excess, _beside("the settling time", samples * period, "at most", limit, unit))


def _largest_control(loop: Loop, limit: float) -> Measure:
    assert loop.control is not None
    largest = float(np.abs(loop.step(loop.control, loop.horizon)).max())
    return _at_most("the largest control value", max(largest, abs(loop.final(loop.control))), limit)


_MEASURES: dict[str, Callable[[Loop, float], Measure]] = {
    "radius": _radius,
    "damping": _damping,
    "type": of_type,
    **{name: partial(_error, power) for power, name in enumerate(ERRORS)},
    "overshoot": _overshoot,
    "largest_control": _largest_control,
    "gain_margin": lambda loop, limit: _at_least("the gain margin", loop.margins[0], limit),
    "phase_margin": lambda loop, limit: _at_least("the phase margin", loop.margins[1], limit, "°"),
}
