"""Atomic writing, safe file names and the data that ships with the package."""

import os
import re
import secrets
import shutil
import tempfile
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from importlib import resources
from pathlib import Path
from typing import BinaryIO

from zgrade.errors import InputError

_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
_LONGEST_STEM = 60
DRAFT = ".draft-"  # starts the name of a folder that only a running command needs


def bundled(folder: str) -> Path:
    """The path of `problem_bank`, `templates` or `examples`, in a wheel or a checkout."""
    package = Path(str(resources.files("zgrade")))
    packed = package / "_data" / folder
    return packed if packed.is_dir() else package.parent / folder


@contextmanager
def replacing(path: Path, mode: int = 0o666) -> Iterator[BinaryIO]:
    """Open a file whose contents take the place of `path` only once they are complete."""
    draft = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with open(draft, "xb", opener=partial(os.open, mode=mode)) as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise cannot_write(path, error) from error


def cannot_write(path: Path, error: OSError) -> InputError:
    # Windows says no more than "Access is denied" of a file that is open in Excel.
    in_use = isinstance(error, PermissionError) and path.exists()
    mend = f"; close {path.name} in any program that has it open, and run this again"
    return InputError(f"{path}: cannot write it: {error.strerror or error}{mend if in_use else ''}")


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write the whole of `content` (text as UTF-8), or leave `path` as it was."""
    with replacing(path) as stream:
        stream.write(content.encode() if isinstance(content, str) else content)


@contextmanager
def moving_together(folder: Path) -> Iterator[Callable[[Path, Path], None]]:
    """Yield `move(source, target)`. If the block fails, every move in it is undone."""
    undo: list[Callable[[], object]] = []

    def move(source: Path, target: Path) -> None:
        try:
            for parent in reversed([path for path in target.parents if not path.exists()]):
                parent.mkdir()
                undo.append(parent.rmdir)
            spare = _spare_of(target, Path(spares) / str(len(undo)))
            source.replace(target)
        except OSError as error:
            blamed = cannot_write(target if target.exists() else source, error)
            raise InputError(f"{blamed}. No file was changed") from error
        undo.append(lambda: _move_back(source, target, spare))

    with tempfile.TemporaryDirectory(
        prefix=DRAFT, dir=folder, ignore_cleanup_errors=True
    ) as spares:
        try:
            yield move
        except BaseException:
            for step in reversed(undo):
                with suppress(OSError):
                    step()
            raise


def _spare_of(path: Path, spare: Path) -> Path | None:
    """A second name for a file, so that the first is never missing while it is replaced."""
    if not path.exists():
        return None
    try:
        spare.hardlink_to(path)
    except OSError:  # not every file system has links
        shutil.copy2(path, spare)
    return spare


def _move_back(source: Path, target: Path, spare: Path | None) -> None:
    if spare:
        _spare_of(target, source)
        spare.replace(target)
    else:
        target.replace(source)


@contextmanager
def draft_folder(folder: Path) -> Iterator[Path]:
    """A hidden folder inside `folder`, to make files in that are then moved out of it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(
            prefix=DRAFT, dir=folder, ignore_cleanup_errors=True
        ) as holder:
            # The holder is private to this user, which what is moved out of it must not be.
            draft = Path(holder) / "files"
            draft.mkdir()
            yield draft
    except OSError as error:
        raise InputError(f"{folder}: cannot write there: {error.strerror or error}") from error


def safe_stem(text: str) -> str:
    """A user's text as a piece of a file name that every system accepts. Not unique."""
    # Latin letters lose their accents. In other scripts a mark may be a vowel, so it stays.
    plain = re.sub(
        r"(?<=[\0-\u024f])[\u0300-\u036f]+|[\u200c\u200d]", "", unicodedata.normalize("NFKD", text)
    )
    kept = (char if unicodedata.category(char)[0] in "LMN" else " " for char in plain)
    stem = unicodedata.normalize("NFC", "-".join("".join(kept).split()))
    stem = stem.encode()[:_LONGEST_STEM].decode(errors="ignore").rstrip("-") or "unnamed"
    return f"{stem}-file" if _WINDOWS_DEVICES.fullmatch(stem) else stem
