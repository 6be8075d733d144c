from contextlib import closing
from pathlib import Path

import pytest

import zgrade
from tests.web.pages import Visitor
from zgrade.web.student.app import create_app
from zgrade.web.student.site import Site, Staff

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(scope="session")
def staff():
    with pytest.MonkeyPatch.context() as patch:  # the fewest processes, since each loads SymPy
        patch.setattr("zgrade.web.student.site.core_count", lambda: 1)
        staff = Staff()
    with closing(staff):
        yield staff


@pytest.fixture(scope="session")
def visit(staff):
    """visit(homework=...) gives a visitor to a site with those settings."""

    def visitor(banks=(), homework=None, own_problems=None):
        return Visitor(create_app(Site(staff, banks, homework, own_problems)).test_client())

    return visitor


@pytest.fixture(scope="session")
def visitor(visit):
    return visit()


@pytest.fixture(scope="session")
def exam_dir(tmp_path_factory):
    folder = tmp_path_factory.mktemp("homework")
    zgrade.generate(EXAMPLES / "midterm.toml", EXAMPLES / "roster.csv", output=folder, pdf=False)
    return folder


@pytest.fixture(scope="session")
def exam(exam_dir):
    return zgrade.Exam.load(exam_dir)
