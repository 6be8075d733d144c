"""Notation trees as exact SymPy values, within the limits on their size."""

import itertools
import math
from typing import Any

import sympy as sp

from zgrade.notation import tree as nodes
from zgrade.notation.tree import Node
from zgrade.notation.walk import children, walk
from zgrade.solvers.algebra.limits import (
    MOST_DEGREE,
    MOST_DIGITS,
    MOST_ORDER,
    Impossible,
    Unworkable,
)
from zgrade.solvers.algebra.precise import is_real, sign_of, value_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import impulse, k, s, t, unit_step, z

_CONSTANTS = {"pi": sp.pi, "e": sp.E, "j": sp.I}
_FUNCTIONS = {
    "abs": sp.Abs,
    "log10": lambda x: sp.log(x) / sp.log(10),
    "u": unit_step,
    "delta": impulse,
}
_GROWING = ("exp", "sinh", "cosh", "factorial", "binomial")
_NOT_ANALYTIC = ("re", "im", "arg", "conjugate", "floor", "ceiling", "sign")
_LARGEST_EXPONENT = 600


def to_sympy(node: Node) -> sp.Expr:
    """The value of a scalar tree. Decimals become exact fractions."""
    if _growth(node) > 2 * MOST_DEGREE:
        raise Unworkable(f"its powers are past the limit of {MOST_DEGREE}")
    value = _scalar(node)
    if value.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
        raise Unworkable("it divides by zero, or has no finite value")
    return value


def checked(value: sp.Expr, variable: sp.Symbol | None) -> sp.Expr:
    reserved = {z, s} | ({k} if variable == z else set())
    for stray in sorted(value.free_symbols & reserved - {variable}, key=lambda x: x.name):
        wanted = "a constant" if variable is None else f"a function of {variable}"
        raise Unworkable(f"it must be {wanted}, but contains {stray}")
    if variable not in (k, t):
        if value.has(unit_step, impulse):
            raise Unworkable("a step or an impulse has no meaning here")
        value_of(value)  # finds a hidden division by zero
    return value


def to_matrix(node: Node, variable: sp.Symbol | None) -> sp.Matrix:
    matrices = [part for part in walk(node) if isinstance(part, nodes.Matrix)]
    if any(max(len(part.rows), len(part.rows[0])) > MOST_ORDER for part in matrices):
        raise Unworkable(f"it is larger than the limit of {MOST_ORDER}×{MOST_ORDER}")
    value = to_value(node)
    matrix = value if isinstance(value, sp.MatrixBase) else sp.Matrix([[value]])
    entries = [checked(entry, variable) for entry in matrix]
    return sp.Matrix(*matrix.shape, entries if variable else [tidy(entry) for entry in entries])


def to_value(node: Node) -> Any:
    """A scalar or a matrix. Matrices may have arithmetic left in them, as in [1, 2]'/2."""
    if not any(isinstance(part, nodes.Matrix) for part in walk(node)):
        return to_sympy(node)
    if isinstance(node, nodes.Matrix):
        return sp.Matrix([[to_sympy(entry) for entry in row] for row in node.rows])
    parts = [to_value(child) for child in children(node)]
    count = sum(isinstance(part, sp.MatrixBase) for part in parts)
    if isinstance(node, nodes.Transpose | nodes.Negation):
        return parts[0].T if isinstance(node, nodes.Transpose) else -parts[0]
    if isinstance(node, nodes.Sum) and count == len(parts) and len({x.shape for x in parts}) == 1:
        return sum(parts[1:], parts[0])
    if isinstance(node, nodes.Product):
        matrices = [part for part in parts if isinstance(part, sp.MatrixBase)]
        if all(left.cols == right.rows for left, right in itertools.pairwise(matrices)):
            return math.prod(parts)
    if isinstance(node, nodes.Power) and parts[1] in range(-1, 9) and parts[0].is_square:
        if parts[1] < 0 and tidy(parts[0].det()) == 0:
            raise Impossible("a singular matrix has no inverse")
        return parts[0] ** parts[1]
    if isinstance(node, nodes.Quotient) and isinstance(parts[1], sp.Expr) and parts[1] != 0:
        return parts[0] / parts[1]
    raise Unworkable("write it as one matrix, such as [[0, 1], [-2, -3]]")


def _growth(node: Node) -> float:
    """The largest product of nested whole exponents, known before any is applied."""
    inner = max(map(_growth, children(node)), default=1)
    if isinstance(node, nodes.Power) and node.base != nodes.Constant("e") and inner <= MOST_DEGREE:
        exponent = _scalar(node.exponent).as_coeff_Add()[0]
        return float(inner * max(1, abs(exponent))) if exponent.is_Rational else inner
    return inner


def _scalar(node: Node) -> sp.Expr:
    if isinstance(node, nodes.Number):
        return _bounded(sp.Rational(node.value.numerator, node.value.denominator))
    if isinstance(node, nodes.Name):
        return sp.Symbol(node.name)
    if isinstance(node, nodes.Constant):
        return _CONSTANTS[node.name]
    parts = [_scalar(child) for child in children(node)]
    if isinstance(node, nodes.Negation):
        return -parts[0]
    if isinstance(node, nodes.Sum):
        return sp.Add(*parts)
    if isinstance(node, nodes.Product):
        return _bounded(sp.Mul(*parts))
    if isinstance(node, nodes.Quotient):
        return _bounded(parts[0] / parts[1])
    if isinstance(node, nodes.Power):
        return _bounded(_call("exp", parts[1:]) if parts[0] is sp.E else _raised(*parts))
    if isinstance(node, nodes.Call):
        return _bounded(_call(node.function, parts))
    raise Unworkable("it must be a single expression")


def _raised(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    _check_exponents([exponent])
    odd_root = exponent.is_Rational and exponent.q % 2 and exponent.q > 1
    if odd_root and base.is_number and is_real(base) and sign_of(base) < 0:
        raise Unworkable("an odd root of a negative number is ambiguous; put the sign outside")
    return base**exponent


def _call(function: str, arguments: list[sp.Expr]) -> sp.Expr:
    if function in _NOT_ANALYTIC:
        raise Unworkable(f"the solvers do not work with {function}(...); write its value")
    if function in _GROWING:
        _check_exponents(arguments, sp.E if function == "exp" else None)
    return (_FUNCTIONS.get(function) or getattr(sp, function))(*arguments)


def _check_exponents(exponents: list[sp.Expr], base: sp.Expr | None = None) -> None:
    for exponent in exponents:
        terms = (
            term for term in sp.Add.make_args(exponent) if base is not sp.E or not term.has(s, t)
        )
        sizes = [term if term.is_number else term.as_coeff_Mul()[0] for term in terms]
        if any(abs(value_of(size)) > _LARGEST_EXPONENT for size in sizes):
            raise Unworkable(f"an exponent is past the limit of {_LARGEST_EXPONENT}")


def _bounded(value: sp.Expr) -> sp.Expr:
    number = value.as_coeff_Mul()[0]
    if number.is_Rational and max(abs(number.p), number.q) > 10**MOST_DIGITS:
        raise Unworkable(f"a number is past the limit of {MOST_DIGITS} digits")
    return value
