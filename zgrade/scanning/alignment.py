"""Finding the codes in a picture, and straightening the page that they frame."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import zxingcpp
from PIL import Image, ImageFilter, ImageOps

from zgrade.exams.page_layout import Size
from zgrade.scanning.page_codes import SIDE, PageCode, read_text, top_left

PIXELS_PER_MM = 6  # of a straightened page
_SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * SIDE
_WORST_FIT = 1.5  # millimetres at a code; beyond it the paper is curled
# Three codes cannot show a perspective. Within these limits, the page is taken to be flat.
_MOST_SHEAR = math.radians(0.4)
_MOST_STRETCH = 0.015
_LEAST_IN_VIEW = 0.6  # of a page; less is the edge of a sheet beside the one that was meant


class Sighting(NamedTuple):
    code: PageCode
    corner: int
    outline: np.ndarray  # four points in the picture, clockwise from the code's own top left


def find_codes(image: Image.Image, is_blank: bool) -> list[Sighting]:
    """Slower ways are tried until four are found."""
    found: list[Sighting] = []
    for attempt in _attempts(image):
        scale = image.width / attempt.width
        for symbol in zxingcpp.read_barcodes(attempt, formats=zxingcpp.BarcodeFormat.QRCode):
            at = symbol.position
            points = (at.top_left, at.top_right, at.bottom_right, at.bottom_left)
            outline = np.array([(point.x, point.y) for point in points]) * scale
            if (said := read_text(symbol.text)) and _is_new(outline, found):
                found.append(Sighting(*said, outline))
        if len(found) >= 4 or (is_blank and not found):
            break
    return found


def _attempts(image: Image.Image) -> Iterator[Image.Image]:
    yield image
    yield ImageOps.autocontrast(image.filter(ImageFilter.BoxBlur(1)))  # speckles, faint toner
    factor = 2 if max(image.size) < 2000 else 0.7
    size = max(round(image.width * factor), 1), max(round(image.height * factor), 1)
    yield image.resize(size, Image.Resampling.BICUBIC).filter(ImageFilter.SHARPEN)


def _is_new(outline: np.ndarray, found: list[Sighting]) -> bool:
    """A mirrored code has shown through from the other side, and is not on this page."""
    across, down = outline[1] - outline[0], outline[3] - outline[0]
    apart = (math.dist(outline.mean(0), other.outline.mean(0)) for other in found)
    is_mirrored = across[0] * down[1] < across[1] * down[0]
    return not is_mirrored and all(distance > math.hypot(*across) / 2 for distance in apart)


def is_in_view(image: Image.Image, seen: list[Sighting], size: Size) -> bool:
    grid = np.array([(x, y) for x in range(10) for y in range(10)]) / 9 * size
    points = _mapped(_affine(*_pairs(seen, size)), grid)
    return bool(((points >= 0) & (points <= image.size)).all(axis=1).mean() >= _LEAST_IN_VIEW)


def page_to_picture(seen: list[Sighting], size: Size) -> np.ndarray | None:
    """The matrix from millimetres to pixels. None if the codes do not fix it well enough."""
    if len(seen) < 3:
        return None
    on_page, in_picture = _pairs(seen, size)
    matrix = _perspective(on_page, in_picture) if len(seen) == 4 else _affine(on_page, in_picture)
    across, down = matrix[:2, 0], matrix[:2, 1]
    shear = abs(across @ down) / (math.hypot(*across) * math.hypot(*down))
    stretch = abs(math.hypot(*across) / math.hypot(*down) - 1)
    if len(seen) == 3 and (shear > _MOST_SHEAR or stretch > _MOST_STRETCH):
        return None
    misfit = np.abs(_mapped(np.linalg.inv(matrix), in_picture) - on_page).max()
    return matrix if misfit <= _WORST_FIT else None


def straightened(image: Image.Image, matrix: np.ndarray, size: Size) -> Image.Image:
    to_source = matrix @ np.diag([1 / PIXELS_PER_MM, 1 / PIXELS_PER_MM, 1])
    return image.transform(
        (round(size[0] * PIXELS_PER_MM), round(size[1] * PIXELS_PER_MM)),
        Image.Transform.PERSPECTIVE,
        tuple((to_source / to_source[2, 2]).flat[:8]),
        Image.Resampling.BILINEAR,
        fillcolor=255,
    )


def upright(image: Image.Image, seen: list[Sighting]) -> Image.Image:
    """Turned by quarters, so that nothing is cut off."""
    x, y = seen[0].outline[1] - seen[0].outline[0]
    return image.rotate(90 * round(math.atan2(y, x) / (math.pi / 2)), expand=True)


def _pairs(seen: list[Sighting], size: Size) -> tuple[np.ndarray, np.ndarray]:
    on_page = [_SQUARE + top_left(each.corner, size) for each in seen]
    return np.concatenate(on_page), np.concatenate([each.outline for each in seen])


def _affine(source: np.ndarray, target: np.ndarray) -> np.ndarray:
    rows = np.linalg.lstsq(np.c_[source, np.ones(len(source))], target, rcond=None)[0].T
    return np.vstack([rows, (0, 0, 1)])


def _perspective(source: np.ndarray, target: np.ndarray) -> np.ndarray:
    rows = []
    for (x, y), (u, v) in zip(source, target, strict=True):
        rows += [(x, y, 1, 0, 0, 0, -u * x, -u * y), (0, 0, 0, x, y, 1, -v * x, -v * y)]
    entries = np.linalg.lstsq(np.array(rows), target.flatten(), rcond=None)[0]
    return np.append(entries, 1).reshape(3, 3)


def _mapped(matrix: np.ndarray, points: np.ndarray) -> np.ndarray:
    moved = np.c_[points, np.ones(len(points))] @ matrix.T
    return np.asarray(moved[:, :2] / moved[:, 2:])
