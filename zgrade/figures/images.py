"""An author's own PNG, JPEG or SVG as a figure. Only what is drawn is kept of the file."""

import io
import warnings
from base64 import b64encode
from dataclasses import replace
from functools import lru_cache

from zgrade.errors import InputError
from zgrade.figures.inert_svg import inert_svg
from zgrade.figures.shapes import Figure, Image, ImageFormat

_MM_PER_PIXEL = 25.4 / 96
_WIDEST, _TALLEST = 120.0, 80.0  # millimetres, unless a width is asked for
_MOST_PIXELS = 50_000_000
_LONGEST_SIDE = 1900  # pixels: the width of the text at 300 to the inch


@lru_cache(maxsize=16)
def image_figure(content: bytes) -> Figure:
    """The format is told from the content. Raises InputError."""
    is_raster = content.startswith((b"\x89PNG", b"\xff\xd8"))
    kind, data, (width, height) = _raster(content) if is_raster else ("svg", *inert_svg(content))
    scale = min(_MM_PER_PIXEL, _WIDEST / width, _TALLEST / height)
    return _figure(Image((0, 0), width, height, kind, b64encode(data).decode()), scale)


def with_width(figure: Figure, width: float) -> Figure:
    """An image at another size. Any other figure keeps its own, for its labels' sake."""
    image = figure.shapes[0]
    if not isinstance(image, Image):
        return figure
    return replace(_figure(image, width / image.width), description=figure.description)


def _figure(image: Image, scale: float) -> Figure:
    width, height = (max(round(side * scale, 1), 0.1) for side in (image.width, image.height))
    placed = replace(image, centre=(width / 2, height / 2), width=width, height=height)
    return Figure(width, height, (placed,), "")


def _raster(content: bytes) -> tuple[ImageFormat, bytes, tuple[float, float]]:
    """Written afresh: upright, on white, and without a camera's notes on place and time."""
    from PIL import Image as Pillow  # few banks have images
    from PIL import ImageOps

    try:
        with warnings.catch_warnings(action="ignore"):
            opened = Pillow.open(io.BytesIO(content), formats=("PNG", "JPEG"))
        if opened.width * opened.height > _MOST_PIXELS:
            raise ValueError(f"it has more than {_MOST_PIXELS:,} pixels")
        upright = ImageOps.exif_transpose(opened)
        if upright.mode.startswith("I"):  # 16 bits of grey, which `convert` would clip to white
            upright = upright.convert("I").point(lambda level: level / 256)
        picture = upright.convert("RGBA")
    except (OSError, ValueError, SyntaxError, Pillow.DecompressionBombError) as error:
        cause = "it is damaged" if isinstance(error, Pillow.UnidentifiedImageError) else error
        raise InputError(f"cannot read the picture: {cause}") from None
    size = picture.size
    picture.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
    flat, written = Pillow.new("RGB", picture.size, "white"), io.BytesIO()
    flat.paste(picture, mask=picture)
    kind: ImageFormat = "png" if opened.format == "PNG" else "jpeg"
    flat.save(written, kind, quality=90)
    return kind, written.getvalue(), size
