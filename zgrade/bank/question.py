"""What the grader is told of the question: the values that it names, and what a part demands."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from zgrade.bank.course_notation import mathematics_in
from zgrade.bank.placeholders import Wording
from zgrade.bank.problem_file import PartEntry
from zgrade.equivalence.expected import prepare_once
from zgrade.equivalence.kinds.readings import numbers_in
from zgrade.errors import InputError
from zgrade.notation.errors import ReadError
from zgrade.notation.numeric import evaluate_number
from zgrade.notation.printer import to_text
from zgrade.notation.reader import parse
from zgrade.notation.tree import Assignments, Call, Matrix, Multiset, Name, Nothing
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
    if not key.traits.is_words:
        assumed = sorted({*positive, *_positive_by_its_form(key.text)})
        key = replace(key, values=named_values(markup), positive=tuple(assumed))
    return replace(result, key=key, label=entry.label or result.label)


def with_margin(result: Result, entry: PartEntry, wording: Wording) -> Result:
    """The margin is rounded to what the paper prints. A reading has nothing to work out."""
    tolerance, is_share = entry.tolerance, entry.tolerance.endswith("%")
    key = result.key if entry.is_the_solvers else replace(result.key, operations=entry.operations)
    if key.text in ("inf", "-inf"):
        return result
    if key.traits.is_words or numbers_in(prepare_once(key).tree) is None:
        raise InputError(f"tolerance: it is for numbers, and the key is {key.text}")
    margin = float(f"{wording.positive_number(tolerance.strip('±%')):.3g}")
    key = replace(key, margin=margin / 100 if is_share else margin, margin_is_share=is_share)
    return _as_a_decimal(replace(result, key=key))


def _as_a_decimal(result: Result) -> Result:
    """Nobody reads 40 arcsin(0.2) off a plot. The rounding uses a hundredth of the margin."""
    key, tree = result.key, prepare_once(result.key).tree
    if key.kind not in ("expression", "angle") or isinstance(tree, Matrix | Multiset | Nothing):
        return result
    value = evaluate_number(tree)
    if value.imag or not value or re.fullmatch(r"-?[\d.]+", key.text):
        return result
    margin = key.margin * (abs(value) if key.margin_is_share else 1)
    places = max(0, math.ceil(math.log10(50 / margin)))
    text = f"{value.real:.{places}f}".rstrip("0").rstrip(".") if places else f"{value.real:.0f}"
    return replace(result, key=replace(key, text=text), latex=rf"\approx {text}")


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
