"""What papers and solutions say, in which order."""

import math
import re
from collections.abc import Iterator, Sequence

from zgrade.bank.variant import Part, Variant
from zgrade.equivalence.key import Credit
from zgrade.exams.exam import Exam, Paper
from zgrade.figures.shapes import Figure
from zgrade.formulas.parser import parse
from zgrade.formulas.symbols import SYMBOLS
from zgrade.formulas.tree import Space, role_of
from zgrade.render.answer_rules import ask_with_rules, unworked_rule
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
from zgrade.solvers.core.derivation import Derivation, Result, Step

_MOST_PROBLEMS_IN_A_ROW = 12
_NUMBERS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


def paper_document(exam: Exam, paper: Paper) -> Document:
    """What one student is handed."""
    variants = exam.problems(paper)
    blocks: list[Block] = [
        Fields((("Name", paper.student.name), ("ID", paper.student.id), ("Code", paper.code))),
        Heading("Instructions", level=2),
        Prose(exam.heading.instructions),
        Prose(rounding_rule(exam.policy.tolerance)),
        *_rule_on_work([part for each in variants for part in each.parts], exam.policy.credit),
        *_points_tables(variants),
    ]
    for number, variant in enumerate(variants, start=1):
        blocks += _posed(variant, [_problem_heading(number, variant)], answered_as=number)
    return _exam_document(exam, paper, exam.heading.title, blocks)


def solution_document(exam: Exam, paper: Paper) -> Document:
    """One student's problems, each with its worked solution."""
    fields = (("Name", paper.student.name), ("ID", paper.student.id), ("Code", paper.code))
    blocks: list[Block] = [Fields(tuple(field for field in fields if field[1]))]
    for number, variant in enumerate(exam.problems(paper), start=1):
        blocks += _posed(variant, [_problem_heading(number, variant)])
        blocks += [Heading("Solution", level=2), *solution_blocks(variant)]
    return _exam_document(exam, paper, f"{exam.heading.title}: solutions", blocks)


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
        _step(number, step, _results_box(derivation, step))
        for number, step in enumerate(derivation.steps, start=1)
    )
    return Document("Worked solution", (question, Heading("Solution", level=2), *steps))


def question_blocks(variant: Variant) -> tuple[Block, ...]:
    """The statement, the figure and the parts, with no heading and no room to work."""
    return (*_posed(variant, []), *_rule_on_work(variant.parts))


def solution_blocks(variant: Variant) -> tuple[Block, ...]:
    """The numbered steps, with each part's answer after the step that reaches it."""
    waiting = list(variant.parts)
    blocks: list[Block] = []
    for number, step in enumerate(variant.steps, start=1):
        reached = [_answer(variant, part) for part in waiting if part.answer in step.reaches]
        waiting = [part for part in waiting if part.answer not in step.reaches]
        blocks.append(_step(number, step, reached))
    return (*blocks, *(_answer(variant, part) for part in waiting))


def answer_latex(result: Result) -> str:
    """The answer in full, such as `x[k] = 2^k`."""
    if result.key.text == "none" and result.label:
        return rf"{result.label} \; {result.latex}"  # "does not exist" takes no equals sign
    value = parse(result.latex)
    opens_with_relation = bool(value) and role_of(value[0]) == "relation"
    return f"{result.label if opens_with_relation else _prompt(result)} {result.latex}".strip()


def rounding_rule(tolerance: float) -> str:
    """Markup that tells students how exact their numbers must be."""
    if tolerance <= 0:
        return "Give exact answers, such as $1/3$ or $e^{-1}$. Rounded decimals are not accepted."
    # Rounding to n significant digits moves a number by at most 5·10⁻ⁿ of itself.
    digits = max(1, math.ceil(math.log10(5 / tolerance) - 1e-9))
    count = _NUMBERS[digits - 1] if digits <= len(_NUMBERS) else str(digits)
    enough = "one significant digit is" if digits == 1 else f"{count} significant digits are"
    percent = f"{100 * tolerance:.14f}".rstrip("0").rstrip(".")
    return (
        f"Give exact answers or decimals. Each decimal in an answer must be within {percent}% of "
        f"its exact value, for which {enough} enough. Integers and fractions are taken as exact."
    )


def points_text(points: float) -> str:
    return f"{points:g} point" if points == 1 else f"{points:g} points"


def _exam_document(exam: Exam, paper: Paper, title: str, blocks: list[Block]) -> Document:
    heading = exam.heading
    details = (heading.date, heading.duration, points_text(_total(exam.problems(paper))))
    return Document(
        title,
        tuple(blocks),
        course=heading.course,
        subtitle=" · ".join(filter(None, details)),
        footer=f"Code {paper.code}",
        page_size=heading.page_size,
    )


def _rule_on_work(parts: Sequence[Part], credit: Credit | None = None) -> list[Block]:
    rule = unworked_rule(parts, credit)
    return [Prose(rule)] if rule else []


def _total(variants: Sequence[Variant]) -> float:
    return sum(part.points for variant in variants for part in variant.parts)


def _points_tables(variants: Sequence[Variant]) -> Iterator[Table]:
    columns = [(str(at), f"{_total([variant]):g}") for at, variant in enumerate(variants, start=1)]
    columns.append(("Total", f"{_total(variants):g}"))
    for start in range(0, len(columns), _MOST_PROBLEMS_IN_A_ROW):
        names, points = zip(*columns[start : start + _MOST_PROBLEMS_IN_A_ROW], strict=True)
        yield Table(("Problem", *names), (("Points", *points),))


def _problem_heading(number: int, variant: Variant) -> Heading:
    return Heading(f"Problem {number}. {variant.title}", aside=points_text(_total([variant])))


def _posed(variant: Variant, heading: list[Block], answered_as: int = 0) -> tuple[Block, ...]:
    """With `answered_as`, the problem's number, each part has room and an answer line."""
    parts = [_part(variant, part, answered_as) for part in variant.parts]
    opening = (*heading, Prose(variant.statement), *_pictures(variant.figure), *parts[:1])
    return (Together(opening), *parts[1:])


def _part(variant: Variant, part: Part, answered_as: int) -> Block:
    blocks: list[Block] = [Prose(ask_with_rules(part))]
    choices = part.result.key.choices
    if choices:
        blocks.append(Choices(choices))
    letter = _letter(variant, part)
    if answered_as:
        name = f"Answer {answered_as}{part.name if letter else ''}"
        blocks.append(Room(part.space, None if choices else _prompt(part.result), name))
    return Together((Item(letter, tuple(blocks), points_text(part.points) if letter else ""),))


def _letter(variant: Variant, part: Part) -> str:
    return f"({part.name})" if len(variant.parts) > 1 else ""


def _prompt(result: Result) -> str:
    """The label with its equals sign, unless it is empty or ends in a sign of its own."""
    label = [node for node in parse(result.label) if not isinstance(node, Space)]
    complete = not label or role_of(label[-1]) == "relation" or label[-1] == SYMBOLS["\\colon"]
    return result.label if complete else f"{result.label} ="


def _pictures(figure: Figure | None) -> list[Block]:
    return [Picture(figure)] if figure else []


def _answer(variant: Variant, part: Part) -> Answer:
    return Answer(answer_latex(part.result), _letter(variant, part), points_text(part.points))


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


def _step(number: int, step: Step, answers: list[Answer]) -> Item:
    lines = list(step.math)
    while lines and any(_say_the_same(lines[-1], answer.latex) for answer in answers):
        lines.pop()  # the box would only repeat it
    work = (Prose(step.text), *map(Formula, lines), *_pictures(step.figure))
    return Item(f"{number}.", (*work, *answers))


def _say_the_same(first: str, second: str) -> bool:
    same_digits = re.sub(r"\D+", "", first) == re.sub(r"\D+", "", second)  # far quicker to tell
    return first == second or (same_digits and _reading(first) == _reading(second))


def _reading(latex: str) -> str:
    """The same for formulas that differ only in their spacing or the style of a fraction."""
    return write_plain(parse(latex)).replace(" ", "")
