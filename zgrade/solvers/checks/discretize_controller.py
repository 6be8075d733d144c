"""A digital controller, against the analog one with the rule's integrator in place of 1/s."""

import numpy as np

from zgrade.solvers.checks.difference_equations import require_equation
from zgrade.solvers.checks.numeric import POINTS, Numbers, Probe, Texts, require_close
from zgrade.solvers.checks.systems import polynomials, require_poles

_SHARE_OF_NEWEST = {"forward": 0.0, "backward": 1.0, "tustin": 0.5}  # in one step of the integral
_POINTS = np.array(POINTS)


def integrator(rule: str, period: complex, points: Numbers = _POINTS) -> Numbers:
    newest = _SHARE_OF_NEWEST[rule]
    return np.asarray(period * (newest + (1 - newest) / points) / (1 - 1 / points), dtype=complex)


def confirm_discretization(givens: Texts, answers: Texts) -> None:
    probe = Probe()
    period = probe.number(givens["T"])
    if rate := 1j * probe.number(givens["prewarp"]):  # the step that integrates this wave exactly
        period = 1 / (rate * integrator("tustin", 1, np.exp([rate * period]))[0])
        require_close("the scale", probe.number(answers["scale"]), 2 / period)
    if givens["rule"] in _SHARE_OF_NEWEST:
        expected = probe.over(givens["C"], "s", 1 / integrator(givens["rule"], period))
    else:
        expected = _matched(givens, answers, period)
    probe.require("D(z)", answers["D"], "z", POINTS, expected)
    require_equation(answers, givens["output"], expected, probe)


def _matched(givens: Texts, answers: Texts, period: complex) -> Numbers:
    """Each factor s - p becomes z - exp(p T), times what makes them alike near s = 0."""
    probe = Probe()
    top, bottom = polynomials(givens["C"], "s", probe)
    top = np.trim_zeros(top, "f")
    lead = len(bottom) - len(top)
    at_nyquist = max(lead - (givens["rule"] == "matched"), 0)
    gain, shape = top[0] / 2**at_nyquist, (_POINTS + 1) ** at_nyquist * _POINTS ** min(lead, 0)
    images = [np.atleast_1d(np.poly(np.exp(np.roots(x) * period))) for x in (top, bottom)]
    for side, own, power in zip((top, bottom), images, (1, -1), strict=True):
        scales = [p / np.expm1(p * period) if p else 1 / period for p in np.roots(side)]
        gain, shape = gain * np.prod(scales) ** power, shape * np.polyval(own, _POINTS) ** power
    for name, fraction in (("zeros", images[::-1]), ("poles", images)):
        if name in answers:
            require_poles(probe.items(answers[name]), (fraction[0], fraction[1]))
    require_close("the gain", probe.number(answers["gain"]), gain)
    return np.asarray(gain * shape, dtype=complex)
