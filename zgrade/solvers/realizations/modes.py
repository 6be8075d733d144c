"""The real partial fractions of one pole or complex pair, and the block that realizes them."""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from zgrade.notation.build import add, divide, raise_to
from zgrade.notation.tree import Node
from zgrade.solvers.algebra.partial_fractions import Expansion, expand
from zgrade.solvers.algebra.polynomials import (
    Polynomial,
    degree,
    divided,
    padded,
    polynomial,
    product_of,
    sum_of,
)
from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.algebra.scalars import real_and_imaginary
from zgrade.solvers.algebra.symbols import ONE, z
from zgrade.solvers.realizations.coefficients import Coefficients, own_ratio
from zgrade.solvers.realizations.sections import place
from zgrade.solvers.systems.state_space import StateSpace
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.printer import Printer


@dataclass(frozen=True, slots=True)
class Mode:
    """Numerators over the falling powers of the pole's real factor."""

    pole: Root
    numerators: tuple[Polynomial, ...]

    def tree(self, show: Printer) -> Node:
        factor, count = show.polynomial(self.pole.factor, z), len(self.numerators)
        tops = (show.polynomial(top, z) for top in self.numerators)
        return add(*(divide(top, raise_to(factor, count - i)) for i, top in enumerate(tops)))

    def block(self) -> StateSpace:
        """Copies of 1/factor in series, the input entering the last: a Jordan block if real."""
        size = degree(self.pole.factor)
        a = sp.diag(*[Coefficients((ONE,), self.pole.factor).companion().A] * len(self.numerators))
        for column in range(size, a.rows, size):
            a[column - 1, column] = 1
        weights = [c for top in self.numerators for c in padded(top, size)[::-1]]
        return StateSpace(a, sp.eye(a.rows)[:, -1], sp.Matrix([weights]), sp.zeros(1))


class RealExpansion(Expansion):
    """With its poles in ascending order, and each complex fraction added to its conjugate."""

    @classmethod
    def of(cls, ratio: TransferFunction) -> "RealExpansion":
        plain = expand(ratio, tuple(sorted(ratio.poles, key=place)))
        return cls(ratio, plain.poles, plain.quotient, plain.terms)

    @cached_property
    def modes(self) -> list[Mode]:
        return [_mode_of(self, pole) for pole in self.poles]

    def tree(self, show: Printer) -> Node:
        return add(show.polynomial(self.quotient, z), *map(show.tree, self.modes))

    def like(self, tree: Node) -> "RealExpansion":
        return self.of(own_ratio(tree))


def _mode_of(expansion: Expansion, pole: Root) -> Mode:
    residues = [term.residue for term in expansion.terms_at(pole)]
    if not pole.paired:
        return Mode(pole, tuple(polynomial([residue]) for residue in residues))
    own, mirrored = ((ONE, -value) for value in pole.members)
    half = sum_of(
        [
            product_of([(residue,), *[own] * lower, *[mirrored] * len(residues)])
            for lower, residue in enumerate(residues)
        ]
    )
    rest, numerators = polynomial(2 * real_and_imaginary(c)[0] for c in half), []
    for _ in residues:
        rest, numerator = divided(rest, pole.factor)
        numerators.append(numerator)
    return Mode(pole, tuple(numerators))
