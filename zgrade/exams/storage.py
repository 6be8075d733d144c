"""Reading and writing `exam.json`."""

import json
from contextlib import suppress
from functools import cache
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from zgrade.bank.variant import Variant
from zgrade.errors import InputError
from zgrade.exams.exam import Exam
from zgrade.exams.stored_images import with_images, without_images
from zgrade.files import write_atomically

FILE_NAME = "exam.json"
FORMAT_VERSION = 2


@cache
def _adapter() -> TypeAdapter[Exam]:
    return TypeAdapter(Exam)


@cache
def _variant_adapter() -> TypeAdapter[Variant]:
    return TypeAdapter(Variant)


def save_exam(exam: Exam, folder: Path) -> None:
    exam, images = without_images(exam)
    fields = _adapter().dump_json(exam)[1:]
    if images:
        fields = b'"images":%b,%b' % (json.dumps(images).encode(), fields)
    write_atomically(folder / FILE_NAME, b'{"format":%d,%b\n' % (FORMAT_VERSION, fields))


def load_exam(location: str | Path) -> Exam:
    """Open a generated exam, given its folder or its `exam.json`."""
    path = Path(location)
    if not path.is_file():
        path /= FILE_NAME
    try:
        stored = json.loads(path.read_bytes(), object_hook=_compacted)
    except FileNotFoundError:
        raise InputError(
            f"{location}: no {FILE_NAME} here; name the folder that `zgrade generate` wrote"
        ) from None
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path}: not the {FILE_NAME} that `zgrade generate` writes, or damaged ({error})"
        ) from None
    _check_version(path, stored.get("format") if isinstance(stored, dict) else None)
    try:
        exam = _adapter().validate_python(stored)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise InputError(f"{path}: damaged at {place}: {first['msg']}") from None
    _check_papers(path, exam)
    try:
        return with_images(exam, stored.get("images", {}))
    except (KeyError, TypeError, AttributeError):
        raise InputError(f"{path}: damaged: an image is missing from it") from None


def _compacted(fields: dict[str, object]) -> object:
    """Each variant is built as soon as it is read: thousands held as dictionaries fill memory."""
    if (
        isinstance(fields.get("mistakes"), list) and "unit" not in fields
    ):  # a key stored without its question
        fields["stands_alone"] = True
    if "statement" in fields and "parts" in fields:
        with suppress(ValidationError):  # reported later, with its place in the whole
            return _variant_adapter().validate_python(fields)
    return fields


def _check_version(path: Path, version: object) -> None:
    if not isinstance(version, int):
        raise InputError(f"{path}: not an exam: it has no format version")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: has format {version}, and this zgrade reads up to {FORMAT_VERSION}; "
            "upgrade zgrade"
        )


def _check_papers(path: Path, exam: Exam) -> None:
    if not exam.papers:
        raise InputError(f"{path}: damaged: it holds no papers")
    for paper in exam.papers:
        for code in paper.variants:
            if code not in exam.variants:
                raise InputError(
                    f"{path}: damaged: the paper of {paper.student.id} needs variant {code}"
                )
