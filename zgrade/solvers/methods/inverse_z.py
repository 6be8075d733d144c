"""The inverse z-transform: by partial fractions, by long division or by residues."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import sympy as sp

from zgrade.notation.tree import Node
from zgrade.solvers.algebra.flaws import cancellation, vanishing
from zgrade.solvers.algebra.fraction_steps import pole_step
from zgrade.solvers.algebra.givens import Givens
from zgrade.solvers.algebra.inversion import Inversion, inverse_z_steps, invert_z, require_causal
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.other_inversions import integral_steps, long_division_steps, sample_line
from zgrade.solvers.algebra.partial_fractions import expand
from zgrade.solvers.algebra.pictures import stem_steps
from zgrade.solvers.algebra.polynomials import padded, series_quotient
from zgrade.solvers.algebra.printing import Printer
from zgrade.solvers.algebra.ratios import Ratio
from zgrade.solvers.algebra.results import Answers, Slip
from zgrade.solvers.algebra.roots import all_values
from zgrade.solvers.algebra.slips import expansion_slips, root_slips, sequence_slips
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.checks.numeric import POINTS, Probe
from zgrade.solvers.checks.systems import long_division, polynomials, require_poles
from zgrade.solvers.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.registry import Given, Solver, Texts

MOST_SAMPLES = 30

_ASKED = {
    "partial-fractions": r"Find $x[k]$ for $k \ge 0$ by partial fractions.",
    "long-division": "Find its first samples by long division, and then $x[k]$ in closed form.",
    "residues": r"Find $x[k]$ for $k \ge 0$ from the inversion integral, by residues.",
}


def derive(texts: Texts) -> Derivation:
    givens = Givens(texts)
    typed, ratio, method = givens.tree("X", z), givens.ratio("X", z), texts["method"]
    count, show = givens.whole("terms", 1, MOST_SAMPLES), givens.printer("X")
    answers = Answers(show, (typed,))
    with blaming("X"):
        require_causal(ratio)
        samples = ratio.samples(count)
        inversion = invert_z(ratio)
        steps = _steps(inversion, typed, samples, method, show)
        results = _sample_results(ratio, samples, answers, method) | _results(
            inversion, answers, steps
        )
    question = (
        f"A causal sequence has the z-transform $$X(z) = {show.latex(typed)}.$$ {_ASKED[method]}"
    )
    order = [name for step in steps for name in step.reaches if name != "x"]
    flaws = cancellation(typed, ratio) + vanishing(inversion.expansion.terms)
    return Derivation(question, tuple(steps), {n: results[n] for n in [*order, "x"]}, flaws=flaws)


def _steps(
    inversion: Inversion, typed: Node, samples: Sequence[sp.Expr], method: str, show: Printer
) -> list[Step]:
    ratio, names = inversion.ratio, tuple(f"x{i}" for i in range(len(samples)))
    finite = all(pole.value == 0 for pole in inversion.poles)
    steps = [pole_step(ratio, inversion.poles, "X(z)", show, typed, ("poles",))]
    if method == "residues" and not (finite and (inversion.delay or not ratio.numerator)):
        steps += integral_steps(inversion, show, ("x",))
    else:
        expanded = () if inversion.delay else ("expansion",)
        steps += inverse_z_steps(inversion, show, reaches=("x",), expanded=expanded)
    picture = stem_steps(inversion.sequence, "x[k]")
    if method == "long-division":
        opening = replace(steps[0], text=f"A closed form needs the poles. {steps[0].text}")
        return [
            *long_division_steps(ratio, typed, samples, show, names),
            opening,
            *steps[1:],
            *picture,
        ]
    text = "The first samples of this formula agree with those from long division of $X(z)$."
    return [*steps, Step(text, (sample_line(samples, show),), reaches=names, check=True), *picture]


def _from_expansion(answer: str, terms: int = 1) -> Follow:
    return Follow(
        solver="inverse-z", givens={"X": "z*({expansion})", "terms": str(terms)}, answer=answer
    )


def _results(inversion: Inversion, answers: Answers, steps: list[Step]) -> dict[str, Result]:
    expansion, expanded = inversion.expansion, any("expansion" in step.reaches for step in steps)
    slips = sequence_slips(() if inversion.delay else expansion.terms, inversion.sequence)
    follows = [_from_expansion("x")] if expanded else []
    poles = all_values(inversion.poles)
    results = {
        "poles": answers.result(
            poles, "set", "poles", r"\text{poles}", root_slips(inversion.poles)
        ),
        "x": answers.result(inversion.sequence, "sequence", "x", "x[k]", slips, follows),
    }
    if expanded:
        feedback = "This is the expansion of X(z) itself; divide by z first."
        undivided = Slip("missing-z", expand(inversion.ratio, inversion.poles), feedback)
        slips = (undivided, *expansion_slips(expansion))
        asked = replace(answers, given=(*answers.given, expansion.ratio))
        results["expansion"] = asked.result(
            expansion, "partial-fractions", "X(z)/z", "X(z)/z", slips
        )
    return results


def _sample_results(
    ratio: Ratio, samples: Sequence[sp.Expr], answers: Answers, method: str
) -> dict[str, Result]:
    added = samples
    if method == "long-division":
        bottom = (ratio.denominator[0], *(-c for c in ratio.denominator[1:]))
        added = series_quotient(padded(ratio.numerator, ratio.order + 1), bottom, len(samples))
    feedback = (
        "At each stage of the division, subtract the multiple of the denominator; do not add it."
    )
    results = {}
    for i, (sample, wrong) in enumerate(zip(samples, added, strict=True)):
        follows = [_from_expansion(f"x{i}", i + 1)] if method == "partial-fractions" else []
        slips = [Slip("remainder-sign", wrong, feedback)]
        results[f"x{i}"] = answers.result(
            sample, "expression", f"x[{i}]", f"x[{i}]", slips, follows
        )
    return results


def confirm(texts: Texts, answers: Texts) -> None:
    """Against long division in floating point."""
    probe = Probe()
    fraction = polynomials(texts["X"], "z", probe)
    listed = [answers[f"x{i}"] for i in range(MOST_SAMPLES) if f"x{i}" in answers]
    samples, sizes = long_division(fraction, max(len(fraction[1]) + 4, len(listed)))
    probe.require("x[k]", answers["x"], "k", range(len(samples)), samples, sizes)
    for i, (text, sample, size) in enumerate(zip(listed, samples, sizes, strict=False)):
        probe.require(f"x[{i}]", text, "k", [i], [sample], size)
    require_poles(probe.items(answers["poles"]), fraction)
    if "expansion" in answers:
        expected = probe.over(texts["X"], "z", POINTS) / np.array(POINTS)
        probe.require("the expansion", answers["expansion"], "z", POINTS, expected)


SOLVER = Solver(
    title="Inverse z-transform",
    givens=(
        Given("X", "the transform of a causal sequence, in z or z^-1", "z/((z-1)*(z-0.5))"),
        Given("method", "how to invert it", "residues", "partial-fractions", tuple(_ASKED)),
        Given("terms", "how many samples to give as x0, x1, ...", "6", "4"),
    ),
    answers={
        "poles": "the poles of X(z)",
        "expansion": "X(z)/z in partial fractions, unless by residues or with a long delay",
        **{f"x{i}": f"the sample x[{i}]" for i in range(3)},
        "x3": "the sample x[3], and so on up to the number of terms",
        "x": "the sequence x[k] for k >= 0",
    },
    derive=derive,
    confirm=confirm,
)
