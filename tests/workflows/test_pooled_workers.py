import time
from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import pytest

import zgrade
from tests.grading.sample_exam import make_exam
from zgrade.grading import overruled
from zgrade.grading.points import Task
from zgrade.grading.record.state import Record
from zgrade.workflows.collect.pooled_workers import PooledWorkers
from zgrade.workflows.grade.verdicts import judge_tasks
from zgrade.workflows.grade.workers import CachedWorkers, WithFallback
from zgrade.workflows.study.workers import Busy, Capacity, TooHeavy, Workers


@pytest.mark.slow
def test_only_the_item_that_hangs_its_worker_is_done_the_lesser_way():
    with closing(Workers(Capacity(1, seconds=3, jobs=1))) as pool:
        outcomes = PooledWorkers(pool).map(WithFallback(time.sleep, str), [0, 3600, 0], 1, "")
        assert list(outcomes) == [None, "3600", None]


def test_a_busy_server_is_no_reason_for_the_lesser_way():
    refusals = [Busy()]

    def run(job):
        if refusals:
            raise refusals.pop()
        return job()

    with pytest.raises(Busy):
        list(PooledWorkers(SimpleNamespace(run=run)).map(WithFallback(abs, str), [1], 1, ""))


def test_answers_that_hang_follow_through_go_to_review_once_and_hold_up_nobody(
    tmp_path, monkeypatch
):
    variant, other = (zgrade.draw("inverse-z/double-pole", seed) for seed in (1, 2))
    exam = replace(zgrade.Exam.load(make_exam(tmp_path)), variants={"code": variant})
    sound, hanging = (Task("code", tuple(x.key.items())) for x in (variant, other))
    grade, stopped = overruled.grade_overruled, []

    def grade_or_hang(variant, answers, *rest):
        if answers == other.key:
            stopped.append(answers)
            raise TooHeavy(60)
        return grade(variant, answers, *rest)

    monkeypatch.setattr(overruled, "grade_overruled", grade_or_hang)
    workers = CachedWorkers(PooledWorkers(SimpleNamespace(run=lambda job: job())), Record(tmp_path))
    for _ in range(2):
        verdicts = judge_tasks(exam, exam.policy, workers, [sound, hanging])
        assert [x.status for x in verdicts[sound].values()] == ["correct", "correct"]
        assert [x.status for x in verdicts[hanging].values()] == ["incorrect", "review"]
    assert len(stopped) == 2
