"""What a fragment says: a question with its parts and points, and its solution."""

from dataclasses import dataclass
from itertools import accumulate, chain, pairwise

from zgrade.bank.variant import Part, Variant
from zgrade.equivalence.key import Credit
from zgrade.equivalence.kinds.table import LETTERED
from zgrade.errors import InputError
from zgrade.exams.exam import Exam, Paper
from zgrade.exams.words import ENGLISH, Words, filled
from zgrade.render.answer_rules import unworked_rule
from zgrade.render.document import Block, Choices, Picture, Prose
from zgrade.render.flow import INDENT
from zgrade.render.fragments.blocks import (
    blocks_latex,
    environment,
    image_definitions,
    plain_text,
    self_contained,
)
from zgrade.render.pages import derivation_document, solution_blocks
from zgrade.render.question_blocks import ask_blocks, statement_blocks
from zgrade.solvers.core.derivation import Derivation

# Millimetres of a line, with the default margins of `article`, and under a question of `exam`.
_WIDTHS = {"plain": 128.0, "exam": 144.0}
_NEEDS = "% Needs \\usepackage{zgrade}.\n"


@dataclass(frozen=True, slots=True)
class Contents:
    """Which halves of a problem to write, and whether for any class or for `exam`."""

    style: str = "plain"
    question: bool = True
    solution: bool = False

    def __post_init__(self) -> None:
        if self.style not in _WIDTHS:
            raise InputError(f"there is no style {self.style!r}; choose {' or '.join(_WIDTHS)}")
        if not (self.question or self.solution):
            raise InputError("with neither the question nor the solution, a fragment is empty")

    @property
    def width(self) -> float:
        return _WIDTHS[self.style]


def variant_fragment(
    variant: Variant, contents: Contents, words: Words = ENGLISH, credit: Credit | None = None
) -> str:
    question = _question(variant, contents, words, credit) if contents.question else ""
    steps = solution_blocks(variant, words) if contents.solution else ()
    return _fragment(question, steps, contents, words)


def derivation_fragment(derivation: Derivation, contents: Contents) -> str:
    posed, _heading, *steps = derivation_document(derivation).blocks
    question = blocks_latex([posed], contents.width) if contents.question else ""
    return _fragment(question, tuple(steps) if contents.solution else (), contents, ENGLISH)


def problem_fragment(exam: Exam, paper: Paper, number: int, contents: Contents) -> str:
    """One problem of a paper, in the exam's words."""
    variants = exam.problems(paper)
    if number not in range(1, len(variants) + 1):
        raise InputError(f"there is no problem {number!r}; choose from 1 to {len(variants)}")
    return variant_fragment(variants[number - 1], contents, exam.heading.words, exam.policy.credit)


def paper_fragment(exam: Exam, paper: Paper, contents: Contents) -> str:
    """Every problem of a paper, each under a heading or a `\\question`."""
    words, written = exam.heading.words, []
    for number, variant in enumerate(exam.problems(paper), start=1):
        title = plain_text(filled(words.heading, {"number": number, "title": variant.title}))
        worth = plain_text(words.worth(sum(part.points for part in variant.parts)))
        heading = self_contained(f"\\zgtitle{{{title}}}{{{worth}}}")
        written.append("\\question\n" if contents.style == "exam" else heading)
        written.append(problem_fragment(exam, paper, number, contents).removeprefix(_NEEDS))
    return _NEEDS + "".join(written)


def _fragment(question: str, steps: tuple[Block, ...], contents: Contents, words: Words) -> str:
    solution = _solution(steps, contents, words) if steps else ""
    return _NEEDS + self_contained("\n\n".join(filter(None, [question, solution])))


def _solution(steps: tuple[Block, ...], contents: Contents, words: Words) -> str:
    images, worked = image_definitions(steps), blocks_latex(steps, contents.width)
    if contents.style == "exam":
        # The class typesets a hidden solution too, which would leave its images in the PDF.
        return environment("solution", [images and f"\\ifprintanswers{images}\\fi", worked])
    heading = f"\\medskip\\textbf{{{plain_text(words.solution)}}}\\par\\nobreak\n"
    return images + (heading if contents.question else "") + worked


def _question(variant: Variant, contents: Contents, words: Words, credit: Credit | None) -> str:
    statement = statement_blocks(variant)
    asks = [_ask(variant, part, words) for part in variant.parts]
    rule = Prose(unworked_rule(variant.parts, credit, words))
    written = (
        blocks_latex(statement, contents.width),
        _parts(variant, asks, contents, words),
        blocks_latex([rule], contents.width),
    )
    return image_definitions(chain(statement, *asks)) + "\n\n".join(filter(None, written))


def _ask(variant: Variant, part: Part, words: Words) -> list[Block]:
    key, blocks = part.result.key, ask_blocks(variant, part, words)
    if key.choices and key.kind not in LETTERED:
        blocks.append(Choices(key.choices))
    return [*blocks, Picture(part.grid)] if part.grid else blocks


def _parts(variant: Variant, asks: list[list[Block]], contents: Contents, words: Words) -> str:
    lettered = len(variant.parts) > 1
    if contents.style == "exam":
        labels = [f"\\part[{points}]" for points in _exam_points(variant, words)]
    else:
        labels = [
            f"\\item[{f'({part.name})' if lettered else ''}] "
            f"\\zgworth{{{plain_text(words.worth(part.points))}}}"
            for part in variant.parts
        ]
    items = [
        f"{label} {blocks_latex(ask, contents.width - INDENT)}"
        + (f"\n\n\\zgspace{{{part.space:g}mm}}" if part.space else "")
        for label, part, ask in zip(labels, variant.parts, asks, strict=True)
    ]
    if contents.style == "exam":
        return ("\\zglettered\n" if lettered else "\\zgunlettered\n") + environment("parts", items)
    return environment("zglist", items, "{2em}" if lettered else "{0pt}")


def _exam_points(variant: Variant, words: Words) -> list[str]:
    """The class counts in halves. Other points are shown as they are, and add up as they should."""
    running = [round(2 * total, 6) for total in accumulate(part.points for part in variant.parts)]
    if running[-1] % 1:
        raise InputError(
            f"{variant.problem} is worth {running[-1] / 2:g} points, and the exam class counts "
            "only whole and half points; change its points, or use the plain style"
        )
    written = []
    for part, (before, after) in zip(variant.parts, pairwise([0, *running]), strict=True):
        halves = round(after) - round(before)
        counted = f"{halves // 2 or ''}\\half" if halves % 2 else str(halves // 2)
        shown = plain_text(words.number(part.points))
        written.append(
            counted if halves == 2 * part.points else f"\\zgpoints{{{shown}}}{{{counted}}}"
        )
    return written
