"""Where the key or the answer is "does not exist"."""

from zgrade.equivalence.engine.comparison import DIFFERENT, SAME, Outcome
from zgrade.equivalence.kinds.attempt import Attempt, Finding
from zgrade.notation.tree import Nothing


class Absent(Attempt):
    def _compile(self) -> None:
        if not isinstance(self.tree, Nothing):
            self.check_values(self.answer_side.grid(self.tree).entries)

    def compare_values(self) -> Outcome:
        return SAME if self.tree == self.expected.tree else DIFFERENT

    def explain(self) -> Finding:
        exists = isinstance(self.tree, Nothing)
        return Finding(detail="It does exist." if exists else "It does not exist.")
