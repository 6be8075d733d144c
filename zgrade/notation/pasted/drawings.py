"""Formulas drawn over several lines, with fraction bars, raised exponents and tall brackets."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from zgrade.notation.source import Source

Block = Sequence[str]  # lines of one length

_LONGEST = 4000
_TALLEST = 60
_DEEPEST = 12
_BAR = re.compile("-+|─+")
# MATLAB puts a delay in front of the bar, and wraps a long polynomial before a sign or a factor.
_SIDE = r"[^=\n]++(?:\n\s*+(?=[-+] |\()[^=\n]++)*+"
_FRACTION = re.compile(
    rf"(?P<label>(?:[^=]*=)?)\s*+(?P<above>{_SIDE})\n\s*+"
    rf"(?P<front>[^=\n]*?(?:[*=] ?|\* +))??(?:[-_─]{{3,}}+|--?+|─++) *+\n\s*+(?P<below>{_SIDE})\s*"
)
_FLAT_FRACTION = re.compile(
    r"(?P<label>(?:[^=]*=)?) *+(?P<above>[^=\n]+?)(?P<front> (?:z\^|exp)\(-[\d.*s]+\) \*)?"
    r" ++[-─]{4,}+ (?P<below>[^=\n]++)\s*"
)
_LABEL_LINE = re.compile(r"\s*[^=\n]{1,30}= *\n")
_TALL = {"⎛": "⎞", "⎜": "⎟", "⎝": "⎠"}


class _NoDrawing(Exception):
    """The lines do not fit together as one formula."""


def in_one_line(source: Source) -> Source:
    text = source.text
    if len(text) > _LONGEST or not ("\n" in text.strip() or "----" in text or "──" in text):
        return source
    written = fraction(text) or _drawing(text)
    return source.edited([(0, len(text), written)]) if written else source


def fraction(text: str) -> str:
    """One bar with all else above or below it, however the lines are indented or joined."""
    match = _FRACTION.fullmatch(text) or _FLAT_FRACTION.fullmatch(text)
    if not match:
        return ""
    above, below = (" ".join(match[side].split()) for side in ("above", "below"))
    is_drawn = any(_has_raised_line(match[side]) for side in ("above", "below"))
    if is_drawn or re.search("--|─", above + below):
        return ""
    return f"{match['label']} {match['front'] or ''}({above})/({below})"


def _has_raised_line(side: str) -> bool:
    """Whether the first of several lines may be a row of exponents."""
    first, *rest = side.strip().splitlines() or [""]
    return bool(rest) and len(first) < 30


def _drawing(text: str) -> str:
    label = _LABEL_LINE.match(text)
    start = label.end() if label else 0
    lines = [line.rstrip() for line in text[start:].expandtabs().splitlines() if line.strip()]
    if not 1 < len(lines) <= _TALLEST:
        return ""
    width = max(map(len, lines))
    block = _trimmed([line.ljust(width) for line in lines])
    try:
        is_matrix = all(line[0] == "[" and line[-1] == "]" for line in block)
        return text[:start] + (_matrix(block) if is_matrix else _formula(block, 0))
    except _NoDrawing:
        return ""


def _matrix(block: Block) -> str:
    """Empty lines part its rows, and two empty columns its entries."""
    inside = _trimmed([line[1:-1] for line in block])
    if (
        not inside
        or any(c in line for line in inside for c in ",[]")
        or all(map(str.strip, inside))
    ):
        raise _NoDrawing
    filled = "".join(" " if _is_blank(inside, x) else "x" for x in range(len(inside[0])))
    spans = [column.span() for column in re.finditer("x(?: ?x)*", filled)]
    rows = [list(lines) for used, lines in groupby(inside, lambda line: bool(line.strip())) if used]
    entries = ([_formula(_columns(row, *span), 1) for span in spans] for row in rows)
    return "[" + ", ".join(f"[{', '.join(row)}]" for row in entries) + "]"


def _formula(block: Block, depth: int) -> str:
    block = _trimmed(block)
    if not block or depth > _DEEPEST:
        raise _NoDrawing
    return block[0] if len(block) == 1 else "".join(_pieces(block, depth + 1))


def _pieces(block: Block, depth: int) -> Iterator[str]:
    """Along the main line, from left to right."""
    y, x, last = _main_line(block), 0, " "
    line, above, below = block[y], block[:y], block[y + 1 :]
    while x < len(line):
        over, under = (not _is_blank(side, x) for side in (above, below))
        if end := _bar_end(block, y, x):
            top, bottom = (_formula(_columns(side, x, end), depth) for side in (above, below))
            piece = f"(({top})/({bottom}))"
        elif end := _bracket_end(block, x):
            piece = f"({_formula(_columns(block, x + 1, end - 1), depth)})"
        elif not (over or under):
            piece, end = line[x], x + 1
        elif line[x] == " " and over != under and (last.isalnum() or last == ")"):
            end = len(line) - len(line[x:].lstrip())
            piece = _script(_columns(above, x, end), _columns(below, x, end), line[:x], depth)
        else:
            raise _NoDrawing
        yield piece
        x, last = end, piece[-1] if line[end - 1] != " " or piece[-1] == ")" else " "


def _script(above: Block, below: Block, before: str, depth: int) -> str:
    """An exponent or an index. A number alone beside another is a row of a table."""
    if _trimmed(above) and _trimmed(below):
        raise _NoDrawing
    if _trimmed(below):
        if not before[-1].isalpha():
            raise _NoDrawing
        index = _formula(below, depth)
        return f"({index}) " if before[-1] == "δ" else f"_{{{index}}} "
    exponent = _formula(above, depth)
    if before[-1].isdigit() and not re.search("[A-Za-z]", exponent):
        raise _NoDrawing
    return f"^({exponent}) "


def _main_line(block: Block) -> int:
    """That of the first thing drawn: a character, the longest bar, or what a bracket holds."""
    while end := _bracket_end(block, 0):
        block = _columns(block, 1, end - 1)
    rows = [y for y, line in enumerate(block) if line[:1].strip()]
    bars = [(end, y) for y in rows if (end := _bar_end(block, y, 0))]
    if bars:
        return max(bars)[1]
    if not rows and block[0]:
        return _main_line(_columns(block, 1, len(block[0])))
    if len(rows) != 1:
        raise _NoDrawing
    return rows[0]


def _bar_end(block: Block, y: int, x: int) -> int:
    bar = _BAR.match(block[y], x)
    if not bar:
        return 0
    sides = (_columns(side, x, bar.end()) for side in (block[:y], block[y + 1 :]))
    return bar.end() if all(map(_trimmed, sides)) else 0


def _bracket_end(block: Block, x: int) -> int:
    """Just past the partner of a tall bracket that opens in this column."""
    opener = _column(block, x)
    if not re.fullmatch(" *⎛⎜*⎝ *", opener):
        return 0
    closer, depth = "".join(_TALL.get(c, c) for c in opener), 0
    for end in range(x, len(block[0])):
        depth += (_column(block, end) == opener) - (_column(block, end) == closer)
        if not depth:
            return end + 1
    raise _NoDrawing


def _column(block: Block, x: int) -> str:
    return "".join(line[x : x + 1] for line in block)


def _columns(block: Block, start: int, end: int) -> Block:
    return [line[start:end] for line in block]


def _is_blank(block: Block, x: int) -> bool:
    return not _column(block, x).strip()


def _trimmed(block: Block) -> Block:
    """Without the empty lines and columns round it."""
    used = [y for y, line in enumerate(block) if line.strip()]
    if not used:
        return []
    start = min(len(block[y]) - len(block[y].lstrip()) for y in used)
    return _columns(block[used[0] : used[-1] + 1], start, max(len(line.rstrip()) for line in block))
