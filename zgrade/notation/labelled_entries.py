"""A vector or a matrix given entry by entry, as in `Δ1 = 3, Δ2 = 15`."""

import re
from collections.abc import Sequence
from dataclasses import replace

from zgrade.notation.build import has_matrix
from zgrade.notation.commas import with_points
from zgrade.notation.errors import ReadError
from zgrade.notation.grammar import Parser
from zgrade.notation.labels import EQUALS, final_value, is_symbol, labelled, without_lead_in
from zgrade.notation.tokens import OPERAND_ENDS, WORDS, Token, Tokens, kinds_of, spelled, split
from zgrade.notation.tree import Matrix, Node, Transpose

_SEPARATORS = (",", ";", "\n", "and", "&")
_INDEX = re.compile(r"\d+")


def labelled_entries(parser: Parser, tokens: Tokens) -> Matrix | None:
    """Numbered labels give the order, and otherwise it is the order typed."""
    kinds = kinds_of(tokens)
    if not kinds & {":", *EQUALS} or kinds & {"for", "otherwise"}:
        return None
    if not kinds & EQUALS and sum(token.kind == ":" for token in tokens) > 1:
        tokens = [replace(token, kind="=") if token.kind == ":" else token for token in tokens]
    runs = [run for run in split(with_points(without_lead_in(tokens)), _SEPARATORS) if run]
    items = [_without_sign(item) for run in _paired(runs) for item in _by_labels(run)]
    if len(items) < 2 or not all(kinds_of(item) & EQUALS for item in items):
        return None
    chains = [labelled(item, item[0]) for item in items]
    if not all(chain.labels and is_symbol(chain.labels[0]) for chain in chains):
        return None
    labels = [spelled(chain.labels[0]).replace(" ", "") for chain in chains]
    if len(set(labels)) < len(labels) or {"k", "n"} & set(labels):
        return None
    values = [final_value(parser, chain, True) for chain in chains]
    is_numbered = len({_INDEX.sub("", label) for label in labels}) == 1
    places = [_place(label) for label in labels]
    if is_numbered:
        values = [values[i] for i in sorted(range(len(values)), key=places.__getitem__)]
    if any(map(has_matrix, values)):
        is_samples = parser.vocabulary.variable == "k" or labels[0][-1] in ")]"
        return _columns(values) if is_numbered and not is_samples else None
    is_grid = all(re.fullmatch(r"\D+(\d\d|\(\d[.,]\d\))", label) for label in labels)
    if is_numbered and is_grid:
        return _grid(values, sorted(tuple(re.findall(r"\d", each)) for each in labels), tokens[0])
    return Matrix((tuple(values),), flat=True)


def _paired(runs: list[list[Token]]) -> list[list[Token]]:
    """`a, b = 1, 2` as `a = 1, b = 2`."""
    half = len(runs) // 2
    signs = [token for run in runs for token in run if token.kind in EQUALS]
    if len(signs) != 1 or not half or len(runs) % 2 == 0 or signs[0] not in runs[half]:
        return runs
    sides = [*runs[:half], *split(runs[half], EQUALS), *runs[half + 1 :]]
    return [[*sides[i], signs[0], *sides[half + 1 + i]] for i in range(half + 1)]


def _without_sign(item: list[Token]) -> list[Token]:
    """Without the remark of `Δ1 = 3 > 0`."""
    return item[:-2] if spelled(item[-2:]).replace(" ", "") in (">0", "<0") else item


def _place(label: str) -> list[int]:
    return [int(index) for index in _INDEX.findall(label)]


def _by_labels(run: list[Token]) -> list[list[Token]]:
    """`a = 1 b = 2` is two items."""
    items: list[list[Token]] = [[]]
    for i, token in enumerate(run):
        if token.spaced and token.kind in WORDS and i and run[i - 1].kind in OPERAND_ENDS:
            rest = [each.kind for each in run[i + 1 : i + 6] if not each.joined]
            if rest[:1] == ["="] and kinds_of(items[-1]) & EQUALS:
                items.append([])
        items[-1].append(token)
    return items


def _grid(values: Sequence[Node], places: Sequence[tuple[str, ...]], near: Token) -> Matrix:
    rows, columns = (sorted({place[axis] for place in places}) for axis in (0, 1))
    if len(rows) * len(columns) != len(values):
        raise ReadError("Give every entry, or write the matrix like [1 2; 3 4].", near.start)
    width = len(columns)
    return Matrix(tuple(tuple(values[i : i + width]) for i in range(0, len(values), width)))


def _columns(vectors: Sequence[Node]) -> Matrix | None:
    """`v1 = [1; 1], v2 = [1; 2]`. A row is left alone, since it may be meant as one."""
    columns = []
    for vector in vectors:
        match vector:
            case Matrix(rows, flat) if flat or len(rows[0]) == 1:
                columns.append([entry for row in rows for entry in row])
            case Transpose(Matrix(rows)) if len(rows) == 1:
                columns.append(list(rows[0]))
            case _:
                return None
    return Matrix(tuple(zip(*columns, strict=True))) if len(set(map(len, columns))) == 1 else None
