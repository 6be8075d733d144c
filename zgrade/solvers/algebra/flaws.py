"""Reasons why a problem would make a poor exam question."""

from collections.abc import Iterable

from zgrade.notation.tree import Node
from zgrade.solvers.algebra.partial_fractions import Term
from zgrade.solvers.algebra.ratios import Ratio
from zgrade.solvers.checks.numeric import Probe
from zgrade.solvers.checks.systems import polynomials


def cancellation(typed: Node, ratio: Ratio) -> tuple[str, ...]:
    """Whether the function as typed has more poles than it has in lowest terms."""
    if not ratio.numerator:
        return ("the function is zero",)
    _, bottom = polynomials(typed, ratio.variable.name, Probe())
    return ("a pole cancels against a zero",) if len(bottom) - 1 > ratio.order else ()


def vanishing(terms: Iterable[Term]) -> tuple[str, ...]:
    """Whether a partial fraction drops out, where there is more than one pole."""
    listed = list(terms)
    several = len({term.pole for term in listed}) > 1
    lost = several and any(term.residue == 0 for term in listed)
    return ("a partial fraction vanishes",) if lost else ()
