"""Moodle: the quiz Responses report, assignment downloads, and both kinds of grade import."""

import re
import zipfile
from collections.abc import Iterable
from html import escape
from pathlib import Path

from zgrade.errors import InputError
from zgrade.files import replacing, safe_stem
from zgrade.lms.students.people import Identity, people_columns, student_rows
from zgrade.lms.tables.headers import squash
from zgrade.lms.tables.table import Row, Table, Trusted, csv_bytes
from zgrade.lms.vendors.download import Attempt, Download, Entry, Question, shifted
from zgrade.lms.vendors.shapes import MOODLE_GRADE
from zgrade.lms.vendors.template import Cell, Item, Line, Template, merged_comment, number_in

_RESPONSE = re.compile(r"(?:response|antwort|reponse|respuesta|resposta|risposta|antwoord)(\w+)")
_QUESTION_WORDS = ("question", "frage", "pregunta", "questao", "domanda", "vraag")
_UNFINISHED = {"inprogress", "overdue", "neversubmitted", "notstarted"}
_SUBMISSION = re.compile(r"(?:^|/)([^/_]*)_(\d+)_assignsubmission_")
_DRAFT = re.compile(
    r"(?i)draft|entwurf|brouillon|borrador|rascunho|bozza|concept|wersja robocza"
    r"|черновик|下書き|草稿"
)
_ITEM = re.compile(r"(?:([^:：]{1,30}?)\s*[:：]\s*)?(.*?)\s*[(（]([^()（）]*)[)）]")
_TOTAL = re.compile(r"(?i)\b(total[et]?|totaal|gesamt|summe|razem)\b|итог|合計|总分")
_NO_QUIZ = re.compile(
    r"(?i)assignment|workshop|lesson|forum|aufgabe|devoir|tarea|tarefa|compito|opdracht|zadanie"
    r"|задание|課題|作业"
)
_LOSSY = (
    "Moodle deletes text after a < sign from every download but the HTML one, "
    'so prefer "Download table data as: HTML table"'
)


def read_responses(table: Table) -> Download | None:
    """The quiz report Results > Responses, as CSV, xlsx, HTML or JSON."""
    people = people_columns(table)
    columns = {
        column: table.column(*(word + found[1] for word in _QUESTION_WORDS))
        for column, key in enumerate(table.keys)
        if (found := _RESPONSE.fullmatch(key)) and re.search(r"\d", found[1])
    }
    headers = enumerate(table.header.cells)
    grade = next((at for at, header in headers if MOODLE_GRADE.fullmatch(header)), None)
    is_report = grade is not None or table.column("state", "status", "completed") is not None
    if not is_report or (people.last is None and people.name is None and people.email is None):
        return None
    if not columns:
        _refuse_grades_report(table)
        return None
    state, time = table.column("state", "status"), table.column("completed", "timefinish")
    attempts: list[Attempt] = []
    for row in student_rows(table):
        who = people.identity(row)
        # With "all tries", only the first row of an attempt says whose it is.
        if attempts and not (who.email or who.id or who.login):
            who = attempts[-1].who if who.name in ("", attempts[-1].who.name) else who
        entries = tuple(_entry(table, row, *pair) for pair in columns.items())
        # In another language the state says nothing, but an open attempt has only dashes.
        empty = row[grade] == "-" and not any(entry.text for entry in entries)
        finished = squash(row[state]) == "finished" or not (
            empty or "-" in (row[state], row[time]) or squash(row[state]) in _UNFINISHED
        )
        started = finished or row[state] not in ("", "-")
        attempts.append(Attempt(who, table.place(row), entries, "", row[time], finished, started))
    lossy = table.form != "html"
    return Download(
        table.name,
        "Moodle quiz responses",
        attempts,
        [table.header[column] for column in columns],
        flattens_superscripts=True,
        strips_tags=lossy,
        maximum=None if grade is None else number_in(table.header[grade].partition("/")[2]),
        warnings=[f"{table.name}: {_LOSSY}"] if lossy else [],
    )


def _refuse_grades_report(table: Table) -> None:
    if any(re.fullmatch(r"\D{1,12}\d\S* ?/ ?\d[\d.,]*", header) for header in table.header.cells):
        raise InputError(
            f"{table.name}: this is Moodle's Grades report, which holds no answers; in the quiz, "
            "choose Results > Responses and download that as an HTML table"
        )


def _entry(table: Table, row: Row, column: int, wording: int | None) -> Entry:
    question = Question(table.header[column], "" if row[wording] == "-" else row[wording])
    text = "" if row[column] == "-" else row[column]
    cloze = re.match(r"(part) 1:|([^\W\d]+) 1 ?:.*; \2 2 ?:", text, re.DOTALL)
    blanks = re.split(rf"(?:^|;\s*){cloze[1] or cloze[2]} \d+ ?:", text)[1:] if cloze else []
    return Entry(question, text, tuple(map(str.strip, blanks)), shifted(table, row))


def read_worksheet(table: Table) -> Download | None:
    """The online text in an assignment's offline grading worksheet."""
    if not table.has("identifier", "lastmodifiedgrade"):
        return None
    text = table.column("onlinetext")
    if text is None:
        raise InputError(
            f"{table.name}: this grading worksheet holds no answers; grade the zip from "
            '"Download all submissions", and give the worksheet as --gradebook'
        )
    people, question = people_columns(table), Question("Online text")
    attempts = [
        Attempt(
            people.identity(row),
            table.place(row),
            (Entry(question, re.sub(" {3,}", "\n", row[text])),),
            finished=row[text] not in ("", "-"),
            started=False,
        )
        for row in table.rows
    ]
    return Download(
        table.name,
        "Moodle grading worksheet",
        attempts,
        [question.title],
        flattens_superscripts=True,
        warnings=draft_warnings(table),
    )


def draft_warnings(table: Table) -> list[str]:
    """A worksheet tells who left a draft. Moodle's downloads have drafts among the submissions."""
    if not table.has("identifier", "lastmodifiedgrade"):
        return []
    people, before_grade = people_columns(table), range(table.column("grade") or 0)
    states = [at for at in before_grade if at not in people.used]
    drafts = [
        people.identity(row) for row in table.rows if any(_DRAFT.match(row[at]) for at in states)
    ]
    names = ", ".join(who.described for who in drafts)
    return (
        [f"started and did not submit, and any draft is marked as it stands: {names}"]
        if drafts
        else []
    )


def submission_owner(path: str) -> Identity | None:
    """Whose file this is, going by the names in "Download all submissions"."""
    found = _SUBMISSION.search(path)
    return Identity(name=found[1], participant=found[2]) if found else None


def write_feedback_zip(path: Path, files: Iterable[tuple[str, str, Path]]) -> None:
    """For "Upload multiple feedback files in a zip", from (name, participant, file)."""
    with replacing(path) as stream, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, participant, file in files:
            folder = f"{safe_stem(name)}_{participant}_assignsubmission_file"
            archive.write(file, f"{folder}/feedback{file.suffix}")


def worksheet(table: Table) -> Template | None:
    if not table.has("identifier", "grade", "lastmodifiedgrade"):
        return None
    grade, comments = table.column("grade"), table.column("feedbackcomments")
    kept = [at for at, key in enumerate(table.keys) if key != "onlinetext"]
    maximum = number_in(table.rows[0][table.column("maximumgrade")]) if table.rows else None

    if maximum is None:
        raise InputError(
            f"{table.name}: it states no maximum grade; grade the assignment in points"
        )

    def cell(line: Line, column: int) -> Cell:
        if column == comments:
            return merged_comment(escape(line.row[column], quote=False), line.comment)
        return line.mark if column == grade else line.row[column]

    def write(item: Item, lines: list[Line]) -> bytes:
        rows = [[cell(line, column) for column in kept] for line in lines]
        return csv_bytes([[table.header[column] for column in kept], *rows])

    return Template("Moodle worksheet", [Item("Grade", "", maximum, grade)], write)


def gradebook(table: Table) -> Template | None:
    people = people_columns(table)
    if not (table.has("lastdownloadedfromthiscourse") or table.has("idnumber", "emailaddress")):
        return None
    columns = [at for at in (people.email, people.id, people.login) if at is not None]

    def write(item: Item, lines: list[Line]) -> bytes:
        header = [*(table.header[at] for at in columns), Trusted(item.header), "Feedback"]
        rows: list[list[Cell]] = [
            [*(line.row[at] for at in columns), line.mark, line.comment] for line in lines
        ]
        return csv_bytes([header, *rows])

    return Template("Moodle", _items(table), write, lambda title, points: Item(title, title))


def _items(table: Table) -> list[Item]:
    """Headed as "Quiz: Midterm (Real)". The same item may follow as a percentage or a letter."""
    items: dict[tuple[str, str], Item] = {}
    people = people_columns(table)
    for column, header in enumerate(table.header.cells):
        found = _ITEM.fullmatch(header)
        if not found or column in people.used:
            continue
        activity, title = found[1] or "", found[2]
        if activity or not _TOTAL.search(title):
            quiz = bool(activity) and not _NO_QUIZ.fullmatch(activity)
            total = not activity and found[3] != "Real"
            item = Item(header, title, None, column, may_be_quiz=quiz, may_be_total=total)
            first = items.setdefault((activity, title), item)
            if first.header == header and first is not item:  # two items of one name
                items[activity, f"{title} {column}"] = item
    return list(items.values())
