"""State feedback and observers, by closing the loop at complex points."""

import numpy as np

from zgrade.errors import CheckError
from zgrade.solvers.checks.numeric import (
    POINTS,
    Numbers,
    Probe,
    Texts,
    require_close,
    require_roots,
)
from zgrade.solvers.checks.state_models import numeric_system, scalar_if_single
from zgrade.solvers.checks.systems import polynomials

# Fast sampling crowds the poles round 1, and only there does every gain tell.
_POINTS = (*POINTS, 1.013 + 0.041j)


def confirm_state_feedback(givens: Texts, answers: Texts) -> None:
    probe, integral = Probe(), givens["integral"]
    a, b, c, d = numeric_system(givens, probe)
    mix, gain = _mix(givens, probe), probe.matrix(answers["K"])
    sources = np.vstack([0 * b @ mix, mix])
    if integral != "no":
        row, entry = (c, d) if integral == "yes" else (c @ a, c @ b)
        a, b = np.block([[a, 0 * c.T], [-row, np.ones((1, 1))]]), np.vstack([b, -entry])
        require_matrix("Aa", answers, a, probe)
        require_matrix("Ba", answers, b, probe)
        gain, c = np.hstack([gain, -probe.matrix(answers["Ki"])]), np.hstack([c, [[0]]])
        sources = np.vstack([np.eye(len(a))[:, -1:], 0 * mix])
    desired = _desired(givens, answers, len(a), probe)
    _require_placed(a, b, mix, gain, desired, answers, probe, dual=False)
    require_matrix("closed", answers, a - b @ gain, probe, np.abs(a) + np.abs(b) @ np.abs(gain))
    if "H" not in answers:
        return

    def response(point: complex) -> complex:
        """From the plant's equations and the law together, with u as one more unknown."""
        joint = np.block([[point * np.eye(len(a)) - a, -b], [gain, np.eye(len(gain))]])
        output = (np.hstack([c, d]) @ np.linalg.solve(joint, sources)).item()
        return complex(output * (point if integral == "current" else 1))

    values = np.array([response(point) for point in POINTS])
    probe.require("H", answers["H"], "z", POINTS, values)
    if "N" in answers:
        factor = probe.number(answers["N"])
        require_close("the static gain", factor * response(1), 1, 100)
        probe.require("HN", answers["HN"], "z", POINTS, factor * values)


def confirm_observer(givens: Texts, answers: Texts) -> None:
    probe, kind = Probe(), givens["kind"]
    a, b, c, _ = numeric_system(givens, probe)
    gain, identity = probe.matrix(answers["L"]), np.eye(len(a))
    rest = identity[~c.any(axis=0)] if kind == "reduced" else identity
    f, h = rest @ a @ rest.T, c if kind == "predictor" else c @ a @ rest.T
    desired = _desired(givens, answers, len(f), probe)
    _require_placed(f.T, h.T, _mix(givens, probe), gain.T, desired, answers, probe, dual=True)
    require_matrix("error", answers, f - gain @ h, probe, np.abs(f) + np.abs(gain) @ np.abs(h))
    if "controller" not in answers:
        return
    law = probe.matrix(givens["K"]).reshape(-1, len(a))
    # One step of the observer: the model's prediction, less the part that a new output replaces.
    kept = rest if kind == "predictor" else rest - gain @ c
    step = kept @ (a - b @ law) - (gain @ c if kind == "predictor" else 0)
    size = np.abs(kept) @ (np.abs(a) + np.abs(b) @ np.abs(law))
    require_matrix("AD", answers, step @ rest.T, probe, size + np.abs(step))
    measured = c.T if kind == "reduced" else 0 * c.T

    def controller(point: complex) -> Numbers:
        source = gain * (1 if kind == "predictor" else point) + step @ measured
        estimate = np.linalg.solve(point * np.eye(len(f)) - step @ rest.T, source)
        return np.asarray(law @ (measured + rest.T @ estimate))

    values = scalar_if_single(np.array([controller(point) for point in POINTS]))
    probe.require("D", answers["controller"], "z", POINTS, values)
    overall = [np.linalg.det(p * identity - a + b @ law) * np.polyval(desired, p) for p in POINTS]
    probe.require("the loop's polynomial", answers["overall"], "z", POINTS, overall)


def require_matrix(
    name: str, answers: Texts, expected: Numbers, probe: Probe, sizes: Numbers | None = None
) -> None:
    """`sizes` are those of the terms that it is a sum of."""
    scale = None if sizes is None else np.abs(sizes).max()
    require_close(name, probe.matrix(answers[name]), expected, scale)


def _mix(givens: Texts, probe: Probe) -> Numbers:
    return probe.matrix(givens["mix"] or "1").reshape(-1, 1)


def _desired(givens: Texts, answers: Texts, order: int, probe: Probe) -> Numbers:
    if givens["P"]:
        top = np.trim_zeros(polynomials(givens["P"], "z", probe)[0], "f")
        desired = top / top[0]
    else:
        poles = list(np.atleast_1d(probe.items(givens["poles"]))) if givens["poles"] else []
        if givens["zeta"]:
            zeta, wn, period = (probe.number(givens[x]) for x in ("zeta", "wn", "T"))
            poles = [*np.exp(np.roots([1, 2 * zeta * wn, wn**2]) * period), *poles]
        desired = np.poly((poles + [0] * order)[:order])  # deadbeat is read as one 0
    if "poles" in answers:
        require_roots("the poles", probe.items(answers["poles"]), desired)
    probe.require("P", answers["desired"], "z", POINTS, np.polyval(desired, POINTS))
    return np.asarray(desired)


def _require_placed(
    a: Numbers,
    b: Numbers,
    mix: Numbers,
    gain: Numbers,
    desired: Numbers,
    answers: Texts,
    probe: Probe,
    dual: bool,
) -> None:
    """For an observer, all the matrices are transposed."""
    order, column = len(a), b @ mix
    if gain.shape != (len(mix), order):
        raise CheckError(f"the gain has the shape {gain.shape}")
    row = np.linalg.pinv(mix) @ gain
    require_close("the mix of the gains", gain, mix @ row)
    pencils = [point * np.eye(order) - a for point in _POINTS]
    own, states = np.linalg.det(pencils), np.array([np.linalg.solve(x, column) for x in pencils])
    # det(zI - A + bk) = det(zI - A) (1 + k (zI - A)^-1 b), which large gains do not upset.
    sizes = np.abs(own) * (1 + (np.abs(row) @ np.abs(states)).ravel())
    found = own * (1 + (row @ states).ravel())
    require_close("the closed loop", found, np.polyval(desired, _POINTS), sizes + 1e-7)
    if "characteristic" in answers:
        trial = [[probe.number(f"{'l' if dual else 'k'}{i + 1}") for i in range(order)]]
        expected = own * (1 + (trial @ states).ravel())
        probe.require("the determinant", answers["characteristic"], "z", _POINTS, expected)
        return
    powers = [np.linalg.matrix_power(a, i) for i in range(order + 1)]
    terms = np.array([x * power for x, power in zip(desired[::-1], powers, strict=True)])
    blocks, total = np.hstack([x @ column for x in powers[:-1]]), terms.sum(axis=0)
    require_matrix("Wo" if dual else "Wc", answers, blocks.T if dual else blocks, probe)
    size = np.abs(terms).sum(axis=0) + np.linalg.matrix_power(np.abs(a), order)
    require_matrix("PA", answers, total.T if dual else total, probe, size)
