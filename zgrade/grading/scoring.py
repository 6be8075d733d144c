"""From verdicts to points: weights, the instructor's marks, and which attempt counts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from zgrade.equivalence.verdict import Verdict
from zgrade.exams.exam import Student
from zgrade.grading.overrides import Decision
from zgrade.grading.results import Mark, StudentResult
from zgrade.grading.scripts import Answer, Script, answer_ref

AttemptRule = Literal["best", "last", "first"]
Texts = tuple[tuple[str, str], ...]  # (part letter, answer) for one problem
Verdicts = Mapping[tuple[str, Texts], Mapping[str, Verdict]]  # by variant and answers

_BLANK = Verdict("blank", 0, "", "No answer.")
_NO_VARIANT = "The download does not show which variant of this problem the student was given."


@dataclass(frozen=True)
class Scheme:
    points: dict[str, float]
    decisions: dict[str, Decision]  # by ref
    rule: AttemptRule


def to_judge(script: Script) -> list[tuple[str, Texts]]:
    """For each problem, the variant and the answers that the grader is to see."""
    texts: list[list[tuple[str, str]]] = [[] for _ in script.variants]
    for part, answer in sorted(script.answers.items()):
        if answer.usable and answer.text:
            texts[int(part[:-1]) - 1].append((part[-1], answer.text))
    return [(code, tuple(given)) for code, given in zip(script.variants, texts, strict=True)]


def score_student(
    student: Student, scripts: Sequence[Script], verdicts: Verdicts, scheme: Scheme
) -> StudentResult:
    """`scripts` are all the student's attempts, earliest first."""
    if not scripts:
        return StudentResult(student.id, student.name, "absent", None)
    candidates = in_contention(scripts, scheme.rule)
    marked = [_marks(student.id, script, verdicts, scheme) for script in candidates]
    best = max(reversed(range(len(marked))), key=lambda index: _total(marked[index]))
    marks = marked[best]
    others = _could_overtake(marks, marked)
    pending = any(mark.pending for _, mark in (*marks.items(), *others))
    return StudentResult(
        student.id,
        student.name,
        "pending" if pending else "graded",
        _total(marks),
        marks,
        len(scripts),
        candidates[best].source,
        others,
    )


def in_contention(scripts: Sequence[Script], rule: AttemptRule) -> Sequence[Script]:
    return {"best": scripts, "first": scripts[:1], "last": scripts[-1:]}[rule]


def _total(marks: Mapping[str, Mark]) -> float:
    return round(sum(mark.points for mark in marks.values()), 6)


def _could_overtake(
    best: dict[str, Mark], attempts: list[dict[str, Mark]]
) -> tuple[tuple[str, Mark], ...]:
    """The undecided answers of attempts that might yet turn out best, and their decided ones."""
    listed: dict[tuple[str, Mark], None] = {}
    for marks in attempts:
        at_stake = sum(mark.out_of for mark in marks.values() if mark.pending)
        could_win = _total(marks) + at_stake > _total(best)
        for part, mark in marks.items():
            if mark != best[part] and (mark.decided or (mark.pending and could_win)):
                listed[part, mark] = None
    return tuple(listed)


def _marks(student: str, script: Script, verdicts: Verdicts, scheme: Scheme) -> dict[str, Mark]:
    judged = [verdicts.get(problem, {}) for problem in to_judge(script)]
    marks = {}
    for part, out_of in scheme.points.items():
        problem = int(part[:-1]) - 1
        variant, answer = script.variants[problem], script.answers.get(part, Answer(""))
        if not variant and answer.text and answer.usable:
            answer = Answer(answer.text, _NO_VARIANT, usable=False)
        mark = _mark(variant, answer, judged[problem].get(part[-1], _BLANK), out_of)
        if scheme.decisions:
            decision = scheme.decisions.get(answer_ref(student, part, variant, answer.text))
            mark = _decided(mark, decision) if decision else mark
        marks[part] = mark
    return marks


def _mark(variant: str, answer: Answer, verdict: Verdict, out_of: float) -> Mark:
    if not answer.usable or (answer.doubt and verdict.status != "correct"):
        verdict = Verdict("review", 0, verdict.read_as, answer.doubt, "damaged")
    undecided = verdict.status in ("review", "unreadable")
    return Mark(
        variant,
        answer.text,
        verdict.read_as,
        verdict.status,
        0.0 if undecided else _share(verdict.score, out_of),
        out_of,
        verdict.feedback,
        verdict.diagnosis,
        pending=undecided and out_of > 0,
    )


def _decided(mark: Mark, decision: Decision) -> Mark:
    if decision.points is None or not decision.out_of or not mark.out_of:
        return replace(mark, comment=decision.comment)
    unscaled = decision.out_of == mark.out_of
    points = decision.points if unscaled else _share(decision.points / decision.out_of, mark.out_of)
    return replace(mark, points=points, pending=False, decided=True, comment=decision.comment)


def _share(score: float, out_of: float) -> float:
    """Gradebooks keep two decimals, and the parts should add up to the total that they show."""
    return out_of if score >= 1 else min(round(score * out_of, 2), out_of)
