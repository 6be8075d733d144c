"""Sampling a function of time, and the zero-order-hold equivalent of a plant."""

from dataclasses import dataclass, replace

import sympy as sp

from zgrade.solvers.algebra.delays import Delay
from zgrade.solvers.algebra.fraction_steps import working_printer
from zgrade.solvers.algebra.inversion import z_table_rows
from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.partial_fractions import Expansion, expand
from zgrade.solvers.algebra.polynomials import degree, product_of
from zgrade.solvers.algebra.printing import Printer, chain
from zgrade.solvers.algebra.ratios import Ratio
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import ONE
from zgrade.solvers.algebra.table import mode_transform, sampled, time_function_of, z_transform
from zgrade.solvers.algebra.trees import add
from zgrade.solvers.algebra.waves import merged_waves
from zgrade.solvers.derivation import Step

_DIFFERENCE = (ONE, -ONE)  # z - 1
_MOST_EXACT_TERMS = 60
_MOST_EXACT_MODES = 7


@dataclass(frozen=True, slots=True)
class Hold:
    """The stages from a plant G(s) to its pulse-transfer function."""

    delay: Delay
    expansion: Expansion  # of G(s)/s
    response: Signal  # to a step, without the delay
    samples: Signal  # of that response, from `delay.offset` on
    transform: Ratio  # of those samples
    equivalent: Ratio  # H(z)


def hold_equivalent(plant: Ratio, delay: Delay) -> Hold:
    """Pass `Delay(period)` for a plant without delay."""
    if plant.relative_degree < 0:
        raise Unworkable(
            f"it is improper: the numerator has degree {degree(plant.numerator)} and the "
            f"denominator only {plant.order}, so its step response has an impulse, "
            "which cannot be sampled"
        )
    expansion = expand(plant.shifted(-1))
    response = time_function_of(expansion.terms)
    samples = sampled(response, delay.period, delay.offset)
    transform = handy_transform(samples)
    return Hold(delay, expansion, response, samples, transform, held(transform, delay.late))


def held(transform: Ratio, late: int) -> Ratio:
    """(1 - 1/z) z^-late times the transform of a step response."""
    factors = dict(transform.factors)
    if _DIFFERENCE not in factors:
        top = product_of([transform.numerator, _DIFFERENCE]) if transform.numerator else ()
        return replace(transform, numerator=top).shifted(-late - 1)
    factors[_DIFFERENCE] -= 1
    kept = tuple((factor, power) for factor, power in factors.items() if power)
    return replace(transform, factors=kept).shifted(-late - 1)


def handy_transform(samples: Signal) -> Ratio:
    """The z-transform, with decimals in the numerator if its exact numbers would be very long."""
    numeric = all(
        v.is_number for m in samples.modes for v in (m.coefficient, m.envelope, m.frequency)
    )
    if not numeric or len(samples.modes) <= _MOST_EXACT_MODES:
        exact = z_transform(samples)
        exact = replace(exact, numerator=tuple(map(merged_waves, exact.numerator)))
        if (
            not numeric
            or sum(len(sp.Add.make_args(c)) for c in exact.numerator) <= _MOST_EXACT_TERMS
        ):
            return exact
    return z_transform(samples, approximate=True)


def sampling_steps(
    samples: Signal,
    transform: Ratio,
    offset: sp.Expr,
    period: sp.Expr,
    show: Printer,
    name: str = "y",
    reaches: tuple[str, ...] = (),
) -> list[Step]:
    """From the function of time called `name` to the transform of its samples at kT + offset."""
    time = add(show.tree(sp.Symbol("k") * period), show.tree(offset))
    sequence, label = f"{name}[k]", f"{name.upper()}(z)"
    instant = chain("t", "k T" if offset == 0 else "", show.latex(time))
    rows = z_table_rows(samples, show)
    parts = add(*(show.tree(mode_transform(mode)) for mode in samples.modes))
    total = chain(label, show.latex(parts), show.latex(transform))
    steps = [Step(f"Sample it at ${instant}$.", (chain(sequence, show.latex(samples)),))]
    if len(rows) <= 1:
        return [
            *steps,
            Step("Look this up in the table of z-transforms.", (total,), reaches=reaches),
        ]
    return [
        *steps,
        Step("Look up each term in the table of z-transforms.", tuple(rows)),
        Step("Add them over a common denominator.", (total,), reaches=reaches),
    ]


def equivalent_steps(
    hold: Hold, show: Printer, label: str = "H(z)", reaches: tuple[str, ...] = ()
) -> list[Step]:
    """From the step response y(t), as `inverse_laplace` finds it, to the equivalent."""
    delay, work = hold.delay, working_printer(show, hold.expansion.poles)
    steps = [_offset_step(delay, show)] if delay.fraction != 0 else []
    steps += sampling_steps(hold.samples, hold.transform, delay.offset, delay.period, work)
    shift = f" z^{{-{delay.late}}}" if delay.late else ""
    text = (
        "A held sample is a step less the same step one period later, so multiply by $1 - z^{-1}$"
    )
    text += f", and by ${shift.strip()}$ for the delay." if delay.late else "."
    exact, near = work.latex(hold.equivalent), show.rounded.latex(hold.equivalent)
    lines = [chain(label, rf"\left(1 - z^{{-1}}\right){shift} Y(z)", exact)]
    if near != exact and not hold.equivalent.symbols:
        lines.append(rf"{label} \approx {near}")
    return [*steps, Step(text, tuple(lines), reaches=reaches)]


def _offset_step(delay: Delay, show: Printer) -> Step:
    text = (
        rf"The delayed response $y(t - \tau)$ is still zero at sample {delay.whole}. "
        f"From sample {delay.late} on, its samples are those of $y(t)$ with this offset:"
    )
    return Step(text, (chain(r"\left(1 - f\right) T", show.latex(delay.offset)),))
