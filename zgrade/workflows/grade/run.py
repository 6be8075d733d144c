"""From an exam's folder and a download of responses to marks, feedback and an import file."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import get_args

from zgrade.errors import InputError
from zgrade.grading.points import AttemptRule
from zgrade.grading.record import log
from zgrade.grading.record.entries import Author, Subject
from zgrade.lms.exports.gradebook import choose_item, read_gradebook
from zgrade.workflows.grade.downloads import Responses, put_on_record, read_download
from zgrade.workflows.grade.exam_folder import ExamFolder
from zgrade.workflows.grade.feedback import FeedbackFormat
from zgrade.workflows.grade.outputs import refuse_overwriting
from zgrade.workflows.grade.publication import Graded, ImportFile, people_of, publish
from zgrade.workflows.grade.scanned import submissions_of
from zgrade.workflows.grade.scheme import Changes, news, scheme_changes
from zgrade.workflows.grade.workers import Workers
from zgrade.workflows.parallel import Progress, no_progress


def grade(
    exam_dir: str | Path,
    responses: str | Path | None = None,
    output: str | Path | None = None,
    *,
    add: bool = False,
    attempt: AttemptRule | None = None,
    mapping: Mapping[str, str] | None = None,
    encoding: str | None = None,
    gradebook: str | Path | None = None,
    item: str | None = None,
    hold_pending: bool = False,
    feedback: FeedbackFormat = "html",
    tolerance: float | None = None,
    points: Mapping[str, float] | None = None,
    drop: Iterable[str] = (),
    aliases: Mapping[str, str] | None = None,
    jobs: int | None = 1,
    progress: Progress = no_progress,
) -> Graded:
    """Mark `responses` (a file, a zip, a folder, or "-") against the exam in `exam_dir`.

    They stand for the whole class, unless `add` joins them to what is on record. With none, what
    is on record is marked. The record and the files go to `output`, by default the exam's folder.
    `tolerance`, `points`, `drop` and `aliases` hold for every later run. `mapping` is from a column
    to a part. `jobs=None` uses all cores, for which a script needs an
    `if __name__ == "__main__":` guard.
    """
    _check_choice("attempt", attempt or "last", AttemptRule)
    _check_choice("feedback", feedback, FeedbackFormat)
    if (item or hold_pending) and not gradebook:
        raise InputError("--item and --hold-pending are for the import file, so add --gradebook")
    if (add or mapping) and responses is None:
        raise InputError("--add and --map are for a file of responses, so name one")
    folder = ExamFolder(exam_dir, output, pack_steps=True)
    refuse_overwriting(folder.path, [responses, gradebook])
    changes = scheme_changes(folder.exam, tolerance, points, drop, aliases)
    if attempt or (responses is not None and not add):
        changes[Subject("attempt")] = None if attempt == "last" else attempt
    wanted = (
        ImportFile(read_gradebook(gradebook, encoding), item, hold_pending) if gradebook else None
    )
    download = None if responses is None else Responses(responses, add, mapping or {}, encoding)
    enter(folder, download, changes, wanted, Author.at_this_computer("command"))
    return publish(folder, feedback, wanted, Workers(jobs, progress))


def enter(
    folder: ExamFolder,
    responses: Responses | None,
    changes: Changes,
    wanted: ImportFile | None,
    author: Author,
) -> None:
    """Put a download and changes of the scheme on record: both, or if either is faulty, neither."""
    exam, listed = folder.exam, people_of(wanted)
    if wanted:  # refuses a column that cannot be found
        choose_item(wanted.gradebook, wanted.item, exam.heading.title, sum(exam.points.values()))
    folder.take_edits(listed)
    state = folder.record.state()
    if responses is None and not state.downloads and not submissions_of(exam, state):
        return
    aliases = state.values("alias")
    aliases |= {name: id for (kind, name), id in changes.items() if kind == "alias"}
    arrival = read_download(exam, responses, aliases, listed, state) if responses else None
    with folder.record.writing() as db:
        state = folder.record.state(db)
        log.decide(db, author, "Changed the scheme", news(state, changes))
        if arrival:
            put_on_record(db, state, arrival, author)


def _check_choice(name: str, value: str, kind: object) -> None:
    if value not in get_args(kind):
        raise InputError(f"{name} is {value!r}; choose from {', '.join(get_args(kind))}")
