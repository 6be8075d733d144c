"""Reading and writing `exam.json`."""

import json
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from zgrade.bank.variant import Variant
from zgrade.errors import InputError
from zgrade.exams.exam import Exam
from zgrade.exams.packed_steps import PackedSteps
from zgrade.exams.stored_images import with_images, without_images
from zgrade.exams.versioned_json import read_fields, validated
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


def load_exam(location: str | Path, pack_steps: bool = False) -> Exam:
    """Open a generated exam, given its folder or its `exam.json`.

    `pack_steps` is for a run that reads each solution once at most, and does not save the exam.
    """
    path = Path(location)
    if not path.is_file():
        path /= FILE_NAME
    if not path.is_file():
        raise InputError(
            f"{location}: no {FILE_NAME} here; name the folder that `zgrade generate` wrote"
        )
    stored = read_fields(path, FORMAT_VERSION, partial(_compacted, path if pack_steps else None))
    exam = validated(path, _adapter(), stored)
    _check_papers(path, exam)
    try:
        return with_images(exam, stored.get("images", {}))
    except (KeyError, TypeError, AttributeError):
        raise InputError(f"{path}: damaged: an image is missing from it") from None


def _compacted(packed_from: Path | None, fields: dict[str, object]) -> object:
    """Each variant is built as soon as it is read: thousands held as dictionaries fill memory."""
    if isinstance(fields.get("mistakes"), list) and "unit" not in fields:
        fields["stands_alone"] = True  # a key that was stored without its question
    if "statement" in fields and "parts" in fields:
        with suppress(ValidationError):  # reported later, with its place in the whole
            if packed_from and isinstance(stored := fields.get("steps"), list):
                steps: Any = PackedSteps(stored, partial(load_exam, packed_from))
                variant = _variant_adapter().validate_python(fields | {"steps": ()})
                return replace(variant, steps=steps)
            return _variant_adapter().validate_python(fields)
    return fields


def _check_papers(path: Path, exam: Exam) -> None:
    if not exam.papers:
        raise InputError(f"{path}: damaged: it holds no papers")
    for paper in exam.papers:
        for code in paper.variants:
            if code not in exam.variants:
                raise InputError(
                    f"{path}: damaged: the paper of {paper.student.id} needs variant {code}"
                )
