"""What papers and solutions say, in which order."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from zgrade.bank.variant import Part, Variant
from zgrade.equivalence.key import Credit
from zgrade.exams.exam import Exam, Paper
from zgrade.exams.part_id import PartId
from zgrade.exams.words import ENGLISH, Words, filled
from zgrade.figures.shapes import Figure
from zgrade.formulas.parser import parse
from zgrade.formulas.symbols import SYMBOLS
from zgrade.formulas.tree import Space, role_of
from zgrade.notation.memo import once_per_text
from zgrade.render.answer_boxes import box_height, room_beside
from zgrade.render.answer_rules import rounding_rule, unworked_rule
from zgrade.render.document import (
    Answer,
    Block,
    Choices,
    Document,
    Fields,
    Formula,
    Heading,
    Item,
    Picture,
    Prose,
    Room,
    Table,
    Together,
)
from zgrade.render.formulas.plain import write_plain
from zgrade.render.question_blocks import ask_blocks, illustrated, statement_blocks
from zgrade.render.sheets import on_one_sheet
from zgrade.solvers.core.derivation import Derivation, Result, Step

_MOST_PROBLEMS_IN_A_ROW = 12
_BETWEEN_MARKS = re.compile(r"[^\d=]+")
_OPERAND = re.compile(r"[\w(-]|\\(?:frac|begin|left)\b")  # how most answers open
_ABOVE_GRID = 3  # millimetres


def paper_document(exam: Exam, paper: Paper) -> Document:
    """What one student is handed."""
    variants, words = exam.problems(paper), exam.heading.words
    parts = [part for variant in variants for part in variant.parts]
    boxed = exam.heading.page_codes
    blocks: list[Block] = [
        Fields(_identity(paper, words), names_student=boxed),
        Heading(words.instructions, level=2),
        Prose(exam.heading.instructions),
        Prose(rounding_rule(exam.policy.tolerance, words)),
        *_rule_on_work(parts, exam.policy.credit, words),
        *_points_tables(variants, words),
    ]
    for number, variant in enumerate(variants, start=1):
        posed = _posed(variant, [_problem_heading(number, variant, words)], words, number, boxed)
        blocks += on_one_sheet(posed, exam.heading, blocks if number == 1 else ())
    return _exam_document(exam, paper, exam.heading.title, blocks)


def spare_document(exam: Exam) -> Document:
    """One sheet of extra room, which any student may be handed."""
    heading, words = exam.heading, exam.heading.words
    fields = (Fields(((label, ""),)) for label in (words.name, words.id, words.problem))
    return Document(
        heading.title,
        tuple(fields),
        course=heading.course,
        subtitle=words.spare_sheet,
        page_size=heading.page_size,
        page_number="",
    )


def solution_document(exam: Exam, paper: Paper) -> Document:
    """One student's problems, each with its worked solution."""
    words = exam.heading.words
    blocks: list[Block] = [Fields(tuple(field for field in _identity(paper, words) if field[1]))]
    for number, variant in enumerate(exam.problems(paper), start=1):
        blocks += _posed(variant, [_problem_heading(number, variant, words)], words)
        blocks += [Heading(words.solution, level=2), *solution_blocks(variant, words)]
    title = filled(words.solutions, {"title": exam.heading.title})
    return _exam_document(exam, paper, title, blocks)


def variant_document(variant: Variant, solution: bool) -> Document:
    """One problem on its own, with or without its worked solution."""
    blocks = question_blocks(variant)
    if solution:
        blocks += (Heading("Solution", level=2), *solution_blocks(variant))
    subtitle = points_text(_total([variant]))
    return Document(variant.title, blocks, subtitle=subtitle, footer=variant.problem)


def derivation_document(derivation: Derivation) -> Document:
    """The solution to a user's own problem, with the results of each step in one box."""
    question = Together((Prose(derivation.question), *_pictures(derivation.figure)))
    steps = (
        _step(number, step, _results_box(derivation, step), {})
        for number, step in enumerate(derivation.steps, start=1)
    )
    return Document("Worked solution", (question, Heading("Solution", level=2), *steps))


def question_blocks(variant: Variant) -> tuple[Block, ...]:
    """The statement, the figure and the parts, with no heading and no room to work."""
    return (*_posed(variant, []), *_rule_on_work(variant.parts))


def solution_blocks(variant: Variant, words: Words = ENGLISH) -> tuple[Block, ...]:
    """The numbered steps, with each part's answer after the step that reaches it."""
    waiting = list(variant.parts)
    blocks: list[Block] = []
    for number, step in enumerate(variant.steps, start=1):
        reached = [part for part in waiting if part.answer in step.reaches]
        waiting = [part for part in waiting if part.answer not in step.reaches]
        if unboxed := [part for part in reached if not part.result.latex]:
            lead = f"**{_letter(variant, unboxed[0])}** " if len(variant.parts) > 1 else ""
            step = replace(step, text=lead + step.text)
        answers = [_answer(variant, part, words) for part in reached if part.result.latex]
        blocks.append(_step(number, step, answers, variant.pictures))
    return (*blocks, *(_answer(variant, part, words) for part in waiting))


def answer_latex(result: Result) -> str:
    """The answer in full, such as `x[k] = 2^k`."""
    if result.key.text == "none" and result.label:
        return rf"{result.label} \; {result.latex}"  # "does not exist" takes no equals sign
    value = () if _OPERAND.match(result.latex) else parse(result.latex)
    opens_with_relation = bool(value) and role_of(value[0]) == "relation"
    return f"{result.label if opens_with_relation else _prompt(result)} {result.latex}".strip()


def points_text(points: float) -> str:
    return ENGLISH.worth(points)


def _identity(paper: Paper, words: Words) -> tuple[tuple[str, str], ...]:
    return (words.name, paper.student.name), (words.id, paper.student.id), (words.code, paper.code)


def _exam_document(exam: Exam, paper: Paper, title: str, blocks: list[Block]) -> Document:
    heading, words = exam.heading, exam.heading.words
    details = (heading.date, heading.duration, words.worth(_total(exam.problems(paper))))
    return Document(
        title,
        tuple(blocks),
        course=heading.course,
        subtitle=" · ".join(filter(None, details)),
        footer=f"{words.code} {paper.code}",
        page_size=heading.page_size,
        page_number=words.page,
    )


def _rule_on_work(
    parts: Sequence[Part], credit: Credit | None = None, words: Words = ENGLISH
) -> list[Block]:
    rule = unworked_rule(parts, credit, words)
    return [Prose(rule)] if rule else []


def _total(variants: Sequence[Variant]) -> float:
    return round(sum(part.points for variant in variants for part in variant.parts), 6)


def _points_tables(variants: Sequence[Variant], words: Words) -> Iterator[Table]:
    columns = [(str(at), words.number(_total([x]))) for at, x in enumerate(variants, start=1)]
    columns.append((words.total, words.number(_total(variants))))
    for start in range(0, len(columns), _MOST_PROBLEMS_IN_A_ROW):
        names, points = zip(*columns[start : start + _MOST_PROBLEMS_IN_A_ROW], strict=True)
        yield Table((words.problem, *names), ((words.points, *points),))


def _problem_heading(number: int, variant: Variant, words: Words) -> Heading:
    text = filled(words.heading, {"number": number, "title": variant.title})
    return Heading(text, aside=words.worth(_total([variant])))


def _posed(
    variant: Variant,
    heading: list[Block],
    words: Words = ENGLISH,
    answered_as: int = 0,
    boxed: bool = False,
) -> tuple[Block, ...]:
    """With `answered_as`, the problem's number, each part has room and an answer line or box."""
    parts = [_part(variant, part, words, answered_as, boxed) for part in variant.parts]
    return (Together((*heading, *statement_blocks(variant), *parts[:1])), *parts[1:])


def _part(variant: Variant, part: Part, words: Words, answered_as: int, boxed: bool) -> Block:
    key, letter = part.result.key, _letter(variant, part)
    blocks = ask_blocks(variant, part, words)
    if key.choices and not boxed and (answered_as or key.kind == "choice"):
        blocks.append(Choices(key.choices))
    if answered_as:
        name = f"{words.answer} {answered_as}{part.name if letter else ''}"
        prompt = None if key.traits.is_words else _prompt(part.result)
        room = Room(part.space, prompt, name)
        if boxed:
            room = replace(
                room,
                part=PartId.of(answered_as, part.name),
                height=room_beside(part.space, box_height(key)),
                box=box_height(key),
                options=key.choices,
                above=part.grid.height + _ABOVE_GRID if part.grid else 0,
            )
        blocks += [*_pictures(part.grid), room]
    return Together((Item(letter, tuple(blocks), words.worth(part.points) if letter else ""),))


def _letter(variant: Variant, part: Part) -> str:
    return f"({part.name})" if len(variant.parts) > 1 else ""


def _prompt(result: Result) -> str:
    """The label with its equals sign, unless it is empty or ends in a sign of its own."""
    label = [node for node in parse(result.label) if not isinstance(node, Space)]
    complete = not label or role_of(label[-1]) == "relation" or label[-1] == SYMBOLS["\\colon"]
    return result.label if complete else f"{result.label} ="


def _pictures(figure: Figure | None) -> list[Block]:
    return [Picture(figure)] if figure else []


def _answer(variant: Variant, part: Part, words: Words) -> Answer:
    return Answer(answer_latex(part.result), _letter(variant, part), words.worth(part.points))


def _results_box(derivation: Derivation, step: Step) -> list[Answer]:
    """A result that is part of another, as A is of a whole realization, is shown once."""
    results = (derivation.results[name] for name in step.reaches if name in derivation.results)
    readings = {_reading(latex): latex for latex in map(answer_latex, results)}
    kept = [
        latex
        for reading, latex in readings.items()
        if not any(f",{reading}," in f",{other}," for other in readings if other != reading)
    ]
    return [Answer(r", \quad ".join(kept))] if kept else []


def _step(number: int, step: Step, answers: list[Answer], pictures: dict[str, Figure]) -> Item:
    lines = list(step.math)
    while lines and any(_say_the_same(lines[-1], answer.latex) for answer in answers):
        lines.pop()  # the box would only repeat it
    work = (*illustrated(step.text, pictures), *map(Formula, lines), *_pictures(step.figure))
    return Item(f"{number}.", (*work, *answers))


def _say_the_same(first: str, second: str) -> bool:
    are_alike = _BETWEEN_MARKS.sub("", first) == _BETWEEN_MARKS.sub("", second)  # quick to tell
    return first == second or (are_alike and _reading(first) == _reading(second))


@once_per_text
def _reading(latex: str) -> str:
    """The same for formulas that differ only in their spacing or the style of a fraction."""
    return write_plain(parse(latex)).replace(" ", "")
