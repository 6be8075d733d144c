"""The folder of scans: the originals as they came, and an image of each page."""

import hashlib
import io
import shutil
from dataclasses import dataclass
from pathlib import Path

from PIL import Image

from zgrade.errors import InputError
from zgrade.exams.page_layout import Region
from zgrade.files import replacing, safe_stem, write_atomically

FOLDER = "scans"
PADDING = 5.0  # millimetres around a crop; handwriting strays, and alignment is not perfect
_LONG_SIDE = 2400  # pixels


def digest_of_file(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:16]


def jpeg_bytes(image: Image.Image) -> bytes:
    stream = io.BytesIO()
    image.save(stream, "JPEG", quality=80)
    return stream.getvalue()


def pixels_of(region: Region, image: Image.Image, page_width: float) -> tuple[int, int, int, int]:
    """With the padding, in the image of an aligned page."""
    scale = image.width / page_width
    left, top = (max(round((edge - PADDING) * scale), 0) for edge in (region.left, region.top))
    right, bottom = (round((edge + PADDING) * scale) for edge in (region.right, region.bottom))
    return left, top, min(right, image.width), min(bottom, image.height)


@dataclass(frozen=True)
class Store:
    beside: Path  # the folder of the record

    def keep_original(self, path: Path, digest: str) -> None:
        if not self.originals(digest):
            suffix = f".{safe_stem(path.suffix)}" if path.suffix else ""
            kept = self.beside / FOLDER / "originals" / f"{digest}-{safe_stem(path.stem)}{suffix}"
            with path.open("rb") as source, replacing(kept) as copy:
                shutil.copyfileobj(source, copy)

    def originals(self, digest: str) -> list[Path]:
        return list((self.beside / FOLDER / "originals").glob(f"{digest}-*"))

    def path_of(self, id: str) -> Path:
        return self.beside / FOLDER / "pages" / f"{id}.jpg"

    def keep_page(self, id: str, image: Image.Image) -> None:
        image.thumbnail((_LONG_SIDE, _LONG_SIDE), Image.Resampling.BILINEAR)
        write_atomically(self.path_of(id), jpeg_bytes(image))

    def page(self, id: str, turns: int = 0) -> Image.Image:
        try:
            with Image.open(self.path_of(id), formats=["JPEG"]) as image:
                return image.rotate(-90 * turns, expand=True)
        except OSError:
            raise InputError(
                f"{self.path_of(id)}: this scanned page is lost or damaged; delete it if it is "
                f"there, and scan its file in {FOLDER}/originals again"
            ) from None
