"""Controllability and observability, by the ranks of their matrices."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import sympy as sp

from zgrade.errors import InputError
from zgrade.solvers.algebra.limits import Impossible, Unworkable, blaming
from zgrade.solvers.algebra.matrices import determinant, krylov_blocks, product, rank, row_reduced
from zgrade.solvers.algebra.roots import gathered
from zgrade.solvers.algebra.scalars import common_factor, tidy
from zgrade.solvers.checks.controllability import confirm_controllability
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.state_space import lost_rank, model
from zgrade.solvers.state_space.matrix_latex import A, B, C, determinant_line, side_by_side
from zgrade.solvers.working.decimals import equals
from zgrade.solvers.working.printer import Printer, chain

_FEEDBACK = {
    "transposed-a": "The transpose of A has been used; check the side on which A multiplies.",
    "blocks-reversed": "The blocks are in the wrong order: start with the one without A.",
    "entrywise-power": "The power of a matrix is not the power of each entry.",
    "one-power-more": "The powers of A start at 0, so the first block has no A in it.",
    "transposed": "Rows and columns are swapped: B and AB stand side by side, C and CA in rows.",
}


_LOST = (
    "with a parameter: the values at which {} is lost; "
    "the least positive one if it stands in a sine, as a period does"
)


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

    def joined(self, blocks: list[sp.Matrix]) -> sp.Matrix:
        return self.turned(sp.Matrix.hstack(*blocks))

    def block(self, power: int) -> str:
        factor = "" if not power else A if power == 1 else f"{A}^{{{power}}}"
        return (f"{C} {factor}" if self.given == "C" else f"{factor} {B}").strip()


_REACH = Property("controllability", "controllable", "B", "c", "the input can reach every state")
_SIGHT = Property("observability", "observable", "C", "o", "the output reveals the whole state")


class Controllability(model.StateModel):
    """Controllability and observability."""

    A = model.system_matrix("[[0,1],[-0.4,-1.3]]")
    B = model.input_matrix("[[0],[1]]", "")
    C = model.output_matrix("[[0.8,1]]", "")
    parameter = given.alternative(
        given.word("the symbol whose critical values are wanted, if there are several", "T")
    )
    confirm = staticmethod(confirm_controllability)

    @value
    def tests(self) -> list[Property]:
        if not (self.has("B") or self.has("C")):
            raise InputError("B: give B to test controllability, C to test observability, or both")
        return [test for test in (_REACH, _SIGHT) if self.has(test.given)]

    def _blocks(self, test: Property) -> list[sp.Matrix]:
        """B, A B, ..., or those of the dual model."""
        return krylov_blocks(test.turned(self.A), test.turned(self.given(test.given)))

    def _matrix(self, test: Property) -> sp.Matrix | None:
        return test.joined(self._blocks(test)) if test in self.tests else None

    @answer(
        "the controllability matrix [B, AB, ...], if B is given",
        _REACH.label,
        operations=model.WORKED,
    )
    def Wc(self) -> sp.Matrix | None:
        return self._matrix(_REACH)

    @answer("its determinant, if there is one input", rf"\det {_REACH.label}", symbol="det")
    def det_c(self) -> sp.Expr | None:
        return _determinant(self.Wc)

    @answer(
        "its rank, for general values of any symbols",
        rf"\operatorname{{rank}} {_REACH.label}",
        symbol="rank",
    )
    def rank_c(self) -> int | None:
        return _rank(self.Wc, self.det_c)

    @answer(
        "the observability matrix, with the rows C, CA, ..., if C is given",
        _SIGHT.label,
        operations=model.WORKED,
    )
    def Wo(self) -> sp.Matrix | None:
        return self._matrix(_SIGHT)

    @answer("its determinant, if there is one output", rf"\det {_SIGHT.label}", symbol="det")
    def det_o(self) -> sp.Expr | None:
        return _determinant(self.Wo)

    @answer("its rank", rf"\operatorname{{rank}} {_SIGHT.label}", symbol="rank")
    def rank_o(self) -> int | None:
        return _rank(self.Wo, self.det_o)

    @answer("whether every state can be reached: yes or no", subject="controllable")
    def controllable(self) -> bool | None:
        return _is_full(self.rank_c, self.A.rows)

    @answer("whether the state follows from the output: yes or no", subject="observable")
    def observable(self) -> bool | None:
        return _is_full(self.rank_o, self.A.rows)

    @value
    def varied(self) -> sp.Symbol | None:
        """The parameter that is named, or else the only one."""
        system = self.system
        symbols = {x.name: x for each in (system.A, system.B, system.C) for x in each.free_symbols}
        if self.parameter is None:
            return next(iter(symbols.values())) if len(symbols) == 1 else None
        if (name := self.reading.renamed.get(self.parameter, self.parameter)) not in symbols:
            raise InputError(f"parameter: the matrices have no symbol {self.parameter}")
        return symbols[name]

    def _plant(self, test: Property) -> sp.Matrix:
        return self.A.row_join(test.turned(self.given(test.given)))

    def _is_periodic(self, test: Property) -> bool:
        return lost_rank.is_periodic(self._plant(test), self.varied)

    def _minor(self, test: Property) -> sp.Expr | None:
        """What vanishes where the rank is lost. None if it is never full."""
        matrix, size = (getattr(self, x + test.letter) for x in ("W", "det_"))
        if size is not None:
            return None if size == 0 else size
        full = rank(matrix) == self.A.rows
        return lost_rank.first_minor(test.turned(matrix)) if full else None

    def _lost(self, test: Property) -> Any:
        symbol = self.varied
        if symbol is None or test not in self.tests or (minor := self._minor(test)) is None:
            return None
        matrix, periodic = test.turned(getattr(self, f"W{test.letter}")), self._is_periodic(test)
        with blaming("parameter"):
            try:
                zeros = lost_rank.positive_zeros if periodic else lost_rank.real_zeros
                kept = (
                    x
                    for x in zeros(minor, symbol)
                    if lost_rank.is_defined(self._plant(test), symbol, x)
                    and (matrix.is_square or lost_rank.loses_rank(matrix, symbol, x))
                )
                return next(kept, None) if periodic else gathered(kept)
            except Unworkable:
                if self.parameter:
                    raise
                return None  # nobody asked for them

    @answer(_LOST.format(_REACH.noun), lambda self: self.printer.latex(self.varied), symbol="value")
    def lost_c(self) -> Any:
        return self._lost(_REACH)

    @answer(_LOST.format(_SIGHT.noun), lambda self: self.printer.latex(self.varied), symbol="value")
    def lost_o(self) -> Any:
        return self._lost(_SIGHT)

    def question(self, show: Printer) -> str:
        asked = " and ".join(test.adjective for test in self.tests)
        symbolic = any(source.names for source in self.reading.sources.values())
        advice = " Answer for general values of the symbols." if symbolic else ""
        for test in self.tests:
            if getattr(self, f"lost_{test.letter}") is not None:
                which = "least positive value" if self._is_periodic(test) else "real values"
                letter = show.latex(self.varied)
                advice += f" Find the {which} of ${letter}$ at which {test.noun} is lost."
        return f"{self.posed(show)} Is it {asked}?{advice}"

    def explain(self, show: Printer) -> Iterator[Step]:
        for test in self.tests:
            matrix, size, found = (getattr(self, x + test.letter) for x in ("W", "det_", "rank_"))
            blocks = [test.turned(each) for each in self._blocks(test)]
            yield from _matrix_steps(test, self.A, blocks, matrix, show)
            if size is not None:
                text, line = (
                    "It is square, so find its determinant.",
                    determinant_line(test.label, matrix, size, show),
                )
                yield Step(text, (line,), reaches=(f"det_{test.letter}",))
            yield _rank_step(test, matrix, size, found, show)
            yield _conclusion_step(test, found, self.A.rows)
            if (lost := getattr(self, f"lost_{test.letter}")) is not None:
                yield self._lost_step(test, lost, show)

    def _lost_step(self, test: Property, lost: Any, show: Printer) -> Step:
        letter = show.latex(self.varied)
        text = f"The system loses {test.noun} where the determinant is 0."
        if getattr(self, f"det_{test.letter}") is None:
            text = (
                f"The system loses {test.noun} where every minor of order {self.A.rows} is 0. "
                "Take the zeros of one, and keep those at which the rank does fall."
            )
        if self._is_periodic(test):
            text += f" Take the least positive ${letter}$."
        elif not lost:
            text += f" No real ${letter}$ for which the model is defined does that."
        factor, rest = common_factor(sp.Add.make_args(self._minor(test)))
        factored = show.latex(show.term(factor, show.tree(sp.Add(*rest))))
        lines = (f"{factored} = 0", f"{letter} {equals(lost, show)}")
        return Step(text, () if lost == () else lines, reaches=(f"lost_{test.letter}",))

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        if answer.startswith("lost") and isinstance(lost := self.value_of(answer), sp.Expr):
            yield Mistake(
                "whole-turn", tidy(2 * lost), "A smaller positive value has the same effect."
            )
        if answer not in ("Wc", "Wo"):
            return
        test = _REACH if answer == "Wc" else _SIGHT
        a, blocks = test.turned(self.A), self._blocks(test)
        powers = (sp.Matrix(*a.shape, [tidy(x**i) for x in a]) for i in range(1, a.rows))
        wrong = {
            "transposed-a": krylov_blocks(a.T, blocks[0]),
            "blocks-reversed": blocks[::-1],
            "entrywise-power": [blocks[0], *(product(each, blocks[0]) for each in powers)],
            "one-power-more": [*blocks[1:], product(a, blocks[-1])],
            "transposed": [sp.Matrix.hstack(*blocks).T],
        }
        yield from model.named_mistakes(_FEEDBACK, {x: test.joined(wrong[x]) for x in wrong})

    def flaws(self) -> Iterator[str]:
        if self.A[0] * sp.eye(self.A.rows) == self.A:
            yield "A is a multiple of the identity"


def _determinant(matrix: sp.Matrix | None) -> sp.Expr | None:
    return determinant(matrix) if matrix is not None and matrix.is_square else None


def _rank(matrix: sp.Matrix | None, size: sp.Expr | None) -> int | None:
    """The determinant `size`, where there is one, decides whether it is full."""
    if matrix is None or size is None:
        return None if matrix is None else rank(matrix)
    return int(matrix.rows if size != 0 else min(rank(matrix), matrix.rows - 1))


def _is_full(found: int | None, order: int) -> bool | None:
    if found is not None and not 0 <= found <= order:
        raise Impossible("no matrix of this size has such a rank")
    return None if found is None else found == order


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
        yield Step(text + (" Each comes from the one before." if a.rows > 2 else ""), tuple(lines))
    joint, placing = (
        (r" \\ ", "one under another") if test.given == "C" else (" & ", "side by side")
    )
    letters = rf"\begin{{bmatrix}} {joint.join(map(test.block, range(a.rows)))} \end{{bmatrix}}"
    line = chain(test.label, letters, show.latex(matrix))
    text = f"Set the blocks {placing}." if lines else f"With one state, the {test.noun} matrix is:"
    yield Step(text, (line,), reaches=(f"W{test.letter}",))


def _rank_step(
    test: Property, matrix: sp.Matrix, size: sp.Expr | None, found: int, show: Printer
) -> Step:
    lines = [rf"\operatorname{{rank}} {test.label} = {found}"]
    if size is None or size == 0:
        lines.insert(0, rf"{test.label} \to {show.latex(row_reduced(matrix)[0])}")
        text = "Reduce it by row operations; the rank is the number of rows that are not zero."
        text += " Special values of the symbols may lower it." if matrix.free_symbols else ""
    elif size.is_number:
        text = "The determinant is not 0, so the rank is full."
    else:
        text = rf"The rank is full exactly when ${show.latex(size)} \ne 0$, which we assume."
    return Step(text, tuple(lines), reaches=(f"rank_{test.letter}",))


def _conclusion_step(test: Property, rank: int, order: int) -> Step:
    text = (
        f"The rank equals the order, so the system is **{test.adjective}**: {test.meaning}."
        if rank == order
        else f"The rank is less than the order {order}, so the system is **not {test.adjective}**."
    )
    return Step(text, reaches=(test.adjective,))
