"""Reading a class list: a plain table, or a gradebook export."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from zgrade.errors import InputError
from zgrade.exams.exam import Student
from zgrade.lms.students.people import (
    Identity,
    PeopleColumns,
    is_canvas,
    people_columns,
    student_rows,
)
from zgrade.lms.tables.sources import read_source
from zgrade.lms.tables.table import Row, Table, parse_table


def read_roster(path: str | Path, warn: Callable[[str], None] | None = None) -> list[Student]:
    """The students, in the file's order. `warn` hears of anything that had to be guessed."""
    table = _with_header(parse_table(read_source(path)))
    columns = replace(people_columns(table), code=None, participant=None)
    if columns == PeopleColumns():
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
    return list(students.values())


def _with_header(table: Table) -> Table:
    """A bare list of addresses needs no header."""
    if len(table.header.cells) == 1 and re.fullmatch(r"\S+@\S+", table.header[0]):
        return replace(table, header=Row(0, ("email",)), rows=(table.header, *table.rows))
    return table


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
    if re.fullmatch(r"\d[.,]\d+E\+\d+", chosen, re.IGNORECASE):
        raise InputError(
            f"{table.place(row)}: a spreadsheet has rounded the id to {chosen}; "
            "export the roster again, or format the column as text"
        )
    name = who.name or (chosen if re.fullmatch(r"\D+ \D+", chosen) else "")
    others = (who.lms_id,) if who.lms_id not in ("", chosen) else ()
    return Student(chosen, name, who.email, who.login, others)


def _choose_id(table: Table, columns: PeopleColumns, who: Identity) -> str:
    # An LMS exports its column for student numbers even if the school leaves it empty.
    from_lms = is_canvas(table) or any(
        table.has(*keys)
        for keys in (("idnumber", "emailaddress"), ("username", "studentid"), ("orgdefinedid",))
    )
    if from_lms or columns.id is None:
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
