"""Google Forms and Microsoft Forms: a column for each question, among columns of scores."""

import re
from dataclasses import replace

from zgrade.lms.students.people import people_columns
from zgrade.lms.tables.headers import ROLES
from zgrade.lms.tables.table import Table
from zgrade.lms.vendors.download import Download
from zgrade.lms.vendors.plain import wide_attempts

_SCORING = re.compile(
    r"(points|feedback) ?[-–] .*|.*\[(score|feedback)\]|(total )?(score|points)|quiz feedback"
    r"|(start|last modified|grade posted) time",
    re.IGNORECASE | re.DOTALL,
)


def read_google(table: Table) -> Download | None:
    if max(table.keys, key=bool) != "timestamp":
        return None
    attempts, titles = wide_attempts(table, people_columns(table), _scoring_columns(table))
    return Download(table.name, "Google Forms", attempts, titles, same_for_all=True)


def read_microsoft(table: Table) -> Download | None:
    if not table.has("starttime", "completiontime"):
        return None
    header = list(table.header.cells)
    unused = (
        {table.keys.index("id")} if table.has("id") else set()
    )  # it counts responses, not students
    # A form that asks for a name or an address again gets "Name2", and leaves its own empty.
    for column, key in enumerate(table.keys):
        asked = key.rstrip("12")
        if asked != key and any(asked in spellings for spellings in ROLES.values()):
            header[column] = asked
            unused |= {own for own in range(column) if table.keys[own] == asked}
    cells = tuple("-" if column in unused else cell for column, cell in enumerate(header))
    table = replace(table, header=replace(table.header, cells=cells))
    skipped = unused | _scoring_columns(table)
    attempts, titles = wide_attempts(table, people_columns(table), skipped)
    return Download(table.name, "Microsoft Forms", attempts, titles, same_for_all=True)


def _scoring_columns(table: Table) -> set[int]:
    return {at for at, header in enumerate(table.header.cells) if _SCORING.fullmatch(header)}
