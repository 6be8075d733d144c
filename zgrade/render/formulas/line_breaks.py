"""Breaking a displayed formula into lines, where a typesetter would."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

from zgrade.formulas.metrics import row_height, row_width
from zgrade.formulas.symbols import ATOMS, SYMBOLS
from zgrade.formulas.tree import (
    EMPTY,
    Fenced,
    Fraction,
    Grid,
    Group,
    Node,
    Row,
    Space,
    Symbol,
    role_of,
    tallness,
    with_roles,
)

Measure = Callable[[Row], float]
Line = tuple[Row, Row]  # before and after the point of alignment

_INDENT: Row = (ATOMS["\\quad"], EMPTY)  # the empty group keeps a leading sign binary
_LONGEST_LEAD = 0.3  # of the width; the lines after a longer left side are only indented
_SHORT = 0.25  # of the width
_MILD_SHRINKING = 1.25  # a fraction this much too wide is still best left whole
_HARSH_SHRINKING = 1.5
TALLEST_DISPLAY = 24  # lines of type; a page can break between displays only


def break_display(row: Row, width: float, measure: Measure = row_width) -> list[Row]:
    """The formula as displays no wider than `width`, as far as it can be broken."""
    if len(row) == 1 and isinstance(row[0], Grid) and row[0].columns == "rl":
        return _displays(_rebreak(row[0], width, measure))
    if measure(row) <= width:
        return [row]
    displays: list[Row] = []
    waiting = _clauses(row)
    while waiting:
        line = _trimmed(waiting.pop(0))
        if measure(line) <= width:
            while waiting and measure(line + waiting[0]) <= width:
                line += waiting.pop(0)
            displays.append(line)
            continue
        if len(waiting) == 1 and measure(waiting[0]) <= _SHORT * width:
            line += (Group(waiting.pop()),)  # a range such as k ≥ 0 stays on the last line
        displays += _chain(line, width, measure)
    return displays


def break_inline(row: Row) -> list[Row]:
    """The terms of a formula in running text, between which a line may end."""
    first, *others = _cut(row, _term_starts(row))
    return [first] + [(EMPTY, *term) for term in others]


def _clauses(row: Row) -> list[Row]:
    """Split before wide spaces, so that "⇒" or "for k ≥ 0" leads what follows it."""
    cuts = [
        at
        for at, node, depth in _with_depths(row)
        if isinstance(node, Space) and node.ems >= 1 and depth == 0 and at > 0
        if role_of(row[at - 1]) != "relation" and not isinstance(row[at - 1], Space)
    ]
    return _cut(row, cuts)


def _chain(row: Row, width: float, measure: Measure) -> list[Row]:
    """Lines of `a = b = c`, aligned at the relations."""
    lead, *links = _links(row)
    if not links:
        lead, links = (), [lead]
    lead_width = measure(lead)
    if lead_width <= _LONGEST_LEAD * width:
        aligned = _lines(lead, links, width - lead_width, measure)
        widest = max(measure(rest) for _, rest in aligned)
        # A short left side is not worth a line of its own to spare the rest some shrinking.
        if lead_width + widest <= width or lead_width <= _SHORT * width / 2:
            return _displays(aligned)
    lines = _wrap(lead, width, measure)
    for link in links:
        if len(lines) == 1 and measure(lines[0] + link) <= width:
            lines[0] += link
        else:
            lines += [_INDENT + line for line in _wrap(link, width - measure(_INDENT), measure)]
    return _displays([((), line) for line in lines if line])


def _links(row: Row) -> list[Row]:
    """Split before each relation, but not before the arrows of a path such as 1 → 2 → 3."""
    cuts = [
        at
        for at, node, depth in _with_depths(row)
        if role_of(node) == "relation" and depth == 0 and at > 0
        if role_of(row[at - 1]) != "relation" and node not in (SYMBOLS["\\to"], SYMBOLS[":"])
    ]
    return _cut(row, cuts)


def _lines(lead: Row, links: list[Row], width: float, measure: Measure) -> list[Line]:
    rests = [line for link in links for line in _wrap(link, width, measure)]
    return [(lead, rests[0])] + [((), rest) for rest in rests[1:]]


def _rebreak(grid: Grid, width: float, measure: Measure) -> list[Line]:
    """Break the lines of an author's own aligned environment further, if need be."""
    room = max(width - max(measure(lead) for lead, _ in grid.rows), width / 2)
    return [
        line
        for lead, rest in grid.rows
        for line in _lines(lead, [rest] if measure(rest) <= room else _links(rest), room, measure)
    ]


def _wrap(row: Row, width: float, measure: Measure) -> list[Row]:
    """Lines of one long sum, all but the first indented."""
    if measure(row) <= width:
        return [row]
    room = width - measure(_INDENT)
    lines = _pack(list(_pieces(row, room, measure)), width, room, measure)
    return lines[:1] + [_continued(before, _trimmed(line)) for before, line in pairwise(lines)]


def _continued(before: Row, line: Row) -> Row:
    """A product that is broken between its factors needs a sign to show it."""
    signs = {role_of(before[-1]), role_of(line[0])} & {"binary", "relation", "punctuation"}
    return _INDENT + line if signs else (*_INDENT, SYMBOLS["\\times"], *line)


def _pieces(row: Row, width: float, measure: Measure) -> Iterator[Row]:
    """Terms; of a term that is too wide, its factors; of such a factor, what it encloses."""
    for term in _cut(row, _term_starts(row)):
        if measure(term) <= width:
            yield term
            continue
        for factor in _cut(term, _factor_starts(term)):
            if measure(factor) <= width:
                yield factor
            else:
                opened = tuple(part for node in factor for part in _opened(node, width, measure))
                yield from _cut(opened, _term_starts(opened, anywhere=True))


def _term_starts(row: Row, anywhere: bool = False) -> list[int]:
    roles = [role for _, role in with_roles(row)]
    return [
        at
        for at, node, depth in _with_depths(row)
        if at > 0 and (anywhere or depth == 0)
        if roles[at - 1] == "punctuation"
        or (roles[at] == "relation" and roles[at - 1] != "relation")
        or (roles[at] == "binary" and isinstance(node, Symbol) and node.text in "+−±∓")
    ]


def _factor_starts(row: Row) -> list[int]:
    """Before a multiplication sign, and between two bracketed factors."""
    return [
        at
        for at, node, depth in _with_depths(row)
        if at > 1 and depth == 0
        if role_of(node) == "binary"
        or (
            (isinstance(node, Fenced) or role_of(node) == "open")
            and (isinstance(row[at - 1], Fenced | Fraction) or role_of(row[at - 1]) == "close")
        )
    ]


def _opened(node: Node, width: float, measure: Measure) -> Row:
    """A wide node in a form that can run over several lines, if it has one."""
    if measure((node,)) <= width / 2:
        return (node,)
    if isinstance(node, Fenced) and len(node.body) == 1 and isinstance(node.body[0], Grid):
        return (replace(node, body=(_narrowed(node.body[0], width, measure),)),)
    if isinstance(node, Fenced):
        size = 3 if tallness(node.body) else 1
        left = (replace(node.left, role="open", size=size),) if node.left.text else ()
        right = (replace(node.right, role="close", size=size),) if node.right.text else ()
        inside = [part for item in node.body for part in _opened(item, width, measure)]
        return (*left, *inside, *right)
    if isinstance(node, Group) and node.command in ("", "displaystyle"):
        return node.body
    if isinstance(node, Fraction) and measure((node,)) > _MILD_SHRINKING * width:
        top, bottom = (_stacked(part, 0.9 * width, measure) for part in (node.top, node.bottom))
        return (replace(node, top=top, bottom=bottom),)
    return (node,)


def _narrowed(matrix: Grid, width: float, measure: Measure) -> Grid:
    """Break the sums in a matrix that shrinking alone would make too small to read."""
    if measure((matrix,)) <= _HARSH_SHRINKING * width:
        return matrix
    room = _MILD_SHRINKING * width / len(matrix.columns)

    def entry(cell: Row) -> Row:
        plain_sum = all(measure(term) < 0.8 * room for term in _cut(cell, _term_starts(cell)))
        return _stacked(cell, room, measure) if plain_sum else cell

    return replace(matrix, rows=tuple(tuple(map(entry, row)) for row in matrix.rows))


def _stacked(row: Row, width: float, measure: Measure) -> Row:
    return _aligned([((), line) for line in _wrap(row, width, measure)])


def _pack(pieces: list[Row], first: float, width: float, measure: Measure) -> list[Row]:
    lines: list[Row] = [()]
    room = first
    for piece in filter(None, pieces):
        needed = measure((EMPTY, *piece))
        if needed > room and lines[-1]:
            lines.append(())
            room = width
        lines[-1] += piece
        room -= needed
    return lines


def _displays(lines: list[Line]) -> list[Row]:
    groups: list[list[Line]] = []
    room = 0
    for lead, rest in lines:
        height = row_height(lead + rest)
        if height > room:
            groups.append([])
            room = TALLEST_DISPLAY
        groups[-1].append((lead, rest))
        room -= height
    return list(map(_aligned, groups))


def _aligned(lines: list[Line]) -> Row:
    return lines[0][0] + lines[0][1] if len(lines) == 1 else (Grid("aligned", tuple(lines), "rl"),)


def _with_depths(row: Row) -> Iterator[tuple[int, Node, int]]:
    """Each node with its index and the number of plain brackets open before it."""
    depth = 0
    for at, node in enumerate(row):
        yield at, node, depth
        role = role_of(node)
        if role == "open":
            depth += 1
        elif role == "close" and node != SYMBOLS["!"]:
            depth = max(0, depth - 1)


def _cut(row: Row, cuts: list[int]) -> list[Row]:
    return [row[start:stop] for start, stop in zip([0, *cuts], [*cuts, len(row)], strict=True)]


def _trimmed(row: Row) -> Row:
    start = next((at for at, node in enumerate(row) if not isinstance(node, Space)), 0)
    return row[start:]
