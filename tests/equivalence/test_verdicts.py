"""The tables of keys, answers and verdicts."""

import json
from pathlib import Path

import pytest

from zgrade.equivalence.judge import compare

HERE = Path(__file__).parent
STATUSES = {
    "wrong": {"incorrect", "partial"},
    "refused": {"incorrect", "partial", "review", "unreadable"},
    "not-correct": {"incorrect", "partial", "review", "unreadable"},
    "correct-or-review": {"correct", "review"},
    "nothing": {"incorrect", "review", "unreadable"},
}


def cases(name):
    lines = (HERE.parent / "cases" / name).read_text(encoding="utf-8").splitlines()
    return [json.loads(line) for line in lines]


def table(name):
    kind = key = ""
    for line in (HERE / name).read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            kind = line.strip("[]")
        elif line.startswith("key: "):
            key = line.removeprefix("key: ")
        elif line and not line.startswith("#"):
            verdict, answer = (field.strip() for field in f"{line} ".split(" | ")[:2])
            marks = [pytest.mark.xfail(strict=True)] if verdict.startswith("missed ") else []
            wanted = verdict.removeprefix("missed ")
            yield pytest.param(kind, key, answer, wanted, id=f"{key} ~ {answer}", marks=marks)


@pytest.mark.parametrize("case", cases("answers.jsonl"), ids=lambda case: case["answer"])
def test_course_answer(case):
    verdict = compare(case["key"], case["answer"], case["kind"])
    assert verdict.status in STATUSES.get(case["expect"], {case["expect"]}), verdict
    assert (verdict.score == 1) == (case["expect"] == "correct")
    assert bool(verdict.read_as) == (verdict.status not in ("blank", "unreadable"))


@pytest.mark.parametrize(
    "case",
    [*cases("more-answers.jsonl"), *cases("pasted-and-rounded.jsonl")],
    ids=lambda case: case["answer"][:60],
)
def test_pasted_labelled_or_padded_answer(case):
    verdict = compare(case["key"], case["answer"], case["kind"])
    assert verdict.status in STATUSES.get(case["expect"], {case["expect"]}), verdict
    assert verdict.diagnosis != "internal-error"


@pytest.mark.parametrize(
    ("kind", "key", "answer", "wanted"), [*table("verdicts.txt"), *table("examined.txt")]
)
def test_hard_case(kind, key, answer, wanted):
    verdict = compare(key, answer, kind)
    status, _, diagnosis = wanted.partition(":")
    assert verdict.diagnosis != "internal-error"
    assert verdict.status in STATUSES.get(status, {status}), verdict
    assert not diagnosis or verdict.diagnosis == diagnosis, verdict
