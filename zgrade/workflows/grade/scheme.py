"""Changes to the marking scheme: points, dropped parts, tolerance, aliases, the attempt rule."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from zgrade.equivalence.key import Policy
from zgrade.exams.exam import Exam
from zgrade.grading.overrides import Overrides, check_overrides
from zgrade.grading.points import Scheme
from zgrade.grading.record.entries import Subject
from zgrade.grading.record.state import State
from zgrade.lms.students.class_list import ClassList

Changes = dict[Subject, object]


def scheme_of(exam: Exam, state: State) -> Scheme:
    weights = state.values("points")
    return Scheme(
        {part: weights.get(part, own) for part, own in exam.points.items()},
        state.value(Subject("attempt")) or "last",
        state.marks,
        {ref: reading.text for ref, reading in state.values("reading").items()},
        frozenset(disputed_marks(state)),
    )


def policy_of(exam: Exam, state: State) -> Policy:
    tolerance = state.value(Subject("tolerance"))
    return exam.policy if tolerance is None else replace(exam.policy, tolerance=tolerance)


def disputed_marks(state: State) -> dict[str, str]:
    """By ref, the words for an answer that was given two marks."""
    return {
        name.removeprefix("mark "): f"Conflict: {text}."
        for name, text in state.values("conflict").items()
        if name.startswith("mark ")
    }


def scheme_changes(
    exam: Exam,
    tolerance: float | None = None,
    points: Mapping[str, float] | None = None,
    drop: Iterable[str] = (),
    aliases: Mapping[str, str] | None = None,
) -> Changes:
    """The decisions, checked. A problem's points go to its parts pro rata."""
    named = {**(points or {}), **dict.fromkeys([drop] if isinstance(drop, str) else drop, 0.0)}
    weights: dict[str, float] = {}
    for name, worth in named.items():
        parts = {str(part): exam.points[part] for part in exam.part_ids if part.problem == name}
        whole = sum(parts.values())
        shared = {part: round(worth * own / whole, 6) for part, own in parts.items() if whole}
        weights |= shared or {name.lower(): float(worth)}
    check_overrides(Overrides(tolerance, weights), exam.points)
    if aliases:
        ClassList(exam, aliases)  # refuses an alias for nobody
    changes: Changes = {} if tolerance is None else {Subject("tolerance"): float(tolerance)}
    changes |= {Subject("points", part): worth for part, worth in weights.items()}
    return changes | {Subject("alias", label): id for label, id in (aliases or {}).items()}


def news(state: State, changes: Changes) -> Changes:
    """Those that the record does not say already, or says with a conflict."""
    return {
        subject: value
        for subject, value in changes.items()
        if state.value(subject) != value or state.value(subject.disputed)
    }
