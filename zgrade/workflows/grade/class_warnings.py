"""What an instructor should know before uploading the marks."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from zgrade.exams.exam import Student
from zgrade.grading.overrides import Overrides
from zgrade.grading.points import AttemptRule
from zgrade.grading.record.entries import HAND_IN
from zgrade.grading.results import Results
from zgrade.grading.scripts import answer_ref
from zgrade.lms.intake.scripts import Intake
from zgrade.lms.students.class_list import ClassList, some_of
from zgrade.lms.students.directory import Directory
from zgrade.lms.students.people import Identity


def attempt_warnings(
    intake: Intake, people: ClassList, gradebook: Iterable[Identity], rule: AttemptRule
) -> Iterator[str]:
    """Who did not finish, who did not start, and whose attempts have no sure order."""
    started = [attempt.who for attempt in intake.unfinished if attempt.started]
    if names := ", ".join(dict.fromkeys(who.described for who in started)):
        yield f"started an attempt and did not finish it, so that attempt is not marked: {names}"
    listed = [*gradebook, *(attempt.who for attempt in intake.unfinished)]
    if names := ", ".join(_unaccounted(listed, people, started)):
        yield f"listed by the LMS with no attempt, so left without a mark: {names}"
    by_doubt: dict[str, list[str]] = defaultdict(list)
    for student, doubt in intake.unordered.items() if rule != "best" else ():
        by_doubt[doubt].append(student.id)
    for doubt, students in by_doubt.items():
        yield (
            f"the order of attempts cannot be told, as {doubt}, so the order of the rows decides "
            f"which is the {rule} (see --attempt best): {', '.join(students)}"
        )


def _unaccounted(
    listed: list[Identity], people: ClassList, started: list[Identity]
) -> Iterator[str]:
    """Those who are on no roster, and so not among the absent. Each is named once."""
    seen = Directory(Student(who.label, who.name, who.email, who.login) for who in started)
    for who in listed:
        match = seen.find(who)
        if who.label and not (people.find(who) or match.student):
            seen.add(Student(who.label, who.name, who.email, who.login))
            yield who.described


def set_aside_warnings(students: list[str]) -> Iterator[str]:
    if students:
        yield (
            "marked before, and absent from the file that now stands for the whole class: "
            f"{some_of(students)}. Their answers, marks and feedback are kept; to count them as "
            "well, grade that file again with --add"
        )


def class_warnings(results: Results, overrides: Overrides) -> Iterator[str]:
    present = results.present
    unknown = {row.student: row for row in reversed(results.unmatched)}.values()
    lists = {
        "unknown, so not marked (see --alias)": [
            f"{row.student or 'no id'} ({row.source}: {row.reason})" for row in reversed(unknown)
        ],
        f"duplicated, so the {results.attempt} attempt counts (see --attempt)": [
            f"{result.student} ({result.attempts})"
            for result in present
            if result.attempts > 1 and not result.source.startswith(f"{HAND_IN} ")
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
    refs = {  # of the whole class, since an unnamed paper takes its marks to its student
        answer_ref(result.student, part, mark.variant, mark.answer)
        for result in (results.present if overrides.marks else ())
        for part, mark in result.all_marks
    }
    for decision in overrides.marks:
        result = by_id.get(decision.student)
        mark = result.parts.get(decision.part) if result else None
        if mark and not mark.decided and decision.ref not in refs:
            yield f"{decision.student} {decision.part}"


def _looks_misdealt(results: Results) -> bool:
    counts = Counter(
        "other" if mark.right_for else mark.status
        for result in results.students
        for mark in result.parts.values()
    )
    return counts["other"] > max(counts["correct"] / 3, 3)
