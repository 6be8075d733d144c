"""Writing each student's feedback file."""

import zlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal, TypeVar

from zgrade.bank.variant import Variant
from zgrade.exams.exam import Exam, Heading
from zgrade.files import safe_stem, write_atomically
from zgrade.grading.results import Results, StudentResult
from zgrade.render.feedback import Worked, feedback_document, feedback_html, variants_of, worked
from zgrade.render.pdf import to_pdf
from zgrade.workflows.grade.verdicts import Workers

FeedbackFormat = Literal["html", "pdf", "none"]
Each = TypeVar("Each")

FOLDER = "feedback"


def with_feedback_files(
    exam: Exam, students: list[StudentResult], form: FeedbackFormat
) -> list[StudentResult]:
    """Name each present student's file: like their paper, if they have one."""
    if form == "none":
        return students
    stems = {paper.student.id: paper.stem for paper in exam.papers}
    taken = {stem.casefold() for stem in stems.values()}
    for result in students:
        if result.student not in stems:
            stem = safe_stem(result.student)
            if stem.casefold() in taken:
                stem += f"-{zlib.crc32(result.student.encode()):08x}"
            stems[result.student] = stem
            taken.add(stem.casefold())
    return [
        replace(result, feedback_file=f"{FOLDER}/{stems[result.student]}.{form}")
        if result.parts
        else result
        for result in students
    ]


def write_feedback(
    exam: Exam, results: Results, folder: Path, form: FeedbackFormat, workers: Workers
) -> list[str]:
    """Returns the warnings, each once."""
    students = results.present
    variants = _reweighted(exam, results) if form != "none" else {}
    if form == "pdf":
        pages = [(result, _of_student(variants, result)) for result in students]
        printed = workers.map(partial(_write_pdf, exam.heading, folder), pages, 2, "Feedback")
        return list(dict.fromkeys(warning for warnings in printed for warning in warnings))
    if form == "html":
        rendered = workers.map(worked, list(variants.values()), 20, "Solutions")
        solutions = dict(zip(variants, rendered, strict=True))
        items = [(result, _of_student(solutions, result)) for result in students]
        list(workers.map(partial(_write_html, exam.heading, folder), items, 20, "Feedback"))
    return []


def _reweighted(exam: Exam, results: Results) -> dict[str, Variant]:
    """The variants in use, showing the points that their parts are now worth."""
    used = {pair for result in results.present for pair in variants_of(result).items()}
    variants = {}
    for problem, code in sorted(used):
        variant = exam.variants[code]
        parts = (
            replace(part, points=results.points[problem + part.name]) for part in variant.parts
        )
        variants[code] = replace(variant, parts=tuple(parts))
    return variants


def _of_student(by_code: Mapping[str, Each], result: StudentResult) -> dict[str, Each]:
    return {problem: by_code[code] for problem, code in variants_of(result).items()}


def _write_html(
    heading: Heading, folder: Path, item: tuple[StudentResult, dict[str, Worked]]
) -> None:
    write_atomically(folder / item[0].feedback_file, feedback_html(heading, *item))


def _write_pdf(
    heading: Heading, folder: Path, item: tuple[StudentResult, dict[str, Variant]]
) -> tuple[str, ...]:
    printed = to_pdf(feedback_document(heading, *item))
    write_atomically(folder / item[0].feedback_file, printed.pdf)
    return printed.warnings


def remove_outdated_feedback(previous: Results, results: Results, folder: Path) -> None:
    """Delete the files that the last run wrote and this one did not, lest old marks go out."""
    current = {result.feedback_file.casefold() for result in results.students}
    for result in previous.students:
        if result.feedback_file and result.feedback_file.casefold() not in current:
            with suppress(OSError):
                (folder / FOLDER / Path(result.feedback_file).name).unlink()
