"""Taking the edits made in `overrides.json`, `review.csv` and `review.xlsx` onto the record.

An edit is applied if the record still says what the file said before it. Otherwise the two are in
conflict: the record's value stays, and the conflict is noted until someone decides again.
"""

import hashlib
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from sqlite3 import Connection
from typing import Any

from zgrade.exams.exam import Exam, Student
from zgrade.grading import overrides
from zgrade.grading.overrides import Decision, Overrides, load_overrides, save_overrides
from zgrade.grading.points import points_given
from zgrade.grading.record import log
from zgrade.grading.record.cache import digest_of
from zgrade.grading.record.database import recall, remember
from zgrade.grading.record.entries import Author, GivenMark, Subject
from zgrade.grading.record.state import State
from zgrade.grading.results import Results
from zgrade.lms.intake import review
from zgrade.lms.students.class_list import ClassList
from zgrade.lms.students.people import Identity
from zgrade.lms.tables.sources import read_source
from zgrade.workflows.grade.scanned import submissions_of

NAMES = (overrides.FILE_NAME, review.FILE_NAME, review.WORKBOOK)
_WRITINGS_REMEMBERED = 20  # of overrides.json; an editor may save a copy that it has long had open


def contents_of(folder: Path) -> dict[str, str]:
    """A digest of each of these files that exists."""
    paths = [path for name in NAMES if (path := folder / name).is_file()]
    return {path.name: hashlib.sha256(read_source(path).data).hexdigest() for path in paths}


def take_overrides(db: Connection, state: State, exam: Exam, folder: Path) -> None:
    stored = load_overrides(folder, exam.points)
    counts = _not_erased(db, {each.student.id for each in submissions_of(exam, state)})
    stored = replace(stored, marks=tuple(filter(counts, stored.marks)))
    entries = _entries(stored)
    writings: dict[str, dict[str, Any]] = recall(db, "writings", {})
    if stored.stamp not in writings and stored.stamp == _stamp(db, entries):
        return  # as it was written, long ago or by a run that was then killed
    stamp = stored.stamp if stored.stamp in writings else next(reversed(writings), "")
    before, recorded = writings.get(stamp, {}), _entries(state.overrides)
    marks = {decision.ref: decision for decision in stored.marks}
    values: dict[Subject, object] = {}
    for key in before | entries:
        kind, _, name = key.partition(" ")
        subject, new = Subject(kind, name), entries.get(key)  # type: ignore[arg-type]
        if new in (before.get(key), recorded.get(key)):
            continue
        if recorded.get(key) != before.get(key):
            rival = marks.get(name) if kind == "mark" else new
            values[subject.disputed] = _conflict(state, subject, rival, overrides.FILE_NAME)
        else:
            values[subject] = GivenMark(marks[name]) if kind == "mark" and new else new
    ClassList(exam, stored.aliases)  # refuses an alias for nobody
    _decide(db, overrides.FILE_NAME, values)
    remember(db, "writings", writings | {stamp: entries})


def write_overrides(db: Connection, state: State, draft: Path) -> None:
    entries = _entries(state.overrides)
    stamp, writings = _stamp(db, entries), recall(db, "writings", {})
    save_overrides(replace(state.overrides, stamp=stamp), draft)
    earlier = [pair for pair in writings.items() if pair[0] != stamp]
    remember(db, "writings", dict([*earlier, (stamp, entries)][-_WRITINGS_REMEMBERED:]))


def overrides_warnings(db: Connection, exam: Exam, folder: Path) -> list[str]:
    """The record outlasts the file, so neither deleting it nor putting back a copy undoes much."""
    path, stamps = folder / overrides.FILE_NAME, list(recall(db, "writings", {}))
    advice = "to undo a decision, delete its entry in the new one"
    if stamps and not path.exists():
        return [f"{path} was missing, and is written again from the record; {advice}"]
    if stamps and load_overrides(folder, exam.points).stamp in filter(None, stamps[:-1]):
        return [f"{path} was an older copy, so the decisions made since are kept; {advice}"]
    return []


def _entries(stored: Overrides) -> dict[str, Any]:
    """By kind and name, what each decision says, as JSON keeps it."""
    entries: dict[str, Any] = {} if stored.tolerance is None else {"tolerance ": stored.tolerance}
    entries |= {f"points {part}": worth for part, worth in stored.points.items()}
    entries |= {f"alias {label}": student for label, student in stored.aliases.items()}
    return entries | {
        f"mark {mark.ref}": [mark.points, mark.out_of, mark.comment] for mark in stored.marks
    }


def _stamp(db: Connection, entries: dict[str, Any]) -> str:
    return digest_of(recall(db, "identity"), sorted(entries.items()))[:12]


def take_review(
    db: Connection,
    state: State,
    path: Path,
    previous: Results | None,
    find: Callable[[Identity], Student | None],
) -> None:
    edits = review.read_edits(read_source(path), previous, find)
    counts = _not_erased(db, {each.student for each in previous.present} if previous else set())
    edits = {ref: edit for ref, edit in edits.items() if counts(edit.decision)}
    taken = recall(db, path.name, {})  # a workbook keeps its edits, as it is never rewritten
    said = {ref: [x.seal, x.decision.points, x.decision.comment] for ref, x in edits.items()}
    values: dict[Subject, object] = {}
    for ref, edit in edits.items():
        subject, new, old = Subject("mark", ref), edit.decision, state.marks.get(ref)
        points, comment = (points_given(old, new.out_of), old.comment) if old else (None, "")
        disputed = state.value(subject.disputed)
        agrees = (points, comment) == (new.points, new.comment) and not disputed
        if agrees or taken.get(ref) == said[ref]:
            continue
        last = state.last_action(subject)
        is_correction = last and last.author.via == path.name and not disputed
        if is_correction or edit.seal == review.seal_of(None if disputed else points, comment):
            values[subject] = GivenMark(new) if new.points is not None or new.comment else None
        else:
            values[subject.disputed] = _conflict(state, subject, new, path.name)
    _decide(db, path.name, values)
    remember(db, path.name, said)


def _not_erased(db: Connection, present: set[str]) -> Callable[[Decision], bool]:
    """An old copy of a file must not bring back an erased student's marks."""
    erased = set(recall(db, "erased refs", []))
    return lambda decision: decision.ref not in erased or decision.student in present


def _decide(db: Connection, file: str, values: dict[Subject, object]) -> None:
    log.decide(db, Author.at_this_computer(file), f"Edited {file}", values)


def _conflict(state: State, subject: Subject, rival: object, file: str) -> str:
    standing = state.marks.get(subject.name) if subject.kind == "mark" else state.value(subject)
    origin = ""
    if action := state.last_action(subject):
        when = datetime.fromtimestamp(action.at).strftime("%Y-%m-%d %H:%M")
        origin = f" ({action.author.name}, {action.author.via}, {when})"
    return f"{file} says {_worded(rival)}, and the record says {_worded(standing)}{origin}"


def _worded(value: object) -> str:
    if isinstance(value, Decision):
        points = "no mark" if value.points is None else f"{value.points:g} of {value.out_of:g}"
        return f"{points} with “{value.comment}”" if value.comment else points
    return "nothing" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
