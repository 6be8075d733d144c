"""Matrix arithmetic, written out as scalar operations of a Program."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from zgrade.equivalence.engine.limits import MAX_INVERSE_SIZE, MAX_MATRIX_POWER, Refusal, TooLarge
from zgrade.equivalence.engine.program import Program


@dataclass(frozen=True, slots=True)
class Grid:
    """The slots of a matrix. A `flat` one was typed as a bare list: a row or a column."""

    rows: tuple[tuple[int, ...], ...]
    flat: bool = False

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0])

    @property
    def size(self) -> str:
        return "{}×{}".format(*self.shape)

    @property
    def entries(self) -> list[int]:
        return [slot for row in self.rows for slot in row]

    def transposed(self) -> "Grid":
        return Grid(tuple(zip(*self.rows, strict=True)))

    def map(self, change: Callable[[int], int]) -> "Grid":
        return Grid(tuple(tuple(map(change, row)) for row in self.rows), self.flat)

    def turned_to(self, shape: tuple[int, int]) -> "Grid":
        """A bare list is stood up if that gives it this shape."""
        return self.transposed() if self.flat and self.shape[::-1] == shape else self


def as_grid(value: int | Grid) -> Grid:
    return value if isinstance(value, Grid) else Grid(((value,),))


def identity(program: Program, size: int) -> Grid:
    span = range(size)
    return Grid(tuple(tuple(program.number(int(i == m)) for m in span) for i in span))


def add(program: Program, left: Grid, right: Grid) -> Grid:
    left, right = left.turned_to(right.shape), right.turned_to(left.turned_to(right.shape).shape)
    if left.shape != right.shape:
        raise Refusal(f"A {left.size} and a {right.size} matrix cannot be added.")
    rows = tuple(
        tuple(program.apply("add", a, b) for a, b in zip(upper, lower, strict=True))
        for upper, lower in zip(left.rows, right.rows, strict=True)
    )
    return Grid(rows, left.flat and right.flat)


def multiply(program: Program, left: Grid, right: Grid) -> Grid:
    right = right.turned_to((left.shape[1], 1))
    if left.shape[1] != right.shape[0]:
        raise Refusal(f"A {left.size} matrix cannot be multiplied by a {right.size} matrix.")
    zero, columns = program.number(0), right.transposed().rows

    def inner(row: tuple[int, ...], column: tuple[int, ...]) -> int:
        pairs = (pair for pair in zip(row, column, strict=True) if zero not in pair)
        return program.total([program.apply("multiply", *pair) for pair in pairs] or [zero])

    return Grid(tuple(tuple(inner(row, column) for column in columns) for row in left.rows))


def power(program: Program, base: Grid, exponent: int) -> Grid:
    if abs(exponent) > MAX_MATRIX_POWER:
        raise TooLarge(f"A matrix can be raised to a power of at most {MAX_MATRIX_POWER}.")
    if exponent < 0:
        return power(program, _inverse(program, base), -exponent)
    if exponent < 2:
        return base if exponent else identity(program, len(base.rows))
    half = power(program, base, exponent // 2)
    square = multiply(program, half, half)
    return multiply(program, square, base) if exponent % 2 else square


def diagonal_power(program: Program, base: Grid, exponent: int) -> Grid:
    """`exponent` is a slot. For any other matrix, working out the power is the exercise."""
    zero = program.number(0)
    rows = [list(row) for row in base.rows]
    for index, row in enumerate(rows):
        if any(slot != zero for slot in row[:index] + row[index + 1 :]):
            raise Refusal("Work out the power of the matrix, and give its entries.")
        row[index] = program.apply("power", row[index], exponent)
    return Grid(tuple(map(tuple, rows)))


def _inverse(program: Program, matrix: Grid) -> Grid:
    span = tuple(range(len(matrix.rows)))
    if len(span) > MAX_INVERSE_SIZE:
        raise TooLarge(f"A matrix with more than {MAX_INVERSE_SIZE} rows cannot be inverted here.")

    @cache
    def determinant(rows: tuple[int, ...], columns: tuple[int, ...]) -> int:
        if not rows:
            return program.number(1)
        terms = [
            program.apply("multiply", matrix.rows[rows[0]][column], cofactor(rows, columns, 0, m))
            for m, column in enumerate(columns)
        ]
        return program.total(terms)

    def cofactor(rows: tuple[int, ...], columns: tuple[int, ...], i: int, m: int) -> int:
        minor = determinant(rows[:i] + rows[i + 1 :], columns[:m] + columns[m + 1 :])
        return program.apply("negate", minor) if (i + m) % 2 else minor

    adjugate = Grid(tuple(tuple(cofactor(span, span, m, i) for m in span) for i in span))
    return adjugate.map(lambda slot: program.apply("divide", slot, determinant(span, span)))
