"""Class lists, and returning a scanned exam through the LMS."""

import io
import shutil

import pytest
from pypdf import PdfReader

from tests.grading.sample_exam import keys, write_wide
from tests.test_stored_formats import SCANS_1
from tests.web.course.linked_school import LinkedSchool, in_both, in_canvas, notices, press


def marked_paper(page):
    button = page.all("[value=feedback]")
    assert button and "marked paper" in button[0].text
    reply = page.visitor.client.post("/homework", data=page.fields() | {"action": "feedback"})
    assert reply.mimetype == "application/pdf"
    pages = PdfReader(io.BytesIO(reply.data)).pages
    assert pages[0].images
    return " ".join(page.extract_text() for page in pages)


@in_both
def test_a_scanned_exam_is_returned_once_it_is_released(staff, tmp_path, cli, lms):
    """s1's paper has 5 points, and one answer on s2's waits."""
    shutil.copytree(SCANS_1 / "marked", tmp_path / "quiz")
    school = LinkedSchool(staff, tmp_path, cli, lms, "quiz", out_of=11).register()
    one, two = (school.enrol(f"user {n}", number=f"s{n}") for n in (1, 2))
    school.launch(school.teacher)
    school.wait()
    early = school.launch(two)
    assert not school.column.cells and "once your instructor has released" in early.html
    for action in ("feedback", "hand-in"):
        assert early.visitor.post("/homework", early.fields() | {"action": action}).status == 403
    school.rules("--feedback", "at-once")
    school.wait()
    assert school.column.marks == {one.id: 5}
    assert "Held until its answers are reviewed" in school.screen().text("table.class")
    hidden = marked_paper(school.launch(one))
    school.rules("--solutions", "released")
    solved = marked_paper(school.launch(one))
    assert "Student One" in hidden and "Student Two" not in solved and len(solved) > len(hidden)
    assert "No marked paper" in school.launch(school.students[0]).html


@in_canvas
@pytest.mark.parametrize("link", ['<{}>; rel="next"', "<{}>; rel=next"])
def test_every_page_of_the_class_list_is_read(linked, lms, tmp_path, link):
    users, lms.next_page = linked.link.course.users, link
    for n in range(100):
        linked.enrol(f"more{n}", "observer" if n % 10 else "student")
    users["u0"], users["u1"].status = users.pop("u0"), "Inactive"
    answers = write_wide(tmp_path / "answers.csv", ("0041", keys(0)), ("0042", keys(1)))
    assert linked.cli("grade", linked.exam, answers, "--feedback", "none").code == 0
    linked.launch(linked.teacher)
    linked.wait()
    assert linked.column.marks == {"u0": 30} and lms.requests.count("members") == 3
    assert len(linked.screen().all("table.class tbody tr")) == 4 + 10


@in_canvas
def test_a_class_list_that_never_ends_is_given_up(linked, lms):
    for n in range(50):
        linked.enrol(f"more{n}")
    lms.next_page = f'<{lms.url}/courses/{linked.link.course.id}/members>; rel="next"'
    screen = linked.screen()
    linked.wait()
    assert "could not be fetched" in notices(press(screen, "Sync now"))


def test_a_class_list_is_fetched_when_an_outage_ends(linked, lms):
    linked.enrol("new", name="Sample Newcomer")
    screen = linked.screen()
    with lms.down():
        linked.wait()
    assert "could not be fetched" in notices(screen.visitor.get(screen.response.request.url))
    linked.wait()
    screen = screen.visitor.get(screen.response.request.url)
    assert "Sample Newcomer" in screen.text("table.class") and "fetched" not in notices(screen)


def test_a_scan_withholds_the_marks_although_a_rule_was_set_before_it(tmp_path, cli):
    shutil.copy(SCANS_1 / "marked" / "exam.json", tmp_path)
    cli("homework", tmp_path, "--zone", "Europe/Oslo")
    assert cli("scan", tmp_path, SCANS_1 / "marked" / "scans" / "originals").code == 0
    assert "Marks and feedback: withheld" in cli("homework", tmp_path).out
    opened = cli("homework", tmp_path, "--feedback", "at-once", "--hand-ins", "unlimited").out
    assert "Marks and feedback: at once" in opened
