"""`zgrade student`: what is exported, and that an erased student is in no file's bytes."""

import io
import json
import shutil
import sqlite3
import zipfile
import zlib
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
from PIL import Image

from tests.grading.sample_exam import (
    PARTS,
    STUDENTS,
    code,
    keys,
    make_exam,
    make_numbered_exam,
    read_dicts,
    write_table,
    write_wide,
)
from tests.lms import downloads
from zgrade import Exam, grade
from zgrade.exams.exam import Student
from zgrade.exams.page_layout import Printing, Region
from zgrade.exams.storage import save_exam
from zgrade.grading.hand_in_rules import Extension
from zgrade.grading.record import database, lms_course, log
from zgrade.grading.record.check_counts import add_checks
from zgrade.grading.record.entries import Author, LinkedCourse, Subject
from zgrade.grading.record.lms_course import Delivery, Link, Member
from zgrade.grading.record.state import Record
from zgrade.scanning.page_places import ScannedPage
from zgrade.scanning.store import Store
from zgrade.workflows.collect import drafts
from zgrade.workflows.collect.course import Course
from zgrade.workflows.collect.hand_ins import Candidate, hand_in
from zgrade.workflows.generate import press
from zgrade.workflows.grade import outputs
from zgrade.workflows.grade.decisions import Award, Marker
from zgrade.workflows.grade.desk import Desk, version_of
from zgrade.workflows.grade.exam_folder import ExamFolder
from zgrade.workflows.grade.queues import Seat
from zgrade.workflows.privacy import erasure
from zgrade.workflows.scan.by_hand import name_papers

pytestmark = pytest.mark.slow

GONE = Student("s7351904", "Madeup Zoëquill", "zq@erased.example", "mzoequill")
CLASS = [STUDENTS[0], GONE, *STUDENTS[2:]]
ANSWER, COMMENT, ACCOUNT = "z/(z-918273)", "A word for them alone", "account-5566"
TRACES = [GONE.id, "Madeup", "quill", GONE.email, "918273", COMMENT, ACCOUNT]
TEACHER = Author("Teacher", "page")
FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format-1" / "reviewed"


def contents(path):
    """Its name and bytes, and all that is packed in them."""
    yield from (path.name.encode(), path.read_bytes())
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            yield from map(archive.read, archive.namelist())
    if path.suffix == ".sqlite":
        with closing(sqlite3.connect(path)) as db:
            rows = db.execute("SELECT original FROM downloads").fetchall()
        yield from (zlib.decompress(blob) for (blob,) in rows if blob)


def traces(folder, texts=TRACES):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {
        (path.relative_to(folder).as_posix(), text)
        for path in files
        for data in map(bytes.lower, contents(path))
        for text in texts
        if text.encode().lower() in data
    }


def others(folder, *left_out, **options):
    students = grade(folder, feedback="none", **options).results.students
    kept = [x for x in students if x.student not in (GONE.id, "erased-1", *left_out)]
    assert any(result.total for result in kept)
    return kept


def marker(desk):
    return Marker(desk.folder.record, desk.now(), Seat("seat", "Teacher", True))


def mark(desk, student, points, comment=""):
    now = desk.now()
    case = next(case for case in now.of_part("1a") if case.result.student == student)
    marker(desk).give(case, version_of(now.state, case.ref), Award(points, comment), {})
    return max(desk.now().state.actions)


def candidate(student, n, is_guest=False):
    return Candidate(student, tuple(code(problem, n) for problem in (1, 2, 3)), is_guest)


def enrol(room, student, account, is_guest):
    with room.record.writing() as db:
        lms_course.put(db, Link("link", "Homework 1"))
        lms_course.put(db, Member(account, student, is_guest))
        lms_course.put(db, Delivery("link", account, "3 of 30\nreceipt", stamp=1.8e9))


def erase(cli, *arguments):
    run = cli("student", "erase", *arguments, "--yes", "--jobs", 1)
    assert run.code == 0, run.err
    return run.out


@pytest.fixture
def exam(tmp_path):
    folder = make_exam(tmp_path / "served" / "midterm", CLASS)
    (folder / press.ANSWER_KEY).write_bytes(press.answer_key(Exam.load(folder)))
    return folder


@pytest.fixture
def room(exam):
    """Linked to an LMS, with hand-ins, a draft, and marks of which some are undone."""
    room = Course(exam).class_in("midterm", LinkedCourse("https://lms.example", "tool", "c1"))
    for n, (student, account) in enumerate([(CLASS[0], "account-1"), (GONE, ACCOUNT)]):
        enrol(room, student, account, is_guest=False)
        drafts.save_draft(
            exam, drafts.Draft(candidate(student, n), {"1a": f"{n}+918273" * n}, {}, 1)
        )
    hand_in(room, candidate(GONE, 1), {"1a": ANSWER + "+1"}, 1.8e9)
    marker(room.desk).undo(max(room.record.state().actions))
    hand_in(room, candidate(CLASS[0], 0), keys(0) | {"1a": "z/*"}, 1.8e9)
    hand_in(room, candidate(GONE, 1), {"1a": ANSWER}, 1.8e9)
    mark(room.desk, GONE.id, 1, COMMENT)
    mark(room.desk, "0041", 2, "A classmate's comment")
    with room.record.writing() as db:
        log.decide(db, TEACHER, "Extended", {Subject("extension", GONE.id): Extension(1.9e9, 1)})
        add_checks(db, GONE.id, ["1"], 2)
    return room


def test_the_export_has_all_of_theirs_and_nothing_else(room, exam, tmp_path, cli):
    (tmp_path / "out").mkdir()
    path = tmp_path / "out" / "data.zip"
    assert cli("student", "export", exam.parent, GONE.email.upper(), "-o", path).code == 0
    (held,) = json.loads(zipfile.ZipFile(path).read("student.json"))["classes"]
    assert (held["student"]["name"], held["lms"]["ids"]) == (GONE.name, [ACCOUNT])
    assert [(x["status"], x["answers"]["1a"], x["handed_in"]) for x in held["submissions"]] == [
        ("undone", ANSWER + "+1", "2027-01-15T08:00:00+00:00"),
        ("stands", ANSWER, "2027-01-15T08:00:00+00:00"),
    ]
    assert held["submissions"][1]["receipt"] == room.record.state().submissions[-1].receipt
    assert (held["result"]["total"], held["checks_by_problem"]) == (1, {"1": 2})
    assert [x["kind"] for x in held["decisions"]] == ["mark", "extension"]
    assert held["decisions"][0]["value"]["comment"] == COMMENT
    assert held["draft"]["answers"] == {"1a": "1+918273"}
    assert held["sent_to_lms"][0]["arrived"] == "3 of 30"
    secrets = ["0041", "Student One", "account-1", "classmate", *keys(1).values(), "Work of"]
    assert not traces(path.parent, secrets)
    assert "does not exist yet" in cli("student", "export", exam, GONE.id, "-o", path).err


def test_hand_ins_are_erased_under_a_running_server(room, exam, cli):
    last_mark = mark(room.desk, "0041", 3)
    before = others(exam)
    grade(exam)
    (exam / "papers").mkdir()
    (exam / "papers" / "paper-1.tex").write_text(GONE.name, "utf-8")
    (exam / "all-papers.pdf").write_text("a PDF")
    held, copies = (
        traces(exam),
        {x: (exam / x).read_bytes() for x in ("overrides.json", "review.csv")},
    )
    assert {text for _, text in held} == set(TRACES)
    listed = cli("student", "erase", exam, GONE.login).out
    assert "2 submissions" in listed and "Nothing was erased" in listed and traces(exam) == held

    out = erase(cli, exam, GONE.login)
    assert traces(exam) == set()
    assert f"{exam / 'all-papers.pdf'}: it has their paper" in out.partition("Not erased")[2]
    assert [row["total"] for row in read_dicts(exam / "grades.csv")] == ["29", "", "", ""]
    assert [path.name for path in (exam / "feedback").iterdir()] == ["paper-0.html"]
    assert list(drafts.all_drafts(exam)) == ["0041"]
    assert room.exam.paper_with_code("PAPER-00001") is None
    assert [x.student for x in room.desk.now().results.present] == ["0041"]

    (exam / "overrides.json").write_bytes(copies["overrides.json"])
    (exam / "review.csv").write_bytes(copies["review.csv"].replace(b",4,1,", b",4,4,"))
    assert (exam / "review.csv").read_bytes() != copies["review.csv"]
    assert others(exam) == before and traces(exam) == set()
    actions = room.record.state().actions
    assert not marker(room.desk).may_undo(actions[max(actions)])
    marker(room.desk).undo(last_mark)
    assert room.desk.now().results.present[0].total == 28


def test_a_page_that_is_open_forgets_a_student_who_is_on_no_roster(tmp_path, cli):
    room = Course(make_numbered_exam(tmp_path / "hw")).exams()["hw"]
    hand_in(room, candidate(CLASS[0], 0, True), keys(0), 1)
    hand_in(room, candidate(GONE, 1, True), {"1a": ANSWER}, 1)
    assert len(room.desk.now().results.present) == 2
    erase(cli, room.path, GONE.id)
    hand_in(room, candidate(CLASS[2], 2, True), keys(2), 1)  # its row takes the erased one's number
    assert [x.student for x in room.desk.now().results.present] == ["0041", "0043"]
    assert traces(room.path) == set()


@pytest.mark.parametrize(
    ("layout", "named"), [("canvas_classic", False), ("brightspace", True), ("moodle_zip", False)]
)
def test_a_download_is_matched_again_without_them(layout, named, tmp_path, cli):
    folder = make_exam(tmp_path / "exam", CLASS) if named else make_numbered_exam(tmp_path / "exam")
    sittings = [
        downloads.Sitting(CLASS[n], [(f"{code(1, n)} Find.", f"{code(1, n)}\na) {text}\nb) 1")])
        for n, text in enumerate([keys(0)["1a"], ANSWER, keys(2)["1a"]])
    ]
    (path := tmp_path / "download").write_bytes(getattr(downloads, layout)(sittings))
    id = next(x.student for x in grade(folder, path).results.present if "quill" in repr(x))
    before = others(folder, id)
    assert "new aliases" not in erase(cli, folder, id)
    assert traces(folder, [*TRACES, f'"{sittings[1].user}"']) == set()
    assert others(folder, aliases={"anyone": "0044" if named else "4"}) == before
    assert traces(folder) == set()


def test_downloads_that_no_longer_count_are_cleared_too(exam, tmp_path, cli):
    first = write_wide(tmp_path / "first.csv", ("41", keys(0)), ("quill-typo", {"1a": ANSWER}))
    grade(exam, first, feedback="none")
    grade(exam, aliases={"quill-typo": GONE.email}, feedback="none")
    grade(exam, write_wide(tmp_path / "late-quill.csv", (GONE.id, {"1a": ANSWER + "+2"})), add=True)
    before = others(exam)
    grade(exam, write_wide(tmp_path / "second.csv", ("43", keys(2)), ("stranger-77", keys(3))))
    second = max(Record(exam).state().actions)
    erase(cli, exam, GONE.id)
    erase(cli, exam, "stranger-77")
    assert traces(exam, [*TRACES, "stranger-77"]) == set()
    marker(Desk(ExamFolder(exam))).undo(second)
    assert others(exam) == before and traces(exam) == set()


def test_no_row_changes_hands_because_they_are_gone(tmp_path, cli):
    twin = Student("0043", GONE.name)
    folder = make_exam(tmp_path / "exam", [CLASS[0], GONE, twin])
    rows = [["", GONE.name, "", ANSWER], ["0041", "", "PAPER-00001", keys(1)["1a"]]]
    path = write_table(tmp_path / "answers.csv", [["student", "name", "code", "1a"], *rows])
    grade(folder, path, feedback="none")
    before = others(folder)
    out = erase(cli, folder, GONE.id)
    assert f"could be {GONE.id} or 0043" in out and "new aliases" in out
    assert others(folder, aliases={"anyone": "0041"}) == before
    assert traces(folder, [GONE.id, "918273"]) == set()


def test_one_id_in_two_classes_may_be_two_people(tmp_path, cli):
    course = Course(make_numbered_exam(tmp_path / "served" / "hw").parent)
    people = [replace(GONE, id="lms-4"), Student("lms-4", "Student Two"), GONE]
    rooms = [course.class_in("hw", LinkedCourse("lms", "tool", f"c{n}")) for n in range(3)]
    for room, student, account in zip(rooms, people, [ACCOUNT, "4", "other"], strict=True):
        enrol(room, student, account, is_guest=True)
        hand_in(room, candidate(student, 0, True), {"1a": ANSWER if student.email else "1"}, 1)
    run = cli("student", "erase", course.path, "lms-4", "--yes")
    assert run.code == 2 and GONE.name in run.err and "Student Two" in run.err
    assert "nobody there" in cli("student", "erase", course.path, GONE.name).err
    assert "no class" in cli("student", "erase", course.path, "lms-4", "--class", tmp_path).err
    erase(cli, course.path, GONE.id)  # and by their address, lms-4 of the first class
    assert traces(course.path) == set()
    assert [len(room.record.state().submissions) for room in rooms] == [0, 1, 0]


def test_a_paper_stays_for_a_class_that_was_not_chosen(room, exam, cli):
    again = Course(exam).class_in("midterm", LinkedCourse("https://lms.example", "tool", "c2"))
    hand_in(again, candidate(GONE, 1), {"1a": ANSWER}, 1)
    out = erase(cli, exam, GONE.id, "--class", again.folder.path)
    assert "their paper and details" in out.partition("Not erased")[2]
    assert traces(again.folder.path) == set() and GONE.id in Exam.load(exam).students
    assert len(room.record.state().submissions) == 2


def test_what_still_names_them_is_listed(room, exam, cli):
    mark(room.desk, "0041", 2, f"As {GONE.name} has it.")
    (exam / "replaced").mkdir()
    (exam.parent / "roster.csv").write_text(GONE.id)
    left = erase(cli, exam.parent, GONE.id).partition("Not erased")[2]
    assert f"{exam / 'record.sqlite'}: {GONE.name!r} in decisions" in left
    assert str(exam / "replaced") in left and str(exam.parent / "roster.csv") in left


@pytest.mark.parametrize("named", [True, False])
def test_scanned_pages(named, tmp_path, cli):
    folder = make_exam(tmp_path / "exam", CLASS) if named else make_numbered_exam(tmp_path / "exam")
    box = dict.fromkeys(PARTS, Region(1, 10, 10, 50, 20))
    printing = Printing("", "", ((210, 297),), box, dict.fromkeys(PARTS, ()))
    printings = {f"stamp{n}": replace(printing, paper=f"PAPER-{n:05d}") for n in (0, 1)}
    save_exam(replace(Exam.load(folder), printings=printings), folder)
    pages = {
        "batch-1": ScannedPage("batch.pdf", 1, "coded", "stamp0", 1),
        "batch-2": ScannedPage("batch.pdf", 2, "coded", "stamp1", 1),
        "batch-3": ScannedPage("batch.pdf", 3, "unreadable"),
        "again-1": ScannedPage("quill.pdf", 1, "coded", "stamp1", 1),
    }
    store, desk = Store(folder), Desk(ExamFolder(folder))
    for id, page in pages.items():
        store.keep_page(id, Image.new("L", (21, 30), 60 * page.number))
        (tmp_path / page.file).write_text("a scan")
        store.keep_original(tmp_path / page.file, id[:5])
    with desk.folder.record.writing() as db:
        log.decide(db, TEACHER, "Scanned", {Subject("page", id): x for id, x in pages.items()})
        log.decide(db, TEACHER, "Roster", {} if named else {Subject("roster"): tuple(CLASS)})
    if not named:  # the first match is wrong, and a mark is given under it
        name_papers(desk.folder, TEACHER, {"PAPER-00000": GONE.id})
    mark(desk, "0041" if named else GONE.id, 2)
    if not named:
        name_papers(desk.folder, TEACHER, {"PAPER-00000": "0041", "PAPER-00001": GONE.id})
    mark(desk, GONE.id, 1, COMMENT)
    before = others(folder)

    assert cli("student", "export", folder, GONE.id, "-o", tmp_path / "data.zip").code == 0
    with zipfile.ZipFile(tmp_path / "data.zip") as archive:
        (held,) = json.loads(archive.read("student.json"))["classes"]
        images = [Image.open(io.BytesIO(archive.read(x["file"]))) for x in held["scanned_pages"]]
    assert [image.getpixel((0, 0)) for image in images] == [120, 60]
    assert [x["value"]["points"] for x in held["decisions"]] == [1]

    left = erase(cli, folder, GONE.id).partition("Not erased")[2]
    kept = sorted(path.name for path in (folder / "scans").glob("*/*"))
    assert kept == ["batch-1.jpg", "batch-3.jpg", "batch-batch.pdf"]
    assert "batch-batch.pdf: it has their pages (2)" in left and "batch-3.jpg" in left
    assert others(folder) == before and traces(folder) == set()


@pytest.mark.parametrize(
    "step", [(erasure, "save_results"), (database.Database, "_migrate"), (erasure, "save_exam")]
)
def test_an_erasure_that_was_stopped_is_run_again(step, room, exam, cli, monkeypatch):
    before, real = others(exam), getattr(*step)

    def stop(*arguments):
        if (exam / outputs.GRADES).exists():
            return real(*arguments)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(*step, stop)
        assert cli("student", "erase", exam, GONE.id, "--yes").code != 0
    assert traces(exam)
    erase(cli, exam, GONE.id)
    assert traces(exam) == set() and (exam / outputs.GRADES).exists()
    assert others(exam) == before


def test_a_folder_from_before_the_record(tmp_path, cli):
    folders = [shutil.copytree(FORMAT_1, tmp_path / name) for name in ("erased", "whole")]
    assert "responses.csv: not searched" in erase(cli, folders[0], "0042")
    texts = ["0042", "Élève", "two@example.org", "A bracket is missing", "k+*"]
    assert {name for name, _ in traces(folders[0], texts)} == {"responses.csv"}
    assert others(folders[0]) == others(folders[1], "0042")
