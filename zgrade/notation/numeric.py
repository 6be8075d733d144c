"""The value of a tree in plain floating point, for independent checks and plots."""

import cmath
import math
from collections.abc import Callable, Mapping
from functools import reduce
from operator import truediv
from typing import Any

from zgrade.errors import InputError
from zgrade.notation.tree import (
    FUNCTIONS,
    Call,
    Constant,
    Matrix,
    Multiset,
    Name,
    Negation,
    Node,
    Number,
    Power,
    Product,
    Quotient,
    Sum,
    Transpose,
)

Rows = list[list[complex]]
Value = complex | Rows

_CONSTANTS = {"pi": complex(math.pi), "e": complex(math.e), "j": 1j}
_ROUNDING = 1e-9  # k*T - 3*T at k = 3 must count as zero


def evaluate(
    node: Node, values: Mapping[str, complex] | None = None
) -> complex | Rows | list[complex]:
    """A number, the rows of a matrix, or the items of a set. 0^0 is 1.

    A product with a step or an impulse that is zero is zero, whatever its other factors.
    Raises ZeroDivisionError or OverflowError where there is no finite value, and InputError for a
    name without a value or for matrices that do not fit.
    """
    if isinstance(node, Multiset):
        return [evaluate_number(item, values) for item in node.items]
    return _value(node, values or {})


def evaluate_number(node: Node, values: Mapping[str, complex] | None = None) -> complex:
    """As `evaluate`, for a tree that has to be one number."""
    return _scalar(_value(node, values or {}))


def _value(node: Node, values: Mapping[str, complex]) -> Value:
    return _VALUES.get(type(node), _no_value)(node, values)


def _no_value(node: Node, values: Mapping[str, complex]) -> Value:
    raise InputError("Only numbers, formulas, matrices and sets have a value.")


def _named(node: Name, values: Mapping[str, complex]) -> complex:
    if node.name not in values:
        raise InputError(f"{node.name} has no value.")
    return complex(values[node.name])


# A table, since `match` would try the classes one by one at every node and every point.
_VALUES: dict[type, Callable[[Any, Mapping[str, complex]], Value]] = {
    Number: lambda node, _: complex(truediv(*node.value.as_integer_ratio())),
    Name: _named,
    Constant: lambda node, _: _CONSTANTS[node.name],
    Negation: lambda node, at: _multiply(-1 + 0j, _value(node.operand, at)),
    Sum: lambda node, at: reduce(_add, [_value(term, at) for term in node.terms]),
    Product: lambda node, at: _product(node.factors, at),
    Quotient: lambda node, at: _divide(_value(node.numerator, at), _value(node.denominator, at)),
    Power: lambda node, at: _power(_value(node.base, at), _scalar(_value(node.exponent, at))),
    Call: lambda node, at: _call(node.function, [_scalar(_value(x, at)) for x in node.arguments]),
    Matrix: lambda node, at: [[_scalar(_value(entry, at)) for entry in row] for row in node.rows],
    Transpose: lambda node, at: _transposed(_value(node.operand, at)),
}


def _scalar(value: Value) -> complex:
    if isinstance(value, list):
        raise InputError("A matrix stands where a number is needed.")
    return value


def _transposed(value: Value) -> Value:
    return [list(row) for row in zip(*value, strict=True)] if isinstance(value, list) else value


def _product(factors: tuple[Node, ...], values: Mapping[str, complex]) -> Value:
    try:
        return reduce(_multiply, [_value(factor, values) for factor in factors])
    except ArithmeticError:
        gates = (f for f in factors if isinstance(f, Call) and f.function in ("u", "delta"))
        if any(_value(gate, values) == 0 for gate in gates):
            return 0j
        raise


def _add(left: Value, right: Value) -> Value:
    if not isinstance(left, list) or not isinstance(right, list):
        return _scalar(left) + _scalar(right)
    if (len(left), len(left[0])) != (len(right), len(right[0])):
        raise InputError("Matrices of different sizes cannot be added.")
    return [[a + b for a, b in zip(*rows, strict=True)] for rows in zip(left, right, strict=True)]


def _multiply(left: Value, right: Value) -> Value:
    if not isinstance(left, list):
        return _multiply(right, left) if isinstance(right, list) else left * right
    if not isinstance(right, list):
        return [[entry * right for entry in row] for row in left]
    if len(left[0]) != len(right):
        raise InputError("The sizes of these matrices do not allow a product.")
    columns = list(zip(*right, strict=True))
    return [
        [sum((a * b for a, b in zip(row, column, strict=True)), 0j) for column in columns]
        for row in left
    ]


def _divide(top: Value, bottom: Value) -> Value:
    if isinstance(top, list) or isinstance(bottom, list):
        return _multiply(top, _power(bottom, -1 + 0j))
    return top / bottom


def _power(base: Value, exponent: complex) -> Value:
    whole = exponent.imag == 0 and exponent.real.is_integer()
    if isinstance(base, list):
        if not whole or len(base) != len(base[0]):
            raise InputError("Only a square matrix has powers, and only whole ones.")
        return _matrix_power(base, int(exponent.real))
    if base.imag == 0 and exponent.imag == 0 and (whole or base.real >= 0):
        return complex(base.real**exponent.real)
    return _above_cut(base) ** exponent


def _matrix_power(rows: Rows, exponent: int) -> Value:
    square: Value = rows if exponent >= 0 else _inverse(rows)
    result: Value = _identity(len(rows))
    for bit in reversed(f"{abs(exponent):b}"):
        if bit == "1":
            result = _multiply(result, square)
        square = _multiply(square, square)
    return result


def _identity(size: int) -> Rows:
    return [[complex(i == m) for m in range(size)] for i in range(size)]


def _inverse(rows: Rows) -> Rows:
    """Gauss-Jordan elimination with partial pivoting."""
    size = len(rows)
    work = [row + unit for row, unit in zip(rows, _identity(size), strict=True)]
    for i in range(size):
        _, best = max((abs(work[m][i]), m) for m in range(i, size))
        work[i], work[best] = work[best], work[i]
        pivot = [entry / work[i][i] for entry in work[i]]
        work = [[a - row[i] * b for a, b in zip(row, pivot, strict=True)] for row in work]
        work[i] = pivot
    return [row[size:] for row in work]


def _above_cut(x: complex) -> complex:
    """Without a negative zero, which would make sqrt(-4) come out as -2j."""
    return complex(x.real + 0.0, x.imag + 0.0)


def _binomial(top: complex, count: complex) -> complex:
    if count.imag or not count.real.is_integer() or count.real > 100:
        return _factorial(top) / (_factorial(count) * _factorial(top - count))
    terms = ((top - i) / (i + 1) for i in range(int(count.real)))
    return math.prod(terms, start=1 + 0j) if count.real >= 0 else 0j


def _factorial(x: complex) -> complex:
    if x.imag:
        raise InputError("A complex number has no factorial here.")
    return complex(math.gamma(x.real + 1))


_FUNCTIONS: dict[str, Callable[..., complex]] = {
    "abs": abs,
    "re": lambda x: x.real,
    "im": lambda x: x.imag,
    "arg": cmath.phase,
    "conjugate": complex.conjugate,
    "floor": lambda x: math.floor(x.real + _ROUNDING),
    "ceiling": lambda x: math.ceil(x.real - _ROUNDING),
    "sign": lambda x: (x.real > _ROUNDING) - (x.real < -_ROUNDING),
    "factorial": _factorial,
    "binomial": _binomial,
    "u": lambda x: x.real > -_ROUNDING,
    "delta": lambda x: abs(x) < _ROUNDING,
    "atan2": lambda y, x: math.atan2(y.real, x.real),
    "sec": lambda x: 1 / cmath.cos(x),
    "csc": lambda x: 1 / cmath.sin(x),
    "cot": lambda x: cmath.cos(x) / cmath.sin(x),
    "sech": lambda x: 1 / cmath.cosh(x),
    "csch": lambda x: 1 / cmath.sinh(x),
    "coth": lambda x: 1 / cmath.tanh(x),
}


def _call(function: str, arguments: list[complex]) -> complex:
    if function not in FUNCTIONS:
        raise InputError(f"The function {function} has no values.")
    apply = _FUNCTIONS.get(function) or getattr(cmath, function)
    try:
        return complex(apply(*map(_above_cut, arguments)))
    except InputError:
        raise
    except ValueError as error:  # log(0), atanh(1), (-1)!
        raise ZeroDivisionError(f"{function} has no finite value here") from error
