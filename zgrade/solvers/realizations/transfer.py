"""Reading G(z) without cancelling anything, making it monic, and splitting off D."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import sympy as sp

from zgrade.notation.build import add, integer, negate, unsigned
from zgrade.notation.tree import Negation, Node, Number, Power, Product, Quotient, Sum
from zgrade.notation.walk import names_in
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.factors import ORIGIN
from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.polynomials import (
    Polynomial,
    degree,
    padded,
    product_of,
    scaled,
    sum_of,
)
from zgrade.solvers.algebra.symbols import ZERO, z
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.registry import Given
from zgrade.solvers.realizations.model import MODEL
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of
from zgrade.solvers.working.printing import Printer, chain

MOST_STATES = 10

_MULTIPLY_OUT = "Multiply out the factors."
G_GIVEN = Given("G", "the transfer function, in z or z^-1", "(2*z^2 + 3*z + 1)/(2*z^2 - z + 0.12)")


@dataclass(frozen=True, slots=True)
class Transfer:
    """One polynomial over another. They may share a factor."""

    top: Polynomial
    bottom: Polynomial

    @property
    def order(self) -> int:
        return degree(self.bottom)

    @property
    def feedthrough(self) -> sp.Expr:
        """Of a monic, proper ratio."""
        return padded(self.top, len(self.bottom))[0]

    def monic(self) -> "Transfer":
        return Transfer(*(scaled(part, 1 / self.bottom[0]) for part in (self.top, self.bottom)))

    def remainder(self) -> "Transfer":
        """A monic ratio less its feedthrough."""
        return replace(self, top=sum_of([self.top, scaled(self.bottom, -self.feedthrough)]))

    def tree(self, show: Printer) -> Node:
        top, bottom = (show.polynomial(part, z) for part in (self.top, self.bottom))
        minus, size = unsigned(top)
        return negate(Quotient(size, bottom)) if minus else Quotient(top, bottom)


@dataclass(frozen=True, slots=True)
class Reading:
    """G(z) at each stage on the way to one polynomial over a monic one."""

    typed: Node
    show: Printer
    lowest: TransferFunction
    raw: Transfer
    monic: Transfer
    clearing: str  # the sentence that leads from `typed` to `raw`

    @property
    def shared(self) -> int:
        """The degree of the factor that numerator and denominator have in common."""
        return self.monic.order - self.lowest.order

    @property
    def cancelling(self) -> str:
        """A sentence for the forms that work in lowest terms."""
        return "First cancel the factor common to numerator and denominator. " * bool(self.shared)

    def question(self, convention: str) -> str:
        return f"Realize $$G(z) = {self.show.latex(self.typed)}$$ as {MODEL}. {convention}"

    def normalising_step(self) -> Step:
        order, leading = self.monic.order, self.raw.bottom[0]
        text = self.clearing
        if leading != 1:
            text += f" Divide above and below by ${self.show.latex(leading)}$, to make the"
            text += f" denominator monic. It has degree {order},"
        else:
            text += f" The denominator is monic and has degree {order},"
        text += " so there is one state." if order == 1 else f" so there are {order} states."
        if self.shared:
            text += (
                " Numerator and denominator have a common factor. It is not cancelled here,"
                " so the model keeps that mode and is not minimal."
            )
        stages = (self.show.latex(stage) for stage in (self.typed, self.raw, self.monic))
        return Step(text.strip(), (chain("G(z)", *stages),))

    def splitting_step(self) -> Step:
        monic, show = self.monic, self.show
        if monic.feedthrough == 0:
            text = (
                r"The numerator has the lower degree, so there is no feedthrough: $\mathbf{D} = 0$."
            )
            return Step(text, reaches=("D", "remainder"))
        top, bottom = (show.polynomial(part, z) for part in (monic.top, monic.bottom))
        taken = Quotient(Sum((*_terms(top), negate(show.term(monic.feedthrough, bottom)))), bottom)
        direct = show.tree(monic.feedthrough)
        sides = [add(direct, taken), add(direct, monic.remainder().tree(show))]
        text = (
            "The degrees are equal, so the input reaches the output directly. Split off "
            rf"$\mathbf{{D}} = {show.latex(direct)}$, which leaves a strictly proper part."
        )
        return Step(text, (chain("G(z)", *map(show.latex, sides)),), reaches=("D", "remainder"))

    @property
    def common_factor_flaws(self) -> tuple[str, ...]:
        return ("a pole and a zero cancel",) * bool(self.shared)

    def coefficient_flaws(self) -> Iterator[str]:
        yield from self.common_factor_flaws
        before, after = (
            padded(p, self.monic.order + 1)[1:]
            for p in (self.monic.top, self.monic.remainder().top)
        )
        if any(b != 0 and a == 0 for b, a in zip(before, after, strict=True)):
            yield "a coefficient vanishes when D is split off"
        typed = (ratio_of(to_sympy(node), z).numerator for node, _ in _factors(self.typed))
        if any(map(_has_gap, (self.raw.top, self.raw.bottom))) and not any(map(_has_gap, typed)):
            yield "a coefficient vanishes when the factors are multiplied out"


def _has_gap(coefficients: Polynomial) -> bool:
    return any(one == 0 and following != 0 for one, following in pairwise(coefficients))


def _terms(node: Node) -> tuple[Node, ...]:
    return node.terms if isinstance(node, Sum) else (node,)


def read_transfer(givens: Givens) -> Reading:
    """Call it inside `blaming("G")`."""
    typed, lowest, show = givens.tree("G", z), givens.ratio("G", z), givens.printer("G")
    if lowest.relative_degree < 0:
        raise Unworkable(
            "it is improper: the numerator has the higher degree, so the output would depend "
            "on future inputs and there is no state model"
        )
    if lowest.order == 0:
        raise Unworkable("it is a constant gain, which needs no state")
    _check_order(lowest.order)
    raw, clearing = _as_polynomials(typed, lowest)
    _check_order(raw.order)
    return Reading(typed, show, lowest, raw, raw.monic(), clearing)


def _check_order(order: int) -> None:
    if order > MOST_STATES:
        raise Unworkable(f"its order is {order}, past the limit of {MOST_STATES}")


def _as_polynomials(typed: Node, lowest: TransferFunction) -> tuple[Transfer, str]:
    factors = [(ratio_of(to_sympy(node), z), power) for node, power in _factors(typed)]
    if any(factor != ORIGIN for ratio, _ in factors for factor, _ in ratio.factors):
        text = "Bring it over a common denominator, in lowest terms."
        return Transfer(lowest.numerator, lowest.denominator), text
    if sum(degree(ratio.numerator) * abs(power) for ratio, power in factors) > 4 * MOST_STATES:
        raise Unworkable(f"its order is past the limit of {MOST_STATES}")
    sides = [[ratio for ratio, power in factors for _ in range(way * power)] for way in (1, -1)]
    top, bottom = (product_of(ratio.numerator for ratio in side) for side in sides)
    delays = [sum(ratio.poles_at_origin for ratio in side) for side in sides]
    if any(delays):
        return _in_positive_powers(Transfer(top, bottom), *delays)
    factored = any(len(side) > 1 and any(map(_is_sum, side)) for side in sides)
    return Transfer(top, bottom), _MULTIPLY_OUT if factored else ""


def _is_sum(factor: TransferFunction) -> bool:
    return sum(coefficient != 0 for coefficient in factor.numerator) > 1


def _in_positive_powers(parts: Transfer, top_delay: int, bottom_delay: int) -> tuple[Transfer, str]:
    """Each polynomial stands for itself times z to the minus its delay."""
    top, bottom = parts.top + (ZERO,) * bottom_delay, parts.bottom + (ZERO,) * top_delay
    power = top_delay + bottom_delay
    while top[-1] == bottom[-1] == 0:
        top, bottom, power = top[:-1], bottom[:-1], power - 1
    factor = "z" if power == 1 else f"z^{{{power}}}"
    text = f"Multiply above and below by ${factor}$, to get positive powers of $z$."
    return Transfer(top, bottom), text if power > 0 else _MULTIPLY_OUT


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
