"""What erasing a student does to one class's record."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from sqlite3 import Connection

from zgrade.exams.exam import Exam
from zgrade.grading.record.database import recall, remember
from zgrade.grading.record.entries import Entry, Subject
from zgrade.grading.record.erasure import ERASED, Removal, every_value, remove
from zgrade.lms.intake import review
from zgrade.workflows.privacy.download_rows import DownloadRows, Remainder
from zgrade.workflows.privacy.holdings import Holdings
from zgrade.workflows.privacy.mentions import mention_of

_SHORTEST_SOUGHT = 4  # characters; a shorter id is found in any answer


@dataclass(frozen=True)
class RecordErasure:
    held: Holdings
    exam: Exam  # as it will be

    @cached_property
    def remainders(self) -> list[tuple[DownloadRows, Remainder]]:
        held, labels = self.held, self.held.labels
        standing = held.whole.state.values("alias").items()
        aliases = {x: id for x, id in standing if Subject("alias", x) not in held.subjects}
        return [(x, x.without(held.id, labels, self.exam, aliases)) for x in held.whole.downloads]

    @cached_property
    def own_batches(self) -> set[str]:
        """The digests of the scanned files in which every page is theirs or blank."""
        theirs, scans = self.held.scans, self.held.whole.scans
        others = (id for id, page in scans.items() if id not in theirs and page.finding != "blank")
        return set(map(batch_of, theirs)) - set(map(batch_of, others))

    @cached_property
    def scans(self) -> list[str]:
        blanks = (id for id in self.held.whole.scans if batch_of(id) in self.own_batches)
        return list(dict.fromkeys([*self.held.scans, *blanks]))

    def apply(self, db: Connection) -> None:
        held, whole = self.held, self.held.whole
        under_id = (each for each in whole.submissions if each.submission.student.id == held.id)
        removal = Removal(
            held.id,
            {each.id for each in (*held.submissions, *under_id)},
            held.subjects | {Subject("page", id) for id in self.scans},
            {(x.subject, x.action): value for x, value in self._shared_decisions()},
            {x.stored.id: (y.notes.as_json(), y.original.packed()) for x, y in self.remainders},
            dict(self._summaries()),
            {member.id for member in held.members},
        )
        remove(db, removal)
        self._forget_file_contents(db)

    def _shared_decisions(self) -> Iterator[tuple[Entry, object]]:
        """Those that name them, on subjects that are others' or everyone's, without the name."""
        held, whole = self.held, self.held.whole
        for entry in whole.history("roster", "writer", "alias", "mark", "reading"):
            (kind, name), value = entry.subject, entry.value
            if kind == "roster":
                yield entry, tuple(student for student in value if student.id != held.id)
            elif kind in ("writer", "alias"):
                if held.id == (value.id if kind == "writer" else whole.aliased(entry)):
                    yield entry, None
            elif held.names(entry) and name not in held.refs:  # the paper was taken for theirs
                writer = whole.writers_of_refs[name]
                if kind == "mark":
                    yield entry, replace(value, decision=replace(value.decision, student=writer))
                else:
                    yield entry, replace(value, student=writer)

    def _summaries(self) -> Iterator[tuple[int, str]]:
        """They quote receipts and the names of files."""
        quoted = {x.submission.action: x.submission.receipt for x in self.held.submissions}
        for download, rest in self.remainders:
            if rest.notes.name == ERASED:
                quoted[download.stored.action] = Path(download.notes.name).name
        for action in self.held.whole.state.actions.values():
            if text := quoted.setdefault(action.id, quoted.get(action.undoes or 0, "")):
                yield action.id, action.summary.replace(text, ERASED)

    def _forget_file_contents(self, db: Connection) -> None:
        """What `file_edits` has noted of the files that take edits."""
        keys, refs = {" ".join(subject) for subject in self.held.subjects}, self.held.refs
        writings = {
            stamp: {key: value for key, value in entries.items() if key not in keys}
            for stamp, entries in recall(db, "writings", {}).items()
        }
        remember(db, "writings", writings)
        for name in (review.FILE_NAME, review.WORKBOOK):
            remember(
                db, name, {ref: x for ref, x in recall(db, name, {}).items() if ref not in refs}
            )
        remember(db, "erased refs", sorted({*recall(db, "erased refs", []), *refs}))

    def remaining_mentions(self) -> dict[str, set[str]]:
        """By table, what they are called that would still be there. It is tried on a copy."""
        sought = mention_of(x for x in self.held.labels if len(x) >= _SHORTEST_SOUGHT)
        found: dict[str, set[str]] = {}
        with closing(sqlite3.connect(":memory:")) as copy:
            with self.held.whole.folder.record.reading() as db:
                db.backup(copy)
            self.apply(copy)
            for table, value in every_value(copy):
                text = value if isinstance(value, str) else zlib.decompress(value).decode()
                if mentions := sought.findall(text):
                    found.setdefault(table, set()).update(mentions)
        return found


def batch_of(scan: str) -> str:
    return scan.rpartition("-")[0]
