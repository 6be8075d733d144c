"""The values of one parameter for which some strict inequalities hold."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, product

import sympy as sp

from zgrade.notation import tree as nodes
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.factors import coefficients_of, handy_factors
from zgrade.solvers.algebra.limits import Impossible, Unworkable
from zgrade.solvers.algebra.polynomials import Polynomial, as_expression, degree
from zgrade.solvers.algebra.precise import Precise, as_float, mp, value_of
from zgrade.solvers.algebra.ring import Ring
from zgrade.solvers.algebra.roots import zeros_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ZERO, z
from zgrade.solvers.working.printer import Printer, in_words

Point = dict[sp.Symbol, Precise]
Piece = tuple[sp.Expr, sp.Expr]

_GRID = [mp.mpf(10 ** (i / 16)) for i in range(-6 * 16, 5 * 16 + 1)]
_HALVINGS = 80
_MOST_CHANGES = 12
_TRIALS = (0.0013, 0.31, 0.93, 2.7, 410.0)  # for each of the other symbols
_MOST_OTHERS = 3
_INFINITE = {nodes.Infinity(): sp.oo, nodes.Negation(nodes.Infinity()): -sp.oo}


@dataclass(frozen=True, slots=True)
class Range:
    """Intervals from left to right."""

    name: str
    pieces: tuple[Piece, ...]
    closed: bool = False  # whether the finite ends belong to them

    def tree(self, show: Printer) -> nodes.Node:
        pieces = tuple(
            nodes.Interval(
                show.tree(a), show.tree(b), self.closed and a != -sp.oo, self.closed and b != sp.oo
            )
            for a, b in self.pieces
        )
        return nodes.Intervals(self.name, pieces) if pieces else nodes.Nothing()

    def like(self, tree: nodes.Node) -> "Range":
        if not isinstance(tree, nodes.Intervals | nodes.Nothing):
            raise Impossible("it is not a range")
        pieces = tree.pieces if isinstance(tree, nodes.Intervals) else ()
        return Range(self.name, tuple((_end(x.low), _end(x.high)) for x in pieces))


def _end(tree: nodes.Node) -> sp.Expr:
    return _INFINITE.get(tree) or tidy(to_sympy(tree))


def evaluated(expression: sp.Expr, point: Point) -> Precise:
    """Far quicker than substituting, for the hundreds of points of a search."""
    if expression.is_Symbol:
        return point[expression]
    if not expression.args:
        return value_of(expression)
    parts = [evaluated(part, point) for part in expression.args]
    if expression.is_Add or expression.is_Mul:
        return mp.fsum(parts) if expression.is_Add else mp.fprod(parts)
    name = type(expression).__name__
    return getattr(mp, {"Pow": "power", "Abs": "fabs"}.get(name, name))(*parts)


def pieces_where(
    holds: Callable[[Point], bool],
    parameter: sp.Symbol,
    ends: Sequence[sp.Expr],
    others: set[sp.Symbol],
    positive: bool,
) -> tuple[Piece, ...]:
    """Those between the `ends` on which it holds, alike for positive values of the `others`."""
    names = sorted(others, key=str)
    found = set()
    for values in product(_TRIALS, repeat=len(names)) if len(names) <= _MOST_OTHERS else ():
        # Unequal factors keep two symbols from coinciding.
        point = {x: mp.mpf(v) * 1.01**i for i, (x, v) in enumerate(zip(names, values, strict=True))}
        places = [(mp.zero, ZERO) if positive else (-mp.inf, -sp.oo), (mp.inf, sp.oo)]
        for end in ends:
            at = evaluated(end, point).real
            if at > places[0][0] and not any(
                abs(at - x) < 1e-18 * (1 + abs(at)) for x, _ in places
            ):
                places.append((at, end))
        between = pairwise(sorted(places, key=lambda place: place[0]))
        found.add(
            tuple((a, b) for (x, a), (y, b) in between if holds(point | {parameter: _inside(x, y)}))
        )
    if len(found) != 1:
        raise Unworkable(_needs_numbers(others))
    return found.pop()


def _inside(low: Precise, high: Precise) -> Precise:
    """Off the middle, which is often a special value."""
    if mp.isinf(high):
        return mp.mpf(0.618) if mp.isinf(low) else low + 0.618 * max(abs(low), 1)
    return high - 0.618 * max(abs(high), 1) if mp.isinf(low) else low + 0.382 * (high - low)


def _needs_numbers(symbols: set[sp.Symbol]) -> str:
    names = in_words(sorted(map(str, symbols)))
    return f"no one formula gives the range for all values of {names}; give numbers for them"


def turning_points(expression: sp.Expr, parameter: sp.Symbol, positive: bool) -> list[sp.Expr]:
    """The values at which it is zero or infinite, and so may change its sign."""
    if not expression.has(parameter):
        return []
    others = expression.free_symbols - {parameter}
    if expression.is_rational_function(parameter):
        halves = (coefficients_of(half, parameter) for half in expression.as_numer_denom())
        return [root for half in halves for root in _real_roots(half)]
    if others:
        raise Unworkable(_needs_numbers(others))
    found = _by_logarithms(expression, parameter)
    if found is not None:
        return found
    return sign_changes(lambda point: evaluated(expression, point).real > 0, parameter, positive)


def _real_roots(coefficients: Polynomial) -> list[sp.Expr]:
    symbols = {x for c in coefficients for x in c.free_symbols}
    if symbols and any(degree(factor) > 1 for factor, _ in handy_factors(coefficients)):
        raise Unworkable(_needs_numbers(symbols))
    roots = zeros_of(coefficients) if degree(coefficients) > 0 else ()
    return [root.value for root in roots if not root.value.has(sp.I)]


def _by_logarithms(expression: sp.Expr, parameter: sp.Symbol) -> list[sp.Expr] | None:
    """None unless it is a ratio of low degree in one exponential of the parameter."""
    rates = {x: x.args[0] / parameter for x in expression.atoms(sp.exp) if x.has(parameter)}
    if not rates or not all(rate.is_Rational for rate in rates.values()):
        return None
    unit = sp.gcd(list(rates.values())) if len(rates) > 1 else abs(next(iter(rates.values())))
    rewritten = expression.xreplace({x: z ** (rate / unit) for x, rate in rates.items()})
    if rewritten.has(parameter) or max(map(abs, rates.values())) > 4 * unit:
        return None
    if not rewritten.is_rational_function(z):
        return None
    roots = (root for root in turning_points(rewritten, z, True) if value_of(root) > 0)
    times = ((root, sp.log(root) / unit) for root in roots)
    return [time if root.is_Rational else as_float(value_of(time)) for root, time in times]


def sign_changes(
    holds: Callable[[Point], bool], parameter: sp.Symbol, positive: bool
) -> list[sp.Expr]:
    """Where a claim turns true or false, by a search from 1e-6 to 1e5 in size."""
    grid = _GRID if positive else [*(-x for x in reversed(_GRID)), *_GRID]
    tried = [(x, holds({parameter: x})) for x in grid]
    changes = [(a, b, first) for (a, first), (b, second) in pairwise(tried) if first != second]
    if len(changes) > _MOST_CHANGES:
        raise Unworkable(f"a condition holds and fails by turns as {parameter} grows, without end")
    found = []
    for low, high, at_low in changes:
        if low < 0 < high:
            found.append(ZERO)
            continue
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (middle, high) if holds({parameter: middle}) == at_low else (low, middle)
        near = Fraction(float(low)).limit_denominator(10**4)
        is_exact = abs(low * near.denominator - near.numerator) < 1e-18
        found.append(sp.Rational(near) if is_exact else as_float(low))
    return found


def mirrored_roots(coefficients: Polynomial, parameter: sp.Symbol) -> list[sp.Expr]:
    """The values at which two roots have the product 1, as a pair on the unit circle has."""
    exact = [c.xreplace({x: sp.Rational(x) for x in c.atoms(sp.Float)}) for c in coefficients]
    forward, backward = (as_expression(tuple(row), z) for row in (exact, exact[::-1]))
    ring = Ring([forward, backward], z)
    resultant = ring.pair(forward)[0].resultant(ring.pair(backward)[0], 0)
    found = []
    for factor, _ in resultant.factor()[1]:
        row = coefficients_of(ring.expression(factor), parameter)
        found += _real_roots(tuple(as_float(value_of(c / row[0])) for c in row))
    return found
