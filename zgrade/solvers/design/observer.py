"""Predictor, current and reduced observers, and the controller that one makes with a gain K."""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from zgrade.errors import InputError
from zgrade.solvers.algebra.matrices import determinant, krylov_blocks, product
from zgrade.solvers.algebra.polynomials import product_of
from zgrade.solvers.algebra.scalars import tidy_matrix
from zgrade.solvers.checks.pole_placement import confirm_observer
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.design.desired_poles import mirrored
from zgrade.solvers.design.placement import Placement, mixture
from zgrade.solvers.state_space import model
from zgrade.solvers.state_space.columns import packed
from zgrade.solvers.state_space.controlled_model import (
    K,
    as_matrix,
    characteristic_of,
    single,
    times,
    worked,
)
from zgrade.solvers.state_space.matrix_latex import IDENTITY, A, B, C, X
from zgrade.solvers.systems.resolvent import each
from zgrade.solvers.systems.state_space import StateSpace
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.pictures import map_steps
from zgrade.solvers.working.printer import Printer, Value, chain, listed
from zgrade.solvers.working.resolvent_steps import over_determinant

_L, _HAT, _BAR, _MIX = r"\mathbf{L}", rf"\hat{{{X}}}", rf"\bar{{{X}}}", r"\mathbf{m}"
_AAA, _AAB, _ABA, _ABB = (f"{A}_{{{x}}}" for x in ("aa", "ab", "ba", "bb"))
_ERROR, _OWN = f"{A}_e", f"{A}_D"
_INVERSE = rf"\left(z {IDENTITY} - {_OWN}\right)^{{-1}}"
_DRIVE = rf"\left({B}_b - {_L} {B}_a\right)"
_PAIRS = {"predictor": (A, C), "current": (A, f"{C} {A}"), "reduced": (_ABB, _AAB)}
_OBSERVERS = {
    "predictor": rf"the predictor observer ${_HAT}[k+1] = {A} {_HAT}[k] + {B} u[k] + "
    rf"{_L} \left(y[k] - {C} {_HAT}[k]\right)$",
    "current": rf"the current observer ${_HAT}[k] = {_BAR}[k] + {_L} \left(y[k] - {C} {_BAR}[k]"
    rf"\right)$, ${_BAR}[k+1] = {A} {_HAT}[k] + {B} u[k]$",
    "reduced": f"the reduced observer with the error matrix ${_ABB} - {_L} {_AAB}$ "
    "($a$ marks the measured states and $b$ the others)",
}
_CONTROLLERS = {  # the system matrix and the transfer function
    "predictor": (f"{_ERROR} - {B} {K}", f"{K} {_INVERSE} {_L}"),
    "current": (rf"{_ERROR} - \left({B} - {_L} {C} {B}\right) {K}", f"z {K} {_INVERSE} {_L}"),
    "reduced": (
        f"{_ERROR} - {_DRIVE} {K}_b",
        rf"{K}_a + {K}_b {_INVERSE} \left(z {_L} + {B}_D\right)",
    ),
}
_FEEDBACK = {
    "correction-sign": "The correction is L times the measured less the estimated output, "
    "so it is subtracted in the error matrix.",
    "pole-signs": "A pole at p gives the factor z - p in the desired polynomial, not z + p.",
    "gains-reversed": "The gains are in the wrong order: the first corrects the first state.",
    "predictor-gain": "This is the predictor's gain; the current observer has CA in place of C.",
    "input-left-out": "The observer is driven by the input as well, which the feedback sets.",
    "controller-sign": "The minus sign of the feedback stands outside the controller.",
}


class Observer(Placement):
    """Observer by pole placement."""

    dual = True

    B = model.input_matrix("[[0],[1]]", "")
    kind = given.word("the kind of observer", "predictor", "predictor", tuple(_PAIRS))
    K = model.constant(
        given.matrix(
            "with B: the gain in u = -Kx, for the controller", "[[0.34,-2]]", "", columns="A"
        )
    )
    mix = given.alternative(
        model.constant(
            given.matrix(
                "with several outputs: the weights of the one sum that is used",
                "[1,0]",
                "",
                label=_MIX,
            )
        )
    )
    confirm = staticmethod(confirm_observer)

    @value
    def states(self) -> tuple[list[int], list[int]]:
        """Those that are taken as measured, and those that are estimated."""
        every = range(self.A.rows)
        if self.kind != "reduced":
            return [], list(every)
        units, rows = sp.eye(self.A.rows).tolist(), self.C.tolist()
        measured = [units.index(row) for row in rows if row in units]
        if len(set(measured)) < len(rows):
            raise InputError(
                "C: a reduced observer needs each output to be one state, as with C = [1, 0]; "
                "change the coordinates first, with the solver similarity"
            )
        if len(measured) == len(every):
            raise InputError("C: every state is measured, so there is nothing to estimate")
        return measured, [i for i in every if i not in measured]

    @property
    def count(self) -> int:
        return len(self.states[1])

    @property
    def letters(self) -> tuple[str, str, str]:
        system, output = _PAIRS[self.kind]
        return (
            (system, f"{_MIX} {output}", r"\mathbf{g}") if self.has("mix") else (system, output, _L)
        )

    @value
    def weights(self) -> sp.Matrix:
        return mixture(self.mix, self.C.rows, "output").T

    @value
    def watched(self) -> tuple[sp.Matrix, sp.Matrix]:
        """The two matrices in the error matrix F - L H."""
        (measured, rest), a, c = self.states, self.plant.A, self.plant.C
        if self.kind == "reduced":
            return a[rest, rest], a[measured, rest]
        return a, self.numbers(product(c, a)) if self.kind == "current" else c

    @value
    def pair(self) -> tuple[sp.Matrix, sp.Matrix]:
        return self.watched[0].T, product(self.weights, self.watched[1]).T

    def obstacle(self) -> str:
        blocks = krylov_blocks(self.plant.A.T, product(self.weights, self.plant.C).T)
        if self.kind == "current" and determinant(sp.Matrix.hstack(*blocks)) != 0:
            return "A is singular, so a current observer keeps a pole at 0; use kind=predictor"
        way = " from this mix of its outputs" if self.has("mix") else ""
        return f"the plant is not observable{way}, so no gain can move all the observer's poles"

    @answer(
        "with method=ackermann: the observability matrix of the pair in the error matrix",
        r"\mathbf{W}_{o}",
        operations=model.WORKED,
    )
    def Wo(self) -> Any:
        return self.ackermann_matrix()

    def _as_gain(self, row: sp.Matrix) -> Any:
        return self.packed(product(row.T, self.weights))

    @answer("the observer's gain", _L, operations=model.WORKED)
    def L(self) -> Any:
        return self._as_gain(self.gains)

    @answer(
        "the error matrix: A - LC, A - LCA or Abb - L Aab",
        _ERROR,
        operations=(*model.WORKED, "sum"),
    )
    def error(self) -> Any:
        return self.packed(self.watched[0] - product(as_matrix(self.L), self.watched[1]))

    @value
    def feedback(self) -> sp.Matrix | None:
        if self.K is not None and (self.B is None or self.B.cols != self.K.rows):
            raise InputError("K: it needs the input matrix B, and a row for each column of that")
        return None if self.K is None else self.numbers(self.K)

    @value
    def drive(self) -> sp.Matrix:
        """What the input adds to the next estimate."""
        b = self.plant.B
        seen = product(as_matrix(self.L), self.plant.C, b)
        return b if self.kind == "predictor" else tidy_matrix(b[self.states[1], :] - seen)

    @answer("with K: the controller's system matrix", _OWN, operations=(*model.WORKED, "sum"))
    def AD(self) -> Any:
        if self.feedback is None:
            return None
        fed = product(self.drive, self.feedback[:, self.states[1]])
        return self.packed(as_matrix(self.error) - fed)

    @value
    def BD(self) -> sp.Matrix:
        """What the present output adds to the next estimate of a reduced observer."""
        (measured, rest), a = self.states, self.plant.A
        lost = product(as_matrix(self.L), a[measured, measured])
        return self.numbers(a[rest, measured] - lost - product(self.drive, self.K[:, measured]))

    def _controller(self, system: sp.Matrix) -> StateSpace:
        (measured, rest), gain = self.states, as_matrix(self.L)
        output = self.numbers(self.K[:, rest])
        if self.kind == "predictor":
            return StateSpace.of(system, gain, output)
        # z (zI - A)^-1 is I + (zI - A)^-1 A.
        into, direct = product(system, gain), product(output, gain)
        if self.kind == "reduced":
            into, direct = into + self.BD, direct + self.K[:, measured]
        return StateSpace(system, tidy_matrix(into), output, tidy_matrix(direct))

    def _transfer(self, controller: StateSpace) -> Any:
        return packed(each(self.ratio, controller.transfer))

    @answer("with K: the controller D in U = -D Y", "D(z)", symbol="D", operations=model.WORKED)
    def controller(self) -> Any:
        return None if self.AD is None else self._transfer(self._controller(as_matrix(self.AD)))

    @value
    def regulated(self) -> TransferFunction:
        """The characteristic polynomial of A - BK."""
        return self.polynomial(
            characteristic_of(self.plant.A - product(self.plant.B, self.feedback))
        )

    @answer("with K: the characteristic polynomial of the whole loop", "P_{cl}(z)", symbol="P")
    def overall(self) -> TransferFunction | None:
        if self.feedback is None:
            return None
        return self.polynomial(product_of([self.regulated.numerator, self.wanted]))

    def question(self, show: Printer) -> str:
        text = (
            f"{self.posed(show)} Find the gain ${_L}$ of {_OBSERVERS[self.kind]}, so that the "
            f"estimation error has {self.demand(show)}."
        )
        if self.has("mix"):
            text += f" Use only one sum of the outputs, weighted by ${show.latex(self.weights)}$."
        if self.K is not None:
            text += (
                f" The estimate is fed back by $u[k] = -{K} {_HAT}[k]$, with ${K} = "
                f"{show.latex(single(self.K))}$. Find the controller in $U(z) = -D(z) Y(z)$."
            )
        return text

    def shown(self, show: Printer) -> dict[str, str]:
        return super().shown(show) | {"convention": _OBSERVERS[self.kind]}

    def explain(self, show: Printer) -> Iterator[Step]:
        yield from self.decimal_steps(show)
        (system, output), (f, h) = _PAIRS[self.kind], self.watched
        known = [
            worked(show, single(x), name)
            for name, x in ((system, f), (output, h))
            if name not in (A, C)
        ]
        text = "The plant's equation less the observer's shows that each sample multiplies"
        if self.kind == "reduced":
            names = ", ".join(f"x_{{{i + 1}}}" for i in self.states[1])
            text = (
                f"Only ${names}$ must be estimated. Split the matrices, with $a$ for what is "
                "measured and $b$ for the rest. Each sample multiplies"
            )
        text += f" the estimation error by ${_ERROR} = {system} - {_L} {output}$."
        if self.has("mix"):
            text += f" Write ${_L} = {self.letters[2]} {_MIX}$, and design as for one output."
            known.append(worked(show, self.packed(self.pair[1].T), self.letters[1]))
        yield Step(text, (listed(known),) if known else (), reaches=("pair",))
        if self.has("mix"):
            yield from self.placement_steps(show)
            yield Step(f"Multiply by ${_MIX}$.", (worked(show, self.L, _L),), reaches=("L",))
        else:
            yield from self.placement_steps(show, "L")
        line = worked(
            show, self.error, _ERROR, f"{show.latex(single(f))} - {times(show, self.L, h)}"
        )
        text = "The error matrix has the characteristic polynomial $P(z)$."
        yield Step(text, (line,), reaches=("error",))
        yield from map_steps("Its eigenvalues are the observer's poles.", self.targets)
        if self.feedback is not None:
            yield from self._controller_steps(self.feedback, show)

    def _controller_steps(self, gain: sp.Matrix, show: Printer) -> Iterator[Step]:
        system, transfer = _CONTROLLERS[self.kind]
        fed = times(show, self.numbers(self.drive), gain[:, self.states[1]])
        line = worked(show, self.AD, _OWN, system, f"{show.latex(self.error)} - {fed}")
        text = "Put the control law into the observer. The estimate is then driven by $y$ alone."
        yield Step(text, (line,), reaches=("AD",))
        resolvent = self._controller(as_matrix(self.AD)).resolvent
        lines = [
            chain(_INVERSE, over_determinant(resolvent, show)),
            worked(show, self.controller, "D(z)", transfer),
        ]
        text = "Transform, and form $U(z) = -D(z) Y(z)$."
        if self.kind == "reduced":
            letters = f"{_ABA} - {_L} {_AAA} - {_DRIVE} {K}_a"
            lines.insert(0, worked(show, single(self.BD), f"{B}_D", letters))
            text = f"The next estimate takes in ${B}_D y[k] + {_L} y[k+1]$. {text}"
        yield Step(text, tuple(lines), reaches=("controller",))
        factors = " ".join(rf"\left({show.latex(x)}\right)" for x in (self.regulated, self.desired))
        letters = rf"\det\left(z {IDENTITY} - {A} + {B} {K}\right) P(z)"
        yield Step(
            "By the separation principle, the loop has the poles of the state feedback and those "
            "of the observer.",
            (worked(show, self.overall, "P_{cl}(z)", letters, factors),),
            reaches=("overall",),
        )

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        yield from model.named_mistakes(_FEEDBACK, self._wrong(answer))

    def _wrong(self, answer: str) -> dict[str, Value]:
        f, h = self.watched
        if answer == "L":
            rows = {
                "correction-sign": -self.gains,
                "gains-reversed": self.gains[:, ::-1],
                "pole-signs": self.gains_for(mirrored(self.wanted)),
            } | ({"predictor-gain": product(self.gains, f.T)} if self.kind == "current" else {})
            return {name: self._as_gain(row) for name, row in rows.items()}
        if answer == "error":
            return {"correction-sign": self.packed(f + product(as_matrix(self.L), h))}
        if answer == "AD":
            return {"input-left-out": self.error}
        if answer == "controller" and isinstance(self.controller, TransferFunction):
            undriven = self._transfer(self._controller(as_matrix(self.error)))
            return {"controller-sign": -self.controller, "input-left-out": undriven}
        return {}
