"""An answer as it is read in the light of its question."""

from dataclasses import dataclass
from functools import partial

from zgrade.equivalence.expected import Expected
from zgrade.equivalence.question.given_names import filled, given_values, read_with_names
from zgrade.notation.quantities import Quantity, read_quantity
from zgrade.notation.reader import plain_source
from zgrade.notation.tree import Node


@dataclass(frozen=True, slots=True)
class Meaning:
    """One way to read an answer."""

    tree: Node  # in the key's unit, with the question's values put in
    with_names: Node  # before they are put in


@dataclass(frozen=True, slots=True)
class Answer:
    text: str  # in plain characters
    meanings: tuple[Meaning, ...]  # the plain one first
    label: str
    wrong_unit: str  # why the unit typed cannot be the key's; the number is then taken as it is

    @property
    def tree(self) -> Node:
        return self.meanings[0].tree


def read_in_question(typed: str, expected: Expected) -> Answer:
    """Raises ReadError."""
    source, values, unit = plain_source(typed), given_values(expected), expected.key.unit
    read = partial(read_with_names, expected=expected)
    if unit:
        taken = {*expected.context.names, expected.context.variable, *values}
        taken |= {"h"} if "T" in taken else set()  # the period's other letter, and not an hour
        quantity = read_quantity(source, unit, taken, read)
    else:
        quantity = Quantity(read(source))
    reading = quantity.reading
    meanings = tuple(
        Meaning(filled(tree, expected), tree) for tree in (reading.tree, *reading.alternatives)
    )
    return Answer(source.text, meanings, reading.label, quantity.mismatch)
