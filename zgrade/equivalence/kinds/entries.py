"""A single value, or a matrix whose entries are compared one by one."""

from collections.abc import Sequence
from dataclasses import replace

from zgrade.equivalence.engine.comparison import DIFFERENT, Outcome, worst
from zgrade.equivalence.engine.limits import Refusal
from zgrade.equivalence.engine.matrices import Grid
from zgrade.equivalence.engine.views import Pair
from zgrade.equivalence.feedback.diagnosis import diagnose
from zgrade.equivalence.feedback.pointers import ordinal, pointer
from zgrade.equivalence.feedback.witness import probe, witness
from zgrade.equivalence.kinds.attempt import Attempt, Finding


class Entries(Attempt):
    def _compile(self) -> None:
        key = self.key_side.grid(self.expected.tree)
        self.answer = self.answer_side.grid(self.tree).turned_to(key.shape)
        self.key = key.turned_to(self.answer.shape)
        self.pairs = _paired(self.answer, self.key)
        self._outcomes: dict[Pair, Outcome] = {}

    def compare_values(self) -> Outcome:
        if self.pairs:
            return self._compare(self.pairs)
        self.check_values(self.answer.entries + self.key.entries)
        return DIFFERENT

    def is_all_zeros(self) -> bool:
        return all(self._is_number(slot, 0) for slot in self.answer.entries)

    def explain(self) -> Finding:
        turned = _paired(self.answer.transposed(), self.key) if len(self.pairs) != 1 else []
        transposed = bool(turned) and self._are_same(turned)
        finding = Finding("transpose", "Its rows and columns are swapped.") if transposed else None
        if not self.pairs:
            sized = self._size_finding()
            return _with_detail(finding, sized.detail) if finding else sized
        wrong = [place for place, pair in enumerate(self.pairs) if not self._are_same([pair])]
        if not wrong:
            return Finding("", "No one value of the decimals that its entries share fits them all.")
        if finding is None and self._lacks_only_digits(wrong):
            finding = self.digits_finding()
        if not self.wants_cause:
            return replace(finding or Finding(), entries=self._share(wrong))
        first = self.comparison([self.pairs[wrong[0]]])
        probes = probe(first)
        finding = finding or diagnose(self, self.pairs, probes)
        if len(self.pairs) == 1:
            shown = witness(first, probes, self.expected.key.symbol)
            return _with_detail(finding or pointer(self, self.pairs[0]), shown)
        row, column = divmod(wrong[0], self.key.shape[1])
        shown = witness(first, probes, "", f"row {row + 1}, column {column + 1}")
        finding = replace(finding or self._entries_finding(wrong), entries=self._share(wrong))
        return _with_detail(finding, shown)

    def _entries_finding(self, wrong: Sequence[int]) -> Finding:
        height, width = self.key.shape
        row, column = map(ordinal, divmod(wrong[0], width))
        place = f"the {row} row, {column} column"
        if 1 in (height, width):
            place = f"the {ordinal(wrong[0])} one"
        count = (
            f"{len(wrong)} of its {len(self.pairs)} entries {'are' if wrong[1:] else 'is'} wrong"
        )
        where = f"Start with {place}." if wrong[1:] else f"Look at {place}."
        pair = self.pairs[wrong[0]]
        more = pointer(self, pair).message if self.program.names_in(pair) else ""
        return Finding("entries", f"{count}. {where} {more}".strip())

    def _outcome(self, pair: Pair) -> Outcome:
        if pair not in self._outcomes:
            self._outcomes[pair] = self.outcome_of(pair)
        return self._outcomes[pair]

    def _are_same(self, pairs: Sequence[Pair]) -> bool:
        fresh = [pair for pair in pairs if pair not in self._outcomes]
        return not any(map(self.balls.tell_apart, fresh)) and self._compare(pairs).same

    def _compare(self, pairs: Sequence[Pair]) -> Outcome:
        outcomes = []
        for pair in pairs:
            outcomes.append(self._outcome(pair))
            if outcomes[-1].result == "different":
                return DIFFERENT
        for group in self._coupled(pairs):
            if any(self._outcome(pair).moves for pair in group):
                outcomes.append(self.comparison(group).decide(self.tolerance))
        return worst(outcomes)

    def _coupled(self, pairs: Sequence[Pair]) -> list[list[Pair]]:
        """Entries that share decimals, such as a factor in front, which has to move as one."""
        groups: dict[int, list[Pair]] = {}
        for pair in dict.fromkeys(pairs):
            mask, members = self.program.operations[pair.answer].decimals, [pair]
            for other in [other for other in groups if other & mask]:
                mask, members = mask | other, groups.pop(other) + members
            if mask:
                groups[mask] = members
        return [group for group in groups.values() if len(group) > 1]

    def _lacks_only_digits(self, wrong: Sequence[int]) -> bool:
        if not self.program.decimals:
            return False
        comparisons = (self.comparison([self.pairs[place]]) for place in wrong)
        return all(each.fits_with_more_digits(self.tolerance) for each in comparisons)

    def _size_finding(self) -> Finding:
        given, wanted = (
            "a single value" if grid.shape == (1, 1) else f"a {grid.size} matrix"
            for grid in (self.answer, self.key)
        )
        return Finding(
            "size",
            "It has the wrong size. Count its rows and columns.",
            f"It is {given}, but should be {wanted}.",
        )

    def _share(self, wrong: Sequence[int]) -> float:
        """An entry tells nothing if zeros, the identity or a given would have got it right."""
        if len(self.pairs) == 1:
            return 0.0
        givens, width = self._given_entries(), self.key.shape[1]
        square = self.key.shape[0] == width
        earned = 0
        for place, (_, key) in enumerate(self.pairs):
            if place in wrong or self._is_number(key, 0):
                continue
            if square and place % (width + 1) == 0 and self._is_number(key, 1):
                continue
            earned += not any(self._are_same([Pair(given[place], key)]) for given in givens)
        return earned / (earned + len(wrong))

    def _is_number(self, slot: int, value: int) -> bool:
        step = self.program.operations[slot]
        if step.code == "number":
            return bool(step.payload == value)
        return self._are_same([Pair(slot, self.program.number(value))])

    def _given_entries(self) -> list[list[int]]:
        found = []
        for given in filter(None, map(self.expected.sibling, self.expected.key.given)):
            try:
                grid = self.key_side.grid(given.tree).turned_to(self.key.shape)
            except Refusal:
                continue
            if grid.shape == self.key.shape:
                found.append(grid.entries)
        return found


def _paired(answer: Grid, key: Grid) -> list[Pair]:
    return list(map(Pair, answer.entries, key.entries)) if answer.shape == key.shape else []


def _with_detail(finding: Finding, detail: str) -> Finding:
    return replace(finding, detail=f"{finding.detail} {detail}".strip())
