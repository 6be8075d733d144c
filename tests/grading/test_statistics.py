import random

import numpy as np
import pytest

from zgrade.grading.lookalikes import KeyIndex, signature
from zgrade.grading.results import Mark, Results, StudentResult
from zgrade.grading.statistics import histogram, part_statistics


def results_of(rows):
    """None stands for a pending answer."""
    students = [StudentResult("gone", "", "absent", None)]
    for row in rows:
        marks = {
            part: Mark("", "", "", "partial", points or 0, 5, pending=points is None)
            for part, points in zip(("1a", "1b"), row, strict=True)
        }
        students.append(StudentResult("s", "", "graded", sum(filter(None, row)), marks))
    return Results("", "", "", {}, "last", 0, {"1a": 5, "1b": 5}, 10, tuple(students))


def test_against_numpy():
    generator = random.Random(4)
    rows = [(generator.randint(0, 5), generator.randint(0, 5)) for _ in range(40)]
    first, second = np.array(rows).T
    part = part_statistics(results_of([*rows, (None, 5)]))[0]
    assert part.difficulty == pytest.approx(first.mean() / 5)
    assert part.discrimination == pytest.approx(np.corrcoef(first, second)[0, 1])
    assert histogram(results_of(rows)) == list(np.histogram(first + second, 10, (0, 10))[0])


def test_no_correlation_without_spread():
    assert part_statistics(results_of([(5, n) for n in range(6)]))[0].discrimination is None


@pytest.mark.parametrize(
    ("kind", "key", "answer"),
    [
        ("transfer-function", "z/(z-1/{0})", "7*z/(7*z-1)"),
        ("sequence", "(1/{0})^k+delta(k)", "delta(k)+0.143^k"),
        ("set", "{{{0},1/2}}", "{0.5,7}"),
        ("expression", "[[0,1],[{0},2]]", "[[0,1],[7,4/2]]"),
    ],
)
def test_a_key_is_found_in_another_form(kind, key, answer):
    index = KeyIndex((signature(key.format(n), kind), str(n)) for n in range(2, 200))
    assert index.near(signature(answer, kind), "." in answer)[0] == "7"
