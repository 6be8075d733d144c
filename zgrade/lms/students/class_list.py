"""Who sat the exam, and which paper they had."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from zgrade.errors import InputError
from zgrade.exams.exam import Exam, Paper, Student
from zgrade.lms.students.directory import Directory, Match
from zgrade.lms.students.people import Identity
from zgrade.lms.tables.headers import squash


@dataclass(frozen=True, slots=True)
class Seat:
    student: Student | None
    paper: Paper | None = None
    note: str = ""  # why there is no student


class ClassList:
    """The exam's students, and those whom only a paper code or question codes bring in."""

    def __init__(
        self, exam: Exam, aliases: Mapping[str, str], gradebook: Iterable[Identity] = ()
    ) -> None:
        self._papers = {paper.student: paper for paper in exam.papers}
        self._codes = {squash(paper.code): paper for paper in exam.papers}
        self._stems = {paper.stem.casefold(): paper for paper in exam.papers}
        self._numbered = all(
            paper.student == Student(str(number)) for number, paper in enumerate(exam.papers, 1)
        )
        self._roster = Directory(self._papers)
        self._newcomers = Directory()
        self.guests: list[Student] = []
        self.participants: dict[Student, str] = {}  # Moodle's numbers, for the feedback zip
        self._seats: dict[tuple[Identity, bool], Seat] = {}
        self._by_name: dict[str, None] = {}
        self._notes: list[str] = []
        self._aliases = {label.casefold(): self._aliased(to) for label, to in aliases.items()}
        for who in gradebook:
            if not self._numbered and (student := self._known(who).student):
                self._roster.learn(who, student)
                if who.participant:
                    self.participants[student] = who.participant

    def _aliased(self, student_id: str) -> Student:
        student = self._roster.find(Identity(student_id)).student
        if student is None:
            raise InputError(f"--alias: the exam has no student {student_id!r}")
        return student

    @property
    def expected(self) -> list[Student]:
        """Those who are absent if they sent nothing. A spare numbered paper is nobody."""
        return [] if self._numbered and self.guests else list(self._papers)

    @property
    def directory(self) -> Directory:
        """The roster. The numbers of unnamed papers are not one."""
        return Directory() if self._numbered else self._roster

    def admit(self, guest: Student, participant: str = "") -> None:
        """Someone off the roster, whom an earlier download brought in."""
        self.guests.append(guest)
        self._newcomers.add(guest)
        self._newcomers.learn(Identity(participant=participant), guest)

    def is_paper_code(self, text: str) -> bool:
        return squash(text) in self._codes

    def find(self, who: Identity) -> Student | None:
        """One of the students who are expected, or who have been given a seat."""
        known = None if self._numbered and self.guests else self._known(who).student
        return known or self._newcomers.find(who).student

    def seat(self, who: Identity, has_codes: bool) -> Seat:
        """`has_codes` is whether the attempt shows which variants the student was given."""
        key = (who, has_codes)
        if key not in self._seats:
            self._seats[key] = seat = self._seat(*key)
            if seat.student and who.participant:
                self.participants[seat.student] = who.participant
        return self._seats[key]

    def _known(self, who: Identity) -> Match:
        for label in (who.full_label.casefold(), who.label.casefold()):
            if label in self._aliases:
                return Match(self._aliases[label])
        stem = who.file.rpartition("/")[2].rpartition(".")[0].casefold()
        if who.label == who.file and stem in self._stems:
            return Match(self._stems[stem].student)
        return self._roster.find(who)

    def _seat(self, who: Identity, has_codes: bool) -> Seat:
        paper, person = self._paper_by_code(who)
        if paper and not person.label:
            return Seat(paper.student, paper)
        if who.code and not paper and self._numbered and not has_codes:
            return Seat(None, note=f"no paper has the code {who.code}")
        if self._numbered and person.label and (has_codes or (paper and person.lms_id)):
            return Seat(self._guest(person), paper)  # the LMS's user 3 is not our paper 3
        match = self._known(person)
        if match.student:
            if match.by_name and match.student.id != match.student.name:
                self._by_name[f"{who.name or who.label} as {match.student.id}"] = None
            self._note_other_paper(match.student, who.code, paper)
            return Seat(match.student, paper or self._papers[match.student])
        if match.conflict or not person.label:
            return Seat(None, note=match.conflict or _why_nobody(who))
        if paper:
            return Seat(self._guest(person), paper)
        return Seat(None, note=_NO_CODES if self._numbered else "not on the roster")

    def _paper_by_code(self, who: Identity) -> tuple[Paper | None, Identity]:
        """The paper that a code names, and who the row is about apart from that code."""
        person = replace(who, code="", file="" if who.code else who.file)
        if paper := self._codes.get(squash(who.code)):
            return paper, person
        if paper := self._codes.get(squash(who.id)):
            return paper, replace(person, id="", file="")
        stem = who.file.rpartition("/")[2].rpartition(".")[0]
        paper = self._codes.get(squash(stem))
        return paper, replace(person, file="") if paper else person

    def _note_other_paper(self, student: Student, code: str, paper: Paper | None) -> None:
        if paper and paper.student != student:
            self._notes.append(
                f"{student.id} gave the code of the paper of {paper.student.id}, "
                "and was marked against that paper"
            )
        elif code and not paper:
            self._notes.append(
                f"{student.id} gave the code {code}, which no paper has, "
                "and was marked against their own paper"
            )

    def _guest(self, who: Identity) -> Student:
        match = self._newcomers.find(who)
        known = match.student
        if known and not (match.by_name and who.participant):
            return known
        label = who.label
        if who.participant and any(guest.id == label for guest in self.guests):
            label = f"{label} ({who.participant})"  # a namesake in a Moodle zip
        guest = Student(label, who.name, who.email, who.login, (who.lms_id,) if who.lms_id else ())
        self.guests.append(guest)
        self._newcomers.add(guest)
        self._newcomers.learn(who, guest)
        return guest

    def warnings(self) -> list[str]:
        notes = list(self._notes)
        if self._by_name:
            notes.append(f"matched by name alone: {some_of(list(self._by_name))}")
        if self.guests and not self._numbered:
            guests = some_of([guest.id for guest in self.guests])
            notes.append(f"not on the roster, and marked by the paper that they had: {guests}")
        return notes


_NO_CODES = "not the number of a paper, and there is no paper code or question code"


def _why_nobody(who: Identity) -> str:
    return f"no paper has the code {who.code}" if who.code else "the row does not say whose it is"


def some_of(names: list[str], most: int = 20) -> str:
    """A list for a message."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
