"""A unity loop and its characteristic polynomial, in floating point."""

from functools import reduce

import numpy as np

from zgrade.errors import CheckError
from zgrade.solvers.checks.numeric import Numbers, Probe, Texts, require_close
from zgrade.solvers.checks.pulse_transfer import block_values, require_transfer
from zgrade.solvers.checks.systems import polynomials

_CLUSTER = 0.02
_ON_THE_CIRCLE = 1e-10


def require_loop(givens: Texts, answers: Texts) -> Numbers:
    """Confirms `plant` and `L`, and returns the values of L."""
    plant = block_values(givens, "G")
    around = plant * block_values(givens, "controller") * Probe().number(givens["gain in series"])
    if "plant" in answers:
        require_transfer(answers, "plant", plant)
    require_transfer(answers, "L", around)
    return around


def cancelled(givens: Texts, answers: Texts, probe: Probe) -> Numbers:
    """The polynomial of the blocks' poles that L does not have."""
    typed = givens["controller"] or "1", "1" if "plant" in answers else givens["G"]
    # What cancels within a block as it was typed is no mode of the loop.
    bottoms = (numerator(f"1/({block})", probe) for block in typed)
    sampled = polynomials(answers.get("plant", "1"), "z", probe)[1]
    every = reduce(np.convolve, (bottom / bottom[0] for bottom in bottoms), sampled)
    return np.asarray(np.polydiv(every, polynomials(answers["L"], "z", probe)[1])[0])


def closed_polynomial(answers: Texts, probe: Probe) -> Numbers:
    top, bottom = polynomials(answers["L"], "z", probe)
    return np.asarray((top + bottom) / (top + bottom)[0])


def require_characteristic(givens: Texts, answers: Texts) -> str:
    """The text whose numerator is the characteristic polynomial, once that is confirmed."""
    if givens["P"]:
        return givens["P"]
    require_loop(givens, answers)
    probe = Probe()
    found, closed = numerator(answers["characteristic"], probe), closed_polynomial(answers, probe)
    kept = np.polydiv(found, closed)[0]
    require_close("the characteristic polynomial", found, np.convolve(kept / kept[0], closed))
    hidden = cancelled(givens, answers, probe)
    dropped = np.polydiv(hidden, kept)[0].astype(complex)
    require_close("the product of the cancelled poles", np.convolve(dropped, kept), hidden)
    if (np.abs(roots_of(dropped)) > 1 - _ON_THE_CIRCLE).any():
        raise CheckError("a cancelled pole that does not die out is missing")
    return answers["characteristic"]


def numerator(text: str, probe: Probe) -> Numbers:
    """In lowest terms, over a monic denominator."""
    top, bottom = polynomials(text, "z", probe)
    top = np.trim_zeros(top, "f")
    for root in roots_of(bottom):
        if root and abs(np.polyval(top, root)) < 1e-11 * np.polyval(np.abs(top), abs(root)):
            top = np.polydiv(top, np.array([1, -root]))[0].astype(complex)
    return top


def roots_of(coefficients: Numbers) -> Numbers:
    """Root-finding scatters a repeated root, so such a cluster is gathered at its mean."""
    roots = np.roots(coefficients).astype(complex)
    for root in roots.copy():
        for reach in (_CLUSTER, _CLUSTER**2):
            near = np.abs(roots - root) < reach
            if near.any() and np.abs(np.poly(roots[near] - roots[near].mean())[1:]).max() < 1e-11:
                roots[near] = roots[near].mean()
    return roots


def is_stable(coefficients: Numbers) -> bool:
    return bool((np.abs(roots_of(coefficients)) < 1 - _ON_THE_CIRCLE).all())


def root_counts(coefficients: Numbers) -> tuple[int, int, str]:
    """The roots outside the unit circle, those on it, and the verdict."""
    roots = roots_of(coefficients)
    excess = np.abs(roots) - 1
    outside, on = int((excess > _ON_THE_CIRCLE).sum()), roots[np.abs(excess) <= _ON_THE_CIRCLE]
    grows = outside or len(set(on)) < len(on)
    return outside, len(on), "unstable" if grows else "marginally stable" if len(on) else "stable"


def require_number(answers: Texts, name: str, expected: complex, scale: float = 0.0) -> None:
    """An answer that is absent is passed over."""
    if name in answers:
        found = Probe().number(answers[name])
        require_close(name, found, expected, max(abs(expected), scale) or 1e-6)
