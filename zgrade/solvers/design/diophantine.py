"""The equation a X + b Y = c in polynomials, solved by matching coefficients."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from zgrade.notation.build import UNIT, add, multiply, raise_to
from zgrade.notation.tree import Equation, Name, Node
from zgrade.solvers.algebra.limits import Impossible, Unworkable
from zgrade.solvers.algebra.matrices import row_reduced
from zgrade.solvers.algebra.polynomials import Polynomial, degree, polynomial
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ONE, ZERO, z
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.design.coefficients import short
from zgrade.solvers.working.decimals import equals
from zgrade.solvers.working.printer import Printer, listed

_MOST_UNKNOWNS = 24


@dataclass(frozen=True, slots=True)
class Diophantine:
    """a, c and X are monic, and Y has a lower degree than a. b Y has a lower degree than c."""

    a: Polynomial
    b: Polynomial
    c: Polynomial
    letters: str  # for the coefficients of X and of Y
    backward: bool = False  # whether it is written in powers of 1/z

    @property
    def free(self) -> int:
        """The degree of X."""
        return degree(self.c) - degree(self.a)

    def solution(self) -> tuple[Polynomial, Polynomial]:
        count = degree(self.c)
        if count > _MOST_UNKNOWNS:
            raise Unworkable(f"the design has {count} unknowns; the limit is {_MOST_UNKNOWNS}")
        rows = [[*row[1:], tidy(c - row[0])] for row, c in self._rows()]
        reduced, pivots = row_reduced(sp.Matrix(rows))
        if pivots != list(range(count)):
            raise Impossible("it has a common factor, which no controller can move")
        values = list(reduced[:, -1])
        return (ONE, *values[: self.free]), polynomial(values[self.free :])

    def unknowns(self) -> tuple[Node, Node]:
        """X and Y, with letters for their coefficients."""
        names = self._names()
        return self._series([UNIT, *names[: self.free]]), self._series(names[self.free :])

    def steps(self, show: Printer) -> Iterator[Step]:
        a, b, c = (self._series([*map(show.tree, short(x))]) for x in (self.a, self.b, self.c))
        (x, y), names, count = self.unknowns(), self._names(), degree(self.c)
        if self.backward:
            b = multiply(raise_to(show.tree(z), degree(self.b) - self.free - 1), b)
        whole = Equation(add(multiply(a, x), multiply(b, y)), c)
        yield Step("Put the polynomials in.", (show.latex(whole),))
        lines = []
        for i, (row, wanted) in enumerate(self._rows(), 1):
            known, *weights, right = short((*row, wanted))
            left = add(*map(show.term, weights, names), show.tree(known))
            power = show.latex(raise_to(show.tree(z), -i if self.backward else count - i))
            label = r"\text{constant}" if power == "1" else power
            lines.append(rf"{label}: \quad {show.latex(Equation(left, show.tree(right)))}")
        yield Step("Multiply out, and match the coefficients of each power.", tuple(lines))
        first, second = self.solution()
        values = short(first[1:] + (ZERO,) * (degree(self.a) - len(second)) + second)
        found = (f"{show.latex(n)} {equals(v, show)}" for n, v in zip(names, values, strict=True))
        text = "Solve these linear equations." if count > 1 else "Solve it."
        yield Step(text, (listed(found),))

    def _names(self) -> list[Node]:
        x, y = self.letters[0], self.letters[1]
        own = [f"{x}{i + 1}" for i in range(self.free)]
        return [Name(name) for name in own + [f"{y}{i}" for i in range(degree(self.a))]]

    def _series(self, coefficients: list[Node]) -> Node:
        top = 0 if self.backward else len(coefficients) - 1
        return add(*(multiply(c, raise_to(Name("z"), top - i)) for i, c in enumerate(coefficients)))

    def _rows(self) -> Iterator[tuple[list[sp.Expr], sp.Expr]]:
        """For each power below the highest, what multiplies 1 and each unknown, and their sum."""
        shifted = [(self.a, i) for i in range(self.free, -1, -1)]
        shifted += [(self.b, i) for i in reversed(range(degree(self.a)))]
        for power in reversed(range(degree(self.c))):
            row = [p[i - power - 1] if 0 <= power - i < len(p) else ZERO for p, i in shifted]
            yield row, self.c[-power - 1]
