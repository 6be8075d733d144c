"""The stand-in LMS's courses, and the rules by which Moodle and Canvas take a score."""

import time
from dataclasses import dataclass, field
from datetime import datetime

SUBMISSION = "https://canvas.instructure.com/lti/submission"


class Rejected(Exception):
    """An LMS's everyday refusal."""

    def __init__(self, status, text):
        super().__init__(text)
        self.status = status


class Breach(Rejected):
    """Of the protocol, which no tool should ever cause."""


def require(condition, text, status=400):
    if not condition:
        raise Breach(status, text)


@dataclass
class User:
    id: str
    role: str  # student, teacher, assistant or observer
    name: str = ""
    number: str = ""
    email: str = ""
    login: str = ""
    other_roles: tuple = ()  # outside the course
    status: str = "Active"


@dataclass
class Cell:
    points: float | None = None
    stamp: float = 0
    attempts: int = 0
    submitted: float | None = None
    history: list = field(default_factory=list)  # the points after each score that was taken


@dataclass
class Column:
    id: str
    label: str
    out_of: float
    link: str = ""
    cells: dict = field(default_factory=dict)  # by user
    is_published: bool = True
    most_attempts: int | None = None

    @property
    def marks(self):
        return {user: cell.points for user, cell in self.cells.items() if cell.points is not None}


@dataclass
class Course:
    id: str
    title: str
    users: dict = field(default_factory=dict)
    links: dict = field(default_factory=dict)
    columns: dict = field(default_factory=dict)
    history: tuple = ()  # the courses that it was copied from

    def enrol(self, id, role="student", **details):
        self.users[id] = User(id, role, **details)
        return self.users[id]

    def is_student(self, id):
        return id in self.users and self.users[id].role == "student"


@dataclass
class Link:
    id: str
    course: Course = field(repr=False)
    title: str
    custom: dict

    @property
    def column(self):
        """A launch names a column only if its link has just one."""
        own = [each for each in self.course.columns.values() if each.link == self.id]
        return own[0] if len(own) == 1 else None


def moodle_takes(course, column, score):
    stamp = int(_checked_stamp(score))
    if not course.is_student(score["userId"]):
        raise Rejected(400, "Incorrect score received")
    cell = column.cells.setdefault(score["userId"], Cell())
    if stamp <= cell.stamp:
        raise Rejected(409, "Refusing score with an earlier timestamp")
    counts = score["gradingProgress"] == "FullyGraded" and "scoreGiven" in score
    _store(cell, min(_scaled(column, score), column.out_of) if counts else None, stamp)


def canvas_takes(course, column, score):
    stamp, extra = _checked_stamp(score), score.get(SUBMISSION, {})
    if not (column.is_published and course.is_student(score["userId"])):
        raise Rejected(422, "User not found in course or is not a student, or unpublished")
    if "scoreGiven" in score:
        require(score["scoreGiven"] >= 0 and score["scoreMaximum"] > 0, "score's range", 422)
    cell = column.cells.setdefault(score["userId"], Cell())
    if stamp < cell.stamp:
        raise Rejected(400, "Provided timestamp is before the last updated timestamp")
    submitted = score.get("submission", {}).get("submittedAt")
    submitted = _seconds(submitted) if submitted else time.time()
    require(submitted <= time.time() + 60, "submittedAt is in the future")
    if extra.get("new_submission", True):
        if cell.attempts == column.most_attempts:
            raise Rejected(422, "The maximum number of allowed attempts has been reached")
        cell.attempts, cell.submitted = cell.attempts + 1, submitted
    if extra.get("prioritize_non_tool_grade") and cell.points is not None:
        return
    counts = score["gradingProgress"] in ("FullyGraded", "PendingManual") and "scoreGiven" in score
    _store(cell, _scaled(column, score) if counts else None, stamp)


def _checked_stamp(score):
    require(isinstance(score.get("userId"), str), "userId")
    activities = "Initialized", "Started", "InProgress", "Submitted", "Completed"
    require(score.get("activityProgress") in activities, "activityProgress")
    gradings = "NotReady", "Failed", "Pending", "PendingManual", "FullyGraded"
    require(score.get("gradingProgress") in gradings, "gradingProgress")
    require("scoreGiven" not in score or "scoreMaximum" in score, "scoreMaximum", 422)
    require("." in score.get("timestamp", ""), "timestamp without a fraction of a second")
    return _seconds(score["timestamp"])


def _seconds(text):
    moment = datetime.fromisoformat(text)
    require(moment.tzinfo, "time without a zone")
    return moment.timestamp()


def _scaled(column, score):
    return round(score["scoreGiven"] * column.out_of / score["scoreMaximum"], 5)


def _store(cell, points, stamp):
    cell.points, cell.stamp = points, stamp
    cell.history.append(points)
