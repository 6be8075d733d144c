"""My working: lines that should all be equal."""

from functools import partial

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from zgrade.equivalence.worked_lines import MAX_LINES, Line
from zgrade.errors import InputError
from zgrade.web.student import jobs
from zgrade.web.student.replies import Notice, page
from zgrade.web.student.site import current_site
from zgrade.workflows.study.workers import Overload

pages = Blueprint("working", __name__)

_KINDS = {
    "expression": "Formulas, numbers or matrices",
    "transfer-function": "Functions of z or s",
    "sequence": "Sequences in k ≥ 0",
    "difference-equation": "Difference equations",
    "set": "Sets of poles or zeros",
}


@pages.route("/working", methods=["GET", "POST"])
def lines() -> ResponseReturnValue:
    text, kind = request.form.get("lines", ""), request.form.get("kind", "expression")
    marked, notice = _marked(text, kind) if request.method == "POST" else ([], Notice())
    values = {"text": text, "kind": kind, "kinds": _KINDS, "marked": marked, "most": MAX_LINES}
    return page("working.html", values, notice)


def _marked(text: str, kind: str) -> tuple[list[tuple[Line, jobs.Echo]], Notice]:
    typed = [line for line in text.splitlines() if line.strip()]
    if len(typed) < 2:
        return [], Notice("Type at least two lines, one below the other.", 400)
    try:
        site = current_site()
        job = partial(jobs.mark_working, typed, kind, hint=bool(site.withheld()))
        return site.staff.solving.run(job), Notice()
    except InputError as error:
        return [], Notice(str(error), 400)
    except Overload as error:
        return [], Notice.of(error)
