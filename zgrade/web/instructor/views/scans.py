"""Scanned pages: their images, placing them by hand, naming papers and confirming blanks."""

import tempfile
from pathlib import Path, PureWindowsPath

from flask import Blueprint, Response, abort, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from zgrade.errors import InputError
from zgrade.exams.page_layout import Printing, Region
from zgrade.files import safe_stem
from zgrade.grading.record.entries import Author
from zgrade.scanning.page_places import REASONS, Placement
from zgrade.scanning.store import Store, jpeg_bytes, pixels_of
from zgrade.web.instructor.handwritten import image_url
from zgrade.web.instructor.office import (
    marker,
    names_are_hidden,
    now,
    office,
    only_for_the_owner,
    tell,
)
from zgrade.workflows.grade.decisions import PAGE
from zgrade.workflows.grade.desk import version_of
from zgrade.workflows.grade.scanned import roster_of, writers_of
from zgrade.workflows.scan import by_hand

pages = Blueprint("scans", __name__)

_ON_A_SHEET = 40  # blanks; few enough for each to be looked at


@pages.get("/scans/image/<id>")
def image(id: str) -> Response:
    scan = now().filing.scans.get(id)
    if scan is None:
        abort(404, "There is no such scan.")
    printing = now().exam.printings.get(scan.stamp) if scan.is_aligned else None
    turns = 0 if printing else request.args.get("turns", 0, type=int) % 4
    shown = Store(office().desk.folder.path).page(id, turns)
    if printing:
        width = printing.sizes[scan.page - 1][0]
        if names_are_hidden() and printing.name and printing.name.page == scan.page:
            field = printing.name._replace(bottom=printing.name.bottom - 8)
            shown.paste(200, pixels_of(field, shown, width))
        if view := request.args.get("view"):
            region = _region(printing, scan.page, view, request.args.get("part", ""))
            shown = shown.crop(pixels_of(region, shown, width))
    return Response(jpeg_bytes(shown), mimetype="image/jpeg")


def _region(printing: Printing, page: int, view: str, part: str) -> Region:
    box = printing.boxes.get(part)
    region = {"name": printing.name, "box": box}.get(view)
    if view == "work" and box:
        region = next((room for room in printing.work[part] if room.page == page), None)
        region = region._replace(bottom=box.bottom) if region and box.page == page else region
    if region is None or region.page != page:
        abort(404, "That is not on this page.")
    return region


@pages.get("/scans")
def scans(fault: str = "") -> str:
    only_for_the_owner()
    exam, state, filing = now().exam, now().state, now().filing
    return render_template(
        "scans.html",
        fault=fault,
        filing=filing,
        reasons=REASONS,
        writers=writers_of(exam, state, filing),
        roster=roster_of(state),
        matched=state.values("writer"),
        image_url=image_url,
    )


@pages.get("/scans/paper/<code>")
def paper(code: str) -> str:
    filing = now().filing
    if code not in filing.papers:
        abort(404, "No page of this paper has been scanned.")
    writer = writers_of(now().exam, now().state, filing)[code]
    return render_template(
        "scanned_paper.html", filed=filing.papers[code], writer=writer, image_url=image_url
    )


@pages.post("/scans/place/<id>")
def place(id: str) -> ResponseReturnValue:
    only_for_the_owner()
    form = request.form
    who, page = "" if "aside" in form else form.get("who", "").strip(), form.get("page", type=int)
    try:
        if "aside" not in form and (not who or page is None):
            raise InputError("Say whose page it is, and which.")
        turns, second = (form.get(name, 0, type=int) for name in ("turns", "second"))
        wanted = Placement(who, page or 0, turns % 4, second)
        by_hand.place(office().desk.folder, _author(), id, wanted)
    except InputError as error:
        return scans(str(error)), 422
    tell("The page is placed." if who else "The page is set aside.")
    return redirect(url_for(".scans"), 303)


@pages.post("/scans/roster")
def roster() -> ResponseReturnValue:
    only_for_the_owner()
    upload = request.files["roster"]
    name = PureWindowsPath(upload.filename or "")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"{safe_stem(name.stem)}.{safe_stem(name.suffix)}"
        upload.save(path)
        try:
            by_hand.put_roster(office().desk.folder, path, _author())
        except InputError as error:
            return scans(str(error).replace(str(path), name.name)), 422
    return redirect(url_for(".scans"), 303)


@pages.post("/scans/names")
def names() -> ResponseReturnValue:
    only_for_the_owner()
    ids = {code: request.form[code].strip() for code in now().filing.papers if code in request.form}
    try:
        count = by_hand.name_papers(office().desk.folder, _author(), ids)
    except InputError as error:
        return scans(str(error)), 422
    tell(f"Papers whose student has changed: {count}.")
    return redirect(url_for(".scans"), 303)


def _author() -> Author:
    return Author(g.seat.name, PAGE)


@pages.get("/blanks")
def blanks() -> str:
    shown = []
    for case in now().apparent_blanks:
        filed = now().scanned_papers[case.result.student]
        sheets = [filed.pages[page] for page in filed.printing.pages_of(case.part)]
        images = [image_url(sheet, case.part, "work") for sheet in sheets]
        is_doubtful = any(sheet.scan.is_two_tone for sheet in sheets)
        shown.append((case, version_of(now().state, case.ref), images, is_doubtful))
    shown.sort(key=lambda each: each[-1])
    return render_template("blanks.html", blanks=shown[:_ON_A_SHEET], count=len(shown))


@pages.post("/blanks")
def confirm_blanks() -> ResponseReturnValue:
    pairs = (pair.partition(" ") for pair in request.form.getlist("blank"))
    count = marker().confirm_blanks({ref: seen for ref, _, seen in pairs})
    tell(f"Confirmed as blank: {count}.")
    return redirect(url_for("overview.overview"), 303)
