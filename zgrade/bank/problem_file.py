"""What a problem file may say."""

import re
import string
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from zgrade.bank.toml_files import Markup, Schema, Text, read_text, read_toml
from zgrade.equivalence.key import KINDS


class MistakeEntry(Schema):
    name: str = "typical-mistake"
    key: Text
    feedback: str


class PartEntry(Schema):
    ask: Markup = Field(min_length=1)
    points: float = Field(gt=0, le=1000)
    answer: str = ""
    space: float | None = Field(default=None, ge=0, le=200)
    key: Text = ""
    kind: str = "expression"
    label: str = ""
    solution: Markup = ""
    choices: list[Text] = []
    mistakes: list[MistakeEntry] = []

    @property
    def room(self) -> float:
        """Millimetres to work in: as the file says, else in proportion to the points."""
        return min(max(12 * self.points, 30), 120) if self.space is None else self.space

    @field_validator("label")
    @classmethod
    def _bare_latex(cls, label: str) -> str:
        """The page adds the dollars and the equals sign."""
        return label.strip("$= ")

    @field_validator("kind")
    @classmethod
    def _known_kind(cls, kind: str) -> str:
        if kind not in KINDS:
            raise ValueError(f"{kind!r} is not one of {', '.join(KINDS)}")
        return kind

    @model_validator(mode="after")
    def _has_a_key(self) -> Self:
        if not (self.answer or self.key):
            raise ValueError("give `answer` (one of the solver's) or `key` (a formula)")
        stray = self.model_fields_set & {"kind", "label", "solution", "choices", "mistakes"}
        if stray and not self.key:
            raise ValueError(f"`{min(stray)}` goes with `key`; the solver sets it for its answers")
        if (self.kind == "choice") != bool(self.choices):
            raise ValueError('`choices` and kind = "choice" go together')
        return self


class ProblemFile(Schema):
    format: Literal[1] = 1
    title: str = Field(min_length=1)
    solver: str = ""
    topic: str = ""
    level: int = Field(default=2, ge=1, le=3)
    statement: Markup = ""
    figure: bool = True
    largest: int | None = Field(default=None, gt=0)
    keep_flawed: bool = False
    draw: dict[str, Any] = {}
    let: dict[str, Text] = {}
    given: dict[str, Text] = {}
    part: list[PartEntry] = Field(min_length=1, max_length=len(string.ascii_lowercase))

    @field_validator("let")
    @classmethod
    def _plain_names(cls, table: dict[str, str]) -> dict[str, str]:
        for name in table:
            check_name(name)
        return table

    @model_validator(mode="after")
    def _complete_without_a_solver(self) -> Self:
        if self.solver:
            return self
        if not self.statement:
            raise ValueError("statement: required when there is no solver")
        for number, part in enumerate(self.part, start=1):
            if not part.key:
                raise ValueError(f"part {number}: with no `solver`, a part needs a `key`")
        return self


def check_name(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*", name):
        raise ValueError(f"{name!r} is not a name: use letters, then digits if you like")


@dataclass(frozen=True)
class Problem:
    """A problem file of a bank."""

    id: str
    path: Path
    file: ProblemFile
    changed_at: str = ""  # the entry of an exam file that fixes some of its givens

    @property
    def place(self) -> str:
        """Where to look for a fault."""
        return self.changed_at or str(self.path)

    @property
    def title(self) -> str:
        return self.file.title

    @property
    def solver(self) -> str:
        return self.file.solver

    @property
    def topic(self) -> str:
        return self.file.topic or self.id.rpartition("/")[0] or "other"

    @property
    def level(self) -> int:
        return self.file.level

    @property
    def source(self) -> str:
        return read_text(self.path)

    def __repr__(self) -> str:
        return f"Problem({self.id!r})"


def read_problem(path: Path, problem_id: str) -> Problem:
    return Problem(problem_id, path, read_toml(path, ProblemFile))
