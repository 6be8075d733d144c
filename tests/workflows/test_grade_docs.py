"""The manual's commands for each system's download run as they are written."""

import re
from pathlib import Path

import pytest

from tests.grading.sample_exam import STUDENTS, keys, make_exam, write_wide
from tests.lms import downloads

DOCS = Path(__file__).parents[2] / "docs"
TEXT = "".join((DOCS / name).read_text("utf-8") for name in ("lms.md", "results.md"))
BOXES = ["a) {1a}\nb) {1b}", "{2a}", "a) {3a}\nb) {3b}"]
SITTINGS = [
    downloads.Sitting(
        STUDENTS[0], [(f"Find {len(box)}{box[-2]}", box.format_map(keys(0))) for box in BOXES]
    )
]
FILES = {
    "student-analysis.csv": downloads.canvas_classic(SITTINGS),
    "responses.html": downloads.moodle_html(SITTINGS),
    "submissions.zip": downloads.moodle_zip(SITTINGS),
    "results.xls": downloads.blackboard(SITTINGS),
    "attempt-details.csv": downloads.brightspace(SITTINGS),
    "form.xlsx": downloads.microsoft(SITTINGS),
    "canvas-grades.csv": downloads.canvas_gradebook(STUDENTS),
    "moodle-grades.csv": downloads.moodle_gradebook(STUDENTS),
    "worksheet.csv": downloads.moodle_worksheet(STUDENTS),
    "grade-center.xls": downloads.blackboard_gradebook(STUDENTS),
    "brightspace-grades.csv": downloads.brightspace_gradebook(STUDENTS),
}


@pytest.fixture(autouse=True)
def _course(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    make_exam(tmp_path / "output" / "midterm")
    write_wide(tmp_path / "responses.csv", ("0041", keys(0)))
    for name, content in FILES.items():
        (tmp_path / name).write_bytes(content)


@pytest.mark.parametrize(
    "command", re.findall(r"^zgrade (grade output/midterm .*)", TEXT, re.MULTILINE)
)
def test_commands(cli, command):
    assert re.search(r"mean (\d+)\.0 out of \1\.", cli(*command.split()).out)
