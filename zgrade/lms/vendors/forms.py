"""Google Forms and Microsoft Forms: a column for each question, among columns of scores."""

import re

from zgrade.lms.students.people import KEYS
from zgrade.lms.tables.headers import ROLES
from zgrade.lms.tables.table import Table
from zgrade.lms.vendors.download import Download
from zgrade.lms.vendors.plain import read_wide

_SCORING = re.compile(
    r"(points|feedback) ?[-–] .*|.*\[(score|feedback)\]|(total )?(score|points)|quiz feedback"
    r"|(start|last modified|grade posted) time",
    re.IGNORECASE | re.DOTALL,
)


def read_google(table: Table) -> Download | None:
    if max(table.keys, key=bool) != "timestamp":
        return None
    return read_wide(table, "Google Forms", _scoring_columns(table))


def read_microsoft(table: Table) -> Download | None:
    if not table.has("starttime", "completiontime"):
        return None
    return read_wide(table, "Microsoft Forms", _scoring_columns(table))


def with_microsoft_keys(table: Table) -> Table:
    """Its ID counts responses. A form that asks for a name or an address again gets "Name2"."""
    if not table.has("starttime", "completiontime"):
        return table
    keys = {table.keys.index("id"): KEYS["nothing"]} if table.has("id") else {}
    for column, key in enumerate(table.keys):
        asked = key.rstrip("12")
        if asked != key and any(asked in spellings for spellings in ROLES.values()):
            own = table.column(asked)
            if own is None or own in keys or set(table.sample(own)) <= {"", "anonymous"}:
                keys |= {column: asked} | ({} if own is None else {own: KEYS["nothing"]})
            else:
                keys[column] = KEYS["also"]
    return table.with_keys(keys)


def _scoring_columns(table: Table) -> set[int]:
    return {at for at, header in enumerate(table.header.cells) if _SCORING.fullmatch(header)}
