"""The record behind `grade`: several downloads, edited files, and things going wrong."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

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
from tests.lms import downloads
from tests.workflows.test_grade import VERSION_1, enter
from zgrade import Exam, InputError, grade
from zgrade.exams.exam import Student
from zgrade.exams.storage import save_exam
from zgrade.grading import overruled
from zgrade.grading.overrides import Decision
from zgrade.grading.record import cache, log, schema
from zgrade.grading.record.entries import Author, GivenMark, Subject, Submission
from zgrade.grading.record.state import Record
from zgrade.grading.scripts import Answer, Script, answer_ref
from zgrade.lms.tables.workbooks import workbook_bytes
from zgrade.workflows.grade import outputs

pytestmark = pytest.mark.slow

REF = answer_ref("0042", "1a", code(1, 1), "z/*")


@pytest.fixture
def exam(tmp_path):
    return make_exam(tmp_path / "exam")


@pytest.fixture
def first(tmp_path):
    return write_wide(tmp_path / "first.csv", ("41", keys(0)), ("42", keys(1) | {"1a": "z/*"}))


@pytest.fixture
def late(tmp_path):
    return write_wide(tmp_path / "late.csv", ("43", keys(2)))


def totals(graded):
    return list(graded.totals.values())


def warning(graded, words):
    return next((text for text in graded.results.warnings if words in text), None)


def on_the_page(exam, values):
    with Record(exam).writing() as db:
        log.decide(db, Author("Second Marker", "page"), "Marked", values)


def mark_on_the_page(exam, points):
    on_the_page(exam, {Subject("mark", REF): GivenMark(Decision("0042", "1a", REF, points, 4))})


def edit_overrides(exam, change, text=None):
    fields = json.loads(text or (exam / "overrides.json").read_bytes())
    change(fields)
    (exam / "overrides.json").write_text(json.dumps(fields))


def save_as_workbook(exam, rows):
    cells = [list(rows[0]), *(list(row.values()) for row in rows)]
    (exam / "review.xlsx").write_bytes(workbook_bytes("Review", cells))


@pytest.mark.parametrize("added", ["first.csv", "late.csv"])
def test_a_late_file_loses_nothing_and_points_to_add(exam, first, late, added):
    grade(exam, first)
    enter(exam, {"mark": "3"})
    alone = grade(exam, late)
    assert totals(alone) == totals(grade(exam)) == [None, None, 30, None]
    assert "0041, 0042" in warning(alone, "--add")
    assert len(list((exam / "feedback").iterdir())) == 3
    joined = grade(exam, first.with_name(added), add=True)
    assert (totals(joined), warning(joined, "--add")) == ([30, 29, 30, None], None)


def test_what_two_downloads_both_hold_is_one_attempt(exam, first, tmp_path):
    grade(exam, first)
    fuller = write_wide(tmp_path / "b.csv", ("41", keys(0)), ("42", keys(1)), ("43", keys(2)))
    for _ in range(2):
        graded = grade(exam, fuller, add=True)
        assert [result.attempts for result in graded.results.students] == [1, 2, 1, 0]
    assert totals(graded)[1] == totals(grade(exam, first, add=True))[1] == 30
    assert totals(grade(exam, attempt="first"))[1] == totals(grade(exam))[1] == 26
    assert grade(exam, fuller).results.attempt == "last"


def test_attempts_of_several_downloads_go_by_their_times(exam, tmp_path):
    for name, time, answer in ("a", "2027-04-13 10:00", keys(0)), ("b", "2027-04-12 10:00", {}):
        row = ["41", time, *(answer.get(part, "0") for part in PARTS)]
        path = write_table(tmp_path / name, [["student", "timestamp", *PARTS], row])
        graded = grade(exam, path, add=True)
    assert (totals(graded)[0], graded.results.students[0].attempts) == (30, 2)


def test_the_same_command_again_adds_nothing(exam, first):
    grade(exam, first, drop=["3b"])
    revision = Record(exam).state().revision
    grade(exam, first, drop=["3b"])
    assert Record(exam).state().revision == revision


def test_an_alias_and_a_longer_roster_apply_without_the_file(tmp_path):
    exam = make_exam(tmp_path / "exam", STUDENTS[:2])
    rows = ("41", keys(0)), ("typo", keys(1)), ("43", keys(2))
    grade(exam, write_wide(tmp_path / "a.csv", *rows))
    (tmp_path / "a.csv").unlink()
    assert totals(grade(exam, aliases={"typo": "42"})) == [30, 30]
    make_exam(exam)
    assert totals(grade(exam)) == [30, 30, 30, None]
    edit_overrides(exam, lambda fields: fields["aliases"].clear())
    assert totals(grade(exam)) == [30, None, 30, None]


def test_the_import_file_needs_no_download(exam, first, tmp_path):
    grade(exam, first)
    (tmp_path / "book.csv").write_bytes(downloads.canvas_gradebook(STUDENTS))
    from_record = grade(exam, gradebook=tmp_path / "book.csv").files["gradebook"].read_bytes()
    direct = grade(exam, first, tmp_path / "other", gradebook=tmp_path / "book.csv")
    assert from_record == direct.files["gradebook"].read_bytes()


def test_a_download_sets_aside_only_downloads(exam, first, late):
    script = Script((code(1, 3), code(2, 3), code(3, 3)), {"3a": Answer("1/15")}, "web", 1e9)
    with Record(exam).writing() as db:
        action = log.add_action(db, Author("0044", "web"), "Handed in")
        log.add_submissions(db, action, [Submission(STUDENTS[3], script, "web", receipt="R1")])
    assert totals(grade(exam)) == [None, None, None, 5]
    assert totals(grade(exam, first)) == [30, 26, None, 5]


def test_answers_to_replaced_papers_wait_for_a_person(exam, first):
    grade(exam, first)
    old = Exam.load(exam)
    paper = replace(old.papers[0], variants=("ZG1-NEW", *old.papers[0].variants[1:]))
    variants = {**old.variants, "ZG1-NEW": old.variants[code(1, 3)]}
    del variants[code(1, 0)]
    papers = (paper, *old.papers[1:])
    save_exam(replace(old, fingerprint="new", papers=papers, variants=variants), exam)
    graded = grade(exam)
    assert (totals(graded)[0], graded.pending[0]) == (20, "0041")
    assert warning(graded, "generated again")


def test_only_what_is_new_is_judged(exam, first, late, monkeypatch):
    grade(exam, first)
    judged, judge = [], overruled.grade_overruled
    monkeypatch.setattr(overruled, "grade_overruled", lambda *a: judged.append(a) or judge(*a))
    page = exam / "feedback" / "paper-0.html"
    written = page.stat().st_mtime_ns
    grade(exam, late, add=True)
    assert (len(judged), page.stat().st_mtime_ns) == (3, written)
    page.write_text("spoilt")
    grade(exam, tolerance=0.01)
    assert (len(judged), "Work of variant 0." in page.read_text("utf-8")) == (12, True)
    monkeypatch.setattr(cache, "grader_version", lambda: "another")
    grade(exam)
    assert len(judged) == 21


def test_a_corrected_key_is_not_served_from_the_cache(exam, first):
    grade(exam, first)
    path = exam / "exam.json"
    path.write_bytes(path.read_bytes().replace(b'"text":"1/12"', b'"text":"5/7"'))
    assert totals(grade(exam))[0] == 25


def test_a_longer_download_leaves_the_others_feedback_alone(exam, first, tmp_path):
    grade(exam, first)
    pages = [exam / "feedback" / f"paper-{number}.html" for number in range(3)]
    written = pages[0].stat().st_mtime_ns
    rows = ("43", keys(2)), ("41", keys(0)), ("42", keys(1) | {"1a": "z/**"})
    grade(exam, write_wide(tmp_path / "longer.csv", *rows))
    assert pages[0].stat().st_mtime_ns == written
    assert "z/**" in pages[1].read_text("utf-8") and pages[2].exists()


def test_a_corrected_solution_reaches_the_feedback(exam, first):
    grade(exam, first)
    path = exam / "exam.json"
    path.write_bytes(path.read_bytes().replace(b"Work of variant 0.", b"Work that is mended."))
    grade(exam)
    assert "Work that is mended." in (exam / "feedback" / "paper-0.html").read_text("utf-8")


def test_a_damaged_solution_is_refused_before_any_file_is_written(exam, first):
    path = exam / "exam.json"
    path.write_bytes(path.read_bytes().replace(b'"Work of variant 0."', b"7"))
    with pytest.raises(InputError, match=r"exam\.json: damaged at variants\.ZG1-.*steps\.0\.text"):
        grade(exam, first)
    assert not (exam / "grades.csv").exists()


def test_marks_saved_during_a_run_are_kept(exam, first, monkeypatch):
    grade(exam, first)
    report, saves = outputs.report_html, [{"mark": "3"}]

    def slow_report(*arguments):
        if saves:
            enter(exam, saves.pop())
        return report(*arguments)

    monkeypatch.setattr(outputs, "report_html", slow_report)
    assert totals(grade(exam, first))[1] == 29
    assert read_dicts(exam / "review.csv")[0]["mark"] == "3"


@pytest.mark.parametrize(("settled", "total"), [("1", 27), ("3", 29)])
def test_a_sheet_in_conflict_with_the_page(exam, first, settled, total):
    grade(exam, first)
    mark_on_the_page(exam, 1)
    enter(exam, {"mark": "3"})
    for graded in grade(exam), grade(exam):
        assert (totals(graded)[1], graded.pending) == (27, ["0042"])
        assert "says 3 of 4, and the record says 1 of 4 (Second" in warning(graded, "conflict")
    enter(exam, {"mark": settled})
    graded = grade(exam)
    assert (totals(graded)[1], graded.pending, warning(graded, "conflict")) == (total, [], None)


def test_files_that_are_merely_behind_undo_nothing(exam, first):
    grade(exam, first, drop=["3b"])
    sheet, stored = ((exam / name).read_bytes() for name in ("review.csv", "overrides.json"))
    mark_on_the_page(exam, 1)
    grade(exam)
    (exam / "review.csv").write_bytes(sheet)
    edit_overrides(exam, lambda fields: fields["points"].update({"2a": 20}), stored)
    graded = grade(exam)
    assert (totals(graded)[1], warning(graded, "conflict")) == (32, None)
    assert warning(graded, "older copy")
    (exam / "overrides.json").unlink()
    graded = grade(exam)
    assert totals(graded)[1] == 32 and warning(graded, "was missing")


def test_two_files_in_conflict(exam, first):
    grade(exam, first)
    enter(exam, {"mark": "1"})
    grade(exam)
    enter(exam, {"mark": "2"})
    edit_overrides(exam, lambda fields: fields["marks"][0].update(points=3))
    assert "review.csv says 2 of 4, and the record says 3" in warning(grade(exam), "conflict")


def test_a_conflict_over_the_scheme(exam, first):
    grade(exam, first, points={"2a": 5})
    on_the_page(exam, {Subject("points", "2a"): 6.0})
    edit_overrides(exam, lambda fields: fields["points"].update({"2a": 7}))
    assert "points 2a: overrides.json says 7" in warning(grade(exam), "conflict")
    assert not warning(grade(exam, points={"2a": 6}), "conflict")


def test_a_workbook_counts_whatever_its_age_and_only_once(exam, first):
    grade(exam, first)
    (row,) = read_dicts(exam / "review.csv")
    for mark, total in ("1", 27), ("2", 28):
        save_as_workbook(exam, [row | {"mark": mark}])
        os.utime(exam / "review.xlsx", (0, 0))
        assert totals(grade(exam))[1] == total
    enter(exam, {"mark": "3"})
    grade(exam)
    save_as_workbook(exam, [row | {"mark": "2", "reason": "saved again"}])
    graded = grade(exam)
    assert (totals(graded)[1], warning(graded, "conflict")) == (29, None)


def test_a_folder_without_a_record_is_taken_over(tmp_path):
    folder = shutil.copytree(VERSION_1, tmp_path / "exam")
    (folder / "responses.csv").unlink()
    assert totals(grade(folder)) == [25, 24, None, None]
    late = write_wide(tmp_path / "late.csv", ("43", keys(2)))
    assert totals(grade(folder, late, add=True)) == [25, 24, 25, None]
    (folder / "record.sqlite").unlink()
    assert grade(folder).changes == ()


def test_a_later_schema_is_reached_by_migration_and_then_refused(exam, first, monkeypatch):
    grade(exam, first)
    with monkeypatch.context() as patch:
        patch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, ("CREATE TABLE more (a)",)))
        assert totals(grade(exam)) == [30, 26, None, None]
        with Record(exam).reading() as db:
            assert db.execute("SELECT * FROM more").fetchall() == []
    with pytest.raises(InputError, match="newer zgrade"):
        grade(exam)


def test_a_damaged_record_is_left_alone(exam, first):
    (exam / "record.sqlite").write_text("not a database, but long enough to have a header")
    with pytest.raises(InputError, match="damaged"):
        grade(exam, first)
    assert (exam / "record.sqlite").read_text().startswith("not a")


def test_nothing_on_record(exam):
    with pytest.raises(InputError, match="no answers are on record"):
        grade(exam, drop=["1a"])
    assert [path.name for path in exam.iterdir()] == ["exam.json"]


def test_several_runs_at_once(tmp_path):
    exam = make_exam(tmp_path / "exam", [Student(f"s{n}") for n in range(4)])
    files = [write_wide(tmp_path / f"{n}.csv", (f"s{n}", keys(n))) for n in range(4)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda path: grade(exam, path, add=True), files))
    assert [row["total"] for row in read_dicts(exam / "grades.csv")] == ["30"] * 4


_DIES_WHILE_MOVING = """
import os, pathlib, sys, zgrade
replace = pathlib.Path.replace
def dying(source, target):
    if target == pathlib.Path(sys.argv[1], sys.argv[3]):
        os._exit(9)
    return replace(source, target)
pathlib.Path.replace = dying
zgrade.grade(sys.argv[1], sys.argv[2], add=True)
"""


@pytest.mark.parametrize("victim", ["overrides.json", "results.json"])
def test_a_kill_loses_nothing(exam, first, late, victim):
    grade(exam, first, drop=["3b"])
    enter(exam, {"mark": "3"})
    command = [sys.executable, "-c", _DIES_WHILE_MOVING, exam, late, victim]
    assert subprocess.run(command, cwd=Path(__file__).parents[2]).returncode == 9
    graded = grade(exam)
    assert (totals(graded), len(graded.changes)) == ([25, 24, 25, None], 2)
    assert not warning(graded, "conflict")


def test_a_record_that_cannot_grow_loses_nothing(exam, first, tmp_path, monkeypatch):
    grade(exam, first)
    enter(exam, {"mark": "3", "comment": "long " * 2000})
    connect = sqlite3.connect

    def on_a_full_disk(*arguments, **options):
        db = connect(*arguments, **options)
        db.execute("PRAGMA max_page_count = 1")  # that is, no more than it has
        return db

    with monkeypatch.context() as patch, pytest.raises(InputError, match="No space"):
        patch.setattr(sqlite3, "connect", on_a_full_disk)
        grade(exam)
    with closing(sqlite3.connect(exam / "record.sqlite")) as db:
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    assert totals(grade(exam))[1] == 29
