"""The Flask application: its pages, its headers and its errors."""

from flask import Blueprint, Flask, Response, jsonify, request
from werkzeug.exceptions import HTTPException

from zgrade.render import verdicts
from zgrade.render.pages import points_text
from zgrade.web.application import new_application
from zgrade.web.student.entries import LONGEST_SIDE
from zgrade.web.student.replies import Notice, page
from zgrade.web.student.site import Site
from zgrade.web.student.views import api, homework, own, practice, worked_lines
from zgrade.workflows.study.practice import LEVELS
from zgrade.workflows.study.report import samples_text
from zgrade.workflows.study.workers import Overload

LARGEST_REQUEST = 128 * 1024  # bytes

_EXPLANATIONS = {
    413: f"This is too much to send at once: the limit is {LARGEST_REQUEST // 1024} KiB.",
    # An error's own text could quote a key, so it goes to the log alone.
    500: "Something went wrong on the server. Whoever runs it will find the cause in its log.",
}


def create_app(site: Site, collected: Blueprint | None = None) -> Flask:
    """`collected` is a homework page that takes hand-ins."""
    app = new_application("student", LARGEST_REQUEST)
    app.extensions["zgrade"] = site
    app.jinja_env.globals.update(
        has_homework=bool(site.homework or collected),
        collects=bool(collected),
        has_solvers=lambda: bool(site.solvers),
        LEVELS=LEVELS,
        MARKS=verdicts.MARKS,
        SIDES=range(1, LONGEST_SIDE + 1),
        headline=verdicts.headline,
        explanation=verdicts.explanation,
        points_text=points_text,
        samples_text=samples_text,
    )
    app.add_url_rule("/", "home", lambda: page("home.html", {}))
    for view in (practice, own, worked_lines, api):
        app.register_blueprint(view.pages)
    app.register_blueprint(collected or homework.pages)
    app.register_error_handler(HTTPException, _refused)
    app.register_error_handler(Overload, lambda error: _error_reply("Not now", Notice.of(error)))
    return app


def _refused(error: HTTPException) -> Response:
    status = error.code or 500
    text = _EXPLANATIONS.get(status) or error.description or ""
    response = _error_reply(error.name.capitalize(), Notice(text, status))
    response.headers.extend(header for header in error.get_headers() if header[0] == "Allow")
    return response


def _error_reply(title: str, notice: Notice) -> Response:
    if request.path.startswith("/api/"):
        return notice.applied_to(jsonify(error=notice.text))
    return page("error.html", {"title": title}, notice)
