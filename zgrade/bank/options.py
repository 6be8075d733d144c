"""The options of a multiple choice: their order in one variant, and which of them are right."""

import string
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from zgrade.bank.conditions import read_condition
from zgrade.bank.pictures import Pictures
from zgrade.bank.problem_file import OptionEntry, PartEntry
from zgrade.bank.values import Values
from zgrade.equivalence.key import Key
from zgrade.figures.likeness import look_alike
from zgrade.figures.references import references, split_at_figures
from zgrade.figures.shapes import Figure
from zgrade.solvers.core.derivation import Result


class PoorDraw(Exception):
    """These values would make a poor question, though others may not."""


@dataclass(frozen=True)
class Options:
    entries: Sequence[OptionEntry]  # as the file lists them
    places: Sequence[int]  # in `entries`, of A, B, ...
    texts: tuple[str, ...]  # markup, of A, B, ...

    @classmethod
    def shuffled(cls, entries: Sequence[OptionEntry], order: int, pictures: Pictures) -> "Options":
        """Consecutive values of `order` give different orders, until all have been used."""
        free = [at for at, entry in enumerate(entries) if not entry.last]
        places = []
        while free:
            order, place = divmod(order, len(free))
            places.append(free.pop(place))
        places += [at for at, entry in enumerate(entries) if entry.last]
        texts = tuple(pictures.collect(pictures.wording.fill(entries[at].text)) for at in places)
        if any(_alike(*pair, pictures.named) for pair in combinations(texts, 2)):
            raise PoorDraw("two options are hard to tell apart")
        return cls(entries, places, texts)

    def result(self, entry: PartEntry, values: Values) -> Result:
        letters = string.ascii_uppercase[: len(self.places)]
        right = [
            letter
            for letter, at in zip(letters, self.places, strict=True)
            if _is_right(self.entries[at], at + 1 in entry.right, values)
        ]
        may_be_right = len({*entry.right}) + sum(bool(x.right_if) for x in self.entries)
        usual = "multiple-answer" if may_be_right > 1 else "multiple-choice"
        kind = entry.kind if "kind" in entry.model_fields_set else usual
        if len(right) in (0, len(letters)) or (kind == "multiple-choice" and len(right) > 1):
            raise PoorDraw(f"{len(right)} of the {len(letters)} options are right")
        text = ", ".join(right)
        return Result(Key(text, kind, choices=tuple(letters)), "", rf"\text{{{text}}}")

    def reasons(self, letters: str = string.ascii_uppercase) -> list[str]:
        """Markup with placeholders, for those of the `letters` that have any."""
        pairs = zip(string.ascii_uppercase, self.places, strict=False)
        lettered = (pair for pair in pairs if pair[0] in letters)
        return [f"**{x}.** {self.entries[at].why}" for x, at in lettered if self.entries[at].why]


def _is_right(option: OptionEntry, is_listed: bool, values: Values) -> bool:
    return is_listed or (bool(option.right_if) and read_condition(option.right_if)(values))


def _alike(one: str, other: str, figures: Mapping[str, Figure]) -> bool:
    first, second = ([figures[x.name] for x in references(text)] for text in (one, other))
    return _words(one) == _words(other) and all(map(look_alike, first, second))


def _words(markup: str) -> list[str]:
    return ["".join(x.split()) for x in split_at_figures(markup) if isinstance(x, str)]
