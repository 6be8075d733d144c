"""What both pages share: templates, styles and the headers of every reply."""

import hashlib
import mimetypes
from functools import cache, partial

from flask import Flask, Response, request
from flask.typing import ResponseReturnValue
from jinja2 import StrictUndefined
from werkzeug.wrappers import Response as BaseResponse

from zgrade import __version__
from zgrade.files import bundled
from zgrade.render.html import stylesheet

_STATIC_SECONDS = 3600
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "private, no-cache",
}


def new_application(templates: str, largest_request: int) -> Flask:
    """`templates` is a folder in templates/web."""
    # Some Windows registries call scripts plain text, which a browser then refuses to run.
    mimetypes.add_type("text/javascript", ".js")
    folder = bundled("templates") / "web"
    app = Flask(__name__, template_folder=folder / templates, static_folder=folder / "static")
    app.config.update(MAX_CONTENT_LENGTH=largest_request, SEND_FILE_MAX_AGE_DEFAULT=_STATIC_SECONDS)
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True, "undefined": StrictUndefined}
    app.jinja_env.globals.update(version=__version__, assets=_assets_digest())
    app.add_url_rule("/static/mathematics.css", "mathematics", _mathematics_css)
    app.after_request(_with_headers)
    return app


def set_framed_cookie(
    response: BaseResponse, name: str, value: str, path: str, seconds: int
) -> None:
    """One that also works in an LMS's frame. Browsers that block others take a partitioned one."""
    cookie = partial(response.set_cookie, name, value, seconds, path=path, httponly=True)
    cookie(secure=True, samesite="None", partitioned=True)
    if not request.is_secure:  # where only some browsers take the first, and only on loopback
        cookie()


@cache
def _assets_digest() -> str:
    """It is in the address of each script and style, so that no browser keeps an outdated one."""
    paths = sorted(x for x in bundled("templates").rglob("*") if x.suffix in (".js", ".css"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:10]


def _mathematics_css() -> ResponseReturnValue:
    caching = {"Cache-Control": f"max-age={_STATIC_SECONDS}"}
    return Response(stylesheet(), mimetype="text/css", headers=caching)


def _with_headers(response: Response) -> Response:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    return response
