"""A question's wording with its figures and options, the same on paper, on screen and in an LMS."""

import re
import string
from collections.abc import Sequence
from dataclasses import replace

from zgrade.bank.variant import Part, Variant
from zgrade.exams.words import ENGLISH, Words
from zgrade.figures.images import with_width
from zgrade.figures.panels import panel
from zgrade.figures.references import split_at_figures
from zgrade.figures.shapes import Figure
from zgrade.render.answer_rules import ask_with_rules
from zgrade.render.document import Block, Item, Picture, Prose

_OPTION_WIDTH = 66.0  # millimetres; two fit side by side
_FORMULA = re.compile(r"\A\$([^$]*\\frac[^$]*)\$\Z")  # a whole option, which has room to be tall


def statement_blocks(variant: Variant) -> list[Block]:
    """With the solver's figure, and the options that its parts share."""
    figure = [Picture(variant.figure)] if variant.figure else []
    statement = illustrated(variant.statement, variant.pictures)
    return [*statement, *figure, *_options(variant.options, variant.pictures)]


def ask_blocks(variant: Variant, part: Part, words: Words = ENGLISH) -> list[Block]:
    ask = illustrated(ask_with_rules(part, words), variant.pictures)
    return [*ask, *_options(part.options, variant.pictures)]


def illustrated(markup: str, pictures: dict[str, Figure]) -> list[Block]:
    """A reference to no figure stays as it was written."""
    blocks: list[Block] = []
    text = ""
    for piece in split_at_figures(markup):
        if isinstance(piece, str) or piece.name not in pictures:
            text += piece if isinstance(piece, str) else piece.text
            continue
        figure = pictures[piece.name]
        figure = replace(figure, description=piece.description or figure.description)
        blocks += [Prose(text)] if text.strip() else []
        blocks.append(Picture(with_width(figure, piece.width) if piece.width else figure))
        text = ""
    return [*blocks, Prose(text)] if text.strip() or not blocks else blocks


def _options(options: Sequence[str], pictures: dict[str, Figure]) -> list[Block]:
    """Figures go side by side, and anything else in a list."""
    shown = [
        illustrated(_FORMULA.sub(r"$\\displaystyle \1$", option), pictures) for option in options
    ]
    figures = [x[0].figure for x in shown if len(x) == 1 and isinstance(x[0], Picture)]
    if shown and len(figures) == len(shown):
        return [Picture(panel([with_width(x, min(x.width, _OPTION_WIDTH)) for x in figures]))]
    lettered = zip(string.ascii_uppercase, shown, strict=False)
    return [Item(f"{letter}.", tuple(blocks)) for letter, blocks in lettered]
