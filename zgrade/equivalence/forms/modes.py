"""The normal form of a sequence between its steps and impulses: polynomials times pole^k."""

import math
from collections.abc import Callable, Iterable
from functools import reduce
from typing import Any, NamedTuple

from flint import acb, acb_poly

from zgrade.equivalence.engine import scalars
from zgrade.equivalence.engine.limits import Budget, OutsideForm
from zgrade.equivalence.engine.scalars import ONE, ZERO, J

_MOST_MODES = 128
_HIGHEST_DEGREE = 64
_LONGEST_PERIOD = 24


class Mode(NamedTuple):
    """polynomial(m) * pole^m, where m counts samples from the start of the stretch."""

    pole: acb
    polynomial: acb_poly


# Modes with equal poles stay apart, as their decimals may yet move apart.
Modes = list[Mode]


def index_from(start: int) -> Modes:
    return [Mode(ONE, acb_poly([start, 1]))]


def as_modes(value: Modes | acb) -> Modes:
    if isinstance(value, list):
        return value
    return [] if value.is_zero() else [Mode(ONE, acb_poly([value]))]


class ModeSums:
    """The algebra of sums of modes, on a stretch in which no linear argument changes sign."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget

    def apply(self, code: str, operands: list[Any]) -> Modes | acb:
        result = self._combine(code, operands)
        if not isinstance(result, list):
            return result
        size = len(result)
        for mode in result:
            size += len(mode.polynomial)
        self.budget.spend(3 + len(operands) * size)
        return result or ZERO

    def numbers(self, value: Modes) -> Iterable[acb]:
        return [each for mode in value for each in (mode.pole, *mode.polynomial.coeffs())]

    def _combine(self, code: str, operands: list[Any]) -> Modes | acb:
        match code:
            case "add":
                return _gathered([mode for operand in operands for mode in as_modes(operand)])
            case "multiply":
                return reduce(_multiply, map(as_modes, operands))
            case "power":
                return _power(*operands)
        first = as_modes(operands[0])
        match code:
            case "negate":
                return [Mode(pole, -polynomial) for pole, polynomial in first]
            case "divide" if type(operands[1]) is acb:
                return _multiply(first, as_modes(1 / operands[1]))
            case "divide":
                return _multiply(first, _constant_power(as_modes(operands[1]), -ONE))
            case "sqrt":
                return _constant_power(first, ONE / 2)
            case "binomial":
                return _binomial(first, operands[1])
            case "conjugate":
                return list(map(_conjugate, first))
        return _function(code, first)


def _gathered(modes: Modes) -> Modes:
    """Add up the modes whose pole is the very same object."""
    sums: dict[int, Mode] = {}
    for mode in modes:
        earlier = sums.get(id(mode.pole))
        sums[id(mode.pole)] = Mode(mode.pole, earlier[1] + mode[1]) if earlier else mode
    return [mode for mode in sums.values() if len(mode.polynomial)]


def _multiply(left: Modes, right: Modes) -> Modes:
    if len(left) * len(right) > _MOST_MODES:
        raise OutsideForm
    products = []
    for p, f in left:
        for q, g in right:
            if len(polynomial := f * g) > _HIGHEST_DEGREE:
                raise OutsideForm
            products.append(Mode(q if p is ONE else p if q is ONE else p * q, polynomial))
    return _gathered(products) if len(left) > 1 and len(right) > 1 else products


def _conjugate(mode: Mode) -> Mode:
    pole = ONE if mode.pole is ONE else mode.pole.conjugate()
    return Mode(pole, acb_poly([each.conjugate() for each in mode.polynomial.coeffs()]))


def _line(modes: Modes) -> tuple[acb, acb]:
    """The value at the start and the slope."""
    if not modes:
        return ZERO, ZERO
    if len(modes) > 1 or modes[0].pole is not ONE or len(modes[0].polynomial) > 2:
        raise OutsideForm
    return modes[0].polynomial[0], modes[0].polynomial[1]


def _geometric(modes: Modes) -> tuple[acb, acb]:
    """The value at the start and the pole."""
    if len(modes) != 1 or len(modes[0].polynomial) != 1:
        raise OutsideForm
    return modes[0].polynomial[0], modes[0].pole


def _power(base: Modes | acb, exponent: Modes | acb) -> Modes | acb:
    if not isinstance(exponent, list):
        return _constant_power(as_modes(base), exponent)
    start, slope = _line(exponent)
    if isinstance(base, list):
        raise OutsideForm
    if scalars.vanishes(base):
        return scalars.power(ZERO, start)
    return [Mode(scalars.power(base, slope), acb_poly([scalars.power(base, start)]))]


def _constant_power(base: Modes, exponent: acb) -> Modes:
    count = scalars.whole(exponent)
    if count is not None and 0 <= count <= _HIGHEST_DEGREE:
        return reduce(_multiply, [base] * count, as_modes(ONE))
    start, pole = _geometric(base)
    if count is None and not (scalars.is_real(pole) and pole.real > 0):
        raise OutsideForm
    pole = ONE if pole is ONE else scalars.power(pole, exponent)
    return [Mode(pole, acb_poly([scalars.power(start, exponent)]))]


def _binomial(top: Modes, bottom: Modes | acb) -> Modes | acb:
    if isinstance(bottom, list):
        (upper, rise), (lower, slope) = _line(top), _line(bottom)
        size = scalars.whole(upper)
        if scalars.whole(lower) is None or scalars.whole(slope) is None or size is None:
            raise OutsideForm
        if lower.real < 0 or (rise.is_zero() and size >= 0 and lower.real > size):
            return ZERO
        if not scalars.vanishes(rise - slope):
            raise OutsideForm
        bottom = upper - lower
    count = scalars.whole(bottom)
    if count is None or not 0 <= count <= _HIGHEST_DEGREE:
        raise OutsideForm
    factors = [_gathered(top + as_modes(acb(-step))) for step in range(count)]
    return reduce(_multiply, factors, as_modes(ONE / math.factorial(count)))


# function -> (rate, a, b), such that it is a*exp(rate*x) + b*exp(-rate*x)
_HALF = acb(0.5)
_EXPONENTIALS = {
    "exp": (ONE, ONE, ZERO),
    "cosh": (ONE, _HALF, _HALF),
    "sinh": (ONE, _HALF, -_HALF),
    "cos": (J, _HALF, _HALF),
    "sin": (J, -J * _HALF, J * _HALF),
}


def _magnitude(modes: Modes) -> Modes:
    """|r^k * (a periodic sequence)|."""
    if len(modes) <= 1:
        return [Mode(acb(abs(pole)), acb_poly([abs(start[0])])) for pole, start in modes]
    turns = [mode.pole / modes[0].pole for mode in modes]
    period = _least_period(lambda n: all(scalars.vanishes(t**n - 1) for t in turns))
    sizes = [
        acb(abs(scalars.add(*(m.polynomial[0] * t**k for m, t in zip(modes, turns, strict=True)))))
        for k in range(period)
    ]
    return _periodic(sizes, acb(abs(modes[0].pole)))


def _floor(start: acb, slope: acb) -> Modes:
    """A line, and what falls short of it, which repeats."""
    period = _least_period(lambda n: scalars.whole(slope * n) is not None)
    rests = [scalars.OPERATIONS["floor"](start + slope * k) - slope * k for k in range(period)]
    return [Mode(ONE, acb_poly([0, slope])), *_periodic(rests, ONE)]


def _least_period(repeats_after: Callable[[int], bool]) -> int:
    period = next(filter(repeats_after, range(1, _LONGEST_PERIOD + 1)), None)
    if period is None:
        raise OutsideForm
    return period


def _periodic(samples: list[acb], radius: acb) -> Modes:
    """radius^k times the samples over and over, by the discrete Fourier transform."""
    period = len(samples)
    return [
        Mode(radius * (acb(2 * place) / period).exp_pi_i(), acb_poly([weight / period]))
        for place, weight in enumerate(acb.dft(samples))
    ]


def _function(code: str, argument: Modes) -> Modes | acb:
    if code == "abs" and all(len(mode.polynomial) == 1 for mode in argument):
        return _magnitude(argument)
    start, slope = _line(argument)
    if code in _EXPONENTIALS:
        rate, rising, falling = _EXPONENTIALS[code]
        pole, first = (scalars.OPERATIONS["exp"](rate * part) for part in (slope, start))
        modes = [Mode(pole, acb_poly([rising * first]))]
        return modes if code == "exp" else [*modes, Mode(1 / pole, acb_poly([falling / first]))]
    if not (scalars.is_real(start) and scalars.is_real(slope)):
        raise OutsideForm
    if code in ("u", "delta"):
        return scalars.OPERATIONS[code](start)
    if code == "floor":
        return _floor(start, slope)
    if code == "abs":
        return _multiply(argument, as_modes(-ONE)) if start.real < 0 else argument
    raise OutsideForm
