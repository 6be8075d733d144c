"""The state and the output of a continuous-time model, from its initial state and its input."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp

from zgrade.figures.plots import sampled_response
from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.partial_fractions import Expansion, expand
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.signals import Signal, signal
from zgrade.solvers.algebra.symbols import t
from zgrade.solvers.checks.state_responses import confirm_continuous_response
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.given_trees import Source, Syntax
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.state_space import model
from zgrade.solvers.state_space.columns import (
    added,
    applied,
    column,
    combined,
    driven,
    entries_in,
    expansion_lines,
    is_other,
    packed,
)
from zgrade.solvers.state_space.exponential import (
    EXPONENTIAL,
    exponential_answer,
    exponential_mistakes,
    exponential_steps,
    state_transfer,
)
from zgrade.solvers.state_space.matrix_latex import AC, BC, C, D, X
from zgrade.solvers.state_space.spectrum import inverse_latex, inverse_step
from zgrade.solvers.systems.laplace import Drive, drive_of
from zgrade.solvers.systems.resolvent import Grid, transposed
from zgrade.solvers.systems.transform_table import time_function
from zgrade.solvers.working.mistakes import POLE_SIGN, mirrored, with_modes
from zgrade.solvers.working.pictures import drawable_values
from zgrade.solvers.working.printer import Printer, chain, listed
from zgrade.solvers.working.resolvent_steps import determinant_steps, matrix_lines, over_determinant

_WORDS = {"step": "1", "ramp": "t", "impulse": "delta(t)"}
_FREE, _FORCED = (rf"{X}_{{\mathrm{{{name}}}}}(t)" for name in ("free", "forced"))
_CURVE_POINTS = 120
_FEEDBACK = {
    "initial-state-ignored": "The response to the initial state is missing.",
    "input-ignored": "The response to the input is missing.",
    "impulse-response": "This is the response to an impulse: multiply by the input's transform.",
    "missing-feedthrough": "The direct term D r(t) has been left out.",
    "pole-sign": POLE_SIGN.format("s"),
    "transposed": "Rows and columns of the matrix exponential are swapped.",
}


def _respelled(text: str) -> str:
    return _WORDS.get(text.lower().removeprefix("unit").strip(" -"), text)


def _drives(source: Source, method: "ContinuousResponse") -> list[Drive]:
    """One for each column of G."""
    system, count = method.system, model.input_count(source, method.G, "G")
    entries = (
        model.sized(source, count, 1)
        if count > 1
        else [given.expression_of(source)] * system.B.cols
    )
    drives = [drive_of(entry) for entry in entries]
    if any(drive.weight != 0 and any(system.D.col(m)) for m, drive in enumerate(drives)):
        raise Unworkable("through D the impulse would reach y(t), which is then no function")
    return drives


class ContinuousResponse(model.StateModel):
    """Response of a continuous-time state model."""

    matrices, spare_letters = "FGCD", ""
    direct = ("expansions",)  # by the Laplace transform, or by convolution with one's own Phi

    F = model.system_matrix("[[0,1],[-2,-3]]", continuous=True)
    G = model.input_matrix("[[0],[1]]", "", of="F")
    C = model.output_matrix("[[1,0]]", "", of="F")
    D = model.feedthrough("G")
    x0 = model.initial_state("the state at t = 0", "[[1],[0]]", of="F")
    r = given.custom(
        "the input for t >= 0, or a column of inputs; delta(t) is an impulse",
        "1",
        _drives,
        Syntax("t", respelled=_respelled),
        "0",
    )
    confirm = staticmethod(confirm_continuous_response)

    @replace(exponential_answer, description="exp(F t), if the initial state is not zero")
    def Phi(self) -> Grid[Signal] | None:
        return self.system.resolvent.transition if any(self.x0) else None

    @value
    def rest(self) -> list[Signal]:
        return [signal([], t)] * self.F.rows

    @value
    def free_part(self) -> list[Signal]:
        return applied(self.Phi, self.x0) if self.Phi else self.rest

    @value
    def expansions(self) -> list[Expansion]:
        """Of the forced part of each state."""
        if not self.r:
            return []
        transforms = [drive.transform for drive in self.r]
        return list(map(expand, driven(state_transfer(self.system, self.Phi), transforms)))

    @value
    def forced_part(self) -> list[Signal]:
        return list(map(time_function, self.expansions)) or self.rest

    @value
    def has_both(self) -> bool:
        return any(self.x0) and self.forced_part != self.rest

    @answer(
        "the part of x(t) due to the initial state, if the input drives it too",
        _FREE,
        operations=model.WORKED,
    )
    def free(self) -> Grid[Signal] | None:
        return column(self.free_part) if self.has_both else None

    @answer("the part of x(t) due to the input, likewise", _FORCED, operations=model.WORKED)
    def forced(self) -> Grid[Signal] | None:
        return column(self.forced_part) if self.has_both else None

    @answer("the state x(t)", f"{X}(t)", operations=model.WORKED)
    def x(self) -> Grid[Signal]:
        if self.free and self.forced:
            return column(added(entries_in(self.free), entries_in(self.forced)))
        return column(added(self.free_part, self.forced_part))

    @answer("the output y(t), if C is given", "y(t)", operations=model.WORKED)
    def y(self) -> Any:
        return packed(column(self._output(entries_in(self.x)))) if self.has("C") else None

    def _output(self, state: list[Signal]) -> list[Signal]:
        return combined(self.C.row_join(self.D), state + [drive.function for drive in self.r])

    def question(self, show: Printer) -> str:
        drive = f" and $r(t) = {show.latex(self.tree('r'))}$" if self.r else ""
        return (
            f"{self.posed(show)} Find ${X}(t)${' and $y(t)$' if self.has('C') else ''}"
            rf" for $t \ge 0$, if ${X}(0) = {show.latex(self.x0)}${drive}."
        )

    def explain(self, show: Printer) -> Iterator[Step]:
        resolvent, both, is_driven = (
            self.system.resolvent,
            self.has_both,
            self.forced_part != self.rest,
        )
        if self.Phi:
            yield from exponential_steps(resolvent, show)
            label = chain(_FREE if both else f"{X}(t)", f"{EXPONENTIAL} {show.latex(self.x0)}")
            text = f"The free response is ${EXPONENTIAL} {X}(0)$."
            lines = matrix_lines(label, column(self.free_part), show)
            yield Step(text, lines, reaches=("free" if both else "x",))
        elif is_driven:
            yield from determinant_steps(resolvent, show, AC)
            yield inverse_step(resolvent, show, AC)
        else:
            text = "The state starts at rest and nothing drives it."
            yield Step(text, matrix_lines(f"{X}(t)", self.x, show), reaches=("x",))
        if is_driven:
            yield from self._forced_steps(show)
        if both:
            text = "The state is the sum of its free and its forced part."
            yield Step(text, matrix_lines(f"{X}(t)", self.x, show), reaches=("x",))
        if self.y is None:
            yield from _sketch(self.x[0][0], "x_{1}(t)")
            return
        direct = " + {} r(t)" if any(self.D) else ""
        working = (
            f"{show.latex(self.C)} {X}(t){direct.format(show.latex(self.D) if direct else '')}"
        )
        text = f"The output is ${C} {X}(t){direct.format(D)}$."
        yield Step(text, (chain("y(t)", working, show.latex(self.y)),), reaches=("y",))
        yield from _sketch(entries_in(self.y)[0], "y_{1}(t)" if self.C.rows > 1 else "y(t)")

    def _forced_steps(self, show: Printer) -> Iterator[Step]:
        resolvent = self.system.resolvent
        transform = packed(column(drive.transform for drive in self.r))
        text = (
            rf"The forced response is the convolution $\int_0^t e^{{{AC} (t - \sigma)}} {BC} "
            r"r(\sigma) \, d\sigma$, whose Laplace transform is a product."
        )
        drive = listed([f"r(t) = {show.latex(self.tree('r'))}", f"R(s) = {show.latex(transform)}"])
        factors = f"{over_determinant(resolvent, show)} {show.latex(self.G)}"
        factors += "" if show.text(transform) == "1" else f" {show.grouped(transform)}"
        found = show.latex(column(each.ratio for each in self.expansions))
        yield Step(
            text, (drive, chain(f"{inverse_latex(resolvent, AC)} {BC} R(s)", factors, found))
        )
        if lines := expansion_lines(self.expansions, show):
            yield Step("Expand each entry in partial fractions.", lines)
        label, name = (_FORCED, "forced") if self.has_both else (f"{X}(t)", "x")
        lines = matrix_lines(label, column(self.forced_part), show)
        yield Step("Look up each term in the table of Laplace transforms.", lines, reaches=(name,))

    def in_question(self, answer: str) -> tuple[()]:
        return ()

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        if answer == "Phi":
            yield from exponential_mistakes(self.system.resolvent)
            return
        right, parts = entries_in(getattr(self, answer)), self._wrong_parts()
        if answer == "free":
            wrong = {"transposed": parts["transposed"][0]}
        else:
            wrong = {
                x: pair[1] if answer == "forced" else added(*pair) for x, pair in parts.items()
            }
        if answer == "y":
            wrong = {name: self._output(state) for name, state in wrong.items()}
            wrong["missing-feedthrough"] = combined(self.C, entries_in(self.x))
        wrong["pole-sign"] = [with_modes(each, mirrored) for each in right]
        for name, signals in wrong.items():
            if is_other(signals, right):
                found = packed(column(signals)) if answer == "y" else column(signals)
                yield Mistake(name, found, _FEEDBACK[name])

    def _wrong_parts(self) -> dict[str, tuple[list[Signal], list[Signal]]]:
        """The free and the forced part of the state after each mistake."""
        transition = self.system.resolvent.transition
        wrong = {
            "initial-state-ignored": (self.rest, self.forced_part),
            "input-ignored": (self.free_part, self.rest),
            "transposed": (applied(transposed(transition), self.x0), self.forced_part),
        }
        if self.forced_part != self.rest and len(self.r) == 1:
            wrong["impulse-response"] = (self.free_part, applied(transition, self.G))
        return wrong

    def flaws(self) -> Iterator[str]:
        def shapes(signals: list[Signal]) -> set[tuple[sp.Expr, sp.Expr]]:
            return {(mode.envelope, mode.frequency) for each in signals for mode in each.modes}

        present = [*self.system.resolvent.transition[0], *self.forced_part, *self.free_part]
        if shapes(present) - shapes(entries_in(self.y or self.x)):
            yield "a mode is missing from the response"


def _sketch(function: Signal, label: str) -> Iterator[Step]:
    """Over five time constants of the slowest decay, or less if something grows or swings."""
    spans = [
        min(
            2 / rate if rate > 0 else -5 / rate if rate else 5.0 if not swing else np.inf,
            20 / swing if swing else np.inf,
        )
        for rate, swing in (
            (float(value_of(mode.envelope).real), float(abs(value_of(mode.frequency))))
            for mode in function.modes
            if mode.envelope != 0 or mode.frequency != 0
        )
    ]
    times = np.linspace(0, max(spans, default=5.0), _CURVE_POINTS).tolist()
    if values := drawable_values(function, times):
        figure = sampled_response(list(zip(times, values, strict=True)), [], label)
        yield Step(f"A sketch shows how ${label}$ develops.", figure=figure, check=True)
