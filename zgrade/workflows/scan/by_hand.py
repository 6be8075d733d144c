"""What a person decides about scans: where a page belongs, and who wrote an unnamed paper."""

from dataclasses import replace
from pathlib import Path

from zgrade.errors import InputError
from zgrade.exams.exam import Exam, Student
from zgrade.grading.record import log
from zgrade.grading.record.entries import Author, Subject
from zgrade.grading.record.state import State
from zgrade.lms.students.roster import read_roster
from zgrade.scanning.page_places import Placement
from zgrade.workflows.grade.exam_folder import ExamFolder
from zgrade.workflows.grade.scanned import roster_of
from zgrade.workflows.grade.scheme import news


def put_roster(folder: ExamFolder, path: Path, author: Author) -> None:
    if not folder.exam.is_unnamed:
        raise InputError("a roster is for unnamed papers, and these were made with one")
    students = tuple(read_roster(path, lambda warning: None, lambda note: None))
    with folder.record.writing() as db:
        changes = news(folder.record.state(db), {Subject("roster"): students})
        log.decide(db, author, "Read a roster", changes)


def place(folder: ExamFolder, author: Author, id: str, wanted: Placement) -> None:
    """The paper may also be given by its student's id."""
    exam, who, page = folder.exam, wanted.paper, wanted.page
    with folder.record.writing() as db:
        state = folder.record.state(db)
        scan = state.value(Subject("page", id))
        if scan is None:
            raise InputError("That scan is not on record.")
        code = _paper_code(exam, state, who) if who else ""
        lengths = [len(x.sizes) for x in exam.printings.values() if x.paper == code]
        if code and not lengths:
            raise InputError("That paper has no PDF with page codes.")
        if code and not all(0 <= at <= max(lengths) for at in (page, wanted.second)):
            raise InputError(f"That paper has {max(lengths)} pages.")
        own = exam.printings.get(scan.stamp)
        if code and page and own and (own.paper, scan.page, 0) != (code, page, wanted.second):
            raise InputError(
                f"Its codes say that it is page {scan.page} of paper {own.paper}, so it has that "
                "page's questions. Anywhere else it can only be an extra sheet."
            )
        values = {Subject("placement", id): replace(wanted, paper=code)}
        log.decide(db, author, "Placed a page" if code else "Set a page aside", values)


def _paper_code(exam: Exam, state: State, who: str) -> str:
    """With a roster, an id is a student's, and never the number of an unnamed paper."""
    codes = {student.id: code for code, student in state.values("writer").items()}
    if not roster_of(state):
        codes |= {paper.student.id: paper.code for paper in exam.papers}
    if paper := exam.paper_with_code(codes.get(who, who)):
        return paper.code
    raise InputError(f"No paper has the student id or code “{who[:40]}”.")


def name_papers(folder: ExamFolder, author: Author, ids: dict[str, str]) -> int:
    """`ids` are by paper code, and an empty one takes a name back. Returns how many changed."""
    with folder.record.writing() as db:
        state = folder.record.state(db)
        roster = {student.id: student for student in roster_of(state)}
        writers: dict[str, Student | None] = dict(state.values("writer"))
        for code, id in ids.items():
            if id and id not in roster:
                raise InputError(f"Nobody on the roster has the id “{id[:40]}”.")
            writers[folder.exam.paper(code).code] = roster.get(id)
        taken = [student.id for student in writers.values() if student]
        if twice := next((id for id in taken if taken.count(id) > 1), None):
            raise InputError(f"Two papers cannot both be those of {twice}.")
        changes = news(state, {Subject("writer", code): x for code, x in writers.items()})
        log.decide(db, author, "Matched papers to the roster", changes)
    return len(changes)
