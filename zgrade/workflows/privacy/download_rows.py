"""Whose each row of a stored download is, and the download without one student's rows."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from zgrade.errors import InputError
from zgrade.exams.exam import Exam, Student
from zgrade.grading.record.entries import StoredDownload, Submission
from zgrade.grading.record.erasure import ERASED
from zgrade.grading.record.state import State
from zgrade.grading.results import Unmatched
from zgrade.grading.scripts import Script
from zgrade.lms.intake.scripts import take_in
from zgrade.lms.students.class_list import ClassList
from zgrade.lms.students.people import Identity
from zgrade.lms.vendors.download import Attempt, Entry, Question, question_codes
from zgrade.workflows.grade.downloads import (
    Notes,
    Original,
    class_list,
    notes_of,
    papers_digest,
    people_digest,
)
from zgrade.workflows.privacy.mentions import labels_of, mention_of


@dataclass(frozen=True, slots=True)
class Row:
    attempt: Attempt  # with no place, it is a line of the gradebook that came with the download
    owner: Student | None  # who may be on no roster
    claimants: tuple[Student, ...] = ()  # if it fits several, and so counts for nobody

    def may_be_of(self, student: str) -> bool:
        return any(each and each.id == student for each in (self.owner, *self.claimants))


@dataclass(frozen=True)
class DownloadRows:
    exam: Exam
    state: State
    stored: StoredDownload
    original: Original
    submissions: list[Submission]

    @cached_property
    def notes(self) -> Notes:
        return notes_of(self.stored)

    @cached_property
    def is_behind(self) -> bool:
        """Whether it will be matched to the students again before it counts."""
        people = people_digest(self.exam, self.state.values("alias"))
        return self.notes.papers == papers_digest(self.exam) and self.notes.people != people

    @cached_property
    def rows(self) -> list[Row]:
        attempts = [each for download in self.original.downloads for each in download.attempts]
        if not self.original.downloads:  # it was made from results.json
            attempts = list(map(_as_attempt, self.notes.unmatched))
        attempts += [Attempt(who, "", (), finished=False) for who in self.original.gradebook]
        people = self._class_list(self.exam, self.state.values("alias"), self.original)
        matched = {each.script.source: each.student for each in self.submissions}
        rows = []
        for attempt in sorted(attempts, key=lambda each: not each.finished):
            seated, earlier = _seated(people, attempt), matched.get(attempt.place)
            owner = (seated or earlier) if self.is_behind else (earlier or seated)
            rows.append(Row(attempt, owner) if owner else self._unplaced(people, attempt))
        return rows

    def _unplaced(self, people: ClassList, attempt: Attempt) -> Row:
        who = attempt.who
        if conflict := people.directory.find(who).conflict.partition(";")[0]:
            listed = (paper.student for paper in self.exam.papers if paper.student.id in conflict)
            fitting = (each for each in listed if mention_of([each.id]).search(conflict))
            return Row(attempt, None, tuple(fitting))
        return Row(attempt, Student(who.label, who.name, who.email, who.login))

    def _class_list(self, exam: Exam, aliases: dict[str, str], original: Original) -> ClassList:
        known = None if self.stored.whole else self.state
        return class_list(exam, aliases, original.gradebook, known)

    def without(
        self, student: str, labels: Collection[str], exam: Exam, aliases: dict[str, str]
    ) -> "Remainder":
        """`exam` and `aliases` are as they will be once the student is erased."""
        theirs = [row.attempt for row in self.rows if row.may_be_of(student)]
        places, whos = {each.place for each in theirs} - {""}, {each.who for each in theirs}
        downloads, own_files = [], set()
        for download in self.original.downloads:
            kept = [each for each in download.attempts if each not in theirs]
            if kept or not download.attempts:
                downloads.append(replace(download, attempts=kept))
            else:
                own_files.add(download.name)
        own_files -= {download.name for download in downloads}
        mention = mention_of({*labels, *own_files}.union(*map(labels_of, whos)))

        def redacted(texts: Iterable[str]) -> list[str]:
            return [mention.sub(ERASED, text) for text in texts]

        old = self.notes
        original = Original(
            [replace(each, warnings=redacted(each.warnings)) for each in downloads],
            self.original.chosen,
            [who for who in self.original.gradebook if who not in whos],
        )
        notes = replace(
            old,
            name=ERASED if old.name in own_files else old.name,
            warnings=redacted(old.warnings),
            unmatched=[row for row in old.unmatched if row.source not in places],
            unordered={id: why for id, why in old.unordered.items() if id != student},
            unfinished=[each for each in old.unfinished if each.who not in whos],
            participants={id: number for id, number in old.participants.items() if id != student},
            people="" if self.is_behind else old.people,
        )
        # One row can decide how others are read, as when it shows that the day comes first.
        before = self._scripts(self.exam, self.state.values("alias"), self.original)
        before.pop(student, None)
        is_fixed = bool(old.papers) and self._scripts(exam, aliases, original) != before
        if is_fixed or not downloads:
            notes = replace(notes, papers="")
        return Remainder(notes, original, is_fixed)

    def _scripts(
        self, exam: Exam, aliases: dict[str, str], original: Original
    ) -> dict[str, list[Script]]:
        if not original.downloads:
            return {}
        people = self._class_list(exam, aliases, original)
        try:
            scripts = take_in(exam, original.downloads, people, original.chosen).scripts
        except InputError:
            return {}
        return {student.id: theirs for student, theirs in scripts.items()}


@dataclass(frozen=True)
class Remainder:
    notes: Notes
    original: Original
    is_fixed: bool  # it is never matched again, since that would change the others' answers


def _seated(people: ClassList, attempt: Attempt) -> Student | None:
    who = attempt.who
    if not attempt.finished:
        return people.find(who)
    texts = [who.code, *(f"{entry.question.wording} {entry.text}" for entry in attempt.entries)]
    who = replace(who, code="") if question_codes(who.code) else who
    return people.seat(who, any(map(question_codes, texts))).student


def _as_attempt(row: Unmatched) -> Attempt:
    entries = tuple(Entry(Question(part), text) for part, text in row.answers.items())
    return Attempt(Identity(row.student, name=row.name), row.source, entries)
