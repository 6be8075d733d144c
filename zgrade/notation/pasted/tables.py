"""MATLAB's and Octave's tables of numbers, with a common factor, column blocks or state names."""

import re
from itertools import pairwise

from zgrade.notation.context import Context
from zgrade.notation.errors import ReadError
from zgrade.notation.source import Source

Rows = list[list[str]]

_REAL = r"\d++(?:\.\d*+)?+(?:e[-+]\d++)?+"
_ENTRY = rf"-?(?:\d++/\d++|{_REAL}(?: [-+] ++{_REAL}i|[-+]{_REAL}i|i)?+)(?!\S)"
_ENTRIES = re.compile(_ENTRY)
_COLUMNS = r"Columns? (\d++)(?: (?:through|and) (\d++))?:?"
_BLOCK = re.compile(_COLUMNS)
_FACTOR = (
    r"(?:1\.0+e(?P<power>[-+]\d{2,3}) ++\*|10\^\{?(?P<live>-?\d{1,3})\}? \*(?= *\n)"
    r"|Common scale factor is 1(?:\.0+)?e(?P<octave>[-+]\d{2,3}))"
)
_TABLE = re.compile(
    r"(?:\A|(?<==))(?P<gap>\s*+)"
    r"(?:(?P<height>\d++)[*x](?P<width>\d++)"
    r"(?: (?:complex|single|double|matrix|row|column|vector))*+"
    r" *+\n\s*+)?"
    rf"(?:{_FACTOR}\s++)?(?P<body>(?:(?:{_COLUMNS}|{_ENTRY})\s*+)++)(?=\Z|\w{{1,30}} =)"
)
_NAME = r"[A-Za-z_?][\w?]*+(?!\s*=)"
_NAMED_TABLE = re.compile(
    rf"(?<==)\s++(?P<heads>(?:{_NAME}\s++){{2,}}+)(?P<body>(?:{_ENTRY}\s*+(?:{_NAME}\s++)?+)++)"
    r"(?=\Z|\w =)"
)


def with_bracketed_tables(source: Source, context: Context) -> Source:
    if "=" in source.text:
        named = ((m, _named_rows(m)) for m in _NAMED_TABLE.finditer(source.text))
        source = source.edited((*m.span(), _written(rows, context)) for m, rows in named if rows)
    tables = ((m, _rows(m, source)) for m in _TABLE.finditer(source.text))
    flat = "\n" not in source.text  # nothing then tells a row from a column
    return source.edited((*m.span(), _written(rows, context, flat)) for m, rows in tables if rows)


def _named_rows(table: re.Match[str]) -> Rows:
    """A matrix of a state-space model, which has names over its columns and before its rows."""
    width = len(table["heads"].split()) - 1
    rows = [_ENTRIES.findall(row) for row in re.split(rf"\s{_NAME}\s", table["body"])]
    return rows if all(len(row) == width for row in rows) else []


def _rows(table: re.Match[str], source: Source) -> Rows:
    """None, unless something shows that a program printed it."""
    power = table["power"] or table["live"] or table["octave"]
    if "Column" in table["body"]:
        rows = _side_by_side(table["body"], source.origins[table.start("body")])
    elif power or table["height"] or (table.start() and _is_printed_gap(table["gap"])):
        rows = _lines(table["body"])
    else:
        return []
    if len({len(row) for row in rows}) > 1:
        return []
    if table["height"] and (int(table["height"]), int(table["width"])) != (len(rows), len(rows[0])):
        return []
    if not power:
        return rows
    # The factor is exact, so it goes into each entry rather than in front, where it could move.
    scaled = rf"\g<0>e{int(power)}"
    if any(c in entry for row in rows for entry in row for c in "e/"):
        return []
    return [[re.sub(r"[\d.]+", scaled, entry) for entry in row] for row in rows]


def _is_printed_gap(gap: str) -> bool:
    """Between the name and the first entry. A box for one line has spaces for the line breaks."""
    return "\n" in gap or len(gap) > 3


def _lines(text: str) -> Rows:
    if "\n" in text.strip():
        return [row for line in text.splitlines() if (row := _ENTRIES.findall(line))]
    # Columns are equally wide, so a line break that has become a space shows as a longer step.
    found = list(_ENTRIES.finditer(text))
    steps = [after.end() - before.end() for before, after in pairwise(found)]
    breaks = [i + 1 for i, step in enumerate(steps) if step > min(steps)]
    width = breaks[0] if breaks else len(found)
    is_regular = width > 1 and breaks == list(range(width, len(found), width))
    is_table = is_regular and not len(found) % width and max(steps) - min(steps) <= 2 < min(steps)
    entries = [entry[0] for entry in found]
    return _in_rows(entries, width) if is_table and len(set(steps)) == 2 else [entries]


def _in_rows(entries: list[str], width: int) -> Rows:
    return [entries[i : i + width] for i in range(0, len(entries), width)]


def _side_by_side(body: str, position: int) -> Rows:
    """The blocks under "Columns 1 through 6" and so on, joined."""
    before, *parts = _BLOCK.split(body)
    rows: Rows = []
    for first, last, text in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        entries, width = _ENTRIES.findall(text), max(int(last or first) - int(first) + 1, 1)
        block = _in_rows(entries, width)
        rows = rows or [[] for _ in block]
        is_whole = block and len(block) == len(rows) and not len(entries) % width
        if before.strip() or not is_whole or len(rows[0]) + 1 != int(first):
            raise ReadError("Some of these columns are missing. Paste them all.", position)
        rows = [row + more for row, more in zip(rows, block, strict=True)]
    return rows


def _written(rows: Rows, context: Context, flat: bool = False) -> str:
    rows = [[entry.replace(" ", "") for entry in row] for row in rows]
    entries = [entry for row in rows for entry in row]
    if len(entries) == 1:
        return f" {entries[0]}\n"
    is_list = context.expect == "set" or (context.expect == "value" and context.variable == "k")
    if (flat or is_list) and 1 in (len(rows), len(rows[0])):
        return f" [{', '.join(entries)}]\n"
    return f" [{'; '.join(' '.join(row) for row in rows)}]\n"
