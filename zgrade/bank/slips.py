"""Which of a student's earlier answers a later one may rest on. Telling that needs no solver."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

from zgrade.bank.variant import Part
from zgrade.equivalence.engine.comparison import LEVERAGE
from zgrade.equivalence.judge import passes, read_answer
from zgrade.equivalence.key import Key, Policy
from zgrade.equivalence.kinds.table import OPEN
from zgrade.equivalence.verdict import Verdict
from zgrade.notation.build import has_matrix, is_zero
from zgrade.notation.errors import ReadError
from zgrade.notation.starred import transforms_in
from zgrade.notation.tree import Matrix, Multiset, Name, Node, Product, Quotient
from zgrade.notation.walk import children, names_in, walk

WRONG = ("incorrect", "partial")
ACCEPTED = "accepted"  # the diagnosis of an answer that a marker found right

_LEAST_SHARE = 0.5  # of the key's size, at which a slip has made the problem much easier
_MOST_SHARE = 3
_NO_ATTEMPT = ("typed-back", "unworked")
_MANY_RIGHT = ("eigenvectors", "realization")  # kinds whose right answers differ in value


def own_answers(
    part: Part, earlier: Sequence[Part], verdicts: Mapping[str, Verdict], policy: Policy
) -> tuple[list[Part], list[Part]]:
    """The earlier answers that a wrong one may rest on: those accepted, and the honest slips."""
    verdict = verdicts[part.name]
    # One that fits the key only by magnified rounding may fit the student's own key outright.
    is_open = verdict.status in WRONG or LEVERAGE in verdict.feedback
    if not is_open or not part.basis or verdict.diagnosis in _NO_ATTEMPT:
        return [], []
    sources = [before for before in earlier if before.answer in part.basis.sources]
    accepted = [x for x in sources if _is_own_but_right(x.result.key, verdicts[x.name])]
    if weight(policy) <= verdict.score:
        return accepted, []
    return accepted, [x for x in sources if is_honest_slip(x.result.key, verdicts[x.name])]


def open_sources(part: Part, earlier: Sequence[Part]) -> list[Part]:
    sources = part.basis.sources if part.basis else ()
    return [x for x in earlier if x.answer in sources and x.result.key.kind in OPEN]


def chosen_among(
    part: Part, earlier: Sequence[Part], verdicts: Mapping[str, Verdict]
) -> list[Part]:
    """The accepted designs and free choices that it rests on. They stand in for the model ones."""
    sources = part.basis.sources if part.basis else ()
    return [
        x
        for x in earlier
        if x.answer in sources and x.result.key.kind in OPEN
        if verdicts[x.name].status == "correct" and not is_wrong(verdicts[x.name])
    ]


def weight(policy: Policy) -> float:
    return policy.credit.named.get("follow-through", policy.credit.follow_through)


def is_wrong(verdict: Verdict) -> bool:
    return verdict.status in WRONG or verdict.diagnosis == "follow-through"


def is_honest_slip(key: Key, verdict: Verdict) -> bool:
    """A wrong answer of the right sort, not a simple one chosen to make the next part easy."""
    if not is_wrong(verdict) or verdict.diagnosis in _NO_ATTEMPT:
        return False
    if key.design and verdict.score:  # a stable loop is an attempt, whatever its order
        return True
    return (
        key.kind == "choice"
        or is_typical(key, verdict)
        or comparable(key, verdict.read_as, size_of)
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


def is_typical(key: Key, verdict: Verdict) -> bool:
    return any(verdict.diagnosis == mistake.name for mistake in key.mistakes)


def _is_own_but_right(key: Key, verdict: Verdict) -> bool:
    """Accepted, though its value is not the key's: it is rounded, or one of many right answers."""
    if verdict.status != "correct" or is_wrong(verdict) or verdict.read_as == key.text:
        return False
    if key.kind in OPEN:  # `chosen_among` has it, on every route
        return False
    if key.kind in _MANY_RIGHT or key.margin or verdict.diagnosis == ACCEPTED:
        return True
    may_be_rounded = re.search(r"\.|\d\d", verdict.read_as) is not None
    return may_be_rounded and not passes(key, verdict.read_as, Policy(tolerance=0))


def size_of(tree: Node) -> float:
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
