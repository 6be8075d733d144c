"""A step response from the powers of a state matrix, and estimates from the roots."""

import cmath
import math

import numpy as np
from numpy.typing import NDArray

from zgrade.errors import CheckError
from zgrade.notation.walk import names_in
from zgrade.solvers.checks.numeric import Numbers, Probe, Texts, require_close, tree_of
from zgrade.solvers.checks.pulse_transfer import require_transfer
from zgrade.solvers.checks.systems import Fraction, polynomials, state_space
from zgrade.solvers.checks.unity_loop import require_loop, require_number, roots_of

_TIE = 1e-9
_MOST_SAMPLES = 60_000


def confirm_step_specs(givens: Texts, answers: Texts) -> None:
    probe = Probe()
    if givens["poles"]:
        _require_estimates(probe.items(givens["poles"]), givens, answers)
        return
    if givens["G"]:
        around = require_loop(givens, answers)
        require_transfer(answers, "H", around / (1 + around))
    text = answers.get("H", givens["H"])
    top, bottom = fraction = polynomials(text, "z", probe)
    poles = roots_of(bottom)
    # A pole that cancels leaves no trace in the response.
    poles = poles[np.abs(np.polyval(top, poles)) > 1e-12 * np.polyval(np.abs(top), np.abs(poles))]
    is_numeric = not names_in(tree_of(text, "z")) - {"z"}
    radius = min(max(np.abs(poles).max(initial=0), 0.5), 1 - 1e-9) if is_numeric else 1e-9
    count = min(int(-30 / math.log(radius)) + 2 * len(bottom) + 6, _MOST_SAMPLES)
    samples = _step_response(fraction, count)
    for i in range(6):
        require_number(answers, f"y{i}", samples[i], 1e-3 * np.abs(samples[:6]).max())
    final = probe.over(text, "z", [1 + 1e-13])[0].real
    require_number(answers, "final", final, 1e-2 * np.abs(samples).max())
    if "overshoot" in answers:
        _require_readings(samples / final, final, givens, answers)
    _require_estimates(poles, givens, answers)


def _step_response(fraction: Fraction, count: int) -> NDArray[np.float64]:
    a, b, c, d = state_space(fraction)
    state, samples = 0 * b, []
    for _ in range(count):
        samples.append(((c @ state).sum() + d).real)
        state = a @ state + b
    return np.array(samples)


def _require_readings(
    shares: NDArray[np.float64], final: float, givens: Texts, answers: Texts
) -> None:
    period, band = Probe().number(givens["T"]), Probe().number(givens["band"]).real / 100
    excess = shares.max() - 1 if shares.max() > 1 + 1e-6 else 0
    require_number(answers, "overshoot", 100 * excess, 100)
    require_number(answers, "peak", final * shares.max())
    low, high = (int(x) / 100 for x in givens["rise"].split("-"))
    start = np.argmax(shares >= low - _TIE) if low else 0
    outside = np.flatnonzero(np.abs(shares - 1) > band + _TIE)
    counts = {
        ("peak_sample", "peak_time"): np.argmax(shares > shares.max() - _TIE),
        ("rise_samples", "rise_time"): np.argmax(shares >= high - _TIE) - start,
        ("settling_sample", "settling_time"): outside.max(initial=-1) + 1,
    }
    for (name, time), count in counts.items():
        require_number(answers, name, int(count))
        require_number(answers, time, int(count) * period)


def _require_estimates(poles: Numbers, givens: Texts, answers: Texts) -> None:
    if "dominant" not in answers:
        return
    probe, pole = Probe(), max(poles, key=abs)
    found = probe.items(answers["dominant"])
    if not len(found):
        raise CheckError("there are no dominant poles")
    for each in found:
        require_close(
            "a dominant pole", [each.real, abs(each.imag)], [pole.real, abs(pole.imag)], 10
        )
    s = cmath.log(complex(pole.real, abs(pole.imag))) / probe.number(givens["T"]).real
    band = probe.number(givens["band"]).real
    count = {1.0: 4.6, 2.0: 4.0, 5.0: 3.0}.get(band, -math.log(band / 100))
    expected = {"estimated_settling_time": count / -s.real}
    if "zeta" in answers:
        expected |= {
            "zeta": -math.cos(cmath.phase(s)),
            "omega_n": abs(s),
            "estimated_peak_time": math.pi / s.imag,
            "estimated_overshoot": 100 * math.exp(math.pi * s.real / s.imag),
        }
    for name, number in expected.items():
        require_number(answers, name, number, 10 * abs(number))
