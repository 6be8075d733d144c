"""Trailing ranges and definitions by cases, lowered to steps and impulses."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

from zgrade.notation import limits
from zgrade.notation.build import UNIT, is_zero, total
from zgrade.notation.commas import is_tight
from zgrade.notation.conditions import (
    EVERY,
    Condition,
    condition_at,
    encoded,
    indicator,
    sample_number,
)
from zgrade.notation.errors import ReadError
from zgrade.notation.labels import Labelled, discrepancy, final_value, labelled
from zgrade.notation.messages import SEVERAL, unexpected
from zgrade.notation.tokens import (
    GROUPS,
    MARKS,
    OPERAND_ENDS,
    RELATIONS,
    WORDS,
    Token,
    Tokens,
    kinds_of,
    spelled,
    split,
    trimmed,
    whole_number,
)
from zgrade.notation.tree import Node, Product

if TYPE_CHECKING:
    from zgrade.notation.grammar import Parser

_SEPARATORS = frozenset({",", ";", "\n", "and", "with", "&"})
_OTHERWISE = -1


@dataclass(slots=True)
class _Case:
    tokens: list[Token]
    start: Token
    samples: int | None = None  # or _OTHERWISE
    index: str = ""


def definition(parser: Parser, tokens: Tokens, wants_matrix: bool) -> tuple[Node, str]:
    """A value with its labels and ranges, and the first label."""
    cases = _cases(parser, tokens)
    if len(cases) > limits.MAX_PIECES:
        raise limits.too_large("There are too many cases", limits.MAX_PIECES, tokens[0].start)
    chains = [labelled(case.tokens, case.start) for case in cases]
    for case, chain in zip(cases, chains, strict=True):
        if case.samples is None and parser.vocabulary.variable == "k":
            case.samples = _labelled_samples(chain)
    label = next((spelled(c.labels[0]) for c in reversed(chains) if c.labels), "")
    if len(cases) > 1 and sum(case.samples is None for case in cases) == len(cases):
        raise ReadError(SEVERAL, cases[1].start.start)
    values = [final_value(parser, chain, wants_matrix) for chain in chains]
    if len(cases) == 1 and "=" in kinds_of(tokens[-10:]):
        cases[0].samples = _maybe_endless(parser, cases[0].samples)
    return _lowered(cases, values, parser.vocabulary.variable), label


def _maybe_endless(parser: Parser, samples: int | None) -> int | None:
    """`k = 1, 2, 3` is three samples; or else its dots were left off."""
    listed = re.fullmatch("1{3,4}(0?)", f"{samples or 0:b}")
    if listed and parser.choices.pick("dots", 0):
        return EVERY - len(listed[1])
    return samples


def without_range(parser: Parser, tokens: Tokens) -> list[Token]:
    """An equation holds where it is said to, so its range can go."""
    cases = _cases(parser, tokens)
    if len(cases) > 1:
        raise ReadError("Give one equation, without initial values.", cases[1].start.start)
    return cases[0].tokens


def _cases(parser: Parser, tokens: Tokens) -> list[_Case]:
    """Pair each formula with the condition after it, or else before it."""
    cases: list[_Case] = []
    waiting: _Case | None = None
    for part in _parts(parser, tokens):
        if part.samples is None:
            if waiting:
                part.samples, part.index, waiting = waiting.samples, waiting.index, None
            cases.append(part)
        elif waiting:
            raise _lone(waiting)
        elif cases and cases[-1].samples is None and not _is_point(cases[-1].tokens):
            cases[-1].samples, cases[-1].index = part.samples, part.index
        else:
            waiting = part
    if waiting or not cases:
        raise _lone(waiting or _Case([], tokens[0]))
    return cases


def _lone(case: _Case) -> ReadError:
    message = "A formula is missing here. Write it like '2^k for k >= 1'."
    return ReadError(message, case.start.start)


def _is_point(tokens: Tokens) -> bool:
    """Whether they start like x[0] =."""
    sign = next((i for i, token in enumerate(tokens[:5]) if token.kind == "="), 0)
    return sign > 0 and _label_sample(tokens[:sign]) is not None


def _parts(parser: Parser, tokens: Tokens) -> list[_Case]:
    """Formulas (with tokens) and conditions (with samples), in the order typed."""
    code = encoded(tokens, parser.vocabulary.variable)
    parts: list[_Case] = []
    at, is_open = 0, False
    while at < len(tokens):
        token = tokens[at]
        found = _condition(parser, tokens, code, at, is_open)
        if found:
            parts.append(_Case([], token, found.samples, found.index))
            at, is_open = found.end, False
            continue
        if token.kind == "for":
            raise unexpected(token, parser.context)
        if token.kind == "(" and token.spaced and _is_point(token.items):  # 2^k (x[0] = 1)
            parts.append(_Case(token.items, token))
            is_open = False
        elif token.kind == "(" and not is_open and _ends_in_otherwise(token):  # (0 otherwise)
            parts.append(_Case(token.items[:-1], token))
            parts.append(_Case([], token, _OTHERWISE))
        elif _separates(tokens, at) or (not is_open and token.kind in (":", "filler", ".", "→")):
            is_open = False
        elif is_open:
            parts[-1].tokens.append(token)
        else:
            parts.append(_Case([token], token))
            is_open = True
        at += 1
    return parts


def _ends_in_otherwise(group: Token) -> bool:
    return len(group.items) == 2 and group.items[1].kind == "otherwise"


def _separates(tokens: Tokens, at: int) -> bool:
    kind = tokens[at].kind
    if kind == "\n":
        after = tokens[at + 1].kind if at + 1 < len(tokens) else ""
        goes_on = after in ("+", "*", "/", "=", "≈", "\n") or (
            after == "-" and tokens[at + 2 :] and tokens[at + 2].spaced
        )
        return tokens[at - 1].kind in OPERAND_ENDS and not goes_on
    if kind == ":":
        return at + 2 < len(tokens) and tokens[at + 2].kind in RELATIONS - {"="}
    return kind in _SEPARATORS and not is_tight(tokens, at)


def _condition(
    parser: Parser, tokens: Tokens, code: str, at: int, is_open: bool
) -> Condition | None:
    token = tokens[at]
    if token.kind == "otherwise":
        is_else_if = code[at + 1 : at + 2] == "f"
        return (
            _condition(parser, tokens, code, at + 1, False)
            if is_else_if
            else Condition(_OTHERWISE, "", at + 1)
        )
    if token.kind in ("for", "at"):
        at += 1 + (code[at + 1 : at + 2] == "f")
        inside = _enclosed(parser, tokens[at]) if at < len(tokens) else None
        return (
            Condition(inside.samples, inside.index, at + 1)
            if inside
            else condition_at(tokens, code, at, True)
        )
    if is_open and tokens[at - 1].kind not in OPERAND_ENDS:
        return None
    if token.kind in ("(", "["):
        ends = at + 1 == len(tokens) or tokens[at + 1].kind in _SEPARATORS
        inside = _enclosed(parser, token) if ends and at else None
        if inside and is_open and not token.spaced:  # in 1+2^k[k>0] it may be a mere factor
            is_factor = (token.kind == "[") != parser.choices.pick("test", token.start)
            inside = None if is_factor else inside
        return inside and Condition(inside.samples, inside.index, at + 1)
    if is_open and not token.spaced:
        return None
    found = condition_at(tokens, code, at, False)
    return None if found and at == 0 and found.end == len(tokens) else found


def _enclosed(parser: Parser, group: Token) -> Condition | None:
    """The condition that fills a pair of brackets."""
    items = group.items
    if not kinds_of(items) & MARKS:
        return None
    if len(items) == 1 and items[0].kind == "otherwise":
        return Condition(_OTHERWISE, "", 1)
    announced = items[0].kind == "for"
    code = encoded(items, parser.vocabulary.variable)
    found = condition_at(items, code, int(announced), announced)
    return found if found and found.end == len(items) else None


def _label_sample(label: Tokens) -> int | None:
    """The 0 of x[0], x(0) or x_0."""
    if label[0].kind not in WORDS:
        return None
    last = label[-1]
    if last.kind in ("(", "[") and len(label) == 2 and len(last.items) == 1:
        return None if whole_number(last.items[0]) is None else sample_number(last.items[0])
    digits = spelled(label)[1:]
    return int(digits) if digits.isdecimal() and len(digits) < 3 else None


def _labelled_samples(chain: Labelled) -> int | None:
    samples = [_label_sample(label) for label in chain.labels]
    indexed = bool(samples) and samples[0] is not None
    return sum({1 << k for k in samples if k is not None}) if indexed else None


def _lowered(cases: list[_Case], values: list[Node], variable: str) -> Node:
    if len(cases) == 1 and (cases[0].samples is None or _is_numbered_name(cases[0])):
        return values[0]
    index = next((case.index for case in cases if case.index), variable or "k")
    rest = [case for case in cases if case.samples in (None, _OTHERWISE)]
    if len(rest) > 1 or len(rest) == len(cases):
        raise ReadError(
            "Say for which k each formula holds, as in 'for k >= 1'.", rest[-1].start.start
        )
    covered = _without_overlaps(cases, values, index)
    for case in rest:
        case.samples = EVERY & ~covered
        if not case.samples and not is_zero(values[cases.index(case)]):
            raise ReadError(SEVERAL, case.start.start)
    return _gated([(v, case.samples or 0) for v, case in zip(values, cases, strict=True)], index)


def _is_numbered_name(case: _Case) -> bool:
    """Alone, `x1 = 2^k` labels a state, not the sample at 1."""
    return not case.index and case.samples != _OTHERWISE and not kinds_of(case.tokens[1:2]) & GROUPS


def _without_overlaps(cases: list[_Case], values: list[Node], index: str) -> int:
    """Two cases may share one sample if they agree on it. Returns all the samples covered."""
    done: list[tuple[int, Node]] = []
    for case, value in zip(cases, values, strict=True):
        if case.samples is None or case.samples == _OTHERWISE:
            continue
        for samples, earlier in done:
            shared = samples & case.samples
            if shared and (shared.bit_count() > 1 or not _same_at(earlier, value, index, shared)):
                problem = "This case overlaps an earlier one. Give each k one formula."
                raise ReadError(problem, case.start.start)
            case.samples &= ~shared
        done.append((case.samples, value))
    return sum(samples for samples, _ in done)


def _same_at(first: Node, second: Node, index: str, sample: int) -> bool:
    gap = discrepancy(first, second, {index: sample.bit_length() - 1})
    return gap is not None and gap < 1e-9


def _gated(pieces: list[tuple[Node, int]], index: str) -> Node:
    terms = []
    for value, samples in pieces:
        if samples and not is_zero(value):
            gate = indicator(samples, index)
            terms.append(
                value if gate is None else gate if value == UNIT else Product((value, gate))
            )
    return total(terms)


def bracketed(parser: Parser, group: Token) -> Node | None:
    """The cases in a brace, or a test such as (k >= 1); None if the brackets hold neither."""
    if group.kind != "cases" and MARKS.isdisjoint(kinds_of(group.items)):
        return None
    items = trimmed(group.items, ("\n",))
    test = _enclosed(parser, group)
    if test and test.samples != _OTHERWISE:
        return indicator(test.samples, test.index) or UNIT
    if not items or all(part.samples is None for part in _parts(parser, items)):
        return None
    parser.descend(group)
    node, _ = definition(parser, items, parser.wants_matrix)
    parser.depth -= 1
    return node


def function(parser: Parser, group: Token) -> Node:
    """Piecewise, as SymPy, Mathematica and MATLAB write it; the first case that fits wins."""
    pieces, covered, index = [], 0, parser.vocabulary.variable or "k"
    for value, test in _values_and_tests(group):
        samples = _tested(parser, test, group)
        pieces.append((parser.formula(value, group), samples & ~covered))
        covered |= samples
    return _gated(pieces, index)


def _values_and_tests(group: Token) -> list[tuple[list[Token], list[Token]]]:
    arguments = split(group.items, (",",))
    if kinds_of(arguments[0]) & RELATIONS:  # piecewise(k < 1, a, b)
        if len(arguments) % 2:
            arguments.insert(-1, [])
        return list(zip(arguments[1::2], arguments[::2], strict=True))
    if group.kind == "[" and len(arguments[0]) == 1:
        arguments[:1] = split(arguments[0][0].items, (",",))
    pairs = [split(each[0].items, (",",)) if len(each) == 1 else [] for each in arguments]
    return [
        (pair[0], pair[1]) if len(pair) == 2 else (argument, [])
        for pair, argument in zip(pairs, arguments, strict=True)
    ]


def _tested(parser: Parser, test: list[Token], near: Token) -> int:
    if spelled(test) in ("", "True"):
        return EVERY
    if len(test) > 1 and spelled(test[:-1]) == "Eq":
        test = [Token("=", "=", t.start) if t.kind == "," else t for t in test[-1].items]
    found = _enclosed(parser, Token("(", "(", near.start, items=test))
    if found is None:
        raise ReadError("This condition cannot be read. Write it like k >= 1.", near.start)
    return EVERY if found.samples == _OTHERWISE else found.samples
