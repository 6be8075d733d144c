"""The marks of a class: a function of the exam and of what stands on the record."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from zgrade.exams.exam import Exam, Student
from zgrade.grading.points import score_class
from zgrade.grading.record.entries import Subject, Submission
from zgrade.grading.record.state import State
from zgrade.grading.results import Results, StudentResult
from zgrade.grading.scripts import Script, answer_ref
from zgrade.lms.intake.scripts import Intake
from zgrade.lms.students.class_list import ClassList, some_of
from zgrade.lms.students.people import Identity
from zgrade.workflows.grade.class_warnings import (
    attempt_warnings,
    class_warnings,
    set_aside_warnings,
)
from zgrade.workflows.grade.downloads import notes_of
from zgrade.workflows.grade.scanned import roster_of, scan_warnings, submissions_of
from zgrade.workflows.grade.scheme import attempt_rule, policy_of, scheme_of
from zgrade.workflows.grade.verdicts import judge_tasks
from zgrade.workflows.grade.workers import CachedWorkers


def intake_on_record(exam: Exam, state: State, people: ClassList) -> Intake:
    """All that stands, as if it had come in one download. An absent student has no scripts."""
    notes = [notes_of(download) for download in state.downloads]
    submissions = submissions_of(exam, state)
    channels = [each.channel for each in submissions if each.channel != "download"]
    intake = Intake(", ".join(dict.fromkeys([*(each.layout for each in notes), *channels])))
    course = state.value(Subject("course"))
    expected = people.expected if course is None or course.has_roster else []
    intake.scripts = {student: [] for student in (*expected, *roster_of(state))}
    roster = {student.id: student for student in intake.scripts}
    arrived: dict[Student, list[Submission]] = defaultdict(list)
    for one in submissions:
        arrived[roster.setdefault(one.student.id, one.student)].append(one)
    outdated = []
    for student, theirs in arrived.items():
        scripts = _attempts(theirs)
        intake.scripts[student] = [_fitted(exam, script) for script in scripts]
        outdated += [student.id] if intake.scripts[student] != scripts else []
    by_id = {student.id: student for student in intake.scripts}
    for each in notes:
        seen = [(row.student, row.answers) for row in intake.unmatched]
        intake.unmatched += [x for x in each.unmatched if (x.student, x.answers) not in seen]
        intake.mapping |= each.mapping
        intake.warnings += each.warnings
        intake.unordered |= {by_id[id]: why for id, why in each.unordered.items() if id in by_id}
        intake.maximum = each.maximum or intake.maximum
    intake.unfinished = [
        attempt
        for each in notes
        for attempt in each.unfinished
        if each is notes[-1] or not intake.scripts.get(people.find(attempt.who) or Student(""))
    ]
    intake.warnings += scan_warnings(exam, state)
    if outdated:
        intake.warnings.append(
            "answered papers that have since been generated again, so those answers wait for "
            f"review; grade the download again if they fit the new papers: {some_of(outdated)}"
        )
    return intake


def scripts_of(exam: Exam, state: State, student: str) -> list[Script]:
    """One student's share of `intake_on_record`."""
    theirs = [each for each in submissions_of(exam, state) if each.student.id == student]
    return [_fitted(exam, script) for script in _attempts(theirs)]


def _attempts(submissions: list[Submission]) -> list[Script]:
    """Earliest first. What two downloads both hold is one attempt."""
    batches: dict[int, list[Submission]] = defaultdict(list)
    for each in submissions:
        batches[each.action].append(each)
    scripts: list[Script] = []
    for batch in batches.values():
        new, rest = [each.script for each in batch], list(scripts)
        for script in new if batch[0].channel == "download" else ():
            if repeated := next((old for old in rest if _is_same(old, script)), None):
                rest.remove(repeated)
        # A download with anything new sets the order, as it may hold all of an earlier one.
        if len(rest) + len(new) > len(scripts):
            scripts = rest + new
    if len(batches) > 1 and all(script.time is not None for script in scripts):
        scripts.sort(key=lambda script: script.time or 0)
    return scripts


def _is_same(one: Script, other: Script) -> bool:
    texts = [{p: x.text for p, x in each.answers.items() if x.text} for each in (one, other)]
    same_time = None in (one.time, other.time) or one.time == other.time
    return same_time and one.variants == other.variants and texts[0] == texts[1]


def _fitted(exam: Exam, script: Script) -> Script:
    """Without the variants that --force has taken out of the exam."""
    count = len(exam.papers[0].variants)
    codes = (*script.variants, *[""] * count)[:count]
    variants = tuple(code if code in exam.variants else "" for code in codes)
    return script if variants == script.variants else replace(script, variants=variants)


def score_students(
    exam: Exam, state: State, scripts: Mapping[Student, Sequence[Script]], workers: CachedWorkers
) -> list[StudentResult]:
    judge = partial(judge_tasks, exam, policy_of(exam, state), workers)
    return score_class(scripts, scheme_of(exam, state), judge)


def class_results(
    exam: Exam, state: State, intake: Intake, students: Iterable[StudentResult]
) -> Results:
    """With no warnings yet."""
    scheme = scheme_of(exam, state)
    return Results(
        exam.heading.title,
        exam.heading.course,
        intake.layout,
        intake.mapping,
        scheme.rule,
        policy_of(exam, state).tolerance,
        scheme.points,
        round(sum(scheme.points.values()), 6),
        tuple(students),
        tuple(intake.unmatched),
    )


def set_aside(state: State, results: Results) -> list[str]:
    """Who would have a mark, but for a later download that stands for the whole class."""
    present = {result.student for result in results.present}
    earlier = dict.fromkeys(each.student.id for each in state.set_aside)
    return [id for id in earlier if id not in present]


def warnings_for(
    state: State,
    intake: Intake,
    people: ClassList,
    results: Results,
    gradebook: Iterable[Identity] = (),
) -> list[str]:
    return [
        *_conflicts(state, results),
        *set_aside_warnings(set_aside(state, results)),
        *intake.warnings,
        *attempt_warnings(intake, people, gradebook, attempt_rule(state)),
        *class_warnings(results, state.overrides),
    ]


def _conflicts(state: State, results: Results) -> Iterator[str]:
    conflicts = state.values("conflict")
    for result in results.present if conflicts else ():
        for part, mark in result.all_marks:
            ref = answer_ref(result.student, part, mark.variant, mark.answer)
            if text := conflicts.get(Subject("mark", ref).disputed.name):
                yield (
                    f"conflict over {result.student} {part}: {text}. The record's mark stands, "
                    "as pending, until you enter the one that counts "
                    "in review.csv or with `zgrade mark`"
                )
    for name, text in conflicts.items():
        if not name.startswith("mark "):
            yield (
                f"conflict over the {name.strip()}: {text}. The record's value stands until you "
                "set it again, with its option or with `zgrade mark`"
            )
