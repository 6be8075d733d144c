"""The class report: one self-contained page."""

import statistics
from collections import defaultdict
from dataclasses import dataclass

from zgrade.exams.exam import Exam
from zgrade.grading.results import Results
from zgrade.grading.statistics import NOT_A_MISTAKE, common_mistakes, histogram, part_statistics
from zgrade.render.templates import fill_template

_MOST_LISTED = 500
_WEAK_DISCRIMINATION = 0.2
_OUTCOMES = {
    "full": "Full marks",
    "some": "Partial",
    "none": "Incorrect",
    "blank": "Blank",
    "pending": "Awaiting review",
}


@dataclass(frozen=True, slots=True)
class _Lookalike:
    student: str
    part: str
    answer: str
    diagnosis: str
    variant: str
    holders: list[str]


def report_html(exam: Exam, results: Results) -> str:
    totals = [result.total or 0 for result in results.present]
    marks = [mark for result in results.present for mark in result.parts.values()]
    values = {
        "results": results,
        "graded": len(totals),
        "mean": statistics.fmean(totals),
        "median": statistics.median(totals),
        "deviation": statistics.pstdev(totals),
        "lowest": min(totals),
        "highest": max(totals),
        "pending": sum(mark.pending for mark in marks),
        "absent": [result for result in results.students if result.status == "absent"],
        "repeated": [result for result in results.present if result.attempts > 1],
        "histogram": histogram(results),
        "parts": part_statistics(results),
        "titles": _titles(exam),
        "outcomes": _OUTCOMES,
        "weak": _WEAK_DISCRIMINATION,
        "mistakes": common_mistakes(results),
        "lookalikes": _lookalikes(exam, results),
        "most": _MOST_LISTED,
    }
    return fill_template("html/report.html", values)


def _titles(exam: Exam) -> dict[str, str]:
    variants = exam.problems(exam.papers[0])
    return {str(number): variant.title for number, variant in enumerate(variants, start=1)}


def _lookalikes(exam: Exam, results: Results) -> list[_Lookalike]:
    holders: dict[str, dict[str, None]] = defaultdict(dict)
    papers = {paper.student.id: paper.variants for paper in exam.papers}
    for result in results.students:
        given = [mark.variant for mark in result.parts.values()] or papers.get(result.student, ())
        for code in given:
            holders[code][result.student] = None
    listed = {code: list(students) for code, students in holders.items()}
    return [
        _Lookalike(
            f"{result.student} {result.name}".strip(),
            part,
            mark.answer,
            "" if mark.diagnosis in NOT_A_MISTAKE else mark.diagnosis,
            mark.right_for,
            listed.get(mark.right_for, []),
        )
        for result in results.present
        for part, mark in result.parts.items()
        if mark.right_for
    ]
