"""State feedback by pole placement, with a reference gain or with integral action."""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from zgrade.errors import InputError
from zgrade.solvers.algebra.matrices import determinant, krylov_blocks, product
from zgrade.solvers.algebra.polynomials import value_at
from zgrade.solvers.algebra.precise import is_zero
from zgrade.solvers.algebra.scalars import tidy_matrix
from zgrade.solvers.algebra.symbols import ONE, ZERO, z
from zgrade.solvers.checks.pole_placement import confirm_state_feedback
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.design.desired_poles import mirrored
from zgrade.solvers.design.placement import Placement, mixture
from zgrade.solvers.state_space import model
from zgrade.solvers.state_space.controlled_model import K, as_matrix, single, times, worked
from zgrade.solvers.state_space.matrix_latex import IDENTITY, A, B, C, D, X
from zgrade.solvers.systems.state_space import StateSpace
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.decimals import quotient
from zgrade.solvers.working.pictures import map_steps, series_steps
from zgrade.solvers.working.printer import Printer, Value, chain
from zgrade.solvers.working.resolvent_steps import over_determinant

_AA, _BA, _CLOSED, _MIX = rf"{A}_a", rf"{B}_a", rf"{A}_{{cl}}", r"\mathbf{m}"
_SUMS = {"yes": "v[k+1] = v[k] + r[k] - y[k]", "current": "v[k] = v[k-1] + r[k] - y[k]"}
_STEP = TransferFunction(z, (ONE, ZERO), (((ONE, -ONE), 1),))
_FEEDBACK = {
    "positive-feedback": "The control law has a minus sign, so the closed loop is A - BK.",
    "pole-signs": "A pole at p gives the factor z - p in the desired polynomial, not z + p.",
    "gains-reversed": "The gains are in the wrong order: the first multiplies the first state.",
    "first-row": "Ackermann's formula takes the last row of the inverse, not the first.",
    "not-inverted": "This is the static gain of the loop; the reference gain must undo it.",
    "gain-at-zero": "The static gain of a discrete system is its value at z = 1, not at z = 0.",
    "open-loop": "This belongs to the plant alone; close the loop first.",
}


class StateFeedback(Placement):
    """State feedback by pole placement."""

    C = model.constant(
        given.matrix("the output row, for the reference", "[[1,0]]", "", rows=1, columns="A")
    )
    D = model.feedthrough()
    integral = given.word(
        "integral action: yes for v[k+1] = v[k] + e[k], current for v[k] = v[k-1] + e[k]",
        "no",
        "no",
        ("no", *_SUMS),
    )
    mix = given.alternative(
        model.constant(
            given.matrix(
                "with several inputs: the fixed proportions in which they move",
                "[1,0]",
                "",
                label=_MIX,
            )
        )
    )
    confirm = staticmethod(confirm_state_feedback)

    @property
    def integrates(self) -> bool:
        return self.integral != "no"

    @property
    def count(self) -> int:
        return int(self.A.rows) + (1 if self.integrates else 0)

    @property
    def letters(self) -> tuple[str, str, str]:
        a, b, gains = (_AA, _BA, f"{K}_a") if self.integrates else (A, B, K)
        return (a, f"{b} {_MIX}", r"\mathbf{g}") if self.has("mix") else (a, b, gains)

    @value
    def weights(self) -> sp.Matrix:
        return mixture(self.mix, self.B.cols, "input", ", or use the solver lqr")

    @answer("with integral action: the system matrix of x and v", _AA, operations=model.WORKED)
    def Aa(self) -> sp.Matrix | None:
        if not self.integrates:
            return None
        if self.C is None:
            raise InputError("C: integral action needs the output whose error is summed")
        if self.integral == "current" and any(self.D):
            raise InputError("D: the current error would depend on the input; use integral=yes")
        a, c = self.plant.A, self.plant.C
        below = c if self.integral == "yes" else product(c, a)
        return self.numbers(a.col_join(-below).row_join(sp.eye(self.count)[:, -1]))

    @answer("with integral action: their input matrix", _BA, operations=model.WORKED)
    def Ba(self) -> sp.Matrix | None:
        if not self.integrates:
            return None
        b, c, d = self.plant.B, self.plant.C, self.plant.D
        return self.numbers(b.col_join(-d if self.integral == "yes" else -product(c, b)))

    @value
    def open_loop(self) -> tuple[sp.Matrix, sp.Matrix]:
        return (self.Aa, self.Ba) if self.integrates else (self.plant.A, self.plant.B)

    @value
    def pair(self) -> tuple[sp.Matrix, sp.Matrix]:
        return self.open_loop[0], product(self.open_loop[1], self.weights)

    def obstacle(self) -> str:
        blocks = krylov_blocks(self.plant.A, product(self.plant.B, self.weights))
        if determinant(sp.Matrix.hstack(*blocks)) != 0:
            return "the plant has a zero at z = 1, so the integrator's pole cannot be moved"
        way = " through this mix of its inputs" if self.has("mix") else ""
        return f"the plant is not controllable{way}, so feedback cannot move all its poles"

    @answer(
        "with method=ackermann: the controllability matrix",
        r"\mathbf{W}_{c}",
        operations=model.WORKED,
    )
    def Wc(self) -> Any:
        return self.ackermann_matrix()

    def _on_states(self, gains: sp.Matrix) -> Any:
        return self.packed(product(self.weights, gains[:, : self.A.rows]))

    @answer("the gain in u = -Kx", K, operations=model.WORKED)
    def K(self) -> Any:
        return self._on_states(self.gains)

    @answer("with integral action: the gain in u = -Kx + Ki v", "K_i", operations=model.WORKED)
    def Ki(self) -> Any:
        if not self.integrates:
            return None
        if self.characteristic is None or self.has("mix"):
            return self.packed(-self.weights * self.gains[-1])
        # In matching coefficients it comes last, from the lowest power that has it.
        *others, last = self.unknowns
        known = dict(zip(others, as_matrix(self.K), strict=True))
        excess = next(x for x in self.equations[::-1] if x.has(last)).xreplace(known)
        return self.number(excess.xreplace({last: ZERO}) / excess.diff(last))

    @value
    def law(self) -> sp.Matrix:
        """The gain on every state, the integrator's too."""
        gains = as_matrix(self.K)
        return gains.row_join(-as_matrix(self.Ki)) if self.integrates else gains

    @answer("the closed-loop matrix A - BK", _CLOSED, operations=(*model.WORKED, "sum"))
    def closed(self) -> Any:
        return self.packed(self.open_loop[0] - product(self.open_loop[1], self.law))

    @value
    def loop(self) -> StateSpace:
        """From the reference to the output."""
        c, d = self.plant.C, self.plant.D
        c = c.row_join(sp.zeros(1, 1)) if self.integrates else c
        c = tidy_matrix(c - product(d, self.law)) if any(d) else c
        if self.integrates:
            return StateSpace.of(as_matrix(self.closed), sp.eye(self.count)[:, -1], c)
        return StateSpace(as_matrix(self.closed), self.pair[1], c, product(d, self.weights))

    @answer(
        "with C: the transfer function from r to y, for u = -Kx + r or with integral action",
        "H(z)",
        operations=model.WORKED,
    )
    def H(self) -> TransferFunction | None:
        if self.C is None:
            return None
        return self.ratio(self.loop.transfer[0][0].shifted(1 if self.integral == "current" else 0))

    @answer(
        "the reference gain in u = -Kx + Nr, for a static gain of 1", "N", operations=model.WORKED
    )
    def N(self) -> sp.Expr | None:
        if self.H is None or self.integrates:
            return None
        top, bottom = (value_at(x, ONE) for x in (self.H.numerator, self.H.denominator))
        drifts = is_zero(value_at(self.loop.resolvent.characteristic, ONE))
        return None if drifts or is_zero(top) or is_zero(bottom) else self.number(bottom / top)

    @answer("the transfer function from r to y with that gain", "H_N(z)", operations=model.WORKED)
    def HN(self) -> TransferFunction | None:
        return None if self.N is None or self.H is None else self.ratio(self.H.scaled(self.N))

    def question(self, show: Printer) -> str:
        sentences = [self.posed(show)]
        if self.has("mix"):
            sentences.append(
                f"Its inputs stay in proportion to ${_MIX} = {show.latex(self.weights)}$."
            )
        if self.integrates:
            sentences.append(f"The error is summed by ${_SUMS[self.integral]}$.")
        sentences.append(
            f"Find the law ${self._law}$ that gives the closed loop {self.demand(show)}."
        )
        if self.N is not None:
            sentences.append("Choose $N$ for a static gain of 1 from $r$ to $y$.")
        return " ".join(sentences)

    @property
    def _law(self) -> str:
        reference = f" + {_MIX} N r[k]" if self.has("mix") else " + N r[k]"
        rest = " + K_i v[k]" if self.integrates else "" if self.N is None else reference
        return f"u[k] = -{K} {X}[k]{rest}"

    def explain(self, show: Printer) -> Iterator[Step]:
        yield from self.decimal_steps(show)
        if self.integrates:
            yield self._augmented_step(show)
        if self.has("mix"):
            _, column, gains = self.letters
            text = f"The inputs move together, so design the row ${gains}$ as for one input."
            yield Step(text, (worked(show, self.packed(self.pair[1]), column),), reaches=("pair",))
        if self.integrates or self.has("mix"):
            yield from self.placement_steps(show)
            yield self._law_step(show)
        else:
            yield from self.placement_steps(show, "K")
        a, b = self.open_loop
        letters = f"{_AA} - {_BA} {K}_a" if self.integrates else f"{A} - {B} {K}"
        numbers = f"{show.latex(single(a))} - {times(show, b, self.law)}"
        line = worked(show, self.closed, _CLOSED, letters, numbers)
        text = "Close the loop. The characteristic polynomial of this matrix is $P(z)$."
        yield Step(text, (line,), reaches=("closed",))
        yield from map_steps("Its eigenvalues are the desired poles.", self.targets)
        if self.H is not None:
            yield from self._reference_steps(self.H, show)

    def _law_step(self, show: Printer) -> Step:
        gains = ((self.K, K), (self.Ki, "K_i"))
        lines = tuple(worked(show, gain, name) for gain, name in gains if gain is not None)
        text = f"Multiply the row by ${_MIX}$. " if self.has("mix") else ""
        text += "The last gain is $-K_i$. " if self.integrates else ""
        return Step(f"{text}The law ${self._law}$ has:", lines, reaches=("K", "Ki"))

    def _augmented_step(self, show: Printer) -> Step:
        row, entry = f"-{C}", f"-{D}" if any(self.D) else "0"
        if self.integral == "current":
            row, entry = f"-{C} {A}", f"-{C} {B}"
        lines = (
            worked(show, self.Aa, _AA, rf"\begin{{bmatrix}} {A} & 0 \\ {row} & 1 \end{{bmatrix}}"),
            worked(show, self.Ba, _BA, rf"\begin{{bmatrix}} {B} \\ {entry} \end{{bmatrix}}"),
        )
        text = (
            f"The sum ${_SUMS[self.integral]}$ is one more state. Put it after ${X}$, so that the "
            rf"gain on all the states is ${K}_a = \begin{{bmatrix}} {K} & -K_i \end{{bmatrix}}$."
        )
        return Step(text, lines, reaches=("Aa", "Ba"))

    def _reference_steps(self, ratio: TransferFunction, show: Printer) -> Iterator[Step]:
        loop, ahead = self.loop, 1 if self.integral == "current" else 0
        text = "The reference enters as the input does, first with $N = 1$."
        if self.integrates:
            text = f"The reference enters only the sum{', one sample ahead' if ahead else ''}."
        if any(self.D):
            text += f" The feedback changes the output row too, through ${D}$."
        left, right = (show.latex(self.numbers(x)) for x in (loop.C, loop.B))
        inverse = rf"\left(z {IDENTITY} - {_CLOSED}\right)^{{-1}}"
        direct = f" + {show.grouped(loop.D[0])}" if any(loop.D) else ""
        working = f"{'z ' if ahead else ''}{left} {inverse} {right}{direct}"
        lines = (
            chain(inverse, over_determinant(loop.resolvent, show)),
            worked(show, ratio, "H(z)", working),
        )
        yield Step(text, lines, reaches=("H",))
        if self.N is not None:
            parts = (self.number(value_at(x, ONE)) for x in (ratio.denominator, ratio.numerator))
            bottom, top = parts
            line = rf"N = \frac{{1}}{{H(1)}} {quotient(bottom, top, self.N, show)}"
            yield Step("The static gain is $N H(1)$, and it is to be 1.", (line,), reaches=("N",))
            line = worked(show, self.HN, "H_N(z)", "N H(z)")
            yield Step("With this gain the loop is:", (line,), reaches=("HN",))
        elif not self.integrates:
            text = "With a zero or a pole at $z = 1$, no reference gain gives a static gain of 1."
            yield Step(text, check=True)
        if (settled := ratio if self.integrates else self.HN) and self.is_stable:
            yield from series_steps(settled * _STEP, "y[k]", "The step response settles at 1.")

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        yield from model.named_mistakes(_FEEDBACK, self._wrong(answer))

    def _wrong(self, answer: str) -> dict[str, Value]:
        if answer == "K":
            rows = {
                "positive-feedback": -self.gains,
                "gains-reversed": self.gains[:, ::-1],
                "pole-signs": self.gains_for(mirrored(self.wanted)),
            } | ({"first-row": self.gains_for(self.wanted, 0)} if self.PA is not None else {})
            return {name: self._on_states(row) for name, row in rows.items()}
        if answer == "closed":
            a, b = self.open_loop
            return {"positive-feedback": self.packed(a + product(b, self.law))}
        if answer == "H" and self.B.cols == 1:
            return {"open-loop": self.ratio(self.plant.transfer[0][0])}
        if answer == "N" and self.H is not None and self.N is not None:
            top, bottom = self.H.numerator[-1], self.H.denominator[-1]
            at_zero = (
                {"gain-at-zero": self.number(bottom / top)} if top != 0 and bottom != 0 else {}
            )
            return {"not-inverted": self.number(1 / self.N)} | at_zero
        return {}
