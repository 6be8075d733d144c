"""The working of an inverse z-transform by long division, and by the inversion integral."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp

from zgrade.notation.build import add, multiply, negate, raise_to
from zgrade.notation.tree import Name, Node, Power
from zgrade.solvers.algebra.partial_fractions import Expansion, covered
from zgrade.solvers.algebra.polynomials import padded
from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ZERO, z
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.systems.inversion import Inversion
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.systems.transform_table import sequence_of
from zgrade.solvers.working.fraction_steps import (
    differential,
    evaluated_at,
    residue_lines,
    root_latex,
    substituted,
    working_printer,
)
from zgrade.solvers.working.inversion_steps import (
    closing_step,
    delay_step,
    polar_steps,
    sum_step,
    unit_sequence,
)
from zgrade.solvers.working.printer import Printer, chain, in_words, listed

Working = tuple[str, list[str], list[str]]  # the end of a sentence, lines, and the sides of a last


def sample_line(samples: Sequence[sp.Expr], show: Printer, name: str = "x", first: int = 0) -> str:
    return listed(f"{name}[{i}] = {show.latex(x)}" for i, x in enumerate(samples, first))


def long_division_steps(
    ratio: TransferFunction,
    typed: Node,
    samples: Sequence[sp.Expr],
    show: Printer,
    reaches: tuple[str, ...],
) -> list[Step]:
    """The division of X(z) that yields these first samples."""
    backward = show.backward(ratio)
    ordered = "Start from $X(z)$ in powers of $z^{-1}$, with a denominator that begins with 1."
    dividing = (
        "Divide. The first term of what remains is the next term of the quotient; "
        "subtract the denominator times that term, and repeat."
    )
    series = show.latex(show.polynomial(samples, z, 1 - len(samples)))
    quotient = rf"X(z) = {series} + \cdots" if any(samples) else r"X(z) = 0 + 0 z^{-1} + \cdots"
    lines = tuple(_division_lines(ratio, samples, show))
    return [
        Step(ordered, (chain("X(z)", show.latex(typed), show.latex(backward)),)),
        *([Step(dividing, lines)] if lines else []),
        Step(
            "The coefficient of $z^{-k}$ in the quotient is $x[k]$.",
            (quotient, sample_line(samples, show)),
            reaches=reaches,
        ),
    ]


def integral_steps(inversion: Inversion, show: Printer, reaches: tuple[str, ...]) -> list[Step]:
    """From the factored X(z) to x[k], by the residues of X(z) z^(k-1)."""
    work, expansion = working_printer(show, inversion.poles), inversion.expansion
    transform, name = (r"\hat{X}(z)", r"\hat{x}[k]") if inversion.delay else ("X(z)", "x[k]")
    text = (
        f"By the inversion integral, ${name}$ is the sum of the residues of "
        f"${transform} z^{{k-1}}$ at all its poles."
    )
    lines = (
        rf"{name} = \frac{{1}}{{2 \pi j}} \oint {transform} z^{{k-1}} \, dz",
        chain(f"{transform} z^{{k-1}}", work.latex(_integrand(expansion.ratio, work))),
    )
    steps = [delay_step(inversion, work, "X")] if inversion.delay else []
    steps += [Step(text, lines), *polar_steps(expansion.poles, work)]
    steps += [_pole_step(expansion, pole, work) for pole in expansion.poles if pole.value != 0]
    steps += [_origin_step(expansion, pole, work) for pole in expansion.poles if pole.value == 0]
    if inversion.delay:
        steps.append(sum_step(sequence_of(expansion.terms), work, name))
    last = closing_step(inversion, show, "x[k]", reaches)
    return [
        *steps,
        replace(
            last, text=last.text.replace("the terms", "the residues").replace(", by the table,", "")
        ),
    ]


def _division_lines(
    ratio: TransferFunction, samples: Sequence[sp.Expr], show: Printer
) -> Iterator[str]:
    divisor = show.polynomial(ratio.denominator, z, -ratio.order)
    rest = list(padded(ratio.numerator, ratio.order + 1))
    for i, sample in enumerate(samples):
        before = show.polynomial(rest, z, -ratio.order - i)
        rest = [tidy(a - sample * b) for a, b in zip(rest, ratio.denominator, strict=True)]
        if sample != 0:
            taken = multiply(show.term(sample, raise_to(Name("z"), -i)), divisor)
            after = show.polynomial(rest, z, -ratio.order - i)
            yield f"{show.latex(add(before, negate(taken)))} = {show.latex(after)}"
        rest = [*rest[1:], ZERO]


def _integrand(ratio: TransferFunction, show: Printer) -> Node:
    return multiply(show.tree(ratio), raise_to(Name("z"), Name("k")))


def _pole_step(expansion: Expansion, pole: Root, show: Printer) -> Step:
    function = TransferFunction(z, expansion.ratio.numerator, covered(expansion.poles, pole))
    terms, place = expansion.terms_at(pole), show.latex(pole.value)
    work = _repeated_residue if pole.multiplicity > 1 else _simple_residue
    text, lines, sides = work(expansion, function, pole, show)
    residue = show.latex(add(*(unit_sequence(term, show) for term in terms)))
    final = show.latex(sequence_of(terms))
    lines.append(chain(_residue_name(place), *sides, residue, "" if pole.paired else final))
    if pole.paired:
        text += " The conjugate pole gives the conjugate residue."
        both = rf"\sum {_residue_name(root_latex(pole, show))}"
        lines.append(chain(both, rf"2 \operatorname{{Re}}\left[{residue}\right]", final))
    return Step(f"Take the residue at $z = {place}${text}", tuple(lines))


def _simple_residue(_: Expansion, function: TransferFunction, pole: Root, show: Printer) -> Working:
    sides = [evaluated_at(show.latex(_integrand(function, show)), z, pole, show)]
    if size := substituted(function, pole, show):
        sides.append(rf"{size} \cdot {show.latex(Power(show.tree(pole.value), Name('k')))}")
    return ": cover its factor, and put the pole into the rest.", [], sides


def _repeated_residue(
    expansion: Expansion, function: TransferFunction, pole: Root, show: Printer
) -> Working:
    order = pole.multiplicity - 1
    text = (
        f", a pole of order {order + 1}. Covering its factor leaves $F(z) z^{{k}}$, with "
        f"$F(z) = {show.latex(function)}$. Differentiate that by the product rule."
    )
    factor = rf"\frac{{1}}{{{order}!}} " if order > 1 else ""
    formula = rf"{factor}{differential(z, order)} \left[F(z) z^{{k}}\right]"
    return text, list(residue_lines(expansion, pole, show)), [evaluated_at(formula, z, pole, show)]


def _origin_step(expansion: Expansion, pole: Root, show: Printer) -> Step:
    instants = in_words([f"$k = {i}$" for i in range(pole.multiplicity)])
    text = (
        f"The origin is a pole only for {instants}, so its residue counts only there "
        "and is written with an impulse."
    )
    values = reversed(list(residue_lines(expansion, pole, show)))
    lines = [rf"k = {i}: \quad {_residue_name('0')} = {value}" for i, value in enumerate(values)]
    return Step(text, tuple(lines))


def _residue_name(pole: str) -> str:
    return rf"\operatorname{{Res}}_{{z = {pole}}}"
