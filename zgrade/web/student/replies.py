"""Answering a form: with the whole page, or for our script with the regions that changed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from flask import Response, make_response, render_template, request

from zgrade.web.student.exercise import ACTIONS, Exercise
from zgrade.workflows.study.homework import TooOften
from zgrade.workflows.study.workers import Busy, Overload

_BUSY_SECONDS = 5


@dataclass(frozen=True, slots=True)
class Notice:
    """Why a request was not carried out. The page still holds what was typed."""

    text: str = ""
    status: int = 200
    retry_after: int = 0  # seconds

    @staticmethod
    def of(error: Overload | TooOften) -> "Notice":
        if isinstance(error, TooOften):
            return Notice(str(error), 429, error.seconds)
        if isinstance(error, Busy):
            return Notice(str(error), 503, _BUSY_SECONDS)
        return Notice(str(error), 422)

    def applied_to(self, response: Response) -> Response:
        response.status_code = self.status
        if self.retry_after:
            response.headers["Retry-After"] = str(self.retry_after)
        return response


def posted_form() -> dict[str, str]:
    return request.form.to_dict()


def asked(exercises: Sequence[Exercise]) -> tuple[str, list[Exercise]]:
    """The button that was pressed, such as "check" or "check 2", and the problems it is for."""
    action, _, number = request.form.get("action", "").partition(" ")
    chosen = [exercise for exercise in exercises if number in ("", exercise.number)]
    return (action, chosen) if action in ACTIONS else ("", [])


def carry_out(action: str, exercises: Sequence[Exercise]) -> Notice:
    try:
        for exercise in exercises:
            exercise.act(action)
    except Overload as error:
        return Notice.of(error)
    return Notice()


def page(template: str, values: Mapping[str, object], notice: Notice | None = None) -> Response:
    notice = notice or Notice()
    html = render_template(template, notice=notice.text, **values)
    return notice.applied_to(make_response(html))


def exercise_page(
    template: str, values: Mapping[str, object], exercises: Sequence[Exercise], notice: Notice
) -> Response:
    shown = "regions.html" if any(each.is_scripted for each in exercises) else template
    return page(shown, {**values, "exercises": exercises}, notice)
