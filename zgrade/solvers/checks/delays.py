"""Plants with a time delay, in floating point."""

import cmath
import itertools

from zgrade.errors import CheckError
from zgrade.notation import tree as nodes
from zgrade.notation.numeric import evaluate_number
from zgrade.notation.tree import Node
from zgrade.notation.walk import names_in, substitute, transform
from zgrade.solvers.checks.numeric import Probe, tree_of
from zgrade.solvers.checks.systems import Fraction, polynomials

_SCALES = (1, 0.25, 4, 0.03, 30, 0.001, 1000)
_SLOW = 0.0123  # radians per period; the phase of the longest delay does not wrap


def sample_probe(period: str, fraction: str) -> Probe:
    """One for which the period is positive and a symbolic fraction of it lies in [0, 1)."""
    usual = Probe().values(tree_of(period)) | Probe().values(tree_of(fraction))
    timing = names_in(tree_of(period))
    for outer, inner in itertools.product(_SCALES, repeat=2):
        probe = Probe({name: x * (outer if name in timing else inner) for name, x in usual.items()})
        if probe.number(period).real > 0 and 0 <= probe.number(fraction).real < 1:
            return probe
    raise CheckError("no values of the symbols make the fraction of the delay less than one period")


def delayed_plant(text: str, probe: Probe, period: float = 1.0) -> tuple[Fraction, float]:
    """The polynomials of a function of s, and the delay by which it is multiplied."""
    node = tree_of(text, "s")
    rest = transform(node, _at_rest)
    fraction = polynomials(rest, "s", probe)
    if rest == node or not fraction[0].any():
        return fraction, 0.0
    values = probe.values(node) | {"s": 1j * _SLOW / period}
    phase = cmath.phase(evaluate_number(node, values) / evaluate_number(rest, values))
    return fraction, -phase * period / _SLOW


def _at_rest(node: Node) -> Node:
    """An exponential at s = 0."""
    power = isinstance(node, nodes.Power) and "s" in names_in(node.exponent)
    if power or (isinstance(node, nodes.Call) and node.function == "exp"):
        return substitute(node, {"s": tree_of("0")})
    return node
