"""The gain and phase with which a hold passes one frequency."""

from collections.abc import Iterator

import sympy as sp

from zgrade.figures.frequency_plots import hold_plot
from zgrade.notation.tree import Nothing
from zgrade.solvers.algebra.limits import Impossible
from zgrade.solvers.algebra.precise import as_float, is_zero, mp, sign_of, value_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ONE, ZERO
from zgrade.solvers.checks.sampling_effects import confirm_hold_response
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Method, Mistake, answer, value
from zgrade.solvers.sampling.planes import on_circle
from zgrade.solvers.working.decimals import brief, equals, exact_and_decimal
from zgrade.solvers.working.printer import Printer, chain

_TRANSFER = {
    "zero": r"\frac{1 - e^{-T s}}{s}",
    "first": r"\frac{1 + T s}{T} \left(\frac{1 - e^{-T s}}{s}\right)^{2}",
}
_SINC = r"\frac{\sin(\theta/2)}{\theta/2}"
_LONGEST_SHOWN = 24
_MOST_LOBES_DRAWN = 8
_LEAST_DROOP = 0.015


class HoldResponse(Method):
    """Frequency response of a hold."""

    T = given.period("0.1", "T", "the sampling period in seconds, a number or a symbol")
    omega = given.number(
        "the frequency in rad/s, or with the unit Hz", "10", unit="rad/s", least_sign=0
    )
    order = given.word(
        "that of the hold; the first-order one extrapolates", "zero", "zero", tuple(_TRANSFER)
    )
    confirm = staticmethod(confirm_hold_response)

    @answer("the angle per sample, omega T", r"\theta", unit="rad/sample")
    def theta(self) -> sp.Expr:
        return tidy(self.omega * self.T)

    @value
    def sinc(self) -> sp.Expr:
        if self.theta == 0:
            return ONE
        sine = on_circle(self.theta / 2)[1]
        return ZERO if is_zero(sine) else 2 * sine / self.theta

    @value
    def is_reversed(self) -> bool:
        """Symbols are taken to put the frequency below the sampling frequency."""
        return self.order == "zero" and self.sinc.is_number and sign_of(self.sinc) < 0

    @answer(
        "the magnitude over T, which is 1 at low frequencies",
        "M/T",
        symbol="M/T",
        unit="1",
        operations=("abs",),
    )
    def gain(self) -> sp.Expr:
        if self.order == "first":
            gain = sp.sqrt(1 + self.theta**2) * self.sinc**2
        else:
            gain = -self.sinc if self.is_reversed else self.sinc
        return as_float(value_of(gain)) if gain.is_number and gain.has(sp.Float) else gain

    @answer(
        "20 log10 of that, if it is a number other than 0",
        r"20 \log_{10} (M/T)",
        symbol="gain",
        unit="dB",
        operations=("abs",),
    )
    def decibels(self) -> sp.Expr | None:
        gain = self.gain
        return as_float(20 * mp.log10(abs(value_of(gain)))) if gain.is_number and gain else None

    @answer("the magnitude M itself", "M", symbol="M", unit="s", operations=("abs",))
    def magnitude(self) -> sp.Expr:
        return self.T * self.gain

    @value
    def lag(self) -> sp.Expr:
        """Without the half turns at which the sine changes its sign."""
        return self.theta / 2 if self.order == "zero" else self.theta - sp.atan(self.theta)

    @answer(
        "the phase in radians, to within whole turns; none if the magnitude is 0",
        r"\varphi",
        kind=lambda self: "expression" if self.sinc == 0 else "angle",
        unit="rad",
        operations=("arg",),
    )
    def phase(self) -> sp.Expr | Nothing:
        if self.sinc == 0:
            return Nothing()
        phase = (sp.pi if self.is_reversed else ZERO) - self.lag
        turns = int(-value_of(phase / (2 * sp.pi)).real) if phase.is_number else 0
        return phase + 2 * sp.pi * turns

    @answer("the delay that has the same lag; T/2 for the zero-order hold", r"\tau", unit="s")
    def delay(self) -> sp.Expr:
        if self.omega == 0:
            return self.T / 2 if self.order == "zero" else ZERO
        if self.theta.is_number and sign_of(self.theta - 2 * sp.pi) >= 0:
            return self.lag / self.omega
        if not isinstance(self.phase, sp.Expr):
            raise Impossible("there is no phase")
        return -self.phase / self.omega

    def _posed(self) -> str:
        return rf"G_{{h}}(s) = {_TRANSFER[self.order]}"

    def question(self, show: Printer) -> str:
        omega = chain(r"\omega", show.latex(self.omega))
        below = "" if self.theta.is_number else ", which is below the sampling frequency"
        return (
            f"A {self.order}-order hold with the period ${chain('T', show.latex(self.T))}$ s has "
            f"the transfer function $${self._posed()}.$$ Find its magnitude $M$, the gain $M/T$ "
            rf"and its phase $\varphi$ at ${omega}$ rad/s{below}. Find the delay $\tau$ that gives "
            "the same lag, leaving aside any change of sign."
        )

    def shown(self, show: Printer) -> dict[str, str]:
        return {"hold": self._posed()}

    def display(self, answer: str, show: Printer) -> str:
        return exact_and_decimal(self.value_of(answer), show, _LONGEST_SHOWN)

    def explain(self, show: Printer) -> Iterator[Step]:
        is_zero_order = self.order == "zero"
        form = rf"T \, {_SINC} \, e^{{-j \theta/2}}"
        if not is_zero_order:
            form = rf"T (1 + j \theta) \left({_SINC}\right)^{{2}} e^{{-j \theta}}"
        yield Step(
            r"Put $s = j \omega$ and $\theta = \omega T$. Taking $e^{-j \theta/2}$ out of "
            r"$1 - e^{-j \theta}$ leaves $2 j \sin(\theta/2)$.",
            (rf"G_{{h}}(j \omega) = {form}", rf"\theta {equals(self.theta, show)}"),
            reaches=("theta",),
        )
        yield self._magnitude_step(show)
        yield self._phase_step(show)
        lag = r"\theta/2" if is_zero_order else r"\theta - \arctan \theta"
        yield Step(
            r"A delay $\tau$ lags by $\omega \tau$."
            + (" So the hold acts as a delay of half a period." if is_zero_order else ""),
            (rf"\tau = \frac{{{lag}}}{{\omega}} {equals(self.delay, show, 20)} \, \text{{s}}",),
            reaches=("delay",),
        )
        share = tidy(self.theta / (2 * sp.pi))
        if not share.is_number or share < _MOST_LOBES_DRAWN:
            mark = float(value_of(share)) if share.is_number else None
            text = r"The gain falls to 0 at each multiple of $\omega_s = 2 \pi/T$."
            text += "" if mark is None else r" The dots mark $\omega$."
            yield Step(text, figure=hold_plot(0 if is_zero_order else 1, mark), check=True)

    def _magnitude_step(self, show: Printer) -> Step:
        half = brief(tidy(self.theta / 2), show)
        sinc = rf"\frac{{\sin\left({half}\right)}}{{{half}}}" if self.theta else _SINC
        worked = rf"\left|{sinc}\right|"
        if self.order == "first":
            worked = rf"\sqrt{{1 + \theta^{{2}}}} \left({sinc}\right)^{{2}}"
        lines = [
            rf"\frac{{M}}{{T}} = {worked} {equals(self.gain, show, 14)}",
            rf"M {equals(self.magnitude, show, 14)} \, \text{{s}}",
        ]
        if self.decibels is not None:
            decibels = equals(self.decibels, show, 1)
            lines.insert(1, rf"20 \log_{{10}} \frac{{M}}{{T}} {decibels} \, \text{{dB}}")
        text = "The exponential has the magnitude 1."
        text += r" As $\theta$ tends to 0, so does the quotient to 1." if self.theta == 0 else ""
        return Step(text, tuple(lines), reaches=("gain", "decibels", "magnitude"))

    def _phase_step(self, show: Printer) -> Step:
        if not isinstance(self.phase, sp.Expr):
            return Step("The magnitude is 0, so there is no phase.", reaches=("phase",))
        text, rule = "The sine is positive, so the phase is that of the exponential.", r"-\theta/2"
        if self.order == "first":
            text, rule = "Add the angles of the factors.", r"\arctan \theta - \theta"
        elif self.is_reversed:
            text, rule = "The sine is negative here, which adds half a turn.", r"\pi - \theta/2"
        turns = tidy(self.phase + self.lag - (sp.pi if self.is_reversed else 0))
        rule += f" + {show.latex(turns)}" if turns else ""
        line = rf"\varphi = {rule} {equals(self.phase, show, 20)} \, \text{{rad}}"
        if self.phase.is_number and self.phase:
            line += rf" {equals(tidy(self.phase * 180 / sp.pi), show, 5)}^{{\circ}}"
        return Step(text, (line,), reaches=("phase",))

    def flaws(self) -> Iterator[str]:
        if self.gain.is_number and abs(value_of(self.gain) - 1) < _LEAST_DROOP:
            yield "the gain is too near 1 to tell from it"

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        theta, halved = self.theta, "The hold's formula has half the angle omega T."
        if answer == "theta":
            yield Mistake("period-ignored", self.omega, "The angle per sample is omega T.")
        elif answer == "decibels" and self.decibels is not None:
            yield Mistake("power-decibels", self.decibels / 2, "A gain in decibels is 20 log10.")
        elif answer in ("gain", "magnitude"):
            scale, other = (ONE, self.magnitude) if answer == "gain" else (self.T, self.gain)
            yield Mistake("period-factor", other, "The magnitude M is T at low frequencies.")
            if self.order == "zero" and theta and not is_zero(sp.sin(theta)):
                whole = sp.sin(theta) / theta
                yield Mistake("not-halved", scale * sign_of(whole) * whole, halved)
        elif answer == "phase" and self.order == "zero" and isinstance(self.phase, sp.Expr):
            slips = [Mistake("not-halved", -theta, halved)]
            slips.append(Mistake("phase-sign", -self.phase, "The hold lags: its phase falls."))
            if self.is_reversed:
                text = "The sine is negative here, which adds half a turn."
                slips.append(Mistake("sign-ignored", -self.lag, text))
            yield from (x for x in slips if not is_zero(sp.sin((x.value - self.phase) / 2)))
        elif answer == "delay" and self.order == "zero":
            yield Mistake("not-halved", self.T, halved)
