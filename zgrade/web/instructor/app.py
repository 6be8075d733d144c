"""The marking page's Flask application."""

from datetime import datetime

from flask import Blueprint, Flask, g, render_template
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from zgrade.errors import ZgradeError
from zgrade.files import bundled
from zgrade.lms.tables.sources import LARGEST_FILE, MIB
from zgrade.web.application import new_application
from zgrade.web.instructor import guard
from zgrade.web.instructor.office import Office, names_are_hidden, now, office, who
from zgrade.web.instructor.views import (
    answers,
    files,
    hand_ins,
    history,
    links,
    overview,
    rubric,
    scans,
    scheme,
)

LARGEST_REQUEST = LARGEST_FILE + MIB
THREADS = 8

_EXPLANATIONS = {
    413: f"That is too large: the limit is {LARGEST_FILE // MIB} MiB.",
    500: "Something went wrong. The cause is in the terminal, and the marks saved so far are safe.",
}


def create_app(served: Office) -> Flask:
    app = new_application("instructor", LARGEST_REQUEST)
    app.extensions["zgrade"] = served
    app.config["MAX_FORM_PARTS"] = 20_000  # a field for each answer that is decided together
    app.jinja_env.globals.update(who=who, now=now, office=office, names_hidden=names_are_hidden)
    app.jinja_env.globals["message"] = lambda: served.messages.pop(g.seat.id, "")
    app.jinja_env.filters["g"] = lambda number: f"{round(number, 6):g}"
    app.jinja_env.filters["when"] = lambda at: datetime.fromtimestamp(at).strftime("%d %b, %H:%M")
    own = bundled("templates") / "web" / "instructor" / "static"
    app.register_blueprint(Blueprint("own", __name__, own, "/marking"))
    for view in (overview, answers, rubric, scheme, hand_ins, files, history, links, scans):
        app.register_blueprint(view.pages)
    app.before_request(guard.admit)
    app.after_request(guard.keep_private)
    app.register_error_handler(HTTPException, _refused)
    app.register_error_handler(ZgradeError, _failed)
    return app


def _refused(error: HTTPException) -> ResponseReturnValue:
    status = error.code or 500
    text = _EXPLANATIONS.get(status) or error.description
    return render_template("error.html", title=error.name.capitalize(), text=text), status


def _failed(error: ZgradeError) -> ResponseReturnValue:
    text = str(error) if "seat" in g else "The record cannot be read."
    return render_template("error.html", title="That could not be done", text=text), 422
