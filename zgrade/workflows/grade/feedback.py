"""Writing each student's feedback file."""

import hashlib
import pickle
import zlib
from collections import Counter
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal, TypeVar

from zgrade.bank.variant import Variant
from zgrade.exams.exam import Exam, Heading
from zgrade.exams.part_id import PartId
from zgrade.files import safe_stem, write_atomically
from zgrade.grading.record import cache
from zgrade.grading.results import Results, StudentResult
from zgrade.render.feedback import Worked, feedback_document, feedback_html, variants_of, worked
from zgrade.render.pdf import to_pdf
from zgrade.scanning.page_places import FiledPaper, Filing
from zgrade.workflows.grade.scanned import paper_of
from zgrade.workflows.grade.workers import CachedWorkers, Workers

FeedbackFormat = Literal["html", "pdf", "none"]
Each = TypeVar("Each")

FOLDER = "feedback"


def with_feedback_files(
    exam: Exam, students: list[StudentResult], form: FeedbackFormat
) -> list[StudentResult]:
    """Name each present student's file: like their paper, if they have one. A scan's is a PDF."""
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
        replace(result, feedback_file=f"{FOLDER}/{stems[result.student]}.{_suffix(result, form)}")
        if result.parts
        else result
        for result in students
    ]


def _suffix(result: StudentResult, form: FeedbackFormat) -> str:
    return "pdf" if any(mark.on_paper for mark in result.parts.values()) else form


def write_feedback(
    exam: Exam,
    results: Results,
    draft: Path,
    form: FeedbackFormat,
    cached: CachedWorkers,
    filing: Filing,
) -> list[str]:
    """Write to `draft` the files that are not beside the record already. Returns the warnings."""
    if form == "none":
        return []
    variants, folder = _reweighted(exam, results), cached.record.path.parent
    sources = {code: cache.digest_of(variant) for code, variant in variants.items()}
    students = {
        cache.digest_of(
            exam.heading,
            replace(result, source=""),  # it is not shown, and a new download changes everyone's
            _of_student(sources, result),
            paper_of(filing, result),
        ): result
        for result in results.present
    }
    written = cache.look_up(cached.record, students)
    due = {
        digest: result
        for digest, result in students.items()
        if written.get(digest) != _contents(folder / result.feedback_file)
    }
    used = {code for result in due.values() for code in variants_of(result).values()}
    variants = {code: variant for code, variant in variants.items() if code in used}
    typed = [result for result in due.values() if not paper_of(filing, result)]
    warnings = _write(exam, typed, variants, draft, form, cached.workers) if typed else []
    scanned = [
        (result, _of_student(variants, result), filed)
        for result in due.values()
        if (filed := paper_of(filing, result))
    ]
    returning = partial(_write_marked, exam.heading, folder, draft)
    for more in cached.workers.map(returning, scanned, 2, "Returning"):
        warnings += more
    if not warnings:  # or the next run would not repeat them
        made = {digest: _contents(draft / result.feedback_file) for digest, result in due.items()}
        cache.keep(cached.record, made)
    return warnings


def _contents(path: Path) -> str:
    """A digest of a file; empty if it cannot be read."""
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:
        return ""


def _write(
    exam: Exam,
    students: list[StudentResult],
    variants: dict[str, Variant],
    folder: Path,
    form: FeedbackFormat,
    workers: Workers,
) -> list[str]:
    if form == "pdf":
        pages = [(result, _of_student(variants, result)) for result in students]
        printed = workers.map(partial(_write_pdf, exam.heading, folder), pages, 2, "Feedback")
        return list(dict.fromkeys(warning for warnings in printed for warning in warnings))
    if form == "html":
        holders = Counter(code for result in students for code in variants_of(result).values())
        shared = {code: variants[code] for code, count in holders.items() if count > 1}
        packed = workers.map(_packed_solution, list(shared.values()), 20, "Solutions")
        solutions: dict[str, Variant | bytes] = {
            **variants,
            **dict(zip(shared, packed, strict=True)),
        }
        items = [(result, _of_student(solutions, result)) for result in students]
        list(workers.map(partial(_write_html, exam.heading, folder), items, 10, "Feedback"))
    return []


def _reweighted(exam: Exam, results: Results) -> dict[str, Variant]:
    """The variants in use, by code."""
    used = {pair for result in results.present for pair in variants_of(result).items()}
    return {code: _worth(exam.variants[code], at, results.points) for at, code in sorted(used)}


def variants_as_marked(exam: Exam, result: StudentResult) -> dict[str, Variant]:
    """By the problem's number."""
    points = {part: mark.out_of for part, mark in result.parts.items()}
    return {at: _worth(exam.variants[code], at, points) for at, code in variants_of(result).items()}


def _worth(variant: Variant, problem: str, points: Mapping[str, float]) -> Variant:
    """Showing the points that its parts are now worth."""
    parts = (replace(x, points=points[PartId.of(problem, x.name)]) for x in variant.parts)
    return replace(variant, parts=tuple(parts))


def _of_student(by_code: Mapping[str, Each], result: StudentResult) -> dict[str, Each]:
    return {problem: by_code[code] for problem, code in variants_of(result).items()}


def _packed_solution(variant: Variant) -> bytes:
    """Made once for all who share the variant. It is compressed, as a class may have thousands."""
    return zlib.compress(pickle.dumps(worked(variant)), level=1)


def _write_html(
    heading: Heading, folder: Path, item: tuple[StudentResult, dict[str, Variant | bytes]]
) -> None:
    result, solutions = item
    problems: dict[str, Worked] = {
        number: worked(x) if isinstance(x, Variant) else pickle.loads(zlib.decompress(x))
        for number, x in solutions.items()
    }
    write_atomically(folder / result.feedback_file, feedback_html(heading, result, problems))


def _write_pdf(
    heading: Heading, folder: Path, item: tuple[StudentResult, dict[str, Variant]]
) -> tuple[str, ...]:
    printed = to_pdf(feedback_document(heading, *item))
    write_atomically(folder / item[0].feedback_file, printed.pdf)
    return printed.warnings


def _write_marked(
    heading: Heading,
    folder: Path,
    draft: Path,
    item: tuple[StudentResult, dict[str, Variant], FiledPaper],
) -> tuple[str, ...]:
    from zgrade.render.marked_pages import marked_pdf  # pypdf and Pillow are slow to import
    from zgrade.scanning.store import Store

    result, variants, filed = item
    printed = to_pdf(feedback_document(heading, result, variants))
    pdf = marked_pdf(filed, result, Store(folder), printed.pdf)
    write_atomically(draft / result.feedback_file, pdf)
    return printed.warnings


def feedback_format(results: Results | None) -> FeedbackFormat:
    """The one that these results were written with."""
    files = [result.feedback_file for result in results.present] if results else []
    if files and not any(files):
        return "none"
    return "pdf" if files and all(file.endswith(".pdf") for file in files) else "html"


def remove_outdated_feedback(
    previous: Results, results: Results, folder: Path, set_aside: Collection[str]
) -> None:
    """Delete the files that the last run wrote and this one did not, lest old marks go out.

    Those of students whose submissions are only `set_aside` stay, unless the format has changed.
    """
    current = {result.feedback_file.casefold() for result in results.students}
    spared = set_aside if feedback_format(previous) == feedback_format(results) else ()
    for result in previous.students:
        is_outdated = result.feedback_file and result.feedback_file.casefold() not in current
        if is_outdated and result.student not in spared:
            with suppress(OSError):
                (folder / FOLDER / Path(result.feedback_file).name).unlink()
