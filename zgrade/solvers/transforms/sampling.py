"""From F(s) to the z-transform of its samples, taken on the instants kT or between them."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy as sp

from zgrade.notation.tree import Node
from zgrade.notation.walk import walk
from zgrade.solvers.algebra.limits import Unworkable, blaming
from zgrade.solvers.algebra.partial_fractions import Expansion, expand
from zgrade.solvers.algebra.polynomials import product_of
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import ONE, ZERO, s, z
from zgrade.solvers.core.derivation import Follow, Result, Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.systems.delays import Delay, split_delay, without_delay
from zgrade.solvers.systems.pulse_transfer import handy_transform
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of, ratio_over
from zgrade.solvers.systems.transform_table import sampled, time_function_of
from zgrade.solvers.transforms.spelling import is_delay, with_delays_spelled_out
from zgrade.solvers.working.flaws import cancellation, vanishing
from zgrade.solvers.working.fraction_steps import working_printer
from zgrade.solvers.working.inversion_steps import laplace_steps
from zgrade.solvers.working.mistakes import (
    differ,
    expansion_mistakes,
    mirrored,
    signal_mistakes,
    with_modes,
)
from zgrade.solvers.working.pictures import response_steps
from zgrade.solvers.working.printing import Printer, chain, listed
from zgrade.solvers.working.sampling_steps import sampling_steps

_MOST_MODES_FOR_MISTAKES = 5


@dataclass(frozen=True, slots=True)
class Laplace:
    """F(s) = shifts(z) exp(-delay s) F0(s) with z = exp(sT), where `expansion` is that of F0."""

    typed: Node
    shifts: sp.Expr  # such as the 1 - 1/z of a hold
    delay: Delay
    expansion: Expansion
    function: Signal  # of t, for F0

    @property
    def is_plain(self) -> bool:
        return bool(self.shifts == 1 and not self.delay.late)

    @property
    def flaws(self) -> tuple[str, ...]:
        delayed = any(map(is_delay, walk(self.typed)))
        cancelled = () if delayed else cancellation(self.typed, self.expansion.ratio)
        return cancelled + vanishing(self.expansion.terms)


@dataclass(frozen=True, slots=True)
class Sampling:
    """The samples f(kT + offset), and the transform that results when they come `late`."""

    source: Laplace
    offset: sp.Expr
    late: int
    samples: Signal
    prompt: TransferFunction  # of the samples themselves
    transform: TransferFunction


def read_laplace(givens: Givens, period: sp.Expr) -> Laplace:
    givens = Givens(with_delays_spelled_out(givens.texts))
    factors = sp.Mul.make_args(givens.expression("F", s))
    with blaming("F"):
        shifts = {factor: _as_shifts(factor, period) for factor in factors}
        rest, time = _one_delay(sp.Mul(*(f for f in factors if shifts[f] is None)))
        ratio = ratio_of(rest, s)
        if ratio.numerator and ratio.relative_degree <= 0:
            raise Unworkable(
                "it must be strictly proper; otherwise f(t) has an impulse, which cannot be sampled"
            )
        expansion = expand(ratio)
        product = sp.Mul(*(value for value in shifts.values() if value is not None))
        delay, function = split_delay(time, period), time_function_of(expansion.terms)
    return Laplace(givens.tree("F", s), product, delay, expansion, function)


def sample(source: Laplace, offset: sp.Expr, late: int) -> Sampling:
    samples = sampled(source.function, source.delay.period, offset)
    prompt = transform = handy_transform(samples)
    if source.shifts != 1 and prompt.numerator:
        shifts = ratio_of(source.shifts, z)
        top = product_of([prompt.numerator, shifts.numerator])
        transform = ratio_over(top, prompt.factors + shifts.factors, z)
    return Sampling(source, offset, late, samples, prompt, transform.shifted(-late))


def time_steps(source: Laplace, show: Printer) -> list[Step]:
    """From F(s) to f(t)."""
    name = "F(s)" if source.is_plain else "F_{0}(s)"
    label = "f(t)" if source.is_plain else "f_{0}(t)"
    first, *others = laplace_steps(source.expansion, show, name, label, ("f",), ("expansion",))
    text = "The samples are those of a function of time, so invert the Laplace transform first."
    steps = [replace(first, text=f"{text} {first.text}"), *others]
    return steps if source.is_plain else [_delay_step(source, show), *steps]


def transform_steps(sampling: Sampling, show: Printer, label: str, reason: str) -> list[Step]:
    """From f(t) to the transform called `label`. `reason` explains the samples' lateness."""
    source, work = sampling.source, working_printer(show, sampling.source.expansion.poles)
    factor, period = source.shifts / z**sampling.late, source.delay.period
    name, function = "x" if factor == 1 else "w", "f" if source.is_plain else "f_{0}"
    first, *others = sampling_steps(
        sampling.samples, sampling.prompt, sampling.offset, period, work, name
    )
    line = f"{name}[k] = {function}{first.math[0].removeprefix(name)}"
    steps = [replace(first, math=(line,), reaches=("samples",)), *others]
    exact, near = work.latex(sampling.transform), show.rounded.latex(sampling.transform)
    if factor != 1:
        product = rf"{_backward(factor, show)} \, W(z)"
        steps.append(Step(reason, (chain(label, product, exact),)))
    decimals = (rf"{label} \approx {near}",) * (near != exact and not sampling.transform.symbols)
    return [*steps[:-1], replace(steps[-1], math=steps[-1].math + decimals, reaches=("X",))]


def picture_steps(source: Laplace, lag: sp.Expr, label: str) -> list[Step]:
    """The function, delayed by a further `lag`, with its samples."""
    period, delay = source.delay.period, source.delay.time + lag
    if source.shifts != 1 or not (period.is_number and delay.is_number):
        return []
    steps = response_steps(source.function, float(value_of(period)), float(value_of(delay)), label)
    text = "The dots are the samples: the coefficients of the transform in powers of $z^{-1}$."
    return [replace(step, text=text) for step in steps]


def sampling_results(
    sampling: Sampling, answers: Answers, again: Follow, label: str, others: list[Mistake]
) -> dict[str, Result]:
    """`again` poses the problem anew; `others` are further mistakes in the transform."""
    source, show = sampling.source, answers.show
    expansion, function = source.expansion, source.function
    delay = show.text(
        source.shifts.xreplace({z: sp.exp(s * source.delay.period)})
        * sp.exp(-s * source.delay.time)
    )
    own = replace(again, givens=again.givens | {"F": f"({delay})*({{expansion}})"})
    factor = show.text(source.shifts / z**sampling.late)
    name, index = ("x", "") if factor == "1" else ("w", "_{0}" * (not source.is_plain))
    wrong = list(_wrong_samples(sampling))
    restated = [own]
    if source.is_plain:
        restated.append(replace(again, givens=again.givens | {"F": "f(t) = {f}"}))
    follows = [replace(each, answer="X") for each in restated]
    if source.shifts == 1:
        posed = {"x": "{samples}", "property": "delay", "by": str(max(sampling.late, 1))}
        follows.append(
            Follow(solver="z-transform", givens=posed, answer="Y" if sampling.late else "X")
        )
    asked = replace(answers, given=(*answers.given, expansion.ratio))
    return {
        "expansion": asked.result(
            expansion, "partial-fractions", "F", f"F{index}(s)", expansion_mistakes(expansion)
        ),
        "f": answers.result(
            function,
            "expression",
            "f",
            f"f{index}(t)",
            signal_mistakes(expansion.terms, function),
            [replace(own, answer="f")],
        ),
        "samples": answers.result(
            sampling.samples,
            "sequence",
            name,
            f"{name}[k]",
            wrong,
            [replace(each, answer="samples") for each in restated],
        ),
        "X": answers.result(
            sampling.transform,
            "transfer-function",
            "X",
            label,
            [*others, *_transformed(sampling, wrong)],
            follows,
        ),
    }


def _one_delay(function: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    try:
        return without_delay(function)
    except Unworkable:
        raise Unworkable(
            "it may have a delay such as exp(-0.5*s), and a factor such as 1 - exp(-T*s) whose "
            "delays are whole periods; transform terms with other delays one at a time"
        ) from None


def _as_shifts(factor: sp.Expr, period: sp.Expr) -> sp.Expr | None:
    """A sum of delays by whole periods, or a power of one, in z; None for any other factor."""
    base, power = factor.as_base_exp()
    if not (base.is_Add and base.has(s) and power.is_Integer and power > 0):
        return None
    terms = []
    for term in base.args:
        size, time = without_delay(term)
        delay = split_delay(time, period)
        if size.has(s) or delay.fraction != 0:
            return None
        terms.append(size / z**delay.whole)
    return sp.Add(*terms) ** power


def _backward(shifts: sp.Expr, show: Printer) -> str:
    return show.grouped(show.backward(ratio_of(shifts, z)))


def _delay_step(source: Laplace, show: Printer) -> Step:
    parts = [chain("F_{0}(s)", show.latex(source.expansion.ratio))]
    text = "Set the exponentials apart from the rest, $F_{0}(s)$."
    if source.delay.late:
        parts.append(chain(r"\tau", show.latex(source.delay.time)))
        text += r" A factor $e^{-\tau s}$ is a delay."
    if source.shifts != 1:
        shifts = _backward(source.shifts, show)
        text += f" Since $e^{{-T s}} = z^{{-1}}$, the sum of delays becomes ${shifts}$."
    if not source.delay.fraction.is_number:
        text += rf" We assume that ${source.delay.whole} < \tau/T < {source.delay.late}$."
    return Step(text, (listed(parts),))


def _wrong_samples(sampling: Sampling) -> Iterator[Mistake]:
    function, period = sampling.source.function, sampling.source.delay.period
    offset = sampling.offset
    mistakes = [
        Mistake(
            "pole-sign",
            sampled(with_modes(function, mirrored), period, offset),
            "An exponent has the wrong sign: a pole s = p becomes z = exp(pT).",
        ),
        Mistake(
            "period-ignored",
            sampled(function, ONE, offset / period),
            "The sampling period is missing: sample at t = kT, not at t = k.",
        ),
        Mistake(
            "offset-ignored",
            sampled(function, period, ZERO),
            "These are the samples at t = kT; the ones asked for lie between those instants.",
        ),
    ]
    return (mistake for mistake in mistakes if differ(mistake.value, sampling.samples))


def _transformed(sampling: Sampling, mistakes: list[Mistake]) -> Iterator[Mistake]:
    if sampling.source.shifts == 1 and len(sampling.samples.modes) <= _MOST_MODES_FOR_MISTAKES:
        for mistake in mistakes:
            with suppress(Unworkable):
                yield replace(mistake, value=handy_transform(mistake.value).shifted(-sampling.late))
