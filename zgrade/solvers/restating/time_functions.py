"""A function of time given in the place of its Laplace transform, as in `y(t) = 1 - exp(-t)`."""

import re
from dataclasses import replace

import sympy as sp

from zgrade.solvers.algebra.limits import Unworkable, blaming
from zgrade.solvers.algebra.scalars import real_and_imaginary, tidy
from zgrade.solvers.algebra.sequences import signal_of
from zgrade.solvers.algebra.signals import Mode
from zgrade.solvers.algebra.symbols import ONE, impulse, k, s, t
from zgrade.solvers.checks.numeric import Probe, Texts
from zgrade.solvers.core.derivation import Derivation, Step
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.registry import Solver
from zgrade.solvers.systems.transfer_function import ratio_of
from zgrade.solvers.working.printing import chain

_INSTANTS = (0.013, 0.21, 0.9)
_NOT_IN_TABLE = "a function of time must be a sum of powers of t, exponentials and sinusoids"


def with_time_function(solver: Solver, given: str, name: str, factor: sp.Expr = ONE) -> Solver:
    """Let `given` be `name(t) = ...`, which stands for `factor` times its Laplace transform.

    The solver reaches that function as its answer `name`, just after its answer `expansion`.
    """
    opening = re.compile(rf"{name}\s*\(\s*t\s*\)\s*=(.+)", re.DOTALL)

    def transformed(texts: Texts, function: str) -> Texts:
        givens = Givens({given: function})
        expression = givens.expression(given, t)
        with blaming(given):
            ratio = ratio_of(factor * _laplace_transform(expression), s)
        return {**texts, given: givens.printer(given).text(ratio)}

    def derive(texts: Texts) -> Derivation:
        if not (found := opening.fullmatch(texts[given])):
            return solver.derive(texts)
        return _from_function(solver.derive(transformed(texts, found[1])), name)

    def confirm(texts: Texts, answers: Texts) -> None:
        if found := opening.fullmatch(texts[given]):
            probe, texts = Probe(), transformed(texts, found[1])
            typed = probe.over(found[1], "t", _INSTANTS)
            probe.require(f"{name}(t)", answers[name], "t", _INSTANTS, typed)
        solver.confirm(texts, answers)

    return replace(solver, derive=derive, confirm=confirm)


def _from_function(derivation: Derivation, name: str) -> Derivation:
    """Without the steps that would only find the given function again."""
    end = next(i for i, step in enumerate(derivation.steps) if name in step.reaches)
    earlier = (s for s in derivation.steps[:end] if s.reaches and "expansion" not in s.reaches)
    function, expansion = (derivation.results[each] for each in (name, "expansion"))
    lines = tuple(chain(each.label, each.latex) for each in (function, expansion))
    text = "The function of time is given, and the table has its Laplace transform."
    steps = (*earlier, Step(text, lines, reaches=(name, "expansion")), *derivation.steps[end + 1 :])
    question = rf"For $t \ge 0$, $${lines[0]}.$$ {derivation.question}"
    return replace(derivation, question=question, steps=steps)


def _laplace_transform(function: sp.Expr) -> sp.Expr:
    if function.has(k, impulse):
        raise Unworkable(_NOT_IN_TABLE)
    try:
        modes = signal_of(function.xreplace({t: k})).modes
    except Unworkable:
        raise Unworkable(_NOT_IN_TABLE) from None
    return sp.Add(*map(_mode_transform, modes))


def _mode_transform(mode: Mode) -> sp.Expr:
    """t^n exp(p t) has the transform n!/(s - p)^(n + 1); a sinusoid is a part of it."""
    rate = sp.expand_log(sp.log(mode.envelope), force=True)
    if mode.delay or rate.has(sp.zoo, sp.I):
        raise Unworkable(_NOT_IN_TABLE)
    whole = sp.factorial(mode.power) / (s - rate - sp.I * mode.frequency) ** (mode.power + 1)
    return mode.coefficient * real_and_imaginary(tidy(whole))[mode.sine]
