"""Documents as Unicode text for a terminal."""

import re
import textwrap
from collections.abc import Iterable

from zgrade.formulas.parser import parse
from zgrade.formulas.tree import Grid, Row
from zgrade.render.document import (
    Answer,
    Block,
    Cell,
    Choices,
    Document,
    Fields,
    Formula,
    Heading,
    Item,
    Picture,
    Prose,
    Table,
    Text,
    Together,
    Verbatim,
)
from zgrade.render.figure_text import is_plot, plot_lines
from zgrade.render.formulas.line_breaks import break_display
from zgrade.render.formulas.plain import write_plain
from zgrade.render.formulas.textart import columns, draw
from zgrade.render.markup import Paragraph, split_markup

_INDENT = 4
_NARROWEST = 20
_GLUE = "\xa0"  # a space at which a line does not break
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")  # typed text must not drive the terminal


def to_terminal(document: Document, width: int = 80) -> str:
    titles = (document.course, document.title, document.subtitle)
    head = [line for title in titles for line in _wrapped(title, width)]
    lines = [*head, "═" * max(map(columns, head), default=0), ""] if head else []
    return _joined(lines + _blocks(document.blocks, width))


def blocks_text(blocks: Iterable[Block], width: int = 80) -> str:
    return _joined(_blocks(blocks, width))


def math_text(latex: str, display: bool = False) -> str:
    """One line; with `display`, matrices in rows and long fractions over a bar."""
    row = parse(latex)
    return _joined(draw(row).lines) if display else write_plain(row)


def _joined(lines: Iterable[str]) -> str:
    return _CONTROLS.sub("\ufffd", "\n".join(line.replace(_GLUE, " ").rstrip() for line in lines))


def _wrapped(text: str, width: int) -> list[str]:
    return textwrap.wrap(text, max(width, _NARROWEST), break_on_hyphens=False)


def _spaced(groups: Iterable[list[str]]) -> list[str]:
    return [line for group in groups if group for line in ("", *group)][1:]


def _blocks(blocks: Iterable[Block], width: int) -> list[str]:
    return _spaced(_block(block, width) for block in blocks)


def _block(block: Block, width: int) -> list[str]:
    match block:
        case Heading():
            lines = _wrapped(block.text + (f" ({block.aside})" if block.aside else ""), width)
            return [*lines, "─" * max(map(columns, lines), default=0)]
        case Prose():
            return _spaced(
                _block(part, width) if isinstance(part, Formula) else _wrapped(_inline(part), width)
                for part in split_markup(block.markup)
            )
        case Text():
            return _wrapped(f"{block.lead} {block.text}".strip(), width)
        case Verbatim():
            return [f"  {line}" for line in block.text.expandtabs(4).splitlines()]
        case Formula():
            return [" " * _INDENT + line for line in _display(block.latex, width - _INDENT)]
        case Answer():
            return _boxed(block, width)
        case Item():
            return _item(block, width)
        case Together():
            return _blocks(block.blocks, width)
        case Picture():
            plot = plot_lines(block.figure, width) if is_plot(block.figure) else []
            return [*_wrapped(f"[Figure: {block.figure.description}]", width), *plot]
        case Table():
            return _table(block)
        case Fields():
            fields = (f"{name}: {value or '_' * 24}" for name, value in block.fields)
            return _wrapped("   ".join(fields), width)
        case Choices():
            return [f"○ {option}" for option in block.options]
    return []  # a screen needs no room to work


def _inline(paragraph: Paragraph) -> str:
    return "".join(
        _unbroken(math_text(span.text)) if span.kind == "math" else span.text
        for span in paragraph.spans
    )


def _unbroken(formula: str) -> str:
    return formula.replace(" ", _GLUE) if len(formula) <= _NARROWEST else formula


def _display(latex: str, width: int) -> list[str]:
    rows = break_display(parse(latex), max(width, _NARROWEST), lambda row: draw(row).width + 1)
    return _spaced(_fitted(row, width) for row in rows)


def _fitted(row: Row, width: int) -> list[str]:
    """A drawing that the terminal would wrap is worse than running text."""
    art = draw(row)
    if art.width <= width:
        return list(art.lines)
    if len(row) == 1 and isinstance(row[0], Grid) and row[0].environment == "aligned":
        return _spaced(_fitted(sum(cells, ()), width) for cells in row[0].rows)
    matrix_rows = write_plain(row).replace("; ", ";\n  ").split("\n")
    return [line for text in matrix_rows for line in _wrapped(text, width)]


def _boxed(answer: Answer, width: int) -> list[str]:
    lines = _display(answer.latex, width - 4)
    caption = " ".join(filter(None, ["Answer", answer.label])) + (
        f", {answer.aside}" if answer.aside else ""
    )
    inner = max(len(caption) + 2, *map(columns, lines), 0)
    return [
        f"┌─ {caption} {'─' * (inner - len(caption) - 1)}┐",
        *(f"│ {line}{' ' * (inner - columns(line))} │" for line in lines),
        f"└{'─' * (inner + 2)}┘",
    ]


def _item(item: Item, width: int) -> list[str]:
    indent = max(_INDENT, len(item.label) + 1) if item.label else 0
    lines = _blocks(item.blocks, width - indent) or [""]
    if item.aside:
        short = len(lines) == 1 and len(lines[0]) + len(item.aside) + 4 <= width - indent
        lines = [f"{lines[0]}  [{item.aside}]"] if short else [*lines, f"[{item.aside}]"]
    return [item.label.ljust(indent) + lines[0], *(" " * indent + line for line in lines[1:])]


def _table(table: Table) -> list[str]:
    rows = [list(table.header)] * bool(table.header) + [list(map(_cell, r)) for r in table.rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    if table.header:
        rows.insert(1, ["─" * width for width in widths])
    return ["  ".join(map(str.ljust, row, widths)) for row in rows]


def _cell(cell: Cell) -> str:
    match cell:
        case Formula():
            return math_text(cell.latex)
        case Prose():
            parts = split_markup(cell.markup)
            return " ".join(_cell(p) if isinstance(p, Formula) else _inline(p) for p in parts)
    return " ".join((cell if isinstance(cell, str) else cell.text).split())
