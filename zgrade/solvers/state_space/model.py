"""What the solvers of state models share: the givens A, B, C, D and x0, and their model."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import ClassVar

import sympy as sp

from zgrade.notation.build import NOUGHT
from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.symbols import k, s, t, z
from zgrade.solvers.core import given
from zgrade.solvers.core.given_trees import Source
from zgrade.solvers.core.method import Given, Method, Mistake, value
from zgrade.solvers.state_space.matrix_latex import AC, BC, A, B, C, D, model_latex
from zgrade.solvers.systems.resolvent import Item
from zgrade.solvers.systems.state_space import StateSpace
from zgrade.solvers.working.printer import Printer, Value, chain, listed

WORKED = ("inverse", "product", "power")  # the operations that no answer may leave undone
_CLOCKS = {k: "counts the samples; call a constant K", t: "is the time"}


def constant(declared: Given[Item]) -> Given[Item]:
    """It may not vary with k, or with t if the model is continuous."""

    def read(source: Source, method: StateModel) -> Item:
        found, clock = declared.read(source, method), t if method.variable == s else k
        if clock.name in source.names:
            advice = ", or use the solver time-varying" if source.name in ("A", "B") else ""
            meaning = _CLOCKS[clock] + (advice if clock == k else "")
            raise Unworkable(f"it must be constant, but contains {clock}, which {meaning}")
        return found

    return replace(declared, read=read)


def system_matrix(example: str, continuous: bool = False) -> Given[sp.Matrix]:
    description = f"the {'continuous-time ' if continuous else ''}system matrix, up to 4×4"
    label = AC if continuous else None
    return constant(given.matrix(description, example, square=True, label=label))


def input_matrix(example: str, default: str | None = None, of: str = "A") -> Given[sp.Matrix]:
    """`of` names the system matrix. With the default "", it may be absent."""
    description, label = "the input matrix, with a column for each input", BC if of == "F" else None
    return constant(given.matrix(description, example, default, rows=of, label=label))


def output_matrix(example: str, default: str | None = None, of: str = "A") -> Given[sp.Matrix]:
    description = "the output matrix, with a row for each output"
    return constant(given.matrix(description, example, default, columns=of))


def feedthrough(inputs: str = "B") -> Given[sp.Matrix]:
    return constant(given.matrix("the direct feedthrough", "0", "0", rows="C", columns=inputs))


def initial_state(description: str, example: str, of: str = "A") -> Given[sp.Matrix]:
    return constant(given.matrix(description, example, "0", rows=of, columns=1))


def sequences_respelled(text: str) -> str:
    """One sequence, or a column of them, which may be typed without its brackets."""
    outside, removed = text, 1
    while removed:
        outside, removed = re.subn(r"[(\[{][^()\[\]{}]*[)\]}]", "", outside)
    is_bare = re.search(r"(?<!\\)[,;]", outside)
    return f"[{text}]" if is_bare else given.sequence_respelled(text)


def input_count(source: Source, matrix: sp.Matrix | None, name: str) -> int:
    """How many signals the given r must hold. A lone 0 does for any number of inputs."""
    if source.tree == NOUGHT:
        return 1
    if matrix is None:
        raise Unworkable(f"an input needs the input matrix {name} as well")
    return int(matrix.cols)


def sized(source: Source, rows: int | None = None, columns: int | None = None) -> sp.Matrix:
    """A matrix whose size is known only as the givens are read; square if none is stated."""
    reader = given.matrix("", "", rows=rows, columns=columns, square=rows is None)
    return reader.read(source, None)


def named_mistakes(feedback: Mapping[str, str], wrong: Mapping[str, Value]) -> Iterator[Mistake]:
    """A matrix of zeros is left out: it is a guess rather than a mistake."""
    for name, found in wrong.items():
        if not isinstance(found, sp.MatrixBase) or any(found):
            yield Mistake(name, found, feedback[name])


class StateModel(Method):
    """A solver whose givens make a state model. It declares those of them that it takes."""

    matrices: ClassVar[str] = "ABCD"  # the names of those givens; "FGCD" if it is continuous

    @property
    def variable(self) -> sp.Symbol:
        return s if self.matrices == "FGCD" else z

    @property
    def letter(self) -> str:
        """LaTeX for the system matrix."""
        return AC if self.variable == s else A

    @value
    def system(self) -> StateSpace:
        a, b, c, d = (self.given(x) if x in self.typed else None for x in self.matrices)
        return StateSpace.of(a, b, c, d, self.variable)

    def posed(self, show: Printer) -> str:
        """The sentence that introduces the model."""
        system = self.system
        names = (AC, BC, C, D) if self.variable == s else (A, B, C, D)
        values = (system.A, system.B, system.C, system.D if any(system.D) else ())
        pairs = zip(names, values, strict=True)
        matrices = listed(chain(name, show.latex(each)) for name, each in pairs if len(each))
        return f"The system {model_latex(system)} has $${matrices}.$$"

    def shown(self, show: Printer) -> dict[str, str]:
        return {"model": model_latex(self.system)}

    def in_question(self, answer: str) -> Iterable[Value]:
        system = self.system
        return [each for each in (system.A, system.B, system.C, system.D) if len(each)]
