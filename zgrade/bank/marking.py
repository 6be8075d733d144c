"""Marking the parts of one problem in order, with follow-through."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from zgrade.bank.variant import Part
from zgrade.equivalence.judge import judge, passes, read_answer
from zgrade.equivalence.key import Key, Policy
from zgrade.equivalence.verdict import Verdict
from zgrade.errors import InputError
from zgrade.notation.errors import ReadError
from zgrade.notation.printing import to_text
from zgrade.notation.reader import parse
from zgrade.notation.tree import Matrix, Multiset, Name, Node, Number
from zgrade.notation.walk import children, names_in, substitute, walk
from zgrade.solvers.core.derivation import Follow
from zgrade.solvers.core.registry import unconfirmed_answers

_REFERENCE = re.compile(r"\{([A-Za-z]\w*)\}")
_WRONG = ("incorrect", "partial")
_LEAST_SHARE = 0.5  # of the key's size, at which a slip has made the problem much easier
_MOST_SHARE = 3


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
    """The second half: credit for wrong answers that follow from earlier wrong ones."""
    verdicts = dict(judged)
    for at, part in enumerate(parts):
        for follow, sources in _ways_to_follow(part, parts[:at], verdicts, policy):
            if _agrees(follow, part.result.key, _typed(part, answers), policy):
                verdicts[part.name] = _credited(verdicts[part.name], sources, policy)
                break
    return verdicts


def needs_solving(parts: Sequence[Part], judged: Mapping[str, Verdict], policy: Policy) -> bool:
    """Whether `follow_through` is likely to run a solver, which takes as long as several checks."""
    return any(
        follow.solver
        for at, part in enumerate(parts)
        if any(follow.solver for follow in part.result.follows)
        for follow, _ in _ways_to_follow(part, parts[:at], judged, policy)
    )


def sources_of(follow: Follow) -> set[str]:
    return set(_REFERENCE.findall(" ".join([follow.formula, *follow.givens.values()])))


def put_answers(follow: Follow, answers: Mapping[str, str]) -> Follow:
    """Write these answers in place of their `{name}`."""

    def filled(text: str) -> str:
        def answer(found: re.Match[str]) -> str:
            if found[1] not in answers:
                return found[0]
            return answers[found[1]] if found[0] == text else f"({answers[found[1]]})"

        return _REFERENCE.sub(answer, text)

    givens = {name: filled(text) for name, text in follow.givens.items()}
    return replace(follow, formula=filled(follow.formula), givens=givens)


def _typed(part: Part, answers: Mapping[str, str]) -> str:
    typed = answers.get(part.name)
    return "" if typed is None else str(typed)


def _follow_through_score(policy: Policy) -> float:
    return policy.credit.named.get("follow-through", policy.credit.follow_through)


def _ways_to_follow(
    part: Part, earlier: Sequence[Part], verdicts: Mapping[str, Verdict], policy: Policy
) -> Iterator[tuple[Follow, list[str]]]:
    """Each with the student's own answers put in, and the names of the wrong parts it rests on."""
    verdict = verdicts[part.name]
    if verdict.status not in _WRONG or _follow_through_score(policy) <= verdict.score:
        return
    sources = {name for follow in part.result.follows for name in sources_of(follow)}
    slips = [
        before
        for before in earlier
        if before.answer in sources and _is_honest_slip(before, verdicts[before.name])
    ]
    own = {before.answer: before.result.key.text for before in earlier}
    own |= {before.answer: verdicts[before.name].read_as for before in slips}
    for follow in part.result.follows:
        if used := [before.name for before in slips if before.answer in sources_of(follow)]:
            yield put_answers(follow, own), used


def _credited(verdict: Verdict, sources: Sequence[str], policy: Policy) -> Verdict:
    score, source = _follow_through_score(policy), " and ".join(f"({name})" for name in sources)
    return replace(
        verdict,
        status="correct" if score >= 1 else "partial",
        score=score,
        diagnosis="follow-through",
        feedback=(
            f"This follows correctly from your answer to {source}, so it earns credit "
            "although that answer is wrong."
        ),
    )


def _is_honest_slip(part: Part, verdict: Verdict) -> bool:
    """A wrong answer of the right sort, not a simple one chosen to make the next part easy."""
    key = part.result.key
    wrong = verdict.status in _WRONG or verdict.diagnosis == "follow-through"
    if not wrong or key.kind == "choice" or verdict.diagnosis == "typed-back":
        return False
    return _comparable(key, verdict.read_as)


def _agrees(follow: Follow, key: Key, typed: str, policy: Policy) -> bool:
    """Is `typed` the key of the problem that the student's own earlier answers pose?"""
    try:
        text, confirm = follow.formula, None
        if not text:
            answers, confirm = unconfirmed_answers(follow.solver, follow.givens)
            text = answers[follow.answer]
        if follow.at:
            values = {name: parse(value) for name, value in follow.at.items()}
            text = to_text(substitute(parse(text), values))
        own_key = replace(key, text=text, mistakes=())
        agrees = (
            passes(own_key, typed, policy)
            and not passes(own_key, "0", policy)
            and (not follow.solver or key.kind == "choice" or _comparable(key, text))
        )
        if agrees and confirm:  # only credit rests on the solver's answer
            confirm()
        return agrees
    except Exception:  # whatever a wrong answer does to a solver, it must not stop a batch
        return False


@lru_cache(maxsize=512)  # asked again for each later part
def _comparable(key: Key, text: str) -> bool:
    """Has `text` about as much in it as the key, and no names of its own?"""
    try:
        right, other = _own_reading(key), read_answer(key, text).tree
    except ReadError:
        return False
    if not set(names_in(other)) <= {*names_in(right), *key.names}:
        return False
    size, key_size = _size(other), _size(right)
    return _LEAST_SHARE * key_size < size <= _MOST_SHARE * key_size + 6


@lru_cache(maxsize=512)
def _own_reading(key: Key) -> Node:
    return read_answer(key, key.text).tree


def _size(tree: Node) -> int:
    """Variables if it has any, else numbers other than 0: exact and rounded forms count alike."""
    nodes = list(walk(tree))
    variables = sum(isinstance(node, Name) for node in nodes)
    if variables:
        return variables
    entries = [tree]
    if isinstance(tree, Matrix | Multiset):
        entries = list(children(tree))
    return sum(not (isinstance(entry, Number) and entry.value == 0) for entry in entries)
