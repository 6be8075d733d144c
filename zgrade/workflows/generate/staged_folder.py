"""Changing an exam's folder all at once or not at all.

Files are made in a hidden folder. Renaming it marks them complete; only then are they moved into
place, `exam.json` last. If one cannot be moved, the others are moved back. If the program dies
while moving, the next run finishes the move.
"""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from zgrade.errors import InputError
from zgrade.exams.storage import FILE_NAME
from zgrade.files import DRAFT, draft_folder, moving_together

REPLACED = "replaced"
_READY = ".ready"
_RETIRING = ".retiring"  # first line: where to; other lines: what


@contextmanager
def staged(folder: Path, retire: Sequence[str] = ()) -> Iterator[Path]:
    """Yield a folder to write in. What `retire` names is first moved aside, into `replaced/`."""
    existed = folder.exists()
    if folder.is_file():
        raise InputError(f"{folder}: the output must be a folder, and this is a file")
    for abandoned in folder.glob(f"{DRAFT}*"):
        shutil.rmtree(abandoned, ignore_errors=True)
    try:
        with draft_folder(folder) as draft:
            yield draft
            if retire:
                lines = [_archive_name(folder), *retire]
                (draft / _RETIRING).write_text("\n".join(lines), encoding="utf-8")
            draft.rename(folder / _READY)
    finally:
        if not existed:
            with suppress(OSError):
                folder.rmdir()  # succeeds only if nothing was made
    try:
        finish_moving(folder)
    except InputError:
        shutil.rmtree(folder / _READY, ignore_errors=True)
        raise


def finish_moving(folder: Path) -> None:
    ready = folder / _READY
    if not ready.is_dir():
        return
    with draft_folder(folder) as scrap, moving_together(folder) as move:
        if (order := ready / _RETIRING).exists():
            archive, *names = order.read_text(encoding="utf-8").splitlines()
            for name in sorted(names, key=lambda name: name != FILE_NAME):
                # File by file, so that a message can name the one that is open.
                for path in _files(folder / name):
                    move(path, folder / REPLACED / archive / path.relative_to(folder))
            move(order, scrap / _RETIRING)
        for path in sorted(_files(ready), key=lambda path: path.name == FILE_NAME):
            move(path, folder / path.relative_to(ready))
    shutil.rmtree(ready, ignore_errors=True)


def _files(place: Path) -> list[Path]:
    return [path for path in (place, *place.rglob("*")) if path.is_file()]


def _archive_name(folder: Path) -> str:
    name = datetime.now().strftime("%Y-%m-%d-%H%M%S")
    while (folder / REPLACED / name).exists():
        name += "+"
    return name
