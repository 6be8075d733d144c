import io
import zipfile

import pytest

import zgrade
from tests.bank.files import exam_file
from tests.grading.sample_exam import (
    PARTS,
    STUDENTS,
    keys,
    make_exam,
    read_dicts,
    table_bytes,
    write_table,
)
from tests.lms import downloads
from tests.web.instructor.visits import Person
from tests.workflows.test_grade import enter
from zgrade.grading.record import markers


@pytest.fixture
def owner(folder):
    return Person.opening(folder)


def marks(folder, part):
    return [result.parts[part] for result in zgrade.grade(folder).results.present]


def points(folder, part):
    return [mark.points for mark in marks(folder, part)]


def upload(*answers):
    rows = [[student, *given.values()] for student, given in answers]
    return io.BytesIO(table_bytes([["student", *PARTS], *rows])), "late.csv"


def test_a_part_is_marked_across_the_class(owner, folder):
    assert "3 answers are waiting" in owner.text()
    owner.get("/part/1a")
    for fields in {"choice": "full"}, {"choice": "zero"}, {"points": "1,5", "comment": "Close"}:
        owner.submit(".decide", **fields)
    assert "Nothing is waiting in 1a" in owner.text()
    assert sorted(points(folder, "1a")) == [0, 1.5, 4]
    assert sorted(row["mark"] for row in read_dicts(folder / "review.csv")) == ["0", "1.5", "4"]


@pytest.mark.parametrize("typed", ["5", "-1", "nan", "good", ""])
def test_a_faulty_mark_is_refused_and_stays_in_its_box(owner, typed):
    owner.get("/part/1a").submit(".decide", points=typed)
    assert (owner.status, owner.one("#points")["value"]) == (422, typed)
    assert owner.text("#score") == "waiting"


def test_an_automatic_mark_is_overruled_undone_and_redone(owner, folder):
    owner.open_answer("0041", "2a").submit(".decide", points="50%")
    assert points(folder, "2a")[0] == 5
    owner.submit("form[action^='/undo']")
    assert (owner.text("#score"), points(folder, "2a")[0]) == ("10 of 10", 10)
    owner.get("/history").submit("form[action^='/undo']")
    assert "Redid: Marked 2a Owner · page" in owner.text(".history")
    assert points(folder, "2a")[0] == 5
    owner.open_answer("0041", "2a").submit(".decide", choice="clear")
    assert points(folder, "2a")[0] == 10


def test_mending_keeps_the_original(owner, folder):
    owner.open_answer("0042", "1a").submit("#mend form", reading="z/((")
    assert (owner.status, owner.text("#score")) == (422, "waiting")
    owner.submit("#mend form", reading="z/((z-3)^2)")
    mark = marks(folder, "1a")[1]
    assert (mark.points, mark.answer, mark.mended) == (4, "z/((z-3)^2", "z/((z-3)^2)")
    assert "Mended to" in (folder / "feedback" / "paper-1.html").read_text("utf-8")
    owner.open_answer("0042", "1a").submit("#mend form", reading="")
    assert marks(folder, "1a")[1].pending


CHAIN = """
title = "Chain"
statement = "Go on."
part = [
  {ask = "N?", answer = "N", key = "1/7", points = 4},
  {ask = "14 N?", key = "14*{N}", points = 6},
]
"""


@pytest.mark.parametrize(
    ("first", "second", "form", "fields", "before", "after"),
    [
        ("(3/7", "6", "#mend form", {"reading": "3/7"}, 0, 3),
        ("3/7", "6", ".decide", {"choice": "full"}, 3, 6),
        ("3/7", "6", ".decide", {"choice": "half"}, 3, 3),
        ("3/7", "5", ".decide", {"choice": "full"}, 0, 0),
        ("1/7", "2", ".decide", {"choice": "zero"}, 6, 6),
        ("3/(3)(7)", "98", ".decide", {"choice": "zero"}, 0, 3),
    ],
)
def test_later_parts_follow_from_a_decision(tmp_path, first, second, form, fields, before, after):
    source = exam_file(tmp_path, CHAIN, "[grading.credit]\nfollow_through = 0.5")
    folder = tmp_path / "out"
    zgrade.generate(source, variants=1, output=folder, pdf=False, warn=print)
    answers = write_table(tmp_path / "a.csv", [["student", "1a", "1b"], ["1", first, second]])
    assert zgrade.grade(folder, answers).results.students[0].parts["1b"].points == before
    owner = Person.opening(folder).open_answer("1", "1a").submit(form, **fields)
    assert owner.open_answer("1", "1b").text("#score") == f"{after} of 6"
    assert points(folder, "1b") == [after]


def test_a_manual_part_waits_beside_its_model_answer(tmp_path):
    part = '{ask = "Why?", kind = "manual", key = "The pole is outside $|z| = 1$.", points = 2},'
    folder, source = tmp_path / "out", exam_file(tmp_path, CHAIN.replace("\n]", f"\n{part}\n]"))
    zgrade.generate(source, variants=1, output=folder, pdf=False, warn=print)
    zgrade.grade(folder, write_table(tmp_path / "a.csv", [["student", "1c"], ["1", "It grows."]]))
    owner = Person.opening(folder).get("/part/1c")
    assert owner.text("#answer") == "Answer It grows."
    assert owner.text("#key").startswith("Model answer The pole is outside")
    assert owner.one("#key math") and not owner.one("#mend")
    owner.submit(".decide", choice="half")
    assert points(folder, "1c") == [1]


def test_a_rubric_item_changes_every_mark_that_used_it(owner, folder):
    owner.open_answer("0041", "1a")
    assert owner.text(".item") == "1 missing z The factor z is missing. 1"
    owner.submit(".decide", points="3", comment="A bracket.", keep="on")
    item = owner.open_answer("0042", "1a").soup.select(".item")[1]["value"]
    owner.submit(".decide", choice=item, comment="Twice.")
    owner.open_answer("0043", "1a").submit(".decide", choice="item 1a:missing-z")
    assert points(folder, "1a") == [3, 3, 1]
    form = f"[data-item='{item.split()[1]}']"
    late = owner.invite("Late").get("/rubric/1a")
    owner.get("/rubric/1a").submit(form, points="2", comment="Brackets!")
    assert "Owner has just changed" in late.submit(form, points="0").text()
    owner.submit("[data-item='1a:missing-z']", points="0").submit(form, choice="retire")
    assert [(mark.points, mark.comment) for mark in marks(folder, "1a")] == [
        (2, "Brackets!"),
        (2, "Brackets! Twice."),
        (0, "The factor z is missing."),
    ]
    assert len(owner.open_answer("0041", "1a").soup.select(".item")) == 1


def test_one_diagnosis_is_decided_together_and_undone_together(owner, folder):
    owner.get("/part/1b?show=sign").submit(".decide", points="5", together="on")
    assert points(folder, "1b") == [5, 5, 6]
    owner.submit("form[action^='/undo']")
    assert points(folder, "1b") == [0, 0, 6]


def test_deciding_together_spares_what_another_marker_has(owner, folder):
    other = owner.invite("Other")
    owner.open_answer("0041", "1b")
    other.open_answer("0042", "1b").submit(".decide", points="1")
    assert "Left to other markers" in owner.submit(".decide", points="5", together="on").text()
    assert points(folder, "1b") == [5, 1, 6]


def test_two_markers_get_different_answers_and_do_not_overwrite(owner, folder, monkeypatch):
    other = owner.invite("Other")
    assert owner.get("/part/1a").path != other.get("/part/1a").path
    assert "Owner has this answer open" in other.get(owner.path).text()
    other.submit(".decide", choice="zero")
    owner.submit(".decide", choice="full")
    assert (owner.status, owner.text("#score")) == (409, "0 of 4")
    assert "Other has changed" in owner.text(".fault")
    owner.submit(".decide", choice="full")
    assert sorted(points(folder, "1a")) == [0, 0, 4]
    third = owner.invite("Third")
    assert "is free" in third.get("/part/1a").text()
    later = markers.time.time() + markers.CLAIM_SECONDS + 1
    monkeypatch.setattr(markers.time, "time", lambda: later)
    assert third.get("/part/1a").path.startswith("/answer/")


def test_the_scheme_changes_only_after_its_preview(owner, folder):
    changes = {"tolerance": "3", "drop_1b": "on", "points_2a": "5"}
    owner.get("/scheme").submit("main form", choice="apply", **changes)
    assert "(0043) 21 15 1b, 2a, 3a" in owner.text("#preview")
    assert zgrade.grade(folder).totals["0043"] == 21
    owner.submit("main form", choice="apply")
    assert zgrade.grade(folder).totals["0043"] == 15
    assert owner.submit("main form", points_1a="-1").status == 422


def test_the_page_sees_edited_files_and_other_commands(owner, folder):
    enter(folder, {"mark": "9"}, {}, {})
    assert "review.csv, row 2" in owner.get("/").text(".notice")
    enter(folder, {"mark": "2"}, {}, {})
    assert "2 answers are waiting" in owner.get("/").text()
    owner.open_answer("0042", "1a").submit(".decide", choice="full")
    enter(folder, {}, {"mark": "1"}, {})
    assert "in conflict" in owner.open_answer("0042", "1a").text()
    owner.submit(".decide", choice="half")
    assert zgrade.grade(folder, drop=["1a"]).pending == []
    assert "Every answer has its mark" in owner.get("/").text()


def test_from_an_empty_folder_to_the_import_file(tmp_path):
    owner = Person.opening(make_exam(tmp_path / "exam"))
    for path in "/students", "/scheme", "/history", "/part/1a", "/files":
        assert owner.get(path).status == 200
    owner.get("/").submit("[data-drop]", responses=(io.BytesIO(b"%PDF"), "C:\\scan.pdf"))
    assert owner.text(".fault").startswith("scan.pdf: this is a PDF")
    owner.submit("[data-drop]", responses=upload(("41", keys(0)), ("typo", keys(1))))
    owner.submit("[data-drop]", responses=upload(("43", keys(2))))
    owner.get("/students").submit("main form", student="0042")
    book = io.BytesIO(downloads.canvas_gradebook(STUDENTS)), "book.csv"
    owner.get("/files").submit("[action$=gradebook]", gradebook=book)
    owner.open_answer("0041", "2a").submit(".decide", choice="zero", comment="Copied out wrongly")
    fetched = owner.get("/files").submit("[data-download]", file="gradebook").response.data
    (tmp_path / "book.csv").write_bytes(downloads.canvas_gradebook(STUDENTS))
    graded = zgrade.grade(tmp_path / "exam", gradebook=tmp_path / "book.csv")
    assert list(graded.totals.values()) == [20, 30, 30, None]
    assert fetched == graded.files["gradebook"].read_bytes()
    packed = owner.get("/files").submit("[data-download]", file="feedback").response.data
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        assert b"Copied out wrongly" in archive.read("feedback/paper-0.html")


def test_hidden_names_are_on_no_screen(owner):
    owner.open_answer("0042", "1a").submit(".decide", choice="full")
    owner.get("/").submit("[action='/names']")
    for path in "/", "/students", "/history", "/report", "/part/1a", "/part/2a?show=all":
        shown = owner.get(path).text("body")
        assert not [x for s in STUDENTS for x in (s.name, s.id) if x in shown], path


def test_typed_text_stays_text(owner):
    markup = "<img src=x onerror=alert(1)>"
    owner.open_answer("0043", "1a").submit(".decide", points="1", comment=markup, keep="on")
    owner.invite(markup)
    for visit in "/history", "/rubric/1a", "/markers", owner.open_answer("0043", "1a").path:
        assert markup in owner.get(visit).text()
        assert not owner.one("img[onerror]")
