import pytest

import zgrade
from zgrade.files import bundled


@pytest.mark.parametrize("name", ["homework", "midterm", "final"])
def test_an_example_is_generated_and_its_key_earns_full_marks(name, tmp_path):
    examples = bundled("examples")
    exam = zgrade.generate(
        examples / f"{name}.toml", examples / "roster.csv", output=tmp_path, pdf=False
    )
    graded = zgrade.grade(tmp_path, tmp_path / "answer-key.csv", feedback="none")
    assert graded.totals == dict.fromkeys(exam.students, sum(exam.points.values()))
