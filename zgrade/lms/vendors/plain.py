"""Our own layouts: a column for each part, or a row for each answer."""

from collections.abc import Collection
from dataclasses import astuple

from zgrade.errors import InputError
from zgrade.lms.students.people import PeopleColumns, people_columns
from zgrade.lms.tables.headers import ROLES
from zgrade.lms.tables.table import Table
from zgrade.lms.vendors.download import (
    Attempt,
    Download,
    Entry,
    Question,
    column_questions,
    shifted,
    titles_of,
)

_ATTEMPT = ("attempt", "attemptnumber", "try")
_TIME = ("timestamp", "submitted", "submittedat", "completiontime", "time", "date")
_REMARKS = ("section", "group", "class", "notes", "comment", "comments", "total", "score", "grade")
_NOT_ANSWERS = {*_ATTEMPT, *_TIME, *_REMARKS}


def read_long(table: Table) -> Download | None:
    """student, part, answer. The problem's number may have a column of its own."""
    part = table.column("part", "partname", "question", "item", "problem")
    answer = table.column("answer", "response", "value", "text")
    if answer is None and table.has("part"):
        raise InputError(f"{table.name}: a table with a column part needs a column answer too")
    if part is None or answer is None:
        return None
    problem = table.column("problem", "question") if table.has("part") else None
    people = people_columns(table)
    number, time = table.column(*_ATTEMPT), table.column(*_TIME)
    questions: dict[str, Question] = {}
    attempts = []
    for row in table.rows:
        title = row[problem] + row[part] if row[part].isalpha() else row[part]
        question = questions.setdefault(title.casefold(), Question(title, title))
        if answer == len(table.header.cells) - 1 and table.overflows(row):
            # Nothing follows the answer, so a separator can only have been part of it.
            entry = Entry(
                question, table.delimiter.join(row.cells[answer:]).rstrip(table.delimiter)
            )
        else:
            entry = Entry(question, row[answer], damage=shifted(table, row))
        who, place = people.identity(row), table.place(row)
        attempts.append(Attempt(who, place, (entry,), row[number], row[time], extent="row"))
    titles = [question.title for question in questions.values()]
    return Download(table.name, "plain long layout", attempts, titles)


def read_wide(table: Table) -> Download:
    """student, 1a, 1b, ..."""
    attempts, titles = wide_attempts(table, people_columns(table), skipped=())
    return Download(table.name, "plain wide layout", attempts, titles, same_for_all=True)


def wide_attempts(
    table: Table, people: PeopleColumns, skipped: Collection[int]
) -> tuple[list[Attempt], list[str]]:
    """An attempt for each row, taking every column that has no other use for a question."""
    reserved = _NOT_ANSWERS.union(*ROLES.values())
    used = {*skipped, *astuple(people)}
    columns = [
        column
        for column, key in enumerate(table.keys)
        if column not in used and key not in reserved
        if table.header[column] or any(row[column] for row in table.rows)
    ]
    questions = column_questions(table, columns)
    number, time = table.column(*_ATTEMPT), table.column(*_TIME)
    attempts = []
    for row in table.rows:
        damage = shifted(table, row)
        entries = (Entry(asked, row[at], damage=damage) for at, asked in questions.items())
        who = people.identity(row)
        attempts.append(Attempt(who, table.place(row), tuple(entries), row[number], row[time]))
    return attempts, titles_of(questions)
