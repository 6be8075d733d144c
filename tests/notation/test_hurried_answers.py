import pytest

from tests.notation.hurried_answers import QUESTIONS
from zgrade.equivalence.judge import compare

CASES = [
    (kind, key, answer, expected)
    for (kind, key), groups in QUESTIONS.items()
    for expected, answers in groups.items()
    for answer in answers
]


@pytest.mark.parametrize(("kind", "key", "answer", "expected"), CASES)
def test_verdict(kind, key, answer, expected):
    verdict = compare(key, answer, kind)
    status = verdict.status if verdict.status in ("correct", "review", expected) else "wrong"
    assert status == expected, f"{verdict.read_as}: {verdict.feedback}"
