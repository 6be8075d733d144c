"""What each student has typed. Each draft is a file, so that typing never waits for the record."""

import hashlib
import threading
from dataclasses import dataclass
from pathlib import Path

from pydantic import TypeAdapter

from zgrade.errors import InputError, NewerFormatError
from zgrade.exams.versioned_json import load_versioned
from zgrade.files import write_atomically
from zgrade.workflows.collect.hand_ins import Candidate

FOLDER = "drafts"
FORMAT_VERSION = 1

_LOCKS = [threading.Lock() for _ in range(64)]  # each draft always takes the same one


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


def save_draft(folder: Path, draft: Draft) -> None:
    """Requests can overtake each other, so an earlier edit of the same page is dropped."""
    path = path_of(folder, draft.candidate.student.id)
    with _LOCKS[hash(path) % len(_LOCKS)]:
        old = _read(path)
        if old and draft.page and old.page == draft.page and old.edit > draft.edit:
            return
        if not old or (old.fields, old.page, old.edit) != (draft.fields, draft.page, draft.edit):
            write_atomically(
                path, b'{"format":%d,%b' % (FORMAT_VERSION, _DRAFT.dump_json(draft)[1:])
            )


def _read(path: Path) -> Draft | None:
    """A damaged draft must not keep a student from their paper."""
    try:
        return load_versioned(path, Draft, FORMAT_VERSION)
    except NewerFormatError:
        raise
    except InputError:
        return None
