"""Bringing a quotient of two polynomials of a Ring into the form that one would write."""

from collections.abc import Sequence
from functools import reduce

import sympy as sp

from zgrade.solvers.algebra.limits import MOST_TERMS
from zgrade.solvers.algebra.precise import sign_of
from zgrade.solvers.algebra.ring import Flint, Pair, Ring, cancelled, times

Powers = list[tuple[Flint, int]]


def reduced(ring: Ring, top: Flint, bottom: Flint) -> Pair:
    """With the squares of j, roots and sines used, and no j or lone surd below the line."""
    if not ring.relations:
        return top, bottom
    above, below = cancelled(ring.reduce(top), ring.reduce(bottom))
    for atom in ring.relations:
        if atom in ring.atoms_in(below) and _is_cleared(ring, atom, below):
            mirrored = ring.conjugate(below, atom)
            above, below = cancelled(*(ring.reduce(times(x, mirrored)) for x in (above, below)))
    for atom in ring.relations:
        above, below = _restored(ring, atom, above, below)
    numeric = all(map(_is_surd, ring.relations))
    longer = len(above) + len(below) > len(top) + len(bottom)
    return (top, bottom) if longer and not numeric and sp.I not in ring.atoms else (above, below)


def written(ring: Ring, top: Flint, bottom: Flint) -> sp.Expr:
    # Exponentials below the line go up, as exp(T) reads better than 1/exp(-T).
    raised = exponential_part(ring, bottom)
    bottom = bottom / raised
    if bottom.is_constant() and not any(atom.is_Symbol for atom in ring.atoms_in(top)):
        return ring.expression(top, bottom * raised)
    above = _factors(ring, top) if raised.is_one() else [ring.expression(top, raised)]
    if bottom.is_constant() and sum(not factor.is_Rational for factor in above) == 1:
        return ring.expression(top, bottom * raised)
    return sp.Mul(*above, *(1 / factor for factor in _factors(ring, bottom)))


def content(polynomials: Sequence[Flint]) -> Flint:
    """The fraction that leaves coprime whole coefficients."""
    return reduce(lambda a, b: a.gcd(b), (abs(c) for each in polynomials for c in each.coeffs()))


def exponential_part(ring: Ring, polynomial: Flint) -> Flint:
    """The product of exponentials that divides every term."""
    part = ring.one
    for atom, power in zip(ring.atoms, polynomial.term_content().degrees(), strict=False):
        if power > 0 and ring.is_exponential(atom):
            part *= ring.pair(atom)[0] ** int(power)
    return part


def _is_surd(atom: sp.Expr) -> bool:
    return bool(atom is sp.I or (atom.is_Pow and atom.base.is_Integer))


def _is_cleared(ring: Ring, atom: sp.Expr, below: Flint) -> bool:
    if atom is sp.I or atom in ring.atoms_in(below.term_content()):
        return True
    return all(map(_is_surd, ring.atoms_in(below)))


def _restored(ring: Ring, atom: sp.Expr, top: Flint, bottom: Flint) -> Pair:
    """Write sin(b)^2 again for a factor 1 - cos(b)^2, and cancel it."""
    unknown = ring.pair(atom)[0]
    square = unknown**2 - ring.relations[atom]
    if square.is_constant() or top.is_zero():
        return top, bottom
    while (bottom % square).is_zero():
        turned = top * unknown % ring.relations[atom]
        if (turned % square).is_zero():
            top, bottom = turned / square, bottom / square * unknown
        else:
            bottom = bottom / square * unknown**2
    while len(square) > 1 and (top % square).is_zero() and isinstance(atom, sp.sin | sp.sinh):
        top = top / square * unknown**2
    return cancelled(top, bottom)


def _factors(ring: Ring, polynomial: Flint) -> list[sp.Expr]:
    """Factors as one would write them: (a - b)^2, but neither a^2 - 1 nor 1 - exp(-2) split."""
    if not 1 < len(polynomial) <= MOST_TERMS:
        return [ring.expression(polynomial)]
    rest, binomials = _exponential_binomials(ring, polynomial)
    constant, others = rest.factor()
    powers = binomials + others
    lone = any(len(f) == 1 and any(map(ring.is_exponential, ring.atoms_in(f))) for f, _ in powers)
    if lone or sum(len(factor) for factor, _ in powers if len(factor) > 1) > len(polynomial):
        constant, common = content([polynomial]), polynomial.term_content()
        common /= exponential_part(ring, polynomial)
        powers = [(common, 1), (polynomial / common / constant, 1)]
    parts = [ring.expression(ring.one * constant)]
    for factor, power in powers:
        base = ring.expression(factor)
        if _reads_backwards(base):
            base, parts[0] = -base, parts[0] * (-1) ** int(power)
        parts.append(base ** int(power))
    return parts


def _exponential_binomials(ring: Ring, polynomial: Flint) -> tuple[Flint, Powers]:
    """Take out whole factors 1 - exp(-x), which factoring would break into many."""
    found: Powers = []
    for index, atom in enumerate(ring.atoms):
        if not ring.is_exponential(atom) or not polynomial.subs({index: 1}).is_zero():
            continue
        for power in range(int(polynomial.degrees()[index]), 0, -1):
            binomial = 1 - ring.pair(atom)[0] ** power
            while (polynomial % binomial).is_zero():
                polynomial = polynomial / binomial
                found.append((binomial, 1))
    return polynomial, [
        (f, found.count((f, 1))) for i, (f, _) in enumerate(found) if (f, 1) not in found[:i]
    ]


def _reads_backwards(factor: sp.Expr) -> bool:
    """As exp(-1) - 1 and cos(b) - 1 do."""
    return bool(factor.is_Add and factor.has(sp.exp, sp.cos) and sign_of(factor) < 0)
