"""Controllability and observability, by the ranks of their matrices."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import sympy as sp

from zgrade.errors import InputError
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.matrices import determinant, krylov_blocks, product, row_reduced
from zgrade.solvers.algebra.scalars import tidy_matrix
from zgrade.solvers.algebra.symbols import k
from zgrade.solvers.checks.numeric import Numbers, Probe, Texts, require_close
from zgrade.solvers.core.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.restating.letters import with_gain_k
from zgrade.solvers.state_space.confirming import numeric_system, require_word
from zgrade.solvers.state_space.reading import read_system
from zgrade.solvers.state_space.writing import (
    A,
    B,
    C,
    conclusion,
    determinant_line,
    model_latex,
    named_mistakes,
    posed,
    side_by_side,
)
from zgrade.solvers.working.printing import Printer, chain

_FEEDBACK = {
    "transposed-a": "The transpose of A has been used; check the side on which A multiplies.",
    "blocks-reversed": "The blocks are in the wrong order: start with the one without A.",
    "entrywise-power": "The power of a matrix is not the power of each entry.",
    "one-power-more": "The powers of A start at 0, so the first block has no A in it.",
    "transposed": "Rows and columns are swapped: B and AB stand side by side, C and CA in rows.",
}


@dataclass(frozen=True, slots=True)
class Property:
    """Observability is controllability with every matrix transposed."""

    noun: str
    adjective: str
    given: str
    letter: str
    meaning: str

    @property
    def label(self) -> str:
        return rf"\mathbf{{W}}_{{{self.letter}}}"

    def turned(self, matrix: sp.Matrix) -> sp.Matrix:
        return matrix.T if self.given == "C" else matrix

    def block(self, power: int) -> str:
        factor = "" if not power else A if power == 1 else f"{A}^{{{power}}}"
        return (f"{C} {factor}" if self.given == "C" else f"{factor} {B}").strip()


_PROPERTIES = (
    Property("controllability", "controllable", "B", "c", "the input can reach every state"),
    Property("observability", "observable", "C", "o", "the output reveals the whole state"),
)


def derive(texts: Texts) -> Derivation:
    if not texts["B"] and not texts["C"]:
        raise InputError("B: give B to test controllability, C to test observability, or both")
    givens = Givens(texts)
    system, show = read_system(givens, k), givens.printer(*texts)
    answers, asked = (
        Answers(show, tuple(system.matrices)),
        [p for p in _PROPERTIES if texts[p.given]],
    )
    steps: list[Step] = []
    results: dict[str, Result] = {}
    for each in asked:
        with blaming("A"):
            work, found = _tested(each, system.A, getattr(system, each.given), answers)
        steps, results = steps + work, results | found
    question = f"{posed(system, show)} Is it {' and '.join(each.adjective for each in asked)}?"
    if any(matrix.free_symbols for matrix in system.matrices):
        question += " Answer for general values of the symbols."
    flaws = ("A is a multiple of the identity",) * (system.A[0] * sp.eye(system.A.rows) == system.A)
    return Derivation(question, tuple(steps), results, None, {"model": model_latex(system)}, flaws)


def _tested(
    test: Property, a: sp.Matrix, gain: sp.Matrix, answers: Answers
) -> tuple[list[Step], dict[str, Result]]:
    show, x = answers.show, test.letter
    blocks = krylov_blocks(test.turned(a), test.turned(gain))
    matrix = test.turned(sp.Matrix.hstack(*blocks))
    steps = list(_matrix_steps(test, a, [test.turned(each) for each in blocks], matrix, show))
    mistakes = named_mistakes(_FEEDBACK, _wrong_matrices(test, test.turned(a), blocks))
    results = {f"W{x}": answers.result(matrix, "expression", f"W{x}", test.label, mistakes)}

    def follows(answer: str) -> list[Follow]:
        # With A = 0, the student's matrix is all that the test sees.
        givens = {"A": show.text(sp.zeros(a.rows)), test.given: f"{{W{x}}}"}
        return [Follow(solver="controllability", givens=givens, answer=answer)]

    size = determinant(matrix) if matrix.is_square else sp.S.Zero
    if matrix.is_square:
        line, name = determinant_line(test.label, matrix, size, show), f"det_{x}"
        steps.append(Step("It is square, so find its determinant.", (line,), reaches=(name,)))
        label = rf"\det {test.label}"
        results[name] = answers.result(size, "expression", "det", label)
    step, rank = _rank_step(test, matrix, size, show)
    label = rf"\operatorname{{rank}} {test.label}"
    results[f"rank_{x}"] = answers.result(
        rank, "expression", "rank", label, (), follows(f"rank_{x}")
    )
    results[test.adjective] = conclusion(rank == a.rows, follows(test.adjective))
    return [*steps, step, _conclusion_step(test, rank, a.rows)], results


def _matrix_steps(
    test: Property, a: sp.Matrix, blocks: list[sp.Matrix], matrix: sp.Matrix, show: Printer
) -> Iterator[Step]:
    lines = []
    for power, (last, block) in enumerate(pairwise(blocks), start=1):
        factors = (last, a) if test.given == "C" else (a, last)
        lines.append(chain(test.block(power), side_by_side(show, *factors), show.latex(block)))
    if lines:
        text = (
            f"The {test.noun} matrix of a system of order {a.rows} needs the products up to "
            f"${test.block(a.rows - 1)}$."
        )
        yield Step(text + " Each comes from the one before." * (a.rows > 2), tuple(lines))
    joint, placing = (
        (r" \\ ", "one under another") if test.given == "C" else (" & ", "side by side")
    )
    letters = rf"\begin{{bmatrix}} {joint.join(map(test.block, range(a.rows)))} \end{{bmatrix}}"
    line = chain(test.label, letters, show.latex(matrix))
    text = f"Set the blocks {placing}." if lines else f"With one state, the {test.noun} matrix is:"
    yield Step(text, (line,), reaches=(f"W{test.letter}",))


def _rank_step(test: Property, matrix: sp.Matrix, size: sp.Expr, show: Printer) -> tuple[Step, int]:
    """`size` is the determinant, or 0 if there is none."""
    lines, rank = [], matrix.rows
    if size == 0:
        reduced, pivots = row_reduced(matrix)
        lines, rank = [rf"{test.label} \to {show.latex(reduced)}"], len(pivots)
        text = "Reduce it by row operations; the rank is the number of rows that are not zero."
        text += " Special values of the symbols may lower it." * bool(matrix.free_symbols)
    elif size.is_number:
        text = "The determinant is not 0, so the rank is full."
    else:
        text = rf"The rank is full exactly when ${show.latex(size)} \ne 0$, which we assume."
    lines.append(rf"\operatorname{{rank}} {test.label} = {rank}")
    return Step(text, tuple(lines), reaches=(f"rank_{test.letter}",)), rank


def _conclusion_step(test: Property, rank: int, order: int) -> Step:
    text = (
        f"The rank equals the order, so the system is **{test.adjective}**: {test.meaning}."
        if rank == order
        else f"The rank is less than the order {order}, so the system is **not {test.adjective}**."
    )
    return Step(text, reaches=(test.adjective,))


def _wrong_matrices(test: Property, a: sp.Matrix, blocks: list[sp.Matrix]) -> dict[str, sp.Matrix]:
    """`a` and the blocks are those of the controllability test, or of its dual."""

    def raised(power: int) -> Callable[[sp.Expr], sp.Expr]:
        return lambda entry: entry**power

    powers = (tidy_matrix(a.applyfunc(raised(i))) for i in range(1, a.rows))
    wrong = {
        "transposed-a": krylov_blocks(a.T, blocks[0]),
        "blocks-reversed": blocks[::-1],
        "entrywise-power": [blocks[0], *(product(each, blocks[0]) for each in powers)],
        "one-power-more": [*blocks[1:], product(a, blocks[-1])],
        "transposed": [sp.Matrix.hstack(*blocks).T],
    }
    return {name: test.turned(sp.Matrix.hstack(*each)) for name, each in wrong.items()}


def confirm(texts: Texts, answers: Texts) -> None:
    """Against matrix powers and singular values."""
    probe = Probe()
    a, b, c, _ = numeric_system(texts, probe)
    for test, matrix, gain in zip(_PROPERTIES, (a, a.T), (b, c.T), strict=True):
        if not gain.size:
            continue
        x, powers = test.letter, [np.linalg.matrix_power(matrix, i) for i in range(len(a))]
        expected = np.hstack([each @ gain for each in powers])
        sizes = np.hstack([np.abs(each) @ np.abs(gain) for each in powers])
        found = probe.matrix(answers[f"W{x}"])
        require_close(f"W{x}", found.T if test.given == "C" else found, expected, sizes.max())
        if f"det_{x}" in answers:
            size = np.prod(sizes.sum(axis=0))
            require_close("det", probe.number(answers[f"det_{x}"]), np.linalg.det(expected), size)
        rank = round(probe.number(answers[f"rank_{x}"]).real)
        require_close("the rank", rank, np.clip(rank, *_rank_range(expected, sizes)))
        require_word(test.noun, answers[test.adjective], rank == len(a))


def _rank_range(matrix: Numbers, sizes: Numbers) -> tuple[int, int]:
    """The least and the most that floats allow: they differ if it is nearly singular."""
    kept = sizes.any(axis=0)
    scaled, bounds = (each[:, kept] / sizes[:, kept].max(axis=0) for each in (matrix, sizes))
    rows = bounds.any(axis=1)
    if not rows.any():
        return 0, 0
    values = np.linalg.svd(scaled[rows] / bounds[rows].max(axis=1, keepdims=True), compute_uv=False)
    return int((values > 1e-11).sum()), int((values > 1e-15).sum())


_PLAIN = Solver(
    title="Controllability and observability",
    givens=(
        Given("A", "the system matrix, up to 4×4", "[[0,1],[-0.4,-1.3]]"),
        Given("B", "the input matrix, with a column for each input", "[[0],[1]]", ""),
        Given("C", "the output matrix, with a row for each output", "[[0.8,1]]", ""),
    ),
    answers={
        "Wc": "the controllability matrix [B, AB, ...], if B is given",
        "det_c": "its determinant, if there is one input",
        "rank_c": "its rank, for general values of any symbols",
        "Wo": "the observability matrix, with the rows C, CA, ..., if C is given",
        "det_o": "its determinant, if there is one output",
        "rank_o": "its rank",
        "controllable": "whether every state can be reached: yes or no",
        "observable": "whether the state follows from the output: yes or no",
    },
    derive=derive,
    confirm=confirm,
)
SOLVER = with_gain_k(_PLAIN, "A", "B", "C")
