"""What the pools of every LMS have in common: their grouping and the wording of a question."""

import re
from collections import defaultdict
from dataclasses import dataclass
from html import escape
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from zgrade.bank.variant import Part, Variant
from zgrade.exams.exam import Exam
from zgrade.figures.shapes import Figure
from zgrade.formulas.parser import parse
from zgrade.render.answer_rules import ask_with_rules, typing_advice, unworked_rule
from zgrade.render.formulas.breaking import break_display
from zgrade.render.formulas.tex import write_tex
from zgrade.render.html import Typesetter, markup_html
from zgrade.render.pages import points_text, rounding_rule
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
    """The code comes first, as plain text, so that it survives in the LMS's download."""
    variant = exam.variants[code]
    several = len(variant.parts) > 1
    labels = ", ".join(f"`{part.name})`" for part in variant.parts)
    how = f"Start each answer on a new line with its label: {labels}. " if several else ""
    return "".join(
        [
            f"<p>Question code {escape(code)}.</p>",
            markup_html(variant.statement, typeset),
            _picture(variant.figure, picture_url) if variant.figure else "",
            *(_part(part, several, typeset) for part in variant.parts),
            markup_html(f"Type your final result only, as plain text. {how}{_NOTATION}", typeset),
            markup_html(rounding_rule(exam.policy.tolerance), typeset),
            markup_html(unworked_rule(variant.parts, exam.policy.credit), typeset),
        ]
    )


def tex_lines(latex: str, display: bool) -> list[str]:
    """The formula in the commands that MathJax knows; a long display as several."""
    row = parse(latex)
    return [write_tex(line) for line in (break_display(row, _LINE_EMS) if display else [row])]


def _picture(figure: Figure, url: str) -> str:
    width = round((figure.width + 2 * PAGE_MARGIN) * _PIXELS_PER_MILLIMETRE)
    alt = escape(figure.description)
    return f'<p><img src="{url}" alt="{alt}" width="{width}" style="max-width: 100%"></p>'


def _part(part: Part, labelled: bool, typeset: Typesetter) -> str:
    label = f"**{part.name})** [{points_text(part.points)}] " if labelled else ""
    options = "".join(f"<li>{escape(option)}</li>" for option in part.result.key.choices)
    choices = f"<p>Type one of these:</p><ul>{options}</ul>" if options else ""
    advice = typing_advice(part.result.key)
    how = f"<p>{escape(advice)}</p>" if advice else ""
    return markup_html(label + ask_with_rules(part), typeset) + choices + how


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
