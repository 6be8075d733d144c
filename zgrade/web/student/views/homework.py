"""My homework. The code travels in forms, so that it stays out of histories and logs."""

from functools import lru_cache

from flask import Blueprint, Response, abort, request
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from zgrade.render.answer_rules import rounding_rule
from zgrade.render.html import markup_html
from zgrade.web.student.exercise import Exercise
from zgrade.web.student.replies import Notice, asked, carry_out, exercise_page, page, posted_form
from zgrade.web.student.site import current_site
from zgrade.workflows.study.homework import Admission, Homework, TooOften, WrongCode

pages = Blueprint("homework", __name__)


@pages.route("/homework", methods=["GET", "POST"])
def paper() -> ResponseReturnValue:
    homework = current_site().homework or abort(404, "No homework is being served here.")
    form = posted_form()
    code = form.get("code", "")
    if request.method != "POST":
        return _door(homework, code, Notice())
    try:
        admission = homework.admit(code, form.get("ticket", ""), request.remote_addr or "")
    except WrongCode as error:
        return _door(homework, code, Notice(str(error), 403))
    except TooOften as error:
        return _door(homework, code, Notice.of(error))
    exercises = _exercises(homework, admission, form)
    if form.get("action") == "download":
        return _download(homework, admission, exercises)
    notice = _act(homework, admission, exercises)
    heading, policy = homework.exam.heading, homework.exam.policy
    values = {
        "heading": heading,
        "instructions": instructions_html(heading.instructions, policy.tolerance),
        "checks": homework.checks,
        "released": homework.released,
        "code": admission.paper.code,
        "ticket": admission.ticket,
    }
    return exercise_page("homework/paper.html", values, exercises, notice)


@lru_cache(maxsize=64)
def instructions_html(markup: str, tolerance: float) -> Markup:
    return Markup(markup_html(markup) + markup_html(rounding_rule(tolerance)))


def _door(homework: Homework, code: str, notice: Notice) -> Response:
    return page("homework/door.html", {"heading": homework.exam.heading, "code": code}, notice)


def _exercises(homework: Homework, admission: Admission, form: dict[str, str]) -> list[Exercise]:
    site = current_site()
    return [
        Exercise(
            site.homework_sheet(homework.exam, question_code),
            form,
            site.staff.marking,
            homework.exam.policy,
            number=str(number),
            may_help=homework.released,
        )
        for number, question_code in enumerate(admission.paper.variants, start=1)
    ]


def _act(homework: Homework, admission: Admission, exercises: list[Exercise]) -> Notice:
    action, chosen = asked(exercises)
    if action != "preview" and not homework.released:
        try:
            answered = sum(any(exercise.answers.values()) for exercise in chosen)
            homework.count_checks(admission.paper.code, answered)
        except TooOften as error:
            return Notice.of(error)
    return carry_out(action, chosen)


def _download(homework: Homework, admission: Admission, exercises: list[Exercise]) -> Response:
    answers = {entry.field: entry.text for each in exercises for entry in each.entries.values()}
    response = Response(homework.answers_file(admission.paper, answers), mimetype="text/csv")
    name = f"answers-{admission.paper.code}.csv"
    response.headers.set("Content-Disposition", "attachment", filename=name)
    return response
