"""What a page says, apart from any output format.

Every `str` here is plain text, printed as it is, unless its field is named `markup` or `latex`.
"""

from typing import Literal

from zgrade.figures.shapes import Figure
from zgrade.immutable import immutable


@immutable
class Heading:
    """Always on the same page as the block after it."""

    text: str
    level: Literal[1, 2] = 1
    aside: str = ""  # at the right margin, such as "10 points"


@immutable
class Prose:
    """Paragraphs with mathematics. Never for what a student typed."""

    markup: str


@immutable
class Text:
    """A paragraph of anybody's text, after an optional bold lead-in such as "Read as"."""

    text: str
    lead: str = ""


@immutable
class Verbatim:
    """What somebody typed, in monospace. Line ends are kept and long lines wrap."""

    text: str


@immutable
class Formula:
    """One displayed line, broken or shrunk to fit."""

    latex: str


@immutable
class Answer:
    """A formula in a box."""

    latex: str
    label: str = ""  # such as "(a)"
    aside: str = ""


@immutable
class Picture:
    figure: Figure


Cell = str | Prose | Verbatim | Formula


@immutable
class Table:
    """A small table. All rows, and the header if there is one, have as many cells."""

    header: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]


@immutable
class Fields:
    """Labelled values on one line, as on a form. An empty value is a line to write on."""

    fields: tuple[tuple[str, str], ...]
    names_student: bool = False  # its place on the page is recorded


@immutable
class Choices:
    """Options to tick."""

    options: tuple[str, ...]


@immutable
class Room:
    """Blank paper to work on. Screens leave it out."""

    height: float  # millimetres
    latex: str | None = None  # what stands before the answer line; None for no line
    name: str = "Answer"  # of the answer line
    # On a paper that is to be scanned, the place is recorded, and a box stands for the line.
    part: str = ""
    box: float | None = None  # its height; with 0, the room itself is the answer
    options: tuple[str, ...] = ()  # to tick, in the box
    above: float = 0.0  # how much of what precedes the room belongs to it


@immutable
class Item:
    """A part or a step: blocks indented beside a label such as "(a)" or "3."."""

    label: str  # with none, the blocks are not indented
    blocks: tuple["Block", ...]
    aside: str = ""


@immutable
class Together:
    """Blocks that stay on one page, if any page can hold them."""

    blocks: tuple["Block", ...]


@immutable
class NewSheet:
    """What follows starts on an odd page. Screens leave it out."""

    note: str  # for a page that this leaves empty


Block = (
    Heading
    | Prose
    | Text
    | Verbatim
    | Formula
    | Answer
    | Picture
    | Table
    | Fields
    | Choices
    | Room
    | Item
    | Together
    | NewSheet
)


@immutable
class Document:
    title: str
    blocks: tuple[Block, ...]
    course: str = ""  # above the title
    subtitle: str = ""  # below it
    footer: str = ""  # on every page, beside its number
    page_size: Literal["a4", "letter"] = "a4"
    page_number: str = "Page {page} of {pages}"
