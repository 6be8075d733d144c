import pytest

from tests.grading.sample_exam import make_exam
from tests.lms.lti.stand_in_site import running
from tests.web.course.linked_school import LinkedSchool
from tests.web.course.school import School


@pytest.fixture
def school(staff, tmp_path, cli):
    """The sample exam, served with --collect."""
    return School(staff, make_exam(tmp_path / "midterm"), cli)


@pytest.fixture
def lms(request):
    """Moodle, unless the test is parametrized with another kind."""
    with running(getattr(request, "param", "moodle")) as lms:
        yield lms


@pytest.fixture
def unregistered(staff, tmp_path, cli, lms):
    """A course's folder with the sample exam in it."""
    make_exam(tmp_path / "midterm")
    return LinkedSchool(staff, tmp_path, cli, lms)


@pytest.fixture
def linked(unregistered):
    return unregistered.register()
