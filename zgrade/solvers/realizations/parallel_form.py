"""A transfer function as its partial fractions side by side: the diagonal or Jordan form."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

import sympy as sp

from zgrade.figures.shapes import Figure
from zgrade.figures.simulation import Chain, Link, parallel_diagram
from zgrade.notation.build import raise_to
from zgrade.solvers.algebra.partial_fractions import Expansion
from zgrade.solvers.algebra.roots import Root, all_values, root_factors
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.checks.realizations import confirm_parallel
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.realizations import state_equations as written
from zgrade.solvers.realizations.coefficients import realizable
from zgrade.solvers.realizations.modes import RealExpansion
from zgrade.solvers.realizations.realization import Form, Variation, signs_changed
from zgrade.solvers.realizations.sections import place
from zgrade.solvers.systems.state_space import StateSpace
from zgrade.solvers.working.fraction_steps import expansion_steps, pole_step, root_latex
from zgrade.solvers.working.printer import Printer, chain, in_words, listed

_FEEDBACK = {
    "pole-signs": "The coefficients of a denominator change sign in A: z - p puts +p on the "
    "diagonal.",
    "residue-signs": "The coefficients have the wrong sign. Check the differences of the poles in "
    "each.",
    "descending": "The poles are in the opposite order to the one asked for.",
    "residues-in-input": "The coefficients of the expansion belong in C, and B holds only the "
    "ones.",
    "missing-feedthrough": "Numerator and denominator have the same degree, so the expansion has a "
    "constant term.",
    "coefficient-order": "The coefficients within a block are in the opposite order.",
    "missing-coupling": "A repeated pole cannot be diagonal: its block has ones just above the "
    "diagonal.",
    "expanded-over-z": "Those are the coefficients of G(z)/z. For a realization, expand G(z) "
    "itself.",
}


class ParallelForm(Form):
    """Parallel form."""

    confirm = staticmethod(confirm_parallel)

    @answer("the set of poles")
    def poles(self) -> tuple[Root, ...]:
        return tuple(sorted(self.lowest.poles, key=place))

    @answer("G(z) in partial fractions", "G(z)", symbol="G")
    def expansion(self) -> RealExpansion:
        is_right = set(self.poles) == set(self.lowest.poles)
        ratio = self.lowest if is_right else self.lowest.with_poles(self.poles)
        return RealExpansion.of(realizable(ratio))

    @value
    def blocks(self) -> list[StateSpace]:
        return [mode.block() for mode in self.expansion.modes]

    @value
    def model(self) -> StateSpace:
        return self._side_by_side(self.blocks)

    def _side_by_side(self, blocks: Sequence[StateSpace]) -> StateSpace:
        return StateSpace(
            sp.diag(*(block.A for block in blocks)),
            sp.Matrix.vstack(*(block.B for block in blocks)),
            sp.Matrix.hstack(*(block.C for block in blocks)),
            sp.Matrix(self.expansion.quotient or [0]),
        )

    def with_entries_of(self, a: sp.Matrix) -> StateSpace:
        """The blocks in the order in which they stand in A, if they all do."""
        left, placed, at = sorted(self.blocks, key=lambda block: -block.order), [], 0
        while found := [x for x in left if a[at : at + x.order, at : at + x.order] == x.A]:
            left.remove(found[0])
            placed.append(found[0])
            at += found[0].order
        return self.model if left else self._side_by_side(placed)

    def convention(self, show: Printer) -> str:
        return _convention(self.poles, show)

    def explain(self, show: Printer) -> Iterator[Step]:
        ratio, poles, real = self.lowest, self.poles, self.expansion
        if set(root_factors(poles)) == set(ratio.factors):
            ratio = replace(ratio, factors=root_factors(poles))
        first = pole_step(ratio, poles, "G(z)", show, self.tree("G"), ("poles",))
        yield replace(first, text=self.cancelling + first.text)
        paired = any(pole.paired for pole in poles)
        plain = Expansion(real.ratio, poles, real.quotient, real.terms)
        yield from expansion_steps(plain, "G(z)", show, () if paired else ("expansion",))
        if paired:
            text = "Add each complex fraction to its conjugate, so that every coefficient is real."
            yield Step(text, (chain("G(z)", show.latex(real)),), reaches=("expansion",))
        yield _states(poles, show)
        text = "A factor $z$ is an advance of one sample. The output adds up the fractions."
        yield Step(text, written.equations(self.model, show))
        yield written.matrix_step(self.model, show)
        yield written.diagram_step(self._diagram(show), "The branches share only the input.")

    def _diagram(self, show: Printer) -> Figure:
        if any(entry.is_number and not entry.is_Rational for entry in self.A):
            show = show.rounded  # surds would not fit in the blocks
        firsts = accumulate((block.order for block in self.blocks), initial=1)
        chains = [
            written.chain_of(block, range(block.order)[::-1], show, first)
            for block, first in zip(self.blocks, firsts, strict=False)
        ]
        if self.D[0] != 0:
            direct = Link(0, 1, show.latex(self.D[0]))
            chains.insert(0, Chain((written.INPUT, written.OUTPUT), (direct,)))
        return parallel_diagram(chains, written.described(self.model, show))

    def variations(self) -> Iterator[Variation]:
        model, blocks, poles = self.model, self.blocks, self.expansion.poles
        flipped = (
            signs_changed(block).A if pole.paired else block.A - 2 * sp.diag(*block.A.diagonal())
            for pole, block in zip(poles, blocks, strict=True)
        )
        wrong = {
            "pole-signs": replace(model, A=sp.diag(*flipped)),
            "residue-signs": replace(model, C=-model.C),
            "descending": self._side_by_side(blocks[::-1]),
            "residues-in-input": replace(model, B=model.C.T, C=model.B.T),
            "missing-feedthrough": replace(model, D=sp.zeros(1)),
            "coefficient-order": self._side_by_side([replace(x, C=x.C[:, ::-1]) for x in blocks]),
        }
        if not any(pole.paired for pole in poles):
            wrong["missing-coupling"] = replace(model, A=sp.diag(*model.A.diagonal()))
        if len(poles) == model.order and all(model.A.diagonal()):
            over = [tidy(c / pole) for c, pole in zip(model.C, model.A.diagonal(), strict=True)]
            wrong["expanded-over-z"] = replace(model, C=sp.Matrix([over]))
        equivalent = {"descending": True, "residues-in-input": model.A == model.A.T}
        return (Variation(x, wrong[x], _FEEDBACK[x], equivalent.get(x, False)) for x in wrong)

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        if answer == "poles":
            mirrored = [tidy(-pole) for pole in all_values(self.poles)]
            if set(mirrored) != set(all_values(self.poles)):
                yield Mistake("pole-signs", mirrored, "A factor z - p has its root at +p.")

    def flaws(self) -> Iterator[str]:
        yield from super().flaws()
        if not all(self.C):
            yield "a coefficient of the expansion is 0"


def _convention(poles: Sequence[Root], show: Printer) -> str:
    paired, repeated = any(p.paired for p in poles), any(p.multiplicity > 1 for p in poles)
    order = "in ascending order" + (
        " of real part" if any(p.value.has(sp.I) for p in poles) else ""
    )
    if len(poles) > 1 and not all(pole.value.is_number for pole in poles):
        order = "in the order " + in_words([f"${root_latex(pole, show)}$" for pole in poles])
    if not paired and not repeated:
        return (
            rf"Use the parallel form that has the poles on the diagonal of $\mathbf{{A}}$ {order}, "
            r"and a 1 in every entry of $\mathbf{B}$."
        )
    text = rf"Use the parallel form in which $\mathbf{{A}}$ has one block for each pole, {order}."
    if paired:
        text += (
            r" A complex pair with the factor $z^{2} + a_{1} z + a_{0}$ has the real block "
            r"$\begin{bmatrix} 0 & 1 \\ -a_{0} & -a_{1} \end{bmatrix}$."
        )
    if repeated:
        text += " A repeated pole has a Jordan block, with ones just above the diagonal."
    return text + r" In $\mathbf{B}$ the last row of each block has a 1, and any other row a 0."


def _states(poles: Sequence[Root], show: Printer) -> Step:
    lines, number = [], 1
    for pole in poles:
        factor, meanings = show.polynomial(pole.factor, z), []
        for power in range(pole.multiplicity, 0, -1):
            below = show.latex(raise_to(factor, power))
            meanings.append(rf"X_{{{number}}}(z) = \frac{{R(z)}}{{{below}}}")
            if pole.paired:
                meanings.append(f"X_{{{number + 1}}}(z) = z X_{{{number}}}(z)")
            number += len(pole.members)
        lines.append(listed(meanings))
    text = "Take the input over each denominator as a state, in the order of the poles."
    if any(pole.paired for pole in poles):
        text += " A quadratic denominator needs a second state, one sample ahead of the first."
    if any(pole.multiplicity > 1 for pole in poles):
        text += " At a repeated pole, each state drives the one numbered before it."
    return Step(text, tuple(lines) if number > 4 else (listed(lines),))
