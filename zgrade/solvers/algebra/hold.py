"""Sampling a function of time, and the zero-order-hold equivalent of a plant."""

from dataclasses import dataclass, replace

import sympy as sp

from zgrade.solvers.algebra.delays import Delay
from zgrade.solvers.algebra.fraction_steps import working_printer
from zgrade.solvers.algebra.inversion import z_table_rows
from zgrade.solvers.algebra.limits import MOST_SYMBOLIC_POLES, MOST_TERMS, TOO_LONG, Unworkable
from zgrade.solvers.algebra.partial_fractions import Expansion, expand
from zgrade.solvers.algebra.polynomials import degree, product_of
from zgrade.solvers.algebra.printing import Printer, chain
from zgrade.solvers.algebra.ratios import Ratio
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import ONE, k
from zgrade.solvers.algebra.table import mode_transform, sampled, time_function_of, z_transform
from zgrade.solvers.algebra.trees import add
from zgrade.solvers.algebra.waves import merged_waves
from zgrade.solvers.derivation import Step

_DIFFERENCE = (ONE, -ONE)  # z - 1
_MOST_EXACT_TERMS = 100
_MOST_EXACT_MODES = 6
_MOST_MIXED_MODES = 4  # with numeric poles and a symbolic period
_LONGEST_SAID_TWICE = 120  # characters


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
    """The z-transform, with decimals for its coefficients if exact numbers would be very long."""
    parts = [v for mode in samples.modes for v in (mode.coefficient, mode.envelope, mode.frequency)]
    numeric = all(part.is_number for part in parts)
    symbolic = [mode for mode in samples.modes if not mode.envelope.is_number]
    mixed = any(mode.envelope.has(sp.Float) for mode in symbolic)
    if len(symbolic) > (_MOST_MIXED_MODES if mixed else MOST_SYMBOLIC_POLES):
        raise Unworkable(TOO_LONG)
    if numeric and len(samples.modes) > _MOST_EXACT_MODES and not _is_rational(samples):
        return z_transform(samples, approximate=True)
    exact = z_transform(samples)
    size = sum(len(c.atoms(sp.Mul)) for c in exact.numerator)
    if numeric and size > _MOST_EXACT_TERMS:
        return z_transform(samples, approximate=True)
    if size > MOST_TERMS // 2:
        raise Unworkable(TOO_LONG)
    return replace(exact, numerator=tuple(map(merged_waves, exact.numerator)))


def _is_rational(samples: Signal) -> bool:
    return all(mode.envelope.is_Rational and mode.frequency == 0 for mode in samples.modes)


def sampling_steps(
    samples: Signal,
    transform: Ratio | None,
    offset: sp.Expr,
    period: sp.Expr,
    show: Printer,
    name: str = "y",
    reaches: tuple[str, ...] = (),
) -> list[Step]:
    """From the function of time called `name` to the transform of its samples at kT + offset.

    With None for that transform, its terms are left apart.
    """
    time = show.latex(add(show.tree(k * period), show.tree(offset)))
    instant, label = chain("t", "k T" if offset == 0 else "", time), f"{name.upper()}(z)"
    parts = add(*(show.tree(mode_transform(mode)) for mode in samples.modes))
    total = chain(label, show.latex(parts), "" if transform is None else show.latex(transform))
    sampling = Step(
        f"Sample it at ${instant}$.", (chain(rf"{name}\left({time}\right)", show.latex(samples)),)
    )
    if len(samples.modes) <= 1:
        text = f"The table gives the z-transform ${label}$ of these samples."
        return [sampling, Step(text, (total,), reaches=reaches)]
    text = f"Their sum is the z-transform ${label}$ of the samples."
    return [
        sampling,
        Step("Look up each term in the table of z-transforms.", tuple(z_table_rows(samples, show))),
        Step(text, (total,), reaches=reaches),
    ]


def equivalent_steps(
    hold: Hold, show: Printer, label: str = "H(z)", reaches: tuple[str, ...] = ()
) -> list[Step]:
    """From the step response y(t), as `laplace_steps` finds it, to the equivalent."""
    delay, work = hold.delay, working_printer(show, hold.expansion.poles)
    combined = hold.transform if len(work.text(hold.transform)) <= _LONGEST_SAID_TWICE else None
    steps = [_offset_step(delay, show)] if delay.fraction != 0 else []
    steps += sampling_steps(hold.samples, combined, delay.offset, delay.period, work)
    shift = f"z^{{-{delay.late}}} " if delay.late else ""
    text = (
        "A held sample is a step less the same step one period later, so multiply by $1 - z^{-1}$"
    )
    text += f", and by ${shift.strip()}$ for the delay." if delay.late else "."
    text += "" if combined else " Bring the terms over a common denominator."
    formula = rf"{label} = \left(1 - z^{{-1}}\right) {shift}Y(z)"
    return [
        *steps,
        Step(text, _result_lines(formula, label, hold.equivalent, show), reaches=reaches),
    ]


def _result_lines(formula: str, label: str, result: Ratio, show: Printer) -> tuple[str, ...]:
    """The exact result, and then its decimals if they say anything new."""
    if any(c.has(sp.Float) for c in result.coefficients):
        return (chain(formula, show.latex(result), sign=r"\approx"),)
    line = chain(formula, show.latex(result))
    if result.symbols or all(show.tree(c) == show.rounded.tree(c) for c in result.coefficients):
        return (line,)
    return line, rf"{label} \approx {show.rounded.latex(result)}"


def _offset_step(delay: Delay, show: Printer) -> Step:
    text = (
        rf"The delayed response $y(t - {delay.name})$ is still zero at sample {delay.whole}. "
        f"From sample {delay.late} on, its samples are those of $y(t)$ with this offset:"
    )
    return Step(text, (chain(r"\left(1 - f\right) T", show.latex(delay.offset)),))
