"""Blocks in series, against state models stepped exactly from one sample to the next."""

from zgrade.solvers.checks.delays import without_hold
from zgrade.solvers.checks.numeric import POINTS, Probe, Texts
from zgrade.solvers.checks.pulse_transfer import pulse_values, require_transfer


def confirm_series_blocks(givens: Texts, answers: Texts) -> None:
    probe, hold, sampler = Probe(), givens["hold"], givens["sampler"]
    if sampler != "no":
        first = pulse_values(givens, ["G1"], hold != "no")
        second = pulse_values(givens, ["G2"], hold == "yes")
        for name, expected in (("H1", first), ("H2", second), ("H", first * second)):
            require_transfer(answers, name, expected)
    if sampler != "yes":
        joined = pulse_values(givens, ["G1", "G2"], hold != "no")
        require_transfer(answers, "H" if sampler == "no" else "joined", joined)
        period = probe.number(givens["T"]).real
        blocks = (without_hold(givens[name], probe, period)[0] for name in ("G1", "G2"))
        one, two = (probe.over(block, "s", POINTS) for block in blocks)
        probe.require("G", answers["G"], "s", POINTS, one * two, abs(one * two))
