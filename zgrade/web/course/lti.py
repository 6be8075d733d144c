"""The routes that an LMS uses. No page needs a cookie in a frame, since browsers block those."""

import hashlib
import logging
import secrets

from flask import Blueprint, Response, abort, jsonify, make_response, redirect, request, url_for
from flask.typing import ResponseReturnValue

from zgrade.errors import InputError
from zgrade.grading.record.entries import LinkedCourse
from zgrade.lms.lti.claims import Launch
from zgrade.lms.lti.deep_links import link_message
from zgrade.lms.lti.gate import LOGIN_SECONDS, Login, Refused
from zgrade.lms.lti.platforms import Platform, check_secure, origin_of
from zgrade.lms.lti.registration import canvas_configuration, register
from zgrade.web.application import POLICY, set_framed_cookie
from zgrade.web.course.campus import LIFETIMES, campus, own_url
from zgrade.web.course.homework import launched
from zgrade.web.instructor.office import LAUNCH_COOKIE
from zgrade.web.student.replies import Notice, page
from zgrade.workflows.collect.classroom import Classroom
from zgrade.workflows.collect.enrolment import note_launch

MARKING = "mark"  # begins the path of each marking page

pages = Blueprint("lti", __name__, url_prefix="/lti")

_AGAIN = "Go back to your course, and open the activity again."
_log = logging.getLogger(__name__)


def place_of(room: Classroom) -> str:
    """Its marking page's share of the path. A folder's name could hold anything."""
    return hashlib.sha256(f"{room.name}/{room.slot}".encode(errors="replace")).hexdigest()[:12]


def _page(template: str, notice: Notice | None = None, **values: object) -> Response:
    return page(template, {"in_course": True, **values}, notice)


@pages.errorhandler(Refused)
def _refused(error: Refused) -> Response:
    _log.warning("A launch was refused: %r", str(error))
    return _page("error.html", Notice(f"{error} {_AGAIN}", 403), title="This launch is refused")


@pages.errorhandler(InputError)
def _failed(error: InputError) -> Response:
    _log.error("%s", error)
    text = (
        "The server cannot read or write its files. Whoever runs it will find the cause in its log."
    )
    return _page("error.html", Notice(text, 503), title="Not now")


@pages.after_request
def _never_stored(response: Response) -> Response:
    response.headers["Cache-Control"] = "no-store"
    return response


@pages.get("/jwks")
def jwks() -> Response:
    return jsonify(keys=[campus().tool.public_jwk])


@pages.get("/canvas.json")
def canvas() -> Response:
    return jsonify(canvas_configuration(campus().tool, own_url()))


@pages.route("/login", methods=["GET", "POST"])
def login() -> ResponseReturnValue:
    asked = request.values.to_dict()
    begun = campus().gate.begin(asked)
    onward = begun.auth_url(asked, f"{own_url()}/lti/launch")
    # Our own form, which opens a new tab, may not be redirected to another site.
    if _may_be_framed() or "new_tab" in asked:
        again = {name: text for name, text in asked.items() if name != "lti_storage_target"}
        again["new_tab"] = "1"
        values = {"onward": onward, "again": again, "proof": begun.proof}
        response = _page("lti/login.html", None, **values, **_storage(begun))
    else:
        response = make_response(redirect(onward))
    set_framed_cookie(response, begun.name, begun.proof, url_for(".launch"), LOGIN_SECONDS)
    return response


def _may_be_framed() -> bool:
    """A browser that does not say is taken to be."""
    destination = request.headers.get("Sec-Fetch-Dest")
    if destination is None:
        return "text/html" in request.headers.get("Accept", "")
    return destination != "document"


def _storage(login: Login) -> dict[str, object]:
    """Where a page's script keeps the proof: in the frame, and in the platform's own window."""
    target = request.values.get("lti_storage_target", "")
    return {"name": login.name, "target": target, "origin": origin_of(login.platform.auth_url)}


@pages.post("/launch")
def launch() -> ResponseReturnValue:
    form, gate = request.form, campus().gate
    if "id_token" not in form:
        said = form.get("error_description") or form.get("error") or "nothing"
        raise Refused(f"The LMS did not sign you in. It said: {said[:200]}.")
    login = gate.resume(form.get("state", ""))
    has_cookies = login.is_proved_by(*request.cookies.getlist(login.name))
    # A page elsewhere could post its own login's proof, and so sign a visitor in as its author.
    is_from_here = request.headers.get("Origin", "") == origin_of(own_url())
    if not (has_cookies or (is_from_here and login.is_proved_by(form.get("proof", "")))):
        if "proof" in form:
            raise Refused("It was begun in another browser, or this one keeps nothing in a frame.")
        fields = {name: form[name] for name in ("id_token", "state")}
        response = _page("lti/proof.html", Notice("", 403), fields=fields, **_storage(login))
        response.headers["Referrer-Policy"] = "same-origin"  # or the browser withholds its Origin
        return response
    response = make_response(
        _opened(login.platform, gate.admit(login, form["id_token"]), has_cookies)
    )
    set_framed_cookie(response, login.name, "", url_for(".launch"), 0)
    return response


def _opened(platform: Platform, launch: Launch, has_cookies: bool) -> ResponseReturnValue:
    if launch.picks_exam:
        return _picker(platform, launch)
    if launch.role == "observer":
        return _sorry("This activity is for the students and instructors of the course.", 403)
    course = campus().course
    name = launch.exam.strip() or course.only_exam
    linked = LinkedCourse(*platform.key, launch.course, launch.context_title)
    if not (room := course.class_in(name, linked)):
        what = f"the exam “{name[:100]}”, which is not served here" if name else "no exam"
        return _sorry(
            f"This activity names {what}. Its instructor can choose one in its settings.", 404
        )
    course.claim_link(room, launch.link)
    if member := note_launch(room, launch):
        return launched(room, member)
    seat = (
        secrets.token_hex(8),
        launch.full_name or f"User {launch.id}",
        launch.role == "instructor",
    )
    if has_cookies:
        return _to_marking(room, seat)
    ticket = campus().issue_for("new tab", room, *seat)
    return _page("lti/new_tab.html", title=room.exam.heading.title, ticket=ticket)


def _sorry(text: str, status: int) -> Response:
    return _page("error.html", Notice(text, status), title="This cannot be opened")


@pages.post("/staff")
def staff() -> ResponseReturnValue:
    """In a tab of its own, where cookies work."""
    found = campus().class_of("new tab", request.form.get("ticket", ""))
    if not found or request.headers.get("Sec-Fetch-Site", "same-origin") != "same-origin":
        raise Refused("Its button has run out.")
    return _to_marking(found[0], tuple(found[1]))


def _to_marking(room: Classroom, seat: tuple[object, ...]) -> ResponseReturnValue:
    path = f"{request.script_root}/{MARKING}/{place_of(room)}"
    response = redirect(f"{path}/", 303)
    cookie = campus().issue_for("staff", room, *seat)
    set_framed_cookie(response, LAUNCH_COOKIE, cookie, path, LIFETIMES["staff"])
    return response


def _picker(platform: Platform, launch: Launch) -> Response:
    if not launch.may_edit_course:
        return _sorry("Only the staff of a course can choose its exams.", 403)
    try:
        check_secure(launch.return_url)
    except InputError as error:
        raise Refused(f"Its return address will not do: {error}.") from None
    back = launch.deployment, launch.return_url, launch.return_data
    exams = {name: room.exam for name, room in campus().course.exams().items()}
    return _page(
        "lti/picker.html", exams=exams, ticket=campus().issue("picker", platform.key, *back)
    )


@pages.post("/pick")
def pick() -> Response:
    found = campus().contents("picker", request.form.get("ticket", ""))
    if not (found and (platform := campus().tool.platform(*found[0]))):
        raise Refused("This choice of exams has run out.")
    _, deployment, return_url, data = found
    room = campus().course.exams().get(request.form.get("exam", ""))
    if room is None:
        abort(404, "That exam is no longer served here.")
    message = link_message(
        campus().tool.registration(platform),
        deployment,
        data,
        url=f"{own_url()}/lti/launch",
        exam=room.name,
        title=room.exam.heading.title,
        out_of=round(sum(room.exam.points.values()), 6),
    )
    response = _page("lti/picked.html", return_url=return_url, message=message)
    # The LMS may send the browser on from there, to another of its sites.
    places = dict.fromkeys([origin_of(return_url), *platform.origins])
    return _with_policy(response, "form-action 'self'", f"form-action {' '.join(places)}")


@pages.get("/register")
def register_platform() -> Response:
    """It makes the server fetch an address, so it needs an invitation."""
    tool, asked = campus().tool, request.args
    secret, address = asked.get("invitation", ""), asked.get("openid_configuration", "")
    is_invited = tool.is_invited(secret)
    try:
        with tool.invited(secret):
            if not address:
                raise InputError("Give this address to your LMS, where it asks for the tool's URL.")
            platform = register(tool, own_url(), address, asked.get("registration_token", ""))
        response = _page("lti/registered.html", platform=platform)
    except InputError as error:
        response = _sorry(str(error), 400 if is_invited else 403)
    if not (is_invited and origin_of(address)):
        return response
    # Hosted Canvas frames it from the school's own site, which nothing in the request names.
    hosted = (
        " https:" if origin_of(address).endswith((".instructure.com", ".canvaslms.com")) else ""
    )
    framers = f"frame-ancestors {origin_of(address)}{hosted}"
    return _with_policy(response, "frame-ancestors 'none'", framers)


def _with_policy(response: Response, old: str, new: str) -> Response:
    response.headers["Content-Security-Policy"] = POLICY.replace(old, new)
    return response
