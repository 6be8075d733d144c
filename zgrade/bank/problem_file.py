"""What a problem file may say."""

import re
import string
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from zgrade.bank.design_entry import DesignEntry
from zgrade.bank.plot_entries import PlotEntry
from zgrade.bank.toml_files import Markup, Schema, Text, read_text, read_toml
from zgrade.equivalence.key import FORMS, KINDS, OPERATIONS
from zgrade.equivalence.kinds.table import LETTERED, OPEN

MOST_STAGES = 12
MOST_OPTIONS = 12

Words = Annotated[tuple[str, ...], Field(strict=False)]


class MistakeEntry(Schema):
    name: str = "typical-mistake"
    key: Text
    feedback: str


class OptionEntry(Schema):
    text: Markup = Field(min_length=1)
    right_if: str = ""  # a condition on the drawn values
    why: Markup = ""
    last: bool = False  # not shuffled, as for "none of these"

    @model_validator(mode="before")
    @classmethod
    def _text_alone(cls, entry: object) -> object:
        return {"text": str(entry)} if isinstance(entry, str | int | float) else entry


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
    tolerance: str = ""
    options: list[OptionEntry] = Field(default=[], min_length=2, max_length=MOST_OPTIONS)
    right: list[int] = []  # counted from 1, in the order of the file
    grid: str = "lines"
    design: DesignEntry | None = None
    range: str = ""  # of a free choice
    follows: Text = ""  # the key again, as a formula of earlier answers

    @property
    def has_options(self) -> bool:
        """Its own, or the problem's."""
        return bool(self.options or self.right)

    @property
    def is_the_solvers(self) -> bool:
        return bool(self.answer) and not (self.key or self.has_options)

    @property
    def room(self) -> float:
        """Millimetres to work in: as the file says, else in proportion to the points."""
        if self.space is not None:
            return self.space
        return 0 if self.has_options else min(max(12 * self.points, 30), 120)

    @field_validator("right", mode="before")
    @classmethod
    def _one_or_many(cls, right: object) -> object:
        if isinstance(right, str):
            raise ValueError("give the option's number, such as 2: its letter differs by variant")
        return [right] if isinstance(right, int) else right

    @field_validator("tolerance", mode="before")
    @classmethod
    def _share_or_margin(cls, tolerance: object) -> str:
        """As "5%" or "±0.05"."""
        text = re.sub(r"^\+/?-", "±", str(tolerance).strip())
        if found := re.fullmatch(r"±?\s*(\d*\.?\d+)\s*%|(\d*\.?\d+)", text):
            percent = float(found[1] or 100 * float(found[2]))
            if 0 < percent <= 50:
                return f"{percent:g}%"
        elif text.startswith("±") and text[1:] and "%" not in text:
            return text
        raise ValueError('write a share up to a half, as "5%" or 0.05, or a margin, as "±0.05"')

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
        if (self.kind == "design") != bool(self.design):
            raise ValueError('a [part.design] table and kind = "design" go together')
        if (self.kind == "free-choice") != bool(self.range):
            raise ValueError('`range` and kind = "free-choice" go together')
        if self.kind in OPEN:
            if not (self.key or (self.design and self.answer)):
                raise ValueError(
                    "give a model answer in `key`, or for a design a solver's `answer`"
                )
            unused = ("choices", "mistakes", "options", "right", "tolerance", "form", "grid")
            self._refuse(f"a {self.kind} part", *unused)
            return self
        if self.kind == "manual":
            if not (self.answer or self.key or self.solution):
                raise ValueError("a manual part needs `answer`, `key` or `solution` as its model")
            self._refuse("a manual part", "choices", "mistakes", "options", "right", "tolerance")
            return self
        if self.grid != "lines":
            raise ValueError('`grid` goes with kind = "manual"')
        if self.has_options or self.kind in LETTERED:
            if not (self.right or any(option.right_if for option in self.options)):
                raise ValueError("give `options`, and in `right` the number of each right one")
            if "kind" in self.model_fields_set and self.kind not in LETTERED:
                raise ValueError(f"with `options`, the kind is {' or '.join(LETTERED)}")
            self._refuse("a multiple choice", "key", "choices", "mistakes", "tolerance", "unit")
            return self
        if not (self.answer or self.key):
            raise ValueError("give `answer` (one of the solver's) or `key` (a formula)")
        stray = self.model_fields_set & {"kind", "solution", "choices", "mistakes", "follows"}
        if stray and not self.key:
            raise ValueError(f"`{min(stray)}` goes with `key`; the solver sets it for its answers")
        if (self.kind == "choice") != bool(self.choices):
            raise ValueError('`choices` and kind = "choice" go together')
        return self

    def _refuse(self, what: str, *fields: str) -> None:
        if stray := self.model_fields_set.intersection(fields):
            raise ValueError(f"{what} has no `{min(stray)}`")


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
    concept: bool = False
    options: list[OptionEntry] = Field(default=[], min_length=2, max_length=MOST_OPTIONS)
    plot: dict[str, PlotEntry] = {}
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

    @property
    def authored(self) -> list[str]:
        """The names of the answers that are given as formulas."""
        return [x.answer for x in self.part if x.answer and x.key and x.kind != "manual"]

    @property
    def all_options(self) -> list[OptionEntry]:
        return [*self.options, *(option for part in self.part for option in part.options)]

    @property
    def markups(self) -> list[str]:
        """All that may name a figure."""
        parts = (markup for part in self.part for markup in (part.ask, part.solution))
        models = (part.key for part in self.part if part.kind == "manual")
        options = (markup for option in self.all_options for markup in (option.text, option.why))
        return [self.statement, *parts, *models, *options]

    @property
    def is_concept(self) -> bool:
        """It asks for understanding and no calculation, so it need not have many variants."""
        in_words = (x.has_options or x.kind in ("choice", "manual") for x in self.part)
        return self.concept or (not self.stages and all(in_words))

    @model_validator(mode="after")
    def _right_options_exist(self) -> Self:
        for number, part in enumerate(self.part, start=1):
            count = len(part.options or self.options)
            if part.right and not count:
                raise ValueError(
                    f"part {number}: `right` needs `options`, its own or the problem's"
                )
            if not all(1 <= right <= count for right in part.right):
                raise ValueError(f"part {number}, right: the options are numbered 1 to {count}")
        return self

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
            if part.is_the_solvers and not self.stage:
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
    bank: Path | None = None  # the folder that it was found in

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


def read_problem(path: Path, problem_id: str, bank: Path | None = None) -> Problem:
    return Problem(problem_id, path, read_toml(path, ProblemFile), bank=bank)
