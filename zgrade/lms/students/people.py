"""Who a row of a table is about."""

import re
import unicodedata
from dataclasses import astuple, dataclass

from zgrade.lms.tables.headers import ROLES, squash
from zgrade.lms.tables.table import Row, Table

# The key that gives a column each role. "also" is a further identifier, checked against the rest.
KEYS = {role: spellings[0] for role, spellings in ROLES.items()} | {
    "second_last": "secondlastname",
    "also": "furtheridentifier",
    "nothing": "notes",
}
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
    also: tuple[str, ...] = ()  # further ids, addresses or names in the same row

    @property
    def label(self) -> str:
        known = self.id or self.login or self.email or self.lms_id or self.name
        return known or max(self.also, default="") or self.code or self.file

    @property
    def described(self) -> str:
        """For a message: the name, and what tells namesakes apart."""
        ids = ", ".join(dict.fromkeys(filter(None, (self.id, self.email or self.login))))
        return f"{self.name} ({ids})" if self.name and ids else self.name or self.label

    @property
    def full_label(self) -> str:
        """Tells a row whose identifiers disagree from the rows of the students it names."""
        stated = (self.id, self.login, self.email, self.lms_id, self.name, *self.also, self.file)
        return "/".join(dict.fromkeys(filter(None, stated)))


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
    second_last: int | None = None
    also: tuple[int, ...] = ()

    @property
    def used(self) -> set[int]:
        return {at for at in astuple(self) if isinstance(at, int)} | set(self.also)

    def identity(self, row: Row) -> Identity:
        first, last, name = row[self.first], row[self.last], row[self.name]
        if first and not last and first not in name:
            last, name = name, ""  # beside "First name", "Name" is the surname
        elif last and not first and last not in name and self.first is None:
            first, name = name, ""  # and beside "Surname" it is the first name
        last = f"{last} {row[self.second_last]}"
        login, email = _identifier(row[self.login]), row[self.email].removeprefix("mailto:")
        return Identity(
            id=_identifier(row[self.id]),
            login=login,
            email=email if "@" in email else login if "@" in login else "",
            name=_one_line(name or f"{first} {last}"),
            lms_id=_identifier(row[self.lms_id]),
            code=row[self.code],
            participant=re.sub(r"\D", "", row[self.participant]),
            also=tuple(filter(None, (_identifier(row[at]) for at in self.also))),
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
    found["second_last"] = table.column(KEYS["second_last"])
    also = tuple(at for at, key in enumerate(table.keys) if key == KEYS["also"])
    return PeopleColumns(**found, also=also)


def is_lms_export(table: Table) -> bool:
    signs = (
        ("idnumber", "emailaddress"),
        ("lastdownloadedfromthiscourse",),
        ("lastmodifiedgrade",),
        ("username", "studentid"),
        ("orgdefinedid",),
    )
    return is_canvas(table) or any(table.has(*keys) for keys in signs)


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
