import io
import struct
import unicodedata
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from pypdf import PdfReader

from tests.render.inspection import page_texts, pages_with_ink_in_margins, printed_cleanly
from tests.render.samples import LONG_SUM, WIDE_MATRIX, awkward_variant, exam_of, figure, variant
from zgrade.errors import InputError
from zgrade.render.document import (
    Answer,
    Document,
    Fields,
    Formula,
    Heading,
    Item,
    Prose,
    Room,
    Table,
    Text,
    Together,
    Verbatim,
)
from zgrade.render.pages import paper_document, solution_document
from zgrade.render.pdf import combine_for_duplex, figure_png, to_pdf
from zgrade.render.tex_glyphs import definition
from zgrade.scanning.scan_files import rendered_pages


def paper_of(exam):
    return paper_document(exam, exam.papers[0])


def squeezed(pdf):
    return "".join(page_texts(pdf)).replace(" ", "").replace("\u200b", "")


def test_a_paper_says_all_that_a_student_needs(engine):
    pages = page_texts(printed_cleanly(paper_of(exam_of([variant()] * 3)), engine))
    front = ["Digital Control", "Midterm exam", "3 March", "90 minutes", "30 points", "Student One"]
    front += ["s001", "Show your work.", "within 0.5%", "Problem 1.", "[5 points]", "Answer 1a:"]
    assert [words for words in front if words not in pages[0]] == []
    assert len(pages) > 2
    for number, page in enumerate(pages, start=1):
        assert f"Page{number}of{len(pages)}" in page.replace(" ", "")
        assert "Code K7Q-2XM" in page


@pytest.mark.parametrize(("size", "points"), [("a4", (595, 842)), ("letter", (612, 792))])
def test_nothing_passes_the_margins(engine, require, size, points):
    exam = exam_of([variant(), awkward_variant()], name="Long-" * 40, page_size=size)
    solution = solution_document(exam, exam.papers[0])
    pdf = printed_cleanly(replace(solution, blocks=paper_of(exam).blocks + solution.blocks), engine)
    box = PdfReader(io.BytesIO(pdf)).pages[0].mediabox
    assert (round(box.width), round(box.height)) == points
    assert pages_with_ink_in_margins(pdf, require("pdftoppm")) == []


def test_a_paper_set_after_another_looks_as_it_does_from_the_plain_body(tmp_path):
    first = paper_of(exam_of([variant(), awkward_variant()], name='A "quoted"\t\\ name'))
    second = replace(first, footer="Code OTHER")
    to_pdf(first)
    reused, plain = (to_pdf(second, templates=folder).pdf for folder in (None, tmp_path))
    assert list(rendered_pages(reused, 2)) == list(rendered_pages(plain, 2))
    assert all("Code OTHER" in page for page in page_texts(reused))


def test_the_check_of_margins_can_fail(require, tmp_path):
    (tmp_path / "typst").mkdir()
    (tmp_path / "typst" / "document.typ").write_text("#set page(margin: 1cm)\n#v(5cm) Wide")
    pdf = to_pdf(Document("", ()), templates=tmp_path).pdf
    assert pages_with_ink_in_margins(pdf, require("pdftoppm")) == [1]


def test_feedback_on_outsized_answers_stays_on_the_page(engine, require):
    typed = "z^2/(z-1)+" * 150
    cells = ("1a", Verbatim(typed[:200]), Formula(WIDE_MATRIX), Prose(f"So ${LONG_SUM}$"))
    blocks = (
        Heading("A very long heading " * 8, aside="10 points"),
        Fields((("Name", ""), ("ID", "9" * 150))),
        Item("(a)", (Verbatim(f"{typed}\n\n  indented\n" + "line\n" * 70),), "3 points"),
        Together((Text("word " * 1200, lead="Read as"), Text("W" * 300), Room(450, "x ="))),
        Table(("Part", "Typed", "Key", "Note"), (cells, ("1b", "", "", "")) * 3),
        Table((), (("Part", "Points"),) * 60),
    )
    pdf = printed_cleanly(Document("Feedback", blocks), engine)
    assert pages_with_ink_in_margins(pdf, require("pdftoppm")) == []
    assert typed in squeezed(pdf)


def test_a_formula_taller_than_a_page_is_split_or_shrunk(engine, require):
    matrix = r"\begin{bmatrix}" + r"\frac{z}{z-1} & 0 \\" * 4 + r"\end{bmatrix}"
    blocks = (
        Formula(" = ".join([matrix] * 12)),
        Answer(" + ".join([LONG_SUM] * 14), "(a)", "3 points"),
        Formula(rf"\frac{{{' + '.join([LONG_SUM] * 14)}}}{{2}}"),
        Formula(r"\begin{bmatrix}" + r"1 \\" * 80 + r"\end{bmatrix}"),
    )
    pdf = printed_cleanly(Document("", blocks), engine)
    assert pages_with_ink_in_margins(pdf, require("pdftoppm")) == []


def test_a_problem_starts_on_the_page_of_its_figure_and_first_part(engine):
    variants = [
        replace(variant(), parts=tuple(replace(part, space=space) for part in variant().parts))
        for space in range(5, 130, 9)
    ]
    for page in page_texts(printed_cleanly(paper_of(exam_of(variants)), engine)):
        counts = {page.count(words) for words in ("geometric", "causal", "(a)", "Answer")}
        assert len(counts) == 1


@pytest.mark.parametrize(
    "name",
    [
        "Łucja Żółć Dvořák Řeřicha İpek Işık Ğ Nguyễn Thị Đặng Ștefan Țară Őrs Ægir",
        r"""Démo & Co_1 50% #2 $x$ {y} ~ ^ \relax <b> @ "q" O'Neil -- --- // *a* `c` << ,, !`""",
    ],
)
def test_names_print_as_they_are(engine, name):
    text = squeezed(printed_cleanly(Document("", (Text(name), Verbatim(name))), engine))
    comparable = str.maketrans("ȚȘÐ", "ŢŞĐ")  # glyphs that PDF readers know under one name
    wanted = unicodedata.normalize("NFC", name.replace(" ", "")).translate(comparable)
    assert text.translate(comparable).count(wanted) == 2


def test_every_character_that_latex_is_trusted_with_prints(require):
    require("pdflatex")
    known = " ".join(char for char in map(chr, range(0xA1, 0x2300)) if definition(char))
    known += " O\u0323\u0300"
    blocks = (Heading(known), Text(known), Verbatim(known), Formula(r"\text{ễ ș ě π}"))
    assert "ễ" in squeezed(printed_cleanly(Document("", blocks), "latex"))


def test_a_glyph_that_no_font_has_is_reported_and_shown_by_its_code(engine):
    printed = to_pdf(paper_of(exam_of([variant()], name="Student \U0010fffd\x07One")), engine)
    assert "Student [U+10FFFD][U+0007]One" in page_texts(printed.pdf)[0]
    assert len(printed.warnings) == 2
    assert "U+10FFFD" in printed.warnings[1]
    assert "Student One" in printed.warnings[1]


def test_cyrillic_prints_with_typst_and_is_reported_with_latex(require):
    require("pdflatex")
    document = Document("", (Text("Студент"),))
    assert "Студент" in squeezed(printed_cleanly(document, "typst"))
    assert (
        'lack С (CYRILLIC CAPITAL LETTER ES) in "Студент"' in to_pdf(document, "latex").warnings[0]
    )


def test_the_same_document_gives_the_same_bytes_in_any_thread(engine):
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(to_pdf, [paper_of(exam_of([variant()]))] * 2, [engine] * 2)
    assert first == second


def test_a_missing_pdflatex_or_engine_is_explained(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="pdflatex is not installed"):
        to_pdf(Document("", ()), "latex")
    with pytest.raises(InputError, match="choose typst or latex"):
        to_pdf(Document("", ()), "word")


def test_duplex_starts_every_paper_on_a_new_sheet(engine, tmp_path):
    paths = [tmp_path / f"{pages}.pdf" for pages in (1, 2, 3)]
    for pages, path in enumerate(paths, start=1):
        path.write_bytes(to_pdf(Document(f"Paper{pages}", (Room(190, ""),) * pages), engine).pdf)
    combined = combine_for_duplex(paths)
    assert PdfReader(io.BytesIO(combined)).viewer_preferences.duplex == "/DuplexFlipLongEdge"
    pages = page_texts(combined)
    assert [at for at, page in enumerate(pages) if "Paper" in page] == [0, 2, 4]
    assert [at for at, page in enumerate(pages) if not page] == [1, 7]
    assert "Page3of3" in pages[6].replace(" ", "")


def test_a_damaged_paper_is_named_rather_than_left_out(tmp_path):
    (tmp_path / "ada.pdf").write_bytes(to_pdf(Document("", ())).pdf[:300])
    with pytest.raises(InputError, match=r"ada\.pdf: not a readable PDF"):
        combine_for_duplex([tmp_path / "ada.pdf"])


def test_a_figure_becomes_a_png_of_its_size():
    png = figure_png(figure(width=98))
    assert png.startswith(b"\x89PNG")
    assert struct.unpack(">II", png[16:24]) == pytest.approx((756, 242), abs=1)
