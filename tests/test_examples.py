import pytest

import zgrade
from zgrade.files import bundled

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", ["homework", "midterm", "final", "final-design"])
def test_an_example_is_generated_and_its_key_earns_full_marks(name, tmp_path):
    examples = bundled("examples")
    exam = zgrade.generate(
        examples / f"{name}.toml", examples / "roster.csv", output=tmp_path, pdf=False
    )
    graded = zgrade.grade(tmp_path, tmp_path / "answer-key.csv", feedback="none")
    parts = exam.parts(exam.papers[0]).values()
    automatic = sum(part.points for part in parts if part.result.key.kind != "manual")
    assert graded.totals == dict.fromkeys(exam.students, automatic)
