"""Exact matrix arithmetic with tidy entries."""

from functools import reduce

import sympy as sp

from zgrade.solvers.algebra.limits import Impossible, Unworkable
from zgrade.solvers.algebra.precise import is_zero
from zgrade.solvers.algebra.scalars import sum_of_products
from zgrade.solvers.algebra.symbols import ONE, ZERO

MOST_PIVOT_TERMS = 32

Rows = list[list[sp.Expr]]


def product(*factors: sp.Matrix) -> sp.Matrix:
    def pair(left: sp.Matrix, right: sp.Matrix) -> sp.Matrix:
        columns = right.T.tolist()
        return sp.Matrix(
            [
                [sum_of_products(zip(row, column, strict=True)) for column in columns]
                for row in left.tolist()
            ]
        )

    return reduce(pair, factors)


def over(matrix: sp.Matrix, divisor: sp.Expr) -> sp.Matrix:
    return sp.Matrix(*matrix.shape, [sum_of_products([(entry,)], divisor) for entry in matrix])


def determinant(matrix: sp.Matrix) -> sp.Expr:
    value = _determinant(matrix.tolist())
    return ZERO if is_zero(value) else value


def adjugate(matrix: sp.Matrix) -> sp.Matrix:
    rows, span = matrix.tolist(), range(matrix.rows)
    return sp.Matrix([[_cofactor(rows, m, i) for m in span] for i in span])


def inverse(matrix: sp.Matrix) -> sp.Matrix:
    if (size := determinant(matrix)) == 0:
        raise Impossible("a singular matrix has no inverse")
    return over(adjugate(matrix), size)


def row_reduced(matrix: sp.Matrix) -> tuple[sp.Matrix, list[int]]:
    """The reduced row echelon form and its pivot columns, for general values of any symbols."""
    rows: Rows = matrix.tolist()
    pivots: list[int] = []
    for column in range(matrix.cols):
        top = len(pivots)
        usable = [i for i in range(top, len(rows)) if not is_zero(rows[i][column])]
        if not usable:
            continue
        # A number for a pivot assumes nothing about the symbols.
        chosen = rows.pop(min(usable, key=lambda i: not rows[i][column].is_number))
        unit = [sum_of_products([(entry,)], chosen[column]) for entry in chosen]
        _require_short(unit)
        rows = [_cleared(row, unit, column) for row in rows]
        rows.insert(top, unit)
        pivots.append(column)
    return sp.Matrix(rows), pivots


def rank(matrix: sp.Matrix) -> int:
    return len(row_reduced(matrix)[1])


def null_space(matrix: sp.Matrix) -> list[sp.Matrix]:
    """The one basis in echelon form: each vector starts with a 1, where the others have 0."""
    # Reducing from the last column leaves the earliest possible entries free.
    reduced, pivots = row_reduced(matrix[:, ::-1])
    basis = []
    for free in (m for m in reversed(range(matrix.cols)) if m not in pivots):
        entries = {free: ONE} | {
            column: sum_of_products([(-ONE, reduced[row, free])])
            for row, column in enumerate(pivots)
        }
        basis.append(sp.Matrix([entries.get(m, ZERO) for m in reversed(range(matrix.cols))]))
    return basis


def krylov_blocks(matrix: sp.Matrix, start: sp.Matrix) -> list[sp.Matrix]:
    """B, A B, A^2 B, ...: as many as A has rows."""
    blocks = [start]
    while len(blocks) < matrix.rows:
        blocks.append(product(matrix, blocks[-1]))
    return blocks


def _require_short(row: list[sp.Expr]) -> None:
    """Symbols make the entries swell with each pivot, so stop before the work does."""
    if any(sum(len(each.args) for each in entry.atoms(sp.Add)) > MOST_PIVOT_TERMS for entry in row):
        raise Unworkable(
            f"the elimination passes the limit of {MOST_PIVOT_TERMS} terms in one entry; "
            "give numbers for some of the symbols"
        )


def _cleared(row: list[sp.Expr], unit: list[sp.Expr], column: int) -> list[sp.Expr]:
    if row[column] == 0:
        return row
    pairs = zip(row, unit, strict=True)
    return [a if b == 0 else sum_of_products([(a,), (-ONE, row[column], b)]) for a, b in pairs]


def _determinant(rows: Rows) -> sp.Expr:
    if not rows:
        return ONE
    return sum_of_products((a, _cofactor(rows, 0, m)) for m, a in enumerate(rows[0]) if a != 0)


def _cofactor(rows: Rows, i: int, m: int) -> sp.Expr:
    minor = _determinant([row[:m] + row[m + 1 :] for row in rows[:i] + rows[i + 1 :]])
    return sum_of_products([(-ONE, minor)]) if (i + m) % 2 else minor
