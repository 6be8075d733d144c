"""Finding a roster's columns of ids, addresses and names when its headers are not the usual."""

from dataclasses import dataclass, replace

from zgrade.lms.students.cells import counts_rows, is_email, is_name, is_student_number, mostly
from zgrade.lms.students.hints import hinted_role
from zgrade.lms.students.people import (
    KEYS,
    PeopleColumns,
    is_lms_export,
    people_columns,
    student_rows,
)
from zgrade.lms.tables.table import Table


@dataclass(frozen=True)
class _Column:
    at: int
    hint: str
    cells: list[str]

    @property
    def is_unique(self) -> bool:
        """Allowing for a repeated or an empty row, which is then reported as such."""
        distinct = len(set(self.cells) - {""})
        return distinct == len(self.cells) or distinct >= max(2, 0.66 * len(self.cells))

    @property
    def holds_names(self) -> bool:
        """A class has few roles or programmes, and many names."""
        varied = 2 * len(set(self.cells) - {""}) > min(len(self.cells), 12)
        return varied and mostly(self.cells, is_name)


def with_roster_keys(table: Table) -> Table:
    """The table with a key for each column that its cells or its header give away."""
    people, rows = people_columns(table), student_rows(table)
    if people.email is not None and not any("@" in row[people.email] for row in rows):
        table = table.with_keys({people.email: KEYS["nothing"]})
        people = people_columns(table)
    free = [
        _Column(at, hint, [row[at] for row in rows])
        for at, header in enumerate(table.header.cells)
        if at not in people.used and (hint := hinted_role(header)) != "other"
    ]
    roles = _addresses(people, free)
    if not is_lms_export(table):
        roles |= _names(people, [column for column in free if column.at not in roles])
        if table.column("id") == people.id is not None and counts_rows(table.sample(people.id)):
            # 1, 2, 3 give way to a column that is headed like a student number.
            people, free = replace(people, id=None), [one for one in free if one.hint == "id"]
        roles |= _number(people, [column for column in free if column.at not in roles])
    return table.with_keys({at: KEYS[role] for at, role in roles.items()})


def _addresses(people: PeopleColumns, free: list[_Column]) -> dict[int, str]:
    roles = {}
    emails = [each for each in free if mostly(each.cells, is_email) and each.is_unique]
    if people.email is None and emails:
        roles[emails[0].at] = "email"
    logins = [each for each in free if each.hint == "login" and each.is_unique]
    if people.login is None and logins:
        roles.setdefault(logins[0].at, "login")
    return roles


def _number(people: PeopleColumns, free: list[_Column]) -> dict[int, str]:
    """Of several, the one headed like an id, else the one whose cells are all of a length."""
    if people.id is not None:
        return {}
    numbers = [
        each
        for each in free
        if each.is_unique and not counts_rows(each.cells)
        if mostly(each.cells, is_student_number) or (each.hint == "id" and _one_word(each))
        if each.hint == "id" or mostly(each.cells, lambda cell: len(cell) >= 4)
    ]
    numbers.sort(key=lambda each: (each.hint != "id", len(set(map(len, each.cells))) > 1))
    return {numbers[0].at: "id"} if numbers else {}


def _one_word(column: _Column) -> bool:
    return mostly(column.cells, lambda cell: cell.isalnum() and cell.isascii())


def _names(people: PeopleColumns, free: list[_Column]) -> dict[int, str]:
    found = {"name": people.name, "first": people.first, "last": people.last}
    known = {role: at for role, at in found.items() if at is not None}
    new: dict[str, int] = {}
    for column in free:
        if column.hint in (*found, "second_last") and mostly(column.cells, _is_words):
            new.setdefault(column.hint, column.at)
    if "name" in known:  # only "Name" beside a first name is a part of one
        new = {role: at for role, at in new.items() if role == "first" and "last" not in known}
    elif "last" in known | new and "first" in known | new:
        new.pop("name", None)
    elif "name" in new and "last" in known | new:
        new["first"] = new.pop("name")
    known = new | known
    unheaded = [column for column in free if not column.hint and column.holds_names]
    if not known and unheaded:
        first = unheaded[0]
        whole = mostly(first.cells, lambda cell: len(cell.split()) > 1)
        known = {"name" if whole else "first": first.at}
    elif set(new) == {"name"} == set(known):
        # Two columns that are both headed like a name are its halves.
        halves = [each.at for each in free if each.hint == "name" and each.at == new["name"] + 1]
        known = {"first": new["name"], "last": halves[0]} if halves else known
    if set(known) in ({"first"}, {"last"}):
        ((role, at),) = known.items()
        if beside := [column.at for column in unheaded if abs(column.at - at) == 1]:
            known["last" if role == "first" else "first"] = beside[-1]
    roles = {at: role for role, at in known.items() if at not in people.used}
    particles = [column.at for column in free if column.hint == "particle"]
    if particles and "last" in known:  # as in "van Dijk"
        roles |= {particles[0]: "last", known["last"]: "second_last"}
    return roles


def _is_words(cell: str) -> bool:
    return is_name(cell.upper())
