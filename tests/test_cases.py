"""The textbook cases that fix the solvers' names, through the public interface."""

import json
from pathlib import Path

import pytest

import zgrade
from tests.bank.variants import bank_variant

pytestmark = pytest.mark.xdist_group("bank")


def rows(*tables):
    folder = Path(__file__).parent / "cases"
    texts = ((folder / f"{table}.jsonl").read_text(encoding="utf-8") for table in tables)
    return [json.loads(line) for text in texts for line in text.splitlines()]


CASES = rows("core-examples", "syllabus-examples")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["solver"])
def test_a_textbook_answer_and_ours_pass_for_each_other(case):
    derivation = zgrade.solve(case["solver"], **case["givens"])
    for name, expected in case["answers"].items():
        ours, kind = derivation.answers[name], derivation.results[name].key.kind
        for key, answer in ((ours, expected), (expected, ours)):
            assert zgrade.compare(key, answer, kind, tolerance=0).status == "correct", name


@pytest.mark.parametrize("case", rows("givens-as-printed"), ids=lambda case: case["solver"])
def test_givens_are_read_as_the_paper_prints_them(case):
    derivation = zgrade.solve(case["solver"], **case["givens"])
    for name, expected in case["answers"].items():
        ours, kind = derivation.answers[name], derivation.results[name].key.kind
        assert zgrade.compare(expected, ours, kind).status == "correct", ours


# Model-labelled. For speed: the unworked answers, those marked `always`, and a third of the others.
STUDENTS = [
    row
    for i, row in enumerate(rows("student-answers"))
    if not row.get("missed") and (row["sort"] == "lazy" or row.get("always") or i % 3 == 0)
]


@pytest.mark.parametrize("case", rows("questions") + STUDENTS, ids=lambda case: case["sort"])
def test_an_answer_is_marked_for_the_question_that_was_asked(case):
    answers = case.get("with", {}) | {case["part"]: case["answer"]}
    verdict = bank_variant(case["problem"], case["seed"]).grade(answers)[case["part"]]
    if case["expect"] == "correct":
        assert (verdict.status, verdict.score) == ("correct", 1)
    elif case["expect"] == "unreadable":
        assert (verdict.status, verdict.score) == ("unreadable", 0)
    elif case["sort"] == "lazy":
        assert verdict.status in ("incorrect", "unreadable") and verdict.score == 0
    else:
        assert verdict.status in ("incorrect", "partial") and verdict.score < 1
        assert verdict.score == 0 or case["expect"] == "wrong"


@pytest.mark.parametrize("case", rows("design-examples"), ids=lambda case: case["solver"])
def test_a_design_from_a_course_is_reproduced(case):
    """Its figures have seven digits, so each is a rounding of ours."""
    derivation = zgrade.solve(case["solver"], **case["givens"])
    for name, expected in case["answers"].items():
        ours, kind = derivation.answers[name], derivation.results[name].key.kind
        assert zgrade.compare(ours, expected, kind, tolerance=1e-5).status == "correct", name
