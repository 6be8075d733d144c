"""Aliases from the samples themselves, and filters and holds from their complex values."""

import math

import numpy as np

from zgrade.errors import CheckError
from zgrade.notation.walk import names_in
from zgrade.solvers.checks.numeric import Probe, Texts, require_close, tree_of
from zgrade.solvers.checks.pulse_transfer import require_word

_SLACK = 1e-9
_INSTANTS = 12


def confirm_hold_response(givens: Texts, answers: Texts) -> None:
    number = Probe().number
    period, omega = number(givens["T"]).real, number(givens["omega"]).real
    theta = omega * period
    gain = -np.expm1(-1j * theta) / (1j * theta) if theta else 1
    if givens["order"] == "first":
        gain = (1 + 1j * theta) * gain**2
    size = number(answers["gain"])
    turn = 0 if answers["phase"] == "none" else np.exp(1j * number(answers["phase"]))
    require_close("theta", number(answers["theta"]), theta)
    require_close("the gain with its phase", size * turn, gain, 1)
    if not names_in(tree_of(answers["theta"])):
        require_close("the gain", size, abs(gain), 1)
    require_close("the magnitude", number(answers["magnitude"]), size * period, period)
    if "decibels" in answers:
        require_close("the gain in decibels", 10 ** (number(answers["decibels"]) / 20), size)
    lag = theta / 2 if givens["order"] == "zero" else theta - math.atan(theta)
    still = period / 2 if givens["order"] == "zero" else 0
    require_close("the delay", number(answers["delay"]), lag / omega if omega else still, period)
    require_close("the lag", (gain * np.exp(1j * lag)).imag, 0, 1)


def confirm_aliasing(givens: Texts, answers: Texts) -> None:
    probe, (turn, rate) = Probe(), _rates(givens, answers)
    tones = _list(givens["frequencies"] or answers.get("components", ""))
    if givens["signal"]:
        _require_made_of("the signal", givens["signal"], tones * math.tau / turn)
    if "aliases" in answers:
        aliases = np.array([_alias(tone, rate) for tone in tones])
        singly = [probe.number(answers[f"alias{i + 1}"]) for i in range(len(tones))]
        require_close("the aliases", singly, aliases, rate)
        require_close("their set", np.sort(_list(answers["aliases"])), np.sort(aliases), rate)
        moved = np.abs(aliases - tones).max() > _SLACK * rate
        require_word(answers, "aliased", "yes" if moved else "no")
        if "rebuilt" in answers:
            instants = list(np.arange(_INSTANTS) * turn / rate)
            samples = probe.over(givens["signal"], "t", instants)
            scale = np.abs(samples).max() + 1
            probe.require("the samples", answers["rebuilt"], "t", instants, samples, scale)
            omegas = aliases * math.tau / turn
            _require_made_of("the rebuilt signal", answers["rebuilt"], omegas, every=False)
    if "least_rate" in answers:
        require_close("the least rate", probe.number(answers["least_rate"]), 2 * tones.max())
        require_close("its period", probe.number(answers["longest_period"]), turn / tones.max() / 2)
    if "sources" in answers:
        seen, count = probe.number(givens["seen"]).real, round(probe.number(givens["count"]).real)
        # Each band of half the rate holds one, and neighbours may share theirs.
        bands = np.arange(1, 2 * count + 3)
        found = bands * rate / 2 + np.where(bands % 2, rate / 2 - seen, seen)
        found = found[np.diff(found, prepend=rate / 2) > _SLACK * rate][:count]
        require_close("the sources", np.sort(_list(answers["sources"])), found)


def confirm_anti_aliasing(givens: Texts, answers: Texts) -> None:
    probe, (turn, rate) = Probe(), _rates(givens, answers)
    tone = probe.number(givens["frequency"]).real if givens["frequency"] else rate / 2
    if "alias" in answers:
        require_close("the alias", probe.number(answers["alias"]), _alias(tone, rate), rate)
    if givens["filter"]:
        gain = abs(probe.over(givens["filter"], "s", [1j * tone * math.tau / turn])[0])
    else:
        order = probe.number(givens["order"] or answers["least_order"]).real
        ratio = tone / probe.number(givens["cutoff"] or answers["highest_cutoff"]).real
        require_close("the order", order, round(order))
        gain = _butterworth(round(order), ratio)
    if givens["wanted"]:
        most = 10 ** (-probe.number(givens["wanted"]).real / 20)
        if givens["order"]:
            require_close("the gain at that cutoff", gain, most)
        else:
            meets = (n for n in range(1, 99) if _butterworth(n, ratio) <= most * (1 + _SLACK))
            require_close("the least order", order, next(meets))
    require_close("the gain", probe.number(answers["gain"]), gain)
    if "attenuation" in answers:
        require_close("the attenuation", 10 ** (-probe.number(answers["attenuation"]) / 20), gain)


def _butterworth(order: int, ratio: float) -> float:
    """The gain, from the poles."""
    poles = np.exp(1j * math.pi * (2 * np.arange(order) + order + 1) / (2 * order))
    return float(np.prod(1 / np.abs(1j * ratio - poles)))


def _rates(givens: Texts, answers: Texts) -> tuple[float, float]:
    """One cycle a second and the sampling frequency, in the problem's unit."""
    number, turn = Probe().number, 1.0 if givens["unit"] == "Hz" else math.tau
    if "sampling" not in answers:
        return turn, math.nan
    rate = number(givens["rate"]).real if givens["rate"] else turn / number(givens["T"]).real
    require_close("the sampling frequency", number(answers["sampling"]), rate)
    require_close("the Nyquist frequency", number(answers["nyquist"]), rate / 2)
    return turn, rate


def _list(text: str) -> np.ndarray:
    return Probe().items(text).real.ravel() if text else np.zeros(0)


def _alias(tone: float, rate: float) -> float:
    """From the angle through which a phasor turns in one period."""
    return float(abs(np.angle(np.exp(1j * math.tau * tone / rate))) * rate / math.tau)


def _require_made_of(what: str, signal: str, omegas: np.ndarray, every: bool = True) -> None:
    """That sinusoids of these frequencies fit it, and that `every` one is needed."""
    slowest = np.diff(np.sort([0, *omegas]))
    longest = 20 / min(slowest[slowest > _SLACK * omegas.max()], default=1)
    instants = np.random.default_rng(0).uniform(0, longest, 6 * len(omegas) + 6)
    values = Probe().over(signal, "t", instants)
    angles = np.outer(instants, omegas)
    waves = np.hstack([np.cos(angles), np.sin(angles)])
    weights = np.linalg.lstsq(waves, values, rcond=_SLACK)[0]
    require_close(what, waves @ weights, values)
    sizes = np.abs(weights).reshape(2, -1).sum(axis=0)
    if every and sizes.min() < _SLACK * sizes.max():
        raise CheckError(f"{what} lacks one of these frequencies")
