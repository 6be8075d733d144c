"""Poles and zeros: their factors must rebuild H(z), up to a gain."""

import numpy as np

from zgrade.errors import CheckError
from zgrade.solvers.checks.numeric import Probe, Texts, require_close
from zgrade.solvers.checks.pulse_transfer import (
    block_values,
    require_transfer,
    require_word,
    root_product,
    verdict_on,
)


def confirm_poles_zeros(givens: Texts, answers: Texts) -> None:
    probe, values = Probe(), block_values(givens, "G" if givens["G"] else "H")
    require_transfer(answers, "H", values)
    poles, zeros = probe.items(answers["poles"]), probe.items(answers["zeros"])
    gains = values * root_product(poles) / root_product(zeros)
    require_close("the gain left by the poles and zeros", gains, np.full(len(gains), gains[0]))
    if np.intersect1d(poles, zeros).size:
        raise CheckError("a pole and a zero coincide")
    require_close("the order", probe.number(answers["order"]), len(poles))
    causal = len(zeros) <= len(poles)
    require_word(answers, "stability", verdict_on(poles) if causal else "no verdict")
    require_word(answers, "unstable_inverse", "yes" if verdict_on(zeros) == "unstable" else "no")
