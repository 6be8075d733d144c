"""The initial value by long division, and the final one by integrating X(z) around z = 1."""

import itertools

import numpy as np

from zgrade.errors import CheckError
from zgrade.notation.printer import to_text
from zgrade.notation.tree import Multiset
from zgrade.notation.walk import children, names_in
from zgrade.solvers.checks.numeric import POINTS, Probe, Texts, require_close, tree_of
from zgrade.solvers.checks.systems import long_division, polynomials, require_poles

_ON_CIRCLE = 1e-13
_CONTOUR_POINTS = 48
_TRIAL_VALUES = (0.37, 1.43, -0.41, 0.013, 3.1, 17.0, -1.39, -4.3)
_MOST_TRIALS = 600
_MARGIN = 1e-6


def confirm_limit_values(givens: Texts, answers: Texts) -> None:
    symbolic = [
        item for item in children(tree_of(answers["poles"], expect="set")) if names_in(item)
    ]
    settled = answers["final"] != "none"
    probe = (settled and inside_probe(to_text(Multiset(tuple(symbolic))))) or Probe()
    fraction, poles = polynomials(givens["X"], "z", probe), probe.items(answers["poles"])
    require_poles(poles, fraction)
    require_close("x[0]", probe.number(answers["initial"]), long_division(fraction, 1)[0][0])
    expected = probe.over(givens["X"], "z", POINTS) * (np.array(POINTS) - 1)
    probe.require("(z - 1) X(z)", answers["reduced"], "z", POINTS, expected)
    others = poles[np.abs(poles - 1) > _ON_CIRCLE]
    if settled != (len(poles) - len(others) <= 1 and (np.abs(others) < 1 - _ON_CIRCLE).all()):
        raise CheckError("the poles contradict what is said about the final value")
    if settled:
        radius = np.abs(others - 1).min(initial=1.0) / 2
        ring = radius * np.exp(2j * np.pi * (np.arange(_CONTOUR_POINTS) + 0.5) / _CONTOUR_POINTS)
        values = ring * probe.over(givens["X"], "z", 1 + ring)
        found = probe.number(answers["final"])
        require_close("the final value", found, values.mean(), np.abs(values).max())


def inside_probe(poles: str) -> Probe | None:
    """Values of the symbols that put every pole of this set inside the unit circle."""
    names = sorted(names_in(tree_of(poles, expect="set")))
    trials = itertools.product(_TRIAL_VALUES, repeat=len(names))
    for values in itertools.islice(trials, _MOST_TRIALS):
        # Unequal nudges keep the symbols in general position.
        probe = Probe(
            {n: x * (1 + i / 23) for i, (n, x) in enumerate(zip(names, values, strict=True))}
        )
        try:
            if (abs(probe.items(poles)) < 1 - _MARGIN).all():
                return probe
        except ArithmeticError:
            continue
    return None
