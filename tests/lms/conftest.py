import pytest

from tests.grading.sample_exam import make_exam, table_bytes
from zgrade.workflows.grade.run import grade


@pytest.fixture
def run(tmp_path):
    """run(bytes, text or rows) grades them, from a file whose name says nothing of its kind."""

    def grade_content(content, make=make_exam, feedback="none", **options):
        content = table_bytes(content) if isinstance(content, list) else content
        path = tmp_path / "download"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return grade(make(tmp_path / "exam"), path, feedback=feedback, **options)

    return grade_content
