"""A formula's tree as one line of Unicode text that reads only one way."""

import unicodedata
from collections.abc import Callable

from zgrade.formulas.symbols import ACCENTS, SYMBOLS, styled_letter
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
    role_of,
    with_roles,
)

# Only what common terminal fonts have.
_RAISED = dict(zip("0123456789+−()kinT⊤∘′∗", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ᵏⁱⁿᵀᵀ°′*", strict=True))
_LOWERED = dict(zip("0123456789+−", "₀₁₂₃₄₅₆₇₈₉₊₋", strict=True))
_SIMPLER = str.maketrans("⋅⟶⟵⟷⟹⟸⟺∗", "·→←↔⇒⇐⇔*")
_OPERANDS = ("letter", "number", "plain", "close", "function", "limit", "large")


def write_plain(row: Row) -> str:
    return "".join(gap + _in_context(row, at) for at, gap in enumerate(gaps(row))).strip()


def gaps(row: Row, is_stacked: Callable[[Node], bool] = lambda node: False) -> list[str]:
    """The space before each node."""
    spaces = []
    before: Role = "open"
    for at, (node, role) in enumerate(with_roles(row)):
        previous = row[at - 1] if at else None
        if previous is None or isinstance(node, Space) or _ends_in_space(previous):
            wanted = False
        elif {before, role} & {"relation", "binary"} or before == "punctuation":
            wanted = before != role
        elif before in _OPERANDS and role not in ("close", "punctuation"):
            wanted = is_stacked(previous) or is_stacked(node) or _would_merge(previous, node)
        else:
            wanted = False
        spaces.append(" " * wanted)
        before = role
    return spaces


def _ends_in_space(node: Node) -> bool:
    return (isinstance(node, Space) and node.ems > 0) or (
        isinstance(node, Words) and node.text.endswith(" ")
    )


def _would_merge(left: Node, right: Node) -> bool:
    """Whether two factors need a space between them to be read apart."""
    if role_of(right) in ("function", "limit", "large"):
        return role_of(left) != "binary"
    if isinstance(left, Root):
        return True
    if isinstance(left, Scripts) and any(mark in _scripts_text(left) for mark in "^_"):
        return not (role_of(right) == "open" and not left.above)
    bracket = isinstance(right, Fenced) or role_of(right) == "open"
    return role_of(left) in ("function", "limit", "large") and not bracket


def _in_context(row: Row, at: int) -> str:
    """A fraction next to another factor needs brackets: (1/2)z is not 1/2z."""
    node = row[at]
    text = node_text(node)
    if not _is_quotient(node):
        return text
    before = [item for item in row[max(0, at - 2) : at] if not _is_thin(item)][-1:]
    after = [item for item in row[at + 1 : at + 3] if not _is_thin(item)][:1]
    crowded = any(_is_factor(item, "close") for item in before) or any(
        _is_factor(item, "open") for item in after
    )
    return f"({text})" if crowded else text


def _is_quotient(node: Node) -> bool:
    if isinstance(node, Group):
        return any(map(_is_quotient, node.body))
    return isinstance(node, Fraction) and node.command.endswith("frac")


def _is_thin(node: Node) -> bool:
    return isinstance(node, Space) and node.ems < 1


def _is_factor(node: Node, bracket: Role) -> bool:
    factors = ("letter", "number", "plain", "function", "limit", "large", bracket)
    return role_of(node) in factors and not isinstance(node, Space | Words)


def node_text(node: Node) -> str:
    match node:
        case Symbol():
            return node.text.translate(_SIMPLER)
        case Words():
            return node.text
        case Space():
            return " " * (0 if node.ems <= 0 else 1 + round(node.ems * 1.4))
        case Scripts():
            return _base_text(node.base) + _scripts_text(node)
        case Fraction() if node.command.endswith("binom"):
            return f"C({write_plain(node.top)}, {write_plain(node.bottom)})"
        case Fraction():
            return f"{_operand(node.top, product=True)}/{_operand(node.bottom)}"
        case Fenced():
            return node.left.text + write_plain(node.body) + node.right.text
        case Group():
            return _group(node)
        case Root():
            index = _script(node.index, _RAISED, "^") if node.index else ""
            return f"{index}√{_operand(node.body)}"
        case Grid():
            return _grid(node)


def _base_text(base: Node) -> str:
    several = isinstance(base, Fraction | Root | Scripts) or _is_quotient(base)
    several |= isinstance(base, Group) and not is_one_term(base.body)
    return f"({node_text(base)})" if several else node_text(base)


def _scripts_text(node: Scripts) -> str:
    return _script(node.below, _LOWERED, "_") + _script(node.above, _RAISED, "^")


def _script(row: Row, small: dict[str, str], mark: str) -> str:
    text = write_plain(row)
    tight = text.replace(" ", "")
    if all(char in small for char in tight):
        return "".join(small[char] for char in tight)
    return (
        f"{mark}{text}" if len(text) == 1 or (mark == "_" and text.isalnum()) else f"{mark}({text})"
    )


def _operand(row: Row, product: bool = False) -> str:
    """In brackets unless it is one thing; with `product`, unless it is one term."""
    text = write_plain(row)
    if product and not any(map(_is_quotient, row)):
        return text if is_one_term(row) else f"({text})"
    single = len(row) == 1 and not isinstance(row[0], Fraction | Group) and "^" not in text
    return text if single or len(text) == 1 else f"({text})"


def is_one_term(row: Row) -> bool:
    depth = 0
    for node, role in with_roles(row):
        depth += (role == "open") - (role == "close" and node != SYMBOLS["!"])
        loose = isinstance(node, Group) and not is_one_term(node.body)
        if depth == 0 and (loose or role in ("binary", "relation", "function", "large")):
            return False
    return True


def _group(node: Group) -> str:
    text = write_plain(node.body)
    if node.command == "phantom":
        return ""
    if node.command == "mathbb":
        return "".join(styled_letter(char, node.command) for char in text)
    if node.command in ACCENTS or node.command == "overline":
        mark = ACCENTS[node.command][0] if node.command in ACCENTS else "\u0305"
        return unicodedata.normalize("NFC", "".join(char + mark for char in text))
    return text


def _grid(grid: Grid) -> str:
    continued = not any(row[0] for row in grid.rows[1:])  # one formula, broken into lines
    between = " " if grid.environment == "aligned" else ", "
    rows = [
        between.join(write_plain(cell).rstrip(",") for cell in row if cell) for row in grid.rows
    ]
    return (" " if grid.environment == "aligned" and continued else "; ").join(rows)
