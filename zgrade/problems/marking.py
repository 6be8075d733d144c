"""Marking the parts of one problem in order, with follow-through."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from zgrade.equivalence.judge import judge, passes, read_answer
from zgrade.equivalence.key import Key, Policy
from zgrade.equivalence.verdict import Verdict
from zgrade.errors import InputError
from zgrade.notation.errors import ReadError
from zgrade.notation.printing import to_text
from zgrade.notation.reader import parse
from zgrade.notation.tree import Matrix, Multiset, Name, Node, Number
from zgrade.notation.walk import children, names_in, substitute, walk
from zgrade.problems.variant import Part
from zgrade.solvers.derivation import Follow
from zgrade.solvers.registry import unconfirmed

_REFERENCE = re.compile(r"\{([A-Za-z]\w*)\}")
_WRONG = ("incorrect", "partial")
_LEAST_SHARE = 0.5  # of the key's size, at which a slip has made the problem much easier
_MOST_SHARE = 3


def mark_parts(
    parts: Sequence[Part], answers: Mapping[str, str], policy: Policy
) -> dict[str, Verdict]:
    names = [part.name for part in parts]
    for name in answers:
        if name not in names:
            raise InputError(f"there is no part {name!r}; the parts are {', '.join(names)}")
    verdicts: dict[str, Verdict] = {}
    for at, part in enumerate(parts):
        typed = answers.get(part.name)
        typed = "" if typed is None else str(typed)
        verdict = judge(part.result.key, typed, policy)
        if verdict.status in _WRONG and part.result.follows:
            earlier = [(before, verdicts[before.name]) for before in parts[:at]]
            verdict = _with_follow_through(verdict, part, typed, earlier, policy)
        verdicts[part.name] = verdict
    return verdicts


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


def _with_follow_through(
    verdict: Verdict, part: Part, typed: str, earlier: list[tuple[Part, Verdict]], policy: Policy
) -> Verdict:
    score = policy.credit.named.get("follow-through", policy.credit.follow_through)
    sources = {name for follow in part.result.follows for name in sources_of(follow)}
    slips = [
        (before, given)
        for before, given in earlier
        if before.answer in sources and _is_honest_slip(before, given)
    ]
    if score <= verdict.score or not slips:
        return verdict
    own = {before.answer: before.result.key.text for before, _ in earlier}
    own |= {before.answer: given.read_as for before, given in slips}
    for follow in part.result.follows:
        used = [before.name for before, _ in slips if before.answer in sources_of(follow)]
        if used and _agrees(put_answers(follow, own), part.result.key, typed, policy):
            source = " and ".join(f"({name})" for name in used)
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
    return verdict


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
            derivation, confirm = unconfirmed(follow.solver, follow.givens)
            text = derivation.answers[follow.answer]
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
