"""Plants with a time delay, in floating point."""

import cmath
import itertools

import numpy as np

from zgrade.errors import CheckError
from zgrade.notation import tree as nodes
from zgrade.notation.build import total
from zgrade.notation.numeric import evaluate_number
from zgrade.notation.printer import to_text
from zgrade.notation.tree import Node
from zgrade.notation.walk import names_in, substitute, transform, walk
from zgrade.solvers.checks.numeric import Probe, require_close, tree_of
from zgrade.solvers.checks.systems import (
    Fraction,
    Model,
    matrix_exponential,
    polynomials,
    step_response,
)

_SCALES = (1, 0.25, 4, 0.03, 30, 0.001, 1000)
_INSTANTS = (0.013, 0.21, 0.9)
_TRIAL = 0.3 + 0.4j  # a value of s T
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


def without_hold(text: str, probe: Probe, period: float) -> tuple[str, bool]:
    """A function of s without any factor (1 - exp(-T s))/s, and whether it had one."""
    node = tree_of(text, "s")
    values = probe.values(node) | {"s": _TRIAL / period}
    difference = 1 - cmath.exp(-_TRIAL)

    def change(part: Node) -> Node:
        """A sum that is 1 - exp(-T s) times its terms without delay is s times those."""
        if not isinstance(part, nodes.Sum):
            return part
        prompt = total([term for term in part.terms if transform(term, _at_rest) == term])
        found, expected = (evaluate_number(each, values) for each in (part, prompt))
        is_hold = expected != 0 and cmath.isclose(found, expected * difference)
        return nodes.Product((nodes.Name("s"), prompt)) if is_hold else part

    rest = transform(node, change)
    return (text, False) if rest == node else (to_text(rest), True)


def require_time_function(model: Model, text: str, impulse: bool, probe: Probe) -> float:
    """That this function of t is the model's step or impulse response. Returns its delay."""
    calls = (x for x in walk(tree_of(text)) if isinstance(x, nodes.Call) and x.function == "u")
    starts = (-evaluate_number(x.arguments[0], probe.values(x) | {"t": 0}).real for x in calls)
    delay = max(starts, default=0.0)
    a, b, c, _ = model
    found = step_response(model, _INSTANTS)
    if impulse:
        found = np.array([(c @ matrix_exponential(a * time) @ b).sum() for time in _INSTANTS])
    typed = probe.over(text, "t", [delay + time for time in _INSTANTS])
    require_close("the transform of the function of time", found, typed)
    return delay


def _at_rest(node: Node) -> Node:
    """An exponential at s = 0."""
    power = isinstance(node, nodes.Power) and "s" in names_in(node.exponent)
    if power or (isinstance(node, nodes.Call) and node.function == "exp"):
        return substitute(node, {"s": tree_of("0")})
    return node
