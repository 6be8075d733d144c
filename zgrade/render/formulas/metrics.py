"""How large a formula is in Computer Modern, near enough to choose its line breaks."""

from zgrade.render.formulas.tree import (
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
_SCALES = (1.0, 1.0, 0.78, 0.66)
_FORCED = {"displaystyle": DISPLAY, "textstyle": TEXT, "d": DISPLAY, "t": TEXT}

_WIDTHS = {
    char: ems
    for ems, chars in {
        0.28: ",;:.!|⋅[]′",
        0.39: "()⟨⟩ilt",
        0.48: "cejrsIϵε",
        0.5: "0123456789{}/∗∘‖gozqpv",
        0.56: "abdfhknuxyδθλπστρ",
        0.66: "JSLαβγμωϕφψ",
        0.9: "mHKNX",
        1.08: "MW∞→←↔⇒⇐⇔↦≪≫∫",
        1.3: "…⋯⋱",
        1.45: "∑∏",
        1.9: "⟶⟵⟷⟼",
        2.4: "⟹⟸⟺",
    }.items()
    for char in chars
}
_USUAL_WIDTH = 0.78
_SPACING = {"relation": 0.556, "binary": 0.444, "punctuation": 0.167, "large": 0.33}
_SPACING |= {"function": 0.25, "limit": 0.25}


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
