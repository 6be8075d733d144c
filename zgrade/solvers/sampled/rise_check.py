"""A rise time measured on the simulated step response of a state model."""

import numpy as np
from numpy.typing import NDArray

from zgrade.solvers.checks.systems import Fraction, held, state_space

_DOUBLINGS = 10  # a sweep has two to this power of samples
_ZOOMS = 3

Sweep = NDArray[np.float64]


def measured_rise(fraction: Fraction, definition: str) -> float:
    roots = np.roots(fraction[1])
    roots = roots[roots.real < 0]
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
