"""Typical mistakes in finding a pulse-transfer function."""

from collections.abc import Iterator
from dataclasses import replace

from zgrade.solvers.algebra.symbols import ONE
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.systems.delays import Delay
from zgrade.solvers.systems.pulse_transfer import Pulse, pulse_of
from zgrade.solvers.systems.transfer_function import TransferFunction, series

MOST_POLES_FOR_MISTAKES = 4  # past this, sampling the plant again for each takes too long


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
    if plant.ratio.order > MOST_POLES_FOR_MISTAKES:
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
