"""What a course's server holds, and the signed passes that stand in for accounts."""

import secrets
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlsplit

from flask import abort, current_app, request
from itsdangerous import BadData, URLSafeTimedSerializer

from zgrade.grading.record.entries import LinkedCourse
from zgrade.lms.lti.gate import Gate
from zgrade.lms.lti.platforms import is_loopback
from zgrade.lms.lti.tool import Tool
from zgrade.workflows.collect.classroom import Classroom
from zgrade.workflows.collect.course import Course
from zgrade.workflows.study.homework import Door
from zgrade.workflows.study.throttle import Rate, Throttle

HAND_INS = Rate(30, 600)  # for one student, so that a script cannot fill the disk

# How long each kind of pass lasts, in seconds.
LIFETIMES = {"student": 7 * 86_400, "staff": 12 * 3600, "new tab": 300, "picker": 3600}


@dataclass
class Campus:
    course: Course
    door: Door
    url: str = ""  # as users see it
    hand_ins: Throttle = field(default_factory=lambda: Throttle(HAND_INS))
    # For what need not outlast a restart.
    signer: URLSafeTimedSerializer = field(
        default_factory=lambda: URLSafeTimedSerializer(secrets.token_bytes(32))
    )

    def __post_init__(self) -> None:
        self.tool = Tool(self.course.path)
        self.gate = Gate(self.tool)

    def issue(self, kind: str, *contents: object) -> str:
        return URLSafeTimedSerializer(self.tool.secret, kind).dumps(contents)

    def contents(self, kind: str, text: str) -> Any:
        """None if the pass is not ours, is of another kind, or has run out."""
        if not self.tool.platforms:
            return None
        try:
            return URLSafeTimedSerializer(self.tool.secret, kind).loads(text, LIFETIMES[kind])
        except (BadData, UnicodeError):
            return None

    def issue_for(self, kind: str, room: Classroom, *contents: object) -> str:
        course = room.course
        assert course is not None
        place = room.name, room.slot, course.issuer, course.client_id, course.context
        return self.issue(kind, place, contents)

    def class_of(self, kind: str, text: str) -> tuple[Classroom, list[Any]] | None:
        """A pass ends when its class is unlinked, or its LMS is taken off the register."""
        if not (found := self.contents(kind, text)):
            return None
        (name, slot, issuer, client_id, context), contents = found
        room = self.course.classroom(name, slot)
        is_linked = room and room.course == LinkedCourse(issuer, client_id, context)
        return (
            (room, contents)
            if room and is_linked and self.tool.platform(issuer, client_id)
            else None
        )


def campus() -> Campus:
    found: Campus = current_app.extensions["zgrade-campus"]
    return found


def own_url() -> str:
    """With no slash at its end. Anyone can send a Host, so only loopback's is believed."""
    if not (campus().url or is_loopback(urlsplit(request.host_url).hostname or "")):
        abort(400, "This server does not know its own address. Start it with --url.")
    return campus().url or request.root_url.rstrip("/")
