"""A document as Typst source. All text goes in as string literals, so none of it is markup."""

from pathlib import Path

from zgrade.exams.words import split_at
from zgrade.formulas.parser import parse
from zgrade.render.answer_boxes import typst_anchor, typst_box
from zgrade.render.document import Choices, Document, Fields, Heading, NewSheet, Picture, Room
from zgrade.render.escapes import typst_string, with_breaks
from zgrade.render.flow import INDENT, TEXT_WIDTH, Boxed, Columns, Display, Leaf, Piece, Typed, flow
from zgrade.render.formulas.typst import write_typst
from zgrade.render.markup import Paragraph, Span
from zgrade.render.templates import fill_template
from zgrade.render.typst_figure import typst_figure

_LONGEST_UNBROKEN = 1500  # characters of a paragraph that any page can hold
_COMMANDS = (
    "answer choices display fields fit heading paragraph picture room subheading table typed"
)
_COUNTERS = {"{page}": "str(here().page())", "{pages}": "str(counter(page).final().first())"}


def to_typst(document: Document, templates: Path | None = None) -> str:
    page_number = split_at(document.page_number, _COUNTERS)
    calls = [f"#{_piece(piece)}" for piece in flow(document.blocks)]
    values = {
        "page_number": f"({' + '.join(_COUNTERS.get(x) or _text(x) for x in page_number)})",
        "title": _text(document.title),
        "course": _text(document.course),
        "subtitle": _text(document.subtitle),
        "footer": _text(document.footer),
        "page_size": document.page_size,
        # A user's own commands are called plainly, so that a fault in one can be quoted.
        "body": "\n".join(calls) if templates else _reusable(calls),
    }
    return fill_template("typst/document.typ", values, templates)


def _reusable(calls: list[str]) -> str:
    """The same body, of which Typst need not set again what it set for a recent document.

    Its memory tells pieces apart by their place in the source. What `eval` makes has the place
    of that call, and one string, unlike an array, leaves that place the same in every document.
    """
    if any("\t" in call for call in calls):  # a split inside a literal would make its text markup
        return "\n".join(calls)
    scope = "".join(f"zg-{name}: zg-{name}, " for name in _COMMANDS.split())
    string = "\t".join(calls).replace("\\", "\\\\").replace('"', '\\"')
    return (
        f'#for call in "{string}".split("\\t") {{ eval(call, mode: "markup", scope: ({scope})) }}'
    )


def _text(text: str) -> str:
    return typst_string(with_breaks(text))


def _array(items: list[str]) -> str:
    return f"({''.join(item + ', ' for item in items)})"


def _piece(piece: Piece) -> str:
    """Every function of the template takes the indent and whether to keep with the next."""
    if isinstance(piece.leaf, NewSheet):
        # A page that the break inserts has the settings that hold at the break.
        note = f"pad(x: 25mm, {_text(piece.leaf.note)})"
        return f'{{ set page(foreground: {note}); pagebreak(weak: true, to: "odd") }}'
    if isinstance(piece.leaf, Room) and piece.leaf.part:
        return _room_with_box(piece, piece.leaf)
    name, *arguments = _call(piece)
    call = f"zg-{name}({piece.indent}, {str(piece.keep).lower()}, {', '.join(arguments)})"
    if isinstance(piece.leaf, Fields) and piece.leaf.names_student:
        return f"{typst_anchor('name')}\n#{call}"
    return call


def _room_with_box(piece: Piece, room: Room) -> str:
    keep = piece.keep or room.box is not None
    calls = [
        typst_anchor(f"work:{room.part}:{room.above:.0f}"),
        _piece(Piece(Room(room.height), piece.indent, keep=keep)),
    ]
    if room.box is not None:
        prompt = f"#h(1em)${write_typst(parse(room.latex))}$" if room.latex else ""
        label = f"[#strong({_text(room.name + ':')}){prompt}]"
        inside = _piece(Piece(Choices(room.options))) if room.options else "[]"
        calls.append(typst_box(room, piece.indent * INDENT, str(piece.keep).lower(), label, inside))
    return "\n#".join(calls)


def _call(piece: Piece) -> list[str]:
    leaf, margins = piece.leaf, [_text(piece.label), _text(piece.aside)]
    match leaf:
        case Paragraph():
            long = sum(len(span.text) for span in leaf.spans) > _LONGEST_UNBROKEN
            return ["paragraph", *margins, _inline(leaf), f"breakable: {str(long).lower()}"]
        case Boxed():
            return ["answer", *margins, _array([_display(line) for line in leaf.displays])]
        case Picture():
            room = TEXT_WIDTH - piece.indent * INDENT
            return ["picture", _fitted(typst_figure(leaf.figure), leaf.figure.width > room)]
    return _plain_call(leaf)


def _plain_call(leaf: Leaf) -> list[str]:
    match leaf:
        case Heading():
            name = "heading" if leaf.level == 1 else "subheading"
            return [name, _text(leaf.text), _text(leaf.aside)]
        case Display():
            return ["display", _display(leaf)]
        case Typed():
            return ["typed", _array([typst_string(line) for line in leaf.lines])]
        case Columns():
            widths = _array([f"{width:.1f}mm" for width in leaf.widths])
            cells = _array([_cell(cell) for row in leaf.rows for cell in row])
            return ["table", widths, str(leaf.has_header).lower(), cells]
        case Fields():
            return ["fields", _array([_array(list(map(_text, field))) for field in leaf.fields])]
        case Choices():
            return ["choices", _array(list(map(_text, leaf.options)))]
    assert isinstance(leaf, Room)
    prompt = "none" if leaf.latex is None else f"${write_typst(parse(leaf.latex))}$"
    return ["room", f"{leaf.height:.1f}mm", _text(leaf.name), prompt]


def _fitted(content: str, needed: bool) -> str:
    """Measuring lays a thing out twice, so it is asked for only where it may matter."""
    return f"zg-fit({content})" if needed else content


def _display(display: Display) -> str:
    return _fitted(f"$ {write_typst(display.row)} $", display.tight)


def _inline(paragraph: Paragraph) -> str:
    return f"[{''.join(map(_span, paragraph.spans))}]"


def _span(span: Span) -> str:
    if span.kind == "math":
        return f"${write_typst(parse(span.text))}$"
    text = typst_string(span.text)
    for name, wanted in ("raw", span.kind == "code"), ("strong", span.bold), ("emph", span.italic):
        text = f"{name}({text})" if wanted else text
    return f"#{text};"


def _cell(leaves: tuple[Paragraph | Display, ...]) -> str:
    parts = [_inline(leaf) if isinstance(leaf, Paragraph) else _display(leaf) for leaf in leaves]
    return " + ".join(parts) or "[]"
