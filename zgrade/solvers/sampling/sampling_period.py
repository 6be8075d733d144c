"""Choosing the sampling period by the two rules of thumb."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp

from zgrade.errors import InputError
from zgrade.solvers.algebra.limits import Unworkable, blaming
from zgrade.solvers.algebra.partial_fractions import expand
from zgrade.solvers.algebra.precise import sign_of, value_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import s
from zgrade.solvers.checks.numeric import Probe, Texts, require_close
from zgrade.solvers.core.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.sampling.confirming import require_word
from zgrade.solvers.sampling.reading import one_of
from zgrade.solvers.sampling.rise_check import measured_scale
from zgrade.solvers.sampling.rising import DEFINITIONS, rise_of, second_order
from zgrade.solvers.systems.delays import without_delay
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of
from zgrade.solvers.systems.transform_table import time_function_of
from zgrade.solvers.working.decimals import DecimalAnswers, choice, equals
from zgrade.solvers.working.flaws import cancellation
from zgrade.solvers.working.fraction_steps import pole_step
from zgrade.solvers.working.pictures import response_steps
from zgrade.solvers.working.printing import Printer, chain

_SPEED = r"\omega_{0}"
_VERDICTS = {
    "too short": "A period is too short only if it is less than the lower end of the range.",
    "suitable": "A suitable period lies between the two ends of the range.",
    "too long": "A period is too long only if it is more than the upper end of the range.",
}
_CLOSE_CALL = 0.03


@dataclass(frozen=True, slots=True)
class _Rule:
    """The period lies between two shares of a time scale."""

    statement: str
    shares: tuple[sp.Expr, sp.Expr]
    formulas: tuple[str, str]
    reason: str
    scale: str  # in terms of an earlier answer


_RULES = {
    "rise-time": _Rule(
        "Use the rule of 4 to 10 samples per rise time.",
        (sp.Rational(1, 10), sp.Rational(1, 4)),
        (r"\frac{T_{r}}{10}", r"\frac{T_{r}}{4}"),
        "Ten samples per rise time give the shortest period, and four the longest.",
        "{rise_time}",
    ),
    "frequency": _Rule(
        r"Use the rule that $\omega_{0} T$ lies between 0.2 and 0.6, with $\omega_{0}$ in rad/s.",
        (sp.Rational(1, 5), sp.Rational(3, 5)),
        (r"\frac{0.2}{\omega_{0}}", r"\frac{0.6}{\omega_{0}}"),
        r"Solve $0.2 \le \omega_{0} T \le 0.6$ for the period.",
        "1/{omega0}",
    ),
}


def derive(texts: Texts) -> Derivation:
    source, givens = one_of(texts, "rise_time", "omega0", "G"), Givens(texts)
    rule, show = _rule_name(texts), Printer(decimals=True)
    typed = [givens.tree(name) for name in (source, "zeta", "T") if texts[name]]
    answers = DecimalAnswers(show, names=tuple(typed))
    with blaming(source):
        plant = _plant(texts)
        steps, results, scale = _time_scale(texts, plant, answers)
        bounds = [_settled(share * scale) for share in _RULES[rule].shares]
        steps.append(_range_step(_RULES[rule], bounds, show))
        results |= _range_results(rule, scale, answers)
        steps += _picture(plant, bounds[1])
    flaws = cancellation(typed[0], plant) if plant and not _delayed(texts) else ()
    period = givens.positive("T") if texts["T"] else None
    if period is not None and (period / scale).is_number:
        word, step = _verdict(period, bounds, show)
        steps.append(step)
        results["verdict"] = choice(word, _VERDICTS, "range-test")
        near = any(abs(value_of(period / bound) - 1) < _CLOSE_CALL for bound in bounds)
        flaws += ("the period lies too near an end of the range to call",) * near
    shown = {"rule": _RULES[rule].statement, "definition": DEFINITIONS[texts["definition"]]}
    return Derivation(_question(texts, plant, show), tuple(steps), results, None, shown, flaws)


def _rule_name(texts: Texts) -> str:
    alone = texts["omega0"] and not texts["zeta"]
    rule = texts["rule"] or ("frequency" if alone else "rise-time")
    if texts["zeta"] and not texts["omega0"]:
        raise InputError("zeta: it goes with omega0")
    if rule == "rise-time" and alone:
        raise InputError("zeta: the rise time depends on the damping ratio, so give it with omega0")
    if rule == "frequency" and texts["rise_time"]:
        raise InputError("rule: the frequency rule needs omega0 or a plant G")
    return rule


def _delayed(texts: Texts) -> bool:
    return not texts["G"] or Givens(texts).expression("G", s).has(sp.exp)


def _plant(texts: Texts) -> TransferFunction | None:
    givens = Givens(texts)
    if texts["G"]:
        plant = ratio_of(without_delay(givens.expression("G", s))[0], s)
        if not plant.is_real or plant.order == plant.poles_at_origin:
            raise Unworkable("it needs real coefficients and a pole away from the origin")
        return plant
    if not texts["zeta"]:
        return None
    speed = givens.positive("omega0")
    damping = givens.positive("zeta", or_zero=_rule_name(texts) == "frequency")
    return ratio_of(speed**2 / (s**2 + 2 * damping * speed * s + speed**2), s)


def _question(texts: Texts, plant: TransferFunction | None, show: Printer) -> str:
    def stated(label: str, name: str) -> str:
        return chain(label, show.latex(Givens(texts).tree(name)))

    rule = _rule_name(texts)
    if texts["rise_time"]:
        opening = f"A system has the rise time ${stated('T_{r}', 'rise_time')}$ s."
    elif texts["omega0"]:
        opening = (
            f"A second-order system has the natural frequency ${stated(_SPEED, 'omega0')}$ rad/s"
        )
        damping = stated(r"\zeta", "zeta") if texts["zeta"] else ""
        opening += f", the damping ratio ${damping}$ and no zeros." if damping else "."
    else:
        opening = f"A plant has the transfer function $${stated('G(s)', 'G')}.$$"
    meaning = DEFINITIONS[texts["definition"]] if rule == "rise-time" else ""
    if rule == "frequency" and plant and not second_order(plant):
        meaning = rf"Take for ${_SPEED}$ the magnitude of the fastest pole."
    judging = f"Is ${stated('T', 'T')}$ s too short, suitable or too long?" if texts["T"] else ""
    asking = "Find the shortest and the longest suitable sampling period."
    return " ".join(filter(None, (opening, asking, _RULES[rule].statement, meaning, judging)))


def _time_scale(
    texts: Texts, plant: TransferFunction | None, answers: Answers
) -> tuple[list[Step], dict[str, Result], sp.Expr]:
    """The rise time, or one over the natural frequency, with the way to it."""
    givens, by_frequency = Givens(texts), _rule_name(texts) == "frequency"
    if texts["rise_time"]:
        return [], {}, givens.positive("rise_time")
    if plant is None or (by_frequency and texts["omega0"]):
        return [], {}, 1 / givens.positive("omega0")
    steps: list[Step] = []
    results: dict[str, Result] = {}
    speed = None
    if texts["G"] and (by_frequency or (second_order(plant) and len(plant.numerator) == 1)):
        steps, results, speed = _natural_frequency(plant, answers)
    if by_frequency and speed is not None:
        return steps, results, 1 / speed
    rise = rise_of(plant, texts["definition"], answers.show)
    mistakes, follows = _rise_mistakes(plant, texts["definition"]), []
    if "zeta" in results:
        own = {"omega0": "{omega0}", "zeta": "{zeta}", "definition": texts["definition"]}
        follows.append(Follow(solver="sampling-period", givens=own, answer="rise_time"))
    results["rise_time"] = answers.result(rise.time, "expression", "Tr", "T_{r}", mistakes, follows)
    return [*steps, *rise.steps], results, rise.time


def _natural_frequency(
    plant: TransferFunction, answers: Answers
) -> tuple[list[Step], dict[str, Result], sp.Expr]:
    show, results = answers.show, {}
    if pair := second_order(plant):
        speed, damping = pair
        text = r"Compare the denominator with $s^{2} + 2 \zeta \omega_{0} s + \omega_{0}^{2}$."
        lines = (
            rf"\omega_{{0}}^{{2}} {equals(plant.denominator[2], show)}, \qquad "
            rf"2 \zeta \omega_{{0}} {equals(plant.denominator[1], show)}",
            rf"{_SPEED} {equals(speed, show)}, \qquad \zeta {equals(damping, show)}",
        )
        steps = [Step(text, lines, reaches=("omega0", "zeta"))]
        mistakes = [Mistake("missing-2", 2 * damping, "The coefficient of s is 2 zeta omega0.")]
        follows = [Follow(f"({show.text(plant.denominator[1])})/(2*{{omega0}})")]
        results["zeta"] = answers.result(damping, "expression", "zeta", r"\zeta", mistakes, follows)
    else:
        poles = plant.poles
        moving = [pole for pole in poles if pole.value != 0]
        if len(moving) > 1 and not all(pole.value.is_number for pole in moving):
            raise Unworkable("which pole is the fastest depends on its symbols, so give numbers")
        fastest = max(moving, key=lambda pole: abs(value_of(pole.value)))
        speed = fastest.polar[0] if fastest.paired else fastest.value * sign_of(fastest.value)
        text, line = "The fastest pole sets the time scale.", f"{_SPEED} {equals(speed, show)}"
        steps = [pole_step(plant, poles, "G(s)", show), Step(text, (line,), reaches=("omega0",))]
    mistakes = [Mistake("squared", tidy(speed**2), "This is the square of the natural frequency.")]
    found = answers.result(speed, "expression", "omega0", _SPEED, mistakes)
    return steps, {"omega0": found} | results, speed


def _rise_mistakes(plant: TransferFunction, definition: str) -> Iterator[Mistake]:
    if plant.order == 1:
        yield Mistake(
            "rate-for-time", plant.denominator[1], "This is a rate; a time is one over it."
        )
    elif pair := second_order(plant):
        yield Mistake("damping-ignored", 1 / pair[0], "The rise time depends on the damping too.")
    other = next(name for name in DEFINITIONS if name != definition)
    feedback = "This is the rise time by another definition than the one stated."
    yield Mistake("other-definition", rise_of(plant, other, Printer()).time, feedback)


def _settled(value: sp.Expr) -> sp.Expr:
    return tidy(value) if value.has(sp.Float) else value


def _range_step(rule: _Rule, bounds: list[sp.Expr], show: Printer) -> Step:
    lines = tuple(
        rf"T_{{\mathrm{{{end}}}}} = {formula} {equals(bound, show, 12)}"
        for end, formula, bound in zip(("min", "max"), rule.formulas, bounds, strict=True)
    )
    return Step(rule.reason, lines, reaches=("shortest", "longest"))


def _range_results(name: str, scale: sp.Expr, answers: Answers) -> dict[str, Result]:
    rule, results = _RULES[name], {}
    for answer, end, (share, other) in (
        ("shortest", "min", rule.shares),
        ("longest", "max", rule.shares[::-1]),
    ):
        mistakes = [Mistake("ends-swapped", other * scale, "This is the other end of the range.")]
        mistakes.append(
            Mistake("rate-for-period", 1 / (share * scale), "This is the rate 1/T, not T.")
        )
        if name == "frequency":
            feedback = "The rule takes the frequency in rad/s, not in hertz."
            mistakes.append(Mistake("hertz", 2 * sp.pi * share * scale, feedback))
        else:
            feedback = "Divide the rise time by the number of samples; do not multiply."
            mistakes.append(Mistake("multiplied", scale / share, feedback))
        follows, label = [Follow(f"({share})*{rule.scale}")], rf"T_{{\mathrm{{{end}}}}}"
        results[answer] = answers.result(share * scale, "expression", "T", label, mistakes, follows)
    return results


def _picture(plant: TransferFunction | None, period: sp.Expr) -> list[Step]:
    if plant is None or plant.symbols or plant.relative_degree < 0:
        return []
    response = time_function_of(expand(plant.shifted(-1)).terms)
    text = "The rise of the step response, sampled with the longest suitable period."
    steps = response_steps(response, float(value_of(period)), 0, "y(t)")
    return [replace(step, text=text) for step in steps]


def _verdict(period: sp.Expr, bounds: list[sp.Expr], show: Printer) -> tuple[str, Step]:
    short, long = sign_of(period - bounds[0]) < 0, sign_of(period - bounds[1]) > 0
    word = "too short" if short else "too long" if long else "suitable"
    place = "below" if short else "above" if long else "within"
    text = (
        f"The period ${chain('T', show.latex(period))}$ lies {place} this range, so it is {word}."
    )
    return word, Step(text, reaches=("verdict",))


def confirm(texts: Texts, answers: Texts) -> None:
    """Against a simulated step response, or poles found in floating point."""
    probe, by_frequency = Probe(), _rule_name(texts) == "frequency"
    if texts["rise_time"]:
        scale = probe.number(texts["rise_time"]).real
    elif by_frequency and texts["omega0"]:
        scale = 1 / probe.number(texts["omega0"]).real
    else:
        probe, scale = measured_scale(texts, answers)
    ends = (0.2 * scale, 0.6 * scale) if by_frequency else (scale / 10, scale / 4)
    for name, expected in zip(("shortest", "longest"), ends, strict=True):
        require_close(f"the {name} period", probe.number(answers[name]), expected)
    if "verdict" in answers:
        period = probe.number(texts["T"]).real
        short, long = period < ends[0] * (1 - 1e-9), period > ends[1] * (1 + 1e-9)
        require_word(
            answers, "verdict", "too short" if short else "too long" if long else "suitable"
        )


SOLVER = Solver(
    title="Choosing the sampling period",
    givens=(
        Given("rise_time", "the rise time in seconds", "2", ""),
        Given("omega0", "in place of that, a natural frequency in rad/s", "4", ""),
        Given("zeta", "the damping ratio that goes with omega0", "0.7", ""),
        Given("G", "in place of these, a plant in s", "4/(s^2+2*s+4)", ""),
        Given(
            "rule",
            "which rule; frequency is usual only for omega0 alone",
            "rise-time",
            "",
            (*_RULES,),
        ),
        Given("definition", "of the rise time", "slope", "slope", (*DEFINITIONS,)),
        Given("T", "a proposed period to judge", "0.2", ""),
    ),
    answers={
        "omega0": "the natural frequency of a plant, or else the magnitude of its fastest pole",
        "zeta": "the damping ratio of a second-order plant",
        "rise_time": "the rise time: the final value over the steepest slope, or from 10 to 90 %",
        "verdict": "whether the proposed period is too short, suitable or too long",
        "shortest": "the shortest suitable period",
        "longest": "the longest suitable period",
    },
    derive=derive,
    confirm=confirm,
)
