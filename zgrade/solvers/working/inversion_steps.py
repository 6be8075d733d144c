"""The working of inverse z- and Laplace transforms by partial fractions."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from zgrade.notation.build import add, call, divide, integer, multiply, raise_to
from zgrade.notation.tree import Name, Node
from zgrade.solvers.algebra.partial_fractions import Expansion, Term
from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.systems.inversion import Inversion
from zgrade.solvers.systems.transform_table import mode_transform, sequence_of, time_function_of
from zgrade.solvers.working.decimals import equals
from zgrade.solvers.working.fraction_steps import expansion_steps, pole_step, working_printer
from zgrade.solvers.working.printer import Printer, chain, listed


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
        step, text=text + (" The first samples are impulses." if inversion.head.modes else "")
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
        radius, angle = (equals(part, show) for part in pole.polar)
        lines.append(
            listed([f"p = {show.latex(pole.value)}", rf"\rho {radius}", rf"\theta {angle}"])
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
        factors = [call("delta", add(index, integer(-order)))]
    else:
        falling = multiply(*(add(index, integer(-i)) for i in range(order)))
        power = raise_to(show.tree(term.pole.value), add(index, integer(-order)))
        factors = [divide(falling, integer(math.factorial(order))), power]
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
