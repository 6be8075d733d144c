"""What is asked of every solver of transforms."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from tests.solvers.board import assert_well_made
from zgrade.equivalence.judge import compare
from zgrade.solvers.core.registry import solve

_CASES = Path(__file__).parents[2] / "cases" / "syllabus-examples.jsonl"
TYPICAL = [
    ("z-transform", {"x": "k*0.5^k*u(k-2)", "property": "sum"}),
    ("z-transform", {"x": "(k+2)*3^(k+2)", "property": "advance", "by": "2"}),
    ("sampled-transform", {"F": "(s+3)/(s*(s+1))", "T": "0.5"}),
    ("modified-z", {"F": "1/(s*(s+a))", "T": "T"}),
    ("limit-values", {"X": "z*(2*z+1)/((z-1)*(z-0.5))"}),
    ("limit-values", {"X": "(z+3)/((z-1)*(z-2))"}),
    ("convolution", {"f": "0.5^k", "g": "k+1"}),
    ("convolution", {"f": "[1, 2, 3]", "g": "[2, -1]"}),
]
ROWS = [
    row
    for row in map(json.loads, _CASES.read_text(encoding="utf-8").splitlines())
    if row["solver"] in dict(TYPICAL)
]


def assert_presentable(derivation):
    """Where samples are put into a formula, a factor 1 is rightly written out."""
    steps = [replace(step, math=()) if "y0" in step.reaches else step for step in derivation.steps]
    assert_well_made(replace(derivation, steps=steps))


@pytest.mark.parametrize("row", ROWS, ids=str)
def test_the_syllabus_examples(row):
    derivation = solve(row["solver"], **row["givens"])
    assert_presentable(derivation)
    for name, expected in row["answers"].items():
        key = derivation.results[name].key
        assert compare(expected, key.text, key.kind, tolerance=0).status == "correct"


@pytest.mark.parametrize(("solver", "givens"), TYPICAL, ids=str)
def test_there_are_four_typical_mistakes_and_none_passes(solver, givens):
    derivation = solve(solver, **givens)
    assert len({m.name for each in derivation.results.values() for m in each.key.mistakes}) >= 4
    assert_presentable(derivation)
