"""`compare` against SymPy's `simplify` and Math-Verify, on the table of typed answers.

Each peer is timed on the answers that it can read, and zgrade on those same answers. The peers
keep their caches between calls; `compare` reads the key and the answer afresh. Math-Verify reads
LaTeX, so it is handed zgrade's LaTeX for each key and answer, made outside the timing.
"""

import gc
import json
import logging
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from statistics import mean

import math_verify
import sympy
from sympy.parsing import sympy_parser

import zgrade
from benchmarks.measurements import ROOT, Row, timed
from zgrade.equivalence.judge import read_answer
from zgrade.equivalence.key import Key
from zgrade.notation.latex import to_latex
from zgrade.notation.memo import forget_texts

TARGET = 60  # times faster than each peer
_K = sympy.Symbol("k", integer=True, nonnegative=True)
_NAMES = {
    "k": _K,
    "j": sympy.I,
    "e": sympy.E,
    "u": lambda at: sympy.Heaviside(at, 1),
    "delta": lambda at: sympy.KroneckerDelta(at, 0),
}
_SYNTAX = (*sympy_parser.standard_transformations, sympy_parser.convert_xor)


@dataclass(frozen=True)
class Case:
    kind: str
    key: str
    answer: str
    right: bool


Trial = tuple[bool, float] | None  # (accepted, milliseconds); None if it cannot be read


def rows() -> Iterator[Row]:
    logging.disable()
    warnings.simplefilter("ignore")
    cases = _cases()
    for case in {case.kind: case for case in cases}.values():
        zgrade.compare(case.key, "7", case.kind)  # each kind's module is imported on first use
    for name, peer in (("SymPy `simplify`", _sympy), ("Math-Verify", _math_verify)):
        for judge in (peer, _zgrade):
            judge(Case("expression", "1/(x+1)", "2/(2*x+2.0)", True))  # imports and first use
        theirs = {case: trial for case in cases if (trial := peer(case))}
        gc.collect()  # or one collection of the peer's garbage could outlast all of our calls
        yield _row(name, theirs, _zgrade)


def _cases() -> list[Case]:
    lines = (ROOT / "tests" / "cases" / "answers.jsonl").read_text(encoding="utf-8").splitlines()
    return [
        Case(row["kind"], row["key"], row["answer"], row["expect"] == "correct")
        for row in map(json.loads, lines)
        if row["expect"] in ("correct", "wrong")
    ]


def _row(
    peer: str, theirs: dict[Case, tuple[bool, float]], judge: Callable[[Case], tuple[bool, float]]
) -> Row:
    def summary(trials: dict[Case, tuple[bool, float]]) -> tuple[float, str]:
        each = mean(milliseconds for _, milliseconds in trials.values())
        rightly = sum(accepted == case.right for case, (accepted, _) in trials.items())
        return each, f"{each:.2f} ms, {rightly} judged rightly"

    our_time, ours = summary({case: judge(case) for case in theirs})
    their_time, baseline = summary(theirs)
    ratio = their_time / our_time
    work = f"`compare`, mean of {len(theirs)} answers"
    return Row(
        work, ours, f"{peer}: {baseline}", f"{ratio:.0f}× faster", f"{TARGET}×", ratio >= TARGET
    )


def _zgrade(case: Case) -> tuple[bool, float]:
    forget_texts()
    verdict, milliseconds = timed(zgrade.compare, case.key, case.answer, case.kind)
    return verdict.status == "correct", milliseconds


def _sympy(case: Case) -> Trial:
    def read(text: str) -> sympy.Expr:
        value = sympy_parser.parse_expr(text, dict(_NAMES), _SYNTAX)
        return sympy.Matrix(value) if isinstance(value, list) else value

    def equal() -> bool:
        difference = sympy.simplify(read(case.key) - read(case.answer))
        return difference.is_zero_matrix is True if difference.is_Matrix else difference == 0

    try:
        return timed(equal)
    except Exception:
        return None


def _math_verify(case: Case) -> Trial:
    key = Key(case.key, case.kind)
    texts = [f"${to_latex(read_answer(key, text).tree)}$" for text in (case.key, case.answer)]

    def equal() -> bool | None:
        gold, typed = (math_verify.parse(text, fallback_mode="no_fallback") for text in texts)
        return math_verify.verify(gold, typed) if gold and typed else None

    accepted, milliseconds = timed(equal)
    return None if accepted is None else (accepted, milliseconds)
