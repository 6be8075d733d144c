"""What an instructor should know before uploading the marks."""

from collections import Counter
from collections.abc import Iterator

from zgrade.grading.overrides import Overrides
from zgrade.grading.results import Results
from zgrade.grading.scripts import answer_ref
from zgrade.lms.students.class_list import some_of


def class_warnings(results: Results, overrides: Overrides) -> Iterator[str]:
    present = results.present
    unknown = {row.student: row for row in reversed(results.unmatched)}.values()
    lists = {
        "unknown, so not marked (see --alias)": [
            f"{row.student or 'no id'} ({row.source}: {row.reason})" for row in reversed(unknown)
        ],
        f"duplicated, so the {results.attempt} attempt counts (see --attempt)": [
            f"{result.student} ({result.attempts})" for result in present if result.attempts > 1
        ],
        "absent, so left without a mark": [
            result.student for result in results.students if result.status == "absent"
        ],
        "present with every answer blank": [
            result.student
            for result in present
            if all(mark.status == "blank" for mark in result.parts.values())
        ],
        "your marks were for other answers than these, and are not applied": list(
            _lapsed(results, overrides)
        ),
    }
    yield from (f"{what}: {some_of(who)}" for what, who in lists.items() if who)
    if _looks_misdealt(results):
        yield (
            "many answers fit another variant and not the student's own; if the LMS drew the "
            "questions from a pool, download the responses again with the question text"
        )


def _lapsed(results: Results, overrides: Overrides) -> Iterator[str]:
    by_id = {result.student: result for result in results.present}
    for decision in overrides.marks:
        result = by_id.get(decision.student)
        if result and decision.part in result.parts and not result.parts[decision.part].decided:
            marks = (*result.parts.items(), *result.other_attempts)
            refs = {answer_ref(result.student, part, m.variant, m.answer) for part, m in marks}
            if decision.ref not in refs:
                yield f"{decision.student} {decision.part}"


def _looks_misdealt(results: Results) -> bool:
    counts = Counter(
        "other" if mark.right_for else mark.status
        for result in results.students
        for mark in result.parts.values()
    )
    return counts["other"] > max(counts["correct"] / 3, 3)
