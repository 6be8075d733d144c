"""The roots of factored polynomials: exact up to quadratics, numeric beyond."""

import cmath
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy as sp

from zgrade.solvers.algebra.factors import ORIGIN, Factors, handy_factors, may_share_root
from zgrade.solvers.algebra.limits import MOST_POLES, MOST_SYMBOLIC_POLES, Unworkable
from zgrade.solvers.algebra.polynomials import (
    Polynomial,
    common_divisor,
    degree,
    derivative,
    divided,
)
from zgrade.solvers.algebra.precise import (
    Precise,
    as_float,
    as_fraction,
    is_zero,
    mp,
    sign_of,
    value_of,
)
from zgrade.solvers.algebra.scalars import (
    conjugate,
    real_and_imaginary,
    split_squares,
    square_root,
    sum_of_products,
    tidy,
)
from zgrade.solvers.algebra.symbols import ONE

_MOST_REFINEMENTS = 200
_LARGEST_HANDY_NUMBER = 200
_LEAST_SINE = 0.05  # nearer to the real axis, acos loses digits on a calculator


@dataclass(frozen=True)
class Root:
    """A root, or with `paired` a root and its conjugate."""

    value: sp.Expr
    multiplicity: int = 1
    paired: bool = False

    @cached_property
    def parts(self) -> tuple[sp.Expr, sp.Expr]:
        """Real and imaginary."""
        return real_and_imaginary(self.value)

    @cached_property
    def members(self) -> tuple[sp.Expr, ...]:
        return (self.value, conjugate(self.value)) if self.paired else (self.value,)

    @cached_property
    def factor(self) -> Polynomial:
        """Linear, or the real quadratic of a pair."""
        if not self.paired:
            return ONE, tidy(-self.value)
        real, imaginary = self.parts
        return ONE, tidy(-2 * real), sum_of_products([(real, real), (imaginary, imaginary)])

    @cached_property
    def polar(self) -> tuple[sp.Expr, sp.Expr]:
        """Radius and angle."""
        real, imaginary = self.parts
        radius = square_root(sum_of_products([(real, real), (imaginary, imaginary)]))
        radius = as_float(value_of(radius)) if self.value.has(sp.Float) else radius
        return radius, _angle(*(sum_of_products([(part,)], over=radius) for part in self.parts))

    @property
    def is_unwieldy(self) -> bool:
        """Whether one would rather work with its decimals."""
        surds = [power.base for power in self.value.atoms(sp.Pow) if not power.exp.is_Integer]
        long = any(not base.is_Integer or base > _LARGEST_HANDY_NUMBER for base in surds)
        return bool(self.value.has(sp.Float) or (long and self.value.is_number))


def roots_of(factors: Factors, pairs: bool = True) -> tuple[Root, ...]:
    """In the order of the factors. With `pairs`, two conjugates make one Root."""
    plain = all(c.is_Rational for factor, _ in factors for c in factor)
    _check_size(factors, plain or _in_decimals(factors))
    counts: dict[sp.Expr, int] = {}
    for factor, power in factors:
        for value in _handy(_roots(factor)) if plain else _roots(factor):
            same = next((known for known in counts if _equal(known, value)), value)
            counts[same] = counts.get(same, 0) + power
    roots = []
    while counts:
        value = next(iter(counts))
        count, partner = counts.pop(value), None
        if pairs and value.has(sp.I):
            mirrored = conjugate(value)
            partner = next((v for v in counts if counts[v] == count and _equal(v, mirrored)), None)
        if partner is not None:
            del counts[partner]
            value = partner if real_and_imaginary(value)[1].could_extract_minus_sign() else value
        roots.append(Root(value, count, partner is not None))
    return tuple(roots)


def zeros_of(coefficients: Polynomial) -> tuple[Root, ...]:
    """The roots of a polynomial that is not yet factored."""
    factors = handy_factors(coefficients)
    if (count := _away_from_origin(factors)) > MOST_POLES:
        raise Unworkable(f"it has {count} zeros away from the origin; the limit is {MOST_POLES}")
    return roots_of(factors)


def gathered(values: Iterable[sp.Expr]) -> tuple[Root, ...]:
    """Listed values as roots, with repeated ones counted and conjugates paired."""
    return roots_of(tuple(((ONE, tidy(-value)), 1) for value in values))


def all_values(roots: Iterable[Root]) -> list[sp.Expr]:
    """Every root, as often as it occurs."""
    return [value for root in roots for value in root.members for _ in range(root.multiplicity)]


def root_factors(roots: Iterable[Root]) -> Factors:
    return tuple((root.factor, root.multiplicity) for root in roots)


def _in_decimals(factors: Factors) -> bool:
    coefficients = [c for factor, _ in factors for c in factor]
    return all(c.is_number for c in coefficients) and any(c.has(sp.Float) for c in coefficients)


def _away_from_origin(factors: Factors) -> int:
    return sum(degree(factor) * power for factor, power in factors if factor != ORIGIN)


def _check_size(factors: Factors, plain: bool) -> None:
    count = _away_from_origin(factors)
    most, kind = (MOST_POLES, "") if plain else (MOST_SYMBOLIC_POLES, " with such coefficients")
    if count > most:
        raise Unworkable(f"it has {count} poles away from the origin; the limit{kind} is {most}")


def _equal(first: sp.Expr, second: sp.Expr) -> bool:
    if first.is_Rational and second.is_Rational:
        return bool(first == second)
    a, b = value_of(first), value_of(second)
    return bool(abs(a - b) <= 1e-40 * abs(a))


def _handy(roots: list[sp.Expr]) -> list[sp.Expr]:
    """In decimals if they are sums with a long surd, as measured coefficients give."""
    return [as_float(value_of(x)) if x.is_Add and Root(x).is_unwieldy else x for x in roots]


def _roots(factor: Polynomial) -> list[sp.Expr]:
    if degree(factor) <= 1:
        return [tidy(-c) for c in factor[1:]]
    if degree(factor) == 2:
        return _quadratic_roots(factor)
    if not all(c.is_Rational for c in factor) and may_share_root(factor, derivative(factor)):
        repeated = common_divisor(factor, derivative(factor))
        if degree(repeated):
            return _roots(divided(factor, repeated)[0]) + _roots(repeated)
    if not all(c.is_number for c in factor):
        raise Unworkable(
            f"a factor of degree {degree(factor)} with symbols in it has no usable roots; "
            "give it in factored form, or give numbers"
        )
    return _numeric_roots(factor)


def _quadratic_roots(factor: Polynomial) -> list[sp.Expr]:
    middle = tidy(-factor[1] / 2)
    square = tidy(middle**2 - factor[2])
    if is_zero(square):
        return [middle, middle]
    if square.is_number and square.has(sp.I):
        spread = as_float(mp.sqrt(value_of(square)))
    elif _is_negative(square):
        outside, inside = split_squares(tidy(-square))
        spread = sp.I * outside * sp.sqrt(inside)
    else:
        spread = square_root(square)
    return [tidy(middle + spread), tidy(middle - spread)]


def _is_negative(square: sp.Expr) -> bool:
    """With symbols, whether it is meant to be: -w^2 and zeta^2 - 1 are, but a^2 - 4 b is not."""
    if square.is_number:
        return sign_of(square) < 0
    inside = split_squares(square)[1]
    if inside.is_number:
        return sign_of(inside) < 0
    constant, rest = inside.as_coeff_Add()
    multiple, power = rest.as_coeff_Mul()
    damping = power.is_Pow and power.exp == 2 and multiple == -constant and multiple > 0
    return bool(damping or all(term.as_coeff_Mul()[0] < 0 for term in sp.Add.make_args(inside)))


def _numeric_roots(factor: Polynomial) -> list[sp.Expr]:
    """NumPy's roots of a square-free factor, refined together by Weierstrass's iteration."""
    coefficients = [value_of(c) for c in factor]
    size = max(abs(c) ** (mp.one / i) for i, c in enumerate(coefficients) if i)
    guesses = np.roots([complex(c / size**i) for i, c in enumerate(coefficients)])
    nudges = (1e-13 * cmath.exp(1j * (i + 0.5)) for i in range(len(guesses)))
    roots = [size * mp.mpc(guess + nudge) for guess, nudge in zip(guesses, nudges, strict=True)]
    for _ in range(_MOST_REFINEMENTS):
        if _refine(roots, coefficients) < 1e-55:
            roots.sort(key=lambda root: (-round(float(root.real / size), 12), -root.imag))
            return [as_float(root) for root in roots]
    raise Unworkable("its poles lie too close together to be told apart")


def _refine(roots: list[Precise], coefficients: list[Precise]) -> Precise:
    """Improve each root in place, and return the largest relative change."""
    largest = mp.zero
    for i, root in enumerate(roots):
        others = mp.fprod(root - other for m, other in enumerate(roots) if m != i)
        change = mp.polyval(coefficients, root) / others
        roots[i] -= change
        largest = max(largest, abs(change / root))
    return largest


def _angle(cosine: sp.Expr, sine: sp.Expr) -> sp.Expr:
    if isinstance(turn := cosine.as_coeff_Mul()[1], sp.cos):
        for angle in (turn.args[0], -turn.args[0], sp.pi - turn.args[0], turn.args[0] - sp.pi):
            if is_zero(sp.cos(angle) - cosine) and is_zero(sp.sin(angle) - sine):
                return angle
    if cosine.is_number:
        return _numeric_angle(cosine, sine)
    if any(factor.is_Add for factor in sp.Mul.make_args(sine)):
        return sp.atan2(sine, cosine)
    return sign_of(sine) * sp.acos(cosine, evaluate=False)


def _numeric_angle(cosine: sp.Expr, sine: sp.Expr) -> sp.Expr:
    angle = mp.atan2(value_of(sine).real, value_of(cosine).real)
    if (turns := as_fraction(angle / mp.pi)) is not None:
        return turns * sp.pi
    if cosine.has(sp.Float) or sine.has(sp.Float):
        return as_float(angle)
    slope = sum_of_products([(sine,)], over=cosine)
    if slope.is_Rational or abs(value_of(sine)) < _LEAST_SINE:
        half_turns, sign = sign_of(sine) if sign_of(cosine) < 0 else 0, sign_of(slope)
        return half_turns * sp.pi + sign * sp.atan(tidy(sign * slope), evaluate=False)
    return sign_of(sine) * sp.acos(cosine, evaluate=False)
