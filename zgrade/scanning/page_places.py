"""Which scanned page is which page of whose paper: by its codes, unless a person has said."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from zgrade.exams.exam import Exam, Paper
from zgrade.exams.page_layout import Printing

Finding = Literal["coded", "spare", "blank", "foreign", "several", "unreadable"]
Reason = Literal["doubled", "spare", "blank", "foreign", "several", "unreadable", "discarded"]

REASONS: dict[Reason, str] = {
    "doubled": "doubled: this page is filed already",
    "spare": "a spare sheet",
    "blank": "blank",
    "foreign": "foreign: from another exam, or another printing of this one",
    "several": "two or more pages in one picture",
    "unreadable": "unreadable: its codes cannot be read",
    "discarded": "set aside by a person",
}


@dataclass(frozen=True, slots=True)
class ScannedPage:
    """What was found on one page of a file."""

    file: str  # its name when it was scanned
    number: int  # in that file, from 1
    finding: Finding
    stamp: str = ""  # of the printing, if it is coded
    page: int = 0  # of the paper
    is_aligned: bool = False  # so that crops can be trusted
    is_two_tone: bool = False
    empty_boxes: tuple[str, ...] = ()
    empty_rooms: tuple[str, ...] = ()

    @property
    def source(self) -> str:
        return f"{self.file} page {self.number}"


@dataclass(frozen=True, slots=True)
class Placement:
    """Where a person has put a scanned page."""

    paper: str  # its code; empty to set the page aside
    page: int = 0  # 0 for an extra sheet
    turns: int = 0  # quarters, clockwise
    second: int = 0  # another page of that paper in the same picture


@dataclass(frozen=True, slots=True)
class Sheet:
    """A scanned page in its place."""

    id: str
    scan: ScannedPage
    is_aligned: bool = False
    turns: int = 0


@dataclass(frozen=True)
class FiledPaper:
    paper: Paper
    printing: Printing
    pages: dict[int, Sheet] = field(default_factory=dict)
    extras: list[Sheet] = field(default_factory=list)

    @property
    def missing(self) -> list[int]:
        return [at for at in range(1, len(self.printing.sizes) + 1) if at not in self.pages]

    @property
    def sheets(self) -> list[tuple[int, Sheet]]:
        """In order, with their page numbers. Extra sheets come last, and have 0."""
        return [*sorted(self.pages.items()), *((0, sheet) for sheet in self.extras)]

    def has_empty_box(self, part: str) -> bool:
        sheet = self.pages.get(self.printing.boxes[part].page)
        return bool(sheet and sheet.is_aligned and part in sheet.scan.empty_boxes)

    def seems_blank(self, part: str) -> bool:
        """Not if the answer may stand in the working, or on an extra sheet."""
        sheets = [self.pages.get(page) for page in self.printing.pages_of(part)]
        no_work = all(x and x.is_aligned and part in x.scan.empty_rooms for x in sheets)
        return no_work and self.has_empty_box(part) and not self.extras


@dataclass(frozen=True)
class Filing:
    scans: Mapping[str, ScannedPage]  # by id
    papers: dict[str, FiledPaper]  # by code; those of which some page was seen
    unplaced: dict[str, Reason]  # by id

    @property
    def waiting(self) -> dict[str, Reason]:
        """The pages that a person should look at."""
        return {id: why for id, why in self.unplaced.items() if why not in ("blank", "discarded")}


def file_pages(
    exam: Exam, scans: Mapping[str, ScannedPage], placements: Mapping[str, Placement]
) -> Filing:
    """Both are earliest first. A place goes to the last page put there, or the first scanned."""
    printings = {printing.paper: printing for printing in exam.printings.values()}
    for scan in reversed(list(scans.values())):
        if printing := exam.printings.get(scan.stamp):
            printings[printing.paper] = printing
    papers: dict[str, FiledPaper] = {}
    unplaced: dict[str, Reason] = {}
    by_hand = [id for id in reversed(list(placements)) if id in scans]
    for id in dict.fromkeys([*by_hand, *scans]):
        scan, place = scans[id], placements.get(id)
        own = exam.printings.get(scan.stamp)
        if place is None and own and own is printings[own.paper]:
            place = Placement(own.paper, scan.page)
        if place is None:
            unplaced[id] = "foreign" if scan.finding == "coded" else scan.finding
        elif place.paper not in printings:
            unplaced[id] = "foreign" if place.paper else "discarded"
        else:
            printing = printings[place.paper]
            filed = papers.setdefault(place.paper, FiledPaper(exam.paper(place.paper), printing))
            fits = scan.is_aligned and own is printing and scan.page == place.page
            sheet = Sheet(id, scan, fits, 0 if fits else place.turns)
            if not 1 <= place.page <= len(printing.sizes):
                filed.extras.insert(0, sheet)
            elif filed.pages.setdefault(place.page, sheet) is not sheet:
                unplaced[id] = "doubled"
            elif 1 <= place.second <= len(printing.sizes):
                filed.pages.setdefault(place.second, sheet)
    ordered = {paper.code: papers[paper.code] for paper in exam.papers if paper.code in papers}
    return Filing(scans, ordered, {id: unplaced[id] for id in scans if id in unplaced})
