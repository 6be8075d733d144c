"""Dealing the variants of one problem to a class, with no duplicate while unused ones remain.

Each student has an order of drafts, set by the secret and their id, and in turn takes the first
one that is usable and free. Whether a draft is usable is known only once it is solved, so the deal
assumes that it is, has those drafts solved all at once, and is repeated until none is unsolved.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

from zgrade.bank.draw import MOST_SKIPS, no_variant
from zgrade.bank.recipe import Recipe, Skipped
from zgrade.bank.space import Draft, Space
from zgrade.bank.variant import Variant
from zgrade.exams.codes import question_code

_SEARCH_FOR_FORMER = 1000


def seed_of(student_id: str, number: int) -> str:
    """With the secret, it sets the order of a student's drafts of the problem with this number."""
    return f"{student_id}\n{number}"


@dataclass(frozen=True, slots=True)
class Former:
    """What a student had of a problem before --force."""

    number: int
    code: str
    seed: str


class Dealer:
    """`held` are the codes on papers that stay; `former` is by student id."""

    def __init__(
        self,
        recipe: Recipe,
        number: int,
        secret: str,
        held: Sequence[str],
        former: Mapping[str, Former],
    ) -> None:
        self.recipe = recipe
        self.variants: dict[str, Variant] = {}
        self.dealt: dict[str, str] = {}  # student id -> question code
        self.kept: set[str] = set()  # the students who have their former numbers
        self._number, self._secret, self._held, self._former = number, secret, held, former
        self._space = Space(recipe.problem)
        self._codes: dict[str, str] = {}
        self._skipped: dict[str, str] = {}  # question code -> reason

    def deal(self, students: Sequence[str]) -> dict[str, Draft]:
        """Deal afresh, and return the drafts that must be solved before the deal stands."""
        if len(self._skipped) >= MOST_SKIPS and not self.variants and not self._held:
            raise no_variant(self._space, Counter(self._skipped.values()))
        hands = {student: kept for student in students if (kept := self.former_draft(student))}
        self.kept = set(hands)
        uses = Counter(self._held) + Counter(map(self._code, hands.values()))
        allowed = 0  # how often a draft may be in use already; rises when all are taken
        for student in students:
            if student not in hands:
                hands[student], allowed = self._least_used(student, uses, allowed)
                uses[self._code(hands[student])] += 1
        self.dealt = {student: self._code(draft) for student, draft in hands.items()}
        solved = {*self.variants, *self._held}
        unsolved: dict[str, Draft] = {}
        for student, code in self.dealt.items():
            if code not in solved:
                unsolved.setdefault(code, hands[student])
        return unsolved

    def record(self, code: str, built: Variant | Skipped) -> None:
        if isinstance(built, Skipped):
            self._skipped[code] = built.reason
        else:
            self.variants[code] = built

    def seed(self, student: str) -> str:
        return (
            self._former[student].seed if student in self.kept else seed_of(student, self._number)
        )

    def former_draft(self, student: str) -> Draft | None:
        """The draft that the student had, if the problem still allows it."""
        if (former := self._former.get(student)) is None:
            return None
        drafts = islice(self._usable(former.seed), _SEARCH_FOR_FORMER)
        code = partial(question_code, self._secret, former.number)
        return next((one for one in drafts if code(one.identity) == former.code), None)

    def _least_used(self, student: str, uses: Counter[str], allowed: int) -> tuple[Draft, int]:
        best: tuple[Draft, int] | None = None
        for draft in self._usable(seed_of(student, self._number)):
            count = uses[self._code(draft)]
            if count <= allowed:
                return draft, allowed
            if best is None or count < best[1]:
                best = draft, count
        if best is None:
            raise no_variant(self._space, Counter(self._skipped.values()))
        return best

    def _usable(self, seed: str) -> Iterator[Draft]:
        drafts = self._space.drafts(f"{self._secret}\n{seed}")
        return (draft for draft in drafts if self._code(draft) not in self._skipped)

    def _code(self, draft: Draft) -> str:
        if draft.identity not in self._codes:
            self._codes[draft.identity] = question_code(self._secret, self._number, draft.identity)
        return self._codes[draft.identity]
