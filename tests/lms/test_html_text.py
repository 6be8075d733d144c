import pytest

from tests.lms.downloads import canvas_equation
from zgrade.lms.tables.html_text import html_to_text
from zgrade.lms.vendors.canvas import unwrap_equations


@pytest.mark.parametrize(
    ("html", "text"),
    [
        ("<p>z<sup>-1</sup>&nbsp;+ G<sub>1</sub></p><p>2</p>", "z^(-1) + G_1\n2"),
        ('<ol type="a"><li>z</li><li>2</li></ol><ol><li>3</li></ol>', "a) z\nb) 2\n3"),
        ('<ol start="2" style="list-style-type: lower-alpha;"><li>z</li></ol>', "b) z"),
        ("e<sup>-k<sup>2</sup></sup>", "e^(-k^(2))"),
        ("a</p>  <p>0<k<6 and k>1", "a\n0<k<6 and k>1"),
        ("0<a and b>1 &lt; 2", "0<a and b>1 < 2"),
        ('<img src="/equation_images/%255Cfrac%257B1%257D%257Bz%257D?scale=1">', r"\frac{1}{z}"),
        ('<img data-equation-content="z&lt;1" alt="x">', "z<1"),
        ('<img src="scan.png">', "[picture]"),
        ("<script>alert(1)</script><b>z</b>", "z"),
        (
            "<math><semantics><mfrac><mi>z</mi><mrow><msup><mi>z</mi><mn>2</mn></msup><mo>-</mo>"
            "<mn>1</mn></mrow></mfrac><annotation>no</annotation></semantics></math>",
            "((z)/(z^(2)-1))",
        ),
    ],
)
def test_rich_text(html, text):
    assert html_to_text(html) == text


@pytest.mark.parametrize("latex", [r"\frac{z}{(z-1)^2}", r"\left[1\right]\:x", "(0,1]", "2"])
def test_canvas_equations(latex):
    wrapped = canvas_equation(latex)
    assert unwrap_equations(f"a) ({wrapped})/2 b) {wrapped}") == f"a) ({latex})/2 b) {latex}"
