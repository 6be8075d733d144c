"""Who gets in: the right Host, a secret link, and forms that came from this page."""

import hashlib
import hmac
import ipaddress
import re
import secrets

from flask import Response, abort, g, redirect, request, url_for
from flask.typing import ResponseReturnValue

from zgrade.grading.record import markers
from zgrade.web.instructor.office import LAUNCH_COOKIE, office
from zgrade.workflows.grade.queues import Seat

_OPEN_TO_ALL = ("static", "mathematics", "own.static")  # styles and scripts
_NO_SECRET = (
    "This page needs its secret link. Open the one that “zgrade mark” printed, or the one that "
    "you were sent. If that fails, it has been revoked or the page has been started again."
)
NO_LAUNCH = "This page is for the course's staff. Open the activity in your course to get to it."


def admit() -> ResponseReturnValue | None:
    """Runs before every request, and sets `g.seat` and `g.form_secret`."""
    _check_host()
    if request.endpoint in _OPEN_TO_ALL:
        return None
    if request.method == "GET" and "token" in request.args:
        return _exchange(request.args["token"])
    g.seat, secret = _seat()
    g.form_secret = hmac.new(secret.encode(), b"form", hashlib.sha256).hexdigest()[:32]
    if request.method not in ("GET", "HEAD"):
        _check_origin()
    return None


def _seat() -> tuple[Seat, str]:
    cookie = request.cookies.get(LAUNCH_COOKIE, "")
    if cookie and (launched := office().launched(cookie)):
        # Not the cookie itself, or a launch in a second tab would spoil the forms in the first.
        return launched, f"{office().secret} {launched.name}"
    seat, _, secret = request.cookies.get(_cookie_name(), "").partition(".")
    name = _name_of(secret)
    if name is None:
        abort(403, NO_LAUNCH if request.script_root else _NO_SECRET)
    return Seat(seat, name, _same(secret, office().secret)), secret


def keep_private(response: Response) -> Response:
    # With no referrer at all, a browser would also withhold the Origin of this page's own forms.
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
    if request.endpoint not in _OPEN_TO_ALL:
        response.headers["Cache-Control"] = "no-store"
    return response


def _check_host() -> None:
    """A foreign name that resolves to this machine would let its site read these pages."""
    found = re.fullmatch(r"(?:\[(.+)\]|([^:]+))(?::\d+)?", request.headers.get("Host", "").lower())
    host = (found[1] or found[2]) if found else ""
    try:
        is_known = ipaddress.ip_address(host).is_loopback
    except ValueError:
        is_known = host == "localhost"
    if not (is_known or host in map(str.lower, office().hosts)):
        abort(400, "The page is not served under this name. See --allow-host.")


def _check_origin() -> None:
    """The students' page, on another port of this host, is another site here."""
    origin = request.headers.get("Origin")
    is_foreign = origin is not None and origin.partition("://")[2].lower() != request.host.lower()
    is_foreign |= request.headers.get("Sec-Fetch-Site", "same-origin") != "same-origin"
    if is_foreign or not _same(request.form.get("form", ""), g.form_secret):
        abort(403, "This form did not come from the marking page. Go back, reload, and try again.")


def _exchange(secret: str) -> ResponseReturnValue:
    """Move the secret to a cookie, so that it is not left in the address bar."""
    if office().opening_secret and _same(secret, office().opening_secret):
        office().opening_secret, secret = "", office().secret
    if _name_of(secret) is None:
        abort(403, _NO_SECRET)
    seat, _, held = request.cookies.get(_cookie_name(), "").partition(".")
    seat = seat if _same(held, secret) else secrets.token_hex(8)
    response = redirect(url_for("overview.overview"), 303)
    response.set_cookie(
        _cookie_name(),
        f"{seat}.{secret}",
        path=request.script_root or "/",
        secure=request.is_secure,
        httponly=True,
        samesite="Lax",
    )
    return response


def _name_of(secret: str) -> str | None:
    if _same(secret, office().secret):
        return office().owner
    with office().desk.folder.record.reading() as db:
        return markers.name_with_secret(db, secret)


def _cookie_name() -> str:
    """Browsers share cookies between ports, and two exams may be open at once."""
    port = request.host.rpartition(":")[2]
    return f"zgrade-mark-{port if port.isdecimal() else 80}"


def _same(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), secret.encode())
