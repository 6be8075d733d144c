"""A document as a flat run of pieces cut to the width of the page, for both PDF engines."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache

from zgrade.formulas.metrics import TEXT, node_widths, row_height, row_width, text_width
from zgrade.formulas.parser import parse
from zgrade.formulas.tree import Row
from zgrade.immutable import immutable
from zgrade.render import document
from zgrade.render.document import Block, Choices, Fields, Formula, Heading, NewSheet, Picture, Room
from zgrade.render.escapes import one_line, with_breaks
from zgrade.render.formulas.line_breaks import TALLEST_DISPLAY, break_display
from zgrade.render.markup import Paragraph, Span, paragraphs_of, split_markup

# In millimetres, as in the templates.
TEXT_WIDTH = 160.0
INDENT = 8.0
_ASIDE_WIDTH = 22.0
_BOX_MARGINS = 6.0
_CELL_PADDING = 4.0
_EM = 3.87
_TALLEST_ROOM = 200.0

_SURELY_FITS = 0.85  # a formula estimated at more of the width than this is measured
_APOSTROPHE = re.compile(r"(?<=\w)'(?=\w)")


@immutable
class Display:
    row: Row
    tight: bool  # may turn out too large, and must then be shrunk


@immutable
class Boxed:
    displays: tuple[Display, ...]


@immutable
class Typed:
    lines: tuple[str, ...]


@immutable
class Columns:
    """A table whose columns have been given their widths."""

    widths: tuple[float, ...]
    rows: tuple[tuple[tuple[Paragraph | Display, ...], ...], ...]
    has_header: bool


Leaf = (
    Heading
    | Paragraph
    | Display
    | Boxed
    | Typed
    | Picture
    | Columns
    | Fields
    | Choices
    | Room
    | NewSheet
)


@immutable
class Piece:
    leaf: Leaf
    indent: int = 0  # levels
    label: str = ""  # only a Paragraph or a Boxed has a label or an aside
    aside: str = ""
    keep: bool = False  # on the same page as the next piece

    def kept(self) -> "Piece":
        return self if self.keep else Piece(self.leaf, self.indent, self.label, self.aside, True)


def flow(blocks: Iterable[Block], indent: int = 0) -> list[Piece]:
    pieces: list[Piece] = []
    for block in blocks:
        for piece in _pieces(block, indent):
            if pieces and _leads_into(pieces[-1].leaf, piece.leaf):
                pieces[-1] = pieces[-1].kept()
            pieces.append(piece)
    return pieces


def _leads_into(leaf: Leaf, following: Leaf) -> bool:
    if isinstance(leaf, Paragraph):
        return not isinstance(following, Heading | Paragraph | NewSheet)
    return isinstance(leaf, Heading) or (isinstance(leaf, Display) and isinstance(following, Boxed))


def _pieces(block: Block, indent: int) -> list[Piece]:
    width = TEXT_WIDTH - indent * INDENT
    match block:
        case document.Together():
            pieces = flow(block.blocks, indent)
            return [piece.kept() for piece in pieces[:-1]] + pieces[-1:]
        case document.Item():
            return _item(block, indent)
        case document.Answer():
            width -= _BOX_MARGINS + INDENT * bool(block.label) + _ASIDE_WIDTH * bool(block.aside)
            boxes = _boxes(_displays(block.latex, width))
            return [Piece(box, indent, block.label, block.aside) for box in boxes]
        case _:
            return [Piece(leaf, indent) for leaf in _leaves(block, width)]


def _boxes(displays: tuple[Display, ...]) -> list[Boxed]:
    """A box cannot run over the end of a page, so a very long answer gets several."""
    if sum(row_height(display.row) for display in displays) <= TALLEST_DISPLAY:
        return [Boxed(displays)]
    return [Boxed((display,)) for display in displays]


def _item(item: document.Item, indent: int) -> list[Piece]:
    indent += bool(item.label)
    pieces = flow(item.blocks, indent)
    if not item.label and not item.aside:
        return pieces
    if not pieces or not isinstance(pieces[0].leaf, Paragraph) or pieces[0].label:
        pieces.insert(0, Piece(Paragraph(()), indent, keep=bool(pieces)))
    return [replace(pieces[0], label=item.label, aside=item.aside), *pieces[1:]]


def _leaves(block: Block, width: float) -> Iterable[Leaf]:
    match block:
        case document.Prose():
            return _prose(block.markup, width)
        case Formula():
            return _displays(block.latex, width)
        case document.Text():
            lead = [Span(with_breaks(block.lead) + " ", bold=True)] if block.lead else []
            return paragraphs_of([*lead, Span(with_breaks(block.text))])
        case document.Verbatim():
            lines = block.text.expandtabs(4).splitlines() or [""]
            return [Typed(tuple(map(with_breaks, lines)))]
        case document.Table():
            return [_columns(block, width)] if block.rows or block.header else []
        case Room():
            whole, rest = divmod(max(block.height, 0), _TALLEST_ROOM)
            tallest = Room(_TALLEST_ROOM, part=block.part, above=block.above)
            return [*[tallest] * int(whole), replace(block, height=rest)]
    assert isinstance(block, Heading | Picture | Fields | Choices | NewSheet)
    return [block]


@lru_cache(maxsize=512)  # those of a few papers
def _displays(latex: str, width: float) -> tuple[Display, ...]:
    row, ems = parse(latex), width / _EM
    if not _is_tight(row, ems):
        return (Display(row, tight=False),)
    return tuple(Display(line, _is_tight(line, ems)) for line in break_display(row, ems))


def _is_tight(row: Row, ems: float) -> bool:
    return row_width(row) > _SURELY_FITS * ems or row_height(row) > TALLEST_DISPLAY


@lru_cache(maxsize=512)
def _prose(markup: str, width: float) -> tuple[Paragraph | Display, ...]:
    leaves: list[Paragraph | Display] = []
    for part in split_markup(markup):
        if isinstance(part, Formula):
            leaves += _displays(part.latex, width)
        else:
            spans = [_curled(span) if span.kind == "text" else span for span in part.spans]
            leaves += _fitted(spans, width)
    return tuple(leaves)


def _curled(span: Span) -> Span:
    return replace(span, text=_APOSTROPHE.sub("’", span.text)) if "'" in span.text else span


def _fitted(spans: Iterable[Span], width: float) -> Iterator[Paragraph | Display]:
    """A paragraph, with any formula that could stick out of its line displayed instead."""
    longest_word = max(1, min(30, int(width / _EM / 0.6)))
    room = min(width, TEXT_WIDTH - INDENT - _ASIDE_WIDTH) / _EM
    run: list[Span] = []
    for span in spans:
        if span.kind != "math":
            run.append(replace(span, text=with_breaks(span.text, longest_word)))
        elif len(span.text) < room / 3 or _longest_unbreakable(span.text) <= _SURELY_FITS * room:
            run.append(span)
        else:
            yield from paragraphs_of(run)
            yield from _displays(span.text, width)
            run = []
    yield from paragraphs_of(run)


def _longest_unbreakable(latex: str) -> float:
    row = parse(latex)
    longest = run = 0.0
    for node, width in zip(row, node_widths(row, TEXT), strict=True):
        run += width
        longest = max(longest, run)
        if getattr(node, "role", "") in ("binary", "relation"):
            run = 0.0
    return longest


def _columns(table: document.Table, width: float) -> Columns:
    header = [[[Span(name, bold=True)] for name in table.header]] if table.header else []
    rows = header + [[_cell_spans(cell) for cell in row] for row in table.rows]
    wanted = [max(map(natural_width, column)) for column in zip(*rows, strict=True)]
    widths = _shared_out(wanted, width - _CELL_PADDING * len(wanted))
    cells = tuple(
        tuple(tuple(_fitted(cell, room)) for cell, room in zip(row, widths, strict=True))
        for row in rows
    )
    return Columns(tuple(widths), cells, bool(header))


def _cell_spans(cell: document.Cell) -> list[Span]:
    match cell:
        case str():
            return [Span(cell)]
        case document.Verbatim():
            return [Span(cell.text, "code")]
        case Formula():
            return [Span(cell.latex, "math")]
    spans: list[Span] = []
    for part in split_markup(cell.markup):
        spans += [Span(part.latex, "math")] if isinstance(part, Formula) else part.spans
        spans.append(Span(" "))
    return spans


def natural_width(spans: list[Span]) -> float:
    return _EM * sum(
        row_width(parse(span.text), TEXT) / _SURELY_FITS + 0.1
        if span.kind == "math"
        else max(text_width(one_line(span.text)), 0.62 * len(span.text)) * (1 + 0.1 * span.bold)
        for span in spans
    )


def _shared_out(wanted: list[float], width: float) -> list[float]:
    """Narrow columns get what they want, and the others share the rest equally."""
    widths = list(wanted)
    for served, at in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
        widths[at] = min(wanted[at], width / (len(wanted) - served))
        width -= widths[at]
    return widths
