"""What the grader is told of the question: the values that it names, and what a part demands."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from zgrade.bank.course_notation import mathematics_in
from zgrade.bank.problem_file import PartEntry
from zgrade.notation.errors import ReadError
from zgrade.notation.printing import to_text
from zgrade.notation.reader import parse
from zgrade.notation.tree import Assignments, Call, Matrix, Multiset, Name
from zgrade.notation.walk import names_in, walk
from zgrade.solvers.core.derivation import Result

_BETWEEN = re.compile(r"[,;]?\s*\\q?quad|\\text\{[^{}]*\}|,\s*(?=\\?[A-Za-z]+(?:_\S+)? *=)")
_NAMED = re.compile(r"\s*(\\?[A-Za-z]+(?:_\{?\w+\}?)?)\s*=([^=]+?)(?:\\[,; ]|[\s.,;])*")
_VARIABLES = frozenset("zqsknt")
_UNDER_A_ROOT = re.compile(r"(?:sqrt|log)\(")
_SIGNED = re.compile(r"(?:abs|sign)\(")


def with_question(result: Result, entry: PartEntry, markup: str, positive: Sequence[str]) -> Result:
    """`markup` is all that the student has read by this part."""
    stated = entry.model_dump(include={"unit", "subject", "form", "operations"}, exclude_unset=True)
    key = replace(result.key, **stated)
    if key.kind != "choice":
        assumed = sorted({*positive, *_positive_by_its_form(key.text)})
        key = replace(key, values=named_values(markup), positive=tuple(assumed))
    return replace(result, key=key, label=entry.label or result.label)


def named_values(markup: str) -> tuple[tuple[str, str], ...]:
    """Each `T = 0.2` in its mathematics, but for a name that is given two values."""
    found: dict[str, set[str]] = {}
    for latex in mathematics_in(markup):
        for name, value in filter(None, map(_named_value, _BETWEEN.split(latex))):
            found.setdefault(name, set()).add(value)
    return tuple((name, min(values)) for name, values in found.items() if len(values) == 1)


@lru_cache(maxsize=1024)
def _named_value(latex: str) -> tuple[str, str] | None:
    if not (found := _NAMED.fullmatch(latex)):
        return None
    try:
        name, value = parse(found[1]), parse(found[2])
    except ReadError:
        return None
    is_number = not any(isinstance(x, Name | Matrix | Multiset | Assignments) for x in walk(value))
    if isinstance(name, Name) and name.name not in _VARIABLES and is_number:
        return name.name, to_text(value)
    return None


def _positive_by_its_form(key: str) -> Iterator[str]:
    """A course's sqrt(K/J) is meant for positive K and J, unless the key minds their signs."""
    if not _UNDER_A_ROOT.search(key) or _SIGNED.search(key):
        return
    try:
        tree = parse(key)
    except ReadError:
        return
    for node in walk(tree):
        if isinstance(node, Call) and node.function in ("sqrt", "log"):
            yield from names_in(node) - _VARIABLES
