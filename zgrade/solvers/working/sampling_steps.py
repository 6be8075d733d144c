"""The working from a function of time to the transform of its samples."""

import sympy as sp

from zgrade.notation.build import add
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import k
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.systems.delays import Delay
from zgrade.solvers.systems.pulse_transfer import Hold, Plant
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.systems.transform_table import mode_transform
from zgrade.solvers.working.decimals import equals
from zgrade.solvers.working.fraction_steps import working_printer
from zgrade.solvers.working.inversion_steps import z_table_rows
from zgrade.solvers.working.printing import Printer, chain, listed

_LONGEST_SAID_TWICE = 120  # characters


def sampling_steps(
    samples: Signal,
    transform: TransferFunction | None,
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
    combined = hold.transform if work.width(hold.transform) <= _LONGEST_SAID_TWICE else None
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
        Step(text, (formula, f"{label} {equals(hold.equivalent, show)}"), reaches=reaches),
    ]


def _offset_step(delay: Delay, show: Printer) -> Step:
    text = (
        rf"The delayed response $y(t - {delay.name})$ is still zero at sample {delay.whole}. "
        f"From sample {delay.late} on, its samples are those of $y(t)$ with this offset:"
    )
    return Step(text, (chain(r"\left(1 - f\right) T", show.latex(delay.offset)),))


def split_step(delay: Delay, show: Printer, reaches: tuple[str, ...] = ()) -> Step:
    """How many samples, d, and what fraction of one, f, the delay is."""
    time, period, samples = map(
        show.latex, (delay.time, delay.period, delay.whole + delay.fraction)
    )
    quotient = chain(rf"\frac{{{delay.name}}}{{T}}", rf"\frac{{{time}}}{{{period}}}", samples)
    parts = rf"d = {delay.whole}, \quad f = {show.latex(delay.fraction)}"
    text = (
        rf"Split the delay as ${delay.name} = \left(d + f\right) T$, "
        "into $d$ whole samples and a fraction $f$ of one."
    )
    if not delay.fraction.is_number:
        text += f" We assume that $0 < {show.latex(delay.fraction)} < 1$."
    return Step(text, (rf"{quotient} \quad \Rightarrow \quad {parts}",), reaches=reaches)


def plant_step(plant: Plant, delay: str, of_time: bool, show: Printer) -> Step:
    """The ratio G0(s) that is left of a plant as typed. `delay` is LaTeX for the delay's name."""
    said = ["Take the Laplace transform, to find the plant."] if of_time else []
    lines = [chain("G_{0}(s)", show.latex(plant.ratio))]
    if plant.hold:
        said.append(r"The factor $\left(1 - e^{-T s}\right)/s$ is the hold.")
    if plant.delay.late:
        said.append(f"The factor $e^{{-{delay} s}}$ is a delay.")
        lines.append(chain(delay, show.latex(plant.delay.time)))
    if plant.hold or plant.delay.late:
        said.append(
            f"Set {'them' if plant.hold and plant.delay.late else 'it'} apart from the rest."
        )
    return Step(" ".join(said), (listed(lines),))
