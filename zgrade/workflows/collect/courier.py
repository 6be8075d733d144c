"""Sending marks to the LMS until they arrive, and fetching its class lists."""

import logging
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from zgrade.errors import ZgradeError
from zgrade.grading.record import lms_course
from zgrade.grading.record.lms_course import Delivery, Link, Row
from zgrade.lms.lti.platforms import Platform
from zgrade.lms.lti.services import LINE_ITEM, SCORE, Score, Services, Trouble
from zgrade.lms.lti.tool import Tool
from zgrade.workflows.collect.classroom import Classroom
from zgrade.workflows.collect.course import Course
from zgrade.workflows.collect.enrolment import enrol
from zgrade.workflows.collect.parcels import Parcel, parcels_of

_LOOK_SECONDS = 0.5  # between looks at whether a record has changed
_SWEEP_SECONDS = 10  # for what changes no record: a deadline that passes, an edited file
_TURN_SECONDS = 5  # that one class may take while others wait
_APART_SECONDS = 1.05  # Moodle refuses a mark that is not a whole second newer than the last
_FIRST_WAIT, _LONGEST_WAIT = 1, 300  # seconds

_log = logging.getLogger(__name__)


@dataclass
class _Retry:
    since: float = 0  # the first failure
    at: float = 0

    def put_off(self, now: float) -> None:
        """By half of the time that it has been failing for, however many tries that took."""
        self.since = self.since or now
        self.at = now + min(max(_FIRST_WAIT, (now - self.since) / 2), _LONGEST_WAIT)


@dataclass
class _Round:
    """What is remembered of one class. A restart forgets it, and so tries everything at once."""

    seen: object = None
    wake: float = 0
    outage: _Retry = field(default_factory=_Retry)
    retries: dict[str, _Retry] = field(default_factory=lambda: defaultdict(_Retry))


class Courier:
    def __init__(self, course: Course, tool: Tool, clock: Callable[[], float] = time.time) -> None:
        self._course, self._tool, self._clock = course, tool, clock
        self._rounds: dict[Classroom, _Round] = defaultdict(_Round)
        self._services: dict[Platform, Services] = {}
        self._stopped = threading.Event()

    def start(self) -> "Courier":
        threading.Thread(target=self._run, daemon=True).start()
        return self

    def close(self) -> None:
        self._stopped.set()

    def _run(self) -> None:
        while not self._stopped.wait(_LOOK_SECONDS):
            try:
                self.make_rounds()
            except Exception:  # the marks are safe on record, and this thread must outlive it
                _log.exception("Could not look for marks to send")
                self._stopped.wait(_SWEEP_SECONDS)

    def make_rounds(self) -> None:
        for room in self._course.classrooms():
            round_, seen = self._rounds[room], _last_change(room)
            if seen and (seen != round_.seen or self._clock() >= round_.wake):
                round_.seen, round_.wake = seen, self._clock() + _SWEEP_SECONDS
                try:
                    self._serve(room, round_)
                except Exception as error:  # the other classes go on
                    is_ours = not isinstance(error, ZgradeError)
                    _log.warning("Marks of %s not sent: %s", room.name, error, exc_info=is_ours)

    def _serve(self, room: Classroom, round_: _Round) -> None:
        if (course := room.course) is None:
            return
        platform = self._tool.platform(course.issuer, course.client_id)
        if platform and platform not in self._services:
            self._services[platform] = Services(self._tool.registration(platform))
        services = self._services[platform] if platform else None
        with room.record.reading() as db:
            links = lms_course.every(db, Link).values()
        for link in links:
            is_wanted = link.wants_members or (
                link.trouble and link.members and self._clock() >= round_.retries[link.id].at
            )
            if is_wanted and services:
                self._fetch_members(room, round_, link, services)
        now = room.desk.now()
        with room.record.reading() as db:
            parcels = parcels_of(db, now, room.schedule(now.state), self._clock())
        due = [parcel for parcel in parcels if parcel.is_due]
        if services is None:
            _note_trouble(room, due, "This course's LMS is no longer registered.")
        else:
            self._deliver_all(room, round_, due, services)

    def _fetch_members(
        self, room: Classroom, round_: _Round, link: Link, services: Services
    ) -> None:
        try:
            students = services.students(link)
        except Trouble as trouble:
            round_.retries[link.id].put_off(self._clock())
            round_.wake = min(round_.wake, round_.retries[link.id].at)
            _amend(room, link, wants_members=False, trouble=str(trouble))
            return
        with room.record.writing() as db:
            enrol(db, room, link, students)
        _amend(room, link, wants_members=False, trouble="")
        round_.retries[link.id] = _Retry()

    def _deliver_all(
        self, room: Classroom, round_: _Round, due: list[Parcel], services: Services
    ) -> None:
        ends = self._clock() + _TURN_SECONDS
        for parcel in sorted(due, key=lambda each: round_.retries[each.delivery.id].since):
            retry, delivery = round_.retries[parcel.delivery.id], parcel.delivery
            # One that has no trouble on record is new, or the instructor has asked for it again.
            waits = (retry.at, round_.outage.at) if delivery.trouble else ()
            is_recent = 0 <= self._clock() - delivery.stamp < _APART_SECONDS
            ready = max((*waits, delivery.stamp + _APART_SECONDS if is_recent else 0))
            if self._clock() < ready or self._clock() > ends:
                round_.wake = min(round_.wake, ready)
                continue
            try:
                self._deliver(room, parcel, services)
                round_.outage, round_.retries[delivery.id] = _Retry(), _Retry()
            except Trouble as trouble:
                retry.put_off(self._clock())
                round_.wake = min(round_.wake, retry.at)
                if trouble.kind == "down":
                    round_.outage.put_off(self._clock())
                    retry.at = 0  # so that it follows as soon as any other has got through
                    _note_trouble(room, due, str(trouble))
                    return
                _note_trouble(room, [parcel], str(trouble), is_final=trouble.kind == "refused")

    def _deliver(self, room: Classroom, parcel: Parcel, services: Services) -> None:
        """Raises Trouble. What may happen to the LMS is put on record before it is sent."""
        assert parcel.points is not None
        line_item, before = _line_item(room, parcel, services), parcel.delivery
        services.sign_in(SCORE)
        stamp = max(self._clock(), before.stamp + _APART_SECONDS)
        is_new = len(parcel.attempts) > before.attempts
        score = Score(
            parcel.member.id, parcel.points, parcel.out_of, parcel.handed_in, is_new, stamp
        )
        attempts = max(len(parcel.attempts), before.attempts)
        _amend(room, before, arrived="", attempts=attempts, stamp=stamp)
        try:
            services.post_score(line_item, score)
        except Trouble as trouble:
            if trouble.did_nothing:
                _amend(room, before, arrived=before.arrived, attempts=before.attempts)
            raise
        _amend(room, before, arrived=parcel.mark, refused="", trouble="")


def _last_change(room: Classroom) -> tuple[int, int] | None:
    try:
        status = room.record.path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def _amend(room: Classroom, row: Row, **changes: Any) -> None:
    """Only these fields, since a launch or the instructor may have changed others meanwhile."""
    with room.record.writing() as db:
        if current := lms_course.find(db, type(row), row.id):
            lms_course.put(db, replace(current, **changes))


def _note_trouble(
    room: Classroom, parcels: Iterable[Parcel], trouble: str, is_final: bool = False
) -> None:
    with room.record.writing() as db:
        for parcel in parcels:
            old = lms_course.find(db, Delivery, parcel.delivery.id)
            if old and old.arrived != parcel.mark and (is_final or old.trouble != trouble):
                refused = parcel.mark if is_final else old.refused
                lms_course.put(db, replace(old, trouble=trouble, refused=refused))


def _line_item(room: Classroom, parcel: Parcel, services: Services) -> str:
    if parcel.link.line_item:
        return parcel.link.line_item
    with room.record.reading() as db:  # an earlier parcel of this round may have made it
        link = lms_course.find(db, Link, parcel.link.id) or parcel.link
    if link.line_item:
        return link.line_item
    if LINE_ITEM not in link.scopes:
        raise Trouble("The activity has no column, and zgrade may not make one.", "failed")
    line_item = services.line_item_of(link, room.exam.heading.title, parcel.out_of)
    _amend(room, link, line_item=line_item)
    return line_item
