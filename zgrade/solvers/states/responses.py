"""Transforms of a state model's signals, in z and in s alike."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from zgrade.solvers.algebra.polynomials import product_of, scaled, sum_of
from zgrade.solvers.algebra.ratios import Ratio, ratio_over, sum_of_ratios
from zgrade.solvers.algebra.resolvent import Grid, Resolvent
from zgrade.solvers.algebra.signals import Signal, signal


def transfer_grid(
    resolvent: Resolvent, left: sp.Matrix, right: sp.Matrix, direct: sp.Matrix | None = None
) -> Grid[Ratio]:
    """left (xI - A)^-1 right + direct, with each entry in lowest terms."""

    def entry(i: int, m: int) -> Ratio:
        top = resolvent.between(left.row(i), right.col(m))
        if direct is not None:
            top = sum_of([top, scaled(resolvent.characteristic, direct[i, m])])
        return ratio_over(top, resolvent.factors, resolvent.variable)

    return [[entry(i, m) for m in range(right.cols)] for i in range(left.rows)]


def driven(grid: Grid[Ratio], inputs: Sequence[Ratio]) -> list[Ratio]:
    """A transfer matrix times a column of transforms."""
    return [total([_times(*pair) for pair in zip(row, inputs, strict=True)]) for row in grid]


def total(addends: Sequence[Ratio]) -> Ratio:
    kept = [addend for addend in addends if addend.numerator] or addends[:1]
    return kept[0] if len(kept) == 1 else sum_of_ratios(kept, kept[0].variable)


def combined(weights: sp.Matrix, signals: Sequence[Signal]) -> list[Signal]:
    """A constant matrix times a column of signals."""
    return [
        signal(
            (
                replace(mode, coefficient=mode.coefficient * weight)
                for weight, each in zip(row, signals, strict=True)
                for mode in each.modes
            ),
            signals[0].variable,
        )
        for row in weights.tolist()
    ]


def applied(functions: Grid[Signal], vector: sp.Matrix) -> list[Signal]:
    """A matrix of signals times a constant column."""
    return [combined(vector.T, row)[0] for row in functions]


def added(first: Sequence[Signal], second: Sequence[Signal]) -> list[Signal]:
    return [a + b for a, b in zip(first, second, strict=True)]


def is_other(wrong: Sequence[Signal], right: Sequence[Signal]) -> bool:
    """Whether these signals are worth listing as a mistake, which zeros are not."""
    found, wanted = ([set(each.modes) for each in side] for side in (wrong, right))
    return any(found) and found != wanted


def _times(first: Ratio, second: Ratio) -> Ratio:
    if not first.numerator or not second.numerator:
        return Ratio(first.variable, (), ())
    top = product_of([first.numerator, second.numerator])
    return ratio_over(top, first.factors + second.factors, first.variable)
