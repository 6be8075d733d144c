"""What a problem file may say."""

import re
import string
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from zgrade.bank.toml_files import Markup, Schema, Text, read_text, read_toml
from zgrade.equivalence.key import FORMS, KINDS, OPERATIONS

MOST_STAGES = 12

Words = Annotated[tuple[str, ...], Field(strict=False)]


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
    unit: str = ""
    form: Words = ()
    operations: Words = ()
    subject: str = ""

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

    @field_validator("form", "operations")
    @classmethod
    def _known_words(cls, words: Words, field: ValidationInfo) -> Words:
        known = FORMS if field.field_name == "form" else OPERATIONS
        for word in words:
            if word not in known:
                raise ValueError(f"{word!r} is not one of {', '.join(known)}")
        return words

    @model_validator(mode="after")
    def _has_a_key(self) -> Self:
        if not (self.answer or self.key):
            raise ValueError("give `answer` (one of the solver's) or `key` (a formula)")
        stray = self.model_fields_set & {"kind", "solution", "choices", "mistakes"}
        if stray and not self.key:
            raise ValueError(f"`{min(stray)}` goes with `key`; the solver sets it for its answers")
        if (self.kind == "choice") != bool(self.choices):
            raise ValueError('`choices` and kind = "choice" go together')
        return self


class StageEntry(Schema):
    name: str
    solver: str
    given: dict[str, Text] = {}

    def named(self, member: str) -> str:
        return f"{self.name}.{member}" if self.name else member


class ProblemFile(Schema):
    format: Literal[1] = 1
    title: str = Field(min_length=1)
    solver: str = ""
    topic: str = ""
    level: int = Field(default=2, ge=1, le=3)
    statement: Markup = ""
    figure: bool | str = True
    positive: list[str] = []
    largest: int | None = Field(default=None, gt=0)
    keep_flawed: bool = False
    calculator: bool = False
    draw: dict[str, Any] = {}
    let: dict[str, Text] = {}
    given: dict[str, Text] = {}
    stage: list[StageEntry] = Field(default=[], max_length=MOST_STAGES)
    part: list[PartEntry] = Field(min_length=1, max_length=len(string.ascii_lowercase))

    @property
    def stages(self) -> list[StageEntry]:
        """A lone `solver` is a stage with no name."""
        lone = StageEntry.model_construct(name="", solver=self.solver, given=self.given)
        return [lone] if self.solver else self.stage

    @property
    def givens(self) -> dict[str, str]:
        """Those of every stage, as `plant.G`."""
        staged = {x.named(name): text for x in self.stage for name, text in x.given.items()}
        return self.given | staged

    @field_validator("let")
    @classmethod
    def _plain_names(cls, table: dict[str, str]) -> dict[str, str]:
        for name in table:
            check_name(name)
        return table

    @model_validator(mode="after")
    def _stages_in_order(self) -> Self:
        if self.stage and (self.solver or self.given):
            raise ValueError("with [[stage]], `solver` and `given` belong in each stage")
        names: list[str] = []
        for stage in self.stage:
            check_name(stage.name)
            if stage.name in names:
                raise ValueError(f"stage: {stage.name} is defined twice")
            for earlier in re.findall(r"\{(\w+)\.[A-Za-z]", " ".join(stage.given.values())):
                if earlier not in names:
                    raise ValueError(f"stage {stage.name}: no stage before it is called {earlier}")
            names.append(stage.name)
        if isinstance(self.figure, str) and self.figure not in names:
            raise ValueError("figure: it must be true, false or the name of a stage")
        return self

    @model_validator(mode="after")
    def _complete_without_a_solver(self) -> Self:
        if self.solver:
            return self
        if not self.statement:
            raise ValueError("statement: required when there is no solver, or there are stages")
        for number, part in enumerate(self.part, start=1):
            if not part.key and not self.stage:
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
        """The first, if it has stages."""
        return next((stage.solver for stage in self.file.stages), "")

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
