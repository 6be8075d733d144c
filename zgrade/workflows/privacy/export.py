"""All that is held about one student, as a zip that they can read."""

import json
import zipfile
from collections.abc import Iterator
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from zgrade.errors import InputError
from zgrade.files import replacing, safe_stem
from zgrade.grading.record import lms_course
from zgrade.grading.record.check_counts import checks_made
from zgrade.grading.record.entries import Entry, Subject, Submission
from zgrade.grading.record.lms_course import Delivery, Link
from zgrade.grading.record.state import State
from zgrade.lms.vendors.download import Attempt
from zgrade.scanning.store import Store
from zgrade.workflows.grade.downloads import match_again
from zgrade.workflows.grade.marks import score_students, scripts_of
from zgrade.workflows.grade.workers import CachedWorkers, Workers
from zgrade.workflows.privacy.holdings import Holdings
from zgrade.workflows.privacy.whereabouts import Whereabouts

FILE_NAME = "student.json"

# Not the feedback, which may quote the key.
_OF_A_MARK = ("answer", "mended", "status", "points", "out_of", "pending", "comment")


def export(where: Whereabouts, path: Path) -> list[str]:
    """Returns what had to be left out."""
    if path.suffix.lower() != ".zip" or path.exists():
        raise InputError(f"{path}: name a .zip file that does not exist yet")
    classes, warnings = [], list[str]()
    with replacing(path, 0o600) as stream, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as to:
        for number, held in enumerate(where.found, start=1):
            folder, pages = held.whole.folder, list[object]()
            for id, page in held.scans.items():
                name = f"{number}-{safe_stem(folder.exam.heading.title)}/scan-{len(pages) + 1}.jpg"
                try:
                    to.writestr(name, Store(folder.path).path_of(id).read_bytes())
                    pages.append({"file": name, "page": page.page or None})
                except OSError as error:
                    warnings.append(f"{error.filename} is left out: {error.strerror}")
            classes.append(_of_class(held) | {"scanned_pages": pages})
            warnings += (
                f"{row.attempt.place} is left out, as it may be a classmate's; see --alias"
                for row in held.rows
                if row.claimants and row.attempt.place
            )
        contents = {"exported": _iso(datetime.now().timestamp()), "classes": classes}
        to.writestr(FILE_NAME, json.dumps(contents, ensure_ascii=False, indent=2) + "\n")
    return warnings


def _iso(time: float | None) -> str | None:
    return datetime.fromtimestamp(time, UTC).isoformat(timespec="seconds") if time else None


def _of_class(held: Holdings) -> dict[str, Any]:
    folder, state = held.whole.folder, held.whole.state
    course, draft = state.value(Subject("course")), held.whole.drafts.get(held.id)
    with folder.record.reading() as db:
        checks, links = checks_made(db, held.id), lms_course.every(db, Link)
        accounts = [member.id for member in held.members]
        sent = [x for x in lms_course.every(db, Delivery).values() if x.member in accounts]
    return {
        "exam": folder.exam.heading.title,
        "course": folder.exam.heading.course,
        "student": asdict(held.student),
        "also_known_as": sorted(held.labels),
        "lms": course and {"address": course.issuer, "course": course.title, "ids": accounts},
        "result": _result(held),
        "submissions": [_submission(state, each.submission) for each in held.submissions],
        "rows_in_downloads": [_row(row.attempt) for row in held.rows if row.owner],
        "draft": draft and {"saved": _iso(draft.saved), "answers": draft.answers},
        "checks_by_problem": checks,
        "decisions": list(_decisions(held)),
        "sent_to_lms": [_delivery(each, links.get(each.link)) for each in sent],
    }


def _result(held: Holdings) -> dict[str, Any] | None:
    exam, record = held.whole.exam, held.whole.folder.record
    match_again(exam, record, [])
    if not (scripts := scripts_of(exam, state := record.state(), held.id)):
        return None
    workers = CachedWorkers(Workers(), record)
    (result,) = score_students(exam, state, {held.student: scripts}, workers)
    return {
        "status": result.status,
        "total": result.total,
        "late_penalty": result.late_penalty,
        "parts": {
            part: {name: getattr(mark, name) for name in _OF_A_MARK}
            for part, mark in result.parts.items()
        },
    }


def _submission(state: State, submission: Submission) -> dict[str, Any]:
    status = "set aside" if submission.action in {x.action for x in state.set_aside} else "stands"
    return {
        "channel": submission.channel,
        "receipt": submission.receipt,
        "handed_in": _iso(submission.script.time),
        "recorded": _iso(state.actions[submission.action].at),
        "status": "undone" if submission.action in state.undone else status,
        "question_codes": submission.script.variants,
        "answers": {part: answer.text for part, answer in submission.script.answers.items()},
    }


def _row(attempt: Attempt) -> dict[str, Any]:
    """As the download has it. Its file's name is left out, since that may name a classmate."""
    return {
        "who": {name: value for name, value in asdict(attempt.who).items() if value},
        "time_as_written": attempt.time,
        "finished": attempt.finished,
        "cells": [{"question": x.question.title, "text": x.text} for x in attempt.entries],
    }


def _decisions(held: Holdings) -> Iterator[dict[str, Any]]:
    state = held.whole.state
    for entry in held.decisions:
        if entry.subject.kind in ("mark", "reading", "extension", "conflict"):
            action = state.actions[entry.action]
            yield {
                "kind": "mending" if entry.subject.kind == "reading" else entry.subject.kind,
                "by": action.author.name,
                "at": _iso(action.at),
                "stands": state.standing.get(entry.subject) is entry,
                "value": None if entry.value is None else _value(state, entry),
            }


def _value(state: State, entry: Entry) -> object:
    value = entry.value
    match entry.subject.kind:
        case "mark":
            stands = state.standing.get(entry.subject) is entry
            given = state.marks[entry.subject.name] if stands else value.decision
            return {x: getattr(given, x) for x in ("part", "answer", "points", "out_of", "comment")}
        case "reading":
            return {"part": value.part, "read_as": value.text}
        case "extension":
            return {"due": _iso(value.due), "further_hand_ins": value.hand_ins}
    return value


def _delivery(delivery: Delivery, link: Link | None) -> dict[str, Any]:
    return {
        "activity": link and link.title,
        "last_sent": _iso(delivery.stamp),
        "arrived": delivery.arrived.partition("\n")[0],
        "refused": delivery.refused.partition("\n")[0],
        "trouble": delivery.trouble,
    }
