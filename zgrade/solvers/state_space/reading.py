"""Reading the matrices of a state model, which may have several inputs and outputs."""

from dataclasses import dataclass

import sympy as sp

from zgrade.errors import InputError
from zgrade.solvers.algebra.symbols import k, t
from zgrade.solvers.core.old_givens import Givens

_MEANINGS = {k: "counts the samples", t: "is the time"}


@dataclass(frozen=True, slots=True)
class System:
    """Without an input, B has no columns; without an output, C has no rows."""

    A: sp.Matrix
    B: sp.Matrix
    C: sp.Matrix
    D: sp.Matrix

    @property
    def matrices(self) -> list[sp.Matrix]:
        """Those that are there."""
        return [matrix for matrix in (self.A, self.B, self.C, self.D) if len(matrix)]


def read_system(givens: Givens, clock: sp.Symbol, names: str = "ABCD") -> System:
    """`names` are those of the four givens. `clock`, k or t, may appear in none of them."""
    first, second, third, fourth = tuple(names)
    present = {name for name, text in givens.texts.items() if text}
    a = givens.square(first)
    b = givens.matrix(second, rows=a.rows) if second in present else sp.zeros(a.rows, 0)
    c = givens.matrix(third, columns=a.rows) if third in present else sp.zeros(0, a.rows)
    d = matrix_or_zero(givens, fourth, c.rows, b.cols)
    for name, matrix in zip(names, (a, b, c, d), strict=True):
        require_constant(name, matrix, clock)
    return System(a, b, c, d)


def matrix_or_zero(givens: Givens, name: str, rows: int, columns: int) -> sp.Matrix:
    """A lone 0, or no given at all, is the zero matrix of this shape."""
    if not givens.texts.get(name) or givens.matrix(name) == sp.zeros(1):
        return sp.zeros(rows, columns)
    if not rows * columns:
        raise InputError(f"{name}: it joins the input to the output, so give both of them too")
    return givens.matrix(name, rows, columns)


def initial_state(givens: Givens, order: int, clock: sp.Symbol) -> sp.Matrix:
    state = matrix_or_zero(givens, "x0", order, 1)
    require_constant("x0", state, clock)
    return state


def require_constant(name: str, value: sp.Basic, clock: sp.Symbol) -> None:
    if value.has(clock):
        raise InputError(
            f"{name}: it must be constant, but contains {clock}, which {_MEANINGS[clock]}"
        )
