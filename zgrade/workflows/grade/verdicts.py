"""Judging a class's answers on all cores, each distinct answer once."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from pydantic import TypeAdapter

from zgrade.bank.part_verdicts import without_follow_through
from zgrade.bank.variant import Variant
from zgrade.equivalence.key import Policy
from zgrade.equivalence.verdict import Verdict
from zgrade.exams.exam import Exam
from zgrade.grading import overruled
from zgrade.grading.points import Task, Verdicts
from zgrade.grading.record.cache import digest_of
from zgrade.workflows.grade.workers import CachedWorkers, WithFallback

_VERDICTS = TypeAdapter(dict[str, Verdict])


def judge_tasks(
    exam: Exam, policy: Policy, workers: CachedWorkers, tasks: Iterable[Task]
) -> Verdicts:
    # Sorted, so that a chunk needs few variants and their keys stay in the grader's cache.
    distinct = sorted(set(tasks))
    codes = {task.variant for task in distinct}
    bare = {
        code: replace(exam.variants[code], steps=(), figure=None, pictures={}) for code in codes
    }
    rules = {code: digest_of(variant.parts, policy) for code, variant in bare.items()}
    digests = {task: digest_of(rules[task.variant], task) for task in distinct}
    items = {digest: (bare[task.variant], task) for task, digest in digests.items()}
    work = WithFallback(partial(_judge, policy), partial(_judge_apart, policy))
    verdicts = workers.map(work, items, 25, "Marking", _VERDICTS)
    return {task: verdicts[digest] for task, digest in digests.items()}


def _judge(policy: Policy, item: tuple[Variant, Task]) -> dict[str, Verdict]:
    variant, task = item
    return overruled.grade_overruled(variant, dict(task.texts), dict(task.rulings), policy)


def _judge_apart(policy: Policy, item: tuple[Variant, Task]) -> dict[str, Verdict]:
    variant, task = item
    return without_follow_through(variant.parts, dict(task.texts), policy)
