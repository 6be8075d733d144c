"""The rules of a homework as text, for the command and the page: reading, checking, saying."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, get_args

from zgrade.errors import InputError
from zgrade.grading.hand_in_rules import Extension, Feedback, Period, Rules, Solutions
from zgrade.grading.points import AttemptRule
from zgrade.grading.record.entries import Subject
from zgrade.grading.record.state import State
from zgrade.lms.vendors.template import number_in
from zgrade.workflows.collect.times import read_time, read_zone, time_text, typed_time
from zgrade.workflows.grade.scheme import Changes, attempt_rule, news, schedule_of

CHOICES = {
    "per": get_args(Period),
    "attempt": get_args(AttemptRule),
    "feedback": get_args(Feedback),
    "solutions": get_args(Solutions),
}
_IS_DEADLINE = {"opens": False, "due": True, "late_until": True}
_NOTHING = ("", "none", "unlimited")
_MOST = 10_000


def fields_of(state: State) -> dict[str, str]:
    rules = schedule_of(state).rules
    times = {x: typed_time(getattr(rules, x), rules.zone, end) for x, end in _IS_DEADLINE.items()}
    counts = {x: "" if (n := getattr(rules, x)) is None else str(n) for x in ("checks", "hand_ins")}
    words = {name: getattr(rules, name) for name in ("zone", "per", "feedback", "solutions")}
    penalty = f"{rules.late_penalty:g}" if rules.late_penalty else ""
    return times | counts | words | {"late_penalty": penalty, "attempt": attempt_rule(state)}


def rule_changes(state: State, fields: Mapping[str, str]) -> Changes:
    """The decisions that set these fields, named as in `fields_of`, and leave the others."""
    rules, changes = schedule_of(state).rules, Changes()
    for name in sorted(fields, key=lambda name: name != "zone"):
        try:
            value = _read(name, fields[name].strip(), rules.zone)
        except InputError as error:
            raise InputError(f"{name.replace('_', '-')}: {error}") from None
        if name == "attempt":
            changes[Subject("attempt")] = None if value == "last" else value
        else:
            rules = replace(rules, **{name: value})
    _check(rules)
    is_new = rules != schedule_of(state).rules
    return news(state, changes) | ({Subject("rules"): rules} if is_new else {})


def _read(name: str, text: str, zone: str) -> Any:
    if name in CHOICES:
        if text not in CHOICES[name]:
            raise InputError(f"{text[:40]!r} is not one of {', '.join(CHOICES[name])}")
        return text
    if text.lower() in _NOTHING:
        return {"zone": "", "late_penalty": 0}.get(name)
    if name == "zone":
        return read_zone(text)
    if name in _IS_DEADLINE:
        return read_time(text, zone, _IS_DEADLINE[name])
    if name != "late_penalty":
        return _count(text)
    percent = number_in(text.removesuffix("%").strip())
    if percent is None or not (percent == 0 or 0.01 <= percent <= 100):
        raise InputError(f"{text[:40]!r} is not a percentage from 0 to 100")
    if 0 < percent < 1 and "%" not in text:
        raise InputError(f"it is in per cent, so write {100 * percent:g} or {percent:g}%")
    return percent


def _count(text: str) -> int:
    if not (text.isdecimal() and len(text) < 6 and int(text) <= _MOST):
        raise InputError(f"{text[:40]!r} is not a whole number from 0 to {_MOST:,}")
    return int(text)


def _check(rules: Rules) -> None:
    if rules.due is None:
        needs = {
            "late work": rules.late_until or rules.late_penalty,
            "feedback after the deadline": rules.feedback == "after-deadline",
            "releasing the solutions after the deadline": rules.solutions == "after-deadline",
        }
        for what in filter(needs.get, needs):
            raise InputError(f"{what} needs a due time")
        return
    if rules.opens is not None and rules.opens >= rules.due:
        raise InputError("it would be due before it opens")
    if rules.late_until is not None and rules.late_until < rules.due:
        raise InputError("late work would end before the due time")
    if rules.late_penalty and rules.per == "once" and rules.late_until is None:
        raise InputError("a penalty that is taken once needs a time until which late work is taken")


def extension_changes(state: State, student: str, due: str | None, more: str | None) -> Changes:
    """None leaves that half of the extension as it is."""
    schedule = schedule_of(state)
    rules, extension = schedule.rules, schedule.extensions.get(student, Extension())
    if due is not None:
        extension = replace(extension, due=_read("due", due.strip(), rules.zone))
        if extension.due is not None and extension.due <= (rules.due or extension.due):
            raise InputError("an extension needs a due time for the class, and must end after it")
    if more is not None:
        extension = replace(extension, hand_ins=_read("hand_ins", more.strip(), "") or 0)
    return news(
        state, {Subject("extension", student): extension if extension != Extension() else None}
    )


def deadline_sentences(rules: Rules) -> list[str]:
    """For students and instructors alike."""
    if rules.due is None:
        return ["There is no deadline."]
    sentences = [f"Due {time_text(rules.due, rules.zone)}."]
    if rules.closes is None or rules.closes <= rules.due:
        return [*sentences, "Late work is not taken."]
    each = "" if rules.per == "once" else f" for each {rules.per} or part of one"
    cost = (
        f"loses {rules.late_penalty:g} % of its points{each}"
        if rules.late_penalty
        else "costs nothing"
    )
    return [
        *sentences,
        f"Late work is taken until {time_text(rules.closes, rules.zone)}, and {cost}.",
    ]


def rule_sentences(rules: Rules) -> list[str]:
    when = {"at-once": "at once", "after-deadline": "after the deadline"}
    return [
        f"Opens {time_text(rules.opens, rules.zone)}." if rules.opens else "It is open from now.",
        *deadline_sentences(rules),
        f"Checks of each problem: {_amount(rules.most_checks)}.",
        f"Hand-ins: {_amount(rules.hand_ins)}.",
        f"Marks and feedback: {when.get(rules.feedback, rules.feedback)}.",
        f"Solutions: {when.get(rules.solutions, rules.solutions)}.",
    ]


def extension_text(extension: Extension, zone: str) -> str:
    due = f"due {time_text(extension.due, zone)}" if extension.due else ""
    more = f"further hand-ins: {extension.hand_ins}" if extension.hand_ins else ""
    return "; ".join(filter(None, (due, more)))


def _amount(count: int | None) -> str:
    return "no limit" if count is None else str(count or "none")
