import csv
import datetime
import io
import random

import openpyxl
import pytest

from tests.grading.sample_exam import table_bytes
from tests.lms.downloads import xlsx_bytes, zip_bytes
from zgrade.errors import InputError
from zgrade.lms.tables import sources
from zgrade.lms.tables.sources import Source, read_source
from zgrade.lms.tables.table import Trusted, csv_bytes, parse_table

ROWS = [["student", "name", "1a"], ["007", "Démo Élève", "[[0,1],[2,3]]"], ["8", "Two", "[1;2]\nx"]]


def cells(data, encoding=None, formulas=False):
    table = parse_table(Source("t", data, encoding), formulas)
    return [list(row.cells) for row in (table.header, *table.rows)]


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman"]
)
def test_any_encoding_and_separator(encoding, delimiter):
    assert cells(table_bytes(ROWS, delimiter, encoding)) == ROWS


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1250", "Przykład Żółty"), ("cp1251", "Студент Один"), ("cp1252", "z² · Müßig")],
)
def test_a_guessed_code_page_is_reported(encoding, name):
    table = parse_table(Source("t", table_bytes([["name"], [name]], encoding=encoding)))
    assert table.rows[0][0] == name
    assert encoding in table.warnings[0]


def test_a_stray_byte_spoils_one_character():
    table = parse_table(Source("t", "name\nDémo Élève\n".encode() + b"Zo\xeb\0"))
    assert [row[0] for row in table.rows] == ["Démo Élève", "Zo\ufffd"]
    assert "line 3" in table.warnings[0]


def test_a_stated_code_page_is_used():
    assert cells("name\nČech".encode("cp1250"), "cp1250") == [["name"], ["Čech"]]


def test_titles_empty_rows_and_repeated_headers_are_passed_over():
    rows = [["Class list, spring"], [], ROWS[0], ROWS[1], ["", "", ""], ROWS[0], ROWS[2]]
    table = parse_table(Source("t", table_bytes(rows, ";")))
    assert [(row.number, row[0]) for row in table.rows] == [(4, "007"), (7, "8")]


def test_excel_conventions():
    data = b'sep=;\r\n Student ;1a\r\n"=""007""";\'-1/z\r'
    assert cells(data) == [["Student", "1a"], ["007", "-1/z"]]


def test_workbook_cells_become_text():
    rows = [["student", "1a"], [7, 0.25], [8.0, datetime.datetime(2026, 1, 2)], [9, "=1/(z+2)"]]
    assert cells(xlsx_bytes(rows), formulas=True)[1:] == [
        ["7", "0.25"],
        ["8", "2026-01-02 00:00:00"],
        ["9", "=1/(z+2)"],
    ]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b'student,1a\n1,"z\n2,"y"\n3,x\n', "line 2: a quotation mark"),
        (b'student,1a\n1,"z', "line 2: a quotation mark"),
        (b"%PDF-1.7", "a PDF"),
        (b"\xd0\xcf\x11\xe0", "Office file"),
        (xlsx_bytes(ROWS)[:900], "cut short"),
        (zip_bytes({"xl/workbook.xml": "<"}), "damaged"),
    ],
    ids=range(7),
)
def test_faults_name_their_cause(data, message):
    with pytest.raises(InputError, match=message):
        cells(data)


def test_an_oversized_file_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "LARGEST_FILE", 10)
    (tmp_path / "big").write_bytes(b"x" * 11)
    with pytest.raises(InputError, match="too large"):
        read_source(tmp_path / "big")


def test_written_text_is_never_a_formula():
    hostile = ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\t=1", "x;=1+1"]
    text = csv_bytes([["student"], hostile, ["-2.5", -3.0, None, Trusted("-z")]]).decode()
    header, protected, plain = csv.reader(io.StringIO(text))
    assert header == ["student"]
    assert [cell[0] for cell in protected] == [*"''''''x"]
    assert ";=" not in text
    assert plain == ["-2.5", "-3", "", "-z"]


def test_arbitrary_bytes_give_a_table_or_a_message():
    generator = random.Random(1)
    pieces = [b'"', b",", b";", b"\n", b"\r", b"id", b"\xff", b"\x00", b"<table><tr><td>", b"\x81"]
    outcomes = set()
    for _ in range(300):
        try:
            outcomes.add(bool(cells(b"".join(generator.choices(pieces, k=12)))))
        except InputError:
            outcomes.add(False)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    "rows",
    [
        [["student_id", "question", "response"], ["7", "1a", "2a"], ["7", "1b", "z"]],
        [["Email", "Question 1", "Response 1", "Question 2"], ["a@example.org", "1a", "z", "1b"]],
    ],
)
def test_part_names_among_the_data_make_no_header(rows):
    assert cells(table_bytes(rows)) == rows


def test_a_header_of_parts_is_found_below_a_title_with_known_words():
    rows = [["student", "1a"], ["7", "z"]]
    assert cells(table_bytes([["Name", "Quiz 1"], *rows])) == rows


@pytest.mark.parametrize(
    ("value", "form", "shown"),
    [(1, "0%", "100%"), (0.075, "0.00 %", "7.5%"), (50, '0"%"', "50%"), (7, "000", "007")],
)
def test_a_workbook_cell_is_what_it_shows(value, form, shown):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["mark"])
    book.active.cell(2, 1, value).number_format = form
    book.save(buffer)
    assert cells(buffer.getvalue())[1] == [shown]
