"""Putting a download on record, and matching it to the students again when they change."""

import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from pathlib import Path
from sqlite3 import Connection

from pydantic import TypeAdapter

from zgrade.errors import InputError
from zgrade.exams.exam import Exam, Student
from zgrade.grading.record import log
from zgrade.grading.record.cache import digest_of
from zgrade.grading.record.entries import Author, StoredDownload, Submission
from zgrade.grading.record.state import Record, State, edition_of
from zgrade.grading.results import Results, StudentResult, Unmatched
from zgrade.grading.scripts import Answer, Script
from zgrade.lms.intake.question_map import STUDENT
from zgrade.lms.intake.responses import read_responses
from zgrade.lms.intake.scripts import take_in
from zgrade.lms.students.class_list import ClassList
from zgrade.lms.students.people import Identity
from zgrade.lms.tables.sources import Source
from zgrade.lms.vendors.download import Attempt, Download
from zgrade.workflows.grade.scanned import roster_of, submissions_of


@dataclass(frozen=True)
class Responses:
    """A download, and how to read it."""

    file: str | Path | Source
    add: bool = False
    mapping: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None


@dataclass(frozen=True)
class Notes:
    """What reading a download found, apart from the scripts. It is stored as JSON."""

    name: str
    layout: str
    mapping: dict[str, str]
    warnings: list[str]
    unmatched: list[Unmatched]
    unordered: dict[str, str] = field(default_factory=dict)  # by student: why
    unfinished: list[Attempt] = field(default_factory=list)
    maximum: float | None = None
    participants: dict[str, str] = field(default_factory=dict)  # Moodle's numbers, by student
    papers: str = ""  # a digest of what the papers were drawn from
    people: str = ""  # a digest of the roster and the aliases that it was matched with

    def as_json(self) -> str:
        return _adapter(Notes).dump_json(self).decode()


@dataclass(frozen=True)
class Original:
    """A download's cells, before they were given to students and parts."""

    downloads: list[Download]
    chosen: dict[str, str]
    gradebook: list[Identity]

    def packed(self) -> bytes:
        return zlib.compress(_adapter(Original).dump_json(self))

    @staticmethod
    def unpacked(packed: bytes) -> "Original":
        original: Original = _adapter(Original).validate_json(zlib.decompress(packed))
        return original


@dataclass(frozen=True)
class Arrival:
    """A download that is ready to go on record."""

    download: StoredDownload
    submissions: list[Submission]
    original: bytes = b""


@cache
def _adapter(kind: type) -> TypeAdapter:
    return TypeAdapter(kind)


@lru_cache(maxsize=64)
def notes_of(download: StoredDownload) -> Notes:
    notes: Notes = _adapter(Notes).validate_json(download.notes)
    return notes


def participants_on_record(state: State) -> dict[str, str]:
    return {id: n for each in state.downloads for id, n in notes_of(each).participants.items()}


def class_list(
    exam: Exam,
    aliases: Mapping[str, str],
    gradebook: Iterable[Identity] = (),
    known: State | None = None,
) -> ClassList:
    """With `known`, it includes those off the roster who are on that record."""
    people = ClassList(exam, aliases, gradebook)
    if known:
        numbers = participants_on_record(known)
        came = (each.student for each in submissions_of(exam, known) if each.guest)
        guests = dict.fromkeys([*roster_of(known), *came])
        for guest in guests:
            if not people.directory.with_identifier(guest.id):
                people.admit(guest, numbers.get(guest.id, ""))
    return people


def read_download(
    exam: Exam,
    responses: Responses,
    aliases: Mapping[str, str],
    gradebook: list[Identity],
    state: State,
) -> Arrival:
    people = class_list(exam, aliases, gradebook, state if responses.add else None)
    downloads = read_responses(responses.file, people, responses.mapping, responses.encoding)
    chosen = {column: to for column, to in responses.mapping.items() if to != STUDENT}
    original = Original(downloads, chosen, gradebook)
    return _arrival(exam, original, people, aliases, whole=not responses.add)


def _arrival(
    exam: Exam, original: Original, people: ClassList, aliases: Mapping[str, str], whole: bool
) -> Arrival:
    intake = take_in(exam, original.downloads, people, original.chosen)
    guests = set(people.guests)
    submissions = [
        Submission(student, script, guest=student in guests)
        for student, scripts in intake.scripts.items()
        for script in scripts
    ]
    notes = Notes(
        original.downloads[0].name,
        intake.layout,
        intake.mapping,
        intake.warnings,
        intake.unmatched,
        {student.id: doubt for student, doubt in intake.unordered.items()},
        [replace(attempt, entries=(), moments=()) for attempt in intake.unfinished],
        intake.maximum,
        {student.id: number for student, number in people.participants.items()},
        papers_digest(exam),
        people_digest(exam, aliases),
    )
    return Arrival(_stored(notes, submissions, whole), submissions, original.packed())


def _stored(notes: Notes, submissions: list[Submission], whole: bool) -> StoredDownload:
    answers = [(each.student.id, each.script.variants, each.script.answers) for each in submissions]
    return StoredDownload(whole, digest_of(answers), notes.as_json())


def papers_digest(exam: Exam) -> str:
    return digest_of(exam.secret, exam.fingerprint)


def people_digest(exam: Exam, aliases: Mapping[str, str]) -> str:
    return digest_of([paper.student for paper in exam.papers], sorted(aliases.items()))


def put_on_record(db: Connection, state: State, arrival: Arrival, author: Author) -> None:
    """A file that stands on the record just so already adds nothing to it."""
    new, name = arrival.download, Path(notes_of(arrival.download).name).name
    standing = [replace(each, id=0, action=0) for each in state.downloads]
    if standing == [new] if new.whole else new in standing:
        same = state.downloads[standing.index(new)]
        if log.original_of(db, same) == arrival.original:
            return
    summary = f"Graded {name} as the whole class" if new.whole else f"Added {name}"
    action = log.add_action(db, author, summary)
    log.add_download(db, replace(new, action=action), arrival.original, arrival.submissions)


def match_again(exam: Exam, record: Record, gradebook: list[Identity]) -> None:
    """Apply new aliases, a longer roster or a gradebook to the downloads that stand."""
    state = record.state()
    aliases = state.values("alias")
    present = people_digest(exam, aliases)
    for download in state.downloads:
        notes = notes_of(download)
        # Answers to papers that --force has replaced must not be given to the new ones.
        if notes.papers != papers_digest(exam):
            continue
        if notes.people == present and not (gradebook and notes.unmatched):
            continue
        with record.reading() as db:
            if edition_of(db) != state.edition:
                return
            original = Original.unpacked(log.original_of(db, download))
        original = replace(original, gradebook=gradebook or original.gradebook)
        people = class_list(exam, aliases, original.gradebook, None if download.whole else state)
        try:
            arrival = _arrival(exam, original, people, aliases, download.whole)
        except InputError as error:  # nobody in it is known any longer
            notes = replace(notes, warnings=[str(error)], people=present)
            arrival = Arrival(_stored(notes, [], download.whole), [], original.packed())
        again = replace(arrival.download, action=download.action)
        if again != replace(download, id=0):
            with record.writing() as db:
                now = record.state(db)  # another command may have been first
                if download in now.downloads and now.edition == state.edition:
                    log.add_download(db, again, arrival.original, arrival.submissions)


def arrival_from_results(exam: Exam, results: Results) -> Arrival:
    """The answers in the `results.json` of a folder that has no record."""
    roster = {paper.student.id: paper.student for paper in exam.papers}
    submissions = []
    for result in results.present:
        student = roster.get(result.student)
        guest = student is None or student.name != result.name
        if student is None or guest:
            student = Student(result.student, result.name)
        script = replace(_script(result), lost_attempts=result.attempts - 1)
        submissions.append(Submission(student, script, guest=guest))
    warnings = []
    if results.unmatched or any(result.attempts > 1 for result in results.students):
        warnings.append(
            "the record was started from results.json, which has only the attempts that counted; "
            "for the others, and for --alias to take effect, grade the download again"
        )
    notes = Notes("results.json", results.layout, results.mapping, warnings, [*results.unmatched])
    return Arrival(_stored(notes, submissions, whole=True), submissions)


def _script(result: StudentResult) -> Script:
    answers = {
        part: Answer(mark.answer, mark.feedback, usable=bool(mark.read_as))
        if mark.diagnosis == "damaged"
        else Answer(mark.answer)
        for part, mark in result.parts.items()
        if mark.answer or mark.diagnosis == "damaged"
    }
    return Script(tuple(result.variants.values()), answers, result.source)
