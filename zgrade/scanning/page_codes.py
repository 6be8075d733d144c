"""What the four QR codes of a page say, and where they stand. A code holds no name."""

import base64
import hashlib
import re
from typing import NamedTuple

from zgrade.exams.exam import Exam, Paper
from zgrade.exams.page_layout import Printing, Size

SIDE = 12.0  # millimetres; half of this is too small for a phone's photo
INSET = 8.0  # from the edges, beyond what printers leave white
QUIET = 2.0  # of white around a code
SPARE = "SPARE"  # stands in place of a paper's code

_TEXT = re.compile(r"ZG:([0-9A-Z]+):([A-Z2-7]{7}):([1-9]\d{0,3}):([0-3])")


class PageCode(NamedTuple):
    paper: str  # its code, without the hyphen
    stamp: str  # names the printing, since two exams with one secret have the same paper codes
    page: int

    def text(self, corner: int) -> str:
        return f"ZG:{self.paper.replace('-', '')}:{self.stamp}:{self.page}:{corner}"


def read_text(text: str) -> tuple[PageCode, int] | None:
    """The page and the corner. None for any other QR code."""
    found = _TEXT.fullmatch(text)
    return (PageCode(found[1], found[2], int(found[3])), int(found[4])) if found else None


def top_left(corner: int, size: Size) -> tuple[float, float]:
    """Of the code in a corner. Corners are counted clockwise from the top left."""
    right, bottom = (length - INSET - SIDE for length in size)
    return right if corner in (1, 2) else INSET, bottom if corner in (2, 3) else INSET


def questions_of(exam: Exam, paper: Paper) -> str:
    asked = [
        (one.statement, [(part.ask, part.options, part.result.key.text) for part in one.parts])
        for one in exam.problems(paper)
    ]
    return _digest(exam.heading.title, paper.variants, asked)


def stamp_of(printing: Printing) -> str:
    return _digest(printing)


def spare_stamp(exam: Exam) -> str:
    return _digest(exam.secret, exam.heading.title)


def _digest(*things: object) -> str:
    return base64.b32encode(hashlib.sha256(repr(things).encode()).digest()).decode()[:7]
