"""Which paper or page a launch opens, and that nobody reaches another's."""

import re

import zgrade
from tests.grading.sample_exam import STUDENTS, keys, make_exam, make_numbered_exam
from tests.web.course.linked_school import (
    LinkedSchool,
    Tab,
    cookies,
    follow,
    in_both,
    in_canvas,
    notices,
    press,
    receipt,
    root_of,
)
from tests.web.pages import as_text
from zgrade.exams.exam import Student
from zgrade.grading.record import lms_course
from zgrade.grading.record.state import Record
from zgrade.web.instructor.app import create_app
from zgrade.web.instructor.office import Office


def members(school):
    """The id under which each account's marks are kept."""
    with Record(school.exam).reading() as db:
        return {id: x.student.id for id, x in lms_course.every(db, lms_course.Member).items()}


def match(school, member, student):
    return press(school.screen(), "Match", {"member": member, "student": student})


def test_a_number_a_login_or_an_address_finds_the_rosters_paper(linked):
    claims = {"number": "41"}, {"login": "DELEVE"}, {"email": "Three@Example.org"}
    for n, details in enumerate(claims):
        assert linked.paper_of(linked.enrol(f"new{n}", **details)) == (n, n, n)
    linked.launch(linked.enrol("named", name=STUDENTS[3].name))
    assert sorted(members(linked).values()) == ["0041", "0042", "0043", "lms-named"]


def test_details_that_point_to_two_students_match_neither(linked):
    linked.launch(linked.enrol("both", number="0041", email=STUDENTS[1].email))
    assert members(linked)["both"] == "lms-both"
    assert linked.paper_of(linked.students[0]) == (0, 0, 0)


def test_a_second_account_does_not_get_the_first_ones_work(linked):
    one, second = linked.students[0], linked.enrol("second", number="0041")
    first = linked.hand_in(one, keys(0))
    page = linked.launch(second)
    assert first not in page.html and page.fields()["3a"] == ""
    linked.hand_in(second, {"3a": "7"})
    linked.wait()
    assert linked.column.marks == {one.id: 30, "second": 0}


def test_a_class_list_gives_a_disputed_entry_to_the_better_claim_or_to_nobody(linked):
    users = linked.link.course.users
    users["t1"].number = "0043"  # staff claim nothing
    users["u0"].email = users["u0"].login = ""
    users["u0"].number = "0042"  # and comes first in the list
    linked.enrol("twin", number="0044", email=STUDENTS[3].email, login=STUDENTS[3].login)
    linked.launch(linked.teacher)
    linked.wait()
    linked.launch(users["twin"])
    found = members(linked)
    assert (found["u1"], found["u2"]) == ("0042", "0043") and "0044" not in found.values()
    assert "no mark is sent for them: 0041, 0044" in linked.screen().html


def test_a_match_by_hand_stands_through_later_launches(linked):
    wrong, right = linked.enrol("wrong", number="0041"), linked.enrol("right", name="Sample One")
    del linked.link.course.users["u0"]
    for user in (wrong, right):
        page = linked.launch(user)
    assert "someone else" in notices(match(linked, "right", "0041"))
    match(linked, "wrong", "")
    linked.launch(wrong)
    linked.wait()
    assert members(linked)["wrong"] != "0041"
    match(linked, "right", "0041")
    assert press(page, "Hand in", as_text(keys(0))).status == 403, "it shows their old paper"
    linked.hand_in(right, keys(0))
    linked.wait()
    assert linked.column.marks == {"right": 30}


@in_both
def test_an_anonymous_student_is_dealt_a_paper_that_stays_theirs(linked, lms):
    lms.tool.shares_names, one = False, linked.students[0]
    dealt = linked.paper_of(one)
    press(linked.launch(one), "Save", {"3a": "1/"})
    linked.restart()
    lms.tool.shares_names = True  # too late: they have begun
    assert linked.launch(one).fields()["3a"] == "1/" and linked.paper_of(one) == dealt
    linked.hand_in(one, linked.right_answers(one))
    linked.wait()
    totals = zgrade.grade(linked.exam, feedback="none").totals
    assert linked.column.marks == {one.id: 30} and totals[members(linked)[one.id]] == 30


def test_unnamed_papers_are_dealt_once_each_and_then_mixed(linked):
    make_numbered_exam(linked.exam)
    users = [linked.enrol(f"new{n}", number=str(n + 1)) for n in range(7)]
    papers = [linked.paper_of(user) for user in users]
    assert sorted(papers[:4]) == [(n, n, n) for n in range(4)] and len(set(papers)) == 7
    for user in (users[0], users[-1]):
        linked.hand_in(user, linked.right_answers(user))
    linked.wait()
    assert linked.column.marks == {"new0": 30, "new6": 30}
    assert "classmates have too: 3" in notices(linked.screen())


def test_a_late_student_keeps_their_work_when_the_roster_gains_them(linked):
    late = linked.enrol("late", number="0045")
    linked.hand_in(late, linked.right_answers(late))
    make_exam(linked.exam, [*STUDENTS, Student("0045", "Student Five")])
    assert linked.launch(late).text("#mark") == "Your mark: 30 of 30"
    linked.wait()
    assert linked.column.marks == {"late": 30}
    assert zgrade.grade(linked.exam, feedback="none").totals["0045"] == 30


def test_what_the_lms_calls_someone_stays_text(linked):
    name = '=1+1 <script>alert("x")</script>\n'
    user = linked.enrol("../../x", name=name, number="../<b>")
    linked.hand_in(user, {"3a": "7"})
    screen = linked.screen()
    assert name.strip() in screen.text("table.class") and not screen.all("main script")
    graded = zgrade.grade(linked.exam)
    (result,) = graded.results.present
    assert (linked.exam / result.feedback_file).resolve().is_relative_to(linked.exam)


def opens(page):
    if page.all("[name=pass]"):
        return "paper"
    tabs = [each.text for each in page.all("nav a")]
    return "instructor" if "Hand-in" in tabs else "marker" if "Overview" in tabs else page.status


@in_canvas
def test_the_role_in_this_course_decides(linked):
    elsewhere = "institution/person#Instructor", "institution/person#Administrator"
    cases = [
        ("teacher", (), "instructor", 200),
        ("assistant", (), "marker", 200),
        ("observer", elsewhere[:1], 403, 403),
        ("student", elsewhere[:1], "paper", 403),
        ("student", elsewhere, "paper", 403),
        ("student", ("membership/Learner#Instructor",), "paper", 403),
        ("outsider", ("institution/person#Student",), "paper", 403),
        ("outsider", elsewhere, 403, 200),
    ]
    for n, (role, others, page, picker) in enumerate(cases):
        user = linked.enrol(f"new{n}", role, other_roles=(*others, "system/person#User"))
        found = opens(linked.launch(user)), linked.launch(user, linked.link.course).status
        assert found == (page, picker), (role, others)


def test_a_link_to_no_exam_says_so(linked, lms):
    for custom in ({}, {"exam": "final"}, {"exam": "../midterm"}, {"exam": "lti"}):
        page = linked.launch(linked.students[0], lms.add_link(linked.link.course, "X", custom))
        assert page.status == 404 and "can choose one" in notices(page)


def test_a_server_of_one_exam_needs_no_parameter(staff, tmp_path, cli, lms):
    school = LinkedSchool(staff, make_exam(tmp_path), cli, lms, exam="").register()
    school.hand_in(school.students[0], keys(0))
    school.wait()
    assert school.column.marks == {"u0": 30}


def test_no_instructors_route_opens_for_a_student_or_another_courses_teacher(linked, lms):
    make_exam(linked.folder / "final")
    linked.hand_in(linked.students[0], keys(0))
    own = linked.launch(linked.teacher)
    root, secret = root_of(own), own.fields()["form"]
    copy = lms.copy(linked.link, "Next year")
    final = lms.add_link(linked.link.course, "Final", {"exam": "final"}, 30)
    held = ["", linked.launch(linked.students[0]).fields()["pass"]]
    held.append(linked.launch(linked.teacher, linked.link.course).fields()["ticket"])
    for link in (copy, final):
        held.append(cookies(linked.launch(linked.teacher, link).visitor)[0].value)
    rules = create_app(Office(None)).url_map.iter_rules()
    routes = [x for x in rules if not x.endpoint.endswith(("static", "mathematics"))]
    assert len(routes) > 30
    for cookie in held:
        client = Tab(linked).client
        client.set_cookie("zgrade-launched", cookie)
        for route in routes:
            path, method = re.sub("<.*?>", "1", route.rule), max(route.methods & {"GET", "POST"})
            assert client.open(root + path, method=method, data={"form": secret}).status_code == 403
        assert client.post("/lti/staff", data={"ticket": cookie}).status_code == 403
    for cookie in (held[1], held[-1]):
        assert Tab(linked).post("/lti/pick", {"ticket": cookie, "exam": "midterm"}).status == 403
    client.set_cookie("zgrade-launched", cookies(own.visitor)[0].value)
    assert client.get(f"{root}/students").status_code == 200
    assistant = linked.launch(linked.enrol("a1", "assistant", name="Sample Assistant"))
    for path in ("hand-in", "files", "scheme", "markers"):
        assert assistant.visitor.get(f"{root}/{path}").status == 403


def test_a_students_pass_opens_their_own_work_alone(linked):
    theirs = linked.hand_in(linked.students[1], keys(1))
    page = linked.launch(linked.students[0])
    assert "PAPER-" not in page.html
    own, other = page.fields()["pass"], linked.launch(linked.students[1]).fields()["pass"]
    mixed = ".".join([*other.split(".")[:-1], own.split(".")[-1]])
    assert press(page, "Save", {"pass": mixed}).status == 403
    named = {"student": "0042", "code": "PAPER-00001", "exam": "final"}
    page = press(page, "Hand in", as_text(keys(0)) | named)
    assert receipt(page) != theirs and theirs not in page.html
    linked.wait()
    assert linked.column.marks == {"u0": 30, "u1": 30}


@in_both
def test_a_copied_course_starts_empty_and_shows_nobody_of_the_first(linked, lms):
    linked.hand_in(linked.students[0], keys(0))
    linked.hand_in(linked.enrol("guest", name="Sample Guest"), {"3a": "7"})
    press(linked.launch(linked.students[1]), "Save", {"3a": "1/"})
    linked.rules("--solutions", "released")
    copy = lms.copy(linked.link, "Next year")
    assert "Nobody has opened it yet" in linked.screen(copy).html
    again = copy.course.enrol("u0", name="Sample Repeater")
    page = linked.launch(again, copy)
    assert "not handed in yet" in page.html and page.fields()["3a"] == ""
    linked.hand_in(again, linked.right_answers(again, copy) | {"3a": "7"}, copy)
    linked.wait()
    assert (copy.column.marks, linked.column.marks) == ({"u0": 25}, {"u0": 30, "guest": 0})
    marking = linked.launch(linked.teacher, copy)
    pages = [marking.visitor.get(each["href"]) for each in marking.all("a[href^='/']")]
    pages.append(press(follow(marking, "Files"), "Marks as CSV"))
    shown = "".join(page.html for page in pages)
    assert "Sample Repeater" in pages[-1].html and {page.status for page in pages} == {200}
    names = "Sample Guest", *(text for x in STUDENTS for text in (x.name, x.email, f"({x.id})"))
    assert [name for name in names if name in shown] == []


def test_unlinking_a_trial_course_frees_the_record_for_the_real_one(linked, lms, cli):
    trial = lms.copy(linked.link, "Trial")
    marking = linked.launch(linked.teacher, trial)
    paper = linked.launch(trial.course.enrol("u1", number="0041"), trial)
    assert not follow(marking, "History").all("[aria-label^='Undo: Linked']")
    assert "(Trial)" in cli("lti", "list", linked.folder).out
    assert "Unlinked Trial" in cli("lti", "unlink", linked.exam).out
    assert "no course is linked" in cli("lti", "unlink", linked.exam).err
    assert linked.paper_of(linked.students[1]) == (1, 1, 1) and members(linked) == {"u1": "0042"}
    assert (press(paper, "Save").status, follow(marking, "Students").status) == (403, 403)


def test_a_match_is_not_changed_under_work_that_was_handed_in(linked):
    linked.hand_in(linked.students[0], keys(0))
    assert "Undo that" in notices(match(linked, "u0", "")) and members(linked)["u0"] == "0041"
    press(linked.launch(linked.students[1]), "Save", {"3a": "1/"})
    match(linked, "u1", "")
    assert linked.launch(linked.enrol("real", number="0042")).fields()["3a"] == ""


def test_a_papers_code_leads_to_the_section_that_its_student_is_in(linked, lms):
    linked.launch(linked.students[0])
    section = lms.copy(linked.link, "Section B")
    linked.launch(section.course.enrol("b1", number="0042"), section)
    fields = {"code": "PAPER-00001", "action": "hand-in"} | keys(1)
    receipt(Tab(linked).post("/homework", fields))
    linked.wait()
    assert (section.column.marks, linked.column.marks) == ({"b1": 30}, {})


def test_an_activity_that_is_given_another_exam_gets_no_marks_of_the_first(linked):
    linked.hand_in(linked.students[0], keys(0))
    linked.wait()
    make_exam(linked.folder / "second")
    linked.link.custom["exam"] = "second"
    linked.hand_in(linked.students[0], {"3a": "1/12"})
    linked.wait()
    assert linked.cli("grade", linked.exam, "--drop", "1a", "--feedback", "none").code == 0
    linked.wait()
    assert linked.column.marks == {"u0": 5}
