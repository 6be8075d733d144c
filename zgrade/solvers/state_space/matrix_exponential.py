"""The matrix exponential exp(F t), by the Laplace transform."""

import math
from dataclasses import replace

import numpy as np
import sympy as sp

from zgrade.solvers.algebra.limits import Unworkable, blaming
from zgrade.solvers.algebra.matrices import is_null
from zgrade.solvers.algebra.partial_fractions import expand
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import ZERO, s, t
from zgrade.solvers.checks.numeric import Probe, Texts, entries_of, tree_of
from zgrade.solvers.checks.systems import matrix_exponential, polynomials, state_space
from zgrade.solvers.core.derivation import Derivation, Follow, Step
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.state_space.confirming import require_exponential
from zgrade.solvers.state_space.exponential import (
    EXPONENTIAL,
    exponential_result,
    transform_steps,
    value_at_time,
)
from zgrade.solvers.state_space.reading import read_system
from zgrade.solvers.state_space.spectrum import (
    characteristic_result,
    eigenvalue_result,
    require_spectrum,
    resolvent_result,
)
from zgrade.solvers.state_space.writing import AC, IDENTITY, posed
from zgrade.solvers.systems.resolvent import Resolvent, each, resolvent_of
from zgrade.solvers.systems.transfer_function import ratio_of
from zgrade.solvers.systems.transform_table import time_function_of
from zgrade.solvers.working.printing import Printer, chain, listed
from zgrade.solvers.working.resolvent_steps import matrix_lines


def derive(texts: Texts) -> Derivation:
    givens = Givens(texts)
    system, show = read_system(givens, t, "FGCD"), givens.printer("F")
    answers = Answers(show, (system.A,))
    if texts["transform"]:
        return _inverted(givens, system.A.rows, answers)
    own = {"F": show.text(system.A), "transform": "{resolvent}"}
    inverted = Follow(solver="matrix-exponential", givens=own, answer="Phi")
    with blaming("F"):
        resolvent = resolvent_of(system.A, s)
        steps = (*transform_steps(resolvent, show, early=True), _check_step(resolvent, show))
        results = {
            "characteristic": characteristic_result(resolvent, answers, AC),
            "eigenvalues": eigenvalue_result(resolvent, answers),
            "resolvent": resolvent_result(resolvent, answers, AC),
            "Phi": replace(exponential_result(resolvent, answers), follows=(inverted,)),
        }
    question = f"{posed(system, show, continuous=True)} Find ${EXPONENTIAL}$."
    terms = range(len(resolvent.fractions[0][0]))
    lost = any(is_null(sp.Matrix(resolvent.residue(index))) for index in terms)
    flaws = ("a repeated eigenvalue gives no factor t",) * lost
    return Derivation(question, steps, results, flaws=flaws)


def _inverted(givens: Givens, order: int, answers: Answers) -> Derivation:
    """The exponential that follows from someone's own (sI - F)^-1."""
    show, rows = answers.show, givens.matrix("transform", order, order, s).tolist()
    with blaming("transform"):
        expansions = each(lambda entry: expand(ratio_of(entry, s)), rows)
        if any(entry.quotient for row in expansions for entry in row):
            raise Unworkable("each entry must be strictly proper")
        functions = each(lambda entry: time_function_of(entry.terms), expansions)
        result = answers.result(show.matrix(functions), "expression", "Phi", EXPONENTIAL)
    label = rf"\left(s {IDENTITY} - {AC}\right)^{{-1}}"
    steps = (
        Step("Expand each entry in partial fractions.", matrix_lines(label, expansions, show)),
        Step("Look up each term.", matrix_lines(EXPONENTIAL, functions, show), reaches=("Phi",)),
    )
    typed = show.latex(givens.tree("transform", s, "matrix"))
    return Derivation(f"Find ${EXPONENTIAL}$ from $${label} = {typed}.$$", steps, {"Phi": result})


def _check_step(resolvent: Resolvent, show: Printer) -> Step:
    start = value_at_time(resolvent.transition, ZERO)
    slope = sp.Matrix(each(_first_slope, resolvent.transition))
    sides = (
        chain(rf"\left. {EXPONENTIAL} \right|_{{t = 0}}", show.latex(start), IDENTITY),
        chain(rf"\left. \frac{{d}}{{dt}} {EXPONENTIAL} \right|_{{t = 0}}", show.latex(slope), AC),
    )
    return Step("Check the result and its derivative at $t = 0$.", (listed(sides),), check=True)


def _first_slope(function: Signal) -> sp.Expr:
    return tidy(function.expression.diff(t).xreplace({t: ZERO}))


def confirm(texts: Texts, answers: Texts) -> None:
    """Against the Taylor series and NumPy's linear algebra."""
    probe = Probe()
    matrix = probe.matrix(texts["F"])
    if texts["transform"]:
        _require_impulse_responses(texts["transform"], answers["Phi"], probe)
        return
    require_spectrum(answers, matrix, "s", probe)
    require_exponential(answers["Phi"], matrix, probe)


def _require_impulse_responses(transform: str, found: str, probe: Probe) -> None:
    entries = entries_of(tree_of(transform, "s", "matrix"))
    models = [state_space(polynomials(entry, "s", probe)) for entry in entries]
    instants, order = (0.0, 0.13, 0.41), math.isqrt(len(models))
    values = [
        [(c @ matrix_exponential(a * x) @ b).sum() for a, b, c, _ in models] for x in instants
    ]
    probe.require("Phi(t)", found, "t", instants, np.reshape(values, (-1, order, order)))


SOLVER = Solver(
    title="Matrix exponential",
    givens=(
        Given("F", "the continuous-time system matrix, up to 4×4", "[[0,1],[-2,-3]]"),
        Given(
            "transform",
            "a matrix in s to invert in place of (sI - F)^-1; gives Phi alone",
            "[[s+3,1],[-2,s]]/(s^2+3*s+2)",
            "",
        ),
    ),
    answers={
        "characteristic": "the characteristic polynomial det(sI - F)",
        "eigenvalues": "the eigenvalues of F",
        "resolvent": "(sI - F)^-1, the Laplace transform of Phi",
        "Phi": "the transition matrix exp(F t)",
    },
    derive=derive,
    confirm=confirm,
)
