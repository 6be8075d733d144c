"""Keeping what was worked out from a text, since a class meets the same texts again and again."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_MOST_KEPT = 2048  # results of one function
_LONGEST_KEPT = 500  # characters; longer texts are rare, and anyone may send one to the server

_clearers: list[Callable[[], None]] = []


def once_per_text(function: Function) -> Function:
    """For a pure function of a text and more, whose results are immutable. Errors are not kept."""
    kept = lru_cache(_MOST_KEPT)(function)
    _clearers.append(kept.cache_clear)

    @wraps(function)
    def call(text: Any, *rest: Any, **named: Any) -> Any:
        return (kept if len(text) <= _LONGEST_KEPT else function)(text, *rest, **named)

    return cast(Function, call)


def forget_texts() -> None:
    """Afterwards every text is new again, as a benchmark needs."""
    for clear in _clearers:
        clear()
