"""A displayed formula for a terminal: matrices in rows, and long fractions over a bar."""

import unicodedata
from dataclasses import dataclass

from zgrade.formulas.tree import EMPTY, Fenced, Fraction, Grid, Group, Node, Row, Scripts
from zgrade.render.formulas.plain import gaps, node_text, write_plain

# The top, the sides and the bottom of each tall delimiter.
_TALL = {
    "(": "⎛⎜⎝", ")": "⎞⎟⎠", "[": "⎡⎢⎣", "]": "⎤⎥⎦", "{": "⎧⎨⎩", "}": "⎫⎬⎭", "|": "│││",
    "‖": "║║║",
}  # fmt: skip
_SHORT_FRACTION = 7  # characters; 3/4 or z/2 reads best on one line


@dataclass(frozen=True, slots=True)
class Art:
    lines: tuple[str, ...]
    baseline: int = 0

    @property
    def width(self) -> int:
        return max(map(columns, self.lines))


def columns(text: str) -> int:
    """How many cells of a terminal the text takes."""
    return sum(not unicodedata.combining(char) for char in text)


def draw(row: Row) -> Art:
    if not any(map(_is_stacked, row)):
        lead = " " * (2 if row[1:2] == (EMPTY,) else 0)  # a continued line keeps its indent
        return Art((lead + write_plain(row),))
    arts = []
    for node, gap in zip(row, gaps(row, _is_stacked), strict=True):
        arts += [Art((gap,)), _stacked(node) if _is_stacked(node) else _flat(node)]
    return _beside(arts)


def _flat(node: Node) -> Art:
    """Beside a stacked neighbour, even a short fraction is clearest stacked."""
    return _stacked(node) if _is_fraction(node) else Art((node_text(node),))


def _is_fraction(node: Node) -> bool:
    return isinstance(node, Fraction) and node.command.endswith("frac")


def _is_stacked(node: Node) -> bool:
    match node:
        case Grid():
            return True
        case Fraction():
            return _is_fraction(node) and len(node_text(node)) > _SHORT_FRACTION
        case Fenced() | Group():
            return any(map(_is_stacked, node.body))
        case Scripts():
            return isinstance(node.base, Fenced) and _is_stacked(node.base)
    return False


def _stacked(node: Node) -> Art:
    match node:
        case Grid():
            return _grid(node)
        case Fraction():
            top, bottom = draw(node.top), draw(node.bottom)
            width = max(top.width, bottom.width)
            lines = (*_padded(top, width, "c"), "─" * width, *_padded(bottom, width, "c"))
            return Art(lines, len(top.lines))
        case Fenced():
            body = draw(node.body)
            return _beside([_tall(node.left.text, body), body, _tall(node.right.text, body)])
        case Scripts():
            base = _stacked(node.base)
            between = [""] * (len(base.lines) - 2)
            corners = [write_plain(node.above), *between, write_plain(node.below)]
            flat = node_text(Scripts(EMPTY, node.below, node.above))
            return _beside(
                [base, Art(tuple(corners) if base.lines[1:] else (flat,), base.baseline)]
            )
    assert isinstance(node, Group)
    return draw(node.body)


def _tall(delimiter: str, body: Art) -> Art:
    height = len(body.lines)
    if height == 1 or delimiter not in _TALL:
        return Art((delimiter,))
    top, side, bottom = list(_TALL[delimiter])
    sides = [side if delimiter not in "{}" or at == body.baseline else "⎪" for at in range(height)]
    return Art((top, *sides[1:-1], bottom), body.baseline)


def _grid(grid: Grid) -> Art:
    cells = [[draw(cell) for cell in row] for row in grid.rows]
    widths = [max(cell.width for cell in column) for column in zip(*cells, strict=True)]
    airy = any(len(cell.lines) > 1 for row in cells for cell in row)
    lines: list[str] = []
    for at, row in enumerate(cells):
        art = _grid_row(grid, row, widths)
        if at in grid.row_rules or (airy and at):
            lines.append("─" * art.width if at in grid.row_rules else "")
        lines += art.lines
    return Art(tuple(lines), (len(lines) - 1) // 2)


def _grid_row(grid: Grid, row: list[Art], widths: list[int]) -> Art:
    aligned = grid.environment == "aligned"
    margin = Art(("" if aligned else " ",))
    arts = [margin]
    for at, (cell, width, side) in enumerate(zip(row, widths, grid.columns, strict=True)):
        gap = " │ " if at in grid.column_rules else " " if aligned and at % 2 else "  "
        arts += [Art((gap if at else "",)), Art(_padded(cell, width, side), cell.baseline)]
    return _beside([*arts, margin])


def _padded(art: Art, width: int, side: str) -> tuple[str, ...]:
    spare = width - art.width
    left = " " * {"l": 0, "c": spare // 2, "r": spare}[side]
    return tuple(left + line + " " * (width - len(left) - columns(line)) for line in art.lines)


def _beside(arts: list[Art]) -> Art:
    above = max(art.baseline for art in arts)
    below = max(len(art.lines) - art.baseline for art in arts)
    strips = []
    for art in arts:
        blank = (" " * art.width,)
        under = below - len(art.lines) + art.baseline
        strips.append(blank * (above - art.baseline) + _padded(art, art.width, "l") + blank * under)
    return Art(tuple(map("".join, zip(*strips, strict=True))), above)
