"""A generated exam: everything that printing and grading need, and nothing from the bank."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Literal

from zgrade.bank.variant import Part, Variant
from zgrade.equivalence.key import Policy
from zgrade.equivalence.verdict import Verdict
from zgrade.errors import InputError
from zgrade.exams.page_layout import Printing
from zgrade.exams.part_id import PartId
from zgrade.exams.words import ENGLISH, Words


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
    words: Words = ENGLISH
    page_codes: bool = False  # with answer boxes, so that the papers can be scanned


@dataclass(frozen=True, slots=True)
class Paper:
    """One student's set of variants. With no roster the id is a number and the name is empty."""

    student: Student
    code: str  # printed on the paper; cannot be guessed from another
    stem: str  # unique in the exam and safe in a file name
    variants: tuple[str, ...]  # one key of Exam.variants for each problem
    # What each problem's numbers were drawn from, if --force has carried some to another place.
    seeds: tuple[str, ...] = ()


@dataclass(frozen=True)
class Exam:
    """The contents of `exam.json`. All papers have the same parts and points."""

    heading: Heading
    policy: Policy
    secret: str
    fingerprint: str  # of the exam and problem files it was made from
    papers: tuple[Paper, ...]
    variants: dict[str, Variant]  # by question code, such as "ZG2-7K3QXM" for problem 2
    printings: dict[str, Printing] = field(default_factory=dict)  # by the stamp in their codes

    @staticmethod
    def load(folder: str | Path) -> "Exam":
        """Open what `generate` wrote."""
        from zgrade.exams.storage import load_exam

        return load_exam(folder)

    def __repr__(self) -> str:
        return f"<Exam {self.heading.title!r}, {len(self.papers)} papers>"

    @property
    def students(self) -> list[str]:
        return [paper.student.id for paper in self.papers]

    @cached_property
    def is_unnamed(self) -> bool:
        """Whether it was made with no roster."""
        return all(x.student == Student(str(at)) for at, x in enumerate(self.papers, start=1))

    @cached_property
    def part_ids(self) -> tuple[PartId, ...]:
        """In the order of the paper."""
        return tuple(self.parts(self.papers[0]))

    @cached_property
    def points(self) -> dict[str, float]:
        """Part name ("1a") -> points, in the order of the paper."""
        return {str(name): part.points for name, part in self.parts(self.papers[0]).items()}

    def problems(self, paper: Paper) -> list[Variant]:
        return [self.variants[code] for code in paper.variants]

    def parts(self, paper: Paper) -> dict[PartId, Part]:
        return {
            PartId.of(number, part.name): part
            for number, variant in enumerate(self.problems(paper), start=1)
            for part in variant.parts
        }

    def paper(self, student: str) -> Paper:
        """The paper of the student with this id, or the one with this code."""
        found = self._by_id.get(student) or self.paper_with_code(student)
        if found is None:
            raise InputError(f"no paper has the student id or code {student!r}")
        return found

    def paper_with_code(self, code: str) -> Paper | None:
        """Letter case, spaces and the hyphen do not matter."""
        return self._by_code.get(_bare(code))

    def key(self, student: str) -> dict[str, str]:
        """Part ("1a") -> printed notation."""
        parts = self.parts(self.paper(student))
        return {str(name): part.result.key.text for name, part in parts.items()}

    def grade(
        self, student: str, answers: Mapping[str, str], *, hint: bool = False
    ) -> dict[str, Verdict]:
        """Part ("1a") -> verdict, by the exam's rules. With `hint` no key is given away."""
        for name in answers:
            if name not in self.points:
                raise InputError(f"there is no part {name!r}; try {', '.join(self.points)}")
        policy = replace(self.policy, hint=hint)
        verdicts = {}
        for number, variant in enumerate(self.problems(self.paper(student)), start=1):
            ids = {part.name: PartId.of(number, part.name) for part in variant.parts}
            typed = {letter: answers.get(part, "") for letter, part in ids.items()}
            for letter, verdict in variant.grade(typed, policy).items():
                verdicts[str(ids[letter])] = verdict
        return verdicts

    @cached_property
    def _by_id(self) -> dict[str, Paper]:
        return {paper.student.id: paper for paper in self.papers}

    @cached_property
    def _by_code(self) -> dict[str, Paper]:
        return {_bare(paper.code): paper for paper in self.papers}


def _bare(code: str) -> str:
    return re.sub(r"[\W_]", "", code).upper()
