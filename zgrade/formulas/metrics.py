"""How large a formula is in Computer Modern, near enough to break lines and to place labels."""

import string

from zgrade.formulas.symbols import ACCENTS
from zgrade.formulas.tree import (
    Fenced,
    Fraction,
    Grid,
    Group,
    Node,
    Root,
    Row,
    Scripts,
    Space,
    Symbol,
    Words,
    with_roles,
)

# Styles, as TeX numbers them, and the size of type in each. Small type is cut wider.
DISPLAY, TEXT, SCRIPT, TINY = range(4)
_SCALES = (1.0, 1.0, 0.8, 0.66)
_HEIGHTS = (1.0, 1.0, 0.7, 0.5)
_FORCED = {"displaystyle": DISPLAY, "textstyle": TEXT, "d": DISPLAY, "t": TEXT}

_WIDTHS = {
    char: ems
    for ems, chars in {
        0.28: ",;:.!|⋅[]′",
        0.39: "()⟨⟩",
        0.48: "ϵε",
        0.5: "0123456789{}/∗∘‖",
        0.56: "δθλπστρ",
        0.66: "αβγμωϕφψ",
        1.08: "∞→←↔⇒⇐⇔↦≪≫∫",
        1.3: "…⋯⋱",
        1.45: "∑∏",
        1.9: "⟶⟵⟷⟼",
        2.4: "⟹⟸⟺",
    }.items()
    for char in chars
}
# From a to z and from A to Z, in hundredths of an em, with the room that their slant takes.
_LETTERS = (
    "53 43 44 52 47 60 52 58 35 47 56 32 88 60 49 51 49 48 47 37 58 53 75 58 53 51 "
    "75 81 79 86 80 79 79 92 52 66 93 69 108 92 80 79 80 77 68 73 80 81 109 91 81 76"
)
_WIDTHS |= {x: int(n) / 100 for x, n in zip(string.ascii_letters, _LETTERS.split(), strict=True)}
_USUAL_WIDTH = 0.78
_SPACING = {"relation": 0.556, "binary": 0.444, "punctuation": 0.167, "large": 0.33}
_SPACING |= {"function": 0.25, "limit": 0.25}
_DESCENDING = frozenset("fgjpqyQ,()[]{}|/βγμρϕφζηξχψ")


def row_width(row: Row, style: int = DISPLAY) -> float:
    """In ems."""
    return sum(node_widths(row, style))


def node_widths(row: Row, style: int = DISPLAY) -> list[float]:
    """The width of each node in ems, with the space around it."""
    if style > TEXT:
        return [_width(node, style) for node in row]
    return [_width(node, style) + _SPACING.get(role, 0.0) for node, role in with_roles(row)]


def row_height(row: Row) -> int:
    """In lines of type, roughly."""
    return max((_height(node) for node in row if not isinstance(node, Symbol)), default=1)


def _height(node: Node) -> int:
    match node:
        case Grid():
            return sum(max(map(row_height, cells)) for cells in node.rows)
        case Fraction():
            return row_height(node.top) + row_height(node.bottom)
        case Group() | Root() | Fenced():
            return row_height(node.body)
        case Scripts():
            return _height(node.base)
    return 1


def row_reach(row: Row, style: int = DISPLAY) -> tuple[float, float]:
    """Ems above and below the baseline."""
    above, below = zip((0.0, 0.0), *(_reach(node, style) for node in row), strict=True)
    return max(above), max(below)


def _reach(node: Node, style: int) -> tuple[float, float]:
    size = _HEIGHTS[style]
    match node:
        case Symbol() | Words():
            above = 0.75 if set(node.text) & set("()[]{}|/") else 0.7
            return above * size, (0.25 if _DESCENDING & set(node.text) else 0.0) * size
        case Scripts():
            above, below = _reach(node.base, style)
            inner = SCRIPT if style <= TEXT else TINY
            raised = row_reach(node.above, inner)[0] + max(0.38 * size, above - 0.45)
            lowered = row_reach(node.below, inner)[1] + 0.17 * size
            return raised if node.above else above, max(below, lowered if node.below else 0)
        case Fraction():
            outer = _FORCED.get(node.command[0], style)
            top, bottom = (row_reach(x, min(outer + 1, TINY)) for x in (node.top, node.bottom))
            rise, drop = (0.72, 0.75) if outer == DISPLAY else (0.42, 0.36)
            return top[0] + max(rise, top[1] + 0.35), bottom[1] + max(drop, bottom[0] - 0.15)
        case Fenced():
            return row_reach((node.left, *node.body, node.right), style)
        case Root():
            above, below = row_reach(node.body, style)
            return above + 0.22, below + 0.13
        case Group():
            above, below = row_reach(node.body, _FORCED.get(node.command, style))
            return above + (0.22 if node.command in (*ACCENTS, "overline") else 0), below
        case Grid():
            half = 0.6 * _height(node)
            return half + 0.25, half - 0.25
    return 0.0, 0.0


def text_width(text: str) -> float:
    """In ems, on the generous side."""
    return sum(0.33 if char in " .,:;il" else 0.56 if char.islower() else 0.75 for char in text)


def _width(node: Node, style: int) -> float:
    if isinstance(node, Symbol):
        plain = _WIDTHS.get(node.text) or (
            0.5 * len(node.text) if len(node.text) > 1 else _USUAL_WIDTH
        )
        return plain * _SCALES[style] + 0.1 * node.size
    match node:
        case Scripts():
            return _scripts_width(node, style)
        case Fraction():
            inner = min(_FORCED.get(node.command[0], style) + 1, TINY)
            margin = 1.5 if node.command.endswith("binom") else 0.24
            return max(row_width(node.top, inner), row_width(node.bottom, inner)) + margin
        case Fenced():
            return row_width(node.body, style) + 1.4 * _SCALES[style]
        case Group():
            bold = 1.15 if node.command in ("mathbf", "boldsymbol") else 1.0
            return bold * row_width(node.body, _FORCED.get(node.command, style))
        case Root():
            return row_width(node.body, style) + _SCALES[style] + row_width(node.index, TINY) / 2
        case Grid():
            return _grid_width(node)
        case Words():
            return (
                text_width(node.text) * _SCALES[style] * (0.92 if node.command == "text" else 1.1)
            )
        case Space():
            return node.ems


def _scripts_width(node: Scripts, style: int) -> float:
    inner = SCRIPT if style <= TEXT else TINY
    scripts = max(row_width(node.below, inner), row_width(node.above, inner))
    base = _width(node.base, style)
    return max(base, scripts) if node.stacked else base + scripts + 0.05


def _grid_width(grid: Grid) -> float:
    styles = {"aligned": DISPLAY, "gathered": DISPLAY, "substack": SCRIPT}
    style = styles.get(grid.environment, TEXT)
    columns = zip(*grid.rows, strict=True)
    cells = sum(max(row_width(cell, style) for cell in column) for column in columns)
    count = len(grid.columns)
    gaps = {"aligned": (count - 1) // 2, "array": count}.get(grid.environment, count - 1)
    return cells + gaps
