"""The score and the feedback for a wrong answer."""

from dataclasses import replace

from zgrade.equivalence.attempt import Attempt, Finding
from zgrade.equivalence.deciding import has_value_of
from zgrade.equivalence.key import Credit, Mistake, Policy
from zgrade.equivalence.limits import MAX_WORK, Budget, Refusal
from zgrade.equivalence.verdict import Status, Verdict

_TYPED_BACK = Finding("typed-back", "This is what the question gave you.")
_EXPLAINING_WORK = MAX_WORK / 3


def mark_wrong(attempt: Attempt, read_as: str, policy: Policy) -> Verdict:
    attempt.program.budget = budget = Budget(_EXPLAINING_WORK)
    try:
        finding = attempt.explain()
    except Refusal:  # it stays wrong, even if the reason is too costly to find
        finding = Finding()
    expected, tree, credit = attempt.expected, attempt.tree, policy.credit

    def matches(text: str) -> bool:
        return has_value_of(expected.sibling(text), tree, policy.tolerance, budget)

    budget.left = _EXPLAINING_WORK
    if finding.diagnosis in ("form", "typed-back"):  # its value is right, and so the given's
        return verdict_for(finding, _earned(finding, credit), read_as, policy)
    if any(map(matches, expected.key.given)):
        return verdict_for(replace(_TYPED_BACK, detail=finding.detail), 0.0, read_as, policy)
    earned = _earned(finding, credit)
    mistake = next((each for each in expected.key.mistakes if matches(each.answer)), None)
    if mistake is None:
        return verdict_for(finding, earned, read_as, policy)
    if _is_all_zeros(attempt):
        return Verdict("incorrect", 0.0, read_as, mistake.feedback, mistake.name)
    finding = named_finding(mistake, finding.detail)
    return verdict_for(finding, max(earned, credit.mistake), read_as, policy)


def named_finding(mistake: Mistake, detail: str = "") -> Finding:
    return Finding(mistake.name, mistake.feedback, detail)


def verdict_for(finding: Finding, earned: float, read_as: str, policy: Policy) -> Verdict:
    """The instructor's weight for a diagnosis, if there is one, replaces what was earned."""
    score = min(max(float(policy.credit.named.get(finding.diagnosis, earned)), 0.0), 1.0)
    status: Status = "correct" if score == 1 else "partial" if score else "incorrect"
    sentences = [finding.message or "This is not right.", "" if policy.hint else finding.detail]
    return Verdict(status, score, read_as, " ".join(filter(None, sentences)), finding.diagnosis)


def _earned(finding: Finding, credit: Credit) -> float:
    weights = {"form": credit.form, "too-few-digits": credit.digits}
    return max(weights.get(finding.diagnosis, 0.0), credit.entries * finding.entries)


def _is_all_zeros(attempt: Attempt) -> bool:
    try:
        return attempt.is_all_zeros()
    except Refusal:
        return False
