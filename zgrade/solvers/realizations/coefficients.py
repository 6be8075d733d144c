"""G(z) as one polynomial over another, with nothing cancelled, and its companion model."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import sympy as sp

from zgrade.notation.build import integer, negate, unsigned
from zgrade.notation.tree import Negation, Node, Number, Power, Product, Quotient
from zgrade.notation.walk import names_in
from zgrade.solvers.algebra import polynomials
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.factors import ORIGIN
from zgrade.solvers.algebra.limits import Impossible, Unworkable
from zgrade.solvers.algebra.polynomials import Polynomial, degree, padded, product_of, scaled
from zgrade.solvers.algebra.symbols import ONE, ZERO, z
from zgrade.solvers.core.own_values import like
from zgrade.solvers.systems.state_space import StateSpace
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of
from zgrade.solvers.working.printer import Printer

MOST_STATES = 10

_MULTIPLY_OUT = "Multiply out the factors."


@dataclass(frozen=True, slots=True)
class Coefficients:
    """Unlike those of a TransferFunction they may share a factor, and need not be monic."""

    top: Polynomial
    bottom: Polynomial

    @property
    def order(self) -> int:
        return degree(self.bottom)

    @property
    def feedthrough(self) -> sp.Expr:
        """Of a monic, proper ratio."""
        return padded(self.top, len(self.bottom))[0]

    def monic(self) -> "Coefficients":
        return Coefficients(*(scaled(part, 1 / self.bottom[0]) for part in (self.top, self.bottom)))

    def less(self, constant: sp.Expr) -> "Coefficients":
        return replace(self, top=polynomials.sum_of([self.top, scaled(self.bottom, -constant)]))

    def remainder(self) -> "Coefficients":
        return self.less(self.feedthrough)

    def weights(self) -> sp.Matrix:
        """The row of the numerator's coefficients in rising powers, one for each state."""
        return sp.Matrix([padded(self.top, self.order + 1)[:0:-1]])

    def companion(self) -> StateSpace:
        """Controllable form, with the coefficients in the last row."""
        identity = sp.eye(self.order)
        a = identity[1:, :].col_join(sp.Matrix([[-c for c in self.bottom[:0:-1]]]))
        c = sp.Matrix([padded(self.remainder().top, self.order)[::-1]])
        return StateSpace(a, identity[:, -1], c, sp.Matrix([self.feedthrough]))

    def tree(self, show: Printer) -> Node:
        top, bottom = (show.polynomial(part, z) for part in (self.top, self.bottom))
        minus, size = unsigned(top)
        return negate(Quotient(size, bottom)) if minus else Quotient(top, bottom)

    def like(self, tree: Node) -> "Coefficients":
        """A student's own. A factor of this denominator that they cancelled is put back."""
        lowest = own_ratio(tree)
        lost, rest = polynomials.divided(self.bottom, lowest.denominator)
        if rest:
            return as_polynomials(tree, lowest)[0].monic()
        return Coefficients(product_of([lowest.numerator, lost]), self.bottom)


def own_ratio(tree: Node) -> TransferFunction:
    """A student's function of z, if it has a state model."""
    return realizable(like(TransferFunction.polynomial((ONE,)), tree))


def realizable(ratio: TransferFunction) -> TransferFunction:
    if not ratio.is_causal:
        raise Impossible(
            "it is improper: the numerator has the higher degree, so the output would depend "
            "on future inputs and there is no state model"
        )
    if ratio.order == 0:
        raise Impossible("it is a constant gain, which needs no state")
    require_order(ratio.order)
    return ratio


def require_order(order: int) -> None:
    if order > MOST_STATES:
        raise Unworkable(f"its order is {order}, past the limit of {MOST_STATES}")


def loses_a_term(typed: Node, raw: Coefficients) -> bool:
    """Whether a power of z drops out when the factors are multiplied."""

    def has_gap(coefficients: Polynomial) -> bool:
        return any(one == 0 and following != 0 for one, following in pairwise(coefficients))

    factors = (ratio_of(to_sympy(node), z).numerator for node, _ in _factors(typed))
    return any(map(has_gap, (raw.top, raw.bottom))) and not any(map(has_gap, factors))


def as_polynomials(typed: Node, lowest: TransferFunction) -> tuple[Coefficients, str]:
    """The ratio multiplied out with nothing cancelled, and the sentence that says how."""
    if any(c.has(sp.Float) for c in lowest.coefficients):
        # An earlier stage's decimals would turn into fractions of thirty digits.
        return Coefficients(lowest.numerator, lowest.denominator), _MULTIPLY_OUT
    factors = [(ratio_of(to_sympy(node), z), power) for node, power in _factors(typed)]
    if any(factor != ORIGIN for ratio, _ in factors for factor, _ in ratio.factors):
        text = "Bring it over a common denominator, in lowest terms."
        return Coefficients(lowest.numerator, lowest.denominator), text
    if sum(degree(ratio.numerator) * abs(power) for ratio, power in factors) > 4 * MOST_STATES:
        raise Unworkable(f"its order is past the limit of {MOST_STATES}")
    sides = [[ratio for ratio, power in factors for _ in range(way * power)] for way in (1, -1)]
    top, bottom = (product_of(ratio.numerator for ratio in side) for side in sides)
    delays = [sum(ratio.poles_at_origin for ratio in side) for side in sides]
    if any(delays):
        return _in_positive_powers(Coefficients(top, bottom), *delays)
    factored = any(len(side) > 1 and any(map(_is_sum, side)) for side in sides)
    return Coefficients(top, bottom), _MULTIPLY_OUT if factored else ""


def _is_sum(factor: TransferFunction) -> bool:
    return sum(coefficient != 0 for coefficient in factor.numerator) > 1


def _in_positive_powers(
    parts: Coefficients, top_delay: int, bottom_delay: int
) -> tuple[Coefficients, str]:
    """Each polynomial stands for itself times z to the minus its delay."""
    top, bottom = parts.top + (ZERO,) * bottom_delay, parts.bottom + (ZERO,) * top_delay
    power = top_delay + bottom_delay
    while top[-1] == bottom[-1] == 0:
        top, bottom, power = top[:-1], bottom[:-1], power - 1
    factor = "z" if power == 1 else f"z^{{{power}}}"
    text = f"Multiply above and below by ${factor}$, to get positive powers of $z$."
    return Coefficients(top, bottom), text if power > 0 else _MULTIPLY_OUT


def _factors(node: Node, power: int = 1) -> Iterator[tuple[Node, int]]:
    """The factors of a product or quotient, each with its power."""
    match node:
        case Negation(operand):
            yield integer(-1), power
            yield from _factors(operand, power)
        case Product(factors):
            for factor in factors:
                yield from _factors(factor, power)
        case Quotient(top, bottom) if "z" in names_in(node):
            yield from _factors(top, power)
            yield from _factors(bottom, -power)
        case Power(base, Number(exponent)) if exponent.denominator == 1:
            yield from _factors(base, power * int(exponent))
        case _:
            yield node, power
