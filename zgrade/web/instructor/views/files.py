"""Downloads from the LMS coming in, and marks and feedback going out."""

import io
import zipfile
from pathlib import PureWindowsPath

from flask import Blueprint, g, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from zgrade.errors import InputError
from zgrade.grading.record.entries import Author
from zgrade.grading.results import changes_between
from zgrade.lms.exports.gradebook import read_gradebook
from zgrade.lms.intake.question_map import parse_map
from zgrade.lms.tables.sources import Source
from zgrade.web.instructor.office import afresh, now, office, only_for_the_owner, tell
from zgrade.workflows.grade.decisions import PAGE
from zgrade.workflows.grade.downloads import Responses, participants_on_record
from zgrade.workflows.grade.feedback import feedback_format
from zgrade.workflows.grade.publication import Graded, ImportFile, publish
from zgrade.workflows.grade.run import enter
from zgrade.workflows.grade.workers import Workers

pages = Blueprint("files", __name__)
pages.before_request(only_for_the_owner)


@pages.get("/files")
def files(fault: str = "", notes: tuple[str, ...] = ()) -> str:
    wanted = office().wanted
    is_worksheet = wanted and wanted.gradebook.template.system == "Moodle worksheet"
    for_moodle = is_worksheet or participants_on_record(now().state)
    return render_template("files.html", fault=fault, notes=notes, for_moodle=for_moodle)


@pages.errorhandler(InputError)
def _refused(error: InputError) -> ResponseReturnValue:
    return files(str(error)), 422


def _upload(field: str) -> Source:
    upload = request.files.get(field)
    if not upload or not upload.filename:
        raise InputError("Choose a file first.")
    return Source(PureWindowsPath(upload.filename).name, upload.read())


@pages.post("/files/responses")
def responses() -> ResponseReturnValue:
    lines = [line for line in request.form.get("map", "").splitlines() if line.strip()]
    source, before = _upload("responses"), now().results
    download = Responses(source, request.form.get("mode") != "whole", parse_map(lines))
    enter(office().desk.folder, download, {}, office().wanted, Author(g.seat.name, PAGE))
    after = afresh().results
    tell(
        f"Read {source.name}. Marked: {len(after.present)} of {len(after.students)} students. "
        f"Totals that are new or changed: {len(changes_between(before, after))}."
    )
    return redirect(url_for("overview.overview"), 303)


@pages.post("/files/gradebook")
def gradebook() -> ResponseReturnValue:
    book = read_gradebook(_upload("gradebook"))
    item, hold = request.form.get("item", "").strip() or None, "hold" in request.form
    wanted = ImportFile(book, item, hold)
    if not now().results.present:  # it may be what tells who the download's students are
        office().wanted = wanted
        return files(notes=("The gradebook is read. Add the answers next.",))
    warnings = _write(wanted).results.warnings
    office().wanted, known = wanted, afresh().warnings
    return files(notes=tuple(text for text in warnings if text not in known))


def _write(wanted: ImportFile | None, with_feedback: bool = False) -> Graded:
    folder = office().desk.folder
    form = feedback_format(folder.previous_results())
    return publish(folder, "html" if with_feedback and form == "none" else form, wanted, Workers())


@pages.post("/files/write")
def write() -> ResponseReturnValue:
    _write(office().wanted)
    tell(f"The files in {office().desk.folder.path} show all the marks so far.")
    return redirect(url_for("overview.overview"), 303)


@pages.post("/files/fetch")
def fetch() -> ResponseReturnValue:
    """Every file is brought up to date first, so that old marks never go out."""
    role = request.form.get("file", "")
    graded = _write(office().wanted, with_feedback="feedback" in role)
    if role not in graded.files:
        raise InputError("There is no such file for this class.")
    path = graded.files[role]
    if role != "feedback":
        return send_file(io.BytesIO(path.read_bytes()), as_attachment=True, download_name=path.name)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for result in graded.results.present:
            archive.write(path.parent / result.feedback_file, result.feedback_file)
    packed.seek(0)
    return send_file(packed, as_attachment=True, download_name="feedback.zip")
