"""What a file of responses holds, whichever system wrote it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from zgrade.lms.students.people import Identity
from zgrade.lms.tables.table import Row, Table
from zgrade.lms.tables.times import Moments

QUESTION_CODE = re.compile(r"\bZG(\d+)[-‐‑–]([A-Z0-9]{4,12})", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Question:
    """A column of answers, or a question as one student met it."""

    title: str  # the header, or the place in the quiz; unique in the download
    wording: str = ""


@dataclass(frozen=True, slots=True)
class Entry:
    """What a student put in one box."""

    question: Question
    text: str
    blanks: tuple[str, ...] = ()  # the pieces of `text`, if the box had several blanks
    damage: str = ""  # why the text cannot be marked
    blanks_guessed: bool = False


@dataclass(frozen=True, slots=True)
class Attempt:
    who: Identity
    place: str
    entries: tuple[Entry, ...]
    number: str = ""
    time: str = ""
    finished: bool = True
    started: bool = True  # False for a row that only lists a student
    moments: Moments = ()  # `time`, once its whole column has been read
    # One row of a long table, or one file, is put together with the student's others.
    extent: Literal["whole", "row", "file"] = "whole"


@dataclass(frozen=True)
class Download:
    name: str
    layout: str
    attempts: list[Attempt]
    titles: list[str]  # of the questions, in order
    same_for_all: bool = False  # every student has every column, so none can be a pool's
    shuffled: bool = False  # the order of `titles` is only one student's
    flattens_superscripts: bool = False
    strips_tags: bool = False  # and joins lines
    cuts_plain_boxes: bool = False  # at a <, though not the boxes with an editor
    maximum: float | None = None  # what the quiz is worth in the LMS
    # By title, the columns that hold no answers unless the user maps them: is it one of people?
    asides: dict[str, bool] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def question_codes(text: str) -> list[str]:
    return [f"ZG{number}-{rest.upper()}" for number, rest in QUESTION_CODE.findall(text)]


def column_questions(table: Table, columns: Iterable[int]) -> dict[int, Question]:
    """A question for each column. A repeated header is told apart by its place."""
    questions: dict[int, Question] = {}
    for column in columns:
        header = " ".join(table.header[column].split())
        unique = header and table.header.cells.count(table.header[column]) == 1
        questions[column] = Question(
            header if unique else f"{header} (column {column + 1})", header
        )
    return questions


def titles_of(questions: dict[int, Question]) -> list[str]:
    return [question.title for question in questions.values()]


def shifted(table: Table, row: Row) -> str:
    """The damage, if the row's cells are not under their headers."""
    if not table.overflows(row):
        return ""
    return (
        f"Row {row.number} has more cells than the header, so its answers may be in the wrong "
        f"columns. An answer with {table.delimiter!r} in it needs quotation marks round it."
    )
