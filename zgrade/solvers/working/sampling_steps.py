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
from zgrade.solvers.working.printer import Printer, chain, listed

_LONGEST_SAID_TWICE = 90  # characters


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
    hold: Hold,
    show: Printer,
    label: str = "H(z)",
    reaches: tuple[str, ...] = (),
    name: str = "y",
    is_held: bool = True,
    abridged: bool = False,
) -> list[Step]:
    """From the response called `name`, to a step if the plant `is_held`, to its pulse transfer."""
    delay, work = hold.delay, working_printer(show, hold.expansion.poles)
    short = not abridged and work.width(hold.transform) <= _LONGEST_SAID_TWICE
    steps = [_offset_step(delay, name, show)] if delay.fraction != 0 else []
    sampling, *rows, total = sampling_steps(
        hold.samples, hold.transform if short else None, delay.offset, delay.period, work, name
    )
    if abridged and rows:
        text = "The table gives the z-transform of these samples, term by term."
        rows, total = [], Step(text, total.math)
    shift = f"z^{{-{delay.late}}} " if delay.late else ""
    if is_held:
        text = "A held sample is a step less the same step one period later, so multiply by "
        text += "$1 - z^{-1}$" + (f", and by ${shift.strip()}$ for the delay." if shift else ".")
        shift = rf"\left(1 - z^{{-1}}\right) {shift}"
    elif shift:
        text = f"Multiply by ${shift.strip()}$ for the delay."
    else:
        text = "With no hold, this is the pulse-transfer function."
    if not short and len(hold.samples.modes) > 1:
        text += " Bring the terms over a common denominator."
    formula, ending = chain(label, f"{shift}{name.upper()}(z)"), equals(hold.equivalent, show)
    lines = (f"{formula} {ending}",) if abridged else (formula, f"{label} {ending}")
    return [*steps, sampling, *rows, total, Step(text, lines, reaches=reaches)]


def _offset_step(delay: Delay, name: str, show: Printer) -> Step:
    text = (
        rf"The delayed response ${name}(t - {delay.name})$ is still zero at sample {delay.whole}. "
        f"From sample {delay.late} on, its samples are those of ${name}(t)$ with this offset:"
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
