"""One exam and one class: its record, its rules, and the marks so far."""

import threading
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

from zgrade.exams.exam import Exam, Student
from zgrade.grading.hand_in_rules import Schedule, Terms
from zgrade.grading.points import score_class
from zgrade.grading.record.entries import LinkedCourse, Subject
from zgrade.grading.record.state import State
from zgrade.grading.results import StudentResult
from zgrade.workflows.grade.desk import Desk
from zgrade.workflows.grade.exam_folder import ExamFolder
from zgrade.workflows.grade.marks import scripts_of
from zgrade.workflows.grade.scheme import policy_of, schedule_of, scheme_of
from zgrade.workflows.grade.verdicts import judge_tasks
from zgrade.workflows.grade.workers import CachedWorkers, Workers

COURSES = "courses"  # in an exam's folder, for the classes after its first


class Classroom:
    """It reads the rules from the record each time, so any process may change them."""

    def __init__(self, name: str, path: Path, slot: str, workers: Workers, released: bool) -> None:
        """`slot` is the class's folder in COURSES, or empty for the exam's own."""
        self.name, self.path, self.slot = name, path, slot
        self.folder = ExamFolder(path, path / COURSES / slot if slot else None)
        self.record = self.folder.record
        self._workers, self.is_released = workers, released
        self._desk: Desk | None = None
        self._lock = threading.Lock()
        if not self.record.path.exists():  # marks from before there was a record must come first
            self.folder.take_edits()

    @property
    def exam(self) -> Exam:
        self.folder.reload_exam()
        return self.folder.exam

    @property
    def course(self) -> LinkedCourse | None:
        linked: LinkedCourse | None = self.record.state().value(Subject("course"))
        return linked

    @property
    def desk(self) -> Desk:
        """The whole class's marks, which a student's page never waits for."""
        with self._lock:
            if self._desk is None:
                self._desk = Desk(self.folder, self._workers, self._workers)
            return self._desk

    def schedule(self, state: State) -> Schedule:
        return schedule_of(state, self.is_released)

    def terms(self, state: State, student: Student, now: float) -> Terms:
        return self.schedule(state).terms(student.id, now)

    def is_released_to_all(self) -> bool:
        return self.schedule(self.record.state()).is_released_to_all(time.time())

    def result_of(
        self, state: State, student: Student, workers: Workers, hint: bool
    ) -> StudentResult:
        """With `hint`, its feedback gives no key away."""
        exam = self.exam
        policy = replace(policy_of(exam, state), hint=hint)
        judge = partial(judge_tasks, exam, policy, CachedWorkers(workers, self.record))
        scripts = {student: scripts_of(exam, state, student.id)}
        return score_class(scripts, scheme_of(exam, state), judge)[0]
