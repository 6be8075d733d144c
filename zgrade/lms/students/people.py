"""Who a row of a table is about."""

import re
import unicodedata
from dataclasses import dataclass

from zgrade.lms.tables.headers import ROLES, squash
from zgrade.lms.tables.table import Row, Table

_SUMMARY_ROWS = {"pointspossible", "overallaverage", "groupaverage", "average", "total", "totals"}


@dataclass(frozen=True, slots=True)
class Identity:
    """All that a file says about who someone is. Any of it may be empty."""

    id: str = ""
    login: str = ""
    email: str = ""
    name: str = ""
    lms_id: str = ""  # the system's own number, which may equal someone else's student number
    code: str = ""  # of the paper
    participant: str = ""  # Moodle's number for the student in one assignment
    file: str = ""  # the path of an answer file, which may have an id or a name in it

    @property
    def label(self) -> str:
        known = self.id or self.login or self.email or self.lms_id or self.name
        return known or self.code or self.file


@dataclass(frozen=True, slots=True)
class PeopleColumns:
    """Where a table keeps each piece of an Identity."""

    id: int | None = None
    login: int | None = None
    email: int | None = None
    name: int | None = None
    first: int | None = None
    last: int | None = None
    lms_id: int | None = None
    code: int | None = None
    participant: int | None = None

    def identity(self, row: Row) -> Identity:
        first, last, name = row[self.first], row[self.last], row[self.name]
        if first and not last and first not in name:
            last, name = name, ""  # beside "First name", "Name" is the surname
        login, email = _identifier(row[self.login]), row[self.email].removeprefix("mailto:")
        return Identity(
            id=_identifier(row[self.id]),
            login=login,
            email=email if "@" in email else login if "@" in login else "",
            name=_one_line(name or f"{first} {last}"),
            lms_id=_identifier(row[self.lms_id]),
            code=row[self.code],
            participant=re.sub(r"\D", "", row[self.participant]),
        )


def people_columns(table: Table) -> PeopleColumns:
    """Find the columns by their headers."""
    found = {role: table.column(*spellings) for role, spellings in ROLES.items()}
    student, own_number = found.pop("student"), table.column("id", "userid")
    if is_canvas(table):
        found |= {"id": table.column("sisuserid", "sisid"), "lms_id": own_number}
    elif student is not None and (found["id"] is None or found["name"] is not None):
        found |= {"id": student, "lms_id": found["id"]}
    elif own_number != found["id"]:
        found["lms_id"] = own_number
    if found["name"] is None and student != found["id"]:
        found["name"] = student  # beside a column of ids, "Student" holds names
    if table.has("lastmodifiedgrade"):
        found["participant"] = table.column("identifier")
    return PeopleColumns(**found)


def is_canvas(table: Table) -> bool:
    """Whether the column `ID` is Canvas's user number."""
    gradebook = table.keys[:3] == ("student", "id", "section") and any(
        re.search(r" \(\d+\)$|^Current Score$", header) for header in table.header.cells
    )
    telling = table.column("sisloginid", "sisuserid", "sectionid", "sectionids", "ncorrect")
    return table.has("id") and (gradebook or telling is not None)


def student_rows(table: Table) -> list[Row]:
    """Without the rows that a gradebook adds: points, posting policy, averages, a test student."""
    rows = [row for row in table.rows if squash(max(row.cells, key=bool)[:40]) not in _SUMMARY_ROWS]
    if not is_canvas(table):
        return rows
    columns = people_columns(table)
    people = ((row, columns.identity(row)) for row in rows)
    if table.has("submitted"):  # a quiz report, whose every row must be accounted for
        return [row for row, who in people if not _is_test_student(who)]
    return [
        row
        for row, who in people
        if (who.lms_id or who.id or who.login) and not _is_test_student(who)
    ]


def _is_test_student(who: Identity) -> bool:
    return not who.id and squash(who.name) in ("studenttest", "teststudent")


def _identifier(cell: str) -> str:
    """Without Brightspace's "#", Moodle's "-" for nothing, or the ".0" of a number column."""
    text = re.sub(r"^#|(?<=\d)\.0$", "", _one_line(cell))
    return "" if text == "-" else text


def _one_line(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", text).split()))
