"""The plain or modified transform of a sampled signal, against a state model's impulse response."""

import numpy as np

from zgrade.notation import tree as nodes
from zgrade.notation.printer import to_text
from zgrade.notation.walk import names_in, substitute, transform, walk
from zgrade.solvers.checks.delays import require_time_function, sample_probe
from zgrade.solvers.checks.numeric import POINTS, Numbers, Probe, Texts, tree_of
from zgrade.solvers.checks.systems import Model, matrix_exponential, polynomials, state_space

_WHOLE = 1e-9
_VANISHED = 1e-5
_SAMPLES = 6
# Values of s T: two that give the same z, and two that show whether the signal starts late.
_TRIALS = (0.31 + 0.4j, 0.31 + 0.4j + 2j * np.pi, 3 + 0.4j, 6 + 0.4j)


def confirm_sampled(givens: Texts, answers: Texts) -> None:
    label, _, typed = givens["F"].rpartition(" = ")
    node, points = tree_of(typed), np.array(POINTS)
    probe = _probe(node, givens["T"])
    period = probe.number(givens["T"]).real
    at = np.array([*_TRIALS, *np.log(points)]) / period
    # With its exponentials held at one value, F(s) is a ratio; `delays` is what that leaves out.
    summed = any(isinstance(x, nodes.Sum) and any(map(_is_delay, walk(x))) for x in walk(node))
    if label or "t" in names_in(node):
        fraction = polynomials(answers["expansion"], "s", probe)
        delays = np.exp(-at * require_time_function(state_space(fraction), typed, True, probe))
    else:
        held = {"s": tree_of(f"0.137/({givens['T']})" if summed else "0")}
        ratio = transform(node, lambda x: substitute(x, held) if _is_delay(x) else x)
        fraction, delays = polynomials(ratio, "s", probe), np.ones(len(at))
        if ratio != node and fraction[0].any():
            delays = probe.over(typed, "s", at) / probe.over(to_text(ratio), "s", at)
    advance = probe.number(givens.get("m", "0")).real
    part = (advance + np.angle(delays[1] / delays[0]) / (2 * np.pi) + _WHOLE) % 1 - _WHOLE
    if advance == 1 and part < _WHOLE and abs(delays[3] / delays[2]) > np.exp(-1.5):
        part = 1.0  # the sample at t = 0 is not in the sum
    offset, model = part * period, state_space(fraction)
    shifted = delays[len(_TRIALS) :] * points ** (advance - part - ("m" in givens))
    expected = shifted * _summed(model, period, offset)
    instants = [offset + i * period for i in range(_SAMPLES)]
    trials = [*instants, period / 3, period / 50]
    values = np.array([_impulse_response(model, instant) for instant in trials])
    peak = int(np.abs(values).argmax())
    floor = _VANISHED * np.abs(values[peak] * shifted)  # for samples that all fall on zeros of f(t)
    probe.require("X(z)", answers["X"], "z", POINTS, expected, np.abs(expected) + floor)
    gain = 1.0
    if summed and values[peak]:  # a constant factor may go with a sum of delays, or with the rest
        gain = probe.over(answers["f"], "t", [trials[peak]])[0] / values[peak]
    values, size = gain * values, abs(gain * values[peak])
    probe.require("f(t)", answers["f"], "t", trials, values, size)
    probe.require("the samples", answers["samples"], "k", range(_SAMPLES), values[:_SAMPLES], size)
    function = gain * np.polyval(fraction[0], points) / np.polyval(fraction[1], points)
    probe.require("the expansion", answers["expansion"], "s", POINTS, function)


def _probe(function: nodes.Node, period: str) -> Probe:
    """One in which a symbolic delay is less than a period, as the working assumes."""
    fixed = (x for x in walk(function) if _is_delay(x) and names_in(x) == {"s"})
    times = [f"-ln({to_text(substitute(x, {'s': tree_of('1')}))})" for x in fixed]
    is_free = times and names_in(tree_of(period))
    probe = sample_probe(period, f"({''.join(times)})/({period})" if is_free else "0")
    scale = min(probe.number(period).real, 1)
    steps = (x for x in walk(function) if isinstance(x, nodes.Call) and x.function == "u")
    delays = [*steps, *filter(_is_delay, walk(function))]
    small = {name: scale * x / 2 for delay in delays for name, x in probe.values(delay).items()}
    return Probe(small | dict(probe.fixed))


def _is_delay(node: nodes.Node) -> bool:
    """Whether it is an exponential in s, typed as exp(...) or as a power."""
    if isinstance(node, nodes.Power):
        return "s" in names_in(node.exponent)
    return isinstance(node, nodes.Call) and node.function == "exp" and "s" in names_in(node)


def _impulse_response(model: Model, time: float) -> complex:
    a, b, c, _ = model
    return complex((c @ matrix_exponential(a * time) @ b).sum())


def _summed(model: Model, period: float, offset: float) -> Numbers:
    """The geometric series of C exp(A (kT + offset)) B z^-k at POINTS."""
    a, b, c, _ = model
    step, start = matrix_exponential(a * period), matrix_exponential(a * offset) @ b
    states = (np.linalg.solve(np.eye(len(a)) - step / point, start) for point in POINTS)
    return np.array([(c @ state).sum() for state in states], dtype=complex)
