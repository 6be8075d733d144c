"""A formula in its simplest form, as a solver would print it."""

from contextlib import suppress
from typing import Any

import sympy as sp

from zgrade.notation.printer import to_text
from zgrade.notation.tree import Call, Multiset, Node, Number
from zgrade.notation.walk import names_in, substitute, transform, walk
from zgrade.solvers.algebra.expressions import to_sympy, to_value
from zgrade.solvers.algebra.limits import Impossible, Unworkable
from zgrade.solvers.algebra.polynomials import value_at
from zgrade.solvers.algebra.precise import as_float, is_zero, value_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.sequences import signal_of
from zgrade.solvers.algebra.symbols import k, s, z
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of
from zgrade.solvers.working.printer import KEY_DIGITS, Printer, Value


def simplest(tree: Node, at: tuple[str, Node] | None = None) -> str:
    """In printed notation, `at` a value of one name if that is given.

    What the solvers' algebra does not know, such as arg(...), stays as it is.
    """
    if isinstance(tree, Multiset):
        return "{" + ",".join(simplest(item, at) for item in tree.items) + "}"
    spellings = [x.decimal for x in walk(tree) if isinstance(x, Number)]
    show = Printer(decimals=any(spellings))
    rounded = any(len(each) >= KEY_DIGITS - 2 for each in spellings)

    def simplified(entry: sp.Expr) -> Value:
        value = _simplified(_at(entry, sp.Symbol(at[0]), to_sympy(at[1])) if at else entry)
        return _in_decimals(value) if rounded else value

    try:
        value = to_value(transform(tree, _of_a_number))
        is_matrix = isinstance(value, sp.MatrixBase)
        return show.text(
            [list(map(simplified, row)) for row in value.tolist()]
            if is_matrix
            else simplified(value)
        )
    except Impossible:
        raise
    except Unworkable:
        return to_text(substitute(tree, dict([at])) if at else tree)


def as_function_of_z(tree: Node) -> Value:
    """A ratio that a printer can round, or else the tree itself."""
    with suppress(Unworkable):
        if names_in(tree) == {"z"} and isinstance(value := to_value(tree), sp.Expr):
            return ratio_of(value, z)
    return tree


def _of_a_number(node: Node) -> Node:
    """The magnitude or the angle of a complex number, from its two parts."""
    if not isinstance(node, Call) or node.function not in ("abs", "arg") or names_in(node):
        return node
    real, imaginary = map(tidy, to_sympy(node.arguments[0]).as_real_imag())
    if node.function == "abs":
        return Printer().tree(sp.sqrt(tidy(real**2 + imaginary**2)))
    return Printer().tree(sp.atan2(imaginary, real))


def _at(function: sp.Expr, variable: sp.Symbol, point: sp.Expr) -> sp.Expr:
    """A common factor cancels first, so (z - 1) L(z) has a value at 1."""
    if variable == k and point.is_Integer:
        return signal_of(function).at(point)
    if not function.is_rational_function(variable):
        return function.xreplace({variable: point})
    ratio = ratio_of(function, variable)
    if is_zero(value_at(ratio.denominator, point)):
        raise Impossible(f"it has a pole at {variable} = {Printer().text(point)}")
    return ratio.at(point)


def _simplified(value: sp.Expr) -> Value:
    with suppress(Unworkable):
        for variable in (z, s):
            if value.has(variable):
                return ratio_of(value, variable)
        if value.has(k):
            return signal_of(value)
    return value if value.has(z, s, k) else tidy(value)


def _in_decimals(value: Any) -> Value:
    if isinstance(value, TransferFunction) and not value.symbols:
        return value.in_decimals()
    return as_float(value_of(value)) if isinstance(value, sp.Expr) and value.is_number else value
