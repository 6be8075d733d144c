"""The inverse z-transform, against long division."""

import numpy as np

from zgrade.notation.printer import to_text
from zgrade.solvers.checks.numeric import POINTS, Probe, Texts, entries_of, tree_of
from zgrade.solvers.checks.systems import long_division, polynomials, require_poles


def confirm_inverse_z(givens: Texts, answers: Texts) -> None:
    probe, typed = Probe(), givens["X"]
    if "poles" not in answers:
        _confirm_matrix(typed, answers["x"], probe)
        return
    fraction = polynomials(typed, "z", probe)
    listed = [answers[f"x{i}"] for i in range(len(answers)) if f"x{i}" in answers]
    samples, sizes = long_division(fraction, max(len(fraction[1]) + 4, len(listed)))
    probe.require("x[k]", answers["x"], "k", range(len(samples)), samples, sizes)
    for i, (text, sample, size) in enumerate(zip(listed, samples, sizes, strict=False)):
        probe.require(f"x[{i}]", text, "k", [i], [sample], size)
    require_poles(probe.items(answers["poles"]), fraction)
    if "expansion" in answers:
        expected = probe.over(typed, "z", POINTS) / np.array(POINTS)
        probe.require("the expansion", answers["expansion"], "z", POINTS, expected)


def _confirm_matrix(transform: str, sequence: str, probe: Probe) -> None:
    entries = zip(entries_of(tree_of(transform, "z")), entries_of(tree_of(sequence)), strict=True)
    for typed, found in entries:
        fraction = polynomials(typed, "z", probe)
        samples, sizes = long_division(fraction, len(fraction[1]) + 4)
        probe.require("x[k]", to_text(found), "k", range(len(samples)), samples, sizes)
