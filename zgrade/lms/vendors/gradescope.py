"""Gradescope: the export of an online assignment."""

import re

from zgrade.lms.students.people import people_columns
from zgrade.lms.tables.table import Table
from zgrade.lms.vendors.download import Attempt, Download, Entry, Question, shifted, titles_of

_RESPONSE = re.compile(r"(Question \d+(?:\.\d+)*)(.*?) Response", re.IGNORECASE | re.DOTALL)


def read_online_assignment(table: Table) -> Download | None:
    """Each question has columns for its score, weight, state, response and time."""
    questions = {
        at: Question(found[0], found[2].strip(" :"))
        for at, header in enumerate(table.header.cells)
        if (found := _RESPONSE.fullmatch(header))
    }
    if not questions or not table.has("submissionid"):
        return None
    people, submission = people_columns(table), table.column("submissionid")
    attempts = []
    for row in table.rows:
        damage = shifted(table, row)
        entries = tuple(Entry(asked, row[at], damage=damage) for at, asked in questions.items())
        sent = bool(row[submission]) or any(entry.text for entry in entries)
        who = people.identity(row)
        attempts.append(Attempt(who, table.place(row), entries, finished=sent, started=sent))
    layout = "Gradescope online assignment"
    return Download(table.name, layout, attempts, titles_of(questions), same_for_all=True)
