"""Building the Results of a derivation, with their typical mistakes."""

from collections.abc import Iterable
from dataclasses import dataclass

from zgrade.equivalence.key import Key, Mistake
from zgrade.notation.walk import names_in
from zgrade.solvers.algebra.printing import Printer, Value
from zgrade.solvers.derivation import Follow, Result


@dataclass(frozen=True, slots=True)
class Slip:
    """A Mistake whose answer is still a value."""

    name: str
    value: Value
    feedback: str


@dataclass(frozen=True, slots=True)
class Answers:
    """What all the answers to one problem share."""

    show: Printer
    given: tuple[Value, ...] = ()  # what the question shows; its variables are the problem's

    def result(
        self,
        value: Value,
        kind: str,
        symbol: str,
        label: str,
        slips: Iterable[Slip] = (),
        follows: Iterable[Follow] = (),
    ) -> Result:
        """Slips that print as the key does, or as an earlier slip does, are left out."""
        node = self.show.tree(value)
        text = self.show.text(node)
        mistakes: dict[str, Mistake] = {}
        for slip in slips:
            if (answer := self.show.text(slip.value)) != text:
                mistakes.setdefault(answer, Mistake(slip.name, answer, slip.feedback))
        shown = [self.show.tree(each) for each in self.given]
        names = tuple(sorted({name for each in shown for name in names_in(each)} - set("zskt")))
        given = tuple(each for each in map(self.show.text, shown) if each != text)
        key = Key(text, kind, symbol, names, tuple(mistakes.values()), given)
        return Result(key, label, self.show.latex(node), tuple(follows))
