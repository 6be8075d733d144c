"""The outcome of grading a class, which is also the contents of `results.json`."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, TypeAdapter

from zgrade.equivalence.verdict import Status
from zgrade.exams.part_id import PartId
from zgrade.exams.versioned_json import load_versioned
from zgrade.files import replacing

FILE_NAME = "results.json"
FORMAT_VERSION = 1


@dataclass(frozen=True, slots=True)
class Mark:
    """One answer, what the grader said of it, and the points that count."""

    variant: str
    answer: str
    read_as: str
    status: Status
    points: float
    out_of: float
    feedback: str = ""
    diagnosis: str = ""
    pending: bool = False  # waits for the instructor, and counts zero unless `decided`
    decided: bool = False  # the points are the instructor's
    comment: str = ""
    right_for: str = ""  # another variant, to which this wrong answer is the right one
    mended: str = ""  # what a marker took the answer to say; the verdict is on this text
    response: Annotated[tuple[float, ...], Field(exclude=True)] = ()  # for the feedback's plot
    on_paper: Annotated[bool, Field(exclude=True)] = False

    @property
    def outcome(self) -> Literal["full", "some", "none", "blank", "pending", "dropped"]:
        if not self.out_of:
            return "dropped"
        if self.pending:
            return "pending"
        if self.points:
            return "full" if self.points >= self.out_of else "some"
        return "blank" if self.status == "blank" else "none"


@dataclass(frozen=True, slots=True)
class StudentResult:
    student: str
    name: str
    status: Literal["graded", "pending", "absent"]
    total: float | None  # None if absent
    parts: dict[str, Mark] = field(default_factory=dict)
    attempts: int = 0
    source: str = ""  # the file and row of the attempt that counts
    other_attempts: tuple[tuple[str, Mark], ...] = ()  # answers that can change which is best
    feedback_file: str = ""
    late_penalty: float = 0  # points, which `total` is without

    @property
    def all_marks(self) -> list[tuple[PartId, Mark]]:
        return [(PartId(part), mark) for part, mark in (*self.parts.items(), *self.other_attempts)]

    @property
    def problems(self) -> dict[str, dict[PartId, Mark]]:
        """The marks that count, by the problem's number."""
        problems: dict[str, dict[PartId, Mark]] = {}
        for part in map(PartId, self.parts):
            problems.setdefault(part.problem, {})[part] = self.parts[part]
        return problems

    @property
    def variants(self) -> dict[str, str]:
        """Problem number -> question code, or "" where it is not known."""
        return {PartId(part).problem: mark.variant for part, mark in self.parts.items()}


@dataclass(frozen=True, slots=True)
class Unmatched:
    """A row or a file that could not be given to a student."""

    student: str
    name: str
    source: str
    reason: str
    answers: dict[str, str]


@dataclass(frozen=True, slots=True)
class Change:
    student: str
    name: str
    before: float | None
    after: float | None
    parts: tuple[str, ...]


@dataclass(frozen=True)
class Results:
    title: str
    course: str
    layout: str
    mapping: dict[str, str]
    attempt: str
    tolerance: float
    points: dict[str, float]
    out_of: float
    students: tuple[StudentResult, ...]
    unmatched: tuple[Unmatched, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def present(self) -> list[StudentResult]:
        return [result for result in self.students if result.status != "absent"]


def save_results(results: Results, folder: Path) -> None:
    fields = TypeAdapter(Results).dump_json(results, indent=1)
    with replacing(folder / FILE_NAME) as stream:
        stream.writelines((b'{\n "format": %d,' % FORMAT_VERSION, fields[1:], b"\n"))


def load_results(folder: Path) -> Results:
    return load_versioned(folder / FILE_NAME, Results, FORMAT_VERSION)


def changes_between(before: Results, after: Results) -> tuple[Change, ...]:
    """Whose points differ, counting those who have appeared or gone."""
    old, new = ({result.student: result for result in run.present} for run in (before, after))
    changes = []
    for student, result in (old | new).items():
        nothing = StudentResult(student, result.name, "absent", None)
        was, now = old.get(student, nothing), new.get(student, nothing)
        parts = tuple(
            part
            for part, mark in now.parts.items()
            if part in was.parts and was.parts[part].points != mark.points
        )
        if parts or was.total != now.total:
            changes.append(Change(student, result.name, was.total, now.total, parts))
    return tuple(changes)
