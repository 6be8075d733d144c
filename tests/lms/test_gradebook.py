import re
import zipfile

import pytest

from tests.grading.sample_exam import (
    STUDENTS,
    code,
    keys,
    make_exam,
    make_numbered_exam,
    read_dicts,
    table_bytes,
)
from tests.lms import downloads
from tests.lms.downloads import Sitting
from zgrade.errors import InputError
from zgrade.exams.exam import Student
from zgrade.lms.tables.sources import Source, decode

ANSWERS = [
    ["student", "1a", "2a"],
    ["41", keys(0)["1a"], keys(0)["2a"]],
    ["42", "z/(", keys(1)["2a"]],
]


@pytest.fixture
def imported(run, tmp_path):
    def import_file(export, answers=ANSWERS, **options):
        (tmp_path / "book").write_bytes(export)
        return run(answers, gradebook=tmp_path / "book", **options).files["gradebook"]

    return import_file


def test_canvas(imported):
    assert imported(downloads.canvas_gradebook(STUDENTS)).read_text("utf-8").splitlines() == [
        "Student,ID,SIS User ID,SIS Login ID,Section,Midterm (12)",
        "    Points Possible,,,,,60",
        f'"One, Student",{Sitting(STUDENTS[0], []).user},0041,sone,A,28',
        f'"Élève, Démo",{Sitting(STUDENTS[1], []).user},0042,deleve,A,20',
    ]


def test_moodle(imported):
    first, second = read_dicts(imported(downloads.moodle_gradebook(STUDENTS)))
    assert list(first) == ["Email address", "ID number", "Quiz: Midterm (Real)", "Feedback"]
    assert list(first.values())[:3] == ["one@example.org", "0041", "14"]
    assert "1a pending" in second["Feedback"]


def test_moodle_worksheet(imported):
    first, _ = read_dicts(imported(downloads.moodle_worksheet(STUDENTS)))
    assert (first["Grade"], first["Last modified (grade)"]) == ("46.67", "-")
    assert first["Feedback comments"].startswith("Hi Marks by part: 1a 4/4")


def test_blackboard_gets_its_own_encoding_and_header(imported):
    rows = read_dicts(imported(downloads.blackboard_gradebook(STUDENTS)), "utf-16", "\t")
    column = "Midterm [Total Pts: 30 Score] |71"
    assert [(row["Username"], row[column]) for row in rows] == [("sone", "14"), ("deleve", "10")]
    assert list(rows[0])[-2:] == ["Availability", column]


def test_brightspace(imported):
    path = imported(downloads.brightspace_gradebook(STUDENTS), hold_pending=True)
    assert path.read_text().splitlines() == [
        "OrgDefinedId,Username,Midterm Points Grade,End-of-Line Indicator",
        "#0041,#sone,14,#",
    ]


def test_another_item_is_filled_only_when_named(imported):
    export = downloads.canvas_gradebook(STUDENTS).replace(b"Midterm", b"Test")
    assert list(read_dicts(imported(export))[0])[-1] == "Midterm"
    assert list(read_dicts(imported(export, item="home"))[0])[-1] == "Homework (11)"
    with pytest.raises(InputError, match=r"Homework \(11\)"):
        imported(export, item="Essay")


def test_a_like_title_is_enough_only_for_an_empty_column(imported):
    export = downloads.canvas_gradebook(STUDENTS).replace(b"Midterm", b"Midterm exam")
    export = export.replace(b"Homework", b"Mock midterm")
    assert list(read_dicts(imported(export))[0])[-1] == "Midterm exam (12)"


@pytest.mark.parametrize("write", [downloads.canvas_classic, downloads.moodle_html])
def test_a_pool_needs_no_roster(imported, write):
    download = write([Sitting(STUDENTS[1], [(f"Question code {code(2, 3)}.", keys(3)["2a"])])])
    export = downloads.brightspace_gradebook(STUDENTS)
    (row,) = read_dicts(imported(export, download, make=make_numbered_exam))
    assert (row["Username"], row["Midterm Points Grade"]) == ("#deleve", "10")


def test_a_file_that_is_no_gradebook(imported):
    with pytest.raises(InputError, match="headers are not known"):
        imported(table_bytes([["id", "name"], ["41", "One"]]))


def test_the_worksheet_tells_namesakes_apart_and_feedback_goes_back(imported, tmp_path):
    twins = [Student(f"s{n}", "Twin Name", f"{n}@example.org") for n in range(2)]
    archive = downloads.moodle_zip([Sitting(twins[1], [("", f"a) {keys(1)['1a']}")])])
    options = {"make": lambda folder: make_exam(folder, twins), "feedback": "html"}
    (row,) = read_dicts(imported(downloads.moodle_worksheet(twins), archive, **options))
    assert (row["Email address"], row["Grade"]) == ("1@example.org", "13.33")
    with zipfile.ZipFile(tmp_path / "exam" / "moodle-feedback.zip") as feedback:
        participant = Sitting(twins[1], []).user
        assert feedback.namelist() == [
            f"Twin-Name_{participant}_assignsubmission_file/feedback.html"
        ]


QUIZ = downloads.moodle_html([Sitting(STUDENTS[0], [("2a", keys(0)["2a"])])]).replace(
    b"/30.00", b"/7,50"
)


@pytest.mark.parametrize(
    ("write", "change", "mark", "advice"),
    [
        (downloads.moodle_gradebook, ("", ""), "2.5", "from 30 to the quiz's maximum of 7.5"),
        (downloads.moodle_gradebook, ("Quiz: ", ""), "10", "set its maximum grade to 30"),
        (downloads.moodle_gradebook, ("Quiz", "Assignment"), "10", "set its maximum grade to 30"),
        (
            downloads.moodle_gradebook,
            ("Quiz: Midterm", "Part total"),
            "10",
            "first, with a maximum grade of 30",
        ),
        (
            downloads.brightspace_gradebook,
            ("MaxPoints:30", ""),
            "10",
            "set its maximum grade to 30",
        ),
        (downloads.canvas_gradebook, ("Midterm", "Midterm Final Score"), "20", "skips the column"),
        (downloads.blackboard_gradebook, ("30 Score", "30 Letter"), "10", "display to Score"),
        (downloads.blackboard_gradebook, ("30 Score", "3,000 Score"), "1000", "3000 points"),
    ],
)
def test_the_marks_fit_the_item_or_the_run_says_what_to_set(
    run, tmp_path, write, change, mark, advice
):
    export = decode(Source("book", write(STUDENTS))).text.replace(*change)
    (tmp_path / "book").write_text(export, "utf-8")
    graded = run(QUIZ, gradebook=tmp_path / "book")
    assert mark in re.split("[,\t]", graded.files["gradebook"].read_text("utf-8").splitlines()[-1])
    assert any(advice in warning for warning in graded.results.warnings)


def test_a_draft_in_the_worksheet_is_named(run, tmp_path):
    sheet = downloads.moodle_worksheet(STUDENTS).replace(b"Submitted", b"Draft (not submitted)", 1)
    (tmp_path / "book").write_bytes(sheet)
    warnings = run(ANSWERS, gradebook=tmp_path / "book").results.warnings
    assert any(text.endswith("stands: Student One (one@example.org)") for text in warnings)
