"""Building the Results of a derivation, with their typical mistakes."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from zgrade.equivalence.key import Key
from zgrade.equivalence.key import Mistake as PrintedMistake
from zgrade.notation.tree import Matrix, Node
from zgrade.notation.walk import names_in
from zgrade.solvers.algebra.limits import LONGEST_ANSWER, TOO_LONG, Unworkable
from zgrade.solvers.core.derivation import Follow, Result
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.keys_only import wants_keys_only
from zgrade.solvers.working.printing import Printer, Value, is_too_wide, listed


@dataclass(frozen=True)
class Answers:
    """What all the answers to one problem share."""

    show: Printer
    given: tuple[Value, ...] = ()  # what the question shows; its variables are the problem's
    names: tuple[Value, ...] = ()  # further values whose variables are the problem's

    def result(
        self,
        value: Value,
        kind: str,
        symbol: str,
        label: str,
        mistakes: Iterable[Mistake] = (),
        follows: Iterable[Follow] = (),
    ) -> Result:
        """Slips that print as the key does, or as an earlier mistake does, are left out."""
        node = self.show.tree(value)
        text = self.show.text(node)
        if len(text) > LONGEST_ANSWER:
            raise Unworkable(TOO_LONG)
        given = tuple(each for each in self._given_texts if each != text)
        found = () if wants_keys_only() else self._mistakes(mistakes, text)
        key = Key(text, kind, symbol, self._variables, found, given)
        return Result(key, label, self._latex(node), tuple(follows))

    def _latex(self, node: Node) -> str:
        """A matrix too wide to read is given entry by entry."""
        if not isinstance(node, Matrix) or not is_too_wide(node.rows, self.show):
            return self.show.latex(node)
        entries = (
            f"m_{{{i}{m}}} = {self.show.latex(entry)}"
            for i, row in enumerate(node.rows, 1)
            for m, entry in enumerate(row, 1)
        )
        return listed([r"\left[m_{im}\right]", *entries])

    def _mistakes(self, mistakes: Iterable[Mistake], key: str) -> tuple[PrintedMistake, ...]:
        found: dict[str, PrintedMistake] = {}
        # A wrong turn that runs past a limit is no reason to refuse the problem.
        with suppress(Unworkable):
            for mistake in mistakes:
                answer = self.show.text(mistake.value)
                if answer != key and len(answer) <= LONGEST_ANSWER:
                    found.setdefault(answer, PrintedMistake(mistake.name, answer, mistake.feedback))
        return tuple(found.values())

    @cached_property
    def _given_texts(self) -> list[str]:
        return [self.show.text(each) for each in self.given]

    @cached_property
    def _variables(self) -> tuple[str, ...]:
        trees = map(self.show.tree, self.given + self.names)
        return tuple(sorted({name for tree in trees for name in names_in(tree)} - set("zskt")))
