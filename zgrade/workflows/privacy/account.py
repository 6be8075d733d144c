"""Telling the instructor what an erasure takes, and what it leaves to them."""

from collections.abc import Iterator

from zgrade.exams import storage
from zgrade.grading import overrides, results
from zgrade.grading.record import database
from zgrade.grading.record.entries import Subject
from zgrade.scanning import store
from zgrade.workflows.collect import drafts
from zgrade.workflows.collect.classroom import COURSES
from zgrade.workflows.generate import press
from zgrade.workflows.generate.staged_folder import REPLACED
from zgrade.workflows.grade import feedback
from zgrade.workflows.privacy.erasure import ClassErasure
from zgrade.workflows.privacy.from_record import batch_of
from zgrade.workflows.privacy.whereabouts import Whereabouts

_OF_STUDENTS = (press.PAPERS, press.SOLUTIONS, feedback.FOLDER, drafts.FOLDER, store.FOLDER)
_REWRITTEN = (results.FILE_NAME, overrides.FILE_NAME)
_DEALT_WITH = {
    *_OF_STUDENTS,
    *_REWRITTEN,
    *(storage.FILE_NAME, database.FILE_NAME, press.ANSWER_KEY, press.SPARE_SHEET, COURSES, "lti"),
}
_UNKNOWN = "not searched; it may hold their data"
_TABLES = {
    "actions": "the history, as in a file's name",
    "decisions": "decisions that are not about them, such as a comment to a classmate",
    "downloads": "a download, as in a row that was not matched to them",
    "submissions": "submissions under another id",
}


def what_goes(plan: ClassErasure) -> Iterator[str]:
    held, path = plan.record.held, plan.folder.path
    counts = {
        "submission": len(held.submissions),
        "downloaded row": sum(bool(row.owner) for row in held.rows),
        "scanned page": len(held.scans),
        "decision": sum(entry.subject.kind != "page" for entry in held.decisions),
        "LMS account": len(held.members),
    }
    if plan.folder.record.path.exists():
        some = [f"{n} {what}{'s' if n > 1 else ''}" for what, n in counts.items() if n]
        yield f"from the record: {', '.join(['their details', *some])}"
    for row in held.rows:
        if row.claimants and row.attempt.place:
            whose = " or ".join(student.id for student in row.claimants)
            yield f"{row.attempt.place}, which could be {whose}; a classmate's stays with --alias"
    for download, rest in plan.record.remainders:
        if rest.is_fixed:
            yield f"the use of new aliases on {download.notes.name}, unless it is graded again"
    yield from map(str, (*plan.own_files, *plan.paper_files))
    yield from (f"{x}; `zgrade grade --gradebook` makes it again" for x in plan.import_files)
    tables = [x.name for x in (*plan.tables, *map(path.joinpath, _REWRITTEN)) if x.exists()]
    if tables:
        yield f"their part of {', '.join(tables)}"
    if plan.stand_in:
        yield (
            f"their details and code in {storage.FILE_NAME} and {press.ANSWER_KEY}; "
            f"the paper stays, as that of {plan.stand_in.student.id}"
        )


def what_stays(where: Whereabouts, plans: list[ClassErasure]) -> list[str]:
    lines = [line for plan in plans for line in _left_in_class(where, plan)]
    exams = {whole.folder.exam_path for whole in where.classes}
    if where.top not in exams:
        others = (x for x in sorted(where.top.iterdir()) if x not in exams and x.name != "lti")
        lines += (f"{path}: {_UNKNOWN}" for path in others)
    return [
        *dict.fromkeys(lines),
        "your own rosters, downloads, scans and exports, from which they would be read in again",
        "backups, the server's log, and the folders elsewhere that were given as -o (see --class)",
        "the LMS's gradebook and class list; while it lists them, it can enrol them here again",
    ]


def _left_in_class(where: Whereabouts, plan: ClassErasure) -> Iterator[str]:
    held, folder = plan.record.held, plan.folder
    for table, found in plan.record.remaining_mentions().items():
        words = ", ".join(map(repr, sorted(found)))
        yield f"{folder.record.path}: {words} in {_TABLES.get(table, f'its table {table}')}"
    if held.paper and not plan.stand_in:
        others = ", ".join(map(str, where.passed_over(held)))
        yield f"{folder.exam_path}: their paper and details, as they are also in the class {others}"
    yield from _left_of_scans(plan)
    causes = {REPLACED: "the papers and exams that --force has replaced"}
    causes[press.COMBINED] = "it has their paper; delete it, and `zgrade generate` makes it again"
    known = _DEALT_WITH | {path.name for path in (*plan.tables, *plan.import_files)}
    known |= set() if held.paper else {press.COMBINED}
    for path in sorted(x for x in folder.path.iterdir() if x.name not in known):
        yield f"{path}: {causes.get(path.name, _UNKNOWN)}"
    for name in _OF_STUDENTS:  # a write that was killed leaves a hidden file
        yield from (f"{x}: {_UNKNOWN}" for x in sorted((folder.path / name).rglob(".*.part")))
    if course := held.whole.state.value(Subject("course")):
        for member in held.members:
            yield f"user {member.id} in {course.title or course.context} at {course.issuer}"


def _left_of_scans(plan: ClassErasure) -> Iterator[str]:
    held, scans = plan.record.held, store.Store(plan.folder.path)
    for batch in sorted(set(map(batch_of, held.scans)) - plan.record.own_batches):
        numbers = ", ".join(str(x.number) for id, x in held.scans.items() if batch_of(id) == batch)
        for path in scans.originals(batch):
            yield f"{path}: it has their pages ({numbers}) among others"
    blank = {id for id, page in held.whole.scans.items() if page.finding == "blank"}
    placed = {id for id, code in held.whole.papers_of_scans.items() if code in held.whole.writers}
    for path in sorted(scans.path_of("").parent.glob("*.jpg")):
        if path.stem not in blank | placed:
            kept = "".join(f", from {x}" for x in scans.originals(batch_of(path.stem)))
            yield f"{path}: a page that is not placed, and could be theirs{kept}"
    if held.whole.exam.is_unnamed:
        for code in held.whole.writers.keys() - held.whole.state.values("writer") - held.codes:
            yield f"the scans of paper {code}, which is not matched to a roster and could be theirs"
