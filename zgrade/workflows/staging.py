"""Changing an exam's folder all at once or not at all.

Files are made in a hidden folder. Renaming it marks them complete; only then are they moved into
place, `exam.json` last. If the program dies while moving, the next run finishes the move.
"""

import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from zgrade.errors import InputError
from zgrade.exams.storage import FILE_NAME

REPLACED = "replaced"
_DRAFT = ".draft-"
_READY = ".ready"
_RETIRING = ".retiring"  # first line: where to; other lines: what


@contextmanager
def staged(folder: Path, retire: Sequence[str] = ()) -> Iterator[Path]:
    """Yield a folder to write in. What `retire` names is first moved aside, into `replaced/`."""
    existed = folder.exists()
    if folder.is_file():
        raise InputError(f"{folder}: the output must be a folder, and this is a file")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for abandoned in folder.glob(f"{_DRAFT}*"):
            shutil.rmtree(abandoned, ignore_errors=True)
        with tempfile.TemporaryDirectory(prefix=_DRAFT, dir=folder) as holder:
            draft = Path(holder) / "files"
            draft.mkdir()
            yield draft
            if retire:
                lines = [_archive_name(folder), *retire]
                (draft / _RETIRING).write_text("\n".join(lines), encoding="utf-8")
            draft.rename(folder / _READY)
    except OSError as error:
        raise InputError(f"{folder}: cannot write there: {error.strerror or error}") from error
    finally:
        if not existed:
            with suppress(OSError):
                folder.rmdir()  # succeeds only if nothing was made
    finish_moving(folder)


def finish_moving(folder: Path) -> None:
    ready = folder / _READY
    if not ready.is_dir():
        return
    try:
        _retire(folder, ready / _RETIRING)
        files = [path for path in ready.rglob("*") if path.is_file()]
        for path in sorted(files, key=lambda path: path.name == FILE_NAME):
            _move(path, folder / path.relative_to(ready))
        shutil.rmtree(ready)
    except OSError as error:
        raise InputError(
            f"{error.filename}: cannot move it into place ({error.strerror}); "
            "close any program that has the exam's files open, and run the command again"
        ) from error


def _retire(folder: Path, order: Path) -> None:
    if not order.exists():
        return
    archive, *names = order.read_text(encoding="utf-8").splitlines()
    for name in sorted(names, key=lambda name: name != FILE_NAME):
        if (folder / name).exists():
            _move(folder / name, folder / REPLACED / archive / name)
    order.unlink()


def _archive_name(folder: Path) -> str:
    name = datetime.now().strftime("%Y-%m-%d-%H%M%S")
    while (folder / REPLACED / name).exists():
        name += "+"
    return name


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)
