"""A student's own scanned pages as PDF, with the marks in a margin beside the boxes."""

import io
from collections.abc import Mapping

from pypdf import PageObject, PdfReader, PdfWriter
from pypdf.generic import DecodedStreamObject, DictionaryObject, NameObject, NumberObject

from zgrade.exams.page_layout import Size
from zgrade.grading.results import Mark, StudentResult
from zgrade.render.escapes import typst_string, with_breaks
from zgrade.render.typst_engine import run_typst
from zgrade.scanning.page_places import FiledPaper, Sheet
from zgrade.scanning.pdf_update import surround
from zgrade.scanning.stamps import POINT
from zgrade.scanning.store import Store, jpeg_bytes

_SHARE = 0.78  # of the page's width that the scan takes
_GAP, _EDGE = 2.0, 6.0  # millimetres, left and right of the margin
_LINE, _LETTERS = 3.6, 22  # a line of a note: its height, and the characters that it surely holds
_COLOURS = {"full": "#1a6b35", "some": "#8a5a00", "pending": "#5b3da8", "dropped": "#555555"}
_LOST = "#a8231b"


def marked_pdf(filed: FiledPaper, result: StudentResult, store: Store, rest: bytes) -> bytes:
    """`rest` is the PDF that follows the student's pages."""
    sizes = filed.printing.sizes
    pages = [(page, sheet, sizes[max(page, 1) - 1]) for page, sheet in filed.sheets]
    total = f"{result.total:g} / {sum(mark.out_of for mark in result.parts.values()):g}"
    heading = f"{result.name or result.student}: {total}"
    heading += ", provisional" if result.status == "pending" else ""
    source = '#set text(font: "New Computer Modern", size: 8.5pt, ligatures: false)\n' + "".join(
        _margin(filed, page, size, result.parts, heading) for page, _, size in pages
    )
    writer = PdfWriter(clone_from=PdfReader(io.BytesIO(run_typst(source, "pdf")[0])))
    for printed, (_, sheet, size) in zip(writer.pages, pages, strict=True):
        _put_scan(writer, printed, store, sheet, size)
    writer.append(io.BytesIO(rest))
    written = io.BytesIO()
    writer.write(written)
    return written.getvalue()


def _top(size: Size) -> float:
    return size[1] * (1 - _SHARE) / 2


def _margin(
    filed: FiledPaper, page: int, size: Size, marks: Mapping[str, Mark], heading: str
) -> str:
    """Each note ends level with its box, and has the height up to the box before."""
    left, top = size[0] * _SHARE + _GAP, 16.0
    placed = [f"place(dx: 12mm, dy: 10mm, text(12pt, strong({typst_string(heading)})))"]
    for part, box in filed.printing.boxes.items():
        if box.page == page:
            bottom = _top(size) + box.bottom * _SHARE
            note = _note(part, marks[part], int((bottom - top - 9) / _LINE) * _LETTERS)
            shape = f"width: {size[0] - left - _EDGE:.1f}mm, height: {bottom - top:.1f}mm"
            placed.append(
                f"place(dx: {left:.1f}mm, dy: {top:.1f}mm, block({shape}, align(bottom, {note})))"
            )
            top = bottom
    return f"#page(width: {size[0]}mm, height: {size[1]}mm, margin: 0mm, {{{'; '.join(placed)}}})\n"


def _note(part: str, mark: Mark, most: int) -> str:
    score = {"pending": "not marked yet", "dropped": "not counted"}.get(
        mark.outcome, f"{mark.points:g} / {mark.out_of:g}"
    )
    graded = mark.feedback if mark.mended and not mark.decided else ""
    said = ["No answer." if mark.outcome == "blank" else graded, mark.comment]
    words = " ".join(filter(None, said))
    words = words if len(words) <= most else words[: max(most - 1, 0)] + "…"  # whole further on
    colour = f'rgb("{_COLOURS.get(mark.outcome, _LOST)}")'
    title = f"text(11pt, {colour}, strong({typst_string(f'{part}: {score}')}))"
    body = (
        f"{title} + linebreak() + {typst_string(with_breaks(words, _LETTERS))}" if words else title
    )
    return f"block(stroke: (left: 1.2pt + {colour}), inset: (left: 1.5mm, y: 1mm), {body})"


def _put_scan(writer: PdfWriter, page: PageObject, store: Store, sheet: Sheet, size: Size) -> None:
    image = store.page(sheet.id, sheet.turns)
    stream = DecodedStreamObject()
    stream.set_data(jpeg_bytes(image) if sheet.turns else store.path_of(sheet.id).read_bytes())
    names = {"Subtype": "Image", "ColorSpace": "DeviceGray", "Filter": "DCTDecode"}
    numbers = {"Width": image.width, "Height": image.height, "BitsPerComponent": 8}
    stream.update({NameObject(f"/{key}"): NameObject(f"/{x}") for key, x in names.items()})
    stream.update({NameObject(f"/{key}"): NumberObject(x) for key, x in numbers.items()})
    resources = DictionaryObject(page["/Resources"].get_object())  # type: ignore[call-overload]
    scans = DictionaryObject(resources.get("/XObject", DictionaryObject()).get_object())
    scans[NameObject("/Scan")] = writer._add_object(stream)
    resources[NameObject("/XObject")] = scans
    page[NameObject("/Resources")] = resources
    scale = _SHARE * min(size[0] / image.width, size[1] / image.height) / POINT
    width, height = image.width * scale, image.height * scale
    foot = (size[1] - _top(size)) / POINT - height
    drawn = f"q {width:.2f} 0 0 {height:.2f} 0 {foot:.2f} cm /Scan Do Q"
    surround(page, drawn, "", writer._add_object)
