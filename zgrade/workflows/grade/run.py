"""From an exam's folder and a download of responses to marks, feedback and an import file."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import get_args

from zgrade.errors import InputError
from zgrade.exams.exam import Exam
from zgrade.exams.storage import load_exam
from zgrade.grading import results as results_file
from zgrade.grading.overrides import Overrides, check_overrides, load_overrides
from zgrade.grading.results import Change, Results, changes_between, load_results
from zgrade.grading.scoring import AttemptRule, Scheme, in_contention, score_student
from zgrade.grading.stored import NewerFormatError
from zgrade.lms.exports.gradebook import choose_item, import_file, read_gradebook, with_quiz_maximum
from zgrade.lms.intake.mapping import STUDENT
from zgrade.lms.intake.responses import read_responses
from zgrade.lms.intake.review import absorb_review
from zgrade.lms.intake.scripts import Intake, take_in
from zgrade.lms.students.class_list import ClassList
from zgrade.workflows.grade.class_warnings import attempt_warnings, class_warnings
from zgrade.workflows.grade.feedback import FeedbackFormat, with_feedback_files
from zgrade.workflows.grade.outputs import Outputs, refuse_overwriting
from zgrade.workflows.grade.verdicts import Workers, judge_scripts, with_lookalikes
from zgrade.workflows.parallel import Progress, no_progress


@dataclass(frozen=True)
class Graded:
    """What one run of `grade` found and wrote."""

    results: Results  # as in results.json
    changes: tuple[Change, ...] | None  # since the last run into this folder, if there was one
    files: dict[str, Path]  # "grades", "results", "review", "report", "feedback", "gradebook"...

    @property
    def totals(self) -> dict[str, float | None]:
        """Student -> points, or None if absent."""
        return {result.student: result.total for result in self.results.students}

    @property
    def absent(self) -> list[str]:
        return [result.student for result in self.results.students if result.status == "absent"]

    @property
    def pending(self) -> list[str]:
        """The students whose totals may still rise, once review.csv is filled in."""
        return [result.student for result in self.results.students if result.status == "pending"]


def grade(
    exam_dir: str | Path,
    responses: str | Path,
    output: str | Path | None = None,
    *,
    attempt: AttemptRule = "last",
    mapping: Mapping[str, str] | None = None,
    encoding: str | None = None,
    gradebook: str | Path | None = None,
    item: str | None = None,
    hold_pending: bool = False,
    feedback: FeedbackFormat = "html",
    tolerance: float | None = None,
    points: Mapping[str, float] | None = None,
    drop: Iterable[str] = (),
    aliases: Mapping[str, str] | None = None,
    jobs: int | None = 1,
    progress: Progress = no_progress,
) -> Graded:
    """Mark `responses` (a file, a zip, a folder, or "-") against the exam in `exam_dir`.

    The files go to `output`, by default the exam's folder. `tolerance`, `points`, `drop`, `aliases`
    and the marks entered in review.csv are kept there, and hold for every later run. `mapping` is
    from a column to a part. `jobs=None` uses all cores, for which a script needs an
    `if __name__ == "__main__":` guard.
    """
    _check_choices(attempt, feedback, bool(gradebook) or not (item or hold_pending))
    exam = load_exam(exam_dir)
    folder = Path(output or (Path(exam_dir).parent if Path(exam_dir).is_file() else exam_dir))
    refuse_overwriting(folder, [responses, gradebook])
    stored = load_overrides(folder, exam.points)
    weights = {**(points or {}), **dict.fromkeys([drop] if isinstance(drop, str) else drop, 0.0)}
    overrides = _amended(stored, exam, tolerance, weights, aliases or {})
    scheme_points = exam.points | overrides.points
    book = read_gradebook(gradebook, encoding) if gradebook else None
    column = book and choose_item(book, item, exam.heading.title, _out_of(scheme_points))
    people = ClassList(exam, overrides.aliases, book.people.values() if book else ())
    intake = _read(exam, responses, people, mapping or {}, encoding)
    intake.warnings += attempt_warnings(
        intake, people, book.people.values() if book else (), attempt
    )
    previous = _previous_results(folder, intake.warnings)
    overrides = absorb_review(folder, overrides, previous, people.find)

    workers = Workers(jobs, progress)
    results = _mark_class(exam, intake, people, overrides, attempt, workers)
    students = with_feedback_files(exam, list(results.students), feedback)
    results = replace(results, students=tuple(students))
    outputs = Outputs(exam, folder, feedback, people.participants)
    if book and column:
        column = with_quiz_maximum(column, intake.maximum)
        content, notes = import_file(book, column, results, people.find, hold_pending)
        outputs = replace(outputs, gradebook=(book.import_name, content))
        results = replace(results, warnings=tuple(dict.fromkeys([*results.warnings, *notes])))

    if overrides != stored:
        outputs = replace(outputs, overrides=overrides)
    results, files = outputs.write(results, previous, workers)
    return Graded(results, changes_between(previous, results) if previous else None, files)


def _check_choices(attempt: str, feedback: str, options_fit: bool) -> None:
    for name, value, kind in (
        ("attempt", attempt, AttemptRule),
        ("feedback", feedback, FeedbackFormat),
    ):
        if value not in get_args(kind):
            raise InputError(f"{name} is {value!r}; choose from {', '.join(get_args(kind))}")
    if not options_fit:
        raise InputError("--item and --hold-pending are for the import file, so add --gradebook")


def _amended(
    stored: Overrides,
    exam: Exam,
    tolerance: float | None,
    points: Mapping[str, float],
    aliases: Mapping[str, str],
) -> Overrides:
    """The stored decisions with this run's on top. A problem's points go to its parts pro rata."""
    weights = dict(stored.points)
    for name, worth in points.items():
        parts = {part: own for part, own in exam.points.items() if part[:-1] == name}
        whole = sum(parts.values())
        shared = {part: round(worth * own / whole, 6) for part, own in parts.items() if whole}
        weights |= shared or {name.lower(): float(worth)}
    overrides = replace(
        stored,
        tolerance=stored.tolerance if tolerance is None else tolerance,
        points=weights,
        aliases=stored.aliases | dict(aliases),
    )
    check_overrides(overrides, exam.points)
    return overrides


def _out_of(points: Mapping[str, float]) -> float:
    return round(sum(points.values()), 6)


def _read(
    exam: Exam,
    responses: str | Path,
    people: ClassList,
    mapping: Mapping[str, str],
    encoding: str | None,
) -> Intake:
    chosen = {column: target for column, target in mapping.items() if target != STUDENT}
    return take_in(exam, read_responses(responses, people, mapping, encoding), people, chosen)


def _previous_results(folder: Path, warnings: list[str]) -> Results | None:
    if not (folder / results_file.FILE_NAME).exists():
        return None
    try:
        return load_results(folder)
    except NewerFormatError:
        raise
    except InputError as error:
        warnings.append(f"{error}; it is written afresh, and changes of marks cannot be shown")
        return None


def _mark_class(
    exam: Exam,
    intake: Intake,
    people: ClassList,
    overrides: Overrides,
    rule: AttemptRule,
    workers: Workers,
) -> Results:
    policy = exam.policy
    if overrides.tolerance is not None:
        policy = replace(policy, tolerance=overrides.tolerance)
    scheme = Scheme(exam.points | overrides.points, {d.ref: d for d in overrides.marks}, rule)
    scripts = (each for theirs in intake.scripts.values() for each in in_contention(theirs, rule))
    verdicts = judge_scripts(exam, scripts, policy, workers)
    students = [
        score_student(student, intake.scripts.get(student, ()), verdicts, scheme)
        for student in dict.fromkeys([*people.expected, *intake.scripts])
    ]
    results = Results(
        exam.heading.title,
        exam.heading.course,
        intake.layout,
        intake.mapping,
        rule,
        policy.tolerance,
        scheme.points,
        _out_of(scheme.points),
        tuple(with_lookalikes(exam, students, policy, workers)),
        tuple(intake.unmatched),
    )
    warnings = dict.fromkeys([*intake.warnings, *class_warnings(results, overrides)])
    return replace(results, warnings=tuple(warnings))
