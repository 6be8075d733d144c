"""The plots of a transfer function in z, s or w, over ranges that show what matters in it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from zgrade.errors import InputError
from zgrade.figures.plane_plots import nyquist_plot
from zgrade.figures.response_plots import bode_diagram, response_plot
from zgrade.figures.shapes import Figure

Floats = NDArray[np.float64]

_FEWEST_SAMPLES, _MOST_SAMPLES = 12, 40
_POINTS = 400
_SETTLED = 4.6  # time constants, after which 1 % is left


@dataclass(frozen=True)
class System:
    """Coefficients are in descending powers. List a repeated root as often as it is repeated."""

    numerator: tuple[float, ...]
    denominator: tuple[float, ...]
    poles: tuple[complex, ...]
    zeros: tuple[complex, ...]
    variable: str = "z"
    period: float | None = None  # with none, time is in samples and frequency in rad/sample

    def response(self, label: str, *, step: bool, samples: int = 0, small: bool = False) -> Figure:
        """To a unit step, or else to a unit impulse."""
        if len(self.numerator) > len(self.denominator):
            raise InputError("the system is not causal, so it has no response to plot")
        if self.variable == "s":
            return response_plot((), label or "y(t)", curve=self._curve(step), small=small)
        values = self.samples(samples or self._telling_count(small), step)
        label = label or ("y(t)" if self.period else "y[k]")
        return response_plot(values, label, period=self.period, small=small)

    def samples(self, count: int, step: bool) -> list[float]:
        bottom = self.denominator
        top = (0.0,) * (len(bottom) - len(self.numerator)) + self.numerator
        values: list[float] = []
        for k in range(count):
            forced = sum(top[: k + 1] if step else top[k : k + 1])
            past = sum(a * y for a, y in zip(bottom[1:], reversed(values), strict=False))
            values.append((forced - past) / bottom[0])
        return values

    def bode(self, label: str, small: bool = False) -> Figure:
        omega, values = self._frequency_response(1)
        axis = r"\omega" if self.period or self.variable != "z" else r"\omega T"
        unit = r"\mathrm{rad/s}" if axis == r"\omega" else r"\mathrm{rad}"
        axis = r"\nu" if self.variable == "w" else axis
        origin = 0 if self.variable != "z" else 1
        poles, zeros = (sum(abs(x - origin) < 1e-9 for x in r) for r in (self.poles, self.zeros))
        first = 90 * (zeros - poles) - 45  # so that a negative gain lags by half a turn
        axis = axis if small else rf"{axis}\ ({unit})"
        return bode_diagram(omega, values, label or "L", axis=axis, first_phase=first, small=small)

    def nyquist(self, label: str, small: bool = False) -> Figure:
        return nyquist_plot(self._frequency_response(3)[1], label or "L", small=small)

    def _frequency_response(self, spare_decades: int) -> tuple[list[float], list[complex]]:
        roots = [x for x in (*self.poles, *self.zeros) if x]
        corners = np.abs(np.array(roots) if self.variable != "z" else np.log(np.array(roots) + 0j))
        corners = corners[corners > 1e-9]
        period = 1.0 if self.variable != "z" else self.period or 1.0
        low = math.floor(math.log10(corners.min(initial=1.0) / period)) - spare_decades
        if self.variable != "z":
            high = math.ceil(math.log10(corners.max(initial=1.0))) + spare_decades
            omega = np.logspace(low, high, _POINTS * spare_decades)
            points = 1j * omega
        else:  # just short of the Nyquist frequency, where a zero at -1 has no phase
            omega = np.geomspace(10.0**low, (math.pi - 1e-6) / period, _POINTS * spare_decades)
            points = np.exp(1j * omega * period)
        # From the roots: coefficients lose a repeated pole at 1 to rounding.
        values = np.full(len(omega), self.numerator[0] / self.denominator[0], complex)
        with np.errstate(all="ignore"):
            for zero in self.zeros:
                values *= points - zero
            for pole in self.poles:
                values /= points - pole
        return omega.tolist(), values.tolist()

    def _telling_count(self, small: bool) -> int:
        slowest = max([0.1, *map(abs, self.poles)])
        if small or slowest > 1 - 1e-9:
            return 16
        settled = math.ceil(_SETTLED / -math.log(slowest)) + len(self.denominator)
        return min(max(settled, _FEWEST_SAMPLES), _MOST_SAMPLES) + 1

    def _curve(self, step: bool) -> list[tuple[float, float]]:
        """The impulse response of the system, or of the system over s, in companion form."""
        bottom = np.array((*self.denominator, 0.0) if step else self.denominator)
        if len(self.numerator) >= len(bottom):
            raise InputError("its impulse response has an impulse in it, which cannot be plotted")
        rates = (abs(x.real) or abs(x) / 4 for x in self.poles if x)
        end, order = 1.3 * _SETTLED / min(rates, default=1.0), len(bottom) - 1
        matrix = np.eye(order, k=-1)
        matrix[0] = -bottom[1:] / bottom[0]
        advance = _exponential(matrix * end / _POINTS)
        output = np.pad(self.numerator, (order - len(self.numerator), 0)) / bottom[0]
        state, curve = np.eye(order)[0], []
        for at in range(_POINTS + 1):
            curve.append((end * at / _POINTS, float(output @ state)))
            state = advance @ state
        return curve


def _exponential(matrix: Floats) -> Floats:
    """By scaling, a Taylor series, and squaring."""
    halvings = max(0, math.ceil(math.log2(np.abs(matrix).sum() + 1e-300)) + 1)
    total = term = np.eye(len(matrix))
    for power in range(1, 16):
        term = term @ matrix / (power * 2**halvings)
        total = total + term
    return np.linalg.matrix_power(total, 2**halvings)
