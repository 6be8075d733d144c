"""The values of a parameter at which a controllability matrix loses rank."""

from collections.abc import Iterator
from functools import reduce
from itertools import combinations

import sympy as sp

from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.matrices import determinant, rank
from zgrade.solvers.algebra.precise import FLOAT_DIGITS, Precise, as_float, is_real, mp, value_of
from zgrade.solvers.algebra.scalars import tidy, tidy_matrix
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.systems.transfer_function import ratio_of

_PER_HALF_TURN = 60  # so that halves, thirds, quarters, fifths and sixths of pi are met exactly
_MOST_HARMONIC = 12


def is_periodic(matrix: sp.Matrix, parameter: sp.Symbol) -> bool:
    return any(wave.has(parameter) for wave in matrix.atoms(sp.sin, sp.cos))


def first_minor(matrix: sp.Matrix) -> sp.Expr:
    """The first determinant of whole columns that is not 0. The rank must be full."""
    choices = combinations(range(matrix.cols), matrix.rows)
    return next(x for x in (determinant(matrix[:, list(each)]) for each in choices) if x != 0)


def real_zeros(minor: sp.Expr, parameter: sp.Symbol) -> list[sp.Expr]:
    """All of them, rising if they are numbers."""
    try:
        ratio = ratio_of(minor.xreplace({parameter: z}), z)
    except Unworkable:
        raise Unworkable(f"the determinant is not a ratio of polynomials in {parameter}") from None
    found = (root.value for root in ratio.zeros if is_real(root.value))
    return sorted(found, key=lambda x: value_of(x).real)


def positive_zeros(minor: sp.Expr, parameter: sp.Symbol) -> Iterator[sp.Expr]:
    """Those in the first period of its sines and cosines, rising."""
    rates = [x.args[0] / parameter for x in minor.atoms(sp.sin, sp.cos) if x.has(parameter)]
    if not rates:
        return
    multiples = [tidy(rate / rates[0]) for rate in rates]
    if any(rate.has(parameter) for rate in rates) or not all(x.is_Rational for x in multiples):
        raise Unworkable(f"the determinant's sines have no common period in {parameter}")
    unit = reduce(sp.gcd, multiples)
    harmonic = int(max(map(abs, multiples)) / unit)
    if harmonic > _MOST_HARMONIC:
        raise Unworkable(f"the determinant's frequencies are too far apart in {parameter}")
    step = sp.pi / (rates[0] * unit * harmonic * _PER_HALF_TURN)
    others = {x: sp.Float(value_of(x), FLOAT_DIGITS) for x in minor.free_symbols - {parameter}}
    size = abs(value_of(step))

    def at(steps: Precise) -> Precise:
        point = sp.Float(steps * size, FLOAT_DIGITS)
        return value_of(minor.xreplace(others | {parameter: point})).real

    last = 0
    for i in range(1, 2 * harmonic * _PER_HALF_TURN + 1):
        here = at(i)
        if abs(here) < 1e-60 * max(abs(last), abs(at(i - 0.5)) if not last else 0):
            here = 0
            yield tidy(i * step)
        elif here * last < 0:
            if others:
                raise Unworkable(f"the value of {parameter} has no closed form; give numbers")
            yield as_float(
                mp.findroot(at, (i - 1, i), solver="anderson", tol=1e-150, verify=False) * size
            )
        last = here


def is_defined(matrix: sp.Matrix, parameter: sp.Symbol, point: sp.Expr) -> bool:
    return not matrix.xreplace({parameter: point}).has(sp.zoo, sp.nan)


def loses_rank(matrix: sp.Matrix, parameter: sp.Symbol, point: sp.Expr) -> bool:
    return bool(rank(tidy_matrix(matrix.xreplace({parameter: point}))) < matrix.rows)
