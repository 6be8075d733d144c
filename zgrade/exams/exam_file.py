"""What an exam file may say, and the problems it asks for."""

import datetime
import hashlib
import json
import string
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from zgrade.bank.course_notation import Notation
from zgrade.bank.folders import find_problem, problems, select
from zgrade.bank.image_files import image_digests
from zgrade.bank.problem_file import Problem
from zgrade.bank.recipe import Recipe
from zgrade.bank.space import Space, digest, formulas_beyond_givens
from zgrade.bank.toml_files import Markup, Schema, Text, read_toml
from zgrade.bank.values import NAME
from zgrade.equivalence.key import Credit, Policy
from zgrade.errors import InputError
from zgrade.exams.exam import Heading
from zgrade.exams.words_table import check_words, pairs_of, words_of
from zgrade.files import bundled

Share = Annotated[float, Field(ge=0, le=1)]
_USUAL = Policy()


def read_share(text: str) -> float:
    """The number in "0.01" or "1 %"."""
    number, percent, rest = text.replace(",", ".").partition("%")
    try:
        return float(f"{number.strip()}e-2{rest.strip()}" if percent else number)
    except ValueError:
        raise InputError(f"{text!r} is not a share such as 0.01 or 1%") from None


class CreditTable(Schema):
    entries: Share = _USUAL.credit.entries
    form: Share = _USUAL.credit.form
    mistake: Share = _USUAL.credit.mistake
    digits: Share = _USUAL.credit.digits
    follow_through: Share = _USUAL.credit.follow_through
    unworked: Share = _USUAL.credit.unworked
    named: dict[str, Share] = {}


class GradingTable(Schema):
    tolerance: float = _USUAL.tolerance
    accept_ambiguous: bool = _USUAL.accept_ambiguous
    credit: CreditTable = CreditTable()

    @field_validator("tolerance", mode="before")
    @classmethod
    def _percent_too(cls, tolerance: object) -> object:
        return read_share(tolerance) if isinstance(tolerance, str) else tolerance

    @field_validator("tolerance")
    @classmethod
    def _is_a_share(cls, tolerance: float) -> float:
        if not 0 <= tolerance <= 0.1:
            raise ValueError(f"{tolerance:g} is not between 0 and 0.1; 0.005 means 0.5 %")
        return tolerance

    def policy(self) -> Policy:
        credit = Credit(**self.credit.model_dump())
        return Policy(self.tolerance, self.accept_ambiguous, credit=credit)


class ProblemEntry(Schema):
    id: str = ""
    topic: str = ""
    level: int | None = Field(default=None, ge=1, le=3)
    points: float | None = Field(default=None, gt=0, le=1000)
    given: dict[str, Text] = {}
    title: Text = ""
    statement: Markup = ""
    ask: dict[str, Markup] = {}  # by the part's letter

    @model_validator(mode="after")
    def _names_one_way(self) -> Self:
        if bool(self.id) == bool(self.topic) or (self.id and self.level):
            raise ValueError("give either `id`, or `topic` with an optional `level`")
        for name in ("given", "title", "statement", "ask"):
            if getattr(self, name) and not self.id:
                raise ValueError(f"`{name}` needs the `id` of a problem")
        return self


class ExamFile(Schema):
    format: Literal[1] = 1
    title: Text = Field(min_length=1)
    course: Text = ""
    date: Text = ""
    duration: Text = ""
    instructions: Markup = ""
    page_size: Literal["a4", "letter"] = "a4"
    page_codes: bool = True
    secret: Text = ""
    banks: list[str] = []
    templates: str = ""
    notation: Notation = Notation()
    grading: GradingTable = GradingTable()
    words: dict[str, Any] = {}
    problem: list[ProblemEntry] = Field(min_length=1, max_length=99)

    @field_validator("words")
    @classmethod
    def _known_words(cls, words: dict[str, Any]) -> dict[str, Any]:
        check_words(words)
        return words

    @field_validator("date", mode="before")
    @classmethod
    def _date_as_text(cls, date: object) -> object:
        return str(date) if isinstance(date, datetime.date) else date

    @field_validator("banks", mode="before")
    @classmethod
    def _one_or_many(cls, banks: object) -> object:
        return [banks] if isinstance(banks, str) else banks

    @field_validator("page_size", mode="before")
    @classmethod
    def _any_case(cls, size: object) -> object:
        return size.lower() if isinstance(size, str) else size


@dataclass(frozen=True)
class Plan:
    """An exam file with its problems found, ready to be drawn."""

    heading: Heading
    policy: Policy
    secret: str
    recipes: tuple[Recipe, ...]
    templates: Path | None
    fingerprint: str


def read_plan(path: Path, fallback_secret: str, former: Collection[str] = ()) -> Plan:
    """`fallback_secret` serves if the file has none.

    A topic yields one of the `former` problems if it can, however the bank has grown since.
    """
    file = read_toml(path, ExamFile)
    secret = file.secret or fallback_secret
    chosen = _choose_problems(path, file, secret, former if secret == fallback_secret else ())
    policy = file.grading.policy()
    templates = path.parent / file.templates if file.templates else None
    if templates and not templates.is_dir():
        raise InputError(f"{path}: templates: there is no folder {templates}")
    details = file.course, file.date, file.duration, file.instructions.strip(), file.page_size
    heading = Heading(file.title, *details, words_of(file.words), file.page_codes)
    options = pairs_of(file.words, "options")
    recipes = tuple(Recipe(problem, file.notation, policy, options) for problem in chosen)
    return Plan(heading, policy, secret, recipes, templates, _fingerprint(file, secret, chosen))


def _choose_problems(
    path: Path, file: ExamFile, secret: str, former: Collection[str]
) -> list[Problem]:
    """Every student gets the same problems, so that parts and points agree across the class."""
    banks = [path.parent / folder for folder in file.banks]
    if missing := [bank for bank in banks if not bank.is_dir()]:
        raise InputError(f"{path}: banks: there is no folder {missing[0]}")
    taken = {entry.id for entry in file.problem}
    chosen = []
    for number, entry in enumerate(file.problem, start=1):
        try:
            if entry.id:
                problem = find_problem(entry.id, banks, beside=path.parent)
            else:
                problem = min(
                    select(problems(banks), entry.topic, entry.level),
                    key=lambda one: (
                        one.id in taken,
                        one.id not in former,
                        digest(f"{secret} {one.id}"),
                    ),
                )
            if entry.given or entry.statement or entry.ask:
                problem = replace(problem, changed_at=f"{path}: problem {number} ({problem.id})")
            problem = _reworded(problem, entry)
            chosen.append(_with_points(_with_givens(problem, entry.given), entry.points))
        except InputError as error:
            raise InputError(f"{path}: problem {number}: {error}") from None
        taken.add(problem.id)
    return chosen


def _reworded(problem: Problem, entry: ProblemEntry) -> Problem:
    parts = dict(zip(string.ascii_lowercase, problem.file.part, strict=False))
    for letter, ask in entry.ask.items():
        if letter not in parts:
            raise InputError(f"ask: there is no part {letter!r}; the parts are {', '.join(parts)}")
        parts[letter] = parts[letter].model_copy(update={"ask": ask})
    changes = entry.model_dump(include={"title", "statement"}, exclude_defaults=True)
    file = problem.file.model_copy(update=changes | {"part": list(parts.values())})
    return replace(problem, file=file)


def _with_givens(problem: Problem, givens: dict[str, str]) -> Problem:
    """The problem with some givens fixed. Nothing is drawn if the others need no drawn value."""
    if not givens:
        return problem
    file = problem.file
    drawn = set(Space(problem).names)
    replaced = " ".join(file.given.get(name, "") for name in givens)
    shown = drawn & set(NAME.findall(" ".join(formulas_beyond_givens(problem))))
    if shown and drawn & set(NAME.findall(replaced)):
        raise InputError(
            f"given: the text of {problem.id} also shows the drawn value {min(shown)}; "
            "copy the problem file and fix the givens there"
        )
    changes: dict[str, object] = {"given": file.given | givens, "keep_flawed": True}
    if set(file.given) <= set(givens) and not shown:
        changes |= {"draw": {}, "let": {}, "largest": None}
    elif clash := drawn & {word for text in givens.values() for word in NAME.findall(text)}:
        raise InputError(
            f"given: {problem.id} draws a value for {min(clash)}; use another letter, "
            f"or fix all of {', '.join(file.given)}"
        )
    return replace(problem, file=file.model_copy(update=changes))


def _with_points(problem: Problem, points: float | None) -> Problem:
    """The problem with its parts scaled to a new total, in hundredths that add up."""
    if points is None:
        return problem
    parts = problem.file.part
    scale = points / sum(part.points for part in parts)
    shares = [round(part.points * scale, 2) for part in parts[:-1]]
    shares.append(round(points - sum(shares), 2))
    if min(shares) <= 0:
        raise InputError(f"points: {points:g} is too few to share among {len(parts)} parts")
    scaled = [
        part.model_copy(update={"points": share, "space": part.room})
        for part, share in zip(parts, shares, strict=True)
    ]
    return replace(problem, file=problem.file.model_copy(update={"part": scaled}))


def _fingerprint(file: ExamFile, secret: str, chosen: list[Problem]) -> str:
    """Blind to comments, layout, where the files are, and fields that a later release adds."""
    settings = file.model_dump(
        exclude_defaults=True, exclude={"secret", "banks", "templates", "problem"}
    )
    content = [settings, secret, list(map(_content, chosen))]
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()


def _content(problem: Problem) -> dict[str, object]:
    """A release may say more of what a part of ours demands; it is still the same problem."""
    ours = problem.path.is_relative_to(bundled("problem_bank"))
    demands = {"part": {"__all__": {"unit", "form", "operations", "subject", "follows"}}}
    content = problem.file.model_dump(exclude_defaults=True, exclude=demands if ours else None)
    return content | {"images": images} if (images := image_digests(problem)) else content
