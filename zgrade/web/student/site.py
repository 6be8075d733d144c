"""What a running server offers, and the processes and caches behind it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path

from flask import current_app

from zgrade.bank.folders import problems
from zgrade.bank.problem_file import Problem
from zgrade.exams.exam import Exam
from zgrade.solvers.core.method import Method
from zgrade.solvers.core.registry import find_solver, module_of, solver_names
from zgrade.web.student import jobs
from zgrade.web.student.jobs import Sheet
from zgrade.workflows.parallel import core_count
from zgrade.workflows.study.homework import Homework, safe_to_practise
from zgrade.workflows.study.workers import Capacity, Workers, import_once

THREADS = 24
_CACHED_SHEETS = 1024
_CACHED_OWN_SHEETS = 64


class Staff:
    """Two sets of processes, so that solving users' own problems never delays marking."""

    def __init__(self) -> None:
        # One more than the cores keeps them busy while a process waits for its next job.
        marking = Capacity(processes=min(core_count() + 1, 4), seconds=10, jobs=THREADS)
        solving = Capacity(marking.processes // 2, seconds=10, jobs=THREADS // 2, niceness=10)
        import_once([jobs.__name__, *map(module_of, solver_names())])
        self.marking = Workers(marking, jobs.warm_up)
        self.solving = Workers(solving, jobs.warm_up)

    def close(self) -> None:
        self.marking.close()
        self.solving.close()


@dataclass(frozen=True)
class _Question:
    """Two exams with one secret can have one code for different wordings and points."""

    code: str
    exam_id: int
    exam: Exam = field(compare=False)  # held, so that its id is not used again


class Site:
    """`own_problems=None` offers the solvers unless that would solve someone's homework."""

    def __init__(
        self,
        staff: Staff,
        banks: Sequence[Path] = (),
        homework: Homework | None = None,
        own_problems: bool | None = None,
        withheld: Callable[[], Sequence[Exam]] = tuple,
    ) -> None:
        """`withheld` gives the exams whose solutions are not out, where there is no `homework`."""
        self.staff, self.homework, self._banks = staff, homework, tuple(banks)
        self.withheld = homework.withheld if homework else withheld
        self._bank, self._own_problems = problems(banks), own_problems
        self._solvers = {name: find_solver(name) for name in solver_names()}
        self.drawn_sheet = lru_cache(_CACHED_SHEETS)(self._drawn_sheet)
        self._question_sheet = lru_cache(_CACHED_SHEETS)(self._typeset)
        self.own_sheet = lru_cache(_CACHED_OWN_SHEETS)(self._own_sheet)

    @property
    def problems(self) -> dict[str, Problem]:
        withheld = self.withheld()
        return {
            p.id: p for p in (safe_to_practise(self._bank, withheld) if withheld else self._bank)
        }

    @property
    def solvers(self) -> dict[str, type[Method]]:
        is_on = not self.withheld() if self._own_problems is None else self._own_problems
        return self._solvers if is_on else {}

    def homework_sheet(self, exam: Exam, question_code: str) -> Sheet:
        return self._question_sheet(_Question(question_code, id(exam), exam))

    def _drawn_sheet(self, problem: str, seed: int) -> Sheet:
        return self._ready_to_mark(partial(jobs.drawn_sheet, problem, seed, self._banks))

    def _typeset(self, question: _Question) -> Sheet:
        return self._ready_to_mark(partial(jobs.typeset, question.exam.variants[question.code]))

    def _ready_to_mark(self, job: Callable[[], Sheet]) -> Sheet:
        sheet = self.staff.marking.run(job)
        self.staff.marking.when_idle(partial(jobs.expect_answers, sheet.packed_parts))
        return sheet

    def _own_sheet(self, solver: str, givens: tuple[tuple[str, str], ...]) -> Sheet:
        return self.staff.solving.run(partial(jobs.own_sheet, solver, dict(givens)))


def current_site() -> Site:
    site: Site = current_app.extensions["zgrade"]
    return site
