"""The record's file, and transactions on it. Any number of threads and processes may share it."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path
from sqlite3 import Connection
from typing import Any

from zgrade.errors import InputError, check_format
from zgrade.grading.record import schema

FILE_NAME = "record.sqlite"
_PATIENCE = 120  # seconds to wait for another writer, which may be moving thousands of files
_DAMAGED = "it is damaged; put back a copy, or move it away to start again from results.json"
_CAUSES = {
    "SQLITE_FULL": "No space left on the disk; what it held before is safe",
    "SQLITE_IOERR_WRITE": "writing failed, as on a full disk; what it held before is safe",
    "SQLITE_BUSY": "another program keeps it locked; close that, and try again",
    "SQLITE_NOTADB": _DAMAGED,
    "SQLITE_CORRUPT": _DAMAGED,
}


class Database:
    """It keeps SQLite's rollback journal: a write-ahead log fails on network drives."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME

    def reading(self) -> AbstractContextManager[Connection]:
        """One consistent view. A record that does not exist is empty, and is not made."""
        return self._transaction("BEGIN", self.path if self.path.exists() else ":memory:")

    def writing(self) -> AbstractContextManager[Connection]:
        """One writer at a time. All of the block is on the disk when it ends, or none of it."""
        return self._transaction("BEGIN IMMEDIATE", self.path)

    @contextmanager
    def _transaction(self, begin: str, place: Path | str) -> Iterator[Connection]:
        try:
            if isinstance(place, Path):
                _make_folder(place.parent)
            with closing(sqlite3.connect(place, _PATIENCE, isolation_level=None)) as db:
                db.execute("PRAGMA synchronous = EXTRA")
                db.execute("PRAGMA foreign_keys = ON")
                self._migrate(db)
                db.execute(begin)
                yield db
                db.execute("COMMIT")  # otherwise closing rolls it back
        except sqlite3.Error as error:
            cause = _CAUSES.get(getattr(error, "sqlite_errorname", ""), error)
            raise InputError(f"{self.path}: cannot use the record: {cause}") from error

    def _migrate(self, db: Connection) -> None:
        if self._version(db) == len(schema.MIGRATIONS):
            return
        db.execute("BEGIN IMMEDIATE")
        for step in schema.MIGRATIONS[self._version(db) :]:  # another process may have been first
            for statement in step:
                db.execute(statement)
        db.execute(f"PRAGMA user_version = {len(schema.MIGRATIONS)}")
        db.execute("COMMIT")

    def _version(self, db: Connection) -> int:
        (version,) = db.execute("PRAGMA user_version").fetchone()
        check_format(self.path, version, len(schema.MIGRATIONS))
        return int(version)


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot write there: {error.strerror or error}") from error


def recall(db: Connection, name: str, default: Any = None) -> Any:
    """A memo is housekeeping that no mark depends on, such as what a file held when last read."""
    row = db.execute("SELECT value FROM memos WHERE name = ?", (name,)).fetchone()
    return json.loads(row[0]) if row else default


def remember(db: Connection, name: str, value: object) -> None:
    db.execute("INSERT OR REPLACE INTO memos VALUES (?, ?)", (name, json.dumps(value)))
