"""Appending to the record. Only `erasure.py` changes or deletes what is written here."""

import time
from collections.abc import Iterable, Mapping
from functools import partial
from sqlite3 import Connection

from zgrade.grading.record.entries import Author, StoredDownload, Subject, Submission, adapter_of


def add_action(db: Connection, author: Author, summary: str, undoes: int | None = None) -> int:
    """With `undoes`, what that action brought stops counting. Undoing an undo brings it back."""
    row = (author.name, author.via, time.time(), summary, undoes)
    return db.execute("INSERT INTO actions VALUES (NULL, ?, ?, ?, ?, ?)", row).lastrowid or 0


def decide(db: Connection, author: Author, summary: str, values: Mapping[Subject, object]) -> int:
    """Decisions that are made, and undone, together. Returns their action, or 0 for none."""
    if not values:
        return 0
    action = add_action(db, author, summary)
    db.executemany(
        "INSERT INTO decisions VALUES (NULL, ?, ?, ?, ?)",
        [
            (action, kind, name, adapter_of(kind).dump_json(value).decode())
            for (kind, name), value in values.items()
        ],
    )
    return action


def add_submissions(
    db: Connection, action: int, submissions: Iterable[Submission], download: int | None = None
) -> None:
    dump = partial(adapter_of("submission").dump_json, exclude={"action"})
    db.executemany(
        "INSERT INTO submissions VALUES (NULL, ?, ?, ?, ?)",
        ((action, download, each.student.id, dump(each).decode()) for each in submissions),
    )


def add_download(
    db: Connection, download: StoredDownload, original: bytes, submissions: Iterable[Submission]
) -> None:
    row = (download.action, download.whole, download.digest, download.notes, original)
    added = db.execute("INSERT INTO downloads VALUES (NULL, ?, ?, ?, ?, ?)", row)
    add_submissions(db, download.action, submissions, added.lastrowid)


def decided_since(db: Connection, action: int) -> set[str]:
    """The names of the subjects."""
    return {
        name for (name,) in db.execute("SELECT name FROM decisions WHERE action > ?", (action,))
    }


def original_of(db: Connection, download: StoredDownload) -> bytes:
    query = "SELECT original FROM downloads WHERE id = ?"
    return bytes(db.execute(query, (download.id,)).fetchone()[0])
