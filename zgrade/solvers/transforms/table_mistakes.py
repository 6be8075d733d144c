"""Typical mistakes in taking the z-transform of a sequence."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.signals import Mode, Signal, moved, signal
from zgrade.solvers.algebra.symbols import ONE, z
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.systems.transfer_function import ratio_of
from zgrade.solvers.systems.transform_table import mode_transform, z_transform
from zgrade.solvers.working.mistakes import differ, mirrored, with_modes

POLE_SIGN = "The pole has the wrong sign: c^k has its pole at z = c."
_MOST_MODES_FOR_MISTAKES = 6


def _transformed(name: str, wrong: Signal, right: Signal, feedback: str) -> Iterator[Mistake]:
    if differ(wrong, right) and len(right.modes) <= _MOST_MODES_FOR_MISTAKES:
        with suppress(Unworkable):
            yield Mistake(name, z_transform(wrong), feedback)


def mode_mistakes(sequence: Signal) -> Iterator[Mistake]:
    changes: dict[str, tuple[Callable[[Mode], Mode], str]] = {
        "pole-sign": (mirrored, POLE_SIGN),
        "scaling-inverted": (
            lambda m: replace(m, envelope=1 / m.envelope) if m.envelope != 0 else m,
            "A factor c^k divides z by c; you have multiplied z by it.",
        ),
        "derivative-sign": (
            lambda m: replace(m, coefficient=m.coefficient * (-1) ** m.power),
            "Multiplying by k gives minus z times the derivative; check the sign.",
        ),
        "scaling-incomplete": (
            lambda m: (
                replace(m, coefficient=m.coefficient / m.envelope) if m.power or m.sine else m
            ),
            "Scaling replaces every z, also the one in the numerator.",
        ),
        "impulse-as-step": (
            lambda m: replace(m, envelope=ONE) if m.envelope == 0 else m,
            "The transform of an impulse is 1; z/(z - 1) is that of the step.",
        ),
        "sine-for-cosine": (
            lambda m: replace(m, sine=not m.sine) if m.frequency != 0 else m,
            "The table's rows for the sine and the cosine have been exchanged.",
        ),
    }
    for name, (change, feedback) in changes.items():
        yield from _transformed(name, with_modes(sequence, change), sequence, feedback)
    if len(sequence.modes) <= _MOST_MODES_FOR_MISTAKES and any(map(_is_product, sequence.modes)):
        feedback = "The transform of a product is not the product of the transforms."
        with suppress(Unworkable):
            wrong = ratio_of(sp.Add(*map(_factor_by_factor, sequence.modes)), z)
            yield Mistake("transforms-multiplied", wrong, feedback)


def _factors(mode: Mode) -> list[Mode]:
    """The powers of k, the exponential and the sinusoid, each as a row of the table."""
    wave = Mode(ONE, ONE, frequency=mode.frequency, sine=mode.sine)
    others = [each for each in (Mode(ONE, mode.envelope), wave) if each != Mode(ONE, ONE)]
    return [Mode(ONE, ONE, power=1)] * mode.power + others or [Mode(ONE, ONE)]


def _is_product(mode: Mode) -> bool:
    return len(_factors(mode)) > 1


def _factor_by_factor(mode: Mode) -> sp.Expr:
    rows = (mode_transform(factor).expression for factor in _factors(mode))
    return mode.coefficient * sp.Mul(*rows) / z**mode.delay


def delay_mistakes(sequence: Signal) -> Iterator[Mistake]:
    unshifted = signal(mode for late in sequence.modes for mode in _as_typed(late))
    feedback = "The delay property needs a function of k - m; rewrite the formula first."
    yield from _transformed("formula-not-shifted", unshifted, sequence, feedback)
    prompt = with_modes(sequence, lambda mode: replace(mode, delay=0))
    yield from _transformed("delay-ignored", prompt, sequence, "The delay has been left out.")


def _as_typed(mode: Mode) -> list[Mode]:
    """The formula in k that a delayed mode comes from, taken for one in k - delay."""
    if mode.envelope == 0:
        return [mode]
    back = -mode.delay * ONE
    return moved(mode, back, mode.envelope**back, mode.frequency * back)
