"""NumPy's printed arrays, which have no commas, pad their numbers and wrap long rows."""

import re

from zgrade.notation.context import Context
from zgrade.notation.source import Source

_REAL = r"\d++\.\d*+(?:e[-+]\d++)?+"
_COMPLEX = re.compile(rf"-?{_REAL} *+[-+]{_REAL}j")
_FLOAT = re.compile(rf"-?{_REAL}(?![^\s\]])")
_ROW = re.compile(r"\[([-+\d.ej\s]++)\]")
# Nobody types "1.", eight places, or a space on one side only to line up the signs or the points.
_TELLING = re.compile(r"\d\.(?!\d)|\.\d{8}|\A \d.* -.*\d\Z|\A-?\d.* \Z")


def with_listed_arrays(source: Source, context: Context) -> Source:
    rows = ((m, _entries(m, context)) for m in _ROW.finditer(source.text))
    return source.edited((*m.span(1), ", ".join(entries)) for m, entries in rows if entries[1:])


def _entries(row: re.Match[str], context: Context) -> list[str]:
    """None, unless NumPy printed the row: `[1 -2j]` has two entries, and `[1 2]` lies flat."""
    text = row[1]
    number = _COMPLEX if "j" in text else _FLOAT
    if number.sub("", text).strip():
        return []
    widths = [len(number.findall(line)) for line in text.strip().splitlines()]
    is_inner = row.string[: row.start()].rstrip().endswith(("[", "]"))
    is_wrapped = len(text) > 60 and widths[0] > widths[-1]
    if not (is_inner or is_wrapped or context.expect == "set") and widths[1:]:
        return []  # MATLAB's rows
    if not (number is _COMPLEX or is_wrapped or _TELLING.search(text)):
        return []
    return [entry.replace(" ", "") for entry in number.findall(text)]
