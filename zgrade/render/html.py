"""Documents as HTML with MathML, which needs no script and nothing from the network."""

import re
from collections.abc import Callable, Iterable
from html import escape
from pathlib import Path

from markupsafe import Markup

from zgrade.formulas.metrics import row_width
from zgrade.formulas.parser import parse
from zgrade.formulas.tree import Row
from zgrade.notation.memo import once_per_text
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
from zgrade.render.formulas.line_breaks import break_display, break_inline
from zgrade.render.formulas.mathml import write_mathml
from zgrade.render.markup import Paragraph, Span, split_markup
from zgrade.render.svg import figure_svg
from zgrade.render.templates import fill_template

Typesetter = Callable[[str, bool], str]  # LaTeX, and whether it is displayed -> HTML

_LINE_EMS = 36.0  # on a narrower screen, a display scrolls
_LONGEST_INLINE_EMS = 14.0
_PUNCTUATED = re.compile(r"<math (?:(?!</math>).)*+</math>[.,;:?!)]+")


def to_html(document: Document, templates: Path | None = None) -> str:
    """A self-contained page."""
    values = {
        "title": document.title,
        "course": document.course,
        "subtitle": document.subtitle,
        "footer": document.footer,
        "body": Markup(blocks_html(document.blocks)),
    }
    return fill_template("html/document.html", values, templates)


def stylesheet() -> str:
    """The CSS that the fragments from this module need. It styles nothing else."""
    return fill_template("html/blocks.css", {})


def blocks_html(blocks: Iterable[Block]) -> str:
    return "\n".join(filter(None, map(_block, blocks)))


def markup_html(markup: str, typeset: Typesetter | None = None) -> str:
    """Paragraphs and displays. Their mathematics is MathML, unless `typeset` writes it."""
    typeset = typeset or _mathml
    return "".join(
        typeset(part.latex, True) if isinstance(part, Formula) else _paragraph(part, typeset)
        for part in split_markup(markup)
    )


_prose = once_per_text(markup_html)  # variants share most of their sentences


@once_per_text
def math_html(latex: str, display: bool = False) -> str:
    """A `<math>` element; for a display too long for one line, possibly several."""
    row = parse(latex)
    if not display:
        return _math(row, "inline")
    return "".join(_math(line, "block") for line in break_display(row, _LINE_EMS))


def _math(row: Row, display: str) -> str:
    namespace = "http://www.w3.org/1998/Math/MathML"
    return f'<math xmlns="{namespace}" display="{display}">{write_mathml(row)}</math>'


def _display(latex: str) -> str:
    return f'<div class="zg-display">{math_html(latex, display=True)}</div>'


def _tagged(name: str, text: str) -> str:
    return f'<span class="zg-{name}">{escape(text)}</span> ' if text else ""


def _block(block: Block) -> str:
    match block:
        case Heading():
            tag, text = f"h{block.level + 1}", escape(block.text)
            return f'<{tag} class="zg-heading">{text} {_tagged("aside", block.aside)}</{tag}>'
        case Prose():
            return _prose(block.markup)
        case Text():
            lead = f"<strong>{escape(block.lead)}</strong> " if block.lead else ""
            return f'<p class="zg-text">{lead}{escape(block.text)}</p>'
        case Verbatim():
            return f'<pre class="zg-typed">\n{escape(block.text)}</pre>'
        case Formula():
            return _display(block.latex)
        case Answer():
            return _labelled("answer", block.label, block.aside, _display(block.latex))
        case Item():
            return _labelled("item", block.label, block.aside, blocks_html(block.blocks))
        case Together():
            return blocks_html(block.blocks)
        case Picture():
            return f'<div class="zg-picture">{figure_svg(block.figure)}</div>'
        case Table():
            return _table(block)
        case Fields():
            fields = (
                f"<span><strong>{escape(name)}:</strong> {escape(value or '_' * 24)}</span> "
                for name, value in block.fields
            )
            return f'<p class="zg-fields">{"".join(fields)}</p>'
        case Choices():
            options = "".join(f"<li>{escape(option)}</li>" for option in block.options)
            return f'<ul class="zg-choices">{options}</ul>'
    return ""  # a screen needs no room to work


def _labelled(kind: str, label: str, aside: str, body: str) -> str:
    before, after = _tagged("label", label), _tagged("aside", aside)
    return f'<div class="zg-{kind}">{before}<div class="zg-body">{body}</div>{after}</div>'


@once_per_text
def _mathml(latex: str, display: bool) -> str:
    """Chromium never breaks a line inside a `<math>`, so a long formula is made of several."""
    if display:
        return _display(latex)
    row = parse(latex)
    terms = break_inline(row) if row_width(row) > _LONGEST_INLINE_EMS else [row]
    return "<wbr>".join(_math(term, "inline") for term in terms)


def _paragraph(paragraph: Paragraph, typeset: Typesetter) -> str:
    """A browser would break the line between a formula and the punctuation after it."""
    html = "".join(_span(span, typeset) for span in paragraph.spans)
    kept = _PUNCTUATED.sub(lambda found: f'<span class="zg-unbroken">{found[0]}</span>', html)
    return f"<p>{kept}</p>"


def _span(span: Span, typeset: Typesetter) -> str:
    html = typeset(span.text, False) if span.kind == "math" else escape(span.text, quote=False)
    for tag, wanted in ("code", span.kind == "code"), ("strong", span.bold), ("em", span.italic):
        html = f"<{tag}>{html}</{tag}>" if wanted else html
    return html


def _table(table: Table) -> str:
    names = "".join(f'<th scope="col">{escape(name)}</th>' for name in table.header)
    head = f"<thead><tr>{names}</tr></thead>" if names else ""
    rows = "".join(f"<tr>{''.join(f'<td>{_cell(c)}</td>' for c in row)}</tr>" for row in table.rows)
    return f'<div class="zg-table"><table>{head}<tbody>{rows}</tbody></table></div>'


def _cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return escape(cell)
    return math_html(cell.latex) if isinstance(cell, Formula) else _block(cell)
