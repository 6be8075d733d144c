import json
import os
import shutil
from pathlib import Path

import pytest
from pypdf import PdfReader

from tests.grading.sample_exam import (
    PARTS,
    STUDENTS,
    code,
    keys,
    make_exam,
    read_dicts,
    write_table,
    write_wide,
)
from zgrade.errors import InputError
from zgrade.exams.exam import Student
from zgrade.workflows.grade.run import grade

VERSION_1 = Path(__file__).parents[1] / "fixtures" / "format-1" / "reviewed"
UNREADABLE = keys(1) | {"1a": "z/(z-3"}


@pytest.fixture
def exam(tmp_path):
    return make_exam(tmp_path / "exam")


@pytest.fixture
def answers(tmp_path):
    rows = [
        ("41", keys(0)),
        ("0042", UNREADABLE | {"1a": "z/*"}),
        ("0043", keys(0)),
        ("99", keys(0)),
    ]
    return write_wide(tmp_path / "answers.csv", *rows)


def enter(exam, *edits, delimiter=",", encoding="utf-8"):
    """Change the rows of review.csv, and save it as a spreadsheet would."""
    rows = read_dicts(exam / "review.csv")
    header = list(rows[0])
    rows += [{}] * (len(edits) - len(rows))
    rows = [row | edit for row, edit in zip(rows, edits, strict=True)]
    cells = [
        [
            row.get(field, "").lstrip("0")
            if field == "student"
            else row.get(field, "").replace("⏎", "?")
            for field in header
        ]
        for row in rows
    ]
    write_table(exam / "review.csv", [header, *cells], delimiter, encoding)


def test_grades_and_results(exam, answers):
    graded = grade(exam, answers)
    rows = read_dicts(exam / "grades.csv", "utf-8")
    assert list(rows[0]) == ["student", "name", *PARTS, "total", "out_of"]
    assert list(rows[0].values()) == ["0041", "Student One", "4", "6", "10", "5", "5", "30", "30"]
    assert list(rows[3].values()) == ["0044", "Student Four", *[""] * 6, "30"]
    assert (graded.absent, graded.pending, graded.totals["0042"]) == (["0044"], ["0042"], 26)
    stored = json.loads((exam / "results.json").read_bytes())
    assert (stored["format"], stored["unmatched"][0]["answers"]) == (1, keys(0))
    assert stored["students"][2]["parts"]["1a"]["right_for"] == code(1, 0)
    assert not any(mark["status"] == "correct" for mark in stored["students"][2]["parts"].values())


@pytest.mark.parametrize(("delimiter", "encoding"), [(";", "cp1252"), ("\t", "utf-16")])
def test_marks_survive_and_belong_to_their_answer(exam, answers, tmp_path, delimiter, encoding):
    grade(exam, answers)
    enter(exam, {"mark": "2,5", "comment": "Très bien"}, delimiter=delimiter, encoding=encoding)
    (change,) = grade(exam, answers).changes
    assert (change.student, change.before, change.after, change.parts) == (
        "0042",
        26,
        28.5,
        ("1a",),
    )
    assert "Très bien" in (exam / "feedback" / "paper-1.html").read_text("utf-8")
    assert grade(exam, answers).changes == ()
    (exam / "review.csv").unlink()
    other = grade(exam, write_wide(tmp_path / "new.csv", ("0042", keys(1) | {"1a": "z/*/"})))
    assert (other.totals["0042"], other.pending) == (26, ["0042"])
    assert "not applied: 0042 1a" in other.results.warnings[-1]
    assert grade(exam, answers, points={"1a": 8}).totals["0042"] == 31
    assert "8 points" in (exam / "feedback" / "paper-1.html").read_text("utf-8")


def test_a_mark_can_be_changed_cleared_and_given_to_any_answer(exam, answers):
    grade(exam, answers)
    enter(exam, {"mark": "50%"}, {"student": "0041", "part": "2A", "mark": "7"})
    assert list(grade(exam, answers).totals.values())[:2] == [27, 28]
    enter(exam, {"mark": ""}, {"mark": "0"})
    graded = grade(exam, answers)
    assert (list(graded.totals.values())[:2], graded.pending) == ([20, 26], ["0042"])


def test_an_untouched_review_file_does_not_undo_an_edit_of_the_overrides(exam, answers):
    grade(exam, answers)
    enter(exam, {"mark": "1"})
    grade(exam, answers)
    path = exam / "overrides.json"
    path.write_text(path.read_text("utf-8").replace('"points": 1.0', '"points": 3'), "utf-8")
    assert grade(exam, answers).totals["0042"] == 29


@pytest.mark.parametrize("mark", ["5", "-1", "good", "nan"])
def test_a_faulty_mark_stops_the_run_and_loses_nothing(exam, answers, mark):
    grade(exam, answers)
    enter(exam, {"mark": mark})
    with pytest.raises(InputError, match=r"review\.csv, row 2"):
        grade(exam, answers)
    assert read_dicts(exam / "review.csv")[0]["mark"] == mark


def test_an_undecided_answer_of_another_attempt_can_make_it_the_best(exam, tmp_path):
    path = write_wide(
        tmp_path / "a.csv", ("41", keys(0) | {"2a": "[[/"}), ("41", keys(0) | {"1a": ""})
    )
    assert grade(exam, path, attempt="best").pending == ["0041"]
    enter(exam, {"mark": "10"})
    assert grade(exam, path, attempt="best").totals["0041"] == 30


def test_options_are_kept(exam, tmp_path):
    path = write_wide(tmp_path / "a.csv", ("typo", keys(0) | {"3a": "0.0850", "1a": "/"}))
    options = {"tolerance": 0.03, "drop": ["1"], "points": {"2a": 1}, "aliases": {"typo": "41"}}
    for graded in (grade(exam, path, **options), grade(exam, path)):
        assert (graded.totals["0041"], graded.results.out_of, graded.pending) == (11, 11, [])
    assert grade(exam, path, points={"1": 10}).totals["0041"] == 17


@pytest.mark.parametrize(
    "options",
    [
        {"drop": ["9z"]},
        {"points": {"1a": -1}},
        {"tolerance": 5},
        {"aliases": {"a": "b"}},
        {"attempt": "mean"},
        {"item": "x"},
    ],
)
def test_a_faulty_option_is_not_kept(exam, answers, options):
    with pytest.raises(InputError):
        grade(exam, answers, **options)
    assert [path.name for path in exam.iterdir()] == ["exam.json"]


def test_version_1_files_are_still_read(tmp_path):
    folder = shutil.copytree(VERSION_1, tmp_path / "exam")
    graded = grade(folder, folder / "responses.csv", feedback="none")
    assert graded.totals == {"0041": 25, "0042": 24, "0043": None, "0044": None}
    assert [(change.student, change.before) for change in graded.changes] == [("0042", 23)]


@pytest.mark.parametrize("name", ["results.json", "overrides.json"])
def test_a_newer_format_is_left_alone(exam, answers, name):
    (exam / name).write_text('{"format": 2}')
    with pytest.raises(InputError, match="newer zgrade"):
        grade(exam, answers)


def test_an_input_is_never_overwritten(exam):
    with pytest.raises(InputError, match="rename it"):
        grade(exam, write_wide(exam / "grades.csv", ("41", keys(0))))


def test_a_full_disk_at_any_point_loses_nothing(exam, answers, tmp_path, monkeypatch):
    grade(exam, answers)
    enter(exam, {"mark": "3"})
    for room in range(7):
        folder = shutil.copytree(exam, tmp_path / str(room))
        writes = iter(range(room))

        def fsync(descriptor, writes=writes):
            if next(writes, None) is None:
                raise OSError(28, "No space left on device")

        with monkeypatch.context() as patch, pytest.raises(InputError, match="No space"):
            patch.setattr(os, "fsync", fsync)
            grade(folder, answers)
        assert len(read_dicts(folder / "grades.csv")) == 4
        assert [change.after for change in grade(folder, answers).changes] == [29]


@pytest.mark.slow
def test_two_processes_give_the_same_files(tmp_path):
    exam = make_exam(tmp_path / "exam", [Student(f"s{n}") for n in range(70)])
    path = write_wide(tmp_path / "a.csv", *((f"s{n}", keys(n - n % 2)) for n in range(70)))
    one, two = (grade(exam, path, tmp_path / str(jobs), jobs=jobs) for jobs in (1, 2))
    assert one.results == two.results
    assert list(one.totals.values())[::2] == [30] * 35
    page = "feedback/paper-69.html"
    assert (tmp_path / "1" / page).read_bytes() == (tmp_path / "2" / page).read_bytes()


def test_feedback_and_report(exam, tmp_path):
    slip = keys(0) | {"1a": "1/(z-2)^2", "2a": keys(1)["2a"]}
    grade(exam, write_wide(tmp_path / "a.csv", ("41", slip), ("42", keys(1))))
    page = (exam / "feedback" / "paper-0.html").read_text("utf-8")
    for text in ("1/(z-2)^2", "Read as", "The factor z is missing.", "Work of variant 0."):
        assert text in page
    assert code(2, 1) not in page
    report = (exam / "report.html").read_text("utf-8")
    assert "missing-z" in report
    assert f"{code(2, 1)}, given to 0042" in report
    grade(exam, write_wide(tmp_path / "a.csv", ("41", slip)), feedback="pdf")
    assert [path.name for path in (exam / "feedback").iterdir()] == ["paper-0.pdf"]
    text = " ".join(page.extract_text() for page in PdfReader(exam / "feedback/paper-0.pdf").pages)
    assert "The factor z is missing." in text


def test_student_text_stays_text(tmp_path):
    markup = "<svg onload=alert(1)>"
    exam = make_exam(tmp_path / "exam", [Student("=A1", markup), *STUDENTS])
    typed = dict.fromkeys(PARTS, '=HYPERLINK("x")') | {"1a": markup, "1b": "{{ 7*7 }} $\\input{x}$"}
    grade(exam, write_wide(tmp_path / "a.csv", ("=A1", typed), (markup, typed)))
    for page in exam.rglob("*.html"):
        assert markup not in page.read_text("utf-8")
        assert "&lt;svg onload" in page.read_text("utf-8")
    for name in ("grades.csv", "review.csv"):
        cells = [cell for row in read_dicts(exam / name) for cell in row.values()]
        assert "'=A1" in cells
        assert not any(cell.startswith("=") for cell in cells)
