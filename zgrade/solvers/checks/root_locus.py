"""A root locus, and a design on one, against the roots of the closed loop at each gain."""

from itertools import pairwise

import numpy as np

from zgrade.errors import CheckError
from zgrade.notation import tree as nodes
from zgrade.notation.numeric import evaluate_number
from zgrade.solvers.checks.margins import SLACK, Curve, Reals, require_value, sign_changes
from zgrade.solvers.checks.numeric import (
    POINTS,
    Numbers,
    Probe,
    Texts,
    require_close,
    require_roots,
    tree_of,
)
from zgrade.solvers.checks.pulse_transfer import block_values, require_transfer
from zgrade.solvers.checks.unity_loop import cancelled, is_stable, require_loop

_FAR = 1e9
_ENDS = {nodes.Infinity(): _FAR, nodes.Negation(nodes.Infinity()): -_FAR}
_NEAR = np.geomspace(1e-9, 1e5, 500)


def confirm_root_locus(givens: Texts, answers: Texts) -> None:
    require_loop(givens, answers)
    probe, loop = Probe(), Curve(answers["L"])
    top = np.trim_zeros(loop.top, "f")
    poles, zeros = _members(answers, "poles"), _members(answers, "zeros")
    require_roots("the open-loop poles", poles, loop.bottom)
    require_close(
        "the open-loop zeros",
        np.atleast_1d(np.poly(zeros)),
        top / top[0],
        SLACK * np.abs(top / top[0]).max(),
    )
    _require_segments(answers, loop, np.concatenate([poles, zeros]))
    _require_directions(answers, loop, poles, zeros)
    _require_breaks(answers, loop, poles, zeros)
    _require_critical(answers, loop, is_stable(cancelled(givens, answers, probe)))
    if "K" in answers:
        points = _members(answers, "dominant") if givens["zeta"] else probe.items(givens["point"])
        require_value(answers, "K", 1 / np.abs(loop.at(points))[0])
    if "dominant" in answers:
        zeta = probe.number(givens["zeta"]).real
        rate = complex(-zeta / np.sqrt(1 - zeta**2), 1)
        angles = sign_changes(lambda x: loop.at(np.exp(rate * x)).imag, loop.grid)
        points = np.exp(rate * angles[loop.at(np.exp(rate * angles)).real < 0][:1])
        _require_members(answers, "dominant", np.concatenate([points, points.conj()]))


def _members(answers: Texts, name: str) -> Numbers:
    return Probe().items(answers[name]) if answers[name] != "none" else np.zeros(0, complex)


def _require_members(answers: Texts, name: str, expected: Numbers | Reals) -> None:
    found, wanted = (
        np.array(sorted(x, key=lambda v: v.real + 0.37 * v.imag))
        for x in (_members(answers, name), expected)
    )
    require_close(name, found, wanted, SLACK * np.maximum(np.abs(wanted), 1e-3))


def _require_segments(answers: Texts, loop: Curve, roots: Numbers) -> None:
    tree = tree_of(answers["segments"], expect="interval")
    pieces = [
        [_ENDS.get(end) or evaluate_number(end, {}).real for end in (piece.low, piece.high)]
        for piece in getattr(tree, "pieces", ())
    ]
    ends = np.unique(np.round([-_FAR, _FAR, *roots.real, *np.ravel(pieces)], 9))
    for low, high in pairwise(ends):
        point = high - 1 if low == -_FAR else low + min(0.4 * (high - low), 1)
        if any(a < point < b for a, b in pieces) != (loop.at(np.array([point]))[0].real < 0):
            raise CheckError(f"the stretches of the real axis are wrong at {point:.6g}")


def _require_directions(answers: Texts, loop: Curve, poles: Numbers, zeros: Numbers) -> None:
    count, top = len(poles) - len(zeros), np.trim_zeros(loop.top, "f")
    if count:
        angles = np.degrees(np.angle(np.roots([1, *[0] * (count - 1), np.sign(top[0])])))
        _require_members(answers, "asymptotes", np.where(angles < 1e-6 - 180, 180, angles))
    if count > 1:
        require_value(answers, "centroid", -np.polydiv(loop.bottom, top)[0][1] * top[0] / count, 1)
    if "departure" in answers:
        # The residue there, as a mean round a small circle.
        pole = poles[poles.imag.argmax()]
        ring = 0.01 * pole.imag * np.exp(2j * np.pi * np.arange(8) / 8)
        turn = np.exp(1j * np.radians(Probe().number(answers["departure"]).real))
        residue = (ring * loop.at(pole + ring)).mean()
        require_close("the angle of departure", turn, -residue / abs(residue), SLACK)


def _require_breaks(answers: Texts, loop: Curve, poles: Numbers, zeros: Numbers) -> None:
    def terms(points: Reals) -> Numbers:
        """Of the derivative of log L."""
        with np.errstate(all="ignore"):
            return np.hstack([1 / (points[:, None] - zeros), 1 / (poles - points[:, None])])

    def are_breaks(points: Reals) -> Reals:
        level = np.abs(terms(points).sum(axis=1)) < 1e-6 * np.abs(terms(points)).sum(axis=1)
        return points[level & (loop.at(points.astype(complex)).real < 0)]

    centres = np.unique(np.concatenate([poles, zeros]).real)
    grid = np.unique(np.concatenate([x + side * _NEAR for x in centres for side in (-1, 1)]))
    found, claimed = (
        sign_changes(lambda x: terms(x).sum(axis=1).real, grid),
        _members(answers, "break_points").real,
    )
    if len(are_breaks(claimed)) < len(claimed):
        raise CheckError("no branches meet at one of the break points")
    for point in are_breaks(found):
        if not np.isclose(claimed, point, 1e-4, 1e-6).any():
            raise CheckError(f"the break point {point:.6g} is missing")
    _require_members(answers, "break_gains", -1 / loop.at(claimed.astype(complex)).real)


def _require_critical(answers: Texts, loop: Curve, may_be_stable: bool) -> None:
    claimed = np.abs(np.angle(Probe().items(answers.get("crossing", "{}"))))
    angles = loop.half_turns(list(claimed))
    gains = 1 / np.abs(loop.on_circle(angles))
    expected: float | str = "none"
    for low, high in pairwise([0, *sorted(gains), np.inf] if may_be_stable else []):
        closed = loop.bottom + (2 * low + 1 if high == np.inf else (low + high) / 2) * loop.top
        if closed[0] and high > low * (1 + 1e-6) and np.abs(np.roots(closed)).max() < 1 - 1e-10:
            expected = high if high < np.inf else "inf"
            break
    require_value(answers, "K_critical", expected)
    if not isinstance(expected, str):
        points = np.exp(1j * np.sort(angles[np.isclose(gains, expected, 1e-7, 0)]))
        points = points[np.append(True, np.abs(np.diff(points)) > 1e-6)]
        _require_members(answers, "crossing", np.append(points, points[points.imag > 1e-9].conj()))


def confirm_locus_design(givens: Texts, answers: Texts) -> None:
    probe, points = Probe(), np.array(POINTS)
    if "plant" in answers:
        require_transfer(answers, "plant", block_values(givens, "G"))
    plant, pair = (
        Curve(answers.get("plant", givens["G"])),
        probe.items(givens["poles"] or answers["poles"]),
    )
    target = np.array([complex(pair[0].real, abs(pair[0].imag))])
    if not givens["poles"]:
        _require_members(answers, "poles", np.append(target, target.conj()))
        pole = np.log(target[0]) / probe.number(givens["T"]).real
        specifications = {
            "zeta": -pole.real / abs(pole),
            "settling_time": -4 / pole.real,
            "omega_n": abs(pole),
            "samples": 2 * np.pi / np.angle(target[0]),
        }
        for name in filter(givens.get, specifications):
            require_value(givens, name, specifications[name])
        if "frequency" in answers:
            require_value(answers, "frequency", abs(pole))
    zero, pole, gain = (probe.number(givens.get(x) or answers[x]) for x in ("zero", "pole", "K"))
    require_transfer(answers, "controller", gain * (points - zero) / (points - pole))
    section = gain * (target - zero) / (target - pole)
    require_close("the loop at the dominant pole", section * plant.at(target), [-1], SLACK)
    turn = np.exp(1j * np.radians(probe.number(answers["deficiency"]).real))
    require_close("the angle deficiency", [turn], section / np.abs(section), SLACK)
    if not (givens["zero"] or givens["pole"]):
        size = np.polyval(np.abs(plant.bottom), abs(zero))
        require_close("the cancelled factor", np.polyval(plant.bottom, zero), 0, size)
