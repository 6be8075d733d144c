"""Changes to the marking scheme: points, dropped parts, tolerance, aliases, the attempt rule."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from zgrade.equivalence.key import Policy
from zgrade.exams.exam import Exam
from zgrade.grading.hand_in_rules import Rules, Schedule
from zgrade.grading.overrides import Overrides, check_overrides
from zgrade.grading.points import AttemptRule, Scheme
from zgrade.grading.record.entries import HAND_IN, Subject
from zgrade.grading.record.state import State
from zgrade.lms.students.class_list import ClassList

Changes = dict[Subject, object]


def scheme_of(exam: Exam, state: State) -> Scheme:
    weights = state.values("points")
    return Scheme(
        {part: weights.get(part, own) for part, own in exam.points.items()},
        attempt_rule(state),
        state.marks,
        {ref: reading.text for ref, reading in state.values("reading").items()},
        frozenset(disputed_marks(state)),
        _late_penalties(state),
    )


def attempt_rule(state: State) -> AttemptRule:
    return state.value(Subject("attempt")) or "last"


def schedule_of(state: State, is_released: bool = False) -> Schedule:
    rules = state.value(Subject("rules")) or Rules()
    if _turned_out_to_be_on_paper(state, rules):
        rules = replace(rules, hand_ins=0, feedback="withheld")
    rules = replace(rules, solutions="released") if is_released else rules
    return Schedule(rules, state.values("extension"))


def _turned_out_to_be_on_paper(state: State, rules: Rules) -> bool:
    """Then no mark goes out until the instructor says so, by setting the rules after the scan."""
    if rules.due is not None or rules.hand_ins is not None:
        return False
    scans = [entry.action for subject, entry in state.standing.items() if subject.kind == "page"]
    ruled = state.last_action(Subject("rules"))
    is_unruled = bool(scans) and (ruled is None or ruled.id < min(scans))
    return is_unruled and not any(each.channel == HAND_IN for each in state.submissions)


def _late_penalties(state: State) -> dict[str, float]:
    """By today's rules, so that an extension which is given afterwards lifts a penalty."""
    schedule = schedule_of(state)
    return {
        each.script.source: percent
        for each in state.submissions
        if each.channel == HAND_IN
        if (percent := schedule.rules_for(each.student.id).penalty_at(each.script.time or 0))
    }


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
