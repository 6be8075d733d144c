"""Downloads and gradebooks whose headers say nothing that zgrade knows."""

import pytest

from tests.grading.sample_exam import (
    PARTS,
    STUDENTS,
    keys,
    make_exam,
    make_numbered_exam,
    read_dicts,
    table_bytes,
)
from tests.lms import downloads
from tests.lms.downloads import Sitting
from tests.lms.test_responses import EXPECTED, per_part, per_problem, two_sittings
from zgrade.errors import InputError
from zgrade.exams.exam import Student
from zgrade.lms.students.roster import read_roster
from zgrade.lms.tables.sources import Source
from zgrade.lms.tables.table import parse_table

COUNTED = [Student(str(n), one.name, one.email) for n, one in enumerate(STUDENTS, start=1)]


def translated(content):
    """The table with every letter of its headers replaced by a Georgian one."""
    table = parse_table(Source("table", content))
    letters = {ord(char): 0x10D0 + at for at, char in enumerate("abcdefghijklmnopqrstuvwxyz")}
    header = [cell.lower().translate(letters) for cell in table.header.cells]
    return [header, *(list(row.cells) for row in table.rows)]


@pytest.mark.parametrize("boxes", [per_part, per_problem])
@pytest.mark.parametrize(
    "write",
    [
        downloads.canvas_classic,
        downloads.canvas_new,
        downloads.moodle_csv,
        downloads.blackboard,
        downloads.microsoft,
    ],
)
def test_quiz_layouts(run, write, boxes):
    sittings = two_sittings(boxes)
    sittings = [
        Sitting(
            s.student, [(f"Find {'x' * at}", typed) for at, (_, typed) in enumerate(s.boxes, 1)]
        )
        for s in sittings
    ]
    assert run(translated(write(sittings))).totals == EXPECTED


@pytest.mark.parametrize("left_out", [(), (0,), (2,), (0, 2)])
def test_moodle_with_or_without_questions_and_right_answers(run, left_out):
    rows = translated(downloads.moodle_csv(two_sittings(per_problem)))
    kept = [
        [c for at, c in enumerate(row) if at < 8 or (at - 8) % 3 not in left_out] for row in rows
    ]
    assert run(kept).totals == EXPECTED


def test_a_moodle_pool_needs_no_roster_and_names_who_did_not_finish(run):
    rows = translated(downloads.moodle_csv([Sitting(STUDENTS[0], per_problem(keys(2), 2))]))
    rows.append(["Three", "Student", "three@example.org", "Kesken", rows[1][4], *"-" * 12])
    rows.append(["Four", "Student", "four@example.org", *"-" * 14])
    graded = run(rows, make_numbered_exam)
    assert [(one.name, one.total) for one in graded.results.students] == [("Student One", 30)]
    started, listed = graded.results.warnings[-2:]
    assert started.endswith("not marked: Student Three (three@example.org)")
    assert listed.endswith("without a mark: Student Four (four@example.org)")


@pytest.mark.parametrize(
    ("write", "mark"),
    [
        (downloads.moodle_gradebook, "30"),
        (downloads.moodle_worksheet, "100"),
        (downloads.blackboard_gradebook, "30"),
    ],
)
def test_gradebooks_are_filled_and_serve_as_rosters(run, tmp_path, write, mark):
    english = write(STUDENTS)
    if write is downloads.moodle_worksheet:
        header, *rows = (line.split(",") for line in english.decode("utf-8-sig").splitlines())
        english = table_bytes(
            [
                [*header[:6], "Open", "Sent", *header[6:]],
                *([*row[:6], "Ja", "-", *row[6:]] for row in rows),
            ]
        )
    rows = translated(english)
    title = translated(b"Midterm\n1")[0][0]
    rows[0] = [cell.replace(title, "Midterm") for cell in rows[0]]
    (book := tmp_path / "book").write_bytes(table_bytes(rows))
    graded = run([["student", *PARTS], ["41", *keys(0).values()]], gradebook=book)
    (row,) = read_dicts(graded.files["gradebook"])
    assert mark in row.values()
    assert set(row) - set(rows[0]) <= {"Feedback"}
    assert [student.name for student in read_roster(book)] == [one.name for one in STUDENTS]


@pytest.mark.parametrize("times", [["開始", "完了"], ["日時"]])
def test_a_count_of_responses_is_no_student_id(run, times):
    when = ["2026/04/27 11:34"] * len(times)
    rows = [[str(n), *when, COUNTED[3 - n].email, "", keys(3 - n)["3a"]] for n in (1, 2, 3)]
    graded = run([["ID", *times, "メール", "名前", "3a"], *rows], lambda at: make_exam(at, COUNTED))
    assert graded.totals == {"1": 5, "2": 5, "3": 5, "4": None}


def test_an_english_form_is_known_by_its_name(run):
    assert run(downloads.microsoft(two_sittings(per_part))).results.layout == "Microsoft Forms"


def test_an_anonymous_form_is_not_matched_by_its_count(run):
    rows = [
        ["ID", "開始", "完了", "メール", "名前", "3a"],
        ["1", *["2026/04/27 11:34"] * 2, "匿名", "", "1"],
    ]
    with pytest.raises(InputError, match="who the students are"):
        run(rows, lambda at: make_exam(at, COUNTED))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        (["Αριθμός"], ["0042"]),
        (["Kuka"], ["DELEVE"]),
        (["Kuka"], ["Élève, Démo"]),
        (["Suku", "Etu"], ["Élève", "Démo"]),
        (["ID", "Tunnus"], ["77123", "0042"]),
        (["Paperi"], ["paper-00001"]),
    ],
)
def test_people_are_found_by_agreement_with_the_roster(run, header, cells):
    graded = run([[*header, *"vwxyz"], [*cells, *keys(1).values()]])
    assert graded.totals["0042"] == 30


def test_answers_that_equal_ids_are_still_answers(run):
    rows = [["Posti", "3a"], *([COUNTED[n].email, str(n + 1)] for n in range(4))]
    graded = run(rows, lambda at: make_exam(at, COUNTED))
    assert [one.parts["3a"].answer for one in graded.results.students] == [*"1234"]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        (["id", "email"], ["0041", "two@example.org"]),
        (["id", "name"], ["0041", "Démo Élève"]),
        (["email", "Tunnus"], ["one@example.org", "0042"]),
    ],
)
def test_identifiers_that_disagree_are_left_to_the_instructor(run, header, cells):
    sound = {"id": "0043", "Tunnus": "0043", "email": "three@example.org", "name": "Student Three"}
    rows = [[*header, "3a"], [*cells, "1/13"], [*map(sound.get, header), "1/14"]]
    graded = run(rows)
    assert graded.totals == {"0041": None, "0042": None, "0043": 5, "0044": None}
    (row,) = graded.results.unmatched
    assert "0041 and 0042" in row.reason
    label = row.reason.split('"')[1].removesuffix("=ID")
    assert run(rows, aliases={label: "0042"}).totals["0042"] == 5


def test_a_file_named_for_one_student_and_headed_by_another(run):
    files = {"0041.txt": "Student: 0042\n3a) 1/13", "0043.txt": "3a) 1/14"}
    assert run(downloads.zip_bytes(files)).absent == ["0041", "0042", "0044"]


def test_a_form_with_scores_beside_its_questions(run):
    titles = [f"{part}) Halla{tail}" for part in PARTS for tail in ("", " [Puntos]", " [Notas]")]
    answers = [cell for key in keys(0).values() for cell in (key, "-- / 0", "")]
    late = ["2026/03/26 1:05:00 p. m. GMT-3", "one@example.org", "0.00 / 0", *answers]
    early = ["2026/03/26 12:36:20 p. m. GMT-3", *late[1:3], *[""] * 15]
    graded = run([["Marca temporal", "Quién", "Suma", *titles], late, early])
    assert graded.totals["0041"] == 30
    assert not any("not marked" in warning for warning in graded.results.warnings)


def test_a_long_table(run):
    rows = [["0041", part, key, "13.04.2027 10:00"] for part, key in keys(0).items()]
    rows.append(["0041", "1a", "z", "02.04.2027 10:00"])
    assert run([["Kuka", "Osa", "Vastaus", "Aika"], *rows]).totals["0041"] == 30


def test_gradescope_online_assignment(run):
    fields = ("Score", "Weight", "Graded?", "Response", "Submitted At")
    texts = {
        "1.1": keys(0)["1a"],
        "1.2": keys(0)["1b"],
        "2": keys(0)["2a"],
        "3": "a) 1/12\nb) {0,3}",
    }
    header = [
        "Student ID",
        "Status",
        "Submission ID",
        *(f"Question {n} {f}" for n in texts for f in fields),
    ]
    cells = [cell for text in texts.values() for cell in (0, 5, "TRUE", text, "")]
    graded = run([header, ["0041", "Graded", "77", *cells], ["0042", "Missing"]])
    assert (graded.totals["0041"], graded.totals["0042"]) == (30, None)


def test_a_column_of_other_students_can_be_left_out(run):
    rows = [["student", "Partner", "3a"], ["0041", "0042", "1/12"], ["0042", "0041", "1/13"]]
    with pytest.raises(InputError, match="names different students"):
        run(rows)
    assert list(run(rows, mapping={"Partner": "-"}).totals.values()) == [5, 5, None, None]
