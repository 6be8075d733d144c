"""From verdicts to points: weights, the instructor's marks, and which attempt counts."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from zgrade.equivalence.verdict import Verdict
from zgrade.exams.exam import Student
from zgrade.exams.part_id import PartId
from zgrade.grading.overrides import Decision
from zgrade.grading.results import Mark, StudentResult
from zgrade.grading.scripts import Answer, Script, answer_ref

AttemptRule = Literal["best", "last", "first"]

_BLANK = Verdict("blank", 0, "", "No answer.")
_NO_VARIANT = "It is not known which variant of this problem the student was given."


class Task(NamedTuple):
    """One problem of one script, as the grader is to see it."""

    variant: str
    texts: tuple[tuple[str, str], ...]  # (part letter, answer)
    rulings: tuple[tuple[str, bool], ...] = ()  # (part letter, whether a marker found it right)


Verdicts = Mapping[Task, Mapping[str, Verdict]]
Judge = Callable[[Iterable[Task]], Verdicts]


@dataclass(frozen=True)
class Scheme:
    """`decisions`, `readings` and `disputed` are by ref."""

    points: dict[str, float]
    rule: AttemptRule
    decisions: dict[str, Decision] = field(default_factory=dict)
    readings: dict[str, str] = field(default_factory=dict)
    disputed: frozenset[str] = frozenset()
    late: dict[str, float] = field(default_factory=dict)  # per cent off, by a script's source


@dataclass(frozen=True, slots=True)
class _Sheet:
    """A script with the markers' work on it."""

    script: Script
    refs: dict[str, str]  # by part; empty if the markers have done nothing
    tasks: list[Task]  # one for each problem


def score_class(
    scripts: Mapping[Student, Sequence[Script]], scheme: Scheme, judge: Judge
) -> list[StudentResult]:
    """Each student's scripts are earliest first. A student with none is absent."""
    sheets = {
        student: [_sheet(student.id, each, scheme) for each in in_contention(theirs, scheme.rule)]
        for student, theirs in scripts.items()
    }
    everyones = [sheet for theirs in sheets.values() for sheet in theirs]
    verdicts = dict(judge(t for sheet in everyones for t in sheet.tasks if t.variant and t.texts))
    for sheet in everyones:
        sheet.tasks[:] = _with_rulings(sheet, verdicts, scheme)
    verdicts |= judge(task for sheet in everyones for task in sheet.tasks if task.rulings)
    return [
        _score_student(student, scripts[student], theirs, verdicts, scheme)
        for student, theirs in sheets.items()
    ]


def _sheet(student: str, script: Script, scheme: Scheme) -> _Sheet:
    refs: dict[str, str] = {}
    texts: list[list[tuple[str, str]]] = [[] for _ in script.variants]
    for part in map(PartId, scheme.points):
        problem, answer = part.problem_index, script.answers.get(part, Answer(""))
        if scheme.decisions or scheme.readings or scheme.disputed:
            refs[part] = answer_ref(student, part, script.variants[problem], answer.text)
        if text := scheme.readings.get(refs.get(part, ""), answer.text if answer.usable else ""):
            texts[problem].append((part.letter, text))
    problems = zip(script.variants, texts, strict=True)
    return _Sheet(script, refs, [Task(code, tuple(given)) for code, given in problems])


def _with_rulings(sheet: _Sheet, verdicts: Verdicts, scheme: Scheme) -> list[Task]:
    """The tasks, with any of the markers' marks that could raise a later part."""
    tasks = []
    for number, task in enumerate(sheet.tasks, start=1):
        judged, rulings = verdicts.get(task, {}), []
        last_wrong = max((part for part, _ in task.texts if _is_short(judged, part)), default="")
        for part, verdict in judged.items():
            decision = scheme.decisions.get(sheet.refs.get(PartId.of(number, part), ""))
            if decision and decision.points is not None and verdict.read_as and part < last_wrong:
                is_right = decision.points >= decision.out_of
                if verdict.status == "review" or (is_right and verdict.score < 1):
                    rulings.append((part, is_right))
        tasks.append(task._replace(rulings=tuple(rulings)))
    return tasks


def _is_short(judged: Mapping[str, Verdict], part: str) -> bool:
    return part in judged and judged[part].score < 1 and bool(judged[part].read_as)


def _score_student(
    student: Student,
    scripts: Sequence[Script],
    sheets: list[_Sheet],
    verdicts: Verdicts,
    scheme: Scheme,
) -> StudentResult:
    if not scripts:
        return StudentResult(student.id, student.name, "absent", None)
    marked = [_marks(sheet, verdicts, scheme) for sheet in sheets]
    late = [scheme.late.get(sheet.script.source, 0) for sheet in sheets]
    totals = [_less(_total(marks), percent) for marks, percent in zip(marked, late, strict=True)]
    best = max(reversed(range(len(marked))), key=totals.__getitem__)
    marks = marked[best]
    others = _could_overtake(marks, totals[best], zip(marked, late, strict=True))
    pending = any(mark.pending for _, mark in (*marks.items(), *others))
    return StudentResult(
        student.id,
        student.name,
        "pending" if pending else "graded",
        totals[best],
        marks,
        len(scripts) + sum(script.lost_attempts for script in scripts),
        sheets[best].script.source,
        others,
        late_penalty=round(_total(marks) - totals[best], 6),
    )


def in_contention(scripts: Sequence[Script], rule: AttemptRule) -> Sequence[Script]:
    return {"best": scripts, "first": scripts[:1], "last": scripts[-1:]}[rule]


def _total(marks: Mapping[str, Mark]) -> float:
    return round(sum(mark.points for mark in marks.values()), 6)


def _less(total: float, percent: float) -> float:
    return round(total * (100 - percent) / 100, 2) if percent else total


def _could_overtake(
    best: dict[str, Mark], to_beat: float, attempts: Iterable[tuple[dict[str, Mark], float]]
) -> tuple[tuple[str, Mark], ...]:
    """The undecided answers of attempts that might yet turn out best, and their decided ones."""
    listed: dict[tuple[str, Mark], None] = {}
    for marks, late in attempts:
        at_stake = sum(mark.out_of for mark in marks.values() if mark.pending)
        could_win = _less(_total(marks) + at_stake, late) > to_beat
        for part, mark in marks.items():
            if mark != best[part] and (mark.decided or (mark.pending and could_win)):
                listed[part, mark] = None
    return tuple(listed)


def _marks(sheet: _Sheet, verdicts: Verdicts, scheme: Scheme) -> dict[str, Mark]:
    judged = [verdicts.get(task, {}) for task in sheet.tasks]
    marks = {}
    for name, out_of in scheme.points.items():
        part = PartId(name)
        problem, ref = part.problem_index, sheet.refs.get(part, "")
        variant, answer = sheet.script.variants[problem], sheet.script.answers.get(part, Answer(""))
        mended = scheme.readings.get(ref, "")
        if ref in scheme.readings:  # an empty one says that a handwritten answer is blank
            answer = Answer(answer.text, on_paper=answer.on_paper)
        if not variant and answer.text and answer.usable:
            answer = Answer(answer.text, _NO_VARIANT, usable=False)
        mark = _mark(variant, answer, judged[problem].get(part.letter, _BLANK), out_of)
        if mended:
            mark = replace(mark, mended=mended)
        if decision := scheme.decisions.get(ref):
            mark = _decided(mark, decision)
        marks[name] = replace(mark, pending=True) if ref in scheme.disputed and out_of else mark
    return marks


def _mark(variant: str, answer: Answer, verdict: Verdict, out_of: float) -> Mark:
    if not answer.usable or (answer.doubt and verdict.status != "correct"):
        cause = "manual" if answer.on_paper else "damaged"
        verdict = Verdict("review", 0, verdict.read_as, answer.doubt, cause)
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
        response=verdict.response,
        on_paper=answer.on_paper,
    )


def _decided(mark: Mark, decision: Decision) -> Mark:
    points = points_given(decision, mark.out_of)
    if points is None:
        return replace(mark, comment=decision.comment)
    return replace(mark, points=points, pending=False, decided=True, comment=decision.comment)


def points_given(decision: Decision, out_of: float) -> float | None:
    """What a decision gives while its part is worth `out_of`."""
    if decision.points is None or not decision.out_of or not out_of:
        return None
    unscaled = decision.out_of == out_of
    return decision.points if unscaled else _share(decision.points / decision.out_of, out_of)


def _share(score: float, out_of: float) -> float:
    """Gradebooks keep two decimals, and the parts should add up to the total that they show."""
    return out_of if score >= 1 else min(round(score * out_of, 2), out_of)
