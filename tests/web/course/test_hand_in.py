import html
import re
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest

import zgrade
from tests.grading.sample_exam import PARTS, keys, make_exam, read_dicts, write_wide
from tests.web.course.school import School, hours
from tests.web.pages import as_text, in_grid
from zgrade.errors import InputError
from zgrade.grading.record.state import Record
from zgrade.workflows.collect.drafts import load_draft
from zgrade.workflows.study.workers import Busy, TooHeavy

RIGHT = keys(0)  # 30 points
HALF = RIGHT | {"2a": "[[1,1],[1,1]]", "3a": "7", "1b": "k"}


def receipt(page):
    assert page.all("#receipt"), [each.get_text() for each in page.all(".notice")]
    return re.search(r"R-\w{4}-\w{4}", page.text("#receipt"))[0]


def on_record(school):
    return Record(school.folder).state().submissions


def test_a_hand_in_is_on_record_and_marked_at_once(school):
    grid = in_grid("2a-M", RIGHT["2a"]) | {"2a": "", "2a-mode": "grid"}
    page = school.open().press("Hand in", as_text(RIGHT | {"3a": "7"}) | grid)
    assert [each.receipt for each in on_record(school)] == [receipt(page)]
    assert page.text("#mark") == "Your mark: 25 of 30"
    assert (len(page.all(".verdict.correct")), len(page.all(".verdict.incorrect"))) == (4, 1)
    assert (school.result().total, school.result("0042").status) == (25, "absent")


def test_a_script_needs_only_the_code_the_parts_and_the_button(school):
    page = school.visitor.post("/homework", {"code": "paper 00001", "action": "hand-in"} | keys(1))
    assert receipt(page) and school.result("0042").total == 30


def test_a_draft_survives_a_restart_and_is_no_hand_in(school):
    fields = school.open().fields() | {"scripted": "1", "action": "preview 1", "part": "1a"}
    for edit, text in [("2", "z/(z-"), ("1", "z/")]:  # the earlier request comes last
        assert school.visitor.post("/homework", fields | {"1a": text, "edit": edit}).all("#kept")
    school.restart()
    assert school.open().fields()["1a"] == "z/(z-" and school.open(1).fields()["1a"] == ""
    assert not on_record(school)


def test_the_same_answers_again_are_the_same_hand_in(school):
    school.rules("--hand-ins", 1)
    fields = school.open().fields() | as_text(RIGHT) | {"action": "hand-in"}
    with ThreadPoolExecutor(4) as pool:
        pages = list(pool.map(lambda _: school.visitor.post("/homework", fields), range(4)))
    assert len({receipt(page) for page in pages}) == len(on_record(school)) == 1
    refused = school.visitor.post("/homework", fields | {"3a": "2"})
    assert refused.status == 403 and refused.fields()["3a"] == "2" and not refused.all("#receipt")


@pytest.mark.parametrize(
    ("typed", "said"),
    [("z/(z-2", "cannot be read"), ("1/2z", "ambiguous"), ("z/(z-2)(z-2)", "ambiguous")],
)
def test_a_doubtful_answer_is_queried_before_it_costs_anything(school, typed, said):
    school.rules("--hand-ins", 1, "--checks", 1)
    checked = school.open().press("Check problem 1", {"1a": typed})
    assert said in checked.text("#notice") and checked.text("#left1") == "1 check left"
    queried = school.hand_in(RIGHT | {"1a": typed})
    assert said in queried.text("#queries") and not on_record(school)
    assert not queried.all(".verdict"), "a query must not be a free check"
    assert queried.press("Hand in", {"1b": "k*("}).all("#queries")
    assert receipt(queried.press("Hand in"))
    assert school.result().parts["1a"].answer == typed


def test_a_blank_paper_and_an_old_tab_are_queried(school):
    old = school.open()
    assert "blank" in old.press("Hand in").text("#queries")
    school.hand_in(RIGHT)
    assert "another page" in old.press("Hand in", as_text(HALF)).text("#queries")
    assert len(on_record(school)) == 1


def test_a_query_does_not_make_work_late(school, monkeypatch):
    queried = school.hand_in(RIGHT | {"1a": "z/("})
    school.rules("--due", hours(0.01))
    later = time.time() + 100
    monkeypatch.setattr(time, "time", lambda: later)
    assert queried.press("Hand in", {"1a": RIGHT["1a"], "3a": "2"}).status == 403
    assert receipt(queried.press("Hand in", {"1a": RIGHT["1a"]}))
    later += 200
    assert queried.press("Hand in", {"1a": "1/z"}).status == 403
    assert receipt(queried.press("Hand in", {"made": "1"}))


@pytest.mark.parametrize(("error", "status"), [(Busy(), "graded"), (TooHeavy(10), "pending")])
def test_an_overloaded_server_still_takes_the_work(school, monkeypatch, error, status):
    page = school.open()

    def overloaded(job):
        raise error

    monkeypatch.setattr(school.staff.marking, "run", overloaded)
    assert receipt(page.press("Hand in", as_text(RIGHT)).press("Hand in"))
    assert school.result().status == status


def test_no_receipt_is_given_for_what_could_not_be_stored(school, monkeypatch):
    page = school.open()

    def full(self):
        raise InputError("record.sqlite: No space left on the disk")

    monkeypatch.setattr(Record, "writing", full)
    failed = page.press("Hand in", as_text(RIGHT))
    assert failed.status == 503 and not failed.all("#receipt")
    assert failed.fields()["1a"] == RIGHT["1a"] and "record.sqlite" not in failed.html


def test_nothing_is_shown_before_it_opens_or_taken_after_it_closes(school):
    page = school.open()
    school.rules("--opens", hours(1))
    assert not school.open().all(".part") and "This opens on" in school.open().html
    assert page.press("Hand in", RIGHT).status == page.press("Check problem 1").status == 403
    school.rules("--opens", "none", "--due", hours(-1))
    assert page.press("Hand in", as_text(RIGHT)).status == 403 and not on_record(school)
    school.rules("--student", "0041", "--due", hours(1))
    assert receipt(page.press("Hand in", as_text(RIGHT)))
    assert not school.open(1).all("[value=hand-in]")


def test_a_late_penalty_reaches_every_file_and_an_extension_lifts_it(school):
    school.rules("--due", hours(-25), "--late-penalty", "10%")
    assert "a hand-in now loses 20 %" in school.open().html
    assert school.hand_in(RIGHT).text("#mark") == "Your mark: 24 of 30"
    graded = zgrade.grade(school.folder)
    row = read_dicts(school.folder / "grades.csv")[0]
    assert [float(row[name]) for name in ("1a", "late_penalty", "total")] == [4, 6, 24]
    feedback = (school.folder / graded.results.students[0].feedback_file).read_text("utf-8")
    assert "24 / 30" in feedback and "It was late" in feedback
    school.rules("--student", "0041", "--due", hours(-2))
    assert school.result().total == 27
    school.rules("--student", "0041", "--due", hours(2))
    assert school.result().total == 30


def test_the_best_attempt_is_the_best_after_its_penalty(school):
    school.hand_in(RIGHT | {"1a": "1"})
    school.rules("--due", datetime.now(UTC).isoformat(), "--late-penalty", 50)
    school.hand_in(RIGHT)
    totals = {}
    for rule in ("last", "best", "first"):
        school.rules("--attempt", rule)
        totals[rule] = school.result().total
    assert totals == {"last": 15, "best": 26, "first": 26}


def test_checks_are_counted_for_each_problem_and_outlast_a_restart(school):
    school.rules("--checks", 2)
    page = school.open().press("Check problem 1").press("Check problem 1", {"1a": "1/z"})
    assert (page.text("#left1"), page.text("#left3")) == ("1 check left", "2 checks left")
    school.restart()
    page = school.open().press("Check problem 1")
    assert page.all(".verdict") and page.text("#left1") == "No checks left"
    for action in ("check 1", "check", "hint 1", "solution 1"):
        refused = school.visitor.post("/homework", page.fields() | {"action": action, "3a": "1"})
        assert not refused.all(".verdict")
    assert page.press("Check problem 3", {"3a": "1"}).text("#left3") == "1 check left"


def everything_shown(school, answers):
    fields = school.open().fields() | as_text(answers) | {"shown1": "1"}
    actions = ("hand-in", "check", "preview", "hint 1", "solution 1", "save", "feedback", "")
    pages = [
        school.visitor.post("/homework", fields | extra | {"action": action})
        for action in actions
        for extra in ({}, {"scripted": "1"})
    ]
    return html.unescape("".join(page.html for page in pages))


def test_feedback_can_wait_for_the_deadline(school):
    school.rules("--due", hours(1), "--feedback", "after-deadline")
    shown = everything_shown(school, RIGHT | {"1a": "1/(z-2)^2"})
    assert "Your receipt" in shown
    assert not re.search("Correct|Incorrect|Your mark:|factor z|Work of", shown)
    school.rules("--due", hours(-0.001), "--late-until", "none")
    assert "The factor z is missing" in school.open().html


def test_no_key_is_quoted_until_the_solutions_are_released(school):
    wrong = RIGHT | {"3a": "1/5", "1b": "k"}
    shown = everything_shown(school, wrong)
    assert "Incorrect" in shown and not re.search(r"1/12|0\.0833|Work of|should be", shown)
    school.rules("--solutions", "released")
    assert "Work of variant 0." in school.open().html and "should be" in school.open().html
    assert "Work of variant 1." in school.open(1).html  # who handed in nothing
    late = school.visitor.post("/homework", {"code": "PAPER-00001", "action": "hand-in"} | keys(1))
    assert late.status == 403 and len(on_record(school)) == 1


def test_solutions_wait_for_extensions(school):
    school.rules("--due", hours(-1), "--solutions", "after-deadline")
    assert "Work of" in school.open().html and school.visitor.get("/own/zoh").status == 200
    school.rules("--student", "0042", "--due", hours(1))
    assert "Work of" not in school.open().html and school.visitor.get("/own/zoh").status == 403
    school.rules("--solutions", "released")
    assert "Work of" in school.open().html and "Work of" not in school.open(1).html
    assert receipt(school.hand_in(keys(1), 1)) and school.visitor.get("/own/zoh").status == 403


def test_my_working_is_no_calculator_while_solutions_are_withheld(school):
    def said():
        lines = {"lines": "[3 1;1 2]^-1*[35;0]\n[0;0]"}
        compared = {"key": "[3 1;1 2]^-1*[35;0]", "answer": "[0;0]"}
        working = school.visitor.post("/working", lines).text(".chain > .verdict > p:not(.badge)")
        return working, school.visitor.client.post("/api/compare", json=compared).json["feedback"]

    assert not any("14" in text for text in said())
    school.rules("--solutions", "released")
    assert all("14" in text for text in said())


def test_hand_ins_and_downloads_are_one_class(school, tmp_path):
    zgrade.grade(school.folder, write_wide(tmp_path / "one.csv", ("0042", keys(1))))
    school.hand_in(RIGHT)
    graded = zgrade.grade(school.folder, write_wide(tmp_path / "two.csv", ("0043", keys(2))))
    assert graded.totals == {"0041": 30, "0042": None, "0043": 30, "0044": None}


def test_a_folder_of_exams_asks_which_one_a_shared_code_is_for(staff, tmp_path, cli):
    make_exam(tmp_path / "one")
    school = School(staff, tmp_path, cli)
    assert receipt(school.hand_in(RIGHT))
    make_exam(tmp_path / "two")
    (tmp_path / "broken").mkdir()
    (tmp_path / "broken" / "exam.json").write_text("{")
    assert [each["value"] for each in school.open().all("[name=exam]")] == ["one", "two"]
    page = school.visitor.post("/homework", {"code": "PAPER-00000", "exam": "two"})
    assert [page.fields()[part] for part in PARTS] == [""] * 5
    assert receipt(page.press("Hand in", {"3a": "1/12"}))
    assert [zgrade.grade(tmp_path / x).totals["0041"] for x in ("one", "two")] == [30, 5]


def test_answers_to_a_paper_that_has_been_replaced_are_not_marked_against_the_new_one(school):
    page = school.open()
    path = school.folder / "exam.json"
    path.write_text(path.read_text("utf-8").replace("ZG1-AB0000", "ZG1-NEW000"), "utf-8")
    refused = page.press("Hand in", as_text(RIGHT))
    assert refused.status == 409 and refused.fields()["1a"] == RIGHT["1a"]
    assert not on_record(school)


@pytest.mark.parametrize("path", ["/homework", "/control/homework"])
def test_it_is_served_under_a_prefix_that_the_proxy_keeps_or_strips(staff, tmp_path, cli, path):
    school = School(staff, make_exam(tmp_path), cli, "https://example.org/control")
    page = school.visitor.post(path, {"code": "PAPER-00000"})
    links = re.findall(r'(?:href|src|action)="(/[^"]*)', page.html)
    assert len(links) > 5 and all(link.startswith("/control/") for link in links)
    assert school.visitor.get("/control/static/page.js").status == 200


def type_on(school, page, edit, **answers):
    fields = page.fields() | {"scripted": "1", "action": "save", "edit": str(edit)}
    return school.visitor.post("/homework", fields | {x[1:]: text for x, text in answers.items()})


def test_an_old_page_does_not_overwrite_later_work(school):
    laptop = school.open()
    assert type_on(school, laptop, 1, _3a="1").all("#kept")
    phone = school.open()
    assert type_on(school, phone, 1, _3a="1/12").all("#kept")
    refused = type_on(school, laptop, 2, _3a="11")
    assert not refused.all("#kept") and "another page" in refused.text("#notice")
    assert school.open().fields()["3a"] == "1/12"


def test_reloading_a_receipt_keeps_what_was_typed_after_it(school):
    fields = school.open().fields() | {"3a": "1", "action": "hand-in"}
    first = school.visitor.post("/homework", fields)
    assert type_on(school, first, 1, _3a="1/12").all("#kept")
    again = school.visitor.post("/homework", fields)
    assert receipt(again) == receipt(first) and again.fields()["3a"] == "1/12"
    assert type_on(school, again, 1, _3a="2/24").all("#kept")


def test_looking_at_a_draft_does_not_make_it_later(school):
    type_on(school, school.open(), 1, _3a="1/12")
    saved = load_draft(school.folder, "0041").saved
    school.open().press("Check problem 3")
    assert load_draft(school.folder, "0041").saved == saved


def test_a_page_from_before_the_deadline_asks_before_it_replaces_work_that_was_on_time(school):
    page = school.hand_in(RIGHT | {"1a": "1"})
    school.rules("--due", datetime.now(UTC).isoformat(), "--late-penalty", 50)
    queried = page.press("Hand in", {"1a": RIGHT["1a"]})
    assert "now late" in queried.text("#queries") and school.result().total == 26
    assert receipt(queried.press("Hand in")) and school.result().total == 15


def test_an_answer_that_the_grader_cannot_take_uses_no_check(school):
    school.rules("--checks", 1)
    page = school.open().press("Check problem 3", {"3a": "9^9^9^9", "3b": RIGHT["3b"]})
    assert "No check was used" in page.text("#notice") and not page.all(".verdict")
    assert school.open().text("#left3") == "1 check left"


@pytest.mark.parametrize("path", ["/homework", "/homework/homework"])
def test_the_prefix_may_be_the_name_of_the_page(staff, tmp_path, cli, path):
    school = School(staff, make_exam(tmp_path), cli, "https://example.org/homework")
    assert school.visitor.post(path, {"code": "PAPER-00000"}).all(".part")


def test_a_hand_in_comes_after_marks_that_were_kept_without_a_record(staff, tmp_path, cli):
    folder = make_exam(tmp_path / "midterm")
    zgrade.grade(folder, write_wide(tmp_path / "old.csv", ("0041", RIGHT)))
    (folder / "record.sqlite").unlink()
    school = School(staff, folder, cli)
    assert school.hand_in({"3a": "1/12"}).text("#mark") == "Your mark: 5 of 30"
    assert (school.result().total, school.result().attempts) == (5, 2)
