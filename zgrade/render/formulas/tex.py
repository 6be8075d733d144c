"""A formula's tree as LaTeX."""

import re

from zgrade.formulas.symbols import BRACES, DELIMITER_SIZES, MATRIX_DELIMITERS, STYLES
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
    role_of,
    tallness,
)
from zgrade.render.escapes import escape_latex

_MATRICES = {delimiters: name for name, delimiters in MATRIX_DELIMITERS.items()}
_SIDES = {"open": "l", "close": "r", "relation": "m"}
_ROW_GAPS = ("", "[0.7ex]", "[2.8ex]")
_MOST_MATRIX_COLUMNS = 10  # amsmath's limit


def write_tex(row: Row) -> str:
    parts: list[str] = []
    for node in row:
        part = _node(node)
        if parts and part[0].isalpha() and _ends_in_command(parts[-1]):
            parts.append(" ")
        parts.append(part)
    return "".join(parts)


def _ends_in_command(latex: str) -> bool:
    return latex[-1].isalpha() and "\\" in latex and latex.rpartition("\\")[2].isalpha()


def _node(node: Node) -> str:
    match node:
        case Symbol() if node.size:
            return f"\\{DELIMITER_SIZES[node.size]}{_SIDES.get(node.role, '')}{node.latex}"
        case Symbol():
            return f" {node.latex} " if node.role == "relation" else node.latex
        case Space():
            return node.latex
        case Scripts():
            return _scripts(node)
        case Fraction():
            return f"\\{node.command}{{{write_tex(node.top)}}}{{{write_tex(node.bottom)}}}"
        case Fenced():
            return _fenced(node)
        case Group():
            return _group(node)
        case Root():
            index = f"[{{{write_tex(node.index)}}}]" if node.index else ""
            return f"\\sqrt{index}{{{write_tex(node.body)}}}"
        case Words():
            return _words(node)
        case Grid():
            return _grid(node)


def _words(node: Words) -> str:
    """Signs that need a backslash go outside \\text, where the MathJax of an LMS knows them too."""
    pieces = re.split(r"([%&#_${}])", node.text.replace("'", "’"))
    return "".join(
        f"\\{piece}" if at % 2 else f"\\{node.command}{{{escape_latex(piece)}}}"
        for at, piece in enumerate(pieces)
        if piece or len(pieces) == 1
    )


def _group(node: Group) -> str:
    body = write_tex(node.body)
    if node.command in STYLES:
        return f"{{\\{node.command} {body}}}"
    if node.command in ("mathcal", "mathbb") and not body.isupper():
        return f"{{{body}}}"  # these fonts have other signs in place of small letters and digits
    return f"\\{node.command}{{{body}}}" if node.command else f"{{{body}}}"


def _scripts(node: Scripts) -> str:
    base, below, above = _node(node.base), write_tex(node.below), write_tex(node.above)
    if node.stacked and not (isinstance(node.base, Group) and node.base.command in BRACES):
        base = f"\\underset{{{below}}}{{{base}}}" if below else base
        return f"\\overset{{{above}}}{{{base}}}" if above else base
    base = f"{{{base}}}" if isinstance(node.base, Scripts | Space | Words) else base
    return base + (f"_{{{below}}}" if below else "") + (f"^{{{above}}}" if above else "")


def _fenced(node: Fenced) -> str:
    left, right = node.left.latex, node.right.latex
    match node.body:
        case (Grid(environment="matrix") as grid,) if (left, right) in _MATRICES:
            if len(grid.columns) <= _MOST_MATRIX_COLUMNS:
                return _environment(_MATRICES[left, right], grid)
    low = not tallness(node.body) and all(role_of(item) != "large" for item in node.body)
    if low and left + right in ("()", "[]"):
        return f"{left}{write_tex(node.body)}{right}"  # \left would part f from (x)
    gap = " " if left[-1].isalpha() else ""
    return f"\\left{left}{gap}{write_tex(node.body)}\\right{right}"


def _grid(grid: Grid) -> str:
    if grid.environment == "substack":
        return f"\\substack{{{_rows(grid)}}}"
    if grid.environment in ("aligned", "gathered"):
        return _environment(grid.environment, grid)
    columns = "".join(
        ("|" if at in grid.column_rules else "") + letter
        for at, letter in enumerate([*grid.columns, ""])
    )
    flush = "" if grid.environment == "array" else "@{}"
    return _environment("array", grid, f"{{{flush}{columns}{flush}}}")


def _environment(name: str, grid: Grid, columns: str = "") -> str:
    return f"\\begin{{{name}}}{columns} {_rows(grid)} \\end{{{name}}}"


def _rows(grid: Grid) -> str:
    displayed = grid.environment in ("aligned", "gathered")  # TeX spaces these rows itself
    gap = "" if displayed else _ROW_GAPS[grid_tallness(grid)]
    lines = []
    for at, row in enumerate(grid.rows):
        cells = " & ".join(write_tex(cell) for cell in row)
        guard = "{}" if cells.startswith(("[", "*")) else ""  # not an argument of \\
        tall = grid.row_rules and any(map(tallness, row))
        strut = "\\rule[-1.2ex]{0pt}{3.9ex}" if tall else ""
        lines.append(("\\hline " if at in grid.row_rules else "") + guard + cells + strut)
    last_rule = " \\\\ \\hline" if len(grid.rows) in grid.row_rules else ""
    return f" \\\\{gap} ".join(lines) + last_rule
