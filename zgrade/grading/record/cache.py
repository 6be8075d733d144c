"""Results that can be worked out again, kept under a digest of all that they depend on."""

import hashlib
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import metadata
from pathlib import Path

from zgrade.files import bundled
from zgrade.grading.record.database import Database

_LIBRARIES = ("sympy", "mpmath", "python-flint", "numpy")


@cache
def grader_version() -> str:
    """A digest of the code itself, since a checkout changes while its version number does not."""
    sources = [*Path(__file__).parents[2].rglob("*.py"), *bundled("templates").glob("html/*")]
    whole = hashlib.sha256(" ".join(map(metadata.version, _LIBRARIES)).encode())
    for path in sorted(sources):
        whole.update(path.read_bytes())
    return whole.hexdigest()[:16]


def digest_of(*pieces: object) -> str:
    """For text, numbers and frozen dataclasses of them, whose `repr` says all."""
    return hashlib.sha256(repr(pieces).encode()).hexdigest()[:32]


def look_up(record: Database, digests: Iterable[str]) -> dict[str, str]:
    query, grader = "SELECT value FROM cache WHERE digest = ? AND grader = ?", grader_version()
    with record.reading() as db:
        rows = ((digest, db.execute(query, (digest, grader)).fetchone()) for digest in digests)
        return {digest: row[0] for digest, row in rows if row}


def keep(record: Database, values: Mapping[str, str]) -> None:
    """A value replaces the one that another version of the grader left under its digest."""
    if values:
        rows = [(digest, grader_version(), value) for digest, value in sorted(values.items())]
        with record.writing() as db:
            db.executemany("INSERT OR REPLACE INTO cache VALUES (?, ?, ?)", rows)
