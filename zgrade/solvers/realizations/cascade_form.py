"""A transfer function as sections in series. The question lists them, so the model is unique."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
import sympy as sp

from zgrade.figures.simulation import Chain, Link, Signal, simulation_diagram
from zgrade.notation.build import add
from zgrade.notation.tree import Node
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.scalars import tidy_matrix
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.checks.numeric import Probe, Texts, require_close
from zgrade.solvers.checks.systems import polynomials
from zgrade.solvers.core.derivation import Derivation, Step
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.realizations.answers import DESCRIPTIONS, Variation, model_results
from zgrade.solvers.realizations.companion import companion
from zgrade.solvers.realizations.confirming import confirmed_model
from zgrade.solvers.realizations.diagrams import (
    INPUT,
    OUTPUT,
    connections,
    described,
    diagram_step,
    state,
)
from zgrade.solvers.realizations.model import Model, combination, sample, shown_with
from zgrade.solvers.realizations.sections import factored_sections, typed_sections
from zgrade.solvers.realizations.transfer import Reading, Transfer, read_transfer
from zgrade.solvers.restating.letters import with_spare_letters
from zgrade.solvers.working.printing import Printer, chain, listed


def derive(texts: Texts) -> Derivation:
    with blaming("G"):
        reading = read_transfer(Givens(texts))
        show = reading.show
        sections = typed_sections(reading.typed, reading.lowest) or factored_sections(
            reading.lowest
        )
        parts = [companion(section) for section in sections]
        model = _in_series(parts)
        named = listed(f"G_{{{i}}}(z) = {show.latex(each)}" for i, each in enumerate(sections, 1))
        figure = simulation_diagram(_wiring(parts, show), described(model, show))
        steps = (
            _factoring(reading, named, len(sections)),
            *_section_steps(sections, parts, show),
            *_elimination(model, len(sections), show),
            model.matrix_step("Write these equations in matrix form.", show),
            diagram_step(figure, "Each section feeds the next."),
        )
        answers = Answers(show, (reading.typed,))
        results = {
            f"G{i}": answers.result(each, "transfer-function", f"G{i}", f"G_{{{i}}}(z)")
            for i, each in enumerate(sections, start=1)
        }
        results |= model_results(answers, model, list(_mistakes(parts)))
    convention = _convention(named, parts)
    question = reading.question(convention)
    flaws = reading.common_factor_flaws + ("there is only one section",) * (len(parts) == 1)
    shown = shown_with(convention) | {"sections": named}
    return Derivation(question, steps, results, shown=shown, flaws=flaws)


def _in_series(parts: Sequence[Model]) -> Model:
    def joined(one: Model, then: Model) -> Model:
        top = one.A.row_join(sp.zeros(one.order, then.order))
        a = top.col_join((then.B * one.C).row_join(then.A))
        b, c = one.B.col_join(then.B * one.D), (then.D * one.C).row_join(then.C)
        return Model(*map(tidy_matrix, (a, b, c, then.D * one.D)))

    return reduce(joined, parts)


def _convention(named: str, parts: Sequence[Model]) -> str:
    text = (
        f"Use the cascade form in which the input passes in turn through $${named}.$$ Number the "
        "states from the input. A section with the pole $p$ and the input $v[k]$ has the state "
        "equation $x[k+1] = p x[k] + v[k]$"
    )
    if any(part.order > 1 for part in parts):
        text += (
            "; one of higher order is in controllable form, with its coefficients in the last row"
        )
    return f"{text}."


def _factoring(reading: Reading, named: str, count: int) -> Step:
    names = tuple(f"G{number + 1}" for number in range(count))
    product = " ".join(f"G_{{{number + 1}}}(z)" for number in range(count))
    text = "Write $G(z)$ as a product of proper sections, each driven by the one before it."
    line = chain("G(z)", reading.show.latex(reading.typed), product)
    return Step(reading.cancelling + text, (line, named), reaches=names)


def _section_steps(
    sections: Sequence[Transfer], parts: Sequence[Model], show: Printer
) -> Iterator[Step]:
    signals = [sample("r"), *(sample(f"v{i}") for i in range(1, len(parts))), sample("y")]
    first = 1
    for number, (section, part) in enumerate(zip(sections, parts, strict=True), start=1):
        inlet, outlet = signals[number - 1 : number + 1]
        text = f"Section {number} takes ${show.latex(inlet)}$ and gives ${show.latex(outlet)}$."
        lines = list(_section_equations(part, first, inlet, outlet, show))
        if section.feedthrough != 0:
            text += " Split off its feedthrough first."
            split = add(show.tree(section.feedthrough), section.remainder().tree(show))
            lines.insert(0, chain(f"G_{{{number}}}(z)", show.latex(section), show.latex(split)))
        yield Step(text, tuple(lines))
        first += part.order


def _section_equations(
    part: Model, first: int, inlet: Node, outlet: Node, show: Printer
) -> Iterator[str]:
    names = [f"x{first + index}" for index in range(part.order)]
    sources = [*map(sample, names), inlet]
    rows = part.A.row_join(part.B).col_join(part.C.row_join(part.D)).tolist()
    for left, row in zip([*(sample(name, 1) for name in names), outlet], rows, strict=True):
        right = combination(zip(row, sources, strict=True), show)
        yield chain(show.latex(left), show.latex(right))


def _elimination(model: Model, count: int, show: Printer) -> Iterator[Step]:
    if count > 1:
        text = "Substitute for the signals between the sections, leaving only states and the input."
        yield Step(text, (*model.state_equations(show), model.output_equation(show)))


def _wiring(parts: Sequence[Model], show: Printer) -> Chain:
    signals, links, first = [INPUT], [], 1
    for number, part in enumerate(parts, start=1):
        order, inlet, last = range(part.order)[::-1], len(signals) - 1, number == len(parts)
        wires = list(connections(part, order))
        signals += [state(first + index) for index in order]
        if not last and [w for w in wires if w[1] > part.order] == [
            (part.order, part.order + 1, 1)
        ]:
            wires.pop()  # the section's output is its last state
        else:
            signals.append(OUTPUT if last else Signal(f"v_{{{number}}}[k]"))
        links += [Link(inlet + start, inlet + end, show.latex(gain)) for start, end, gain in wires]
        first += part.order
    return Chain(tuple(signals), tuple(links))


def _mistakes(parts: Sequence[Model]) -> Iterator[Variation]:
    def each(change: Callable[[Model], Model]) -> Model:
        return _in_series([change(part) for part in parts])

    yield Variation(
        "pole-signs",
        each(lambda part: replace(part, A=part.A[:-1, :].col_join(-part.A[-1, :]))),
        "The poles have the wrong sign: a factor z - p puts +p into A.",
    )
    yield Variation(
        "missing-feedthrough",
        each(lambda part: replace(part, D=sp.zeros(1))),
        "A section with as many zeros as poles passes its input straight on to its output too.",
    )
    yield Variation(
        "feedthrough-not-split",
        each(lambda part: replace(part, C=part.C - part.D * part.A[-1, :])),
        "Split the feedthrough off a section before reading its output gains from the numerator.",
    )
    yield Variation(
        "section-order",
        _in_series(parts[::-1]),
        "The sections are in the opposite order to the one asked for.",
        equivalent=True,
    )
    right = _in_series(parts)
    yield Variation(
        "not-coupled",
        replace(right, A=sp.diag(*(part.A for part in parts))),
        "Each section is driven by the one before it, which puts entries below the diagonal of A.",
    )
    yield Variation(
        "transposed",
        replace(right, A=right.A.T),
        "Rows and columns of A are exchanged. A row lists what drives one state.",
    )


def confirm(givens: Texts, answers: Texts) -> None:
    """Each section's own rows must be its companion matrix, with nothing fed back across."""
    a, b, c, d = confirmed_model(givens, answers)
    start, drive = 0, np.eye(len(a) + 1, dtype=complex)[-1]  # weights of the states and the input
    for name in (name for name in answers if name.startswith("G")):
        top, bottom = polynomials(answers[name], "z", Probe())
        end = start + len(bottom) - 1
        rows = np.eye(len(a) + 1, k=1, dtype=complex)[start:end]
        rows[-1] = drive
        rows[-1, start:end] = -bottom[:0:-1]
        require_close(f"the rows of {name}", np.hstack([a, b])[start:end], rows)
        drive = top[0] * drive
        drive[start:end] = (top - top[0] * bottom)[:0:-1]
        start = end
    require_close("the output of the last section", np.hstack([c, d])[0], drive)


_PLAIN = Solver(
    title="Cascade form",
    givens=(
        Given(
            "G",
            "the transfer function; a product of bracketed fractions fixes the sections",
            "2*(z + 0.5)/((z - 0.2)*(z - 0.6))",
        ),
    ),
    answers={"G1": "the first section; the others are G2, G3, ...", **DESCRIPTIONS},
    derive=derive,
    confirm=confirm,
)
SOLVER = with_spare_letters(_PLAIN, "G", z, {"k": (), "s": ()})
