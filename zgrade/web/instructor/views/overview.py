"""What is waiting, the marks so far, and the class report."""

import statistics
from dataclasses import replace

from flask import Blueprint, abort, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from zgrade.grading.record.entries import Author
from zgrade.grading.statistics import common_mistakes, histogram, part_statistics
from zgrade.render.report import report_html
from zgrade.web.application import set_framed_cookie
from zgrade.web.instructor.office import (
    NAMES_COOKIE,
    names_are_hidden,
    now,
    office,
    only_for_the_owner,
    tell,
    who,
)
from zgrade.workflows.grade import queues
from zgrade.workflows.grade.decisions import PAGE
from zgrade.workflows.grade.lookalikes import with_lookalikes
from zgrade.workflows.grade.publication import is_published
from zgrade.workflows.grade.run import enter
from zgrade.workflows.grade.scheme import policy_of, scheme_changes

pages = Blueprint("overview", __name__)

_REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'"
_YEAR = 365 * 24 * 3600  # seconds


@pages.get("/")
def overview() -> str:
    results, record = now().results, office().desk.folder.record
    totals = [result.total or 0 for result in results.present]
    waiting = dict.fromkeys(results.points, 0)
    for case in now().cases.values():
        waiting[case.part] += case.mark.pending
    if totals:
        queues.release(record, g.seat)
    with record.reading() as db:
        is_written = is_published(db)
    return render_template(
        "overview.html",
        results=results,
        totals=totals,
        mean=statistics.fmean(totals or [0]),
        median=statistics.median(totals or [0]),
        waiting=waiting,
        parts=part_statistics(results),
        problems=now().exam.problems(now().exam.papers[0]),
        histogram=histogram(results),
        mistakes=common_mistakes(results),
        is_written=is_written,
    )


@pages.get("/students")
def students() -> str:
    listed = list(now().results.students)
    if names_are_hidden():  # the roster's order would give them away
        listed.sort(key=lambda result: who(result.student))
    refs = {(x.result.student, x.part): ref for ref, x in now().cases.items() if x.counts}
    return render_template("students.html", students=listed, refs=refs, results=now().results)


@pages.post("/students")
def alias() -> ResponseReturnValue:
    only_for_the_owner()
    changes = scheme_changes(now().exam, aliases={request.form["label"]: request.form["student"]})
    enter(office().desk.folder, None, changes, None, Author(g.seat.name, PAGE))
    tell("Those answers now belong to that student.")
    return redirect(url_for(".students"), 303)


@pages.get("/report")
def report() -> ResponseReturnValue:
    exam, results = now().exam, now().results
    if not results.present:
        abort(404, "Nobody's answers are on record yet.")
    policy, workers = policy_of(exam, now().state), office().desk.workers
    listed = with_lookalikes(exam, list(results.students), policy, workers)
    if names_are_hidden():
        listed = [replace(result, student=who(result.student), name="") for result in listed]
        results = replace(results, unmatched=())
    html = report_html(exam, replace(results, students=tuple(listed)))
    return html, {"Content-Security-Policy": _REPORT_POLICY}


@pages.post("/names")
def names() -> ResponseReturnValue:
    back = request.form.get("back", "")
    is_ours = back.startswith("/") and back.isprintable() and back[1:2] not in ("/", "\\")
    response = redirect(back if is_ours else url_for(".overview"), 303)
    hidden = "0" if names_are_hidden() else "1"
    set_framed_cookie(response, NAMES_COOKIE, hidden, request.script_root or "/", _YEAR)
    return response
