import struct

import pytest

from zgrade.files import safe_stem
from zgrade.render import typst_engine
from zgrade.render.complex_scripts import can_shape
from zgrade.render.document import Document, Text
from zgrade.render.escapes import BREAK, with_breaks
from zgrade.render.pdf import to_pdf

NAME = "नमूना विद्यार्थी"


def test_a_font_is_asked_which_scripts_it_shapes(tmp_path):
    directory = struct.pack(">IH6x4s4xI4x", 0x10000, 1, b"GSUB", 28)
    table = struct.pack(">4xH4xH4s2x4s2x", 10, 2, b"dev2", b"latn")
    (font := tmp_path / "font.ttf").write_bytes(directory + table)
    (cut := tmp_path / "cut.ttf").write_bytes(directory)
    assert can_shape(str(font), 0, "Devanagari")
    assert not can_shape(str(font), 0, "Tamil")
    assert not can_shape(str(cut), 0, "Devanagari")


def test_a_script_that_no_font_shapes_is_reported(monkeypatch):
    monkeypatch.setattr(typst_engine, "_families_for", lambda script: [])
    (warning,) = to_pdf(Document("", (Text(NAME),))).warnings
    assert f'shape the Devanagari letters in "{NAME}"' in warning


def test_a_script_is_set_in_the_font_that_shapes_it(monkeypatch):
    monkeypatch.setattr(typst_engine, "_families_for", lambda script: ["DejaVu Sans Mono"])
    printed = to_pdf(Document("", (Text("طالب"),)))
    assert not printed.warnings
    assert b"DejaVuSansMono" in printed.pdf


def test_a_long_word_is_not_broken_inside_a_cluster():
    assert with_breaks("द्या" * 10).split(BREAK) == ["द्या"] * 10


@pytest.mark.parametrize(
    ("name", "stem"),
    [
        (NAME, "नमूना-विद्यार्थी"),
        ("がくせい", "がくせい"),
        ("학생", "학생"),
        ("Démo Élève_2", "Demo-Eleve-2"),
    ],
)
def test_a_file_name_keeps_the_marks_that_are_letters(name, stem):
    assert safe_stem(name) == stem
