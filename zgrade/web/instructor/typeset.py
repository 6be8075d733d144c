"""The HTML of a question, its key and an answer. Nothing typed reaches it unescaped."""

from dataclasses import dataclass

from markupsafe import Markup

from zgrade.bank.variant import Part, Variant
from zgrade.exams.part_id import PartId
from zgrade.render.document import Block, Choices, Formula, Prose
from zgrade.render.feedback import reading_block
from zgrade.render.html import blocks_html
from zgrade.render.pages import answer_latex, solution_blocks
from zgrade.render.question_blocks import ask_blocks, statement_blocks


@dataclass(frozen=True, slots=True)
class Posed:
    """One part of one variant."""

    title: str
    statement: Markup
    ask: Markup
    key: Markup
    key_text: str
    solution: Markup


def part_of(variant: Variant, name: PartId) -> Part:
    return next(part for part in variant.parts if part.name == name.letter)


def posed(variant: Variant, name: PartId) -> Posed:
    part = part_of(variant, name)
    key = part.result.key
    return Posed(
        variant.title,
        _html(*statement_blocks(variant)),
        _html(
            *ask_blocks(variant, part), *([Choices(key.choices)] if key.kind == "choice" else [])
        ),
        _html(Formula(answer_latex(part.result)) if part.result.latex else Prose(key.text)),
        "" if key.traits.is_words else key.text,
        _html(*solution_blocks(variant)),
    )


def reading(variant: Variant | None, name: PartId, read_as: str) -> Markup:
    """How the grader read an answer; empty if it could not."""
    if not (variant and read_as):
        return Markup()
    return _html(reading_block(read_as, part_of(variant, name).result.key.kind))


def _html(*blocks: Block) -> Markup:
    return Markup(blocks_html(blocks))
