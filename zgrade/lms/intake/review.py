"""`review.csv`: the answers that need a person, and the marks that come back in it."""

import hashlib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from zgrade.errors import InputError
from zgrade.exams.exam import Exam, Student
from zgrade.exams.part_id import PartId
from zgrade.grading.overrides import Decision
from zgrade.grading.results import Mark, Results, StudentResult
from zgrade.grading.scripts import answer_ref
from zgrade.lms.students.people import Identity, student_rows
from zgrade.lms.tables.sources import Source
from zgrade.lms.tables.table import Row, Table, csv_bytes, parse_table
from zgrade.lms.vendors.template import Cell, number_in

FILE_NAME = "review.csv"
WORKBOOK = "review.xlsx"  # a spreadsheet may save it so
_COLUMNS = "student name part status answer key reason out_of mark comment ref"
LONGEST_CELL = 2000
_MOST_POINTS = 1000  # a larger out_of is a date's serial number, made by a spreadsheet


def review_csv(exam: Exam, results: Results, conflicts: Mapping[str, str]) -> bytes:
    """Pending answers first, then those already decided, whose marks can still be changed.

    `conflicts` has, by ref, the words for an answer that was given two marks.
    """
    listed = [
        (result, part, mark)
        for result in results.students
        for part, mark in result.all_marks
        if mark.pending or mark.decided
    ]
    listed.sort(key=lambda each: (not each[2].pending, list(results.points).index(each[1])))
    rows = [_row(exam, *each, conflicts) for each in listed]
    # This file is for a spreadsheet, and Excel needs the byte-order mark to take it as UTF-8.
    return csv_bytes([_COLUMNS.split(), *rows], encoding="utf-8-sig")


def _row(
    exam: Exam, result: StudentResult, part: PartId, mark: Mark, conflicts: Mapping[str, str]
) -> list[Cell]:
    key = exam.variants[mark.variant].key[part.letter] if mark.variant else ""
    points = f"{mark.points:.12g}" if mark.decided and not mark.pending else ""
    counts = result.parts[part] is mark
    reason = (
        mark.feedback
        if counts
        else f"From another attempt, which could be the best. {mark.feedback}"
    )
    ref = answer_ref(result.student, part, mark.variant, mark.answer)
    if mark.mended:
        reason = f"Mended to {mark.mended}. {reason}"
    return [
        *(result.student, result.name, part, mark.status),
        *map(_one_line, (mark.answer, key, conflicts.get(ref, reason))),
        *(mark.out_of, points, mark.comment),
        f"{ref}-{seal_of(mark.points if points else None, mark.comment)}",
    ]


def _one_line(text: str) -> str:
    line = " ⏎ ".join(text[:LONGEST_CELL].splitlines())
    return f"'{line}" if re.fullmatch(r"\d+[-/]\d+", line) else line  # or it becomes a date


def seal_of(points: float | None, comment: str) -> str:
    """Records what a row said when written, so that only the instructor's edits count."""
    points = None if points is None else float(f"{points:.12g}")
    letters = re.sub(r"[^!-~]|\?", "", comment)  # a code page may change the rest
    return hashlib.sha256(f"{points!r} {letters}".encode()).hexdigest()[:6]


@dataclass(frozen=True)
class _Subject:
    """The answer that a row is about."""

    student: str
    part: str
    mark: Mark


@dataclass(frozen=True)
class Edit:
    """A row that the instructor has changed or added."""

    decision: Decision
    seal: str  # of the mark and comment that they saw
    place: str


def read_edits(
    source: Source, previous: Results | None, find: Callable[[Identity], Student | None]
) -> dict[str, Edit]:
    """By ref. A cleared mark is an edit with no points."""
    table = parse_table(source)
    if not table.has("student", "part", "mark"):
        raise InputError(
            f"{table.place(table.header)}: the columns student, part and mark are needed; "
            "put them back, or delete the file to have it written afresh"
        )
    subjects = {
        answer_ref(result.student, part, mark.variant, mark.answer): _Subject(
            result.student, part, mark
        )
        for result in (previous.students if previous else ())
        for part, mark in result.all_marks
    }
    edits: dict[str, Edit] = {}
    for row in student_rows(table):
        if edit := _edit(table, row, subjects, previous, find):
            first = edits.setdefault(edit.decision.ref, edit)
            if first.decision.points != edit.decision.points:
                raise InputError(f"{edit.place}: another row gives this answer a different mark")
    return edits


def _edit(
    table: Table,
    row: Row,
    subjects: dict[str, _Subject],
    previous: Results | None,
    find: Callable[[Identity], Student | None],
) -> Edit | None:
    """What the row decides, or None if it is as it was written."""
    label, part, typed, comment, stated_ref, stated_points, answer = (
        row[table.column(key)]
        for key in ("student", "part", "mark", "comment", "ref", "outof", "answer")
    )
    place = table.place(row)
    if table.overflows(row):
        raise InputError(f"{place}: more cells than the header; put a mark such as 1,5 in quotes")
    ref, _, seal = stated_ref.lower().partition("-")
    part = part.lower()
    student = find(Identity(label))
    subject = subjects.get(ref)
    copied = subject and (subject.part != part or (student and student.id != subject.student))
    if not ref or copied:
        if not typed and not comment:
            return None
        subject = _marked_before(place, previous, student.id if student else label, part)
        ref, seal = answer_ref(subject.student, part, subject.mark.variant, subject.mark.answer), ""
    out_of = subject.mark.out_of if subject else _number(place, "out_of", stated_points)
    if seal and 0 < (stated := number_in(stated_points) or 0) <= _MOST_POINTS:
        out_of = stated  # the part may have been reweighted since this sheet was written
    points = _points(place, typed, out_of)
    if seal == seal_of(points, comment):
        return None
    if points is not None and not 0 <= points <= out_of + 1e-9:
        raise InputError(f"{place}: the mark {typed} is not between 0 and {out_of:g}")
    if subject:
        label, answer = subject.student, subject.mark.answer[:LONGEST_CELL]
        seen = subject.mark.points if subject.mark.decided and not subject.mark.pending else None
        seal = seal or seal_of(seen, subject.mark.comment)
    return Edit(Decision(label, part, ref, points, out_of, comment, answer), seal, place)


def _marked_before(place: str, previous: Results | None, student: str, part: str) -> _Subject:
    """A row that the instructor added is about the answer that the last run marked."""
    for result in previous.students if previous else ():
        if result.student == student and part in result.parts:
            return _Subject(student, part, result.parts[part])
    raise InputError(f"{place}: the last run marked no part {part!r} for a student {student!r}")


def _points(place: str, typed: str, out_of: float) -> float | None:
    if typed.endswith(("%", "％")):
        return _number(place, "mark", typed[:-1].strip()) * out_of / 100
    return _number(place, "mark", typed) if typed else None


def _number(place: str, column: str, text: str) -> float:
    number = number_in(text)
    if number is None:
        raise InputError(f"{place}: the {column} {text!r} is not a number of points, such as 2.5")
    return number
