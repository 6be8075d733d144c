"""Setting one reading of an answer against a key of any kind."""

from functools import cache
from pkgutil import resolve_name

from zgrade.equivalence.engine.limits import Budget, Refusal
from zgrade.equivalence.expected import Expected, faulty_key
from zgrade.equivalence.kinds.absent import Absent, is_absent
from zgrade.equivalence.kinds.attempt import Attempt
from zgrade.notation.tree import Node


def attempt_at(expected: Expected, tree: Node, tolerance: float, budget: Budget) -> Attempt:
    kind = expected.key.traits
    if not kind.may_be_empty and (is_absent(tree) or is_absent(expected.tree)):
        return Absent(expected, tree, tolerance, budget)
    return _attempt_named(kind.attempt)(expected, tree, tolerance, budget)


@cache
def _attempt_named(name: str) -> type[Attempt]:
    attempt: type[Attempt] = resolve_name(f"{__package__}.{name}")
    return attempt


def has_value_of(expected: Expected | None, tree: Node, tolerance: float, budget: Budget) -> bool:
    """For a mistake or a given, which need not even be comparable with the answer."""
    try:
        return bool(
            expected and attempt_at(expected, tree, tolerance, budget).compare_values().same
        )
    except Refusal:
        return False


def check_key(expected: Expected) -> None:
    """Raises InputError if the key itself has no value."""
    try:
        attempt_at(expected, expected.tree, 0, Budget()).decide()
    except Refusal as refusal:
        raise faulty_key(expected.key, str(refusal)) from None
