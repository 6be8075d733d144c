"""The transfer function of a state model, as steps and as an answer."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from zgrade.notation.build import add, divide
from zgrade.notation.tree import Node
from zgrade.solvers.algebra.symbols import ONE, z
from zgrade.solvers.core.derivation import Result, Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.state_space.reading import System
from zgrade.solvers.state_space.spectrum import ADJUGATE_FEEDBACK, inverse_latex
from zgrade.solvers.state_space.writing import AC, BC, A, B, C, D, side_by_side
from zgrade.solvers.systems.resolvent import Grid, Resolvent, each, resolvent_of
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.printing import Printer, Value, chain
from zgrade.solvers.working.resolvent_steps import adjugate_tree, matrix_lines

_FEEDBACK = ADJUGATE_FEEDBACK | {
    "missing-feedthrough": "The direct term D has been left out.",
    "plus-a": "The matrix A has been added to the variable times I; it is subtracted.",
    "extra-z": "There is a factor z too many: it belongs to the transform of A^k, not to G(z).",
}


def transfer_steps(
    system: System, resolvent: Resolvent, grid: Grid[TransferFunction], show: Printer
) -> list[Step]:
    """From the inverse of xI - A to `grid`, which is the answer `G`."""
    x, direct = resolvent.variable, any(system.D)
    a, b = (A, B) if x == z else (AC, BC)
    inverse, front = f"{inverse_latex(resolvent, a)} {b}", _over_characteristic(resolvent, show)
    states = numerators(resolvent, sp.eye(system.A.rows), system.B, show)
    factors = side_by_side(show, adjugate_tree(resolvent, show), system.B)
    opening = (
        f"With the state at rest, the transformed equations give $G({x}) = {C} {inverse}"
        f"{f' + {D}' * direct}$. Multiply by ${b}$ first."
    )
    first = chain(inverse, f"{front} {factors}", f"{front} {show.latex(show.matrix(states))}")
    outputs = numerators(resolvent, system.C, system.B, show)
    proper = divide(outputs[0][0], show.product(resolvent.factors, x))
    value = (
        show.latex(proper) if _is_single(grid) else f"{front} {show.latex(show.matrix(outputs))}"
    )
    factors = f"{front} {side_by_side(show, system.C, show.matrix(states))}"
    steps, text = [Step(opening, (first,))], f"Then multiply by ${C}$ on the left."
    if _is_single(grid) and not direct and grid[0][0].order == system.A.rows:
        line = chain(f"G({x})", factors, value, show.latex(grid[0][0]))
        return [*steps, Step(text, (line,), reaches=("G",))]
    steps.append(Step(text, (chain(f"{C} {inverse}", factors, value),)))
    return [*steps, _closing_step(system, grid, proper, show)]


def transfer_result(
    system: System, resolvent: Resolvent, grid: Grid[TransferFunction], answers: Answers
) -> Result:
    show = answers.show
    mistakes = (
        Mistake(name, lone_or_matrix(wrong, show), _FEEDBACK[name])
        for name, wrong in _wrong_grids(system, resolvent, grid)
        if any(entry.numerator for row in wrong for entry in row)
    )
    value, label = lone_or_matrix(grid, show), f"G({resolvent.variable})"
    return answers.result(value, "transfer-function", "G", label, mistakes)


def lone_or_matrix(grid: Grid[TransferFunction], show: Printer) -> Value:
    return grid[0][0] if _is_single(grid) else show.matrix(grid)


def _is_single(grid: Grid[TransferFunction]) -> bool:
    return len(grid) == len(grid[0]) == 1


def _over_characteristic(resolvent: Resolvent, show: Printer) -> str:
    return show.latex(TransferFunction(resolvent.variable, (ONE,), resolvent.factors))


def numerators(
    resolvent: Resolvent, left: sp.Matrix, right: sp.Matrix, show: Printer
) -> Grid[Value]:
    tops = [
        [resolvent.between(left.row(i), right.col(m)) for m in range(right.cols)]
        for i in range(left.rows)
    ]
    return each(lambda top: show.polynomial(top, resolvent.variable), tops)


def _closing_step(
    system: System, grid: Grid[TransferFunction], proper: Node, show: Printer
) -> Step:
    """`proper` is the first entry before D is added or a factor cancelled."""
    label, direct = f"G({grid[0][0].variable})", any(system.D)
    text = f"Add ${D}$ over the common denominator. " * direct
    if not _is_single(grid):
        text += "Write each entry in lowest terms; its row is the output, its column the input."
        return Step(text, matrix_lines(label, grid, show), reaches=("G",))
    if grid[0][0].order < system.A.rows:
        text += "A factor cancels: its mode is not controllable, or not observable."
    summed = show.latex(add(proper, show.tree(system.D[0]))) * direct
    return Step(text.strip(), (chain(label, summed, show.latex(grid[0][0])),), reaches=("G",))


def _wrong_grids(
    system: System, resolvent: Resolvent, right: Grid[TransferFunction]
) -> Iterator[tuple[str, Grid[TransferFunction]]]:
    b, c, d, x = system.B, system.C, system.D, resolvent.variable
    if any(d):
        yield "missing-feedthrough", resolvent.transfer(c, b)
    elif x == z:
        yield "extra-z", each(lambda entry: entry.shifted(1), right)
    turned = [list(column) for column in zip(*resolvent.adjugate, strict=True)]
    yield "transposed", replace(resolvent, adjugate=turned).transfer(c, b, d)
    signs = sp.diag(*((-1) ** i for i in range(system.A.rows)))
    yield "cofactor-signs", resolvent.transfer(c * signs, signs * b, d)
    yield "plus-a", resolvent_of(-system.A, x).transfer(c, b, d)
