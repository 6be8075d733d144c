"""Made-up scans, for the demo, the tests and the benchmark: filled in, and then degraded."""

import io
import math
import random
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from zgrade.exams.page_layout import Printing, Region
from zgrade.scanning.scan_files import rendered_pages

PIXELS_PER_MM = 200 / 25.4
PEN, LIGHT_PENCIL = 45, 195  # shades of grey
_LETTER = 5.5  # millimetres


@dataclass(frozen=True)
class Wear:
    """What happens to a page on its way into a file."""

    angle: float = 0.0  # degrees
    scale: float = 1.0
    tilt: float = 0.0  # a camera's: by what share the far edge is shorter
    torn: tuple[int, ...] = ()  # corners, clockwise from the top left
    noise: float = 3.0
    two_tone: bool = False

    @staticmethod
    def of_copier(rng: random.Random) -> "Wear":
        torn = (rng.randrange(4),) if rng.random() < 0.15 else ()
        angle = rng.choice((0, 0, 180)) + rng.uniform(-1.5, 1.5)
        return Wear(angle, rng.uniform(0.93, 1.0), torn=torn)


def filled_in(
    pdf: bytes,
    printing: Printing,
    answers: Mapping[str, str],
    rng: random.Random,
    shade: int = PEN,
    name: str = "",
) -> list[Image.Image]:
    """A paper's pages at 200 dpi. A part with no box is answered in its room."""
    pages = list(rendered_pages(pdf, PIXELS_PER_MM))
    places = []
    for part, text in answers.items():
        box, room = printing.boxes[part], printing.work[part][0]
        start = room._replace(left=35, top=room.top + 6, bottom=room.top + 24)
        places.append((box if box.bottom - box.top > 1 else start, text))
    if name and (field := printing.name):
        places.append((Region(field.page, 45, field.top - 4, 110, field.top + 8), name))
    for region, text in places:
        write(pages[region.page - 1], region, text, rng, shade)
    return pages


def write(page: Image.Image, region: Region, text: str, rng: random.Random, shade: int) -> None:
    """In an unsteady hand, with a line for each row of a matrix."""
    is_matrix = text.startswith("[[") and text.endswith("]]")
    lines = text[2:-2].replace("],[", "\n").replace(",", "     ") if is_matrix else text
    rows = lines.replace("; ", "\n").replace("*", "·").split("\n")
    left, top, right, bottom = (edge * PIXELS_PER_MM for edge in region[1:])
    widest = max(_font(100).getlength(row) for row in rows) / 100 + 1
    size = min(_LETTER * PIXELS_PER_MM, (right - left) / widest / 1.1, (bottom - top) / len(rows))
    pen = ImageDraw.Draw(page)
    for at, row in enumerate(rows):
        x = left + size * rng.uniform(0.4, 0.8)
        y, slope = top + (bottom - top) * (at + 0.5) / len(rows), rng.uniform(-0.012, 0.012)
        for char in row:
            font = _font(max(round(size * rng.uniform(0.88, 1.1)), 6))
            pen.text((x, y + size * rng.uniform(-0.07, 0.07)), char, shade, font, anchor="lm")
            step = font.getlength(char) * rng.uniform(1, 1.1)
            x, y = x + step, y + step * slope


@cache
def _font(size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    return ImageFont.load_default(size)


def degraded(page: Image.Image, wear: Wear, rng: random.Random) -> Image.Image:
    page, (width, height) = page.copy(), page.size
    for corner in wear.torn:
        u, v = width if corner in (1, 2) else 0, height if corner in (2, 3) else 0
        reach = 36 * PIXELS_PER_MM
        tear = [(u, v), (abs(u - reach), v), (u, abs(v - reach))]
        ImageDraw.Draw(page).polygon(tear, fill=255)
    if wear.tilt:
        page = _photographed(page, wear.tilt)
    quarters = round(wear.angle / 90)
    page = page.rotate(90 * quarters, expand=True)
    turn, x, y = math.radians(wear.angle - 90 * quarters), page.width / 2, page.height / 2
    cos, sin = math.cos(turn) / wear.scale, math.sin(turn) / wear.scale
    matrix = (cos, -sin, x - cos * x + sin * y, sin, cos, y - sin * x - cos * y)
    ground = 90 if wear.tilt else 255
    page = page.transform(
        page.size, Image.Transform.AFFINE, matrix, Image.Resampling.BILINEAR, fillcolor=ground
    )
    grain = np.random.default_rng(rng.getrandbits(32)).standard_normal(page.size[::-1], np.float32)
    pixels = np.asarray(page, np.float32) * 0.93 + 8 + wear.noise * grain
    if wear.tilt:
        pixels *= np.linspace(0.7, 1, page.width, dtype=np.float32)  # light from one side
    page = Image.fromarray(pixels.clip(0, 255).astype(np.uint8))
    return page.convert("1", dither=Image.Dither.NONE) if wear.two_tone else page


def _photographed(page: Image.Image, tilt: float) -> Image.Image:
    """On a dark table, and a little out of focus."""
    width, height = page.size
    inward = tilt / (1 - tilt)
    top, foot = 0.06 + inward / 2, 0.06
    matrix = (
        *(1 + 2 * top, 0.5 * inward * width / height, -top * width),
        *(0, 1.12 * (1 + inward), -foot * height),
        *(0, inward / height),
    )
    seen = page.transform(
        page.size, Image.Transform.PERSPECTIVE, matrix, Image.Resampling.BILINEAR, fillcolor=90
    )
    return seen.filter(ImageFilter.GaussianBlur(0.6))


def copier_pdf(pages: Iterable[Image.Image], dpi: float = 200) -> bytes:
    """Grey pages become JPEG, and black-and-white ones CCITT."""
    first, *others = pages
    stream = io.BytesIO()
    undated = {"creationDate": None, "modDate": None}  # the same pages give the same file
    first.save(stream, "PDF", save_all=True, append_images=others, resolution=dpi, **undated)
    return stream.getvalue()
