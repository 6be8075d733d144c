"""Columns and grids of signals and of their transforms, in z and in s alike."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from zgrade.solvers.algebra.partial_fractions import Expansion
from zgrade.solvers.algebra.signals import Signal, signal
from zgrade.solvers.systems.resolvent import Grid, Item, each
from zgrade.solvers.systems.transfer_function import TransferFunction, parallel
from zgrade.solvers.working.printer import Printer, chain


def packed(grid: Grid[Item]) -> Any:
    """As an answer: a single entry is a scalar."""
    return grid[0][0] if len(grid) == len(grid[0]) == 1 else grid


def unpacked(found: Any) -> Grid[Any]:
    return found if isinstance(found, list) else [[found]]


def column(entries: Iterable[Item]) -> Grid[Item]:
    return [[entry] for entry in entries]


def entries_in(found: Any) -> list[Any]:
    """Those of a column, or of a scalar."""
    return [row[0] for row in unpacked(found)]


def between(
    left: sp.Matrix, grid: Grid[TransferFunction], right: sp.Matrix
) -> Grid[TransferFunction]:
    """A matrix of transforms, with a constant matrix on each side."""
    places = [(p, q, entry) for p, row in enumerate(grid) for q, entry in enumerate(row)]
    return [
        [
            parallel(*(entry.scaled(left[i, p] * right[q, m]) for p, q, entry in places))
            for m in range(right.cols)
        ]
        for i in range(left.rows)
    ]


def driven(
    grid: Grid[TransferFunction], inputs: Sequence[TransferFunction]
) -> list[TransferFunction]:
    """A transfer matrix times a column of transforms."""
    return [parallel(*(a * b for a, b in zip(row, inputs, strict=True))) for row in grid]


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


def same_signals(first: Grid[Signal], second: Grid[Signal]) -> bool:
    """In whatever order their modes stand."""
    return each(lambda x: set(x.modes), first) == each(lambda x: set(x.modes), second)


def without_impulses(sequence: Signal) -> Signal:
    return Signal(sequence.variable, tuple(m for m in sequence.modes if m.envelope != 0))


def expansion_lines(expansions: Iterable[Expansion], show: Printer) -> tuple[str, ...]:
    """An equation for each entry that is not a single fraction already."""
    sides = ((show.latex(entry.ratio), show.latex(entry)) for entry in expansions)
    return tuple(chain(*pair) for pair in sides if pair[0] != pair[1])
