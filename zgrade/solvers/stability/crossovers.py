"""Where a numeric open-loop function has a given gain or phase on the unit circle.

The bilinear map turns the circle into the imaginary axis, where each condition is a polynomial in
the frequency, so no crossing is missed. Phases are in degrees.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import flint
import sympy as sp

from zgrade.solvers.algebra.factors import handy_factors
from zgrade.solvers.algebra.limits import Impossible
from zgrade.solvers.algebra.polynomials import degree, padded, product_of, scaled
from zgrade.solvers.algebra.precise import Precise, mp, value_of
from zgrade.solvers.algebra.symbols import ONE, z
from zgrade.solvers.stability.routh_array import map_halves, mapped, w
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_over

Values = list[Precise]  # of a polynomial's coefficients, highest power first

_NOISE = 1e-70  # of a sum, against its terms
_SAME = 1e-25  # noise parts a double root by less than this
_NEWTON_STEPS = 5


def cleaned_sum(terms: Iterable[Precise]) -> Precise:
    """Exactly 0 where the terms cancel."""
    listed = list(terms)
    total = mp.fsum(listed)
    return total if abs(total) > _NOISE * max(map(abs, listed), default=0) else mp.zero


def products(*pairs: tuple[Values, Values]) -> Values:
    """The sum of the products of pairs of polynomials."""
    columns: list[Values] = [[] for _ in range(max(len(a) + len(b) for a, b in pairs))]
    for first, second in pairs:
        for i, a in enumerate(reversed(first)):
            for m, b in enumerate(reversed(second)):
                columns[i + m].append(a * b)
    sums = [cleaned_sum(column) for column in reversed(columns)]
    return sums[next((i for i, c in enumerate(sums) if c), len(sums)) :]


def real_roots(coefficients: Sequence[Precise]) -> Values:
    """Ascending, and each once."""
    exact = [sp.Rational(sp.Float(c, mp.dps)) for c in reversed(coefficients)]
    found: Values = []
    for ball, _ in flint.fmpq_poly([flint.fmpq(c.p, c.q) for c in exact]).complex_roots():
        root, imaginary = (
            mp.mpf(tuple(map(int, x.mid().man_exp()))) for x in (ball.real, ball.imag)
        )
        if abs(imaginary) > _SAME * abs(root):
            continue
        for _ in range(0 if imaginary else _NEWTON_STEPS):
            height, slope = mp.polyval(list(coefficients), root, derivative=True)
            root -= height / slope if abs(height) < 1e-10 * abs(root * slope) else 0
        if not any(abs(root - other) <= _SAME * abs(root) for other in found):
            found.append(root)
    return sorted(found)


def vanishes(coefficients: Values, point: Precise) -> bool:
    """Whether a computed point is a root."""
    size = mp.polyval([abs(c) for c in coefficients], abs(point))
    return bool(abs(mp.polyval(coefficients, point)) <= _SAME * size)


def values_of(ratio: TransferFunction) -> tuple[Values, Values]:
    return [value_of(c) for c in ratio.numerator], [value_of(c) for c in ratio.denominator]


def wrapped(angle: Precise) -> Precise:
    """Above -180 degrees, and up to 180."""
    return angle - 360 * mp.ceil((angle - 180) / 360 - _SAME)


def phase_of(number: Precise) -> Precise:
    return wrapped(mp.degrees(mp.arg(number)))


def in_w_plane(ratio: TransferFunction, period: sp.Expr) -> TransferFunction:
    """A causal function with z = (1 + T w/2)/(1 - T w/2), and its denominator still in factors."""
    top, bottom = map_halves("tustin", period)
    above = product_of([mapped(ratio.numerator, top, bottom), *[bottom] * ratio.relative_degree])
    below = [(mapped(factor, top, bottom), power) for factor, power in ratio.factors]
    lead = sp.Mul(*(factor[0] ** power for factor, power in below))
    factors = tuple((scaled(f, ONE / f[0]), power) for f, power in below if degree(f))
    return TransferFunction(w, scaled(above, 1 / lead), factors)


def in_z_plane(ratio: TransferFunction, period: sp.Expr) -> TransferFunction:
    """The way back, with w = (2/T) (z - 1)/(z + 1)."""
    halves, length = (
        (ratio.numerator, ratio.denominator),
        max(ratio.order + 1, len(ratio.numerator)),
    )
    top, bottom = (
        mapped(padded(x, length), scaled((ONE, -ONE), 2 / period), (ONE, ONE)) for x in halves
    )
    return ratio_over(scaled(top, 1 / bottom[0]), handy_factors(bottom), z)


@dataclass(frozen=True)
class Crossing:
    frequency: Precise  # of the w-plane; infinite at the Nyquist frequency
    value: Precise

    @property
    def angle(self) -> Precise:
        """In radians per sample, for a response `on_circle`."""
        return 2 * mp.atan(self.frequency)

    @property
    def gain_margin(self) -> Precise:
        return 1 / abs(self.value)

    @property
    def phase_margin(self) -> Precise:
        return phase_of(-self.value)


@dataclass(frozen=True)
class Response:
    """A function of w at w = j nu, as two complex polynomials in nu."""

    top: Values
    bottom: Values

    @classmethod
    def on_axis(cls, ratio: TransferFunction) -> "Response":
        turned = ([c * mp.j**i for i, c in enumerate(p[::-1])][::-1] for p in values_of(ratio))
        return cls(*turned)

    @classmethod
    def on_circle(cls, ratio: TransferFunction) -> "Response":
        """Of a function of z, with nu = tan(omega T/2)."""
        return cls.on_axis(in_w_plane(ratio.in_decimals(), sp.Integer(2)))

    def at(self, frequency: Precise) -> Precise | None:
        """None at a pole or a zero, where there is no phase."""
        if mp.isinf(frequency):
            return self.top[0] / self.bottom[0] if len(self.top) == len(self.bottom) else None
        if vanishes(self.top, frequency) or vanishes(self.bottom, frequency):
            return None
        return mp.polyval(self.top, frequency) / mp.polyval(self.bottom, frequency)

    def gain_equation(self, gain: Precise = 1) -> Values:
        below = [-(gain**2) * c for c in self.bottom]
        terms = products((self.top, _mirrored(self.top)), (below, _mirrored(self.bottom)))
        return [mp.re(c) for c in terms]

    def phase_equation(self, phase: Precise = 180) -> Values:
        """Its roots have this phase, or the opposite one."""
        ahead = [c * mp.expjpi(-mp.mpf(phase) / 180) for c in self.top]
        behind = [-c for c in _mirrored(ahead)]
        terms = products((ahead, _mirrored(self.bottom)), (behind, self.bottom))
        return [mp.im(c) for c in terms]

    def with_gain(self, gain: Precise = 1) -> list[Crossing]:
        """By rising frequency. A curve that merely starts at this gain does not cross it."""
        if not (equation := self.gain_equation(gain)):
            raise Impossible("its gain is the same at every frequency, so it has no crossover")
        found = (x for x in self._candidates(equation) if abs(abs(x.value) / gain - 1) < _SAME)
        return [x for x in found if x.frequency or x.value.real < 0]

    def with_phase(self, phase: Precise = 180) -> list[Crossing]:
        """By rising frequency, with 0 and the Nyquist frequency included."""
        candidates = self._candidates(self.phase_equation(phase))
        return [x for x in candidates if abs(wrapped(phase_of(x.value) - phase)) < 1e-15]

    def _candidates(self, equation: Values) -> list[Crossing]:
        inner = [x for x in real_roots(equation) if x > 0] if equation else []
        points = ((x, self.at(x)) for x in (mp.zero, *inner, mp.inf))
        return [Crossing(x, value) for x, value in points if value is not None]


def nearest_in_gain(crossings: Sequence[Crossing]) -> Crossing | None:
    """The phase crossover whose margin is nearest to 0 dB; the first, if two are level."""
    return min(crossings, key=lambda x: round(float(abs(mp.log(x.gain_margin))), 12), default=None)


def nearest_in_phase(crossings: Sequence[Crossing]) -> Crossing | None:
    return min(crossings, key=lambda x: round(float(abs(x.phase_margin)), 12), default=None)


def _mirrored(coefficients: Values) -> Values:
    return [mp.conj(c) for c in coefficients]
