from functools import partial

import pytest
from flask import Flask
from jinja2 import FileSystemBytecodeCache

from tests.grading.sample_exam import make_exam
from tests.lms.lti.stand_in_site import running
from tests.web.course.linked_school import LinkedSchool
from tests.web.course.school import School


@pytest.fixture(scope="session", autouse=True)
def _templates_compiled_once(tmp_path_factory):
    """Each test has a server of its own, which would spend most of its time on that."""
    cache = FileSystemBytecodeCache(str(tmp_path_factory.mktemp("templates")))
    environment = partial(Flask.jinja_environment, bytecode_cache=cache)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Flask, "jinja_environment", staticmethod(environment))
        yield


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
