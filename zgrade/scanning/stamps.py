"""Putting page codes on a typeset PDF, and taking the positions of its boxes from it.

Both engines leave a link at each box and room, so neither needs a second pass, and a template
needs to know nothing of codes.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import zxingcpp
from pypdf import PageObject
from pypdf.generic import ArrayObject

from zgrade.errors import InputError
from zgrade.exams.exam import Exam, Paper
from zgrade.exams.page_layout import Printing, Region, Size
from zgrade.scanning import page_codes
from zgrade.scanning.page_codes import INSET, QUIET, SIDE, PageCode
from zgrade.scanning.pdf_update import PdfUpdate, surround

POINT = 25.4 / 72  # in millimetres
_NAME_HEIGHT = 17.0
_EDGE = 10.0  # millimetres beside the working space that are left out of it
_SCALES = (1.0, 0.96, 0.92, 0.88, 0.84, 0.8, 0.75, 0.7)


def with_page_codes(
    pdf: bytes, exam: Exam, paper: Paper, own_template: bool
) -> tuple[bytes, Printing]:
    update = PdfUpdate(pdf)
    pages = update.pages
    scale = _scale_that_clears_corners(pdf) if own_template else 1.0
    sizes = tuple(map(_size, pages))
    anchors = [x for at, page in enumerate(pages, start=1) for x in _take_anchors(page, at, scale)]
    boxes = {name[1]: region for name, region in anchors if name[0] == "box"}
    if lost := [part for part in exam.parts(paper) if part not in boxes]:
        raise InputError(
            f"the template leaves out the answer box of {lost[0]}, or the link that marks its "
            "place; mend it, or set page_codes = false in the exam file"
        )
    fields = [
        _across(x.page, x.top, x.top + _NAME_HEIGHT, sizes) for n, x in anchors if n[0] == "name"
    ]
    printing = Printing(
        paper.code,
        page_codes.questions_of(exam, paper),
        sizes,
        boxes,
        {part: _work(part, box, anchors, sizes) for part, box in boxes.items()},
        fields[0] if fields else None,
    )
    stamp = page_codes.stamp_of(printing)
    return _stamped(update, paper.code, stamp, scale), printing


def with_spare_codes(pdf: bytes, exam: Exam, own_template: bool) -> bytes:
    scale = _scale_that_clears_corners(pdf) if own_template else 1.0
    return _stamped(PdfUpdate(pdf), page_codes.SPARE, page_codes.spare_stamp(exam), scale)


def _stamped(update: PdfUpdate, paper: str, stamp: str, scale: float) -> bytes:
    for number, page in enumerate(update.pages, start=1):
        size, code = _size(page), PageCode(paper, stamp, number)
        shift = " ".join(f"{(1 - scale) * length / 2 / POINT:.2f}" for length in size)
        to_millimetres = f"{1 / POINT:.5f} 0 0 {-1 / POINT:.5f} 0 {size[1] / POINT:.2f} cm"
        drawn = " ".join(_drawn(code, corner, size) for corner in range(4))
        before, after = f"q {scale} 0 0 {scale} {shift} cm", f"Q q {to_millimetres} {drawn} Q"
        surround(page, before, after, update.add)
    return update.to_bytes()


def _drawn(code: PageCode, corner: int, size: Size) -> str:
    symbol = zxingcpp.create_barcode(code.text(corner), zxingcpp.BarcodeFormat.QRCode, ec_level="Q")
    image = zxingcpp.write_barcode_to_image(symbol, add_quiet_zones=False)
    count = image.shape[0]
    rows, edges = np.nonzero(np.diff(np.asarray(image) == 0, prepend=False, append=False))
    places = np.column_stack([edges[::2], rows[::2], edges[1::2] - edges[::2]])  # of dark runs
    runs = " ".join(["%d %d %d 1 re"] * len(places)) % tuple(places.ravel().tolist())
    (x, y), module, white = page_codes.top_left(corner, size), SIDE / count, SIDE + 2 * QUIET
    ground = f"1 g {x - QUIET:.2f} {y - QUIET:.2f} {white} {white} re f"
    return f"{ground} q {module:.4f} 0 0 {module:.4f} {x:.2f} {y:.2f} cm 0 g {runs} f Q"


def _size(page: PageObject) -> Size:
    return round(page.mediabox.width * POINT, 1), round(page.mediabox.height * POINT, 1)


def _take_anchors(
    page: PageObject, number: int, scale: float
) -> Iterator[tuple[list[str], Region]]:
    """Our links, such as zg:box:1a, which are removed from the page."""
    width, height = _size(page)
    others = ArrayObject()
    for reference in page.annotations or ():
        link = reference.get_object()
        address = str(link["/A"].get("/URI", "")) if "/A" in link else ""
        if not address.startswith("zg:"):
            others.append(reference)
            continue
        corners = [float(x) * POINT for x in link["/Rect"]]
        left, right = sorted(round(width / 2 + scale * (x - width / 2), 1) for x in corners[::2])
        top, low = sorted(round(height / 2 - scale * (y - height / 2), 1) for y in corners[1::2])
        yield address.split(":")[1:], Region(number, left, top, right, low)
    if page.annotations:
        page.annotations = others or None


def _work(
    part: str, box: Region, anchors: Sequence[tuple[list[str], Region]], sizes: Sequence[Size]
) -> tuple[Region, ...]:
    """A room's link says how much above it belongs to it, which is a grid's height."""
    tops: dict[int, float] = {}
    for name, at in anchors:
        if name[:2] == ["work", part]:
            tops.setdefault(at.page, max(at.top - float(name[2]), 0))
    tops.setdefault(box.page, _EDGE)
    return tuple(
        _across(page, top, box.top if page == box.page else sizes[page - 1][1] - _EDGE, sizes)
        for page, top in tops.items()
    )


def _across(page: int, top: float, bottom: float, sizes: Sequence[Size]) -> Region:
    right = round(sizes[page - 1][0] - _EDGE, 1)
    return Region(page, _EDGE, round(top, 1), right, round(max(top, bottom), 1))


def _scale_that_clears_corners(pdf: bytes) -> float:
    """A template with narrow margins is shrunk, so that no code covers anything."""
    from zgrade.scanning.scan_files import rendered_pages

    reach, scales = INSET + SIDE + QUIET, list(_SCALES)
    for image in rendered_pages(pdf, pixels_per_mm=2):
        pixels = np.asarray(image, dtype=int)
        ys, xs = np.nonzero(abs(pixels - np.median(pixels)) > 30)
        half_width, half_height = image.width / 4, image.height / 4
        out, up = abs(xs / 2 - half_width), abs(ys / 2 - half_height)
        while len(scales) > 1 and np.any(
            (out * scales[0] > half_width - reach) & (up * scales[0] > half_height - reach)
        ):
            scales.pop(0)
    return scales[0]
