"""The class's marks, kept up to date. A decision or a hand-in rescores one student."""

import threading
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from zgrade.errors import InputError
from zgrade.exams.exam import Exam, Student
from zgrade.exams.part_id import PartId
from zgrade.grading.points import Scheme
from zgrade.grading.record import markers
from zgrade.grading.record.entries import Author, Entry, Kind, Subject
from zgrade.grading.record.state import State
from zgrade.grading.results import Change, Mark, Results, StudentResult, changes_between
from zgrade.grading.rubric import RubricItem, starting_items
from zgrade.grading.scripts import Script, answer_ref
from zgrade.lms.intake.scripts import Intake
from zgrade.scanning.page_places import FiledPaper, Filing
from zgrade.workflows.grade import file_edits
from zgrade.workflows.grade.downloads import class_list, match_again
from zgrade.workflows.grade.exam_folder import ExamFolder
from zgrade.workflows.grade.marks import (
    class_results,
    intake_on_record,
    score_students,
    warnings_for,
)
from zgrade.workflows.grade.scanned import SCAN_KINDS, filing_of, writers_of
from zgrade.workflows.grade.scheme import Changes, scheme_of
from zgrade.workflows.grade.workers import CachedWorkers, Workers

_SETTINGS: tuple[Kind, ...] = (
    "points", "tolerance", "alias", "attempt", "rules", "extension", "course"
)  # fmt: skip


@dataclass(frozen=True, slots=True)
class Case:
    """One student's answer to one part."""

    ref: str
    result: StudentResult
    part: PartId
    mark: Mark

    @property
    def counts(self) -> bool:
        """False for an answer from another attempt, which could turn out the best."""
        return self.result.parts[self.part] is self.mark


@dataclass(frozen=True)
class Snapshot:
    """The class at one revision of the record."""

    exam: Exam
    state: State
    scheme: Scheme
    intake: Intake
    results: Results
    cases: dict[str, Case]  # by ref
    starting_items: dict[str, RubricItem]

    def rubric(self, part: str) -> dict[str, RubricItem]:
        """By id: the typical mistakes, and then the markers' own items in the order of making."""
        items = self.starting_items | self.state.values("rubric")
        return {id: item for id, item in items.items() if item.part == part}

    def of_part(self, part: str) -> list[Case]:
        """In the order of their refs, which says nothing of who wrote them."""
        found = (case for case in self.cases.values() if case.part == part)
        return sorted(found, key=lambda case: case.ref)

    @cached_property
    def filing(self) -> Filing:
        return filing_of(self.exam, self.state)

    @cached_property
    def scanned_papers(self) -> dict[str, FiledPaper]:
        """By the student's id."""
        writers = writers_of(self.exam, self.state, self.filing)
        return {writers[code].id: filed for code, filed in self.filing.papers.items()}

    @cached_property
    def apparent_blanks(self) -> list[Case]:
        """Handwritten answers that wait, and in whose box and room no writing was found."""
        waiting = (x for part in self.scheme.points for x in self.of_part(part) if x.mark.pending)
        return [
            case
            for case in waiting
            if case.mark.on_paper and not case.mark.mended
            if self.scanned_papers[case.result.student].seems_blank(case.part)
        ]

    @cached_property
    def warnings(self) -> list[str]:
        people = class_list(self.exam, self.state.values("alias"), known=self.state)
        return list(dict.fromkeys(warnings_for(self.state, self.intake, people, self.results)))


def version_of(state: State, ref: str) -> str:
    """Changes whenever anyone decides, or undoes, anything about this answer."""
    mark = Subject("mark", ref)
    entries = map(state.standing.get, (mark, Subject("reading", ref), mark.disputed))
    return ".".join(str(entry.action if entry else 0) for entry in entries)


class Desk:
    """Threads may share it. It notices what other commands and edited files have changed."""

    def __init__(
        self, folder: ExamFolder, workers: Workers | None = None, later: Workers | None = None
    ) -> None:
        """`workers` do the first marking only: a process that has threads must not fork."""
        self.folder = folder
        self.workers = CachedWorkers(later or Workers(), folder.record)
        self.trouble = ""  # with a file that takes edits
        self._faulty: dict[str, str] | None = None
        self._lock = threading.Lock()
        self._take_edits()
        with folder.record.writing() as db:  # the owner's browsers of an earlier start are gone
            markers.release_claims(db, Author.at_this_computer("").name)
        self._snapshot = self._whole(replace(self.workers, workers=workers or Workers()))

    def now(self) -> Snapshot:
        with self._lock:
            self.folder.reload_exam()
            self._take_edits()
            old, state = self._snapshot, self.folder.record.state()
            if old.exam is not self.folder.exam or _basis(old.state) != _basis(state):
                self._snapshot = self._whole(self.workers)
            elif state.revision != old.state.revision:
                self._snapshot = self._amended(old, state)
            return self._snapshot

    def preview(self, changes: Changes) -> tuple[Results, tuple[Change, ...]]:
        """The marks as they would be with these decisions, and whose would move."""
        now = self.now()
        supposed = {subject: Entry(subject, value, 0) for subject, value in changes.items()}
        state = replace(now.state, standing=now.state.standing | supposed)
        students = score_students(now.exam, state, now.intake.scripts, self.workers)
        results = class_results(now.exam, state, now.intake, students)
        return results, changes_between(now.results, results)

    def _take_edits(self) -> None:
        contents = None
        try:
            contents = file_edits.contents_of(self.folder.path)
            if contents != self._faulty:
                self.folder.take_edits()
                self.trouble, self._faulty = "", None
        except InputError as error:  # marking goes on; the file is left for its editor to mend
            self.trouble, self._faulty = str(error), contents

    def _whole(self, workers: CachedWorkers) -> Snapshot:
        exam, record = self.folder.exam, self.folder.record
        match_again(exam, record, [])
        state = record.state()
        intake = _intake(exam, state)
        students = score_students(exam, state, intake.scripts, workers)
        self._owners = _owners(exam, intake.scripts)
        results, scheme = class_results(exam, state, intake, students), scheme_of(exam, state)
        return Snapshot(
            exam, state, scheme, intake, results, _cases(students), starting_items(exam)
        )

    def _amended(self, old: Snapshot, state: State) -> Snapshot:
        exam, was, scheme = old.exam, old.scheme, scheme_of(old.exam, state)
        refs = {
            *_differing(was.decisions, scheme.decisions),
            *_differing(was.readings, scheme.readings),
            *(was.disputed ^ scheme.disputed),
        }
        intake = old.intake if old.state.submissions == state.submissions else _intake(exam, state)
        affected = {self._owners[ref] for ref in refs if ref in self._owners}
        affected.update(_differing(old.intake.scripts, intake.scripts))
        scripts = {student: own for student, own in intake.scripts.items() if student in affected}
        fresh = dict(zip(scripts, score_students(exam, state, scripts, self.workers), strict=True))
        self._owners |= _owners(exam, scripts)
        before = dict(zip(old.intake.scripts, old.results.students, strict=True))
        cases = dict(old.cases)
        for ref in _cases(before[student] for student in affected if student in before):
            cases.pop(ref, None)
        cases |= _cases(fresh.values())
        students = map((before | fresh).__getitem__, intake.scripts)
        results = class_results(exam, state, intake, students)
        return Snapshot(exam, state, scheme, intake, results, cases, old.starting_items)


def _intake(exam: Exam, state: State) -> Intake:
    return intake_on_record(exam, state, class_list(exam, state.values("alias"), known=state))


def _owners(exam: Exam, scripts: Mapping[Student, Sequence[Script]]) -> dict[str, Student]:
    """By the ref of each answer."""
    return {
        answer_ref(student.id, part, script.variants[part.problem_index], text): student
        for student, theirs in scripts.items()
        for script in theirs
        for part in exam.part_ids
        for text in [script.answers[part].text if part in script.answers else ""]
    }


def _basis(state: State) -> tuple[object, ...]:
    """What every student's marks depend on."""
    return (
        state.edition,
        state.downloads,
        [state.values(kind) for kind in _SETTINGS],
        [_entries(state, kind) for kind in SCAN_KINDS],
    )


def _entries(state: State, kind: Kind) -> list[Entry]:
    return [entry for subject, entry in state.standing.items() if subject.kind == kind]


def _differing(one: dict, other: dict) -> list:
    return [
        ref
        for ref in one.keys() | other.keys()
        if one.get(ref) is not other.get(ref) and one.get(ref) != other.get(ref)
    ]


def _cases(students: Iterable[StudentResult]) -> dict[str, Case]:
    cases: dict[str, Case] = {}
    for result in students:
        for part, mark in result.all_marks:
            ref = answer_ref(result.student, part, mark.variant, mark.answer)
            cases.setdefault(ref, Case(ref, result, part, mark))
    return cases
