"""One application out of the students' page and a marking page for each class."""

import re
import threading
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Any
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask
from werkzeug.exceptions import Forbidden

from zgrade.errors import InputError
from zgrade.web.application import POLICY
from zgrade.web.course import homework, lti
from zgrade.web.course.campus import Campus
from zgrade.web.instructor import app as instructor
from zgrade.web.instructor.guard import NO_LAUNCH
from zgrade.web.instructor.office import Office
from zgrade.web.student import app as student
from zgrade.web.student.site import Site
from zgrade.workflows.collect.classroom import Classroom
from zgrade.workflows.grade.queues import Seat

_POLICY = "Content-Security-Policy"
_NOBODY = "frame-ancestors 'none'"


class CourseApp:
    def __init__(self, site: Site, campus: Campus) -> None:
        self._campus = campus
        self._students = student.create_app(site, homework.pages)
        self._students.extensions["zgrade-campus"] = campus
        self._students.register_blueprint(lti.pages)
        self._marking: dict[Classroom, Flask] = {}
        self._lock = threading.Lock()

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        def start(status: str, headers: list[tuple[str, str]], *error: Any) -> Any:
            framed = [(x, self._framed(text) if x == _POLICY else text) for x, text in headers]
            return start_response(status, framed, *error)

        return self._app_for(environ)(environ, start)

    def _framed(self, policy: str) -> str:
        with suppress(InputError):  # the launches say what is wrong with the file
            platforms = self._campus.tool.platforms
            if origins := sorted({origin for each in platforms for origin in each.origins}):
                return policy.replace(_NOBODY, f"frame-ancestors {' '.join(origins)}")
        return policy

    def _app_for(self, environ: WSGIEnvironment) -> WSGIApplication:
        found = re.fullmatch(rf"(/{lti.MARKING}/(\w+))(.*)", environ["PATH_INFO"], re.DOTALL)
        if not found:
            return self._students
        root, place, rest = found.groups()
        rooms = self._campus.course.classrooms()
        room = next((room for room in rooms if lti.place_of(room) == place), None)
        if room is None or room.course is None:
            refusal = Forbidden(NO_LAUNCH).get_response()
            refusal.headers[_POLICY] = POLICY
            return refusal
        environ["SCRIPT_NAME"] = environ.get("SCRIPT_NAME", "") + root
        environ["PATH_INFO"] = rest or "/"
        return self._marking_app(room)

    def _marking_app(self, room: Classroom) -> Flask:
        desk = room.desk
        with self._lock:
            if room not in self._marking:
                hosts = [urlsplit(self._campus.url).hostname or "localhost"]
                office = Office(desk, hosts, launched=partial(self._seat, room))
                office.opening_secret, office.is_released = "", room.is_released
                self._marking[room] = instructor.create_app(office)
            return self._marking[room]

    def _seat(self, room: Classroom, cookie: str) -> Seat | None:
        found = self._campus.class_of("staff", cookie)
        return Seat(*found[1]) if found and found[0] is room else None
