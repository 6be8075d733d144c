"""Ranges of one variable, whose ends are compared one by one."""

from zgrade.equivalence.engine.comparison import DIFFERENT, SAME, Outcome, worst
from zgrade.equivalence.engine.limits import Refusal
from zgrade.equivalence.engine.views import Pair
from zgrade.equivalence.feedback.pointers import ordinal
from zgrade.equivalence.kinds.attempt import Attempt, Finding
from zgrade.notation.interval_algebra import ABOVE_ALL, BELOW_ALL, complement
from zgrade.notation.printer import to_text
from zgrade.notation.tree import Interval, Intervals, Node, Nothing

_INFINITE = (BELOW_ALL, ABOVE_ALL)


class Ranges(Attempt):
    def _compile(self) -> None:
        self._answer, self._key = _pieces(self.tree), _pieces(self.expected.tree)
        self._given, self._wanted = (
            {end: side.scalar(end) for end in _ends(pieces) if end not in _INFINITE}
            for side, pieces in ((self.answer_side, self._answer), (self.key_side, self._key))
        )

    def compare_values(self) -> Outcome:
        if _included(self._answer) != _included(self._key):
            return DIFFERENT
        return worst(self._end_outcomes(self._answer))

    def explain(self) -> Finding:
        detail = f"It should be {to_text(self.expected.tree)}."
        if not self._key or not self._answer:
            message = "Test one value of your own choice against every condition."
            return Finding("", message, detail)
        if self._has_ends_of_key(self._answer):
            message = "Its ends are right. Check at each whether the end itself belongs to it."
            return Finding("open-or-closed", message, detail)
        if self._has_ends_of_key(tuple(complement(self._answer))):
            message = "Its ends are right, but it lies on the wrong side of them."
            return Finding("complement", message, detail)
        if len(self._answer) != len(self._key):
            return Finding("size", self._about_pieces(), detail)
        pairs = list(zip(_ends(self._answer), _ends(self._key), strict=True))
        wrong = [at for at, pair in enumerate(pairs) if not self._outcome(*pair).same]
        is_bracketed_alike = _included(self._answer) == _included(self._key)
        if is_bracketed_alike and all(self._lacks_only_digits(*pairs[at]) for at in wrong):
            return self.digits_finding()
        if len(wrong) == len(pairs):
            return Finding("", "No end is right. Check the condition that gives each.", detail)
        return Finding("interval-end", self._about_ends(wrong), detail)

    def _about_ends(self, wrong: list[int]) -> str:
        side, other = ("upper", "lower") if wrong[0] % 2 else ("lower", "upper")
        if len(self._answer) > 1:
            piece = ordinal(wrong[0] // 2)
            return f"Some ends are right. Check the {side} end of its {piece} piece."
        is_missing = _ends(self._answer)[wrong[0]] in _INFINITE
        fault = f"it also has {'an upper' if wrong[0] else 'a lower'} end"
        return f"Its {other} end is right, but {fault if is_missing else f'its {side} end is not'}."

    def _about_pieces(self) -> str:
        shared = any(
            self._outcome(end, other).same for end in self._given for other in self._wanted
        )
        fault = "too many pieces" if len(self._answer) > len(self._key) else "too few pieces"
        return f"It has {'an end that is right, but ' if shared else ''}{fault}."

    def _has_ends_of_key(self, pieces: tuple[Interval, ...]) -> bool:
        return len(pieces) == len(self._key) and worst(self._end_outcomes(pieces)).same

    def _end_outcomes(self, pieces: tuple[Interval, ...]) -> list[Outcome]:
        return list(map(self._outcome, _ends(pieces), _ends(self._key)))

    def _outcome(self, given: Node, wanted: Node) -> Outcome:
        if given in _INFINITE or wanted in _INFINITE:
            return SAME if given == wanted else DIFFERENT
        return self.outcome_of(Pair(self._given[given], self._wanted[wanted]))

    def _lacks_only_digits(self, given: Node, wanted: Node) -> bool:
        if given in _INFINITE or wanted in _INFINITE:
            return False
        comparison = self.comparison([Pair(self._given[given], self._wanted[wanted])])
        return comparison.fits_with_more_digits(self.tolerance)


def _pieces(tree: Node) -> tuple[Interval, ...]:
    if not isinstance(tree, Intervals | Nothing):
        raise Refusal("Give a range, such as 0 < K < 2.")
    return tree.pieces if isinstance(tree, Intervals) else ()


def _ends(pieces: tuple[Interval, ...]) -> list[Node]:
    return [end for piece in pieces for end in (piece.low, piece.high)]


def _included(pieces: tuple[Interval, ...]) -> list[tuple[bool, bool]]:
    return [(piece.has_low, piece.has_high) for piece in pieces]
