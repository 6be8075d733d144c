"""What a running server offers, and the processes and caches behind it."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from pathlib import Path

from flask import current_app

from zgrade.bank.folders import problems
from zgrade.solvers.core.registry import find_solver, solver_names
from zgrade.web.student import jobs
from zgrade.web.student.jobs import Sheet
from zgrade.workflows.parallel import core_count
from zgrade.workflows.study.homework import Homework
from zgrade.workflows.study.workers import Capacity, Workers

THREADS = 24
_CACHED_SHEETS = 1024
_CACHED_OWN_SHEETS = 64


class Staff:
    """Two sets of processes, so that solving users' own problems never delays marking."""

    def __init__(self) -> None:
        # One more than the cores keeps them busy while a process waits for its next job.
        marking = Capacity(processes=min(core_count() + 1, 4), seconds=10, jobs=THREADS)
        solving = Capacity(marking.processes // 2, seconds=10, jobs=THREADS // 2, niceness=10)
        self.marking = Workers(marking, jobs.warm_up)
        self.solving = Workers(solving, jobs.warm_up)

    def close(self) -> None:
        self.marking.close()
        self.solving.close()


class Site:
    """`own_problems=None` offers the solvers unless that would solve someone's homework."""

    def __init__(
        self,
        staff: Staff,
        banks: Sequence[Path] = (),
        homework: Homework | None = None,
        own_problems: bool | None = None,
    ) -> None:
        self.staff, self.homework, self._banks = staff, homework, tuple(banks)
        bank = problems(banks)
        self.problems = {p.id: p for p in (homework.safe_to_practise(bank) if homework else bank)}
        if own_problems is None:
            own_problems = homework is None or homework.released
        self.solvers = {name: find_solver(name) for name in solver_names()} if own_problems else {}
        self.drawn_sheet = lru_cache(_CACHED_SHEETS)(self._drawn_sheet)
        self.homework_sheet = lru_cache(_CACHED_SHEETS)(self._homework_sheet)
        self.own_sheet = lru_cache(_CACHED_OWN_SHEETS)(self._own_sheet)

    def _drawn_sheet(self, problem: str, seed: int) -> Sheet:
        return self._ready_to_mark(partial(jobs.drawn_sheet, problem, seed, self._banks))

    def _homework_sheet(self, question_code: str) -> Sheet:
        assert self.homework is not None
        variant = self.homework.exam.variants[question_code]
        return self._ready_to_mark(partial(jobs.typeset, variant))

    def _ready_to_mark(self, job: Callable[[], Sheet]) -> Sheet:
        sheet = self.staff.marking.run(job)
        self.staff.marking.when_idle(partial(jobs.expect_answers, sheet.packed_parts))
        return sheet

    def _own_sheet(self, solver: str, givens: tuple[tuple[str, str], ...]) -> Sheet:
        return self.staff.solving.run(partial(jobs.own_sheet, solver, dict(givens)))


def current_site() -> Site:
    site: Site = current_app.extensions["zgrade"]
    return site
