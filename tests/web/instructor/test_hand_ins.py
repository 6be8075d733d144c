import random

import pytest

from tests.grading.sample_exam import keys, make_exam
from tests.web.course.school import School, hours
from tests.web.instructor.visits import Person
from zgrade.grading.record.state import Record
from zgrade.workflows.grade.desk import Desk
from zgrade.workflows.grade.exam_folder import ExamFolder
from zgrade.workflows.grade.scheme import schedule_of

RULES, EXTENSION = "[action$=rules]", "[action$=extension]"


@pytest.fixture
def school(staff, tmp_path, cli):
    return School(staff, make_exam(tmp_path), cli)


@pytest.fixture
def owner(school):
    return Person.opening(school.folder).get("/hand-in")


def rules_of(school):
    return schedule_of(Record(school.folder).state()).rules


def test_the_page_changes_only_the_rules_that_were_edited(school, owner):
    school.rules("--checks", 4)
    owner.submit(RULES, zone="Asia/Tokyo", due="2031-01-01 09:00:00")
    assert (rules_of(school).due, rules_of(school).checks) == (1924992000, 4)
    assert "Due Wed 1 Jan 2031, 09:00 (Asia/Tokyo)" in school.open().html
    owner.submit(RULES, zone="Europe/London")
    assert rules_of(school).due == 1924992000 + 9 * 3600
    assert "Europe/London" in owner.get("/history").text(".history li")
    owner.submit(".history form")
    assert rules_of(school).zone == "Asia/Tokyo"


def test_a_faulty_rule_is_explained_beside_what_was_typed(school, owner):
    owner.submit(RULES, due="Friday", checks="2")
    assert owner.status == 422 and "Friday" in owner.text(".fault")
    assert owner.one("#checks")["value"] == "2" and rules_of(school).checks is None


def test_an_extension_gives_more_hand_ins(school, owner):
    school.rules("--hand-ins", 1)
    school.hand_in({"3a": "1"})
    owner.submit(EXTENSION, student="0041", more="1")
    assert school.hand_in({"3a": "2"}).all("#receipt")
    assert not school.open().all("[value=hand-in]")
    school.rules("--due", hours(1))
    owner.submit(EXTENSION, student="0041", due=hours(2))
    assert "further hand-ins: 1" in owner.text(".class")
    assert "further" not in owner.submit(EXTENSION, student="0041").text(".class")


def test_a_draft_can_be_handed_in_for_a_student_and_undone(school, owner):
    school.open().press("Save my draft", {"3a": "1/12"})
    school.rules("--due", hours(0.001), "--late-penalty", 50)
    owner.get("/hand-in").submit("[action$=draft]")
    assert school.result().total == 5 and not owner.one("[action$=draft]")
    owner.get("/history").submit(".history form")
    assert "You have not handed in yet" in school.open().html


def test_a_marker_cannot_change_the_rules(school, owner):
    marker = owner.invite("Marker One")
    assert marker.get("/hand-in").status == 403
    secret = marker.get("/").one("[name=form]")["value"]
    posted = marker.client.post("/hand-in/rules", data={"form": secret, "solutions": "released"})
    assert posted.status_code == 403 and rules_of(school).solutions == "withheld"


def test_marks_that_are_kept_up_to_date_equal_those_worked_out_afresh(school, owner):
    chance, desk = random.Random(3), owner.app.extensions["zgrade"].desk
    school.rules("--attempt", "best")
    for step in range(9):
        n = chance.randrange(3)
        if step % 4 == 3:
            owner.get("/history").submit(".history form")
        else:
            school.hand_in(keys(n) | {chance.choice(["1a", "3a"]): str(step)}, n)
        kept, fresh = desk.now(), Desk(ExamFolder(school.folder)).now()
        assert (kept.results, kept.cases) == (fresh.results, fresh.cases)
    assert len(kept.results.present) > 1


def test_an_earlier_change_of_the_rules_is_not_said_to_be_undone(school, owner):
    school.rules("--solutions", "released")
    school.rules("--checks", 2)
    owner.get("/history").submit(".history li:last-child form")
    assert owner.status == 422 and "changed since" in owner.text()
