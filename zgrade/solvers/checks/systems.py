"""Rational functions and linear systems in floating point."""

from collections.abc import Sequence
from functools import reduce

import mpmath
import numpy as np

from zgrade.errors import CheckError
from zgrade.notation import tree as nodes
from zgrade.notation.numeric import evaluate_number
from zgrade.notation.tree import Node
from zgrade.notation.walk import children, names_in
from zgrade.solvers.checks.numeric import POINTS, Numbers, Probe, require_close, tree_of

Fraction = tuple[Numbers, Numbers]  # numerator and denominator, highest power first
Model = tuple[Numbers, Numbers, Numbers, complex]  # A, B, C and D

_ONE = np.ones(1, dtype=complex)
_CANCELLED = 1e-14
# Each squaring doubles the error in a slow mode, so a stiff system needs more digits.
_MOST_SQUARINGS = 16
_WIDE = mpmath.mp.clone()
_WIDE.dps = 50


def polynomials(text: str | Node, variable: str, probe: Probe) -> Fraction:
    """A numerator and a monic denominator of equal length, if proper. Nothing is cancelled."""
    node = tree_of(text, variable) if isinstance(text, str) else text
    top, bottom = _fraction(node, variable, probe.values(node))
    return _padded(top, len(bottom)) / bottom[0], bottom / bottom[0]


def long_division(fraction: Fraction, count: int) -> tuple[Numbers, Numbers]:
    """The first samples, and the size against which an error in each should be judged."""
    top, bottom = fraction
    samples, bound = np.zeros(count, dtype=complex), np.zeros(count)
    with np.errstate(all="ignore"):
        for i in range(count):
            weights, given = bottom[1 : i + 1], top[i] if i < len(top) else 0
            samples[i] = given - weights @ samples[:i][::-1][: len(weights)]
            bound[i] = abs(given) + np.abs(weights) @ bound[:i][::-1][: len(weights)]
    sizes = np.maximum.accumulate(np.abs(samples)) + 1e-7 * bound
    kept = sizes < 1e200
    return samples[kept], sizes[kept].astype(complex)


def state_space(fraction: Fraction) -> Model:
    """That of a proper ratio, scaled so that A is well balanced."""
    top, bottom = fraction
    order = len(bottom) - 1
    speed = max((abs(c) ** (1 / i) for i, c in enumerate(bottom) if i), default=0) or 1.0
    top, bottom = (part / speed ** np.arange(order + 1) for part in fraction)
    a = np.eye(order, k=-1, dtype=complex)
    a[:1] = -bottom[1:]
    c = (top[1:] - top[0] * bottom[1:]).reshape(1, order)
    a, b = (np.asarray(speed * part, dtype=complex) for part in (a, np.eye(order, 1)))
    return a, b, np.asarray(c, dtype=complex), complex(top[0])


def matrix_exponential(matrix: Numbers) -> Numbers:
    """By a Taylor series, scaled and squared."""
    squarings = max(0, int(np.frexp(np.abs(matrix).sum(axis=1).max(initial=0))[1]) + 1)
    if squarings > _MOST_SQUARINGS:
        exact = _WIDE.expm(_WIDE.matrix(matrix.tolist()))
        return np.array([[complex(entry) for entry in row] for row in exact.tolist()])
    small = matrix / 2.0**squarings
    term = total = np.eye(len(matrix), dtype=complex)
    for i in range(1, 20 + len(matrix)):
        term = term @ small / i
        total = total + term
    for _ in range(squarings):
        total = total @ total
    return total


def held(a: Numbers, b: Numbers, time: float) -> tuple[Numbers, Numbers]:
    """exp(A time), and the state that a constant unit input builds up in that time."""
    order, inputs = b.shape
    joint = np.zeros((order + inputs, order + inputs), dtype=complex)
    joint[:order] = np.hstack([a, b])
    result = matrix_exponential(joint * complex(time))
    return result[:order, :order], result[:order, order:]


def step_response(model: Model, instants: Sequence[float]) -> Numbers:
    a, b, c, d = model
    return np.array([(c @ held(a, b, time)[1]).sum() + d for time in instants])


def hold_response(model: Model, period: float, fraction: float = 0.0) -> Numbers:
    """H(z) at POINTS, for a zero-order hold and a delay of this fraction of the period."""
    a, b, c, d = model
    late, new = held(a, b, (1 - fraction) * period)
    early, old = held(a, b, fraction * period)
    identity, values = np.eye(len(a)), []
    for point in POINTS:
        state = np.linalg.solve(point * identity - late @ early, new + late @ old / point)
        values.append((c @ state).sum() + d / (point if fraction else 1))
    return np.array(values)


def require_poles(found: Numbers, fraction: Fraction) -> None:
    """Raise CheckError unless these are roots of the denominator and leave it no other pole."""
    top, bottom = fraction
    rest = np.atleast_1d(np.poly(found))
    if len(rest) > len(bottom):
        raise CheckError("there are more poles than the denominator has roots")
    cancelled = long_division((bottom, rest), len(bottom) - len(rest) + 1)[0]
    scale = np.convolve(np.abs(cancelled), np.atleast_1d(np.poly(-np.abs(found)))).max()
    require_close("the product of the poles' factors", np.convolve(cancelled, rest), bottom, scale)
    for root in np.roots(cancelled):
        size = np.polyval(np.abs(top), max(abs(root), 1e-3))
        if abs(np.polyval(top, root)) > 1e-3 * size:
            raise CheckError(f"the pole at {root:.6g} is missing")


def _fraction(node: Node, variable: str, values: dict[str, complex]) -> Fraction:
    if variable not in names_in(node):
        return np.array([evaluate_number(node, values)]), _ONE
    if isinstance(node, nodes.Name):
        return np.array([1, 0], dtype=complex), _ONE
    if isinstance(node, nodes.Power):
        power = round(evaluate_number(node.exponent, values).real)
        base = _fraction(node.base, variable, values)
        return reduce(_product, [base if power > 0 else base[::-1]] * abs(power), (_ONE, _ONE))
    parts = [_fraction(child, variable, values) for child in children(node)]
    if isinstance(node, nodes.Negation):
        return -parts[0][0], parts[0][1]
    if isinstance(node, nodes.Quotient):
        return _product(parts[0], parts[1][::-1])
    if isinstance(node, nodes.Sum | nodes.Product):
        return reduce(_sum if isinstance(node, nodes.Sum) else _product, parts)
    raise CheckError(
        f"it cannot be confirmed unless written as a ratio of polynomials in {variable}"
    )


def _product(first: Fraction, second: Fraction) -> Fraction:
    return _trimmed(np.convolve(first[0], second[0]), np.convolve(first[1], second[1]))


def _sum(first: Fraction, second: Fraction) -> Fraction:
    if np.array_equal(first[1], second[1]):
        left, right, bottom = first[0], second[0], first[1]
    else:
        left, right = np.convolve(first[0], second[1]), np.convolve(second[0], first[1])
        bottom = np.convolve(first[1], second[1])
    left, right = _padded(left, len(right)), _padded(right, len(left))
    top = left + right
    return _trimmed(np.where(np.abs(top) <= _CANCELLED * np.abs(left), 0, top), bottom)


def _padded(coefficients: Numbers, length: int) -> Numbers:
    return np.concatenate([np.zeros(max(length - len(coefficients), 0)), coefficients])


def _trimmed(top: Numbers, bottom: Numbers) -> Fraction:
    """Without leading zeros, or a power of the variable common to both."""
    above, below = np.flatnonzero(top), np.flatnonzero(bottom)
    if not len(above):
        return 0 * _ONE, _ONE
    common = min(len(top) - 1 - above[-1], len(bottom) - 1 - below[-1])
    return top[above[0] : len(top) - common], bottom[below[0] : len(bottom) - common]
