import json
import zipfile

import pytest

from tests.grading.sample_exam import (
    PARTS,
    STUDENTS,
    code,
    keys,
    make_exam,
    make_numbered_exam,
    table_bytes,
)
from tests.lms import downloads
from tests.lms.downloads import Sitting, zip_bytes
from zgrade.errors import InputError
from zgrade.lms.intake.question_map import parse_map
from zgrade.lms.tables import sources
from zgrade.workflows.grade.run import grade

EXPECTED = {"0041": 30, "0042": 20, "0043": None, "0044": None}


def per_part(answers):
    return [(f"Find thing {'vwxyz'[at]}", answers[part]) for at, part in enumerate(PARTS)]


def per_problem(answers, variant=None):
    texts = ["a) {1a}\nb) {1b}", "{2a}", "a) {3a}\nb) {3b}"]
    return [
        (
            f"Find thing {at}" if variant is None else f"Question code {code(at, variant)}. Find",
            text.format_map(answers),
        )
        for at, text in enumerate(texts, start=1)
    ]


def two_sittings(boxes):
    return [Sitting(STUDENTS[0], boxes(keys(0))), Sitting(STUDENTS[1], boxes(keys(1) | {"2a": ""}))]


def marks(graded, index=0):
    return graded.results.students[index].parts


def statuses(graded):
    return [mark.status for mark in marks(graded).values()]


@pytest.mark.parametrize("boxes", [per_part, per_problem])
@pytest.mark.parametrize("write", downloads.QUIZZES)
def test_quiz_layouts(run, write, boxes):
    graded = run(write(two_sittings(boxes)))
    assert graded.totals == EXPECTED
    assert marks(graded, 1)["2a"].status == "blank"


@pytest.mark.parametrize("write", downloads.ASSIGNMENTS)
def test_assignment_zips(run, write):
    graded = run(write(two_sittings(per_problem)))
    assert (graded.totals, graded.pending) == (EXPECTED, [])


@pytest.mark.parametrize("make", [make_exam, make_numbered_exam])
@pytest.mark.parametrize("write", downloads.SHOWING_WORDING)
def test_pool_questions_are_marked_against_their_code(run, write, make):
    sittings = [Sitting(STUDENTS[n], per_problem(keys(3 - n), 3 - n)) for n in range(2)]
    sittings[1].boxes = [(wording.lower(), typed) for wording, typed in sittings[1].boxes]
    graded = run(write(sittings), make)
    assert [result.total for result in graded.results.present] == [30, 30]
    assert len(graded.absent) == (2 if make is make_exam else 0)


def test_a_pool_without_its_codes_is_noticed(run):
    sittings = [Sitting(STUDENTS[n], per_problem(keys(3 - n))) for n in range(2)]
    assert "from a pool" in run(downloads.moodle_html(sittings)).results.warnings[-1]


def test_codes_of_another_exam_are_refused(run):
    with pytest.raises(InputError, match="not of this exam"):
        run(downloads.canvas_classic([Sitting(STUDENTS[0], per_problem(keys(0), 77))]))


@pytest.mark.parametrize(("rule", "total"), [("first", 10), ("best", 30), ("last", 20)])
@pytest.mark.parametrize(
    "write",
    [
        downloads.canvas_classic,
        downloads.moodle_csv,
        downloads.google,
        downloads.brightspace,
        downloads.blackboard_long,
    ],
)
def test_attempts_go_by_number_or_time(run, write, rule, total):
    answers = [dict.fromkeys(PARTS, "") | {"2a": keys(0)["2a"]}, keys(0), keys(0) | {"2a": ""}]
    sittings = [Sitting(STUDENTS[0], per_part(given), n) for n, given in enumerate(answers, 1)]
    graded = run(write(sittings), attempt=rule)
    assert (graded.totals["0041"], graded.results.students[0].attempts) == (total, 3)


def test_unfinished_moodle_attempts_do_not_count(run):
    rows = downloads.moodle_rows(two_sittings(per_part))
    rows += [
        [*rows[2][:3], "In progress", *"-" * 19],
        ["Three", "Student", "three@example.org", *"-" * 20],
    ]
    assert run(rows).totals == EXPECTED


def test_long_layout_joins_spellings_and_keeps_other_parts_of_a_resubmission(run):
    rows = [["0041" if at % 2 else "SONE", part, keys(0)[part]] for at, part in enumerate(PARTS)]
    rows = [["Student", "Part", "Answer"], *rows, ["41", "1(A)", "z"]]
    assert run(rows).totals["0041"] == 26
    assert run(rows, attempt="first").totals["0041"] == 30


@pytest.mark.parametrize(
    "records",
    [
        [{"student": 41, **keys(0)}],
        [{"student": "0041", "answers": keys(0) | {"2a": [[0, 1], [-2, -7]]}}],
        [{"student": "0041", "part": part, "answer": key} for part, key in keys(0).items()],
    ],
)
def test_json(run, records):
    assert run("\n\n".join(map(json.dumps, records))).totals["0041"] == 30
    assert run(json.dumps(records, indent=2)).totals["0041"] == 30


def test_blanks(run):
    boxes = per_problem(keys(0))
    boxes[0] = ("Find", "part 1: {1a}; part 2: {1b}".format_map(keys(0)))
    assert run(downloads.moodle_csv([Sitting(STUDENTS[0], boxes)])).totals["0041"] == 30
    boxes = [*per_problem(keys(0))[:2], ("Find", "1/12,{0\\,3}")]
    assert run(downloads.canvas_classic([Sitting(STUDENTS[0], boxes)])).totals["0041"] == 30
    lead = ["41", "", "", "", 1, "", "", "", 1, "FIB", "Problem 3", "", "", ""]
    rows = [[*lead, f"Answer for blank # {n}", text, 0, 1] for n, text in ((1, "1/12"), (2, "0,3"))]
    rows[1][-3] = "{0,3}"
    assert run([downloads.BRIGHTSPACE.split(","), *rows]).totals["0041"] == 10


@pytest.mark.parametrize("typed", ["2-Jan", "Dec-01", "01.Dez", "1/12/2026", "46034", "#NAME?"])
def test_spreadsheet_damage_goes_to_review(run, typed):
    mark = marks(run([["student", "3a"], ["41", typed]]))["3a"]
    assert (mark.status, mark.pending) == ("review", True)
    assert "spreadsheet" in mark.feedback


def test_export_damage_goes_to_review_unless_the_answer_is_right(run):
    answers = keys(0) | {"1a": "z/(z-2)2", "1b": "0 for k", "2a": "[0 1\n-2 -7]"}
    graded = run(downloads.moodle_csv([Sitting(STUDENTS[0], per_part(answers))]))
    assert statuses(graded)[:3] == ["review", "review", "correct"]
    assert "superscripts" in marks(graded)["1a"].feedback


def test_unlabelled_repeated_and_shifted_answers_go_to_review(run):
    rows = [["student", "Problem 1", "Problem 3"], ["41", "z 2^k", "a) 1/12\na) 2\nb) {0,3}"]]
    assert statuses(run(rows)) == ["review", "review", "blank", "review", "correct"]
    assert statuses(run("student,2a,3a\n41,[[0,1],[-2,-7]],1/12"))[2:4] == ["review", "review"]


@pytest.mark.parametrize(
    "header", ["1a", "Q1a", "1(a)", "1.A", "Problem 1, part a", "1a) Find X(z)", "answer_1a"]
)
def test_columns_named_for_a_part(run, header):
    assert run([["id", "2a", header], ["41", "", keys(0)["1a"]]]).totals["0041"] == 4


@pytest.mark.parametrize(
    "options",
    [["x=3a", "y=1a", "who=student"], ["3a=x,1a=y,student=who"], ["3a,1a", "who=student"]],
)
def test_map(run, options):
    graded = run([["who", "x", "y"], ["41", "1/12", keys(0)["1a"]]], mapping=parse_map(options))
    assert (graded.totals["0041"], graded.results.mapping) == (9, {"x": "3a", "y": "1a"})


def test_skipping_a_column_lets_the_rest_go_in_order(run):
    rows = [["id", "mood", *"vwxyz"], ["41", "fine", *keys(0).values()]]
    with pytest.raises(InputError, match="--map"):
        run(rows)
    assert run(rows, mapping={"mood": "-"}).totals["0041"] == 30


def test_shuffled_questions_are_not_taken_in_order(run):
    sittings = two_sittings(per_problem)
    sittings[1].boxes.reverse()
    with pytest.raises(InputError, match="different orders"):
        run(downloads.brightspace(sittings))
    mapping = {f"thing {number}": number for number in "123"}
    assert run(downloads.brightspace(sittings), mapping=mapping).totals == EXPECTED


def test_a_folder_of_mixed_files(tmp_path):
    folder = tmp_path / "in"
    (folder / "sthree").mkdir(parents=True)
    (folder / "0041.txt").write_text(Sitting(None, per_problem(keys(0))).text)
    (folder / "answers.csv").write_bytes(
        table_bytes([["code", *PARTS], ["paper-00001", *keys(1).values()]])
    )
    (folder / "sthree" / "2a.txt").write_text(keys(2)["2a"])
    (folder / "sthree" / "rest.pdf").write_bytes(b"%PDF-1.7")
    (folder / "nobody.txt").write_text("1a) z")
    (folder / ".DS_Store").write_bytes(b"\0")
    graded = grade(make_exam(tmp_path / "exam"), folder, feedback="none")
    assert graded.totals == {"0041": 30, "0042": 30, "0043": 10, "0044": None}
    assert graded.pending == ["0043"]
    assert [row.student for row in graded.results.unmatched] == ["nobody.txt"]


def test_a_huge_answer_stops_nothing(run):
    graded = run([["student", "1a", "3a"], ["41", "[LaTeX: <sup>" * 100_000, "1/12"]])
    assert (graded.totals["0041"], graded.pending) == (5, ["0041"])


def test_the_prefilled_labels_alone_are_blank(run):
    boxes = per_problem(dict.fromkeys(PARTS, ""), variant=2)
    assert statuses(run(downloads.moodle_csv([Sitting(STUDENTS[0], boxes)]))) == ["blank"] * 5


def test_codes_in_a_plain_table(run):
    header = ["student", f"3b {code(3, 1)}", f"3a {code(3, 1)}"]
    assert run([header, ["41", "{0,4}", "1/13"]]).totals["0041"] == 10
    for row in (["41", code(3, 1), "1/13"], ["41", "", f"{code(3, 1)} 1/13"]):
        graded = run([["student", "code", "3a"], row])
        assert graded.totals["0041"] == 5
        assert any("not against their paper: 0041" in text for text in graded.results.warnings)


def test_moodle_in_another_language(run):
    header = ["Nachname", "Vorname", "E-Mail-Adresse", "Status", "Bewertung/30,00"]
    who = ["One", "Student", "one@example.org"]
    rows = [[*who, "Beendet", "0,00", *keys(0).values()], [*who, "In Bearbeitung", *"-" * 6]]
    assert run([[*header, *(f"Antwort {n}" for n in range(1, 6))], *rows]).totals["0041"] == 30


def test_paper_codes_identify_papers(run):
    rows = [["student", "code", "3a"], ["guest", "PAPER-00002", "1/14"], ["paper00001", "", "1/13"]]
    assert run(rows, make_numbered_exam).totals == {"guest": 5, "2": 5}


def test_a_zip_writes_nothing_and_is_limited(run, tmp_path, monkeypatch):
    archive = zip_bytes({"../../0041.txt": "3a) 1/12", "/abs/0042.txt": "3a) 1/13"})
    assert run(archive).totals["0041"] == 5
    assert not [*tmp_path.parent.glob("0041.txt"), *tmp_path.rglob("004*")]
    monkeypatch.setattr(sources, "LARGEST_UNPACKED", 10)
    monkeypatch.delattr(zipfile.ZipFile, "open")
    with pytest.raises(InputError, match="too large"):
        run(archive)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "Last name,Email address,Status,Grade/10.00,Q. 1 /2.50\nA,a@b.c,Finished,1,1",
            "Responses",
        ),
        (downloads.canvas_gradebook(STUDENTS), "--gradebook"),
        ("student,name,1a,total,out_of\n41,A,4,4,30", "file of marks"),
        ("student,name\n41,A", "no answers"),
        ("student,1a\n", "nobody"),
        ("student,part\n41,1a", "column answer"),
        ("student,1a\n99,z", r"none of its students \(99\)"),
        ("student,1a,1a\n41,z,y", "both"),
        ("x,1a\nsomeone,z", "who the students are"),
        ('{"student": 41}\n{"student": ', "line 2: not valid JSON"),
    ],
    ids=range(10),
)
def test_the_wrong_file_is_explained(run, content, message):
    with pytest.raises(InputError, match=message):
        run(content)


@pytest.mark.parametrize("wording", ["{}", "Type your answer to part {}.", "The result ({})"])
@pytest.mark.parametrize(
    "write", [write for write in downloads.QUIZZES if write is not downloads.canvas_json]
)
def test_a_part_named_anywhere_in_every_question_wins_over_the_order(run, write, wording):
    def backwards(answers):
        return [(wording.format(part), answers[part]) for part in reversed(PARTS)]

    assert run(write(two_sittings(backwards))).totals == EXPECTED


def test_a_problem_named_anywhere_in_every_question_wins_over_the_order(run):
    boxes = [text for _, text in per_problem(keys(0))]
    header = [f"Your answers to problem {number}" for number in (3, 2, 1)]
    assert run([["student", *header], ["0041", *boxes[::-1]]]).totals["0041"] == 30


def test_a_question_that_refers_back_is_not_taken_for_that_part(run):
    header = ["Find X", "From 1a, find x", "Find H", "Find A", "From 3a, find B"]
    row = [keys(0)[part] for part in PARTS]
    assert run([["student", *header], ["0041", *row]]).totals["0041"] == 30


@pytest.mark.parametrize("write", downloads.QUIZZES)
def test_a_question_of_one_letter_names_no_part(run, write):
    def lettered(answers):
        return [(f"{'vwxyz'[at]}", answers[part]) for at, part in enumerate(PARTS)]

    assert run(write(two_sittings(lettered))).totals == EXPECTED


def test_labels_with_a_stop_and_a_bracket(run):
    boxes = [text.replace("a) ", "a.) ").replace("b) ", "b.) ") for _, text in per_problem(keys(0))]
    assert run([["student", "1", "2", "3"], ["0041", *boxes]]).totals["0041"] == 30


def test_columns_for_parts_beside_columns_for_problems(run):
    boxes = [text for _, text in per_problem(keys(0))]
    rows = [
        ["student", "1a", "1b", "Q3", "Q2"],
        ["41", keys(0)["1a"], keys(0)["1b"], *boxes[:0:-1]],
    ]
    assert run(rows).totals["0041"] == 30


def test_a_form_that_asks_who_you_are_and_keeps_a_score(run):
    header = ["What is your student number?", "Please enter your name", "Q1", "Q2", "Q3", "Score"]
    row = ["41", "One", *(text for _, text in per_problem(keys(0))), "0"]
    assert run([header, row]).totals["0041"] == 30


def test_json_keyed_by_student_and_then_by_problem(run):
    nested = {
        problem: {part[1]: key for part, key in keys(0).items() if part[0] == problem}
        for problem in "123"
    }
    assert run(json.dumps({"0041": nested, "0042": keys(1) | {"2a": ""}})).totals == EXPECTED


def test_a_shuffled_json_report_is_not_mapped_by_order(run):
    records = json.loads(downloads.canvas_json(two_sittings(per_part)))
    items = [item["item_id"] for item in records[0]["item_responses"]]
    records[1]["item_responses"].reverse()
    with pytest.raises(InputError, match="different orders"):
        run(json.dumps(records))
    chosen = {f"item {item}": part for item, part in zip(items, PARTS, strict=True)}
    assert run(json.dumps(records), mapping=chosen).totals == EXPECTED


def test_a_student_who_never_started_adds_nothing_to_the_mapping(run):
    header = ["Email address", "Status", "Question 1", "Response 1"]
    started = [STUDENTS[0].email, "Finished", *per_problem(keys(0), variant=0)[0]]
    graded = run([header, started, [STUDENTS[1].email, "-", "-", "-"]])
    assert graded.results.mapping == {"question codes ZG1-...": "1"}


def test_questions_numbered_through_the_parts_are_not_problems(run):
    header = [f"Question {number}" for number in range(1, len(PARTS) + 1)]
    row = [keys(0)[part] for part in PARTS]
    assert run([["student", *header], ["0041", *row]]).totals["0041"] == 30
