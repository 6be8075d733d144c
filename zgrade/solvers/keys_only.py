"""Solving for the keys' texts alone, as follow-through does, with no time spent on display.

Nothing that is cached between derivations may hold LaTeX, figures or mistakes: here they are blank.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_KEYS_ONLY = ContextVar("keys_only", default=False)


@contextmanager
def keys_only() -> Iterator[None]:
    before = _KEYS_ONLY.set(True)
    try:
        yield
    finally:
        _KEYS_ONLY.reset(before)


def wants_keys_only() -> bool:
    return _KEYS_ONLY.get()
