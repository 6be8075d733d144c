"""A value that the student chooses, which is right anywhere within a range."""

import math

from zgrade.equivalence.engine.comparison import DIFFERENT, SAME, Outcome
from zgrade.equivalence.engine.limits import Refusal
from zgrade.equivalence.feedback.partial_credit import verdict_for
from zgrade.equivalence.key import Policy
from zgrade.equivalence.kinds.attempt import Attempt, Finding
from zgrade.equivalence.kinds.readings import numbers_in
from zgrade.equivalence.verdict import Verdict
from zgrade.notation.reader import Context, parse
from zgrade.notation.tree import Intervals, Multiset, Number
from zgrade.notation.walk import walk

_NOISE = 1e-12


def ends_of(allowed: str) -> list[tuple[float, bool]]:
    """Each lower end and then its upper one, with whether it belongs. Raises InputError."""
    tree = parse(allowed, Context(expect="interval"))
    pieces = tree.pieces if isinstance(tree, Intervals) else ()
    included = [has for piece in pieces for has in (piece.has_low, piece.has_high)]
    return [
        (end.real, has) for end, has in zip((numbers_in(tree) or [[]])[0], included, strict=False)
    ]


class FreeChoices(Attempt):
    def _compile(self) -> None:
        key, rows = self.expected.key, numbers_in(self.tree) or [[]]
        is_one = list(map(len, rows)) == [1] and not isinstance(self.tree, Multiset)
        if not is_one or rows[0][0].imag or not math.isfinite(rows[0][0].real):
            raise Refusal("Give one real number of your own choice.")
        self._value, self._ends = rows[0][0].real, ends_of(key.allowed)

    def compare_values(self) -> Outcome:
        is_rounded = any(isinstance(x, Number) and x.decimal for x in walk(self.tree))
        for end, belongs in self._ends:
            slack = self.tolerance if belongs and is_rounded else 0
            if math.isfinite(end) and abs(self._value - end) <= (slack + _NOISE) * abs(end):
                return SAME if belongs else DIFFERENT
        return SAME if sum(end < self._value for end, _ in self._ends) % 2 else DIFFERENT

    def explain(self) -> Finding:
        ends = [end for end, _ in self._ends] or [math.nan]
        side = (
            "too small"
            if self._value <= ends[0]
            else "too large"
            if self._value >= ends[-1]
            else ""
        )
        message = f"It is {side or 'outside the range that is allowed'}."
        return Finding("out-of-range", message, f"The range is {self.expected.key.allowed}.")

    def verdict(self, read_as: str, policy: Policy) -> Verdict | None:
        is_right = self.compare_values().same
        return None if is_right else verdict_for(self.explain(), 0.0, read_as, policy)
