"""Scanned papers as submissions. They follow from the pages on record, in whatever batches."""

from collections.abc import Iterator

from zgrade.exams.exam import Exam, Student
from zgrade.grading.record.entries import Kind, Subject, Submission
from zgrade.grading.record.state import State
from zgrade.grading.results import StudentResult
from zgrade.grading.scripts import Answer, Script, paper_answer_text
from zgrade.lms.students.class_list import some_of
from zgrade.scanning.page_places import FiledPaper, Filing, file_pages

SCAN_KINDS: tuple[Kind, ...] = ("page", "placement", "writer", "roster")
_CHANNEL = "scan"
_SOURCE = "paper "  # and its code


def filing_of(exam: Exam, state: State) -> Filing:
    placed = state.values("placement")
    in_order = sorted(placed, key=lambda id: state.standing[Subject("placement", id)].action)
    return file_pages(exam, state.values("page"), {id: placed[id] for id in in_order})


def roster_of(state: State) -> tuple[Student, ...]:
    """The one that unnamed papers are matched to."""
    return state.value(Subject("roster")) or ()


def writers_of(exam: Exam, state: State, filing: Filing) -> dict[str, Student]:
    """By paper code. Beside a roster, an unmatched paper goes by its code, which is nobody's id."""
    roster = {student.id: student for student in roster_of(state)}
    matched = {code: roster.get(x.id, x) for code, x in state.values("writer").items()}
    if not (exam.is_unnamed and (roster or matched)):
        return {code: filed.paper.student for code, filed in filing.papers.items()}
    return {code: matched.get(code, Student(code)) for code in filing.papers}


def submissions_of(exam: Exam, state: State) -> tuple[Submission, ...]:
    """All that stand, typed or scanned."""
    filing = filing_of(exam, state)
    writers = writers_of(exam, state, filing)
    scanned = (
        Submission(writer, _script(filed), _CHANNEL, writer != filed.paper.student, code)
        for code, filed in filing.papers.items()
        for writer in [writers[code]]
    )
    return *state.submissions, *scanned


def paper_of(filing: Filing, result: StudentResult) -> FiledPaper | None:
    """The scanned paper that these marks are for, if they are for one."""
    is_scanned = any(mark.on_paper for mark in result.parts.values())
    return filing.papers.get(result.source.removeprefix(_SOURCE)) if is_scanned else None


def _script(filed: FiledPaper) -> Script:
    answers = {}
    for part, box in filed.printing.boxes.items():
        sheet = filed.pages.get(box.page)
        doubt = "It is handwritten." if sheet else f"Page {box.page} has not been scanned."
        text = paper_answer_text(filed.paper.code, sheet.id if sheet else "")
        answers[part] = Answer(text, doubt, usable=False, on_paper=True)
    return Script(filed.paper.variants, answers, _SOURCE + filed.paper.code)


def scan_warnings(exam: Exam, state: State) -> Iterator[str]:
    filing = filing_of(exam, state)
    writers = writers_of(exam, state, filing)
    sheets = [
        (code, at, x) for code, filed in filing.papers.items() for at, x in filed.pages.items()
    ]
    matched = state.values("writer")
    lists = {
        "scanned pages that are not placed (see Scans in `zgrade mark`)": [
            filing.scans[id].source for id in filing.waiting
        ],
        "pages that are missing": [
            f"{writers[code].id} page {page}"
            for code, filed in filing.papers.items()
            for page in filed.missing
        ],
        "scanned in black and white, which can lose light pencil altogether; scan them again in "
        "grey at 200 dpi, with --replace": list(
            dict.fromkeys(x.scan.file for _, _, x in sheets if x.scan.is_two_tone)
        ),
        "not aligned, so the marker is shown the whole page": [
            x.scan.source for _, _, x in sheets if not x.is_aligned
        ],
        "unnamed papers that are not matched to a roster (see Scans in `zgrade mark`)": [
            writers[code].id for code in filing.papers if exam.is_unnamed and code not in matched
        ],
    }
    yield from (f"{what}: {some_of(which, 8)}" for what, which in lists.items() if which)
