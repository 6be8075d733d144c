"""When and how often homework may be handed in, and what a student is shown when.

Times are in seconds since 1970.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from itertools import count
from typing import Literal
from zoneinfo import ZoneInfo

Period = Literal["day", "hour", "once"]
Feedback = Literal["at-once", "after-deadline", "withheld"]
Solutions = Literal["withheld", "after-deadline", "released"]

_SECONDS: dict[Period, int] = {"day": 86_400, "hour": 3_600}


@dataclass(frozen=True, slots=True)
class Rules:
    zone: str = ""  # such as "Europe/Oslo", in which times are typed and shown
    opens: float | None = None
    due: float | None = None
    late_until: float | None = None
    late_penalty: float = 0  # per cent of the points earned, for each period that has begun
    per: Period = "day"
    checks: int | None = None  # of each problem
    hand_ins: int | None = None  # with 0, the page only returns marks
    feedback: Feedback = "at-once"
    solutions: Solutions = "withheld"

    @property
    def closes(self) -> float | None:
        """Unless a time is set, late work is taken for as long as it can earn anything."""
        if self.due is None or self.late_until is not None:
            return self.late_until
        if not self.late_penalty or self.per == "once":
            return self.due
        return self._end_of_period(math.ceil(100 / self.late_penalty) - 1)

    @property
    def most_checks(self) -> int | None:
        """Checks are feedback, so where that is held back there are none unless some are set."""
        return 0 if self.checks is None and self.feedback != "at-once" else self.checks

    def penalty_at(self, time: float) -> float:
        """In per cent."""
        if self.due is None or time <= self.due:
            return 0
        return min(round(self._periods_begun(time) * self.late_penalty, 6), 100)

    def _periods_begun(self, time: float) -> int:
        assert self.due is not None
        if self.per == "once":
            return 1
        about = math.ceil((time - self.due) / _SECONDS[self.per])
        return next(n for n in count(max(about - 1, 1)) if time <= self._end_of_period(n))

    def _end_of_period(self, number: int) -> float:
        """A late day ends when the clock shows the due time again, even if it has been changed."""
        assert self.due is not None
        if self.per != "day" or not self.zone or not number:
            return self.due + number * _SECONDS[self.per]
        start = datetime.fromtimestamp(self.due, ZoneInfo(self.zone))
        end = start + timedelta(days=number)
        # Of a time that the change skips or repeats, the student gets the later meaning.
        return max(end.replace(fold=fold).timestamp() for fold in (0, 1))


@dataclass(frozen=True, slots=True)
class Extension:
    due: float | None = None  # the time for late work moves with it
    hand_ins: int = 0  # further ones


@dataclass(frozen=True, slots=True)
class Terms:
    """What holds for one student at one moment."""

    rules: Rules  # with their extension
    has_opened: bool
    has_closed: bool
    shows_marks: bool
    shows_solutions: bool

    @property
    def is_open(self) -> bool:
        return self.has_opened and not self.has_closed and self.rules.hand_ins != 0


@dataclass(frozen=True)
class Schedule:
    rules: Rules
    extensions: Mapping[str, Extension] = field(default_factory=dict)  # by student

    def rules_for(self, student: str) -> Rules:
        rules, extension = self.rules, self.extensions.get(student, Extension())
        if rules.hand_ins is not None and extension.hand_ins:
            rules = replace(rules, hand_ins=rules.hand_ins + extension.hand_ins)
        if rules.due is None or extension.due is None or extension.due <= rules.due:
            return rules
        late_until = rules.late_until and rules.late_until + extension.due - rules.due
        return replace(rules, due=extension.due, late_until=late_until)

    @cached_property
    def last_closing(self) -> float | None:
        if self.rules.closes is None:
            return None
        return max(self.rules_for(student).closes or 0 for student in ("", *self.extensions))

    def is_released(self, now: float) -> bool:
        """A solution helps with every variant, so "after the deadline" waits for the last one."""
        if self.rules.solutions == "after-deadline":
            return self.last_closing is not None and now > self.last_closing
        return self.rules.solutions == "released"

    def is_released_to_all(self, now: float) -> bool:
        return all(self.terms(student, now).shows_solutions for student in ("", *self.extensions))

    def terms(self, student: str, now: float) -> Terms:
        """Solutions end the hand-in, except for someone whose extension is still running."""
        rules, own_due = self.rules_for(student), self.extensions.get(student, Extension()).due
        has_opened = rules.opens is None or now >= rules.opens
        is_past = rules.closes is not None and now > rules.closes
        is_extended = own_due is not None and now <= (rules.closes or own_due)
        solutions = has_opened and self.is_released(now) and not is_extended
        marks = rules.feedback == "at-once" or (rules.feedback == "after-deadline" and is_past)
        return Terms(rules, has_opened, is_past or solutions, marks or solutions, solutions)
