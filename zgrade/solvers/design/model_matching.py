"""The controller D = H/(G (1 - H)) that gives a unity loop the closed loop H."""

from collections.abc import Iterator
from typing import ClassVar

import sympy as sp

from zgrade.notation.build import divide, multiply
from zgrade.solvers.algebra.limits import Impossible
from zgrade.solvers.algebra.polynomials import (
    Polynomial,
    degree,
    divided,
    product_of,
    scaled,
    sum_of,
)
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.algebra.symbols import ONE
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.design.coefficients import in_decimals, lasting_roots, lowest_terms, short
from zgrade.solvers.design.plant_design import PlantDesign
from zgrade.solvers.difference_equations.operators import equation_mistakes
from zgrade.solvers.difference_equations.recurrence import Recurrence, Side
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.decimals import equals
from zgrade.solvers.working.printer import Printer

ROUNDING = 1e-3  # by which an H in decimals may miss a condition


class ModelMatching(PlantDesign):
    last: ClassVar[tuple[str, ...]] = ("controller", "equation")

    def closed_loop(self) -> TransferFunction:
        raise NotImplementedError

    def kept_roots(self) -> tuple[tuple[Root, ...], tuple[Root, ...]]:
        """The zeros and the poles of the plant that the controller must not cancel."""
        return lasting_roots(self.B), lasting_roots(self.A)

    @value
    def shares(self) -> tuple[Polynomial, Polynomial]:
        """The numerators of H and of 1 - H."""
        H = self.closed_loop()
        top, bottom = H.numerator, H.denominator
        if not self.has_symbols:
            top, bottom = in_decimals(top), in_decimals(bottom)
        rest = sum_of([bottom, scaled(top, -ONE)])
        if not top or not rest:
            raise Impossible("no controller gives a closed loop of 0 or of 1")
        return top, rest

    @value
    def reduced(self) -> tuple[Polynomial, Polynomial, Polynomial, Polynomial]:
        """The numerators of H and 1 - H, with B and A, less the lasting roots that they share."""
        (top, rest), (zeros, poles) = self.shares, self.kept_roots()
        whole = self.closed_loop().denominator
        return (*_without(zeros, top, self.B), *_without(poles, rest, self.A, whole))

    @answer("the controller D(z)", "D(z)", symbol="D", operations=("feedback",))
    def controller(self) -> TransferFunction:
        top, B, rest, A = self.reduced
        return lowest_terms(product_of([top, A]), product_of([rest, B]))

    @answer("the control law, solved for u[k]", kind="difference-equation", symbol="u")
    def equation(self) -> Recurrence:
        sides = short(self.controller.denominator), self.controller.numerator
        return Recurrence(Side.of("u", sides[0]), Side.of("e", sides[1])).ending_at(0)

    def controller_steps(self, show: Printer) -> Iterator[Step]:
        A, B, top, rest = (
            show.polynomial(short(x), self.sampled.variable) for x in (self.A, self.B, *self.shares)
        )
        put_in = show.latex(divide(multiply(A, top), multiply(B, rest)))
        lines = (
            rf"D(z) = \frac{{1}}{{G(z)}} \, \frac{{H(z)}}{{1 - H(z)}} = {put_in}",
            f"D(z) {equals(self.controller, show)}",
        )
        text = "Solve $H = D G/(1 + D G)$ for the controller, and cancel the common factors."
        yield Step(text, lines, reaches=("controller",))
        text = "Write $D(z)$ in powers of $z^{-1}$ and cross-multiply, with the error $e = r - y$."
        yield Step(text, (show.latex(self.equation),), reaches=("equation",))

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        if answer == "controller":
            (top, rest), whole = self.shares, self.closed_loop().denominator
            above = product_of([top, self.A])
            for name, below, feedback in (
                ("open-loop", whole, "This is H/G; in a loop, divide by 1 - H as well."),
                ("feedback-sign", sum_of([whole, top]), "Divide by 1 - H, not by 1 + H."),
            ):
                yield Mistake(name, lowest_terms(above, product_of([below, self.B])), feedback)
            feedback = "This is the open loop D G; divide it by the plant."
            yield Mistake("plant-ignored", lowest_terms(top, rest), feedback)
        for mistake in equation_mistakes(self.equation) if answer == "equation" else ():
            yield Mistake(mistake.name, mistake.value.ending_at(0), mistake.feedback)


def _without(
    roots: tuple[Root, ...], own: Polynomial, plant: Polynomial, whole: Polynomial = ()
) -> tuple[Polynomial, Polynomial]:
    """Both without those roots of the plant's polynomial that `own` has too, but for rounding."""
    for root in [each for each in roots for _ in range(each.multiplicity)]:
        factor = in_decimals(root.factor)
        quotient, remainder = divided(own, factor)
        if not remainder or (degree(own) > 0 and _is_rounding(own, root.value, whole)):
            own, plant = quotient, divided(plant, factor)[0]
    return own, plant


def _is_rounding(own: Polynomial, root: sp.Expr, whole: Polynomial) -> bool:
    """Whether its value at the root is tiny beside its terms, and beside that of `whole`."""
    if not all(c.is_number for c in (*own, *whole, root)):
        return False
    terms, others = (
        [value_of(c) * value_of(root) ** i for i, c in enumerate(reversed(x))] for x in (own, whole)
    )
    size = min(sum(map(abs, terms)), abs(sum(others))) if whole else sum(map(abs, terms))
    return bool(abs(sum(terms)) <= ROUNDING * size)
