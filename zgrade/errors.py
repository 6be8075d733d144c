"""The errors that reach a user as a message instead of a traceback."""

import difflib
from collections.abc import Iterable


class ZgradeError(Exception):
    """Base class. The message is written for the user and names the place and the cause."""


class InputError(ZgradeError, ValueError):
    """A file, argument, key or given is faulty. A student's answer never raises this."""


class NewerFormatError(InputError):
    """A later zgrade wrote the file, so this one must neither trust nor replace it."""


class CheckError(ZgradeError):
    """A key failed its independent check, so nothing may be printed from it."""


def check_format(file: object, version: int, newest: int) -> None:
    if version > newest:
        raise NewerFormatError(
            f"{file}: its format {version} needs a newer zgrade, as this one reads up to {newest}; "
            "upgrade zgrade"
        )


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A suggestion to append to a message, or nothing."""
    close = difflib.get_close_matches(word, list(known), n=1)
    return f"; did you mean {close[0]!r}?" if close else ""
