"""The Flask application: its pages, its headers and its errors."""

import mimetypes

from flask import Flask, Response, jsonify, request
from flask.typing import ResponseReturnValue
from jinja2 import StrictUndefined
from werkzeug.exceptions import HTTPException

from zgrade import __version__
from zgrade.files import bundled
from zgrade.render import verdicts
from zgrade.render.html import stylesheet
from zgrade.render.pages import points_text
from zgrade.web.student.entries import LONGEST_SIDE
from zgrade.web.student.replies import Notice, page
from zgrade.web.student.site import Site
from zgrade.web.student.views import api, homework, own, practice, working
from zgrade.workflows.study.practice import LEVELS
from zgrade.workflows.study.report import samples_text
from zgrade.workflows.study.workers import Overload

LARGEST_REQUEST = 128 * 1024  # bytes

_STATIC_SECONDS = 3600
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
}
_EXPLANATIONS = {
    413: f"This is too much to send at once: the limit is {LARGEST_REQUEST // 1024} KiB.",
    # An error's own text could quote a key, so it goes to the log alone.
    500: "Something went wrong on the server. Whoever runs it will find the cause in its log.",
}


def create_app(site: Site) -> Flask:
    # Some Windows registries call scripts plain text, which a browser then refuses to run.
    mimetypes.add_type("text/javascript", ".js")
    folder = bundled("templates") / "web"
    app = Flask(__name__, template_folder=folder / "student", static_folder=folder / "static")
    app.extensions["zgrade"] = site
    app.config.update(MAX_CONTENT_LENGTH=LARGEST_REQUEST, SEND_FILE_MAX_AGE_DEFAULT=_STATIC_SECONDS)
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True, "undefined": StrictUndefined}
    app.jinja_env.globals.update(
        has_homework=site.homework is not None,
        has_solvers=bool(site.solvers),
        version=__version__,
        LEVELS=LEVELS,
        MARKS=verdicts.MARKS,
        SIDES=range(1, LONGEST_SIDE + 1),
        headline=verdicts.headline,
        explanation=verdicts.explanation,
        points_text=points_text,
        samples_text=samples_text,
    )
    app.add_url_rule("/", "home", lambda: page("home.html", {}))
    app.add_url_rule("/static/mathematics.css", "mathematics", _mathematics_css)
    for view in (practice, own, working, homework, api):
        app.register_blueprint(view.pages)
    app.after_request(_with_headers)
    app.register_error_handler(HTTPException, _refused)
    app.register_error_handler(Overload, lambda error: _error_reply("Not now", Notice.of(error)))
    return app


def _mathematics_css() -> ResponseReturnValue:
    caching = {"Cache-Control": f"max-age={_STATIC_SECONDS}"}
    return Response(stylesheet(), mimetype="text/css", headers=caching)


def _with_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    response.headers.setdefault("Cache-Control", "private, no-cache")
    return response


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
