"""Linear difference equations with constant coefficients."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import sympy as sp

from zgrade.notation.build import NOUGHT, add, integer, negate
from zgrade.notation.latex import to_latex
from zgrade.notation.tree import Equation, Name, Node, Sample
from zgrade.notation.walk import substitute
from zgrade.solvers.algebra.polynomials import Polynomial, polynomial
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ZERO
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.printing import Printer

FEEDBACK_SIGN = "The earlier outputs change sign when they move to the other side of the equation."


@dataclass(frozen=True, slots=True)
class Side:
    """The terms in one signal."""

    name: str
    weights: Mapping[int, sp.Expr]  # of the sample at k + shift, by shift; none is zero

    @property
    def latex(self) -> str:
        return to_latex(Name(self.name))

    @property
    def capital(self) -> str:
        """LaTeX for the name of its transform."""
        return (
            self.latex[0].upper() + self.latex[1:]
            if self.latex[0].isalpha()
            else rf"\hat{{{self.latex}}}"
        )

    def items(self) -> list[tuple[int, sp.Expr]]:
        """Newest first."""
        return sorted(self.weights.items(), reverse=True)

    def shifted(self, samples: int) -> Side:
        return Side(self.name, {shift + samples: c for shift, c in self.weights.items()})

    def scaled(self, factor: sp.Expr) -> Side:
        return Side(self.name, {shift: tidy(factor * c) for shift, c in self.weights.items()})

    def polynomial(self, lowest: int) -> Polynomial:
        """The operator, divided by its power `lowest`."""
        shifts = range(max(self.weights, default=lowest), lowest - 1, -1)
        return polynomial(self.weights.get(shift, ZERO) for shift in shifts)

    def terms(self, show: Printer) -> Iterator[Node]:
        for shift, weight in self.items():
            yield show.term(weight, Sample(self.name, index(shift)))


@dataclass(frozen=True, slots=True)
class Recurrence:
    """The terms in the output equal those in the input, plus a formula in k."""

    output: Side
    input: Side
    forcing: Node = NOUGHT

    @property
    def newest(self) -> int:
        return max(self.output.weights)

    @property
    def oldest(self) -> int:
        return min(self.output.weights)

    @property
    def lead(self) -> int:
        """By how many samples the input is needed ahead of time."""
        return max(max(self.input.weights, default=self.newest) - self.newest, 0)

    def ending_at(self, newest: int) -> Recurrence:
        """The same equation, shifted so that its newest output is that at k + newest."""
        move = newest - self.newest
        forcing = substitute(self.forcing, {"k": index(move)})
        return Recurrence(self.output.shifted(move), self.input.shifted(move), forcing)

    def tree(self, show: Printer) -> Node:
        """With the output on the left and the rest on the right."""
        return Equation(add(*self.output.terms(show)), add(*self.input.terms(show), self.forcing))

    def solved(self, show: Printer) -> Node:
        """For the newest output."""
        scale = 1 / self.output.weights[self.newest]
        newest, *older = self.output.scaled(scale).terms(show)
        driven = [*self.input.scaled(scale).terms(show), show.term(tidy(scale), self.forcing)]
        return Equation(newest, add(*map(negate, older), *driven))

    def with_feedback_negated(self) -> Recurrence:
        """As if the older outputs had crossed the equals sign and kept their signs."""
        weights = {n: c if n == self.newest else tidy(-c) for n, c in self.output.items()}
        return replace(self, output=Side(self.output.name, weights))


def index(shift: int) -> Node:
    return add(Name("k"), integer(shift))


def recurrence_of(ratio: TransferFunction, output: str, input: str) -> Recurrence:
    """The equation of a transfer function, in forward shifts."""
    return Recurrence(_side(output, ratio.denominator), _side(input, ratio.numerator))


def _side(name: str, coefficients: Polynomial) -> Side:
    return Side(name, {i: c for i, c in enumerate(reversed(coefficients)) if c != 0})
