"""Where things stand on a printed paper, in millimetres from the top left of a page."""

from dataclasses import dataclass
from typing import NamedTuple

Size = tuple[float, float]


class Region(NamedTuple):
    page: int  # from 1
    left: float
    top: float
    right: float
    bottom: float


@dataclass(frozen=True, slots=True)
class Printing:
    """One typesetting of one paper. Another engine or template gives another."""

    paper: str  # its code
    questions: str  # a digest of what it asks
    sizes: tuple[Size, ...]  # of its pages
    boxes: dict[str, Region]  # by part; that of a part which a person marks has no height
    work: dict[str, tuple[Region, ...]]  # by part: the room down to its box, page by page
    name: Region | None = None

    def pages_of(self, part: str) -> list[int]:
        return sorted({region.page for region in (*self.work[part], self.boxes[part])})
