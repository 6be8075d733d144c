"""Two blocks in series, with or without a sampler between them."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from zgrade.figures.blocks import Block, Element, Sampler, block_diagram
from zgrade.figures.shapes import Figure
from zgrade.notation.build import multiply
from zgrade.notation.tree import Node
from zgrade.solvers.algebra.limits import Unworkable, blaming
from zgrade.solvers.algebra.symbols import s, z
from zgrade.solvers.checks.numeric import POINTS, Probe, Texts
from zgrade.solvers.core.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.restating.letters import with_gain_k
from zgrade.solvers.sampling.confirming import pulse_values, require_transfer
from zgrade.solvers.sampling.pulses import pulse_mistakes, pulse_steps, read_plant
from zgrade.solvers.sampling.reading import spelled_out, without_hold
from zgrade.solvers.systems.pulse_transfer import Plant, Pulse, pulse_of
from zgrade.solvers.systems.transfer_function import series, sum_of_ratios
from zgrade.solvers.working.decimals import DecimalAnswers, equals
from zgrade.solvers.working.printing import Printer, chain

_HOLDS = {
    "no": "The samplers are ideal, and put out impulses.",
    "yes": "Each sampler that drives a block is followed by a zero-order hold.",
    "first": "Only the first sampler is followed by a zero-order hold.",
}
_MOST_POLES_FOR_MISTAKES = 4

Work = tuple[list[Step], dict[str, Result], tuple[str, ...]]  # the last are flaws


def derive(texts: Texts) -> Derivation:
    givens = Givens(spelled_out(texts, "G1", "G2"))
    typed, show = (givens.tree("G1", s), givens.tree("G2", s)), givens.printer("G1", "G2", "T")
    first, second = read_plant(texts, "G1", texts["hold"] != "no"), read_plant(texts, "G2", False)
    resampled = replace(second, hold=second.hold or texts["hold"] == "yes")
    answers = DecimalAnswers(show, typed, (first.delay.period,))
    works = [_apart(first, resampled, second, answers)] if texts["sampler"] != "no" else []
    if texts["sampler"] != "yes":
        works.append(_joined(first, second, resampled, answers, "joined" if works else "H"))
    return Derivation(
        _question(texts, first, answers),
        tuple(step for steps, _, _ in works for step in steps),
        {name: result for _, results, _ in works for name, result in results.items()},
        _figure(texts),
        flaws=tuple(flaw for _, _, flaws in works for flaw in flaws),
    )


def _question(texts: Texts, first: Plant, answers: Answers) -> str:
    one, two, period = map(answers.show.latex, (*answers.given, first.delay.period))
    between = "no" if texts["sampler"] == "no" else "a"
    again = r", and $\bar{H}(z)$ when the sampler between the blocks is taken out, with any hold"
    return (
        rf"The blocks $$G_{{1}}(s) = {one}, \qquad G_{{2}}(s) = {two}$$ are in series, with "
        f"{between} sampler between them. The input and the output are sampled with the period "
        f"${chain('T', period)}$. {_HOLDS[texts['hold']]} At a jump, the sample is the value just "
        "after it. Find the pulse-transfer function $H(z) = Y(z)/R(z)$"
        f"{again + ' of its own' if texts['sampler'] == 'both' else ''}."
    )


def _figure(texts: Texts) -> Figure:
    hold = Block(r"\text{ZOH}")
    row: list[Element] = [Sampler(), *[hold] * (texts["hold"] != "no"), Block("G_{1}(s)")]
    if texts["sampler"] != "no":
        row += [Sampler(), *[hold] * (texts["hold"] == "yes")]
    return block_diagram([*row, Block("G_{2}(s)"), Sampler()], None, "r(t)", "y[k]")


def _apart(first: Plant, second: Plant, unsampled: Plant, answers: Answers) -> Work:
    """Each block lies between samplers, and so has a pulse-transfer function of its own."""
    text = "Each block lies between two samplers, so it has a pulse-transfer function of its own."
    steps, results, pulses, show = [Step(text)], {}, [], answers.show
    for i, plant in enumerate((first, second), start=1):
        name, label = f"H{i}", f"H_{{{i}}}(z)"
        with blaming(f"G{i}"):
            pulses.append(pulse := pulse_of(plant))
            steps += pulse_steps(pulse, f"G_{{{i}}}(s)", label, show, name, f"_{{{i}}}")
            mistakes = pulse_mistakes(pulse)
            results[name] = answers.result(
                pulse.transfer, "transfer-function", name, label, mistakes
            )
    with blaming("G1 and G2"):
        whole = series(*(pulse.transfer for pulse in pulses))
        mistakes, follows = _apart_mistakes(pulses, unsampled), [Follow("{H1}*{H2}")]
        results["H"] = answers.result(whole, "transfer-function", "H", "H(z)", mistakes, follows)
    text = "The samples that leave the first block drive the second, so multiply the two."
    line = rf"H(z) = H_{{1}}(z) \, H_{{2}}(z) {equals(whole, show)}"
    steps.append(Step(text, (line,), reaches=("H",)))
    return steps, results, pulses[0].flaws + pulses[1].flaws


def _apart_mistakes(pulses: list[Pulse], unsampled: Plant) -> Iterator[Mistake]:
    first, second = pulses
    if first.plant.ratio.order + unsampled.ratio.order > _MOST_POLES_FOR_MISTAKES:
        yield from pulse_mistakes(first, second.transfer)
        return
    with suppress(Unworkable):
        feedback = "The sampler between the blocks matters: transform each block, then multiply."
        yield Mistake("sampler-ignored", pulse_of(first.plant.then(unsampled)).transfer, feedback)
    total = sum_of_ratios([first.transfer, second.transfer], z)
    yield Mistake("blocks-added", total, "Blocks in series multiply; they do not add.")
    yield from pulse_mistakes(second, first.transfer)


def _joined(first: Plant, second: Plant, resampled: Plant, answers: Answers, name: str) -> Work:
    """The blocks make one continuous system, which is transformed as a whole."""
    label, show = "H(z)" if name == "H" else r"\bar{H}(z)", answers.show
    with blaming("G1 and G2"):
        pulse = pulse_of(first.then(second))
        steps = [_product_step(pulse.plant, show), *pulse_steps(pulse, "G(s)", label, show, name)]
        mistakes = _joined_mistakes(pulse, first, resampled)
        follows = [Follow(solver="series-blocks", givens=_again(pulse, show), answer="H")]
        found = answers.result(pulse.transfer, "transfer-function", "H", label, mistakes, follows)
        results = {"G": _product_result(pulse.plant, answers), name: found}
    if name != "H":
        text = "The poles are those of $H(z)$, but the numerator is not: the transform of a product"
        orders = first.ratio.order, second.ratio.order
        if all(orders) and pulse.transfer.order == sum(orders) and not pulse.plant.delay.late:
            steps.append(Step(f"{text} is not the product of the transforms.", check=True))
    return steps, results, pulse.flaws


def _again(pulse: Pulse, show: Printer) -> dict[str, str]:
    plant = pulse.plant
    hold = "yes" if plant.hold else "no"
    return {"G1": "{G}", "G2": "1", "T": show.text(plant.delay.period), "hold": hold}


def _whole(plant: Plant, show: Printer) -> Node:
    return multiply(show.tree(plant.ratio), show.tree(sp.exp(-plant.delay.time * s)))


def _product_step(plant: Plant, show: Printer) -> Step:
    text = "With no sampler between them, the blocks are one continuous system. Multiply them first"
    text += ", leaving any hold aside." if plant.hold else "."
    line = chain("G(s)", r"G_{1}(s) \, G_{2}(s)", show.latex(_whole(plant, show)))
    return Step(text, (line,), reaches=("G",))


def _product_result(plant: Plant, answers: Answers) -> Result:
    return answers.result(_whole(plant, answers.show), "expression", "G", "G(s)")


def _joined_mistakes(pulse: Pulse, first: Plant, second: Plant) -> Iterator[Mistake]:
    if pulse.plant.ratio.order <= _MOST_POLES_FOR_MISTAKES:
        with suppress(Unworkable):
            apart = series(pulse_of(first).transfer, pulse_of(second).transfer)
            feedback = "The transform of a product is not the product of the transforms."
            yield Mistake("transformed-apart", apart, feedback)
    yield from pulse_mistakes(pulse)


def confirm(texts: Texts, answers: Texts) -> None:
    """Against state models, stepped exactly from one sample to the next."""
    hold, sampler = texts["hold"], texts["sampler"]
    if sampler != "no":
        first = pulse_values(texts, ["G1"], hold != "no")
        second = pulse_values(texts, ["G2"], hold == "yes")
        for name, expected in (("H1", first), ("H2", second), ("H", first * second)):
            require_transfer(answers, name, expected)
    if sampler != "yes":
        joined = pulse_values(texts, ["G1", "G2"], hold != "no")
        require_transfer(answers, "H" if sampler == "no" else "joined", joined)
        one, two = (Probe().over(without_hold(texts, n)[0], "s", POINTS) for n in ("G1", "G2"))
        Probe().require("G", answers["G"], "s", POINTS, one * two, abs(one * two))


_PLAIN = Solver(
    title="Blocks in series in a sampled system",
    givens=(
        Given("G1", "the first block, a ratio in s; it may have a delay", "1/(s+1)"),
        Given("G2", "the second block", "2/(s+2)"),
        Given("T", "the sampling period, a number or a symbol", "0.5"),
        Given("sampler", "whether a sampler lies between them", "yes", "no", ("no", "yes", "both")),
        Given("hold", "zero-order holds: after each sampler, or the first", "no", "no", (*_HOLDS,)),
    ),
    answers={
        "H1": "the pulse-transfer function of the first block, if a sampler follows it",
        "H2": "that of the second block",
        "G": "G1(s) G2(s) without any hold, if no sampler lies between them",
        "joined": "for sampler=both, the pulse-transfer function without that sampler",
        "H": "the pulse-transfer function of the whole; for sampler=both, with that sampler",
    },
    derive=derive,
    confirm=confirm,
)
SOLVER = with_gain_k(_PLAIN, "G1", "G2")
