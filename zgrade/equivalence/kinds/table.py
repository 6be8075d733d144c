"""Setting one reading of an answer against a key of any kind."""

from zgrade.equivalence.engine.limits import Budget, Refusal
from zgrade.equivalence.expected import Expected, faulty_key
from zgrade.equivalence.kinds.absent import Absent
from zgrade.equivalence.kinds.angles import Angles
from zgrade.equivalence.kinds.attempt import Attempt
from zgrade.equivalence.kinds.entries import Entries
from zgrade.equivalence.kinds.equations import Equations
from zgrade.equivalence.kinds.partial_fractions import PartialFractions
from zgrade.equivalence.kinds.realizations import Realizations
from zgrade.equivalence.kinds.unordered import Eigenvectors, Sets
from zgrade.notation.tree import Node, Nothing

_ATTEMPTS: dict[str, type[Attempt]] = {
    "partial-fractions": PartialFractions,
    "set": Sets,
    "realization": Realizations,
    "eigenvectors": Eigenvectors,
    "difference-equation": Equations,
    "angle": Angles,
}


def attempt_at(expected: Expected, tree: Node, tolerance: float, budget: Budget) -> Attempt:
    kind = expected.key.kind
    if kind != "set" and Nothing() in (tree, expected.tree):
        return Absent(expected, tree, tolerance, budget)
    return _ATTEMPTS.get(kind, Entries)(expected, tree, tolerance, budget)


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
