"""What each student has typed. Each draft is a file, so that typing never waits for the record."""

import hashlib
import threading
from dataclasses import dataclass, replace
from pathlib import Path

from pydantic import TypeAdapter

from zgrade.errors import InputError, NewerFormatError, ZgradeError
from zgrade.exams.versioned_json import read_fields, validated
from zgrade.files import write_atomically
from zgrade.grading.record.cache import digest_of
from zgrade.workflows.collect.hand_ins import Candidate

FOLDER = "drafts"
FORMAT_VERSION = 1

_LOCKS = [threading.Lock() for _ in range(64)]  # each draft always takes the same one


class Superseded(ZgradeError):
    def __init__(self) -> None:
        super().__init__(
            "You have changed your answers on another page since this one was opened. "
            "Open your paper again to get them."
        )


@dataclass(frozen=True, slots=True)
class Draft:
    candidate: Candidate
    answers: dict[str, str]  # by part
    fields: dict[str, str]  # of the form, which has one for each entry of a matrix
    saved: float
    page: str = ""  # one opening of the paper
    edit: int = 0  # how many changes that page had seen


_DRAFT = TypeAdapter(Draft)


def path_of(folder: Path, student: str) -> Path:
    return folder / FOLDER / f"{hashlib.sha256(student.encode()).hexdigest()[:24]}.json"


def load_draft(folder: Path, student: str) -> Draft | None:
    return _read(path_of(folder, student))


def all_drafts(folder: Path) -> dict[str, Draft]:
    drafts = filter(None, map(_read, sorted((folder / FOLDER).glob("*.json"))))
    return {draft.candidate.student.id: draft for draft in drafts}


def version_of(draft: Draft | None) -> str:
    return digest_of(sorted(draft.fields.items()) if draft else None)[:12]


def save_draft(folder: Path, draft: Draft, base: str | None = None) -> None:
    """`base` is the version that its page was opened on. Raises Superseded.

    Requests can overtake each other, so an earlier edit of the same page is dropped.
    """
    path = path_of(folder, draft.candidate.student.id)
    with _LOCKS[hash(path) % len(_LOCKS)]:
        if old := _read(path):
            is_same_page = bool(draft.page) and old.page == draft.page
            if is_same_page and old.edit > draft.edit:
                return
            if not is_same_page and old.fields == draft.fields and old.candidate == draft.candidate:
                return
            if not is_same_page and base not in (None, version_of(old)):
                raise Superseded
            if (old.answers, old.candidate) == (draft.answers, draft.candidate):
                draft = replace(draft, saved=old.saved)  # which decides whether it is late
        if draft != old:
            write_atomically(
                path, b'{"format":%d,%b' % (FORMAT_VERSION, _DRAFT.dump_json(draft)[1:])
            )


def _read(path: Path) -> Draft | None:
    """A damaged draft must not keep a student from their paper."""
    try:
        return validated(path, _DRAFT, read_fields(path, FORMAT_VERSION))
    except NewerFormatError:
        raise
    except InputError:
        return None
