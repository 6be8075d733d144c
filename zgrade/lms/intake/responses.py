"""Recognising a download by its content, and handing it to the reader for its layout."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from zgrade.errors import InputError
from zgrade.lms.intake.archives import (
    ANSWER_FILE,
    folder_members,
    lms_owner,
    read_answer_file,
    zip_members,
)
from zgrade.lms.intake.question_map import STUDENT
from zgrade.lms.students.class_list import ClassList
from zgrade.lms.students.people import Identity, PeopleColumns, people_columns
from zgrade.lms.students.response_columns import with_people_keys
from zgrade.lms.tables.headers import ROLES, count_known, header_key
from zgrade.lms.tables.json_records import looks_like_json, parse_records, records_table
from zgrade.lms.tables.sources import Source, decode, read_source
from zgrade.lms.tables.table import Table, parse_table
from zgrade.lms.tables.workbooks import is_office_file
from zgrade.lms.vendors import blackboard, brightspace, canvas, forms, gradescope, moodle, plain
from zgrade.lms.vendors.download import Attempt, Download
from zgrade.lms.vendors.shapes import with_vendor_keys

_Recogniser = Callable[[Table, bool], Table]

_READERS = (
    canvas.read_new_quiz,
    canvas.read_classic,
    brightspace.read_attempt_details,
    blackboard.read_results,
    gradescope.read_online_assignment,
    moodle.read_worksheet,
    moodle.read_responses,
)
_PLAIN_READERS = (forms.read_microsoft, plain.read_long, forms.read_google, plain.read_wide)
_LABELLED_LINE = re.compile(
    r"^\s*(\d+\.?[a-z] ?[):]|(problem|question) \d+\b)", re.I | re.MULTILINE
)


def read_responses(
    path: str | Path | Source,
    people: ClassList,
    mapping: Mapping[str, str],
    encoding: str | None = None,
) -> list[Download]:
    """A file, a zip, a folder, or "-" for standard input. The last three may hold several."""
    recognise = partial(_with_keys, people, mapping)
    if not isinstance(path, Source) and Path(path).is_dir():
        if (Path(path) / "exam.json").exists() or (Path(path) / "results.json").exists():
            raise InputError(f"{path}: holds an exam or its results; name the download itself")
        return _read_members(str(path), folder_members(Path(path), encoding), recognise)
    source = read_source(path, encoding)
    if source.is_zip and not is_office_file(source):
        return _read_members(source.name, zip_members(source), recognise)
    content = _content(source)
    if isinstance(content, Download):
        return [content]
    table = recognise(content, False)
    if people_columns(table) != PeopleColumns():
        return [_read_table(table)]
    if table.form == "text" and _LABELLED_LINE.search(decode(source).text):
        return _read_members(
            source.name, [(Path(source.name).name, source)], partial(_with_keys, people, {})
        )
    raise InputError(
        f"{table.place(table.header)}: no column says who the students are; expected a header "
        "such as student, id, email or code, or else --map COLUMN=student. The headers are: "
        + ", ".join(table.header.cells)[:300]
    )


def _content(source: Source) -> Table | Download:
    text = "" if source.is_zip else decode(source).text
    if not looks_like_json(text):
        return parse_table(source, formulas=True)
    records = parse_records(source.name, text)
    if not any("item_responses" in record for record in records.values()):
        return records_table(source.name, records)
    try:
        return canvas.read_new_quiz_report(source.name, list(records.values()))
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{source.name}: not a whole New Quizzes report ({error!r})") from None


def _with_keys(people: ClassList, mapping: Mapping[str, str], table: Table, owned: bool) -> Table:
    """Recognise the columns. `owned` is for one student's upload, whose owner the LMS states."""
    if owned:
        return table
    table = forms.with_microsoft_keys(with_vendor_keys(table))
    student_column = next((column for column, to in mapping.items() if to == STUDENT), None)
    table = _with_student_column(table, student_column)
    return with_people_keys(table, people, mapping, student_column is not None)


def _with_student_column(table: Table, header: str | None) -> Table:
    """Rename the column that the user says holds the ids."""
    if header is None:
        return table
    keys = map(header_key, table.header.cells)
    chosen = next((at for at, key in enumerate(keys) if key == header_key(header)), None)
    if chosen is None:
        raise InputError(f"{table.name}: --map names a column {header!r}, and there is none")
    rivals = (*ROLES["id"], *ROLES["student"])
    cells = [
        "Student ID" if column == chosen else "Notes" if table.keys[column] in rivals else cell
        for column, cell in enumerate(table.header.cells)
    ]
    read_as = {
        at: key
        for at, key in table.read_as.items()
        if cells[at] == table.header[at] and at != chosen
    }
    return replace(table, header=replace(table.header, cells=tuple(cells)), read_as=read_as)


def _read_table(table: Table) -> Download:
    _refuse_marks(table)
    download = next(filter(None, (read(table) for read in _READERS)), None)
    if download is None:
        table = plain.with_plain_keys(table)
        download = next(filter(None, (read(table) for read in _PLAIN_READERS)))
    if set(download.titles) <= set(download.asides) and download.attempts:
        raise InputError(f"{table.name}: holds no answers; is it a roster?")
    return replace(download, warnings=[*table.warnings, *download.warnings])


def _refuse_marks(table: Table) -> None:
    """A table of marks has a column for each part too, and would be graded as answers."""
    if table.has("total", "outof") or table.has("mark", "ref"):
        raise InputError(f"{table.name}: this is a file of marks; name the file of answers")
    signs = ("sisloginid", "lastdownloadedfromthiscourse", "endoflineindicator", "lastaccess")
    if table.column(*signs) is not None:
        raise InputError(
            f"{table.name}: this is a gradebook export, which holds no answers; "
            "name the quiz's download, and give this file as --gradebook"
        )


def _read_members(
    name: str, members: Iterable[tuple[str, Source]], recognise: _Recogniser
) -> list[Download]:
    downloads: list[Download] = []
    files: list[Attempt] = []
    for path, source in members:
        download = _member_table(path, source, recognise)
        if download:
            downloads.append(download)
        else:
            files.append(read_answer_file(path, source))
    if files:
        downloads.append(Download(name, "answer files", files, [ANSWER_FILE.title]))
    if not downloads:
        raise InputError(f"{name}: there are no files in it")
    return downloads


def _member_table(path: str, source: Source, recognise: _Recogniser) -> Download | None:
    """The responses in a file of a folder, if it is a table of them."""
    try:
        content = _content(source)
    except InputError:
        return None
    if isinstance(content, Download):
        return content
    if any(_LABELLED_LINE.match(row[0]) for row in (content.header, *content.rows[:30])):
        return None
    owner = lms_owner(path)
    parts = sum(bool(re.fullmatch(r"\d+[a-z]", key)) for key in content.keys)
    if not content.rows:
        return None
    is_headed = count_known(content.header.cells) + parts > 1
    may_be_foreign = not owner and len(content.keys) > 1
    if not (is_headed or (may_be_foreign and people_columns(recognise(content, False)).used)):
        return None
    try:
        download = _read_table(recognise(content, owner is not None))
    except InputError:
        if owner:
            return None  # one student's odd upload must not stop the class
        raise
    attempts = [replace(each, who=_owned(each.who, owner, path)) for each in download.attempts]
    return replace(download, attempts=attempts)


def _owned(stated: Identity, owner: Identity | None, path: str) -> Identity:
    if owner:
        return replace(owner, code=stated.code, file=path)
    return stated if stated.label else Identity(file=path)
