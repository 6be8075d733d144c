"""Transforms of a state model's signals, in z and in s alike."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from zgrade.solvers.algebra.signals import Signal, signal
from zgrade.solvers.systems.resolvent import Grid
from zgrade.solvers.systems.transfer_function import TransferFunction, parallel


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
