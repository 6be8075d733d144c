"""An answer as it is read in the light of its question."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import partial

from zgrade.equivalence.expected import Expected
from zgrade.equivalence.question.given_names import filled, given_values, read_with_names
from zgrade.equivalence.question.reasons import without_reason
from zgrade.equivalence.question.unworked import work_left
from zgrade.equivalence.question.whole_numbers import with_wholes_rounded
from zgrade.immutable import immutable
from zgrade.notation.errors import ReadError
from zgrade.notation.memo import once_per_text
from zgrade.notation.quantities import Quantity, read_quantity
from zgrade.notation.reader import plain_source, read_source
from zgrade.notation.source import BREAK, Source
from zgrade.notation.starred import transforms_in, with_transforms
from zgrade.notation.tree import Node
from zgrade.notation.walk import names_in

_ANGLE_OF = re.compile(rf"(?:\b(?:angle|phase)|(?<![\d)])(?<![\d)] )∠)(?=[ {BREAK}]?\(.*[ij])")
_MAGNITUDE_OF = re.compile(r"\b(?:norm|mag|magnitude|modulus)(?=\()")
_UNKNOWN_UNIT = re.compile(r"(?<=\d )[^\W\d][^ ]{0,30}$")


@immutable
class Meaning:
    """One way to read an answer."""

    tree: Node  # in the key's unit, with the question's values put in
    with_names: Node  # before they are put in


@immutable
class Answer:
    text: str  # in plain characters
    meanings: tuple[Meaning, ...]  # the plain one first
    label: str
    wrong_unit: str  # why the unit typed cannot be the key's; the number is then taken as it is

    @property
    def tree(self) -> Node:
        return self.meanings[0].tree


@once_per_text
def read_in_question(typed: str, expected: Expected) -> Answer:
    """Raises ReadError."""
    source = plain_source(typed)
    if blocks := expected.key.blocks:
        source = with_transforms(source, blocks)
        known = tuple(sorted({*expected.context.names, *transforms_in(source.text, blocks)}))
        expected = replace(expected, context=replace(expected.context, names=known))
    if not expected.key.has_question:
        reading = read_source(source, expected.context)
        meanings = tuple(Meaning(tree, tree) for tree in (reading.tree, *reading.alternatives))
        return Answer(source.text, meanings, reading.label, "")
    source = without_reason(source, expected)
    if {"abs", "arg"} & set(expected.key.operations):  # so that they are unworked, not unreadable
        source = source.rewritten(_ANGLE_OF, "arg").rewritten(_MAGNITUDE_OF, "abs")
    answer = _read(source, expected)
    if "=" in source.text and _is_unworked(answer, expected):
        with suppress(ReadError):  # the result may come first, as in [2 0; 0 1] = inv([...])
            earlier = _read(source.part(0, source.text.rindex("=")), expected)
            names = names_in(earlier.meanings[0].with_names)
            is_value = names <= names_in(expected.tree) and re.search(r"\d", earlier.text)
            if is_value and not _is_unworked(earlier, expected):
                return earlier
    unit = _UNKNOWN_UNIT.search(source.text) if expected.key.unit else None
    if unit and names_in(answer.tree) - set(expected.context.names):
        problem = f"'{unit[0][:30]}' is not a unit that can be read. Type the number alone."
        raise ReadError(problem, source.origins[unit.start()])
    return answer


def _is_unworked(answer: Answer, expected: Expected) -> bool:
    return bool(work_left(answer.tree, answer.meanings[0].with_names, expected))


def _read(source: Source, expected: Expected) -> Answer:
    values, unit = given_values(expected), expected.key.unit
    read = partial(read_with_names, expected=expected)
    if unit:
        taken = {*expected.context.names, expected.context.variable, *values}
        taken |= {"h"} if "T" in taken else set()  # the period's other letter, and not an hour
        quantity = read_quantity(source, unit, taken, read)
    else:
        quantity = Quantity(read(source))
    reading = quantity.reading
    meanings = tuple(
        Meaning(filled(with_wholes_rounded(tree, expected), expected), tree)
        for tree in (reading.tree, *reading.alternatives)
    )
    return Answer(source.text, meanings, reading.label, quantity.mismatch)
