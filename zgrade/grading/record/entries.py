"""What the record holds: actions, and the submissions and decisions that they brought."""

import getpass
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal, NamedTuple

from pydantic import TypeAdapter

from zgrade.exams.exam import Student
from zgrade.grading.hand_in_rules import Extension, Rules
from zgrade.grading.overrides import Decision
from zgrade.grading.rubric import RubricItem
from zgrade.grading.scripts import Script
from zgrade.scanning.page_places import Placement, ScannedPage

HAND_IN = "hand-in"  # the channel of what is typed into the students' page
LMS = "LMS"  # what an action came by if a launch made it
ERASURE = "student erase"  # and if that command did


@dataclass(frozen=True, slots=True)
class Author:
    name: str
    via: str  # "command", "page", or the name of the file that was edited

    @staticmethod
    def at_this_computer(via: str) -> "Author":
        try:
            return Author(getpass.getuser(), via)
        except (OSError, KeyError, ImportError):  # a container's user may have no name
            return Author("instructor", via)


@dataclass(frozen=True, slots=True)
class Action:
    id: int
    author: Author
    at: float  # seconds since 1970
    summary: str  # names no student, since the page may be hiding names
    undoes: int | None


@dataclass(frozen=True, slots=True)
class Submission:
    """One attempt by one student, however it came."""

    student: Student
    script: Script
    channel: str = "download"
    guest: bool = False  # the student has no paper of their own in exam.json
    receipt: str = ""  # what the student was given as proof
    action: int = field(default=0, compare=False)  # filled in when it is read from the record


@dataclass(frozen=True, slots=True)
class StoredDownload:
    """A file of responses. What `notes` says of it is up to its reader."""

    whole: bool  # it stands for the whole class, and sets earlier downloads aside
    digest: str  # of its answers
    notes: str
    action: int = 0
    id: int = 0


@dataclass(frozen=True, slots=True)
class GivenMark:
    """With `item`, the points are that rubric item's, and its comment comes before this one."""

    decision: Decision
    item: str = ""


@dataclass(frozen=True, slots=True)
class Reading:
    """What a marker takes an answer to say. With no text, it is a blank on paper."""

    student: str
    part: str
    text: str


@dataclass(frozen=True, slots=True)
class LinkedCourse:
    """The course in an LMS whose class this is."""

    issuer: str
    client_id: str
    context: str
    title: str = field(default="", compare=False)
    has_roster: bool = field(default=True, compare=False)  # the exam's roster is of this course


Kind = Literal[
    "mark",
    "reading",
    "rubric",
    "points",
    "tolerance",
    "alias",
    "attempt",
    "conflict",
    "page",
    "placement",
    "writer",
    "roster",
    "rules",
    "extension",
    "course",
]


class Subject(NamedTuple):
    """What a decision is about. The last decision on a subject counts."""

    kind: Kind
    name: str = ""  # an answer's ref, a rubric item, a part, an alias, a scan, a paper, a student

    @property
    def disputed(self) -> "Subject":
        """Where a conflict over this subject is noted, until the next decision on it."""
        return Subject("conflict", f"{self.kind} {self.name}")


@dataclass(frozen=True, slots=True)
class Entry:
    subject: Subject
    value: Any = field(hash=False)  # of its kind's type; None clears the subject
    action: int


_TYPES: dict[Kind, Any] = {
    "mark": GivenMark,
    "reading": Reading,
    "rubric": RubricItem,
    "points": float,
    "tolerance": float,
    "alias": str,
    "attempt": str,
    "conflict": str,
    "page": ScannedPage,
    "placement": Placement,
    "writer": Student,  # of an unnamed paper
    "roster": tuple[Student, ...],
    "rules": Rules,
    "extension": Extension,
    "course": LinkedCourse,
}


@cache
def adapter_of(kind: Kind | Literal["submission"]) -> TypeAdapter[Any]:
    return TypeAdapter(Submission if kind == "submission" else _TYPES[kind] | None)
