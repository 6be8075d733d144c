"""The z-transform of the samples of a signal that is given by its Laplace transform."""

from collections.abc import Iterator

from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.symbols import ZERO, s
from zgrade.solvers.checks.delays import sample_probe
from zgrade.solvers.checks.numeric import Texts
from zgrade.solvers.core.derivation import Derivation, Follow, Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.restating.letters import with_spare_letters
from zgrade.solvers.restating.time_functions import with_time_function
from zgrade.solvers.systems.pulse_transfer import held
from zgrade.solvers.transforms.properties import power_mistakes
from zgrade.solvers.transforms.sampled_check import confirm_sampled
from zgrade.solvers.transforms.sampling import (
    Sampling,
    picture_steps,
    read_laplace,
    sample,
    sampling_results,
    time_steps,
    transform_steps,
)
from zgrade.solvers.working.printing import Printer, chain


def derive(texts: Texts) -> Derivation:
    givens = Givens(texts)
    period, show = givens.positive("T"), givens.printer("F", "T")
    source = read_laplace(givens, period)
    with blaming("F"):
        sampling = sample(source, source.delay.offset, source.delay.late)
        steps = time_steps(source, show) + _offset_steps(sampling, show)
        steps += transform_steps(sampling, show, "X(z)", "Put the delays back, as powers of $z$.")
        steps += picture_steps(source, ZERO, "f(t)")
        answers = Answers(show, (source.typed,), (period,))
        again = Follow(solver="sampled-transform", givens=dict(texts))
        results = sampling_results(sampling, answers, again, "X(z)", list(_mistakes(sampling)))
    question = (
        f"A signal $f(t)$ with the Laplace transform $$F(s) = {show.latex(source.typed)}$$ is "
        f"sampled with the period ${chain('T', show.latex(period))}$. Find the z-transform $X(z)$ "
        "of its samples $x[k] = f(k T)$. At a jump, the sample is the value just after it."
    )
    return Derivation(question, tuple(steps), results, flaws=source.flaws)


def _offset_steps(sampling: Sampling, show: Printer) -> list[Step]:
    if sampling.offset == 0:
        return []
    late = show.latex(sampling.late * sampling.source.delay.period)
    text = (
        f"The first sample after the delay is at $k = {sampling.late}$. From there on, the samples "
        "are those of $f_{0}(t)$ with this offset:"
    )
    return [Step(text, (chain(rf"{late} - \tau", show.latex(sampling.offset)),))]


def _mistakes(sampling: Sampling) -> Iterator[Mistake]:
    right = sampling.transform
    if not right.numerator:
        return
    feedback = "The factor 1 - z^-1 belongs to a hold; here the signal is only sampled."
    yield Mistake("hold-added", held(right, 0), feedback)
    if sampling.late:
        yield Mistake("delay-ignored", right.shifted(sampling.late), "The delay has been left out.")
    yield from power_mistakes(right)


def confirm(texts: Texts, answers: Texts) -> None:
    """Against the impulse response of a state model."""
    confirm_sampled(texts, answers, sample_probe(texts["T"], "0"), None)


_PLAIN = Solver(
    title="z-transform of a sampled signal",
    givens=(
        Given(
            "F",
            "the Laplace transform, strictly proper, with any delay; or f(t) = ...",
            "1/(s*(s+1))",
        ),
        Given("T", "the sampling period, a number or a symbol", "0.5"),
    ),
    answers={
        "expansion": "F(s) in partial fractions, without any delay",
        "f": "the function of time f(t), without any delay",
        "samples": "its samples, as a sequence in k",
        "X": "the z-transform X(z) of the samples",
    },
    derive=derive,
    confirm=confirm,
)
SOLVER = with_time_function(
    with_spare_letters(_PLAIN, "F", s, {"k": ("samples",), "t": ("f",)}), "F", "f"
)
