"""Sampled systems in floating point, for confirming answers."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from zgrade.errors import CheckError
from zgrade.solvers.checks.delays import delayed_plant
from zgrade.solvers.checks.numeric import POINTS, Numbers, Probe, Texts
from zgrade.solvers.checks.systems import hold_response, matrix_exponential, state_space
from zgrade.solvers.sampling.reading import with_period, without_hold

_WHOLE = 1e-9
_SAME = 1e-13


def pulse_values(texts: Texts, names: Sequence[str], hold: bool) -> Numbers:
    """At POINTS, for these blocks in series between two samplers, from a state model."""
    probe, points = Probe(), np.array(POINTS)
    period = probe.number(texts["T"]).real
    blocks, holds = zip(*(without_hold(texts, name) for name in names), strict=True)
    fraction, time = delayed_plant("*".join(f"({block})" for block in blocks), probe, period)
    whole, late = math.floor(time / period + _WHOLE), math.ceil(time / period - _WHOLE)
    model = a, b, c, d = state_space(fraction)
    if hold or any(holds):
        return (
            hold_response(model, period, (time / period - whole) * (late - whole)) / points**whole
        )
    step, start = matrix_exponential(a * period), matrix_exponential(a * (late * period - time)) @ b
    sums = [(c @ np.linalg.solve(np.eye(len(a)) - step / p, start)).sum() + d for p in POINTS]
    return np.array(sums) / points**late


def digital_values(texts: Texts, name: str) -> Numbers:
    return Probe().over(with_period(texts, name), "z", POINTS)


def require_transfer(answers: Texts, name: str, expected: Numbers) -> None:
    Probe().require(name, answers[name], "z", POINTS, expected, np.abs(expected))


def root_product(roots: Numbers) -> Numbers:
    """The monic polynomial with these roots, at POINTS."""
    return np.array([np.prod(point - roots) for point in POINTS])


def verdict_on(poles: Numbers) -> str:
    on_circle = poles[np.abs(np.abs(poles) - 1) <= _SAME]
    repeated = any(abs(a - b) <= _SAME for a, b in itertools.combinations(on_circle, 2))
    if repeated or (np.abs(poles) > 1 + _SAME).any():
        return "unstable"
    return "marginally stable" if len(on_circle) else "stable"


def require_word(answers: Texts, name: str, expected: str) -> None:
    """A conclusion that depends on symbols is not among the answers, and is passed over."""
    if answers.get(name, expected) != expected:
        raise CheckError(
            f"{name} is {answers[name]!r} where an independent route gives {expected!r}"
        )
