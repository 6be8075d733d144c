"""Writing the record out as files, while other commands and people may be changing it."""

import itertools
from dataclasses import dataclass, replace
from pathlib import Path
from sqlite3 import Connection

from zgrade.errors import InputError
from zgrade.files import draft_folder
from zgrade.grading import overrides
from zgrade.grading.record.database import recall, remember
from zgrade.grading.record.state import State, edition_of, revision_of
from zgrade.grading.results import Change, Results, changes_between
from zgrade.lms.exports.gradebook import Gradebook, choose_item, import_file, with_quiz_maximum
from zgrade.lms.intake import review
from zgrade.lms.students.people import Identity
from zgrade.workflows.grade import file_edits
from zgrade.workflows.grade.downloads import class_list, match_again, participants_on_record
from zgrade.workflows.grade.exam_folder import ExamFolder
from zgrade.workflows.grade.feedback import (
    FeedbackFormat,
    feedback_format,
    remove_outdated_feedback,
    with_feedback_files,
)
from zgrade.workflows.grade.lookalikes import with_lookalikes
from zgrade.workflows.grade.marks import (
    class_results,
    intake_on_record,
    score_students,
    set_aside,
    warnings_for,
)
from zgrade.workflows.grade.outputs import Outputs
from zgrade.workflows.grade.scanned import filing_of, submissions_of
from zgrade.workflows.grade.scheme import disputed_marks, policy_of
from zgrade.workflows.grade.workers import CachedWorkers, Workers

_FRESH_STARTS = 2  # markers at work change the record all the time, and a run must end


@dataclass(frozen=True)
class Graded:
    """What one run of `grade` found and wrote."""

    results: Results  # as in results.json
    changes: tuple[Change, ...] | None  # since the last run into this folder, if there was one
    files: dict[str, Path]  # "grades", "results", "review", "report", "feedback", "gradebook"...

    @property
    def totals(self) -> dict[str, float | None]:
        """Student -> points, or None if absent."""
        return {result.student: result.total for result in self.results.students}

    @property
    def absent(self) -> list[str]:
        return [result.student for result in self.results.students if result.status == "absent"]

    @property
    def pending(self) -> list[str]:
        """The students whose totals may still change, once their answers are reviewed."""
        return [result.student for result in self.results.students if result.status == "pending"]


@dataclass(frozen=True)
class ImportFile:
    """What to make an LMS's import file from."""

    gradebook: Gradebook
    item: str | None = None
    hold_pending: bool = False


def people_of(wanted: ImportFile | None) -> list[Identity]:
    return list(wanted.gradebook.people.values()) if wanted else []


def is_published(db: Connection) -> bool:
    """Whether the files show all that is on record."""
    return bool(recall(db, "published", 0) == revision_of(db))


def publish(
    folder: ExamFolder, feedback: FeedbackFormat, wanted: ImportFile | None, workers: Workers
) -> Graded:
    """The record is locked only while finished files are moved into place.

    If it has changed by then, or a file has been edited, they are made again.
    """
    cached, notes = CachedWorkers(workers, folder.record), list[str]()
    previous = folder.previous_results(notes)
    for start in itertools.count():
        folder.take_edits(people_of(wanted))
        match_again(folder.exam, folder.record, people_of(wanted))
        with folder.record.reading() as db:
            state = folder.record.state(db)
            warnings = [*notes, *file_edits.overrides_warnings(db, folder.exam, folder.path)]
        results, outputs = _prepare(folder, state, feedback, wanted, cached, warnings)
        with draft_folder(folder.path) as draft:
            results, files = outputs.write(results, previous, draft, cached)
            if _put_in_place(folder, state, outputs, draft, start >= _FRESH_STARTS):
                break
    if previous and feedback != "none":
        remove_outdated_feedback(previous, results, folder.path, set(set_aside(state, results)))
    return Graded(results, changes_between(previous, results) if previous else None, files)


def publish_if_behind(
    folder: ExamFolder, wanted: ImportFile | None, workers: Workers
) -> Graded | None:
    """With feedback in the format of the last run. None if there was nothing to write."""
    with folder.record.reading() as db:
        if is_published(db) or not submissions_of(folder.exam, folder.record.state(db)):
            return None
    return publish(folder, feedback_format(folder.previous_results()), wanted, workers)


def _prepare(
    folder: ExamFolder,
    state: State,
    feedback: FeedbackFormat,
    wanted: ImportFile | None,
    workers: CachedWorkers,
    warnings: list[str],
) -> tuple[Results, Outputs]:
    exam = folder.exam
    if not submissions_of(exam, state):
        raise InputError(f"{folder.path}: no answers are on record; name a file of responses")
    people = class_list(exam, state.values("alias"), people_of(wanted), state)
    intake = intake_on_record(exam, state, people)
    students = score_students(exam, state, intake.scripts, workers)
    students = with_lookalikes(exam, students, policy_of(exam, state), workers)
    results = class_results(exam, state, intake, with_feedback_files(exam, students, feedback))
    warnings = [*warnings, *warnings_for(state, intake, people, results, people_of(wanted))]
    numbers = {student.id: number for student, number in people.participants.items()}
    numbers |= participants_on_record(state)
    outputs = Outputs(
        exam, folder.path, feedback, numbers, disputed_marks(state), filing_of(exam, state)
    )
    if wanted:
        book = wanted.gradebook
        column = choose_item(book, wanted.item, results.title, results.out_of)
        column = with_quiz_maximum(column, intake.maximum)
        content, notes = import_file(book, column, results, people.find, wanted.hold_pending)
        outputs = replace(outputs, gradebook=(book.import_name, content))
        warnings += notes
    return replace(results, warnings=tuple(dict.fromkeys(warnings))), outputs


def _put_in_place(
    folder: ExamFolder, state: State, outputs: Outputs, draft: Path, may_lag: bool
) -> bool:
    """False, with nothing moved, if the drafts would overwrite an edit or newer marks."""
    with folder.record.writing() as db:
        newest = recall(db, "published", 0) if may_lag else revision_of(db)
        if newest > state.revision or edition_of(db) != state.edition:
            return False
        db.execute("SAVEPOINT drafted")
        if state.overrides != overrides.Overrides() or recall(db, "writings"):
            file_edits.write_overrides(db, state, draft)
        written = file_edits.contents_of(draft)
        if folder.has_edits(db):  # asked last, as an editor takes no notice of the lock
            db.execute("ROLLBACK TO drafted")
            return False
        outputs.move_into_place(draft)
        remember(db, "files", recall(db, "files", {}) | written)
        remember(db, review.FILE_NAME, {})
        remember(db, "published", state.revision)
    return True
