"""The range of periods, from a simulated step response or from poles in floating point."""

import itertools

import numpy as np
from numpy.typing import NDArray

from zgrade.errors import InputError
from zgrade.solvers.checks.delays import delayed_plant
from zgrade.solvers.checks.numeric import TOLERANCE, Numbers, Probe, Texts, require_close, tree_of
from zgrade.solvers.checks.pulse_transfer import lowest_terms, require_word
from zgrade.solvers.checks.systems import Fraction, held, state_space

_DOUBLINGS = 10  # a sweep has two to this power of samples
_ZOOMS = 3
_SCALES = (1, 0.1, 10)
_MOST_TRIALS = 250

Sweep = NDArray[np.float64]


def confirm_sampling_period(givens: Texts, answers: Texts) -> None:
    probe = Probe()
    by_frequency = givens["rule"] == "frequency" or (givens["omega0"] and not givens["zeta"])
    if givens["rise_time"]:
        scale = probe.number(givens["rise_time"]).real
    elif by_frequency and givens["omega0"]:
        scale = 1 / probe.number(givens["omega0"]).real
    else:
        probe, scale = _measured_scale(givens, answers)
    ends = (0.2 * scale, 0.6 * scale) if by_frequency else (scale / 10, scale / 4)
    for name, expected in zip(("shortest", "longest"), ends, strict=True):
        require_close(f"the {name} period", probe.number(answers[name]), expected)
    if "verdict" in answers:
        period = probe.number(givens["T"]).real
        short, long = period < ends[0] * (1 - 1e-9), period > ends[1] * (1 + 1e-9)
        require_word(
            answers, "verdict", "too short" if short else "too long" if long else "suitable"
        )


def _measured_scale(givens: Texts, answers: Texts) -> tuple[Probe, float]:
    """The rise time if it is an answer, or else one over the natural frequency, both confirmed."""
    speed, damping = (f"({givens[name]})" for name in ("omega0", "zeta"))
    typed = givens["G"] or f"1/(s^2+2*{damping}*{speed}*s+{speed}^2)"
    probe = _fitting_probe(typed, answers["rise_time"]) if "rise_time" in answers else Probe()
    fraction = _lowest_terms(typed, probe)
    if "omega0" in answers:
        _confirm_frequency(fraction[1], answers, probe)
    if "rise_time" not in answers:
        return probe, 1 / probe.number(answers["omega0"]).real
    rise = _measured_rise(fraction, givens["definition"])
    require_close("the rise time", probe.number(answers["rise_time"]), rise)
    return probe, rise


def _fitting_probe(typed: str, rise: str) -> Probe:
    """Values of the symbols for which the plant is stable, and underdamped if that is assumed."""
    usual = Probe().values(tree_of(typed, "s"))
    trials = itertools.product(_SCALES, repeat=len(usual))
    for scales in itertools.islice(trials, _MOST_TRIALS):
        probe = Probe(
            {name: x * scale for (name, x), scale in zip(usual.items(), scales, strict=True)}
        )
        poles = np.roots(_lowest_terms(typed, probe)[1].real)
        if (poles.real < 0).all() and ("acos(" not in rise or poles.imag.all()):
            return probe
    raise InputError("no values of the symbols were found that give a rise time, so give numbers")


def _lowest_terms(typed: str, probe: Probe) -> Fraction:
    return lowest_terms(delayed_plant(typed, probe)[0])


def _confirm_frequency(bottom: Numbers, answers: Texts, probe: Probe) -> None:
    found = probe.number(answers["omega0"]).real
    if "zeta" in answers:
        middle = 2 * probe.number(answers["zeta"]).real * found
        require_close("the denominator", [1, middle, found**2], bottom)
        return
    largest = np.abs(np.roots(bottom)).max()
    doubt = 10 * 1e-16 ** (1 / len(bottom))  # a repeated root is found only roughly
    require_close("omega0", found, largest, largest * (1 + doubt / TOLERANCE))


def _measured_rise(fraction: Fraction, definition: str) -> float:
    roots = np.roots(fraction[1])
    fastest, slowest = np.abs(roots).max(), -roots.real.max()
    # Each sweep starts at 0 and is four times as long as the one before.
    count = int(np.log(10 * (2 + len(roots)) * fastest / slowest) / np.log(4)) + 2
    sweeps = [_sweep(fraction, 0, 4**i / fastest) for i in range(count)]
    _, first = np.unique(np.concatenate([sweep[0] for sweep in sweeps]), return_index=True)
    whole = np.hstack(sweeps)[:, first]
    if definition == "slope":
        return 1 / _steepest(fraction, whole)
    return _reaching(fraction, whole, 0.9) - _reaching(fraction, whole, 0.1)


def _sweep(fraction: Fraction, start: float, end: float) -> Sweep:
    """Rows of times, values and slopes, the last two as shares of the final value."""
    a, b, c, _ = state_space(fraction)
    step, push = held(a, b, (end - start) / 2**_DOUBLINGS)
    states = held(a, b, start)[1]
    for _ in range(_DOUBLINGS):
        states = np.hstack([states, step @ states + push])
        step, push = step @ step, step @ push + push
    states = np.hstack([states, step @ states[:, :1] + push])
    shares = np.vstack([c @ states, c @ (a @ states + b)]) * fraction[1][-1] / fraction[0][-1]
    return np.vstack([np.linspace(start, end, states.shape[1]), shares.real])


def _steepest(fraction: Fraction, sweep: Sweep) -> float:
    for _ in range(_ZOOMS):
        at, times = int(np.argmax(sweep[2])), sweep[0]
        sweep = _sweep(fraction, times[max(at - 2, 0)], times[min(at + 2, len(times) - 1)])
    return float(sweep[2].max())


def _reaching(fraction: Fraction, sweep: Sweep, level: float) -> float:
    for _ in range(_ZOOMS):
        at, times = int(np.argmax(sweep[1] >= level)), sweep[0]
        sweep = _sweep(fraction, times[max(at - 2, 0)], times[min(at + 1, len(times) - 1)])
    return float(sweep[0].mean())
