"""The zero-order-hold equivalent of a plant with a time delay."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import sympy as sp

from zgrade.notation.tree import Node
from zgrade.solvers.algebra.delays import Delay, split_delay, split_step, without_delay
from zgrade.solvers.algebra.flaws import cancellation, vanishing
from zgrade.solvers.algebra.givens import Givens
from zgrade.solvers.algebra.hold import (
    Hold,
    equivalent_steps,
    handy_transform,
    held,
    hold_equivalent,
)
from zgrade.solvers.algebra.inversion import laplace_steps
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.partial_fractions import expand
from zgrade.solvers.algebra.pictures import response_steps
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.printing import Printer, chain
from zgrade.solvers.algebra.ratios import Ratio, ratio_of
from zgrade.solvers.algebra.results import Answers, Slip
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.slips import expansion_slips, signal_slips
from zgrade.solvers.algebra.symbols import ZERO, s
from zgrade.solvers.algebra.table import sampled
from zgrade.solvers.checks.delays import delayed_plant, sample_probe
from zgrade.solvers.checks.numeric import POINTS, require_close
from zgrade.solvers.checks.systems import hold_response, state_space, step_response
from zgrade.solvers.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.registry import Given, Solver, Texts


def derive(texts: Texts) -> Derivation:
    givens = Givens(texts)
    typed, show = givens.tree("G", s), givens.printer("G", "T", "delay")
    period, stated = givens.positive("T"), givens.positive("delay", or_zero=True)
    with blaming("G"):
        function, inner = without_delay(givens.expression("G", s))
        plant = ratio_of(function, s)
    with blaming("delay" if inner == 0 else "G"):
        delay = split_delay(stated + inner, period)
    with blaming("G"):
        hold = hold_equivalent(plant, delay)
        steps = _steps(plant, hold, show, delayed_inside=inner != 0)
        answers = Answers(show, (typed,), names=(period, delay.time))
        results = _results(plant, hold, answers, texts["T"])
    flaws = (cancellation(typed, plant) if inner == 0 else ()) + vanishing(hold.expansion.terms)
    return Derivation(_question(typed, period, stated, show), tuple(steps), results, flaws=flaws)


def _question(typed: Node, period: sp.Expr, delay: sp.Expr, show: Printer) -> str:
    name = chain(r"\tau", show.latex(delay))
    delayed = "" if delay == 0 else f"has an input delay of ${name}$. It "
    return (
        f"The plant $$G(s) = {show.latex(typed)}$$ {delayed}is driven through a zero-order hold "
        f"and sampled with the period ${chain('T', show.latex(period))}$. "
        "Find the pulse-transfer function $H(z)$."
    )


def _steps(plant: Ratio, hold: Hold, show: Printer, delayed_inside: bool) -> list[Step]:
    delay = hold.delay
    text = "A zero-order hold turns samples into steps, so $H(z)$ follows from the step response $y(t)$"
    text += " of the plant without its delay." if delay.late else "."
    steps, name = [], "G_{0}(s)" if delayed_inside else "G(s)"
    if delayed_inside:
        parts = rf"G_{{0}}(s) = {show.latex(plant)}, \quad \tau = {show.latex(delay.time)}"
        steps.append(
            Step(r"An exponential $e^{-\tau s}$ is a delay. Set it apart from the rest.", (parts,))
        )
    if delay.late:
        steps.append(split_step(delay, show, ("whole", "fraction")))
    first, *others = laplace_steps(
        hold.expansion, show, rf"\frac{{{name}}}{{s}}", "y(t)", ("y",), ("expansion",)
    )
    steps += [replace(first, text=f"{text} {first.text}"), *others]
    steps += equivalent_steps(hold, show, reaches=("H",))
    if delay.period.is_number and delay.time.is_number:
        times = (float(value_of(time)) for time in (delay.period, delay.time))
        steps += response_steps(hold.response, *times, r"y(t - \tau)" if delay.late else "y(t)")
    return steps


def _results(plant: Ratio, hold: Hold, answers: Answers, period: str) -> dict[str, Result]:
    delay, expansion = hold.delay, hold.expansion
    results = _delay_results(delay, answers) if delay.late else {}
    feedback = "This is the expansion of G(s) itself; the step brings in a factor 1/s."
    slips = [Slip("missing-step", expand(plant), feedback), *expansion_slips(expansion)]
    asked = replace(answers, given=(*answers.given, expansion.ratio))
    results["expansion"] = asked.result(expansion, "partial-fractions", "G(s)/s", "G(s)/s", slips)
    right = {"G": answers.show.text(plant), "T": period, "delay": answers.show.text(delay.time)}
    expanded = Follow(solver="zoh", givens=right | {"G": "s*({expansion})"}, answer="y")
    wrong = signal_slips(expansion.terms, hold.response)
    results["y"] = answers.result(hold.response, "expression", "y", "y(t)", wrong, [expanded])
    follows = [replace(expanded, answer="H")]
    if delay.late:
        split = right | {"delay": f"(({{whole}})+({{fraction}}))*({period})"}
        both = split | {"G": expanded.givens["G"]}
        follows += [Follow(solver="zoh", givens=each, answer="H") for each in (split, both)]
    results["H"] = answers.result(
        hold.equivalent, "transfer-function", "H", "H(z)", _slips(hold), follows
    )
    return results


def _delay_results(delay: Delay, answers: Answers) -> dict[str, Result]:
    up = Slip("rounded-up", delay.late, "Count only the samples that fit wholly into the delay.")
    wrong = [
        Slip(
            "fraction-reversed",
            tidy(delay.offset / delay.period),
            "This is what is left of the period after the delay, 1 - f.",
        ),
        Slip(
            "fraction-as-time",
            tidy(delay.fraction * delay.period),
            "This is a time; divide it by the sampling period.",
        ),
    ]
    return {
        "whole": answers.result(delay.whole, "expression", "d", "d", [up]),
        "fraction": answers.result(delay.fraction, "expression", "f", "f", wrong),
    }


def _slips(hold: Hold) -> Iterator[Slip]:
    delay, right = hold.delay, hold.equivalent
    if not right.numerator:
        return
    feedback = (
        "This is the transform of the step response; the factor (1 - z^-1) of the hold is missing."
    )
    yield Slip("missing-hold", hold.transform.shifted(-delay.late), feedback)
    if delay.late:
        yield Slip("delay-ignored", _equivalent(hold, ZERO, 0), "The delay has been left out.")
    if delay.fraction != 0:
        feedback = (
            "Only the whole samples of the delay are there; its fraction changes the numerator."
        )
        yield Slip("fraction-ignored", _equivalent(hold, ZERO, delay.whole), feedback)
        feedback = "The fraction is reversed: the step response is sampled (1 - f) T after its start, not f T."
        yield Slip(
            "fraction-reversed",
            _equivalent(hold, tidy(delay.fraction * delay.period), delay.late),
            feedback,
        )
    early = "Your H(z) is one sample early. The hold's factor is (z - 1)/z; check the power of z."
    yield Slip("one-sample-early", right.shifted(1), early)
    yield Slip(
        "one-sample-late", right.shifted(-1), "Your H(z) is one sample late; check the power of z."
    )
    if delay.period != 1 and right.factors:
        unit = replace(hold, delay=Delay(sp.S.One))
        feedback = (
            "The sampling period is missing: sample the step response at t = kT, not at t = k."
        )
        if delay.fraction == 0:
            yield Slip("period-ignored", _equivalent(unit, ZERO, delay.late), feedback)


def _equivalent(hold: Hold, offset: sp.Expr, late: int) -> Ratio:
    return held(handy_transform(sampled(hold.response, hold.delay.period, offset)), late)


def confirm(texts: Texts, answers: Texts) -> None:
    """Against a state model, stepped exactly through one period."""
    probe = sample_probe(texts["T"], answers.get("fraction", "0"))
    fraction, inner = delayed_plant(texts["G"], probe)
    period, time = probe.number(texts["T"]).real, probe.number(texts["delay"]).real + inner
    whole = math.floor(time / period + 1e-12)
    part = time / period - whole if "fraction" in answers else 0.0
    found = [probe.number(answers.get(name, "0")) for name in ("whole", "fraction")]
    require_close("the split of the delay", found, [whole, time / period - whole], 1 + whole)
    model = state_space(fraction)
    expected = (
        hold_response(model, period, part if answers.get("fraction") != "0" else 0.0)
        / np.array(POINTS) ** whole
    )
    probe.require("H(z)", answers["H"], "z", POINTS, expected, expected)
    instants = [0, period / 3, period]
    probe.require("y(t)", answers["y"], "t", instants, step_response(model, instants))
    points = np.array(POINTS)
    plant = np.polyval(fraction[0], points) / np.polyval(fraction[1], points)
    probe.require("the expansion", answers["expansion"], "s", POINTS, plant / points)


SOLVER = Solver(
    title="Zero-order-hold equivalent",
    givens=(
        Given("G", "the plant, a proper ratio in s; it may have a factor exp(-tau*s)", "1/(s+1)"),
        Given("T", "the sampling period, a number or a symbol", "0.2"),
        Given("delay", "the input delay, in the unit of T", "0.5", "0"),
    ),
    answers={
        "whole": "the whole samples d in the delay (d + f) T, if there is one",
        "fraction": "the fraction f of a sample that is left over",
        "expansion": "G(s)/s in partial fractions",
        "y": "the step response y(t), without the delay",
        "H": "the pulse-transfer function H(z)",
    },
    derive=derive,
    confirm=confirm,
)
