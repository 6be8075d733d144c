"""The output and the state of a discrete model, by the z-transform."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp

from zgrade.errors import InputError
from zgrade.solvers.algebra.limits import MOST_DELAY, blaming
from zgrade.solvers.algebra.sequences import signal_of
from zgrade.solvers.algebra.signals import Signal, signal
from zgrade.solvers.algebra.symbols import ONE, ZERO, k, z
from zgrade.solvers.checks.numeric import Numbers, Probe, Texts
from zgrade.solvers.core.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.state_space.confirming import (
    Matrices,
    input_samples,
    numeric_system,
    require_series,
    require_transfer,
    scalar_if_single,
    shaped,
)
from zgrade.solvers.state_space.reading import System, initial_state, read_system
from zgrade.solvers.state_space.responses import added, driven, is_other
from zgrade.solvers.state_space.spectrum import inverse_latex, inverse_step
from zgrade.solvers.state_space.transfer import numerators, transfer_result, transfer_steps
from zgrade.solvers.state_space.writing import (
    B,
    C,
    X,
    column,
    lone_or_column,
    model_latex,
    posed,
    side_by_side,
)
from zgrade.solvers.systems.inversion import Inversion, invert_z
from zgrade.solvers.systems.resolvent import Grid, Resolvent, resolvent_of
from zgrade.solvers.systems.transfer_function import TransferFunction, parallel
from zgrade.solvers.systems.transform_table import z_transform
from zgrade.solvers.transforms.reading import read_sequence
from zgrade.solvers.working.fraction_steps import pole_step
from zgrade.solvers.working.inversion_steps import inverse_z_steps
from zgrade.solvers.working.mistakes import POLE_SIGN, mirrored, with_modes
from zgrade.solvers.working.pictures import stem_steps
from zgrade.solvers.working.printing import Printer, chain, listed
from zgrade.solvers.working.resolvent_steps import adjugate_tree, determinant_steps, matrix_lines

_SAMPLES = 24  # compared after the last change of the input
_FEEDBACK = {
    "initial-state-ignored": "The response to the initial state is missing.",
    "input-ignored": "The response to the input is missing.",
    "missing-z": "The initial state enters the transform as z x[0]; the factor z is missing.",
    "one-sample-late": "Your sequence is one sample late; check the powers of z.",
    "one-sample-early": "Your sequence is one sample early; check the powers of z.",
    "pole-sign": POLE_SIGN.format("z"),
    "missing-impulse": "The impulse is missing: a pole at the origin gives a term as well.",
}


@dataclass(frozen=True)
class Part:
    """A column of transforms, and their sequences."""

    ratios: list[TransferFunction]
    inversions: list[Inversion | None]  # None for a zero

    @property
    def sequences(self) -> list[Signal]:
        return [each.sequence if each else signal([]) for each in self.inversions]


@dataclass(frozen=True)
class Response:
    """A system with its initial state and its inputs."""

    system: System
    start: sp.Matrix
    inputs: list[Signal]
    resolvent: Resolvent

    @property
    def is_driven(self) -> bool:
        return any(each.modes for each in self.inputs)

    @property
    def gains(self) -> Grid[TransferFunction]:
        return self.resolvent.transfer(self.system.C, self.system.B, self.system.D)

    def free(self, rows: sp.Matrix) -> list[TransferFunction]:
        return [row[0].shifted(1) for row in self.resolvent.transfer(rows, self.start)]

    def forced(self, gains: Grid[TransferFunction]) -> list[TransferFunction]:
        if not self.is_driven:
            return [TransferFunction(z, (), ())] * len(gains)
        return driven(gains, [z_transform(each) for each in self.inputs])


def derive(texts: Texts) -> Derivation:
    givens = Givens(texts)
    system, show = read_system(givens, k), givens.printer(*texts)
    start, (inputs, typed) = initial_state(givens, system.A.rows, k), _inputs(givens, system)
    answers = Answers(show, names=(*system.matrices, start, *inputs))
    with blaming("A"):
        response = Response(system, start, inputs, resolvent_of(system.A, z))
        steps = determinant_steps(response.resolvent, show)
        steps.append(inverse_step(response.resolvent, show))
        work, results, flaws = _output(response, answers) if system.C.rows else ([], {}, ())
        last, results["x"] = _state(response, answers)
    question = (
        f"{posed(system, show)} Find {'$y[k]$ and ' * bool(system.C.rows)}${X}[k]$ for "
        rf"$k \ge 0$, if ${X}[0] = {show.latex(start)}$"
        + f" and $r[k] = {typed}$" * bool(inputs)
        + "."
    )
    shown = {"model": model_latex(system)}
    return Derivation(question, (*steps, *work, *last), results, shown=shown, flaws=flaws)


def _inputs(givens: Givens, system: System) -> tuple[list[Signal], str]:
    """One for each column of B, and LaTeX for them as they were typed."""
    count, silent = system.B.cols, givens.texts["r"] == "0"
    if not count and not silent:
        raise InputError("r: an input needs the input matrix B as well")
    if count <= 1 or silent:
        given = read_sequence(givens, "r")
        return [given.signal] * count, given.latex
    entries = givens.matrix("r", count, 1, k)
    with blaming("r"):
        inputs = [signal_of(entry) for entry in entries]
    return inputs, givens.printer("r").latex(column(inputs, givens.printer("r")))


def _inverted(ratios: list[TransferFunction]) -> Part:
    return Part(ratios, [invert_z(ratio) if ratio.numerator else None for ratio in ratios])


def _sum(first: list[TransferFunction], second: list[TransferFunction]) -> list[TransferFunction]:
    return [parallel(*pair) for pair in zip(first, second, strict=True)]


def _output(
    response: Response, answers: Answers
) -> tuple[list[Step], dict[str, Result], tuple[str, ...]]:
    """The steps, the answers and the flaws of y[k]."""
    show, system, gains = answers.show, response.system, response.gains
    free, forced = _inverted(response.free(system.C)), _inverted(response.forced(gains))
    both = any(response.start) and response.is_driven
    steps: list[Step] = []
    results: dict[str, Result] = {}
    if any(response.start) or not response.is_driven:
        name = "free" if both else "y"
        steps += [_free_step(response, free, name, show), *_inverse_steps(free, name, show)]
        results |= _part_results(free, name, [], answers)
    if response.is_driven:
        name = "forced" if both else "y"
        steps += transfer_steps(system, response.resolvent, gains, show)
        steps += [_forced_step(response, forced, name, show), *_inverse_steps(forced, name, show)]
        results["G"] = transfer_result(system, response.resolvent, gains, answers)
        transform = show.text(lone_or_column([z_transform(r) for r in response.inputs], show))
        results |= _part_results(forced, name, [f"{{G}}*({transform})"], answers)
    output = added(free.sequences, forced.sequences)
    if both:
        line = chain("y[k]", show.latex(lone_or_column(output, show)))
        steps.append(Step("Add the free and the forced response.", (line,), reaches=("y",)))
        mistakes = _mistakes(output, _wrong_sums(free.sequences, forced.sequences), show)
        value, follows = lone_or_column(output, show), [Follow(formula="{free}+{forced}")]
        results["y"] = answers.result(value, "sequence", "y", "y[k]", mistakes, follows)
    steps += stem_steps(output[0], "y_{1}[k]" if output[1:] else "y[k]")
    return steps, results, tuple(_flaws(response, free, forced))


def _labels(name: str) -> tuple[str, str]:
    """LaTeX for the transform and for the sequence."""
    tag = "" if name == "y" else rf"_{{\mathrm{{{name}}}}}"
    return f"Y{tag}", f"y{tag}"


def _transform_name(name: str) -> str:
    return "Y" if name == "y" else f"Y{name}"


def _free_step(response: Response, free: Part, name: str, show: Printer) -> Step:
    resolvent, c = response.resolvent, response.system.C
    text = (
        rf"The transform of ${X}[k+1]$ is $z \mathbf{{X}}(z) - z {X}[0]$, so the initial state "
        f"alone gives the output ${C} z {inverse_latex(resolvent)} {X}[0]$."
    )
    front = show.latex(TransferFunction(z, (ONE, ZERO), resolvent.factors))
    factors = side_by_side(show, c, adjugate_tree(resolvent, show), response.start)
    state = numerators(resolvent, sp.eye(c.cols), response.start, show)
    line = chain(
        f"{_labels(name)[0]}(z)",
        f"{front} {factors}",
        f"{front} {side_by_side(show, c, show.matrix(state))}",
        show.latex(lone_or_column(free.ratios, show)),
    )
    return Step(text, (line,), reaches=(_transform_name(name),))


def _input_line(response: Response, show: Printer) -> str:
    sides = (response.inputs, [z_transform(each) for each in response.inputs])
    sequence, transform = (show.latex(lone_or_column(side, show)) for side in sides)
    return listed([f"r[k] = {sequence}", f"R(z) = {transform}"])


def _forced_step(response: Response, forced: Part, name: str, show: Printer) -> Step:
    value = show.latex(lone_or_column(forced.ratios, show))
    lines = (_input_line(response, show), chain(f"{_labels(name)[0]}(z)", "G(z) R(z)", value))
    text = "Multiply by the transform of the input."
    return Step(text, lines, reaches=(_transform_name(name),))


def _inverse_steps(part: Part, name: str, show: Printer) -> list[Step]:
    (transform, label), (inversion, *others) = _labels(name), part.inversions
    if others or inversion is None:
        return _entrywise_steps(part, f"{label}[k]", name, show)
    poles = pole_step(inversion.ratio, inversion.poles, f"{transform}(z)", show)
    working = inverse_z_steps(inversion, show, transform, label, (name,))
    return [replace(poles, math=poles.math[1:])] * bool(inversion.poles) + working


def _entrywise_steps(part: Part, label: str, name: str, show: Printer) -> list[Step]:
    expansions = (each.expansion for each in part.inversions if each and not each.delay)
    sides = ((show.latex(each.ratio), show.latex(each)) for each in expansions)
    lines = tuple(chain(*pair) for pair in sides if pair[0] != pair[1])
    first = Step("Divide each entry by $z$, and expand it in partial fractions.", lines)
    text = "Multiply by $z$ again, and look up" if lines else "Look up"
    found = matrix_lines(label, [[each] for each in part.sequences], show)
    last = Step(rf"{text} each term in the table. For $k \ge 0$:", found, reaches=(name,))
    return [first, last] if lines else [last]


def _part_results(part: Part, name: str, rules: list[str], answers: Answers) -> dict[str, Result]:
    show, (transform, label), first = answers.show, _labels(name), _transform_name(name)
    late = lone_or_column([ratio.shifted(-1) for ratio in part.ratios], show)
    mistake = "one-sample-late" if rules else "missing-z"
    mistakes, follows = (
        [Mistake(mistake, late, _FEEDBACK[mistake])],
        [Follow(rule) for rule in rules],
    )
    value = lone_or_column(part.ratios, show)
    early = answers.result(value, "transfer-function", "Y", f"{transform}(z)", mistakes, follows)
    sources = (f"{{{first}}}", *rules)
    follows = [Follow(solver="inverse-z", givens={"X": each}, answer="x") for each in sources]
    wrong = {mistake: [each.delayed(1) for each in part.sequences]}
    value, others = lone_or_column(part.sequences, show), _mistakes(part.sequences, wrong, show)
    return {
        first: early,
        name: answers.result(value, "sequence", "y", f"{label}[k]", others, follows),
    }


def _wrong_sums(free: list[Signal], forced: list[Signal]) -> dict[str, list[Signal]]:
    late = added([each.delayed(1) for each in free], forced)
    return {"initial-state-ignored": forced, "input-ignored": free, "missing-z": late}


def _mistakes(
    right: list[Signal], wrong: dict[str, list[Signal]], show: Printer
) -> Iterator[Mistake]:
    usual = {
        "one-sample-late": [each.delayed(1) for each in right],
        "one-sample-early": [each.advanced() for each in right],
        "pole-sign": [with_modes(each, mirrored) for each in right],
        "missing-impulse": [Signal(k, tuple(m for m in x.modes if m.envelope != 0)) for x in right],
    }
    for name, signals in (wrong | {n: x for n, x in usual.items() if n not in wrong}).items():
        if is_other(signals, right):
            yield Mistake(name, lone_or_column(signals, show), _FEEDBACK[name])


def _state(response: Response, answers: Answers) -> tuple[list[Step], Result]:
    show, system, resolvent = answers.show, response.system, response.resolvent
    identity = sp.eye(system.A.rows)
    free = response.free(identity)
    forced = response.forced(resolvent.transfer(identity, system.B))
    state = _inverted(_sum(free, forced))
    terms = [f"z {X}[0]"] * any(response.start) + [f"{B} R(z)"] * response.is_driven
    source = rf"\left({terms[0]} + {terms[1]}\right)" if terms[1:] else "".join(terms)
    formula = f"{inverse_latex(resolvent)} {source}" * bool(terms)
    lines = [_input_line(response, show)] * (response.is_driven and not system.C.rows)
    lines.append(chain(r"\mathbf{X}(z)", formula, show.latex(column(state.ratios, show))))
    steps = [Step("For the state, transform the state equation and solve it.", tuple(lines))]
    steps += _entrywise_steps(state, f"{X}[k]", "x", show)
    steps += [] if system.C.rows else stem_steps(state.sequences[0], "x_{1}[k]")
    parts = (_inverted(each).sequences for each in (free, forced))
    mistakes = _mistakes(state.sequences, _wrong_sums(*parts) if terms[1:] else {}, show)
    value = lone_or_column(state.sequences, show)
    return steps, answers.result(value, "sequence", "x", f"{X}[k]", mistakes)


def _flaws(response: Response, free: Part, forced: Part) -> Iterator[str]:
    order = response.system.A.rows
    inputs = max((z_transform(each).order for each in response.inputs), default=0)
    if any(response.start) and max(r.shifted(-1).order for r in free.ratios) < order:
        yield "a mode is missing from the free response"
    if response.is_driven and max(ratio.order for ratio in forced.ratios) < order + inputs:
        yield "a pole cancels in the forced response"


def confirm(texts: Texts, answers: Texts) -> None:
    """Against the recursion, run sample by sample."""
    probe = Probe()
    a, b, c, d = model = numeric_system(texts, probe)
    changes = (int(n) for n in re.findall(r"[kn]\s*-\s*(\d{1,3})", texts["r"]))
    instants = range(_SAMPLES + min(max(changes, default=texts["r"].count(",")), MOST_DELAY))
    inputs = input_samples(texts["r"], b.shape[1], instants, probe)
    start = shaped(probe.matrix(texts["x0"]), len(a), 1)
    states, sizes = _simulated(model, start, inputs)
    free, free_sizes = _simulated(model, start, 0 * inputs)
    size = np.abs(c).sum() * (sizes + free_sizes) + np.abs(d).sum() * np.abs(inputs).max(initial=0)
    outputs = c @ states + d @ inputs
    expected = {"x": states, "y": outputs, "free": c @ free, "forced": outputs - c @ free}
    for name in expected.keys() & answers.keys():
        values = scalar_if_single(expected[name])
        scale = (sizes if name == "x" else size).reshape(-1, *[1] * (values.ndim - 1))
        probe.require(f"{name}[k]", answers[name], "k", instants, values, scale)
        if name != "x" and _transform_name(name) in answers:
            require_series(answers[_transform_name(name)], expected[name], size, probe)
    if "G" in answers:
        require_transfer(answers["G"], model, "z", probe)


def _simulated(model: Matrices, start: Numbers, inputs: Numbers) -> tuple[Numbers, Numbers]:
    """The states, and the size against which an error in each is judged."""
    a, b, _, _ = model
    states, spread = [start], [np.eye(len(a), dtype=complex)]
    for sample in inputs[:-1]:
        states.append(a @ states[-1] + b @ sample)
        spread.append(a @ spread[-1])
    sizes = np.maximum.accumulate(np.abs(states).max(axis=(1, 2)))
    # A mode that is not excited still magnifies the rounding errors.
    return np.array(states), sizes + 1e-7 * sizes[: len(a) + 1].max() * np.abs(spread).max((1, 2))


SOLVER = Solver(
    title="Response of a discrete state model",
    givens=(
        Given("A", "the system matrix, up to 4×4", "[[0,1],[-2,-3]]"),
        Given("B", "the input matrix, with a column for each input", "[[0],[1]]", ""),
        Given("C", "the output matrix, with a row for each output", "[[3,1]]", ""),
        Given("D", "the direct feedthrough", "0", "0"),
        Given("x0", "the state at k = 0", "[[1],[0]]", "0"),
        Given("r", "the input for k >= 0, or a column of inputs; delta(k) is an impulse", "1", "0"),
    ),
    answers={
        "G": "the transfer function, if there is an input",
        "Yfree": "the transform of the free response, if there is a forced one too",
        "free": "the part of y[k] due to the initial state, likewise",
        "Yforced": "the transform of the forced response, if there is a free one too",
        "forced": "the part of y[k] due to the input, likewise",
        "Y": "the transform of y[k], if it has only one of the two parts",
        "x": "the state x[k]",
        "y": "the output y[k], if C is given",
    },
    derive=derive,
    confirm=confirm,
)
