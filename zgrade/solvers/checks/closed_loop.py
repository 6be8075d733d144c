"""A feedback loop, closed point by point round state models of its continuous parts."""

import numpy as np

from zgrade.solvers.checks.numeric import POINTS, Numbers, Probe, Texts, require_close
from zgrade.solvers.checks.pulse_transfer import (
    block_values,
    lowest_terms,
    pulse_values,
    require_transfer,
    require_word,
    root_product,
    verdict_on,
)
from zgrade.solvers.checks.systems import polynomials


def confirm_closed_loop(givens: Texts, answers: Texts) -> None:
    probe, hold = Probe(), givens["hold"] == "yes"
    plant, controller = block_values(givens, "G", hold), block_values(givens, "controller")
    if "sensed" in answers:
        path = pulse_values(givens, ["G", "sensor"], hold)
    else:
        path = plant * block_values(givens, "sensor")
    around = controller * path
    expected = {"plant": plant, "sensed": path, "L": around, "H": controller * plant / (1 + around)}
    through = plant if givens["disturbance"] == "input" else 1
    for name, ahead in (("error", 1), ("control", controller), ("disturbance", through)):
        expected[name] = ahead / (1 + around)
    for name in expected.keys() & answers.keys():
        require_transfer(answers, name, expected[name])
    top, bottom = polynomials(answers["L"], "z", probe)
    values = (1 + around) * np.polyval(bottom, POINTS) / (1 + top[0])
    require_transfer(answers, "characteristic", values)
    if "poles" in answers:
        poles = probe.items(answers["poles"])
        require_close("the product of the poles' factors", root_product(poles), values, values)
        hidden = _cancelled(givens, answers, bottom)
        require_word(answers, "stability", verdict_on(np.concatenate([poles, hidden])))


def _cancelled(givens: Texts, answers: Texts, bottom: Numbers) -> Numbers:
    """The poles of the blocks that L(z) does not have."""
    path = ["sensed"] if "sensed" in answers else ["plant" if "plant" in answers else "G", "sensor"]
    every = np.ones(1, dtype=complex)
    for name in ("controller", *path):
        block = polynomials(answers.get(name) or givens[name] or "1", "z", Probe())
        # What cancels within a block as it was typed is no mode of the loop.
        every = np.convolve(every, (block if name in answers else lowest_terms(block))[1])
    roots = np.roots(np.polydiv(every, bottom)[0])
    # Root-finding leaves errors, which a root on the unit circle must not show.
    return np.array([r / abs(r) if abs(abs(r) - 1) < 1e-7 else r for r in np.round(roots, 7)])
