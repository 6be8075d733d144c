"""A link of their own for each marker."""

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from zgrade.errors import InputError
from zgrade.grading.record import markers
from zgrade.web.instructor.office import office, only_for_the_owner, tell

pages = Blueprint("links", __name__)
pages.before_request(only_for_the_owner)


@pages.get("/markers")
def links(fault: str = "", link: str = "") -> str:
    with office().desk.folder.record.reading() as db:
        return render_template("links.html", markers=markers.markers(db), fault=fault, link=link)


@pages.post("/markers")
def invite() -> ResponseReturnValue:
    try:
        with office().desk.folder.record.writing() as db:
            secret = markers.invite(db, request.form.get("name", ""), taken=office().owner)
    except InputError as error:
        return links(fault=str(error)), 422
    origin = request.headers.get("Origin") or request.host_url.rstrip("/")
    return links(link=origin + url_for("overview.overview", token=secret))


@pages.post("/markers/<int:id>/revoke")
def revoke(id: int) -> ResponseReturnValue:
    with office().desk.folder.record.writing() as db:
        markers.revoke(db, id)
    tell("That link no longer works. The marks given with it stay.")
    return redirect(url_for(".links"), 303)
