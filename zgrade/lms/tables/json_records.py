"""JSON Lines, or a JSON list, as a table."""

import json
import re
from typing import Any

from zgrade.errors import InputError
from zgrade.lms.tables.headers import header_key
from zgrade.lms.tables.table import MOST_ROWS, Row, Table

_MOST_FIELDS = 1000


def looks_like_json(text: str) -> bool:
    return bool(re.match(r'\s*(\[\s*){0,2}\{\s*"', text))


def parse_records(name: str, text: str) -> dict[int, dict[str, Any]]:
    """The objects, by line (by position, in a list). Numbers keep the digits they were given."""
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
    records: dict[int, Any] = {}
    line, end = 1, 0
    while found := re.compile(r"\S").search(text, end):
        line += text.count("\n", end, found.start())
        try:
            records[line + len(records) * (line in records)], end = decoder.raw_decode(
                text, found.start()
            )
        except json.JSONDecodeError as error:
            raise InputError(f"{name}, line {error.lineno}: not valid JSON: {error.msg}") from None
        except RecursionError:
            raise InputError(f"{name}, line {line}: nested too deeply") from None
        line += text.count("\n", found.start(), end)
    while len(records) == 1 and isinstance(only := next(iter(records.values())), list):
        records = dict(enumerate(only, start=1))
    if len(records) == 1 and _is_by_student(only := next(iter(records.values()))):
        pairs = ({"student": student, "answers": answers} for student, answers in only.items())
        records = dict(enumerate(pairs, start=1))
    if len(records) > MOST_ROWS:
        raise InputError(f"{name}: too large: the limit is {MOST_ROWS:,} records")
    for number, record in records.items():
        if not isinstance(record, dict):
            raise InputError(f'{name}, row {number}: expected an object such as {{"student": ...}}')
    return records


def _is_by_student(record: object) -> bool:
    """As in {"s001": {"1a": "..."}, "s002": {"1a": "..."}}."""
    return (
        isinstance(record, dict)
        and "answers" not in record
        and all(isinstance(answers, dict) for answers in record.values())
    )


def records_table(name: str, records: dict[int, dict[str, Any]]) -> Table:
    """A column for each field. The fields of `answers` count as the record's own."""
    try:
        flat = {number: _flattened(record) for number, record in records.items()}
    except RecursionError:
        raise InputError(f"{name}: nested too deeply") from None
    headers = {header_key(field): field for fields in flat.values() for field in fields}
    if len(headers) > _MOST_FIELDS:
        raise InputError(f"{name}: too many different fields: the limit is {_MOST_FIELDS:,}")
    if "part" in headers and not all("part" in map(header_key, fields) for fields in flat.values()):
        raise InputError(f'{name}: only some records have a "part"; use one layout throughout')
    rows = []
    for number, fields in flat.items():
        cells = {header_key(field): cell for field, cell in fields.items()}
        rows.append(Row(number, tuple(cells.get(key, "") for key in headers)))
    return Table(name, Row(0, tuple(headers.values())), tuple(rows), form="json")


def _flattened(record: dict[str, Any]) -> dict[str, str]:
    fields: dict[str, str] = {}
    for field, value in record.items():
        if not isinstance(value, dict):
            fields[_cell(field)] = _cell(value)
            continue
        problem = field if field.isdecimal() else ""  # {"1": {"a": ...}} is the part 1a
        for inner, cell in _flattened(value).items():
            fields[problem + inner if inner.isalpha() else inner] = cell
    return fields


def _cell(value: object) -> str:
    if isinstance(value, list):
        return f"[{','.join(map(_cell, value))}]"
    # JSON can spell half of a character, which no file can hold.
    return "" if value is None else str(value).encode(errors="replace").decode().strip()
