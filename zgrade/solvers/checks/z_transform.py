"""The z-transform: long division of each transform must give the samples of its sequence."""

import numpy as np

from zgrade.errors import CheckError
from zgrade.solvers.checks.numeric import Numbers, Probe, Texts
from zgrade.solvers.checks.sequences import horizon, require_transform, samples_of
from zgrade.solvers.checks.systems import long_division, polynomials


def confirm_z_transform(givens: Texts, answers: Texts) -> None:
    probe, count = Probe(), horizon(givens["x"], givens["by"]) + 10
    if "X" in answers:
        samples = samples_of(givens["x"], count, probe)
        require_transform("X(z)", answers["X"], samples, probe)
    else:
        samples = long_division(polynomials(givens["x"], "z", probe), count)[0]
    if "W" in answers:
        _confirm_unshifted(answers["W"], samples, probe)
    if givens["property"] != "none":
        changed = _changed(samples, givens["property"], probe.number(givens["by"]).real)
        require_transform("Y(z)", answers["Y"], changed, probe)


def _confirm_unshifted(text: str, samples: Numbers, probe: Probe) -> None:
    """Some shift of w must be x."""
    base = long_division(polynomials(text, "z", probe), len(samples))[0]
    size = np.abs(samples).max()
    lead = int(np.argmax(np.abs(samples) > 1e-13 * min(size, 1)))
    for shift in range(-lead, len(samples) // 2):
        found, expected = base[max(shift, 0) :], samples[max(-shift, 0) :]
        count = min(len(found), len(expected), 8)
        scale = np.abs(expected[:count]).max()
        if np.allclose(found[:count], expected[:count], rtol=0, atol=1e-6 * scale):
            return
    raise CheckError("no shift of the sequence of W(z) is x[k]")


def _changed(samples: Numbers, name: str, by: float) -> Numbers:
    index = np.arange(len(samples))
    if name == "delay":
        return np.concatenate([np.zeros(int(by)), samples])
    if name == "advance":
        return samples[int(by) :]
    if name == "sum":
        return np.cumsum(samples)
    return samples * (index**by if name == "times-k" else by**index)
