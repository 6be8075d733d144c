"""The letters of a state model, and products and determinants as they go on the board."""

import sympy as sp

from zgrade.solvers.algebra.symbols import s
from zgrade.solvers.systems.state_space import StateSpace
from zgrade.solvers.working.printer import Printer, Value, chain

A, B, C, D, P, Q, X = (rf"\mathbf{{{letter}}}" for letter in "ABCDPQx")
AC, BC, IDENTITY = rf"{A}_c", rf"{B}_c", r"\mathbf{I}"


def model_latex(system: StateSpace) -> str:
    """The equations in letters, as markup."""
    at, left, a, b = "[k]", f"{X}[k+1]", A, B
    if system.variable == s:
        at, left, a, b = "(t)", rf"\dot{{{X}}}(t)", AC, BC
    drive = f" + {b} r{at}" if system.B.cols else ""
    direct = f" + {D} r{at}" if any(system.D) else ""
    output = f", $y{at} = {C} {X}{at}{direct}$" if system.C.rows else ""
    return f"${left} = {a} {X}{at}{drive}${output}"


def side_by_side(show: Printer, *factors: Value) -> str:
    """A product of matrices, before it is worked out."""
    return " ".join(map(show.latex, factors))


def determinant_line(name: str, matrix: sp.Matrix, value: sp.Expr, show: Printer) -> str:
    """With the two products written out if the matrix is 2×2."""
    working = ""
    if matrix.rows == 2:
        a, b, c, d = map(show.grouped, matrix)
        working = rf"{a} \cdot {d} - {b} \cdot {c}"
    return chain(rf"\det {name}", working, show.latex(value))
