"""Follow-through: put the student's own earlier answers in, and compute the key again."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import combinations, islice, product

from zgrade.bank.stages import Chain, OwnChain
from zgrade.bank.variant import Part
from zgrade.equivalence.judge import passes, read_answer
from zgrade.equivalence.key import Key, Policy
from zgrade.equivalence.verdict import Verdict
from zgrade.errors import InputError
from zgrade.notation.build import has_matrix, is_zero
from zgrade.notation.errors import ReadError
from zgrade.notation.starred import transforms_in
from zgrade.notation.tree import Matrix, Multiset, Name, Node, Product, Quotient
from zgrade.notation.walk import children, names_in, walk
from zgrade.solvers.algebra.limits import Impossible

WRONG = ("incorrect", "partial")
ACCEPTED = "accepted"  # the diagnosis of an answer that a marker found right

_LEAST_SHARE = 0.5  # of the key's size, at which a slip has made the problem much easier
_MOST_SHARE = 3
_MOST_ROUTES = 15  # every choice from four earlier answers
_NO_ATTEMPT = ("typed-back", "unworked")
_FUNCTIONS = ("transfer-function", "partial-fractions", "sequence")
_MANY_RIGHT = ("eigenvectors", "realization")  # kinds whose right answers differ in value

_log = logging.getLogger(__name__)


def followed(
    part: Part, earlier: Sequence[Part], typed: str, verdicts: Mapping[str, Verdict], policy: Policy
) -> Verdict:
    """The verdict on `typed`, once the student's earlier answers are allowed for."""
    verdict = verdicts[part.name]
    accepted, slips = own_answers(part, earlier, verdicts, policy)
    if not (part.basis and (accepted or slips)):
        return verdict
    right, doubt, tried = Chain(part.basis.stages, part.basis.formulas), "", {part.result.key.text}
    ways = (False, True) if right.has_direct_values() else (False,)
    for route, direct in product(_routes(accepted, slips), ways):
        used = [before for before in route if before in slips]
        try:
            if any(_is_trivial(right, x, verdicts[x.name]) for x in used):
                continue
            own = [(x, verdicts[x.name].read_as) for x in route]
            text = own_key(right, part.answer, own, direct)
            if text is None or text in tried:
                continue
            tried.add(text)
            key = replace(part.result.key, text=text, mistakes=())
            if not passes(key, typed, replace(policy, accept_ambiguous=True)):
                continue
            if passes(key, typed, policy):
                return credited(verdict, used, policy) if used else _right(verdict, route)
            doubt = f"It follows from the answer to {_named(route)} only if brackets are added."
        except Exception as error:  # whatever went wrong, the student must not pay for it
            doubt = failure(error, route)
    return undecided(verdict, doubt) if doubt else verdict


def failure(error: Exception, route: Sequence[Part]) -> str:
    """What a marker is told of it. A fault that is no mere limit is logged too."""
    if not isinstance(error, InputError):
        _log.error("Could not follow %s through", _named(route), exc_info=error)
    return f"Whether it follows from the answer to {_named(route)} could not be worked out."


def undecided(verdict: Verdict, doubt: str) -> Verdict:
    feedback = f"An instructor needs to look at this answer. {doubt}"
    return Verdict("review", 0.0, verdict.read_as, feedback, "follow-through-undecided")


def own_answers(
    part: Part, earlier: Sequence[Part], verdicts: Mapping[str, Verdict], policy: Policy
) -> tuple[list[Part], list[Part]]:
    """The earlier answers that a wrong one may rest on: those accepted, and the honest slips."""
    verdict = verdicts[part.name]
    if verdict.status not in WRONG or not part.basis or verdict.diagnosis in _NO_ATTEMPT:
        return [], []
    sources = [before for before in earlier if before.answer in part.basis.sources]
    accepted = [x for x in sources if _is_own_but_right(x.result.key, verdicts[x.name])]
    if weight(policy) <= verdict.score:
        return accepted, []
    return accepted, [x for x in sources if is_honest_slip(x.result.key, verdicts[x.name])]


def own_key(
    right: Chain, answer: str, earlier: Sequence[tuple[Part, str]], direct: bool = False
) -> str | None:
    """A key, given these answers to earlier parts. None if nothing follows from them."""
    own = {part.answer: read_answer(part.result.key, text).tree for part, text in earlier}
    try:
        return OwnChain(right, own, direct).key(answer)
    except InputError as error:
        if isinstance(error, Impossible) or isinstance(error.__cause__, Impossible):
            return None
        raise


def weight(policy: Policy) -> float:
    return policy.credit.named.get("follow-through", policy.credit.follow_through)


def credited(verdict: Verdict, slips: Sequence[Part], policy: Policy) -> Verdict:
    score = weight(policy)
    return replace(
        verdict,
        status="correct" if score >= 1 else "partial",
        score=score,
        diagnosis="follow-through",
        feedback=(
            f"This follows correctly from your answer to {_named(slips)}, so it earns credit "
            "although that answer is wrong."
        ),
    )


def is_wrong(verdict: Verdict) -> bool:
    return verdict.status in WRONG or verdict.diagnosis == "follow-through"


def is_honest_slip(key: Key, verdict: Verdict) -> bool:
    """A wrong answer of the right sort, not a simple one chosen to make the next part easy."""
    if not is_wrong(verdict) or verdict.diagnosis in _NO_ATTEMPT:
        return False
    return (
        key.kind == "choice" or _is_typical(key, verdict) or comparable(key, verdict.read_as, _size)
    )


@lru_cache(maxsize=512)  # asked again for each later part
def comparable(key: Key, text: str, size: Callable[[Node], float]) -> bool:
    """Has `text` about as much in it as the key, and no names of its own?"""
    try:
        right, other = read_answer(key, key.text).tree, read_answer(key, text).tree
    except ReadError:
        return False
    transforms = transforms_in(text, key.blocks)
    if not set(names_in(other)) <= {*names_in(right), *key.names, *transforms}:
        return False
    return _LEAST_SHARE * size(right) < size(other) <= _MOST_SHARE * size(right) + 6


def _is_typical(key: Key, verdict: Verdict) -> bool:
    return any(verdict.diagnosis == mistake.name for mistake in key.mistakes)


def _is_trivial(right: Chain, slip: Part, verdict: Verdict) -> bool:
    """Whether a function only looks like an attempt, as 1/z + 1/z does until it is collected."""
    key = slip.result.key
    if key.kind not in _FUNCTIONS or slip.answer in right.formulas or _is_typical(key, verdict):
        return False
    collected = own_key(right, slip.answer, [(slip, verdict.read_as)])
    return collected is None or not comparable(key, collected, _size)


def _routes(accepted: list[Part], slips: list[Part]) -> Iterator[list[Part]]:
    """Which earlier answers to put in. A student may have gone on from any of them."""
    yield from _choices(accepted)
    for chosen in _choices(slips):
        yield sorted(chosen + accepted, key=lambda part: part.name)
        yield from [chosen] if accepted else []


def _choices(parts: list[Part]) -> Iterator[list[Part]]:
    """All of them first, then each alone, then the other selections."""
    sizes = dict.fromkeys([len(parts), *range(1, len(parts))]) if parts else ()
    return islice((list(x) for size in sizes for x in combinations(parts, size)), _MOST_ROUTES)


def _is_own_but_right(key: Key, verdict: Verdict) -> bool:
    """Accepted, though its value is not the key's: it is rounded, or one of many right answers."""
    if verdict.status != "correct" or is_wrong(verdict) or verdict.read_as == key.text:
        return False
    if key.kind in _MANY_RIGHT or key.margin or verdict.diagnosis == ACCEPTED:
        return True
    return "." in verdict.read_as and not passes(key, verdict.read_as, Policy(tolerance=0))


def _right(verdict: Verdict, route: Sequence[Part]) -> Verdict:
    feedback = f"Correct, going on from your own answer to {_named(route)}."
    return Verdict("correct", 1.0, verdict.read_as, feedback)


def _named(parts: Sequence[Part]) -> str:
    return " and ".join(f"({part.name})" for part in parts)


def _size(tree: Node) -> float:
    """Variables if it has any, else entries: exact and rounded forms count alike."""
    if variables := _variables(tree):
        return variables
    if isinstance(tree, Multiset):
        return len(tree.items)
    if not has_matrix(tree):
        return 0 if is_zero(tree) else 1
    # A slip may well turn one entry of two into zero.
    return _filled(tree) and _filled(tree) + 0.5


def _variables(tree: Node) -> int:
    """A factor or a divisor of a matrix counts as if it stood in each entry."""
    parts = children(tree)
    scales = isinstance(tree, Product | Quotient) and has_matrix(tree)
    counts = (_variables(x) * (_filled(tree) if scales and not has_matrix(x) else 1) for x in parts)
    return 1 if isinstance(tree, Name) else sum(counts)


def _filled(tree: Node) -> int:
    """The entries other than 0 in its fullest matrix."""
    matrices = (node for node in walk(tree) if isinstance(node, Matrix))
    return max(sum(not is_zero(entry) for entry in children(each)) for each in matrices)
