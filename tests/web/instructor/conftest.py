import pytest

from tests.grading.sample_exam import keys, make_exam, write_wide
from zgrade import grade


@pytest.fixture
def folder(tmp_path):
    """Three answers to 1a are unreadable, and two to 1b have the wrong sign."""
    rows = [
        ("41", keys(0) | {"1a": "z/(z-2", "1b": "k*2^k"}),
        ("42", keys(1) | {"1a": "z/((z-3)^2", "1b": "k*3^k"}),
        ("43", keys(2) | {"1a": "<img src=x onerror=alert(1)>", "3a": "0.073"}),
    ]
    exam = make_exam(tmp_path / "exam")
    grade(exam, write_wide(tmp_path / "answers.csv", *rows))
    return exam
