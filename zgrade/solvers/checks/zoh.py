"""The zero-order-hold equivalent, against a state model stepped exactly through one period."""

import numpy as np

from zgrade.solvers.checks.delays import (
    delayed_plant,
    require_time_function,
    sample_probe,
    without_hold,
)
from zgrade.solvers.checks.numeric import POINTS, Texts, require_close
from zgrade.solvers.checks.systems import hold_response, polynomials, state_space, step_response


def confirm_zoh(givens: Texts, answers: Texts) -> None:
    probe = sample_probe(givens["T"], answers.get("fraction", "0"))
    period = probe.number(givens["T"]).real
    label, _, function = givens["G"].rpartition(" = ")
    if label:
        plant = polynomials(f"s*({answers['expansion']})", "s", probe)
        inner = require_time_function(state_space(plant), function, label == "g(t)", probe)
    else:
        plant, inner = delayed_plant(without_hold(function, probe, period)[0], probe, period)
    time = probe.number(givens["delay"]).real + inner
    whole, fraction = (probe.number(answers.get(name, "0")).real for name in ("whole", "fraction"))
    require_close("the split of the delay", whole + fraction, time / period, 1 + whole)
    require_close("the whole samples of the delay", whole, round(whole))
    model, points = state_space(plant), np.array(POINTS)
    instants = [0, period / 3, period]
    response = step_response(model, instants)
    probe.require("y(t)", answers["y"], "t", instants, response)
    expected, shift = hold_response(model, period, fraction), points ** -round(whole)
    sizes = (np.abs(expected) + 1e-3 * np.abs(response).max()) * shift
    probe.require("H(z)", answers["H"], "z", POINTS, expected * shift, sizes)
    values = np.polyval(plant[0], points) / np.polyval(plant[1], points)
    probe.require("the expansion", answers["expansion"], "s", POINTS, values / points)
