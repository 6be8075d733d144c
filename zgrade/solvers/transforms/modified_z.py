"""The modified z-transform, which gives a signal between the sampling instants."""

from collections.abc import Iterator

import sympy as sp

from zgrade.errors import InputError
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.precise import sign_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import s
from zgrade.solvers.checks.delays import sample_probe
from zgrade.solvers.checks.numeric import Texts
from zgrade.solvers.core.derivation import Derivation, Follow, Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.restating.letters import with_spare_letters
from zgrade.solvers.restating.time_functions import with_time_function
from zgrade.solvers.transforms.sampled_check import confirm_sampled
from zgrade.solvers.transforms.sampling import (
    Laplace,
    Sampling,
    picture_steps,
    read_laplace,
    sample,
    sampling_results,
    time_steps,
    transform_steps,
)
from zgrade.solvers.working.printing import Printer, chain

_DEFINITION = r"X(z, m) = z^{-1} \sum_{k=0}^{\infty} f(k T + m T) \, z^{-k}"
_MOST_MODES_FOR_MISTAKES = 5


def derive(texts: Texts) -> Derivation:
    givens = Givens(texts)
    period, show = givens.positive("T"), givens.printer("F", "T", "m")
    source, advance = read_laplace(givens, period), givens.positive("m", or_zero=True)
    if advance.is_number and sign_of(advance - 1) > 0:
        raise InputError(f"m: it must be from 0 to 1, but is {texts['m']}")
    with blaming("F"):
        sampling = _advanced(source, advance)
        reason = "Multiply by the $z^{-1}$ of the definition"
        reason += "." if source.is_plain else ", and put the delays back as powers of $z$."
        steps = time_steps(source, show) + _offset_steps(sampling, advance, show)
        steps += transform_steps(sampling, show, "X(z, m)", reason)
        steps += picture_steps(source, (1 - advance) * period, "f(t - T + m T)")
        answers = Answers(show, (source.typed,), (period, advance))
        again = Follow(solver="modified-z", givens=dict(texts))
        mistakes = list(_mistakes(sampling, advance))
        results = sampling_results(sampling, answers, again, "X(z, m)", mistakes)
    value = chain("m", show.latex(advance))
    value = f"${value}$" if advance.is_number else rf"$0 \le {value} \le 1$"
    question = (
        f"A signal $f(t)$ has the Laplace transform $$F(s) = {show.latex(source.typed)}.$$ With "
        f"the period ${chain('T', show.latex(period))}$, find its modified z-transform "
        f"${_DEFINITION}$ for {value}."
    )
    shown = {"definition": _DEFINITION}
    return Derivation(question, tuple(steps), results, shown=shown, flaws=source.flaws)


def _advanced(source: Laplace, advance: sp.Expr) -> Sampling:
    """With a delay, the first sample at kT + mT may still come before the signal starts."""
    delay, part = source.delay, tidy(advance - source.delay.fraction)
    if delay.fraction != 0 and not part.is_number:
        raise InputError(
            "m: the answer depends on whether m exceeds the fraction of a period in the delay "
            "of F, so give both as numbers"
        )
    missed = int(delay.fraction != 0 and sign_of(part) < 0)
    if part == 1 and delay.whole:  # the sample before falls just on the start of the signal
        missed = -1
    return sample(source, tidy((part + missed) * delay.period), delay.whole + missed + 1)


def _offset_steps(sampling: Sampling, advance: sp.Expr, show: Printer) -> list[Step]:
    text = "The definition takes each sample $m T$ after a sampling instant."
    if not advance.is_number:
        return []
    if not sampling.source.delay.late:
        return [Step(text, (chain("m T", show.latex(sampling.offset)),))]
    first = sampling.late - 1
    text += f" The first one after the delay has $k = {first}$, and this offset in $f_{{0}}(t)$:"
    instant = rf"\left({first} + m\right) T" if first else "m T"
    return [Step(text, (chain(rf"{instant} - \tau", show.latex(sampling.offset)),))]


def _mistakes(sampling: Sampling, advance: sp.Expr) -> Iterator[Mistake]:
    source, right = sampling.source, sampling.transform
    yield Mistake(
        "missing-delay", right.shifted(1), "The factor z^-1 of the definition is missing."
    )
    feedback = "A factor z is missing: the rows of the table have one above the line."
    yield Mistake("missing-z", right.shifted(-1), feedback)
    if source.delay.fraction == 0 and len(sampling.samples.modes) <= _MOST_MODES_FOR_MISTAKES:
        feedback = "The samples are taken m T after the instants kT, not (1 - m) T."
        yield Mistake("fraction-reversed", _advanced(source, 1 - advance).transform, feedback)
        feedback = "m is a fraction of the period, so the offset in time is m T."
        yield Mistake(
            "fraction-as-time", sample(source, advance, sampling.late).transform, feedback
        )


def confirm(texts: Texts, answers: Texts) -> None:
    """Against the impulse response of a state model."""
    probe = sample_probe(texts["T"], "0")
    confirm_sampled(texts, answers, probe, probe.number(texts["m"]).real)


_PLAIN = Solver(
    title="Modified z-transform",
    givens=(
        Given(
            "F", "the Laplace transform, strictly proper, with any delay; or f(t) = ...", "1/(s+1)"
        ),
        Given("T", "the sampling period, a number or a symbol", "0.5"),
        Given("m", "the fraction of a period, from 0 to 1, or a symbol", "0.4", "m"),
    ),
    answers={
        "expansion": "F(s) in partial fractions, without any delay",
        "f": "the function of time f(t), without any delay",
        "samples": "the sequence f(kT + mT)",
        "X": "the modified z-transform X(z, m), which is z^-1 times that of the samples",
    },
    derive=derive,
    confirm=confirm,
)
SOLVER = with_time_function(
    with_spare_letters(_PLAIN, "F", s, {"k": ("samples",), "t": ("f",)}), "F", "f"
)
