"""Exact arithmetic on coefficients. `tidy` does the work of `simplify`, quickly and predictably."""

from collections.abc import Sequence
from functools import lru_cache, reduce

import sympy as sp

from zgrade.solvers.algebra.precise import as_float, is_real, is_zero, sign_of, value_of
from zgrade.solvers.algebra.ring import Flint, Pair, Ring, cancelled, times
from zgrade.solvers.algebra.symbols import ONE, ZERO

_NEGLIGIBLE = 1e-40
_MOST_FACTORED_TERMS = 40


@lru_cache(maxsize=4096)
def tidy(expression: sp.Expr) -> sp.Expr:
    """One fraction in lowest terms, with no j below the line. Zero comes out as 0."""
    if expression.is_Atom:
        return expression
    if expression.has(sp.Float):
        return _tidy_inexact(expression)
    ring = Ring([expression])
    return tidy_pair(ring, ring.pair(expression))


def tidy_matrix(matrix: sp.Matrix) -> sp.Matrix:
    return sp.Matrix(matrix.rows, matrix.cols, [tidy(entry) for entry in matrix])


def tidy_pair(ring: Ring, pair: Pair) -> sp.Expr:
    top, bottom = _reduced(ring, *cancelled(*pair))
    if top.is_constant() and bottom.is_constant():
        return ring.expression(top, bottom)
    result = _quotient(ring, top, bottom)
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
    mirrored = value.xreplace({sp.I: -sp.I})
    return tidy((value + mirrored) / 2), tidy((value - mirrored) / (2 * sp.I))


def conjugate(value: sp.Expr) -> sp.Expr:
    return tidy(value.xreplace({sp.I: -sp.I}))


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
    if not any(values) or any(value.has(sp.Float) for value in values):
        return ONE, list(values)
    ring = Ring(values)
    pairs = [ring.pair(value) for value in values]
    below = reduce(lambda a, b: times(a, b / a.gcd(b)), (bottom for _, bottom in pairs))
    if any(map(ring.is_exponential, ring.atoms_in(below.term_content()))):
        return ONE, list(values)
    tops = [times(top, below / bottom) for top, bottom in pairs]
    above = reduce(lambda a, b: a.gcd(b), tops)
    if len(above) + sum(len(top / above) for top in tops) > 1 + sum(map(len, tops)):
        above = above.term_content()
    above *= _content([top / above for top in tops])
    if sign_of(ring.expression(next(top for top in tops if not top.is_zero()) / above)) < 0:
        above = -above
    return tidy_pair(ring, (above, below)), [ring.expression(top / above) for top in tops]


def _content(polynomials: Sequence[Flint]) -> Flint:
    """The fraction that leaves coprime whole coefficients."""
    return reduce(lambda a, b: a.gcd(b), (abs(c) for each in polynomials for c in each.coeffs()))


def _tidy_inexact(expression: sp.Expr) -> sp.Expr:
    if expression.is_number:
        return as_float(value_of(expression))
    groups: dict[sp.Expr, list[sp.Expr]] = {}
    for term in sp.Add.make_args(sp.expand(expression, power_exp=False)):
        number, rest = term.as_independent(*expression.free_symbols, as_Add=False)
        groups.setdefault(rest, []).append(number)
    sums = ((value_of(sp.Add(*numbers)), rest) for rest, numbers in groups.items())
    kept = (as_float(n) * rest for n, rest in sums if abs(n) > _NEGLIGIBLE)
    return sp.Add(*kept)


def _reduced(ring: Ring, top: Flint, bottom: Flint) -> Pair:
    if not ring.relations:
        return top, bottom
    short_top, short_bottom = cancelled(ring.reduce(top), ring.reduce(bottom))
    grew = len(short_top) + len(short_bottom) > len(top) + len(bottom)
    if not grew or sp.I in ring.relations:
        top, bottom = short_top, short_bottom
    for atom in ring.relations:
        if atom in ring.atoms_in(bottom) and (atom is sp.I or _only_surds(ring, bottom)):
            mirrored = ring.conjugate(bottom, atom)
            top, bottom = (ring.reduce(times(part, mirrored)) for part in (top, bottom))
            top, bottom = cancelled(top, bottom)
    return top, bottom


def _only_surds(ring: Ring, polynomial: Flint) -> bool:
    atoms = ring.atoms_in(polynomial)
    return all(atom is sp.I or (atom.is_Pow and atom.base.is_Integer) for atom in atoms)


def _quotient(ring: Ring, top: Flint, bottom: Flint) -> sp.Expr:
    # Exponentials below the line go up, as exp(T) reads better than 1/exp(-T).
    raised = ring.one
    for atom, power in zip(ring.atoms, bottom.term_content().degrees(), strict=False):
        if ring.is_exponential(atom):
            raised *= ring.pair(atom)[0] ** int(power)
    bottom = bottom / raised
    above = _factors(ring, top) if raised.is_one() else [ring.expression(top, raised)]
    if bottom.is_constant() and (len(above) == 1 or not any(f.free_symbols for f in above)):
        return ring.expression(top, bottom * raised)
    return sp.Mul(*above, *(1 / factor for factor in _factors(ring, bottom)))


def _factors(ring: Ring, polynomial: Flint) -> list[sp.Expr]:
    """Factors as one would write them: (a - b)^2, but neither a^2 - 1 nor 1 - exp(-2) split."""
    if not 1 < len(polynomial) <= _MOST_FACTORED_TERMS:
        return [ring.expression(polynomial)]
    exponentials = any(map(ring.is_exponential, ring.atoms_in(polynomial)))
    constant, factors = polynomial.factor_squarefree() if exponentials else polynomial.factor()
    if sum(len(f) for f, _ in factors if len(f) > 1) > len(polynomial) or (
        exponentials and len(factors) > 1 and all(len(f) == 1 or n == 1 for f, n in factors)
    ):
        return [ring.expression(polynomial)]
    written = [ring.expression(ring.one * constant)]
    for factor, power in factors:
        base = ring.expression(factor)
        if _reads_backwards(base):
            base, written[0] = -base, written[0] * (-1) ** int(power)
        written.append(base ** int(power))
    return [factor for factor in written if factor != 1]


def _reads_backwards(factor: sp.Expr) -> bool:
    """As exp(-1) - 1 and cos(b) - 1 do."""
    return bool(factor.is_Add and factor.has(sp.exp, sp.cos) and sign_of(factor) < 0)
