"""The state and the output of a continuous-time model, from its initial state and its input."""

import cmath
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from zgrade.errors import InputError
from zgrade.figures.plots import sampled_response
from zgrade.notation.printing import to_text
from zgrade.notation.tree import Node
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.partial_fractions import Expansion, expand
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.signals import Signal, signal
from zgrade.solvers.algebra.symbols import s, t
from zgrade.solvers.checks.numeric import Numbers, Probe, Texts, require_close, tree_of
from zgrade.solvers.checks.systems import matrix_exponential
from zgrade.solvers.core.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.state_space.confirming import (
    Matrices,
    brief_instants,
    numeric_system,
    require_exponential,
    scalar_if_single,
    shaped,
    with_calls_as,
)
from zgrade.solvers.state_space.exponential import (
    EXPONENTIAL,
    exponential_result,
    exponential_steps,
)
from zgrade.solvers.state_space.reading import System, initial_state, read_system
from zgrade.solvers.state_space.responses import added, applied, combined, driven, is_other
from zgrade.solvers.state_space.spectrum import inverse_latex, inverse_step
from zgrade.solvers.state_space.writing import (
    AC,
    BC,
    C,
    D,
    X,
    column,
    following,
    lone_or_column,
    model_latex,
    posed,
)
from zgrade.solvers.systems.laplace import Drive, drive_of
from zgrade.solvers.systems.resolvent import Resolvent, resolvent_of
from zgrade.solvers.systems.transform_table import time_function_of
from zgrade.solvers.working.mistakes import POLE_SIGN, mirrored, with_modes
from zgrade.solvers.working.pictures import drawable_values
from zgrade.solvers.working.printing import Printer, chain, listed
from zgrade.solvers.working.resolvent_steps import determinant_steps, matrix_lines, over_determinant

_WORDS = {"step": "1", "ramp": "t", "impulse": "delta(t)"}
_FREE, _FORCED = (rf"{X}_{{\mathrm{{{name}}}}}(t)" for name in ("free", "forced"))
_CURVE_POINTS = 120
_FEEDBACK = {
    "initial-state-ignored": "The response to the initial state is missing.",
    "input-ignored": "The response to the input is missing.",
    "impulse-response": "This is the response to an impulse: multiply by the input's transform.",
    "missing-feedthrough": "The direct term D r(t) has been left out.",
    "pole-sign": POLE_SIGN.format("s"),
    "transposed": "Rows and columns of the matrix exponential are swapped.",
}


@dataclass(frozen=True)
class Motion:
    """The two parts of the state, with what they come from."""

    system: System
    start: sp.Matrix
    drives: list[Drive]
    resolvent: Resolvent
    expansions: list[Expansion]  # of the forced part of each state
    free: list[Signal]
    forced: list[Signal]

    @property
    def is_driven(self) -> bool:
        return any(each.modes for each in self.forced)

    def output(self, state: list[Signal]) -> list[Signal]:
        inputs = [drive.function for drive in self.drives]
        return combined(self.system.C.row_join(self.system.D), state + inputs)


def derive(texts: Texts) -> Derivation:
    texts = _spelled_out(texts)
    givens = Givens(texts)
    system, show = read_system(givens, t, "FGCD"), givens.printer(*texts)
    start, drives = initial_state(givens, system.A.rows, t), _drives(givens, system)
    typed = givens.tree("r", t, "matrix" if len(drives) > 1 and texts["r"] != "0" else "value")
    with blaming("F"):
        motion = _motion(system, start, drives)
        steps = (*_state_steps(motion, typed, show), *_output_steps(motion, show))
        results = _results(motion, Answers(show, names=(*system.matrices, start, typed)))
    question = (
        f"{posed(system, show, continuous=True)} Find ${X}(t)${' and $y(t)$' * bool(system.C.rows)}"
        rf" for $t \ge 0$, if ${X}(0) = {show.latex(start)}$"
        + f" and $r(t) = {show.latex(typed)}$" * bool(drives)
        + "."
    )
    shown = {"model": model_latex(system, continuous=True)}
    return Derivation(question, steps, results, shown=shown, flaws=tuple(_flaws(motion)))


def _spelled_out(texts: Texts) -> Texts:
    word = texts["r"].lower().removeprefix("unit").strip(" -")
    return {**texts, "r": _WORDS.get(word, texts["r"])}


def _drives(givens: Givens, system: System) -> list[Drive]:
    count = system.B.cols
    if not count and givens.texts["r"] != "0":
        raise InputError("r: an input needs the input matrix G as well")
    several = count > 1 and givens.texts["r"] != "0"
    entries = givens.matrix("r", count, 1, t) if several else [givens.expression("r", t)] * count
    with blaming("r"):
        drives = [drive_of(entry) for entry in entries]
    if any(drive.weight != 0 and any(system.D.col(m)) for m, drive in enumerate(drives)):
        raise InputError("r: through D the impulse would reach y(t), which is then no function")
    return drives


def _motion(system: System, start: sp.Matrix, drives: list[Drive]) -> Motion:
    resolvent, order = resolvent_of(system.A, s), system.A.rows
    free = forced = [signal([], t)] * order
    expansions = []
    if any(start):
        free = applied(resolvent.transition, start)
    if drives:
        grid = resolvent.transfer(sp.eye(order), system.B)
        expansions = [expand(each) for each in driven(grid, [d.transform for d in drives])]
        forced = [time_function_of(expansion.terms) for expansion in expansions]
    return Motion(system, start, drives, resolvent, expansions, free, forced)


def _lines(label: str, signals: list[Signal], show: Printer) -> tuple[str, ...]:
    return matrix_lines(label, [[each] for each in signals], show)


def _state_steps(motion: Motion, typed: Node, show: Printer) -> Iterator[Step]:
    resolvent, started = motion.resolvent, any(motion.start)
    both = started and motion.is_driven
    if started:
        yield from exponential_steps(resolvent, show)
        label = chain(_FREE if both else f"{X}(t)", f"{EXPONENTIAL} {show.latex(motion.start)}")
        text = f"The free response is ${EXPONENTIAL} {X}(0)$."
        yield Step(text, _lines(label, motion.free, show), reaches=("free" if both else "x",))
    elif motion.is_driven:
        yield from determinant_steps(resolvent, show, AC)
        yield inverse_step(resolvent, show, AC)
    else:
        text = "The state starts at rest and nothing drives it."
        yield Step(text, _lines(f"{X}(t)", motion.free, show), reaches=("x",))
    if motion.is_driven:
        yield from _forced_steps(motion, typed, show)
        lines = _lines(_FORCED if both else f"{X}(t)", motion.forced, show)
        text = "Look up each term in the table of Laplace transforms."
        yield Step(text, lines, reaches=("forced" if both else "x",))
    if both:
        lines = _lines(f"{X}(t)", added(motion.free, motion.forced), show)
        yield Step("The state is the sum of its free and its forced part.", lines, reaches=("x",))


def _forced_steps(motion: Motion, typed: Node, show: Printer) -> Iterator[Step]:
    resolvent, system = motion.resolvent, motion.system
    transform = lone_or_column([drive.transform for drive in motion.drives], show)
    text = (
        rf"The forced response is the convolution $\int_0^t e^{{{AC} (t - \sigma)}} {BC} "
        r"r(\sigma) \, d\sigma$, whose Laplace transform is a product."
    )
    given = listed([f"r(t) = {show.latex(typed)}", f"R(s) = {show.latex(transform)}"])
    factors = f"{over_determinant(resolvent, show)} {show.latex(system.B)}"
    factors += f" {show.grouped(transform)}" * (show.text(transform) != "1")
    value = show.latex(column((each.ratio for each in motion.expansions), show))
    yield Step(text, (given, chain(f"{inverse_latex(resolvent, AC)} {BC} R(s)", factors, value)))
    sides = ((show.latex(each.ratio), show.latex(each)) for each in motion.expansions)
    if lines := tuple(chain(*pair) for pair in sides if pair[0] != pair[1]):
        yield Step("Expand each entry in partial fractions.", lines)


def _output_steps(motion: Motion, show: Printer) -> Iterator[Step]:
    system, state = motion.system, added(motion.free, motion.forced)
    if not system.C.rows:
        yield from _picture(state[0], "x_{1}(t)")
        return
    output = motion.output(state)
    working = f"{show.latex(system.C)} {X}(t)" + f" + {show.latex(system.D)} r(t)" * any(system.D)
    text = f"The output is ${C} {X}(t){f' + {D} r(t)' * any(system.D)}$."
    line = chain("y(t)", working, show.latex(lone_or_column(output, show)))
    yield Step(text, (line,), reaches=("y",))
    yield from _picture(output[0], "y_{1}(t)" if output[1:] else "y(t)")


def _picture(function: Signal, label: str) -> Iterator[Step]:
    """Over five time constants of the slowest decay, or less if something grows or swings."""
    spans = [
        min(
            2 / rate if rate > 0 else -5 / rate if rate else 5.0 if not swing else np.inf,
            20 / swing if swing else np.inf,
        )
        for rate, swing in (
            (float(value_of(mode.envelope).real), float(abs(value_of(mode.frequency))))
            for mode in function.modes
            if mode.envelope != 0 or mode.frequency != 0
        )
    ]
    times = np.linspace(0, max(spans, default=5.0), _CURVE_POINTS).tolist()
    if values := drawable_values(function, times):
        figure = sampled_response(list(zip(times, values, strict=True)), [], label)
        yield Step(f"A sketch shows how ${label}$ develops.", figure=figure, check=True)


def _mistakes(
    right: list[Signal], wrong: dict[str, list[Signal]]
) -> Iterator[tuple[str, list[Signal]]]:
    wrong = wrong | {"pole-sign": [with_modes(each, mirrored) for each in right]}
    return ((name, signals) for name, signals in wrong.items() if is_other(signals, right))


def _results(motion: Motion, answers: Answers) -> dict[str, Result]:
    show, system, results = answers.show, motion.system, {}
    state, wrong = added(motion.free, motion.forced), _wrong_parts(motion)

    def result(
        name: str, right: list[Signal], others: dict[str, list[Signal]], rule: str
    ) -> Result:
        shape = lone_or_column if name == "y" else column
        mistakes = (
            Mistake(n, shape(each, show), _FEEDBACK[n]) for n, each in _mistakes(right, others)
        )
        label = {"free": _FREE, "forced": _FORCED, "x": f"{X}(t)", "y": "y(t)"}[name]
        follows = [Follow(formula=rule)] * bool(rule)
        return answers.result(shape(right, show), "expression", name, label, mistakes, follows)

    rule = f"{{Phi}}*{show.text(motion.start)}" * any(motion.start)
    states = {name: added(*parts) for name, parts in wrong.items()}
    if any(motion.start):
        results["Phi"] = exponential_result(motion.resolvent, answers)
    if any(motion.start) and motion.is_driven:
        results["free"] = result("free", motion.free, {"transposed": wrong["transposed"][0]}, rule)
        kicked = {name: parts[1] for name, parts in wrong.items()}
        results["forced"] = result("forced", motion.forced, kicked, "")
    results["x"] = result("x", state, states, rule)
    if "forced" in results:
        results["x"] = following(results["x"], "{free}+{forced}", f"{rule}+{{forced}}")
    if system.C.rows:
        outputs = {name: motion.output(each) for name, each in states.items()}
        outputs["missing-feedthrough"] = combined(system.C, state)
        direct = column(motion.output([signal([], t)] * len(state)), show)
        rule = f"{show.text(system.C)}*{{x}}+{show.text(direct)}"
        results["y"] = result("y", motion.output(state), outputs, rule)
    return results


def _wrong_parts(motion: Motion) -> dict[str, tuple[list[Signal], list[Signal]]]:
    """The free and the forced part of the state after each mistake."""
    rest, transition = [signal([], t)] * len(motion.free), motion.resolvent.transition
    turned = [list(each) for each in zip(*transition, strict=True)]
    wrong = {
        "initial-state-ignored": (rest, motion.forced),
        "input-ignored": (motion.free, rest),
        "transposed": (applied(turned, motion.start), motion.forced),
    }
    if motion.is_driven and len(motion.drives) == 1:
        wrong["impulse-response"] = (motion.free, applied(transition, motion.system.B))
    return wrong


def _flaws(motion: Motion) -> Iterator[str]:
    def shapes(signals: list[Signal]) -> set[tuple[sp.Expr, sp.Expr]]:
        return {(mode.envelope, mode.frequency) for each in signals for mode in each.modes}

    state = added(motion.free, motion.forced)
    seen = motion.output(state) if motion.system.C.rows else state
    if shapes([*motion.resolvent.transition[0], *motion.forced, *motion.free]) - shapes(seen):
        yield "a mode is missing from the response"


def confirm(texts: Texts, answers: Texts) -> None:
    """The printed state starts where it should and obeys the differential equation."""
    texts, probe = _spelled_out(texts), Probe()
    a, b, c, d = model = numeric_system(texts, probe, "FGCD")
    instants, start = brief_instants(a), shaped(probe.matrix(texts["x0"]), len(a), 1)
    smooth, kicked = (_inputs(texts["r"], weight, instants, b.shape[1]) for weight in "01")
    jump = b @ (kicked[0] - smooth[0])
    states = _require_motion(answers["x"], model, start + jump, smooth, instants)
    if "Phi" in answers:
        require_exponential(answers["Phi"], a, probe)
    if "free" in answers:
        free = np.array([matrix_exponential(a * complex(time)) @ start for time in instants])
        probe.require("the free response", answers["free"], "t", instants, free)
        size = np.abs(states).max() + np.abs(free).max()
        probe.require("the forced response", answers["forced"], "t", instants, states - free, size)
    if len(c):
        size = (np.abs(c) @ np.abs(states) + np.abs(d) @ np.abs(smooth)).max()
        outputs = scalar_if_single(c @ states + d @ smooth)
        probe.require("y(t)", answers["y"], "t", instants, outputs, size)


def _inputs(text: str, impulse: str, instants: list[float], count: int) -> Numbers:
    """A column for each instant, with this number in place of delta(t)."""
    plain = to_text(with_calls_as(tree_of(text, "t"), {"u": "1", "delta": impulse}))
    return np.array([shaped(row, count, 1) for row in Probe().over(plain, "t", instants)])


def _require_motion(
    text: str, model: Matrices, start: Numbers, inputs: Numbers, instants: list[float]
) -> Numbers:
    """Returns the states at the instants. Cauchy's formula gives their derivatives."""
    a, b, _, _ = model
    probe, radius = Probe(), instants[-1] / 1000
    offsets = [radius * cmath.exp(2j * cmath.pi * i / 8) for i in range(8)]
    states = probe.over(text, "t", instants)
    size = np.abs(states).max() + np.abs(start).max()
    probe.require("x(0)", text, "t", [0], [start], size)
    slopes = [
        np.mean(probe.over(text, "t", [time + x for x in offsets]).T / offsets, axis=-1).T
        for time in instants
    ]
    size = size / instants[-1] + (np.abs(a) @ np.abs(states) + np.abs(b) @ np.abs(inputs)).max()
    require_close("the derivative of x(t)", slopes, a @ states + b @ inputs, 10 * size)
    return states


SOLVER = Solver(
    title="Response of a continuous-time state model",
    givens=(
        Given("F", "the continuous-time system matrix, up to 4×4", "[[0,1],[-2,-3]]"),
        Given("G", "the input matrix, with a column for each input", "[[0],[1]]", ""),
        Given("C", "the output matrix, with a row for each output", "[[1,0]]", ""),
        Given("D", "the direct feedthrough", "0", "0"),
        Given("x0", "the state at t = 0", "[[1],[0]]", "0"),
        Given("r", "the input for t >= 0, or a column of inputs; delta(t) is an impulse", "1", "0"),
    ),
    answers={
        "Phi": "the transition matrix exp(F t), if the initial state is not zero",
        "free": "the part of x(t) due to the initial state, if the input drives it too",
        "forced": "the part of x(t) due to the input, likewise",
        "x": "the state x(t)",
        "y": "the output y(t), if C is given",
    },
    derive=derive,
    confirm=confirm,
)
