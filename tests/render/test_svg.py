"""A figure in Chromium against the same figure as Typst prints it."""

import io

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import binary_dilation

from tests.render.samples import figure
from tests.web.browser import Browser
from zgrade.figures.plots import stem_plot
from zgrade.render.pdf import figure_png
from zgrade.render.svg import figure_svg

_NEAR = 2  # pixels, of about 0.13 mm


@pytest.fixture(scope="module")
def browser(require):
    with Browser(require("chromium"), require("chromedriver")) as browser:
        browser.set_screen(1600, 1200)
        yield browser


def greys(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("L"))


@pytest.mark.parametrize("drawn", [figure(), stem_plot([1, -0.5, 2.25, 0, 3], "x[k]")], ids="ab")
def test_the_page_has_ink_where_the_print_has_and_nowhere_else(browser, tmp_path, drawn):
    printed = greys(figure_png(drawn))
    height, width = printed.shape
    page = tmp_path / "figure.html"
    style = f"body {{ margin: 0 }} svg {{ width: {width}px; height: {height}px }}"
    page.write_text(f"<style>{style}</style>{figure_svg(drawn)}", encoding="utf-8")
    browser.get(page.as_uri())
    shown = greys(browser.get_screenshot_as_png())[:height, :width]
    for one, other in ((printed, shown), (shown, printed)):
        ink = one < 215
        assert ink.sum() > 1000
        assert not (ink & ~binary_dilation(other < 245, iterations=_NEAR)).any()
