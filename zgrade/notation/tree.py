"""The expression tree. It keeps the shape that was typed, since form can earn marks."""

from __future__ import annotations

from fractions import Fraction
from typing import Literal

from zgrade.immutable import immutable


@immutable
class Number:
    """A literal, never negative. `decimal` is its spelling if typed as 0.50 or 5e-1."""

    value: Fraction
    decimal: str = ""


@immutable
class Name:
    """A variable. `G_1`, `G_{1}` and `G₁` are all `G1`; `ω` is `omega`."""

    name: str


@immutable
class Constant:
    name: Literal["pi", "e", "j"]


@immutable
class Negation:
    operand: Node


@immutable
class Sum:
    """Two or more terms; a subtracted one is a Negation."""

    terms: tuple[Node, ...]


@immutable
class Product:
    """Two or more factors, in the order typed."""

    factors: tuple[Node, ...]


@immutable
class Quotient:
    numerator: Node
    denominator: Node


@immutable
class Power:
    base: Node
    exponent: Node


@immutable
class Call:
    """One of FUNCTIONS, under that spelling, or a function that a key leaves unknown."""

    function: str
    arguments: tuple[Node, ...]


@immutable
class Sample:
    """A value of a named signal in a difference equation, such as y(k-1)."""

    signal: str
    index: Node


@immutable
class Matrix:
    """Rows of equal length. `flat` marks a bare list such as [1, 2, 3], held as one row."""

    rows: tuple[tuple[Node, ...], ...]
    flat: bool = False


@immutable
class Transpose:
    operand: Node


@immutable
class Multiset:
    items: tuple[Node, ...]


@immutable
class Equation:
    left: Node
    right: Node


@immutable
class Assignments:
    """Several labelled values in one answer, such as A = ...; B = ..."""

    items: tuple[tuple[str, Node], ...]


@immutable
class Nothing:
    """The answer "does not exist", or the empty range; printed `none`."""


@immutable
class Infinity:
    """Printed `inf`. It is a whole answer or an end of an interval, and never part of a formula."""


@immutable
class Interval:
    """`has_low` and `has_high` say whether each end belongs to it."""

    low: Node
    high: Node
    has_low: bool = False
    has_high: bool = False


@immutable
class Intervals:
    """The values of one variable: one or more separate pieces, from left to right."""

    variable: str
    pieces: tuple[Interval, ...]


Node = (
    Number
    | Name
    | Constant
    | Negation
    | Sum
    | Product
    | Quotient
    | Power
    | Call
    | Sample
    | Matrix
    | Transpose
    | Multiset
    | Equation
    | Assignments
    | Nothing
    | Infinity
    | Intervals
)

# Function -> number of arguments. `log` is the natural logarithm, `u` the unit step with
# u(0) = 1, and `delta` the unit impulse.
FUNCTIONS: dict[str, int] = {
    **dict.fromkeys(("exp", "sqrt", "log", "log10", "abs", "factorial", "u", "delta"), 1),
    **dict.fromkeys(("sin", "cos", "tan", "sec", "csc", "cot", "asin", "acos", "atan"), 1),
    **dict.fromkeys(("sinh", "cosh", "tanh", "sech", "csch", "coth"), 1),
    **dict.fromkeys(("asinh", "acosh", "atanh"), 1),
    **dict.fromkeys(("re", "im", "arg", "conjugate", "floor", "ceiling", "sign"), 1),
    **dict.fromkeys(("atan2", "binomial"), 2),
}
