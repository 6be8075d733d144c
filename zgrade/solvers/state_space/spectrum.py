"""The characteristic polynomial, the eigenvalues and the resolvent, as steps and as answers."""

import numpy as np
import sympy as sp

from zgrade.figures.plots import pole_zero_map
from zgrade.solvers.algebra.polynomials import polynomial
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.roots import all_values
from zgrade.solvers.algebra.symbols import ONE, z
from zgrade.solvers.checks.numeric import POINTS, Numbers, Probe, Texts, require_roots
from zgrade.solvers.core.derivation import Follow, Result, Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.state_space.writing import A
from zgrade.solvers.systems.resolvent import Resolvent, each
from zgrade.solvers.working.mistakes import root_mistakes
from zgrade.solvers.working.printing import Printer, chain
from zgrade.solvers.working.resolvent_steps import adjugate_tree, over_determinant, pencil_latex

ADJUGATE_FEEDBACK = {
    "transposed": "Rows and columns are swapped: the adjugate is the transposed cofactor matrix.",
    "cofactor-signs": "The cofactors alternate in sign; check the adjugate.",
}


def inverse_latex(resolvent: Resolvent, name: str = A) -> str:
    return rf"\left({pencil_latex(resolvent, name)}\right)^{{-1}}"


def inverse_step(
    resolvent: Resolvent, show: Printer, name: str = A, reaches: tuple[str, ...] = ()
) -> Step:
    rule = {
        1: "With one state, the inverse is a reciprocal.",
        2: "To invert, swap the diagonal entries, change the sign of the other two, "
        "and divide by the determinant.",
    }
    general = "The inverse is the transposed matrix of cofactors over the determinant."
    line = chain(inverse_latex(resolvent, name), over_determinant(resolvent, show))
    return Step(rule.get(resolvent.matrix.rows, general), (line,), reaches=reaches)


def characteristic_result(resolvent: Resolvent, answers: Answers, name: str = A) -> Result:
    show, x = answers.show, resolvent.variable
    flipped = polynomial(c * (-1) ** i for i, c in enumerate(resolvent.characteristic))
    mistakes = [Mistake("plus-a", show.polynomial(flipped, x), f"Subtract the matrix from {x}I.")]
    label = rf"\det\left({pencil_latex(resolvent, name)}\right)"
    right = show.polynomial(resolvent.characteristic, x)
    return answers.result(right, "transfer-function", f"det({x}I - A)", label, mistakes)


def eigenvalue_result(resolvent: Resolvent, answers: Answers) -> Result:
    roots, x = resolvent.eigenvalues, resolvent.variable
    solved = Follow(solver="inverse-z", givens={"X": "1/({characteristic})"}, answer="poles")
    mistakes, label = root_mistakes(roots, x), r"\text{eigenvalues}"
    return answers.result(all_values(roots), "set", x.name, label, mistakes, [solved] * (x == z))


def resolvent_result(resolvent: Resolvent, answers: Answers, name: str = A) -> Result:
    show, right = answers.show, resolvent.entries
    signs = [
        [entry.scaled(-ONE) if (i + m) % 2 else entry for m, entry in enumerate(row)]
        for i, row in enumerate(right)
    ]
    wrong = {"transposed": zip(*right, strict=True), "cofactor-signs": signs}
    mistakes = [Mistake(n, show.matrix(grid), ADJUGATE_FEEDBACK[n]) for n, grid in wrong.items()]
    divided = Follow(formula=f"1/({{characteristic}})*{show.text(adjugate_tree(resolvent, show))}")
    symbol, label = f"({resolvent.variable}I - A)^-1", inverse_latex(resolvent, name)
    return answers.result(
        show.matrix(right), "transfer-function", symbol, label, mistakes, [divided]
    )


def eigenvalue_map(matrix: sp.Matrix, text: str) -> list[Step]:
    """The eigenvalues with the unit circle; nothing if the matrix has symbols."""
    if matrix.free_symbols:
        return []
    values = np.linalg.eigvals(np.array(each(lambda a: complex(value_of(a)), matrix.tolist())))
    # Floats scatter a repeated eigenvalue, which is to be drawn as one.
    spots = [complex(np.round(value, 3)) for value in values]
    return [Step(text, figure=pole_zero_map(spots), check=True)]


def require_spectrum(answers: Texts, matrix: Numbers, variable: str, probe: Probe) -> None:
    """Confirm those of the three answers that are present."""
    pencils = np.multiply.outer(POINTS, np.eye(len(matrix))) - matrix
    for name, function in (("characteristic", np.linalg.det), ("resolvent", np.linalg.inv)):
        if name in answers:
            probe.require(f"the {name}", answers[name], variable, POINTS, function(pencils))
    if "eigenvalues" in answers:
        require_roots("the eigenvalues", probe.items(answers["eigenvalues"]), np.poly(matrix))
