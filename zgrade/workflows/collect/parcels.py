"""What each column of the LMS's gradebook should hold, set against what it is known to hold.

Nothing is queued when a mark changes. The difference is the queue, so none can be lost.
"""

from dataclasses import dataclass
from sqlite3 import Connection

from zgrade.grading.hand_in_rules import Schedule
from zgrade.grading.record import lms_course
from zgrade.grading.record.lms_course import Delivery, Link, Member
from zgrade.grading.results import StudentResult
from zgrade.lms.lti.services import SCORE
from zgrade.workflows.grade.desk import Snapshot

_NO_SERVICE = (
    "This activity takes no marks. Let the tool use the LMS's grade service, "
    "and open the activity again."
)


@dataclass(frozen=True, slots=True)
class Parcel:
    """One student's mark, for one link."""

    link: Link
    member: Member
    delivery: Delivery
    points: float | None  # None if they have no mark
    out_of: float
    attempts: tuple[str, ...]  # the source of each, earliest first
    handed_in: float | None  # the attempt that counts
    held: str  # why it is not sent

    @property
    def mark(self) -> str:
        return f"{self.points:.10g} of {self.out_of:.10g}\n{''.join(self.attempts[-1:])}"

    @property
    def has_arrived(self) -> bool:
        return self.points is not None and not self.held and self.delivery.arrived == self.mark

    @property
    def is_due(self) -> bool:
        is_ready = self.points is not None and not self.held
        return is_ready and self.mark not in (self.delivery.arrived, self.delivery.refused)

    @property
    def account(self) -> str:
        """For the instructor. Empty if there is nothing to send, and nothing was."""
        there = self.delivery.arrived.partition("\n")[0]
        if self.has_arrived:
            return f"Arrived: {there}."
        if self.points is None:
            return f"The LMS still has {there}; clear it there." if there else ""
        if self.held:
            return f"{self.held} The LMS still has {there}." if there else self.held
        if not self.is_due:
            return f"Refused. {self.delivery.trouble}"
        trouble = self.delivery.trouble
        return (
            f"Will be tried again. {trouble}" if trouble else "Waiting for the server to send it."
        )


def parcels_of(db: Connection, now: Snapshot, schedule: Schedule, time: float) -> list[Parcel]:
    links, members = lms_course.every(db, Link), lms_course.every(db, Member)
    results = {result.student: result for result in now.results.present}
    scripts = {student.id: theirs for student, theirs in now.intake.scripts.items()}
    parcels = []
    for delivery in lms_course.every(db, Delivery).values():
        link, member = links[delivery.link], members[delivery.member]
        if (result := results.get(member.student.id)) is None:
            parcels.append(Parcel(link, member, delivery, None, 0, (), None, ""))
            continue
        theirs, out_of = scripts[result.student], now.results.out_of
        counted = next(script for script in theirs if script.source == result.source)
        shows_marks = schedule.terms(result.student, time).shows_marks
        held = _why_held(link, result, out_of, shows_marks)
        mark = result.total, out_of, tuple(script.source for script in theirs), counted.time
        parcels.append(Parcel(link, member, delivery, *mark, held))
    return parcels


def _why_held(link: Link, result: StudentResult, out_of: float, shows_marks: bool) -> str:
    if SCORE not in link.scopes or not (link.line_item or link.line_items):
        return _NO_SERVICE
    if result.status == "pending":
        return "Held until its answers are reviewed."
    if not shows_marks:
        return "Held until students may see their marks."
    return "" if out_of else "Held, as every part is dropped."
