"""A transfer function as its partial fractions side by side: the diagonal or Jordan form."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np
import sympy as sp

from zgrade.errors import CheckError
from zgrade.figures.shapes import Figure
from zgrade.figures.simulation import Chain, Link, parallel_diagram
from zgrade.notation.build import add, raise_to
from zgrade.notation.tree import Node
from zgrade.notation.walk import names_in
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.partial_fractions import expand
from zgrade.solvers.algebra.roots import Root, all_values, root_factors
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ZERO, z
from zgrade.solvers.checks.numeric import (
    POINTS,
    Numbers,
    Probe,
    Texts,
    require_close,
    require_roots,
    tree_of,
)
from zgrade.solvers.core.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Solver
from zgrade.solvers.realizations.answers import DESCRIPTIONS, Variation, model_results
from zgrade.solvers.realizations.confirming import confirmed_model
from zgrade.solvers.realizations.diagrams import INPUT, OUTPUT, chain_of, described, diagram_step
from zgrade.solvers.realizations.model import Model, shown_with
from zgrade.solvers.realizations.modes import Mode, mode_of
from zgrade.solvers.realizations.sections import place
from zgrade.solvers.realizations.transfer import G_GIVEN, Reading, read_transfer
from zgrade.solvers.restating.letters import with_spare_letters
from zgrade.solvers.working.fraction_steps import expansion_steps, pole_step, root_latex
from zgrade.solvers.working.printing import Printer, chain, in_words, listed


def derive(texts: Texts) -> Derivation:
    with blaming("G"):
        reading = read_transfer(Givens(texts))
        show, poles = reading.show, tuple(sorted(reading.lowest.poles, key=place))
        expansion = expand(reading.lowest, poles)
        modes = [mode_of(expansion, pole) for pole in poles]
        direct = expansion.quotient[0] if expansion.quotient else ZERO
        blocks = [mode.block() for mode in modes]
        model, fractions = (
            _side_by_side(blocks, direct),
            add(show.tree(direct), *map(show.tree, modes)),
        )
        paired = any(pole.paired for pole in poles)
        steps = (
            _factoring(reading, poles),
            *expansion_steps(expansion, "G(z)", show, () if paired else ("expansion",)),
            *([_pairing(fractions, show)] if paired else []),
            _states(poles, show),
            Step(
                "A factor $z$ is an advance of one sample. The output adds up the fractions.",
                (*model.state_equations(show), model.output_equation(show)),
            ),
            model.matrix_step("Write these equations in matrix form.", show),
            diagram_step(_figure(model, blocks, show), "The branches share only the input."),
        )
        results = _results(reading, poles, fractions, model, list(_mistakes(modes, blocks, model)))
    convention = _convention(poles, show)
    question = reading.question(convention)
    flaws = reading.common_factor_flaws + ("a coefficient of the expansion is 0",) * (
        not all(model.C)
    )
    return Derivation(question, steps, results, shown=shown_with(convention), flaws=flaws)


def _side_by_side(blocks: Sequence[Model], direct: sp.Expr) -> Model:
    return Model(
        sp.diag(*(block.A for block in blocks)),
        sp.Matrix.vstack(*(block.B for block in blocks)),
        sp.Matrix.hstack(*(block.C for block in blocks)),
        sp.Matrix([direct]),
    )


def _convention(poles: Sequence[Root], show: Printer) -> str:
    paired, repeated = any(p.paired for p in poles), any(p.multiplicity > 1 for p in poles)
    order = "in ascending order" + " of real part" * any(pole.value.has(sp.I) for pole in poles)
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


def _factoring(reading: Reading, poles: tuple[Root, ...]) -> Step:
    ratio = reading.lowest
    if set(root_factors(poles)) == set(ratio.factors):
        ratio = replace(ratio, factors=root_factors(poles))
    step = pole_step(ratio, poles, "G(z)", reading.show, reading.typed, ("poles",))
    return replace(step, text=reading.cancelling + step.text)


def _pairing(fractions: Node, show: Printer) -> Step:
    text = "Add each complex fraction to its conjugate, so that every coefficient is real."
    return Step(text, (chain("G(z)", show.latex(fractions)),), reaches=("expansion",))


def _states(poles: Sequence[Root], show: Printer) -> Step:
    lines, number = [], 1
    for pole in poles:
        factor, meanings = show.polynomial(pole.factor, z), []
        for power in range(pole.multiplicity, 0, -1):
            below = show.latex(raise_to(factor, power))
            meanings.append(rf"X_{{{number}}}(z) = \frac{{R(z)}}{{{below}}}")
            meanings += [rf"X_{{{number + 1}}}(z) = z X_{{{number}}}(z)"] * pole.paired
            number += len(pole.members)
        lines.append(listed(meanings))
    text = "Take the input over each denominator as a state, in the order of the poles."
    if any(pole.paired for pole in poles):
        text += " A quadratic denominator needs a second state, one sample ahead of the first."
    if any(pole.multiplicity > 1 for pole in poles):
        text += " At a repeated pole, each state drives the one numbered before it."
    return Step(text, tuple(lines) if number > 4 else (listed(lines),))


def _figure(model: Model, blocks: Sequence[Model], show: Printer) -> Figure:
    if any(entry.is_number and not entry.is_Rational for entry in model.A):
        show = show.rounded  # surds would not fit in the blocks
    firsts = accumulate((block.order for block in blocks), initial=1)
    chains = [
        chain_of(block, range(block.order)[::-1], show, first)
        for block, first in zip(blocks, firsts, strict=False)
    ]
    if model.D[0] != 0:
        chains.insert(0, Chain((INPUT, OUTPUT), (Link(0, 1, show.latex(model.D[0])),)))
    return parallel_diagram(chains, described(model, show))


def _results(
    reading: Reading,
    poles: Sequence[Root],
    fractions: Node,
    model: Model,
    mistakes: list[Variation],
) -> dict[str, Result]:
    answers, values = Answers(reading.show, (reading.typed,)), all_values(poles)
    mirrored = [tidy(-value) for value in values]
    wrong = [Mistake("pole-signs", mirrored, "A factor z - p has its root at +p.")]
    results = {
        "poles": answers.result(values, "set", "poles", "", wrong * (set(mirrored) != set(values))),
        "expansion": answers.result(fractions, "partial-fractions", "G", "G(z)"),
        **model_results(answers, model, mistakes),
    }
    for name in ("A", "C", "D", "realization"):
        again = Follow(solver="parallel-form", givens={"G": "{expansion}"}, answer=name)
        results[name] = replace(results[name], follows=(again,))
    return results


def _mistakes(modes: Sequence[Mode], blocks: Sequence[Model], model: Model) -> Iterator[Variation]:
    flipped = [
        block.A[:-1, :].col_join(-block.A[-1, :])
        if mode.pole.paired
        else block.A - 2 * sp.diag(*block.A.diagonal())
        for mode, block in zip(modes, blocks, strict=True)
    ]
    yield Variation(
        "pole-signs",
        replace(model, A=sp.diag(*flipped)),
        "The coefficients of a denominator change sign in A: z - p puts +p on the diagonal.",
    )
    yield Variation(
        "residue-signs",
        replace(model, C=-model.C),
        "The coefficients have the wrong sign. Check the differences of the poles in each.",
    )
    yield Variation(
        "descending",
        _side_by_side(blocks[::-1], model.D[0]),
        "The poles are in the opposite order to the one asked for.",
        equivalent=True,
    )
    yield Variation(
        "residues-in-input",
        replace(model, B=model.C.T, C=model.B.T),
        "The coefficients of the expansion belong in C, and B holds only the ones.",
        equivalent=model.A == model.A.T,
    )
    yield Variation(
        "missing-feedthrough",
        replace(model, D=sp.zeros(1)),
        "Numerator and denominator have the same degree, so the expansion has a constant term.",
    )
    yield from _block_mistakes(modes, blocks, model)


def _block_mistakes(
    modes: Sequence[Mode], blocks: Sequence[Model], model: Model
) -> Iterator[Variation]:
    yield Variation(
        "coefficient-order",
        _side_by_side([replace(block, C=block.C[:, ::-1]) for block in blocks], model.D[0]),
        "The coefficients within a block are in the opposite order.",
    )
    if not any(mode.pole.paired for mode in modes):
        yield Variation(
            "missing-coupling",
            replace(model, A=sp.diag(*model.A.diagonal())),
            "A repeated pole cannot be diagonal: its block has ones just above the diagonal.",
        )
    if len(modes) == model.order and all(model.A.diagonal()):
        over = [tidy(c / pole) for c, pole in zip(model.C, model.A.diagonal(), strict=True)]
        yield Variation(
            "expanded-over-z",
            replace(model, C=sp.Matrix([over])),
            "Those are the coefficients of G(z)/z. For a realization, expand G(z) itself.",
        )


def confirm(givens: Texts, answers: Texts) -> None:
    a, b, c, d = confirmed_model(givens, answers)
    probe = Probe()
    require_roots("the poles", probe.items(answers["poles"]), np.poly(a))
    fractions, typed = (
        probe.over(text, "z", POINTS) for text in (answers["expansion"], givens["G"])
    )
    require_close(
        "the expansion", fractions, typed, np.abs(c).sum() + np.abs(typed) + abs(d.item())
    )
    require_close("B", b, b == 1)
    ends = [0, *(np.flatnonzero(b) + 1)]
    centres = [_block_centre(a, start, end) for start, end in pairwise(ends)]
    descends = any(later < earlier - 1e-9 for earlier, later in pairwise(centres))
    if descends and not names_in(tree_of(answers["A"], expect="matrix")):
        raise CheckError("the poles are not in ascending order")


def _block_centre(a: Numbers, start: int, end: int) -> float:
    """The real part of a block's poles, once the block is seen to stand alone."""
    outside = np.delete(a[start:end], range(start, end), axis=1)
    require_close("A outside its blocks", outside, 0 * outside)
    return float(np.trace(a[start:end, start:end]).real) / (end - start)


_PLAIN = Solver(
    title="Parallel form",
    givens=(G_GIVEN,),
    answers={"poles": "the set of poles", "expansion": "G(z) in partial fractions", **DESCRIPTIONS},
    derive=derive,
    confirm=confirm,
)
SOLVER = with_spare_letters(_PLAIN, "G", z, {"k": (), "s": ()})
