"""Values as notation trees, and so as printed notation and LaTeX."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, Protocol

import sympy as sp

from zgrade.notation import tree as nodes
from zgrade.notation.build import (
    NOUGHT,
    UNIT,
    add,
    call,
    divide,
    integer,
    multiply,
    negate,
    positive_first,
    raise_to,
    sign_outside,
    unsigned,
)
from zgrade.notation.latex import to_latex
from zgrade.notation.printer import to_text
from zgrade.notation.tree import Constant, Name, Node, Number
from zgrade.notation.walk import substitute, transform
from zgrade.solvers.algebra.factors import Factors
from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.polynomials import Polynomial, degree
from zgrade.solvers.algebra.precise import Precise, mp, value_of
from zgrade.solvers.algebra.roots import Root, all_values
from zgrade.solvers.algebra.scalars import common_factor
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import ONE, k, s, t, z
from zgrade.solvers.systems.transfer_function import TransferFunction

KEY_DIGITS = 15
SHOWN_DIGITS = 4
_LONGEST_DECIMAL = 10  # significant digits of an exact decimal
_LONG_DECIMAL = re.compile(rf"[\d.]{{{_LONGEST_DECIMAL + 1}}}")
_LONGEST_FRACTION = 10**40
_WIDEST_ROW = 150  # characters of printed notation
_SMALLEST = 1e-300
_CONSTANTS = {sp.pi: Constant("pi"), sp.I: Constant("j"), sp.E: call("exp", UNIT)}
_VARIABLES = (z, s, k, t)


class Drawable(Protocol):
    def tree(self, show: Printer) -> Node: ...


# An int, expression, matrix, TransferFunction, Node or Drawable. A list or tuple of them,
# or of Roots, is a set, and a list of lists is a matrix.
Value = Any


@dataclass(frozen=True, slots=True)
class Printer:
    """A style of writing numbers."""

    decimals: bool = False  # 0.25 for 1/4, where the decimal is short and exact
    approximate: bool = False  # four digits for every number that is not whole
    letters: tuple[tuple[str, str], ...] = ()  # (name in the working, name to write)

    @property
    def rounded(self) -> Printer:
        return replace(self, decimals=True, approximate=True)

    def text(self, value: Value) -> str:
        return to_text(self.lettered(value))

    def latex(self, value: Value) -> str:
        """Numbers with no short exact form get four digits here, and fifteen in `text`."""
        node = self.lettered(value)
        latex = to_latex(node)
        return to_latex(transform(node, _shortened)) if _LONG_DECIMAL.search(latex) else latex

    def width(self, value: Value) -> int:
        """The one measure of how long a formula is: its characters in printed notation."""
        return len(self.text(value))

    def lettered(self, value: Value) -> Node:
        node = self.tree(value)
        return (
            substitute(node, {old: Name(new) for old, new in self.letters})
            if self.letters
            else node
        )

    def grouped(self, value: Value) -> str:
        """LaTeX that is safe as a factor: a sum or a negative value is in parentheses."""
        node = self.tree(value)
        latex = self.latex(node)
        return rf"\left({latex}\right)" if isinstance(node, nodes.Sum | nodes.Negation) else latex

    def tree(self, value: Value) -> Node:
        if isinstance(value, sp.Expr) and not value.is_Matrix:
            return _expression(value, self)
        if isinstance(value, Node):
            return value
        if isinstance(value, int):
            return integer(value)
        if isinstance(value, sp.MatrixBase):
            return self.matrix(value.tolist())
        if isinstance(value, TransferFunction):
            return _factored(value, self)
        if isinstance(value, Signal):
            return _signal(value, self)
        if isinstance(value, list | tuple):
            if value and isinstance(value[0], list):
                return self.matrix(value)
            items = all_values(value) if value and isinstance(value[0], Root) else value
            return nodes.Multiset(tuple(map(self.tree, items)))
        drawable: Drawable = value
        return drawable.tree(self)

    def matrix(self, rows: Iterable[Iterable[Value]]) -> Node:
        return nodes.Matrix(tuple(tuple(map(self.tree, row)) for row in rows))

    def polynomial(self, coefficients: Sequence[sp.Expr], variable: Value, lowest: int = 0) -> Node:
        """In descending powers, of which the last is `lowest`: negative for powers of 1/z."""
        return _polynomial(tuple(coefficients), self.tree(variable), lowest, self)

    def term(self, coefficient: sp.Expr, *factors: Node) -> Node:
        """A coefficient times trees. A sum of negative terms gives its sign to the whole."""
        node = self.tree(coefficient)
        rest = multiply(*factors)
        if rest == UNIT:
            return node
        return multiply(node if coefficient.has(sp.I) else sign_outside(node), rest)

    def product(self, factors: Factors, variable: Value) -> Node:
        return multiply(*(raise_to(self.polynomial(f, variable), n) for f, n in factors))

    def expanded(self, ratio: TransferFunction) -> Node:
        """A polynomial over a monic polynomial."""
        parts = (ratio.numerator, ratio.denominator)
        top, bottom = (self.polynomial(part, ratio.variable) for part in parts)
        return top if bottom == UNIT else nodes.Quotient(top, bottom)

    def backward(self, ratio: TransferFunction) -> Node:
        """The same in powers of 1/z."""
        parts = (ratio.numerator, ratio.denominator)
        top, bottom = (self.polynomial(part, ratio.variable, -ratio.order) for part in parts)
        return top if bottom == UNIT else nodes.Quotient(top, bottom)

    def factored(self, ratio: TransferFunction) -> Node:
        """The numerator with its common factor taken out, over the factors of the denominator."""
        if not ratio.factors:
            return self.polynomial(ratio.numerator, ratio.variable)
        core = ratio.numerator
        while core and core[-1] == 0:
            core = core[:-1]
        gain, core = self._common_factor(core)
        origin = raise_to(self.tree(ratio.variable), len(ratio.numerator) - len(core))
        number = ONE
        if gain.is_Add and not self.approximate:
            number, gain = gain.as_content_primitive()
        top = self.term(
            number, sign_outside(self.tree(gain)), origin, self.polynomial(core, ratio.variable)
        )
        return divide(top, self.product(ratio.factors, ratio.variable))

    def _common_factor(self, core: Polynomial) -> tuple[sp.Expr, Polynomial]:
        if degree(core) == 0:
            return core[0], (ONE,)
        if self.approximate:
            return ONE, core
        gain, rest = common_factor(core)
        if gain.is_Integer and not all(c.is_Rational for c in rest):
            return gain, tuple(rest)
        if rest[:1] != [1] and (gain.is_Integer or (gain.is_Rational and self.decimals)):
            return ONE, core
        if self.decimals and all(c.is_Rational for c in rest):
            return _decimal_factor(gain, rest)
        return gain, tuple(rest)


def _decimal_factor(gain: sp.Expr, rest: Sequence[sp.Expr]) -> tuple[sp.Expr, Polynomial]:
    """0.368 K (z + 0.717) or K (0.3 z + 0.1), rather than whole numbers and a tiny gain."""
    number, others = gain.as_coeff_Mul()
    if all(1000 % (c / rest[0]).q == 0 for c in rest) and not gain.is_Add:
        return gain * rest[0], tuple(c / rest[0] for c in rest)
    return others, tuple(number * c for c in rest)


def chain(*sides: str, sign: str = "=") -> str:
    """`a = b = c` in LaTeX, leaving out a side that repeats the one before it."""
    kept = [side for i, side in enumerate(sides) if side and side not in sides[:i][-1:]]
    return f" {sign} ".join(kept)


def is_too_wide(rows: Iterable[Iterable[Node]], show: Printer) -> bool:
    """Whether a matrix would have to shrink beyond reading."""
    columns = zip(*rows, strict=True)
    return sum(max(map(show.width, column)) for column in columns) > _WIDEST_ROW


def listed(items: Iterable[str]) -> str:
    """Several short equations on one line."""
    return r", \quad ".join(items)


def in_words(items: Sequence[str]) -> str:
    """`a, b and c`."""
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


@lru_cache(maxsize=1024)  # the same factors recur in every step and mistake
def _polynomial(coefficients: Polynomial, name: Node, lowest: int, show: Printer) -> Node:
    top = len(coefficients) - 1 + lowest
    return add(*(show.term(c, raise_to(name, top - i)) for i, c in enumerate(coefficients)))


@lru_cache(maxsize=256)
def _signal(signal: Signal, show: Printer) -> Node:
    return signal.tree(show)


@lru_cache(maxsize=256)
def _factored(ratio: TransferFunction, show: Printer) -> Node:
    return show.factored(ratio)


@lru_cache(maxsize=4096, typed=True)
def _expression(value: sp.Expr, show: Printer) -> Node:
    if value.is_Rational:
        return _rational(value, show)
    if value.is_Symbol:
        return Name(value.name)
    if value in (sp.oo, -sp.oo):
        return nodes.Infinity() if value > 0 else negate(nodes.Infinity())
    if value.is_Float or (show.approximate and value.is_number and value is not sp.I):
        return _complex(value_of(value), SHOWN_DIGITS if show.approximate else KEY_DIGITS)
    if value in _CONSTANTS:
        return _CONSTANTS[value]
    if value.is_Add:
        return _sum(value, show)
    if value.is_Mul or (value.is_Pow and value.exp.is_Rational and value.exp < 0):
        return _product(value, show)
    if value.is_Pow:
        return _power(value, show)
    name = type(value).__name__.lower()
    if name not in nodes.FUNCTIONS:
        raise Unworkable("a part of it has no finite value")
    return call(name, *map(show.tree, value.args))


def _rational(value: sp.Rational, show: Printer) -> Node:
    if value.p < 0:
        return negate(_rational(-value, show))
    if max(value.p, value.q) >= _LONGEST_FRACTION or (show.approximate and value.q > 1):
        return _real(value_of(value), SHOWN_DIGITS if show.approximate else KEY_DIGITS)
    if value.q == 1:
        return integer(value.p)
    if show.decimals and 10**40 % value.q == 0:
        exact = Context(prec=100).divide(value.p, value.q)
        if len(exact.as_tuple().digits) <= _LONGEST_DECIMAL:
            return _decimal(exact)
    return nodes.Quotient(integer(value.p), integer(value.q))


def _complex(value: Precise, digits: int) -> Node:
    return add(_real(value.real, digits), multiply(_real(value.imag, digits), Constant("j")))


def _real(value: Precise, digits: int) -> Node:
    if abs(value) < _SMALLEST:
        return NOUGHT
    if abs(value) > 1 / _SMALLEST:
        raise Unworkable("a number in the answer is too large to write")
    node = _decimal(Decimal(mp.nstr(abs(value), digits)))
    return negate(node) if value < 0 else node


def _decimal(value: Decimal) -> Node:
    value = value.normalize(Context(prec=100))
    spelling = f"{value:f}" if -6 < value.adjusted() < 12 else f"{value:e}".replace("e+", "e")
    return Number(Fraction(value), "" if spelling.isdigit() else spelling)


def _shortened(node: Node) -> Node:
    if not isinstance(node, Number) or len(node.decimal) <= _LONGEST_DECIMAL:
        return node
    value = Decimal(node.decimal)
    if len(value.as_tuple().digits) <= _LONGEST_DECIMAL:
        return node
    return _decimal(Context(prec=SHOWN_DIGITS).plus(value))


def _sum(value: sp.Expr, show: Printer) -> Node:
    for variable in (z, s):
        if variable in value.free_symbols and (by_power := _by_power(value, variable)):
            name = Name(variable.name)
            return add(*(show.term(c, raise_to(name, power)) for power, c in by_power))
    terms = sorted(_gathered(value, sp.Add) if show.approximate else value.args, key=_term_place)
    total = add(*map(show.tree, terms))
    if not value.has(sp.I, k, t) and (not value.is_number or value.has(sp.Function, sp.pi)):
        return positive_first(total)
    return total


def _by_power(value: sp.Expr, variable: sp.Symbol) -> list[tuple[int, sp.Expr]]:
    """The coefficients of a sum of whole powers, highest first; none for any other sum."""
    groups: dict[int, list[sp.Expr]] = {}
    for term in value.args:
        powers = [f for f in sp.Mul.make_args(term) if variable in f.free_symbols]
        base, power = powers[0].as_base_exp() if powers else (variable, sp.S.Zero)
        if len(powers) > 1 or base != variable or not power.is_Integer:
            return []
        groups.setdefault(int(power), []).append(term / powers[0] if powers else term)
    return [(power, sp.Add(*groups[power])) for power in sorted(groups, reverse=True)]


def _gathered(value: sp.Expr, operation: Any) -> list[sp.Expr]:
    """The arguments, with the numbers among them made one."""
    numbers = [part for part in operation.make_args(value) if part.is_number]
    others = [part for part in operation.make_args(value) if not part.is_number]
    return [operation(*numbers), *others] if numbers else others


def _term_place(term: sp.Expr) -> tuple[Any, ...]:
    """Real before imaginary; then symbols by falling degree, numbers, roots and functions."""
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(term)]
    names = [(b.name, -int(n)) for b, n in powers if b.is_Symbol and n.is_Integer]
    decay = sum(abs(float(n.as_coeff_Mul()[0])) for b, n in powers if b is sp.E)
    others = [b.sort_key() for b, n in powers if not (b.is_Atom and n.is_Integer) and b is not sp.E]
    size = sum(power for _, power in names)
    return term.has(sp.I), decay, others, -size if decay else size, sorted(names), term.sort_key()


def _factor_place(factor: sp.Expr) -> tuple[Any, ...]:
    base, exponent = factor.as_base_exp()
    if base.is_Number and exponent.is_number:
        rank = 0 if factor.is_Number else 1
    elif base is sp.I or base is sp.pi:
        rank = 2
    elif base.is_Symbol and exponent.is_Integer:
        # The period comes last, as in exp(-aT), omega T and kT.
        rank = 5 if base.name in ("T", "h") else 4 if base == k else 7 if base in (z, s, t) else 3
    elif base.is_Add and exponent.is_Integer:
        rank = 8 if base.has(*_VARIABLES) else 6
    else:
        rank = 9 if factor.is_Pow or base is sp.E else 10 if base.func.__name__ != "u" else 11
    return rank, base.sort_key()


def _product(value: sp.Expr, show: Printer) -> Node:
    number, rest = value.as_coeff_Mul()
    if sp.I in value.args and value.is_number and not value.has(sp.Function, sp.pi):
        return multiply(show.tree(value / sp.I), Constant("j"))
    if show.decimals and _is_root_of_decimal(number, rest):
        return multiply(integer(int(sp.sign(number))), call("sqrt", show.tree(value**2)))
    if show.approximate:
        number, *others = _gathered(value, sp.Mul)
        number, rest = (number, sp.Mul(*others)) if number.is_number else (ONE, value)
    above: list[Node] = []
    below: list[Node] = []
    for factor in sorted(sp.Mul.make_args(rest), key=_factor_place):
        if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
            below.append(show.tree(factor.base**-factor.exp))
        else:
            above.append(show.tree(factor))
    exact = Printer() if rest.has(sp.pi) and not show.approximate else show
    minus, size = unsigned(exact.tree(number))
    if minus and not rest.has(*_VARIABLES, sp.I, sp.Function):
        minus = not (_turn_a_difference(above) or _turn_a_difference(below))
    product = multiply(size, *above)
    if isinstance(size, nodes.Quotient) and not below and not _leads(rest):
        product = nodes.Quotient(multiply(size.numerator, *above), size.denominator)
    product = divide(product, multiply(*below))
    return negate(product) if minus else product


def _turn_a_difference(factors: list[Node]) -> bool:
    """Write 1 - b for -(b - 1), in place, if there is such a factor."""
    for i, factor in enumerate(factors):
        if isinstance(factor, nodes.Sum) and [unsigned(x)[0] for x in factor.terms] == [
            False,
            True,
        ]:
            factors[i] = add(*map(negate, reversed(factor.terms)))
            return True
    return False


def _is_root_of_decimal(number: sp.Expr, rest: sp.Expr) -> bool:
    """As 0.01 sqrt(6065) is the root of 0.6065."""
    if not (number.is_Rational and rest.is_Pow and rest.base.is_Integer and rest.exp is sp.S.Half):
        return False
    return bool(rest.base > 7 and abs(number.p) < 10 and 10**4 % number.q == 0 and number.q > 1)


def _leads(rest: sp.Expr) -> bool:
    """Whether a fraction stands in front of this, as in (1/2) exp(-t), or under it, as in T/2."""
    return bool(rest.has(z, s, sp.Function) or (rest.has(k) and rest.has(sp.Pow)))


def _power(value: sp.Expr, show: Printer) -> Node:
    if value.exp is sp.S.Half:
        return call("sqrt", show.tree(value.base))
    exponent = Printer().tree(value.exp) if value.exp.is_Rational else show.tree(value.exp)
    return raise_to(show.tree(value.base), exponent)
