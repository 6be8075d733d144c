"""My homework, where it is handed in: who gets which paper. Codes and passes travel in forms."""

import logging

from flask import Blueprint, Response, request
from flask.typing import ResponseReturnValue

from zgrade.errors import InputError
from zgrade.exams.exam import Heading
from zgrade.grading.record import lms_course
from zgrade.grading.record.lms_course import Member
from zgrade.web.course.campus import campus
from zgrade.web.course.paper_page import PaperPage
from zgrade.web.student.replies import Notice, page, posted_form
from zgrade.workflows.collect.classroom import Classroom
from zgrade.workflows.collect.enrolment import candidate_of
from zgrade.workflows.collect.hand_ins import Candidate
from zgrade.workflows.study.homework import TooOften, WrongCode

pages = Blueprint("homework", __name__)

_RUN_OUT = "This page has run out. Open the activity in your course again: your draft is kept."
_log = logging.getLogger(__name__)


@pages.errorhandler(InputError)
def _failed(error: InputError) -> Response:
    _log.error("%s", error)  # it may name a file or quote a key
    text = (
        "The server could not do that, and nothing was handed in. Go back to your answers, and "
        "try again. Whoever runs the server will find the cause in its log."
    )
    return page("error.html", {"title": "Not now", "in_course": True}, Notice(text, 503))


@pages.route("/homework", methods=["GET", "POST"])
def paper() -> ResponseReturnValue:
    form = posted_form()
    if "pass" in form:
        return _by_pass(form)
    if request.method != "POST":
        return _door("", Notice())
    code, exams = form.get("code", ""), campus().course.exams()
    papers = {name: x for name, room in exams.items() if (x := room.exam.paper_with_code(code))}
    if form.get("exam") in papers:
        papers = {form["exam"]: papers[form["exam"]]}
    try:
        found = next(iter(papers.values()), None)
        admission = campus().door.let_in(found, form.get("ticket", ""), request.remote_addr or "")
    except WrongCode as error:
        return _door(code, Notice(str(error), 403))
    except TooOften as error:
        return _door(code, Notice.of(error))
    if len(papers) > 1:  # exams with one secret share their codes
        choices = {name: f"{exams[name].exam.heading.title} ({name})" for name in papers}
        return _door(code, Notice("Nothing was handed in." if form.get("action") else ""), choices)
    (name,), paper = papers, admission.paper
    credentials = {"code": paper.code, "ticket": admission.ticket, "exam": name}
    room = campus().course.class_with(exams[name], paper.student)
    return PaperPage(room, Candidate(paper.student, paper.variants), credentials, form).reply()


def launched(room: Classroom, member: Member) -> Response:
    return _sit(room, member, campus().issue_for("student", room, member.id, member.student.id), {})


def _by_pass(form: dict[str, str]) -> Response:
    if found := campus().class_of("student", form["pass"]):
        room, (member_id, student_id) = found
        with room.record.reading() as db:
            member = lms_course.find(db, Member, member_id)
        if member and member.student.id == student_id:
            return _sit(room, member, form["pass"], form)
    return _run_out()


def _sit(room: Classroom, member: Member, ticket: str, form: dict[str, str]) -> Response:
    candidate = candidate_of(room.exam, member)
    return PaperPage(room, candidate, {"pass": ticket}, form).reply() if candidate else _run_out()


def _run_out() -> Response:
    return page("error.html", {"title": "Open it again", "in_course": True}, Notice(_RUN_OUT, 403))


def _door(code: str, notice: Notice, choices: dict[str, str] | None = None) -> Response:
    course = campus().course
    only = course.exams().get(course.only_exam)
    heading = only.exam.heading if only else Heading("Open your paper")
    return page(
        "homework/door.html", {"heading": heading, "code": code, "choices": choices}, notice
    )
