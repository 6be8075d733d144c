"""Linear difference equations with constant coefficients."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import sympy as sp

from zgrade.notation.build import NOUGHT, add, integer, negate
from zgrade.notation.latex import to_latex
from zgrade.notation.tree import Equation, Name, Node, Sample
from zgrade.notation.walk import children, substitute, transform, walk
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.factors import coefficients_of
from zgrade.solvers.algebra.limits import MOST_DELAY, Impossible, Unworkable
from zgrade.solvers.algebra.polynomials import Polynomial, polynomial
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ZERO, k, z
from zgrade.solvers.working.printer import Printer

FEEDBACK_SIGN = "The earlier outputs change sign when they move to the other side of the equation."
_MOST_TERMS = 40


@dataclass(frozen=True, slots=True)
class Side:
    """The terms in one signal."""

    name: str
    weights: Mapping[int, sp.Expr]  # of the sample at k + shift, by shift; none is zero

    @classmethod
    def of(cls, name: str, operator: Polynomial) -> Side:
        return cls(name, {i: c for i, c in enumerate(reversed(operator)) if c != 0})

    @property
    def latex(self) -> str:
        return to_latex(Name(self.name))

    @property
    def capital(self) -> str:
        """LaTeX for the name of its transform."""
        latex = self.latex
        return latex[0].upper() + latex[1:] if latex[0].isalpha() else rf"\hat{{{latex}}}"

    @property
    def operator(self) -> sp.Expr:
        return sp.Add(*(weight * z**shift for shift, weight in self.items()))

    @property
    def polynomial(self) -> Polynomial:
        """The operator, if no shift is negative."""
        shifts = range(max(self.weights, default=0), -1, -1)
        return polynomial(self.weights.get(shift, ZERO) for shift in shifts)

    def items(self) -> list[tuple[int, sp.Expr]]:
        """Newest first."""
        return sorted(self.weights.items(), reverse=True)

    def shifted(self, samples: int) -> Side:
        return Side(self.name, {shift + samples: c for shift, c in self.weights.items()})

    def scaled(self, factor: sp.Expr) -> Side:
        if factor == 1:
            return self
        return Side(self.name, {shift: tidy(factor * c) for shift, c in self.weights.items()})

    def terms(self, show: Printer) -> Iterator[Node]:
        return (show.term(c, Sample(self.name, index(shift))) for shift, c in self.items())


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

    def with_feedback_negated(self) -> Recurrence:
        """As if the older outputs had crossed the equals sign and kept their signs."""
        weights = {n: c if n == self.newest else tidy(-c) for n, c in self.output.items()}
        return replace(self, output=Side(self.output.name, weights))

    def arranged(self, show: Printer) -> Node:
        """With the output on the left and the rest on the right."""
        return Equation(add(*self.output.terms(show)), add(*self.input.terms(show), self.forcing))

    def tree(self, show: Printer) -> Node:
        """Solved for the newest output."""
        scale = 1 / self.output.weights[self.newest]
        newest, *older = self.output.scaled(scale).terms(show)
        driven = [*self.input.scaled(scale).terms(show), show.term(tidy(scale), self.forcing)]
        return Equation(newest, add(*map(negate, older), *driven))

    def like(self, tree: Node) -> Recurrence:
        sides, rest = collected(tree)
        if self.output.name not in sides or len(sides) > 2:
            raise Impossible("it does not relate the output to the input")
        return recurrence_of(sides, rest, self.output.name, Printer())


def index(shift: int) -> Node:
    return add(Name("k"), integer(shift))


def shift_of(sample: Sample) -> int:
    """The m of y(k + m), or of y(kT + mT)."""
    instant = to_sympy(sample.index) if not samples_in(sample.index) else ZERO
    coefficients = coefficients_of(instant, k) if instant.is_polynomial(k) else ()
    period, start = coefficients if len(coefficients) == 2 else (ZERO, ZERO)
    shift = tidy(start / period) if period == 1 or period.is_Symbol else None
    if shift is None or not shift.is_Integer:
        raise Impossible(
            f"each sample of {sample.signal} must be at k plus a whole number, as in "
            f"{sample.signal}(k-1); write a product with *, and initial values apart"
        )
    if abs(shift) > MOST_DELAY:
        raise Unworkable(f"a shift is past the limit of {MOST_DELAY} samples")
    return int(shift)


def samples_in(tree: Node) -> list[Sample]:
    """Each once, in the order typed."""
    return list(dict.fromkeys(part for part in walk(tree) if isinstance(part, Sample)))


def collected(equation: Node) -> tuple[dict[str, Side], sp.Expr]:
    """The terms in each signal and the rest, with everything moved to the left."""
    places = {sample: (sample.signal, shift_of(sample)) for sample in samples_in(equation)}
    if not isinstance(equation, Equation) or not places:
        raise Impossible("it must relate samples of a signal, as y(k) = 0.5*y(k-1) + r(k) does")
    if len(places) > _MOST_TERMS:
        raise Unworkable(f"it has more terms than the limit of {_MOST_TERMS}")
    named = transform(equation, lambda x: Name(str(places[x])) if isinstance(x, Sample) else x)
    left, right = map(to_sympy, children(named))
    unknowns = {sp.Symbol(str(place)): place for place in places.values()}
    weights: dict[str, dict[int, sp.Expr]] = {}
    for unknown, (signal, shift) in unknowns.items():
        weight = (left - right).diff(unknown)
        if weight.has(k, *unknowns):
            raise Impossible("it must be linear in its signals, with constant coefficients")
        if (weight := tidy(weight)) != 0:
            weights.setdefault(signal, {})[shift] = weight
    rest = (left - right).xreplace(dict.fromkeys(unknowns, ZERO))
    return {name: Side(name, each) for name, each in weights.items()}, rest


def recurrence_of(sides: dict[str, Side], rest: sp.Expr, output: str, show: Printer) -> Recurrence:
    """From what is `collected`, with a plus sign on the newest output."""
    input = next((side for side in sides.values() if side.name != output), Side("r", {}))
    sign = -1 if sides[output].items()[0][1].could_extract_minus_sign() else 1
    return Recurrence(sides[output].scaled(sign), input.scaled(-sign), show.tree(-sign * rest))
