"""The z-transform of a sequence, by the table and the properties."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import sympy as sp

from zgrade.errors import CheckError, InputError
from zgrade.notation.walk import names_in
from zgrade.solvers.algebra.factors import ORIGIN
from zgrade.solvers.algebra.limits import Unworkable, blaming
from zgrade.solvers.algebra.polynomials import degree
from zgrade.solvers.algebra.signals import Mode, Signal, moved, signal
from zgrade.solvers.algebra.symbols import ONE, k, z
from zgrade.solvers.checks.numeric import Numbers, Probe, Texts, tree_of
from zgrade.solvers.checks.systems import long_division, polynomials
from zgrade.solvers.core.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of, require_causal
from zgrade.solvers.systems.transform_table import mode_transform, z_transform
from zgrade.solvers.transforms.confirming import horizon, require_transform, samples_of
from zgrade.solvers.transforms.properties import RULES, Property, power_mistakes
from zgrade.solvers.transforms.reading import read_sequence
from zgrade.solvers.transforms.table_steps import Piece, pieces_of, transform_steps
from zgrade.solvers.working.mistakes import differ, mirrored, with_modes
from zgrade.solvers.working.pictures import stem_steps
from zgrade.solvers.working.printing import Printer

_MOST_BY = {"delay": 100, "advance": 10, "times-k": 3, "sum": 1}
_MOST_NEW_POLES = 22  # unless the coefficients are rational
_MOST_MODES_FOR_MISTAKES = 6


def derive(texts: Texts) -> Derivation:
    givens = Givens(texts)
    show, change = givens.printer("x", "by"), _property(givens)
    if change and "z" in names_in(givens.tree("x", k)):
        ratio, start = _from_transform(givens, show)
    else:
        ratio, start = _from_sequence(givens, show)
    if change is None:
        return replace(start, question=f"{start.question} Find its z-transform $X(z)$.")
    with blaming("x"):
        _check_size(ratio, change)
        changed = change.applied_to(ratio)
        step = Step(RULES[change.name], tuple(change.lines(ratio, "x", show)), reaches=("Y",))
        own = Follow(solver="z-transform", givens={**texts, "x": "{X}"}, answer="Y")
        result = Answers(show, (ratio,), (change.by,)).result(
            changed, "transfer-function", "Y", "Y(z)", change.mistakes(ratio, changed), [own]
        )
    sequence = change.sequence("x", show)
    return replace(
        start,
        question=f"{start.question} Find the z-transform $Y(z)$ of $y[k] = {sequence}$.",
        steps=(*start.steps, step),
        results=start.results | {"Y": result},
        shown=start.shown | {"y": sequence},
    )


def _property(givens: Givens) -> Property | None:
    name = givens.texts["property"]
    if name == "none":
        return None
    if name != "scaling":
        return Property(
            name, sp.Integer(1 if name == "sum" else givens.whole("by", 1, _MOST_BY[name]))
        )
    base = givens.real("by")
    if base == 0 or base.has(k):
        raise InputError("by: the base of the factor by^k must be a constant other than 0")
    return Property(name, base)


def _check_size(ratio: TransferFunction, change: Property) -> None:
    """Each derivative raises the power of every factor."""
    if change.name != "times-k" or all(c.is_Rational for c in ratio.coefficients):
        return
    factors = (item for item in ratio.factors if item[0] != ORIGIN)
    if sum(degree(factor) * (power + change.by) for factor, power in factors) > _MOST_NEW_POLES:
        raise Unworkable(f"the result would have more poles than the limit of {_MOST_NEW_POLES}")


def _from_transform(givens: Givens, show: Printer) -> tuple[TransferFunction, Derivation]:
    ratio, typed = givens.ratio("x", z), show.latex(givens.tree("x", z))
    with blaming("x"):
        require_causal(ratio)
    question = f"A causal sequence $x[k]$ has the z-transform $$X(z) = {typed}.$$"
    return ratio, Derivation(question, (), {}, shown={"x": typed})


def _from_sequence(givens: Givens, show: Printer) -> tuple[TransferFunction, Derivation]:
    given = read_sequence(givens, "x")
    with blaming("x"):
        ratio, pieces = z_transform(given.signal), pieces_of(given)
        steps = transform_steps(given, pieces, ratio, show) + stem_steps(given.signal, "x[k]")
        results = _results(given.signal, pieces, ratio, Answers(show, (), (given.formula,)))
    shown = {"x": given.latex} | ({"w": show.latex(pieces[0].base)} if "W" in results else {})
    question = rf"A causal sequence is given for $k \ge 0$ by $$x[k] = {given.latex}.$$"
    flaws = () if ratio.numerator else ("the sequence is zero",)
    return ratio, Derivation(question, tuple(steps), results, shown=shown, flaws=flaws)


def _results(
    sequence: Signal, pieces: list[Piece], ratio: TransferFunction, answers: Answers
) -> dict[str, Result]:
    results, follows = {}, []
    mistakes = [*_mode_mistakes(sequence), *_delay_mistakes(sequence)]
    if len(pieces) == 1 and (shift := pieces[0].shift):
        base = pieces[0].unshifted
        wrong = [*_mode_mistakes(pieces[0].base), *power_mistakes(base)]
        results["W"] = answers.result(base, "transfer-function", "W", "W(z)", wrong)
        posed = {"x": "{W}", "property": shift.name, "by": str(shift.by)}
        follows.append(Follow(solver="z-transform", givens=posed, answer="Y"))
        mistakes += shift.mistakes(base, ratio)
    mistakes += power_mistakes(ratio)
    results["X"] = answers.result(ratio, "transfer-function", "X", "X(z)", mistakes, follows)
    return results


def _transformed(name: str, wrong: Signal, right: Signal, feedback: str) -> Iterator[Mistake]:
    if differ(wrong, right) and len(right.modes) <= _MOST_MODES_FOR_MISTAKES:
        with suppress(Unworkable):
            yield Mistake(name, z_transform(wrong), feedback)


def _mode_mistakes(sequence: Signal) -> Iterator[Mistake]:
    changes: dict[str, tuple[Callable[[Mode], Mode], str]] = {
        "pole-sign": (mirrored, "The pole has the wrong sign: c^k has its pole at z = c."),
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


def _delay_mistakes(sequence: Signal) -> Iterator[Mistake]:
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


def confirm(texts: Texts, answers: Texts) -> None:
    """Long division of each transform must give the samples of its sequence."""
    probe, count = Probe(), horizon(texts["x"], texts["by"]) + 10
    if "X" in answers:
        samples = samples_of(texts["x"], count, probe)
        require_transform("X(z)", answers["X"], samples, probe)
    else:
        samples = long_division(polynomials(tree_of(texts["x"], "z"), "z", probe), count)[0]
    if "W" in answers:
        _confirm_unshifted(answers["W"], samples, probe)
    if texts["property"] != "none":
        changed = _changed(samples, texts["property"], probe.number(texts["by"]).real)
        require_transform("Y(z)", answers["Y"], changed, probe)


def _confirm_unshifted(text: str, samples: Numbers, probe: Probe) -> None:
    """Some shift of w must be x."""
    base = long_division(polynomials(text, "z", probe), len(samples))[0]
    size = np.abs(samples).max()
    lead = int(np.argmax(np.abs(samples) > 1e-13 * min(size, 1)))
    for shift in range(-lead, len(samples) // 2):
        found, expected = base[max(shift, 0) :], samples[max(-shift, 0) :]
        count = min(len(found), len(expected), 8)
        scale = np.abs(expected[:count]).max()
        if np.allclose(found[:count], expected[:count], rtol=0, atol=1e-6 * scale):
            return
    raise CheckError("no shift of the sequence of W(z) is x[k]")


def _changed(samples: Numbers, name: str, by: float) -> Numbers:
    index = np.arange(len(samples))
    if name == "delay":
        return np.concatenate([np.zeros(int(by)), samples])
    if name == "advance":
        return samples[int(by) :]
    if name == "sum":
        return np.cumsum(samples)
    return samples * (index**by if name == "times-k" else by**index)


SOLVER = Solver(
    title="z-transform",
    givens=(
        Given(
            "x",
            "the sequence for k >= 0, as a formula or a list; with a property, also its transform",
            "k*0.5^k",
        ),
        Given(
            "property", "how a second sequence y is made from x", "sum", "none", ("none", *RULES)
        ),
        Given(
            "by", "the samples of delay or advance, the base of by^k, or the power of k", "2", "1"
        ),
    ),
    answers={
        "W": "the transform of w[k], if x[k] is one sequence w[k] delayed or advanced",
        "X": "the z-transform X(z)",
        "Y": "the transform of the second sequence, if a property is given",
    },
    derive=derive,
    confirm=confirm,
)
