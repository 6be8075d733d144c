"""What the screen of one answer shows of a scanned paper."""

from dataclasses import dataclass

from flask import url_for
from markupsafe import Markup

from zgrade.equivalence.kinds.table import OPEN
from zgrade.errors import InputError
from zgrade.grading.record.entries import Subject
from zgrade.render.decimals import decimal_latex
from zgrade.render.document import Formula
from zgrade.render.feedback import reading_block
from zgrade.render.html import blocks_html
from zgrade.scanning.page_places import FiledPaper, Sheet
from zgrade.web.instructor.typeset import part_of
from zgrade.workflows.grade.desk import Case, Snapshot
from zgrade.workflows.grade.paper_keys import following_keys


@dataclass(frozen=True, slots=True)
class Candidate:
    """Something that the student may have written."""

    text: str  # printed notation
    exact: Markup
    decimals: Markup
    slip: str = ""
    feedback: str = ""


@dataclass(frozen=True, slots=True)
class Handwritten:
    paper: str
    crops: list[str]  # addresses of images
    working: list[str]
    extras: list[str]
    notices: list[str]
    shows_working: bool  # at once, as the box is empty
    decimals: Markup  # of the key
    slips: list[Candidate]
    following: list[Candidate]
    follows_from: list[str]
    is_open: bool  # later parts need the student's own value


def image_url(sheet: Sheet, part: str = "", view: str = "") -> str:
    crop = {"part": part, "view": view} if view and sheet.is_aligned else {}
    return url_for("scans.image", id=sheet.id, turns=sheet.turns or None, **crop)  # type: ignore[arg-type]


def handwritten(now: Snapshot, case: Case) -> Handwritten | None:
    if not case.mark.on_paper:
        return None
    filed = now.scanned_papers[case.result.student]
    part, box = case.part, filed.printing.boxes[case.part]
    key = part_of(now.exam.variants[case.mark.variant], part).result.key
    sheets = {at: filed.pages[at] for at in filed.printing.pages_of(part) if at in filed.pages}
    working = [image_url(sheet, part, "work") for sheet in sheets.values()]
    crops = [image_url(sheets[box.page], part, "box")] if box.page in sheets else []
    if key.kind == "manual":
        crops, working = working, []
    notices = _notices(filed, part)
    try:
        following, sources = following_keys(now, case)
    except InputError as error:
        following, sources, notices = [], [], [*notices, str(error)]
    return Handwritten(
        filed.paper.code,
        crops,
        [url for url in working if url not in crops],
        list(map(image_url, filed.extras)),
        notices,
        filed.has_empty_box(part),
        _candidate(key.text, key.kind).decimals,
        [
            _candidate(slip.answer, key.kind, slip.name, slip.feedback)
            for slip in key.mistakes
            if not getattr(now.state.value(Subject("rubric", f"{part}:{slip.name}")), "retired", 0)
        ],
        [_candidate(text, key.kind) for text in following],
        sources,
        key.kind in OPEN,
    )


def _candidate(text: str, kind: str, slip: str = "", feedback: str = "") -> Candidate:
    rounded = decimal_latex(text, kind)
    exact = reading_block(text, "expression" if kind == "manual" else kind)
    decimals = blocks_html([Formula(rounded)]) if rounded else ""
    return Candidate(text, Markup(blocks_html([exact])), Markup(decimals), slip, feedback)


def _notices(filed: FiledPaper, part: str) -> list[str]:
    notices = []
    for page in filed.printing.pages_of(part):
        sheet = filed.pages.get(page)
        if sheet is None:
            notices.append(f"Page {page} is missing. It may be under Scans, or not scanned yet.")
        elif not sheet.is_aligned:
            notices.append(f"Page {page} could not be aligned, so all of it is shown.")
        if sheet and sheet.scan.is_two_tone:
            notices.append(f"Page {page} is a black-and-white scan, which can lose light pencil.")
    if filed.extras:
        notices.append("This paper has extra sheets, which are shown with the working.")
    return notices
