"""The working from a matrix to its resolvent, and on to its powers or its exponential."""

from collections.abc import Iterable, Iterator

import sympy as sp

from zgrade.notation.build import UNIT, add, divide, multiply, negate, raise_to
from zgrade.notation.tree import Node
from zgrade.solvers.algebra.partial_fractions import Term, covered, over_pole
from zgrade.solvers.algebra.polynomials import (
    Polynomial,
    polynomial,
    product_of,
    scaled,
    sum_of,
    value_at,
)
from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ONE, ZERO, z
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.systems.resolvent import Grid, Resolvent, each
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.systems.transform_table import time_function_of
from zgrade.solvers.working.fraction_steps import (
    describe_roots,
    differential,
    evaluated_at,
    root_lines,
    working_printer,
)
from zgrade.solvers.working.inversion_steps import polar_steps, unit_sequence
from zgrade.solvers.working.printer import Printer, Value, chain, is_too_wide


def pencil_latex(resolvent: Resolvent, name: str) -> str:
    return rf"{resolvent.variable} \mathbf{{I}} - {name}"


def determinant_steps(
    resolvent: Resolvent, show: Printer, name: str = r"\mathbf{A}", reaches: tuple[str, ...] = ()
) -> list[Step]:
    """xI - A and its determinant. `name` is LaTeX for the matrix."""
    pencil, variable = pencil_latex(resolvent, name), resolvent.variable
    entries = each(lambda entry: show.polynomial(entry, variable), _pencil(resolvent))
    method, working = _determinant_working(resolvent, show)
    sides = (working, show.polynomial(resolvent.characteristic, variable))
    line = chain(rf"\det\left({pencil}\right)", *map(show.latex, sides))
    return [
        Step(f"Form ${pencil}$.", (chain(pencil, show.latex(show.matrix(entries))),)),
        Step(
            f"Its determinant{method} is the characteristic polynomial.", (line,), reaches=reaches
        ),
    ]


def eigenvalue_step(
    resolvent: Resolvent, show: Printer, name: str = r"\mathbf{A}", reaches: tuple[str, ...] = ()
) -> Step:
    variable, roots = resolvent.variable, resolvent.eigenvalues
    factored = show.latex(show.product(resolvent.factors, variable))
    lines = list(root_lines(TransferFunction(variable, (ONE,), resolvent.factors), roots, show))
    if len(resolvent.factors) > 1 or not lines:
        lines.insert(0, rf"\det\left({pencil_latex(resolvent, name)}\right) = {factored}")
    text = describe_roots(roots, variable, show, "eigenvalue")
    return Step(f"Find its roots. {text}", tuple(lines), reaches=reaches)


def adjugate_step(resolvent: Resolvent, show: Printer, name: str = r"\mathbf{A}") -> Step:
    rules = {
        1: "The adjugate of a matrix with one entry is 1.",
        2: "For the adjugate, swap the diagonal entries and change the sign of the other two.",
    }
    text = rules.get(resolvent.matrix.rows, "The adjugate is the transposed matrix of cofactors.")
    label = rf"\operatorname{{adj}}\left({pencil_latex(resolvent, name)}\right)"
    return Step(text, (chain(label, show.latex(adjugate_tree(resolvent, show))),))


def adjugate_tree(resolvent: Resolvent, show: Printer) -> Node:
    return show.matrix(
        each(lambda top: show.polynomial(top, resolvent.variable), resolvent.adjugate)
    )


def residue_steps(resolvent: Resolvent, show: Printer, name: str = r"\mathbf{A}") -> list[Step]:
    """Expand the resolvent, with the matrices R_1, R_2, ... in the order of `fractions`."""
    show, variable = working_printer(show, resolvent.eigenvalues), resolvent.variable
    label = rf"\left({pencil_latex(resolvent, name)}\right)^{{-1}}"
    text = (
        f"Expand ${label}$ in partial fractions. All its entries have the same denominator, "
        "so their coefficients can be found together, as matrices."
    )
    steps = [Step(text, (chain(label, " + ".join(_fraction_forms(resolvent, show))),))]
    for root in resolvent.eigenvalues:
        factor = raise_to(show.polynomial((ONE, -root.value), variable), root.multiplicity)
        text = (
            f"Multiply by ${show.latex(factor)}$ and set ${variable} = {show.latex(root.value)}$."
        )
        text += " Each lower power takes one more derivative." if root.multiplicity > 1 else ""
        steps.append(Step(text, tuple(_residue_lines(resolvent, root, name, show))))
    return steps


def over_determinant(resolvent: Resolvent, show: Printer, power: int = 0) -> str:
    """LaTeX for the variable to this power, times the adjugate over the determinant."""
    front = TransferFunction(resolvent.variable, (ONE,) + (ZERO,) * power, resolvent.factors)
    adjugate = show.latex(adjugate_tree(resolvent, show)) if resolvent.matrix.rows > 1 else ""
    return f"{show.latex(front)} {adjugate}".strip()


def transition_steps(
    resolvent: Resolvent, show: Printer, label: str, reaches: tuple[str, ...] = ()
) -> list[Step]:
    """After `residue_steps`: the table look-up, and then `resolvent.transition` itself."""
    show, discrete = working_printer(show, resolvent.eigenvalues), resolvent.variable == z
    parts = [
        _matrix_mode(term, i, discrete, show) for i, term in enumerate(resolvent.fractions[0][0])
    ]
    text = "Multiply by $z$, and look up" if discrete else "Look up"
    text += " each partial fraction in the table."
    paired = any(root.paired for root in resolvent.eigenvalues)
    text += " A conjugate pair gives twice the real part of one of its terms." * paired
    steps = [Step(text, (chain(label, " + ".join(parts)),))]
    steps += polar_steps(resolvent.eigenvalues, show) if discrete else []
    closing = (
        rf"Put in the matrices and add, entry by entry. For ${'k' if discrete else 't'} \ge 0$:"
    )
    return [*steps, Step(closing, matrix_lines(label, resolvent.transition, show), reaches=reaches)]


def matrix_lines(label: str, rows: Grid[Value], show: Printer) -> tuple[str, ...]:
    """The matrix on one line, or entry by entry if that would be too wide to read."""
    trees = each(show.tree, rows)
    sign = r"\approx" if show.approximate else "="
    if not is_too_wide(trees, show):
        return (chain(label, show.latex(show.matrix(trees)), sign=sign),)
    return tuple(
        rf"\left({label}\right)_{{{i}{m}}} {sign} {show.latex(entry)}"
        for i, row in enumerate(trees, 1)
        for m, entry in enumerate(row, 1)
    )


def _matrix_mode(term: Term, index: int, discrete: bool, show: Printer) -> str:
    unit = Term(Root(term.pole.value), term.power, ONE)
    mode = unit_sequence(unit, show) if discrete else show.tree(time_function_of([unit]))
    product = _residue_name(index) + ("" if mode == UNIT else rf" \, {show.grouped(mode)}")
    return rf"2 \operatorname{{Re}}\left[{product}\right]" if term.pole.paired else product


def _residue_name(index: int) -> str:
    return rf"\mathbf{{R}}_{{{index + 1}}}"


def _pencil(resolvent: Resolvent) -> Grid[Polynomial]:
    rows = enumerate(resolvent.matrix.tolist())
    return [[polynomial([sp.Integer(i == m), -a]) for m, a in enumerate(row)] for i, row in rows]


def _determinant_working(resolvent: Resolvent, show: Printer) -> tuple[str, Node]:
    """How the determinant is taken, and the unsimplified result."""
    pencil, matrix = _pencil(resolvent), resolvent.matrix
    entries = each(lambda entry: show.polynomial(entry, resolvent.variable), pencil)
    if matrix.is_upper or matrix.is_lower:
        diagonal = multiply(*_collected(row[i] for i, row in enumerate(entries)))
        return ", the product of the diagonal," if matrix.rows > 1 else "", diagonal
    terms = []
    for m, entry in enumerate(entries[0]):
        minor = _determinant([row[:m] + row[m + 1 :] for row in pencil[1:]])
        product = multiply(*_collected([entry, show.polynomial(minor, resolvent.variable)]))
        if matrix.rows == 2 and m == 1:
            product = show.tree(tidy(matrix[0, 1] * matrix[1, 0]))
        terms.append(negate(product) if m % 2 else product)
    return ", expanded along the first row," if matrix.rows > 2 else "", add(*terms)


def _collected(factors: Iterable[Node]) -> list[Node]:
    listed = list(factors)
    return [raise_to(factor, listed.count(factor)) for factor in dict.fromkeys(listed)]


def _determinant(rows: Grid[Polynomial]) -> Polynomial:
    if len(rows) == 1:
        return rows[0][0]
    minors = (
        (m, entry, _determinant([row[:m] + row[m + 1 :] for row in rows[1:]]))
        for m, entry in enumerate(rows[0])
        if entry
    )
    return sum_of([scaled(product_of([e, minor]), sp.Integer((-1) ** m)) for m, e, minor in minors])


def _fraction_forms(resolvent: Resolvent, show: Printer) -> Iterator[str]:
    for index, term in enumerate(resolvent.fractions[0][0]):
        names = (_residue_name(index), rf"\bar{{\mathbf{{R}}}}_{{{index + 1}}}")
        for pole, top in zip(term.pole.members, names, strict=False):
            fraction = show.latex(over_pole(UNIT, pole, term.power, resolvent.variable, show))
            yield fraction.replace("{1}", f"{{{top}}}", 1)


def _residue_lines(resolvent: Resolvent, root: Root, name: str, show: Printer) -> Iterator[str]:
    variable = resolvent.variable
    rest = TransferFunction(variable, (ONE,), covered(resolvent.eigenvalues, root))
    front = show.latex(rest) + " " if rest.factors else ""
    adjugate = rf"\operatorname{{adj}}\left({pencil_latex(resolvent, name)}\right)"
    if resolvent.matrix.rows <= 2:
        adjugate = show.latex(adjugate_tree(resolvent, show))
    function = front + adjugate
    for index, term in enumerate(resolvent.fractions[0][0]):
        if term.pole != root:
            continue
        order = root.multiplicity - term.power
        factor = rf"\frac{{1}}{{{order}!}} " if order > 1 else ""
        operand = rf"\left[{function}\right]" if front else function
        formula = f"{factor}{differential(variable, order)} {operand}" if order else function
        sides = [evaluated_at(formula, variable, root, show)]
        if not order and (size := tidy(1 / rest.at(root.value))) != 1:
            values = show.matrix(each(lambda top: value_at(top, root.value), resolvent.adjugate))
            share = show.latex(divide(UNIT, show.tree(size)))
            sides.append(f"{'-' if share == '-1' else share} {show.latex(values)}")
        yield chain(_residue_name(index), *sides, show.latex(show.matrix(resolvent.residue(index))))
