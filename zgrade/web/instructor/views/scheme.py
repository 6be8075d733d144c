"""Points, dropped parts, tolerance and the attempt that counts, with a preview."""

from typing import get_args

from flask import Blueprint, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from zgrade.errors import InputError
from zgrade.grading.points import AttemptRule
from zgrade.grading.record.entries import Author, Subject
from zgrade.lms.vendors.template import number_in
from zgrade.web.instructor.office import now, office, only_for_the_owner, tell
from zgrade.workflows.grade.decisions import PAGE
from zgrade.workflows.grade.run import enter
from zgrade.workflows.grade.scheme import Changes, scheme_changes

pages = Blueprint("scheme", __name__)
pages.before_request(only_for_the_owner)


def _fields() -> dict[str, str]:
    """The form, as the scheme stands."""
    results = now().results
    fields = {"tolerance": f"{100 * results.tolerance:.10g}", "attempt": results.attempt}
    for part, worth in results.points.items():
        fields[f"points-{part}"] = f"{worth or now().exam.points[part]:.10g}"
        fields[f"drop-{part}"] = "" if worth else "on"
    return fields


@pages.get("/scheme")
def scheme() -> str:
    return _page(_fields(), _fields())


def _page(typed: dict[str, str], was: dict[str, str], **more: object) -> str:
    shown = {"fault": "", "preview": None, "rules": get_args(AttemptRule)} | more
    return render_template("scheme.html", typed=typed, was=was, **shown)


@pages.post("/scheme")
def change() -> ResponseReturnValue:
    typed = {name: request.form.get(name, "").strip() for name in _fields()}
    was = {name: request.form.get(f"was-{name}", "") for name in typed}
    try:
        changes = _changes(typed, was)
    except InputError as error:
        return _page(typed, was, fault=str(error)), 422
    # What is applied is what was previewed, even if a field was edited afterwards.
    if request.form.get("choice") != "apply" or request.form.get("previewed") != repr(changes):
        return _page(typed, was, preview=office().desk.preview(changes), previewed=repr(changes))
    enter(office().desk.folder, None, changes, None, Author(g.seat.name, PAGE))
    tell("The scheme is changed. History can undo it.")
    return redirect(url_for(".scheme"), 303)


def _changes(typed: dict[str, str], was: dict[str, str]) -> Changes:
    """Only what was edited, or is in conflict, so that others' changes meanwhile are kept."""

    def is_edited(subject: Subject, *names: str) -> bool:
        return now().state.value(subject.disputed) or any(typed[x] != was[x] for x in names)

    points = {
        part: 0.0 if typed[f"drop-{part}"] else _number(typed[f"points-{part}"], f"Part {part}")
        for part in now().scheme.points
        if is_edited(Subject("points", part), f"points-{part}", f"drop-{part}")
    }
    tolerance = None
    if is_edited(Subject("tolerance"), "tolerance"):
        tolerance = round(_number(typed["tolerance"].removesuffix("%"), "The tolerance") / 100, 14)
        if not 0 <= tolerance < 1:
            raise InputError("The tolerance is from 0 to below 100 per cent.")
    changes = scheme_changes(now().exam, tolerance, points)
    if typed["attempt"] != was["attempt"] and typed["attempt"] in get_args(AttemptRule):
        changes[Subject("attempt")] = None if typed["attempt"] == "last" else typed["attempt"]
    return changes


def _number(text: str, what: str) -> float:
    if (number := number_in(text)) is None:
        raise InputError(f"{what}: “{text[:40]}” is not a number.")
    return number
