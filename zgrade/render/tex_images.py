"""An author's image inside the LaTeX source, so that the file compiles with nothing beside it."""

import hashlib
import io
import zlib
from dataclasses import replace
from functools import lru_cache

from zgrade.figures.labels import MM_PER_POINT
from zgrade.figures.shapes import Image
from zgrade.render.typst_engine import run_typst
from zgrade.render.typst_figure import image_page

_PIXELS_PER_INCH = 300
_LARGEST_LOSSLESS = 250_000  # bytes; pdflatex holds the whole text in its small memory


def image_command(image: Image) -> str:
    name = hashlib.sha256(f"{image.width} {image.height} {image.data}".encode()).hexdigest()[:12]
    return f"\\csname zgimage{name}\\endcsname"


def image_definition(image: Image) -> str:
    return _definition(replace(image, centre=(0, 0)))


@lru_cache(maxsize=16)
def _definition(image: Image) -> str:
    (columns, rows), encoding, data = _pixels(image)
    width, height = (f"{side / MM_PER_POINT:.2f}" for side in (image.width, image.height))
    digits = data.hex("\n", 60)
    return (
        "\\begingroup\\pdfcompresslevel=0\n"  # or pdflatex adds a filter in place of ours
        f"\\immediate\\pdfobj stream attr{{/Type/XObject/Subtype/Image/Width {columns}"
        f"/Height {rows}/ColorSpace/DeviceRGB/BitsPerComponent 8"
        f"/Filter[/ASCIIHexDecode/{encoding}]}}{{{digits}>}}\\endgroup\n"
        f"\\setbox0\\hbox to {width}bp{{\\vrule width 0pt height {height}bp"
        f"\\pdfliteral{{q {width} 0 0 {height} 0 0 cm /Picture Do Q}}\\hss}}%\n"
        "\\immediate\\pdfxform resources{/XObject<\\string</Picture \\the\\pdflastobj\\space "
        "0 R>\\string>}0\n"
        f"\\expandafter\\edef{image_command(image)}{{\\pdfrefxform\\the\\pdflastxform\\relax}}%\n"
    )


def _pixels(image: Image) -> tuple[tuple[int, int], str, bytes]:
    from PIL import Image as Pillow  # few exams have images

    png = run_typst(image_page(image), "png", ppi=_PIXELS_PER_INCH)[0]
    picture = Pillow.open(io.BytesIO(png)).convert("RGB")
    if len(packed := zlib.compress(picture.tobytes())) <= _LARGEST_LOSSLESS:
        return picture.size, "FlateDecode", packed
    while True:
        picture.save(written := io.BytesIO(), "jpeg", quality=85)
        if written.tell() <= 2 * _LARGEST_LOSSLESS:
            return picture.size, "DCTDecode", written.getvalue()
        picture = picture.resize((picture.width * 3 // 4, picture.height * 3 // 4))
