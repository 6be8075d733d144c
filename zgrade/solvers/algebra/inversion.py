"""Inverse z- and Laplace transforms by partial fractions, with their working."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy as sp

from zgrade.notation.tree import Name, Node
from zgrade.solvers.algebra.fraction_steps import (
    expansion_steps,
    pole_step,
    working_printer,
)
from zgrade.solvers.algebra.limits import MOST_SYMBOLIC_DIVISION, TOO_LONG, Unworkable
from zgrade.solvers.algebra.partial_fractions import Expansion, Term, expand
from zgrade.solvers.algebra.polynomials import degree, divided
from zgrade.solvers.algebra.printing import Printer, chain, listed
from zgrade.solvers.algebra.ratios import Ratio
from zgrade.solvers.algebra.roots import Root, poles_of
from zgrade.solvers.algebra.signals import Mode, Signal, signal
from zgrade.solvers.algebra.symbols import ZERO, z
from zgrade.solvers.algebra.table import in_decimals, mode_transform, sequence_of, time_function_of
from zgrade.solvers.algebra.trees import add, call, divide, multiply, raise_to, whole
from zgrade.solvers.derivation import Step

_MOST_EXACT_TERMS = 100  # in all the residues
_LEAST_DELAY_TAKEN_OUT = 3  # poles at the origin; fewer are expanded like any others


@dataclass(frozen=True, slots=True)
class Inversion:
    """X(z) = head + z^-delay X1(z), where `expansion` is that of X1(z)/z.

    Unless X(z) has a long delay, there is no head and X1(z) is X(z).
    """

    ratio: Ratio
    poles: tuple[Root, ...]
    expansion: Expansion
    delay: int
    head: Signal  # impulses
    sequence: Signal


def invert_z(ratio: Ratio) -> Inversion:
    """In decimals, if the coefficients are numbers whose exact expansion is too long."""
    require_causal(ratio)
    if ratio.symbols or all(c.is_Rational for c in ratio.coefficients):
        return _inverted(ratio)
    with suppress(Unworkable):
        exact = _inverted(ratio)
        size = sum(len(term.residue.atoms(sp.Mul)) for term in exact.expansion.terms)
        if size <= _MOST_EXACT_TERMS:
            return exact
    return _inverted(in_decimals(ratio))


def _inverted(ratio: Ratio) -> Inversion:
    poles, at_origin = poles_of(ratio), ratio.poles_at_origin
    others = tuple(pole for pole in poles if pole.value != 0)
    plain = all(c.is_Rational for factor, _ in ratio.factors for c in factor)
    if not plain and degree(ratio.numerator) * (ratio.order - at_origin) > MOST_SYMBOLIC_DIVISION:
        raise Unworkable(TOO_LONG)
    if at_origin < _LEAST_DELAY_TAKEN_OUT:
        divided_by_z = ratio.shifted(-1)
        origin = (Root(ZERO, divided_by_z.poles_at_origin),) * bool(divided_by_z.poles_at_origin)
        expansion = expand(divided_by_z, origin + others)
        return Inversion(ratio, poles, expansion, 0, signal([]), sequence_of(expansion.terms))
    core = ratio.shifted(at_origin)
    quotient, rest = divided(core.numerator, core.denominator)
    first = at_origin - degree(quotient)
    head = signal(Mode(c, ZERO, delay=first + i) for i, c in enumerate(quotient))
    expansion = expand(replace(core, numerator=rest), others)
    tail = sequence_of(expansion.terms).delayed(at_origin + 1)
    return Inversion(ratio, poles, expansion, at_origin + 1, head, head + tail)


def require_causal(ratio: Ratio) -> None:
    if ratio.relative_degree < 0:
        raise Unworkable(
            f"it is not causal: the numerator has degree {degree(ratio.numerator)} and the "
            f"denominator only {ratio.order}, so its sequence would start before k = 0"
        )


def inverse_z_steps(
    inversion: Inversion,
    show: Printer,
    transform: str = "X",
    name: str = "x",
    reaches: tuple[str, ...] = (),
    expanded: tuple[str, ...] = (),
) -> list[Step]:
    """From X(z), factored by `pole_step`, to x[k]. `expanded` is reached by the expansion."""
    work, expansion = working_printer(show, inversion.poles), inversion.expansion
    if all(pole.value == 0 for pole in inversion.poles):
        return _finite_steps(inversion, show, f"{transform}(z)", f"{name}[k]", reaches, expanded)
    inner, part = (
        (rf"\hat{{{transform}}}", rf"\hat{{{name}}}") if inversion.delay else (transform, name)
    )
    label = rf"\frac{{{inner}(z)}}{{z}}"
    text = f"The transforms in the table have a factor $z$ on top, so expand ${inner}(z)/z$."
    steps = [delay_step(inversion, work, transform)] if inversion.delay else []
    working = expansion_steps(expansion, label, show, expanded)
    restored, *look_up = _table_steps(expansion, work, f"{inner}(z)")
    if expanded or len(working) > 1:  # otherwise it stands in the table as it is
        steps.append(Step(text, (chain(label, work.latex(expansion.ratio)),)))
        steps += working if len(working) > 1 else []
        steps[-1:] = [replace(steps[-1], reaches=expanded), restored]
    steps += look_up
    if inversion.delay:
        steps.append(sum_step(sequence_of(expansion.terms), work, f"{part}[k]"))
    return [*steps, closing_step(inversion, show, f"{name}[k]", reaches)]


def delay_step(inversion: Inversion, show: Printer, transform: str) -> Step:
    inner = rf"\hat{{{transform}}}(z)"
    head = [show.latex(_series(inversion.head, show))] if inversion.head.modes else []
    split = " + ".join([*head, f"z^{{-{inversion.delay}}} {inner}"])
    lines = (
        f"{transform}(z) = {split}",
        chain(inner, show.latex(inversion.expansion.ratio.shifted(1))),
    )
    action = "Divide out the first samples, and take" if head else "Take"
    return Step(f"The poles at the origin are a delay. {action} it out as a power of $z$.", lines)


def closing_step(inversion: Inversion, show: Printer, label: str, reaches: tuple[str, ...]) -> Step:
    step = sum_step(inversion.sequence, working_printer(show, inversion.poles), label, reaches)
    if not inversion.delay:
        return step
    text = (
        f"The factor $z^{{-{inversion.delay}}}$ delays this sequence by {inversion.delay} samples."
    )
    return replace(
        step, text=text + " The first samples are impulses." * bool(inversion.head.modes)
    )


def sum_step(total: Signal, show: Printer, label: str, reaches: tuple[str, ...] = ()) -> Step:
    line = chain(label, show.latex(total), sign=r"\approx" if show.approximate else "=")
    action = "Add the terms. For" if len(total.modes) > 1 else "So, by the table, for"
    return Step(rf"{action} ${total.variable} \ge 0$:", (line,), reaches=reaches)


def laplace_steps(
    expansion: Expansion,
    show: Printer,
    transform: str,
    name: str,
    reaches: tuple[str, ...] = (),
    expanded: tuple[str, ...] = (),
    typed: Node | None = None,
) -> list[Step]:
    """From a strictly proper function of s to `time_function_of` its terms. Names are LaTeX."""
    ratio, work = expansion.ratio, working_printer(show, expansion.poles)
    steps = [pole_step(ratio, expansion.poles, transform, show, typed)]
    working = expansion_steps(expansion, transform, show, expanded)
    steps = steps + working if len(working) > 1 else [replace(steps[0], reaches=expanded)]
    rows = [
        table_row(term.tree(work, ratio.variable), work.latex(time_function_of([term])), work)
        for term in expansion.terms
        if term.residue != 0
    ]
    text = "Look up each term in the table of Laplace transforms."
    if any(pole.paired for pole in expansion.poles):
        text += (
            r" The poles $\sigma \pm j \omega$ with the coefficients $\alpha \pm j \beta$ give"
            r" $2 e^{\sigma t} \left(\alpha \cos \omega t - \beta \sin \omega t\right)$"
            + (r", times $t^{m}/m!$ for the power $m + 1$." if _repeats(expansion.poles) else ".")
        )
    steps += [Step(text, tuple(rows))] if len(rows) > 1 or _pairs(expansion.poles) else []
    return [*steps, sum_step(time_function_of(expansion.terms), work, name, reaches)]


def z_table_rows(sequence: Signal, show: Printer) -> list[str]:
    """For each mode, the line that pairs it with its transform."""
    return [
        rf"{show.latex(Signal(sequence.variable, (mode,)))} \quad \longleftrightarrow \quad "
        + show.latex(mode_transform(mode))
        for mode in sequence.modes
    ]


def table_row(transform: Node, original: str, show: Printer) -> str:
    return rf"{show.latex(transform)} \quad \longleftrightarrow \quad {original}"


def polar_steps(poles: Iterable[Root], show: Printer) -> list[Step]:
    """How conjugate poles in the z-plane turn into real sinusoids; nothing if there are none."""
    lines = []
    for pole in _pairs(poles):
        radius, angle = map(show.with_decimals, pole.polar)
        lines.append(
            listed([f"p = {show.latex(pole.value)}", rf"\rho = {radius}", rf"\theta = {angle}"])
        )
    text = (
        r"Write each complex pole as $p = \rho e^{j \theta}$. With its conjugate, a term"
        r" $\left(\alpha + j \beta\right) p^{k}$ makes the real sequence"
        r" $2 \rho^{k} \left(\alpha \cos \theta k - \beta \sin \theta k\right)$."
    )
    return [Step(text, tuple(lines))] if lines else []


def unit_sequence(term: Term, show: Printer, coefficient: Node | None = None) -> Node:
    """The coefficient times binomial(k, m) p^(k - m), as the table has it for z/(z - p)^(m + 1)."""
    order, index = term.power - 1, Name("k")
    if term.pole.value == 0:
        factors = [call("delta", add(index, whole(-order)))]
    else:
        falling = multiply(*(add(index, whole(-i)) for i in range(order)))
        power = raise_to(show.tree(term.pole.value), add(index, whole(-order)))
        factors = [divide(falling, whole(math.factorial(order))), power]
    return (
        show.term(term.residue, *factors)
        if coefficient is None
        else multiply(coefficient, *factors)
    )


def term_sequence(term: Term, show: Printer) -> str:
    """LaTeX for the sequence of one term: as the table has it, then in its final form."""
    final = show.latex(sequence_of([term]))
    if term.pole.paired:
        inner = show.latex(unit_sequence(term, show))
        return chain(rf"2 \operatorname{{Re}}\left[{inner}\right]", final)
    return final if term.power == 1 else chain(show.latex(unit_sequence(term, show)), final)


def _pairs(poles: Iterable[Root]) -> list[Root]:
    return [pole for pole in poles if pole.paired]


def _repeats(poles: Sequence[Root]) -> bool:
    return any(pole.multiplicity > 1 for pole in _pairs(poles))


def _series(impulses: Signal, show: Printer) -> Node:
    return add(*(show.term(m.coefficient, raise_to(Name("z"), -m.delay)) for m in impulses.modes))


def _table_steps(expansion: Expansion, show: Printer, label: str) -> list[Step]:
    terms = [term for term in expansion.terms if term.residue != 0]
    fractions = [_times_z(term, show) for term in terms]
    rows = (
        table_row(fraction, term_sequence(term, show), show)
        for term, fraction in zip(terms, fractions, strict=True)
    )
    restored = Step("Multiply by $z$ again.", (chain(label, show.latex(add(*fractions))),))
    look_up = Step(f"Look up {'each term' if terms[1:] else 'this'} in the table.", tuple(rows))
    return [restored, *polar_steps(expansion.poles, show), look_up]


def _times_z(term: Term, show: Printer) -> Node:
    if term.pole.value == 0:
        return show.term(term.residue, raise_to(Name("z"), 1 - term.power))
    return term.tree(show, z, Name("z"))


def _finite_steps(
    inversion: Inversion,
    show: Printer,
    transform: str,
    label: str,
    reaches: tuple[str, ...],
    expanded: tuple[str, ...],
) -> list[Step]:
    lines = [chain(transform, show.latex(_series(inversion.sequence, show)))]
    if expanded:
        lines.append(chain(rf"\frac{{{transform}}}{{z}}", show.latex(inversion.expansion)))
    text = r"Each power $z^{-m}$ is the transform of the impulse $\delta[k-m]$."
    return [
        Step(f"Write ${transform}$ in powers of $z^{{-1}}$.", tuple(lines), reaches=expanded),
        Step(text, (chain(label, show.latex(inversion.sequence)),), reaches=reaches),
    ]
