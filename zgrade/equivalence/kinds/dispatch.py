"""Setting one reading of an answer against a key of any kind."""

from dataclasses import replace
from functools import cache
from pkgutil import resolve_name

from zgrade.equivalence.engine.limits import Budget, Refusal
from zgrade.equivalence.expected import Expected, faulty_key
from zgrade.equivalence.kinds.absent import Absent, is_absent
from zgrade.equivalence.kinds.attempt import Attempt
from zgrade.equivalence.kinds.readings import Readings
from zgrade.equivalence.rounding.noise import may_hold_noise, without_noise
from zgrade.notation.tree import Matrix, Node


def attempt_at(expected: Expected, tree: Node, tolerance: float, budget: Budget) -> Attempt:
    kind = expected.key.traits
    if not kind.may_be_empty and (is_absent(tree) or is_absent(expected.tree)):
        return Absent(expected, tree, tolerance, budget)
    if expected.key.margin:
        return Readings(_attempt_named(kind.attempt)(expected, tree, 0, budget))
    attempt = _attempt_named(kind.attempt)(expected, tree, tolerance, budget)
    return _denoised(attempt) if tolerance and may_hold_noise(attempt.program.decimals) else attempt


def _denoised(attempt: Attempt) -> Attempt:
    """With zeros for floating-point noise, unless the key has those small numbers too."""
    expected, tree = attempt.expected, without_noise(attempt.tree, attempt.expected.tree)
    if tree == attempt.tree or attempt.compare_values().same:
        return attempt
    try:
        quiet = type(attempt)(expected, tree, attempt.tolerance, attempt.program.budget)
        # The other entries of a wrong matrix keep their credit.
        has_entries = isinstance(tree, Matrix) and not quiet.is_all_zeros()
        return quiet if quiet.compare_values().same or has_entries else attempt
    except Refusal:
        return attempt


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
        attempt_at(replace(expected, is_checked=False), expected.tree, 0, Budget()).decide()
    except Refusal as refusal:
        raise faulty_key(expected.key, str(refusal)) from None
