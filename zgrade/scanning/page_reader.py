"""From a picture to what is known of it, and to the image that is kept."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from PIL import Image

from zgrade.exams.page_layout import Size
from zgrade.scanning import alignment
from zgrade.scanning.ink import ink_of, looks_blank
from zgrade.scanning.page_codes import SPARE, PageCode
from zgrade.scanning.page_places import Finding


@dataclass(frozen=True)
class KnownPages:
    """The little that reading needs of an exam."""

    sizes: Mapping[str, Sequence[Size]]  # by the printing's stamp
    spare_stamp: str


class Identified(NamedTuple):
    finding: Finding
    code: PageCode | None = None
    ink: np.ndarray | None = None  # if the page could be aligned


def identify(image: Image.Image, known: KnownPages) -> tuple[Identified, Image.Image]:
    """A page is taken to be a paper's only if two codes or more say so, and none disagrees."""
    is_blank = looks_blank(image)
    seen = alignment.find_codes(image, is_blank)
    if not seen:
        return Identified("blank" if is_blank else "unreadable"), image
    code = seen[0].code
    if any(x.code != code for x in seen) or len({x.corner for x in seen}) < len(seen):
        return Identified("several"), image
    sizes = known.sizes.get(code.stamp, ())
    if (code.paper, code.stamp) == (SPARE, known.spare_stamp):
        return Identified("spare"), alignment.upright(image, seen)
    if code.page > len(sizes):
        return Identified("foreign"), alignment.upright(image, seen)
    size = sizes[code.page - 1]
    if len(seen) < 2 or not alignment.is_in_view(image, seen, size):
        return Identified("unreadable"), alignment.upright(image, seen)
    matrix = alignment.page_to_picture(seen, size)
    if matrix is None:
        return Identified("coded", code), alignment.upright(image, seen)
    page = alignment.straightened(image, matrix, size)
    return Identified("coded", code, ink_of(page, size[1])), page
