"""Sets of poles and zeros: lists, labels, ± and multiplicities."""

import re
from dataclasses import replace
from itertools import pairwise, product

from zgrade.notation import limits
from zgrade.notation.build import NOUGHT, call, has_matrix
from zgrade.notation.commas import may_be_decimal, must_be_decimal, spaces_its_commas, with_points
from zgrade.notation.errors import ReadError
from zgrade.notation.grammar import Parser
from zgrade.notation.labels import EQUALS, final_value, is_symbol, labelled, without_lead_in
from zgrade.notation.matrices import cells_by_spaces
from zgrade.notation.tokens import (
    GROUPS,
    Token,
    Tokens,
    flattened,
    kinds_of,
    spelled,
    split,
    trimmed,
    whole_number,
)
from zgrade.notation.tree import Multiset, Node

_SEPARATORS = frozenset({",", ";", "\n", "and", "&", "or"})
_COUNTS = {
    **dict.fromkeys(("single", "simple", "one", "a", "an"), 1),
    **dict.fromkeys(("double", "twice", "repeated", "two"), 2),
    **dict.fromkeys(("triple", "thrice", "three"), 3),
    **dict.fromkeys(("quadruple", "four"), 4),
}
_NOUN = r"(?: ?(?:pole|zero|root|eigenvalue)e?s?)"
_NUMBER = rf"(\d{{1,4}}|{'|'.join(_COUNTS)})"
_REMARK = re.compile(
    rf"(?:with |of |{_NOUN} of )?(?:multiplicity|mult\.?|order|m ?=) ?(?:of |= ?|: ?)?{_NUMBER}"
    rf"|(?:repeated )?{_NUMBER} ?(?:times|-?fold)"
    rf"|(?:a |repeated )?(single|simple|double|twice|repeated|triple|thrice|quadruple){_NOUN}?"
)
_TIMES = re.compile(r"[x*] ?(\d{1,4})|(\d{1,4}) ?[x*]")
_LEAD_IN = re.compile(
    rf"(?:(?:an? )?{_NUMBER} )?(?:{_NOUN} ?(?:are )?(?:at|:|=|are|is)?|at)(?: the)?"
)
# One letter throughout: in `L1 = -H1, L2 = -H2` the comma ends a value.
_SHARED_LABEL = re.compile(r"\b([^\W\d]+)\d(?:,\d|, ?\1\d)+$", re.IGNORECASE)
_CONJUGATE = re.compile(r"(?:its )?(?:complex )?conjugate")
_LIST = "List the values with commas, as in 0.5, -1, 2. If there are none, type 'none'."
_FIRST_WORDS = ("count", "multiplicity", "with", "of", "(", "number")


def multiset(parser: Parser, tokens: Tokens) -> Multiset:
    """All the values listed, each as often as it is said to occur."""
    if {"pole", "zero"} <= {token.text[:4].lower() for token in tokens if token.kind == "noun"}:
        raise ReadError("Give only the poles or only the zeros, as asked.", tokens[0].start)
    items = _counted(_items(parser, _unwrapped(tokens)))
    values: list[Node] = []
    for i, (item, count) in enumerate(items):
        if count is None and i + 1 < len(items) and "=" not in kinds_of(items[i + 1][0]):
            count = 1  # the label of z1,2 = 1, 2 covers the next item too
        if values and _CONJUGATE.fullmatch(spelled(item).lower()):
            values.append(call("conjugate", values[-1]))
        else:
            values += _values(parser, item, count)
        if len(values) > limits.MAX_SET_ITEMS:
            raise limits.too_large(
                "The set has too many items", limits.MAX_SET_ITEMS, item[0].start
            )
    if not values and tokens[-1].kind not in GROUPS:
        raise ReadError(_LIST, tokens[0].start)
    return Multiset(tuple(values))


def _unwrapped(tokens: Tokens) -> list[Token]:
    """The inside of `poles = {...}`, `[...]'` and the like."""
    tokens = without_lead_in(tokens)
    if len(tokens) > 1 and tokens[-1].kind == "'":
        tokens = tokens[:-1]
    if not tokens or tokens[-1].kind not in GROUPS - {"bars"}:
        return tokens
    *head, group = tokens
    if head and head[-1].meaning == "matrix":
        head.pop()
    if head:
        is_label = head[-1].kind in EQUALS | {"∈", "at", "noun"}
        if not is_label or kinds_of(head[:-1]) & (EQUALS | {"count"}):
            return tokens
        if group.kind == "(" and not kinds_of(group.items) & _SEPARATORS:
            return tokens
    return _unwrapped(group.items)


def _items(parser: Parser, tokens: Tokens) -> list[list[Token]]:
    tokens = _without_index_commas(tokens)
    if not parser.author and may_be_decimal(tokens):
        merged = with_points(tokens)
        separated = bool(kinds_of(merged) & _SEPARATORS) or len(cells_by_spaces(merged)) > 1
        one_each = 1 < sum(t.kind == "=" for t in tokens) == len(split(merged, _SEPARATORS))
        usual = must_be_decimal(tokens) or (separated and spaces_its_commas(tokens)) or one_each
        if usual != parser.choices.pick("comma", 0):
            tokens = merged
    runs = [run for run in split(tokens, _SEPARATORS) if run]
    return [item for run in runs for item in _by_spaces(parser, run, len(runs) == 1)]


def _without_index_commas(tokens: Tokens) -> list[Token]:
    """`z1,2 =` and `z1, z2 =` as one label, whose comma separates nothing."""
    kept, start = list(tokens), 0
    for sign in [i for i, token in enumerate(tokens) if token.kind == "="]:
        if match := _SHARED_LABEL.search(spelled(tokens[max(start, sign - 12) : sign])[-40:]):
            commas = [i for i in range(start, sign) if tokens[i].kind == ","]
            for i in commas[-match.group().count(",") :]:
                kept[i] = replace(tokens[i], kind="_")
        start = sign + 1
    return kept


def _by_spaces(parser: Parser, run: list[Token], alone: bool) -> list[list[Token]]:
    """`0.5 0.2`, `1 -2` and `z1=1 z2=2` are two values each."""
    cells = cells_by_spaces(run)
    if len(cells) == 1 or parser.author:
        return [run]
    if all("=" in kinds_of(cell) for cell in cells):
        return cells
    if not alone or kinds_of(run) & {"unknown", "times", "noun", "count"}:
        return [run]
    for before, cell in pairwise(cells):
        if cell[0].kind == "number" and "number" in kinds_of(before[-2:]):
            return cells
    if kinds_of(run) <= {"number", "-", "/"}:
        return [run] if parser.choices.pick("spaces", run[0].start) else cells
    return [run]


def _counted(items: list[list[Token]]) -> list[tuple[list[Token], int | None]]:
    """Each item without its words, and the multiplicity that they state."""
    counted: list[tuple[list[Token], int | None]] = []
    for item in items:
        item, before = _without_lead_in(item)
        item, after = _without_remark(item)
        if item:
            counted.append((item, after if after is not None else before))
        elif after is not None and counted and counted[-1][1] is None:  # "1, multiplicity 2"
            counted[-1] = counted[-1][0], after
        else:
            raise ReadError(_LIST, items[0][0].start)
    return counted


def _count(match: re.Match[str]) -> int | None:
    word = next(filter(None, match.groups()), None)
    return None if word is None else _COUNTS.get(word) or int(word)


def _without_lead_in(item: list[Token]) -> tuple[list[Token], int | None]:
    """Without `a double pole at`."""
    item = trimmed(item, ("filler",))
    if len(item) == 1 and "→" in kinds_of(item[0].items):  # Mathematica's {z -> 1}
        item = item[0].items
    if kinds_of(item) & {"noun", "at", "zero"}:
        for end in range(min(len(item) - 1, 10), 0, -1):
            if not item[end].joined and (match := _LEAD_IN.fullmatch(spelled(item[:end]).lower())):
                return item[end:], _count(match)
    return item, None


def _without_remark(item: list[Token]) -> tuple[list[Token], int | None]:
    """Without `(double)` or `with multiplicity 2`. `x2` counts only in brackets."""
    if len(item) > 2 and item[-2].kind == ":" and not kinds_of(item) & {"unknown", "noun"}:
        return item[:-2], whole_number(item[-1]) or 0  # SymPy's {root: multiplicity}
    for start in range(max(len(item) - 8, 0), len(item)):
        if item[start].kind not in _FIRST_WORDS or (item[start].kind == "number" and not start):
            continue
        enclosed = item[start].kind == "(" and start == len(item) - 1
        text = spelled(item[start].items if enclosed else item[start:]).lower()
        match = _REMARK.fullmatch(text) or (enclosed and start and _TIMES.fullmatch(text))
        if match:
            return item[:start], _count(match)
        if enclosed and item[start].spaced and start and text in ("2", "3", "4"):
            return (item[:start], int(text)) if item[start - 1].kind == "number" else (item, None)
    return item, None


def _values(parser: Parser, item: list[Token], count: int | None) -> list[Node]:
    chain = labelled(_with_plus_minus(item) if not parser.author else item, item[0])
    if spelled(chain.value).lower() == "origin":
        values: list[Node] = [NOUGHT]
    else:
        values = []
        for signs in _sign_choices(parser, chain.value):
            parser.plus_minus = signs
            values.append(final_value(parser, chain, False))
    if any(map(has_matrix, values)) or count == 0:
        raise ReadError(_LIST, item[0].start)
    if count is None:  # z1 = z2 = 0.5 and z_{1,2} = 0.5 name a value twice
        named = {spelled(label) for label in chain.labels if is_symbol(label)}
        indices = sum(len(re.findall(r"\d+", label)) for label in named)
        shared = any(re.search(r"\d, ?[^\W\d]", label) for label in named)
        count = 1 if shared else max(indices // len(values), 1)
    return values * min(count, limits.MAX_SET_ITEMS + 1)


def _with_plus_minus(tokens: Tokens) -> list[Token]:
    """+- as ±."""
    kept: list[Token] = []
    for token in tokens:
        if token.kind == "-" and not token.spaced and kept and kept[-1].kind == "+":
            kept[-1] = replace(kept[-1], kind="±")
        else:
            kept.append(
                replace(token, items=_with_plus_minus(token.items)) if token.items else token
            )
    return kept


def _sign_choices(parser: Parser, tokens: Tokens) -> list[dict[int, str]]:
    """The signs to read each ± with: upper ones together, but ±1 ± j gives four values."""
    signs = [token for token in flattened(tokens) if token.kind in ("±", "∓")]
    if not signs:
        return [{}]
    leads = tokens[0].kind == "±" and [sign.kind for sign in signs] == ["±", "±"]
    if leads and not parser.choices.pick("signs", signs[0].start):
        return [{signs[0].start: a, signs[1].start: b} for a, b in product("+-", repeat=2)]
    return [{sign.start: pair[sign.kind == "∓"] for sign in signs} for pair in ("+-", "-+")]
