"""The cells of an xlsx workbook as the text that they show, and writing one."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import Any

from zgrade.errors import InputError
from zgrade.lms.tables.sources import Source, open_zip

MOST_CELLS = 5_000_000
_AUTHOR = "zgrade"


def is_office_file(source: Source) -> bool:
    """Whether a zip is a spreadsheet or a document, and not an archive of answers."""
    with open_zip(source) as archive:
        return not {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist())


def workbook_sheets(source: Source, formulas: bool) -> dict[str, list[list[str]]]:
    """Title -> rows of each visible sheet. A formula gives its text, or else its stored value."""
    import openpyxl

    with open_zip(source) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{source.name}: cannot read this kind; save it as xlsx or CSV")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not use
            book = openpyxl.load_workbook(
                BytesIO(source.data), read_only=True, data_only=not formulas
            )
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return {sheet.title: list(_rows(source.name, sheet)) for sheet in sheets}
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its XML and zip readers raise
        raise InputError(f"{source.name}: the workbook is damaged ({error})") from None


def _rows(name: str, sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # exporters often state a wrong size
    cells = 0
    for row in sheet.iter_rows():
        cells += len(row) + 1
        if cells > MOST_CELLS:
            raise InputError(f"{name}: too large: the limit is {MOST_CELLS:,} cells")
        yield [_cell_text(cell) for cell in row]


def _cell_text(cell: Any) -> str:
    value = getattr(cell.value, "text", cell.value)  # an array formula holds its text
    if value is None:
        return ""
    if isinstance(value, str):
        return re.sub(r"(?:_x000D_|\r)\n?", "\n", value)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "seconds")
    if isinstance(value, int | float) and "%" in (form := cell.number_format or ""):
        is_text = "%" not in re.sub(r'"[^"]*"|[\\_*].', "", form)  # a quoted sign scales nothing
        return f"{value if is_text else value * 100:.13g}%"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def workbook_bytes(title: str, rows: Iterable[Sequence[str | float | None]]) -> bytes:
    """One sheet with its header frozen. Text stays text, be it 007 or =A1."""
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book = openpyxl.Workbook()
    book.properties.creator = _AUTHOR
    sheet = book.active
    sheet.title, sheet.freeze_panes = title, "A2"
    widths: dict[str, int] = {}
    for number, row in enumerate(rows, start=1):
        for column, value in enumerate(row, start=1):
            cell = sheet.cell(number, column)
            if isinstance(value, str):
                cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", value)
                cell.data_type, cell.number_format = "s", "@"
                widths[cell.column_letter] = max(widths.get(cell.column_letter, 6), len(value))
            else:
                cell.value = value
    for letter, width in widths.items():
        sheet.column_dimensions[letter].width = min(width + 2, 50)
    buffer = BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def is_own_workbook(path: Path) -> bool:
    """Whether `workbook_bytes` made it."""
    with suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(path) as archive:
        return f">{_AUTHOR}</dc:creator>".encode() in archive.read("docProps/core.xml")
    return False
