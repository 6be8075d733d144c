"""Atomic writing, safe file names and the data that ships with the package."""

import os
import re
import secrets
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import resources
from pathlib import Path
from typing import BinaryIO

from zgrade.errors import InputError

_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
_LONGEST_STEM = 60


def bundled(folder: str) -> Path:
    """The path of `problem_bank`, `templates` or `examples`, in a wheel or a checkout."""
    package = Path(str(resources.files("zgrade")))
    packed = package / "_data" / folder
    return packed if packed.is_dir() else package.parent / folder


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Open a file whose contents take the place of `path` only once they are complete."""
    draft = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from error


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write the whole of `content` (text as UTF-8), or leave `path` as it was."""
    with replacing(path) as stream:
        stream.write(content.encode() if isinstance(content, str) else content)


def safe_stem(text: str) -> str:
    """A user's text as a piece of a file name that every system accepts. Not unique."""
    letters = unicodedata.normalize("NFKD", text)
    plain = "".join(char for char in letters if not unicodedata.combining(char))
    stem = re.sub(r"[\W_]+", "-", plain).strip("-")
    stem = stem.encode()[:_LONGEST_STEM].decode(errors="ignore").rstrip("-") or "unnamed"
    return f"{stem}-file" if _WINDOWS_DEVICES.fullmatch(stem) else stem
