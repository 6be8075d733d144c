"""The matrix exponential exp(F t), by the Laplace transform."""

import sympy as sp

from zgrade.solvers.algebra.givens import Givens
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.printing import Printer, chain, listed
from zgrade.solvers.algebra.resolvent import Resolvent, each, resolvent_of
from zgrade.solvers.algebra.results import Answers
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import ZERO, s, t
from zgrade.solvers.checks.numeric import Probe
from zgrade.solvers.derivation import Derivation, Step
from zgrade.solvers.registry import Given, Solver, Texts
from zgrade.solvers.states.confirming import require_exponential
from zgrade.solvers.states.exponential import (
    EXPONENTIAL,
    exponential_result,
    exponential_steps,
    value_at_time,
)
from zgrade.solvers.states.matrices import is_null
from zgrade.solvers.states.reading import read_system
from zgrade.solvers.states.spectrum import (
    characteristic_result,
    eigenvalue_result,
    require_spectrum,
    resolvent_result,
)
from zgrade.solvers.states.writing import AC, IDENTITY, posed


def derive(texts: Texts) -> Derivation:
    givens = Givens(texts)
    system, show = read_system(givens, t, "FGCD"), givens.printer("F")
    answers = Answers(show, (system.A,))
    with blaming("F"):
        resolvent = resolvent_of(system.A, s)
        steps = (*exponential_steps(resolvent, show, early=True), _check_step(resolvent, show))
        results = {
            "characteristic": characteristic_result(resolvent, answers, AC),
            "eigenvalues": eigenvalue_result(resolvent, answers),
            "resolvent": resolvent_result(resolvent, answers, AC),
            "Phi": exponential_result(resolvent, answers),
        }
    question = f"{posed(system, show, continuous=True)} Find ${EXPONENTIAL}$."
    terms = range(len(resolvent.fractions[0][0]))
    lost = any(is_null(sp.Matrix(resolvent.residue(index))) for index in terms)
    flaws = ("a repeated eigenvalue gives no factor t",) * lost
    return Derivation(question, steps, results, flaws=flaws)


def _check_step(resolvent: Resolvent, show: Printer) -> Step:
    start = value_at_time(resolvent.transition, ZERO)
    slope = sp.Matrix(each(_first_slope, resolvent.transition))
    sides = (chain(show.latex(start), IDENTITY), chain(show.latex(slope), AC))
    return Step("Check the result and its derivative at $t = 0$.", (listed(sides),), check=True)


def _first_slope(function: Signal) -> sp.Expr:
    return tidy(function.expression.diff(t).xreplace({t: ZERO}))


def confirm(texts: Texts, answers: Texts) -> None:
    """Against the Taylor series and NumPy's linear algebra."""
    probe = Probe()
    matrix = probe.matrix(texts["F"])
    require_spectrum(answers, matrix, "s", probe)
    require_exponential(answers["Phi"], matrix, probe)


SOLVER = Solver(
    title="Matrix exponential",
    givens=(Given("F", "the continuous-time system matrix, up to 4×4", "[[0,1],[-2,-3]]"),),
    answers={
        "characteristic": "the characteristic polynomial det(sI - F)",
        "eigenvalues": "the eigenvalues of F",
        "resolvent": "(sI - F)^-1, the Laplace transform of Phi",
        "Phi": "the transition matrix exp(F t)",
    },
    derive=derive,
    confirm=confirm,
)
