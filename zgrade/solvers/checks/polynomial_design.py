"""Designs in polynomials, by closing the loop with the controller that is printed."""

import math

import numpy as np
from numpy.typing import ArrayLike

from zgrade.errors import CheckError
from zgrade.solvers.checks.difference_equations import Balance
from zgrade.solvers.checks.numeric import POINTS, TOLERANCE, Numbers, Probe, Texts, require_close
from zgrade.solvers.checks.pulse_transfer import (
    block_values,
    require_transfer,
    require_word,
    root_product,
)
from zgrade.solvers.checks.systems import Fraction, long_division, polynomials

_POINTS = np.array(POINTS)
_NOISE = 1e-12
_CIRCLE = 1 - 1e-7
_ROUNDING = 1e-3


def confirm_rst(givens: Texts, answers: Texts) -> None:
    probe, (B, A) = Probe(), _sampled(givens, answers, "G", "plant")
    wanted = _monic(givens["Ac"]) if givens["Ac"] else _poly(probe.items(givens["poles"]))
    if "Ac" in answers:
        require_transfer(answers, "Ac", root_product(probe.items(givens["poles"])))
    count = ("no", "yes", "double").index(givens["integrator"])
    gone = _poly(_split(B)[0] if givens["cancel"] == "yes" else np.zeros(0))
    least = 2 * len(A) + count - 1 - len(wanted) - len(gone)
    observer = _monic(givens["Ao"]) if givens["Ao"] else _poly(np.zeros(max(least, 0)))
    both = np.convolve(wanted, observer)
    probe.require("Ac Ao", answers["characteristic"], "z", POINTS, np.polyval(both, _POINTS))
    R, S, T = (_coefficients(answers[name]) for name in "RST")
    degrees = [probe.number(answers[name]) for name in ("degR", "degS", "degAo")]
    require_close("the degrees", degrees, [len(R) - 1, len(A) + count - 2, len(observer) - 1])
    if len(S) >= len(A) + count or max(len(S), len(T)) > len(R):
        raise CheckError("S or T has too high a degree")
    terms = np.convolve(A, R), np.convolve(B, S)
    require_close("A R + B S", np.polyadd(*terms), np.convolve(both, gone), np.abs(terms[0]).max())
    for order in range(count):
        slope = np.polyder(R, order)
        require_close("the integrator in R", slope.sum(), 0, np.abs(slope).sum())
    gain = wanted.sum() * gone.sum() / B.sum()
    require_close("t0", probe.number(answers["t0"]), gain)
    advance = min(len(gone) - 1, len(R) - len(observer))
    require_close("T", T, np.append(gain * observer, np.zeros(advance)))
    b, t, closed = (np.polyval(x, _POINTS) for x in (B, T, np.convolve(both, gone)))
    require_transfer(answers, "H", b * t / closed)
    require_law(answers["equation"], "u r y", R, S, T)


def require_law(equation: str, signals: str, R: Numbers, S: Numbers, T: Numbers) -> None:
    """Check R u = T r - S y, with one input at a time."""
    control, reference, measurement = signals.split()
    for silent, path in ((measurement, T), (reference, -S)):
        gains = Balance(equation, control, Probe(), silent=silent).gains()
        require_close("the control law", gains, np.polyval(path, _POINTS) / np.polyval(R, _POINTS))


def confirm_deadbeat(givens: Texts, answers: Texts) -> None:
    """The shortest H whose remainders are right, by linear algebra in its samples."""
    probe, (B, A) = Probe(), _sampled(givens, answers, "G", "plant")
    power = ("step", "ramp", "parabola").index(givens["input"])
    zeros = _split(B)[1] if givens["kind"] == "minimal" else np.roots(np.trim_zeros(B, "b"))
    poles = _split(A)[1]
    poles = np.append(poles, np.ones(max(power + 1 - int((poles == 1).sum()), 0)))
    lag = max(len(A) - len(B), 1)
    length = lag + len(zeros) + len(poles) - 1
    kept, lasting = (_remainders(_poly(roots), length) for roots in (zeros, poles))
    samples = np.linalg.solve(
        np.vstack([kept, lasting])[:, lag:], np.append(np.zeros(len(zeros)), lasting[:, 0])
    )
    h = np.append(np.zeros(lag), samples)
    H = np.polyval(h[::-1], 1 / _POINTS)
    Probe().require("H", answers["H"], "z", POINTS, H, np.polyval(abs(h[::-1]), abs(1 / _POINTS)))
    last = np.flatnonzero(np.abs(h) > _NOISE * np.abs(h).max())[-1]
    require_close("the settling time", probe.number(answers["settling"]), last)
    _require_controller(answers, H / (1 - H) * np.polyval(A, _POINTS) / np.polyval(B, _POINTS))
    ahead = len(A) - len(B)
    r = (np.arange(4 + ahead) * probe.number(givens["T"])) ** power / math.factorial(power)
    y = np.convolve(h, r)[: len(r)]
    u = long_division((np.convolve(y[ahead:], A) / B[0], B / B[0]), 4)[0]
    require_close("the output", [probe.number(answers[f"y{i}"]) for i in (1, 2, 3)], y[1:4])
    require_close("the control", [probe.number(answers[f"u{i}"]) for i in range(4)], u)


def confirm_direct_design(givens: Texts, answers: Texts) -> None:
    B, A = _sampled(givens, answers, "G", "plant")
    top, whole = _sampled(givens, answers, "H", "wanted")
    rest = np.polysub(whole, top).astype(complex)
    rest = rest[np.flatnonzero(np.abs(rest) > _NOISE)[0] :]
    misses = [*_misses(top, _split(B)[1]), *_misses(rest, _split(A)[1], whole)]
    stable = max(misses, default=0) <= _ROUNDING and not len(_split(whole)[1])
    require_word(answers, "stable", "yes" if stable else "no")
    require_word(answers, "causal", "yes" if len(top) + len(A) <= len(rest) + len(B) else "no")
    above, below = (np.polyval(np.convolve(*x), _POINTS) for x in ((top, A), (rest, B)))
    # What rounding has left of a factor is dropped when that factor is cancelled.
    dropped = sum(miss for miss in misses if miss <= _ROUNDING)
    _require_controller(answers, (above / below).astype(complex), 1 + 10 * dropped / TOLERANCE)


def _require_controller(answers: Texts, expected: Numbers, slack: float = 1) -> None:
    sizes = slack * np.abs(expected)
    Probe().require("the controller", answers["controller"], "z", POINTS, expected, sizes)
    gains = Balance(answers["equation"], "u", Probe()).gains()
    require_close("the control law", gains, expected, sizes.max())


def _sampled(givens: Texts, answers: Texts, given: str, answer: str) -> Fraction:
    if answer in answers:
        require_transfer(answers, answer, block_values(givens, given))
    top, bottom = polynomials(answers.get(answer, givens[given]), "z", Probe())
    return np.trim_zeros(top, "f"), bottom


def _coefficients(text: str) -> Numbers:
    top = polynomials(text, "z", Probe())[0]
    return np.trim_zeros(top, "f") if top.any() else top


def _monic(text: str) -> Numbers:
    top = _coefficients(text)
    return np.asarray(top / top[0], dtype=complex)


def _poly(roots: ArrayLike) -> Numbers:
    return np.atleast_1d(np.poly(np.asarray(roots))).astype(complex)


def _split(coefficients: Numbers) -> tuple[Numbers, Numbers]:
    """The roots inside the unit circle, and the others. Repeated ones at 1 and -1 stay exact."""
    exact = []
    for point in (1, -1):
        while abs(np.polyval(coefficients, point)) < _NOISE * np.abs(coefficients).sum():
            coefficients = _deflated(coefficients, point)
            exact.append(point)
    roots = np.append(np.roots(coefficients), exact).astype(complex)
    return roots[np.abs(roots) < _CIRCLE], roots[np.abs(roots) >= _CIRCLE]


def _deflated(coefficients: Numbers, root: complex) -> Numbers:
    series = np.convolve(coefficients, complex(root) ** np.arange(len(coefficients)))
    return np.asarray(series[: len(coefficients) - 1], dtype=complex)


def _remainders(divisor: Numbers, length: int) -> Numbers:
    """Those of z^length, ..., z, 1, as columns."""
    companion = np.eye(len(divisor) - 1, k=1, dtype=complex)
    companion[:, :1] = -divisor[1:, None]
    columns = [np.eye(len(companion), dtype=complex)[:, -1:]]
    for _ in range(length):
        columns.insert(0, companion @ columns[0])
    return np.hstack(columns) if len(companion) else np.zeros((0, length + 1), dtype=complex)


def _misses(own: Numbers, roots: Numbers, whole: Numbers | None = None) -> list[float]:
    """By how much, relatively, the polynomial fails to have each root in turn."""
    misses = []
    for root in roots:
        size = float(np.polyval(np.abs(own), abs(root)))
        size = size if whole is None else min(size, float(abs(np.polyval(whole, root))))
        misses.append(float(abs(np.polyval(own, root)) / max(size, _NOISE)))
        own = _deflated(own, root) if misses[-1] <= _ROUNDING and len(own) > 1 else own
    return misses
