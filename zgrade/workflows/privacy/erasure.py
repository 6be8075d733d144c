"""Erasing a student from each class that holds them, and from the exams' own files.

What a student is found by goes last: a class's files, then its record, then exam.json. An erasure
that was stopped can therefore be run again.
"""

import itertools
import secrets
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from zgrade.errors import InputError
from zgrade.exams.codes import paper_code
from zgrade.exams.exam import Exam, Paper, Student
from zgrade.exams.storage import save_exam
from zgrade.files import safe_stem, write_atomically
from zgrade.grading import overrides
from zgrade.grading import results as results_file
from zgrade.grading.record.database import recall, remember
from zgrade.grading.record.erasure import compact
from zgrade.grading.record.state import State
from zgrade.grading.results import Results, save_results
from zgrade.lms.intake import review
from zgrade.lms.tables.workbooks import is_own_workbook
from zgrade.scanning.store import Store
from zgrade.workflows.collect import drafts
from zgrade.workflows.generate import press
from zgrade.workflows.grade import feedback, file_edits, outputs
from zgrade.workflows.grade.exam_folder import ExamFolder
from zgrade.workflows.grade.publication import publish
from zgrade.workflows.grade.scanned import submissions_of
from zgrade.workflows.grade.workers import Workers
from zgrade.workflows.privacy.from_record import RecordErasure
from zgrade.workflows.privacy.holdings import ClassHoldings, Holdings
from zgrade.workflows.privacy.whereabouts import Whereabouts


@dataclass(frozen=True)
class ClassErasure:
    record: RecordErasure
    stand_in: Paper | None  # what takes the place of their paper in exam.json, if that goes

    @property
    def folder(self) -> ExamFolder:
        return self.record.held.whole.folder

    @property
    def own_files(self) -> list[Path]:
        """Those that are about them alone, apart from their paper."""
        held, store = self.record.held, Store(self.folder.path)
        paths = [drafts.path_of(self.folder.path, held.id), *_feedback_files(held)]
        paths += map(store.path_of, self.record.scans)
        paths += (x for batch in sorted(self.record.own_batches) for x in store.originals(batch))
        return _existing(paths)

    @property
    def paper_files(self) -> list[Path]:
        paper = self.record.held.paper
        names = press.document_names(paper) if paper and self.stand_in else ()
        return _existing(self.folder.exam_path / f"{x}.{y}" for x in names for y in ("tex", "pdf"))

    @property
    def tables(self) -> list[Path]:
        """The files of the whole class that grading writes from the record alone."""
        names = outputs.GRADES, outputs.WORKBOOK, outputs.REPORT, outputs.MOODLE_ZIP
        paths = _existing(self.folder.path / name for name in (*names, review.FILE_NAME))
        return [path for path in paths if path.name != outputs.WORKBOOK or is_own_workbook(path)]

    @property
    def import_files(self) -> list[Path]:
        return _existing(self.folder.path / f"gradebook-import.{x}" for x in ("csv", "txt"))


def plan_erasure(where: Whereabouts) -> list[ClassErasure]:
    """It changes nothing. A paper stays while a class that was not chosen has its student."""
    exams: dict[Path, Exam] = {}
    plans = []
    for held in where.found:
        exam, stand_in = held.whole.exam, None
        if held.paper and not where.passed_over(held):
            at = exam.papers.index(held.paper)
            exam = exams.setdefault(held.whole.folder.exam_path, _without(exam, held.paper))
            stand_in = exam.papers[at]
        plans.append(ClassErasure(RecordErasure(held, exam), stand_in))
    return plans


def _without(exam: Exam, paper: Paper) -> Exam:
    """The questions stay, as others' work is compared with them. The code opens nothing."""
    taken = {text.casefold() for each in exam.papers for text in (each.student.id, each.stem)}
    id = next(x for number in itertools.count(1) if (x := f"erased-{number}") not in taken)
    stand_in = Paper(Student(id), paper_code(secrets.token_hex(), id), id, paper.variants)
    return replace(
        exam,
        papers=tuple(stand_in if each == paper else each for each in exam.papers),
        printings={stamp: x for stamp, x in exam.printings.items() if x.paper != paper.code},
    )


def erase(plans: list[ClassErasure], workers: Workers) -> None:
    graded = []
    for plan in plans:
        if previous := _erase_in_class(plan):
            graded.append((plan.folder, feedback.feedback_format(previous)))
    for path, plan in {x.folder.exam_path: x for x in plans if x.stand_in}.items():
        _delete(plan.paper_files)
        if (path / press.ANSWER_KEY).exists():
            write_atomically(path / press.ANSWER_KEY, press.answer_key(plan.record.exam))
        save_exam(plan.record.exam, path)
    for old, form in graded:
        folder = ExamFolder(old.exam_path, old.path)
        if submissions_of(folder.exam, folder.record.state()):
            publish(folder, form, None, workers)


def _erase_in_class(plan: ClassErasure) -> Results | None:
    """Returns the results that had been written."""
    folder, id = plan.folder, plan.record.held.id
    if not folder.record.path.exists():
        _delete(plan.own_files)
        return None
    compact(folder.record)  # also before, so that a kill just after the commit leaves nothing
    folder.take_edits()
    with folder.record.writing() as db:
        if folder.has_edits(db):
            raise InputError(f"{folder.path}: a file is being edited; close it, and run this again")
        held = Holdings(ClassHoldings(folder, db), id)  # they may have handed in meanwhile
        plan = replace(plan, record=replace(plan.record, held=held))
        _delete([*plan.own_files, *plan.tables, *plan.import_files])
        if previous := folder.previous_results():  # an open review.csv is read against these
            others = tuple(each for each in previous.students if each.student != id)
            save_results(replace(previous, students=others, unmatched=(), warnings=()), folder.path)
        else:
            _delete([folder.path / results_file.FILE_NAME])
        plan.record.apply(db)
        _check_others(held, folder.record.state(db))
        if (folder.path / overrides.FILE_NAME).exists():
            file_edits.write_overrides(db, folder.record.state(db), folder.path)
            written = file_edits.contents_of(folder.path)[overrides.FILE_NAME]
            remember(db, "files", recall(db, "files", {}) | {overrides.FILE_NAME: written})
    compact(folder.record)
    return previous


def _check_others(held: Holdings, after: State) -> None:
    """An erasure cannot be undone, so it is not committed if it would take anyone else's work."""
    theirs, exam = [each.submission for each in held.submissions], held.whole.exam
    before = (x for x in submissions_of(exam, held.whole.state) if x not in theirs)
    kept = [each.script for each in submissions_of(exam, after)]
    if kept != [each.script for each in before if each.student.id != held.id]:
        raise InputError(
            f"{held.whole.folder.record.path}: erasing them would change a classmate's answers, "
            "so it is left as it was; `zgrade grade` writes the files again"
        )


def _feedback_files(held: Holdings) -> list[Path]:
    """Under every name that a run may have given them, unless it is a classmate's."""
    exam, folder = held.whole.exam, held.whole.folder
    own = [x for x in exam.papers if x.student.id == held.id or x.code in held.codes]
    stems = {*(paper.stem for paper in own), *map(safe_stem, (held.id, *held.codes))}
    stems.add(f"{safe_stem(held.id)}-{zlib.crc32(held.id.encode()):08x}")
    names = [f"{feedback.FOLDER}/{x}.{y}" for x in sorted(stems) for y in ("html", "pdf")]
    previous = folder.previous_results()
    results = previous.students if previous else ()
    others = {each.feedback_file.casefold() for each in results if each.student != held.id}
    return [folder.path / name for name in names if name.casefold() not in others]


def _existing(paths: Iterable[Path]) -> list[Path]:
    return [path for path in paths if path.is_file()]


def _delete(paths: Iterable[Path]) -> None:
    for path in paths:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(
                f"{path}: cannot delete it: {error.strerror or error}; close it in any program "
                "that has it open, and run this again"
            ) from error
