from xml.etree import ElementTree

from bs4 import BeautifulSoup

from tests.render.samples import LONG_SUM, awkward_variant, exam_of, figure, variant
from zgrade.render.document import Choices, Document, Fields, Heading, Item, Table, Text, Verbatim
from zgrade.render.html import markup_html, math_html, stylesheet, to_html
from zgrade.render.pages import solution_document
from zgrade.render.svg import figure_svg


def soup(html):
    return BeautifulSoup(html, "html.parser")


def test_a_page_needs_no_script_and_nothing_from_elsewhere():
    exam = exam_of([variant(), awkward_variant()])
    page = soup(to_html(solution_document(exam, exam.papers[0])))
    assert page.select("script, link, img, [src], [style]") == []
    assert "url(" not in page.style.text
    assert stylesheet() in page.style.text
    identifiers = {f"#{element['id']}" for element in page.select("[id]")}
    assert {element["href"] for element in page.select("[href]")} == identifiers
    assert [label.text for label in page.select(".zg-answer > .zg-label")] == ["(a)", "(b)"]


def test_text_never_becomes_markup():
    text = '<blink>"&amp;'
    blocks = (
        Heading(text, aside=text),
        Item(text, (Text(text, lead=text), Verbatim(text)), text),
        Table((text,), ((text,), (Verbatim(text),))),
        Fields(((text, text),)),
        Choices((text,)),
    )
    page = soup(to_html(Document(text, blocks, text, text, text)))
    assert page.blink is None
    assert page.body.text.count(text) == 17
    assert soup(markup_html(r"<blink> `<blink>` $\text{<blink>} a<b$")).blink is None


def test_mathml_has_the_structure_of_the_formula():
    math = soup(math_html(r"\frac{z^2}{z-1} \mathbf{A}", display=True)).math
    top, bottom = math.mfrac.children
    assert math["display"] == "block"
    assert [(part.name, part.text) for part in top.children] == [("mi", "z"), ("mn", "2")]
    assert bottom.text == "z−1"
    assert math.text.endswith("𝐀")


def test_only_brackets_around_something_tall_stretch():
    math = soup(math_html(r"x[k] \left(a\right) \begin{bmatrix} 1 \\ 2 \end{bmatrix}"))
    assert [mo.text for mo in math.select('mo[stretchy="true"]')] == ["[", "]"]
    assert math.select_one(".zg-square").mtable is not None


def test_a_long_inline_formula_can_wrap():
    assert len(soup(markup_html(f"${LONG_SUM}$")).select("math")) > 20
    assert len(soup(markup_html("$a + b = c$")).select("math")) == 1


def test_punctuation_stays_with_the_formula_before_it():
    kept = soup(markup_html("If $a$ is $b$, find $c$.")).select(".zg-unbroken")
    assert [span.text for span in kept] == ["b,", "c."]


def test_a_figure_is_described_and_takes_the_colour_of_the_text():
    svg = figure_svg(figure())
    root = ElementTree.fromstring(svg)
    assert (root.get("role"), root.get("aria-label")) == ("img", figure().description)
    assert "currentColor" in svg
    assert "#000000" not in svg
    assert "#ffffff" not in svg
