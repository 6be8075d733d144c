"""A formula as it looks on the page. What it means is the business of `zgrade.notation`."""

from collections.abc import Iterator
from typing import Literal

from zgrade.immutable import immutable

Role = Literal[
    "letter",
    "number",
    "plain",  # upright and unspaced, such as ∞
    "function",  # cos
    "limit",  # lim: a function with its subscript below
    "large",  # ∑
    "binary",
    "relation",
    "open",
    "close",
    "punctuation",
]


@immutable
class Symbol:
    text: str  # Unicode
    role: Role
    latex: str
    size: int = 0  # of a delimiter: 1 to 4 for \big to \Bigg


@immutable
class Space:
    ems: float
    latex: str


@immutable
class Words:
    """Plain text inside a formula."""

    text: str
    command: str = "text"


@immutable
class Group:
    """Braces, and the font, style or decoration that `command` gives their contents."""

    body: "Row"
    command: str = ""


@immutable
class Fraction:
    top: "Row"
    bottom: "Row"
    command: str = "frac"  # or tfrac, dfrac, binom, tbinom, dbinom


@immutable
class Root:
    body: "Row"
    index: "Row" = ()


@immutable
class Scripts:
    base: "Node"
    below: "Row" = ()
    above: "Row" = ()
    stacked: bool = False  # straight below and above the base, not to its right


@immutable
class Fenced:
    """Delimiters that grow with what they enclose. Either may be `NO_DELIMITER`."""

    left: Symbol
    body: "Row"
    right: Symbol


@immutable
class Grid:
    """Rows of cells. A bracketed matrix is a Grid inside a Fenced."""

    environment: Literal["matrix", "array", "cases", "aligned", "gathered", "substack"]
    rows: tuple[tuple["Row", ...], ...]  # all of one length
    columns: str  # "l", "c" or "r" for each
    column_rules: tuple[int, ...] = ()  # how many columns stand before each vertical line
    row_rules: tuple[int, ...] = ()


Node = Symbol | Space | Words | Group | Fraction | Root | Scripts | Fenced | Grid
Row = tuple[Node, ...]

NO_DELIMITER = Symbol("", "plain", ".")
EMPTY = Group(())


def role_of(node: Node) -> Role:
    """The role that decides the spacing around a node."""
    while isinstance(node, Scripts):
        node = node.base
    return node.role if isinstance(node, Symbol) else "plain"


def with_roles(row: Row) -> Iterator[tuple[Node, Role]]:
    """Each node and its role, where a sign with no operand before it is plain."""
    after_operand = False
    for node in row:
        role = node.role if isinstance(node, Symbol) else role_of(node)
        if role == "binary" and not after_operand:
            role = "plain"
        elif not isinstance(node, Space):
            after_operand = role in ("letter", "number", "plain", "close")
        yield node, role


def tallness(row: Row) -> int:
    """0 for a line of type, 1 with a fraction, 2 with a full-size fraction or a grid."""
    return max((_tallness(node) for node in row if not isinstance(node, Symbol)), default=0)


def _tallness(node: Node) -> int:
    match node:
        case Grid():
            return 2
        case Fraction():
            return 2 if node.command.startswith("d") else 1
        case Group(command="displaystyle"):
            return 2 * bool(tallness(node.body))
        case Group() | Root() | Fenced():
            return tallness(node.body)
        case Scripts():
            return _tallness(node.base)
    return 0


def grid_tallness(grid: Grid) -> int:
    """The tallness of a grid's tallest cell, which decides the gap between its rows."""
    tallest = max(tallness(cell) for row in grid.rows for cell in row)
    return 2 if tallest and grid.environment in ("aligned", "gathered") else tallest
