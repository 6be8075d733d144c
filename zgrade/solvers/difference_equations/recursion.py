"""Solving a difference equation one sample at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import sympy as sp

from zgrade.notation.tree import Negation
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import ONE, ZERO
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.difference_equations.recurrence import FEEDBACK_SIGN, Recurrence
from zgrade.solvers.working.printer import Printer

Products = list[tuple[sp.Expr, sp.Expr]]  # each a weight and a sample


@dataclass(frozen=True, slots=True)
class Recursion:
    """The terms that add up to one sample of the output."""

    fed_back: Products
    driven: Products

    @property
    def total(self) -> sp.Expr:
        return tidy(_sum(self.fed_back + self.driven))

    def latex(self, show: Printer) -> str:
        terms: list[str] = []
        for weight, sample in self.fed_back + self.driven:
            sign, size = (
                ("-", -weight) if isinstance(show.tree(weight), Negation) else ("+", weight)
            )
            factor = "" if size == ONE else rf"{show.grouped(size)} \cdot "
            is_bare = weight == ONE and not terms
            terms.append(
                show.latex(sample) if is_bare else f"{sign} {factor}{show.grouped(sample)}"
            )
        return " ".join(terms).removeprefix("+ ")

    def mistakes(self) -> Iterator[Mistake]:
        fed_back = _sum(self.fed_back)
        yield Mistake("feedback-sign", tidy(_sum(self.driven) - fed_back), FEEDBACK_SIGN)
        if fed_back != ZERO:
            feedback = "The input has been left out of this step."
            yield Mistake("input-ignored", tidy(fed_back), feedback)


def recursion_for(
    index: int,
    shift: int,
    equation: Recurrence,
    output: Callable[[int], sp.Expr],
    input: Signal,
    forcing: Signal,
) -> Recursion:
    """The equation solved for its output at k + shift, where that is the sample at `index`."""
    scale, now = 1 / equation.output.weights[shift], index - shift
    others = ((n, c) for n, c in equation.output.scaled(-scale).items() if n != shift)
    inputs = equation.input.scaled(scale).items() if input.modes else []
    driven = [(c, input.at(now + n) if now + n >= 0 else ZERO) for n, c in inputs]
    driven += [(tidy(scale), forcing.at(now))] if forcing.modes else []
    return Recursion([(c, output(now + n)) for n, c in others], driven)


def _sum(products: Products) -> sp.Expr:
    return sp.Add(*(weight * sample for weight, sample in products))
