"""`review.csv`: the answers that need a person, and the marks that come back in it."""

import hashlib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from zgrade.errors import InputError
from zgrade.exams.exam import Exam, Student
from zgrade.grading.overrides import Decision, Overrides
from zgrade.grading.results import Mark, Results, StudentResult
from zgrade.grading.scripts import answer_ref
from zgrade.lms.students.people import Identity, student_rows
from zgrade.lms.tables.sources import read_source
from zgrade.lms.tables.table import Row, Table, csv_bytes, parse_table
from zgrade.lms.vendors.template import Cell, number_in

FILE_NAME = "review.csv"
_COLUMNS = "student name part status answer key reason out_of mark comment ref"
_LONGEST_CELL = 2000


def review_csv(exam: Exam, results: Results) -> bytes:
    """Pending answers first, then those already decided, whose marks can still be changed."""
    listed = [
        (result, part, mark)
        for result in results.students
        for part, mark in _all_marks(result)
        if mark.pending or mark.decided
    ]
    listed.sort(key=lambda each: (each[2].decided, list(results.points).index(each[1])))
    rows = [_row(exam, *each) for each in listed]
    # This file is for a spreadsheet, and Excel needs the byte-order mark to take it as UTF-8.
    return csv_bytes([_COLUMNS.split(), *rows], encoding="utf-8-sig")


def _all_marks(result: StudentResult) -> Iterator[tuple[str, Mark]]:
    yield from result.parts.items()
    yield from result.other_attempts


def _row(exam: Exam, result: StudentResult, part: str, mark: Mark) -> list[Cell]:
    key = exam.variants[mark.variant].key[part[-1]] if mark.variant else ""
    points = f"{mark.points:.12g}" if mark.decided else ""
    counts = result.parts[part] is mark
    reason = (
        mark.feedback
        if counts
        else f"From another attempt, which could be the best. {mark.feedback}"
    )
    ref = answer_ref(result.student, part, mark.variant, mark.answer)
    return [
        *(result.student, result.name, part, mark.status),
        *map(_one_line, (mark.answer, key, reason)),
        *(mark.out_of, points, mark.comment),
        f"{ref}-{_seal(float(points) if points else None, mark.comment)}",
    ]


def _one_line(text: str) -> str:
    line = " ⏎ ".join(text[:_LONGEST_CELL].splitlines())
    return f"'{line}" if re.fullmatch(r"\d+[-/]\d+", line) else line  # or it becomes a date


def _seal(points: float | None, comment: str) -> str:
    """Records what a row said when written, so that only the instructor's edits count."""
    letters = re.sub(r"[^!-~]|\?", "", comment)  # a code page may change the rest
    return hashlib.sha256(f"{points!r} {letters}".encode()).hexdigest()[:6]


@dataclass(frozen=True)
class _Subject:
    """The answer that a row is about."""

    student: str
    part: str
    mark: Mark


def absorb_review(
    folder: Path,
    overrides: Overrides,
    previous: Results | None,
    find: Callable[[Identity], Student | None],
) -> Overrides:
    """Add what the instructor has entered since the last run, and remove what they cleared."""
    path = _review_file(folder)
    if path is None:
        return overrides
    table = parse_table(read_source(path))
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
        for part, mark in _all_marks(result)
    }
    decisions = {decision.ref: decision for decision in overrides.marks}
    edited: dict[str, Decision] = {}
    for row in student_rows(table):
        decision = _decision(table, row, subjects, previous, find)
        if decision and edited.setdefault(decision.ref, decision).points != decision.points:
            raise InputError(f"{table.place(row)}: another row gives this answer a different mark")
    kept = (
        each for each in (decisions | edited).values() if each.points is not None or each.comment
    )
    return replace(overrides, marks=tuple(kept))


def _review_file(folder: Path) -> Path | None:
    """A spreadsheet may have saved it as a workbook instead."""
    files = [path for path in (folder / FILE_NAME, folder / "review.xlsx") if path.is_file()]
    return max(files, key=lambda path: path.stat().st_mtime_ns, default=None)


def _decision(
    table: Table,
    row: Row,
    subjects: dict[str, _Subject],
    previous: Results | None,
    find: Callable[[Identity], Student | None],
) -> Decision | None:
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
    points = _points(place, typed, out_of)
    if seal == _seal(points, comment):
        return None
    if points is not None and not 0 <= points <= out_of + 1e-9:
        raise InputError(f"{place}: the mark {typed} is not between 0 and {out_of:g}")
    if subject:
        label, answer = subject.student, subject.mark.answer[:_LONGEST_CELL]
    return Decision(label, part, ref, points, out_of, comment, answer)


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
