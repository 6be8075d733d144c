"""Steady-state errors: the limits are extrapolated from values just beside z = 1."""

import math
from collections.abc import Callable

import numpy as np

from zgrade.errors import CheckError
from zgrade.solvers.checks.numeric import Probe, Texts, require_close
from zgrade.solvers.checks.pulse_transfer import require_word
from zgrade.solvers.checks.systems import polynomials
from zgrade.solvers.checks.unity_loop import (
    cancelled,
    closed_polynomial,
    is_stable,
    require_loop,
    require_number,
)

_STEP = 2.0**-24
_ROUGH = 100  # times the usual tolerance: extrapolation loses digits


def confirm_steady_state_error(givens: Texts, answers: Texts) -> None:
    require_loop(givens, answers)
    for name, expected in _limits(givens, answers, Probe()).items():
        found = math.inf if answers[name] == "inf" else Probe().number(answers[name]).real
        if math.inf in (found, expected) and found != expected:
            raise CheckError(f"{name} is {found} where an independent route gives {expected}")
        if found != math.inf:
            require_close(name, found, expected, _ROUGH * abs(expected))
    require_number(answers, "type", max(_order(_function(answers["L"], Probe())), 0))
    if "gain" in answers:
        probe, name = (
            Probe({givens["parameter"]: Probe().number(answers["gain"])}),
            givens["specification"],
        )
        reached, target = probe.number(answers[name]), probe.number(givens["target"])
        if name == "disturbance_error":
            reached, target = abs(reached), abs(target)
        require_close(f"{name} with that gain", reached, target)
        if "stable" in answers:
            modes = np.convolve(
                closed_polynomial(answers, probe), cancelled(givens, answers, Probe())
            )
            require_word(answers, "stable", "yes" if is_stable(modes) else "no")


def _function(text: str, probe: Probe) -> Callable[[float], float]:
    """Of the distance from z = 1."""
    return lambda h: float(probe.over(text, "z", [1 + h])[0].real)


def _order(function: Callable[[float], float]) -> int:
    """That of its pole at z = 1. A longer step keeps a zero there above the rounding."""
    step = _STEP if abs(function(_STEP)) > 1e-9 * abs(function(0.37)) else 2.0**-14
    return round(math.log2(abs(function(step / 2) / function(step))))


def _limit(function: Callable[[float], float], order: int) -> float:
    if order:
        return math.inf if order > 0 else 0.0
    return (8 * function(_STEP / 4) - 6 * function(_STEP / 2) + function(_STEP)) / 3


def _limits(givens: Texts, answers: Texts, probe: Probe) -> dict[str, float]:
    period, loop = probe.number(givens["T"]).real, _function(answers["L"], probe)
    poles = _order(loop)

    def constant(power: int) -> float:
        return _limit(lambda h: (h / period) ** power * loop(h), poles - power)

    def error(signal: str, path: str = "1") -> float:
        rising = polynomials(signal, "t", probe)[0].real[::-1]
        power, through = len(rising) - 1, _function(path, probe)
        size = rising[-1] * math.factorial(power)
        order = power + _order(through) - max(poles, 0)
        return _limit(lambda h: size * (period / h) ** power * through(h) / (1 + loop(h)), order)

    found = {name: constant(power) for power, name in enumerate(("Kp", "Kv", "Ka"))}
    found |= {"step_error": error("1"), "ramp_error": error("t"), "parabola_error": error("t^2/2")}
    if givens["r"]:
        found["error"] = error(givens["r"].rpartition("=")[2])
    if givens["disturbance"]:
        path = answers.get("plant", givens["G"]) if givens["disturbance"] == "input" else "1"
        found["disturbance_error"] = error(givens["d"].rpartition("=")[2], f"-({path})")
    return found
