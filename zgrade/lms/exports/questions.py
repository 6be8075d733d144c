"""What the pools of every LMS have in common: their grouping and the wording of a question."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from itertools import count
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from zgrade.bank.variant import Variant
from zgrade.exams.exam import Exam
from zgrade.exams.words import ENGLISH, Words
from zgrade.figures.shapes import Figure
from zgrade.formulas.parser import parse
from zgrade.render.answer_rules import rounding_rule, typing_advice, unworked_rule
from zgrade.render.document import Block, Choices, Item, Picture, Prose, Text
from zgrade.render.formulas.line_breaks import break_display
from zgrade.render.formulas.tex import write_tex
from zgrade.render.html import Typesetter, markup_html
from zgrade.render.pdf import figure_png
from zgrade.render.question_blocks import ask_blocks, statement_blocks
from zgrade.render.typst_figure import PAGE_MARGIN

_LINE_EMS = 32.0  # a quiz's column is narrower than a page
_PIXELS_PER_MILLIMETRE = 4.3  # labels then match the text around them
_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_NOTATION = "Use `^` for powers and `*` for products, and write a matrix as `[[a,b],[c,d]]`."


@dataclass(frozen=True)
class Pool:
    """The variants of one problem, of which the LMS draws one."""

    number: int
    variants: dict[str, Variant]  # by question code

    @property
    def title(self) -> str:
        titles = {variant.title for variant in self.variants.values()}
        return f"Problem {self.number}" + (f". {titles.pop()}" if len(titles) == 1 else "")

    @property
    def points(self) -> float:
        return sum(part.points for part in next(iter(self.variants.values())).parts)


def pools_of(exam: Exam) -> list[Pool]:
    by_number: dict[int, dict[str, Variant]] = defaultdict(dict)
    for code, variant in sorted(exam.variants.items()):
        by_number[int(code.removeprefix("ZG").partition("-")[0])][code] = variant
    return [Pool(number, variants) for number, variants in sorted(by_number.items())]


def question_html(exam: Exam, code: str, typeset: Typesetter, picture_url: str) -> str:
    """The code comes first, as plain text, so that it survives in the LMS's download.

    `picture_url` is that of the first picture; `question_pictures` names the others after it.
    """
    variant, words = exam.variants[code], exam.heading.words
    labels = ", ".join(f"`{part.name})`" for part in variant.parts)
    how = f"Start each answer on a new line with its label: {labels}. " if variant.parts[1:] else ""
    urls = (_numbered(picture_url, number) for number in count(1))
    return "".join(
        [
            f"<p>Question code {escape(code)}.</p>",
            *(_html(block, typeset, urls) for block in _blocks(variant, words)),
            markup_html(f"Type your final result only, as plain text. {how}{_NOTATION}", typeset),
            markup_html(rounding_rule(exam.policy.tolerance, words), typeset),
            markup_html(unworked_rule(variant.parts, exam.policy.credit, words), typeset),
        ]
    )


def question_pictures(variant: Variant, first_name: str) -> dict[str, bytes]:
    """PNG files by name. The names are numbers, since an author's could give an answer away."""
    figures = (x.figure for x in _blocks(variant, ENGLISH) if isinstance(x, Picture))
    return {_numbered(first_name, at): figure_png(x) for at, x in enumerate(figures, start=1)}


def _numbered(name: str, number: int) -> str:
    return name if number == 1 else f"{name.removesuffix('.png')}-{number}.png"


def _blocks(variant: Variant, words: Words) -> Iterator[Block]:
    yield from _flat(statement_blocks(variant))
    for part in variant.parts:
        key = part.result.key
        label = f"**{part.name})** [{words.worth(part.points)}] " if variant.parts[1:] else ""
        yield from _flat(ask_blocks(variant, part, words), label)
        if key.kind == "choice" and key.choices:
            yield Choices(key.choices)
        if advice := typing_advice(key):
            yield Text(advice)


def _flat(blocks: Sequence[Block], label: str = "") -> Iterator[Block]:
    """An LMS keeps no styles, so a label opens the first paragraph of what it labels."""
    if label and blocks and isinstance(blocks[0], Prose):
        blocks = [Prose(label + blocks[0].markup), *blocks[1:]]
    elif label:
        yield Prose(label)
    for block in blocks:
        yield from (
            _flat(block.blocks, f"**{block.label}** ") if isinstance(block, Item) else [block]
        )


def _html(block: Block, typeset: Typesetter, urls: Iterator[str]) -> str:
    match block:
        case Picture():
            return _picture(block.figure, next(urls))
        case Choices():
            options = "".join(f"<li>{escape(option)}</li>" for option in block.options)
            return f"<p>Type one of these:</p><ul>{options}</ul>"
        case Text():
            return f"<p>{escape(block.text)}</p>"
    assert isinstance(block, Prose)
    return markup_html(block.markup, typeset)


def tex_lines(latex: str, display: bool) -> list[str]:
    """The formula in the commands that MathJax knows; a long display as several."""
    row = parse(latex)
    return [write_tex(line) for line in (break_display(row, _LINE_EMS) if display else [row])]


def _picture(figure: Figure, url: str) -> str:
    width = round((figure.width + 2 * PAGE_MARGIN) * _PIXELS_PER_MILLIMETRE)
    alt = escape(figure.description)
    return f'<p><img src="{url}" alt="{alt}" width="{width}" style="max-width: 100%"></p>'


def add(
    parent: Element, path: str, text: str | None = None, attributes: dict[str, str] | None = None
) -> Element:
    """Append nested elements such as "name/text". The innermost gets the text and attributes."""
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.text = text
    parent.attrib.update(attributes or {})
    return parent


def xml_bytes(root: Element) -> bytes:
    indent(root)
    text = _NOT_XML.sub("\ufffd", tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.encode()
