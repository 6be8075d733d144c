"""The response of a sampled system to a sinusoid."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import sympy as sp

from zgrade.errors import CheckError, InputError
from zgrade.notation.tree import Name, Nothing
from zgrade.notation.walk import names_in, substitute
from zgrade.solvers.algebra.limits import Unworkable, blaming
from zgrade.solvers.algebra.precise import sign_of, value_of
from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.algebra.scalars import real_and_imaginary, tidy
from zgrade.solvers.algebra.symbols import ZERO, z
from zgrade.solvers.checks.numeric import TOLERANCE, Probe, Texts, require_close, tree_of
from zgrade.solvers.checks.systems import polynomials
from zgrade.solvers.core.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_givens import Givens
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.restating.letters import with_gain_k
from zgrade.solvers.sampling.phasors import Phasor, Response, Sinusoid, bode_steps, response_at
from zgrade.solvers.sampling.pulses import read_digital
from zgrade.solvers.sampling.reading import with_period
from zgrade.solvers.systems.stability import MARGINAL, STABLE, UNSTABLE, stability_of
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.decimals import DecimalAnswers, brief, equals, quotient
from zgrade.solvers.working.flaws import cancellation, close_calls
from zgrade.solvers.working.printing import Printer, chain
from zgrade.solvers.working.stability_steps import magnitude_lines, reason

_UNITS = "Give the magnitude as a plain ratio, and the phase in radians or with a degree sign."
_VALUE = r"H\left(e^{j \theta}\right)"
_OMEGA = r"\omega"
_SAMPLES = 8
_NOISE, _FEW_DIGITS, _ROUGHLY = 1e-14, 1e-10, 1e-3
_MOST_POLES_FOR_MISTAKES = 6


def derive(texts: Texts) -> Derivation:
    givens = Givens({**texts, "omega": with_period(texts, "omega")})
    typed, show = givens.tree("H", z), givens.printer("H", "T", "omega", "amplitude")
    period, omega = givens.positive("T"), givens.positive("omega", or_zero=True)
    signal = Sinusoid(givens.real("amplitude"), texts["wave"], tidy(omega * period))
    transfer = read_digital(texts, "H")
    if not transfer.is_real:
        raise InputError("H: it must have real coefficients")
    with blaming("H and omega"):
        response = response_at(transfer, signal.theta)
    with blaming("H"):
        poles = _poles(transfer)
        settles = poles is None or stability_of(poles) in (STABLE, None)
        steps = _steps(response, transfer, show) + bode_steps(transfer, period, omega)
        steps += _output_steps(response, signal, poles, show)
        answers = DecimalAnswers(show, (typed,), (period, omega, signal))
        results = _results(response, transfer, omega, answers)
        results["output"] = _output(response, signal, settles, answers)
    question = (
        f"A system with the period ${chain('T', show.latex(period))}$ s has the pulse-transfer "
        f"function $$H(z) = {show.latex(typed)}.$$ Find the magnitude $M$ and the phase $\\varphi$ "
        f"of its frequency response at ${chain(_OMEGA, show.latex(omega))}$ rad/s, and the "
        f"steady-state output for the input $r[k] = {show.latex(signal)}$, if there is one. "
        f"{_UNITS}"
    )
    flaws = cancellation(typed, transfer) + response.flaws + close_calls(poles or ())
    shown = {"units": _UNITS, "input": show.latex(signal)}
    return Derivation(question, tuple(steps), results, shown=shown, flaws=flaws)


def _poles(transfer: TransferFunction) -> tuple[Root, ...] | None:
    """None if symbols put them out of reach."""
    try:
        return transfer.poles
    except Unworkable:
        if transfer.symbols:
            return None
        raise


def _steps(response: Response, transfer: TransferFunction, show: Printer) -> list[Step]:
    exact = Printer() if (response.theta / sp.pi).is_Rational else show
    theta, point = equals(response.theta, show), equals(response.point, exact, longest=30)
    opening = Step(
        r"The frequency response is $H(z)$ on the unit circle, at the angle $\theta = \omega T$.",
        (rf"\theta {theta}, \qquad z = \cos \theta + j \sin \theta {point}",),
        reaches=("theta",),
    )
    top, bottom = response.top, response.bottom
    text = rf"Put this into $H(z) = {show.latex(show.expanded(transfer))}$."
    value = f"{_VALUE} {quotient(top.value, bottom.value, response.whole.value, show)}"
    steps = [opening, Step(text, (value,), reaches=("value",))]
    if response.whole.value == 0:
        text = "A zero of $H(z)$ lies at this point, so the magnitude is 0 and there is no phase."
        return [*steps, Step(text, reaches=("magnitude", "phase"))]
    return [*steps, _magnitude_step(response, show), _phase_step(response, show)]


def _magnitude_step(response: Response, show: Printer) -> Step:
    top, bottom, size = response.top, response.bottom, response.whole.size
    worked = quotient(top.size, bottom.size, size, show) if size.is_number else equals(size, show)
    lines = [rf"M = \left|{_VALUE}\right| {worked}"]
    text = "The magnitude is that of the numerator over that of the denominator."
    if size.is_number:
        lines.append(rf"20 \log_{{10}} M {equals(response.decibels, show, 1)} \, \text{{dB}}")
    return Step(text, tuple(lines), reaches=("magnitude", "decibels")[: 1 + size.is_number])


def _phase_step(response: Response, show: Printer) -> Step:
    top, bottom, angle = response.top, response.bottom, response.whole.angle
    if not angle.is_number:
        text = "The phase is the angle of that value; the signs of its two parts fix the quadrant."
        return Step(text, (rf"\varphi {equals(angle, show)}",), reaches=("phase",))
    parts = [
        rf"\angle \left({brief(p.value, show)}\right) {equals(p.angle, show, 12)}"
        for p in (top, bottom)
    ]
    text = (
        "The phase is the angle of the numerator less that of the denominator; mind the quadrants."
    )
    if abs(value_of(top.angle - bottom.angle - angle)) > 1:
        text += r" A whole turn of $2 \pi$ brings the difference between $-\pi$ and $\pi$."
    degrees = tidy(angle * 180 / sp.pi) if (angle / sp.pi).is_Rational else angle * 180 / sp.pi
    line = (
        rf"\varphi {equals(angle, show, 30)} \, \text{{rad}} {equals(degrees, show, 4)}^{{\circ}}"
    )
    return Step(text, (r", \qquad ".join(parts), line), reaches=("phase",))


def _output_steps(
    response: Response, signal: Sinusoid, poles: tuple[Root, ...] | None, show: Printer
) -> list[Step]:
    verdict = None if poles is None else stability_of(poles)
    why, lines = (
        reason(poles or (), "pole", show),
        magnitude_lines(poles or (), show),
    )
    if verdict in (MARGINAL, UNSTABLE):
        why = "A pole lies on the unit circle" if verdict == MARGINAL else why
        text = f"{why}, so the transient does not die out, and there is no steady-state output."
        return [Step(text, lines, reaches=("output",))]
    why = why if verdict else "We assume that every pole lies inside the unit circle"
    text = r"What is left is the input, scaled by $M$ and shifted by $\varphi$."
    output = equals(response.output(signal), show, 45)
    return [
        Step(f"{why}, so the transient dies out.", lines),
        Step(text, (rf"y_{{\mathrm{{ss}}}}[k] {output}",), reaches=("output",)),
    ]


def _results(
    response: Response, transfer: TransferFunction, omega: sp.Expr, answers: Answers
) -> dict[str, Result]:
    whole, wrong = response.whole, list(_misread(response, transfer, omega))
    at_theta = answers.show.text(substitute(answers.show.tree(transfer), {"z": Name("POINT")}))
    values = ["{value}", f"({at_theta.replace('POINT', 'exp(j*{theta})')})"]
    angles = [Mistake("period-ignored", omega, "The angle per sample is omega T, not omega.")]
    mistakes = [replace(mistake, value=mistake.value.value) for mistake in wrong]
    results = {
        "theta": answers.result(response.theta, "angle", "theta", r"\theta", angles),
        "value": answers.result(
            whole.value, "expression", "H", _VALUE, mistakes, [Follow(values[1])]
        ),
    }
    mistakes = [replace(mistake, value=mistake.value.size) for mistake in wrong]
    mistakes.append(Mistake("squared", whole.square, "This is the square of the magnitude."))
    follows = [Follow(f"abs({value})") for value in values]
    results["magnitude"] = answers.result(whole.size, "expression", "M", "M", mistakes, follows)
    if whole.value == 0:
        return results | {"phase": answers.result(Nothing(), "expression", "phase", r"\varphi")}
    if whole.size.is_number:
        mistakes = [
            Mistake("power-decibels", response.decibels / 2, "A gain in decibels is 20 log10 M.")
        ]
        label, follows = r"20 \log_{10} M", [Follow("20*log10({magnitude})")]
        results["decibels"] = answers.result(
            response.decibels, "expression", "gain", label, mistakes, follows
        )
    follows = [Follow(f"log({value}/abs({value}))/j") for value in values]
    mistakes = list(_phase_mistakes(whole, wrong))
    return results | {
        "phase": answers.result(whole.angle, "angle", "phase", r"\varphi", mistakes, follows)
    }


def _misread(response: Response, transfer: TransferFunction, omega: sp.Expr) -> Iterator[Mistake]:
    """Other values of H, which mistakes lead to."""
    with suppress(Unworkable):
        if omega != response.theta:
            feedback = "The period is missing: put in z = exp(j omega T), not exp(j omega)."
            if (other := response_at(transfer, omega).whole).value != 0:
                yield Mistake("period-ignored", other, feedback)
    with suppress(Unworkable):
        feedback = "Put in z = exp(j omega T); j omega is for a function of s."
        value = transfer.at(sp.I * omega) if transfer.order <= _MOST_POLES_FOR_MISTAKES else ZERO
        if value != 0 and value.is_finite is not False:
            yield Mistake("s-for-z", Phasor(*real_and_imaginary(value)), feedback)


def _phase_mistakes(right: Phasor, wrong: list[Mistake]) -> Iterator[Mistake]:
    if right.imaginary != 0:
        yield Mistake("phase-sign", -right.angle, "The angle of the denominator is subtracted.")
    if right.real.is_number and sign_of(right.real) < 0:
        feedback = "The arctangent alone gives the wrong quadrant when the real part is negative."
        yield Mistake("quadrant", Phasor(-right.real, -right.imaginary).angle, feedback)
    yield from (replace(mistake, value=mistake.value.angle) for mistake in wrong)


def _output(response: Response, signal: Sinusoid, settles: bool, answers: Answers) -> Result:
    label, right = r"y_{\mathrm{ss}}[k]", response.output(signal)
    if not settles:
        feedback = "The transient must die out first; see where the poles lie."
        return answers.result(
            Nothing(), "expression", "y", label, [Mistake("unstable", right, feedback)]
        )
    mistakes = [
        Mistake(
            "phase-ignored", replace(right, phase=ZERO), "The system shifts the phase as well."
        ),
        Mistake(
            "phase-sign", replace(right, phase=-right.phase), "Add the phase, with its own sign."
        ),
        Mistake(
            "gain-ignored", replace(signal, phase=right.phase), "The amplitude changes as well."
        ),
    ]
    if response.whole.value == 0 or (signal.theta / sp.pi).is_Integer:
        mistakes = []  # such sinusoids are alike whatever the mistake
    amplitude, theta = map(answers.show.text, (signal.amplitude, signal.theta))
    angles = [f"({theta})", "{theta}"]
    formulas = (f"({amplitude})*{{magnitude}}*{signal.wave}({a}*k+{{phase}})" for a in angles)
    return answers.result(right, "sequence", "y", label, mistakes, map(Follow, formulas))


def confirm(texts: Texts, answers: Texts) -> None:
    """H(z) as typed is evaluated in floating point at the point of the unit circle."""
    probe, typed = Probe(), with_period(texts, "H")
    theta = (probe.number(with_period(texts, "omega")) * probe.number(texts["T"])).real
    value, scale = _value_at(typed, np.exp(1j * theta))
    require_close("theta", probe.number(answers["theta"]), theta)
    require_close("the value of H", probe.number(answers["value"]), value, scale)
    size = probe.number(answers["magnitude"])
    require_close("the magnitude", size, abs(value), scale)
    turn = 0 if answers["phase"] == "none" else np.exp(1j * probe.number(answers["phase"]))
    require_close("the phase", size * turn, value, scale)
    if "decibels" in answers:
        require_close("the gain in decibels", 10 ** (probe.number(answers["decibels"]) / 20), size)
    _confirm_output(texts, answers["output"], value, theta, scale)


def _value_at(typed: str, point: complex) -> tuple[complex, float]:
    """With the size against which to judge it. By l'Hopital's rule where it is 0/0."""
    parts = polynomials(typed, "z", Probe())
    while all(abs(np.polyval(part, point)) < _NOISE * np.abs(part).sum() for part in parts):
        parts = np.polyder(parts[0]).astype(complex), np.polyder(parts[1]).astype(complex)
    top, bottom = (complex(np.polyval(part, point)) for part in parts)
    if abs(bottom) < _FEW_DIGITS * np.abs(parts[1]).sum():
        # Only the factors as typed keep enough digits.
        top = complex(Probe().over(typed, "z", [point])[0])
        return top, abs(top) * _ROUGHLY / TOLERANCE
    # Near a root, the terms of a polynomial cancel and leave fewer digits.
    doubt = (np.abs(parts[0]).sum() + np.abs(parts[1]).sum() * abs(top / bottom)) / abs(bottom)
    return top / bottom, abs(top / bottom) + _NOISE / TOLERANCE * doubt


def _confirm_output(texts: Texts, output: str, value: complex, theta: float, scale: float) -> None:
    probe, typed = Probe(), with_period(texts, "H")
    top, bottom = polynomials(typed, "z", probe)
    roots = np.roots(bottom)
    if output == "none":
        if not (np.abs(roots) > 1 - 1e-3).any():
            raise CheckError("every pole is inside the unit circle, so there is a steady state")
        return
    lasting = roots[np.abs(roots) > 1 + 1e-2] if names_in(tree_of(typed, "z")) <= {"z"} else []
    if any(abs(np.polyval(top, p)) > 1e-3 * np.polyval(np.abs(top), abs(p)) for p in lasting):
        raise CheckError("a pole is outside the unit circle, so there is no steady state")
    amplitude = probe.number(texts["amplitude"])
    turning = value * np.exp(1j * theta * np.arange(_SAMPLES))
    expected = amplitude * (turning.imag if texts["wave"] == "sin" else turning.real)
    probe.require("the output", output, "k", range(_SAMPLES), expected, abs(amplitude) * scale)


_PLAIN = Solver(
    title="Frequency response",
    givens=(
        Given("H", "the pulse-transfer function, in powers of z or 1/z", "1/(z-1/2)"),
        Given("T", "the sampling period in seconds, a number or a symbol", "1", "1"),
        Given("omega", "the frequency in radians per second", "pi/2"),
        Given("amplitude", "that of the input", "2", "1"),
        Given("wave", "whether the input is a sine or a cosine", "sin", "sin", ("sin", "cos")),
    ),
    answers={
        "theta": "the angle per sample, omega T",
        "value": "the complex number H(exp(j omega T))",
        "decibels": "20 log10 of the magnitude, if that is a number other than 0",
        "magnitude": "its magnitude, as a plain ratio",
        "phase": "its angle in radians, from -pi to pi; none if the magnitude is 0",
        "output": "the steady-state output; none unless the system is stable",
    },
    derive=derive,
    confirm=confirm,
)
SOLVER = with_gain_k(_PLAIN, "H", kept_in=("output",))
