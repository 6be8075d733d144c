"""A worked solution that is built only if it is read. With its figures, it is most of an exam."""

import hashlib
import marshal
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from zgrade.exams.versioned_json import validated
from zgrade.solvers.core.derivation import Step

_CANONICAL = 2  # the last version of `marshal` that writes equal values alike


class PackedSteps(Sequence[Step]):
    """Raises InputError when it is read, if the steps in the file are damaged."""

    def __init__(self, stored: list[object], path: Path) -> None:
        self._packed, self._count = marshal.dumps(stored, _CANONICAL), len(stored)
        self._path = path

    def __repr__(self) -> str:
        """It says all, as the digests of the record's cache need."""
        return f"<steps {hashlib.sha256(self._packed).hexdigest()}>"

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Step]:
        fields = {"steps": marshal.loads(self._packed)}
        return iter(validated(self._path, _adapter(), fields)["steps"])

    def __getitem__(self, index: Any) -> Any:
        return tuple(self)[index]


@cache
def _adapter() -> TypeAdapter[dict[str, tuple[Step, ...]]]:
    return TypeAdapter(dict[str, tuple[Step, ...]])
