"""Blocks as LaTeX that takes its width and fonts from the document around it."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from zgrade.figures.shapes import Image
from zgrade.render.document import Block, Choices, Item, Picture, Together
from zgrade.render.escapes import escape_latex, with_breaks
from zgrade.render.flow import INDENT, TEXT_WIDTH, Boxed, Display, Piece, flow
from zgrade.render.glyphs import stand_in, unusual_characters, with_stand_ins
from zgrade.render.latex import display_latex, paragraph_latex
from zgrade.render.markup import Paragraph
from zgrade.render.tex_glyphs import definition, with_accent_commands
from zgrade.render.tex_images import image_definition
from zgrade.render.tikz import tikz_picture


def plain_text(text: str) -> str:
    return escape_latex(with_breaks(text))


def environment(name: str, lines: Iterable[str], arguments: str = "") -> str:
    return "\n".join([f"\\begin{{{name}}}{arguments}", *filter(None, lines), f"\\end{{{name}}}"])


def blocks_latex(blocks: Iterable[Block], width: float) -> str:
    """Long formulas are broken for a line of `width` millimetres."""
    written: list[str] = []
    for are_items, run in groupby(_flat(blocks), key=lambda block: isinstance(block, Item)):
        if are_items:
            written.append(_list([item for item in run if isinstance(item, Item)], width))
        else:
            narrowing = round((TEXT_WIDTH - width) / INDENT)
            written += (_piece(x) + ("\\zgstay" if x.keep else "") for x in flow(run, narrowing))
    return "\n\n".join(written)


def image_definitions(blocks: Iterable[Block]) -> str:
    """What has to precede the blocks, if they show an author's image."""
    figures = [piece.leaf.figure for piece in flow(blocks) if isinstance(piece.leaf, Picture)]
    images = [shape for figure in figures for shape in figure.shapes if isinstance(shape, Image)]
    return "\\zgimages\n" + "".join(dict.fromkeys(map(image_definition, images))) if images else ""


def self_contained(latex: str) -> str:
    """In the `zgrade` environment, after a definition of each letter that LaTeX may not know."""
    letters, latex = _with_letters(latex)
    return environment("zgrade", [*(f"{letter}%" for letter in letters), latex]) + "\n"


def inline_text(text: str) -> str:
    """Anybody's text, to stand anywhere in a document: in a header, say."""
    letters, latex = _with_letters(plain_text(text))
    return f"\\zginline{{{''.join(letters)}}}{{{latex}}}"


def _with_letters(latex: str) -> tuple[list[str], str]:
    latex = with_accent_commands(latex)
    known = {char: definition(char) for char in unusual_characters(latex)}
    controls = [char for char in known if known[char] is None and not char.isprintable()]
    letters = [
        "\\zgcharacter{{{}}}{{{}}}".format(char, known[char] or f"\\zglacking{{{stand_in(char)}}}")
        for char in known
        if known[char] != char and char not in controls
    ]
    return letters, with_stand_ins(latex, controls)


def _flat(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        yield from _flat(block.blocks) if isinstance(block, Together) else [block]


def _list(items: list[Item], width: float) -> str:
    lines = []
    for item in items:
        worth = f"\\zgworth{{{plain_text(item.aside)}}} " if item.aside else ""
        body = blocks_latex(item.blocks, width - INDENT)
        lines.append(f"\\item[{plain_text(item.label)}] {worth}{body}")
    return environment("zglist", lines, "{2em}")


def _piece(piece: Piece) -> str:
    match piece.leaf:
        case Paragraph() as paragraph:
            return paragraph_latex(paragraph)
        case Display() as display:
            return f"\\zgdisplay{{{display_latex(display)}}}"
        case Boxed(displays):
            lines = "".join(f"\\zgline{{{display_latex(line)}}}" for line in displays)
            return f"\\zgboxed{{{plain_text(piece.label)}}}{{{plain_text(piece.aside)}}}{{{lines}}}"
        case Choices(options):
            return "".join(f"\\zgtick{{{plain_text(option)}}}" for option in options)
    assert isinstance(piece.leaf, Picture)
    return f"\\zgfigure{{{tikz_picture(piece.leaf.figure)}}}"
