"""Reading givens and printed answers as floating-point numbers, and comparing them."""

import math
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from zgrade.errors import CheckError, InputError
from zgrade.notation import tree as nodes
from zgrade.notation.numeric import evaluate, evaluate_number
from zgrade.notation.reader import Context, parse
from zgrade.notation.tree import Node
from zgrade.notation.walk import children, names_in, transform, walk

Texts = Mapping[str, str]  # givens or answers by name, in printed notation
Numbers = NDArray[np.complex128]

TOLERANCE = 1e-7
_ROUNDING = 1e-13  # of 15-digit decimals and of floating point, after a few operations
# Away from the real axis, the unit circle and the poles that problems tend to have.
POINTS = (1.37 + 0.83j, -0.61 + 1.49j, 2.23 - 1.11j, -1.73 - 0.47j, 0.29 + 2.71j)


@lru_cache(maxsize=256)
def tree_of(text: str, variable: str = "", expect: Any = "value") -> Node:
    return parse(text, Context(variable=variable, expect=expect))


@dataclass(frozen=True, slots=True)
class Probe:
    """Evaluates texts. Each symbol has one value between 0.2 and 0.8, unless it is `fixed`."""

    fixed: Mapping[str, complex] = field(default_factory=dict)

    def values(self, node: Node) -> dict[str, complex]:
        return {name: self.fixed.get(name, _sample_value(name)) for name in names_in(node)}

    def number(self, text: str) -> complex:
        return complex(self._constant(tree_of(text)).item())

    def matrix(self, text: str) -> Numbers:
        return np.atleast_2d(self._constant(tree_of(text, expect="matrix")))

    def items(self, text: str) -> Numbers:
        """The members of a set."""
        return self._constant(tree_of(text, expect="set"))

    def over(self, text: str, variable: str, points: Iterable[complex]) -> Numbers:
        """A function or matrix at each point; the first axis runs over the points."""
        return self._over(tree_of(text, variable), variable, points)

    def samples(self, text: str, count: int) -> Numbers:
        """A sequence at k = 0, 1, ..."""
        return self.over(text, "k", range(count))

    def require(
        self,
        what: str,
        text: str,
        variable: str,
        points: Sequence[complex],
        expected: ArrayLike,
        scale: ArrayLike | None = None,
    ) -> None:
        """As `require_close` for `over`, allowing for terms of the text that nearly cancel."""
        node = tree_of(text)  # in a printed answer, n and q do not stand for k and z
        found = self._over(node, variable, points)
        size = _largest(expected) if scale is None else np.abs(np.asarray(scale))
        try:
            require_close(what, found, expected, size)
        except CheckError:
            terms = [_term_sizes(node, {**self.values(node), variable: p}) for p in points]
            require_close(what, found, expected, size + _ROUNDING / TOLERANCE * np.array(terms))

    def _over(self, node: Node, variable: str, points: Iterable[complex]) -> Numbers:
        values = self.values(node)
        return np.array([_value(node, {**values, variable: p}) for p in points], dtype=complex)

    def _constant(self, node: Node) -> Numbers:
        return np.array(_value(node, self.values(node)), dtype=complex)


def entries_of(node: Node) -> list[Node]:
    """Row by row, for one matrix that may be transposed, and have a factor or a divisor."""
    matrix = next(part for part in walk(node) if isinstance(part, nodes.Matrix))
    turned = sum(isinstance(part, nodes.Transpose) for part in walk(node)) % 2
    rows = zip(*matrix.rows, strict=True) if turned else matrix.rows

    def with_entry(entry: Node) -> Node:
        def change(part: Node) -> Node:
            if isinstance(part, nodes.Transpose):
                return part.operand
            return entry if isinstance(part, nodes.Matrix) else part

        return transform(node, change)

    return [with_entry(entry) for row in rows for entry in row]


def require_close(
    what: str, found: ArrayLike, expected: ArrayLike, scale: ArrayLike | None = None
) -> None:
    """Raise CheckError unless they agree, relative to `scale` or else to the largest value."""
    first, second = np.asarray(found, dtype=complex), np.asarray(expected, dtype=complex)
    if first.shape != second.shape:
        raise CheckError(f"{what} has the shape {first.shape}, not {second.shape}")
    size = _largest(second) if scale is None else np.abs(np.asarray(scale))
    wrong = ~(np.abs(first - second) <= TOLERANCE * size)
    if wrong.any():
        a, b = first[wrong].flat[0], second[wrong].flat[0]
        raise CheckError(f"{what} gives {a:.8g} where an independent route gives {b:.8g}")


def require_roots(what: str, found: ArrayLike, coefficients: ArrayLike) -> None:
    """Compare as polynomials, since repeated roots are found only roughly."""
    expected = np.asarray(coefficients, dtype=complex)
    require_close(what, np.atleast_1d(np.poly(np.asarray(found))), expected / expected[0])


def _value(node: Node, values: Mapping[str, complex]) -> Any:
    try:
        return evaluate(node, values)
    except OverflowError:
        raise InputError(
            "the numbers pass the limit of about 1e300, so cannot be confirmed"
        ) from None
    except ZeroDivisionError:
        raise CheckError("a formula divides by zero where it is to be confirmed") from None


def _largest(values: ArrayLike) -> float:
    return float(np.abs(np.asarray(values)).max(initial=0)) or 1.0


def _term_sizes(node: Node, values: Mapping[str, complex]) -> Any:
    """What the value would be if no terms cancelled; rounding errors are in proportion to it."""
    if isinstance(node, nodes.Matrix):
        return [[_term_sizes(entry, values) for entry in row] for row in node.rows]
    if isinstance(node, nodes.Sum | nodes.Negation):
        return sum(_term_sizes(child, values) for child in children(node))
    if isinstance(node, nodes.Product):
        if any(isinstance(f, nodes.Call) and evaluate(f, values) == 0 for f in node.factors[-1:]):
            return 0.0  # not yet switched on
        return math.prod(_term_sizes(child, values) for child in children(node))
    if isinstance(node, nodes.Quotient):
        top, bottom = (_term_sizes(child, values) for child in children(node))
        below = abs(evaluate_number(node.denominator, values))
        return (top + abs(evaluate_number(node, values)) * bottom) / below
    wave = isinstance(node, nodes.Call) and node.function in ("sin", "cos")
    return max(abs(evaluate_number(node, values)), wave)


def _sample_value(name: str) -> float:
    return 0.2 + 0.6 * (zlib.crc32(f"probe {name}".encode()) % 9973) / 9973
