"""Reading the givens of a problem into SymPy, with errors that name the given."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp

from zgrade.errors import InputError
from zgrade.notation import tree as nodes
from zgrade.notation.errors import ReadError
from zgrade.notation.reader import Context, parse
from zgrade.notation.tree import Node
from zgrade.notation.walk import names_in
from zgrade.solvers.algebra.expressions import checked, to_matrix, to_sympy
from zgrade.solvers.algebra.limits import MOST_NAMES, Unworkable, blaming
from zgrade.solvers.algebra.precise import is_real, sign_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import s, z
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of
from zgrade.solvers.working.printing import Printer

_DECIMAL = re.compile(r"\.\d|\d[eE]-\d")
_UNIT = re.compile(
    r"(?:[\d)] ?|pi )"
    r"((?:[muµμn]|milli|micro)?s(?:ec(?:ond)?s?)?|min(?:ute)?s?|[kM]?[Hh]z|rad/s(?:ec)?)$"
)


@lru_cache(maxsize=64)
def parse_given(name: str, text: str, context: Context) -> Node:
    try:
        return parse(text, context)
    except ReadError as error:
        raise InputError(f"{name}: {error.message}") from None


@dataclass(frozen=True, slots=True)
class Givens:
    """The texts that a solver was given. Each method reads the one with that name."""

    texts: Mapping[str, str]

    def tree(self, name: str, variable: sp.Symbol | None = None, expect: Any = "value") -> Node:
        """The given in the shape that was typed."""
        context = Context(variable="" if variable is None else variable.name, expect=expect)
        node = parse_given(name, self.texts[name], context)
        names = names_in(node)
        if (
            variable in (z, s)
            and context.variable.upper() in names
            and context.variable not in names
        ):
            raise InputError(f"{name}: write the variable {variable} in lower case")
        if len(names) > MOST_NAMES:
            raise InputError(f"{name}: it has more symbols than the limit of {MOST_NAMES}")
        return node

    def printer(self, *names: str) -> Printer:
        """One that writes decimals if any of these givens does."""
        return Printer(decimals=any(_DECIMAL.search(self.texts[name]) for name in names))

    def expression(self, name: str, variable: sp.Symbol | None = None) -> sp.Expr:
        """A constant, or a function of `variable`; z and s may appear only as that."""
        with blaming(name):
            return checked(to_sympy(self.tree(name, variable)), variable)

    def ratio(self, name: str, variable: sp.Symbol) -> TransferFunction:
        """A rational function, in lowest terms."""
        expression = self.expression(name, variable)
        with blaming(name):
            return ratio_of(expression, variable)

    def real(self, name: str) -> sp.Expr:
        if unit := _UNIT.search(self.texts[name]):  # or 100ms would be 100 times a symbol
            raise InputError(
                f"{name}: leave out the unit {unit[1]!r} and give a plain number, "
                "such as 0.25 for 250 ms"
            )
        with blaming(name):
            value = tidy(self.expression(name))
            if not is_real(value):
                raise Unworkable(f"it must be real, not {self.texts[name]}")
        return value

    def positive(self, name: str, or_zero: bool = False) -> sp.Expr:
        """A positive number, or a formula whose symbols are taken to make it so."""
        value = self.real(name)
        signed = value.is_number or all(
            term.as_coeff_Mul()[0] < 0 for term in sp.Add.make_args(value)
        )
        if signed and sign_of(value) < (0 if or_zero else 1):
            need = "must not be negative" if or_zero else "must be positive"
            raise InputError(f"{name}: it {need}, but is {self.texts[name]}")
        return value

    def whole(self, name: str, least: int, most: int) -> int:
        value = self.expression(name)
        if not value.is_Integer or not least <= value <= most:
            raise InputError(f"{name}: it must be a whole number from {least} to {most}")
        return int(value)

    def matrix(
        self,
        name: str,
        rows: int | None = None,
        columns: int | None = None,
        variable: sp.Symbol | None = None,
    ) -> sp.Matrix:
        """A matrix, of this shape if one is stated. A bare list may stand for a column."""
        node = self.tree(name, variable, expect="matrix")
        with blaming(name):
            matrix = to_matrix(node, variable)
        if isinstance(node, nodes.Matrix) and node.flat and (columns == 1 or (rows or 1) > 1):
            matrix = matrix.T
        for wanted, found, what in ((rows, matrix.rows, "row"), (columns, matrix.cols, "column")):
            if wanted not in (None, found):
                plural = "" if wanted == 1 else "s"
                raise InputError(f"{name}: it must have {wanted} {what}{plural}, but has {found}")
        return matrix

    def square(self, name: str, variable: sp.Symbol | None = None) -> sp.Matrix:
        matrix = self.matrix(name, variable=variable)
        if matrix.rows != matrix.cols:
            raise InputError(f"{name}: it must be square, but is {matrix.rows}×{matrix.cols}")
        return matrix
