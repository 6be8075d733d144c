"""A convolution, against its sum in floating point."""

import numpy as np

from zgrade.solvers.checks.numeric import Probe, Texts
from zgrade.solvers.checks.sequences import (
    horizon,
    require_response,
    require_transform,
    running_size,
    samples_of,
)


def confirm_convolution(givens: Texts, answers: Texts) -> None:
    probe, count = Probe(), horizon(givens["f"], givens["g"]) + 1
    f, g = (samples_of(givens[name], count, probe) for name in "fg")
    require_transform("F(z)", answers["F"], f, probe)
    require_transform("G(z)", answers["G"], g, probe)
    count = min(len(f), len(g))
    sizes = running_size(np.convolve(np.abs(f), np.abs(g))[:count])
    require_response(answers, np.convolve(f, g)[:count], sizes, probe)
