"""The convolution of two causal sequences: by its sum if both are short, else by transforms."""

from collections.abc import Iterator, Sequence

import numpy as np
import sympy as sp

from zgrade.notation.build import add
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.signals import Mode, Signal, signal
from zgrade.solvers.algebra.symbols import ZERO, z
from zgrade.solvers.checks.numeric import Probe, Texts
from zgrade.solvers.core.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.systems.inversion import invert_z
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of, sum_of_ratios
from zgrade.solvers.systems.transform_table import mode_transform, z_transform
from zgrade.solvers.transforms.confirming import (
    horizon,
    require_response,
    require_transform,
    running_size,
    samples_of,
)
from zgrade.solvers.transforms.inverting import Response, lost_poles
from zgrade.solvers.transforms.properties import power_mistakes
from zgrade.solvers.transforms.reading import GivenSequence, is_finite, read_sequence
from zgrade.solvers.working.mistakes import differ, mirrored, with_modes
from zgrade.solvers.working.pictures import stem_steps
from zgrade.solvers.working.printing import Printer, chain

_SUM = r"y[k] = \sum_{i=0}^{k} f[i] \, g[k-i]"
_ADDED = "The transforms are added here; those of a convolution are multiplied."
_FIRST_SAMPLES = 4
_MOST_SUMMED = 20

Samples = Sequence[sp.Expr]


def derive(texts: Texts) -> Derivation:
    givens = Givens(texts)
    first, second = read_sequence(givens, "f"), read_sequence(givens, "g")
    show, count = givens.printer("f", "g"), _length(first.signal, second.signal)
    answers = Answers(show, (), (first.formula, second.formula))
    transforms = [_transform(name, each) for name, each in (("f", first), ("g", second))]
    with blaming("f and g"):
        product = ratio_of(transforms[0].expression * transforms[1].expression, z)
        response = Response(invert_z(product))
        f, g = ([x.signal.at(i) for i in range(count or _FIRST_SAMPLES)] for x in (first, second))
        steps = _transform_steps(first.signal, second.signal, transforms, product, show)
        if count:
            steps = _finite_steps(f, g, response.inversion.sequence, steps, show)
        else:
            steps += [*response.steps(show), _check_step(f, g, show)]
        steps += stem_steps(response.inversion.sequence, "y[k]")
        results = _factor_results(first.signal, second.signal, transforms, answers)
        added = Mistake("added", sum_of_ratios(transforms, z), _ADDED)
        results |= response.results(answers, [added], [Follow("{F}*{G}")])
        results |= _sample_results(f, g, answers)
        if count:
            results["y"] = _finite_result(f, g, response.inversion.sequence, answers)
    order = [name for step in steps for name in step.reaches if name != "y"]
    return Derivation(
        _question(first, second),
        tuple(steps),
        {name: results[name] for name in [*order, "y"]},
        shown={"f": first.latex, "g": second.latex},
        flaws=() if count else response.flaws + lost_poles(transforms, product),
    )


def _question(first: GivenSequence, second: GivenSequence) -> str:
    lists = " A list starts at $k = 0$, and zeros follow it." * (first.is_list or second.is_list)
    return (
        rf"Two causal sequences are given for $k \ge 0$ by $$f[k] = {first.latex}, \qquad "
        f"g[k] = {second.latex}.$${lists} Find their convolution ${_SUM}$."
    )


def _length(first: Signal, second: Signal) -> int:
    """That of the convolution, or 0 unless it is short enough to be summed term by term."""
    if not all(each.modes and is_finite(each) for each in (first, second)):
        return 0
    count = first.modes[-1].delay + second.modes[-1].delay + 1
    return count if count <= _MOST_SUMMED else 0


def _transform(name: str, given: GivenSequence) -> TransferFunction:
    with blaming(name):
        return z_transform(given.signal)


def _transform_steps(
    first: Signal,
    second: Signal,
    transforms: list[TransferFunction],
    product: TransferFunction,
    show: Printer,
) -> list[Step]:
    lines, factors = [], []
    for name, sequence, ratio in zip("FG", (first, second), transforms, strict=True):
        terms = add(*(show.tree(mode_transform(mode)) for mode in sequence.modes))
        tree = show.backward(ratio) if is_finite(sequence) else show.tree(ratio)
        lines.append(
            chain(f"{name}(z)", show.latex(terms) * (not is_finite(sequence)), show.latex(tree))
        )
        factors.append(show.grouped(tree))
    finite = is_finite(first) and is_finite(second)
    result = show.latex(show.backward(product) if finite else product)
    line = chain("Y(z)", r"F(z) \, G(z)", r" \cdot ".join(factors), result)
    return [
        Step("Transform each sequence, by the table.", tuple(lines), reaches=("F", "G")),
        Step(
            "The transform of a convolution is the product of the transforms.",
            (line,),
            reaches=("Y",),
        ),
    ]


def _convolved(f: Samples, g: Samples) -> list[sp.Expr]:
    return [tidy(sp.Add(*(f[i] * g[m - i] for i in range(m + 1)))) for m in range(len(f))]


def _sum_lines(f: Samples, g: Samples, show: Printer) -> Iterator[str]:
    for m, total in enumerate(_convolved(f, g)):
        overlap = [i for i in range(m + 1) if f[i] != 0 and g[m - i] != 0]
        names = " + ".join(rf"f[{i}] \, g[{m - i}]" for i in overlap)
        values = " + ".join(
            rf"{show.grouped(f[i])} \cdot {show.grouped(g[m - i])}" for i in overlap
        )
        yield chain(f"y[{m}]", names, values, show.latex(total))


def _check_step(f: Samples, g: Samples, show: Printer) -> Step:
    text = "The first samples of this formula agree with the convolution sum itself."
    names = tuple(f"y{i}" for i in range(len(f)))
    return Step(text, tuple(_sum_lines(f, g, show)), reaches=names, check=True)


def _finite_steps(
    f: Samples, g: Samples, result: Signal, by_transforms: list[Step], show: Printer
) -> list[Step]:
    summing = (
        f"In the sum ${_SUM}$ the two indices add up to $k$: one sequence is reversed and slid "
        "along the other. Keep the products that are not zero."
    )
    closing = f"After $k = {len(f) - 1}$ the sequences no longer overlap, so the rest is zero."
    transforms, product = by_transforms
    return [
        Step(summing, tuple(_sum_lines(f, g, show)), reaches=tuple(f"y{i}" for i in range(len(f)))),
        Step(closing, (chain("y[k]", show.latex(result)),), reaches=("y",)),
        Step(
            "The product of the two transforms has the same coefficients.",
            transforms.math + product.math,
            reaches=("F", "G", "Y"),
            check=True,
        ),
    ]


def _factor_results(
    first: Signal, second: Signal, transforms: list[TransferFunction], answers: Answers
) -> dict[str, Result]:
    results = {}
    for name, sequence, ratio in zip("FG", (first, second), transforms, strict=True):
        mistakes = list(power_mistakes(ratio))
        if differ(wrong := with_modes(sequence, mirrored), sequence):
            feedback = "The pole has the wrong sign: c^k has its pole at z = c."
            mistakes.append(Mistake("pole-sign", z_transform(wrong), feedback))
        results[name] = answers.result(ratio, "transfer-function", name, f"{name}(z)", mistakes)
    return results


def _misreadings(f: Samples, g: Samples) -> Iterator[tuple[str, list[sp.Expr], str]]:
    """Wrong ways to combine the samples: a name, the samples that result, and the feedback."""
    yield (
        "multiplied",
        [tidy(a * b) for a, b in zip(f, g, strict=True)],
        "This is the product sample by sample; a convolution is a sum of such products.",
    )
    yield (
        "not-reversed",
        [tidy(sp.Add(*(f[i] * g[i] for i in range(m + 1)))) for m in range(len(f))],
        "One sequence must be reversed: the two indices in each product add up to k.",
    )


def _sample_results(f: Samples, g: Samples, answers: Answers) -> dict[str, Result]:
    wrong, results = list(_misreadings(f, g)), {}
    for i, sample in enumerate(_convolved(f, g)):
        mistakes = [Mistake(name, samples[i], feedback) for name, samples, feedback in wrong]
        results[f"y{i}"] = answers.result(sample, "expression", f"y[{i}]", f"y[{i}]", mistakes)
    return results


def _finite_result(f: Samples, g: Samples, right: Signal, answers: Answers) -> Result:
    ends = [max(i for i, sample in enumerate(each) if sample != 0) + 1 for each in (f, g)]
    mirror = [*reversed(g[: ends[1]]), *g[ends[1] :]]
    wrong = [
        next(_misreadings(f, g)),
        ("not-reversed", _convolved(f, mirror), "This is a correlation: reverse one sequence."),
        ("cut-short", _convolved(f, g)[: max(ends)], "The convolution is longer than either."),
        ("one-sample-late", [ZERO, *_convolved(f, g)], "Your sequence is one sample late."),
    ]
    mistakes = [Mistake(name, _impulses(samples), feedback) for name, samples, feedback in wrong]
    own = Follow("+".join(f"{{y{i}}}*delta(k-{i})" for i in range(len(f))))
    return answers.result(right, "sequence", "y", "y[k]", mistakes, [own])


def _impulses(samples: Samples) -> Signal:
    return signal(Mode(sample, ZERO, delay=i) for i, sample in enumerate(samples))


def confirm(texts: Texts, answers: Texts) -> None:
    """Against the convolution sum in floating point."""
    probe, count = Probe(), horizon(texts["f"], texts["g"])
    f, g = (samples_of(texts[name], count, probe) for name in "fg")
    require_transform("F(z)", answers["F"], f, probe)
    require_transform("G(z)", answers["G"], g, probe)
    count = min(len(f), len(g))
    sizes = running_size(np.convolve(np.abs(f), np.abs(g))[:count])
    require_response(answers, np.convolve(f, g)[:count], sizes, probe)


SOLVER = Solver(
    title="Convolution",
    givens=(
        Given("f", "a sequence for k >= 0, as a formula or a list such as [1, 2, 3]", "0.5^k"),
        Given("g", "the other sequence", "u(k)"),
    ),
    answers={
        "F": "the z-transform of f",
        "G": "the z-transform of g",
        "Y": "their product Y(z)",
        "expansion": "Y(z)/z in partial fractions, unless both are finite or with a long delay",
        **{f"y{i}": f"the sample y[{i}]" for i in range(3)},
        "y3": "the sample y[3], and so on to the last if both sequences are finite",
        "y": "the convolution y[k] for k >= 0",
    },
    derive=derive,
    confirm=confirm,
)
