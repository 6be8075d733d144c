import pytest

from tests.grading.sample_exam import make_exam
from tests.web.course.school import School


@pytest.fixture
def school(staff, tmp_path, cli):
    """The sample exam, served with --collect."""
    return School(staff, make_exam(tmp_path / "midterm"), cli)
