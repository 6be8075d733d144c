"""Finding, across a class, the wrong answers that are right for another variant."""

from collections import defaultdict
from dataclasses import replace
from functools import partial

from pydantic import ConfigDict, TypeAdapter

from zgrade.equivalence.judge import passes
from zgrade.equivalence.key import Key, Policy
from zgrade.exams.exam import Exam
from zgrade.grading.lookalikes import KeyIndex, is_telling, signature
from zgrade.grading.record.cache import digest_of
from zgrade.grading.results import Mark, StudentResult
from zgrade.workflows.grade.workers import CachedWorkers

_NUMBER = TypeAdapter(float, config=ConfigDict(ser_json_inf_nan="constants"))
_TRUTH = TypeAdapter(bool)


def with_lookalikes(
    exam: Exam, results: list[StudentResult], policy: Policy, workers: CachedWorkers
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
    exam: Exam, answers: list[tuple[str, str]], policy: Policy, workers: CachedWorkers
) -> dict[tuple[str, str], str]:
    """(part, answer) -> a variant for which it is right."""
    keys = _telling_keys(exam, {part for part, _ in answers})
    kinds = {part: key.kind for (part, _), key in keys.items()}
    answers = [(part, text) for part, text in answers if part in kinds]
    texts = [(key.text, key.kind) for key in keys.values()]
    texts += [(text, kinds[part]) for part, text in answers]
    digests = [digest_of("signature", text) for text in texts]
    by_digest = dict(zip(digests, texts, strict=True))
    signatures = workers.map(_signature, by_digest, 500, "Comparing variants", _NUMBER)
    values = [signatures[digest] for digest in digests]
    signed: dict[str, list[tuple[float, str]]] = defaultdict(list)
    for (part, code), value in zip(keys, values, strict=False):
        signed[part].append((value, code))
    indexes = {part: KeyIndex(pairs) for part, pairs in signed.items()}
    candidates = [
        (part, text, code)
        for (part, text), value in zip(answers, values[len(keys) :], strict=True)
        for code in reversed(indexes[part].near(value, rounded="." in text))
    ]
    trials = [(keys[part, code], text) for part, text, code in candidates]
    digests = [digest_of("passes", trial, policy) for trial in trials]
    tried = dict(zip(digests, trials, strict=True))
    passed = workers.map(partial(_passes, policy), tried, 200, "Confirming", _TRUTH)
    return {
        (part, text): code
        for (part, text, code), digest in zip(candidates, digests, strict=True)
        if passed[digest]
    }


def _telling_keys(exam: Exam, parts: set[str]) -> dict[tuple[str, str], Key]:
    """(part, variant) -> key."""
    return {
        (name, paper.variants[name.problem_index]): part.result.key
        for paper in exam.papers
        for name, part in exam.parts(paper).items()
        if name in parts and is_telling(part.result.key)
    }


def _signature(item: tuple[str, str]) -> float:
    return signature(*item)


def _passes(policy: Policy, item: tuple[Key, str]) -> bool:
    return passes(*item, policy)
