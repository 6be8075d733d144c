"""Finding who each row of a download is about, by which columns agree with the class list."""

import re
from collections.abc import Collection
from dataclasses import replace

from zgrade.lms.students.cells import counts_rows, is_email, is_name, mostly
from zgrade.lms.students.class_list import ClassList
from zgrade.lms.students.directory import Directory
from zgrade.lms.students.hints import hinted_role
from zgrade.lms.students.people import KEYS, Identity, is_canvas, people_columns
from zgrade.lms.tables.headers import header_key
from zgrade.lms.tables.table import Table
from zgrade.lms.tables.times import is_timestamp

_ASKS_FOR_ANSWER = re.compile(r"(?i)(?<![a-z\d])(q|zg)?\d\d?(\W{0,2}[a-z])?(?![a-z\d])")
_NEVER_PEOPLE = {"part", "answer", "response", "attempt", "section", "sectionid", "identifier", "q"}


def with_people_keys(
    table: Table, people: ClassList, mapped: Collection[str], id_is_chosen: bool
) -> Table:
    """The table with a key for each column that says who, whatever its header.

    The columns whose headers the user has `mapped` are not looked at.
    """
    chosen = set(map(header_key, mapped))
    spared = {at: key for at in _free(table) if (key := table.keys[at]) in chosen}
    found = _with_roles(replace(table, read_as={**table.read_as, **spared}), people, id_is_chosen)
    return replace(found, read_as={at: k for at, k in found.read_as.items() if at not in spared})


def _with_roles(table: Table, people: ClassList, id_is_chosen: bool) -> Table:
    roster = people.directory
    table = _with_addresses(table, roster)
    table = _with_names(table, roster)
    if people_columns(table).code is None:
        codes = [at for at in _free(table) if mostly(table.sample(at), people.is_paper_code)]
        table = table.with_keys(dict.fromkeys(codes[:1], KEYS["code"]))
    if id_is_chosen or is_canvas(table):
        return table
    return _with_ids(_without_counter(table, roster), roster)


def _free(table: Table) -> list[int]:
    """The columns that are known for nothing yet."""
    used = people_columns(table).used | table.read_as.keys()
    return [at for at, key in enumerate(table.keys) if at not in used and key not in _NEVER_PEOPLE]


def _with_addresses(table: Table, roster: Directory) -> Table:
    def known(at: int) -> int:
        return sum(bool(roster.find(Identity(email=cell)).student) for cell in table.sample(at))

    found = [at for at in _free(table) if mostly(table.sample(at), is_email)]
    found = [at for at in found if known(at) or hinted_role(table.header[at]) != "other"]
    found.sort(key=known, reverse=True)
    # A second address is the student's too, unless it is the same for all, like a tutor's.
    keys = {at: KEYS["also"] for at in found if len(set(table.sample(at))) > 1}
    headed = people_columns(table).email
    if found and not any(map(is_email, table.sample(headed))):
        keys |= {} if headed is None else {headed: KEYS["nothing"]}
        keys[found[0]] = KEYS["email"]
    return table.with_keys(keys)


def _with_names(table: Table, roster: Directory) -> Table:
    columns = people_columns(table)
    if any(table.sample(columns.name)) or None not in (columns.first, columns.last):
        return table
    free = [at for at in _free(table) if hinted_role(table.header[at]) != "other"]
    unused = {} if columns.name is None else {columns.name: KEYS["nothing"]}
    for at in free:
        if mostly(table.sample(at), roster.named):
            return table.with_keys(unused | {at: KEYS["name"]})
    halves = {*free, columns.first, columns.last}
    for at in range(len(table.keys)):
        pairs = zip(table.sample(at), table.sample(at + 1), strict=True)
        names = [" ".join(pair).strip() for pair in pairs]
        if {at, at + 1} <= halves and mostly(names, roster.named):
            order = (
                ("last", "first")
                if at == columns.last or at + 1 == columns.first
                else ("first", "last")
            )
            return table.with_keys(unused | {at: KEYS[order[0]], at + 1: KEYS[order[1]]})
    if roster or columns.email is None:
        return table
    # With no roster to agree with, the header is all there is to go by.
    labels = {at: table.header[at] for at in free if len(table.header[at].split()) <= 3}
    hinted = {hinted_role(labels[at]): at for at in labels if mostly(table.sample(at), is_name)}
    return table.with_keys({hinted[r]: KEYS[r] for r in ("name", "first", "last") if r in hinted})


def _votes(table: Table, at: int, roster: Directory) -> list[bool]:
    """For each row where the column and the other columns name a student: is it the same one?"""
    rest = replace(people_columns(table), id=None, lms_id=None, also=())
    pairs = (
        (roster.find(rest.identity(row)).student, roster.with_identifier(row[at]))
        for row in table.sampled_rows
    )
    return [student in named for student, named in pairs if student and named]


def _without_counter(table: Table, roster: Directory) -> Table:
    """A form numbers its responses under "ID", and 1, 2, 3 may be students' ids as well."""
    at = table.column("id")
    if at is None or not counts_rows([row[at] for row in table.rows]):
        return table
    votes = _votes(table, at, roster)
    timed = any(mostly(table.sample(column), is_timestamp) for column in range(len(table.keys)))
    columns = people_columns(table)
    outvoted = columns.email is not None and {columns.name, columns.last} != {None}
    if not (timed or outvoted) or 2 * sum(votes) >= len(votes):
        return table
    warning = (
        f"{table.name}: the column {table.header[at]!r} counts the rows and disagrees with the "
        "addresses or names, so it is not taken for student ids"
    )
    return replace(table.with_keys({at: KEYS["nothing"]}), warnings=(*table.warnings, warning))


def _with_ids(table: Table, roster: Directory) -> Table:
    headed = people_columns(table).id
    found = [at for at in _free(table) if _holds_ids(table, at, roster)]
    keys = dict.fromkeys(found, KEYS["also"])
    if found and not any(map(roster.with_identifier, table.sample(headed))):
        if headed is not None and table.keys[headed] != "id":  # which passes for the LMS's own
            keys[headed] = KEYS["also"]
        keys[found[0]] = KEYS["id"]
    return table.with_keys(keys)


def _holds_ids(table: Table, at: int, roster: Directory) -> bool:
    cells, header = table.sample(at), table.header[at]
    if _ASKS_FOR_ANSWER.search(header) or not mostly(cells, roster.with_identifier):
        return False
    if mostly(cells, lambda cell: len(cell) > 3 or not cell.isdecimal()):
        return True
    # Small numbers are ids by chance, so something else must speak for them.
    votes = _votes(table, at, roster)
    if len(votes) > 2 and all(votes):
        return True
    if at == 0:
        return not votes and not counts_rows(cells)
    hinted = hinted_role(header) in ("id", "login") and len(header) < 40
    return hinted and 2 * sum(votes) >= len(votes) and not counts_rows(cells)
