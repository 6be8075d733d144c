"""Judging a class's answers on all cores, each distinct answer once."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from zgrade.bank.variant import Variant
from zgrade.equivalence.judge import passes
from zgrade.equivalence.key import Key, Policy
from zgrade.equivalence.verdict import Verdict
from zgrade.exams.exam import Exam
from zgrade.grading.lookalikes import KeyIndex, is_telling, signature
from zgrade.grading.results import Mark, StudentResult
from zgrade.grading.scoring import Texts, Verdicts, to_judge
from zgrade.grading.scripts import Script
from zgrade.workflows.parallel import Progress, no_progress, parallel_map

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_FEWEST_CHUNKS = 4  # with less work, starting processes costs more than it saves


@dataclass(frozen=True)
class Workers:
    jobs: int | None = 1
    progress: Progress = no_progress

    def map(
        self, work: Callable[[Item], Outcome], items: Sequence[Item], size: int, stage: str
    ) -> Iterator[Outcome]:
        """`map`, sending `size` items to a process at a time."""
        chunks = [items[start : start + size] for start in range(0, len(items), size)]
        small = len(chunks) < _FEWEST_CHUNKS
        jobs, progress = (1, no_progress) if small else (self.jobs, self.progress)

        def report(stage: str, done: int, total: int) -> None:
            for item in range((done - 1) * size, min(done * size, len(items))):
                progress(stage, item + 1, len(items))

        for outcomes in parallel_map(partial(_map_chunk, work), chunks, jobs, stage, report):
            yield from outcomes


def _map_chunk(work: Callable[[Item], Outcome], chunk: Sequence[Item]) -> list[Outcome]:
    return [work(item) for item in chunk]


def judge_scripts(
    exam: Exam, scripts: Iterable[Script], policy: Policy, workers: Workers
) -> Verdicts:
    # Sorted, so that a chunk needs few variants and their keys stay in the grader's cache.
    tasks = sorted({task for script in scripts for task in to_judge(script) if all(task)})
    codes = {code for code, _ in tasks}
    bare = {code: replace(exam.variants[code], steps=(), figure=None) for code in codes}
    items = [(bare[code], texts) for code, texts in tasks]
    verdicts = workers.map(partial(_judge, policy), items, 50, "Marking")
    return dict(zip(tasks, verdicts, strict=True))


def _judge(policy: Policy, item: tuple[Variant, Texts]) -> dict[str, Verdict]:
    variant, texts = item
    return variant.grade(dict(texts), policy)


def with_lookalikes(
    exam: Exam, results: list[StudentResult], policy: Policy, workers: Workers
) -> list[StudentResult]:
    """Fill in `right_for` wherever a wrong answer is the right one to another variant."""
    marks = ((part, mark) for result in results for part, mark in result.parts.items())
    wrong = sorted({(part, mark.read_as) for part, mark in marks if _is_wrong(mark)})
    found = _variants_answered(exam, wrong, policy, workers)

    def noted(part: str, mark: Mark) -> Mark:
        other = found.get((part, mark.read_as), mark.variant) if _is_wrong(mark) else mark.variant
        return mark if other == mark.variant else replace(mark, right_for=other)

    return [
        replace(result, parts={part: noted(part, mark) for part, mark in result.parts.items()})
        for result in results
    ]


def _is_wrong(mark: Mark) -> bool:
    return mark.status in ("incorrect", "partial") and mark.diagnosis != "follow-through"


def _variants_answered(
    exam: Exam, answers: list[tuple[str, str]], policy: Policy, workers: Workers
) -> dict[tuple[str, str], str]:
    """(part, answer) -> a variant for which it is right."""
    keys = _telling_keys(exam, {part for part, _ in answers})
    kinds = {part: key.kind for (part, _), key in keys.items()}
    answers = [(part, text) for part, text in answers if part in kinds]
    texts = [(key.text, key.kind) for key in keys.values()]
    texts += [(text, kinds[part]) for part, text in answers]
    values = list(workers.map(_signature, texts, 500, "Comparing variants"))
    signed: dict[str, list[tuple[float, str]]] = defaultdict(list)
    for (part, code), value in zip(keys, values, strict=False):
        signed[part].append((value, code))
    indexes = {part: KeyIndex(signatures) for part, signatures in signed.items()}
    candidates = [
        (part, text, code)
        for (part, text), value in zip(answers, values[len(keys) :], strict=True)
        for code in reversed(indexes[part].near(value, rounded="." in text))
    ]
    trials = [(keys[part, code], text) for part, text, code in candidates]
    passed = workers.map(partial(_passes, policy), trials, 200, "Confirming")
    return {
        (part, text): code for (part, text, code), ok in zip(candidates, passed, strict=True) if ok
    }


def _telling_keys(exam: Exam, parts: set[str]) -> dict[tuple[str, str], Key]:
    """(part, variant) -> key."""
    return {
        (name, paper.variants[int(name[:-1]) - 1]): part.result.key
        for paper in exam.papers
        for name, part in exam.parts(paper).items()
        if name in parts and is_telling(part.result.key)
    }


def _signature(item: tuple[str, str]) -> float:
    return signature(*item)


def _passes(policy: Policy, item: tuple[Key, str]) -> bool:
    return passes(*item, policy)
