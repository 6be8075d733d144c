"""Matrices in the notations of MATLAB, Python, Mathematica and LaTeX."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from zgrade.notation import limits
from zgrade.notation.build import MINUS_ONE, NOUGHT, UNIT, has_matrix
from zgrade.notation.commas import (
    has_loose_comma,
    may_be_decimal,
    must_be_decimal,
    spaces_its_commas,
    tight_commas,
    with_points,
)
from zgrade.notation.cursor import Cursor
from zgrade.notation.errors import ReadError
from zgrade.notation.tokens import (
    GROUPS,
    OPERAND_ENDS,
    OPERAND_STARTS,
    Token,
    Tokens,
    kinds_of,
    split,
    trimmed,
    whole_number,
)
from zgrade.notation.tree import Matrix, Name, Node, Power, Transpose
from zgrade.notation.walk import transform, walk

if TYPE_CHECKING:
    from zgrade.notation.grammar import Parser

FUNCTIONS = ("matrix", "eye", "zeros", "ones", "diag", "transpose", "inverse")
Cells = list[list[Token]]

_ROW_ENDS = (";", "\n")
_SEPARATORS = frozenset({",", ";", "\n", "&"})
_UNSIZED_IDENTITY = Name("identity matrix")


def matrix(parser: Parser, group: Token) -> Node | None:
    """The matrix in a pair of brackets, or None if they only group a formula."""
    if group.kind not in ("[", "grid") and not parser.wants_matrix and not parser.author:
        return None
    items = trimmed(group.items, ("\n",))
    if group.kind == "grid":
        rows = [split(row, ("&",)) for row in split(items, _ROW_ENDS) if row]
        return _built(parser, rows, group)
    if not items:
        return None
    if _is_nested(parser, group, items):
        return _nested(parser, group, [item for item in items if item.kind in GROUPS])
    return _listed(parser, group, items) if _is_listed(parser, group, items) else None


def _is_nested(parser: Parser, group: Token, items: Tokens) -> bool:
    """Whether the items are rows in brackets of their own, as in [[1, 2], [3, 4]]."""
    if items[0].kind not in GROUPS and items[0].kind not in _SEPARATORS:
        return False
    rows = [item for item in items if item.kind not in _SEPARATORS]
    kinds, separated = kinds_of(rows), len(rows) < len(items)
    if not rows or not kinds <= {"(", "[", "{", "set"}:
        return False
    if len(rows) == 1 and group.kind != rows[0].kind:
        return False
    if any(has_loose_comma(row.items) or _has_number_pair(row.items) for row in rows):
        return True
    if kinds == {"["}:
        is_one = len(rows) == 1 and (
            parser.author or _is_alone(parser) or ";" in kinds_of(rows[0].items)
        )
        return separated or (group.kind == "[" and (is_one or parser.wants_matrix))
    if "(" not in kinds and group.kind in ("{", "set"):
        inside = kinds_of(rows[0].items)
        is_row = "," in inside or (_is_alone(parser) and "grid" not in inside)
        return separated or (parser.wants_matrix and is_row)
    return (
        parser.wants_matrix
        and "," in kinds_of(items)
        and all("," in kinds_of(row.items) for row in rows)
    )


def _is_listed(parser: Parser, group: Token, items: Tokens) -> bool:
    kinds = kinds_of(items)
    if kinds & {";", "&"} or has_loose_comma(items) or _has_number_pair(items):
        return group.kind in ("(", "[") or parser.wants_matrix
    if group.kind != "[":
        return parser.wants_matrix and bool(kinds & {",", "\n"}) and _is_alone(parser)
    alone = _is_alone(parser)
    if not parser.wants_matrix and not parser.author:
        return alone and "," in kinds and kinds <= {"number", ",", "-"}
    if kinds & {",", "\n"}:
        return True
    return (parser.wants_matrix or alone) and len(cells_by_spaces(items)) > 1


def _is_alone(parser: Parser) -> bool:
    """Whether the brackets just taken are the whole value, but for a transpose."""
    rest = parser.tokens[parser.at : -1]
    transposed_only = len(rest) <= 2 and all(
        t.kind in ("'", "^", "{") or t.text == "T" for t in rest
    )
    return parser.depth == 1 and parser.at == 1 and transposed_only


def _has_number_pair(tokens: Tokens) -> bool:
    """Two bare numbers side by side can only be two entries."""
    for i in range(1, len(tokens)):
        if tokens[i].kind == "number" == tokens[i - 1].kind:
            around = kinds_of(tokens[max(i - 2, 0) : i + 2])
            if "^" not in around and "/" not in around:
                return True
    return False


def cells_by_spaces(tokens: Tokens) -> Cells:
    """MATLAB's rule: `1 -2` is two entries, and `1 - 2` is one."""
    cells: Cells = [[]]
    for i, token in enumerate(tokens):
        if i and token.spaced and tokens[i - 1].kind in OPERAND_ENDS:
            signed = token.kind in ("+", "-") and i + 1 < len(tokens) and not tokens[i + 1].spaced
            if signed or token.kind in OPERAND_STARTS:
                cells.append([])
        cells[-1].append(token)
    return cells


def _rows(parser: Parser, lines: Cells, position: int) -> list[Cells]:
    """The cells of each line, by its commas or else by its spaces."""
    plain = [_cells(line) for line in lines]
    if parser.author:
        return plain
    with_tight = [line for line in lines if tight_commas(line)]
    if with_tight and all(map(may_be_decimal, with_tight)):
        decimal = [_cells(with_points(line)) for line in lines]
        widths, plain_widths = ({len(row) for row in rows} for rows in (decimal, plain))
        fits = len(widths) == 1 and (widths != {1} or len(plain_widths) > 1)
        usual = any(map(must_be_decimal, lines)) or (fits and all(map(spaces_its_commas, lines)))
        return decimal if usual != parser.choices.pick("comma", 0) else plain
    kinds = {token.kind for line in lines for token in line}
    if len(lines) > 1 and "^" in kinds and not kinds & {",", "&"}:  # [2 (0.5)^k; 3 (0.2)^k]
        is_open = max(map(len, plain)) > 1 and not any(map(_has_number_pair, lines))
        if is_open and parser.choices.pick("spaces", position):
            return [[line] for line in lines]
    return plain


def _cells(line: Tokens) -> Cells:
    line = trimmed(line, ("\n",))
    if line and line[-1].kind == ",":
        line = line[:-1]
    kinds = kinds_of(line)
    if "&" in kinds:
        return split(line, ("&",))
    return split(line, (",",)) if "," in kinds else cells_by_spaces(line)


def _listed(parser: Parser, group: Token, items: Tokens) -> Matrix:
    lines = [line for line in split(items, _ROW_ENDS) if line]
    rows = _rows(parser, lines, group.start)
    if len(rows) == 1 and len(rows[0]) > 1 and any(map(_has_number_pair, rows[0])):
        by_commas = [cells_by_spaces(cell) for cell in rows[0]]  # [1 2, 3 4]
        if len({len(row) for row in by_commas}) == 1:
            rows = by_commas
    flat = len(rows) == 1 and "," in kinds_of(items) and ";" not in kinds_of(items)
    return _built(parser, rows, group, flat and len(rows[0]) > 1)


def _nested(parser: Parser, group: Token, parts: Tokens) -> Node:
    if any(";" in kinds_of(part.items) for part in parts):
        blocks = [_listed(parser, part, part.items).rows for part in parts]
        if ";" in kinds_of(group.items):  # [[1; 2]; [3; 4]]
            rows = [row for block in blocks for row in block]
        elif len({len(block) for block in blocks}) == 1:  # [[1; 3], [2; 4]]
            rows = [sum(pieces, ()) for pieces in zip(*blocks, strict=True)]
        else:
            raise ReadError("These columns differ in length. Complete the short one.", group.start)
        _check_shape([len(row) for row in rows], [group.start] * len(rows), group)
        return Matrix(tuple(rows))
    lines = [part.items for part in parts]
    if any(
        has_loose_comma(line) or must_be_decimal(line) or _has_number_pair(line) for line in lines
    ):
        return _built(parser, _rows(parser, lines, group.start), group)
    return _built(parser, [_cells(line) for line in lines], group)


def _built(parser: Parser, rows: Sequence[Cells], group: Token, flat: bool = False) -> Matrix:
    starts = [row[0][0].start if row[0] else group.start for row in rows]
    _check_shape([len(row) for row in rows], starts, group)
    entries = tuple(tuple(parser.formula(cell, group) for cell in row) for row in rows)
    for row, cells in zip(entries, rows, strict=True):
        for entry, cell in zip(row, cells, strict=True):
            is_row = len(cell) == 1 and cell[0].kind == "[" and "," in kinds_of(cell[0].items)
            if is_row or (kinds_of(cell) & GROUPS and has_matrix(entry)):
                problem = "An entry cannot itself be a matrix. Write it like [1 2; 3 4]."
                raise ReadError(problem, cell[0].start)
    return Matrix(entries, flat)


def _check_shape(lengths: Sequence[int], starts: Sequence[int], group: Token) -> None:
    if not lengths:
        raise ReadError("This matrix is empty. Write it like [1 2; 3 4].", group.start)
    _check_side(max(len(lengths), *lengths), group)
    usual = max(lengths, key=lambda length: (lengths.count(length), length))
    for i, length in enumerate(lengths):
        if length != usual:
            count = "1 entry" if length == 1 else f"{length} entries"
            raise ReadError(
                f"Row {i + 1} has {count}, but row {lengths.index(usual) + 1} has {usual}. "
                "Make the rows equally long, with commas between the entries.",
                starts[i],
            )


def _check_side(side: int, token: Token) -> None:
    if side > limits.MAX_MATRIX_SIDE:
        what = "This matrix has too many rows or columns"
        raise limits.too_large(what, limits.MAX_MATRIX_SIDE, token.start)


def stacked_row(parser: Parser, above: Matrix) -> Matrix | None:
    """In [1 2] [3 4] the second row goes under the first, since no such product exists."""
    group, width = parser.peek(), len(above.rows[0])
    if group.kind != "[" or width < 2 or parser.peek(1).kind in ("'", "^"):
        return None
    if kinds_of(group.items) & {";", "\n", "["} or len(_cells(group.items)) != width:
        return None
    _check_side(len(above.rows) + 1, group)
    return Matrix(above.rows + _listed(parser, parser.take(), group.items).rows)


def transposed(node: Node) -> Node:
    """A list that is transposed was meant as a row."""
    return Transpose(Matrix(node.rows) if isinstance(node, Matrix) else node)


def function(parser: Parser, token: Token, group: Token) -> Node:
    """Matrix(...), eye(2), zeros(2, 1), diag(1, 2), transpose(...) or inv(...)."""
    name, items = token.meaning, group.items
    if group.kind not in GROUPS:
        raise ReadError(f"'{token.text}' needs brackets after it.", token.start)
    if name in ("transpose", "inverse"):
        inside = parser.formula(items, group, wants_matrix=True)
        return transposed(inside) if name == "transpose" else Power(inside, MINUS_ONE)
    if len(items) == 1 and items[0].kind in GROUPS:
        group, items = items[0], items[0].items
    if name == "matrix":
        return _constructed(parser, replace(group, items=trimmed(items, ("'",))))
    if name == "diag":
        return _diagonal([e for row in _listed(parser, group, items).rows for e in row], token)
    sides = [whole_number(run[0]) if len(run) == 1 else None for run in split(items, (",",))]
    height, width = sides[0], sides[-1]
    if not height or not width or len(sides) > 2 or (name == "eye" and height != width):
        raise ReadError(f"Give the size as a number, as in {token.text}(2).", token.start)
    _check_side(max(height, width), token)
    if name == "eye":
        return _diagonal([UNIT] * height, token)
    return Matrix(((NOUGHT if name == "zeros" else UNIT,) * width,) * height)


def _constructed(parser: Parser, group: Token) -> Node:
    """Matrix([[1, 2], [3, 4]]), matrix([1, 2], [3, 4]) or Matrix(2, 2, [1, 2, 3, 4])."""
    parts = [item for item in group.items if item.kind not in _SEPARATORS]
    if parts and all(part.kind in ("[", "{") for part in parts):
        return _nested(parser, group, parts)
    if [part.kind for part in parts] == ["number", "number", "["]:
        cells, width = _cells(parts[2].items), whole_number(parts[1]) or 1
        return _built(parser, [cells[i : i + width] for i in range(0, len(cells), width)], group)
    return matrix(parser, group) or _listed(parser, group, group.items)


def _diagonal(entries: Sequence[Node], token: Token) -> Matrix:
    size = len(entries)
    _check_side(size, token)
    return Matrix(
        tuple((NOUGHT,) * i + (e,) + (NOUGHT,) * (size - 1 - i) for i, e in enumerate(entries))
    )


def identity(cursor: Cursor) -> Node:
    """I2 has its size; a bare I gets one from `with_identities`."""
    token = cursor.peek()
    if token.joined and (size := whole_number(token)):
        _check_side(size, cursor.take())
        return _diagonal([UNIT] * size, token)
    return _UNSIZED_IDENTITY


def with_identities(tree: Node, token: Token) -> Node:
    """Each bare I as large as the square matrices beside it."""
    if not any(part is _UNSIZED_IDENTITY for part in walk(tree)):
        return tree
    sizes = {
        len(p.rows) for p in walk(tree) if isinstance(p, Matrix) and len(p.rows) == len(p.rows[0])
    }
    if len(sizes) != 1:
        raise ReadError("The size of I is not clear. Write it out, or as eye(2).", token.start)
    unit = _diagonal([UNIT] * sizes.pop(), token)
    return transform(tree, lambda part: unit if part is _UNSIZED_IDENTITY else part)
