"""Splitting markup into prose and mathematics.

Markup has `$inline$` and `$$displayed$$` LaTeX, `**bold**`, `*emphasis*`, `` `code` `` and `\\$`.
A blank line, or a line that starts with "- ", starts a paragraph. All else is literal text.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Literal

from zgrade.errors import InputError
from zgrade.formulas.parser import parse
from zgrade.immutable import immutable
from zgrade.render.document import Formula

_BRACED = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\}"
_MATH = rf"(?:\\text\w*{_BRACED}|\\.|[^$\\])++"  # \text may hold dollars of its own
_ISLAND = re.compile(
    rf"\\\$|`(?P<code>[^`\n]+)`|\$\$(?P<display>{_MATH})\$\$|\$(?P<math>{_MATH})\$|\$", re.DOTALL
)
_STAND_IN = "\ufffc"  # for an island, while the prose around it is read
_PARAGRAPH_BREAK = re.compile(r"\n\s*\n|\n(?=[ \t]*- )")
# A star between operands, as in 2*z*3, is a multiplication sign.
_STRESS = re.compile(
    r"(?<![\w*)\]])(\*{1,3})(?=[^\s*])([^*]+(?:\*[^*]+\*[^*]*)??)(?<!\s)\1(?![\w*(])"
)


@immutable
class Span:
    text: str
    kind: Literal["text", "code", "math", "display"] = "text"
    bold: bool = False
    italic: bool = False


@immutable
class Paragraph:
    spans: tuple[Span, ...]  # none is a display


@lru_cache(maxsize=512)
def split_markup(markup: str) -> tuple[Paragraph | Formula, ...]:
    """The paragraphs and the displays between them. Raises InputError for an unpaired $."""
    islands: list[Span] = []

    def set_aside(match: re.Match[str]) -> str:
        islands.append(_island(match))
        return _STAND_IN

    prose = _ISLAND.sub(set_aside, markup.replace(_STAND_IN, ""))
    waiting = iter(islands)
    return tuple(
        part
        for paragraph in _PARAGRAPH_BREAK.split(prose)
        for part in _around_displays(_stressed(" ".join(paragraph.split()), waiting))
    )


def check_markup(markup: str) -> None:
    """Raise InputError for an unpaired $ or brace, or a command that may not be used."""
    for part in split_markup(markup):
        if isinstance(part, Formula):
            parse(part.latex)
            continue
        for span in part.spans:
            if span.kind == "math":
                parse(span.text)


def _island(match: re.Match[str]) -> Span:
    if match["code"]:
        return Span(match["code"], "code")
    if match["display"]:
        return Span(match["display"].strip("\n"), "display")
    if match["math"]:
        return Span(match["math"], "math")
    if match[0] == "$":
        excerpt = " ".join(match.string[match.start() : match.start() + 40].split())
        raise InputError(f"a $ is never closed, at {excerpt}; write \\$ for a dollar sign")
    return Span("$")


def _stressed(
    prose: str, islands: Iterator[Span], bold: bool = False, italic: bool = False
) -> Iterator[Span]:
    pieces = _STRESS.split(prose)  # plain text, stars, stressed text, plain text, ...
    for at in range(0, len(pieces), 3):
        for text in re.split(f"({_STAND_IN})", pieces[at]):
            span = next(islands) if text == _STAND_IN else Span(text)
            if span.text:
                yield Span(span.text, span.kind, bold, italic)
        if at + 1 < len(pieces):
            stars = len(pieces[at + 1])
            yield from _stressed(pieces[at + 2], islands, bold or stars > 1, italic or stars != 2)


def _around_displays(spans: Iterator[Span]) -> Iterator[Paragraph | Formula]:
    run: list[Span] = []
    for span in spans:
        if span.kind == "display":
            yield from paragraphs_of(run)
            yield Formula(span.text)
            run = []
        else:
            run.append(span)
    yield from paragraphs_of(run)


def paragraphs_of(spans: list[Span]) -> list[Paragraph]:
    """One paragraph without blanks at its ends, or none if nothing else is left."""
    kept = []
    for at, span in enumerate(spans):
        text = span.text
        if span.kind == "text":
            text = text.lstrip() if at == 0 else text
            text = text.rstrip() if at == len(spans) - 1 else text
        if text:
            kept.append(Span(text, span.kind, span.bold, span.italic))
    return [Paragraph(tuple(kept))] if kept else []
