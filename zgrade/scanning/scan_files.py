"""The pages of a copier's PDF, a TIFF or a photo, as grey images. A dpi tag is ignored."""

import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import pypdfium2 as pdfium
from PIL import Image, ImageOps, UnidentifiedImageError

from zgrade.errors import InputError

MOST_PIXELS = 80_000_000  # A4 at 600 dpi has 35 million
MOST_PAGES = 20_000
_PAGES_OPEN = 20  # PDFium keeps what it has read until the file is closed
_LONG_SIDE = 1800, 3000  # pixels; more than these only costs time
_FORMATS = ("JPEG", "PNG", "TIFF", "WEBP", "BMP")
_TWO_TONE_FILTERS = {"CCITTFaxDecode", "JBIG2Decode"}
PDFIUM_LOCK = threading.RLock()  # it serves one thread at a time
_BAD_PASSWORD, _BAD_SECURITY = 4, 5


@dataclass(frozen=True, slots=True)
class Picture:
    image: Image.Image
    is_two_tone: bool  # black and white, with no greys


def count_pages(path: Path) -> int:
    """Refuses a file that cannot be scanned, without decoding any of it."""
    with _refusing(path):
        if _is_pdf(path):
            with _opened_pdf(path) as pdf:
                count = _checked_count(path, len(pdf))
            for start in range(0, count, _PAGES_OPEN):
                _check_images(path, range(start, min(start + _PAGES_OPEN, count)))
            return count
        with _opened_image(path) as file:
            # Further frames of a photo are its preview or its depth map.
            count = _checked_count(
                path, getattr(file, "n_frames", 1) if file.format == "TIFF" else 1
            )
            for index in range(count):
                file.seek(index)
                _check_size(path, *file.size)
            return count


def _check_images(path: Path, indices: range) -> None:
    with _opened_pdf(path) as pdf:
        for index in indices:
            with closing(pdf[index]) as page:
                for image in _images_on(page):
                    _check_size(path, *image.get_px_size())


def pictures(path: Path, pages: Sequence[int]) -> Iterator[Picture | None]:
    """Pages are counted from 1. None stands for one that cannot be decoded."""
    with _refusing(path), _opened_pdf(path) if _is_pdf(path) else _opened_image(path) as file:
        for page in pages:
            try:
                is_image = isinstance(file, Image.Image)
                found = _frame(file, page - 1) if is_image else _pdf_page(file, page - 1)
            except (OSError, ValueError, SyntaxError, EOFError, pdfium.PdfiumError):
                found = None
            yield found


def rendered_pages(pdf: bytes, pixels_per_mm: float) -> Iterator[Image.Image]:
    with PDFIUM_LOCK, closing(pdfium.PdfDocument(pdf)) as document:
        for index in range(len(document)):
            with closing(document[index]) as page:
                yield _rendered(page, pixels_per_mm * 25.4 / 72)


def _rendered(page: pdfium.PdfPage, scale: float) -> Image.Image:
    image: Image.Image = page.render(scale=scale, grayscale=True).to_pil().convert("L")
    return image


def _pdf_page(pdf: pdfium.PdfDocument, index: int) -> Picture:
    with closing(pdf[index]) as page:
        images = _images_on(page)
        own = max((max(image.get_px_size()) for image in images), default=0)
        side = min(max(own, _LONG_SIDE[0]), _LONG_SIDE[1])
        coded = bool(images) and all(_TWO_TONE_FILTERS & set(x.get_filters()) for x in images)
        image = _rendered(page, (side - 0.01) / max(page.get_size()))
        is_plain = len(images) == 1 and "DCTDecode" not in images[0].get_filters()
        one_bit = coded or (is_plain and images[0].get_metadata().bits_per_pixel == 1)
    return Picture(image, one_bit or _lacks_greys(image))


def _images_on(page: pdfium.PdfPage) -> list[pdfium.PdfImage]:
    return list(page.get_objects(filter=[pdfium.raw.FPDF_PAGEOBJ_IMAGE]))


def _frame(file: Image.Image, index: int) -> Picture:
    file.seek(index)
    file.draft("L", (_LONG_SIDE[0], _LONG_SIDE[0]))
    image = ImageOps.exif_transpose(file)
    if image.mode.startswith("I;16"):
        image = image.convert("I").point(lambda value: value / 256)
    elif image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    image = image.convert("L")
    is_two_tone = _lacks_greys(image)
    image.thumbnail((_LONG_SIDE[1], _LONG_SIDE[1]), Image.Resampling.BILINEAR)
    return Picture(image, is_two_tone)


def _lacks_greys(image: Image.Image) -> bool:
    """In a grey scan, the edges of the print alone have more middle tones than this."""
    counts = image.histogram()
    return sum(counts[48:208]) < 0.03 * sum(counts[:48])


def _is_pdf(path: Path) -> bool:
    with path.open("rb") as stream:
        return b"%PDF-" in stream.read(1024)


@contextmanager
def _opened_pdf(path: Path) -> Iterator[pdfium.PdfDocument]:
    with path.open("rb") as stream:
        stream.seek(max(path.stat().st_size - 65536, 0))
        tail = stream.read()
    # PDFium would open what is left, and the lost pages would go unnoticed.
    if b"%%EOF" not in tail or b"endobj" in tail.rpartition(b"%%EOF")[2]:
        raise InputError(f"{path}: the PDF is damaged: its end is missing; copy or scan it again")
    with PDFIUM_LOCK, closing(pdfium.PdfDocument(path)) as pdf:
        yield pdf


def _opened_image(path: Path) -> Image.Image:
    with path.open("rb") as stream:
        is_heif = stream.read(8)[4:] == b"ftyp"
    if not is_heif:
        return Image.open(path, formats=_FORMATS)
    with suppress(ImportError):
        import pi_heif

        pi_heif.register_heif_opener()
        return Image.open(path, formats=["HEIF"])
    raise InputError(f"{path}: for HEIC photos, install zgrade[heic], or save them as JPEG")


def _checked_count(path: Path, count: int) -> int:
    if not 1 <= count <= MOST_PAGES:
        raise InputError(f"{path}: it has {count:,} pages, and a file may have 1 to {MOST_PAGES:,}")
    return count


def _check_size(path: Path, width: int, height: int) -> None:
    if width * height > MOST_PIXELS:
        raise _too_large(path)


def _too_large(path: Path) -> InputError:
    return InputError(
        f"{path}: an image is too large, with over {MOST_PIXELS // 10**6} million pixels; "
        "scan in grey at 200 dpi"
    )


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # Pillow's, of sizes and faulty tags
            yield
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise _too_large(path) from None
    except pdfium.PdfiumError as error:
        if error.err_code in (_BAD_PASSWORD, _BAD_SECURITY):
            raise InputError(f"{path}: the PDF is encrypted; save it without a password") from None
        raise InputError(f"{path}: the PDF is damaged; copy or scan it again") from None
    except UnidentifiedImageError:
        raise InputError(f"{path}: not a PDF, TIFF, JPEG or PNG file, or damaged") from None
    except (OSError, ValueError, SyntaxError, EOFError, TypeError, KeyError) as error:
        cause = getattr(error, "strerror", None) or f"it is damaged ({error})"
        raise InputError(f"{path}: cannot read it: {cause}") from None
