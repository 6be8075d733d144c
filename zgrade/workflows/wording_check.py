"""Catching an author's faulty wording while the file and field can still be named."""

from collections.abc import Iterable

from zgrade.bank.problem_file import Problem
from zgrade.bank.space import faults_in
from zgrade.bank.variant import Variant
from zgrade.equivalence.judge import passes
from zgrade.equivalence.key import Policy
from zgrade.errors import InputError
from zgrade.figures.references import references
from zgrade.figures.shapes import Label
from zgrade.formulas.parser import parse
from zgrade.render.markup import check_markup


def check_wording(problem: Problem, variant: Variant) -> None:
    with faults_in(problem, "statement"):
        check_markup(variant.statement)
    with faults_in(problem, "options"):
        for option in (*variant.options, *(x for part in variant.parts for x in part.options)):
            check_markup(option)
    for name, figure in variant.pictures.items():
        with faults_in(problem, f"plot {name}"):
            for label in (shape for shape in figure.shapes if isinstance(shape, Label)):
                parse(label.latex)
    for number, (entry, part) in enumerate(zip(problem.file.part, variant.parts, strict=True), 1):
        with faults_in(problem, f"part {number}, ask"):
            check_markup(part.ask)
        if entry.label:
            with faults_in(problem, f"part {number}, label"):
                check_markup(f"${entry.label}$")
        if entry.solution or entry.options:
            with faults_in(problem, f"part {number}, solution"):
                check_markup(next(s.text for s in variant.steps[::-1] if part.answer in s.reaches))


def check_answerable(problem: Problem, variants: Iterable[Variant]) -> None:
    """Two variants that read the same must have the same keys."""
    first: dict[tuple[object, ...], Variant] = {}
    for variant in variants:
        asks = (text for part in variant.parts for text in (part.ask, *part.options))
        texts = (variant.statement, *variant.options, *asks)
        shown = (variant.pictures.get(reference.name) for reference in references(*texts))
        twin = first.setdefault((*texts, variant.figure, *shown), variant)
        for part, other in zip(variant.parts, twin.parts, strict=True):
            ours, theirs = part.result.key, other.result.key
            if ours.kind == "manual":
                continue
            if ours.text != theirs.text and not passes(ours, theirs.text, Policy()):
                raise InputError(
                    f"{problem.place}: statement: two variants read the same, but part "
                    f"{part.name} has the key {ours.text} in one and {theirs.text} in the other; "
                    "show every given and drawn value that it needs, as in << X >>"
                )
