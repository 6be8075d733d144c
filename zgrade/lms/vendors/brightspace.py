"""D2L Brightspace: a quiz's Attempt Details, and the gradebook."""

import re
from collections import defaultdict

from zgrade.lms.students.people import Identity, people_columns, student_rows
from zgrade.lms.tables.html_text import html_to_text
from zgrade.lms.tables.table import Row, Table, Trusted, csv_bytes
from zgrade.lms.vendors.download import Attempt, Download, Entry, Question, shifted
from zgrade.lms.vendors.template import Cell, Item, Line, Template, number_in


def read_attempt_details(table: Table) -> Download | None:
    """A row for each question, blank or option."""
    if not table.has("qtype", "answer"):
        return None
    people = people_columns(table)
    number, time = table.column("attempt"), table.column("attemptend")
    section, position = table.column("section"), table.column("q")
    # Some quizzes number their questions afresh in each section.
    sections = len({(row[section], row[position]) for row in table.rows})
    by_section = sections > len({row[position] for row in table.rows})
    grouped: dict[tuple[Identity, str], dict[str, list[Row]]] = defaultdict(dict)
    for row in student_rows(table):
        title = f"Q {row[section]}.{row[position]}" if by_section else f"Q {row[position]}"
        grouped[people.identity(row), row[number]].setdefault(title, []).append(row)
    attempts = []
    for (who, attempt), questions in grouped.items():
        first = next(iter(questions.values()))[0]
        entries = tuple(_entry(table, title, rows) for title, rows in questions.items())
        is_open = bool(first[table.column("attemptstart")]) and time is not None and not first[time]
        place = table.place(first)
        attempts.append(Attempt(who, place, entries, attempt, first[time], finished=not is_open))
    titles = {title for questions in grouped.values() for title in questions}
    ordered = sorted(titles, key=lambda title: ([*map(int, re.findall(r"\d+", title))], title))
    return Download(table.name, "Brightspace attempt details", attempts, ordered)


def _entry(table: Table, title: str, rows: list[Row]) -> Entry:
    answer, match = table.column("answer"), table.column("answermatch")
    first = rows[0]
    wording = f"{first[table.column('qtitle')]} {first[table.column('qtext')]}"
    if first[table.column("qtype")].upper() in ("SA", "MSA", "FIB"):
        texts = [row[match] for row in rows]
    elif first[match].casefold() in ("checked", "unchecked"):
        texts = [", ".join(row[answer] for row in rows if row[match].casefold() == "checked")]
    else:
        texts = ["\n".join(row[answer] for row in rows)]
    blanks = tuple(map(html_to_text, texts))
    question = Question(title, html_to_text(wording))
    damage = max(shifted(table, row) for row in rows)
    return Entry(question, "\n".join(blanks).strip(), blanks if len(blanks) > 1 else (), damage)


def gradebook(table: Table) -> Template | None:
    if not (table.has("endoflineindicator") or table.has("orgdefinedid")):
        return None
    items = []
    for column, header in enumerate(table.header.cells):
        if found := re.fullmatch(
            r"(?i)((.*) Points Grade)(?: <.*?(?:MaxPoints:([\d.,]+).*)?>)?", header
        ):
            items.append(Item(found[1], found[2], number_in(found[3] or ""), column))
    columns = {
        header: table.column(header.lower())
        for header in ("OrgDefinedId", "Username")
        if table.has(header.lower())
    }

    def write(item: Item, lines: list[Line]) -> bytes:
        header = [*columns, Trusted(item.header), "End-of-Line Indicator"]
        rows: list[list[Cell]] = [
            [*(line.row[at] for at in columns.values()), line.mark, "#"] for line in lines
        ]
        return csv_bytes([header, *rows])

    return Template(
        "Brightspace", items, write, lambda title, points: Item(f"{title} Points Grade", title)
    )
