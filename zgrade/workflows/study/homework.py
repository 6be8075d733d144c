"""Letting students at their own papers, and at nothing else of an exam."""

import hmac
import secrets
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from zgrade.bank.problem_file import Problem
from zgrade.errors import ZgradeError
from zgrade.exams.exam import Exam, Paper
from zgrade.lms.tables.table import csv_bytes
from zgrade.workflows.study.throttle import Rate, Throttle

CHECKS = Rate(30, 600)  # of one problem each, for one paper
# For one address, which may be a whole class. There are 31^10 codes, so this can be generous.
WRONG_CODES = Rate(100, 100)


class WrongCode(ZgradeError):
    def __init__(self) -> None:
        super().__init__("No paper has this code. It is printed at the foot of each page.")


class TooOften(ZgradeError):
    def __init__(self, what: str, seconds: int) -> None:
        super().__init__(f"{what} Try again in {seconds} second{'s' * (seconds != 1)}.")
        self.seconds = seconds


@dataclass(frozen=True, slots=True)
class Admission:
    """A paper, and the ticket that shows its code was known before."""

    paper: Paper
    ticket: str


class Door:
    """It limits the guessing of codes, and the checking of answers."""

    def __init__(self, checks: Rate = CHECKS, clock: Callable[[], float] = time.monotonic) -> None:
        self.checks = checks
        self._checking = Throttle(checks, clock)
        self._guessing = Throttle(WRONG_CODES, clock)
        self._ticket_key = secrets.token_bytes(32)

    def let_in(self, paper: Paper | None, ticket: str, address: str) -> Admission:
        """`paper` is the one whose code was given, if there is one.

        An address that has guessed too often is refused right codes too, or the refusal would
        tell as much as an answer. Tickets keep a guesser from locking out those at work.
        """
        if paper and hmac.compare_digest(ticket.encode(), self._ticket(paper).encode()):
            return Admission(paper, ticket)
        if wait := self._guessing.take(address):
            raise TooOften("Too many wrong codes have come from your network.", wait)
        if paper is None:
            raise WrongCode
        self._guessing.take(address, -1)
        return Admission(paper, self._ticket(paper))

    def count_checks(self, paper: str, problems: int) -> None:
        """Raises TooOften if the paper with this name has not that many checks left."""
        if wait := self._checking.take(paper, problems):
            raise TooOften("You have used your checks for now; your answers are kept.", wait)

    def _ticket(self, paper: Paper) -> str:
        return hmac.new(self._ticket_key, paper.code.encode(), "sha256").hexdigest()[:32]


class Homework(Door):
    """An exam that is being served, with nothing kept."""

    def __init__(
        self,
        exam: Exam,
        released: bool = False,
        checks: Rate = CHECKS,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        super().__init__(checks, clock)
        self.exam, self.released = exam, released

    def admit(self, code: str, ticket: str, address: str) -> Admission:
        """Open the paper with this code. A student's id will not do: others know it."""
        return self.let_in(self.exam.paper_with_code(code), ticket, address)

    def withheld(self) -> list[Exam]:
        return [] if self.released else [self.exam]

    def answers_file(self, paper: Paper, answers: Mapping[str, str]) -> bytes:
        """One row in the wide layout that `zgrade grade` reads."""
        names = list(self.exam.points)
        row = [paper.code, *(answers.get(name, "") for name in names)]
        return csv_bytes([["code", *names], row])


def safe_to_practise(problems: Sequence[Problem], withheld: Sequence[Exam]) -> list[Problem]:
    """Some seed of a homework problem is a student's own variant, with its solution."""
    variants = [variant for exam in withheld for variant in exam.problems(exam.papers[0])]
    ids = {variant.problem for variant in variants}
    titles = {(variant.title, variant.solver) for variant in variants}  # of a copied file
    return [p for p in problems if p.id not in ids and (p.title, p.solver) not in titles]
