"""Marking the parts that come after a design or a free choice, for the student's own."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from zgrade.bank.follow_through import failure, going_on_from, named, own_question, undecided
from zgrade.bank.slips import ACCEPTED, chosen_among, is_wrong, open_sources
from zgrade.bank.stages import Chain, Solved
from zgrade.bank.variant import Part
from zgrade.equivalence.judge import judge, passes, read_answer
from zgrade.equivalence.key import Key, Policy
from zgrade.equivalence.verdict import Verdict
from zgrade.errors import InputError
from zgrade.notation.numeric import evaluate_number
from zgrade.notation.printer import to_text
from zgrade.notation.reader import Context, parse
from zgrade.notation.tree import Intervals
from zgrade.solvers.algebra.limits import Impossible

_FAR = 0.1
_UNKNOWN = ("blank", "unreadable", "review")
_WRONG_WHATEVER_THE_CHOICE = ("follow-through", "unworked", "unit", "not-causal", "structure")


def for_own_choices(
    part: Part,
    earlier: Sequence[Part],
    typed: str,
    verdicts: Mapping[str, Verdict],
    policy: Policy,
    solved: Solved,
) -> tuple[Part, Verdict]:
    """The part with its key for the choices that were accepted, and the verdict against that."""
    verdict, chosen = verdicts[part.name], chosen_among(part, earlier, verdicts)
    own = [(x, verdicts[x.name].read_as) for x in chosen]
    is_the_models = all(text == x.result.key.text for x, text in own)
    if not part.basis or is_the_models or not verdict.read_as or verdict.diagnosis == ACCEPTED:
        return part, verdict
    right = Chain(part.basis.stages, part.basis.formulas, solved)
    try:
        key = own_question(right, part, own, with_mistakes=True)
        if key is None:
            raise Impossible("nothing follows from this choice")
        verdict = judge(key, typed, policy)
        if verdict.status != "correct" and (unrounded := _unrounded(own, policy)) != own:
            other = own_question(right, part, unrounded)
            if other and passes(other, typed, policy):
                key, verdict = other, judge(other, typed, policy)
    except Exception as error:  # whatever went wrong, the student must not pay for it
        return part, undecided(verdict, failure(error, chosen))
    part = replace(part, result=replace(part.result, key=key))
    if verdict.status == "correct" and not verdict.diagnosis:
        return part, going_on_from(verdict, chosen)
    said = f"It is judged for your own answer to {named(chosen)}."
    return part, replace(verdict, feedback=f"{verdict.feedback} {said}")


def unless_choice_unknown(
    part: Part, earlier: Sequence[Part], verdicts: Mapping[str, Verdict], policy: Policy
) -> Verdict:
    """A wrong answer may be right for a choice that the student made and we do not know."""
    verdict, sources = verdicts[part.name], open_sources(part, earlier)
    if not is_wrong(verdict) or verdict.diagnosis in _WRONG_WHATEVER_THE_CHOICE:
        return verdict
    if unknown := [x for x in sources if verdicts[x.name].status in _UNKNOWN]:
        doubt = f"It depends on the answer to {named(unknown)}, which is missing or undecided."
        return undecided(verdict, doubt)
    rounded = [x for x in sources if _is_rounded_design(x, verdicts[x.name], policy)]
    if rounded and not _is_far_off(part.result.key, verdict.read_as):
        doubt = f"It may follow from the answer to {named(rounded)} as that was before rounding."
        return undecided(verdict, doubt)
    return verdict


def _is_far_off(key: Key, text: str) -> bool:
    """A number that no rounding of a design explains."""
    try:
        right, typed = (evaluate_number(read_answer(key, x).tree) for x in (key.text, text))
    except (InputError, ArithmeticError):
        return False
    return abs(typed - right) > _FAR * (abs(right) + _FAR)


def _unrounded(own: list[tuple[Part, str]], policy: Policy) -> list[tuple[Part, str]]:
    """Who types 0.333 may go on with 1/3, if that is the model answer or an end of the range."""
    return [(part, _exact_value(part.result.key, text, policy) or text) for part, text in own]


def _exact_value(key: Key, text: str, policy: Policy) -> str:
    tree = parse(key.allowed, Context(expect="interval")) if key.allowed else None
    pieces = tree.pieces if isinstance(tree, Intervals) else ()
    values = [key.text, *(to_text(end) for x in pieces for end in (x.low, x.high))]
    kind = "transfer-function" if key.design else "expression"
    return next((x for x in values if passes(Key(x, kind), text, policy)), "")


def _is_rounded_design(part: Part, verdict: Verdict, policy: Policy) -> bool:
    """Not the model answer, and with a cancellation or a specification that is only nearly so."""
    key = part.result.key
    if not key.design or verdict.status != "correct" or _exact_value(key, verdict.read_as, policy):
        return False
    from zgrade.equivalence.design.assessment import assess  # NumPy is slow to import

    return assess(key.design, read_answer(key, verdict.read_as).tree, policy.tolerance).is_rounded
