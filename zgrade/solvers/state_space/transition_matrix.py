"""The state-transition matrix A^k, by the z-transform."""

from collections.abc import Iterator

import numpy as np
import sympy as sp

from zgrade.errors import InputError
from zgrade.notation.tree import Node
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.polynomials import polynomial
from zgrade.solvers.algebra.roots import all_values
from zgrade.solvers.algebra.scalars import tidy_matrix
from zgrade.solvers.algebra.signals import Mode, Signal, signal
from zgrade.solvers.algebra.symbols import k, z
from zgrade.solvers.checks.numeric import POINTS, Probe, Texts, require_roots
from zgrade.solvers.core.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.restating.letters import with_spare_letters
from zgrade.solvers.systems.resolvent import Grid, Item, Resolvent, each, resolvent_of
from zgrade.solvers.working.mistakes import POLE_SIGN, mirrored, root_mistakes, with_modes
from zgrade.solvers.working.printing import Printer, chain, listed
from zgrade.solvers.working.resolvent_steps import (
    adjugate_step,
    adjugate_tree,
    determinant_steps,
    eigenvalue_step,
    matrix_lines,
    over_determinant,
    residue_steps,
    transition_steps,
)

MOST_POWER = 30
MOST_SYMBOLIC_POWER = 10

_PENCIL = r"z \mathbf{I} - \mathbf{A}"
_TRANSFORM = rf"z \left({_PENCIL}\right)^{{-1}}"
_ENTRYWISE = "The power of a matrix is not the power of each entry."
_TRANSPOSED = "Rows and columns are swapped: the adjugate is the transposed matrix of cofactors."


def derive(texts: Texts) -> Derivation:
    givens = Givens(texts)
    matrix, show = givens.square("A"), givens.printer("A")
    if matrix.has(k):
        raise InputError(
            "A: it must be constant, but contains k, which counts the samples; "
            "call a constant K, or use the solver time-varying"
        )
    highest = MOST_POWER if all(entry.is_Rational for entry in matrix) else MOST_SYMBOLIC_POWER
    power = givens.whole("N", 0, highest) if texts["N"] else None
    answers = Answers(show, (matrix,))
    with blaming("A"):
        resolvent = resolvent_of(matrix, z)
        steps = [
            *determinant_steps(resolvent, show, reaches=("characteristic",)),
            eigenvalue_step(resolvent, show, reaches=("eigenvalues",)),
            adjugate_step(resolvent, show),
            _transform_step(resolvent, show),
            *residue_steps(resolvent, show),
            *transition_steps(resolvent, show, r"\Phi[k]", ("Phi",)),
            _check_step(resolvent, show),
        ]
        results = _early_results(resolvent, answers)
        phi = _phi_result(resolvent, answers)
        if power is not None:
            step, results["power"] = _power(resolvent, power, answers)
            steps.append(step)
    results["Phi"] = phi
    return Derivation(_question(matrix, show), tuple(steps), results, flaws=_flaws(resolvent))


def _question(matrix: sp.Matrix, show: Printer) -> str:
    return (
        r"The system $\mathbf{x}[k+1] = \mathbf{A} \mathbf{x}[k]$ has "
        rf"$$\mathbf{{A}} = {show.latex(matrix)}.$$ "
        r"Find its state-transition matrix $\Phi[k] = \mathbf{A}^{k}$ by the z-transform."
    )


def _transform(resolvent: Resolvent, show: Printer) -> Grid[Node]:
    return each(lambda entry: show.tree(entry.shifted(1)), resolvent.entries)


def _transform_step(resolvent: Resolvent, show: Printer) -> Step:
    text = r"The transform of $\Phi[k]$ is $z$ times the adjugate, over the determinant."
    lines = [chain(_TRANSFORM, over_determinant(resolvent, show, power=1))]
    if resolvent.matrix.rows == 2:
        lines.append(chain(_TRANSFORM, show.latex(show.matrix(_transform(resolvent, show)))))
    return Step(text, tuple(lines), reaches=("resolvent",))


def _check_step(resolvent: Resolvent, show: Printer) -> Step:
    first, second = (_sample(resolvent.transition, instant) for instant in (0, 1))
    sides = [
        chain(r"\Phi[0]", show.latex(first), r"\mathbf{I}"),
        chain(r"\Phi[1]", show.latex(second), r"\mathbf{A}"),
    ]
    return Step("Check the result at $k = 0$ and $k = 1$.", (listed(sides),), check=True)


def _sample(sequences: Grid[Signal], instant: int) -> sp.Matrix:
    return sp.Matrix(each(lambda sequence: sequence.at(instant), sequences))


def _power(resolvent: Resolvent, power: int, answers: Answers) -> tuple[Step, Result]:
    matrix, label = resolvent.matrix, rf"\mathbf{{A}}^{{{power}}}"
    # Multiplied out, since eigenvalues in decimals would not give the exact entries.
    value = sp.eye(matrix.rows)
    for _ in range(power):
        value = tidy_matrix(value * matrix)
    lines = matrix_lines(chain(label, rf"\Phi[{power}]"), value.tolist(), answers.show)
    entrywise = tidy_matrix(matrix.applyfunc(lambda entry: entry**power))
    mistakes = [Mistake("entrywise-power", entrywise, _ENTRYWISE)]
    follows = [Follow(formula="{Phi}", at={"k": str(power)})]
    step = Step(f"Put $k = {power}$ into the result.", lines, reaches=("power",))
    return step, answers.result(value, "expression", f"A^{power}", label, mistakes, follows)


def _early_results(resolvent: Resolvent, answers: Answers) -> dict[str, Result]:
    show, roots = answers.show, resolvent.eigenvalues
    flipped = polynomial(c * (-1) ** i for i, c in enumerate(resolvent.characteristic))
    plus = Mistake("plus-a", show.polynomial(flipped, z), "This is det(zI + A); A is subtracted.")
    right, label = show.polynomial(resolvent.characteristic, z), rf"\det\left({_PENCIL}\right)"
    characteristic = answers.result(right, "transfer-function", "det(zI - A)", label, [plus])
    solved = Follow(solver="inverse-z", givens={"X": "1/({characteristic})"}, answer="poles")
    values, mistakes = all_values(roots), root_mistakes(roots)
    return {
        "characteristic": characteristic,
        "eigenvalues": answers.result(
            values, "set", "z", r"\text{eigenvalues}", mistakes, [solved]
        ),
        "resolvent": _resolvent_result(resolvent, answers),
    }


def _resolvent_result(resolvent: Resolvent, answers: Answers) -> Result:
    show, right = answers.show, _transform(resolvent, answers.show)
    mistakes = [
        Mistake("missing-z", show.matrix(resolvent.entries), "The factor z in front is missing."),
        Mistake("transposed", show.matrix(_transposed(right)), _TRANSPOSED),
    ]
    adjugate = show.text(adjugate_tree(resolvent, show))
    divided = [Follow(formula=f"z/({{characteristic}})*{adjugate}")]
    value = show.matrix(right)
    return answers.result(value, "transfer-function", "z(zI - A)^-1", _TRANSFORM, mistakes, divided)


def _phi_result(resolvent: Resolvent, answers: Answers) -> Result:
    right = resolvent.transition
    mistakes = (
        Mistake(name, answers.show.matrix(wrong), feedback)
        for name, wrong, feedback in _phi_mistakes(resolvent)
        if each(lambda entry: set(entry.modes), wrong)
        != each(lambda entry: set(entry.modes), right)
    )
    inverted = [Follow(solver="inverse-z", givens={"X": "{resolvent}"}, answer="x")]
    value = answers.show.matrix(right)
    return answers.result(value, "sequence", "Phi", r"\Phi[k]", mistakes, inverted)


def _phi_mistakes(resolvent: Resolvent) -> Iterator[tuple[str, Grid[Signal], str]]:
    right = resolvent.transition
    feedback = "This is the inverse transform of (zI - A)^-1: the factor z is missing."
    yield "missing-z", each(lambda entry: entry.delayed(1), right), feedback
    feedback = "Your matrix is one sample early; at k = 0 it must be the identity."
    yield "one-sample-early", each(Signal.advanced, right), feedback
    yield "transposed", _transposed(right), _TRANSPOSED
    signs = [
        [e.scaled(-1) if (i + m) % 2 else e for m, e in enumerate(r)] for i, r in enumerate(right)
    ]
    yield "cofactor-signs", signs, "The cofactors alternate in sign; check the adjugate."
    yield "pole-sign", each(lambda entry: with_modes(entry, mirrored), right), POLE_SIGN.format("z")
    powers = each(lambda a: signal([Mode(sp.S.One, a)] * (a != 0)), resolvent.matrix.tolist())
    yield "entrywise-power", powers, _ENTRYWISE
    smooth = each(
        lambda entry: Signal(entry.variable, tuple(m for m in entry.modes if m.envelope != 0)),
        right,
    )
    yield "missing-impulse", smooth, "The impulse is missing: the eigenvalue 0 gives a term too."


def _transposed(grid: Grid[Item]) -> Grid[Item]:
    return [list(column) for column in zip(*grid, strict=True)]


def _flaws(resolvent: Resolvent) -> tuple[str, ...]:
    """A repeated eigenvalue that gives no factor k hides what the problem is meant to show."""
    terms = enumerate(resolvent.fractions[0][0])
    lost = any(not any(map(any, resolvent.residue(index))) for index, _ in terms)
    return ("a partial fraction vanishes in every entry",) if lost else ()


def confirm(texts: Texts, answers: Texts) -> None:
    """Against matrix powers and NumPy's linear algebra."""
    probe = Probe()
    matrix = probe.matrix(texts["A"])
    identity, points = np.eye(len(matrix)), POINTS[:2]
    powers = np.array([np.linalg.matrix_power(matrix, i) for i in range(len(matrix) + 2)])
    sizes = np.maximum.accumulate(np.abs(powers).max(axis=(1, 2), keepdims=True))
    probe.require("Phi[k]", answers["Phi"], "k", range(len(powers)), powers, sizes)
    inverses = [p * np.linalg.inv(p * identity - matrix) for p in points]
    probe.require("z(zI - A)^-1", answers["resolvent"], "z", points, inverses)
    determinants = [np.linalg.det(p * identity - matrix) for p in POINTS]
    probe.require("det(zI - A)", answers["characteristic"], "z", POINTS, determinants)
    require_roots("the eigenvalues", probe.items(answers["eigenvalues"]), np.poly(matrix))
    if "power" in answers:
        expected = np.linalg.matrix_power(matrix, round(probe.number(texts["N"]).real))
        probe.require("the power", answers["power"], "k", [0], [expected])


_PLAIN = Solver(
    title="State-transition matrix",
    givens=(
        Given("A", "a square matrix, up to 4×4", "[[0,1],[-2,-3]]"),
        Given("N", "a power of A to work out from the result", "5", ""),
    ),
    answers={
        "characteristic": "the characteristic polynomial det(zI - A)",
        "eigenvalues": "the eigenvalues of A",
        "resolvent": "z(zI - A)^-1, the transform of Phi",
        "power": "A^N, if N is given",
        "Phi": "the state-transition matrix Phi[k] = A^k",
    },
    derive=derive,
    confirm=confirm,
)
SOLVER = with_spare_letters(_PLAIN, "A", None, {"s": ()})
