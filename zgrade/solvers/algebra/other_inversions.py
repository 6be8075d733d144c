"""The working of an inverse z-transform by long division, and by the inversion integral."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp

from zgrade.notation.tree import Name, Node
from zgrade.solvers.algebra.fraction_steps import (
    differential,
    evaluated_at,
    residue_lines,
    root_latex,
    working_printer,
)
from zgrade.solvers.algebra.inversion import (
    Inversion,
    closing_step,
    delay_step,
    polar_steps,
    sum_step,
    unit_sequence,
)
from zgrade.solvers.algebra.partial_fractions import Expansion, covered
from zgrade.solvers.algebra.polynomials import padded
from zgrade.solvers.algebra.printing import Printer, chain, in_words, listed
from zgrade.solvers.algebra.ratios import Ratio
from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ZERO, z
from zgrade.solvers.algebra.table import sequence_of
from zgrade.solvers.algebra.trees import add, multiply, negate, raise_to
from zgrade.solvers.derivation import Step


def sample_line(samples: Sequence[sp.Expr], show: Printer, name: str = "x") -> str:
    return listed(f"{name}[{i}] = {show.latex(sample)}" for i, sample in enumerate(samples))


def long_division_steps(
    ratio: Ratio, typed: Node, samples: Sequence[sp.Expr], show: Printer, reaches: tuple[str, ...]
) -> list[Step]:
    """The division of X(z) that yields these first samples."""
    backward = show.backward(ratio)
    ordered = "Write both polynomials in rising powers of $z^{-1}$, the one below starting at 1."
    dividing = (
        "Divide. The first term of each remainder is the next term of the quotient: "
        "subtract that multiple of the denominator."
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
    transform, name = (r"\bar{X}(z)", r"\bar{x}[k]") if inversion.delay else ("X(z)", "x[k]")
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
    return [*steps, replace(last, text=last.text.replace("the terms", "the residues"))]


def _division_lines(ratio: Ratio, samples: Sequence[sp.Expr], show: Printer) -> Iterator[str]:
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


def _integrand(ratio: Ratio, show: Printer) -> Node:
    return multiply(show.tree(ratio), raise_to(Name("z"), Name("k")))


def _pole_step(expansion: Expansion, pole: Root, show: Printer) -> Step:
    function = Ratio(z, expansion.ratio.numerator, covered(expansion.poles, pole))
    terms, order = expansion.terms_at(pole), pole.multiplicity - 1
    residue = show.latex(add(*(unit_sequence(term, show) for term in terms)))
    final, name = show.latex(sequence_of(terms)), _residue_name(show.latex(pole.value))
    text = f"Take the residue at $z = {show.latex(pole.value)}$"
    if order:
        text += (
            f", a pole of order {order + 1}. With $F(z) = {show.latex(function)}$ for the factor "
            "that is left beside $z^{k}$, the product rule needs these values."
        )
        lines = list(residue_lines(expansion, pole, show))
        factor = rf"\frac{{1}}{{{order}!}} " if order > 1 else ""
        formula = rf"{factor}{differential(z, order)} \left[F(z) z^{{k}}\right]"
    else:
        text, lines, formula = f"{text}.", [], show.latex(_integrand(function, show))
    lines.append(
        chain(name, evaluated_at(formula, z, pole, show), residue, "" if pole.paired else final)
    )
    if pole.paired:
        text += " The conjugate pole gives the conjugate residue."
        both = rf"\sum {_residue_name(root_latex(pole, show))}"
        lines.append(chain(both, rf"2 \operatorname{{Re}}\left[{residue}\right]", final))
    return Step(text, tuple(lines))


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
