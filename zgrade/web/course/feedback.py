"""A student's feedback as the record stands: a page, or their scanned paper with its marks."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from flask import Response
from markupsafe import Markup

from zgrade.bank.variant import Variant
from zgrade.exams.exam import Heading, Student
from zgrade.grading.hand_in_rules import Terms
from zgrade.grading.record.state import State
from zgrade.grading.results import StudentResult
from zgrade.render.feedback import feedback_document, feedback_html, worked
from zgrade.render.marked_pages import marked_pdf
from zgrade.render.pdf import to_pdf
from zgrade.scanning.page_places import FiledPaper
from zgrade.scanning.store import Store
from zgrade.web.student.site import current_site
from zgrade.workflows.collect.classroom import Classroom
from zgrade.workflows.collect.pooled_workers import PooledWorkers
from zgrade.workflows.grade.feedback import variants_as_marked
from zgrade.workflows.grade.scanned import filing_of, paper_of

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"


def feedback_reply(
    room: Classroom, state: State, student: Student, terms: Terms, receipts: list[str]
) -> Response:
    """Until the solutions are released, it holds none and quotes no key."""
    exam, pool, solved = room.exam, current_site().staff.marking, terms.shows_solutions
    result = room.result_of(state, student, PooledWorkers(pool), hint=not solved)
    variants = variants_as_marked(exam, result)
    if filed := paper_of(filing_of(exam, state), result):
        shown = variants if solved else {}
        pdf = pool.run(partial(_scan, exam.heading, result, shown, filed, room.folder.path))
        headers = {"Content-Disposition": "inline; filename=marked-paper.pdf"}
        return Response(pdf, mimetype="application/pdf", headers=headers)
    notices = [f"Your receipts: {'; '.join(receipts)}."] if receipts else []
    notices += [] if solved else ["The solutions have not been released yet."]
    html = pool.run(partial(_html, exam.heading, result, variants, solved, notices))
    return Response(html, headers={"Content-Security-Policy": _POLICY})


def _html(
    heading: Heading,
    result: StudentResult,
    variants: Mapping[str, Variant],
    solved: bool,
    notices: list[str],
) -> str:
    problems = {number: worked(variant) for number, variant in variants.items()}
    if not solved:
        problems = {number: replace(x, solution=Markup()) for number, x in problems.items()}
    return feedback_html(heading, result, problems, notices)


def _scan(
    heading: Heading,
    result: StudentResult,
    variants: Mapping[str, Variant],
    filed: FiledPaper,
    folder: Path,
) -> bytes:
    rest = to_pdf(feedback_document(heading, result, variants)).pdf
    return marked_pdf(filed, result, Store(folder), rest)
