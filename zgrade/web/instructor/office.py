"""What a running marking page holds, and what each request is given of it."""

import hashlib
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from flask import abort, current_app, g, request

from zgrade.grading.record.entries import Author
from zgrade.grading.record.markers import new_secret
from zgrade.workflows.grade.decisions import PAGE, Marker
from zgrade.workflows.grade.desk import Desk, Snapshot
from zgrade.workflows.grade.publication import ImportFile
from zgrade.workflows.grade.queues import Seat

NAMES_COOKIE = "zgrade-hide-names"
LAUNCH_COOKIE = "zgrade-launched"


@dataclass
class Office:
    desk: Desk
    hosts: Collection[str] = ()  # the names that it may be reached by, beyond loopback's
    owner: str = field(default_factory=lambda: Author.at_this_computer(PAGE).name)
    secret: str = field(default_factory=new_secret)  # the owner's, until the page is stopped
    # Works once, as it is put on a browser's command line, which other users can read.
    opening_secret: str = field(default_factory=new_secret)
    # Who a cookie from an LMS's launch stands for, where the page is part of a course's server.
    launched: Callable[[str], Seat | None] = lambda cookie: None
    is_released: bool = False  # the server releases the solutions, whatever the rules say
    wanted: ImportFile | None = None  # from the gradebook that was last uploaded
    messages: dict[str, str] = field(default_factory=dict)  # by seat, for its next screen


def office() -> Office:
    found: Office = current_app.extensions["zgrade"]
    return found


def now() -> Snapshot:
    """The class, as it was when this request first asked."""
    if "now" not in g:
        g.now = office().desk.now()
    snapshot: Snapshot = g.now
    return snapshot


def afresh() -> Snapshot:
    g.pop("now", None)
    return now()


def marker() -> Marker:
    return Marker(office().desk.folder.record, now(), g.seat)


def tell(message: str) -> None:
    office().messages[g.seat.id] = message


def only_for_the_owner() -> None:
    if not g.seat.is_owner:
        abort(403, "This is for the instructor, and not for other markers.")


def known_part(part: str) -> str:
    if part not in now().scheme.points:
        abort(404, "The exam has no such part.")
    return part


def names_are_hidden() -> bool:
    return request.cookies.get(NAMES_COOKIE) == "1"


def who(student: str, name: str = "") -> str:
    """What to call a student. A hidden name is the same on every screen and for every marker."""
    if names_are_hidden():
        digest = hashlib.sha256(f"{now().exam.secret} script {student}".encode()).hexdigest()
        return f"Script {digest[:5].upper()}"
    return f"{name} ({student})" if name else student
