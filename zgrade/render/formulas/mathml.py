"""A formula's tree as MathML Core, which browsers set without any script."""

from dataclasses import replace
from functools import lru_cache
from html import escape

from zgrade.formulas.symbols import (
    ACCENTS,
    DELIMITER_HEIGHTS,
    FONTS,
    STYLES,
    SYMBOLS,
    styled_letter,
)
from zgrade.formulas.tree import (
    Fenced,
    Fraction,
    Grid,
    Group,
    Node,
    Role,
    Root,
    Row,
    Scripts,
    Space,
    Symbol,
    Words,
    grid_tallness,
    role_of,
    tallness,
    with_roles,
)

_TIGHT = ' lspace="0" rspace="0"'
_SPACED_SIGNS = ('<mo form="infix"', '<mo stretchy="false"')
_THIN = '<mspace width="0.167em"></mspace>'
_NAMED = ("function", "limit")
_GROUPS = {
    "": "{}",
    "overline": '<mover accent="true" class="zg-overline">{}<mo stretchy="true">‾</mo></mover>',
    "underline": '<munder accentunder="true">{}<mo stretchy="true">_</mo></munder>',
    "overbrace": '<mover>{}<mo stretchy="true">⏞</mo></mover>',
    "underbrace": '<munder>{}<mo stretchy="true">⏟</mo></munder>',
    "boxed": '<mrow class="zg-boxed">{}</mrow>',
    "phantom": "<mphantom>{}</mphantom>",
    **{
        style: f'<mstyle displaystyle="{str(at == 0).lower()}" scriptlevel="{max(0, at - 1)}">'
        + "{}</mstyle>"
        for at, style in enumerate(STYLES)
    },
    **{
        name: f'<mover accent="true">{{}}<mo stretchy="false">{mark}</mo></mover>'
        for name, (_, mark) in ACCENTS.items()
    },
}
# The style sheet can draw these pairs where no font stretches them.
_DRAWN = {"()": "round", "[]": "square", "||": "bars", "|": "bar", "{}": "curly", "{": "brace"}
_ALIGNMENTS = {"l": "left", "r": "right"}


def write_mathml(row: Row, font: str = "") -> str:
    """One element. `font` is the command, such as mathbf, that the row stands inside."""
    parts: list[str] = []
    before: Role = "open"
    for node, role in with_roles(row):
        if (role in _NAMED or before in _NAMED) and _wants_thin_space(before, role, node):
            parts.append(_THIN)
        if isinstance(node, Symbol):
            parts.append(_symbol(node.text, node.size, role, font))
        else:
            parts.append(_node(node, font))
        before = role
    return parts[0] if len(parts) == 1 else f"<mrow>{''.join(parts)}</mrow>"


def _wants_thin_space(before: Role, role: Role, node: Node) -> bool:
    """Beside a function: TeX's spacing of 2 cos x, which MathML leaves to the author."""
    operands = ("letter", "number", "plain")
    if role in _NAMED:
        return before in (*operands, "close", *_NAMED)
    bracket = isinstance(node, Fenced) and before == "function"
    return role in operands and not bracket


def _node(node: Node, font: str) -> str:
    match node:
        case Symbol():
            return _symbol(node.text, node.size, node.role, font)
        case Scripts():
            return _scripts(node, font)
        case Fraction():
            return _fraction(node, font)
        case Fenced():
            return _fenced(node, font)
        case Group() if node.command in FONTS:
            return write_mathml(node.body, node.command)
        case Group():
            return _GROUPS[node.command].format(f"<mrow>{write_mathml(node.body, font)}</mrow>")
        case Space():
            return f'<mspace width="{max(node.ems, 0):g}em"></mspace>'
        case Root() if node.index:
            return f"<mroot>{write_mathml(node.body, font)}{write_mathml(node.index)}</mroot>"
        case Root():
            return f"<msqrt>{write_mathml(node.body, font)}</msqrt>"
        case Words():
            style = "" if node.command == "text" else f' class="zg-{node.command}"'
            return f"<mtext{style}>{escape(node.text).replace(' ', '&#160;')}</mtext>"
        case Grid():
            return _grid(node, font)


@lru_cache(maxsize=2048)
def _symbol(plain: str, size: int, role: Role, font: str) -> str:
    font = "mathbf" if font == "boldsymbol" and role != "letter" else font
    styled = "".join(styled_letter(char, font) for char in plain) if font else plain
    text = escape(styled)
    if role == "number":
        return f"<mn>{text}</mn>"
    if role == "letter" and font != "mathrm":
        return f"<mi>{text}</mi>"
    if role in ("letter", "function", "limit") or (role == "plain" and styled.isalpha()):
        return f'<mi mathvariant="normal">{text}</mi>'
    if size > 1:
        height = DELIMITER_HEIGHTS[size]
        return f'<mo stretchy="true" minsize="{height}" maxsize="{height}"{_TIGHT}>{text}</mo>'
    if role in ("plain", "open", "close"):
        return f'<mo stretchy="false"{_TIGHT}>{text}</mo>'
    if role == "relation":
        return f'<mo stretchy="false">{text}</mo>'
    return f'<mo form="infix">{text}</mo>' if role == "binary" else f"<mo>{text}</mo>"


def _scripts(node: Scripts, font: str) -> str:
    if node.above and node.above.count(SYMBOLS["\\prime"]) == len(node.above):
        unprimed = replace(node, above=()) if node.below else node.base
        return write_mathml((unprimed, *node.above), font)  # the glyph is raised already
    integral = isinstance(node.base, Symbol) and node.base.text in "∫∬∭∮"
    stacked = node.stacked or (role_of(node) in ("large", "limit") and not integral)
    tags = ("munder", "mover", "munderover") if stacked else ("msub", "msup", "msubsup")
    tag = tags[bool(node.below) + 2 * bool(node.above) - 1]
    base = _node(node.base, font)
    if isinstance(node.base, Symbol) and node.base.role == "limit":
        base = f'<mo movablelimits="true"{_TIGHT}>{escape(node.base.text)}</mo>'
    scripts = "".join(write_mathml(script, font) for script in (node.below, node.above) if script)
    for sign in _SPACED_SIGNS:  # as TeX sets them in small type
        scripts = scripts.replace(f"{sign}>", f"{sign}{_TIGHT}>")
    return f"<{tag}>{base}{scripts}</{tag}>"


def _fraction(node: Fraction, font: str) -> str:
    parts = write_mathml(node.top, font) + write_mathml(node.bottom, font)
    if node.command.endswith("binom"):
        stack = f'<mfrac linethickness="0">{parts}</mfrac>'
        element = f'<mrow class="zg-round"><mo>(</mo>{stack}<mo>)</mo></mrow>'
    else:
        element = f"<mfrac>{parts}</mfrac>"
    display = {"d": "true", "t": "false"}.get(node.command[0])
    return f'<mstyle displaystyle="{display}">{element}</mstyle>' if display else element


def _fenced(node: Fenced, font: str) -> str:
    tall = tallness(node.body) > 0
    left, right = (
        f'<mo form="{form}" stretchy="{str(tall).lower()}"{_TIGHT}>{side.text}</mo>'
        if side.text
        else ""
        for side, form in ((node.left, "prefix"), (node.right, "postfix"))
    )
    pair = node.left.text + node.right.text
    drawn = tall and pair in _DRAWN and bool(node.left.text) == (pair != "|")
    style = f' class="zg-{_DRAWN[pair]}"' if drawn else ""
    return f"<mrow{style}>{left}<mrow>{write_mathml(node.body, font)}</mrow>{right}</mrow>"


def _grid(grid: Grid, font: str) -> str:
    displayed = grid.environment in ("aligned", "gathered")
    rows = "".join(
        f"<mtr>{''.join(_cell(grid, row, column, font) for column in range(len(cells)))}</mtr>"
        for row, cells in enumerate(grid.rows)
    )
    classes = f"zg-{grid.environment}" + (" zg-tall" if grid_tallness(grid) else "")
    return f'<mtable class="{classes}" displaystyle="{str(displayed).lower()}">{rows}</mtable>'


def _cell(grid: Grid, row: int, column: int, font: str) -> str:
    side = _ALIGNMENTS.get(grid.columns[column])
    edges = {
        side: side is not None,
        "rule-left": column in grid.column_rules,
        "rule-right": column + 1 == len(grid.columns) and column + 1 in grid.column_rules,
        "rule-above": row in grid.row_rules,
        "rule-below": row + 1 == len(grid.rows) and row + 1 in grid.row_rules,
    }
    classes = " ".join(f"zg-{name}" for name, wanted in edges.items() if wanted)
    attributes = f' class="{classes}"' if classes else ""
    attributes += f' columnalign="{side}"' if side else ""
    cell = grid.rows[row][column]
    if grid.environment == "aligned" and side == "left":
        cell = (Group(()), *cell)  # so that a leading sign is spaced as between operands
    return f"<mtd{attributes}>{write_mathml(cell, font)}</mtd>"
