"""Reading a JSON file that has a format version."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from zgrade.errors import InputError, check_format

Stored = TypeVar("Stored")
Fields = dict[str, Any]


def load_versioned(path: Path, kind: type[Stored], newest: int) -> Stored:
    return validated(path, TypeAdapter(kind), read_fields(path, newest))


def read_fields(path: Path, newest: int, hook: Callable[[Fields], object] | None = None) -> Fields:
    """All but `format`, which is checked. `hook` is json's `object_hook`."""
    try:
        fields = json.loads(path.read_bytes(), object_hook=hook)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: damaged, or not valid JSON ({error})") from None
    if not (isinstance(fields, dict) and isinstance(fields.get("format"), int)):
        raise InputError(f'{path}: it has no format version, such as "format": {newest}')
    check_format(path, fields.pop("format"), newest)
    return fields


def validated(path: Path, adapter: TypeAdapter[Stored], fields: Fields) -> Stored:
    try:
        return adapter.validate_python(fields)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise InputError(f"{path}: damaged at {place}: {first['msg']}") from None
