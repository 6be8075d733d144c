"""What a marker can decide. Each is refused if someone else has decided it meanwhile."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, replace

from zgrade.equivalence.judge import judge
from zgrade.equivalence.verdict import Verdict
from zgrade.errors import InputError
from zgrade.grading.overrides import Decision
from zgrade.grading.record import log, markers
from zgrade.grading.record.entries import ERASURE, LMS, Action, Author, GivenMark, Reading, Subject
from zgrade.grading.record.state import Record, State
from zgrade.grading.rubric import RubricItem
from zgrade.lms.intake.review import LONGEST_CELL
from zgrade.lms.vendors.template import number_in
from zgrade.workflows.grade.desk import Case, Snapshot, version_of
from zgrade.workflows.grade.queues import Seat
from zgrade.workflows.grade.scheme import Changes, policy_of

PAGE = "page"


class Overtaken(InputError):
    """Someone else was first, and nothing was changed."""


@dataclass(frozen=True, slots=True)
class Award:
    """Points and a comment, or a rubric item with a comment beside its own."""

    points: float | None
    comment: str = ""
    item: str = ""
    keep_as_item: bool = False


def read_points(typed: str, out_of: float) -> float:
    text = typed.strip()
    number = number_in(text.removesuffix("%"))
    if number is None:
        raise InputError(f"“{text[:40]}” is not a number of points, such as 2.5 or 50%.")
    points = number * out_of / 100 if text.endswith("%") else number
    if not 0 <= points <= out_of + 1e-9:
        raise InputError(f"The mark {text} is not between 0 and {out_of:g}.")
    return min(abs(round(points, 6)), out_of)


def read_comment(typed: str) -> str:
    comment = " ".join(typed.split())
    if len(comment) > LONGEST_CELL:
        raise InputError(f"A comment has at most {LONGEST_CELL:,} characters.")
    return comment


def mistake_feedback(now: Snapshot, case: Case, item: RubricItem) -> str:
    """What the student's own variant says of the item's mistake, if the item says nothing."""
    if item.comment or not case.mark.variant:
        return ""
    mistakes = now.exam.variants[case.mark.variant].part(case.part.letter).result.key.mistakes
    return next((mistake.feedback for mistake in mistakes if mistake.name == item.mistake), "")


@dataclass(frozen=True)
class Marker:
    """A person at the page, with the class as it was when their request came."""

    record: Record
    now: Snapshot
    seat: Seat

    def give(self, case: Case, seen: str, award: Award, also: Mapping[str, str]) -> int:
        """Mark an answer, and those in `also` that are still as seen. Returns how many in all.

        `seen`, and the values of `also`, are the versions that the marker had before them.
        """
        if not case.mark.out_of:
            raise InputError(f"Part {case.part} is dropped, so it has no points to give.")
        values: Changes = {}
        item = self.now.rubric(case.part).get(award.item)
        if award.keep_as_item:
            if award.points is None or not award.comment:
                raise InputError("A rubric item needs points and a comment.")
            item = RubricItem(case.part, award.points, case.mark.out_of, award.comment)
            award = Award(None, item=secrets.token_hex(4))
            values[Subject("rubric", award.item)] = item
        elif award.item and item is None:
            raise InputError("That rubric item no longer exists.")
        with self.record.writing() as db:
            state, held = self.record.state(db), markers.claims_of_others(db, self.seat.id)
            self._check(state, case, seen)
            others = [
                other
                for ref, version in also.items()
                if (other := self.now.cases.get(ref)) and other.part == case.part
                if ref != case.ref and ref not in held and version == version_of(state, ref)
            ]
            for each in (case, *others):
                values[Subject("mark", each.ref)] = self._given(each, award, item)
            what = f"{len(others) + 1} answers to {case.part}" if others else case.part
            log.decide(db, self._author, f"Marked {what}", values)
        return len(others) + 1

    def _given(self, case: Case, award: Award, item: RubricItem | None) -> GivenMark:
        points, out_of, comment = award.points, case.mark.out_of, award.comment
        if item:
            points, out_of = item.points, item.out_of
            comment = f"{mistake_feedback(self.now, case, item)} {comment}".strip()
        elif points is None and case.mark.decided:  # a comment alone leaves the mark as it is
            points = case.mark.points
        answer = case.mark.answer[:LONGEST_CELL]
        decision = Decision(
            case.result.student, case.part, case.ref, points, out_of, comment, answer
        )
        return GivenMark(decision, award.item)

    def clear(self, case: Case, seen: str) -> None:
        self._decide(
            case, seen, f"Left {case.part} to the grader", {Subject("mark", case.ref): None}
        )

    def try_reading(self, case: Case, text: str) -> Verdict:
        """Against the key alone, with no follow-through."""
        if not case.mark.variant:
            raise InputError("The student's variant is not known, so the grader has no key.")
        key = self.now.exam.variants[case.mark.variant].part(case.part.letter).result.key
        return judge(key, text, policy_of(self.now.exam, self.now.state))

    def mend(self, case: Case, seen: str, text: str, slip: str = "") -> None:
        """Have the grader mark `text` in place of the answer. Empty text takes a mending back.

        If `text` is what a typical `slip` gives, and its rubric item was edited, that counts.
        """
        text = text.replace("\r\n", "\n").strip()
        if text and (verdict := self.try_reading(case, text)).status == "unreadable":
            raise InputError(f"That cannot be read either. {verdict.feedback}")
        values: Changes = {
            Subject("reading", case.ref): Reading(case.result.student, case.part, text)
            if text
            else None
        }
        if old := self.now.state.marks.get(case.ref):  # the grader's mark counts; a comment stays
            kept = GivenMark(replace(old, points=None)) if old.comment else None
            values[Subject("mark", case.ref)] = kept
        id = f"{case.part}:{slip}"
        if (item := self.now.state.value(Subject("rubric", id))) and not item.retired:
            values[Subject("mark", case.ref)] = self._given(case, Award(None, item=id), item)
        self._decide(case, seen, f"Mended {case.part}" if text else f"Unmended {case.part}", values)

    def confirm_blanks(self, seen: Mapping[str, str]) -> int:
        """Handwritten answers by ref, with their versions. Returns how many were still as seen."""
        values: Changes = {}
        with self.record.writing() as db:
            state = self.record.state(db)
            cases = [
                case
                for ref, version in seen.items()
                if (case := self.now.cases.get(ref)) and case.mark.on_paper
                if version == version_of(state, ref)
            ]
            for case in cases:
                values[Subject("reading", case.ref)] = Reading(case.result.student, case.part, "")
                if case.ref in state.marks or state.value(Subject("mark", case.ref).disputed):
                    values[Subject("mark", case.ref)] = None
            what = f"a blank in {cases[0].part}" if len(cases) == 1 else f"{len(cases)} blanks"
            log.decide(db, self._author, f"Confirmed {what}", values)
        return len(cases)

    def change_item(self, id: str, item: RubricItem, seen: str) -> None:
        """An id that is not on record yet makes a new item."""
        with self.record.writing() as db:
            last = self.record.state(db).last_action(Subject("rubric", id))
            if seen != str(last.id if last else 0):
                raise Overtaken(
                    f"{_by(last)} has just changed this item, so your change is not saved."
                )
            summary = f"Changed the rubric of {item.part}"
            log.decide(db, self._author, summary, {Subject("rubric", id): item})

    def may_undo(self, action: Action) -> bool:
        is_final = action.author.via in (LMS, ERASURE)
        return not is_final and (self.seat.is_owner or action.author == self._author)

    def undo(self, id: int) -> Action:
        with self.record.writing() as db:
            state = self.record.state(db)
            action = state.actions.get(id)
            if action is None or not self.may_undo(action):
                raise InputError("You can undo only what you did yourself.")
            if id in state.undone:
                raise Overtaken("That has been undone already.")
            rules = Subject("rules")
            sets_rules = any(x.subject == rules and x.action == id for x in state.history)
            if sets_rules and state.last_action(rules) != action:  # each change holds all of them
                raise InputError("The rules have been changed since. Set them under Hand-in.")
            summary = action.summary.removeprefix("Undid: ").removeprefix("Redid: ")
            verb = "Redid" if action.summary.startswith("Undid: ") else "Undid"
            log.add_action(db, self._author, f"{verb}: {summary}", undoes=id)
        return action

    def last_decision(self) -> Action | None:
        """The marker's latest mark or mending that still stands."""
        state = self.now.state
        for entry in reversed(state.history):
            action = state.actions[entry.action]
            is_own = action.author == self._author and action.id not in state.undone
            if is_own and entry.subject.kind in ("mark", "reading"):
                return action
        return None

    @property
    def _author(self) -> Author:
        return Author(self.seat.name, PAGE)

    def _decide(self, case: Case, seen: str, summary: str, values: Changes) -> None:
        with self.record.writing() as db:
            self._check(self.record.state(db), case, seen)
            log.decide(db, self._author, summary, values)

    def _check(self, state: State, case: Case, seen: str) -> None:
        if seen != version_of(state, case.ref):
            kinds = Subject("mark", case.ref), Subject("reading", case.ref)
            actions = filter(None, map(state.last_action, kinds))
            last = max(actions, key=lambda action: action.id, default=None)
            raise Overtaken(
                f"{_by(last)} has changed this answer's mark since you opened it, so yours is not "
                "saved. Look at theirs, and decide again if you disagree."
            )


def _by(action: Action | None) -> str:
    return action.author.name if action else "Someone"
