"""The pulse-transfer function of a feedback loop with a sampled error."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import reduce

import numpy as np

from zgrade.figures.blocks import Block, Element, Sampler, block_diagram
from zgrade.figures.shapes import Figure
from zgrade.solvers.algebra.limits import Unworkable, blaming
from zgrade.solvers.algebra.polynomials import Polynomial
from zgrade.solvers.algebra.roots import Root, all_values, roots_of
from zgrade.solvers.algebra.symbols import ONE, z
from zgrade.solvers.checks.numeric import POINTS, Numbers, Probe, Texts, require_close
from zgrade.solvers.checks.systems import polynomials
from zgrade.solvers.core.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.restating.letters import with_gain_k
from zgrade.solvers.sampling.confirming import (
    digital_values,
    pulse_values,
    require_transfer,
    require_word,
    root_product,
    verdict_on,
)
from zgrade.solvers.sampling.loops import Loop, read_loop
from zgrade.solvers.sampling.pulses import pulse_mistakes, pulse_steps
from zgrade.solvers.sampling.reading import is_digital, spelled_out, with_period
from zgrade.solvers.systems.pulse_transfer import pulse_of
from zgrade.solvers.systems.transfer_function import TransferFunction, series
from zgrade.solvers.working.decimals import DecimalAnswers, brief, equals
from zgrade.solvers.working.flaws import close_calls
from zgrade.solvers.working.fraction_steps import describe_roots
from zgrade.solvers.working.mistakes import root_mistakes
from zgrade.solvers.working.pictures import map_steps
from zgrade.solvers.working.printing import Printer, chain
from zgrade.solvers.working.stability_steps import (
    CONVENTION,
    solving_lines,
    stability_results,
    stability_step,
)

_MOST_POLES_FOR_MISTAKES = 5
_POSITIVE = "The feedback is negative, so the denominator is 1 + L(z), not 1 - L(z)."


def derive(texts: Texts) -> Derivation:
    texts = spelled_out(texts, "G", "sensor")
    givens, names = Givens(texts), [name for name in ("G", "controller", "sensor") if texts[name]]
    show, loop = givens.printer("T", *names), read_loop(texts)
    answers = DecimalAnswers(show, tuple(map(givens.tree, names)), (givens.positive("T"),))
    with blaming(" and ".join(names)):
        steps = _path_steps(loop, show) + _loop_steps(loop, texts, show)
        results, flaws = _results(loop, texts, answers), loop.flaws
    # The poles are an extra; the transfer functions stand without them.
    with suppress(Unworkable):
        if (
            not TransferFunction(z, loop.characteristic, ()).symbols
            or len(loop.characteristic) <= 2
        ):
            poles, every = loop.poles, loop.poles_with_hidden
            results |= _pole_results(loop, every, answers)
            steps += _pole_steps(loop, every, show)
            flaws += close_calls(poles)
    shown = {"convention": CONVENTION}
    return Derivation(_question(texts, show), tuple(steps), results, _figure(texts), shown, flaws)


def _label(texts: Texts, name: str) -> str:
    letter = {"G": "G", "controller": "D", "sensor": "F"}[name]
    return f"{letter}({'z' if name == 'controller' or is_digital(texts, name) else 's'})"


def _question(texts: Texts, show: Printer) -> str:
    givens = Givens(texts)
    blocks = r", \qquad ".join(
        chain(_label(texts, name), show.latex(givens.tree(name)))
        for name in ("controller", "G", "sensor")
        if texts[name]
    )
    drive = "through a zero-order hold" if texts["hold"] == "yes" else "by impulses"
    sampling = (
        f"The error is sampled with the period ${chain('T', show.latex(givens.tree('T')))}$, and "
        f"the plant is driven {drive}. At a jump, the sample is the value just after it. "
    )
    return (
        f"A loop with negative feedback has the blocks $${blocks}.$$ "
        f"{'' if is_digital(texts, 'G') else sampling}Find the open-loop pulse-transfer function "
        "$L(z)$, the characteristic polynomial $P(z)$, which is the numerator of $1 + L(z)$ with "
        "the leading coefficient 1, and the closed-loop pulse-transfer function "
        f"$H(z) = Y(z)/R(z)$. {CONVENTION}"
    )


def _figure(texts: Texts) -> Figure:
    forward: list[Element] = [Block("D(z)")] * bool(texts["controller"])
    back: list[Element] = [Block(_label(texts, "sensor"))] if texts["sensor"] else []
    if is_digital(texts, "G"):
        back = [Block("F(z)")] * len(back)
        return block_diagram([*forward, Block("G(z)")], back, "r[k]", "y[k]")
    if back and is_digital(texts, "sensor"):
        back.insert(0, Sampler())
    drive: list[Element] = [Block(r"\text{ZOH}")] if texts["hold"] == "yes" else []
    drive = drive or [Sampler()] * len(forward)
    return block_diagram([Sampler(), *forward, *drive, Block("G(s)")], back, "r(t)", "y(t)")


def _path_steps(loop: Loop, show: Printer) -> list[Step]:
    """The pulse-transfer functions of the plant, and of the plant with a continuous sensor."""
    if loop.pulse is None:
        return []
    steps = pulse_steps(loop.pulse, "G(s)", "G(z)", show, "plant")
    if loop.sensed is not None:
        text = (
            "No sampler separates the plant from the sensor, so the path round the loop needs the "
            "transform $GF(z)$ of their product, which is not $G(z) F(z)$."
        )
        steps.append(Step(text))
        steps += pulse_steps(loop.sensed, "G(s) F(s)", "GF(z)", show, "sensed", "_{2}")
    return steps


def _loop_steps(loop: Loop, texts: Texts, show: Printer) -> list[Step]:
    ahead = r"D(z) \, " * bool(texts["controller"])
    sensor = r"F \, G(z)" if loop.sensor.order == 0 else r"G(z) \, F(z)"
    path = "GF(z)" if loop.sensed else sensor if texts["sensor"] else "G(z)"
    bottom, top = (_term(part, show) for part in (loop.open.denominator, loop.open.numerator))
    total = f"{bottom} + {top} = 0"
    polynomial = f"P(z) {equals(TransferFunction(z, loop.characteristic, ()), show, longest=30)}"
    closing = rf"H(z) = \frac{{{ahead}G(z)}}{{1 + L(z)}} {equals(loop.transfer, show, longest=45)}"
    return [
        Step(
            "Go once round the loop, from the sampled error back to the summing junction.",
            (f"L(z) = {ahead}{path} {equals(loop.open, show, longest=45)}",),
            reaches=("L",),
        ),
        Step(
            "The characteristic equation is $1 + L(z) = 0$. Add the numerator of $L(z)$ to its "
            "denominator" + (", and divide by the leading coefficient." if loop.is_direct else "."),
            (total, polynomial),
            reaches=("characteristic",),
        ),
        Step(
            "The sampled error is $E(z) = R(z) - L(z) E(z)$ and the output is "
            f"$Y(z) = {ahead}G(z) E(z)$. Eliminate $E(z)$.",
            (closing,),
            reaches=("H",),
        ),
    ]


def _term(coefficients: Polynomial, show: Printer) -> str:
    latex = brief(TransferFunction(z, coefficients, ()), show)
    return rf"\left({latex}\right)" if "+" in latex or "-" in latex else latex


def _pole_steps(loop: Loop, every: tuple[Root, ...], show: Printer) -> list[Step]:
    text = f"Solve $P(z) = 0$. {describe_roots(loop.poles, z, _decimals(loop, show))}"
    lines = solving_lines(loop.characteristic, loop.poles, _decimals(loop, show))
    steps = [Step(text, lines, reaches=("poles",))]
    picture = map_steps("The closed-loop poles and the unit circle.", loop.poles)
    if loop.hidden:
        cancelled = describe_roots(roots_of(loop.hidden), z, show, "cancelled pole")
        steps.append(
            Step(f"A pole that cancels in $L(z)$ is still a mode of the loop. {cancelled}")
        )
    if loop.is_masked:
        text = (
            "A mode that does not die out cancels between the plant and the sensor. Feedback "
            "cannot move it, so the loop is not stable, wherever these poles lie."
        )
        return [*steps, Step(text, check=True), *picture]
    return [*steps, stability_step(every, "loop", show), *picture]


def _decimals(loop: Loop, show: Printer) -> Printer:
    exact = all(c.is_Rational for c in loop.characteristic)
    return show if exact or not all(c.is_number for c in loop.characteristic) else show.rounded


def _results(loop: Loop, texts: Texts, answers: Answers) -> dict[str, Result]:
    results, kind = {}, "transfer-function"
    for name, pulse, label in (("plant", loop.pulse, "G"), ("sensed", loop.sensed, "GF")):
        if pulse is not None:
            mistakes = [*_apart(loop)] * (name == "sensed") + _kept(pulse_mistakes(pulse))
            results[name] = answers.result(pulse.transfer, kind, label, f"{label}(z)", mistakes)
    controller, sensor = (f"({answers.show.text(each)})" for each in (loop.controller, loop.sensor))
    plant = "{plant}" if loop.pulse else f"({texts['G']})"
    path = "{sensed}" if loop.sensed else f"{plant}*{sensor}"
    opens = _kept(_open_mistakes(loop))
    follows = [Follow(f"{controller}*{path}")] * bool(loop.pulse)
    results["L"] = answers.result(loop.open, kind, "L", "L(z)", opens, follows)
    sources = ["{L}"] + [f"{controller}*{path}"] * bool(loop.pulse)
    follows = [
        Follow(solver="closed-loop", givens={"G": each}, answer="characteristic")
        for each in sources
    ]
    mistakes = _kept(_characteristic_mistakes(loop, opens))
    polynomial = TransferFunction(z, loop.characteristic, ())
    results["characteristic"] = answers.result(
        polynomial, "expression", "P", "P(z)", mistakes, follows
    )
    follows = [Follow(f"{controller}*{plant}/(1+{each})") for each in sources]
    follows += [] if loop.sensed else [Follow(f"{{L}}/({sensor}*(1+{{L}}))")]
    results["H"] = answers.result(loop.transfer, kind, "H", "H(z)", _mistakes(loop, opens), follows)
    return results


def _kept(mistakes: Iterator[Mistake]) -> list[Mistake]:
    """Those found before one runs past a limit."""
    kept = []
    with suppress(Unworkable):
        for mistake in mistakes:
            kept.append(mistake)
    return kept


def _apart(loop: Loop, *others: TransferFunction) -> Iterator[Mistake]:
    if loop.pulse and loop.continuous_sensor:
        with suppress(Unworkable):
            sensor = pulse_of(replace(loop.continuous_sensor, hold=loop.pulse.plant.hold)).transfer
            feedback = "No sampler separates the plant from the sensor: transform their product."
            yield Mistake("transformed-apart", series(loop.plant, sensor, *others), feedback)


def _open_mistakes(loop: Loop) -> Iterator[Mistake]:
    yield Mistake("sensor-ignored", loop.forward, "The sensor is a part of the loop.")
    yield Mistake("controller-ignored", loop.path, "The controller is a part of the loop.")
    if loop.open.order <= _MOST_POLES_FOR_MISTAKES:
        yield from _apart(loop, loop.controller)


def _characteristic_mistakes(loop: Loop, opens: list[Mistake]) -> Iterator[Mistake]:
    feedback = "This is the denominator of L(z); the loop moves the poles."
    yield Mistake("open-loop", TransferFunction(z, loop.open.denominator, ()), feedback)
    for mistake in opens:
        yield replace(mistake, value=TransferFunction(z, mistake.value.characteristic, ()))
    yield Mistake(
        "positive-feedback", TransferFunction(z, loop.negated.characteristic, ()), _POSITIVE
    )


def _mistakes(loop: Loop, opens: list[Mistake]) -> Iterator[Mistake]:
    yield Mistake("open-loop", loop.forward, "This is the forward path; the loop is not closed.")
    if loop.open.order > _MOST_POLES_FOR_MISTAKES:
        return
    feedback = "This is E(z)/R(z); the forward path belongs in the numerator."
    yield Mistake("error-transfer", TransferFunction(z, (ONE,), ()).closed_by(loop.open), feedback)
    feedback = "Only the forward path belongs in the numerator, without the sensor."
    yield Mistake("sensor-in-numerator", loop.open.closed_by(loop.open), feedback)
    for mistake in opens:
        ahead = loop.plant if mistake.name == "controller-ignored" else loop.forward
        yield replace(mistake, value=ahead.closed_by(mistake.value))
    yield Mistake("positive-feedback", loop.forward.closed_by(loop.negated), _POSITIVE)


def _pole_results(loop: Loop, every: tuple[Root, ...], answers: Answers) -> dict[str, Result]:
    feedback = "These are the poles of the open loop; feedback moves them."
    mistakes = [*root_mistakes(loop.poles)]
    mistakes.append(Mistake("open-loop", all_values(roots_of(loop.open.factors)), feedback))
    sources = [{"H": "1/{characteristic}"}, {"H": "{H}"}, {"H": "1/(1+{L})"}]
    follows = [Follow(solver="poles-zeros", givens=each, answer="poles") for each in sources]
    poles = answers.result(
        all_values(loop.poles), "set", "poles", r"\text{poles}", mistakes, follows
    )
    follows = [replace(follow, answer="stability") for follow in follows]
    return {"poles": poles} | ({} if loop.is_masked else stability_results(every, follows))


def confirm(texts: Texts, answers: Texts) -> None:
    """Against state models of the continuous parts, with the loop closed point by point."""
    probe, hold = Probe(), texts["hold"] == "yes"
    filled = {**texts, **{name: texts[name] or "1" for name in ("controller", "sensor")}}
    plant = pulse_values(texts, ["G"], hold) if "plant" in answers else digital_values(texts, "G")
    if "sensed" in answers:
        path = pulse_values(texts, ["G", "sensor"], hold)
    else:
        path = plant * digital_values(filled, "sensor")
    controller = digital_values(filled, "controller")
    around = controller * path
    expected = {"plant": plant, "sensed": path, "L": around, "H": controller * plant / (1 + around)}
    for name in expected.keys() & answers.keys():
        require_transfer(answers, name, expected[name])
    top, bottom = polynomials(answers["L"], "z", probe)
    values = (1 + around) * np.polyval(bottom, POINTS) / (1 + top[0])
    require_transfer(answers, "characteristic", values)
    if "poles" in answers:
        poles = probe.items(answers["poles"])
        require_close("the product of the poles' factors", root_product(poles), values, values)
        hidden = _cancelled(filled, answers, bottom)
        require_word(answers, "stability", verdict_on(np.concatenate([poles, hidden])))


def _cancelled(texts: Texts, answers: Texts, bottom: Numbers) -> Numbers:
    """The poles of the blocks that L(z) does not have."""
    path = answers.get("sensed") or answers.get("plant") or with_period(texts, "G")
    digital = ["controller"] + ["sensor"] * ("sensed" not in answers)
    blocks = [path, *(with_period(texts, name) for name in digital)]
    every = reduce(np.convolve, (polynomials(block, "z", Probe())[1] for block in blocks))
    roots = np.roots(np.polydiv(every, bottom)[0])
    # Root-finding leaves errors, which a root on the unit circle must not show.
    return np.array([r / abs(r) if abs(abs(r) - 1) < 1e-7 else r for r in np.round(roots, 7)])


_PLAIN = Solver(
    title="Closed-loop pulse-transfer function",
    givens=(
        Given("G", "the plant, a ratio in s that may have a delay, or one in z", "1/(s*(s+1))"),
        Given("T", "the sampling period, a number or a symbol", "1", "T"),
        Given("controller", "the digital controller D(z), or a gain", "2*(z-0.5)/(z-1)", ""),
        Given("sensor", "the feedback path F: a gain, or a ratio in s or in z", "5/(s+5)", ""),
        Given("hold", "whether a zero-order hold drives the plant", "yes", "yes", ("yes", "no")),
    ),
    answers={
        "plant": "the pulse-transfer function G(z) of a continuous plant",
        "sensed": "that of the plant and a continuous sensor together, GF(z)",
        "L": "the open-loop pulse-transfer function L(z)",
        "characteristic": "the monic numerator of 1 + L(z), with L(z) in lowest terms",
        "poles": "its roots; left out past the first order if there are symbols, or past a limit",
        "stability": "stable, marginally stable or unstable, where the poles decide it",
        "H": "the closed-loop pulse-transfer function Y(z)/R(z)",
    },
    derive=derive,
    confirm=confirm,
)
SOLVER = with_gain_k(_PLAIN, "G", "controller", "sensor")
