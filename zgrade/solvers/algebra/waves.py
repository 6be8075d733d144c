"""Exact values of sinusoids, and their products as sums."""

from functools import reduce

import sympy as sp

from zgrade.solvers.algebra.scalars import (
    inert_power,
    real_and_imaginary,
    square_root,
    sum_of_products,
    tidy,
)

_MOST_TERMS = 200


def cosine_and_sine(angle: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Also of a multiple of an angle such as atan(2), which SymPy would leave as it is."""
    inverses = angle.atoms(sp.acos, sp.atan, sp.atan2)
    if len(inverses) == 1:
        (inverse,) = inverses
        rest, multiple = sp.expand_mul(angle).as_independent(inverse, as_Add=True)
        if (count := multiple / inverse).is_Integer:
            turn = (_unit_point(inverse), int(count)), (sp.cos(rest) + sp.I * sp.sin(rest), 1)
            return real_and_imaginary(sum_of_products([[inert_power(*part) for part in turn]]))
    return sp.cos(angle), sp.sin(angle)


def _unit_point(inverse: sp.Expr) -> sp.Expr:
    if isinstance(inverse, sp.acos):
        return inverse.args[0] + sp.I * square_root(tidy(1 - inverse.args[0] ** 2))
    rise, run = inverse.args if isinstance(inverse, sp.atan2) else (inverse.args[0], sp.S.One)
    return (run + sp.I * rise) / square_root(tidy(run**2 + rise**2))


def merged_waves(value: sp.Expr) -> sp.Expr:
    """Turns cos(3) cos(1) + sin(3) sin(1) into cos(2)."""
    if not any(len(_waves(part)) > 1 for part in value.atoms(sp.Mul, sp.Pow)) or value.has(
        sp.Float
    ):
        return value
    top, bottom = value.as_numer_denom()
    terms = sp.Add.make_args(sp.expand_mul(top))
    if len(terms) > _MOST_TERMS:
        return value
    merged = sp.Add(*(part for term in terms for part in _as_sum(term)))
    return tidy(merged / bottom) if len(sp.Add.make_args(merged)) < len(terms) else value


def _waves(term: sp.Expr) -> list[sp.Expr]:
    """The sinusoids that multiply a term, each as often as it does."""
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(term))
    kept = ((b, n) for b, n in powers if isinstance(b, sp.sin | sp.cos) and n.is_Integer)
    return [base for base, power in kept for _ in range(power)]


def _as_sum(term: sp.Expr) -> list[sp.Expr]:
    waves = _waves(term)
    if not 2 <= len(waves) <= 3:
        return [term]
    rest = term / sp.Mul(*waves)
    return [rest * part for part in reduce(_times, waves[1:], [waves[0]])]


def _times(parts: list[sp.Expr], wave: sp.Expr) -> list[sp.Expr]:
    products = []
    for part in parts:
        size, other = part.as_independent(sp.sin, sp.cos, as_Add=False)
        if not isinstance(other, sp.sin | sp.cos):
            products.append(part * wave)
            continue
        first, second = (wave, other) if isinstance(wave, sp.sin) else (other, wave)
        total, gap = (sp.expand_mul(first.args[0] + sign * second.args[0]) for sign in (1, -1))
        if isinstance(second, sp.sin):
            products += [size * sp.cos(gap) / 2, -size * sp.cos(total) / 2]
        else:
            products += [size * first.func(total) / 2, size * first.func(gap) / 2]
    return products
