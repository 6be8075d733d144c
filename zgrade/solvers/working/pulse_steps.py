"""The working from a plant to its pulse-transfer function."""

from dataclasses import replace

from zgrade.notation.build import UNIT, divide, multiply, raise_to
from zgrade.notation.tree import Name, Node, Number, Power, Product, Quotient
from zgrade.notation.walk import children
from zgrade.solvers.algebra.symbols import t
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.given_trees import Source
from zgrade.solvers.systems.pulse_transfer import Hold, Plant, Pulse
from zgrade.solvers.working.decimals import equals
from zgrade.solvers.working.fraction_steps import expansion_steps
from zgrade.solvers.working.inversion_steps import laplace_steps
from zgrade.solvers.working.printer import Printer, chain
from zgrade.solvers.working.sampling_steps import equivalent_steps, plant_step, split_step


def pulse_steps(
    pulse: Pulse,
    show: Printer,
    label: str,
    answer: str,
    name: str = "G(s)",
    index: str = "",
    in_full: tuple[Source, Plant] | None = None,
) -> list[Step]:
    """From the plant `name` to `label`. `index` tells its signals from others. All are LaTeX.

    `in_full` is the plant as it was typed and read, where sampling it is the whole problem. Nothing
    is then abridged, and the steps also reach `whole`, `fraction`, `expansion` and `y`.
    """
    plant, stages, delay = pulse.plant, pulse.stages, pulse.plant.delay
    if stages is None:
        text = f"${name}$ has no dynamics, so each sample is only scaled"
        text += " and delayed." if delay.late else "."
        return [Step(text, (f"{label} {equals(pulse.transfer, show)}",), reaches=(answer,))]
    source, read = in_full or (None, replace(plant, hold=False))
    of_time = source is not None and source.variable == t
    signal = "y" if source else f"{'w' if plant.hold else 'g'}{index}"
    steps, typed = [], source.tree if source else None
    if read.hold or read.delay.late or of_time:
        steps, name, typed = [plant_step(read, delay.name, of_time, show)], "G_{0}(s)", None
    if delay.late:
        steps.append(split_step(delay, show, ("whole", "fraction") if source else ()))
    if source and of_time and source.label != "g":
        text = "The step response is given, and the table has its Laplace transform."
        response, expansion = show.latex(stages.response), show.latex(stages.expansion)
        lines = chain("y(t)", response), chain(f"{name}/s", expansion)
        steps.append(Step(text, lines, reaches=("y", "expansion")))
    else:
        transform = rf"\frac{{{name}}}{{s}}" if plant.hold else name
        first, *others = (
            laplace_steps(
                stages.expansion, show, transform, "y(t)", ("y",), ("expansion",), _over_s(typed)
            )
            if source
            else _abridged_steps(stages, transform, signal, show)
        )
        drive, sort = ("hold", "step") if plant.hold else ("sampler", "impulse")
        text = f"The {drive} puts out {sort}s, so find the {sort} response ${signal}(t)$ of "
        if source:
            text += f"the plant{' without its delay' if delay.late else ''}, whose transform is "
        text += f"${name}/s$." if source else f"${name}$."
        steps += [replace(first, text=f"{text} {first.text}"), *others]
    return steps + equivalent_steps(stages, show, label, (answer,), signal, plant.hold, not source)


def _abridged_steps(stages: Hold, transform: str, signal: str, show: Printer) -> list[Step]:
    """The expansion is only a tool here, so it takes one step."""
    first, *working, last = laplace_steps(stages.expansion, show, transform, f"{signal}(t)")
    if not working:
        return [first, last]
    lines = (x for step in expansion_steps(stages.expansion, transform, show) for x in step.math)
    text = "Expand in partial fractions, finding each coefficient by covering up its pole."
    steps = [first, Step(text, tuple(lines))]
    if any(pole.paired for pole in stages.expansion.poles):
        return [*steps, working[-1], last]
    text = r"Invert by the table of Laplace transforms. For $t \ge 0$:"
    return [*steps, replace(last, text=text)]


def _over_s(typed: Node | None) -> Node | None:
    """G(s)/s in the shape in which G(s) was typed."""
    if typed is None:
        return None
    name = Name("s")
    top, bottom = children(typed) if isinstance(typed, Quotient) else (typed, UNIT)
    factors = list(bottom.factors if isinstance(bottom, Product) else [bottom])
    for i, factor in enumerate(factors):
        base, power = children(factor) if isinstance(factor, Power) else (factor, UNIT)
        if base == name and isinstance(power, Number):
            factors[i] = raise_to(name, int(power.value) + 1)
            return divide(top, multiply(*factors))
    numbers = isinstance(factors[0], Number)
    return divide(top, multiply(*factors[:numbers], name, *factors[numbers:]))
