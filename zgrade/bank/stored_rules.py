"""Follow-through in exams of format 1, whose parts hold rules for it. They keep their marks."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from zgrade.bank.follow_through import credited, failure, undecided
from zgrade.bank.own_size import own_tree
from zgrade.bank.slips import WRONG, comparable, is_wrong, weight
from zgrade.bank.variant import Part
from zgrade.equivalence.judge import passes
from zgrade.equivalence.key import Key, Policy
from zgrade.equivalence.verdict import Verdict
from zgrade.errors import InputError, ZgradeError
from zgrade.notation.build import is_zero
from zgrade.notation.printer import to_text
from zgrade.notation.reader import parse
from zgrade.notation.tree import Matrix, Multiset, Name, Node
from zgrade.notation.walk import children, substitute, walk
from zgrade.solvers.core.derivation import Follow
from zgrade.solvers.core.registry import set_to_work
from zgrade.solvers.core.results import confirmed_answers, key_text

_REFERENCE = re.compile(r"\{([A-Za-z]\w*)\}")


def followed(
    part: Part, earlier: Sequence[Part], typed: str, verdicts: Mapping[str, Verdict], policy: Policy
) -> Verdict:
    for follow, slips in _ways_to_follow(part, earlier, verdicts, policy):
        try:
            for slip in slips:
                own_tree(slip.result.key, verdicts[slip.name].read_as)  # refuses one past a limit
            if _agrees(follow, part.result.key, typed, policy):
                return credited(verdicts[part.name], slips, policy)
        except Exception as error:  # a fault of ours must neither cost marks nor stop a batch
            return undecided(verdicts[part.name], failure(error, slips))
    return verdicts[part.name]


def needs_solving(
    part: Part, earlier: Sequence[Part], verdicts: Mapping[str, Verdict], policy: Policy
) -> bool:
    return any(follow.solver for follow, _ in _ways_to_follow(part, earlier, verdicts, policy))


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


def _ways_to_follow(
    part: Part, earlier: Sequence[Part], verdicts: Mapping[str, Verdict], policy: Policy
) -> Iterator[tuple[Follow, list[Part]]]:
    """Each rule with the student's own answers put in, and the wrong parts that it rests on."""
    verdict = verdicts[part.name]
    if verdict.status not in WRONG or weight(policy) <= verdict.score:
        return
    sources = {name for follow in part.result.follows for name in sources_of(follow)}
    slips = [x for x in earlier if x.answer in sources and _is_slip(x.result.key, verdicts[x.name])]
    own = {before.answer: before.result.key.text for before in earlier}
    own |= {before.answer: verdicts[before.name].read_as for before in slips}
    for follow in part.result.follows:
        if used := [before for before in slips if before.answer in sources_of(follow)]:
            yield put_answers(follow, own), used


def _is_slip(key: Key, verdict: Verdict) -> bool:
    if not is_wrong(verdict) or key.kind == "choice" or verdict.diagnosis == "typed-back":
        return False
    return comparable(key, verdict.read_as, _size)


def solved_key(follow: Follow) -> str:
    method = set_to_work(follow.solver, follow.givens)
    if follow.answer not in confirmed_answers(method):
        raise InputError(f"{follow.solver} has no answer {follow.answer} for these givens")
    return key_text(method, follow.answer)


def _agrees(follow: Follow, key: Key, typed: str, policy: Policy) -> bool:
    """Is `typed` the key of the problem that the student's own earlier answers pose?"""
    try:
        text = follow.formula or solved_key(follow)
        if follow.at:
            values = {name: parse(value) for name, value in follow.at.items()}
            text = to_text(substitute(parse(text), values))
        own_key = replace(key, text=text, mistakes=())
        return (
            passes(own_key, typed, policy)
            and not passes(own_key, "0", policy)
            and (not follow.solver or key.kind == "choice" or comparable(key, text, _size))
        )
    except ZgradeError:  # the rule does not apply to such an answer
        return False


def _size(tree: Node) -> int:
    """Variables if it has any, else numbers other than 0."""
    if variables := sum(isinstance(node, Name) for node in walk(tree)):
        return variables
    entries = children(tree) if isinstance(tree, Matrix | Multiset) else (tree,)
    return sum(not is_zero(entry) for entry in entries)
