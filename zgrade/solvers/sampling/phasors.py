"""The values of a pulse-transfer function on the unit circle."""

import itertools
import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy as sp

from zgrade.figures.plots import bode_plot
from zgrade.notation.build import add, call
from zgrade.notation.tree import Name, Node
from zgrade.solvers.algebra.limits import TOO_LONG, Impossible, Unworkable
from zgrade.solvers.algebra.polynomials import Polynomial
from zgrade.solvers.algebra.precise import FLOAT_DIGITS, as_float, is_zero, mp, value_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ONE, ZERO
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.sampling.planes import LARGEST_ANGLE, angle_of, on_circle, settled, turns_past
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.printer import Printer

_MOST_EXACT_TERMS = 8  # of the numerator and the denominator together
_MOST_SYMBOLIC_TERMS = 20
_LARGEST_HANDY = 2000
_LEAST_HANDY_SQUARE = 1e-4
_PLOT_POINTS = 160


@dataclass(frozen=True)
class Phasor:
    """A complex number."""

    real: sp.Expr
    imaginary: sp.Expr
    below: sp.Expr = ONE  # a positive divisor of both parts
    known_square: sp.Expr | None = None  # of the magnitude, if there is a shorter form

    @cached_property
    def value(self) -> sp.Expr:
        if self.below.is_Rational or not self.below.has(sp.Function, sp.Symbol):
            return tidy(self.real / self.below) + sp.I * tidy(self.imaginary / self.below)
        return (self.real + sp.I * self.imaginary) / self.below

    @cached_property
    def square(self) -> sp.Expr:
        if self.known_square is not None:
            return self.known_square
        return tidy((self.real**2 + self.imaginary**2) / self.below**2)

    @cached_property
    def size(self) -> sp.Expr:
        if self.square.is_number and self.square.has(sp.Float):
            return as_float(mp.sqrt(value_of(self.square)))
        return sp.sqrt(self.square)

    @cached_property
    def angle(self) -> sp.Expr:
        return angle_of(self.real, self.imaginary)


@dataclass(frozen=True, slots=True)
class Sinusoid:
    """amplitude * wave(theta k + phase)."""

    amplitude: sp.Expr
    wave: str
    theta: sp.Expr
    phase: sp.Expr = ZERO

    def tree(self, show: Printer) -> Node:
        if self.theta == 0:
            return show.tree(self.amplitude * getattr(sp, self.wave)(self.phase))
        angle = add(show.term(self.theta, Name("k")), show.tree(self.phase))
        return show.term(self.amplitude, call(self.wave, angle))


@dataclass(frozen=True)
class Response:
    """The numerator, the denominator and their quotient at z = exp(j theta)."""

    top: Phasor
    bottom: Phasor
    whole: Phasor


def response_at(transfer: TransferFunction, theta: sp.Expr) -> Response:
    if abs(value_of(theta)) > LARGEST_ANGLE:
        raise Unworkable(f"omega T is past the limit of {LARGEST_ANGLE}")
    if not transfer.symbols and theta.is_number:
        short = sum(c != 0 for c in transfer.numerator + transfer.denominator) <= _MOST_EXACT_TERMS
        exact = _response(transfer.numerator, transfer.denominator, theta) if short else None
        if exact and _is_handy(exact):
            return exact
        return _response(_floats(transfer.numerator), _floats(transfer.denominator), theta)
    terms = sum(len(sp.Add.make_args(c)) for c in transfer.numerator + transfer.denominator if c)
    if terms > _MOST_SYMBOLIC_TERMS:
        raise Unworkable(TOO_LONG)
    return _response(transfer.numerator, transfer.denominator, theta)


def _response(above: Polynomial, below: Polynomial, theta: sp.Expr) -> Response:
    top, bottom = (_phasor(part, theta) for part in (above, below))
    if is_zero(bottom.square):
        raise Impossible("H(z) has a pole at exp(j omega T), so the response there is infinite")
    # N/D is N times the conjugate of D, over the square of the magnitude of D.
    parts, square = _on_circle(_mixed(above, below), theta), top.square / bottom.square
    square = square if square.has(sp.Function, sp.Symbol) else tidy(square)
    return Response(top, bottom, Phasor(*parts, bottom.square, square))


def _is_handy(response: Response) -> bool:
    """Whether its exact form has small numbers, and no terms that nearly cancel."""
    whole = response.whole
    numbers = sp.Tuple(whole.value, whole.square).atoms(sp.Rational)
    squares = (abs(value_of(part.square)) for part in (response.top, response.bottom))
    small = all(max(abs(number.p), number.q) <= _LARGEST_HANDY for number in numbers)
    return small and not any(0 < square < _LEAST_HANDY_SQUARE for square in squares)


def _floats(coefficients: Polynomial) -> Polynomial:
    return tuple(sp.Float(value_of(c).real, FLOAT_DIGITS) for c in coefficients)


def _phasor(coefficients: Polynomial, theta: sp.Expr) -> Phasor:
    square = _on_circle(_mixed(coefficients, coefficients), theta)[0]
    return Phasor(*_on_circle(dict(enumerate(reversed(coefficients))), theta), ONE, square)


def _mixed(first: Polynomial, second: Polynomial) -> dict[int, sp.Expr]:
    """first(z) times second(1/z), by power."""
    left, right = ([(i, c) for i, c in enumerate(reversed(p)) if c] for p in (first, second))
    products: dict[int, sp.Expr] = defaultdict(lambda: ZERO)
    for (i, a), (m, b) in itertools.product(left, right):
        products[i - m] += a * b
    return products


def _on_circle(powers: Mapping[int, sp.Expr], theta: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The real and imaginary parts of a sum of powers of z."""
    terms = [(c, on_circle(power * theta)) for power, c in powers.items() if c]
    sums = (settled(sp.Add(*(c * parts[i] for c, parts in terms))) for i in (0, 1))
    real, imaginary = (ZERO if is_zero(total) else total for total in sums)
    return real, imaginary


def bode_steps(transfer: TransferFunction, period: sp.Expr, omega: sp.Expr) -> list[Step]:
    """A Bode plot up to the Nyquist frequency, unless there are symbols."""
    if transfer.symbols or not (period.is_number and omega.is_number):
        return []
    step, mark = float(value_of(period)), float(value_of(omega))
    lowest = min(math.pi / 100, mark * step / 3) or math.pi / 100
    angles = np.geomspace(lowest, math.pi * 0.999, _PLOT_POINTS)
    parts = ([complex(value_of(c)) for c in p] for p in (transfer.numerator, transfer.denominator))
    with np.errstate(all="ignore"):
        values = np.divide(*(np.polyval(part, np.exp(1j * angles)) for part in parts))
        gains, phases = 20 * np.log10(np.abs(values)), np.degrees(np.unwrap(np.angle(values)))
    figure = bode_plot(
        list(angles / step), list(gains), list(phases), mark, r"\omega \text{ (rad/s)}"
    )
    text = r"The Bode plot ends at the Nyquist frequency $\pi/T$."
    if turns_past(omega * period):
        text += (
            r" Beyond it the curves repeat, mirrored, so $\omega$ is an alias of a lower frequency."
        )
    elif mark:
        text += r" The dashed line marks $\omega$."
    return [Step(text, figure=figure, check=True)]
