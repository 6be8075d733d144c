"""Reading any table as people save it, and writing CSV that a spreadsheet opens safely."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Literal

from zgrade.errors import InputError
from zgrade.lms.tables.headers import EMAIL, count_known, header_key
from zgrade.lms.tables.html_text import html_table_rows
from zgrade.lms.tables.sources import LARGEST_FILE, Source, decode
from zgrade.lms.tables.workbooks import MOST_CELLS, workbook_sheets

MOST_ROWS = 500_000
_HEADER_WITHIN = 30  # rows that are not empty
_SAMPLED_ROWS = 200
# "Students" alone may be the title, and "Student" among other words somebody's name.
_VAGUE = ("student", "students", "mark")
_PART = re.compile(r"\d\d?[a-hA-H]")
_DELIMITERS = ",;\t|"
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|\.\d+)([eE][-+]?\d+)?")


@dataclass(frozen=True, slots=True)
class Row:
    number: int  # as a spreadsheet shows it
    cells: tuple[str, ...]

    def __getitem__(self, column: int | None) -> str:
        """The cell, or "" if the table has no such column or the row stops short of it."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    name: str
    header: Row
    rows: tuple[Row, ...]  # below the header; none is empty
    form: Literal["text", "xlsx", "html", "json"] = "text"
    encoding: str = "utf-8"
    delimiter: str = ","
    warnings: tuple[str, ...] = ()
    # The keys of columns that were recognised by their place or their cells.
    read_as: Mapping[int, str] = field(default_factory=dict)

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """The headers without case, accents, spaces and punctuation."""
        headers = enumerate(self.header.cells)
        return tuple(self.read_as.get(at) or header_key(header) for at, header in headers)

    def with_keys(self, keys: Mapping[int, str]) -> "Table":
        """The same table, with these columns known by other keys than their headers give."""
        new = {at: key for at, key in keys.items() if key != self.keys[at]}
        return replace(self, read_as={**self.read_as, **new}) if new else self

    @cached_property
    def sampled_rows(self) -> tuple[Row, ...]:
        """Enough of the rows to tell what a column holds."""
        return self.rows[:: 1 + len(self.rows) // _SAMPLED_ROWS]

    def sample(self, column: int | None) -> list[str]:
        return [row[column] for row in self.sampled_rows]

    def column(self, *keys: str) -> int | None:
        """Where the first of these headers that the table has is."""
        return next((self.keys.index(key) for key in keys if key in self.keys), None)

    def has(self, *keys: str) -> bool:
        return all(key in self.keys for key in keys)

    def place(self, row: Row) -> str:
        return f"{self.name}, row {row.number}"

    def overflows(self, row: Row) -> bool:
        """Whether an unquoted separator has pushed cells past the last column."""
        return self.form == "text" and any(row.cells[len(self.header.cells) :])


def parse_table(source: Source, formulas: bool = False) -> Table:
    """CSV with any separator, xlsx or HTML, told apart by content.

    With `formulas`, a workbook's formula cell gives its text instead of its value.
    """
    if source.is_zip:
        return _best_sheet(source.name, workbook_sheets(source, formulas))
    decoded = decode(source)
    if re.match(r"\s*<", decoded.text) and re.search(r"<table\b", decoded.text, re.IGNORECASE):
        table = replace(_headed(source.name, html_table_rows(decoded.text)), form="html")
    else:
        text, delimiter = _find_delimiter(source.name, decoded.text)
        table = _headed(source.name, _records(source.name, text, delimiter))
        table = replace(table, delimiter=delimiter)
    return replace(table, encoding=decoded.encoding, warnings=decoded.warnings)


def _best_sheet(name: str, sheets: dict[str, list[list[str]]]) -> Table:
    tables = {title: _headed(name, rows) for title, rows in sheets.items() if any(map(any, rows))}
    if not tables:
        raise InputError(f"{name}: the file is empty")
    scores = {title: count_known(table.header.cells) for title, table in tables.items()}
    best = max(scores, key=lambda title: min(scores[title], 1))
    others = ", ".join(repr(title) for title in scores if title != best and scores[title])
    warning = f"{name}: only the sheet {best!r} was read, not {others}"
    return replace(tables[best], form="xlsx", warnings=(warning,) * bool(others))


def _headed(name: str, records: Iterable[Sequence[str]]) -> Table:
    """Leave out title rows, empty rows and repeats of the header."""
    rows = list(_filled_rows(name, records))
    if not rows:
        raise InputError(f"{name}: the file is empty")
    header = _header(rows[:_HEADER_WITHIN])
    below = (row for row in rows if row.number > header.number and row.cells != header.cells)
    return Table(name, header, tuple(below))


def _header(rows: list[Row]) -> Row:
    """The first of the rows that are most like a header."""
    likeness = {}
    covered = 0  # the width of the widest header so far
    widest = 0  # of any row so far, which may be a header in an unknown language
    for row in rows:
        width = sum(map(bool, row.cells))
        likeness[row] = _header_likeness(row, under_header=width <= covered)
        if 3 <= width <= widest and _is_faint(row):
            likeness[row] = min(likeness[row], (0, 3))
        widest = max(widest, width)
        if count_known(row.cells):
            covered = max(covered, width)
    return max(rows, key=likeness.__getitem__)


def _is_faint(row: Row) -> bool:
    """Whether a student's row could look as much like a header, by a name, a role or a part."""
    cells = [cell for cell in row.cells if cell.casefold() not in _VAGUE]
    return not count_known(cells) and sum(bool(_PART.fullmatch(cell)) for cell in cells) < 2


def _header_likeness(row: Row, under_header: bool) -> tuple[int, int]:
    known = count_known(row.cells)
    vague = sum(cell.casefold() in _VAGUE for cell in row.cells)
    parts = [at for at, cell in enumerate(row.cells) if _PART.fullmatch(cell)]
    if under_header and parts and (not known or parts[-1] - parts[0] >= len(parts)):
        parts = []  # a long table's column of parts, or Moodle's questions between the answers
    if known <= vague and not parts and holds_data(row):
        return -1, 0
    return 2 * (known + len(parts)) - vague, (0 if known else min(sum(map(bool, row.cells)), 3))


def holds_data(row: Row) -> bool:
    """Whether it has an address or a long number, as a student's row has and a header has not."""
    return any(
        EMAIL.fullmatch(cell) or re.fullmatch(r"[A-Za-z]?\d{4,}", cell) for cell in row.cells
    )


def _filled_rows(name: str, records: Iterable[Sequence[str]]) -> Iterator[Row]:
    rows = cells = 0
    for number, record in enumerate(records, start=1):
        rows, cells = rows + any(record), cells + len(record) + 1
        if rows > MOST_ROWS or cells > MOST_CELLS:
            raise _too_large(name)
        row = Row(number, tuple(map(_tidy, record)))
        if any(row.cells) and not row[0].startswith("```"):  # as pasted from a chat or a wiki
            yield row


def _too_large(name: str) -> InputError:
    return InputError(
        f"{name}: too large: the limits are {MOST_ROWS:,} rows and {MOST_CELLS:,} cells"
    )


def _tidy(cell: str) -> str:
    """Undo the two ways of keeping a cell from a spreadsheet: '=1 and ="007"."""
    cell = cell.strip().strip("\u200b\u200e\u200f").strip()
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:].strip() if re.match(r"'\s*[-=+@＝＋－＠\d]", cell) else cell


def _find_delimiter(name: str, text: str) -> tuple[str, str]:
    """Answers are full of commas and semicolons, so go by the header and not by counting."""
    if stated := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        return text[stated.end() :], stated[1]

    def fit(delimiter: str) -> tuple[int, bool, float, int, int]:
        rows: list[Row] = []
        with suppress(InputError):
            records = _records(name, text[:1_000_000], delimiter)
            rows.extend(islice(_filled_rows(name, records), _HEADER_WITHIN))
        if not rows:
            return 0, False, 0, 0, 0
        header = _header(rows)
        widths = [len(row.cells) for row in rows if row.number >= header.number]
        regular = widths.count(widths[0]) / len(widths)
        return count_known(header.cells), widths[0] > 1, regular, -header.number, widths[0]

    return text, max(_DELIMITERS, key=fit)


def _records(name: str, text: str, delimiter: str) -> Iterator[list[str]]:
    csv.field_size_limit(LARGEST_FILE)  # one huge answer must not stop the batch
    if text.count("\n") > 4 * MOST_ROWS or text.count(delimiter) > 2 * MOST_CELLS:
        raise _too_large(name)  # at once, with room for the separators inside answers
    lines = io.StringIO(text).readlines()
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    while (start := reader.line_num) < len(lines):
        try:
            yield next(reader)
        except csv.Error:
            # Reading on past a stray quotation mark would swallow the rows below it.
            if reader.line_num > start + 1 or lines[start].count('"') % 2:
                raise InputError(
                    f"{name}, line {start + 1}: a quotation mark is not closed, "
                    "or the file is cut short"
                ) from None
            yield next(csv.reader([lines[start]], delimiter=delimiter, skipinitialspace=True))


class Trusted(str):
    """A cell that `csv_bytes` writes as it is, because no student had a hand in it."""

    __slots__ = ()


def csv_bytes(
    rows: Iterable[Iterable[str | float | None]], delimiter: str = ",", encoding: str = "utf-8"
) -> bytes:
    """CSV in which no text can become a formula. Numbers stay numbers, and None is empty."""
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter).writerows(map(_protected, row) for row in rows)
    return buffer.getvalue().encode(encoding, errors="replace")


def _protected(cell: str | float | None) -> str:
    if not isinstance(cell, str):
        return "" if cell is None else f"{cell:.12g}"
    if isinstance(cell, Trusted) or cell == "-" or (len(cell) < 40 and _NUMBER.fullmatch(cell)):
        return cell
    # Where the list separator is a semicolon, a spreadsheet starts a new cell after each one.
    cell = re.sub(r"(?<=[;\t])(?=[-=+@])", " ", cell.replace("\0", ""))
    return f"'{cell}" if re.match(r"\s*[-=+@＝＋－＠]|[\t\r]", cell) else cell
