"""The output and the state of a discrete model, by the z-transform."""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from zgrade.solvers.algebra.sequences import signal_of
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.checks.state_responses import confirm_state_response
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.given_trees import Source, Syntax
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.state_space import model
from zgrade.solvers.state_space.columns import (
    added,
    column,
    driven,
    entries_in,
    expansion_lines,
    is_other,
    packed,
    unpacked,
    without_impulses,
)
from zgrade.solvers.state_space.matrix_latex import B, C, X, side_by_side
from zgrade.solvers.state_space.spectrum import inverse_latex, inverse_step
from zgrade.solvers.state_space.transfer_matrix import numerators, transfer_mistakes, transfer_steps
from zgrade.solvers.systems.inversion import Inversion, invert_z
from zgrade.solvers.systems.resolvent import Grid
from zgrade.solvers.systems.transfer_function import TransferFunction, parallel
from zgrade.solvers.systems.transform_table import z_transform
from zgrade.solvers.working.fraction_steps import pole_step
from zgrade.solvers.working.inversion_steps import inverse_z_steps
from zgrade.solvers.working.mistakes import POLE_SIGN, mirrored, with_modes
from zgrade.solvers.working.pictures import stem_steps
from zgrade.solvers.working.printer import Printer, chain, listed
from zgrade.solvers.working.resolvent_steps import adjugate_tree, determinant_steps, matrix_lines

_FEEDBACK = {
    "initial-state-ignored": "The response to the initial state is missing.",
    "input-ignored": "The response to the input is missing.",
    "missing-z": "The initial state enters the transform as z x[0]; the factor z is missing.",
    "one-sample-late": "Your sequence is one sample late; check the powers of z.",
    "one-sample-early": "Your sequence is one sample early; check the powers of z.",
    "pole-sign": POLE_SIGN.format("z"),
    "missing-impulse": "The impulse is missing: a pole at the origin gives a term as well.",
}
# Each output sequence, with the name of its transform and LaTeX for their subscript.
_OUTPUTS = {
    "free": ("Yfree", r"_{\mathrm{free}}"),
    "forced": ("Yforced", r"_{\mathrm{forced}}"),
    "y": ("Y", ""),
}


def _inputs(source: Source, method: "StateResponse") -> list[Signal]:
    """One for each column of B."""
    if (count := model.input_count(source, method.B, "B")) > 1:
        return [signal_of(entry) for entry in model.sized(source, count, 1)]
    return [given.sequence_in(source)] * int(method.system.B.cols)


def _transform(description: str, name: str) -> answer:
    return answer(description, f"Y{_OUTPUTS[name][1]}(z)", symbol="Y", operations=model.WORKED)


def _sequence(description: str, name: str) -> answer:
    return answer(description, f"y{_OUTPUTS[name][1]}[k]", symbol="y", operations=model.WORKED)


class StateResponse(model.StateModel):
    """Response of a discrete state model."""

    spare_letters = ""

    A = model.system_matrix("[[0,1],[-2,-3]]")
    B = model.input_matrix("[[0],[1]]", "")
    C = model.output_matrix("[[3,1]]", "")
    D = model.feedthrough()
    x0 = model.initial_state("the state at k = 0", "[[1],[0]]")
    r = given.custom(
        "the input for k >= 0, or a column of inputs; delta(k) is an impulse",
        "1",
        _inputs,
        Syntax("k", respelled=model.sequences_respelled),
        "0",
    )
    confirm = staticmethod(confirm_state_response)

    @value
    def is_driven(self) -> bool:
        return any(each.modes for each in self.r)

    @value
    def has_both(self) -> bool:
        return any(self.x0) and self.is_driven

    @value
    def R(self) -> list[TransferFunction]:
        return [z_transform(each) for each in self.r]

    def _free(self, rows: sp.Matrix) -> list[TransferFunction]:
        return [row[0].shifted(1) for row in self.system.resolvent.transfer(rows, self.x0)]

    def _inversions(self, name: str) -> list[Inversion]:
        """Those of the transform with this name."""
        return self.once(
            f"inverse of {name}", lambda: [*map(invert_z, entries_in(getattr(self, name)))]
        )

    def _inverse(self, name: str) -> Any:
        if getattr(self, name) is None:
            return None
        return packed(column(each.sequence for each in self._inversions(name)))

    @answer("the transfer function, if there is an input", "G(z)", operations=model.WORKED)
    def G(self) -> Any:
        return packed(self.system.transfer) if self.has("C") and self.is_driven else None

    @_transform("the transform of the free response, if there is a forced one too", "free")
    def Yfree(self) -> Any:
        return packed(column(self._free(self.C))) if self.has("C") and self.has_both else None

    @_sequence("the part of y[k] due to the initial state, likewise", "free")
    def free(self) -> Any:
        return self._inverse("Yfree")

    @_transform("the transform of the forced response, if there is a free one too", "forced")
    def Yforced(self) -> Any:
        return (
            packed(column(driven(unpacked(self.G), self.R))) if self.G and self.has_both else None
        )

    @_sequence("the part of y[k] due to the input, likewise", "forced")
    def forced(self) -> Any:
        return self._inverse("Yforced")

    @_transform("the transform of y[k], if it has only one of the two parts", "y")
    def Y(self) -> Any:
        if self.has_both or not self.has("C"):
            return None
        return packed(column(driven(unpacked(self.G), self.R) if self.G else self._free(self.C)))

    @value
    def state_parts(self) -> list[list[TransferFunction]]:
        """The transforms of the free state, and of the forced one if there is an input."""
        identity = sp.eye(self.A.rows)
        if not self.is_driven:
            return [self._free(identity)]
        gains = self.system.resolvent.transfer(identity, self.B)
        return [self._free(identity), driven(gains, self.R)]

    @value
    def state_transform(self) -> Grid[TransferFunction]:
        return column(parallel(*parts) for parts in zip(*self.state_parts, strict=True))

    @answer("the state x[k]", f"{X}[k]", operations=model.WORKED)
    def x(self) -> Any:
        return self._inverse("state_transform")

    @_sequence("the output y[k], if C is given", "y")
    def y(self) -> Any:
        if self.free is None:
            return self._inverse("Y")
        return packed(column(added(entries_in(self.free), entries_in(self.forced))))

    def question(self, show: Printer) -> str:
        typed = self.tree("r")
        if len(self.r) > 1 and self.is_driven:
            typed = show.tree(column(self.r))
        elif samples := given.listed_samples(typed):
            typed = show.tree(samples)
        drive = f" and $r[k] = {show.latex(typed)}$" if self.r else ""
        return (
            f"{self.posed(show)} Find {'$y[k]$ and ' if self.has('C') else ''}${X}[k]$ for "
            rf"$k \ge 0$, if ${X}[0] = {show.latex(self.x0)}${drive}."
        )

    def explain(self, show: Printer) -> Iterator[Step]:
        yield from determinant_steps(self.system.resolvent, show)
        yield inverse_step(self.system.resolvent, show, reaches=("system",))
        if self.has("C"):
            yield from self._output_steps(show)
        terms = [f"z {X}[0]"] if any(self.x0) else []
        terms += [f"{B} R(z)"] if self.is_driven else []
        source = rf"\left({terms[0]} + {terms[1]}\right)" if terms[1:] else "".join(terms)
        formula = f"{inverse_latex(self.system.resolvent)} {source}" if terms else ""
        lines = [self._input_line(show)] if self.is_driven and not self.has("C") else []
        lines.append(chain(r"\mathbf{X}(z)", formula, show.latex(self.state_transform)))
        yield Step("For the state, transform the state equation and solve it.", tuple(lines))
        yield from _entrywise_steps(self._inversions("state_transform"), f"{X}[k]", "x", show)
        if not self.has("C"):
            yield from stem_steps(entries_in(self.x)[0], "x_{1}[k]")

    def _output_steps(self, show: Printer) -> Iterator[Step]:
        resolvent = self.system.resolvent
        if any(self.x0) or not self.is_driven:
            text = (
                rf"The transform of ${X}[k+1]$ is $z \mathbf{{X}}(z) - z {X}[0]$, so the initial "
                f"state alone gives the output ${C} z {inverse_latex(resolvent)} {X}[0]$."
            )
            front = show.latex(TransferFunction(z, (sp.S.One, sp.S.Zero), resolvent.factors))
            state = numerators(resolvent, sp.eye(self.A.rows), self.x0, show)
            products = ((adjugate_tree(resolvent, show), self.x0), (state,))
            working = chain(*(f"{front} {side_by_side(show, self.C, *x)}" for x in products))
            yield from self._part_steps("free", Step(text), working, show)
        if self.is_driven:
            yield from transfer_steps(self.system, show)
            opening = Step("Multiply by the transform of the input.", (self._input_line(show),))
            yield from self._part_steps("forced", opening, "G(z) R(z)", show)
        if self.has_both:
            line = chain("y[k]", show.latex(self.y))
            yield Step("Add the free and the forced response.", (line,), reaches=("y",))
        yield from stem_steps(entries_in(self.y)[0], "y_{1}[k]" if self.C.rows > 1 else "y[k]")

    def _part_steps(self, part: str, opening: Step, working: str, show: Printer) -> Iterator[Step]:
        """From the transform of the free or the forced response to its sequence."""
        name = part if self.has_both else "y"
        transform, tag = _OUTPUTS[name]
        line = chain(f"Y{tag}(z)", working, show.latex(getattr(self, transform)))
        yield Step(opening.text, (*opening.math, line), reaches=(transform,))
        first, *others = inversions = self._inversions(transform)
        if others or not first.ratio.numerator:
            yield from _entrywise_steps(inversions, f"y{tag}[k]", name, show)
            return
        if first.poles:
            poles = pole_step(first.ratio, first.poles, f"Y{tag}(z)", show)
            yield Step(poles.text, poles.math[1:])
        yield from inverse_z_steps(first, show, f"Y{tag}", f"y{tag}", (name,))

    def _input_line(self, show: Printer) -> str:
        sequence, transform = (show.latex(packed(column(side))) for side in (self.r, self.R))
        return listed([f"r[k] = {sequence}", f"R(z) = {transform}"])

    def in_question(self, answer: str) -> tuple[()]:
        return ()

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        if answer == "G":
            yield from transfer_mistakes(self.system)
            return
        right = entries_in(getattr(self, answer))
        is_forced = answer.endswith("forced") or (self.is_driven and not self.has_both)
        late = "one-sample-late" if is_forced else "missing-z"
        if answer.startswith("Y"):
            yield Mistake(late, packed(column(x.shifted(-1) for x in right)), _FEEDBACK[late])
            return
        wrong = {} if answer == "x" else {late: [each.delayed(1) for each in right]}
        if self.has_both and answer == "x":
            wrong = _wrong_sums(
                *([invert_z(x).sequence for x in part] for part in self.state_parts)
            )
        elif self.has_both and answer == "y":
            wrong = _wrong_sums(entries_in(self.free), entries_in(self.forced))
        wrong |= {
            "one-sample-late": [each.delayed(1) for each in right],
            "one-sample-early": [each.advanced() for each in right],
            "pole-sign": [with_modes(each, mirrored) for each in right],
            "missing-impulse": [without_impulses(each) for each in right],
        }
        for name, signals in wrong.items():
            if is_other(signals, right):
                yield Mistake(name, packed(column(signals)), _FEEDBACK[name])

    def flaws(self) -> Iterator[str]:
        if not self.has("C"):
            return
        order, inputs = self.A.rows, max((each.order for each in self.R), default=0)
        free, forced = entries_in(self.Yfree or self.Y), entries_in(self.Yforced or self.Y)
        if any(self.x0) and max(ratio.shifted(-1).order for ratio in free) < order:
            yield "a mode is missing from the free response"
        if self.is_driven and max(ratio.order for ratio in forced) < order + inputs:
            yield "a pole cancels in the forced response"


def _entrywise_steps(
    inversions: list[Inversion], label: str, name: str, show: Printer
) -> Iterator[Step]:
    if lines := expansion_lines((x.expansion for x in inversions if not x.delay), show):
        yield Step("Divide each entry by $z$, and expand it in partial fractions.", lines)
    text = "Multiply by $z$ again, and look up" if lines else "Look up"
    found = matrix_lines(label, column(each.sequence for each in inversions), show)
    yield Step(rf"{text} each term in the table. For $k \ge 0$:", found, reaches=(name,))


def _wrong_sums(free: list[Signal], forced: list[Signal]) -> dict[str, list[Signal]]:
    late = added([each.delayed(1) for each in free], forced)
    return {"initial-state-ignored": forced, "input-ignored": free, "missing-z": late}
