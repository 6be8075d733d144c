"""The zero-order-hold equivalent of a plant with a time delay."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np
import sympy as sp

from zgrade.notation.build import UNIT, divide, multiply, raise_to
from zgrade.notation.printing import to_text
from zgrade.notation.tree import Name, Node, Number, Power, Product, Quotient
from zgrade.notation.walk import children, names_in, substitute
from zgrade.solvers.algebra.givens import Givens
from zgrade.solvers.algebra.limits import Unworkable, blaming
from zgrade.solvers.algebra.partial_fractions import expand
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ONE, ZERO, s, t
from zgrade.solvers.checks.delays import delayed_plant, sample_probe
from zgrade.solvers.checks.numeric import POINTS, require_close
from zgrade.solvers.checks.systems import hold_response, state_space, step_response
from zgrade.solvers.core.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.core.registry import Given, Solver, Texts
from zgrade.solvers.core.results import Answers, Slip
from zgrade.solvers.restating.letters import with_spare_letters
from zgrade.solvers.restating.time_functions import with_time_function
from zgrade.solvers.systems.delays import Delay, split_delay, without_delay
from zgrade.solvers.systems.pulse_transfer import Hold, handy_transform, held, hold_equivalent
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of
from zgrade.solvers.systems.transform_table import sampled, time_function_of
from zgrade.solvers.working.flaws import cancellation, vanishing
from zgrade.solvers.working.inversion_steps import laplace_steps
from zgrade.solvers.working.mistakes import expansion_slips, signal_slips
from zgrade.solvers.working.pictures import response_steps
from zgrade.solvers.working.printing import Printer, Value, chain, listed
from zgrade.solvers.working.sampling_steps import equivalent_steps, split_step

_LONGEST_EXACT_ANSWER = 100  # characters; a longer one is shown in decimals
_MOST_RESAMPLED_POLES = 7  # past this, working the problem again for each slip takes too long
_FEEDBACK = {
    "rounded-up": "Count only the samples that fit wholly into the delay.",
    "fraction-as-time": "This is a time; divide it by the sampling period.",
    "missing-step": "The factor 1/s is missing: the hold calls for the step response, G(s)/s.",
    "missing-hold": "This is the transform of the step response; the factor 1 - z^-1 is missing.",
    "delay-ignored": "The delay has been left out.",
    "fraction-ignored": "The fraction of the delay has been left out; it changes the numerator.",
    "fraction-reversed": "The fraction f of the delay and the offset 1 - f have been swapped.",
    "one-sample-early": "Your H(z) is one sample early; check the power of z.",
    "one-sample-late": "Your H(z) is one sample late; check the power of z.",
    "period-ignored": "The period is missing: sample the step response at t = kT, not at t = k.",
}


def derive(texts: Texts) -> Derivation:
    texts = _with_value_of_period(texts)
    givens = Givens(texts)
    typed, show = givens.tree("G", s), givens.printer("G", "T", "delay")
    period, stated = givens.positive("T"), givens.positive("delay", or_zero=True)
    with blaming("G"):
        function, inner = without_delay(givens.expression("G", s))
        plant = ratio_of(function, s)
        if t in plant.symbols:
            raise Unworkable("it must be a function of s, but contains the time t")
    with blaming("delay" if inner == 0 else "G"):
        delay = _named(split_delay(stated + inner, period), plant)
    with blaming("G"):
        hold = hold_equivalent(plant, delay)
        steps = _renamed_steps(texts) or _steps(plant, hold, show, typed if inner == 0 else None)
        results = _results(plant, hold, Answers(show, (typed,), names=(period, delay.time)))
    flaws = (cancellation(typed, plant) if inner == 0 else ()) + vanishing(hold.expansion.terms)
    return Derivation(_question(typed, delay, stated, show), tuple(steps), results, flaws=flaws)


def _named(delay: Delay, plant: TransferFunction) -> Delay:
    """The problem may use tau for something other than the delay."""
    tau = sp.Symbol("tau")
    taken = tau in plant.symbols | delay.time.free_symbols and delay.time != tau
    return replace(delay, name="t_{d}") if taken else delay


def _question(typed: Node, delay: Delay, stated: sp.Expr, show: Printer) -> str:
    time = chain(delay.name if stated == delay.time else "", show.latex(stated))
    delayed = "" if stated == 0 else f"has an input delay of ${time}$. It "
    return (
        f"The plant $$G(s) = {show.latex(typed)}$$ {delayed}is driven through a zero-order hold "
        f"and sampled with the period ${chain('T', show.latex(delay.period))}$. "
        "Find the pulse-transfer function $H(z)$."
    )


def _steps(plant: TransferFunction, hold: Hold, show: Printer, typed: Node | None) -> list[Step]:
    """`typed` is None if the delay was typed as a part of G."""
    delay, steps = hold.delay, []
    if typed is None:
        text = f"The factor $e^{{-{delay.name} s}}$ is a delay. Set it apart from the rest."
        parts = chain("G_{0}(s)", show.latex(plant)), chain(delay.name, show.latex(delay.time))
        steps.append(Step(text, (listed(parts),)))
    if delay.late:
        steps.append(split_step(delay, show, ("whole", "fraction")))
    steps += _response_steps(hold, show, typed)
    steps += equivalent_steps(hold, show, reaches=("H",))
    if delay.period.is_number and delay.time.is_number:
        period, time = (float(value_of(each)) for each in (delay.period, delay.time))
        steps += response_steps(
            hold.response, period, time, f"y(t - {delay.name})" if time else "y(t)"
        )
    return steps


def _trees(texts: Texts) -> dict[str, Node]:
    return {name: Givens(texts).tree(name, s if name == "G" else None) for name in texts}


def _with_value_of_period(texts: Texts) -> Texts:
    """If the period is a number, T in the other givens stands for it, as in delay = 2*T."""
    trees = _trees(texts)
    if names_in(trees["T"]):
        return texts
    users = (name for name, tree in trees.items() if "T" in names_in(tree))
    return {**texts, **{n: to_text(substitute(trees[n], {"T": trees["T"]})) for n in users}}


def _renamed_steps(texts: Texts) -> list[Step]:
    """Those for a constant whose name the working needs; none if there is no such constant."""
    trees = _trees(texts)
    taken = {name for tree in trees.values() for name in names_in(tree)}
    meanings = {"k": "count the samples"}
    if trees["T"] != Name("T"):
        meanings["T"] = "be the sampling period"
    for old in sorted(taken & set(meanings)):
        index = next(i for i in count() if f"{old}{i}" not in taken)
        new = {old: Name(f"{old}{index}")}
        text = f"Here ${old}$ will {meanings[old]}, so write ${old}_{{{index}}}$ for the constant."
        renamed = {name: to_text(substitute(tree, new)) for name, tree in trees.items()}
        return [Step(text), *derive(renamed).steps]
    return []


def _response_steps(hold: Hold, show: Printer, typed: Node | None) -> list[Step]:
    name = "G_{0}(s)" if typed is None else "G(s)"
    label = rf"\frac{{{name}}}{{s}}"
    typed = None if typed is None else _over_s(typed)
    first, *others = laplace_steps(
        hold.expansion, show, label, "y(t)", ("y",), ("expansion",), typed
    )
    text = (
        "The hold puts out steps, so find the step response $y(t)$ of the plant"
        f"{' without its delay' * bool(hold.delay.late)}, whose transform is ${name}/s$."
    )
    return [replace(first, text=f"{text} {first.text}"), *others]


def _over_s(typed: Node) -> Node:
    """G(s)/s in the shape in which G(s) was typed."""
    name = Name("s")
    top, bottom = children(typed) if isinstance(typed, Quotient) else (typed, UNIT)
    factors = list(bottom.factors if isinstance(bottom, Product) else [bottom])
    for i, factor in enumerate(factors):
        base, power = children(factor) if isinstance(factor, Power) else (factor, UNIT)
        if base == name and isinstance(power, Number):
            factors[i] = raise_to(name, int(power.value) + 1)
            return divide(top, multiply(*factors))
    numbers = isinstance(factors[0], Number)
    return divide(top, multiply(*factors[:numbers], name, *factors[numbers:]))


def _slip(name: str, value: Value) -> Slip:
    return Slip(name, value, _FEEDBACK[name])


def _results(plant: TransferFunction, hold: Hold, answers: Answers) -> dict[str, Result]:
    expansion, follows = hold.expansion, _follows(plant, hold.delay, answers.show)
    results = _delay_results(hold.delay, answers) if hold.delay.late else {}
    slips = [_slip("missing-step", expand(plant)), *expansion_slips(expansion)]
    asked = replace(answers, given=(*answers.given, expansion.ratio))
    results["expansion"] = asked.result(expansion, "partial-fractions", "G(s)/s", "G(s)/s", slips)
    impulse_response = time_function_of(slips[0].value.terms)
    slips = [_slip("missing-step", impulse_response)] * bool(impulse_response.modes)
    slips += signal_slips(expansion.terms, hold.response)
    expanded = [replace(follows[0], answer="y")]
    results["y"] = answers.result(hold.response, "expression", "y", "y(t)", slips, expanded)
    final = answers.result(hold.equivalent, "transfer-function", "H", "H(z)", _slips(hold), follows)
    inexact = any(c.has(sp.Float) for c in hold.equivalent.coefficients)
    if (inexact or len(final.key.text) > _LONGEST_EXACT_ANSWER) and not hold.equivalent.symbols:
        final = replace(final, latex=rf"\approx {answers.show.rounded.latex(hold.equivalent)}")
    return results | {"H": final}


def _follows(plant: TransferFunction, delay: Delay, show: Printer) -> list[Follow]:
    """H(z) from the student's own expansion or step response, their split of the delay, or both."""
    right = {"G": show.text(plant), "T": show.text(delay.period), "delay": show.text(delay.time)}
    changes = [{"G": "s*({expansion})"}, {"G": "y(t) = {y}"}]
    if delay.late:
        split = {"delay": f"(({{whole}})+({{fraction}}))*({right['T']})"}
        changes += [split, *(change | split for change in changes)]
    return [Follow(solver="zoh", givens=right | change, answer="H") for change in changes]


def _delay_results(delay: Delay, answers: Answers) -> dict[str, Result]:
    counted = [_slip("rounded-up", delay.late)]
    left = [
        _slip("fraction-reversed", tidy(delay.offset / delay.period)),
        _slip("fraction-as-time", tidy(delay.fraction * delay.period)),
    ]
    return {
        "whole": answers.result(delay.whole, "expression", "d", "d", counted),
        "fraction": answers.result(delay.fraction, "expression", "f", "f", left),
    }


def _slips(hold: Hold) -> Iterator[Slip]:
    delay, right = hold.delay, hold.equivalent

    def resampled(period: sp.Expr, offset: sp.Expr = ZERO) -> TransferFunction:
        return held(handy_transform(sampled(hold.response, period, offset)), 0)

    if not right.numerator:
        return
    shifts = (
        _slip("one-sample-early", right.shifted(1)),
        _slip("one-sample-late", right.shifted(-1)),
    )
    yield _slip("missing-hold", hold.transform.shifted(-delay.late))
    if hold.expansion.ratio.order > _MOST_RESAMPLED_POLES:
        yield from shifts
        return
    undelayed = right.shifted(delay.late) if delay.fraction == 0 else resampled(delay.period)
    if delay.fraction != 0:
        yield _slip("fraction-ignored", undelayed.shifted(-delay.whole))
        swapped = resampled(delay.period, tidy(delay.fraction * delay.period))
        yield _slip("fraction-reversed", swapped.shifted(-delay.late))
    yield _slip("delay-ignored", undelayed)
    yield from shifts
    if delay.fraction == 0 and delay.period != 1:
        yield _slip("period-ignored", resampled(ONE).shifted(-delay.late))


def confirm(texts: Texts, answers: Texts) -> None:
    """Against a state model, stepped exactly through one period."""
    texts = _with_value_of_period(texts)
    probe = sample_probe(texts["T"], answers.get("fraction", "0"))
    period = probe.number(texts["T"]).real
    plant, inner = delayed_plant(texts["G"], probe, period)
    time = probe.number(texts["delay"]).real + inner
    whole, fraction = (probe.number(answers.get(name, "0")).real for name in ("whole", "fraction"))
    require_close("the split of the delay", whole + fraction, time / period, 1 + whole)
    require_close("the whole samples of the delay", whole, round(whole))
    model, points = state_space(plant), np.array(POINTS)
    instants = [0, period / 3, period]
    response = step_response(model, instants)
    probe.require("y(t)", answers["y"], "t", instants, response)
    expected, shift = hold_response(model, period, fraction), points ** -round(whole)
    sizes = (np.abs(expected) + 1e-3 * np.abs(response).max()) * shift
    probe.require("H(z)", answers["H"], "z", POINTS, expected * shift, sizes)
    values = np.polyval(plant[0], points) / np.polyval(plant[1], points)
    probe.require("the expansion", answers["expansion"], "s", POINTS, values / points)


_PLAIN = Solver(
    title="Zero-order-hold equivalent",
    givens=(
        Given(
            "G",
            "the plant, a proper ratio in s that may have a factor exp(-tau*s); "
            "or its step response, as y(t) = ...",
            "1/(s+1)",
        ),
        Given("T", "the sampling period, a number or a symbol", "0.2"),
        Given("delay", "the input delay, as a time like T", "0.5", "0"),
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
SOLVER = with_time_function(with_spare_letters(_PLAIN, "G", s, {"t": ("y",)}), "G", "y", factor=s)
