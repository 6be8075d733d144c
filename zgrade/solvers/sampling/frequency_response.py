"""The response of a sampled system to a sinusoid."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from zgrade.notation.tree import Nothing
from zgrade.solvers.algebra.limits import Unworkable, blaming
from zgrade.solvers.algebra.precise import as_float, mp, sign_of, value_of
from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.checks.frequency_response import confirm_frequency_response
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Method, Mistake, answer, value
from zgrade.solvers.sampling.phasors import Phasor, Response, Sinusoid, bode_steps, response_at
from zgrade.solvers.sampling.planes import QUADRANT, on_circle, parts_of
from zgrade.solvers.systems.stability import MARGINAL, STABLE, stability_of
from zgrade.solvers.working.decimals import brief, equals, exact_and_decimal, quotient
from zgrade.solvers.working.flaws import cancellation, close_calls
from zgrade.solvers.working.printer import Printer, chain
from zgrade.solvers.working.stability_steps import NOT_CAUSAL, magnitude_lines, reason

# Problem files quote this one, so its words stay as they were released.
_PLAIN_UNITS = (
    "Give the magnitude as a plain ratio, and the phase in radians or with a degree sign."
)
_UNITS = (
    "Give the magnitude as a plain ratio or with the unit dB, and the phase in radians or with a "
    "degree sign."
)
_VALUE, _OMEGA, _OUTPUT = r"H\left(e^{j \theta}\right)", r"\omega", r"y_{\mathrm{ss}}[k]"
_MOST_POLES_FOR_MISTAKES = 6
_LONGEST_SHOWN = 30  # characters of an exact answer
_LEAST_PHASE = 0.1


class FrequencyResponse(Method):
    """Frequency response."""

    H = given.transfer_function(
        "the pulse-transfer function, in powers of z or 1/z", "1/(z-1/2)", gain=True
    )
    T = given.period("1", "1", "the sampling period in seconds, a number or a symbol")
    omega = given.number("the frequency in radians per second", "pi/2", unit="rad/s", least_sign=0)
    amplitude = given.number("that of the input", "2", "1", label=r"\text{amplitude}")
    wave = given.word("whether the input is a sine or a cosine", "sin", "sin", ("sin", "cos"))
    confirm = staticmethod(confirm_frequency_response)

    @answer("the angle per sample, omega T", r"\theta", kind="angle", unit="rad/sample")
    def theta(self) -> sp.Expr:
        return tidy(self.omega * self.T)

    @value
    def response(self) -> Response:
        if not self.H.numerator or not self.H.is_real:
            raise Unworkable("it must have real coefficients, and not be zero")
        with blaming("H and omega"):
            return response_at(self.H, self.theta)

    @answer("the complex number H(exp(j omega T))", _VALUE, name="value", symbol="H")
    def number(self) -> sp.Expr:
        return self.response.whole.value

    @value
    def phasor(self) -> Phasor:
        whole = self.response.whole  # it knows a shorter form of its magnitude
        return whole if self.number == whole.value else Phasor(*parts_of(self.number))

    @answer(
        "20 log10 of the magnitude, if that is a number other than 0",
        r"20 \log_{10} M",
        symbol="gain",
        unit="dB",
        operations=("abs",),
    )
    def decibels(self) -> sp.Expr | None:
        size = self.magnitude
        return as_float(20 * mp.log10(abs(value_of(size)))) if size.is_number and size else None

    @answer("its magnitude, as a plain ratio", "M", symbol="M", unit="1", operations=("abs",))
    def magnitude(self) -> sp.Expr:
        return self.phasor.size

    @answer(
        "its angle in radians, from -pi to pi; none if the magnitude is 0",
        r"\varphi",
        kind=lambda self: "expression" if self.number == 0 else "angle",
        unit="rad",
        operations=("arg",),
    )
    def phase(self) -> sp.Expr | Nothing:
        return Nothing() if self.number == 0 else self.phasor.angle

    @value
    def poles(self) -> tuple[Root, ...] | None:
        """None if symbols put them out of reach."""
        with suppress(*[Unworkable] if self.H.symbols else []):
            return self.H.poles
        return None

    @value
    def settles(self) -> bool:
        return stability_of(self.poles or ()) in (STABLE, None)

    @value
    def drive(self) -> Sinusoid:
        return Sinusoid(self.amplitude, self.wave, self.theta)

    @value
    def forced(self) -> Sinusoid:
        phase = self.phase if isinstance(self.phase, sp.Expr) else sp.S.Zero
        return Sinusoid(self.amplitude * self.magnitude, self.wave, self.theta, phase)

    @answer(
        "the steady-state output; none unless the system is stable",
        _OUTPUT,
        kind=lambda self: "sequence" if self.settles else "expression",
        symbol="y",
        operations=("abs", "arg"),
    )
    def output(self) -> Sinusoid | Nothing:
        return self.forced if self.settles else Nothing()

    def question(self, show: Printer) -> str:
        omega = chain(_OMEGA, show.latex(self.omega))
        return (
            f"A system with the period ${chain('T', show.latex(self.T))}$ s has the pulse-transfer "
            f"function $$H(z) = {show.latex(self.tree('H'))}.$$ Find the magnitude $M$ and the "
            rf"phase $\varphi$ of its frequency response at ${omega}$ rad/s, "
            "and the steady-state output for the input "
            f"$r[k] = {show.latex(self.drive)}$, if there is one. {_UNITS}"
        )

    def shown(self, show: Printer) -> dict[str, str]:
        return {"units": _PLAIN_UNITS, "input": show.latex(self.drive)}

    def display(self, answer: str, show: Printer) -> str:
        return exact_and_decimal(self.value_of(answer), show, _LONGEST_SHOWN)

    def explain(self, show: Printer) -> Iterator[Step]:
        theta, top, bottom = self.theta, self.response.top, self.response.bottom
        cosine, sine = on_circle(theta)
        exact = replace(show, decimals=False) if (theta / sp.pi).is_Rational else show
        point = equals(cosine + sp.I * sine, exact, longest=30)
        yield Step(
            "The frequency response is $H(z)$ on the unit circle, at the angle "
            r"$\theta = \omega T$.",
            (rf"\theta {equals(theta, show)}, \qquad z = \cos \theta + j \sin \theta {point}",),
            reaches=("theta",),
        )
        line = f"{_VALUE} {quotient(top.value, bottom.value, self.number, show)}"
        text = f"Put this into $H(z) = {show.latex(show.expanded(self.H))}$."
        yield Step(text, (line,), reaches=("value",))
        if self.number == 0:
            text = (
                "A zero of $H(z)$ lies at this point, so the magnitude is 0 and there is no phase."
            )
            yield Step(text, reaches=("magnitude", "phase"))
        else:
            yield self._magnitude_step(top, bottom, show)
            yield self._phase_step(top, bottom, show)
        yield from bode_steps(self.H, self.T, self.omega)
        yield from self._output_steps(show)

    def _magnitude_step(self, top: Phasor, bottom: Phasor, show: Printer) -> Step:
        size, label = self.magnitude, rf"M = \left|{_VALUE}\right|"
        lines = [f"{label} {equals(size, show)}"]
        if self.decibels is not None:
            lines = [f"{label} {quotient(top.size, bottom.size, size, show)}"]
            lines.append(rf"20 \log_{{10}} M {equals(self.decibels, show, 1)} \, \text{{dB}}")
        text = "The magnitude is that of the numerator over that of the denominator."
        return Step(text, tuple(lines), reaches=("magnitude", "decibels"))

    def _phase_step(self, top: Phasor, bottom: Phasor, show: Printer) -> Step:
        angle = self.phasor.angle
        if not angle.is_number:
            text = (
                "The phase is the angle of that value; the signs of its two parts fix the quadrant."
            )
            return Step(text, (rf"\varphi {equals(angle, show)}",), reaches=("phase",))
        parts = r", \qquad ".join(
            rf"\angle \left({brief(p.value, show)}\right) {equals(p.angle, show, 12)}"
            for p in (top, bottom)
        )
        text = "The phase is the angle of the numerator less that of the denominator; mind the "
        text += "quadrants."
        if abs(value_of(top.angle - bottom.angle - angle)) > 1:
            text += r" A whole turn of $2 \pi$ brings the difference between $-\pi$ and $\pi$."
        degrees = equals(angle * 180 / sp.pi, show, 4)
        line = rf"\varphi {equals(angle, show, 30)} \, \text{{rad}} {degrees}^{{\circ}}"
        return Step(text, (parts, line), reaches=("phase",))

    def _output_steps(self, show: Printer) -> Iterator[Step]:
        poles = self.poles or ()
        verdict = None if self.poles is None else stability_of(poles)
        why, lines = reason(poles, "pole", show), magnitude_lines(poles, show)
        if not self.settles:
            why = "A pole lies on the unit circle" if verdict == MARGINAL else why
            text = f"{why}, so the transient does not die out, and there is no steady-state output."
            yield Step(text, lines, reaches=("output",))
            return
        why = why if verdict else "We assume that every pole lies inside the unit circle"
        if self.H.is_causal:
            yield Step(f"{why}, so the transient dies out.", lines)
        else:
            yield Step(f"{NOT_CAUSAL} We take the output without any transient.")
        text = r"What is left is the input, scaled by $M$ and shifted by $\varphi$."
        yield Step(text, (f"{_OUTPUT} {equals(self.forced, show, 45)}",), reaches=("output",))

    def flaws(self) -> Iterator[str]:
        yield from cancellation(self.tree("H"), self.H)
        whole = self.phasor
        slight = whole.angle.is_number and abs(value_of(whole.angle)) < _LEAST_PHASE
        if whole.imaginary == 0 or whole.square == 1 or slight:
            yield "the response only scales or only shifts"
        yield from close_calls(self.poles or ())

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        whole, right = self.phasor, self.forced
        if answer == "theta":
            text = "The angle per sample is omega T, not omega."
            yield Mistake("period-ignored", self.omega, text)
        elif answer == "value":
            yield from (replace(slip, value=slip.value.value) for slip in self._misread)
        elif answer == "magnitude":
            yield from (replace(slip, value=slip.value.size) for slip in self._misread)
            yield Mistake("squared", whole.square, "This is the square of the magnitude.")
        elif answer == "decibels":
            text = "A gain in decibels is 20 log10 M."
            yield Mistake("power-decibels", self.value_of(answer) / 2, text)
        elif answer == "phase" and self.number != 0:
            if whole.imaginary != 0:
                text = "The angle of the denominator is subtracted."
                yield Mistake("phase-sign", -whole.angle, text)
            if whole.real.is_number and sign_of(whole.real) < 0:
                yield Mistake("quadrant", Phasor(-whole.real, -whole.imaginary).angle, QUADRANT)
            yield from (replace(slip, value=slip.value.angle) for slip in self._misread)
        elif answer == "output" and not self.settles:
            text = "The transient must die out first; see where the poles lie."
            yield Mistake("unstable", right, text)
        # Other sinusoids are alike whatever the mistake.
        elif answer == "output" and self.number != 0 and not (self.theta / sp.pi).is_Integer:
            text = "The system shifts the phase as well."
            yield Mistake("phase-ignored", replace(right, phase=sp.S.Zero), text)
            text = "Add the phase, with its own sign."
            yield Mistake("phase-sign", replace(right, phase=-right.phase), text)
            text = "The amplitude changes as well."
            yield Mistake("gain-ignored", replace(right, amplitude=self.amplitude), text)

    @value
    def _misread(self) -> list[Mistake]:
        """Other values of H, which mistakes lead to."""
        found = []
        with suppress(Unworkable):
            if self.omega != self.theta:
                text = "The period is missing: put in z = exp(j omega T), not exp(j omega)."
                found.append(Mistake("period-ignored", response_at(self.H, self.omega).whole, text))
        with suppress(Unworkable):
            if self.H.order <= _MOST_POLES_FOR_MISTAKES:
                text = "Put in z = exp(j omega T); j omega is for a function of s."
                if (other := self.H.at(sp.I * self.omega)).is_finite is not False:
                    found.append(Mistake("s-for-z", Phasor(*parts_of(other)), text))
        return [slip for slip in found if slip.value.value != 0]
