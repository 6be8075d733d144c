"""Blackboard: a test's Download Results, and the Grade Center."""

import re
from itertools import groupby

from zgrade.lms.students.people import people_columns
from zgrade.lms.tables.html_text import html_to_text
from zgrade.lms.tables.table import Row, Table, Trusted, csv_bytes
from zgrade.lms.vendors.download import Attempt, Download, Entry, Question, shifted
from zgrade.lms.vendors.shapes import BLACKBOARD_ITEM
from zgrade.lms.vendors.template import Cell, Item, Line, Template, merged_comment, number_in

_UNANSWERED = re.compile(r"<[^\W\d_]{2}([^\W\d_]| )+>")  # in any language


def read_results(table: Table) -> Download | None:
    """A row for each attempt ("by user") or for each answer ("by question and user")."""
    numbers = [key.removeprefix("questionid") for key in table.keys if key.startswith("questionid")]
    if not numbers or not table.has(f"answer{numbers[0]}"):
        return None
    people = people_columns(table)
    columns = [
        [table.column(f"{word}{number}") for word in ("questionid", "question", "answer")]
        for number in numbers
    ]
    attempts = []
    for row in table.rows:
        entries = tuple(
            _entry(table, row, number or re.sub(r"\D", "", row[place]), wording, answer)
            for number, (place, wording, answer) in zip(numbers, columns, strict=True)
        )
        attempts.append(Attempt(people.identity(row), table.place(row), entries))
    titles = [entry.question.title for attempt in attempts for entry in attempt.entries]
    attempts = attempts if numbers[0] else _joined(attempts)
    return Download(table.name, "Blackboard test results", attempts, list(dict.fromkeys(titles)))


def _entry(table: Table, row: Row, number: str, wording: int | None, answer: int | None) -> Entry:
    text = "" if _UNANSWERED.fullmatch(row[answer]) else html_to_text(row[answer])
    question = Question(f"Answer {number}", html_to_text(row[wording]))
    return Entry(question, text, damage=shifted(table, row))


def _joined(rows: list[Attempt]) -> list[Attempt]:
    """Put each student's rows together. A question that comes again starts another attempt."""
    attempts = []
    for who, group in groupby(sorted(rows, key=lambda row: row.who.label), lambda row: row.who):
        rounds: list[dict[str, Attempt]] = []
        for row in group:
            title = row.entries[0].question.title
            if all(title in taken for taken in rounds):
                rounds.append({})
            next(taken for taken in rounds if title not in taken)[title] = row
        for taken in rounds:
            entries = tuple(row.entries[0] for row in taken.values())
            attempts.append(Attempt(who, next(iter(taken.values())).place, entries))
    return attempts


def gradebook(table: Table) -> Template | None:
    items = [
        _item(found, column)
        for column, header in enumerate(table.header.cells)
        if (found := BLACKBOARD_ITEM.fullmatch(header))
    ]
    if not table.has("username") or not (items or table.has("lastaccess")):
        return None
    identifying = ("lastname", "firstname", "username", "studentid", "lastaccess", "availability")
    feedback = ("gradingnotes", "notesformat", "feedbacktolearner", "feedbackformat")

    def cell(line: Line, column: int) -> Cell:
        if table.keys[column] == "feedbacktolearner":
            return merged_comment(line.row[column], line.comment)
        return line.row[column]

    def write(item: Item, lines: list[Line]) -> bytes:
        kept = [
            column
            for column, key in enumerate(table.keys)
            if key in identifying + feedback or column == item.column
        ]
        rows = [
            [line.mark if at == item.column else cell(line, at) for at in kept] for line in lines
        ]
        header = [Trusted(table.header[column]) for column in kept]
        # Which encodings it accepts is not documented, so give it back its own.
        return csv_bytes([header, *rows], "\t" if table.delimiter == "\t" else ",", table.encoding)

    totals = ("Total", "Weighted Total", "Overall Grade")
    return Template("Blackboard", [item for item in items if item.title not in totals], write)


def _item(header: re.Match[str], column: int) -> Item:
    title, points, display = header.groups()
    caution = (
        f"the column {title!r} is displayed as {display!r}, and Blackboard may take these points "
        "for that; set its primary display to Score, download it again and grade again"
    )
    maximum = number_in(re.sub(r",(?=\d{3}$)|\.(?=000$)", "", points))  # 1,000 is a thousand
    return Item(header[0], title, maximum, column, "" if display in ("", "Score") else caution)
