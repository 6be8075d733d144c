"""The gain, phase and delay margins of a sampled loop."""

from collections.abc import Iterator
from contextlib import suppress
from typing import TypeAlias

import sympy as sp

from zgrade.figures.shapes import Figure
from zgrade.notation.tree import Infinity, Node, Nothing
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.limits import Impossible, Unworkable
from zgrade.solvers.algebra.precise import Precise, as_float, mp, value_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.checks.margins import confirm_margins
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.stability.crossovers import (
    Crossing,
    Response,
    nearest_in_gain,
    nearest_in_phase,
    phase_of,
)
from zgrade.solvers.stability.numeric_loop import (
    NumericLoop,
    about,
    in_cosine,
    in_degrees,
    positive_number,
    real_number,
)
from zgrade.solvers.systems.stability import all_inside
from zgrade.solvers.working.pictures import system_of
from zgrade.solvers.working.printer import Printer, listed

Quantity: TypeAlias = sp.Expr | Node  # or else `inf` or `none`

_CONVENTION = (
    r"Frequencies are in rad/s, up to and including $\pi/T$. Give the phase margin in degrees, "
    "between $-180$ and $180$, and the gain margin as a factor. Of several crossovers, take the "
    "one whose margin is nearest to 0 degrees or to the factor 1. A crossover that does not exist "
    "is none, and its margin is inf."
)
_MOST_SHOWN = 4  # crossings
_AT = r"L\left(e^{j \theta}\right)"
_SLIPS = {
    "period-ignored": "This is the angle per sample; divide it by the sampling period.",
    "crossovers-swapped": "The gain crossover has |L| = 1, and the phase crossover -180 degrees.",
    "phase-for-margin": "This is the phase of L; the margin is its distance from -180 degrees.",
    "gain-for-margin": "This is |L| at the crossover; the margin is the factor that makes it 1.",
    "power-decibels": "A gain in decibels is 20 log10 of the factor.",
    "degrees-for-radians": "Put the phase margin in radians before dividing by the frequency.",
}


class Margins(NumericLoop):
    """Gain, phase and delay margins."""

    plot = given.word("the question's figure", "bode", "loop", ("loop", "bode", "nyquist"))
    confirm = staticmethod(confirm_margins)

    @value
    def response(self) -> Response:
        response = Response.on_circle(self.numeric)
        if not response.phase_equation():
            raise Impossible("L is real at every frequency, so it has no phase crossover")
        return response

    @value
    def unit_gains(self) -> list[Crossing]:
        return self.response.with_gain()

    @value
    def half_turns(self) -> list[Crossing]:
        return self.response.with_phase()

    def frequency(self, crossing: Crossing | None) -> Quantity:
        return tidy(as_angle(crossing.angle) / self.T) if crossing else Nothing()

    def angle(self, frequency: Quantity) -> Precise:
        number = to_sympy(frequency) if isinstance(frequency, Node) else frequency
        return real_number(number if number.is_infinite else tidy(number * self.T))

    def loop_at(self, frequency: Quantity) -> Precise:
        angle = self.angle(frequency)
        is_end = abs(angle - mp.pi) < 1e-12
        if (found := self.response.at(mp.inf if is_end else mp.tan(angle / 2))) is None:
            raise Impossible("L has a pole or a zero at this frequency")
        return found

    @answer("the frequency at which |L| = 1, or none", r"\omega_c", unit="rad/s")
    def gain_crossover(self) -> Quantity:
        return self.frequency(nearest_in_phase(self.unit_gains))

    @answer("the phase margin in degrees, or inf", r"\varphi_m", unit="deg", operations=("arg",))
    def phase_margin(self) -> Quantity:
        if isinstance(self.gain_crossover, Nothing | Infinity):
            return Infinity()
        return as_float(phase_of(-self.loop_at(self.gain_crossover)))

    @answer("the frequency at which L is real and negative, or none", r"\omega_p", unit="rad/s")
    def phase_crossover(self) -> Quantity:
        return self.frequency(nearest_in_gain(self.half_turns))

    @answer("the gain margin as a factor, or inf", "A_m", unit="1", operations=("abs",))
    def gain_margin(self) -> Quantity:
        if isinstance(self.phase_crossover, Nothing | Infinity):
            return Infinity()
        return as_float(1 / abs(self.loop_at(self.phase_crossover)))

    @answer("the same in decibels", r"20 \log_{10} A_m", unit="dB", operations=("abs",))
    def decibels(self) -> Quantity:
        if isinstance(self.gain_margin, Infinity):
            return Infinity()
        return as_float(20 * mp.log10(positive_number(self.gain_margin)))

    @value
    def is_stable(self) -> bool:
        closed = [value_of(c) for c in self.numeric.characteristic]
        return not self.lasting and all_inside(closed)

    @answer("whether the closed loop is stable", subject="stable")
    def stable(self) -> bool:
        return self.is_stable

    @answer(
        "for a stable loop, the least delay that uses up a phase margin, or inf", "t_m", unit="s"
    )
    def delay_margin(self) -> Quantity | None:
        if not self.is_stable:
            return None
        if isinstance(self.gain_crossover, Nothing | Infinity):
            # Above unit gain throughout, the delay has no crossover to be measured at.
            return Infinity() if abs(self.response.at(mp.e) or 0) < 1 else None
        main = nearest_in_phase(self.unit_gains)
        pairs = [(x.phase_margin, x.angle) for x in self.unit_gains if x is not main]
        pairs.append((real_number(self.phase_margin), self.angle(self.gain_crossover)))
        if not all(angle for _, angle in pairs):
            raise Impossible("a delay does not change the phase at the frequency 0")
        samples = min(mp.radians(margin % 360) / angle for margin, angle in pairs)
        return tidy(as_float(samples) * self.T)

    def question(self, show: Printer) -> str:
        plot = "" if self.plot == "loop" else f" The figure is the {self.plot.title()} plot of $L$."
        return (
            f"{self.loop_in_words(show)}{plot} Find the gain crossover and the phase margin, and "
            f"the phase crossover and the gain margin. {_CONVENTION}"
        )

    def shown(self, show: Printer) -> dict[str, str]:
        return {"convention": _CONVENTION}

    def figure(self, show: Printer) -> Figure | None:
        return super().figure(show) if self.plot == "loop" else self.drawn(self.plot)

    def drawn(self, plot: str) -> Figure:
        system = system_of(self.numeric, float(value_of(self.T)) if self.T.is_number else None)
        return system.bode("L") if plot == "bode" else system.nyquist("L")

    def explain(self, show: Printer) -> Iterator[Step]:
        yield from super().explain(show)
        yield from self._phase_margin_steps(show)
        yield from self._gain_margin_steps(show)
        plots = {
            "bode": "The Bode plot shows the margins: the gain below 0 dB at the phase crossover, "
            r"and the phase above $-180^{\circ}$ at the gain crossover.",
            "nyquist": "On the Nyquist plot, they tell how closely the curve passes $-1$.",
        }
        with suppress(Unworkable):  # too many poles to draw
            for plot, text in plots.items():
                if plot != self.plot:
                    yield Step(text, figure=self.drawn(plot), check=True)
        closed = show.rounded.polynomial(self.numeric.characteristic, self.numeric.variable)
        where = "all lie" if self.stable else "do not all lie"
        text = f"The closed-loop poles {where} inside the unit circle"
        text += ", since one that cancels in $L(z)$ still counts." if self.lasting else "."
        text += "" if self.stable else " The loop is not stable, so its margins are no reserve."
        yield Step(text, (f"{show.latex(closed)} = 0",), reaches=("stable",))
        yield from self._delay_steps(show)

    def _phase_margin_steps(self, show: Printer) -> Iterator[Step]:
        text = (
            r"Put $z = e^{j \theta}$, with $\theta = \omega T$. At a gain crossover, the numerator "
            "and the denominator of $L$ have the same magnitude."
        )
        lines = in_cosine(self.response.gain_equation(), show)
        text += r" Square both, and use $z + 1/z = 2 \cos \theta$." if lines else ""
        if not self.unit_gains:
            text += r" No $\theta$ above 0 and up to $\pi$ does this, so the phase margin is "
            yield Step(f"{text}infinite.", lines, reaches=("gain_crossover", "phase_margin"))
            return
        if self.unit_gains[1:]:
            text += " There are several; take the one with the smallest margin."
            lines += tuple(
                rf"\theta {about(as_angle(x.angle), show)}, \quad \varphi_m "
                + in_degrees(about(as_float(x.phase_margin), show))
                for x in self.unit_gains[:_MOST_SHOWN]
            )
        line = self._frequency_line(r"\omega_c", self.gain_crossover, show)
        yield Step(text, (*lines, line), reaches=("gain_crossover",))
        number, margin = self.loop_at(self.gain_crossover), real_number(self.phase_margin)
        phase = in_degrees(about(as_float(margin - 180), show))
        lines = (
            rf"{_AT} {about(as_float(number), show)}, \quad \angle L {phase}",
            rf"\varphi_m = 180^{{\circ}} + \angle L {in_degrees(about(self.phase_margin, show))}",
        )
        text = r"The phase margin is the lag that would bring the phase there to $-180^{\circ}$."
        yield Step(text, lines, reaches=("phase_margin",))

    def _gain_margin_steps(self, show: Printer) -> Iterator[Step]:
        text = (
            rf"At a phase crossover, ${_AT}$ is real and negative. It is real at $\theta = 0$ and "
            r"$\theta = \pi$, and wherever else its imaginary part vanishes."
        )
        lines = in_cosine(self.response.phase_equation(), show)
        if not self.half_turns:
            text += " It is finite and negative at none of these, so the gain margin is infinite."
            yield Step(text, lines, reaches=("phase_crossover", "gain_margin", "decibels"))
            return
        if self.half_turns[1:]:
            text += " It is negative more than once; take the value nearest to $-1$, as a ratio."
            lines += tuple(
                rf"\theta {about(as_angle(x.angle), show)}, \quad L "
                + about(as_float(x.value), show)
                for x in self.half_turns[:_MOST_SHOWN]
            )
        if abs(self.angle(self.phase_crossover) - mp.pi) < 1e-12:
            text += " Here the crossover is the Nyquist frequency, where $z = -1$."
        line = self._frequency_line(r"\omega_p", self.phase_crossover, show)
        yield Step(text, (*lines, line), reaches=("phase_crossover",))
        number = about(as_float(self.loop_at(self.phase_crossover).real), show)
        lines = (
            rf"{_AT} {number}, \quad A_m = \frac{{1}}{{|L|}} {about(self.gain_margin, show)}",
            rf"20 \log_{{10}} A_m {about(self.decibels, show)} \, \text{{dB}}",
        )
        text = "The gain margin is the factor that would bring this point to $-1$."
        yield Step(text, lines, reaches=("gain_margin", "decibels"))

    def _frequency_line(self, name: str, frequency: Quantity, show: Printer) -> str:
        angle = about(as_angle(self.angle(frequency)), show)
        quotient = rf"{name} = \frac{{\theta}}{{T}} {about(frequency, show)} \, \text{{rad/s}}"
        return listed([rf"\theta {angle}", quotient])

    def _delay_steps(self, show: Printer) -> Iterator[Step]:
        if self.delay_margin is None:
            return
        text = r"A delay $t_m$ lags by $\omega t_m$ radians, and leaves the gain as it is."
        ratio = r"\frac{\pi}{180} \, \frac{\varphi_m}{\omega_c}"
        if self.unit_gains[1:]:
            text += (
                r" Take the least over the crossovers, with each margin from 0 to $360^{\circ}$."
            )
            ratio = rf"\min {ratio}"
        line = rf"t_m = {ratio} {about(self.delay_margin, show)} \, \text{{s}}"
        if not self.unit_gains:
            text, line = (
                f"{text} The gain is always below 1, so any delay will do.",
                r"t_m = \infty",
            )
        yield Step(text, (line,), reaches=("delay_margin",))

    def flaws(self) -> Iterator[str]:
        yield from super().flaws()
        if any(abs(x.phase_margin) < 5 for x in self.unit_gains):
            yield "the loop is on the edge of stability"

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        right = self.value_of(answer)
        if not isinstance(right, sp.Expr) or right == 0:
            return
        slips: dict[str, Quantity] = {}
        if answer.endswith("crossover"):
            other = self.phase_crossover if answer == "gain_crossover" else self.gain_crossover
            slips = {"period-ignored": tidy(right * self.T)}
            slips |= {"crossovers-swapped": other} if isinstance(other, sp.Expr) else {}
        elif answer == "phase_margin":
            slips = {"phase-for-margin": right - 180}
        elif answer == "gain_margin":
            slips = {"gain-for-margin": 1 / right}
        elif answer == "decibels":
            slips = {"gain-for-margin": -right, "power-decibels": right / 2}
        elif answer == "delay_margin":
            slips = {"degrees-for-radians": tidy(right * as_float(180 / mp.pi))}
        yield from (Mistake(name, wrong, _SLIPS[name]) for name, wrong in slips.items())


def as_angle(radians: Precise) -> sp.Expr:
    """A simple multiple of pi stays one."""
    share = as_float(radians / mp.pi)
    return share * sp.pi if share.is_Rational else as_float(radians)
