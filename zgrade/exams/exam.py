"""A generated exam: everything that printing and grading need, and nothing from the bank."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from zgrade.equivalence.key import Policy
from zgrade.problems.variant import Part, Variant


@dataclass(frozen=True, slots=True)
class Student:
    id: str
    name: str = ""
    email: str = ""
    login: str = ""
    other_ids: tuple[str, ...] = ()  # such as the LMS's own user number


@dataclass(frozen=True, slots=True)
class Heading:
    """What the first page says. Only `instructions` is markup; the rest is plain text."""

    title: str
    course: str = ""
    date: str = ""
    duration: str = ""
    instructions: str = ""
    page_size: Literal["a4", "letter"] = "a4"


@dataclass(frozen=True, slots=True)
class Paper:
    """One student's set of variants. With no roster the id is a number and the name is empty."""

    student: Student
    code: str  # printed on the paper; cannot be guessed from another
    stem: str  # unique in the exam and safe in a file name
    variants: tuple[str, ...]  # one key of Exam.variants for each problem


@dataclass(frozen=True)
class Exam:
    """The contents of `exam.json`. All papers have the same parts and points."""

    heading: Heading
    policy: Policy
    secret: str
    fingerprint: str  # of the exam and problem files it was made from
    papers: tuple[Paper, ...]
    variants: dict[str, Variant]  # by question code, such as "ZG2-7K3QXM" for problem 2

    @cached_property
    def points(self) -> dict[str, float]:
        """Part name ("1a") -> points, in the order of the paper."""
        return {name: part.points for name, part in self.parts(self.papers[0]).items()}

    def problems(self, paper: Paper) -> list[Variant]:
        return [self.variants[code] for code in paper.variants]

    def parts(self, paper: Paper) -> dict[str, Part]:
        """Part name ("1a") -> that part of this paper."""
        return {
            f"{number}{part.name}": part
            for number, variant in enumerate(self.problems(paper), start=1)
            for part in variant.parts
        }
