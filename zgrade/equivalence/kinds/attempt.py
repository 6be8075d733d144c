"""What every kind of answer has in common: it is set against its key, and may be explained."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self

from zgrade.equivalence.engine.comparison import DIFFERENT, SAME, Comparison, Outcome
from zgrade.equivalence.engine.compiler import Compiler
from zgrade.equivalence.engine.interval_bounds import Balls
from zgrade.equivalence.engine.limits import Budget
from zgrade.equivalence.engine.program import Program
from zgrade.equivalence.engine.views import Pair
from zgrade.equivalence.expected import Expected
from zgrade.equivalence.key import Policy
from zgrade.equivalence.rounding.stability import StateMatrix
from zgrade.equivalence.verdict import Verdict
from zgrade.notation.tree import Node


@dataclass(frozen=True, slots=True)
class Finding:
    """What is wrong with an answer."""

    diagnosis: str = ""
    message: str = ""  # gives nothing of the key away
    detail: str = ""  # may do so
    entries: float = 0.0  # the share of a matrix's telling entries that are right


class Attempt(ABC):
    """One reading of an answer beside the key. Raises Refusal if either has no value."""

    wants_cause = True  # if not, `explain` need find only what earns credit
    is_trial = False  # if so, what would be refused may be called different instead

    def __init__(self, expected: Expected, tree: Node, tolerance: float, budget: Budget) -> None:
        self.expected = expected
        self.tree = tree
        self.tolerance = tolerance
        self.program = Program(budget)
        self.key_side = Compiler(self.program, expected.rounded)
        # The key itself, typed back, shares the key's slots and so needs no search.
        self.answer_side = Compiler(self.program, rounded=tree != expected.tree)
        self.balls = Balls(self.program, tolerance)
        self._comparisons: dict[tuple[Pair, ...], Comparison] = {}
        self._compile()

    @abstractmethod
    def _compile(self) -> None:
        """Put both sides into the program."""

    @abstractmethod
    def compare_values(self) -> Outcome:
        """Whether the answer has the key's value, in whatever form."""

    @abstractmethod
    def explain(self) -> Finding:
        """Why an answer is wrong. Called after `decide`."""

    def decide(self) -> Outcome:
        return self.compare_values()

    def as_trial(self) -> Self:
        """For a guess that is seldom right, and of which nothing is said unless it is."""
        self.is_trial = True
        return self

    def retried_as(self, tree: Node) -> Self:
        """A trial of what the answer may have been meant as."""
        return type(self)(self.expected, tree, self.tolerance, self.program.budget).as_trial()

    def verdict(self, read_as: str, policy: Policy) -> Verdict | None:
        """For a kind that words its own, as it is not compared with the key's value."""
        return None

    def is_all_zeros(self) -> bool:
        return False

    def comparison(self, pairs: Sequence[Pair], typed: Sequence[int] = ()) -> Comparison:
        name = tuple(pairs)
        if name not in self._comparisons:
            self._comparisons[name] = Comparison(
                self.program, self.expected.domain, pairs, typed, partial(self._state_matrix, name)
            )
        return self._comparisons[name]

    def _state_matrix(self, pairs: Sequence[Pair]) -> StateMatrix:
        """Slots whose eigenvalues are the answer's modes, for a kind that is no formula."""
        return ()

    def outcome_of(self, pair: Pair) -> Outcome:
        """Two exact fractions, as most entries and poles are, need no evaluation."""
        if pair.answer == pair.key and self.expected.is_checked:
            return SAME
        answer, key = map(self.program.fraction, pair)
        if answer is not None and key is not None:
            return SAME if answer == key else DIFFERENT
        # With a variable, only the full comparison meets the limits on degrees and shifts.
        if (self.is_trial or not self.program.names_in(pair)) and self.balls.tell_apart(pair):
            return DIFFERENT
        return self.comparison([pair]).decide(self.tolerance)

    def check_values(self, slots: Sequence[int]) -> None:
        """Refuse what has no value, even where there is nothing to compare it with."""
        for slot in slots:
            if self.program.fraction(slot) is None:
                self.comparison([Pair(slot, slot)])

    def digits_finding(self) -> Finding:
        if not self.tolerance:
            return Finding("inexact", "Its decimals are close, but an exact answer is required.")
        return Finding(
            "too-few-digits",
            "It is right as far as it goes, but has too few digits. Each decimal must be within "
            f"{self.tolerance * 100:g} % of its true value.",
        )


def largest_matching(links: Sequence[Sequence[bool]]) -> dict[int, int]:
    """As many rows as possible, each given a column of its own that it is linked to."""
    owners: dict[int, int] = {}

    def place(row: int, tried: set[int]) -> bool:
        for column, linked in enumerate(links[row]):
            if linked and column not in tried:
                tried.add(column)
                if column not in owners or place(owners[column], tried):
                    owners[column] = row
                    return True
        return False

    for row in range(len(links)):
        place(row, set())
    return {row: column for column, row in owners.items()}
