"""The notation of state models, and answers that are a word."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import sympy as sp

from zgrade.equivalence.key import Key
from zgrade.solvers.core.derivation import Follow, Result
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.state_space.reading import System
from zgrade.solvers.working.printing import Printer, Value, chain, listed

A, B, C, D, P, Q, X = (rf"\mathbf{{{letter}}}" for letter in "ABCDPQx")
AC, BC, IDENTITY = rf"{A}_c", rf"{B}_c", r"\mathbf{I}"
_WORDS = ("no", "yes")


def model_latex(system: System, continuous: bool = False) -> str:
    """The equations in letters, as markup."""
    at = "(t)" if continuous else "[k]"
    left, a, b = (rf"\dot{{{X}}}(t)", AC, BC) if continuous else (f"{X}[k+1]", A, B)
    state = f"${left} = {a} {X}{at}" + f" + {b} r{at}" * bool(system.B.cols) + "$"
    output = f", $y{at} = {C} {X}{at}" + f" + {D} r{at}" * any(system.D) + "$"
    return state + output * bool(system.C.rows)


def posed(system: System, show: Printer, continuous: bool = False) -> str:
    """The sentence that introduces a model."""
    names = (AC, BC, C, D) if continuous else (A, B, C, D)
    values = (system.A, system.B, system.C, system.D if any(system.D) else ())
    pairs = zip(names, values, strict=True)
    matrices = listed(chain(name, show.latex(value)) for name, value in pairs if len(value))
    return f"The system {model_latex(system, continuous)} has $${matrices}.$$"


def side_by_side(show: Printer, *factors: Value) -> str:
    """A product of matrices, before it is worked out."""
    return " ".join(map(show.latex, factors))


def determinant_line(name: str, matrix: sp.Matrix, value: sp.Expr, show: Printer) -> str:
    """With the two products written out if the matrix is 2×2."""
    working = ""
    if matrix.rows == 2:
        a, b, c, d = map(show.grouped, matrix)
        working = rf"{a} \cdot {d} - {b} \cdot {c}"
    return chain(rf"\det {name}", working, show.latex(value))


def column(entries: Iterable[Value], show: Printer) -> Value:
    return show.matrix([entry] for entry in entries)


def lone_or_column(entries: Sequence[Value], show: Printer) -> Value:
    """One output is a scalar."""
    return entries[0] if len(entries) == 1 else column(entries, show)


def named_mistakes(feedback: Mapping[str, str], wrong: Mapping[str, Value]) -> list[Mistake]:
    """A matrix of zeros is left out: it is a guess rather than a mistake."""
    return [
        Mistake(name, value, feedback[name])
        for name, value in wrong.items()
        if not isinstance(value, sp.MatrixBase) or any(value)
    ]


def following(result: Result, *formulas: str) -> Result:
    return replace(result, follows=tuple(map(Follow, formulas)))


def conclusion(holds: bool, follows: Iterable[Follow] = ()) -> Result:
    word = _WORDS[holds]
    key = Key(word, "choice", names=_WORDS, choices=_WORDS[::-1])
    return Result(key, "", rf"\text{{{word}}}", tuple(follows))
