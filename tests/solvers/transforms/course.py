"""What the tests of transforms and difference equations ask of every solver."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from tests.solvers.board import assert_well_made
from zgrade.equivalence.judge import compare, judge
from zgrade.errors import CheckError
from zgrade.solvers.registry import find_solver, solve

_CASES = Path(__file__).parents[2] / "cases" / "syllabus-examples.jsonl"


def rows_of(*solvers):
    rows = map(json.loads, _CASES.read_text(encoding="utf-8").splitlines())
    return [row for row in rows if row["solver"] in solvers]


def assert_row(row):
    derivation = solve(row["solver"], **row["givens"])
    assert_presentable(derivation)
    for name, expected in row["answers"].items():
        key = derivation.results[name].key
        assert compare(expected, key.text, key.kind, tolerance=0).status == "correct"


def assert_presentable(derivation):
    """Where samples are put into a formula, a factor 1 is rightly written out."""
    steps = [replace(step, math=()) if "y0" in step.reaches else step for step in derivation.steps]
    assert_well_made(replace(derivation, steps=steps))


def assert_every_answer_is_confirmed(solver, givens):
    """Spoiling any one answer by a thousandth must make `confirm` fail."""
    method, derivation = find_solver(solver), solve(solver, **givens)
    texts = {given.name: given.default for given in method.givens} | givens
    for name, result in derivation.results.items():
        with pytest.raises(CheckError):
            method.confirm(texts, derivation.answers | {name: _spoiled(result.key)})


def _spoiled(key):
    if key.kind == "choice":
        return next(choice for choice in key.choices if choice != key.text)
    if key.kind == "set":
        return key.text.replace("{", "{0.001+")
    if key.kind == "difference-equation":
        return f"1.001*{key.text}"
    return "1" if key.text in ("0", "none") else f"1.001*({key.text})"


def diagnosis(derivation, name, answer):
    return judge(derivation.results[name].key, answer).diagnosis


def mistake_names(derivation):
    return {m.name for result in derivation.results.values() for m in result.key.mistakes}


def prose(derivation):
    return " ".join(step.text for step in derivation.steps)
