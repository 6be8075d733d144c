import pytest
from bs4 import BeautifulSoup

import zgrade
from zgrade.render.verdicts import reading_latex


def displayed(value):
    return BeautifulSoup(value._repr_html_(), "html.parser")


def test_a_variant_shows_its_question_and_figure_but_no_answer():
    variant = zgrade.draw("mason/symbolic-gains", 1)
    cell = displayed(variant)
    assert variant.title in cell.h3.text and cell.math and cell.svg
    assert not cell.select(".zg-answer")


def test_a_derivation_shows_every_step():
    derivation = zgrade.solve("inverse-z", X="z/((z-1)(z-2))")
    cell = displayed(derivation)
    assert len(cell.select(".zg-item")) == len(derivation.steps)
    assert cell.select(".zg-answer math")


def test_a_verdict_shows_how_the_answer_was_read():
    cell = displayed(zgrade.compare("z/(z-1)", "z/(z+1)"))
    assert "Incorrect" in cell.strong.text and "z+1" in cell.mfrac.text


def test_typed_text_stays_text():
    cell = displayed(zgrade.compare("stable", "<script>alert(1)</script>", "choice"))
    assert cell.script is None and "<script>" in cell.text


@pytest.mark.parametrize(
    ("read_as", "piece"),
    [
        ("[[1,2],[3,4]]", "bmatrix"),
        ("{1,1/2}", r"\{"),
        ("A=[[1]]; B=[[2]]; C=[[3]]", "B"),
        ("y(k)-0.5*y(k-1)=r(k)", "y[k-1]"),
        ("G1*G2/(1+Kp*tau)", r"\frac"),
    ],
)
def test_printed_notation_of_every_kind_is_typeset(read_as, piece):
    assert piece in reading_latex(read_as).replace(" ", "")


def test_words_are_not_typeset_as_a_product():
    assert reading_latex("not stable") == ""
