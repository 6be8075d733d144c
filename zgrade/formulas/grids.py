"""Matrices, cases and aligned equations, from the cells that the parser has read."""

from dataclasses import replace

from zgrade.formulas.symbols import MATRIX_DELIMITERS, SYMBOLS
from zgrade.formulas.tree import NO_DELIMITER, Fenced, Fraction, Grid, Node, Row, role_of

_ALIGNED = ("aligned", "split", "align", "align*")
_CENTRED = ("gathered", "gather", "gather*", "equation", "equation*")
_CASES = ("cases", "dcases")
ENVIRONMENTS = frozenset(
    [
        *_ALIGNED,
        *_CENTRED,
        *_CASES,
        *MATRIX_DELIMITERS,
        "matrix",
        "smallmatrix",
        "array",
        "substack",
    ]
)


def build_grid(name: str, rows: list[list[Row]], columns: str, row_rules: list[int]) -> Node:
    """`columns` is the specification of an array, such as "c|cc"; empty for the others."""
    letters = columns.replace("|", "")
    count = max(len(letters), *map(len, rows))
    cells = tuple((*row, *[()] * (count - len(row))) for row in rows)
    if name in _ALIGNED:
        return Grid("aligned", cells, ("rl" * count)[:count])
    if name in _CENTRED or name == "substack":
        lines = tuple((sum(row, ()),) for row in cells)
        return Grid("substack" if name == "substack" else "gathered", lines, "c")
    cells = tuple(tuple(tuple(map(_legible, cell)) for cell in row) for row in cells)
    if name in _CASES:
        return Fenced(SYMBOLS["\\{"], (Grid("cases", cells, "l" * count),), NO_DELIMITER)
    bars = {len(columns[:at].replace("|", "")) for at, char in enumerate(columns) if char == "|"}
    grid = Grid(
        "array" if columns or row_rules else "matrix",
        cells,
        letters or "c" * count,
        tuple(sorted(bars)),
        tuple(sorted(set(row_rules))),
    )
    if name not in MATRIX_DELIMITERS:
        return grid
    left, right = MATRIX_DELIMITERS[name]
    return Fenced(SYMBOLS[left], (grid,), SYMBOLS[right])


def _legible(node: Node) -> Node:
    """TeX sets every fraction in a cell small, which suits 1/2 but not z/(z-1)."""
    if isinstance(node, Fraction) and node.command == "frac":
        numeric = all(role_of(item) == "number" for item in node.top + node.bottom)
        return node if numeric else replace(node, command="dfrac")
    return node
