"""The working from the resolvent to the transfer function, and the typical mistakes in it."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from zgrade.notation.build import add, divide
from zgrade.notation.tree import Node
from zgrade.solvers.algebra.symbols import ONE, z
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.state_space.columns import packed
from zgrade.solvers.state_space.matrix_latex import AC, BC, A, B, C, D, side_by_side
from zgrade.solvers.state_space.spectrum import ADJUGATE_FEEDBACK, inverse_latex
from zgrade.solvers.systems.resolvent import Grid, Resolvent, each, transposed
from zgrade.solvers.systems.state_space import StateSpace
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.printer import Printer, Value, chain
from zgrade.solvers.working.resolvent_steps import adjugate_tree, matrix_lines

_FEEDBACK = ADJUGATE_FEEDBACK | {
    "missing-feedthrough": "The direct term D has been left out.",
    "plus-a": "The matrix A has been added to the variable times I; it is subtracted.",
    "extra-z": "There is a factor z too many: it belongs to the transform of A^k, not to G(z).",
}


def transfer_steps(system: StateSpace, show: Printer) -> list[Step]:
    """From the inverse of xI - A to the answer `G`."""
    resolvent, grid, x = system.resolvent, system.transfer, system.variable
    a, b = (A, B) if x == z else (AC, BC)
    inverse, single = f"{inverse_latex(resolvent, a)} {b}", len(system.D) == 1
    front = show.latex(TransferFunction(x, (ONE,), resolvent.factors))
    states = numerators(resolvent, sp.eye(system.order), system.B, show)
    factors = side_by_side(show, adjugate_tree(resolvent, show), system.B)
    opening = (
        f"With the state at rest, the transformed equations give $G({x}) = {C} {inverse}"
        f"{f' + {D}' if any(system.D) else ''}$. Multiply by ${b}$ first."
    )
    first = chain(inverse, f"{front} {factors}", f"{front} {show.latex(states)}")
    outputs = numerators(resolvent, system.C, system.B, show)
    proper = divide(outputs[0][0], show.product(resolvent.factors, x))
    found = show.latex(proper) if single else f"{front} {show.latex(outputs)}"
    factors = f"{front} {side_by_side(show, system.C, states)}"
    steps, text = [Step(opening, (first,))], f"Then multiply by ${C}$ on the left."
    if single and not any(system.D) and grid[0][0].order == system.order:
        line = chain(f"G({x})", factors, found, show.latex(grid[0][0]))
        return [*steps, Step(text, (line,), reaches=("G",))]
    steps.append(Step(text, (chain(f"{C} {inverse}", factors, found),)))
    return [*steps, _closing_step(system, proper, show)]


def transfer_mistakes(system: StateSpace) -> Iterator[Mistake]:
    for name, wrong in _wrong_grids(system):
        if any(entry.numerator for row in wrong for entry in row):
            yield Mistake(name, packed(wrong), _FEEDBACK[name])


def numerators(
    resolvent: Resolvent, left: sp.Matrix, right: sp.Matrix, show: Printer
) -> Grid[Value]:
    tops = [
        [resolvent.between(left.row(i), right.col(m)) for m in range(right.cols)]
        for i in range(left.rows)
    ]
    return each(lambda top: show.polynomial(top, resolvent.variable), tops)


def _closing_step(system: StateSpace, proper: Node, show: Printer) -> Step:
    """`proper` is the first entry before D is added or a factor cancelled."""
    label, grid, direct = f"G({system.variable})", system.transfer, any(system.D)
    text = f"Add ${D}$ over the common denominator. " if direct else ""
    if len(system.D) > 1:
        text += "Write each entry in lowest terms; its row is the output, its column the input."
        return Step(text, matrix_lines(label, grid, show), reaches=("G",))
    if grid[0][0].order < system.order:
        text += "A factor cancels: its mode is not controllable, or not observable."
    summed = show.latex(add(proper, show.tree(system.D[0]))) if direct else ""
    return Step(text.strip(), (chain(label, summed, show.latex(grid[0][0])),), reaches=("G",))


def _wrong_grids(system: StateSpace) -> Iterator[tuple[str, Grid[TransferFunction]]]:
    resolvent, b, c, d = system.resolvent, system.B, system.C, system.D
    if any(d):
        yield "missing-feedthrough", resolvent.transfer(c, b)
    elif system.variable == z:
        yield "extra-z", each(lambda entry: entry.shifted(1), system.transfer)
    yield (
        "transposed",
        replace(resolvent, adjugate=transposed(resolvent.adjugate)).transfer(c, b, d),
    )
    signs = sp.diag(*((-1) ** i for i in range(system.order)))
    yield "cofactor-signs", resolvent.transfer(c * signs, signs * b, d)
    yield "plus-a", replace(system, A=-system.A).transfer
