"""A frequency response: H(z) as typed, in floating point at the point of the unit circle."""

import numpy as np

from zgrade.errors import CheckError
from zgrade.notation.walk import names_in
from zgrade.solvers.checks.numeric import TOLERANCE, Probe, Texts, require_close, tree_of
from zgrade.solvers.checks.systems import polynomials

_SAMPLES = 8
_NOISE, _FEW_DIGITS, _ROUGHLY = 1e-14, 1e-10, 1e-3


def confirm_frequency_response(givens: Texts, answers: Texts) -> None:
    probe, typed = Probe(), givens["H"]
    theta = (probe.number(givens["omega"]) * probe.number(givens["T"])).real
    value, scale = _value_at(typed, np.exp(1j * theta))
    require_close("theta", probe.number(answers["theta"]), theta)
    require_close("the value of H", probe.number(answers["value"]), value, scale)
    size = probe.number(answers["magnitude"])
    require_close("the magnitude", size, abs(value), scale)
    turn = 0 if answers["phase"] == "none" else np.exp(1j * probe.number(answers["phase"]))
    require_close("the phase", size * turn, value, scale)
    if "decibels" in answers:
        require_close("the gain in decibels", 10 ** (probe.number(answers["decibels"]) / 20), size)
    _confirm_output(givens, answers["output"], value, theta, scale)


def _value_at(typed: str, point: complex) -> tuple[complex, float]:
    """With the size against which to judge it. By l'Hopital's rule where it is 0/0."""
    parts = polynomials(typed, "z", Probe())
    while all(abs(np.polyval(part, point)) < _NOISE * np.abs(part).sum() for part in parts):
        parts = np.polyder(parts[0]).astype(complex), np.polyder(parts[1]).astype(complex)
    top, bottom = (complex(np.polyval(part, point)) for part in parts)
    if abs(bottom) < _FEW_DIGITS * np.abs(parts[1]).sum():
        # Only the factors as typed keep enough digits.
        top = complex(Probe().over(typed, "z", [point])[0])
        return top, abs(top) * _ROUGHLY / TOLERANCE
    # Near a root, the terms of a polynomial cancel and leave fewer digits.
    doubt = (np.abs(parts[0]).sum() + np.abs(parts[1]).sum() * abs(top / bottom)) / abs(bottom)
    return top / bottom, abs(top / bottom) + _NOISE / TOLERANCE * doubt


def _confirm_output(givens: Texts, output: str, value: complex, theta: float, scale: float) -> None:
    probe, typed = Probe(), givens["H"]
    top, bottom = polynomials(typed, "z", probe)
    roots = np.roots(bottom)
    if output == "none":
        if not (np.abs(roots) > 1 - 1e-3).any():
            raise CheckError("every pole is inside the unit circle, so there is a steady state")
        return
    lasting = roots[np.abs(roots) > 1 + 1e-2] if names_in(tree_of(typed, "z")) <= {"z"} else []
    if any(abs(np.polyval(top, p)) > 1e-3 * np.polyval(np.abs(top), abs(p)) for p in lasting):
        raise CheckError("a pole is outside the unit circle, so there is no steady state")
    amplitude = probe.number(givens["amplitude"])
    turning = value * np.exp(1j * theta * np.arange(_SAMPLES))
    expected = amplitude * (turning.imag if givens["wave"] == "sin" else turning.real)
    probe.require("the output", output, "k", range(_SAMPLES), expected, abs(amplitude) * scale)
