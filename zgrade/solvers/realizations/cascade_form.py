"""A transfer function as sections in series. The question lists them, so the model is unique."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import reduce

import sympy as sp

from zgrade.figures.simulation import Chain, Signal, simulation_diagram
from zgrade.notation.build import add
from zgrade.solvers.algebra.scalars import tidy_matrix
from zgrade.solvers.checks.realizations import confirm_cascade
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import answer, value
from zgrade.solvers.realizations import state_equations as written
from zgrade.solvers.realizations.coefficients import Coefficients
from zgrade.solvers.realizations.realization import Form, Variation, signs_changed
from zgrade.solvers.realizations.sections import factored_sections, typed_sections
from zgrade.solvers.systems.state_space import StateSpace
from zgrade.solvers.working.printer import Printer, chain, listed

_FEEDBACK = {
    "pole-signs": "The poles have the wrong sign: a factor z - p puts +p into A.",
    "missing-feedthrough": "A section with as many zeros as poles passes its input straight on to "
    "its output too.",
    "feedthrough-not-split": "Split the feedthrough off a section before reading its output gains "
    "from the numerator.",
    "section-order": "The sections are in the opposite order to the one asked for.",
    "not-coupled": "Each section is driven by the one before it, which puts entries below the "
    "diagonal of A.",
    "transposed": "Rows and columns of A are exchanged. A row lists what drives one state.",
}


class CascadeForm(Form):
    """Cascade form."""

    G = given.transfer_function(
        "the transfer function; a product of bracketed fractions fixes the sections",
        "2*(z + 0.5)/((z - 0.2)*(z - 0.6))",
    )
    confirm = staticmethod(confirm_cascade)

    @value
    def sections(self) -> list[Coefficients]:
        return typed_sections(self.tree("G"), self.lowest) or factored_sections(self.lowest)

    def _numbers(self) -> range:
        return range(1, len(self.sections) + 1)

    @answer("the first section", "G_{#}(z)", "G#", "transfer-function").numbered(
        _numbers, [1], "; the others are G2, G3, ..."
    )
    def section(self, number: int) -> Coefficients:
        return self.sections[number - 1]

    @value
    def parts(self) -> list[StateSpace]:
        return [self.section(number).companion() for number in self._numbers()]

    @value
    def model(self) -> StateSpace:
        return _in_series(self.parts)

    def _named(self, show: Printer) -> str:
        return listed(f"G_{{{i}}}(z) = {show.latex(self.section(i))}" for i in self._numbers())

    def shown(self, show: Printer) -> dict[str, str]:
        return super().shown(show) | {"sections": self._named(show)}

    def convention(self, show: Printer) -> str:
        higher = (
            "; one of higher order is in controllable form, with its coefficients in the last row"
        )
        return (
            f"Use the cascade form in which the input passes in turn through $${self._named(show)}"
            ".$$ Number the states from the input. A section with the pole $p$ and the input "
            "$v[k]$ has the state equation $x[k+1] = p x[k] + v[k]$"
            f"{higher if any(part.order > 1 for part in self.parts) else ''}."
        )

    def explain(self, show: Printer) -> Iterator[Step]:
        numbers, first = self._numbers(), 1
        text = "Write $G(z)$ as a product of proper sections, each driven by the one before it."
        product = " ".join(f"G_{{{i}}}(z)" for i in numbers)
        lines = (chain("G(z)", show.latex(self.tree("G")), product), self._named(show))
        yield Step(self.cancelling + text, lines, reaches=tuple(f"G{i}" for i in numbers))
        signals = ["r", *(f"v{i}" for i in numbers[:-1]), "y"]
        for i, section, part in zip(numbers, self.sections, self.parts, strict=True):
            inlet, outlet = (show.latex(written.sample(x)) for x in signals[i - 1 : i + 1])
            text = f"Section {i} takes ${inlet}$ and gives ${outlet}$."
            working = written.equations(part, show, first, signals[i - 1], signals[i])
            if section.feedthrough != 0:
                text += " Split off its feedthrough first."
                split = add(show.tree(section.feedthrough), section.remainder().tree(show))
                working = (chain(f"G_{{{i}}}(z)", *map(show.latex, (section, split))), *working)
            yield Step(text, working)
            first += part.order
        if len(numbers) > 1:
            text = "Substitute for the signals between the sections, leaving only states and "
            yield Step(f"{text}the input.", written.equations(self.model, show))
        yield written.matrix_step(self.model, show)
        figure = simulation_diagram(self._wiring(show), written.described(self.model, show))
        yield written.diagram_step(figure, "Each section feeds the next.")

    def _wiring(self, show: Printer) -> Chain:
        signals, links, first = [written.INPUT], [], 1
        for number, part in enumerate(self.parts, start=1):
            alone, inlet = (
                written.chain_of(part, range(part.order)[::-1], show, first),
                len(signals) - 1,
            )
            wires = [replace(x, start=inlet + x.start, end=inlet + x.end) for x in alone.links]
            signals += alone.signals[1:-1]
            if number == len(self.parts):
                signals.append(written.OUTPUT)
            elif part.C.row_join(part.D) == sp.eye(1, part.order + 1):
                wires.pop()  # the section's output is its last state
            else:
                signals.append(Signal(f"v_{{{number}}}[k]"))
            links += wires
            first += part.order
        return Chain(tuple(signals), tuple(links))

    def variations(self) -> Iterator[Variation]:
        parts, right = self.parts, self.model
        wrong = {
            "pole-signs": _in_series(map(signs_changed, parts)),
            "missing-feedthrough": _in_series(replace(x, D=sp.zeros(1)) for x in parts),
            "feedthrough-not-split": _in_series(
                replace(x, C=x.C - x.D * x.A[-1, :]) for x in parts
            ),
            "section-order": _in_series(parts[::-1]),
            "not-coupled": replace(right, A=sp.diag(*(part.A for part in parts))),
            "transposed": replace(right, A=right.A.T),
        }
        return (Variation(x, wrong[x], _FEEDBACK[x], x == "section-order") for x in wrong)

    def flaws(self) -> Iterator[str]:
        yield from super().flaws()
        if len(self.sections) == 1:
            yield "there is only one section"


def _in_series(parts: Iterable[StateSpace]) -> StateSpace:
    def joined(one: StateSpace, then: StateSpace) -> StateSpace:
        top = one.A.row_join(sp.zeros(one.order, then.order))
        a = top.col_join((then.B * one.C).row_join(then.A))
        b, c = one.B.col_join(then.B * one.D), (then.D * one.C).row_join(then.C)
        return StateSpace(*map(tidy_matrix, (a, b, c, then.D * one.D)))

    return reduce(joined, parts)
