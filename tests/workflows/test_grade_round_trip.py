"""Roster, exam, exported questions, a download in each layout, marks, import file."""

from xml.etree import ElementTree

import pytest

from tests.grading.sample_exam import STUDENTS, read_dicts
from tests.lms import downloads
from zgrade.lms.tables.html_text import html_to_text
from zgrade.lms.tables.sources import read_source
from zgrade.lms.tables.table import parse_table
from zgrade.workflows.generate.export import export
from zgrade.workflows.generate.run import generate
from zgrade.workflows.grade.run import grade

EXAM = """
title = "Midterm"
secret = "round trip"
problem = [
    {id = "controllable-form/second-order"},
    {id = "mason/control-loop"},
    {id = "realizations/any-realization"},
]
"""


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    """The exam's folder, the exam, and the exported wording of each question code."""
    folder = tmp_path_factory.mktemp("course")
    (folder / "exam.toml").write_text(EXAM)
    (folder / "roster").write_bytes(downloads.brightspace_gradebook(STUDENTS))
    exam = generate(folder / "exam.toml", folder / "roster", output=folder / "exam", pdf=False)
    pool = ElementTree.parse(export(folder / "exam", "moodle"))
    texts = [html_to_text(node.text) for node in pool.iterfind("question/questiontext/text")]
    wording = {code: next(text for text in texts if code in text) for code in exam.variants}
    return folder / "exam", exam, wording


def answer(variant):
    lines = (f"{part}) {key}" for part, key in variant.key.items())
    return "\n".join(lines)


def test_the_answer_key_earns_full_marks_even_after_a_spreadsheet(course, tmp_path):
    folder, _, _ = course
    rows = read_dicts(folder / "answer-key.csv")
    retyped = [[int(row["student"]), *list(row.values())[1:]] for row in rows]
    (tmp_path / "key.xlsx").write_bytes(downloads.xlsx_bytes([list(rows[0]), *retyped]))
    for key in (folder / "answer-key.csv", tmp_path / "key.xlsx"):
        assert set(grade(folder, key, tmp_path, feedback="none").totals.values()) == {30}


@pytest.mark.parametrize(
    ("turn", "write"), list(enumerate(downloads.QUIZZES + downloads.ASSIGNMENTS))
)
def test_round_trip(course, tmp_path, turn, write):
    folder, exam, wording = course
    pooled = write in downloads.SHOWING_WORDING
    sittings = []
    for at, student in enumerate(STUDENTS[:3]):
        codes = exam.papers[at + pooled].variants  # a pool deals its own variants
        boxes = [
            (wording[code] if pooled else f"Problem {number}", answer(exam.variants[code]))
            for number, code in enumerate(codes, start=1)
        ]
        sittings.append(downloads.Sitting(student, boxes))
    sittings[1].boxes[1] = (sittings[1].boxes[1][0], "")
    (tmp_path / "download").write_bytes(write(sittings))
    system = downloads.GRADEBOOKS[turn % 5]
    (tmp_path / "book").write_bytes(system(STUDENTS))
    graded = grade(folder, tmp_path / "download", tmp_path / "out", gradebook=tmp_path / "book")
    assert graded.totals == {"0041": 30, "0042": 20, "0043": 30, "0044": None}
    table = parse_table(read_source(graded.files["gradebook"]))
    column = next(at for at, key in enumerate(table.keys) if "midterm" in key or key == "grade")
    marks = [float(row[column]) for row in table.rows if row[0] != "Points Possible"]
    assert [mark / marks[0] for mark in marks] == pytest.approx([1, 2 / 3, 1], abs=1e-3)
