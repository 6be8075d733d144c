"""The pulse-transfer function of a feedback loop with a sampled error."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from zgrade.errors import InputError
from zgrade.figures.blocks import Block, Disturbance, Element, Sampler, block_diagram
from zgrade.figures.shapes import Figure
from zgrade.solvers.algebra.limits import Impossible, Unworkable, blaming
from zgrade.solvers.algebra.polynomials import Polynomial, scaled
from zgrade.solvers.algebra.precise import sign_of, value_of
from zgrade.solvers.algebra.roots import Root, root_factors, roots_of, zeros_of
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.checks.closed_loop import confirm_closed_loop
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.sampling.sampled_loop import UNITY, SampledLoop, causal, disturbance_transfer
from zgrade.solvers.systems.pulse_transfer import Plant, Pulse, pulse_of
from zgrade.solvers.systems.stability import stability_of
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of, series
from zgrade.solvers.working.decimals import brief, equals
from zgrade.solvers.working.flaws import close_calls
from zgrade.solvers.working.fraction_steps import describe_roots
from zgrade.solvers.working.mistakes import root_mistakes
from zgrade.solvers.working.pictures import map_steps
from zgrade.solvers.working.printer import Printer, chain
from zgrade.solvers.working.pulse_mistakes import pulse_mistakes
from zgrade.solvers.working.pulse_steps import pulse_steps
from zgrade.solvers.working.stability_steps import (
    CONVENTION,
    VERDICTS,
    solving_lines,
    stability_step,
)

_MOST_POLES_FOR_MISTAKES = 5
_LEAST_SHARE = 0.2  # of a rounded term, below which their difference has lost a digit
_POSITIVE = "The feedback is negative, so the denominator is 1 + L(z), not 1 - L(z)."
_polynomial = TransferFunction.polynomial


class ClosedLoop(SampledLoop):
    """Closed-loop pulse-transfer function."""

    sensor = given.optional(
        given.block("the feedback path F: a gain, or a ratio in s or in z", "5/(s+5)", label="F")
    )
    hold = given.word("whether a zero-order hold drives the plant", "yes", "yes", ("yes", "no"))
    signals = given.word("whether to find the error and the control too", "no", "no", ("no", "yes"))
    disturbance = given.word(
        "where one is added to the plant; the error and the control are then found too",
        "none",
        "none",
        ("none", "input", "output"),
    )
    last = ("L", "characteristic", "poles", "stability", "H", "error", "control", "disturbance")
    direct = ("forward",)
    confirm = staticmethod(confirm_closed_loop)

    @property
    def is_held(self) -> bool:
        return self.hold == "yes"

    @value
    def continuous_sensor(self) -> Plant | None:
        if not isinstance(self.sensor, Plant) or "s" not in self.source("sensor").names:
            return None
        with blaming("sensor"):
            return self.sensor.driven(hold=False)

    @value
    def sensed_pulse(self) -> Pulse | None:
        if not self.continuous_sensor:
            return None
        if not self.pulse:
            raise InputError("sensor: a sensor in s needs the plant G as a function of s too")
        with blaming("G and sensor"):
            return pulse_of(self.pulse.plant.then(self.continuous_sensor))

    @answer("that of the plant and a continuous sensor together, GF(z)", "GF(z)", symbol="GF")
    def sensed(self) -> TransferFunction | None:
        return self.sensed_pulse.transfer if self.sensed_pulse else None

    @value
    def path(self) -> tuple[TransferFunction, ...]:
        if self.sensed:
            return (self.sensed,)
        return self.sampled, causal("sensor", self.sensor or UNITY)

    @value
    def forward(self) -> TransferFunction:
        """A student who has another L(z) may have taken the sensor out of that."""
        if not self.sensor:
            return self.L
        if self.sensed or self.around == self.L:
            return series(self.D, self.sampled)
        return ratio_of(self.L.expression / self.path[-1].expression, z)

    @answer(
        "the monic numerator of 1 + L(z), with L(z) in lowest terms",
        "P(z)",
        kind="expression",
        symbol="P",
    )
    def characteristic(self) -> TransferFunction:
        return _polynomial(self.L.characteristic)

    @value
    def below(self) -> Polynomial:
        own = self.characteristic.numerator
        if self.characteristic.factors or not own:
            raise Impossible("it is not a polynomial")
        return own if own[0] == 1 else scaled(own, 1 / own[0])

    @value
    def closed(self) -> TransferFunction:
        return self.forward.closed_by(self.L, self.below)

    @answer(
        "its roots; left out past the first order if there are symbols, or past a limit",
        r"\text{poles}",
    )
    def poles(self) -> tuple[Root, ...] | None:
        # A student who has another H(z) may have read the poles from that.
        below = self.characteristic.numerator if self.closed == self.H else self.H.denominator
        with suppress(Unworkable):  # the transfer functions stand without the poles
            if len(below) <= 2 or all(c.is_number for c in below):
                return zeros_of(below)
        return None

    @value
    def modes(self) -> tuple[Root, ...] | None:
        """The poles with the hidden ones. None if these are not all that may fail to die out."""
        if self.poles is None or self._is_masked():
            return None
        with suppress(Unworkable):
            return roots_of(root_factors(self.poles) + self.hidden) if self.hidden else self.poles
        return None

    @answer(
        "stable, marginally stable or unstable, where the poles decide it",
        choices=VERDICTS,
        wrong_choice="stability-test",
    )
    def stability(self) -> str | None:
        return None if self.modes is None else stability_of(self.modes)

    @answer("the closed-loop pulse-transfer function Y(z)/R(z)", "H(z)", operations=("feedback",))
    def H(self) -> TransferFunction:
        return self.closed

    @value
    def sensitivity(self) -> TransferFunction:
        return UNITY.closed_by(self.L, self.below)

    @answer(
        "E(z)/R(z), for the signal that leaves the summing junction",
        "E(z)/R(z)",
        symbol="E/R",
        operations=("feedback",),
    )
    def error(self) -> TransferFunction | None:
        if self.signals == "no" and self.disturbance == "none":
            return None
        # A student who has another H(z) may have taken that from 1.
        return self.sensitivity if self.sensor or self.closed == self.H else UNITY - self.H

    @answer(
        "U(z)/R(z), for the controller's output",
        "U(z)/R(z)",
        symbol="U/R",
        operations=("feedback",),
    )
    def control(self) -> TransferFunction | None:
        if self.error is None:
            return None
        is_right = self.error == self.sensitivity
        return self.D.closed_by(self.L, self.below) if is_right else series(self.D, self.error)

    @answer(
        "Y(z)/V(z), for the disturbance v",
        "Y(z)/V(z)",
        "disturbance",
        symbol="Y/V",
        operations=("feedback",),
    )
    def disturbed(self) -> TransferFunction | None:
        if self.disturbance == "none" or self.error is None:
            return None
        if self.disturbance == "output" and self.sensed:
            raise InputError(
                "disturbance: at the output it passes the continuous sensor before any sampler, "
                "so it has no pulse-transfer function; the solver sampled-graph finds Y(z)"
            )
        if self.error == self.sensitivity:
            return disturbance_transfer(self.disturbance, self.sampled, self.L, self.below)
        return series(self.sampled, self.error) if self.disturbance == "input" else self.error

    def _is_masked(self) -> bool:
        """Whether a mode that may not die out cancels between the plant and a continuous sensor."""
        if not (self.pulse and self.sensed_pulse and self.continuous_sensor):
            return False
        blocks = self.pulse.plant, self.continuous_sensor, self.sensed_pulse.plant
        plant, sensor, both = (Counter(dict(each.ratio.factors)) for each in blocks)
        lost = roots_of(tuple((plant + sensor - both).items()))
        return any(sign_of(pole.value) >= 0 for pole in lost)

    def _labels(self) -> dict[str, str]:
        plant = "G(s)" if self.pulse else "G(z)"
        sensor = "F(s)" if self.pulse and isinstance(self.sensor, Plant) else "F(z)"
        labels = {"controller": "D(z)", "G": plant, "sensor": sensor}
        return {name: label for name, label in labels.items() if self.has(name)}

    def question(self, show: Printer) -> str:
        blocks = r", \qquad ".join(
            chain(label, show.latex(self.source(name).as_read if self.pulse else self.tree(name)))
            for name, label in self._labels().items()
        )
        drive = "through a zero-order hold" if self.is_held else "by impulses"
        sampling = (
            f"The error is sampled with the period ${chain('T', show.latex(self.tree('T')))}$, and "
            f"the plant is driven {drive}. At a jump, the sample is the value just after it. "
        )
        return (
            f"A loop with negative feedback has the blocks $${blocks}.$$ "
            f"{sampling if self.pulse else ''}Find the open-loop pulse-transfer function $L(z)$, "
            "the characteristic polynomial $P(z)$, which is the numerator of $1 + L(z)$ with the "
            "leading coefficient 1, and the closed-loop pulse-transfer function "
            f"$H(z) = Y(z)/R(z)$. {CONVENTION}{self._further_question()}"
        )

    def _further_question(self) -> str:
        if self.error is None:
            return ""
        text = " Find also $E(z)/R(z)$ for the signal $e$ that leaves the summing junction, and "
        text += "$U(z)/R(z)$ for the control signal $u$."
        if self.disturbed is None:
            return text
        sort = "is constant over each period" if self.is_held else "is a train of impulses"
        sort = f", and {sort}" if self.pulse and self.disturbance == "input" else ""
        added = f"A disturbance $v$ is added to the plant's {self.disturbance}{sort}"
        return f"{text} {added}. Find $Y(z)/V(z)$."

    def shown(self, show: Printer) -> dict[str, str]:
        return {"convention": CONVENTION}

    def figure(self, show: Printer) -> Figure:
        ahead: list[Element] = [Block("D(z)")] if self.controller else []
        back: list[Element] = [Block(self._labels()["sensor"])] if self.sensor else []
        plant: list[Element] = [Block(self._labels()["G"])]
        if self.disturbance != "none":
            plant.insert(int(self.disturbance == "output"), Disturbance("v"))
        if not self.pulse:
            return block_diagram([*ahead, *plant], back, "r[k]", "y[k]")
        if isinstance(self.sensor, TransferFunction):
            back.insert(0, Sampler())
        if ahead or self.is_held:
            ahead.append(Block(r"\text{ZOH}") if self.is_held else Sampler())
        return block_diagram([Sampler(), *ahead, *plant], back, "r(t)", "y(t)")

    def explain(self, show: Printer) -> Iterator[Step]:
        yield from self.plant_steps(show)
        if self.sensed_pulse:
            yield Step(
                "No sampler separates the plant from the sensor, so the path round the loop needs "
                "the transform $GF(z)$ of their product, which is not $G(z) F(z)$."
            )
            yield from pulse_steps(self.sensed_pulse, show, "GF(z)", "sensed", "G(s) F(s)", "_{2}")
        path = r"G(z) \, F(z)" if self.path[-1].order else r"F \, G(z)"
        yield self.loop_step("GF(z)" if self.sensed else path if self.sensor else "G(z)", show)
        total = f"{_term(self.L.denominator, show)} + {_term(self.L.numerator, show)} = 0"
        yield Step(
            "The characteristic equation is $1 + L(z) = 0$. Add the numerator of $L(z)$ to its "
            "denominator"
            + ("." if self.L.relative_degree else ", and divide by the leading coefficient."),
            (total, f"P(z) {equals(self.characteristic, show, longest=30)}"),
            reaches=("characteristic",),
        )
        ahead = r"D(z) \, G(z)" if self.controller else "G(z)"
        yield Step(
            "The sampled error is $E(z) = R(z) - L(z) E(z)$ and the output is "
            f"$Y(z) = {ahead} E(z)$. Eliminate $E(z)$.",
            (rf"H(z) = \frac{{{ahead}}}{{1 + L(z)}} {equals(self.H, show, longest=45)}",),
            reaches=("H",),
        )
        if self.error is not None:
            yield from self._signal_steps(show)
        if self.poles is not None:
            yield from self._pole_steps(self.poles, show)

    def _signal_steps(self, show: Printer) -> Iterator[Step]:
        def over_loop(label: str, ahead: str, result: TransferFunction | None) -> tuple[str]:
            return (rf"{label} = \frac{{{ahead}}}{{1 + L(z)}} {equals(result, show, longest=45)}",)

        text = "Solve $E(z) = R(z) - L(z) E(z)$ for the error."
        yield Step(text, over_loop(r"\frac{E(z)}{R(z)}", "1", self.error), reaches=("error",))
        ahead = "D(z)" if self.controller else "1"
        text = "The control signal is " + ("$D(z) E(z)$." if self.controller else "the error.")
        yield Step(text, over_loop(r"\frac{U(z)}{R(z)}", ahead, self.control), reaches=("control",))
        if self.disturbed is not None:
            ahead = "G(z)" if self.disturbance == "input" else "1"
            way = "through the plant" if self.disturbance == "input" else "directly"
            text = f"Put $r = 0$. The disturbance reaches the output {way}, in the same loop."
            line = over_loop(r"\frac{Y(z)}{V(z)}", ahead, self.disturbed)
            yield Step(text, line, reaches=("disturbance",))

    def _pole_steps(self, poles: tuple[Root, ...], show: Printer) -> Iterator[Step]:
        below = self.characteristic.numerator
        exact = self.characteristic.symbols or all(c.is_Rational for c in below)
        work = show if exact else show.rounded
        text = f"Solve $P(z) = 0$. {describe_roots(poles, z, work)}"
        yield Step(text, solving_lines(below, poles, work), reaches=("poles",))
        if self.modes is not None:
            if self.hidden:
                lost = describe_roots(roots_of(self.hidden), z, show, "cancelled pole")
                yield Step(f"A pole that cancels in $L(z)$ is still a mode of the loop. {lost}")
            yield stability_step(self.modes, "loop", show)
        elif self._is_masked():
            yield Step(
                "A mode that does not die out cancels between the plant and the sensor. Feedback "
                "cannot move it, so the loop is not stable, wherever these poles lie.",
                check=True,
            )
        yield from map_steps("The closed-loop poles and the unit circle.", poles)

    def flaws(self) -> Iterator[str]:
        yield from super().flaws()
        yield from self.sensed_pulse.flaws if self.sensed_pulse else ()
        pairs = zip(self.characteristic.numerator, self.L.denominator, strict=True)
        rounded = ((c, term) for c, term in pairs if c.is_number and not c.is_Rational)
        if any(abs(value_of(c)) < _LEAST_SHARE * abs(value_of(term)) for c, term in rounded):
            yield "rounding would spoil a coefficient of P(z)"
        yield from close_calls(self.poles or ())

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        loop, forward = self.L, self.forward
        if answer == "L":
            yield Mistake("sensor-ignored", forward, "The sensor is a part of the loop.")
        yield from super().mistakes(answer)
        if answer == "L" and loop.order <= _MOST_POLES_FOR_MISTAKES:
            yield from self._apart(self.D)
        elif answer == "sensed" and self.sensed_pulse:
            yield from self._apart()
            yield from pulse_mistakes(self.sensed_pulse)
        elif answer == "characteristic":
            feedback = "This is the denominator of L(z); the loop moves the poles."
            yield Mistake("open-loop", _polynomial(loop.denominator), feedback)
            for wrong in (*self.mistakes("L"), Mistake("positive-feedback", -loop, _POSITIVE)):
                yield replace(wrong, value=_polynomial(wrong.value.characteristic))
        elif answer == "poles":
            yield from root_mistakes(self.poles or ())
            feedback = "These are the poles of the open loop; feedback moves them."
            yield Mistake("open-loop", roots_of(loop.factors), feedback)
        elif answer == "H":
            yield Mistake("open-loop", forward, "This is the forward path; the loop is not closed.")
            if loop.order > _MOST_POLES_FOR_MISTAKES:
                return
            feedback = "This is E(z)/R(z); the forward path belongs in the numerator."
            yield Mistake("error-transfer", UNITY.closed_by(loop), feedback)
            feedback = "Only the forward path belongs in the numerator, without the sensor."
            yield Mistake("sensor-in-numerator", loop.feedback(), feedback)
            for wrong in (*self.mistakes("L"), Mistake("positive-feedback", -loop, _POSITIVE)):
                ahead = self.sampled if wrong.name == "controller-ignored" else forward
                yield replace(wrong, value=ahead.closed_by(wrong.value))
        elif answer in ("error", "control", "disturbance"):
            through = self.sampled if self.disturbance == "input" else UNITY
            ahead = {"error": UNITY, "control": self.D}.get(answer, through)
            feedback = "This is Y(z)/R(z); only the blocks between the two signals go on top."
            yield Mistake("reference-transfer", self.H, feedback)
            if loop.order <= _MOST_POLES_FOR_MISTAKES:
                feedback = "The blocks between the two signals belong in the numerator."
                yield Mistake("error-transfer", self.sensitivity, feedback)
                yield Mistake("positive-feedback", ahead.closed_by(-loop), _POSITIVE)

    def _apart(self, *others: TransferFunction) -> Iterator[Mistake]:
        if self.pulse and self.continuous_sensor:
            with suppress(Unworkable):
                sensor = replace(self.continuous_sensor, hold=self.pulse.plant.hold).sample()
                feedback = (
                    "No sampler separates the plant from the sensor: transform their product."
                )
                yield Mistake("transformed-apart", series(self.sampled, sensor, *others), feedback)


def _term(coefficients: Polynomial, show: Printer) -> str:
    latex = brief(_polynomial(coefficients), show)
    return rf"\left({latex}\right)" if "+" in latex or "-" in latex else latex
