"""Scales from data to millimetres, with round tick values."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

# Data is held inside these sizes, so that no span overflows or underflows.
LARGEST, SMALLEST = 1e300, 1e-300


@dataclass(frozen=True, slots=True)
class Scale:
    """Maps `low`..`high` onto 0..`length` millimetres; values beyond stop at the ends."""

    low: float
    high: float
    length: float
    ticks: tuple[float, ...]

    def __call__(self, value: float) -> float:
        inside = min(max(value, self.low), self.high)
        return (inside - self.low) / (self.high - self.low) * self.length


def covering(
    values: Iterable[float], length: float, most: int = 5, steps: Sequence[float] = ()
) -> Scale:
    """A scale that holds zero and the values, and ends on ticks. `steps` are tried first."""
    held = [0.0, *(min(max(value, -LARGEST), LARGEST) for value in values)]
    low, high = min(held), max(held)
    if high - low < SMALLEST:
        low, high = 0.0, steps[0] if steps else 1.0
    fitting = (step for step in steps if step * most >= high - low)
    step = next(fitting, round_step((high - low) / most))
    # The slack keeps rounding noise, such as -1e-17, from adding a whole interval.
    first, last = math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6)
    last = max(last, first + 1)
    ticks = tuple(index * step for index in range(first, last + 1))
    return Scale(first * step, last * step, length, ticks)


def spanning(low: float, high: float, length: float, most: int, finest: float = 0.0) -> Scale:
    """A scale from exactly `low` to `high`, with the round ticks that fall inside."""
    if high - low <= max(SMALLEST, 1e-9 * abs(low)):
        high = low + max(1.0, abs(low))
    step = max(round_step((high - low) / most), finest)
    first, last = math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6)
    return Scale(low, high, length, tuple(index * step for index in range(first, last + 1)))


def round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(digit * power for digit in (1, 2, 5, 10) if digit * power >= least * (1 - 1e-9))


def tick_latex(value: float) -> str:
    if value == 0:
        return "0"
    if 1e-3 <= abs(value) < 1e5:
        return f"{value:.8g}"
    digits, exponent = f"{value:.5e}".split("e")
    digits, power = digits.rstrip("0").rstrip("."), f"10^{{{int(exponent)}}}"
    return digits[:-1] + power if digits in ("1", "-1") else rf"{digits} \times {power}"


def log_multiples(across: Scale, digits: Sequence[int]) -> list[float]:
    """The logarithms of digit × 10^power that lie on the axis."""
    powers = range(math.floor(across.low), math.ceil(across.high) + 1)
    candidates = (power + math.log10(digit) for power in powers for digit in digits)
    return [value for value in candidates if across.low - 1e-9 <= value <= across.high + 1e-9]
