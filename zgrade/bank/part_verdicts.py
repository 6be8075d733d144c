"""Marking the parts of one problem in order, with follow-through."""

from collections.abc import Mapping, Sequence

from zgrade.bank.slips import WRONG, open_sources, own_answers
from zgrade.bank.variant import Part
from zgrade.equivalence.judge import judge
from zgrade.equivalence.key import Policy
from zgrade.equivalence.verdict import Verdict
from zgrade.errors import InputError

_TOO_HEAVY = "Whether it follows from the earlier answers was too heavy to work out."


def mark_parts(
    parts: Sequence[Part], answers: Mapping[str, str], policy: Policy
) -> dict[str, Verdict]:
    return follow_through(parts, answers, judge_parts(parts, answers, policy), policy)


def judge_parts(
    parts: Sequence[Part], answers: Mapping[str, str], policy: Policy
) -> dict[str, Verdict]:
    """The first half of `mark_parts`: each answer against its key alone."""
    names = [part.name for part in parts]
    for name in answers:
        if name not in names:
            raise InputError(f"there is no part {name!r}; the parts are {', '.join(names)}")
    return {part.name: judge(part.result.key, _typed(part, answers), policy) for part in parts}


def follow_through(
    parts: Sequence[Part], answers: Mapping[str, str], judged: Mapping[str, Verdict], policy: Policy
) -> dict[str, Verdict]:
    """The second half: credit for answers that follow from the student's own earlier ones."""
    verdicts = dict(judged)
    if not any(_may_follow(part, parts[:at], judged, policy) for at, part in enumerate(parts)):
        return verdicts
    from zgrade.bank import stored_rules  # these bring in SymPy, which is slow to import
    from zgrade.bank.follow_through import followed
    from zgrade.bank.own_choices import for_own_choices, unless_choice_unknown
    from zgrade.bank.stages import Solved

    earlier: list[Part] = []  # with their keys for the student's own choices
    solved: Solved = {}
    for posed in parts:
        typed = _typed(posed, answers)
        part, verdicts[posed.name] = for_own_choices(
            posed, earlier, typed, verdicts, policy, solved
        )
        if part.result.follows:
            verdicts[part.name] = stored_rules.followed(part, earlier, typed, verdicts, policy)
        else:
            verdicts[part.name] = followed(part, earlier, typed, verdicts, policy, solved)
        verdicts[part.name] = unless_choice_unknown(part, earlier, verdicts, policy)
        earlier.append(part)
    return verdicts


def without_follow_through(
    parts: Sequence[Part], answers: Mapping[str, str], policy: Policy
) -> dict[str, Verdict]:
    """For answers on which it broke down. Whatever it might have changed goes to review."""
    from zgrade.bank.follow_through import undecided

    verdicts = judge_parts(parts, answers, policy)
    for at, part in enumerate(parts):
        verdict, rests_on_others = verdicts[part.name], part.basis or part.result.follows
        is_open = verdict.status in WRONG or open_sources(part, parts[:at])
        if rests_on_others and verdict.read_as and is_open:
            verdicts[part.name] = undecided(verdict, _TOO_HEAVY)
    return verdicts


def needs_solving(parts: Sequence[Part], judged: Mapping[str, Verdict], policy: Policy) -> bool:
    """Whether `follow_through` is likely to run a solver, which takes as long as several checks."""
    from zgrade.bank import stored_rules

    return any(
        stored_rules.needs_solving(part, parts[:at], judged, policy)
        or (judged[part.name].read_as and open_sources(part, parts[:at]))
        or (part.basis and part.basis.stages and any(own_answers(part, parts[:at], judged, policy)))
        for at, part in enumerate(parts)
    )


def _may_follow(
    part: Part, earlier: Sequence[Part], judged: Mapping[str, Verdict], policy: Policy
) -> bool:
    """If this holds for no part, then follow-through changes no verdict."""
    if open_sources(part, earlier):
        return True
    if part.result.follows:
        return judged[part.name].status in WRONG
    return any(own_answers(part, earlier, judged, policy))


def _typed(part: Part, answers: Mapping[str, str]) -> str:
    typed = answers.get(part.name)
    return "" if typed is None else str(typed)
