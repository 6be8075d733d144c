"""A document as LaTeX that compiles as it stands, in one pass of pdflatex."""

from pathlib import Path

from zgrade.exams.words import split_at
from zgrade.figures.shapes import Image
from zgrade.formulas.parser import parse
from zgrade.render.answer_boxes import latex_anchor, latex_box
from zgrade.render.document import Choices, Document, Fields, Heading, NewSheet, Picture, Room
from zgrade.render.escapes import escape_latex, with_breaks
from zgrade.render.flow import Boxed, Columns, Display, Leaf, Piece, Typed, flow
from zgrade.render.formulas.tex import write_tex
from zgrade.render.glyphs import unusual_characters, with_stand_ins
from zgrade.render.markup import Paragraph, Span
from zgrade.render.templates import fill_template
from zgrade.render.tex_glyphs import definition, with_accent_commands
from zgrade.render.tex_images import image_definition
from zgrade.render.tikz import tikz_picture

_CHARACTERS = "% (characters)\n"  # no text can look like this, since its % is escaped
_COUNTERS = {"{page}": r"\thepage{}", "{pages}": r"\zgpages{}"}


def to_latex(document: Document, templates: Path | None = None) -> str:
    """The source. A character that the fonts lack is written as its code, such as [U+674E]."""
    return latex_source(document, templates)[0]


def latex_source(document: Document, templates: Path | None) -> tuple[str, list[str]]:
    """The source, and the characters that the fonts lack."""
    pieces = flow(document.blocks)
    figures = [piece.leaf.figure for piece in pieces if isinstance(piece.leaf, Picture)]
    images = (image_definition(x) for one in figures for x in one.shapes if isinstance(x, Image))
    page_number = split_at(document.page_number, _COUNTERS)
    values = {
        "title": _text(document.title),
        "course": _text(document.course),
        "subtitle": _text(document.subtitle),
        "footer": _text(document.footer),
        "page_size": document.page_size,
        "has_figures": bool(figures),
        "page_number": "".join(_COUNTERS.get(x) or _text(x) for x in page_number),
        "characters": _CHARACTERS,
        "body": "".join(dict.fromkeys(images)) + "\n".join(map(_piece, pieces)),
    }
    source = with_accent_commands(fill_template("latex/document.tex", values, templates))
    definitions = {char: definition(char) for char in unusual_characters(source)}
    declarations = "".join(
        f"\\DeclareUnicodeCharacter{{{ord(char):04X}}}{{{latex}}}\n"
        for char, latex in definitions.items()
        if latex not in (None, char)
    )
    lacking = [char for char, latex in definitions.items() if latex is None]
    return with_stand_ins(source, lacking).replace(_CHARACTERS, declarations, 1), lacking


def _text(text: str) -> str:
    return escape_latex(with_breaks(text))


def _command(name: str, *arguments: object) -> str:
    return f"\\{name}" + "".join(f"{{{argument}}}" for argument in arguments)


def _piece(piece: Piece) -> str:
    label, aside = _text(piece.label), _text(piece.aside)
    match piece.leaf:
        case NewSheet(note):
            centred = rf"\vspace*{{0.47\textheight}}{{\centering {_text(note)}\par}}"
            return rf"\clearpage\ifodd\value{{page}}\else{centred}\clearpage\fi"
        case Paragraph() as paragraph:
            body = _command("zgparagraph", label, aside, paragraph_latex(paragraph))
        case Boxed(displays):
            lines = "\\zgnextline".join(_command("zgfit", display_latex(line)) for line in displays)
            body = _command("zganswer", label, aside, lines)
        case leaf:
            body = _leaf(leaf)
    return _command("zgblock", piece.indent, body) + "\\zgkeep" * piece.keep


def _leaf(leaf: Leaf) -> str:
    match leaf:
        case Heading():
            name = "zgheading" if leaf.level == 1 else "zgsubheading"
            return _command(name, _text(leaf.text), _text(leaf.aside))
        case Display():
            return _command("zgcentred", display_latex(leaf))
        case Typed():
            lines = (escape_latex(line).replace(" ", "\\ ") for line in leaf.lines)
            return "\n".join(_command("zgtyped", line) for line in lines)
        case Picture():
            return _command("zgcentred", tikz_picture(leaf.figure))
        case Columns():
            return _table(leaf)
        case Fields():
            fields = [_command("zgfield", *map(_text, field)) for field in leaf.fields]
            line = _command("zgfields", "".join(fields[:1]), "\\qquad ".join(fields[1:]))
            return latex_anchor("name") + line if leaf.names_student else line
        case Choices():
            return _command(
                "zgchoices", "".join(_command("zgchoice", _text(o)) for o in leaf.options)
            )
    assert isinstance(leaf, Room)
    room = _command("zgroom", f"{leaf.height:.1f}mm")
    if leaf.part:
        room = rf"{latex_anchor(f'work:{leaf.part}:{leaf.above:.0f}')}\nobreak{room}"
    if leaf.box is not None:
        prompt = rf"\quad${{}}{write_tex(parse(leaf.latex))}{{}}$" if leaf.latex else ""
        label = _command("textbf", _text(leaf.name + ":")) + prompt
        return room + latex_box(leaf, label, _leaf(Choices(leaf.options)) if leaf.options else "")
    if leaf.latex is None:
        return room
    return room + _command("zganswerline", _text(leaf.name), write_tex(parse(leaf.latex)))


def display_latex(display: Display) -> str:
    return f"$\\displaystyle {write_tex(display.row)}$"


def paragraph_latex(paragraph: Paragraph) -> str:
    return "".join(map(_span, paragraph.spans))


def _span(span: Span) -> str:
    if span.kind == "math":
        return f"${write_tex(parse(span.text)) or '{}'}$"
    text = escape_latex(span.text)
    for name, wanted in (
        ("texttt", span.kind == "code"),
        ("textbf", span.bold),
        ("emph", span.italic),
    ):
        text = _command(name, text) if wanted else text
    return text


def _table(table: Columns) -> str:
    rule = _command("zgrule", f"{sum(table.widths):.1f}mm", len(table.widths))
    rows = [_command("zgrow", "".join(map(_cell, row, table.widths))) + "\n" for row in table.rows]
    if table.has_header and len(rows) > 1:
        rows[0] += rule
    return _command("zgtable", rule + "\\zgkeep".join(rows) + rule)


def _cell(leaves: tuple[Paragraph | Display, ...], width: float) -> str:
    parts = (
        paragraph_latex(leaf) if isinstance(leaf, Paragraph) else _leaf(leaf) for leaf in leaves
    )
    return _command("zgcell", f"{width:.1f}mm", "\\par ".join(parts))
