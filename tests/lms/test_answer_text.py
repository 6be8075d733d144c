import pytest

from tests.grading.sample_exam import PARTS
from zgrade.lms.intake.answer_text import split_answers, split_text


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        ("1a) x\n1b: y\n2a = 3\n3a -4", {"1a": "x", "1b": "y", "2a": "3", "3a": "-4"}),
        ("Problem 1: Title\na) x\n(b) y\nProblem 2\nz", {"1a": "x", "1b": "y", "2a": "z"}),
        ("Problem 2: Title\na) z\nQ3\nPart a\n5\nb. 6", {"2a": "z", "3a": "5", "3b": "6"}),
        ("1. a) x\nb) y\n2) z\n3(a) 4\n3.b: 5", dict(zip(PARTS, "xyz45", strict=True))),
        ("2a) [1 2\r\n 3 4]\r\n\r\n3A) 5", {"2a": "[1 2\n3 4]", "3a": "5"}),
        ("1a) (z - a) z 1b) 3", {"1a": "(z - a) z", "1b": "3"}),
        ("1a) (z - 1\n1b) 3", {"1a": "(z - 1", "1b": "3"}),
        ("1a) z +\n2a + 1", {"1a": "z +\n2a + 1"}),
        ("1a)\nA = 1\nB = 2\nA: 3\nB: 4", {"1a": "A = 1\nB = 2\nA: 3\nB: 4"}),
        ("1a) 1 for k = 0\n2.5 otherwise", {"1a": "1 for k = 0\n2.5 otherwise"}),
        ("1a) x\n9a) y", {"1a": "x"}),
        ("1a) P1 + P2\nP3 = 4", {"1a": "P1 + P2\nP3 = 4"}),
        ("1 a) x\nProblem 3 (a) y", {"1a": "x", "3a": "y"}),
        ("no labels", {}),
    ],
)
def test_whole_exam(text, answers):
    assert split_answers(text, PARTS) == answers


@pytest.mark.parametrize(
    "text",
    [
        "a) 1 b) 2",
        "a)1\nb)2",
        "(a) 1; (b) 2",
        "(a) 1 (b) 2",
        "a: 1, b: 2",
        "A) 1   B) 2",
        "* a) 1\n* b) 2",
        "1a) 1\n1b) 2",
    ],
)
def test_one_problem(text):
    assert split_answers(text, "ab") == {"a": "1", "b": "2"}
    assert split_answers(text, ["1a", "1b"]) == {"1a": "1", "1b": "2"}


def test_a_sole_part_needs_no_label():
    assert split_answers("(a + 1)/b", "a") == {"a": "(a + 1)/b"}


def test_what_cannot_be_placed_is_kept():
    split = split_text("hello\n1a) x\n1a) y\nProblem 3\nz", PARTS)
    assert (split.repeated, split.unplaced) == ({"1a"}, {"": "hello", "3": "z"})
