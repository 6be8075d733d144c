"""Follow-through from an earlier answer on which a marker has overruled the grader."""

from collections.abc import Mapping
from dataclasses import replace

from zgrade.bank.part_verdicts import follow_through, judge_parts
from zgrade.bank.slips import ACCEPTED
from zgrade.bank.variant import Variant
from zgrade.equivalence.key import Policy
from zgrade.equivalence.verdict import Verdict


def grade_overruled(
    variant: Variant, answers: Mapping[str, str], rulings: Mapping[str, bool], policy: Policy
) -> dict[str, Verdict]:
    """`rulings` says, by part, whether the marker found it right.

    An undecided answer that they found wrong is a slip like any other. One that they found right
    is gone on from for full credit. Nobody gets less than without the ruling.
    """
    judged = judge_parts(variant.parts, answers, policy)
    readings = [judged]
    if rulings:
        undecided = [part for part in rulings if judged[part].status == "review"]
        slips = judged | {part: replace(judged[part], status="incorrect") for part in undecided}
        accepted = {
            part: replace(judged[part], status="correct", score=1.0, diagnosis=ACCEPTED)
            for part, is_right in rulings.items()
            if is_right
        }
        readings += [slips] if undecided else []
        readings += [slips | accepted] if accepted else []
    plain, *others = (follow_through(variant.parts, answers, each, policy) for each in readings)
    return {
        part: verdict
        if part in rulings
        else max([verdict, *(other[part] for other in others)], key=_rank)
        for part, verdict in plain.items()
    }


def _rank(verdict: Verdict) -> tuple[bool, bool, float]:
    """Credit comes before a doubt, and a doubt before a plain wrong answer."""
    follows = verdict.status == "correct" or verdict.diagnosis == "follow-through"
    return follows, verdict.status == "review", verdict.score
