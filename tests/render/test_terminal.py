import pytest

from tests.render.samples import awkward_variant, variant
from zgrade.render.document import Prose, Table, Verbatim
from zgrade.render.formulas.textart import columns
from zgrade.render.pages import variant_document
from zgrade.render.terminal import blocks_text, math_text, to_terminal


@pytest.mark.parametrize(
    ("latex", "text"),
    [
        (r"x[k] = -2^k + \delta[k-1]", "x[k] = −2ᵏ + δ[k − 1]"),
        (r"\frac12 z", "(1/2)z"),
        (r"2\frac12", "2(1/2)"),
        (r"\frac{1}{2z}", "1/(2z)"),
        (r"\frac{z+1}{z(z-1)}", "(z + 1)/(z(z − 1))"),
        (r"\frac{\frac{1}{2}}{3}", "(1/2)/3"),
        (r"\frac{a}{b}^2", "(a/b)²"),
        (r"e^{-aT} z^{-1}", "e^(−aT) z⁻¹"),
        (r"2\cos\left(\frac{\pi k}{3}\right)", "2 cos(πk/3)"),
        (r"\sqrt{2} z + \sqrt{z+1}", "√2 z + √(z + 1)"),
        (r"\mathbf{A}^\top = \begin{bmatrix} 1 & -2 \\ 3 & 4 \end{bmatrix}", "Aᵀ = [1, −2; 3, 4]"),
    ],
)
def test_a_line_of_mathematics_reads_only_one_way(latex, text):
    assert math_text(latex) == text


def test_a_displayed_matrix_is_laid_out_in_rows():
    prose = Prose(r"So $$A = \begin{bmatrix} 1 & -20 \\ 300 & 4 \end{bmatrix}$$")
    assert blocks_text([prose]).split("\n") == [
        "So",
        "",
        "    A = ⎡  1   −20 ⎤",
        "        ⎣ 300   4  ⎦",
    ]


@pytest.mark.parametrize("width", [50, 80, 120])
def test_no_line_is_wider_than_the_terminal(width):
    text = to_terminal(variant_document(awkward_variant(), True), width)
    assert max(map(columns, text.splitlines())) <= width


def test_a_figure_is_described():
    assert variant().figure.description in to_terminal(variant_document(variant(), False))


def test_typed_text_cannot_drive_the_terminal():
    text = blocks_text([Verbatim("a\x1b[2Jb"), Table(("Part",), (("\x1b[0m",),))])
    assert "\x1b" not in text
    assert "[2Jb" in text
