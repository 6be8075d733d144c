"""The poles and zeros of a pulse-transfer function, and what they say of its stability."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from zgrade.errors import CheckError
from zgrade.notation.tree import Node
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.polynomials import degree
from zgrade.solvers.algebra.roots import Root, all_values, zeros_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import s, z
from zgrade.solvers.checks.numeric import Probe, Texts, require_close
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
from zgrade.solvers.sampling.pulses import pulse_mistakes, pulse_steps, read_digital, read_plant
from zgrade.solvers.sampling.reading import one_of, spelled_out
from zgrade.solvers.systems.pulse_transfer import Pulse, pulse_of
from zgrade.solvers.systems.stability import MARGINAL, STABLE, UNSTABLE, stability_of
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.decimals import DecimalAnswers, choice
from zgrade.solvers.working.flaws import cancellation, close_calls
from zgrade.solvers.working.fraction_steps import describe_roots, root_lines
from zgrade.solvers.working.mistakes import root_mistakes
from zgrade.solvers.working.pictures import map_steps
from zgrade.solvers.working.printing import Printer, chain
from zgrade.solvers.working.stability_steps import (
    CONVENTION,
    magnitude_lines,
    reason,
    solving_lines,
    stability_results,
    stability_step,
)

_INVERSE = (
    "The inverse is unstable if $1/H(z)$, delayed enough to be causal, is unstable in this sense."
)
_INVERSE_FEEDBACK = {
    "yes": "The poles of the inverse are the zeros of H(z); compare their magnitudes with 1.",
    "no": "The poles of the inverse are the zeros of H(z); look at each, and at its multiplicity.",
}


@dataclass(frozen=True, slots=True)
class _System:
    transfer: TransferFunction
    poles: tuple[Root, ...]
    zeros: tuple[Root, ...]
    pulse: Pulse | None  # if it comes from a continuous plant


def derive(texts: Texts) -> Derivation:
    name, givens = one_of(texts, "H", "G"), Givens(spelled_out(texts, "G"))
    typed, show = givens.tree(name, z if name == "H" else s), givens.printer(name, "T")
    with blaming(name):
        pulse = pulse_of(read_plant(texts, "G", hold=True)) if name == "G" else None
        transfer = pulse.transfer if pulse else read_digital(texts, "H")
        system = _System(transfer, transfer.poles, zeros_of(transfer.numerator), pulse)
        flaws = pulse.flaws if pulse else cancellation(typed, transfer)
        steps = pulse_steps(pulse, "G(s)", "H(z)", show, "H") if pulse else []
        steps = (steps or [_form_step(typed, transfer, show)]) + _steps(system, show)
        results = _results(system, DecimalAnswers(show, (typed,), (givens.positive("T"),)))
    flaws += close_calls(system.poles + system.zeros)
    shown = {"convention": CONVENTION, "inverse": _INVERSE}
    return Derivation(_question(typed, pulse, show), tuple(steps), results, None, shown, flaws)


def _question(typed: Node, pulse: Pulse | None, show: Printer) -> str:
    opening = f"A system has the pulse-transfer function $$H(z) = {show.latex(typed)}.$$"
    if pulse:
        opening = (
            f"The plant $$G(s) = {show.latex(typed)}$$ is driven through a zero-order hold and "
            f"sampled with the period ${chain('T', show.latex(pulse.plant.delay.period))}$."
        )
    return (
        f"{opening} Find the poles, the finite zeros and the order of $H(z)$ in lowest terms. Is "
        f"it stable, and is its inverse unstable? {CONVENTION} {_INVERSE}"
    )


def _form_step(typed: Node, transfer: TransferFunction, show: Printer) -> Step:
    text = "Poles and zeros are read from polynomials in positive powers of $z$."
    if show.latex(typed) != show.latex(transfer):
        text += " Write $H(z)$ in that form, with its denominator factored."
    if cancellation(typed, transfer):
        text += " A factor common to both cancels: it gives neither a pole nor a zero."
    if transfer.relative_degree < 0:
        text += " The numerator has the higher degree, so the system is not causal."
    return Step(text, (chain("H(z)", show.latex(typed), show.latex(transfer)),), reaches=("H",))


def _steps(system: _System, show: Printer) -> list[Step]:
    transfer, poles, zeros = system.transfer, system.poles, system.zeros
    numeric = not transfer.symbols and not all(c.is_Rational for c in transfer.coefficients)
    work = show.rounded if numeric else show
    exact = work if any(pole.paired for pole in poles) else show
    mapped = " Each pole $p$ of the plant has become $e^{p T}$." * bool(system.pulse)
    return [
        Step(
            f"Set the denominator to zero. {describe_roots(poles, z, exact)}{mapped}",
            tuple(root_lines(transfer, poles, work)),
            reaches=("poles",),
        ),
        Step(
            f"Set the numerator to zero. {describe_roots(zeros, z, work, 'zero')}"
            + _sampling_zeros(system),
            solving_lines(transfer.numerator, zeros, work),
            reaches=("zeros",),
        ),
        *map_steps("Crosses mark the poles, and rings the zeros.", poles, zeros),
        Step(
            "The order is the number of poles, counting repeated ones and those at the origin.",
            (f"N = {transfer.order}",),
            reaches=("order",),
        ),
        stability_step(poles, "system", show),
        _inverse_step(zeros, show),
    ]


def _sampling_zeros(system: _System) -> str:
    if system.pulse is None:
        return ""
    own = degree(system.pulse.plant.ratio.numerator)
    added = degree(system.transfer.numerator) - own
    if added <= 0:
        return ""
    made = "one is a sampling zero" if added == 1 else f"{added} are sampling zeros"
    if not own:
        made = "this is a sampling zero" if added == 1 else "these are sampling zeros"
    return f" The plant has {own or 'no'} zero{'' if own == 1 else 's'}, so {made}."


def _inverse_step(zeros: Sequence[Root], show: Printer) -> Step:
    verdict = stability_of(zeros)
    text = f"The zeros of $H(z)$ are the poles of its inverse. {reason(zeros, 'zero', show)}"
    text += {
        None: ": the inverse is unstable if a magnitude is greater than 1.",
        UNSTABLE: ", so the inverse is unstable.",
        MARGINAL: ", so the inverse is not unstable, though only marginally stable.",
        STABLE: ", so the inverse is not unstable.",
    }[verdict]
    reaches = ("unstable_inverse",) * bool(verdict)
    return Step(text, magnitude_lines(zeros, show), reaches=reaches)


def _results(system: _System, answers: Answers) -> dict[str, Result]:
    def follows(answer: str) -> list[Follow]:
        return [Follow(solver="poles-zeros", givens={"H": "{H}"}, answer=answer)]

    transfer, pulse = system.transfer, system.pulse
    mistakes = pulse_mistakes(pulse) if pulse else ()
    # Rewriting H(z) is all that is asked of that answer, so the given must not count as typed back.
    rewritten = answers if pulse else replace(answers, given=(), names=answers.given)
    results = {"H": rewritten.result(transfer, "transfer-function", "H", "H(z)", mistakes)}
    for name, roots in (("poles", system.poles), ("zeros", system.zeros)):
        mistakes = _root_mistakes(system, name)
        results[name] = answers.result(
            all_values(roots), "set", name, rf"\text{{{name}}}", mistakes, follows(name)
        )
    order = answers.result(transfer.order, "expression", "N", "N", _order_mistakes(system))
    results["order"] = replace(order, follows=tuple(follows("order")))
    results |= stability_results(system.poles, follows("stability"))
    if verdict := stability_of(system.zeros):
        word, name = "yes" if verdict == UNSTABLE else "no", "unstable_inverse"
        results[name] = choice(word, _INVERSE_FEEDBACK, "inverse-test", follows(name))
    return results


def _root_mistakes(system: _System, name: str) -> Iterator[Mistake]:
    roots, others = (system.poles, system.zeros)[:: 1 if name == "poles" else -1]
    values = all_values(roots)
    away = [value for value in values if value != 0]
    wrong = [
        *root_mistakes(roots),
        Mistake(
            "origin-missed", away, "Use positive powers of z: a factor z is a root at the origin."
        ),
        Mistake(
            "swapped", all_values(others), "Poles belong to the denominator, and zeros to the top."
        ),
    ]
    if system.pulse is None and all(value.is_number for value in away):
        feedback = "These are values of 1/z; write H(z) in positive powers of z first."
        wrong.append(Mistake("reciprocal", [tidy(1 / value) for value in away], feedback))
    if system.pulse and name == "poles":
        feedback = "These are the poles in s; sampling moves each pole p to exp(pT)."
        wrong.append(Mistake("not-mapped", all_values(system.pulse.plant.ratio.poles), feedback))
    for mistake in wrong:
        if mistake.value and Counter(mistake.value) != Counter(values):
            yield replace(mistake, feedback=mistake.feedback.replace("The poles", f"The {name}"))


def _order_mistakes(system: _System) -> Iterator[Mistake]:
    transfer, distinct = system.transfer, len(set(all_values(system.poles)))
    away = transfer.order - transfer.poles_at_origin
    yield Mistake("origin-missed", away, "Poles at the origin count towards the order.")
    yield Mistake("multiplicity", distinct, "A repeated pole counts as often as it is repeated.")


def confirm(texts: Texts, answers: Texts) -> None:
    """The factors of the printed roots must rebuild H(z), up to a gain."""
    probe = Probe()
    values = pulse_values(texts, ["G"], hold=True) if texts["G"] else digital_values(texts, "H")
    require_transfer(answers, "H", values)
    poles, zeros = probe.items(answers["poles"]), probe.items(answers["zeros"])
    gains = values * root_product(poles) / root_product(zeros)
    require_close("the gain left by the poles and zeros", gains, np.full(len(gains), gains[0]))
    if np.intersect1d(poles, zeros).size:
        raise CheckError("a pole and a zero coincide")
    require_close("the order", probe.number(answers["order"]), len(poles))
    require_word(answers, "stability", verdict_on(poles))
    require_word(answers, "unstable_inverse", "yes" if verdict_on(zeros) == "unstable" else "no")


_PLAIN = Solver(
    title="Poles, zeros and stability",
    givens=(
        Given("H", "the pulse-transfer function, in powers of z or 1/z", "(z+2)/(z^2-z+0.5)", ""),
        Given("G", "in place of H, a plant in s behind a zero-order hold", "1/s^3", ""),
        Given("T", "the sampling period for G, a number or a symbol", "1", "T"),
    ),
    answers={
        "H": "the pulse-transfer function in lowest terms",
        "poles": "the poles, each as often as it is repeated",
        "zeros": "the finite zeros, sampling zeros included",
        "order": "the number of poles",
        "stability": "stable, marginally stable or unstable, unless that depends on symbols",
        "unstable_inverse": "yes if a zero is outside the unit circle, or repeated on it; else no",
    },
    derive=derive,
    confirm=confirm,
)
SOLVER = with_gain_k(_PLAIN, "H", "G")
