"""The textbook cases that fix the solvers' names, through the public interface."""

import json
from pathlib import Path

import pytest

import zgrade

CASES = [
    json.loads(line)
    for name in ("core-examples.jsonl", "syllabus-examples.jsonl")
    for line in (Path(__file__).parent / "cases" / name).read_text(encoding="utf-8").splitlines()
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["solver"])
def test_a_textbook_answer_and_ours_pass_for_each_other(case):
    derivation = zgrade.solve(case["solver"], **case["givens"])
    for name, expected in case["answers"].items():
        ours, kind = derivation.answers[name], derivation.results[name].key.kind
        for key, answer in ((ours, expected), (expected, ours)):
            assert zgrade.compare(key, answer, kind, tolerance=0).status == "correct", name
