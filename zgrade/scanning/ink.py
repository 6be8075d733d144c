"""Where a page has writing. It only sorts pages and answers: a person confirms every blank."""

import numpy as np
from PIL import Image, ImageFilter

from zgrade.exams.page_layout import Printing, Region

CELLS_PER_MM = 3
_CONTRAST = 18  # of 255 below the paper around it; light pencil has about twice this
_BORDER = 0.07  # of a picture, where a scanner leaves shadows and a punch leaves holes
# Square millimetres of ink that count as dust. A small digit has about 2.
_DUST_IN_A_BOX, _DUST_IN_A_ROOM, _DUST_ON_A_PAGE = 0.7, 2.0, 4.0
# Millimetres left out at the edges: a box's frame, and the last line of the question above a room.
_FRAME, _QUESTION = 1.5, 5.0


def ink_of(image: Image.Image, height: float) -> np.ndarray:
    """True where it is written on, for a picture that is `height` millimetres tall."""
    rows = round(height * CELLS_PER_MM)
    size = max(round(rows * image.width / image.height), 1), rows
    small = image.resize(size, Image.Resampling.BOX)
    paper = small.reduce(12).filter(ImageFilter.MaxFilter(3))
    around = paper.resize(size, Image.Resampling.BILINEAR)
    return np.asarray(small, dtype=np.int16) < np.asarray(around, dtype=np.int16) - _CONTRAST


def looks_blank(image: Image.Image) -> bool:
    ink = ink_of(image, 297 * image.height / max(image.size) + 1)
    top, left = (round(length * _BORDER) for length in ink.shape)
    inside = ink[top : ink.shape[0] - top, left : ink.shape[1] - left]
    return bool(inside.sum() < _DUST_ON_A_PAGE * CELLS_PER_MM**2)


def empty_places(
    ink: np.ndarray, printing: Printing, page: int
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The parts whose box on this page is empty, and those whose room on it is."""
    boxes = (
        part
        for part, box in printing.boxes.items()
        if box.page == page and _area(ink, box, _FRAME) < _DUST_IN_A_BOX
    )
    rooms = (
        part
        for part, regions in printing.work.items()
        for room in regions
        if room.page == page and _area(ink, _clear_of_codes(room), _QUESTION) < _DUST_IN_A_ROOM
    )
    return tuple(boxes), tuple(rooms)


def _clear_of_codes(room: Region) -> Region:
    return room._replace(left=room.left + 10, right=room.right - 10)


def _area(ink: np.ndarray, region: Region, below_top: float) -> float:
    edges = (
        region.top + below_top,
        region.bottom - _FRAME,
        region.left + _FRAME,
        region.right - _FRAME,
    )
    top, bottom, left, right = (max(round(edge * CELLS_PER_MM), 0) for edge in edges)
    return float(ink[top:bottom, left:right].sum()) / CELLS_PER_MM**2
