import pytest

from tests.render.inspection import page_texts
from tests.render.samples import figure
from zgrade.errors import InputError
from zgrade.files import bundled
from zgrade.render.document import Document, Text
from zgrade.render.html import to_html
from zgrade.render.latex import to_latex
from zgrade.render.pdf import figure_png, to_pdf

DOCUMENT = Document("Title & more", (Text("Body"),))
MAIN = {"latex": "latex/document.tex", "typst": "typst/document.typ"}


def override(folder, name, text):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(text, encoding="utf-8")
    return folder


def before_body(folder, engine, addition):
    original = (bundled("templates") / MAIN[engine]).read_text(encoding="utf-8")
    return override(folder, MAIN[engine], original.replace("<< body >>", f"{addition}\n<< body >>"))


def test_one_file_is_replaced_and_may_show_a_logo_beside_it(engine, tmp_path):
    logo = {"latex": r"\includegraphics[width=2cm]{logo.png}", "typst": '#image("logo.png")'}
    before_body(tmp_path, engine, f"Université {logo[engine]}")
    (tmp_path / engine / "logo.png").write_bytes(figure_png(figure()))
    pdf = to_pdf(DOCUMENT, engine, tmp_path).pdf
    assert "Title & more Université Body" in page_texts(pdf)[0]
    assert b"/Image" in pdf


def test_html_templates_escape_their_values(tmp_path):
    override(tmp_path, "html/document.html", "{{ title }}|{{ body }}")
    assert to_html(DOCUMENT, tmp_path) == 'Title &amp; more|<p class="zg-text">Body</p>'


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("<< titel >>", "'titel' is undefined"),
        ("<% if %>", "Expected an expression"),
        ("<< 1 // 0 >>", "by zero"),
        ("<< title.__class__.__mro__ >>", "unsafe"),
        ('<% include "../notes.txt" %>', "there is no template"),
    ],
)
def test_a_faulty_template_is_named_with_its_line(tmp_path, line, cause):
    (tmp_path / "notes.txt").write_text("private")
    folder = override(tmp_path / "own", "latex/style.tex", f"%\n%\n{line}\n")
    with pytest.raises(InputError, match=rf"style\.tex, line 3: .*{cause}"):
        to_latex(DOCUMENT, folder)


def test_a_missing_folder_is_not_passed_over(tmp_path):
    with pytest.raises(InputError, match="no such folder"):
        to_latex(DOCUMENT, tmp_path / "typo")


def test_an_engine_error_quotes_the_line(engine, tmp_path):
    before_body(tmp_path, engine, {"latex": r"\nosuchthing", "typst": "#nosuchthing"}[engine])
    with pytest.raises(InputError, match=r"failed: .*at: .nosuchthing"):
        to_pdf(DOCUMENT, engine, tmp_path)


def test_a_template_cannot_read_outside_its_folder(engine, tmp_path):
    notes = tmp_path / "notes.tex"
    notes.write_text("private")
    reads = {"latex": rf"\input{{{notes.as_posix()}}}", "typst": '#read("../../notes.tex")'}
    with pytest.raises(InputError, match="failed"):
        to_pdf(DOCUMENT, engine, before_body(tmp_path / "own", engine, reads[engine]))
