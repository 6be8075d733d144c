"""The folder that is served: one exam or several, each with a class for every course it is in."""

import hashlib
import logging
import threading
from dataclasses import replace
from pathlib import Path

from zgrade.errors import InputError
from zgrade.exams import storage
from zgrade.exams.exam import Exam, Student
from zgrade.files import safe_stem
from zgrade.grading.record import lms_course, log
from zgrade.grading.record.database import FILE_NAME
from zgrade.grading.record.entries import LMS, Author, LinkedCourse, Subject
from zgrade.grading.record.lms_course import Link, Member
from zgrade.grading.record.state import Record
from zgrade.workflows.collect.classroom import COURSES, Classroom
from zgrade.workflows.grade.workers import Workers

_log = logging.getLogger(__name__)


class Course:
    """Threads may share it. An exam that is generated into the folder is served at once."""

    def __init__(self, path: Path, workers: Workers | None = None, released: bool = False) -> None:
        """With `released`, all solutions are released, whatever the rules say."""
        self.path = path.parent if path.is_file() else path
        self.workers, self._released = workers or Workers(), released
        self._rooms: dict[tuple[str, str], Classroom] = {}
        self._faults: dict[str, str] = {}
        self._lock = threading.RLock()
        if not (folders := self._exam_folders()):
            raise InputError(
                f"{path}: no {storage.FILE_NAME} here or one folder down; "
                "name a folder that `zgrade generate` wrote, or a folder of them"
            )
        for name, folder in folders.items():
            self._room(name, folder, "")

    @property
    def only_exam(self) -> str:
        """Its name, if the folder is an exam's own. A folder of exams may gain more."""
        return self.path.resolve().name if (self.path / storage.FILE_NAME).exists() else ""

    def exams(self) -> dict[str, Classroom]:
        """By the folder's name, each with the class whose record is beside its exam.json."""
        rooms = {}
        for name, folder in self._exam_folders().items():
            try:
                room = self._room(name, folder, "")
                room.folder.reload_exam()
                rooms[name] = room
            except InputError as error:  # the other exams go on
                if self._faults.get(name) != str(error):
                    self._faults[name] = str(error)
                    _log.warning("Not served: %s", error)
        return rooms

    def classrooms(self) -> list[Classroom]:
        return [each for room in self.exams().values() for each in self._classes_of(room)]

    def classroom(self, name: str, slot: str) -> Classroom | None:
        """Both names are looked up, and never made into a path."""
        room = self.exams().get(name)
        return room and next((x for x in self._classes_of(room) if x.slot == slot), None)

    def class_in(self, name: str, course: LinkedCourse) -> Classroom | None:
        """The first course to open an exam gets its record. Each later one starts a new one."""
        with self._lock:
            if not (first := self.exams().get(name)):
                return None
            for room in self._classes_of(first):
                if room.course == course:
                    return room
            room = first if first.course is None else self._room(name, first.path, _slot(course))
            linked = replace(course, has_roster=room is first)
            with room.record.writing() as db:
                summary = f"Linked to the course {course.title or course.context}"
                log.decide(db, Author("zgrade", LMS), summary, {Subject("course"): linked})
            return room

    def claim_link(self, room: Classroom, link: str) -> None:
        """An activity can be given another exam, whose marks the old one must not overwrite."""
        if _has_link(room, link):
            return
        for other in self.classrooms():
            if other is not room and other.course == room.course and _has_link(other, link):
                with other.record.writing() as db:
                    lms_course.forget_link(db, link)

    def class_with(self, first: Classroom, student: Student) -> Classroom:
        """Where a paper's code leads: sections of a course may share one roster."""
        rooms = self._classes_of(first)
        found = [room for room in rooms if _has_member(room, student)] if rooms[1:] else []
        return found[0] if len(found) == 1 else first

    def withheld(self) -> list[Exam]:
        """The exams whose solutions someone may not see yet."""
        rooms = self.classrooms()
        return list({x.name: x.exam for x in rooms if not x.is_released_to_all()}.values())

    def _exam_folders(self) -> dict[str, Path]:
        if name := self.only_exam:
            return {name: self.path}
        files = sorted(self.path.glob(f"*/{storage.FILE_NAME}"))
        return {x.parent.name: x.parent for x in files if not x.parent.name.startswith(".")}

    def _classes_of(self, first: Classroom) -> list[Classroom]:
        records = sorted(first.path.glob(f"{COURSES}/*/{FILE_NAME}"))
        return [first, *(self._room(first.name, first.path, x.parent.name) for x in records)]

    def _room(self, name: str, folder: Path, slot: str) -> Classroom:
        if (name, slot) not in self._rooms:
            with self._lock:
                if (name, slot) not in self._rooms:
                    room = Classroom(name, folder, slot, self.workers, self._released)
                    self._rooms[name, slot] = room
        return self._rooms[name, slot]


def _has_link(room: Classroom, link: str) -> bool:
    with room.record.reading() as db:
        return lms_course.find(db, Link, link) is not None


def _has_member(room: Classroom, student: Student) -> bool:
    with room.record.reading() as db:
        members = lms_course.every(db, Member).values()
    return any(each.student.id == student.id and not each.is_guest for each in members)


def _slot(course: LinkedCourse) -> str:
    digest = hashlib.sha256(repr((course.issuer, course.client_id, course.context)).encode())
    return f"{safe_stem(course.title or course.context)[:30]}-{digest.hexdigest()[:10]}"


def unlink(record: Record) -> LinkedCourse:
    """Free an exam's own record for another course. What was handed in stays."""
    with record.writing() as db:
        course: LinkedCourse | None = record.state(db).value(Subject("course"))
        if course is None:
            raise InputError(f"{record.path.parent}: no course is linked to it")
        lms_course.forget_all(db)
        log.decide(
            db, Author.at_this_computer(LMS), "Unlinked the course", {Subject("course"): None}
        )
    return course
