"""A figure as inline SVG. Labels are outlines, so they need no font and sit as they do in print."""

import hashlib
import re
from dataclasses import dataclass
from functools import lru_cache
from html import escape

from zgrade.figures.labels import MM_PER_POINT
from zgrade.figures.shapes import (
    Circle,
    Curve,
    Figure,
    Image,
    Label,
    Line,
    Pen,
    Point,
    Polygon,
    Shape,
)
from zgrade.render.pens import DASH_POINTS, STROKES
from zgrade.render.typst_engine import run_typst
from zgrade.render.typst_figure import PAGE_MARGIN, label_page

_POINTS_PER_EM = 10  # so that labels are as large as the text around the figure
_BLUE = "#2f7fd8"  # shows on both light and dark pages
_COLOURS: dict[Pen, str] = dict.fromkeys(("accent", "stem", "mirror"), _BLUE)
_FAINT: dict[Pen, str] = {"grid": ' stroke-opacity="0.35"', "faint": ' stroke-opacity="0.2"'}
_ID = re.compile(r'(id="(?<= id=")|href="#)([^"]+)(?=")')  # a leading space is slow to seek
_GLYPH = re.compile(r"<symbol .*?</symbol>", re.DOTALL)


@dataclass(frozen=True, slots=True)
class _Lettering:
    """A label as Typst sets it, in points."""

    width: float
    height: float
    body: str
    glyphs: tuple[str, ...]  # the definitions that `body` refers to


@lru_cache(maxsize=64)
def figure_svg(figure: Figure) -> str:
    """An `<svg>` element in the colour of the surrounding text, with the figure's description."""
    labels = [shape for shape in figure.shapes if isinstance(shape, Label)]
    glyphs = dict.fromkeys(g for each in labels for g in _lettering(each.latex, each.small).glyphs)
    shapes = "".join(_shape(shape, figure.height) for shape in figure.shapes)
    body = _with_own_ids(f"{shapes}<defs>{''.join(glyphs)}</defs>")
    width, height = (
        (side + 2 * PAGE_MARGIN) / MM_PER_POINT for side in (figure.width, figure.height)
    )
    description = escape(figure.description)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="zg-figure" role="img" '
        f'aria-label="{description}" viewBox="0 0 {width:.2f} {height:.2f}" '
        f'width="{width / _POINTS_PER_EM:.2f}em"><desc>{description}</desc>{body}</svg>'
    )


def _shape(shape: Shape, height: float) -> str:
    if isinstance(shape, Label):
        (x, y), text = _placed(shape.centre, height), _lettering(shape.latex, shape.small)
        corner = f"{x - text.width / 2:.2f} {y - text.height / 2:.2f}"
        return f'<g transform="translate({corner})">{text.body}</g>'
    if isinstance(shape, Image):
        x, y = _placed(shape.centre, height)
        wide, tall = shape.width / MM_PER_POINT, shape.height / MM_PER_POINT
        box = (
            f'x="{x - wide / 2:.2f}" y="{y - tall / 2:.2f}" width="{wide:.2f}" height="{tall:.2f}"'
        )
        # On white, as in print: black lines would vanish on a dark page.
        return f'<rect {box} fill="#fff"/><image {box} href="{escape(shape.address)}"/>'
    if isinstance(shape, Circle):
        (x, y), radius = _placed(shape.centre, height), shape.radius / MM_PER_POINT
        return f'<circle cx="{x:.2f}" cy="{y:.2f}" r="{radius:.2f}" {_paint(shape)}/>'
    start, *rest = ("{:.2f} {:.2f}".format(*_placed(point, height)) for point in shape.points)
    command, end = "C" if isinstance(shape, Curve) else "L", "Z" * isinstance(shape, Polygon)
    return f'<path d="M{start}{command}{" ".join(rest)}{end}" {_paint(shape)}/>'


def _placed(point: Point, height: float) -> Point:
    x, y = point[0] + PAGE_MARGIN, height - point[1] + PAGE_MARGIN
    return x / MM_PER_POINT, y / MM_PER_POINT


def _paint(shape: Line | Curve | Polygon | Circle) -> str:
    stroke, colour = STROKES[shape.pen], _COLOURS.get(shape.pen, "currentColor")
    fills = {"ink": f'fill="{colour}"', "white": 'class="zg-paper" fill="Canvas"'}
    fill = fills.get(shape.fill if isinstance(shape, Polygon | Circle) else "", 'fill="none"')
    dashes = f' stroke-dasharray="{DASH_POINTS}"' * stroke.dashed
    return (
        f'{fill} stroke="{colour}"{_FAINT.get(shape.pen, "")} stroke-width="{stroke.points}" '
        f'stroke-linejoin="round"{dashes}'
    )


@lru_cache(maxsize=1024)  # most labels, such as the values on an axis, are in many figures
def _lettering(latex: str, small: bool) -> _Lettering:
    page = run_typst(label_page(latex, small), "svg")[0].decode()
    page = re.sub(r"(\.\d{3})\d+", r"\1", page).replace("xlink:href", "href")
    found = re.search(
        r'viewBox="0 0 ([\d.]+) ([\d.]+)"[^>]*>(.*?)(?:<defs|</svg>|$)', page, re.DOTALL
    )
    assert found is not None
    body = found[3].replace('"#000000"', '"currentColor"')
    return _Lettering(float(found[1]), float(found[2]), body, tuple(_GLYPH.findall(page)))


def _with_own_ids(body: str) -> str:
    """Typst gives a glyph the same id in every picture, and a page may hold several pictures."""
    prefix = hashlib.sha256(body.encode()).hexdigest()[:8]
    pieces = _ID.split(body)  # text, the start of an attribute, an id, text, ...
    names = {old: f"g{prefix}-{at}" for at, old in enumerate(dict.fromkeys(pieces[2::3]))}
    pieces[2::3] = map(names.__getitem__, pieces[2::3])
    return "".join(pieces)
