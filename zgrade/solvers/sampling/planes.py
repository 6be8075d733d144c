"""Points of the s-plane and the z-plane, and the map z = exp(s T) between them."""

from dataclasses import dataclass

import sympy as sp

from zgrade.solvers.algebra.limits import Impossible, Unworkable
from zgrade.solvers.algebra.precise import as_float, as_fraction, is_zero, mp, sign_of, value_of
from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.algebra.scalars import real_and_imaginary, square_root, tidy
from zgrade.solvers.algebra.symbols import ZERO

QUADRANT = "The arctangent alone gives the wrong quadrant when the real part is negative."
LARGEST_EXPONENT = 600
LARGEST_ANGLE = 10**6
_KNOWN_TURNS = 12  # the cosine of a multiple of pi/4 or pi/6 is known by heart
_ROUNDING = 1e-60


def is_awkward(angle: sp.Expr) -> bool:
    """Whether its cosine is a nest of roots, such as that of pi/5."""
    turns = angle / sp.pi
    return bool(turns.is_Rational and (turns.q == _KNOWN_TURNS or _KNOWN_TURNS % turns.q))


def on_circle(angle: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Cosine and sine."""
    if is_awkward(angle) or angle.has(sp.Float):
        return real_and_imaginary(as_float(mp.expj(value_of(angle))))
    return sp.cos(angle), sp.sin(angle)


def from_polar(radius: sp.Expr, angle: sp.Expr) -> sp.Expr:
    """In rectangular form if the angle is a well-known one."""
    if radius.is_number and angle.is_number and (radius.has(sp.Float) or angle.has(sp.Float)):
        return as_float(value_of(radius) * mp.expj(value_of(angle)))
    if (angle / sp.pi).is_Rational and not is_awkward(angle):
        return radius * sp.cos(angle) + sp.I * radius * sp.sin(angle)
    return radius * sp.exp(sp.I * angle)


def angle_of(real: sp.Expr, imaginary: sp.Expr) -> sp.Expr:
    """From -pi, which is left out, to pi."""
    if not (real.is_number and imaginary.is_number):
        return sp.atan2(imaginary, real, evaluate=False)
    angle = mp.atan2(value_of(imaginary).real, value_of(real).real)
    if (turns := as_fraction(angle / mp.pi)) is not None:
        return turns * sp.pi
    for past in (0, 1, -1):
        if (radians := as_fraction(angle + 2 * mp.pi * past)) is not None:
            return radians - 2 * sp.pi * past
    if real.has(sp.Float) or imaginary.has(sp.Float):
        return as_float(angle)
    across, up = sign_of(real), sign_of(imaginary)
    slope = across * up * imaginary / real
    slope = tidy(slope) if not slope.has(sp.Function) else slope
    return across * up * sp.atan(slope, evaluate=False) + (up * sp.pi if across < 0 else ZERO)


def turns_past(angle: sp.Expr, turn: sp.Expr = 2 * sp.pi) -> int:
    """The fewest turns of this size to take off a number, to bring it into (-pi, pi]."""
    size, step = value_of(angle).real, value_of(turn).real
    above, below = (int(mp.ceil((size + x) / step - _ROUNDING)) for x in (-mp.pi, mp.pi))
    return max(above, 0) + min(below - 1, 0)


def parts_of(value: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Real and imaginary, also of a value in polar form."""

    def rectangular(power: sp.Expr) -> sp.Expr:
        real, imaginary = real_and_imaginary(tidy(power.args[0]))
        return sp.exp(real) * (sp.cos(imaginary) + sp.I * sp.sin(imaginary))

    turning = {power: rectangular(power) for power in value.atoms(sp.exp) if power.has(sp.I)}
    return real_and_imaginary(tidy(value.xreplace(turning)))


def settled(value: sp.Expr) -> sp.Expr:
    """One number, if a part of it is in decimals already."""
    return as_float(value_of(value)) if value.is_number and value.has(sp.Float) else value


@dataclass(frozen=True, slots=True)
class Pole:
    """s = sigma + j omega, and the polar form of z = exp(s T)."""

    sigma: sp.Expr
    omega: sp.Expr
    radius: sp.Expr
    angle: sp.Expr
    period: sp.Expr

    @classmethod
    def of_parts(cls, sigma: sp.Expr, omega: sp.Expr, period: sp.Expr) -> "Pole":
        return cls(sigma, omega, sp.exp(tidy(sigma * period)), tidy(omega * period), period)

    @classmethod
    def of_polar(cls, radius: sp.Expr, angle: sp.Expr, period: sp.Expr) -> "Pole":
        if radius.is_number and sign_of(radius) <= 0:
            raise Impossible("a magnitude must be positive")
        return cls(_logarithm(radius) / period, angle / period, radius, angle, period)

    @classmethod
    def of_s(cls, point: sp.Expr, period: sp.Expr) -> "Pole":
        sigma, omega = parts_of(point)
        if abs(value_of(sigma * period)) > LARGEST_EXPONENT:
            raise Unworkable(f"a real part times T is past the limit of {LARGEST_EXPONENT}")
        if abs(value_of(omega * period)) > LARGEST_ANGLE:
            raise Unworkable(f"an imaginary part times T is past the limit of {LARGEST_ANGLE}")
        return cls.of_parts(sigma, omega, period)

    @classmethod
    def of_z(cls, point: sp.Expr, period: sp.Expr) -> "Pole":
        return cls.of_polar(*_polar(point), period)

    @property
    def s(self) -> sp.Expr:
        return settled(self.lowered(0))

    @property
    def z(self) -> sp.Expr:
        return from_polar(self.radius, self.angle)

    @property
    def speed(self) -> sp.Expr:
        return settled(sp.sqrt(_logarithm(self.radius) ** 2 + self.angle**2) / self.period)

    def damping(self, speed: sp.Expr) -> sp.Expr:
        if speed == 0:
            raise Impossible("a pole at s = 0 has no damping ratio")
        return settled(-self.sigma / speed)

    def lowered(self, by: sp.Expr) -> sp.Expr:
        return self.sigma + sp.I * (self.omega - by)


def _logarithm(radius: sp.Expr) -> sp.Expr:
    factors = sp.Mul.make_args(radius)
    exponent = sp.Add(*(factor.args[0] for factor in factors if isinstance(factor, sp.exp)))
    rest = sp.Mul(*(factor for factor in factors if not isinstance(factor, sp.exp)))
    if rest.is_Rational or rest.has(sp.Float) or not (rest**2).is_Rational:
        return exponent + (
            sp.log(rest, evaluate=False) if rest.is_Rational and rest != 1 else sp.log(rest)
        )
    return exponent + sp.log(rest**2, evaluate=False) / 2


def _polar(value: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    if is_zero(value):
        raise Impossible("a pole at the origin is a pure delay; no finite s maps to it")
    real, imaginary = parts_of(value)
    if imaginary == 0:
        return (real, ZERO) if sign_of(real) > 0 else (tidy(-real), sp.pi)
    if not value.is_number:
        return Root(real + sp.I * imaginary).polar
    radius = as_float(abs(value_of(value)))
    if radius.has(sp.Float) and not value.has(sp.Float):
        radius = square_root(tidy(real**2 + imaginary**2))
    return radius, angle_of(real, imaginary)
