"""Marks on their way to the stand-in LMS's gradebook."""

import time

import pytest

import zgrade
from tests.grading.sample_exam import keys, make_exam
from tests.lms.lti.stand_in import MEMBERS, SCORE
from tests.web.course.linked_school import Tab, follow, in_both, in_canvas, notices, press, root_of
from tests.web.course.school import hours

RIGHT = keys(0)  # 30 points
WORSE = RIGHT | {"3a": "7"}  # 25 points
UNREADABLE = RIGHT | {"1a": "z/("}  # 26 points, and 4 that wait


@pytest.fixture
def one(linked):
    return linked.students[0]


def account(school, student="0041"):
    """What the instructor's screen says of a student's mark."""
    (row,) = (row for row in school.screen().all("table.class tr") if student in row.th.text)
    return " ".join(row.select("td")[-1].text.split())


def decide(school, part, button):
    answer = school.launch(school.teacher)
    press(answer.visitor.get(f"{root_of(answer)}/part/{part}"), button)


def undo(school, summary):
    press(follow(school.launch(school.teacher), "History"), f"Undo: {summary}")


@in_both
def test_from_choosing_the_exam_to_a_mark_in_the_gradebook(linked, lms):
    course = lms.add_course("Another")
    picked = press(Tab(linked).launch(course.enrol("t2", "teacher"), course), "Choose")
    assert "Added Midterm" in press(picked, "Go back").text
    (link,) = course.links.values()
    assert link.custom == {"exam": "midterm"}
    assert (link.column.label, link.column.out_of) == ("Midterm", 30)
    linked.hand_in(course.enrol("u7", number="0041"), WORSE, link)
    linked.wait(0)
    assert link.column.marks == {"u7": 25}
    linked.wait(600)
    assert lms.requests.count("scores") == lms.requests.count("token") == 1


@in_both
def test_a_decision_a_regrade_and_new_rules_each_send_the_mark_and_add_no_attempt(linked, lms, one):
    linked.hand_in(one, WORSE)
    linked.wait()
    decide(linked, "3a?show=wrong", "Half")
    linked.wait()
    assert linked.cli("grade", linked.exam, "--points", "2a=0", "--feedback", "none").code == 0
    linked.wait()
    linked.rules("--due", hours(-1), "--late-penalty", 20)
    linked.wait()
    cell = linked.column.cells[one.id]
    assert cell.history == [25, 27.5, 17.5 * 30 / 20, 14 * 30 / 20]
    assert cell.attempts == (1 if lms.is_canvas else 0)
    assert account(linked) == "Arrived: 14 of 20."


def test_two_hand_ins_in_one_second_both_arrive_in_moodle(linked, lms, one):
    moment = time.time()
    linked.clock = lambda: moment
    for answers in (WORSE, RIGHT):
        linked.hand_in(one, answers)
        linked.wait(0)
    linked.wait(1.1)
    assert linked.column.cells[one.id].history == [25, 30] and lms.requests.count("scores") == 2


@in_canvas
def test_canvas_counts_hand_ins_and_no_undo(linked, one):
    for answers in (RIGHT, WORSE):
        receipt = linked.hand_in(one, answers)
        linked.wait()
    undo(linked, f"Handed in {receipt}")
    linked.wait()
    cell = linked.column.cells[one.id]
    assert (cell.history, cell.attempts) == ([30, 25, 30], 2)


@in_canvas
def test_a_mark_arrives_though_canvas_has_no_attempt_left(linked, one):
    linked.column.most_attempts = 1
    for answers in (WORSE, RIGHT):
        linked.hand_in(one, answers)
        linked.wait()
    linked.wait()
    assert linked.column.marks == {one.id: 30}


@in_both
def test_an_outage_and_a_restart_lose_no_mark(linked, lms, one):
    linked.hand_in(one, WORSE)
    linked.wait()
    before = time.time()
    linked.hand_in(one, RIGHT)
    linked.hand_in(linked.students[1], keys(1))
    after = time.time()
    screen = linked.screen()
    with lms.down():
        linked.wait()
        screen = follow(screen, "Hand-in")
        linked.restart()
        linked.wait()
    assert "2 marks have not arrived" in screen.text("#lms")
    assert "Will be tried again. The LMS cannot be reached" in screen.text("table.class")
    linked.wait()
    assert linked.column.marks == {"u0": 30, "u1": 30}
    assert "no mark is waiting" in linked.screen().text("#lms")
    if lms.is_canvas:  # which must not take it for late work
        cell = linked.column.cells[one.id]
        assert cell.attempts == 2 and before <= cell.submitted <= after


@pytest.mark.parametrize("status", [500, 503])
def test_it_tries_again_within_seconds_and_then_backs_off(linked, lms, one, status):
    moment, tries = time.time(), []
    linked.clock, lms.failing["scores"] = lambda: moment, status
    linked.hand_in(one, RIGHT)
    for step in [0] + [1.1] * 10 + [10] * 10 + [100] * 20:
        linked.wait(step)
        tries += [linked.ahead] * (lms.requests.count("scores") - len(tries))
    assert tries[1] < 2 and 300 <= tries[-1] - tries[-2] <= 400
    assert f"The LMS answered {status}" in account(linked) and "<html" not in account(linked)
    lms.failing.clear()
    press(linked.screen(), "Sync now")
    linked.wait()
    assert linked.column.marks == {one.id: 30}


@in_both
def test_a_lost_reply_adds_no_attempt(linked, lms, one):
    lms.replies_to_lose = 2
    linked.hand_in(one, RIGHT)
    linked.wait()
    linked.restart()
    for _ in range(3):
        linked.wait()
    cell = linked.column.cells[one.id]
    assert (cell.history, cell.attempts) == ([30] * 3, 1 if lms.is_canvas else 0)
    assert account(linked) == "Arrived: 30 of 30."


def test_a_lost_reply_is_corrected_if_the_mark_goes_back(linked, lms, one):
    linked.hand_in(one, WORSE)
    linked.wait()
    lms.replies_to_lose = 1
    receipt = linked.hand_in(one, RIGHT)
    linked.wait()
    undo(linked, f"Handed in {receipt}")
    linked.wait()
    assert linked.column.cells[one.id].history == [25, 30, 25]


@in_both
def test_a_mark_that_awaits_review_erases_nothing(linked, one):
    linked.hand_in(one, WORSE)
    linked.wait()
    linked.hand_in(one, UNREADABLE)
    linked.wait(600)
    assert account(linked) == "Held until its answers are reviewed. The LMS still has 25 of 30."
    assert "0041: Held until" in linked.rules()
    decide(linked, "1a", "Half")
    linked.wait()
    assert linked.column.cells[one.id].history == [25, 28]


def test_marks_are_held_until_each_students_deadline(linked, one):
    linked.rules("--due", hours(1), "--feedback", "after-deadline")
    linked.rules("--student", "0042", "--due", hours(3))
    linked.hand_in(one, WORSE)
    linked.hand_in(linked.students[1], keys(1))
    linked.wait()
    assert not linked.column.cells and "Held until students may see" in account(linked)
    linked.wait(2 * 3600)
    assert linked.column.marks == {"u0": 25}
    linked.wait(2 * 3600)
    assert linked.column.marks == {"u0": 25, "u1": 30}


def test_the_instructor_is_told_to_clear_a_mark_whose_hand_in_is_undone(linked, one):
    receipt = linked.hand_in(one, RIGHT)
    linked.wait()
    undo(linked, f"Handed in {receipt}")
    linked.wait()
    assert account(linked) == "The LMS still has 30 of 30; clear it there."


@in_canvas
def test_an_unpublished_assignment_is_not_tried_again_until_it_is_opened(linked, lms, one):
    lms.tool.scopes, linked.column.is_published = (SCORE,), False
    linked.hand_in(one, RIGHT)
    for _ in range(2):
        linked.wait()
    tries = lms.requests.count("scores")
    linked.restart()
    linked.wait(600)
    assert lms.requests.count("scores") == tries
    assert "0041: Refused. The LMS answered 422" in linked.rules()
    linked.column.is_published = True
    linked.launch(linked.teacher)
    linked.wait()
    cell = linked.column.cells[one.id]
    assert (cell.points, cell.attempts) == (30, 1)


@in_both
def test_one_who_has_left_the_course_holds_nobody_up(linked, lms, one):
    linked.hand_in(one, RIGHT)
    linked.hand_in(linked.students[1], keys(1))
    del linked.link.course.users[one.id]
    screen = linked.screen()
    linked.wait()
    assert linked.column.marks == {"u1": 30}
    shown = follow(screen, "Hand-in").text("table.class")
    assert "Refused." in shown and "not a student" in shown


def test_a_key_that_the_lms_lacks_is_named_and_a_revoked_token_is_replaced(linked, lms, one):
    lms.tool.key = None
    linked.hand_in(one, WORSE)
    linked.launch(linked.teacher)
    linked.wait()
    assert "public key" in account(linked) and "class list" in notices(linked.screen())
    lms.tool.key = linked.campus.tool.public_key
    linked.wait()
    lms.tokens.clear()
    linked.hand_in(one, RIGHT)
    for _ in range(2):
        linked.wait()
    assert linked.column.cells[one.id].history == [25, 30]


@in_both
def test_an_activity_that_was_added_by_hand_gets_one_column(linked, lms):
    link = lms.add_link(linked.link.course, "By hand", {"exam": "midterm"})
    for n in range(2):
        linked.hand_in(linked.students[n], keys(n), link)
    linked.wait()
    assert (link.column.label, link.column.marks) == ("By hand", {"u0": 30, "u1": 30})
    assert not linked.column.cells


def test_a_column_that_takes_the_place_of_a_deleted_one_gets_every_mark(linked, lms, one):
    linked.hand_in(one, RIGHT)
    linked.wait()
    linked.link.course.columns.clear()
    column = lms.add_column(linked.link.course, "Again", 30, linked.link.id)
    linked.launch(linked.students[1])
    linked.wait()
    assert column.marks == {one.id: 30}


def test_marks_follow_once_the_grade_service_is_turned_on(linked, lms, one):
    lms.tool.scopes = ()
    linked.hand_in(one, RIGHT)
    linked.wait()
    assert "takes no marks" in account(linked) and "token" not in lms.requests
    lms.tool.scopes = SCORE, MEMBERS
    linked.launch(linked.teacher)
    linked.wait()
    assert linked.column.marks == {one.id: 30}


def test_each_exam_has_its_own_column_and_a_damaged_one_stops_no_other(linked, lms, one):
    make_exam(linked.folder / "final")
    final = lms.add_link(linked.link.course, "Final", {"exam": "final"}, 100)
    linked.hand_in(one, RIGHT, final)
    linked.hand_in(one, WORSE)
    record = linked.folder / "final" / "record.sqlite"
    whole = record.read_bytes()
    record.write_bytes(b"damaged" * 100)
    linked.wait()
    assert (linked.column.marks, final.column.marks) == ({one.id: 25}, {})
    record.write_bytes(whole)
    linked.wait()
    assert final.column.marks == {one.id: 100}
    assert zgrade.grade(linked.exam, feedback="none").totals["0041"] == 25


def test_an_empty_class_leads_its_instructor_to_the_rules(linked):
    rules = follow(linked.launch(linked.teacher), "Set the due time")
    assert rules.all("#due")
