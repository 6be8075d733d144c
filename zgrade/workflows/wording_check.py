"""Catching an author's faulty LaTeX while the file and field can still be named."""

from zgrade.problems.problem_file import Problem
from zgrade.problems.space import faults_in
from zgrade.problems.variant import Variant
from zgrade.render.markup import check_markup


def check_wording(problem: Problem, variant: Variant) -> None:
    with faults_in(problem, "statement"):
        check_markup(variant.statement)
    for number, (entry, part) in enumerate(zip(problem.file.part, variant.parts, strict=True), 1):
        with faults_in(problem, f"part {number}, ask"):
            check_markup(part.ask)
        if entry.label:
            with faults_in(problem, f"part {number}, label"):
                check_markup(f"${entry.label}$")
        if entry.solution:
            with faults_in(problem, f"part {number}, solution"):
                check_markup(next(s.text for s in variant.steps if part.answer in s.reaches))
