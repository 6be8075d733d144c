"""Exact arithmetic on coefficients. `tidy` does the work of `simplify`, quickly and predictably."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce

import flint
import sympy as sp

from zgrade.solvers.algebra.limits import MOST_TERMS, TOO_LONG, Unworkable
from zgrade.solvers.algebra.precise import as_float, is_real, is_zero, sign_of, value_of
from zgrade.solvers.algebra.quotients import content, exponential_part, reduced, written
from zgrade.solvers.algebra.ring import Pair, Ring, cancelled, times
from zgrade.solvers.algebra.symbols import ONE, ZERO


@lru_cache(maxsize=4096, typed=True)
def tidy(expression: sp.Expr) -> sp.Expr:
    """One fraction in lowest terms, with no j below the line. Zero comes out as 0."""
    if expression.is_Atom and not expression.is_Float:
        return expression
    if expression.has(sp.Float):
        return _tidy_inexact(expression)
    ring = Ring([expression])
    return tidy_pair(ring, ring.pair(expression))


def sum_of_products(rows: Iterable[Sequence[sp.Expr]], over: sp.Expr = ONE) -> sp.Expr:
    """`tidy` of such a sum, without the cost of SymPy arranging it first."""
    kept = [row for row in rows if ZERO not in row]
    parts = [over, *(part for row in kept for part in row)]
    if all(part.is_Rational for part in parts):
        total = sum(math.prod(flint.fmpq(part.p, part.q) for part in row) for row in kept)
        total = total / flint.fmpq(over.p, over.q)
        return sp.Rational(int(total.p), int(total.q))
    if len(kept) == 1 and over == 1 and sum(part != 1 for part in kept[0]) == 1:
        return tidy(next(part for part in kept[0] if part != 1))
    if any(part.has(sp.Float) for part in parts) and not all(part.is_number for part in parts):
        return tidy(sp.Add(*(sp.Mul(*row) for row in kept)) / over)
    total = sp.Add(*(sp.Mul(*row, evaluate=False) for row in kept), evaluate=False)
    return tidy(total if over == 1 else sp.Mul(total, inert_power(over, -1), evaluate=False))


def inert_power(base: sp.Expr, exponent: int) -> sp.Expr:
    """A power for `tidy` to work out."""
    if base.is_Rational or exponent in (0, 1) or (base.has(sp.Float) and not base.is_number):
        return base**exponent
    return sp.Pow(base, exponent, evaluate=False)


def tidy_matrix(matrix: sp.Matrix) -> sp.Matrix:
    return sp.Matrix(matrix.rows, matrix.cols, [tidy(entry) for entry in matrix])


def tidy_pair(ring: Ring, pair: Pair) -> sp.Expr:
    top, bottom = reduced(ring, *cancelled(*pair))
    if top.is_constant() and bottom.is_constant():
        return ring.expression(top, bottom)
    result = written(ring, top, bottom)
    if sum(not atom.is_Symbol for atom in ring.atoms) > len(ring.relations) + 1:
        # Atoms may hide an identity, as cos(1) and cos(2) do.
        result = ZERO if is_zero(result) else result
    return tidy(result) if any(atom.is_Float for atom in ring.atoms) else result


def real_and_imaginary(value: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The parts of a tidy value, with every symbol taken as real."""
    if not value.has(sp.I):
        return value, ZERO
    terms = [term.as_coeff_Mul() for term in sp.Add.make_args(value)]
    if all(rest in (ONE, sp.I) for _, rest in terms):
        parts = {rest: number for number, rest in terms}
        return parts.get(ONE, ZERO), parts[sp.I]
    if value.has(sp.Float):
        real = value.xreplace({sp.I: ZERO})
        return tidy(real), tidy(value.xreplace({sp.I: ONE}) - real)
    mirrored = value.xreplace({sp.I: -sp.I})
    return tidy((value + mirrored) / 2), tidy((value - mirrored) / (2 * sp.I))


def conjugate(value: sp.Expr) -> sp.Expr:
    return tidy(value.xreplace({sp.I: -sp.I})) if value.has(sp.I) else value


def square_root(value: sp.Expr) -> sp.Expr:
    """A root of a tidy value with the square factors taken out: a^2 - a^2 cos(b)^2 gives a sin(b).

    Of a positive number it is the positive root.
    """
    if value.is_Rational:
        return sp.sqrt(value)
    if value.has(sp.Float) and value.is_number:
        return as_float(value_of(value) ** 0.5)
    outside, inside = split_squares(value)
    root = tidy(outside * sp.sqrt(inside))
    return tidy(-root) if root.is_number and is_real(root) and sign_of(root) < 0 else root


def split_squares(value: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Outside and inside such that the value is outside^2 * inside."""
    ring = Ring([value])
    top, bottom = ring.pair(value)
    product, outside = times(top, bottom), 1 / ring.expression(bottom)
    for atom in ring.atoms:
        if isinstance(atom, sp.cos | sp.cosh):
            sine = (sp.sin if isinstance(atom, sp.cos) else sp.sinh)(atom.args[0])
            square = (ring.pair(atom)[0] ** 2 - 1) * (-1 if isinstance(atom, sp.cos) else 1)
            while not product.is_zero() and (product % square).is_zero():
                product, outside = product / square, outside * sine
    constant, factors = product.factor()
    size, inside = sp.Rational(int(constant.p), int(constant.q)), ONE
    for factor, power in factors:
        base = ring.expression(factor)
        if isinstance(base, sp.exp):
            outside *= sp.exp(base.args[0] * sp.Rational(int(power), 2))
        else:
            outside, inside = outside * base ** (power // 2), inside * base ** (power % 2)
    whole, surd = sp.sqrt(abs(size)).as_coeff_Mul()
    return outside * whole, sp.expand_mul(sp.sign(size) * surd**2 * inside)


def common_factor(values: Sequence[sp.Expr]) -> tuple[sp.Expr, list[sp.Expr]]:
    """The factor worth taking out of tidy values, and what is left of each."""
    factor, rest = _common_factor(tuple(values))
    return factor, list(rest)


@lru_cache(maxsize=256)
def _common_factor(values: tuple[sp.Expr, ...]) -> tuple[sp.Expr, Sequence[sp.Expr]]:
    if not any(values) or any(value.has(sp.Float) for value in values):
        return ONE, values
    ring = Ring(values)
    pairs = [ring.pair(value) for value in values]
    below = reduce(lambda a, b: times(a, b / a.gcd(b)), (bottom for _, bottom in pairs))
    tops = [times(top, below / bottom) for top, bottom in pairs]
    above = reduce(lambda a, b: a.gcd(b), tops)
    if len(above) + sum(len(top / above) for top in tops) > 1 + sum(map(len, tops)):
        above = above.term_content()
    above *= content([top / above for top in tops])
    if sign_of(ring.expression(next(top for top in tops if not top.is_zero()) / above)) < 0:
        above = -above
    rest = [top / above for top in tops]
    inside = any(ring.is_exponential(atom) for each in rest for atom in ring.atoms_in(each))
    kept = exponential_part(ring, below) if inside else ring.one
    if above.is_one() and below.is_one():
        return ONE, [
            ring.expression(top) if v.is_Mul else v for v, top in zip(values, tops, strict=True)
        ]
    return tidy_pair(ring, (above, below / kept)), [ring.expression(each, kept) for each in rest]


def _tidy_inexact(expression: sp.Expr) -> sp.Expr:
    if expression.is_number:
        return as_float(value_of(expression))
    if not any(power.base.is_Add and power.exp.is_negative for power in expression.atoms(sp.Pow)):
        return _expanded_inexact(expression)
    top, bottom = expression.as_numer_denom()
    mirrored = bottom.xreplace({sp.I: -sp.I}) if bottom.has(sp.I) else ONE
    return _expanded_inexact(top * mirrored) / _expanded_inexact(bottom * mirrored)


def _expanded_inexact(expression: sp.Expr) -> sp.Expr:
    if _terms_multiplied_out(expression) > 4 * MOST_TERMS:
        raise Unworkable(TOO_LONG)
    groups: dict[sp.Expr, list[sp.Expr]] = {}
    for term in sp.Add.make_args(sp.expand(expression, power_exp=False)):
        number, rest = term.as_independent(*expression.free_symbols, as_Add=False)
        groups.setdefault(rest, []).append(number)
    sums = ((as_float(value_of(sp.Add(*each))), rest) for rest, each in groups.items())
    return sp.Add(*(part * rest for number, rest in sums for part in sp.Add.make_args(number)))


def _terms_multiplied_out(expression: sp.Expr) -> int:
    if expression.is_Add or expression.is_Mul:
        counts = map(_terms_multiplied_out, expression.args)
        return sum(counts) if expression.is_Add else math.prod(counts)
    if expression.is_Pow and expression.exp.is_Integer:
        return _terms_multiplied_out(expression.base) ** abs(int(expression.exp))
    return 1
