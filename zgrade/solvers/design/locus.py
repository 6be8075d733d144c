"""The geometry of a root locus, for 1 + K L(z) = 0 with K > 0 and a numeric L."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import sympy as sp

from zgrade.figures.plane_plots import root_locus_plot
from zgrade.figures.shapes import Figure
from zgrade.solvers.algebra.limits import Impossible
from zgrade.solvers.algebra.precise import Precise, as_float, mp, value_of
from zgrade.solvers.algebra.roots import Root, all_values
from zgrade.solvers.stability.crossovers import (
    Crossing,
    Response,
    Values,
    phase_of,
    products,
    real_roots,
    values_of,
    vanishes,
)
from zgrade.solvers.stability.numeric_loop import real_number, require_numbers
from zgrade.solvers.systems.stability import all_inside
from zgrade.solvers.systems.transfer_function import TransferFunction

_ANGLES = np.concatenate([np.geomspace(1e-7, 0.01, 300), np.linspace(0.011, np.pi - 1e-6, 3000)])


@dataclass(frozen=True)
class Locus:
    loop: TransferFunction

    @cached_property
    def halves(self) -> tuple[Values, Values]:
        return values_of(self.loop)

    @cached_property
    def roots(self) -> tuple[Values, Values]:
        """The zeros and the poles."""
        return places_of(self.loop.zeros), places_of(self.loop.poles)

    @property
    def is_inverted(self) -> bool:
        """Whether L has a negative leading coefficient, which turns the usual rules round."""
        return bool(self.halves[0][0] < 0)

    def at(self, point: Precise) -> Precise:
        top, bottom = self.halves
        if vanishes(top, point) or vanishes(bottom, point):
            raise Impossible("the point is a pole or a zero of the open loop")
        return mp.polyval(top, point) / mp.polyval(bottom, point)

    def characteristic(self, gain: Precise) -> Values:
        return products((self.halves[0], [gain]), (self.halves[1], [1]))

    def closed_poles(self, gain: Precise) -> list[complex]:
        return [complex(x) for x in np.roots([float(c) for c in self.characteristic(gain)])]

    def segments(self) -> tuple[tuple[sp.Expr, sp.Expr], ...]:
        """The stretches of the real axis on which L is negative, from left to right."""
        real = [x for x in (*self.loop.poles, *self.loop.zeros) if not value_of(x.value).imag]
        turns = sorted((x.value for x in real if x.multiplicity % 2), key=value_of)
        stretches = list(pairwise([-sp.oo, *turns, sp.oo]))
        return tuple(stretches[(len(turns) + 1 + self.is_inverted) % 2 :: 2])

    def asymptotes(self) -> list[sp.Expr]:
        count = self.loop.relative_degree
        angles = (
            sp.Rational(360 * i + (0 if self.is_inverted else 180), count) for i in range(count)
        )
        return sorted(x - 360 if x > 180 else x for x in angles)

    def departure(self, pole: Precise) -> Precise:
        """From a simple pole, in degrees."""
        top, bottom = self.halves
        return phase_of(-mp.polyval(top, pole) / mp.polyval(_slope(bottom), pole))

    def break_equation(self) -> Values:
        top, bottom = self.halves
        return products((_slope(bottom), top), (bottom, [-c for c in _slope(top)]))

    def stationary_points(self) -> Values:
        """The real ones at which dK/dz = 0, with K neither 0 nor infinite."""
        roots = real_roots(self.break_equation())
        return [x for x in roots if not any(vanishes(half, x) for half in self.halves)]

    @cached_property
    def response(self) -> Response:
        return Response.on_circle(self.loop)

    @cached_property
    def crossings(self) -> list[Crossing]:
        """Of the unit circle, by rising gain."""
        return sorted(self.response.with_phase(), key=lambda x: x.gain_margin)

    def critical_gain(self) -> Precise | None:
        """The upper end of the first stable range of gains; None if there is no such range."""
        for low, high in pairwise([mp.zero, *(x.gain_margin for x in self.crossings), mp.inf]):
            closed = self.characteristic(2 * low + 1 if mp.isinf(high) else (low + high) / 2)
            if len(closed) > self.loop.order and high > low * (1 + 1e-12) and all_inside(closed):
                return high
        return None

    def with_damping(self, zeta: Precise) -> Precise:
        """The point above the real axis with this damping ratio and the lowest frequency."""
        rate = mp.mpc(-zeta / mp.sqrt(1 - zeta**2), 1)
        zeros, poles = (np.array(list(map(complex, x))) for x in self.roots)
        points = np.exp(complex(rate) * _ANGLES)[:, None]
        phases = np.angle(points - zeros).sum(axis=1) - np.angle(points - poles).sum(axis=1)
        turned = np.exp(1j * phases) * (1 if self.is_inverted else -1)  # 1 on the locus
        above, near = turned.imag > 0, turned.real > 0
        for i in np.flatnonzero((above[:-1] != above[1:]) & near[:-1] & near[1:]):
            angle = mp.findroot(
                lambda x: phase_of(-self.at(mp.exp(rate * x))),
                (mp.mpf(_ANGLES[i]), mp.mpf(_ANGLES[i + 1])),
                solver="anderson",
                verify=False,
            )
            return mp.exp(rate * angle)
        raise Impossible("no complex branch of the locus has this damping ratio")

    def figure(self, marks: Sequence[Precise] = ()) -> Figure:
        top, bottom = ([float(c) for c in half] for half in self.halves)
        return root_locus_plot(top, bottom, marks=[complex(x) for x in marks])


def places_of(roots: Sequence[Root]) -> Values:
    values = all_values(roots)
    require_numbers({symbol for x in values for symbol in x.free_symbols})
    return [value_of(x) for x in values]


def upper_point(roots: Sequence[Root]) -> Precise:
    """The one point, or the upper one of a conjugate pair."""
    points = {mp.mpc(x.real, abs(x.imag)) for x in places_of(roots)}
    if len(points) != 1:
        raise Impossible("it must be one point, or one conjugate pair")
    return points.pop()


def _slope(coefficients: Values) -> Values:
    return [i * c for i, c in enumerate(reversed(coefficients))][:0:-1]


def pair_at(point: Precise) -> tuple[Root, ...]:
    """A real point, or a point and its conjugate."""
    upper = as_float(mp.mpc(point.real, abs(point.imag)))
    return (Root(upper, paired=upper.has(sp.I)),)


def damping_ratio(zeta: sp.Expr) -> Precise:
    if not 0 < (ratio := real_number(zeta)) < 1:
        raise Impossible("a complex pair has a damping ratio between 0 and 1")
    return ratio
