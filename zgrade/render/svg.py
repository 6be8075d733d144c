"""A figure as inline SVG. Labels are outlines, so they need no font and sit as they do in print."""

import hashlib
import re
from functools import lru_cache
from html import escape

from zgrade.figures.shapes import Figure
from zgrade.render.pens import ACCENT_COLOUR, GRID_COLOUR
from zgrade.render.typst_engine import run_typst
from zgrade.render.typst_figure import figure_page

_COLOURS = {
    '"#000000"': '"currentColor"',
    'fill="#ffffff"': 'class="zg-paper" fill="Canvas"',
    f'stroke="#{GRID_COLOUR.lower()}"': 'stroke="currentColor" stroke-opacity="0.25"',
    f'"#{ACCENT_COLOUR.lower()}"': '"#2f7fd8"',  # shows on both light and dark pages
}
_POINTS_PER_EM = 10  # so that labels are as large as the text around the figure


@lru_cache(maxsize=256)
def figure_svg(figure: Figure) -> str:
    """An `<svg>` element in the colour of the surrounding text, with the figure's description."""
    page = run_typst(figure_page(figure, "none"), "svg")[0].decode()
    opening, _, body = page[page.index("<svg") :].partition(">")
    view = re.search(r'viewBox="0 0 ([\d.]+) ([\d.]+)"', opening)
    assert view is not None
    width, height = float(view[1]), float(view[2])
    for printed, shown in _COLOURS.items():
        body = body.replace(printed, shown)
    body = re.sub(r"(\.\d{3})\d+", r"\1", _with_own_ids(body)).replace("xlink:href", "href")
    description = escape(figure.description)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="zg-figure" role="img" '
        f'aria-label="{description}" viewBox="0 0 {width:.2f} {height:.2f}" '
        f'width="{width / _POINTS_PER_EM:.2f}em"><desc>{description}</desc>{body}'
    )


def _with_own_ids(body: str) -> str:
    """Typst gives a glyph the same id in every picture, and a page may hold several pictures."""
    prefix = hashlib.sha256(body.encode()).hexdigest()[:8]
    numbers: dict[str, int] = {}

    def renamed(match: re.Match[str]) -> str:
        return f'{match[1]}g{prefix}-{numbers.setdefault(match[2], len(numbers))}"'

    return re.sub(r'( id="|href="#)([^"]+)"', renamed, body)
