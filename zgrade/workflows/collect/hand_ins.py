"""Putting a student's answers on record, and counting their checks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from sqlite3 import Connection

from zgrade.errors import ZgradeError
from zgrade.exams.codes import receipt_code
from zgrade.exams.exam import Student
from zgrade.grading.hand_in_rules import Terms
from zgrade.grading.record import log
from zgrade.grading.record.check_counts import add_checks, checks_made
from zgrade.grading.record.entries import HAND_IN, Author, Submission
from zgrade.grading.record.state import State
from zgrade.grading.scripts import Answer, Script
from zgrade.workflows.collect.classroom import Classroom
from zgrade.workflows.collect.times import time_text


class NotAllowed(ZgradeError):
    """By the rules of the homework."""


@dataclass(frozen=True, slots=True)
class Candidate:
    """A student, and the paper that is theirs."""

    student: Student
    variants: tuple[str, ...]
    is_guest: bool = False  # the paper is not in exam.json


def hand_ins_of(state: State, student: str) -> list[Submission]:
    return [x for x in state.submissions if x.channel == HAND_IN and x.student.id == student]


def holds(submission: Submission, candidate: Candidate, answers: Mapping[str, str]) -> bool:
    script = submission.script
    handed_in = {part: answer.text for part, answer in script.answers.items()}
    typed = {part: text for part, text in answers.items() if text}
    return script.variants == candidate.variants and handed_in == typed


def obstacle(terms: Terms, made: int) -> str:
    """Why no hand-in is taken after `made` of them. Empty if one is."""
    rules = terms.rules
    if not terms.has_opened:
        return f"This opens on {time_text(rules.opens or 0, rules.zone)}."
    if rules.hand_ins == 0:
        return "Nothing is handed in on this page."
    if terms.shows_solutions:
        return "The solutions are out, so nothing more can be handed in."
    if terms.has_closed:
        return f"Handing in closed on {time_text(rules.closes or 0, rules.zone)}."
    if rules.hand_ins is not None and made >= rules.hand_ins:
        return "You have no hand-ins left."
    return ""


def hand_in(
    room: Classroom,
    candidate: Candidate,
    answers: Mapping[str, str],
    at: float,
    too_heavy: Sequence[str] = (),
) -> Submission:
    """It is on the disk when this returns. The same answers again are the same hand-in.

    The parts in `too_heavy` wait for a person, since the grader could not finish them.
    """
    with room.record.writing() as db:
        state = room.record.state(db)
        earlier = hand_ins_of(state, candidate.student.id)
        if earlier and holds(earlier[-1], candidate, answers):
            return earlier[-1]
        if why := obstacle(room.terms(state, candidate.student, at), len(earlier)):
            raise NotAllowed(why)
        return append(db, Author("A student", HAND_IN), candidate, answers, at, too_heavy)


def append(
    db: Connection,
    author: Author,
    candidate: Candidate,
    answers: Mapping[str, str],
    at: float,
    too_heavy: Sequence[str] = (),
) -> Submission:
    """Whatever the rules say."""
    receipt = receipt_code()
    heavy = "The grader could not finish this problem in time."
    typed = {
        part: Answer(text, heavy, usable=False) if part in too_heavy else Answer(text)
        for part, text in answers.items()
        if text
    }
    script = Script(candidate.variants, typed, f"{HAND_IN} {receipt}", at)
    submission = Submission(candidate.student, script, HAND_IN, candidate.is_guest, receipt)
    log.add_submissions(db, log.add_action(db, author, f"Handed in {receipt}"), [submission])
    return submission


def spend_checks(room: Classroom, student: Student, problems: Sequence[str], most: int) -> None:
    """One of each problem, or if any has none left, none at all."""
    with room.record.writing() as db:
        made = checks_made(db, student.id)
        if spent := [problem for problem in problems if made.get(problem, 0) >= most]:
            raise NotAllowed(f"You have no checks left for problem {spent[0]}.")
        add_checks(db, student.id, problems)


def refund_check(room: Classroom, student: Student, problem: str) -> None:
    with room.record.writing() as db:
        add_checks(db, student.id, [problem], -1)
