"""The score and the feedback for a wrong answer."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from zgrade.equivalence.engine.limits import MAX_WORK, Budget, Refusal
from zgrade.equivalence.expected import Expected, parse_sibling
from zgrade.equivalence.feedback.enclosures import Enclosure, are_apart, enclose
from zgrade.equivalence.key import Credit, Key, Mistake, Policy
from zgrade.equivalence.kinds.attempt import Attempt, Finding
from zgrade.equivalence.kinds.dispatch import has_value_of
from zgrade.equivalence.verdict import Status, Verdict
from zgrade.notation.context import Context

_TYPED_BACK = Finding("typed-back", "This is what the question gave you.")
_EXPLAINING_WORK = MAX_WORK / 3


def mark_wrong(attempt: Attempt, read_as: str, policy: Policy) -> Verdict:
    key, credit = attempt.expected.key, policy.credit
    attempt.program.budget = budget = Budget(_EXPLAINING_WORK)
    place = _first_match(attempt, _known_texts(key), budget)
    budget.left = _EXPLAINING_WORK
    # A match brings its own words, and a hint shows no detail beside them.
    attempt.wants_cause = place is None or not policy.hint
    try:
        finding = attempt.explain()
    except Refusal:  # it stays wrong, even if the reason is too costly to find
        finding = Finding("", "It is too involved to tell where it goes wrong. Simplify it.")
    budget.left = _EXPLAINING_WORK
    earned = _earned(finding, credit)
    # With the wrong form its value is right, and so the given's.
    if place is None or finding.diagnosis in ("form", "typed-back"):
        return verdict_for(finding, earned, read_as, policy)
    if place < len(key.given):
        return verdict_for(replace(_TYPED_BACK, detail=finding.detail), 0.0, read_as, policy)
    mistake = key.mistakes[place - len(key.given)]
    if _is_all_zeros(attempt):
        return Verdict("incorrect", 0.0, read_as, mistake.feedback, mistake.name)
    finding = named_finding(mistake, finding.detail)
    return verdict_for(finding, max(earned, credit.mistake), read_as, policy)


def mark_objection(finding: Finding, read_as: str, policy: Policy) -> Verdict:
    """For an answer with the key's value that does not answer the question."""
    return verdict_for(finding, _earned(finding, policy.credit), read_as, policy)


def expect_mistakes(expected: Expected) -> None:
    """Work out now what `mark_wrong` would for the first wrong answer to this key."""
    for text in _known_texts(expected.key):
        _enclosure_of(text, expected.context, expected.key.kind)


def named_finding(mistake: Mistake, detail: str = "") -> Finding:
    return Finding(mistake.name, mistake.feedback, detail)


def verdict_for(finding: Finding, earned: float, read_as: str, policy: Policy) -> Verdict:
    """The instructor's weight for a diagnosis, if there is one, replaces what was earned."""
    score = min(max(float(policy.credit.named.get(finding.diagnosis, earned)), 0.0), 1.0)
    status: Status = "correct" if score == 1 else "partial" if score else "incorrect"
    sentences = [finding.message or "This is not right.", "" if policy.hint else finding.detail]
    return Verdict(status, score, read_as, " ".join(filter(None, sentences)), finding.diagnosis)


def _known_texts(key: Key) -> list[str]:
    return [*key.given, *(each.answer for each in key.mistakes)]


def _first_match(attempt: Attempt, texts: Sequence[str], budget: Budget) -> int | None:
    """The place of the first text whose value the answer has."""
    expected, kind = attempt.expected, attempt.expected.key.kind
    own = enclose(attempt.tree, kind, attempt.tolerance) if texts else ()
    for place, text in enumerate(texts):
        if own and are_apart(own, _enclosure_of(text, expected.context, kind), kind):
            continue
        if has_value_of(expected.sibling(text), attempt.tree, attempt.tolerance, budget):
            return place
    return None


@lru_cache(maxsize=4096)
def _enclosure_of(text: str, context: Context, kind: str) -> Enclosure:
    """Of a mistake or a given, against which every wrong answer to a part is set."""
    tree = parse_sibling(text, context)
    return () if tree is None else enclose(tree, kind)


def _earned(finding: Finding, credit: Credit) -> float:
    weights = {"form": credit.form, "too-few-digits": credit.digits, "unworked": credit.unworked}
    return max(weights.get(finding.diagnosis, 0.0), credit.entries * finding.entries)


def _is_all_zeros(attempt: Attempt) -> bool:
    try:
        return attempt.is_all_zeros()
    except Refusal:
        return False
