"""Partial fractions, of functions of z and of s alike."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import sympy as sp

from zgrade.notation.build import UNIT, add, divide, multiply, raise_to
from zgrade.notation.tree import Node
from zgrade.solvers.algebra.factors import Factors
from zgrade.solvers.algebra.polynomials import (
    Polynomial,
    degree,
    divided,
    product_of,
    series_quotient,
    taylor,
)
from zgrade.solvers.algebra.roots import Root, root_factors
from zgrade.solvers.algebra.scalars import conjugate, tidy
from zgrade.solvers.algebra.symbols import ONE, ZERO

if TYPE_CHECKING:
    from zgrade.solvers.systems.transfer_function import TransferFunction
    from zgrade.solvers.working.printer import Printer


@dataclass(frozen=True, slots=True)
class Term:
    """residue / (variable - pole)^power, and its conjugate if the pole is one of a pair."""

    pole: Root
    power: int
    residue: sp.Expr

    def tree(self, show: Printer, variable: sp.Symbol, factor: Node = UNIT) -> Node:
        """With `factor` in each numerator."""
        residues = (self.residue, conjugate(self.residue))
        fractions = (
            over_pole(show.term(residue, factor), pole, self.power, variable, show)
            for pole, residue in zip(self.pole.members, residues, strict=False)
        )
        return add(*fractions)


@dataclass(frozen=True, slots=True)
class Expansion:
    """A ratio as a polynomial plus partial fractions."""

    ratio: TransferFunction
    poles: tuple[Root, ...]
    quotient: Polynomial
    terms: tuple[Term, ...]  # by pole, highest power first; a residue may be zero

    def tree(self, show: Printer) -> Node:
        variable = self.ratio.variable
        fractions = (term.tree(show, variable) for term in self.terms)
        return add(show.polynomial(self.quotient, variable), *fractions)

    def terms_at(self, pole: Root) -> list[Term]:
        return [term for term in self.terms if term.pole == pole]


def expand(ratio: TransferFunction, poles: tuple[Root, ...] | None = None) -> Expansion:
    """Pass the `poles` if they are already known."""
    poles = ratio.poles if poles is None else poles
    quotient, rest = (), ratio.numerator
    if ratio.relative_degree <= 0:
        quotient, rest = divided(ratio.numerator, ratio.denominator)
    return Expansion(ratio, poles, tuple(quotient), fractions_over([rest], poles)[0])


def fractions_over(
    numerators: Sequence[Polynomial], poles: tuple[Root, ...]
) -> list[tuple[Term, ...]]:
    """The terms of several strictly proper ratios that have the same poles."""
    rows: list[list[Term]] = [[] for _ in numerators]
    for pole in poles:
        count = pole.multiplicity
        below = _series_of_product(covered(poles, pole), pole.value, count)
        for row, numerator in zip(rows, numerators, strict=True):
            residues = series_quotient(taylor(numerator, pole.value, count), below, count)
            row += [Term(pole, count - i, residue) for i, residue in enumerate(residues)]
    return [tuple(row) for row in rows]


def covered(poles: tuple[Root, ...], pole: Root) -> Factors:
    """The factors of the denominator that are left when that of one pole is covered up."""
    others = root_factors(other for other in poles if other != pole)
    mirrored = (((ONE, tidy(-value)), pole.multiplicity) for value in pole.members[1:])
    return (*others, *mirrored)


def over_pole(top: Node, pole: sp.Expr, power: int, variable: sp.Symbol, show: Printer) -> Node:
    """top / (variable - pole)^power."""
    return divide(top, multiply(raise_to(show.polynomial((ONE, tidy(-pole)), variable), power)))


def _series_of_product(factors: Factors, point: sp.Expr, count: int) -> list[sp.Expr]:
    """In ascending powers of (variable - point)."""
    series: Polynomial = (ONE,)
    for factor in _shifted(factors, point, count):
        series = product_of([series, factor])[-count:]
    return [*reversed(series), *[ZERO] * (count - len(series))]


def _shifted(factors: Factors, point: sp.Expr, count: int) -> Iterator[Polynomial]:
    for factor, power in factors:
        shifted = tuple(reversed(taylor(factor, point, min(count, degree(factor) + 1))))
        yield from [shifted] * power
