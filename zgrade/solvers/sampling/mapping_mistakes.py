"""Typical mistakes with the map z = exp(s T), in each direction."""

from collections.abc import Iterator, Sequence

import sympy as sp

from zgrade.solvers.algebra.precise import as_float, mp, sign_of, value_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.sampling.planes import LARGEST_EXPONENT, QUADRANT, Pole, settled

_LIGHT_DAMPING = 0.25  # below it, the damped and the natural frequency are nearly the same
_SPACINGS = (
    ("nyquist", sp.pi, "This uses pi/T, which is only half the sampling frequency."),
    ("hertz", sp.S.One, "This uses 1/T, in hertz; in rad/s it is 2 pi/T."),
)


def to_z_plane(answer: str, poles: Sequence[Pole], turns: Sequence[int]) -> Iterator[Mistake]:
    period = poles[0].period
    if answer in ("radius", "angle", "z"):
        for name, wrong, text in _misread(poles):
            yield Mistake(
                name, [x.z for x in wrong] if answer == "z" else getattr(wrong[0], answer), text
            )
    if answer == "z":
        text = "This is 1 + sT, only the start of the series of exp(sT)."
        yield Mistake("first-order", [tidy(1 + x.lowered(0) * period) for x in poles], text)
    elif answer == "omega_s":
        yield from (Mistake(name, turn / period, text) for name, turn, text in _SPACINGS)
    elif answer == "aliases":
        for name, turn, text in _SPACINGS:
            yield Mistake(
                name, [x.lowered(i * turn / period) for x in poles for i in (-1, 1)], text
            )
    elif answer == "primary":
        for name, turn, text in (
            ("nyquist", sp.pi, "Move a pole by whole multiples of 2 pi/T, not of pi/T."),
            ("moved-outward", -2 * sp.pi, "Move each pole towards the real axis."),
        ):
            moved = [x.lowered(n * turn / period) for x, n in zip(poles, turns, strict=True)]
            yield Mistake(name, moved, text)


def _misread(poles: Sequence[Pole]) -> Iterator[tuple[str, list[Pole], str]]:
    """Other poles, whose images are what a mistake leads to."""
    if all(abs(value_of(x.sigma)) < LARGEST_EXPONENT for x in poles):
        text = "The period is missing: z = exp(sT), not exp(s)."
        yield "period-ignored", [Pole.of_parts(x.sigma, x.omega, sp.S.One) for x in poles], text
    text = "The sign of the exponent is wrong: a pole at s = -a maps to exp(-aT)."
    yield "exponent-sign", [Pole.of_parts(-x.sigma, x.omega, x.period) for x in poles], text
    text = "The angle omega T is in radians; it has been taken for degrees."
    yield "degrees", [Pole.of_parts(x.sigma, x.omega * sp.pi / 180, x.period) for x in poles], text


def to_s_plane(answer: str, poles: Sequence[Pole]) -> Iterator[Mistake]:
    first = poles[0]
    if answer == "radius":
        yield Mistake("squared", tidy(first.radius**2), "This is the square of the magnitude.")
    elif answer == "angle" and abs(value_of(first.angle)) > mp.pi / 2:
        yield Mistake("quadrant", first.angle - sign_of(first.angle) * sp.pi, QUADRANT)
    elif answer == "s":
        wrong = [Pole.of_polar(x.radius, x.angle, sp.S.One).s for x in poles]
        yield Mistake("period-ignored", wrong, "This is ln z; divide it by the sampling period.")
        text = "The real part has the wrong sign: ln|z| is negative inside the unit circle."
        yield Mistake("sign", [settled(sp.I * x.omega - x.sigma) for x in poles], text)
        wrong = [Pole.of_polar(x.radius, x.angle * 180 / sp.pi, x.period).s for x in poles]
        yield Mistake("degrees", wrong, "The angle must be in radians, not in degrees.")
        wrong = [settled(x.sigma / as_float(mp.ln10) + sp.I * x.omega) for x in poles]
        yield Mistake("common-logarithm", wrong, "Use the natural logarithm, not that to base 10.")
    elif answer in ("omega0", "zeta"):
        damping, damped = first.damping(first.speed), settled(first.omega * sign_of(first.omega))
        if damping.is_number and abs(value_of(damping)) < _LIGHT_DAMPING:
            return
        if answer == "omega0":
            text = "This is the damped frequency; the natural frequency is the magnitude of s."
            yield Mistake("damped-frequency", damped, text)
        else:
            text = "Divide the real part by the magnitude of s, not by its imaginary part."
            yield Mistake("damped-frequency", first.damping(damped), text)
