"""The pulse-transfer function of the continuous blocks between two samplers."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from zgrade.errors import InputError
from zgrade.solvers.algebra.limits import Unworkable, blaming
from zgrade.solvers.algebra.symbols import ONE, k, s, t, z
from zgrade.solvers.checks.numeric import Texts
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.sampling.reading import with_period, without_hold
from zgrade.solvers.systems.delays import Delay, split_delay, without_delay
from zgrade.solvers.systems.pulse_transfer import Hold, Plant, Pulse, pulse_of
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of, series
from zgrade.solvers.working.decimals import equals
from zgrade.solvers.working.flaws import cancellation
from zgrade.solvers.working.fraction_steps import expansion_steps, working_printer
from zgrade.solvers.working.inversion_steps import laplace_steps
from zgrade.solvers.working.printing import Printer, chain
from zgrade.solvers.working.sampling_steps import sampling_steps

_MOST_POLES_FOR_MISTAKES = 4


def read_plant(texts: Texts, name: str, hold: bool) -> Plant:
    period = Givens(texts).positive("T")
    text, has_hold = without_hold(texts, name)
    givens = Givens({name: text})
    with blaming(name):
        function, time = without_delay(givens.expression(name, s))
        ratio, delay = ratio_of(function, s), split_delay(time, period)
        if not ratio.numerator or not ratio.is_real:
            raise Unworkable("it must have real coefficients, and not be zero")
        if (ratio.symbols | period.free_symbols) & {k, t}:
            raise Unworkable("k and t stand for time; give the constant another name, such as K")
        if not delay.fraction.is_number:
            raise Unworkable("its delay must be a known multiple of the period T")
    typed = givens.tree(name, s)
    flaws = () if time != 0 else cancellation(typed, ratio)
    return Plant(ratio, delay, hold or has_hold, flaws)


def read_digital(texts: Texts, name: str) -> TransferFunction:
    ratio = Givens({name: with_period(texts, name)}).ratio(name, z)
    if not ratio.numerator:
        raise InputError(f"{name}: it must not be zero")
    return ratio


def pulse_steps(
    pulse: Pulse, source: str, label: str, show: Printer, answer: str, index: str = ""
) -> list[Step]:
    """From the plant `source` to `label`, both LaTeX. `index` tells its signals from others."""
    plant, stages = pulse.plant, pulse.stages
    if stages is None:
        text = f"${source}$ has no dynamics, so each sample is only scaled"
        text += " and delayed." if plant.delay.late else "."
        return [Step(text, (f"{label} {equals(pulse.transfer, show)}",), reaches=(answer,))]
    name, steps = f"{'w' if plant.hold else 'g'}{index}", []
    if plant.delay.late:
        steps, source = [_delay_step(plant, source, show)], "G_{0}(s)"
    steps += _response_steps(stages, plant.hold, source, name, show)
    direct = not plant.hold and not plant.delay.late
    own = label if direct else f"{name.upper()}(z)"
    sampling, table = _table_steps(stages, name, own, show)
    ending = equals(pulse.transfer, show)
    if direct and len(stages.samples.modes) == 1:
        return [*steps, sampling, Step(table.text, (f"{label} {ending}",), reaches=(answer,))]
    text, factors = ("Bring the terms over a common denominator.", "") if direct else _last(plant)
    line = f"{chain(label, factors + own)} {ending}"
    return [*steps, sampling, table, Step(text, (line,), reaches=(answer,))]


def _table_steps(stages: Hold, name: str, label: str, show: Printer) -> tuple[Step, Step]:
    """Sampling the response called `name`, and the transform `label` of the samples."""
    work, delay = working_printer(show, stages.expansion.poles), stages.delay
    sampling, *_, total = sampling_steps(
        stages.samples, None, delay.offset, delay.period, work, name
    )
    line = total.math[0].replace(f"{name.upper()}(z)", label, 1)
    termwise = ", term by term" * (len(stages.samples.modes) > 1)
    return sampling, Step(f"The table gives the z-transform of these samples{termwise}.", (line,))


def _delay_step(plant: Plant, source: str, show: Printer) -> Step:
    delay = plant.delay
    text = f"Set the delay apart. It ends at sample {delay.late}."
    if delay.fraction != 0:
        text = (
            f"Set the delay apart. Sample {delay.late} is the first after it, and comes "
            f"${show.latex(delay.offset)}$ after its end."
        )
    factor = show.latex(sp.exp(-delay.time * s))
    rest = chain("G_{0}(s)", show.latex(plant.ratio))
    return Step(text, (rf"{source} = {factor} \, G_{{0}}(s), \quad {rest}",))


def _response_steps(stages: Hold, hold: bool, source: str, name: str, show: Printer) -> list[Step]:
    transform = rf"\frac{{{source}}}{{s}}" if hold else source
    first, *working, last = laplace_steps(stages.expansion, show, transform, f"{name}(t)")
    drive = "The hold puts out steps" if hold else "The sampler puts out impulses"
    text = f"{drive}, so find the {'step' if hold else 'impulse'} response ${name}(t)$"
    opening = replace(first, text=f"{text} of ${source}$. {first.text}")
    if not working:
        return [opening, last]
    # The expansion is only a tool here, so it takes one step.
    lines = tuple(
        line for step in expansion_steps(stages.expansion, transform, show) for line in step.math
    )
    text = "Expand in partial fractions, finding each coefficient by covering up its pole."
    steps = [opening, Step(text, lines)]
    if any(pole.paired for pole in stages.expansion.poles):
        return [*steps, working[-1], last]
    return [
        *steps,
        replace(last, text=r"Invert by the table of Laplace transforms. For $t \ge 0$:"),
    ]


def _last(plant: Plant) -> tuple[str, str]:
    """What is said and written on the way from the transform of the samples to the result."""
    shift = f"z^{{-{plant.delay.late}}} " if plant.delay.late else ""
    if not plant.hold:
        return f"Multiply by ${shift.strip()}$ for the delay.", shift
    text = "A held sample is a step less the same step one period later, so multiply by"
    text += " $1 - z^{-1}$" + (f", and by ${shift.strip()}$ for the delay." if shift else ".")
    return text, rf"\left(1 - z^{{-1}}\right) {shift}"


def pulse_mistakes(pulse: Pulse, *others: TransferFunction) -> Iterator[Mistake]:
    """Typical mistakes in this pulse-transfer function, each times the other factors."""
    plant, stages = pulse.plant, pulse.stages

    def mistake(name: str, wrong: TransferFunction, feedback: str) -> Mistake:
        return Mistake(name, series(wrong, *others) if others else wrong, feedback)

    yield mistake("one-sample-late", pulse.transfer.shifted(-1), "It is one sample late.")
    yield mistake("one-sample-early", pulse.transfer.shifted(1), "It is one sample early.")
    if stages is None:
        return
    if plant.hold:
        feedback = "This is the transform of the step response; the factor 1 - z^-1 is missing."
        yield mistake("missing-hold-factor", stages.transform.shifted(-plant.delay.late), feedback)
    if plant.ratio.order > _MOST_POLES_FOR_MISTAKES:
        return
    if plant.delay.period != 1 and not plant.delay.late:
        feedback = "The period is missing: sample the response at t = kT, not at t = k."
        yield mistake(
            "period-ignored", pulse_of(replace(plant, delay=Delay(ONE))).transfer, feedback
        )
    if plant.ratio.relative_degree > 0:
        wrong = pulse_of(replace(plant, hold=not plant.hold)).transfer
        if plant.hold:
            yield mistake("hold-ignored", wrong, "The hold has been left out; transform G(s)/s.")
        else:
            yield mistake("hold-added", wrong, "There is no hold here; impulses drive the block.")
