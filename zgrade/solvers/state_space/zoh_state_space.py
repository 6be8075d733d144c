"""Sampling a continuous-time state model through a zero-order hold, with an input delay."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from zgrade.notation.printing import to_text
from zgrade.notation.walk import names_in, substitute
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.matrices import adjugate, determinant, over, product
from zgrade.solvers.algebra.partial_fractions import expand
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.scalars import tidy, tidy_matrix
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import ONE, ZERO, s, t
from zgrade.solvers.checks.delays import sample_probe
from zgrade.solvers.checks.numeric import Texts, require_close
from zgrade.solvers.checks.systems import held
from zgrade.solvers.core.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.state_space.confirming import numeric_system, require_exponential
from zgrade.solvers.state_space.exponential import (
    ENTRYWISE,
    EXPONENTIAL,
    exponential_result,
    exponential_steps,
    value_at_time,
)
from zgrade.solvers.state_space.reading import System, read_system, require_constant
from zgrade.solvers.state_space.responses import applied
from zgrade.solvers.state_space.writing import AC, BC, A, B, X, model_latex, named_mistakes, posed
from zgrade.solvers.systems.delays import split_delay
from zgrade.solvers.systems.resolvent import Grid, Resolvent, each, resolvent_of
from zgrade.solvers.systems.transform_table import time_function_of
from zgrade.solvers.working.pictures import response_steps
from zgrade.solvers.working.printing import Printer, chain, listed
from zgrade.solvers.working.resolvent_steps import matrix_lines

_INTEGRAND = rf"e^{{{AC} \sigma}} {BC} \, d\sigma"
_REST = r"\tau_{0}"
_DELAYED = (
    rf"Write the delay as $\tau = d T + {_REST}$ with a whole number $d$ and $0 < {_REST} \le T$, "
    f"so that ${X}[k+1] = {A} {X}[k] + {B}_0 r[k-d] + {B}_1 r[k-d-1]$."
)
_FEEDBACK = {
    "euler": "This is Euler's approximation; the hold equivalent is exact.",
    "entrywise-exponential": ENTRYWISE,
    "period-ignored": "The period is missing: evaluate at t = T, not at t = 1.",
    "transposed": "Rows and columns of the matrix exponential are swapped.",
    "not-integrated": "The exponential has to be integrated over the period, not just evaluated.",
    "lower-limit": "The value of the antiderivative at the lower limit has been left out.",
    "delay-ignored": "The delay splits the period: each held value acts for only a part of it.",
    "inputs-swapped": "B0 belongs to the newer input, which acts last, and B1 to the older one.",
    "wrong-interval": "The newer input acts for the period less the delay, not for the delay.",
    "not-propagated": "What the older input builds up still evolves for the rest of the period.",
    "rounded-up": "Count only the whole periods, and leave a remainder above 0.",
    "fraction-for-time": "This is the share of a period; multiply it by the period.",
}


@dataclass(frozen=True)
class Sampling:
    """A plant whose input comes `whole` periods and the time `remainder` late."""

    system: System
    period: sp.Expr
    whole: int
    remainder: sp.Expr  # up to one period; 0 only if there is no delay
    resolvent: Resolvent
    integral: Grid[Signal]  # of exp(F t) G, from 0 to t

    @property
    def delay(self) -> sp.Expr:
        return tidy(self.whole * self.period + self.remainder)

    @property
    def fresh(self) -> sp.Expr:
        """For how long the newer input acts in each period."""
        return tidy(self.period - self.remainder)

    def built_up(self, start: sp.Expr, end: sp.Expr) -> sp.Matrix:
        upper = value_at_time(self.integral, end)
        return upper if start == 0 else tidy_matrix(upper - value_at_time(self.integral, start))


def derive(texts: Texts) -> Derivation:
    texts = _with_numeric_period(texts)
    givens = Givens(texts)
    system, show = read_system(givens, t, "FGCD"), givens.printer(*texts)
    period, time = givens.positive("T"), givens.positive("delay", or_zero=True)
    require_constant("T", period, t)
    require_constant("delay", time, t)
    with blaming("delay"):
        whole = max(split_delay(time, period).late - 1, 0)
    with blaming("F"):
        resolvent = resolvent_of(system.A, s)
        forced = resolvent.transfer(sp.eye(system.A.rows), system.B)
        integral = each(lambda entry: time_function_of(expand(entry.shifted(-1)).terms), forced)
        plan = Sampling(system, period, whole, tidy(time - whole * period), resolvent, integral)
        values = _matrices(plan)
        steps = tuple(_steps(plan, values, show))
        results = _results(plan, values, Answers(show, tuple(system.matrices), (period, time)))
    shown = {"model": model_latex(system, continuous=True), "convention": _DELAYED}
    flaws = ("the delay is a whole number of periods",) * (plan.fresh == 0)
    return Derivation(_question(plan, show), steps, results, shown=shown, flaws=flaws)


def _with_numeric_period(texts: Texts) -> Texts:
    """If the period is a number, T in the delay stands for it."""
    period, delay = (Givens(texts).tree(name) for name in ("T", "delay"))
    if names_in(period) or "T" not in names_in(delay):
        return texts
    return {**texts, "delay": to_text(substitute(delay, {"T": period}))}


def _question(plan: Sampling, show: Printer) -> str:
    opening = (
        f"{posed(plan.system, show, continuous=True)} It is driven through a zero-order hold "
        f"and sampled with the period ${chain('T', show.latex(plan.period))}$."
    )
    if plan.remainder == 0:
        return f"{opening} Find the matrices in ${X}[k+1] = {A} {X}[k] + {B} r[k]$."
    delay = chain(r"\tau", show.latex(plan.delay))
    return f"{opening} Its input is delayed by ${delay}$. {_DELAYED} Find these matrices."


def _matrices(plan: Sampling) -> dict[str, sp.Matrix]:
    values = {"A": value_at_time(plan.resolvent.transition, plan.period)}
    if plan.remainder == 0:
        return values | {"B": plan.built_up(ZERO, plan.period)}
    newer, older = plan.built_up(ZERO, plan.fresh), plan.built_up(plan.fresh, plan.period)
    return values | {"B0": newer, "B1": older}


def _value_lines(label: str, matrix: sp.Matrix, show: Printer) -> tuple[str, ...]:
    lines = matrix_lines(label, matrix.tolist(), show)
    near = show.rounded.latex(matrix)
    exact = all(entry.is_Rational for entry in matrix) or near == show.latex(matrix)
    if matrix.free_symbols or exact:
        return lines
    return (*lines[:-1], rf"{lines[-1]} \approx {near}") if len(lines) == 1 else lines


def _steps(plan: Sampling, values: dict[str, sp.Matrix], show: Printer) -> Iterator[Step]:
    if plan.remainder != 0:
        yield _split_step(plan, show)
    yield from exponential_steps(plan.resolvent, show)
    text = f"Over one period the state evolves freely by ${EXPONENTIAL}$ at $t = T$."
    yield Step(text, _value_lines(f"{A} = e^{{{AC} T}}", values["A"], show), reaches=("A",))
    yield _integral_step(plan, show)
    if plan.remainder == 0:
        lines = _value_lines(rf"{B} = \int_0^T {_INTEGRAND}", values["B"], show)
        yield Step("The held input acts for the whole period, so put $t = T$.", lines, None, ("B",))
    else:
        yield from _delayed_steps(plan, values, show)
    if plan.period.is_number and plan.delay.is_number and plan.system.B.cols == 1:
        period, time = (float(value_of(each)) for each in (plan.period, plan.delay))
        yield from response_steps(plan.integral[0][0], period, time, "x_{1}(t)")


def _split_step(plan: Sampling, show: Printer) -> Step:
    text = (
        rf"Split the delay as $\tau = d T + {_REST}$, with $0 < {_REST} \le T$. In each period "
        f"the plant sees $r[k-d-1]$ for the time ${_REST}$, and then $r[k-d]$."
    )
    if not plan.whole:
        text = (
            f"The delay ${_REST}$ is at most one period. In each period the plant sees $r[k-1]$ "
            f"for the time ${_REST}$, and then $r[k]$; there are no whole periods $d$ to count."
        )
    if not tidy(plan.remainder / plan.period).is_number:
        text += (
            rf" We assume that $0 < {show.latex(plan.remainder)} \le {show.latex(plan.period)}$."
        )
    parts = [f"d = {plan.whole}", chain(_REST, show.latex(plan.remainder))]
    return Step(text, (listed(parts),), reaches=("whole", "remainder"))


def _integral_step(plan: Sampling, show: Printer) -> Step:
    gains = plan.system.B
    columns = (applied(plan.resolvent.transition, gains.col(m)) for m in range(gains.cols))
    integrand = [list(row) for row in zip(*columns, strict=True)]
    lines = (
        *matrix_lines(f"{EXPONENTIAL} {BC}", integrand, show),
        *matrix_lines(rf"\int_0^t {_INTEGRAND}", plan.integral, show),
    )
    text = (
        f"For the effect of a constant input, multiply by ${BC}$ and integrate each entry "
        "from 0 to $t$."
    )
    return Step(text, lines)


def _delayed_steps(plan: Sampling, values: dict[str, sp.Matrix], show: Printer) -> Iterator[Step]:
    fresh = chain(f"T - {_REST}", show.latex(plan.fresh))
    lines = _value_lines(rf"{B}_0 = \int_0^{{T - {_REST}}} {_INTEGRAND}", values["B0"], show)
    yield Step(f"The newer input acts last, for the time ${fresh}$.", lines, reaches=("B0",))
    lines = _value_lines(rf"{B}_1 = \int_{{T - {_REST}}}^T {_INTEGRAND}", values["B1"], show)
    text = (
        "The older input acts first, and so takes the rest of the integral: "
        f"subtract ${B}_0$ from its value at $t = T$."
    )
    yield Step(text, lines, reaches=("B1",))
    newer = f"r[k-{plan.whole}]" if plan.whole else "r[k]"
    line = f"{X}[k+1] = {A} {X}[k] + {B}_0 {newer} + {B}_1 r[k-{plan.whole + 1}]"
    stored = (
        f"{plan.whole + 1} past inputs as further states"
        if plan.whole
        else "$r[k-1]$ as a further state"
    )
    yield Step(f"A state model of the sampled system has to store {stored}.", (line,), check=True)


def _results(plan: Sampling, values: dict[str, sp.Matrix], answers: Answers) -> dict[str, Result]:
    results = _split_results(plan, answers) if plan.remainder != 0 else {}
    results["Phi"] = exponential_result(plan.resolvent, answers)
    wrong, follows = _wrong_matrices(plan, values), _follows(plan, answers.show)
    for name, value in values.items():
        label = {"A": A, "B": B, "B0": f"{B}_0", "B1": f"{B}_1"}[name]
        mistakes = named_mistakes(_FEEDBACK, wrong[name])
        results[name] = answers.result(value, "expression", name, label, mistakes, follows[name])
    return results


def _split_results(plan: Sampling, answers: Answers) -> dict[str, Result]:
    counted = named_mistakes(_FEEDBACK, {"rounded-up": plan.whole + 1})
    left = named_mistakes(_FEEDBACK, {"fraction-for-time": tidy(plan.remainder / plan.period)})
    return {
        "whole": answers.result(plan.whole, "expression", "d", "d", counted),
        "remainder": answers.result(plan.remainder, "expression", "tau0", _REST, left),
    }


def _wrong_matrices(
    plan: Sampling, values: dict[str, sp.Matrix]
) -> dict[str, dict[str, sp.Matrix]]:
    f, g, period, a = plan.system.A, plan.system.B, plan.period, values["A"]
    wrong = {
        "A": {
            "euler": tidy_matrix(sp.eye(f.rows) + f * period),
            "entrywise-exponential": (f * period).applyfunc(sp.exp),
            "transposed": a.T,
            "period-ignored": value_at_time(plan.resolvent.transition, ONE),
        }
    }
    if plan.remainder == 0:
        varying = each(_without_constant, plan.integral)
        wrong["B"] = {
            "euler": tidy_matrix(g * period),
            "not-integrated": product(a, g),
            "lower-limit": value_at_time(varying, period),
        }
        return wrong
    whole, early = plan.built_up(ZERO, period), plan.built_up(ZERO, plan.remainder)
    wrong["B0"] = {"delay-ignored": whole, "inputs-swapped": values["B1"], "wrong-interval": early}
    wrong["B1"] = {"inputs-swapped": values["B0"], "not-propagated": early}
    return wrong


def _without_constant(function: Signal) -> Signal:
    kept = (m for m in function.modes if m.envelope != 0 or m.frequency != 0 or m.power)
    return Signal(t, tuple(kept))


def _follows(plan: Sampling, show: Printer) -> dict[str, list[Follow]]:
    f, g, period = plan.system.A, show.text(plan.system.B), show.text(plan.period)
    follows = {"A": [Follow(formula="{Phi}", at={"t": period})], "B": []}
    if plan.remainder != 0:
        late = f"{plan.whole}*({period})+({{remainder}})"
        givens = {"F": show.text(f), "G": g, "T": period, "delay": late}
        for name in ("B0", "B1"):
            follows[name] = [Follow(solver="zoh-state-space", givens=givens, answer=name)]
        follows["B1"].append(Follow(f"{show.text(plan.built_up(ZERO, plan.period))}-{{B0}}"))
    elif (size := determinant(f)) != 0:
        inverse, identity = show.text(over(adjugate(f), size)), show.text(sp.eye(f.rows))
        follows["B"] = [Follow(formula=f"{inverse}*({{A}}-{identity})*{g}")]
    return follows


def confirm(texts: Texts, answers: Texts) -> None:
    """Against the series of one larger exponential, which holds the input as a state."""
    texts, left = _with_numeric_period(texts), answers.get("remainder", "0")
    probe = sample_probe(texts["T"], f"0.999999999*({left})/({texts['T']})")
    f, g, _, _ = numeric_system(texts, probe, "FGCD")
    period, remainder = probe.number(texts["T"]).real, probe.number(left).real
    whole = round(probe.number(answers.get("whole", "0")).real)
    split = whole * period + remainder
    require_close("the split of the delay", split, probe.number(texts["delay"]), period + split)
    require_exponential(answers["Phi"], f, probe)
    (late, newer), (early, older) = held(f, g, period - remainder), held(f, g, remainder)
    inputs = {"B0": newer, "B1": late @ older} if remainder else {"B": newer}
    probe.require("A", answers["A"], "t", [0], [late @ early], np.abs(late @ early).max() + 1e-6)
    size = np.abs(newer).max() + np.abs(late @ older).max() + 1e-6 * period * np.abs(g).max()
    for name, expected in inputs.items():
        probe.require(name, answers[name], "t", [0], [expected], size)


SOLVER = Solver(
    title="Sampling a state model through a zero-order hold",
    givens=(
        Given("F", "the continuous-time system matrix, up to 4×4", "[[0,1],[0,-1]]"),
        Given("G", "the input matrix, with a column for each input", "[[0],[1]]"),
        Given("T", "the sampling period, a number or a symbol", "0.5"),
        Given("delay", "the input delay, as a time like T", "0.2", "0"),
    ),
    answers={
        "whole": "with a delay d T + tau0, where 0 < tau0 <= T: the whole number d",
        "remainder": "with a delay: the time tau0",
        "Phi": "the transition matrix exp(F t)",
        "A": "the sampled system matrix exp(F T)",
        "B": "without a delay: the sampled input matrix",
        "B0": "with a delay: the matrix of r[k-d]",
        "B1": "with a delay: the matrix of r[k-d-1]",
    },
    derive=derive,
    confirm=confirm,
)
