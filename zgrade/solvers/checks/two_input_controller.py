"""A controller with two inputs, by its gain from each of them in turn."""

import numpy as np

from zgrade.notation.walk import names_in
from zgrade.solvers.checks.difference_equations import Balance
from zgrade.solvers.checks.discretize_controller import integrator
from zgrade.solvers.checks.numeric import POINTS, Numbers, Probe, Texts, require_close, tree_of
from zgrade.solvers.checks.systems import polynomials


def confirm_two_inputs(givens: Texts, answers: Texts) -> None:
    probe, (u, r, y) = Probe(), givens["signals"].replace(",", " ").split()
    R = probe.over(answers["R"], "z", POINTS)
    require_close("the leading coefficient of R", polynomials(answers["R"], "z", probe)[0][0], 1)
    law = givens["equation"] or answers["equation"]
    paths = ("feedforward", "Fr", "T", y, 1), ("feedback", "Fy", "S", r, -1)
    for given, ratio, polynomial, silent, sign in paths:
        gains = sign * Balance(law, u, probe, silent=silent).gains()
        if givens[given]:
            require_close("the control law", gains, _path(givens, given))
        probe.require(polynomial, answers[polynomial], "z", POINTS, gains * R)
        if ratio in answers:
            probe.require(ratio, answers[ratio], "z", POINTS, gains)


def _path(givens: Texts, name: str) -> Numbers:
    probe, text = Probe(), givens[name]
    if "s" not in names_in(tree_of(text)):
        return probe.over(text, "z", POINTS)
    period = probe.number(givens["T"])
    usual, own = (integrator(givens[x] or givens["rule"], period) for x in ("rule", "integral"))
    top, bottom = polynomials(text, "s", probe)
    residue = top[-1] / bottom[-2] if givens["integral"] and not bottom[-1] and bottom[-2] else 0
    return np.asarray(probe.over(text, "s", 1 / usual) + residue * (own - usual), dtype=complex)
