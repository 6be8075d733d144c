"""The resolvent of a matrix, in z or in s, and from it the powers or the exponential."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import sympy as sp

from zgrade.solvers.algebra.factors import Factors, factors_of
from zgrade.solvers.algebra.limits import Impossible
from zgrade.solvers.algebra.partial_fractions import Term, expand, fractions_over
from zgrade.solvers.algebra.polynomials import Polynomial, polynomial, product_of, scaled, sum_of
from zgrade.solvers.algebra.roots import Root, roots_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import ONE, ZERO, z
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_over
from zgrade.solvers.systems.transform_table import sequence_of, time_function_of

Item = TypeVar("Item")
Other = TypeVar("Other")
Grid = list[list[Item]]


def each(change: Callable[[Item], Other], grid: Grid[Item]) -> Grid[Other]:
    return [[change(entry) for entry in row] for row in grid]


def transposed(grid: Grid[Item]) -> Grid[Item]:
    return [list(column) for column in zip(*grid, strict=True)]


def values_at(signals: Grid[Signal], instant: int | sp.Expr) -> sp.Matrix:
    return sp.Matrix(each(lambda entry: entry.at(instant), signals))


def step_responses(grid: Grid[TransferFunction]) -> Grid[Signal]:
    """Those of strictly proper functions of s."""
    return each(lambda entry: time_function_of(expand(entry.shifted(-1)).terms), grid)


@dataclass(frozen=True)
class Resolvent:
    """(xI - A)^-1 as adjugate over characteristic polynomial, where x is the variable."""

    matrix: sp.Matrix
    variable: sp.Symbol
    characteristic: Polynomial
    adjugate: Grid[Polynomial]

    @cached_property
    def factors(self) -> Factors:
        return factors_of(self.characteristic, self.variable)

    @cached_property
    def eigenvalues(self) -> tuple[Root, ...]:
        is_real = not any(x.has(sp.I) for x in (self.matrix, *self.characteristic))
        return roots_of(self.factors, pairs=is_real)

    @cached_property
    def entries(self) -> Grid[TransferFunction]:
        """Each in lowest terms."""
        return each(lambda top: ratio_over(top, self.factors, self.variable), self.adjugate)

    @cached_property
    def fractions(self) -> Grid[tuple[Term, ...]]:
        """The partial fractions of each entry; all have the same poles and powers."""
        found = iter(
            fractions_over([top for row in self.adjugate for top in row], self.eigenvalues)
        )
        return each(lambda _: next(found), self.adjugate)

    @cached_property
    def transition(self) -> Grid[Signal]:
        """A^k if the variable is z, and exp(A t) if it is s."""
        return each(sequence_of if self.variable == z else time_function_of, self.fractions)

    @property
    def loses_a_fraction(self) -> bool:
        """Whether one vanishes in every entry, as when a repeated eigenvalue gives no factor k."""
        columns = zip(*(terms for row in self.fractions for terms in row), strict=True)
        return any(all(term.residue == 0 for term in column) for column in columns)

    def over(self, determinant: TransferFunction) -> "Resolvent":
        """The same adjugate over this polynomial, as one who found it would go on."""
        found = determinant.numerator
        if determinant.factors or len(found) != len(self.characteristic):
            raise Impossible("it is not a polynomial of the degree that the matrix has")
        if found == self.characteristic:
            return self
        tops = each(lambda top: scaled(top, 1 / found[0]), self.adjugate)
        return replace(self, characteristic=scaled(found, 1 / found[0]), adjugate=tops)

    def with_eigenvalues(self, roots: tuple[Root, ...]) -> "Resolvent":
        if roots == self.eigenvalues:
            return self
        factors = (root.factor for root in roots for _ in range(root.multiplicity))
        return self.over(TransferFunction.polynomial(product_of(factors), self.variable))

    def residue(self, index: int) -> Grid[sp.Expr]:
        """The matrix over one power of one eigenvalue, in the order of `fractions`."""
        return each(lambda terms: terms[index].residue, self.fractions)

    def transfer(
        self, left: sp.Matrix, right: sp.Matrix, direct: sp.Matrix | None = None
    ) -> Grid[TransferFunction]:
        """left (xI - A)^-1 right + direct, with each entry in lowest terms."""

        def entry(i: int, m: int) -> TransferFunction:
            top = self.between(left.row(i), right.col(m))
            if direct is not None:
                top = sum_of([top, scaled(self.characteristic, direct[i, m])])
            return ratio_over(top, self.factors, self.variable)

        return [[entry(i, m) for m in range(right.cols)] for i in range(left.rows)]

    def between(self, left: sp.Matrix, right: sp.Matrix) -> Polynomial:
        """The numerator of left (xI - A)^-1 right, for a row and a column."""
        pairs = ((i, m) for i in range(len(left)) for m in range(len(right)))
        return sum_of([scaled(self.adjugate[i][m], left[i] * right[m]) for i, m in pairs])


def resolvent_of(matrix: sp.Matrix, variable: sp.Symbol) -> Resolvent:
    """By the recursion of Faddeev and LeVerrier, which needs no division by an entry."""
    rows, span = matrix.tolist(), range(matrix.rows)
    layers = [[[ONE if i == m else ZERO for m in span] for i in span]]
    characteristic = [ONE]
    for step in span:
        last = layers[-1]
        product = [[sp.Add(*(rows[i][r] * last[r][m] for r in span)) for m in span] for i in span]
        characteristic.append(tidy(-sp.Add(*(product[i][i] for i in span)) / (step + 1)))
        shift = characteristic[-1]
        layers.append([[tidy(product[i][m] + shift * int(i == m)) for m in span] for i in span])
    adjugate = [[polynomial(layer[i][m] for layer in layers[:-1]) for m in span] for i in span]
    return Resolvent(matrix, variable, tuple(characteristic), adjugate)
