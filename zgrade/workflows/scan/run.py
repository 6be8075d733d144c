"""From scanned files to pages on the record."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PIL import Image

from zgrade.errors import InputError
from zgrade.exams.exam import Exam
from zgrade.grading.record import log
from zgrade.grading.record.entries import Author, Subject
from zgrade.scanning.ink import empty_places
from zgrade.scanning.page_codes import spare_stamp
from zgrade.scanning.page_places import Placement, Reason, ScannedPage
from zgrade.scanning.page_reader import Identified, KnownPages, identify
from zgrade.scanning.scan_files import count_pages, pictures
from zgrade.scanning.store import Store, digest_of_file
from zgrade.workflows.grade.exam_folder import ExamFolder
from zgrade.workflows.grade.scanned import filing_of, scan_warnings, writers_of
from zgrade.workflows.parallel import Progress, no_progress, parallel_map
from zgrade.workflows.scan.by_hand import put_roster

_PAGES_PER_TASK = 4


@dataclass(frozen=True, slots=True)
class Outcome:
    """What became of one page of a file. An extra sheet has a student and no page."""

    file: str
    page: int
    student: str | None
    paper_page: int | None
    reason: Reason | None  # why it is not placed


@dataclass(frozen=True)
class Scanned:
    pages: list[Outcome]
    new: int  # how many were not on record before
    missing: list[tuple[str, int]]  # student and page, over all batches
    warnings: list[str]


class _Task(NamedTuple):
    path: Path
    digest: str
    numbers: Sequence[int]


def scan(
    exam_dir: str | Path,
    files: Iterable[str | Path],
    output: str | Path | None = None,
    *,
    roster: Path | None = None,
    replace: bool = False,
    jobs: int | None = 1,
    progress: Progress = no_progress,
) -> Scanned:
    """File the pages of `files`. If one file is refused, nothing is changed.

    With `replace`, a new page takes the place of an earlier scan of it.
    """
    folder, author = ExamFolder(exam_dir, output), Author.at_this_computer("command")
    exam, store = folder.exam, Store(folder.path)
    _check_scannable(exam, exam_dir)
    counts = {path: count_pages(path) for path in _listed(files)}
    digests = {path: digest_of_file(path) for path in counts}
    folder.take_edits()
    if roster:
        put_roster(folder, roster, author)
    known = folder.record.state().values("page")
    tasks = []
    for digest, path in {digest: path for path, digest in digests.items()}.items():
        store.keep_original(path, digest)
        ids = {number: _id(digest, number) for number in range(1, counts[path] + 1)}
        due = [at for at, id in ids.items() if id not in known or not store.path_of(id).exists()]
        starts = range(0, len(due), _PAGES_PER_TASK)
        tasks += [_Task(path, digest, due[at : at + _PAGES_PER_TASK]) for at in starts]
    found = dict(_read_all(exam, store, tasks, jobs, progress))
    with folder.record.writing() as db:
        state = folder.record.state(db)
        known = state.values("page")
        new = {id: page for id, page in found.items() if id not in known}
        values: dict[Subject, object] = {Subject("page", id): page for id, page in new.items()}
        if replace:
            asked = (_id(digests[path], at + 1) for path in counts for at in range(counts[path]))
            left_out = filing_of(exam, state).unplaced
            again = {id: known[id] for id in asked if left_out.get(id) == "doubled"}
            values |= _placements(exam, again | new)
        log.decide(db, author, f"Scanned {len(new)} page{'s' if len(new) != 1 else ''}", values)
    return _report(folder, counts, digests, len(new))


def _check_scannable(exam: Exam, exam_dir: str | Path) -> None:
    if not exam.heading.page_codes:
        raise InputError(
            f"{exam_dir}: its papers have no page codes, so they cannot be scanned; "
            "`zgrade generate --force` adds them, unless the exam file says page_codes = false"
        )
    if not exam.printings:
        raise InputError(f"{exam_dir}: only zgrade's PDFs have page codes, and none was made")


def _listed(files: Iterable[str | Path]) -> Iterator[Path]:
    """A folder stands for the files in it."""
    for path in map(Path, files):
        if not path.is_dir():
            yield path
        elif inside := sorted(x for x in path.iterdir() if x.is_file() and not _is_litter(x.name)):
            yield from inside
        else:
            raise InputError(f"{path}: there are no files in this folder")


def _is_litter(name: str) -> bool:
    return name.startswith(".") or name.lower() in ("thumbs.db", "desktop.ini")


def _id(digest: str, number: int) -> str:
    return f"{digest}-{number}"


def _placements(exam: Exam, pages: dict[str, ScannedPage]) -> dict[Subject, object]:
    return {
        Subject("placement", id): Placement(exam.printings[page.stamp].paper, page.page)
        for id, page in pages.items()
        if page.stamp in exam.printings
    }


def _read_all(
    exam: Exam, store: Store, tasks: list[_Task], jobs: int | None, progress: Progress
) -> Iterator[tuple[str, ScannedPage]]:
    shared: dict[object, tuple] = {}  # equal sizes as one object, which is sent to a worker once
    sizes = {stamp: shared.setdefault(x.sizes, x.sizes) for stamp, x in exam.printings.items()}
    work = partial(_read, KnownPages(sizes, spare_stamp(exam)), store)
    done, total = 0, sum(len(task.numbers) for task in tasks)
    outcomes = parallel_map(work, tasks, jobs if total > 2 * _PAGES_PER_TASK else 1)
    for task, pages in zip(tasks, outcomes, strict=True):
        for number, (seen, is_two_tone) in zip(task.numbers, pages, strict=True):
            yield _id(task.digest, number), _entry(exam, task.path, number, seen, is_two_tone)
            done += 1
            progress("Scanning", done, total)


def _read(known: KnownPages, store: Store, task: _Task) -> list[tuple[Identified, bool]]:
    pages = []
    for number, picture in zip(task.numbers, pictures(task.path, task.numbers), strict=True):
        if picture:
            seen, image = identify(picture.image, known)
        else:
            seen, image = Identified("unreadable"), Image.new("L", (210, 297), 128)
        store.keep_page(_id(task.digest, number), image)
        pages.append((seen, bool(picture and picture.is_two_tone)))
    return pages


def _entry(exam: Exam, path: Path, number: int, seen: Identified, is_two_tone: bool) -> ScannedPage:
    name = path.name.encode(errors="replace").decode()
    if seen.code is None:
        return ScannedPage(name, number, seen.finding, is_two_tone=is_two_tone)
    paper, stamp, page = seen.code
    printing = exam.printings[stamp]
    if printing.paper.replace("-", "") != paper:  # two stamps can agree by chance
        return ScannedPage(name, number, "foreign")
    empty = ((), ()) if seen.ink is None else empty_places(seen.ink, printing, page)
    return ScannedPage(
        name, number, "coded", stamp, page, seen.ink is not None, is_two_tone, *empty
    )


def _report(
    folder: ExamFolder, counts: dict[Path, int], digests: dict[Path, str], new: int
) -> Scanned:
    state = folder.record.state()
    filing = filing_of(folder.exam, state)
    writers = writers_of(folder.exam, state, filing)
    places = {
        sheet.id: (writers[code].id, page or None)
        for code, filed in filing.papers.items()
        for page, sheet in filed.sheets
    }
    pages = [
        Outcome(str(path), number, student, page, filing.unplaced.get(id))
        for path, count in counts.items()
        for number in range(1, count + 1)
        for id in [_id(digests[path], number)]
        for student, page in [places.get(id, (None, None))]
    ]
    missing = [(writers[code].id, at) for code, x in filing.papers.items() for at in x.missing]
    return Scanned(pages, new, missing, list(scan_warnings(folder.exam, state)))
