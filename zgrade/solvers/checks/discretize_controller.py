"""A digital controller, against the analog one with the rule's integrator in place of 1/s."""

import numpy as np

from zgrade.solvers.checks.difference_equations import require_equation
from zgrade.solvers.checks.numeric import POINTS, Probe, Texts

_SHARE_OF_NEWEST = {"forward": 0.0, "backward": 1.0, "tustin": 0.5}  # in one step of the integral


def confirm_discretization(givens: Texts, answers: Texts) -> None:
    probe, points, newest = Probe(), np.array(POINTS), _SHARE_OF_NEWEST[givens["rule"]]
    integrator = probe.number(givens["T"]) * (newest + (1 - newest) / points) / (1 - 1 / points)
    expected = probe.over(givens["C"], "s", 1 / integrator)
    probe.require("D(z)", answers["D"], "z", POINTS, expected)
    require_equation(answers, givens["output"], expected, probe)
