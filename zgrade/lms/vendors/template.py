"""A gradebook export, as the pattern for the file that the same system imports."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

from zgrade.lms.tables.table import Row

Cell = str | float | None


@dataclass(frozen=True, slots=True)
class Item:
    """A column of marks."""

    header: str
    title: str
    maximum: float | None = None
    column: int | None = None  # None for one that the import will create
    caution: str = ""  # what may keep the marks from arriving as they are
    may_be_quiz: bool = False  # so that the maximum in a quiz's download is this item's
    may_be_total: bool = False  # so that it is filled only if it is named


@dataclass(frozen=True, slots=True)
class Line:
    """One student's row in the export, and what goes into it."""

    row: Row
    mark: float
    comment: str


@dataclass(frozen=True)
class Template:
    system: str
    items: list[Item]
    write: Callable[[Item, list[Line]], bytes]
    new_item: Callable[[str, float], Item] | None = None  # from a title and its points


def number_in(text: str) -> float | None:
    """A mark as a spreadsheet writes it. The last point or comma is the decimal mark."""
    digits = re.sub(r"[.,](?=\d{3}[.,])", "", unicodedata.normalize("NFKC", text).strip())
    found = re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,2})?", digits[:40])
    return float(found[0].replace(",", ".")) if found else None


def merged_comment(existing: str, comment: str) -> str:
    """Keep what the instructor wrote, and replace what an earlier run did."""
    return f"{re.sub(r'(?s)Marks by part: .*', '', existing).strip()} {comment}".strip()
