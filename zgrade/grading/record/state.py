"""What stands on the record, once undone actions and replaced downloads are left out."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from sqlite3 import Connection
from typing import Any

from zgrade.grading.overrides import Decision, Overrides
from zgrade.grading.record.database import Database, recall
from zgrade.grading.record.entries import (
    Action,
    Author,
    Entry,
    GivenMark,
    Kind,
    StoredDownload,
    Subject,
    Submission,
    adapter_of,
)

_Row = tuple[int | None, Submission]  # with its download, if it came in one


@dataclass(frozen=True)
class State:
    revision: int  # grows with everything that is appended
    edition: str  # changes when the rows so far do: in another file, or by an erasure
    actions: dict[int, Action]
    undone: frozenset[int]
    history: tuple[Entry, ...]  # every decision, undone or not
    standing: dict[Subject, Entry]
    downloads: tuple[StoredDownload, ...]
    submissions: tuple[Submission, ...]  # in the order of their arrival
    set_aside: tuple[Submission, ...]  # by a later download that stands for the whole class

    def value(self, subject: Subject) -> Any:
        entry = self.standing.get(subject)
        return entry.value if entry else None

    def values(self, kind: Kind) -> dict[str, Any]:
        return {
            subject.name: entry.value
            for subject, entry in self.standing.items()
            if subject.kind == kind and entry.value is not None
        }

    def last_action(self, subject: Subject) -> Action | None:
        entry = self.standing.get(subject)
        return self.actions[entry.action] if entry else None

    @cached_property
    def marks(self) -> dict[str, Decision]:
        """By ref, with the points and comments that their rubric items have at present."""
        return {ref: self._resolved(given) for ref, given in self.values("mark").items()}

    @cached_property
    def overrides(self) -> Overrides:
        tolerance = self.value(Subject("tolerance"))
        marks = tuple(self.marks.values())
        return Overrides(tolerance, self.values("points"), self.values("alias"), marks)

    def _resolved(self, given: GivenMark) -> Decision:
        item = self.value(Subject("rubric", given.item)) if given.item else None
        if item is None:
            return given.decision
        comment = f"{item.comment} {given.decision.comment}".strip()
        return replace(given.decision, points=item.points, out_of=item.out_of, comment=comment)


@dataclass
class _Rows:
    """The rows read so far. Since none changes within an edition, each is parsed once."""

    edition: str = ""
    actions: dict[int, Action] = field(default_factory=dict)
    downloads: dict[int, StoredDownload] = field(default_factory=dict)
    submissions: dict[int, _Row] = field(default_factory=dict)
    decisions: dict[int, Entry] = field(default_factory=dict)

    def catch_up(self, db: Connection) -> None:
        def new(columns: str, table: str) -> Iterator[Any]:
            last = next(reversed(getattr(self, table)), 0)
            return db.execute(
                f"SELECT id, {columns} FROM {table} WHERE id > ? ORDER BY id", (last,)
            )

        for id, name, via, *rest in new("author, via, at, summary, undoes", "actions"):
            self.actions[id] = Action(id, Author(name, via), *rest)
        for id, whole, digest, notes, action in new("whole, digest, notes, action", "downloads"):
            self.downloads[id] = StoredDownload(bool(whole), digest, notes, action, id)
        for id, action, download, content in new("action, download, content", "submissions"):
            submission = adapter_of("submission").validate_json(content)
            self.submissions[id] = download, replace(submission, action=action)
        for id, action, kind, name, value in new("action, kind, name, value", "decisions"):
            parsed = adapter_of(kind).validate_json(value)
            self.decisions[id] = Entry(Subject(kind, name), parsed, action)

    def copy(self) -> "_Rows":
        tables = self.actions, self.downloads, self.submissions, self.decisions
        return _Rows(self.edition, *(table.copy() for table in tables))  # type: ignore[arg-type]


class Record(Database):
    """The database, and what stands in it."""

    _rows = _Rows()
    _state: State | None = None
    _lock = threading.Lock()

    def state(self, db: Connection | None = None) -> State:
        """As of now, or as the transaction `db` sees it."""
        if db is None:
            with self.reading() as db:
                return self.state(db)
        edition, revision = edition_of(db), revision_of(db)
        with self._lock:
            rows, state = self._rows, self._state
        if state and rows.edition == edition and state.revision == revision:
            return state
        is_earlier = state and rows.edition == edition and state.revision < revision
        rows = rows.copy() if is_earlier else _Rows(edition)
        rows.catch_up(db)
        state = _fold(rows, revision)
        if not db.total_changes:  # what this transaction has written may yet be rolled back
            with self._lock:
                self._rows, self._state = rows, state
        return state


def edition_of(db: Connection) -> str:
    return f"{recall(db, 'identity')} {recall(db, 'erasures', 0)}"


def revision_of(db: Connection) -> int:
    last = "(SELECT coalesce(max(id), 0) FROM {})".format
    return int(db.execute(f"SELECT {last('actions')} + {last('downloads')}").fetchone()[0])


def _fold(rows: _Rows, revision: int) -> State:
    undone: set[int] = set()
    for action in reversed(rows.actions.values()):
        if action.undoes and action.id not in undone:
            undone.add(action.undoes)
    standing: dict[Subject, Entry] = {}
    for entry in rows.decisions.values():
        if entry.action not in undone:
            standing[entry.subject] = entry
            standing.pop(entry.subject.disputed, None)
    latest = {each.action: each for each in rows.downloads.values() if each.action not in undone}
    downloads = list(latest.values())
    first = _first_that_counts(downloads)
    earlier, later = ({each.id for each in some} for some in (downloads[:first], downloads[first:]))
    kept = sorted(
        (row for row in rows.submissions.values() if row[1].action not in undone),
        key=lambda row: row[1].action,
    )
    return State(
        revision,
        rows.edition,
        rows.actions,
        frozenset(undone),
        tuple(rows.decisions.values()),
        standing,
        tuple(downloads[first:]),
        tuple(each for download, each in kept if download is None or download in later),
        tuple(each for download, each in kept if download in earlier),
    )


def _first_that_counts(downloads: list[StoredDownload]) -> int:
    """The last one that stands for the whole class. One that was then added was meant so."""
    added = set()
    for at, download in reversed(list(enumerate(downloads))):
        if not download.whole:
            added.add(download.digest)
        elif download.digest not in added:
            return at
    return 0
