"""Keeping a problem on one sheet, so that nobody turns a page to see what a part is about."""

import math
from collections.abc import Sequence

from zgrade.exams.exam import Heading
from zgrade.formulas.metrics import row_height
from zgrade.render.answer_boxes import label_is_beside
from zgrade.render.document import Block, NewSheet, Picture, Room, Together
from zgrade.render.flow import INDENT, TEXT_WIDTH, Display, Piece, flow, natural_width
from zgrade.render.markup import Paragraph

# In millimetres, as in the templates.
_TEXT_HEIGHT = {"a4": 249.0, "letter": 231.0}
_TITLE = 45.0  # with the name and the table of points, beyond a line each
_LINE, _BETWEEN, _EM = 5.2, 2.2, 3.87


def on_one_sheet(
    blocks: Sequence[Block], heading: Heading, front: Sequence[Block] = ()
) -> Sequence[Block]:
    """On one page if they fit, or else on the two sides of a sheet. More run on as they come.

    The first problem may share the first sheet with the `front` matter.
    """
    room = _TEXT_HEIGHT[heading.page_size]
    if front and _pages([*front, *blocks], room, _TITLE) <= 2:
        return blocks
    pages = _pages(blocks, room)
    if pages == 1:
        return [Together(tuple(blocks))]
    return [NewSheet(heading.words.blank_page), *blocks] if pages == 2 else blocks


def _pages(blocks: Sequence[Block], room: float, used: float = 0.0) -> int:
    pages, run = 1, 0.0
    for piece in flow(blocks):
        run += _height(piece)
        if not piece.keep:
            if used and used + run > room:
                pages, used = pages + 1, 0.0
            more, used = divmod(used + run, room)
            pages, run = pages + int(more), 0.0
    return pages


def _height(piece: Piece) -> float:
    """An estimate."""
    width = TEXT_WIDTH - piece.indent * INDENT
    match leaf := piece.leaf:
        case Room() if leaf.box:
            return leaf.height + leaf.box + 2 * _BETWEEN + (0 if label_is_beside(leaf) else _LINE)
        case Room():
            return leaf.height + (0 if leaf.latex is None else _LINE + _BETWEEN)
        case Picture():
            return leaf.figure.height * min(1, width / leaf.figure.width) + 2 * _BETWEEN
        case Display():
            return _EM * row_height(leaf.row) + 2 * _BETWEEN
        case Paragraph():
            width -= 22 if piece.aside else 0
            # The natural width is that of a table's cell, which errs well on the large side.
            lines = math.ceil(0.8 * natural_width(list(leaf.spans)) / width)
            return _LINE * max(lines, 1) + _BETWEEN
    return _LINE + _BETWEEN
