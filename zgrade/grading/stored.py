"""Reading a JSON file that has a format version."""

import json
from pathlib import Path
from typing import TypeVar

from pydantic import TypeAdapter, ValidationError

from zgrade.errors import InputError

Stored = TypeVar("Stored")


class NewerFormatError(InputError):
    """A later zgrade wrote the file, so this one must neither trust nor replace it."""


def load_versioned(path: Path, kind: type[Stored], newest: int) -> Stored:
    try:
        fields = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON ({error})") from None
    version = fields.pop("format", None) if isinstance(fields, dict) else None
    if not isinstance(version, int):
        raise InputError(f'{path}: it needs a version, such as "format": {newest}')
    if version > newest:
        raise NewerFormatError(f"{path}: its format {version} needs a newer zgrade than this one")
    try:
        return TypeAdapter(kind).validate_python(fields)
    except ValidationError as error:
        problem = error.errors()[0]
        field = ".".join(str(step) for step in problem["loc"])
        raise InputError(f"{path}: {field}: {problem['msg']}") from None
