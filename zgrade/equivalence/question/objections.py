"""Why an answer that equals the key may still not answer the question."""

from zgrade.equivalence.expected import Expected
from zgrade.equivalence.kinds.attempt import Finding
from zgrade.equivalence.question.answer import Answer, Meaning
from zgrade.equivalence.question.demanded_form import form_fault
from zgrade.equivalence.question.given_names import given_values
from zgrade.equivalence.question.unworked import work_left
from zgrade.notation.labels import discrepancy
from zgrade.notation.tree import Name
from zgrade.notation.walk import names_in

_NO_GAP = 1e-12
_NAMED = Finding("typed-back", "This is only a name from the question. Give a value.")


def objection(
    answer: Answer, meaning: Meaning, expected: Expected, tolerance: float
) -> Finding | None:
    """Of a meaning that has the key's value."""
    return objection_to_any_value(answer, meaning, expected) or objection_to_form(
        answer, meaning, expected, tolerance
    )


def objection_to_form(
    answer: Answer, meaning: Meaning, expected: Expected, tolerance: float
) -> Finding | None:
    if not expected.key.has_question:
        return None
    return form_fault(meaning.tree, answer.text, expected, tolerance)


def objection_to_any_value(answer: Answer, meaning: Meaning, expected: Expected) -> Finding | None:
    """What is said whether or not the value is right, so that it cannot serve as a calculator."""
    if not expected.key.has_question:
        return None
    if answer.wrong_unit:
        return Finding("unit", answer.wrong_unit)
    return work_left(meaning.tree, meaning.with_names, expected) or _named_only(meaning, expected)


def _named_only(meaning: Meaning, expected: Expected) -> Finding | None:
    """`T` or `1*T`, whether that is the key or one of its typical mistakes."""
    names = sorted(names_in(meaning.with_names))
    value = given_values(expected).get(names[0]) if len(names) == 1 else None
    if value is None or isinstance(value, Name):
        return None
    gap = discrepancy(meaning.with_names, Name(names[0]), {})
    return _NAMED if gap is not None and gap < _NO_GAP else None
