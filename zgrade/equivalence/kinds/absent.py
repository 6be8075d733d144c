"""Where the key or the answer is no number: "does not exist", or infinity."""

from zgrade.equivalence.engine.comparison import DIFFERENT, SAME, Outcome
from zgrade.equivalence.kinds.attempt import Attempt, Finding
from zgrade.notation.tree import Infinity, Negation, Node, Nothing

_INFINITE = (Infinity(), Negation(Infinity()))
_CHECK = "Check the conditions of the rule that you used."
_UNSAID = "It says that there is no such value, but not whether the value is infinite."


def is_absent(tree: Node) -> bool:
    return tree == Nothing() or tree in _INFINITE


class Absent(Attempt):
    def _compile(self) -> None:
        if not is_absent(self.tree):
            self.check_values(self.answer_side.grid(self.tree).entries)

    def compare_values(self) -> Outcome:
        key = self.expected.tree
        if key == Nothing():  # an infinite limit is one way not to exist
            return SAME if is_absent(self.tree) else DIFFERENT
        if key in _INFINITE and self.tree == Nothing():
            return Outcome("unsure", _UNSAID)
        return SAME if self.tree == key else DIFFERENT

    def explain(self) -> Finding:
        key = self.expected.tree
        if key in _INFINITE and self.tree in _INFINITE:
            return Finding("sign", "It has the wrong sign.")
        if key == Nothing():
            return Finding("", _CHECK, "It does not exist.")
        if key in _INFINITE:
            return Finding("", _CHECK, "It is infinite.")
        return Finding("", _CHECK, "It does exist." if self.tree == Nothing() else "It is finite.")
