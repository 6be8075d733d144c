"""Judging a typed answer against a key."""

import logging
from collections.abc import Sequence
from contextlib import suppress

from zgrade.equivalence.engine.comparison import Outcome
from zgrade.equivalence.engine.limits import Budget, Refusal, TooLarge, check_tolerance
from zgrade.equivalence.expected import Expected, prepare, prepare_once
from zgrade.equivalence.feedback.partial_credit import (
    expect_mistakes,
    mark_objection,
    mark_wrong,
    named_finding,
    verdict_for,
)
from zgrade.equivalence.key import Key, Policy
from zgrade.equivalence.kinds.attempt import Finding
from zgrade.equivalence.kinds.choices import in_english, is_chosen, read_choice
from zgrade.equivalence.kinds.dispatch import attempt_at, check_key
from zgrade.equivalence.kinds.letters import read_letters, wrong_letters
from zgrade.equivalence.kinds.table import LETTERED
from zgrade.equivalence.question.answer import Answer, Meaning, read_in_question
from zgrade.equivalence.question.objections import (
    objection,
    objection_to_any_value,
    objection_to_form,
)
from zgrade.equivalence.verdict import FOR_REVIEW, Verdict
from zgrade.errors import InputError
from zgrade.notation.errors import ReadError
from zgrade.notation.printer import to_text
from zgrade.notation.reader import Reading
from zgrade.notation.tree import Name

_USUAL_POLICY = Policy()
_INVISIBLE = "\u200b\u200c\u200d\u2060\ufeff"
_BLANK = Verdict("blank", 0.0, "", "No answer was given.")
_MANUAL = Verdict("review", 0.0, "", "This part is marked by a person.", "manual")
_RETEST = "Go back to the test that decides it, and check each of its conditions."

_log = logging.getLogger(__name__)


def compare(
    key: str, answer: str, kind: str = "expression", tolerance: float = 0.005, *, hint: bool = False
) -> Verdict:
    """Judge an answer against a key, both given as text. A faulty key raises InputError.

    >>> compare("1-exp(-k/5)", "1 - 0.819^k", kind="sequence").status
    'correct'
    >>> compare("1+2^k-delta(k)", "1+2^k", kind="sequence").diagnosis
    'first-samples'
    """
    if not isinstance(key, str) or not isinstance(answer, str):
        raise InputError("The key and the answer must both be text.")
    alone = Key(key, kind, stands_alone=True)
    return _judge(alone, answer, Policy(tolerance, hint=hint), remember_key=False)


def judge(key: Key, answer: str, policy: Policy = _USUAL_POLICY) -> Verdict:
    """As `compare`, with the key's question and typical mistakes, and the instructor's rules."""
    return _judge(key, answer, policy, remember_key=True)


def judge_key(key: Key, policy: Policy = _USUAL_POLICY) -> Verdict:
    """The verdict on the key itself. `judge` takes it on trust that the key has a value."""
    return _judge(key, key.text, policy, remember_key=False)


def get_ready(key: Key) -> None:
    """Read the key, its question and its mistakes now, so that `judge` need not."""
    if key.traits.is_words:
        return
    expected = prepare_once(key)
    expect_mistakes(expected)
    with suppress(ReadError):  # any answer has the question's names and unit looked up
        read_in_question("0", expected)


def passes(key: Key, text: str, policy: Policy = _USUAL_POLICY) -> bool:
    """Whether the text is right. Faster than `judge`, as it does not look for what is wrong."""
    check_tolerance(policy.tolerance)
    if key.traits.is_words:
        return _judge_words(key, text, Policy()).status == "correct"
    expected = prepare_once(key)
    try:
        answer = read_in_question(text, expected)
    except ReadError:
        return False
    meanings = answer.meanings if policy.accept_ambiguous else answer.meanings[:1]
    try:
        meant = _first_right(expected, meanings, policy.tolerance)
        return meant is not None and not objection(answer, meant, expected, policy.tolerance)
    except Exception:
        _log.exception("Could not judge %r against %r", text[:200], key.text[:200])
        return False


def could_pass(key: Key, text: str, policy: Policy = _USUAL_POLICY) -> bool:
    """Whether a mistake is right, or so near the key that it would go to review."""
    if key.traits.is_words:
        return passes(key, text, policy)
    expected = prepare_once(key)
    try:
        answer = read_in_question(text, expected)
        outcome = attempt_at(expected, answer.tree, policy.tolerance, Budget()).as_trial().decide()
        if outcome.same:
            return not objection(answer, answer.meanings[0], expected, policy.tolerance)
        return outcome.result == "unsure"
    except (ReadError, Refusal):
        return False


def read_answer(key: Key, answer: str) -> Reading:
    """How an answer to this key is read. Raises ReadError."""
    if key.kind in LETTERED:
        return Reading(Name(read_letters(key, answer)), (), "")
    if key.traits.is_words:
        return Reading(Name(in_english(key, read_choice(key, answer))), (), "")
    read = read_in_question(answer, prepare_once(key))
    return Reading(read.tree, tuple(other.tree for other in read.meanings[1:]), read.label)


def _judge(key: Key, answer: str, policy: Policy, remember_key: bool) -> Verdict:
    check_tolerance(policy.tolerance)
    if key.traits.is_words:
        return _judge_words(key, answer, policy)
    expected = prepare_once(key) if remember_key else prepare(key)
    read_as = ""
    try:
        read = read_in_question(answer, expected)
        read_as = to_text(read.tree)
        return _judge_reading(expected, read, read_as, policy)
    except (ReadError, Refusal) as error:
        check_key(expected)
        return _unreadable(answer, error)
    except Exception:  # a fault of ours must neither cost a student marks nor stop a batch
        _log.exception("Could not judge %r against %r", answer[:200], key.text[:200])
        return Verdict("review", 0.0, read_as, FOR_REVIEW, "internal-error")


def _judge_reading(expected: Expected, answer: Answer, read_as: str, policy: Policy) -> Verdict:
    plain, *others = answer.meanings
    if finding := objection_to_any_value(answer, plain, expected):
        if _first_right(expected, answer.meanings, policy.tolerance):
            return mark_objection(finding, read_as, policy)
        return Verdict("incorrect", 0.0, read_as, finding.message, finding.diagnosis)
    try:
        attempt = attempt_at(expected, answer.tree, policy.tolerance, Budget())
        outcome = attempt.decide()
    except Refusal:
        if meant := _first_right(expected, others, policy.tolerance):
            return _right_if_reread(expected, answer, meant, policy)
        raise
    if outcome.same:
        if finding := objection_to_form(answer, plain, expected, policy.tolerance):
            return mark_objection(finding, read_as, policy)
        return attempt.verdict(read_as, policy) or Verdict("correct", 1.0, read_as, "Correct.")
    if meant := _first_right(expected, others, policy.tolerance):
        return _right_if_reread(expected, answer, meant, policy)
    if verdict := attempt.verdict(read_as, policy):
        return verdict
    if outcome.result == "unsure":
        return _undecided(outcome, read_as)
    return mark_wrong(attempt, read_as, policy)


def _first_right(
    expected: Expected, meanings: Sequence[Meaning], tolerance: float
) -> Meaning | None:
    budget = Budget()
    for meaning in meanings:
        try:
            if attempt_at(expected, meaning.tree, tolerance, budget).as_trial().decide().same:
                return meaning
        except Refusal:
            continue
    return None


def _right_if_reread(expected: Expected, answer: Answer, meant: Meaning, policy: Policy) -> Verdict:
    if finding := objection(answer, meant, expected, policy.tolerance):
        return mark_objection(finding, to_text(meant.tree), policy)
    return _ambiguous(to_text(answer.tree), to_text(meant.tree), policy)


def _ambiguous(read_as: str, meant: str, policy: Policy) -> Verdict:
    if policy.accept_ambiguous:
        return Verdict("correct", 1.0, meant, f"Correct, when read as {meant}.")
    feedback = f"This reads as {read_as}, but you may have meant {meant}."
    advice = "Add brackets to say which." if policy.hint else "The second is right."
    return Verdict("review", 0.0, read_as, f"{feedback} {advice}", "ambiguous")


def _undecided(outcome: Outcome, read_as: str) -> Verdict:
    return Verdict("review", 0.0, read_as, f"{FOR_REVIEW} {outcome.reason}", "undecided")


def _unreadable(answer: str, error: ReadError | Refusal) -> Verdict:
    if _is_blank(answer):
        return _BLANK
    if isinstance(error, ReadError):
        position, too_large = error.position, error.too_large
    else:
        position, too_large = None, isinstance(error, TooLarge)
    return Verdict("unreadable", 0.0, "", str(error), "too-large" if too_large else "", position)


def _is_blank(answer: str) -> bool:
    return not answer.strip().strip(_INVISIBLE).strip()


def _judge_words(key: Key, answer: str, policy: Policy) -> Verdict:
    if key.kind == "manual":
        return _BLANK if _is_blank(answer) else _MANUAL
    return (_judge_letters if key.kind in LETTERED else _judge_choice)(key, answer, policy)


def _judge_letters(key: Key, answer: str, policy: Policy) -> Verdict:
    try:
        chosen = read_letters(key, answer)
    except ReadError as error:
        return _unreadable(answer, error)
    if finding := wrong_letters(key, chosen):
        return verdict_for(finding, policy.credit.entries * finding.entries, chosen, policy)
    return Verdict("correct", 1.0, chosen, "Correct.")


def _judge_choice(key: Key, answer: str, policy: Policy) -> Verdict:
    try:
        option = read_choice(key, answer)
    except ReadError as error:
        return _unreadable(answer, error)
    if not option:
        return _BLANK
    if is_chosen(key, option, key.text):
        return Verdict("correct", 1.0, option, "Correct.")
    # Among a few options a typical mistake is as easy to guess as the key, so it earns nothing.
    mistake = next((each for each in key.mistakes if is_chosen(key, option, each.answer)), None)
    detail = f"The answer is: {key.text}."
    finding = named_finding(mistake, detail) if mistake else Finding("", _RETEST, detail)
    return verdict_for(finding, 0.0, option, policy)
