"""Reasons why a problem would make a poor exam question."""

from collections.abc import Iterable, Sequence

from zgrade.notation.printer import to_text
from zgrade.notation.tree import Node
from zgrade.solvers.algebra.partial_fractions import Term
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.checks.delays import delayed_plant
from zgrade.solvers.checks.numeric import Probe
from zgrade.solvers.checks.systems import polynomials
from zgrade.solvers.systems.stability import side_of
from zgrade.solvers.systems.transfer_function import TransferFunction


def cancellation(typed: Node, ratio: TransferFunction) -> tuple[str, ...]:
    """Whether the function as typed has more poles than it has in lowest terms."""
    if not ratio.numerator:
        return ("the function is zero",)
    if ratio.variable.name == "s":  # it may hold a delay of zero
        (_, bottom), _ = delayed_plant(to_text(typed), Probe())
    else:
        _, bottom = polynomials(typed, ratio.variable.name, Probe())
    return ("a pole cancels against a zero",) if len(bottom) - 1 > ratio.order else ()


def vanishing(terms: Iterable[Term]) -> tuple[str, ...]:
    """Whether a partial fraction drops out, where there is more than one pole."""
    listed = list(terms)
    several = len({term.pole for term in listed}) > 1
    lost = several and any(term.residue == 0 for term in listed)
    return ("a partial fraction vanishes",) if lost else ()


_CLOSE_CALL = 0.02


def close_calls(roots: Sequence[Root]) -> tuple[str, ...]:
    """A flaw if rounding could put a root on the wrong side."""
    sizes = [abs(value_of(r.value)) for r in roots if r.value.is_number and side_of(r)]
    close = any(abs(size - 1) < _CLOSE_CALL for size in sizes)
    return ("a root lies too near the unit circle to call",) * close
