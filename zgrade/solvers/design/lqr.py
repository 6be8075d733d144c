"""The linear-quadratic regulator, in the steady state or over a finite horizon."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations_with_replacement
from typing import Any

import sympy as sp

from zgrade.errors import InputError
from zgrade.solvers.algebra.factors import handy_factors
from zgrade.solvers.algebra.matrices import product
from zgrade.solvers.algebra.roots import Root, roots_of
from zgrade.solvers.algebra.scalars import tidy, tidy_matrix
from zgrade.solvers.checks.lqr import confirm_lqr
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Given, Mistake, answer, value
from zgrade.solvers.design import riccati
from zgrade.solvers.state_space import model
from zgrade.solvers.state_space.controlled_model import (
    ControlledModel,
    K,
    as_matrix,
    characteristic_of,
    single,
    times,
    worked,
)
from zgrade.solvers.state_space.matrix_latex import IDENTITY, A, B, Q, X
from zgrade.solvers.working.pictures import map_steps
from zgrade.solvers.working.printer import Printer, Value, chain, listed

_MOST_HORIZON = 12
_SHORT = 30  # characters of an exact number
_R, _S, _CLOSED = r"\mathbf{R}", r"\mathbf{S}", f"{A}_{{cl}}"

_LISTED, _MORE = range(4), "; and so on, up to the horizon"
_FEEDBACK = {
    "positive-feedback": "The control law has a minus sign: u = -Kx.",
    "continuous-gain": "The discrete gain is not R^-1 B'S; it has R + B'SB, and A as well.",
    "system-left-out": "The gain ends with a factor A, since the cost is that of the next state.",
    "negative-root": "A cost cannot be negative; take the other root.",
    "weight-left-out": "The cost to go includes the present state's own cost, Q.",
    "open-loop": "This is the cost with no input; the optimal gain lowers it.",
    "halved": "This cost has no factor 1/2.",
}


def _undone(solver: "Regulator") -> tuple[str, ...]:
    return () if solver.is_scalar else (*model.WORKED, "sum", "transpose")


def _weight(declared: Given[sp.Matrix]) -> Given[sp.Matrix]:
    checked = replace(declared, read=lambda *read: riccati.require_weight(declared.read(*read)))
    return model.constant(checked)


class Regulator(ControlledModel):
    """Linear-quadratic regulator."""

    A = model.system_matrix("0.5")
    B = model.input_matrix("1")
    Q = _weight(given.matrix("the weight of the state", "3.5", rows="A", columns="A"))
    R = _weight(given.matrix("the weight of the input", "4", square=True))
    horizon = given.alternative(
        given.whole("the number of inputs; none for the steady state", "3", "", 1, _MOST_HORIZON)
    )
    final = _weight(
        given.matrix(
            "the weight of x at the horizon", "0", "0", rows="A", columns="A", label=f"{_S}_N"
        )
    )
    x0 = model.constant(
        given.matrix("the initial state, for the cost", "2", "", rows="A", columns=1)
    )
    confirm = staticmethod(confirm_lqr)

    @value
    def problem(self) -> tuple[sp.Matrix, sp.Matrix, sp.Matrix, sp.Matrix]:
        if self.R.rows != self.B.cols:
            raise InputError(f"R: it must be {self.B.cols}×{self.B.cols}, as B has the columns")
        if self.horizon is None and any(self.final):
            raise InputError("final: a weight at the horizon needs a horizon")
        return self.plant.A, self.plant.B, self.numbers(self.Q), self.numbers(self.R)

    @property
    def is_scalar(self) -> bool:
        return len(self.B) == 1

    def _result(self, matrix: sp.Matrix) -> Any:
        """The root of a quadratic stays exact, and so does what follows from it."""
        is_surd = (
            self.is_scalar and not matrix[0].is_Rational and self.printer.width(matrix) < _SHORT
        )
        return single(tidy_matrix(matrix)) if is_surd else self.packed(matrix)

    def _gain(self, later: Any) -> Any:
        a, b, _, r = self.problem
        return self._result(riccati.optimal_gain(a, b, r, as_matrix(later)))

    def _instants(self) -> range:
        return range(self.horizon or 0)

    def _later(self, i: int) -> sp.Matrix:
        return self.numbers(self.final) if i + 1 == self.horizon else as_matrix(self.cost(i + 1))

    @answer("the steady solution of the Riccati equation", _S, operations=_undone)
    def S(self) -> Any:
        if self.horizon:
            return None
        if self.is_scalar:
            return self._result(as_matrix(riccati.scalar_solution(*map(single, self.problem))))
        if symbolic := [name for name in "ABQR" if self.given(name).free_symbols]:
            raise InputError(
                f"{symbolic[0]}: with matrices the steady solution is found numerically, "
                "so give numbers, or a horizon"
            )
        return self.packed(riccati.matrix_solution(*self.problem))

    @answer("the steady gain in u = -Kx", K, operations=_undone)
    def K(self) -> Any:
        return None if self.horizon else self._gain(self.S)

    @answer("the steady closed-loop matrix A - BK", _CLOSED, operations=_undone)
    def closed(self) -> Any:
        if self.horizon:
            return None
        return self._result(tidy_matrix(self.plant.A - product(self.plant.B, as_matrix(self.K))))

    @answer("the steady closed-loop poles", r"\text{poles}", symbol="z")
    def poles(self) -> tuple[Root, ...] | None:
        if self.horizon:
            return None
        return roots_of(handy_factors(characteristic_of(as_matrix(self.closed))))

    @answer("with a horizon: the gain at k = #", f"{K}_{{#}}", "K#", operations=_undone).numbered(
        _instants, _LISTED, _MORE
    )
    def gain(self, i: int) -> Any:
        return self._gain(self._later(i))

    @answer(
        "with a horizon: the weight of the cost to go at k = #",
        f"{_S}_{{#}}",
        "S#",
        operations=_undone,
    ).numbered(_instants, _LISTED, _MORE)
    def cost(self, i: int) -> Any:
        a, b, q, _ = self.problem
        return self.packed(riccati.earlier_cost(a, b, q, self._later(i), as_matrix(self.gain(i))))

    def _applied(self) -> range:
        return self._instants() if self.has("x0") else range(0)

    def _state(self, i: int) -> sp.Matrix:
        return as_matrix(self.state(i)) if i else self.x0

    @answer("with a horizon and x0: the input at k = #", "u[#]", "u#", operations=_undone).numbered(
        _applied, _LISTED, _MORE
    )
    def control(self, i: int) -> Any:
        return self.packed(-product(as_matrix(self.gain(i)), self._state(i)))

    @answer(
        "with a horizon and x0: the state at k = #", f"{X}[#]", "x#", operations=_undone
    ).numbered(lambda self: [i + 1 for i in self._applied()], range(1, 5), _MORE)
    def state(self, i: int) -> Any:
        pushed = product(self.plant.B, as_matrix(self.control(i - 1)))
        return self.packed(product(self.plant.A, self._state(i - 1)) + pushed)

    @property
    def _first_cost(self) -> sp.Matrix:
        return as_matrix(self.cost(0) if self.horizon else self.S)

    @answer("with x0: the least cost", r"J_{\min}", operations=_undone)
    def J(self) -> sp.Expr | None:
        return (
            None if self.x0 is None else self._result(product(self.x0.T, self._first_cost, self.x0))
        )

    def _criterion(self, show: Printer) -> str:
        def square(name: str, weight: sp.Matrix) -> str:
            if len(weight) > 1:
                return f"{name}^{{\\top}} {show.latex(weight)} {name}"
            return f"{'' if weight[0] == 1 else show.grouped(weight[0])} {name}^{{2}}".strip()

        pairs = ((f"{X}[k]", self.Q), ("u[k]", self.R))
        terms = " + ".join(square(*pair) for pair in pairs if any(pair[1])) or "0"
        last = self.horizon - 1 if self.horizon else r"\infty"
        end = f"{square(f'{X}[{self.horizon}]', self.final)} + " if any(self.final) else ""
        return rf"J = {end}\sum_{{k=0}}^{{{last}}} \left({terms}\right)"

    def question(self, show: Printer) -> str:
        gain = f"{K}_k" if self.horizon else K
        law = f"Find the law $u[k] = -{gain} {X}[k]$ that minimises $${self._criterion(show)}.$$"
        start = (
            f" Find the least cost from ${X}[0] = {show.latex(single(self.x0))}$."
            if self.has("x0")
            else ""
        )
        return f"{self.posed(show)} {law}{start}"

    def shown(self, show: Printer) -> dict[str, str]:
        return super().shown(show) | {"cost": f"$${self._criterion(show)}.$$"}

    def explain(self, show: Printer) -> Iterator[Step]:
        yield from self.decimal_steps(show)
        if self.is_scalar:
            pairs = zip((A, B, Q, _R), map(single, self.problem), strict=True)
            line = listed(worked(show, x, name) for name, x in pairs)
            yield Step("With one state and one input, every matrix is a number.", (line,))
        yield from self._finite_steps(show) if self.horizon else self._steady_steps(show)
        if self.x0 is not None:
            letters = rf"{X}[0]^{{\top}} {_S}{'_0' if self.horizon else ''} {X}[0]"
            line = worked(
                show,
                self.J,
                r"J_{\min}",
                letters,
                times(show, self.x0.T, self._first_cost, self.x0),
            )
            yield Step("The least cost is the cost to go from the start.", (line,), reaches=("J",))
        for i in self._applied():
            lines = (
                worked(show, self.control(i), f"u[{i}]", f"-{K}_{{{i}}} {X}[{i}]"),
                worked(show, self.state(i + 1), f"{X}[{i + 1}]", f"{A} {X}[{i}] + {B} u[{i}]"),
            )
            text = "Take the next sample." if i else "Run the plant forwards under these gains."
            yield Step(text, lines, reaches=(f"u{i}", f"x{i + 1}"))

    def _gain_line(self, label: str, later: sp.Matrix, found: Any, show: Printer) -> str:
        a, b, _, r = self.problem
        below = show.latex(self._result(tidy_matrix(r + product(b.T, later, b))))
        above = show.latex(self._result(product(b.T, later, a)))
        working = rf"\frac{{{above}}}{{{below}}}" if self.is_scalar else f"{below}^{{-1}} {above}"
        if len(r) == 1 and not self.is_scalar:
            working = rf"\frac{{1}}{{{below}}} {above}"
        sides = [working] if below != "1" else []
        if self.is_scalar and any(later) and show.width(later) < _SHORT:
            weighed = f"{show.latex(r[0])} + {times(show, b, later, b)}"
            sides.insert(0, rf"\frac{{{times(show, b, later, a)}}}{{{weighed}}}")
        return worked(show, found, label, *sides)

    def _finite_steps(self, show: Printer) -> Iterator[Step]:
        a, b, q, _ = self.problem
        yield Step(
            rf"The least cost from the sample $k$ on is ${X}[k]^{{\top}} {_S}_k {X}[k]$. "
            "Work backwards from the horizon with the Riccati recursion.",
            (
                f"{K}_k = {_gain_formula(f'{_S}_{{k+1}}')}",
                rf"{_S}_k = {Q} + {A}^{{\top}} {_S}_{{k+1}} \left({A} - {B} {K}_k\right)",
                chain(f"{_S}_{{{self.horizon}}}", show.latex(single(self.final))),
            ),
        )
        for i in reversed(self._instants()):
            later, gain = self._later(i), self.gain(i)
            line = self._gain_line(f"{K}_{{{i}}}", later, gain, show)
            yield Step(f"The gain at $k = {i}$:", (line,), reaches=(f"K{i}",))
            closed = self.numbers(a - product(b, as_matrix(gain)))
            working = [f"{show.latex(single(q))} + {times(show, a.T, later, closed)}"]
            line = worked(show, self.cost(i), f"{_S}_{{{i}}}", *(working if any(later) else []))
            yield Step("The cost to go from there:", (line,), reaches=(f"S{i}",))

    def _steady_steps(self, show: Printer) -> Iterator[Step]:
        a, b, q, r = self.problem
        top = r"^{\top}"
        yield Step(
            f"The least cost from a state is ${X}{top} {_S} {X}$, where ${_S}$ solves the "
            "algebraic Riccati equation.",
            (f"{_S} = {Q} + {A}{top} {_S} {A} - {A}{top} {_S} {B} {_gain_formula(_S)}",),
        )
        if self.is_scalar:
            unknown, quadratic = sp.Symbol("S"), riccati.scalar_equation(*map(single, self.problem))
            line = f"{show.latex(show.polynomial([*map(self.number, quadratic)], unknown))} = 0"
            text = "Put in the numbers and clear the fraction. Take the root that is not negative."
            free, cross, weight = (
                self.number(x) * unknown for x in (a[0] ** 2, a[0] ** 2 * b[0] ** 2, b[0] ** 2)
            )
            saved = rf"\frac{{{show.latex(cross * unknown)}}}{{{show.latex(r[0] + weight)}}}"
            put_in = f"S = {show.latex(q[0] + free)} - {saved}"
            yield Step(text, (put_in, line, worked(show, self.S, _S)), reaches=("S",))
        else:
            yield from self._entry_steps(show)
            lines, cost = [], q
            for i in range(1, 3):
                cost = self.numbers(
                    riccati.earlier_cost(a, b, q, cost, riccati.optimal_gain(a, b, r, cost))
                )
                lines.append(worked(show, single(cost), f"{_S}^{{({i})}}"))
            text = f"Start from ${Q}$, and apply the right side again and again until it settles."
            yield Step(text, (listed(lines), worked(show, self.S, _S)), reaches=("S",))
        line = self._gain_line(f"{K} = {_gain_formula(_S)}", as_matrix(self.S), self.K, show)
        yield Step("The gain follows from it.", (line,), reaches=("K",))
        line = worked(show, self.closed, _CLOSED, f"{A} - {B} {K}")
        yield Step("Close the loop.", (line,), reaches=("closed",))
        polynomial = self.polynomial(characteristic_of(as_matrix(self.closed)))
        lines = (
            [worked(show, polynomial, rf"\det\left(z {IDENTITY} - {_CLOSED}\right)")]
            if a.rows > 1
            else []
        )
        yield Step(
            "Its eigenvalues are the poles.",
            (*lines, worked(show, self.poles, r"\text{poles}")),
            reaches=("poles",),
        )
        yield from map_steps("The optimal loop is stable.", self.poles or ())

    def _entry_steps(self, show: Printer) -> Iterator[Step]:
        """The three equations that are solved by hand for two states and one input."""
        a, b, q, r = self.problem
        if b.shape != (2, 1):
            return
        unknown = sp.Matrix(2, 2, sp.symbols("s1 s2 s2 s3"))
        free, cross = tidy_matrix(q + product(a.T, unknown, a)), product(b.T, unknown, a)
        below = tidy(r[0] + product(b.T, unknown, b)[0])
        lines = tuple(
            chain(show.latex(unknown[i, m]), show.latex(free[i, m] - cross[i] * cross[m] / below))
            for i, m in combinations_with_replacement(range(2), 2)
        )
        yield Step(f"With ${_S} = {show.latex(unknown)}$, its entries are:", lines)

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        return model.named_mistakes(_FEEDBACK, self._wrong(answer))

    def _wrong(self, answer: str) -> dict[str, Value]:
        (a, b, q, r), right = self.problem, self.value_of(answer)
        if answer == "J":
            return {"halved": self.number(right / 2)}
        if answer == "S":
            return (
                {"negative-root": self.number(-q[0] * r[0] / b[0] ** 2 / right)}
                if self.is_scalar and right != 0
                else {}
            )
        if answer[0] not in "KS":
            return {}
        later = self._later(int(answer[1:])) if self.horizon else as_matrix(self.S)
        if answer[0] == "S":
            wrong = {
                "weight-left-out": as_matrix(right) - q,
                "open-loop": q + product(a.T, later, a),
            }
        else:
            wrong = {
                "positive-feedback": -as_matrix(right),
                "system-left-out": riccati.optimal_gain(sp.eye(a.rows), b, r, later),
            } | ({"continuous-gain": product(b.T, later) / r[0]} if len(r) == 1 and any(r) else {})
        shown = self.packed if self.horizon else self._result
        return {name: shown(x) for name, x in wrong.items() if any(tidy_matrix(x))}


def _gain_formula(cost: str) -> str:
    return rf"\left({_R} + {B}^{{\top}} {cost} {B}\right)^{{-1}} {B}^{{\top}} {cost} {A}"
