"""One student's feedback: what they typed, how it was read and marked, and the solution."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from markupsafe import Markup

from zgrade.bank.variant import Variant
from zgrade.equivalence.kinds.table import KINDS
from zgrade.errors import InputError
from zgrade.exams import exam
from zgrade.exams.part_id import PartId
from zgrade.figures.plots import stem_plot
from zgrade.grading.results import Mark, StudentResult
from zgrade.notation.latex import to_latex
from zgrade.notation.memo import once_per_text
from zgrade.notation.reader import Context, parse
from zgrade.render.document import (
    Block,
    Document,
    Fields,
    Formula,
    Heading,
    Item,
    Picture,
    Table,
    Text,
    Together,
    Verbatim,
)
from zgrade.render.html import blocks_html
from zgrade.render.pages import question_blocks, solution_blocks
from zgrade.render.templates import fill_template

_LONGEST_SHOWN = 2000
_PROVISIONAL = (
    "This total is provisional. The answers marked “Awaiting review” count nothing until the "
    "instructor has looked at them."
)
_OUTCOMES = {
    "full": "Correct",
    "some": "Partly correct",
    "none": "Incorrect",
    "blank": "No answer",
    "pending": "Awaiting review",
    "dropped": "Not counted",
}


@dataclass(frozen=True, slots=True)
class Worked:
    """A variant's share of a page, which is the same for all who were given it."""

    title: str
    kinds: dict[str, str]  # by part letter
    question: Markup
    solution: Markup


@dataclass(frozen=True, slots=True)
class _Card:
    part: str
    outcome: str
    verdict: str
    score: str
    body: Markup


@dataclass(frozen=True, slots=True)
class _Section:
    heading: str
    score: str
    question: Markup
    cards: list[_Card]
    solution: Markup


def variants_of(result: StudentResult) -> dict[str, str]:
    """Problem number -> question code, where it is known."""
    return {number: code for number, code in result.variants.items() if code}


def worked(variant: Variant) -> Worked:
    question, solution = (
        Markup(blocks_html(blocks))
        for blocks in (question_blocks(variant), solution_blocks(variant))
    )
    return Worked(variant.title, _kinds(variant), question, solution)


def feedback_html(
    heading: exam.Heading,
    result: StudentResult,
    problems: Mapping[str, Worked],
    notices: Sequence[str] = (),
) -> str:
    """A self-contained page. `problems` is by problem number."""
    values = {
        "heading": heading,
        "student": result,
        "score": _total(result),
        "notices": [*notices, *_notices(result)],
        "sections": [
            _section(number, marks, problems.get(number))
            for number, marks in result.problems.items()
        ],
    }
    return fill_template("html/feedback.html", values)


def _section(number: str, marks: dict[PartId, Mark], problem: Worked | None) -> _Section:
    cards = []
    for part, mark in marks.items():
        body = _mark_html(mark, problem.kinds[part.letter] if problem else "")
        cards.append(_Card(part, mark.outcome, _verdict(mark), _score(mark), body))
    question, solution = (problem.question, problem.solution) if problem else (Markup(), Markup())
    return _Section(_title(number, problem), _score(*marks.values()), question, cards, solution)


@lru_cache(maxsize=8192)  # students who share a variant mostly give the same answers
def _mark_html(mark: Mark, kind: str) -> Markup:
    return Markup(blocks_html(_mark_blocks(mark, kind)))


def feedback_document(
    heading: exam.Heading, result: StudentResult, problems: Mapping[str, Variant]
) -> Document:
    """The same, for printing."""
    fields = (
        ("Name", result.name),
        ("ID", result.student),
        ("Total", _total(result)),
    )
    rows = tuple((part, _verdict(m), _score(m)) for part, m in result.parts.items())
    blocks: list[Block] = [
        Fields(tuple(field for field in fields if field[1])),
        *map(Text, _notices(result)),
        Table(("Part", "Result", "Points"), rows),
    ]
    for number, marks in result.problems.items():
        blocks += _problem_blocks(number, marks, problems.get(number))
    title = f"{heading.title}: feedback"
    return Document(
        title, tuple(blocks), heading.course, heading.date, result.student, heading.page_size
    )


def _problem_blocks(number: str, marks: dict[PartId, Mark], variant: Variant | None) -> list[Block]:
    blocks: list[Block] = [Heading(_title(number, variant), aside=_score(*marks.values()))]
    blocks += question_blocks(variant) if variant else ()
    blocks.append(Heading("Your answers", level=2))
    for part, mark in marks.items():
        said = _mark_blocks(mark, _kinds(variant)[part.letter] if variant else "")
        body = (Text("", lead=_verdict(mark)), *said)
        blocks.append(Together((Item(f"({part.letter})", body, _score(mark)),)))
    if variant:
        blocks += [Heading("Worked solution", level=2), *solution_blocks(variant)]
    return blocks


def _kinds(variant: Variant) -> dict[str, str]:
    return {part.name: part.result.key.kind for part in variant.parts}


def _title(number: str, problem: Variant | Worked | None) -> str:
    return f"Problem {number}. {problem.title}" if problem else f"Problem {number}"


def _score(*marks: Mark) -> str:
    return f"{sum(mark.points for mark in marks):g} / {sum(mark.out_of for mark in marks):g}"


def _total(result: StudentResult) -> str:
    return f"{result.total or 0:g} / {sum(mark.out_of for mark in result.parts.values()):g}"


def _verdict(mark: Mark) -> str:
    if mark.decided:
        return "Marked by the instructor"
    if mark.diagnosis == "follow-through" and mark.out_of:
        return "Follow-through credit"
    return _OUTCOMES[mark.outcome]


def _notices(result: StudentResult) -> list[str]:
    notices = [_PROVISIONAL] * (result.status == "pending")
    if result.attempts > 1:
        notices.append(f"You made {result.attempts} attempts. This is the one that counts.")
    if result.late_penalty:
        notices.append(f"It was late, so {result.late_penalty:g} is taken off the total.")
    return notices


def _mark_blocks(mark: Mark, kind: str) -> list[Block]:
    blocks: list[Block] = []
    if mark.answer and not mark.on_paper:
        cut = " [cut short]" * (len(mark.answer) > _LONGEST_SHOWN)
        blocks += [Text("", lead="You typed"), Verbatim(mark.answer[:_LONGEST_SHOWN] + cut)]
    if mark.mended and not mark.on_paper:
        blocks += [Text("", lead="Mended to"), Verbatim(mark.mended[:_LONGEST_SHOWN])]
    if mark.read_as:
        blocks += [Text("", lead="Read as"), reading_block(mark.read_as, kind)]
    says_nothing = mark.status == "blank" or (mark.decided and mark.diagnosis == "manual")
    if mark.feedback.rstrip(".") not in ("", "Correct") and not says_nothing:
        blocks.append(Text(mark.feedback, lead="Automatic check:" if mark.decided else ""))
    if mark.response:
        blocks += [
            Text("", lead="Your loop's step response"),
            Picture(stem_plot(mark.response, "y[k]")),
        ]
    if mark.comment:
        blocks.append(Text(mark.comment, lead="Instructor:"))
    return blocks


@once_per_text
def reading_block(read_as: str, kind: str) -> Block:
    """Typeset from our own printed notation, never from what was typed."""
    traits = KINDS[kind or "expression"]
    if traits.is_words or len(read_as) > _LONGEST_SHOWN // 2:
        return Verbatim(read_as[:_LONGEST_SHOWN])
    context = Context(expect=traits.expect)
    try:
        return Formula(to_latex(parse(read_as, context)))
    except InputError:
        return Verbatim(read_as)
