"""Reading a class list: a plain table, or a gradebook export."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from zgrade.errors import InputError
from zgrade.exams.exam import Student
from zgrade.lms.students.cells import ROUNDED_NUMBER
from zgrade.lms.students.class_list import some_of
from zgrade.lms.students.hints import hinted_role
from zgrade.lms.students.people import (
    Identity,
    PeopleColumns,
    is_lms_export,
    people_columns,
    student_rows,
)
from zgrade.lms.students.roster_columns import with_roster_keys
from zgrade.lms.tables.headers import count_known
from zgrade.lms.tables.sources import read_source
from zgrade.lms.tables.table import Row, Table, holds_data, parse_table
from zgrade.lms.vendors.shapes import with_vendor_keys


def read_roster(
    path: str | Path,
    warn: Callable[[str], None] | None = None,
    tell: Callable[[str], None] | None = None,
) -> list[Student]:
    """The students, in the file's order.

    `tell` hears which columns were used. If any was guessed or left out, `warn` does instead.
    """
    headed = with_vendor_keys(_with_header(parse_table(read_source(path))))
    table = with_roster_keys(headed)
    columns = replace(people_columns(table), code=None, participant=None)
    # In a bare list of names, the first could as well be a student's as a header.
    unheaded = all(
        at in table.read_as and table.header.number and not hinted_role(table.header[at])
        for at in columns.used
    )
    if unheaded and {columns.id, columns.email, columns.login} == {None}:
        raise InputError(
            f"{table.place(table.header)}: no column says who the students are; a roster needs a "
            f"header such as id, name or email, and this has: {', '.join(table.header.cells)[:200]}"
        )
    students = {row: _student(table, columns, row) for row in student_rows(table)}
    if not students:
        raise InputError(f"{table.name}: there are no students below the header")
    _refuse_duplicates(table, students)
    if warn:
        for warning in table.warnings:
            warn(warning)
    unused = [
        at for at in range(len(table.keys)) if at not in columns.used and any(table.sample(at))
    ]
    is_plain = is_lms_export(table) or (table is headed and not unused)
    if listener := tell if is_plain else warn:
        listener(_account(table, columns, unused))
    return list(students.values())


def _with_header(table: Table) -> Table:
    """A list whose first row is a student already needs no header."""
    if count_known(table.header.cells) > 1 or not holds_data(table.header):
        return table
    places = tuple(f"column {at}" for at in range(1, len(table.header.cells) + 1))
    return replace(table, header=Row(0, places), rows=(table.header, *table.rows))


def _account(table: Table, columns: PeopleColumns, unused: list[int]) -> str:
    def headers(*places: int | None) -> str:
        return ", ".join(
            repr(" ".join(table.header[at][:40].split())) for at in places if at is not None
        )

    name = headers(columns.first, columns.name, columns.last, columns.second_last)
    stand_ins = map(headers, (columns.id, columns.login, columns.email, columns.lms_id))
    sources = {
        "id": next(filter(None, stand_ins), name),
        "name": name or "no column",
        "email": headers(columns.email),
        "login": headers(columns.login),
        "LMS number": headers(columns.lms_id),
    }
    used = "; ".join(f"{role} from {source}" for role, source in sources.items() if source)
    left_out = some_of([headers(at) for at in unused]) or "nothing"
    return f"{table.name}: {used}. Left out: {left_out}"


def _student(table: Table, columns: PeopleColumns, row: Row) -> Student:
    if table.overflows(row):
        if len(table.header.cells) > 1 or columns.name is None:
            raise InputError(
                f"{table.place(row)}: more cells than the header has; "
                f"put quotation marks round a name with {table.delimiter!r} in it"
            )
        row = replace(row, cells=(", ".join(row.cells),))  # a bare list of "Last, First"
    who = columns.identity(row)
    chosen = _choose_id(table, columns, who)
    if not chosen:
        raise InputError(f"{table.place(row)}: the id is empty{who.name and f' for {who.name}'}")
    if re.fullmatch(ROUNDED_NUMBER, chosen):
        raise InputError(
            f"{table.place(row)}: a spreadsheet has rounded the id to {chosen}; "
            "export the roster again, or format the column as text"
        )
    if re.fullmatch(r"#(N/A|[A-Z/0]+[!?])|NaN", row[columns.id]):
        raise InputError(f"{table.place(row)}: a spreadsheet has left {row[columns.id]} for the id")
    name = who.name or (chosen if re.fullmatch(r"\D+ \D+", chosen) else "")
    others = (who.lms_id,) if who.lms_id not in ("", chosen) else ()
    return Student(chosen, name, who.email, who.login, others)


def _choose_id(table: Table, columns: PeopleColumns, who: Identity) -> str:
    # An LMS exports its column for student numbers even if the school leaves it empty.
    if is_lms_export(table) or columns.id is None:
        return who.label
    return who.id


def _refuse_duplicates(table: Table, students: dict[Row, Student]) -> None:
    first_rows: dict[str, int] = {}
    for row, student in students.items():
        first = first_rows.setdefault(student.id.casefold(), row.number)
        if first != row.number:
            mend = "; add an id column" if student.id == student.name else ""
            raise InputError(
                f"{table.place(row)}: duplicate student: {student.id} is also in row {first}{mend}"
            )
