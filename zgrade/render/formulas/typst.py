"""A formula's tree as Typst mathematics."""

from collections.abc import Iterable

from zgrade.formulas.symbols import ACCENTS, BRACES, DELIMITER_HEIGHTS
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
    grid_tallness,
)
from zgrade.render.escapes import typst_string

_NOTHING = '""'
_GROUPS = {
    "mathrm": "upright({})",
    "mathit": "italic({})",
    "mathbf": "upright(bold({}))",
    "boldsymbol": "bold({})",
    "mathcal": "cal({})",
    "mathbb": "bb({})",
    "mathfrak": "frak({})",
    "mathsf": "upright(sans({}))",
    "mathtt": "mono({})",
    "displaystyle": "display({})",
    "textstyle": "inline({})",
    "scriptstyle": "script({})",
    "scriptscriptstyle": "sscript({})",
    "overline": "overline({})",
    "underline": "underline({})",
    "overbrace": "overbrace({})",
    "underbrace": "underbrace({})",
    "boxed": "#box(stroke: 0.4pt, inset: (x: 3pt), outset: (y: 3pt), $display({})$);",
    "phantom": "#hide(${}$);",
} | {name: f"accent({{}}, \\u{{{{{ord(mark):x}}}}})" for name, (mark, _) in ACCENTS.items()}
_TEXTS = {"text": "{}", "textbf": "bold({})", "textit": "italic({})", "texttt": "mono({})"}
_FRACTION_STYLES = {"t": "inline({})", "d": "display({})"}
_CLASSES = {"open": "opening", "close": "closing", "relation": "relation", "binary": "binary"}
# Typst spaces these otherwise than TeX does.
_RECLASSED = frozenset("|‖/\\⊥⊤⋮⋱⋯…∠∡△□■:!†‡∘∀∃∄¬%#&_$@?.")
_ROW_GAPS = ("0.25em", "0.55em", "0.9em")


def write_typst(row: Row) -> str:
    """What goes between the dollar signs."""
    return _joined(map(_node, row)) or _NOTHING


def _joined(pieces: Iterable[str]) -> str:
    parts: list[str] = []
    for part in pieces:
        # Typst would print a space that stands next to text.
        touching = not parts or part[0] == '"' or parts[-1][-1] == '"'
        parts.append(part if touching else " " + part)
    return "".join(parts)


def _node(node: Node) -> str:
    match node:
        case Symbol():
            return node.text if node.role in ("letter", "number") else _symbol(node)
        case Scripts():
            return _scripts(node)
        case Fraction():
            kind = "binom" if node.command.endswith("binom") else "frac"
            call = f"{kind}({write_typst(node.top)}, {write_typst(node.bottom)})"
            return _FRACTION_STYLES.get(node.command[0], "{}").format(call)
        case Fenced():
            return _fenced(node)
        case Group():
            return _group(node)
        case Space():
            return f"#h({node.ems:.3f}em);"
        case Root():
            body = write_typst(node.body)
            return f"root({write_typst(node.index)}, {body})" if node.index else f"sqrt({body})"
        case Words():
            return _TEXTS[node.command].format(typst_string(node.text))
        case Grid():
            return _grid(node)


def _character(text: str) -> str:
    """Escaped, since Typst would pair brackets and read commas as separators."""
    return "\\" + text if text.isascii() or text in "⟨⟩⌊⌋⌈⌉‖′" else text


def _symbol(symbol: Symbol) -> str:
    if symbol.role in ("function", "limit") or len(symbol.text) > 1:
        limits = ", limits: #true" if symbol.role == "limit" else ""
        return f"op({typst_string(symbol.text)}{limits})"
    glyph = _character(symbol.text)
    if symbol.size:
        glyph = f"stretch({glyph}, size: #{DELIMITER_HEIGHTS[symbol.size]})"
    elif symbol.text not in _RECLASSED:
        return glyph
    return f'class("{_CLASSES.get(symbol.role, "normal")}", {glyph})'


def _group(node: Group) -> str:
    body = write_typst(node.body)
    if node.command:
        return _GROUPS[node.command].format(body)
    lone_sign = len(node.body) == 1 and isinstance(node.body[0], Symbol)
    return f'class("normal", {body})' if lone_sign else body


def _scripts(node: Scripts) -> str:
    base = _node(node.base)
    if node.stacked and not (isinstance(node.base, Group) and node.base.command in BRACES):
        base = f"limits({base})"
    elif node.stacked:
        base = f'limits(class("normal", {base}))'
    elif isinstance(node.base, Symbol) and node.base.role == "relation":
        base = f"scripts({base})"
    below = f", b: {write_typst(node.below)}" if node.below else ""
    above = f", t: {write_typst(node.above)}" if node.above else ""
    return f"attach({base}{below}{above})"


def _fenced(node: Fenced) -> str:
    left, right = (
        _character(side.text) if side.text else _NOTHING for side in (node.left, node.right)
    )
    body = write_typst(node.body)
    if node.left.text in ("|", "‖"):
        left = f'class("opening", {left})'
    if node.right.text in ("|", "‖"):
        right = f'class("closing", {right})'
    if len(node.body) == 1 and isinstance(node.body[0], Grid):
        body = f"#h(0.12em);{body}#h(0.12em);"
    return f"lr({_joined((left, body, right))})"


def _grid(grid: Grid) -> str:
    options = ["delim: #none", f"row-gap: #{_ROW_GAPS[grid_tallness(grid)]}", "column-gap: #0.9em"]
    if grid.environment in ("aligned", "gathered"):
        options[1] = "row-gap: #0.55em"
        rows = [f"display({_aligned_cells(row)})" for row in grid.rows]
    else:
        rows = [", ".join(map(_cell, row, grid.columns)) for row in grid.rows]
    if grid.environment == "substack":
        options[1] = "row-gap: #0em"
    if grid.column_rules or grid.row_rules:
        lines = f"vline: {grid.column_rules}, hline: {grid.row_rules}"
        options.append(f"augment: #({lines}, stroke: 0.4pt)")
    return f"mat({', '.join(options)}, {'; '.join(rows)};)"


def _aligned_cells(row: tuple[Row, ...]) -> str:
    cells = [
        ("#h(1em);" if at > 0 and at % 2 == 0 else "") + write_typst(cell)
        for at, cell in enumerate(row)
    ]
    return "&".join(cells)


def _cell(cell: Row, alignment: str) -> str:
    body = write_typst(cell)
    return {"l": f"&{body}", "r": f"{body}&"}.get(alignment, body)
