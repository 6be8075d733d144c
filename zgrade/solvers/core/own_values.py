"""A student's answer as a value of the same type as the right one, to go on computing with."""

from typing import Any

import sympy as sp

from zgrade.notation import tree as nodes
from zgrade.notation.build import unsigned
from zgrade.notation.tree import Name, Node
from zgrade.notation.walk import substitute
from zgrade.solvers.algebra.expressions import to_sympy, to_value
from zgrade.solvers.algebra.limits import Impossible, Unworkable
from zgrade.solvers.algebra.partial_fractions import Expansion, expand
from zgrade.solvers.algebra.polynomials import degree
from zgrade.solvers.algebra.roots import Root, gathered
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.sequences import signal_of
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import k, s, t, z
from zgrade.solvers.core.method import Method
from zgrade.solvers.core.results import printer_for
from zgrade.solvers.systems.laplace import drive_of
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of
from zgrade.solvers.working.printer import KEY_DIGITS

_KEY_ERROR = 10.0 ** (1 - KEY_DIGITS)
_SPARE_ORDER = 4  # going on from a z^22 that was typed for z^2 could take minutes
_ANOTHER_SORT = "it is not the sort of thing that was asked for"


def own_value(method: Method, name: str, tree: Node) -> Any:
    """Raises Impossible if it is another sort of thing, and Unworkable past a limit."""
    letters = {own: Name(new) for new, own in printer_for(method, name).letters}
    return like(method.value_of(name), substitute(tree, letters))


def like(right: Any, tree: Node) -> Any:
    """A type that is not known here has a method `like` of its own."""
    if isinstance(right, str | bool) and isinstance(tree, Name):
        return tree.name if isinstance(right, str) else tree.name == "yes"
    if hasattr(right, "like"):
        return right.like(tree)
    if isinstance(right, Node):
        return tree
    if isinstance(right, list | tuple) and not (right and isinstance(right[0], list)):
        items = tree.items if isinstance(tree, nodes.Multiset) else (tree,)
        if isinstance(tree, nodes.Nothing):
            items = ()
        if right and not isinstance(right[0], Root):
            return type(right)(like(right[0], item) for item in items)
        return gathered(_constant(to_sympy(item)) for item in items)
    if isinstance(right, sp.Expr) and unsigned(tree)[1] == nodes.Infinity():
        return -sp.oo if unsigned(tree)[0] else sp.oo
    if isinstance(tree, nodes.Nothing | nodes.Multiset | nodes.Equation | nodes.Assignments):
        raise Impossible(_ANOTHER_SORT)
    return _converted(right, to_value(tree))


def _converted(right: Any, value: Any) -> Any:
    if isinstance(right, sp.MatrixBase):
        return sp.Matrix(_converted(right.tolist(), value))
    if isinstance(right, list):
        rows = _shaped(value, len(right), len(right[0])).tolist()
        return [list(map(_converted, *pair)) for pair in zip(right, rows, strict=True)]
    value = _shaped(value, 1, 1)[0]
    match right:
        case TransferFunction():
            ratio = ratio_of(_only_of(value, right.variable), right.variable)
            if _order_without_delay(ratio) > _order_without_delay(right) + _SPARE_ORDER:
                raise Unworkable("its order is far above that of the right answer")
            return ratio
        case Expansion():
            return expand(_converted(right.ratio, value))
        case Signal() if right.variable == k:
            return signal_of(_only_of(value, k))
        case Signal():
            return drive_of(_only_of(value, t, k)).function  # in time, k is a constant
        case int():
            if not tidy(value).is_Integer:
                raise Impossible("it is not a whole number")
            return int(tidy(value))
    own = tidy(_only_of(value, *right.free_symbols))
    # A key's own decimals stand for its full value, or deadbeat poles would scatter round 0.
    is_key = right.is_Float and own.is_Rational and abs(own - right) <= _KEY_ERROR * abs(right)
    return right if is_key else own


def _order_without_delay(ratio: TransferFunction) -> int:
    return max(degree(ratio.numerator), ratio.order - ratio.poles_at_origin)


def _shaped(value: Any, rows: int, columns: int) -> sp.Matrix:
    """A row does for a column."""
    matrix = value if isinstance(value, sp.MatrixBase) else sp.Matrix([[value]])
    if 1 in (rows, columns) and matrix.shape == (columns, rows):
        return matrix.T
    if matrix.shape != (rows, columns):
        raise Impossible(_ANOTHER_SORT)
    return matrix


def _constant(value: sp.Expr) -> sp.Expr:
    return tidy(_only_of(value))


def _only_of(value: sp.Expr, *variables: sp.Symbol) -> sp.Expr:
    if value.free_symbols & {z, s, k, t} - set(variables):
        raise Impossible(_ANOTHER_SORT)
    return value
