"""Answers whose items may come in any order: sets, and the columns of a modal matrix."""

from abc import abstractmethod
from collections.abc import Callable, Sequence

from zgrade.equivalence.engine.comparison import DIFFERENT, SAME, Comparison, Outcome
from zgrade.equivalence.engine.limits import Refusal, Undefined
from zgrade.equivalence.engine.views import Pair
from zgrade.equivalence.feedback.diagnosis import SIGN
from zgrade.equivalence.feedback.pointers import about_values, listed, ordinal
from zgrade.equivalence.feedback.witness import probe, spell
from zgrade.equivalence.kinds.attempt import Attempt, Finding, largest_matching
from zgrade.equivalence.rounding.stability import StateMatrix
from zgrade.notation.printer import to_text
from zgrade.notation.tree import Matrix, Multiset, Negation, Node, Nothing, Transpose


class _Unordered(Attempt):
    counts: tuple[int, int]  # of the answer's items and the key's
    _outcomes: list[list[Outcome]] | None = None

    @abstractmethod
    def _item_comparison(self, given: int, wanted: int) -> Comparison | None:
        """None if the two cannot be equal."""

    def compare_values(self) -> Outcome:
        matched = len(self._matching(lambda outcome: outcome.same))
        if self.counts[0] != self.counts[1]:
            return DIFFERENT
        if matched == self.counts[1]:
            return SAME
        hopeful = self._matching(lambda outcome: outcome.result != "different")
        if len(hopeful) < self.counts[1]:
            return DIFFERENT
        return next(o for i, m in hopeful.items() if not (o := self._table()[i][m]).same)

    def _table(self) -> list[list[Outcome]]:
        if self._outcomes is None:
            given, wanted = map(range, self.counts)
            self._outcomes = [[self._item_outcome(i, m) for m in wanted] for i in given]
        return self._outcomes

    def _item_outcome(self, given: int, wanted: int) -> Outcome:
        comparison = self._item_comparison(given, wanted)
        return comparison.decide(self.tolerance) if comparison else DIFFERENT

    def _comparison_table(self) -> list[list[Comparison | None]]:
        given, wanted = map(range, self.counts)
        return [[self._item_comparison(i, m) for m in wanted] for i in given]

    def _matching(self, linked: Callable[[Outcome], bool]) -> dict[int, int]:
        return largest_matching([list(map(linked, row)) for row in self._table()])

    def _lacks_only_digits(self) -> bool:
        if self.counts[0] != self.counts[1] or not self.program.decimals:
            return False
        links = [
            [
                outcome.same or bool(each and each.fits_with_more_digits(self.tolerance))
                for outcome, each in zip(outcomes, comparisons, strict=True)
            ]
            for outcomes, comparisons in zip(self._table(), self._comparison_table(), strict=True)
        ]
        return len(largest_matching(links)) == self.counts[1]

    def _passes(self, tree: Node) -> bool:
        return self.retried_as(tree).decide().same


class Sets(_Unordered):
    """Values with their multiplicities."""

    def _compile(self) -> None:
        self._items = items_of(self.tree)
        self._key = [self.key_side.scalar(item) for item in items_of(self.expected.tree)]
        self._answer = [self.answer_side.scalar(item) for item in self._items]
        self.counts = len(self._answer), len(self._key)

    def is_all_zeros(self) -> bool:
        return set(self._answer) <= {self.program.number(0)}

    def explain(self) -> Finding:
        if self._lacks_only_digits():
            return self.digits_finding()
        if self._passes(Multiset(tuple(map(Negation, self._items)))):
            return Finding(SIGN.diagnosis, "Its values have the wrong sign.")
        links = [[outcome.same for outcome in row] for row in self._table()]
        strays = [item for item, row in zip(self._items, links, strict=True) if not any(row)]
        missing = [m for m in range(self.counts[1]) if not any(row[m] for row in links)]
        given, wanted = self.counts
        counted = "one value" if given == 1 else f"{given} values"
        count = f"It lists {counted}, but should list {wanted}." if given != wanted else ""
        if strays:
            return Finding(
                "", self._about(strays), f"{to_text(strays[0])} is not one of the values."
            )
        if not missing:
            message = "Its values are right, but each must be listed as often as it occurs."
            return Finding("multiplicity", message, count)
        return Finding(
            "size",
            "Its values are right, but not all are there.",
            self._missing(missing[0]) or count,
        )

    def _about(self, strays: list[Node]) -> str:
        if len(strays) < len(self._items):
            places = [ordinal(at) for at, item in enumerate(self._items) if item in strays]
            verb = "values are" if len(places) > 1 else "value is"
            return f"Your {listed(places)} {verb} not right, but the rest is."
        if not self._key or self.program.names_in(self._answer + self._key):
            return "None of its values is right. Go back to where they come from."
        given, wanted = (
            [complex(probe(self.comparison([Pair(slot, slot)]))[0].key) for slot in slots]
            for slots in (self._answer, self._key)
        )
        return about_values(given, wanted)

    def _state_matrix(self, pairs: Sequence[Pair]) -> StateMatrix:
        return [[pairs[0].answer]]

    def _missing(self, place: int) -> str:
        slot = self._key[place]
        if self.program.names_in([slot]):
            return ""
        return f"The value {spell(probe(self.comparison([Pair(slot, slot)]))[0].key)} is missing."

    def _item_outcome(self, given: int, wanted: int) -> Outcome:
        pair = Pair(self._answer[given], self._key[wanted])
        # An item is refused, if at all, beside any of the key's, so one full comparison will do.
        if wanted != given % len(self._key) and self.balls.tell_apart(pair):
            return DIFFERENT
        return self.outcome_of(pair)

    def _item_comparison(self, given: int, wanted: int) -> Comparison:
        return self.comparison([Pair(self._answer[given], self._key[wanted])])


def items_of(tree: Node) -> tuple[Node, ...]:
    match tree:
        case Multiset():
            return tree.items
        case Nothing():
            return ()
        case Matrix() if len(tree.rows) == 1 or len(tree.rows[0]) == 1:
            return tuple(entry for row in tree.rows for entry in row)
    return (tree,)


class Eigenvectors(_Unordered):
    """The columns of a matrix, each with any scale but zero."""

    def _compile(self) -> None:
        key = self.key_side.grid(self.expected.tree)
        self._key = key.transposed() if key.flat else key
        self._answer = self.answer_side.grid(self.tree).turned_to(self._key.shape)
        self._columns = self._answer.transposed().rows, self._key.transposed().rows
        self._pivots = [self._pivot(column) for column in self._columns[1]]
        self.counts = self._answer.shape[1], self._key.shape[1]

    def explain(self) -> Finding:
        if self._passes(Transpose(self.tree)):
            return Finding("transpose", "The eigenvectors must be the columns, not the rows.")
        if self._answer.shape != self._key.shape:
            detail = f"It is {self._answer.size}, but should be {self._key.size}."
            return Finding("size", "It has the wrong size.", detail)
        if self._lacks_only_digits():
            return self.digits_finding()
        right = self._matching(lambda outcome: outcome.same)
        wrong = min(set(range(self.counts[0])) - set(right))
        repeated = any(outcome.same for outcome in self._table()[wrong])
        fault = "has the direction of another column" if repeated else "is not an eigenvector"
        # A column of the identity could have been guessed.
        zero = self.program.number(0)
        earned = sum(sum(slot != zero for slot in self._columns[1][m]) > 1 for m in right.values())
        share = earned / (earned + self.counts[1] - len(right))
        praise = "Some columns are right" if right else "No column is right"
        message = f"{praise}. Multiply the {ordinal(wrong)} by the matrix, to check it."
        return Finding("entries", message, f"Column {wrong + 1} {fault}.", share)

    def _pivot(self, column: tuple[int, ...]) -> int:
        """The row of the largest entry."""
        probes = [probe(self.comparison([Pair(slot, slot)])) for slot in column]
        sizes = [max((each.key.abs_lower() for each in found), default=0) for found in probes]
        if not max(sizes) > 0:
            raise Refusal("An eigenvector cannot be zero.")
        return sizes.index(max(sizes))

    def _item_comparison(self, given: int, wanted: int) -> Comparison | None:
        answer, key = self._columns[0][given], self._columns[1][wanted]
        if len(answer) != len(key):
            return None
        row, apply = self._pivots[wanted], self.program.apply
        pairs = [
            Pair(apply("divide", a, answer[row]), apply("divide", b, key[row]))
            for a, b in zip(answer, key, strict=True)
        ]
        self.check_values(answer)
        try:
            return self.comparison(pairs, answer)
        except Undefined:
            return None
