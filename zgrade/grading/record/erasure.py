"""Taking one student off the record: the only change that is made to what has been appended."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from sqlite3 import Connection

from zgrade.grading.record import lms_course, log
from zgrade.grading.record.database import Database, recall, remember
from zgrade.grading.record.entries import (
    ERASURE,
    Author,
    StoredDownload,
    Subject,
    Submission,
    adapter_of,
)
from zgrade.grading.record.lms_course import Delivery

ERASED = "(erased)"  # stands where a text has named them
_LATEST = "SELECT max(id) FROM downloads GROUP BY action"  # nothing can make the others count


@dataclass(frozen=True, slots=True)
class StoredSubmission:
    id: int
    download: int | None
    submission: Submission


def every_download(db: Connection) -> list[StoredDownload]:
    """Those that are undone or set aside too, each as it was last matched."""
    query = f"SELECT whole, digest, notes, action, id FROM downloads WHERE id IN ({_LATEST})"
    return [StoredDownload(bool(whole), *rest) for whole, *rest in db.execute(query)]


def every_submission(db: Connection) -> list[StoredSubmission]:
    rows = db.execute(
        "SELECT id, download, action, content FROM submissions "
        f"WHERE download IS NULL OR download IN ({_LATEST}) ORDER BY action, id"
    )
    parse = adapter_of("submission").validate_json
    return [
        StoredSubmission(id, download, replace(parse(content), action=action))
        for id, download, action, content in rows
    ]


@dataclass(frozen=True)
class Removal:
    """No action goes, so every undo keeps its meaning."""

    student: str
    submissions: Collection[int]
    subjects: Collection[Subject]  # of which every decision goes
    rewritten: Mapping[tuple[Subject, int], object]  # by subject and action: the value to keep
    downloads: Mapping[int, tuple[str, bytes]]  # by id: the notes and the original to keep
    summaries: Mapping[int, str]  # by action
    members: Collection[str]


def remove(db: Connection, removal: Removal) -> None:
    db.execute("PRAGMA secure_delete = ON")
    db.execute(f"DELETE FROM submissions WHERE download NOTNULL AND download NOT IN ({_LATEST})")
    db.execute(f"UPDATE downloads SET notes = '', original = x'' WHERE id NOT IN ({_LATEST})")
    db.executemany("DELETE FROM submissions WHERE id = ?", zip(removal.submissions))
    for id, kept in removal.downloads.items():
        db.execute("UPDATE downloads SET notes = ?, original = ? WHERE id = ?", (*kept, id))
    for (subject, action), value in removal.rewritten.items():
        row = adapter_of(subject.kind).dump_json(value).decode(), *subject, action
        db.execute("UPDATE decisions SET value = ? WHERE kind = ? AND name = ? AND action = ?", row)
    subjects = {*removal.subjects, *(subject.disputed for subject in removal.subjects)}
    rows = db.execute("SELECT id, kind, name FROM decisions").fetchall()
    ids = (id for id, kind, name in rows if (kind, name) in subjects)
    db.executemany("DELETE FROM decisions WHERE id = ?", zip(ids))
    for action, summary in removal.summaries.items():
        db.execute("UPDATE actions SET summary = ? WHERE id = ?", (summary, action))
    db.execute("DELETE FROM checks WHERE student = ?", (removal.student,))
    db.executemany("DELETE FROM members WHERE id = ?", zip(removal.members))
    sent = (id for id, x in lms_course.every(db, Delivery).items() if x.member in removal.members)
    db.executemany("DELETE FROM deliveries WHERE id = ?", zip(sent))
    db.execute("DELETE FROM cache")  # a verdict quotes its answer, and does not say whose it is
    remember(db, "erasures", recall(db, "erasures", 0) + 1)
    log.add_action(db, Author.at_this_computer(ERASURE), "Erased a student's data")


def compact(record: Database) -> None:
    """Write the file afresh, as its unused space can hold rows that were replaced long ago."""
    with record.writing() as db:
        db.execute("COMMIT")  # VACUUM is a transaction of its own
        db.execute("PRAGMA secure_delete = ON")
        db.execute("VACUUM")
        db.execute("BEGIN")


def every_value(db: Connection) -> Iterator[tuple[str, str | bytes]]:
    """Each text and blob on the record, with the name of its table."""
    for (table,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
        for row in db.execute(f"SELECT * FROM {table}"):
            yield from ((table, x) for x in row if x and isinstance(x, str | bytes))
