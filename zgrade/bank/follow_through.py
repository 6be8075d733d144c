"""Follow-through: put the student's own earlier answers in, and compute the key again."""

import logging
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import combinations, islice, product
from typing import TypeVar

from zgrade.bank.basis import Formula
from zgrade.bank.formulas import evaluated
from zgrade.bank.open_keys import with_conditions
from zgrade.bank.own_size import own_tree
from zgrade.bank.slips import (
    WRONG,
    chosen_among,
    comparable,
    is_typical,
    own_answers,
    size_of,
    weight,
)
from zgrade.bank.stages import Chain, OwnChain, Solved
from zgrade.bank.variant import Part
from zgrade.equivalence.judge import judge, passes
from zgrade.equivalence.key import Key, Mistake, Policy
from zgrade.equivalence.kinds.table import OPEN
from zgrade.equivalence.verdict import FOR_REVIEW, Verdict
from zgrade.errors import InputError
from zgrade.solvers.algebra.limits import Impossible
from zgrade.solvers.core.registry import set_to_work
from zgrade.solvers.core.results import key_text, result_of

_MOST_ROUTES = 15  # every choice from four earlier answers
_FUNCTIONS = ("transfer-function", "partial-fractions", "sequence")
_SAMPLE = re.compile(r"\w+\(k[-+\d]*\)")

Computed = TypeVar("Computed")

_log = logging.getLogger(__name__)


def followed(
    part: Part,
    earlier: Sequence[Part],
    typed: str,
    verdicts: Mapping[str, Verdict],
    policy: Policy,
    solved: Solved,
) -> Verdict:
    """The verdict on `typed`, once the student's earlier answers are allowed for."""
    verdict = verdicts[part.name]
    accepted, slips = own_answers(part, earlier, verdicts, policy)
    if not (part.basis and (accepted or slips)):
        return verdict
    right = Chain(part.basis.stages, part.basis.formulas, solved)
    doubt, tried = "", {part.result.key}
    ways = (False, True) if right.has_direct_values() else (False,)
    chosen = chosen_among(part, earlier, verdicts)
    for route, direct in product(_routes(accepted, slips), ways):
        used = [before for before in route if before in slips]
        try:
            own = [(x, verdicts[x.name].read_as) for x in (*chosen, *route)]
            key = own_question(right, part, own, direct)
            if key is None or key in tried:
                continue
            tried.add(key)
            found = _for_own_key(key, typed, verdict, policy)
            if found.status in WRONG and found.score <= verdict.score:
                continue
            # A slip that happens to cancel looks the same as one that was chosen to.
            if easy := [x for x in used if is_trivial(right, x, verdicts[x.name])]:
                doubt = f"It follows from the answer to {named(easy)}, which makes it much easier."
            elif found.status == "correct":
                return credited(found, used, policy) if used else going_on_from(found, route)
            elif found.status == "review":
                how = "it is read leniently" if key.design else "brackets are added"
                doubt = f"It follows from the answer to {named(route)} only if {how}."
            elif (score := found.score * (weight(policy) if used else 1)) > verdict.score:
                said = f"It is judged for your own answer to {named(route)}."
                verdict = replace(found, score=score, feedback=f"{found.feedback} {said}")
        except Exception as error:  # whatever went wrong, the student must not pay for it
            doubt = failure(error, route)
    return undecided(verdict, doubt) if doubt else verdict


def _for_own_key(key: Key, typed: str, verdict: Verdict, policy: Policy) -> Verdict:
    """Only a design is judged in full, as it may meet some of its specifications."""
    if key.design:
        return judge(key, typed, policy)
    if key.kind == "difference-equation" and _has_operator_of(key.text, verdict.read_as, policy):
        return replace(verdict, status="correct")
    if not passes(key, typed, replace(policy, accept_ambiguous=True)):
        return replace(verdict, status="incorrect", score=0.0)
    return replace(verdict, status="correct" if passes(key, typed, policy) else "review")


def _has_operator_of(equation: str, typed: str, policy: Policy) -> bool:
    """Whether `typed` only keeps a factor that a slip left above and below, and we cancelled."""
    if len(set(_SAMPLE.findall(typed))) <= len(set(_SAMPLE.findall(equation))):
        return False
    try:
        ours, theirs = (
            key_text(set_to_work("pulse-transfer-operator", {"equation": text}), "H")
            for text in (equation, typed)
        )
    except InputError:
        return False
    return passes(Key(ours, "transfer-function"), theirs, policy)


def failure(error: Exception, route: Sequence[Part]) -> str:
    """What a marker is told of it. A fault that is no mere limit is logged too."""
    if not isinstance(error, InputError):
        place = error if _log.isEnabledFor(logging.DEBUG) else None
        _log.error("Following %s through failed: %r", named(route), error, exc_info=place)
    return f"Whether it follows from the answer to {named(route)} could not be worked out."


def undecided(verdict: Verdict, doubt: str) -> Verdict:
    feedback = f"{FOR_REVIEW} {doubt}"
    return Verdict("review", 0.0, verdict.read_as, feedback, "follow-through-undecided")


def own_key(
    right: Chain, answer: str, earlier: Sequence[tuple[Part, str]], direct: bool = False
) -> str | None:
    """A key, given these answers to earlier parts. None if nothing follows from them."""
    return _if_possible(partial(_own_chain(right, earlier, direct).key, answer))


def own_question(
    right: Chain,
    part: Part,
    earlier: Sequence[tuple[Part, str]],
    direct: bool = False,
    with_mistakes: bool = False,
) -> Key | None:
    """As `own_key`, with all else in the key that rests on those answers."""
    assert part.basis
    chain, key = _own_chain(right, earlier, direct), part.result.key
    if key.kind in OPEN:
        with suppress(InputError):  # other answers may be right where the model's method fails
            key = replace(key, text=chain.key(part.answer))
        return _if_possible(partial(with_conditions, key, part.basis.conditions, chain.key))
    if (text := _if_possible(partial(chain.key, part.answer))) is None:
        return None
    own = replace(key, text=text, mistakes=())
    if with_mistakes and key.mistakes and key.kind != "choice":
        with suppress(InputError):
            own = replace(own, mistakes=_own_mistakes(chain, part, part.basis.conditions))
    return own


def _own_mistakes(chain: Chain, part: Part, formulas: Mapping[str, Formula]) -> tuple[Mistake, ...]:
    if part.answer not in chain.formulas:
        stage, name = chain.locate(part.answer)
        return result_of(chain.method(stage), name).key.mistakes
    mistakes = part.result.key.mistakes
    return tuple(replace(x, answer=evaluated(formulas[x.feedback], chain.key)) for x in mistakes)


def _own_chain(right: Chain, earlier: Sequence[tuple[Part, str]], direct: bool) -> OwnChain:
    own = {part.answer: own_tree(part.result.key, text) for part, text in earlier}
    return OwnChain(right, own, direct)


def _if_possible(compute: Callable[[], Computed]) -> Computed | None:
    try:
        return compute()
    except InputError as error:
        if isinstance(error, Impossible) or isinstance(error.__cause__, Impossible):
            return None
        raise


def credited(verdict: Verdict, slips: Sequence[Part], policy: Policy) -> Verdict:
    score = weight(policy)
    return replace(
        verdict,
        status="correct" if score >= 1 else "partial",
        score=score,
        diagnosis="follow-through",
        feedback=(
            f"This follows correctly from your answer to {named(slips)}, so it earns credit "
            f"although that answer is wrong.{_report(verdict)}"
        ),
    )


def is_trivial(right: Chain, slip: Part, verdict: Verdict) -> bool:
    """Whether a function only looks like an attempt, as 1/z + 1/z does until it is collected."""
    key = slip.result.key
    if key.kind not in _FUNCTIONS or slip.answer in right.formulas or is_typical(key, verdict):
        return False
    collected = own_key(right, slip.answer, [(slip, verdict.read_as)])
    return collected is None or not comparable(key, collected, size_of)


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


def going_on_from(verdict: Verdict, route: Sequence[Part]) -> Verdict:
    feedback = f"Correct, going on from your own answer to {named(route)}.{_report(verdict)}"
    return Verdict("correct", 1.0, verdict.read_as, feedback, response=verdict.response)


def _report(verdict: Verdict) -> str:
    """What is said of a right design."""
    said = verdict.feedback
    return said.removeprefix("Correct.") if said.startswith("Correct. ") else ""


def named(parts: Sequence[Part]) -> str:
    return " and ".join(f"({part.name})" for part in parts)
