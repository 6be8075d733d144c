"""The inverse z-transform: by partial fractions, by long division or by residues."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import sympy as sp

from zgrade.errors import InputError
from zgrade.notation.printing import to_text
from zgrade.notation.tree import Matrix, Node
from zgrade.notation.walk import walk
from zgrade.solvers.algebra.givens import Givens
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.partial_fractions import expand
from zgrade.solvers.algebra.polynomials import padded, series_quotient
from zgrade.solvers.algebra.roots import all_values
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.checks.numeric import POINTS, Probe, entries_of, tree_of
from zgrade.solvers.checks.systems import long_division, polynomials, require_poles
from zgrade.solvers.core.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.core.registry import Given, Solver, Texts
from zgrade.solvers.core.results import Answers, Slip
from zgrade.solvers.restating.letters import with_spare_letters
from zgrade.solvers.systems.inversion import Inversion, invert_z
from zgrade.solvers.systems.resolvent import each
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of
from zgrade.solvers.working.flaws import cancellation, vanishing
from zgrade.solvers.working.fraction_steps import pole_step
from zgrade.solvers.working.inversion_steps import inverse_z_steps
from zgrade.solvers.working.mistakes import expansion_slips, root_slips, sequence_slips
from zgrade.solvers.working.other_inversions import integral_steps, long_division_steps, sample_line
from zgrade.solvers.working.pictures import stem_steps
from zgrade.solvers.working.printing import Printer
from zgrade.solvers.working.resolvent_steps import matrix_lines

MOST_SAMPLES = 30

_ASKED = {
    "partial-fractions": r"Find $x[k]$ for $k \ge 0$ by partial fractions.",
    "long-division": "Find its first samples by long division, and then $x[k]$ in closed form.",
    "residues": r"Find $x[k]$ for $k \ge 0$ from the inversion integral, by residues.",
}


def derive(texts: Texts) -> Derivation:
    givens = Givens(texts)
    typed, show = givens.tree("X", z), givens.printer("X")
    if any(isinstance(node, Matrix) for node in walk(typed)):
        return _entry_by_entry(givens, typed, show)
    ratio, method = givens.ratio("X", z), texts["method"]
    count, answers = givens.whole("terms", 1, MOST_SAMPLES), Answers(show, (typed,))
    with blaming("X"):
        inversion = invert_z(ratio)
        samples = ratio.samples(count)
        steps = _steps(inversion, typed, samples, method, show)
        results = _sample_results(ratio, samples, answers, method)
        results |= _results(inversion, answers, steps)
    order = [name for step in steps for name in step.reaches if name != "x"]
    ordered = {name: results[name] for name in [*order, "x"]}
    flaws = cancellation(typed, ratio) + vanishing(inversion.expansion.terms)
    return Derivation(_question(typed, method, show), tuple(steps), ordered, flaws=flaws)


def _question(typed: Node, method: str, show: Printer) -> str:
    return f"A causal sequence has the z-transform $$X(z) = {show.latex(typed)}.$$ {_ASKED[method]}"


def _entry_by_entry(givens: Givens, typed: Node, show: Printer) -> Derivation:
    if givens.texts["method"] != "partial-fractions":
        raise InputError("method: a matrix is inverted only by partial-fractions")
    rows, steps = givens.matrix("X", variable=z).tolist(), []
    with blaming("X"):
        inversions = each(lambda entry: invert_z(ratio_of(entry, z)), rows)
        for i, row in enumerate(inversions, 1):
            for m, inversion in enumerate(row, 1):
                transform, name = f"X_{{{i}{m}}}", f"x_{{{i}{m}}}"
                steps.append(pole_step(inversion.ratio, inversion.poles, f"{transform}(z)", show))
                steps += inverse_z_steps(inversion, show, transform, name)
        sequences = each(lambda inversion: inversion.sequence, inversions)
        steps.append(
            Step("Collect the entries.", matrix_lines("x[k]", sequences, show), reaches=("x",))
        )
        result = Answers(show, (typed,)).result(show.matrix(sequences), "sequence", "x", "x[k]")
    return Derivation(_question(typed, "partial-fractions", show), tuple(steps), {"x": result})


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
    return [*steps, _check_step(ratio, samples, show, names), *picture]


def _check_step(
    ratio: TransferFunction, samples: Sequence[sp.Expr], show: Printer, reaches: tuple[str, ...]
) -> Step:
    lines = [sample_line(samples, show)]
    if ratio.numerator and not any(samples):
        first = ratio.relative_degree
        lines.append(sample_line(ratio.shifted(first).samples(3), show, first=first))
    text = "As a check, long division of $X(z)$ gives the same first samples as this formula."
    return Step(text, tuple(lines), reaches=reaches, check=True)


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
        wrong = (undivided, *expansion_slips(expansion))
        asked = replace(answers, given=(*answers.given, expansion.ratio))
        results["expansion"] = asked.result(
            expansion, "partial-fractions", "X(z)/z", "X(z)/z", wrong
        )
    return results


def _sample_results(
    ratio: TransferFunction, samples: Sequence[sp.Expr], answers: Answers, method: str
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
        follows += [Follow(formula="{x}", at={"k": str(i)})]
        slips = [Slip("remainder-sign", wrong, feedback)]
        results[f"x{i}"] = answers.result(
            sample, "expression", f"x[{i}]", f"x[{i}]", slips, follows
        )
    return results


def confirm(texts: Texts, answers: Texts) -> None:
    """Against long division in floating point."""
    probe = Probe()
    if "poles" not in answers:
        _confirm_matrix(texts["X"], answers["x"], probe)
        return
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


def _confirm_matrix(transform: str, sequence: str, probe: Probe) -> None:
    entries = zip(entries_of(tree_of(transform, "z")), entries_of(tree_of(sequence)), strict=True)
    for given, found in entries:
        fraction = polynomials(given, "z", probe)
        samples, sizes = long_division(fraction, len(fraction[1]) + 4)
        probe.require("x[k]", to_text(found), "k", range(len(samples)), samples, sizes)


_PLAIN = Solver(
    title="Inverse z-transform",
    givens=(
        Given(
            "X",
            "the transform of a causal sequence, in z or z^-1; or a matrix of them",
            "z/((z-1)*(z-0.5))",
        ),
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
SOLVER = with_spare_letters(_PLAIN, "X", z, {"k": ("x",), "s": ()})
