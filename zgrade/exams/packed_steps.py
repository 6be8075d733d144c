"""A worked solution that is built only if it is read. With its figures, it is most of an exam."""

import hashlib
import marshal
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

from pydantic import TypeAdapter, ValidationError

from zgrade.solvers.core.derivation import Step

_CANONICAL = 2  # the last version of `marshal` that writes equal values alike


class PackedSteps(Sequence[Step]):
    """Damage shows only when they are read. `load_whole` then raises InputError with its place."""

    def __init__(self, stored: list[object], load_whole: Callable[[], object]) -> None:
        self._packed, self._count = marshal.dumps(stored, _CANONICAL), len(stored)
        self._load_whole = load_whole

    def __repr__(self) -> str:
        """It says all, as the digests of the record's cache need."""
        return f"<steps {hashlib.sha256(self._packed).hexdigest()}>"

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Step]:
        try:
            return iter(_adapter().validate_python(marshal.loads(self._packed)))
        except ValidationError:
            self._load_whole()
            raise

    def __getitem__(self, index: Any) -> Any:
        return tuple(self)[index]


@cache
def _adapter() -> TypeAdapter[tuple[Step, ...]]:
    return TypeAdapter(tuple[Step, ...])
