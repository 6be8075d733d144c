"""A course's server in this process, and its instructor at a terminal."""

from datetime import UTC, datetime, timedelta

from werkzeug.test import Client

import zgrade
from tests.web.pages import Visitor, as_text
from zgrade.web.course.app import CourseApp
from zgrade.web.course.campus import Campus
from zgrade.web.proxy import published_at
from zgrade.web.student.site import Site
from zgrade.workflows.collect.course import Course
from zgrade.workflows.study.homework import Door


class School:
    def __init__(self, staff, folder, cli, url="", released=False):
        self.staff, self.folder, self.cli, self.url = staff, folder, cli, url
        self.restart(released)

    def restart(self, released=False):
        self.course = Course(self.folder, released=released)
        self.campus = Campus(self.course, Door(), self.url)
        app = CourseApp(Site(self.staff, withheld=self.course.withheld), self.campus)
        self.app = published_at(self.url, app) if self.url else app
        self.visitor = Visitor(Client(self.app))

    def open(self, n=0):
        return self.visitor.post("/homework", {"code": f"PAPER-{n:05d}"})

    def hand_in(self, answers, n=0):
        return self.open(n).press("Hand in", as_text(answers))

    def rules(self, *arguments):
        run = self.cli("homework", self.folder, *arguments)
        assert run.code == 0, run.err
        return run.out

    def result(self, student="0041"):
        results = zgrade.grade(self.folder, feedback="none").results
        return next(each for each in results.students if each.student == student)


def hours(count):
    """From now, as an instructor may type it."""
    return (datetime.now(UTC) + timedelta(hours=count)).isoformat(timespec="seconds")
