"""The conditions under `require`: comparisons joined by `and`, `or` and `not`."""

import operator
import re
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

from zgrade.bank.tidy import as_rational
from zgrade.bank.values import NAME, UnreadableFormula, Values, sample_point, split_outside_brackets
from zgrade.errors import InputError
from zgrade.notation.numeric import evaluate

Condition = Callable[[Values], bool]

_RELATIONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
_RELATION = "(" + "|".join(_RELATIONS) + ")"
_NEGLIGIBLE = 1e-12
WORDS = frozenset({"and", "or", "not", "integer", "expand"})


@lru_cache(maxsize=1024)
def read_condition(text: str) -> Condition:
    for word, combine in (("or", any), ("and", all)):
        if len(pieces := split_outside_brackets(text, rf"\b{word}\b")) > 1:
            return _joined(combine, [read_condition(piece) for piece in pieces])
    text = text.strip()
    if found := re.fullmatch(r"not\b(.*)", text):
        negated = read_condition(found[1])
        return lambda values: not negated(values)
    if found := re.fullmatch(r"integer\s*(\(.*\))", text):
        formula = found[1]
        return lambda values: _number(formula, values).denominator == 1
    if len(split_outside_brackets(text, _RELATION)) > 1:
        sides = re.split(_RELATION, text)
        if not all(map(str.strip, sides)):
            raise _not_a_condition(text)
        if "%" in text:
            raise UnreadableFormula("there is no %; for an even number write integer(a/2)")
        links = [_comparison(*sides[at : at + 3]) for at in range(0, len(sides) - 2, 2)]
        return _joined(all, links)
    if text.startswith("(") and text.endswith(")") and re.search(f"{_RELATION}|integer", text):
        return read_condition(text[1:-1])
    raise _not_a_condition(text)


def _not_a_condition(text: str) -> UnreadableFormula:
    return UnreadableFormula(f"{text!r} is not a condition; compare with == != < <= > or >=")


def words_of(text: str) -> set[str]:
    """The names in a condition that are not applied to anything."""
    return {
        found[0] for found in NAME.finditer(text) if not text[found.end() :].startswith("(")
    } - WORDS


def _joined(combine: Callable[..., bool], conditions: list[Condition]) -> Condition:
    return lambda values: combine(condition(values) for condition in conditions)


def _comparison(left: str, relation: str, right: str) -> Condition:
    difference = f"({left}) - ({right})"
    holds = _RELATIONS[relation]
    if holds in (operator.eq, operator.ne):
        return lambda values: holds(_number(f"abs({difference})", values), 0)
    return lambda values: holds(_number(difference, values), 0)


def _number(formula: str, values: Values) -> Fraction:
    """Exact where the values are rational."""
    tree = values.tree(formula)
    if (exact := as_rational(tree)) is not None:
        return exact.value
    constants = {"e": 2.718281828459045, "i": 1j, "j": 1j}
    try:
        value = evaluate(tree, sample_point(tree) | constants)
    except (ArithmeticError, ValueError) as error:
        raise InputError(f"it has no value ({error})") from None
    if not isinstance(value, complex | float) or not abs(value.imag) < _NEGLIGIBLE:
        raise InputError("it compares something that is not a real number")
    nearest = round(value.real)
    return Fraction(nearest if abs(value.real - nearest) < _NEGLIGIBLE else value.real)
