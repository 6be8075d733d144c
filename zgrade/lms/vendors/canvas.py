"""Canvas: Student Analysis reports of both quiz engines, submission zips and the gradebook."""

import re
from itertools import takewhile
from typing import Any

from zgrade.errors import InputError
from zgrade.lms.students.people import Identity, is_canvas, people_columns, student_rows
from zgrade.lms.tables.html_text import LONGEST_BOX, html_to_text, latex_in_url
from zgrade.lms.tables.table import Row, Table, Trusted, csv_bytes
from zgrade.lms.vendors.download import (
    Attempt,
    Download,
    Entry,
    Question,
    column_questions,
    shifted,
    titles_of,
)
from zgrade.lms.vendors.template import Cell, Item, Line, Template, number_in

_EQUATION = re.compile(r"\[LaTeX: ?(.{0,5000}?)\] \((?=\S*/equation_images/)", re.DOTALL)
_LIKE_A_TOTAL = re.compile(r"(current|final)(?= (score|points|grade))", re.IGNORECASE)
_SUBMISSION = re.compile(
    r"(?P<name>\w*?)_(?:late_)?(?P<user>\d+)_(?:\d+_.+|(?:text|link)(?:-\d+)?\.html)", re.IGNORECASE
)


def read_classic(table: Table) -> Download | None:
    """Each question has two columns: the answer, then the points."""
    if not (table.has("ncorrect") or table.has("sectionid", "submitted")):
        return None
    headers = enumerate(table.header.cells)
    columns = [column for column, header in headers if re.match(r"\d+:(\s|$)", header)]
    questions = {
        column: Question(question.title, question.wording.partition(":")[2].strip())
        for column, question in column_questions(table, columns).items()
    }

    def entries(row: Row) -> list[Entry]:
        # Of a group's questions, those that were not drawn have no points either.
        drawn = [column for column in questions if row[column] or row[column + 1]]
        return [_classic_entry(questions[at], row[at], shifted(table, row)) for at in drawn]

    attempts = _attempts(table, {row: entries(row) for row in student_rows(table)})
    return Download(
        table.name,
        "Canvas classic quiz",
        attempts,
        titles_of(questions),
        flattens_superscripts=True,
        cuts_plain_boxes=True,
    )


def read_new_quiz(table: Table) -> Download | None:
    """Each question has five columns: id, type, the answer, points and status."""
    # A spreadsheet or a script may have numbered the repeated headers.
    types = [at for at, key in enumerate(table.keys) if re.fullmatch(r"itemtype\d*", key)]
    if not types:
        return None
    if any(re.match(r"itemid|earnedpoints", "".join(table.keys[at + 1 : at + 2])) for at in types):
        raise InputError(f"{table.name}: its columns have been moved; use the report as it came")
    questions = column_questions(table, (column + 1 for column in types))

    def entries(row: Row) -> list[Entry]:
        drawn = [at for at in questions if row[at] or row[at + 1] or row[at + 2]]
        damage = shifted(table, row)
        return [Entry(questions[at], html_to_text(row[at]), damage=damage) for at in drawn]

    attempts = _attempts(table, {row: entries(row) for row in student_rows(table)})
    return Download(table.name, "Canvas New Quizzes", attempts, titles_of(questions))


def _attempts(table: Table, entries: dict[Row, list[Entry]]) -> list[Attempt]:
    people = people_columns(table)
    number, time = table.column("attempt"), table.column("submitted")
    return [
        Attempt(people.identity(row), table.place(row), tuple(given), row[number], row[time])
        for row, given in entries.items()
    ]


def read_new_quiz_report(name: str, records: list[dict[str, Any]]) -> Download:
    """The JSON form of the New Quizzes report, which has no question text."""
    attempts = []
    for position, record in enumerate(records, start=1):
        data = {key: str(value or "") for key, value in record["student_data"].items()}
        who = Identity(data.get("sis_id", ""), name=data.get("name", ""), lms_id=data.get("id", ""))
        entries = tuple(
            Entry(Question(f"item {item['item_id']}"), html_to_text(str(item.get("answer") or "")))
            for item in record["item_responses"]
        )
        number, time = data.get("attempt", ""), data.get("submitted_at", "")
        attempts.append(Attempt(who, f"{name}, record {position}", entries, number, time))
    orders = {tuple(entry.question.title for entry in attempt.entries) for attempt in attempts}
    titles = list(dict.fromkeys(title for order in sorted(orders) for title in order))
    shuffled = any(list(order) != sorted(order, key=titles.index) for order in orders)
    layout = "Canvas New Quizzes (JSON)"
    return Download(name, layout, attempts, titles, shuffled=shuffled)


def _classic_entry(question: Question, cell: str, damage: str) -> Entry:
    text = unwrap_equations(cell)
    blanks = re.split(r"(?<!\\),", cell)
    could_be_blanks = "\n" not in cell and all(
        not blank.startswith(" ")
        and len(re.findall(r"[([{]", blank)) == len(re.findall(r"[]})]", blank))
        for blank in blanks
    )
    if text != cell or len(blanks) == 1 or not could_be_blanks:
        return Entry(question, text, damage=damage)
    typed = tuple(blank.replace("\\,", ",") for blank in blanks)
    return Entry(question, text, typed, damage, blanks_guessed=True)


def unwrap_equations(text: str) -> str:
    """Replace each `[LaTeX: x] (/equation_images/x)` by x."""
    if len(text) > LONGEST_BOX or "/equation_images/" not in text:
        return text
    pieces, start = [], 0
    while found := _EQUATION.search(text, start):
        pieces += [text[start : found.start()], found[1]]
        start = _end_of_address(text, found.end(), found[1].count(")"))
    return "".join([*pieces, text[start:]])


def _end_of_address(text: str, start: int, brackets: int) -> int:
    """The address may have the formula's brackets in it unencoded, and more may follow it."""
    address = re.compile(r"\S{0,30000}").match(text, start)
    ends = [found.start() for found in re.finditer(r"\)", address[0])] if address else []
    for end in ends[: brackets + 1]:
        if latex_in_url(text[start : start + end]).count(")") >= brackets:
            return start + end + 1
    return start + (ends[-1] + 1 if ends else 0)


def submission_owner(path: str) -> Identity | None:
    """Whose file this is, going by the names in "Download Submissions"."""
    found = _SUBMISSION.fullmatch(path.rpartition("/")[2])
    if not found or re.fullmatch(r"(late_)?anon", found["name"], re.IGNORECASE):
        return None
    return Identity(name=found["name"], lms_id=found["user"])


def gradebook(table: Table) -> Template | None:
    if not is_canvas(table) or not table.has("section"):
        return None
    # The points possible are in the last row above the students, whatever its language.
    above = takewhile(lambda row: not row[table.column("id")], table.rows)
    points = [Row(0, ()), *above][-1]
    items = [
        Item(header, found[1], number_in(points[column]), column, _caution(header))
        for column, header in enumerate(table.header.cells)
        if (found := re.fullmatch(r"(.*) \(\d+\)", header))
    ]
    people = people_columns(table)
    # The importer goes by position, and refuses SIS User ID without SIS Login ID.
    leading = {"ID": people.lms_id, "SIS User ID": people.id, "SIS Login ID": people.login}
    if people.login is None:
        del leading["SIS User ID"]
    leading = {header: column for header, column in leading.items() if column is not None}
    leading["Section"] = table.column("section")

    def write(item: Item, lines: list[Line]) -> bytes:
        rows: list[list[Cell]] = [
            ["Student", *leading, Trusted(item.header)],
            ["    Points Possible", *[""] * len(leading), item.maximum],
        ]
        for line in lines:
            who = [line.row[column] for column in leading.values()]
            rows.append([people.identity(line.row).name, *who, line.mark])
        return csv_bytes(rows)

    return Template("Canvas", items, write, _new_item)


def _new_item(title: str, points: float) -> Item:
    return Item(_LIKE_A_TOTAL.sub(r"\1 exam", title), title, points)


def _caution(header: str) -> str:
    if not _LIKE_A_TOTAL.search(header):
        return ""
    return (
        f"Canvas takes {header!r} for one of its totals and skips the column; rename the "
        "assignment, export the gradebook again and grade again"
    )
