"""Reading the pictures that a problem names, from its bank's folder and nowhere else."""

import hashlib
import re
from pathlib import Path

from zgrade.bank.problem_file import Problem
from zgrade.errors import InputError, did_you_mean
from zgrade.figures.references import references

LARGEST_IMAGE = 8_000_000
_SUFFIXES = (".png", ".jpg", ".jpeg", ".svg")


def image_digests(problem: Problem) -> dict[str, str]:
    """File name -> a digest of its content."""
    names = {x.name for x in references(*problem.file.markups)} - problem.file.plot.keys()
    try:
        return {x: hashlib.sha256(read_image(problem, x)).hexdigest() for x in sorted(names)}
    except InputError as error:
        raise InputError(f"{problem.path}: {error}") from None


def read_image(problem: Problem, name: str) -> bytes:
    """Beside the problem's file, or else at the top of its bank."""
    if ".." in name.split("/") or re.search(r"^[/~]|[:\\\x00]", name):
        raise InputError(
            f"{name}: a picture must be in the bank's folder, as tank.svg or images/tank.svg is"
        )
    if not name.lower().endswith(_SUFFIXES):
        advice = did_you_mean(name, problem.file.plot)
        raise InputError(f"{name!r} is neither a [plot] nor a PNG, JPEG or SVG file{advice}")
    bank = problem.bank or problem.path.parent
    try:
        return _content(name, [problem.path.parent, bank], bank.resolve())
    except OSError as error:
        raise InputError(f"{name}: cannot read it: {error.strerror}") from None


def _content(name: str, folders: list[Path], bank: Path) -> bytes:
    path = next((x / name for x in folders if (x / name).is_file()), None)
    if path is None:
        raise InputError(f"{name}: there is no such picture in {folders[0]}")
    if not path.resolve().is_relative_to(bank):
        raise InputError(f"{name}: it is a link to a file outside the bank's folder")
    with path.open("rb") as stream:
        content = stream.read(LARGEST_IMAGE + 1)
    if len(content) > LARGEST_IMAGE:
        raise InputError(f"{name}: larger than the limit of {LARGEST_IMAGE:,} bytes")
    return content
