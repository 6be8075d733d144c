"""Sampled blocks in floating point, and what their poles say of stability."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from zgrade.errors import CheckError
from zgrade.notation.walk import names_in
from zgrade.solvers.checks.delays import delayed_plant, without_hold
from zgrade.solvers.checks.numeric import POINTS, Numbers, Probe, Texts, tree_of
from zgrade.solvers.checks.systems import Fraction, hold_response, matrix_exponential, state_space

_WHOLE = 1e-9
_SAME = 1e-13


def block_values(givens: Texts, name: str, hold: bool = True) -> Numbers:
    """At POINTS, for a plant in s or a function of z. An absent block is 1."""
    text = givens[name] or "1"
    if "s" in names_in(tree_of(text)):
        return pulse_values(givens, [name], hold)
    return Probe().over(text, "z", POINTS)


def pulse_values(givens: Texts, names: Sequence[str], hold: bool) -> Numbers:
    """At POINTS, for these blocks in series between two samplers, from a state model."""
    probe, points = Probe(), np.array(POINTS)
    period = probe.number(givens["T"]).real
    blocks, holds = zip(*(without_hold(givens[name], probe, period) for name in names), strict=True)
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


def require_transfer(answers: Texts, name: str, expected: Numbers) -> None:
    Probe().require(name, answers[name], "z", POINTS, expected, np.abs(expected))


def lowest_terms(fraction: Fraction) -> Fraction:
    top, bottom = fraction
    for root in np.roots(top):
        if abs(np.polyval(bottom, root)) <= _SAME * np.polyval(np.abs(bottom), abs(root)):
            top, bottom = (np.polydiv(x, [1, -root])[0].astype(complex) for x in (top, bottom))
    return top, bottom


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
