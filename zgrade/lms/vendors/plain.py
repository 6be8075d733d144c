"""Our own layouts: a column for each part, or a row for each answer."""

import re
from collections.abc import Collection

from zgrade.errors import InputError
from zgrade.lms.students.cells import counts_rows
from zgrade.lms.students.people import people_columns
from zgrade.lms.tables.headers import ROLES, header_key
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
from zgrade.lms.vendors.shapes import time_columns

_ATTEMPT = ("attempt", "attemptnumber", "try")
_TIME = ("timestamp", "submitted", "submittedat", "completiontime", "time", "date")
_REMARKS = ("section", "group", "class", "notes", "comment", "comments", "total", "score", "grade")
_NOT_ANSWERS = {*_ATTEMPT, *_TIME, *_REMARKS}
_ATTEMPT_ABROAD = re.compile(r"versuch|intento|tentativ[aeo]|essai|poging|podejscie|forsok|попытка")
_PART = re.compile(r"\d\d?[a-z]\)?", re.IGNORECASE)
_OUT_OF = re.compile(r"0([.,]0+)? / \d+")  # what Google gives answers that it cannot mark
_TOTAL = re.compile(r"([\d.,]+|-+)?( ?/ ?[\d.,]+)?")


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


def with_plain_keys(table: Table) -> Table:
    """The time, the attempt's number and a long table's columns, under headers not known."""
    used = people_columns(table).used
    free = [at for at, key in enumerate(table.keys) if at not in used and key not in _NOT_ANSWERS]
    free = [at for at in free if at not in table.read_as and not re.search(r"\d", table.header[at])]
    times = [at for at in time_columns(table) if at in free and table.keys[at] != "starttime"]
    keys = dict.fromkeys(times, "notes")
    if times and table.column(*_TIME) is None:
        keys[times[-1]] = "time"  # of a start and an end, the end
    if table.column(*_ATTEMPT) is None:
        keys |= {at: "attempt" for at in free if _ATTEMPT_ABROAD.fullmatch(table.keys[at])}
    parts = [at for at in free if all(_PART.fullmatch(cell) for cell in table.sample(at))]
    rest = [at for at in free if at not in keys and at not in parts]
    is_wide = any(re.search(r"\d", header) for header in table.header.cells)
    if not is_wide and len(parts) == len(rest) == 1 and len(set(table.sample(parts[0]))) > 1:
        keys |= {parts[0]: "part", rest[0]: "answer"}
    return table.with_keys(keys)


def read_wide(
    table: Table, layout: str = "plain wide layout", skipped: Collection[int] = ()
) -> Download:
    """student, 1a, 1b, ...: every column that has no other use is a question."""
    people = people_columns(table)
    reserved = _NOT_ANSWERS.union(*ROLES.values())
    columns = [
        column
        for column, header in enumerate(table.header.cells)
        if column not in skipped and header_key(header) not in reserved
        if column not in people.used or column in table.read_as
        if header or any(row[column] for row in table.rows)
    ]
    questions = column_questions(table, columns)
    beside = _beside_answers(table) | table.read_as.keys()
    asides = {asked.title: at in people.used for at, asked in questions.items() if at in beside}
    number, time = table.column(*_ATTEMPT), table.column(*_TIME)
    attempts = []
    for row in table.rows:
        damage = shifted(table, row)
        entries = (Entry(asked, row[at], damage=damage) for at, asked in questions.items())
        who = people.identity(row)
        attempts.append(Attempt(who, table.place(row), tuple(entries), row[number], row[time]))
    titles = titles_of(questions)
    return Download(table.name, layout, attempts, titles, same_for_all=True, asides=asides)


def _beside_answers(table: Table) -> set[int]:
    """A form's count of its responses, and its own scores."""
    headers = [" ".join(header.split()) for header in table.header.cells]
    found = set()
    for at, header in enumerate(headers):
        # A question's score and feedback repeat its title: "Title [Punkte]" or "Punkte - Title".
        titles = {re.sub(r" ?\[[^][]*\]$", "", header), re.sub(r"^\D+? ?[-–] ", "", header)}
        if (titles - {header, ""}).intersection(headers[max(0, at - 2) : at + 3]):
            found.add(at)
    first_question = min(found, default=0) - 1
    for at in (at for at, header in enumerate(headers) if not re.search(r"\d", header)):
        cells = table.sample(at)
        is_total = at < first_question and all(map(_TOTAL.fullmatch, cells))
        is_score = at < 3 and table.column(*_TIME) == 0 and all(map(_OUT_OF.fullmatch, cells))
        if is_total or is_score or (at == 0 and counts_rows([row[0] for row in table.rows])):
            found.add(at)
    return found
