"""Sampling a continuous-time state model through a zero-order hold, with an input delay."""

from collections.abc import Iterator

import sympy as sp

from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.matrices import adjugate, determinant, over, product
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.scalars import tidy, tidy_matrix
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.checks.state_models import confirm_zoh_state_space
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.state_space import model
from zgrade.solvers.state_space.columns import applied
from zgrade.solvers.state_space.exponential import (
    ENTRYWISE,
    EXPONENTIAL,
    exponential_answer,
    exponential_mistakes,
    exponential_steps,
    state_transfer,
)
from zgrade.solvers.state_space.matrix_latex import AC, BC, A, B, X
from zgrade.solvers.systems.delays import split_delay
from zgrade.solvers.systems.resolvent import Grid, each, step_responses, transposed, values_at
from zgrade.solvers.working.decimals import equals
from zgrade.solvers.working.pictures import response_steps
from zgrade.solvers.working.printer import Printer, Value, chain, listed
from zgrade.solvers.working.resolvent_steps import matrix_lines

_INTEGRAND = rf"e^{{{AC} \sigma}} {BC} \, d\sigma"
_REST = r"\tau_{0}"
_DELAYED = (
    rf"Write the delay as $\tau = d T + {_REST}$ with a whole number $d$ and $0 < {_REST} \le T$, "
    f"so that ${X}[k+1] = {A} {X}[k] + {B}_0 r[k-d] + {B}_1 r[k-d-1]$."
)
_LONGEST_EXACT = 200  # characters; a matrix that fits on one line stays exact beside its decimals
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


class ZohStateSpace(model.StateModel):
    """Sampling a state model through a zero-order hold."""

    matrices, spare_letters = "FGCD", "k"

    F = model.system_matrix("[[0,1],[0,-1]]", continuous=True)
    G = model.input_matrix("[[0],[1]]", of="F")
    T = model.constant(given.period("0.5"))
    delay = model.constant(given.delay("0.2"))
    confirm = staticmethod(confirm_zoh_state_space)

    @answer(
        "with a delay d T + tau0, where 0 < tau0 <= T: the whole number d",
        "d",
        symbol="d",
        unit="samples",
    )
    def whole(self) -> int | None:
        with blaming("delay"):
            return split_delay(self.delay, self.T).late - 1 if self.delay != 0 else None

    @answer("with a delay: the time tau0", _REST, symbol="tau0", unit="s")
    def remainder(self) -> sp.Expr | None:
        return None if self.whole is None else tidy(self.delay - self.whole * self.T)

    @value
    def fresh(self) -> sp.Expr:
        """For how long the newer input acts in each period."""
        return tidy(self.T - (self.remainder or 0))

    @exponential_answer
    def Phi(self) -> Grid[Signal]:
        return self.system.resolvent.transition

    @answer("the sampled system matrix exp(F T)", A, operations=model.WORKED)
    def A(self) -> sp.Matrix:
        return values_at(self.Phi, self.T)

    @value
    def integral(self) -> Grid[Signal]:
        """Of exp(F t) G, from 0 to t."""
        return step_responses(state_transfer(self.system, self.Phi))

    @value
    def held(self) -> sp.Matrix:
        """The integral over one period, which is also F^-1 (A - I) G if F has an inverse."""
        if (size := determinant(self.F)) == 0 or values_at(self.Phi, self.T) == self.A:
            return values_at(self.integral, self.T)
        return over(product(adjugate(self.F), self.A - sp.eye(self.F.rows), self.G), size)

    @answer("without a delay: the sampled input matrix", B, operations=model.WORKED)
    def B(self) -> sp.Matrix | None:
        return self.held if self.delay == 0 else None

    @answer("with a delay: the matrix of r[k-d]", r"\mathbf{B}_0", operations=model.WORKED)
    def B0(self) -> sp.Matrix | None:
        return None if self.delay == 0 else values_at(self.integral, self.fresh)

    @answer("with a delay: the matrix of r[k-d-1]", r"\mathbf{B}_1", operations=model.WORKED)
    def B1(self) -> sp.Matrix | None:
        return None if self.B0 is None else tidy_matrix(self.held - self.B0)

    def question(self, show: Printer) -> str:
        opening = (
            f"{self.posed(show)} It is driven through a zero-order hold "
            f"and sampled with the period ${chain('T', show.latex(self.T))}$."
        )
        if self.delay == 0:
            return f"{opening} Find the matrices in ${X}[k+1] = {A} {X}[k] + {B} r[k]$."
        delay = chain(r"\tau", show.latex(self.delay))
        return f"{opening} Its input is delayed by ${delay}$. {_DELAYED} Find these matrices."

    def shown(self, show: Printer) -> dict[str, str]:
        return super().shown(show) | {"convention": _DELAYED}

    def explain(self, show: Printer) -> Iterator[Step]:
        if self.whole is not None:
            yield _split_step(self.whole, self.remainder, self.T, show)
        yield from exponential_steps(self.system.resolvent, show)
        text = f"Over one period the state evolves freely by ${EXPONENTIAL}$ at $t = T$."
        yield Step(text, _value_lines(f"{A} = e^{{{AC} T}}", self.A, show), reaches=("A",))
        integrand = transposed([applied(self.Phi, self.G.col(m)) for m in range(self.G.cols)])
        lines = matrix_lines(f"{EXPONENTIAL} {BC}", integrand, show)
        yield Step(
            f"For the effect of a constant input, multiply by ${BC}$ and integrate each entry "
            "from 0 to $t$.",
            lines + matrix_lines(rf"\int_0^t {_INTEGRAND}", self.integral, show),
        )
        if self.whole is None:
            lines = _value_lines(rf"{B} = \int_0^T {_INTEGRAND}", self.B, show)
            text = "The held input acts for the whole period, so put $t = T$."
            yield Step(text, lines, reaches=("B",))
        else:
            yield from self._delayed_steps(self.whole, show)
        if self.T.is_number and self.delay.is_number and self.G.cols == 1:
            period, time = (float(value_of(each)) for each in (self.T, self.delay))
            yield from response_steps(self.integral[0][0], period, time, "x_{1}(t)")

    def _delayed_steps(self, whole: int, show: Printer) -> Iterator[Step]:
        fresh = chain(f"T - {_REST}", show.latex(self.fresh))
        lines = _value_lines(rf"{B}_0 = \int_0^{{T - {_REST}}} {_INTEGRAND}", self.B0, show)
        yield Step(f"The newer input acts last, for the time ${fresh}$.", lines, reaches=("B0",))
        lines = _value_lines(rf"{B}_1 = \int_{{T - {_REST}}}^T {_INTEGRAND}", self.B1, show)
        text = (
            "The older input acts first, and so takes the rest of the integral: "
            f"subtract ${B}_0$ from its value at $t = T$."
        )
        yield Step(text, lines, reaches=("B1",))
        newer = f"r[k-{whole}]" if whole else "r[k]"
        line = f"{X}[k+1] = {A} {X}[k] + {B}_0 {newer} + {B}_1 r[k-{whole + 1}]"
        stored = (
            f"{whole + 1} past inputs as further states" if whole else "$r[k-1]$ as a further state"
        )
        yield Step(
            f"A state model of the sampled system has to store {stored}.", (line,), check=True
        )

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        if answer == "Phi":
            return exponential_mistakes(self.system.resolvent)
        return model.named_mistakes(_FEEDBACK, self._wrong(answer))

    def _wrong(self, answer: str) -> dict[str, Value]:
        if answer == "A":
            return {
                "euler": tidy_matrix(sp.eye(self.F.rows) + self.F * self.T),
                "entrywise-exponential": (self.F * self.T).applyfunc(sp.exp),
                "transposed": self.A.T,
                "period-ignored": values_at(self.Phi, sp.S.One),
            }
        if self.whole is None:
            return {
                "euler": tidy_matrix(self.G * self.T),
                "not-integrated": product(self.A, self.G),
                "lower-limit": values_at(each(_without_constant, self.integral), self.T),
            }
        if answer == "whole":
            return {"rounded-up": self.whole + 1}
        if answer == "remainder":
            return {"fraction-for-time": tidy(self.remainder / self.T)}
        early = values_at(self.integral, self.remainder)
        if answer == "B0":
            return {"delay-ignored": self.held, "inputs-swapped": self.B1, "wrong-interval": early}
        return {"inputs-swapped": self.B0, "not-propagated": early}

    def flaws(self) -> Iterator[str]:
        if self.fresh == 0:
            yield "the delay is a whole number of periods"


def _value_lines(label: str, matrix: sp.Matrix, show: Printer) -> tuple[str, ...]:
    lines = matrix_lines(label, matrix.tolist(), show)
    return lines if lines[1:] else (f"{label} {equals(matrix, show, _LONGEST_EXACT)}",)


def _split_step(whole: int, remainder: sp.Expr, period: sp.Expr, show: Printer) -> Step:
    text = (
        rf"Split the delay as $\tau = d T + {_REST}$, with $0 < {_REST} \le T$. In each period "
        f"the plant sees $r[k-d-1]$ for the time ${_REST}$, and then $r[k-d]$."
    )
    if not whole:
        text = (
            f"The delay ${_REST}$ is at most one period. In each period the plant sees $r[k-1]$ "
            f"for the time ${_REST}$, and then $r[k]$; there are no whole periods $d$ to count."
        )
    if not tidy(remainder / period).is_number:
        text += rf" We assume that $0 < {show.latex(remainder)} \le {show.latex(period)}$."
    parts = [f"d = {whole}", chain(_REST, show.latex(remainder))]
    return Step(text, (listed(parts),), reaches=("whole", "remainder"))


def _without_constant(function: Signal) -> Signal:
    kept = (m for m in function.modes if m.envelope != 0 or m.frequency != 0 or m.power)
    return Signal(function.variable, tuple(kept))
