"""Putting together what `zgrade serve` runs."""

import socket
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from wsgiref.types import WSGIApplication

from zgrade.exams.storage import load_exam
from zgrade.web.proxy import proxy_address, public_url, published_at
from zgrade.web.server import LARGEST_BODY, create_server
from zgrade.web.student import jobs
from zgrade.web.student.app import create_app
from zgrade.web.student.site import THREADS, Site, Staff
from zgrade.workflows.study.homework import CHECKS, Door, Homework
from zgrade.workflows.study.workers import Capacity, Workers

# Whole classes are graded apart from the students' checks, and may take their time.
_GRADING = Capacity(processes=1, seconds=60, jobs=THREADS)


@dataclass(frozen=True)
class Options:
    exam_dir: Path | None
    banks: Sequence[Path]
    collect: bool
    url: str
    trusted_proxy: str
    released: bool
    checks: int
    own_problems: bool | None


def start(options: Options, listener: socket.socket, running: ExitStack) -> tuple[Any, list[str]]:
    """The server, and what to say of it. What it leaves running ends with `running`."""
    url = public_url(options.url) if options.url else ""
    this_computer = "::1" if listener.family == socket.AF_INET6 else "127.0.0.1"
    proxy = proxy_address(options.trusted_proxy) if options.trusted_proxy else url and this_computer
    build = _collecting if options.collect else _keeping_nothing
    app, largest_body, notes = build(replace(options, url=url), running)
    jobs.calm_collector()
    app = published_at(url, app) if url else app
    notes += [f"Users reach it at {url}/"] if url else []
    return create_server(app, listener, THREADS, largest_body, proxy), notes


def _keeping_nothing(
    options: Options, running: ExitStack
) -> tuple[WSGIApplication, int, list[str]]:
    homework, notes = None, []
    if options.exam_dir:
        checks = replace(CHECKS, count=options.checks)
        homework = Homework(load_exam(options.exam_dir), options.released, checks)
        state = "released" if options.released else "withheld"
        notes.append(f"Homework: {homework.exam.heading.title} (solutions {state})")
    staff = running.enter_context(closing(Staff()))
    return (
        create_app(Site(staff, options.banks, homework, options.own_problems)),
        LARGEST_BODY,
        notes,
    )


def _collecting(options: Options, running: ExitStack) -> tuple[WSGIApplication, int, list[str]]:
    from zgrade.web.course.app import CourseApp  # LTI and the marking page are slow to import
    from zgrade.web.course.campus import Campus
    from zgrade.web.instructor.app import LARGEST_REQUEST
    from zgrade.workflows.collect.courier import Courier
    from zgrade.workflows.collect.course import Course
    from zgrade.workflows.collect.pooled_workers import PooledWorkers
    from zgrade.workflows.collect.settings import rule_sentences

    assert options.exam_dir is not None
    staff = running.enter_context(closing(Staff()))
    grading = running.enter_context(closing(Workers(_GRADING)))
    course = Course(options.exam_dir, PooledWorkers(grading), options.released)
    campus = Campus(course, Door(replace(CHECKS, count=options.checks)), options.url)
    site = Site(staff, options.banks, None, options.own_problems, course.withheld)
    notes = [
        f"Collecting {name}: {' '.join(rule_sentences(room.schedule(room.record.state()).rules))}"
        for name, room in course.exams().items()
    ]
    notes += [f"LMS: {each.issuer}, as {each.client_id}" for each in campus.tool.platforms]
    running.enter_context(closing(Courier(course, campus.tool).start()))
    return CourseApp(site, campus), LARGEST_REQUEST, notes
