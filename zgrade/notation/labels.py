"""Labels such as `x[k] =` or `Answer:`, and chains such as `a = b = c`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING

from zgrade.errors import InputError
from zgrade.notation.build import has_matrix, is_zero
from zgrade.notation.commas import with_points
from zgrade.notation.cursor import Choices, checked_size
from zgrade.notation.errors import ReadError
from zgrade.notation.messages import SEVERAL
from zgrade.notation.numeric import evaluate_number
from zgrade.notation.tokens import (
    GROUPS,
    MARKS,
    WORDS,
    Token,
    Tokens,
    flattened,
    kinds_of,
    spelled,
    split,
    trimmed,
)
from zgrade.notation.tree import Name, Negation, Node, Number
from zgrade.notation.walk import names_in, walk

if TYPE_CHECKING:
    from zgrade.notation.grammar import Parser

EQUALS = frozenset({"=", "≈", "→", "is"})
_PROSE = WORDS | {"filler", "noun", "of", "at", "zero", "∠", "multiplicity", "number", "(", "["}
_BREAKS = frozenset({",", ";", "or", "and", "\n", "<", ">", "≤", "≥", "≠"})
_MOST_MEMBERS = 12
_SAME = 0.005
_SLACK = 0.25  # members of a chain may differ this much through rounding


@dataclass(frozen=True, slots=True)
class Labelled:
    labels: list[list[Token]]  # all that comes before the last equals sign
    value: list[Token]
    sign: Token  # that last sign, or else the first token


def without_lead_in(tokens: Tokens) -> list[Token]:
    """Without `So,` or `Final answer:` in front."""
    tokens = trimmed(tokens, ("filler", ",", "\n"))
    for i, token in enumerate(tokens[:12]):
        if token.kind == ":" and tokens[0].kind != "number" and tokens[i + 1 :]:
            if i == 1 and tokens[0].kind == "atom" and not tokens[2].spaced:
                break  # x:y is no label
            return trimmed(tokens[i + 1 :], ("filler", "\n"))
        if token.kind not in _PROSE and token.kind != "is":
            break
    return tokens


def labelled(tokens: Tokens, near: Token) -> Labelled:
    """Split at the equals signs. Only one value can come out, however many are offered."""
    tokens = without_lead_in(tokens)
    signs = [token for token in tokens if token.kind in EQUALS]
    if not signs:
        return Labelled([], tokens, tokens[0] if tokens else near)
    if len(signs) > _MOST_MEMBERS:
        raise ReadError(SEVERAL, signs[_MOST_MEMBERS].start)
    *labels, value = (trimmed(run, ("\n", "filler", "&")) for run in split(tokens, EQUALS))
    for label in labels:
        for token in with_points(label):
            if token.kind in _BREAKS:
                raise ReadError(SEVERAL, token.start)
    return Labelled([label for label in labels if label], value, signs[-1])


def is_symbol(tokens: Tokens) -> bool:
    """Whether a member of a chain names a quantity, as z1, Φ[k], C/R and X(z)/z do."""
    first = tokens[0]
    if first.kind not in WORDS or first.meaning not in ("", "u", "delta", "binomial", "same"):
        return False
    rest = [token.kind for token in tokens[1:] if not token.joined]
    return rest[:1] in ([], ["("], ["["], ["_"]) or rest == ["/", "atom"]


def final_value(parser: Parser, chain: Labelled, wants_matrix: bool) -> Node:
    """The last member; but of `1/3 ≈ 0.33` the exact one, and of `z^2 - 1 = 0` the polynomial."""
    tokens = chain.value if wants_matrix else _without_restatement(parser, chain.value)
    value = checked_size(parser.formula(tokens, chain.sign, wants_matrix))
    if parser.vocabulary.variable == "k" and chain.labels:
        _refuse_unsolved(chain.labels[0])
    if wants_matrix or any(token.kind in ("°", "unit") for token in chain.value):
        return value  # equal angles may differ by whole turns
    for label in chain.labels:
        earlier = None if is_symbol(label) or "°" in kinds_of(label) else member(parser, label)
        if earlier is None or (is_zero(earlier) and "z" in names_in(value) and not parser.author):
            continue
        is_polynomial = "z" in names_in(earlier) and is_zero(value)
        if label is chain.labels[-1] and (is_polynomial or _rounds_to(earlier, value)):
            return earlier
        is_label = names_in(earlier) and not names_in(value)  # as in |z| = 0.5
        if not is_label and are_unequal(earlier, value):
            problem = "The two sides of this sign are not equal. Give only your final answer."
            raise ReadError(problem, chain.sign.start)
    if parser.author and any(map(_is_side_of_equation, chain.labels)):
        raise ReadError("An equation is not a value. Give one side of it.", chain.sign.start)
    return value


def _is_side_of_equation(label: Tokens) -> bool:
    has_name = any(isinstance(token.node, Name) for token in label)
    return has_name and bool(kinds_of(label) & {"+", "-", "*", "^"}) and not is_symbol(label)


def _rounds_to(exact: Node, value: Node) -> bool:
    """Whether the value is the exact number, rounded to too few digits to stand for it."""
    rounded = value.operand if isinstance(value, Negation) else value
    if not isinstance(rounded, Number) or not rounded.decimal.replace(".", "").isdigit():
        return False
    if len(rounded.decimal.replace(".", "").lstrip("0")) >= 3:
        return False
    if any(isinstance(p, Name) or (isinstance(p, Number) and p.decimal) for p in walk(exact)):
        return False
    gap = discrepancy(exact, value, {})
    last_place = Fraction(1, 10 ** len(rounded.decimal.partition(".")[2]))
    return gap is not None and gap < _SLACK and Fraction(gap) * rounded.value <= last_place / 2


def are_unequal(first: Node, second: Node) -> bool:
    """Whether two members of a chain differ by more than any rounding."""
    gaps = [discrepancy(first, second, {"k": at, "z": at}) for at in (3, 4)]
    return all(gap is not None and gap > _SLACK for gap in gaps)


def _without_restatement(parser: Parser, tokens: list[Token]) -> list[Token]:
    """The first of `1/2 or 0.5` and `1/2 (= 0.5)`, if the two are the same number."""
    if len(tokens) < 2 or parser.author:
        return tokens
    if tokens[-1].kind == "(" and tokens[-1].spaced:
        first, second = tokens[:-1], trimmed(tokens[-1].items, EQUALS | {"or", "filler"})
        is_plain = len(second) < len(tokens[-1].items) or first[-1].kind in ("unit", "°")
    elif len(offers := split(tokens, ("or",))) == 2:
        (first, second), is_plain = offers, True
    else:
        return tokens
    a, b = (member(parser, run) if run else None for run in (first, second))
    gap = discrepancy(a, b, {}) if a and b and not names_in(a) | names_in(b) else None
    if gap is None or gap > _SAME:
        return tokens
    return first if is_plain or parser.choices.pick("restated", tokens[-1].start) else tokens


def _refuse_unsolved(label: Tokens) -> None:
    """Dropping the label of x[k+1] = 2^k, or of x[k] - 1 = 2^k, would change the sequence."""
    first, index = label[0], label[-1].items
    if "unknown" not in kinds_of(label):
        return
    is_sample = first.kind == "unknown" and all(token.kind == "_" for token in label[1:-1])
    is_shifted = len(index) == 3 and index[0].node == Name("k") and index[1].kind in ("+", "-")
    is_sum = any(a.kind in GROUPS and b.kind in ("+", "-") for a, b in pairwise(label))
    if (is_sample and is_shifted) or is_sum or first.kind in ("number", "-"):
        raise ReadError(f"Give the value at k, not {spelled(label)[:30]}.", first.start)


def member(parser: Parser, tokens: Tokens) -> Node | None:
    """An earlier member of a chain as a formula in the problem's names, if it is one."""
    if any(token.kind in MARKS for token in flattened(tokens)):
        return None  # cases inside cases would be read again at every level
    trial = type(parser)(parser.vocabulary, Choices())
    trial.depth = parser.depth
    try:
        node = checked_size(trial.formula(tokens, tokens[0]))
    except ReadError:
        return None
    known = names_in(node) <= set(parser.vocabulary.names.values())
    return node if known and not trial.choices.met else None


def discrepancy(first: Node, second: Node, point: Mapping[str, float]) -> float | None:
    """Their relative difference at one point, if it can be had. Other names get trial values."""
    if has_matrix(first) or has_matrix(second):
        return None
    names = sorted(names_in(first) | names_in(second))
    values = {name: point.get(name, 0.6 + i / 7) for i, name in enumerate(names)}
    try:
        a, b = evaluate_number(first, values), evaluate_number(second, values)
        gap = abs(a - b) / max(abs(a), abs(b), 1e-6)
    except (ArithmeticError, InputError):
        return None
    return gap if math.isfinite(gap) else None
