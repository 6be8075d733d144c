"""A first-order controller that bends the root locus through a pair of dominant poles."""

from collections.abc import Iterator

import sympy as sp

from zgrade.errors import InputError
from zgrade.solvers.algebra.limits import Impossible, blaming
from zgrade.solvers.algebra.precise import Precise, as_float, mp, value_of
from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.algebra.symbols import ONE, z
from zgrade.solvers.checks.root_locus import confirm_locus_design
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.design.compensated_loop import CompensatedLoop
from zgrade.solvers.design.locus import Locus, damping_ratio, pair_at, places_of, upper_point
from zgrade.solvers.design.locus_steps import angle_line, gain_line
from zgrade.solvers.difference_equations.operators import RATIO, Written
from zgrade.solvers.stability.crossovers import phase_of, vanishes, wrapped
from zgrade.solvers.stability.numeric_loop import (
    about,
    decimal,
    in_degrees,
    real_number,
)
from zgrade.solvers.systems.stability import all_inside
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_over
from zgrade.solvers.working.decimals import equals
from zgrade.solvers.working.printer import Printer, listed

_SPEEDS = ("settling_time", "omega_n", "samples", "poles")
_FORM = r"D(z) = K \, \frac{z - a}{z - b}"
_SLIPS = {
    "undamped": "The angle of the poles is T times the damped frequency, not the natural one.",
    "s-plane": "These are the poles in the s-plane; map them by z = exp(sT).",
    "angle-sign": "The controller's angle is added to that of the plant to make -180 degrees.",
    "root-sign": "The factor is z - a for a root at a; mind the sign.",
    "reciprocal": "This is the magnitude of the rest of the loop; the gain is its reciprocal.",
    "leading-ignored": "The plant's constant factor counts in the magnitude condition too.",
    "gain-ignored": "The gain K from the magnitude condition is missing.",
}


class RootLocusDesign(CompensatedLoop):
    """Design by the root locus."""

    zeta = given.optional(given.number("the dominant poles' damping ratio", "0.5", label=r"\zeta"))
    settling_time = given.optional(
        given.number("and 4/(zeta omega_n)", "4", label="t_s", unit="s", least_sign=1)
    )
    omega_n = given.alternative(
        given.number(
            "or their natural frequency", "4", label=r"\omega_n", unit="rad/s", least_sign=1
        )
    )
    samples = given.alternative(
        given.number("or the samples in a cycle of their oscillation", "8", label="N", least_sign=1)
    )
    poles = given.alternative(given.poles("or the poles themselves", "0.5+0.4*j", label="z_1"))
    zero = given.alternative(
        given.number("the controller's zero, if it is not to cancel a pole", "0.8", label="a")
    )
    pole = given.alternative(given.number("or its pole: 1 for PI, 0 for PD", "1", label="b"))
    confirm = staticmethod(confirm_locus_design)

    @value
    def speed(self) -> str:
        """The given that says how fast the poles are."""
        name = self.one_of(*_SPEEDS)
        if self.has("zeta") == (name == "poles"):
            raise InputError("zeta: give either the poles, or zeta and how fast they are")
        if self.has("zero"):
            self.one_of("zero", "pole")
        return name

    @value
    def damping(self) -> Precise:
        with blaming("zeta"):
            return damping_ratio(self.given("zeta"))

    @answer(
        "their natural frequency, unless it is given", r"\omega_n", name="frequency", unit="rad/s"
    )
    def natural(self) -> sp.Expr | None:
        if self.speed == "settling_time":
            return as_float(4 / (self.damping * self.number("settling_time")))
        if self.speed == "samples":
            cycle = self.number("samples") * self.number("T")
            return as_float(2 * mp.pi / (cycle * mp.sqrt(1 - self.damping**2)))
        return None

    @value
    def exponent(self) -> Precise:
        """s T for the upper pole."""
        zeta = self.damping
        frequency = self.number("omega_n") if self.natural is None else real_number(self.natural)
        return frequency * self.number("T") * mp.mpc(-zeta, mp.sqrt(1 - zeta**2))

    @answer("the dominant closed-loop poles, unless they are given", "z_{1,2}", "poles", symbol="z")
    def dominant(self) -> tuple[Root, ...] | None:
        if self.speed == "poles":
            return None
        exponent = self.exponent
        with blaming(self.speed):
            if exponent.imag > mp.pi - 1e-9:
                raise Impossible("the poles would oscillate at the Nyquist frequency or faster")
        return pair_at(mp.exp(exponent))

    @value
    def target(self) -> Precise:
        roots = self.poles if self.dominant is None else self.dominant
        with blaming("poles"):
            if not (point := upper_point(roots or ())).imag:
                raise Impossible("the angle condition needs a complex pair")
        return point

    @answer(
        "the angle that the controller must add at the upper pole, between -180 and 180 degrees",
        r"\phi",
        unit="deg",
        operations=("arg",),
    )
    def deficiency(self) -> sp.Expr:
        return as_float(phase_of(-1 / Locus(self.numeric).at(self.target)))

    @value
    def fixed(self) -> sp.Expr:
        """The controller's pole if that is given, and otherwise its zero."""
        name = "pole" if self.has("pole") else "zero"
        return as_float(self.number(name) if self.has(name) else real_number(self.found_zero))

    @value
    def free_angle(self) -> Precise:
        """That of the target, seen from the root that is still to be placed."""
        added = real_number(self.deficiency) * (1 if self.has("pole") else -1)
        angle = wrapped(phase_of(self.target - value_of(self.fixed)) + added)
        if not 1e-9 < angle < 180 - 1e-9:
            name = "pole" if self.has("pole") else "zero"
            raise Impossible(
                f"with its {name} at {float(value_of(self.fixed)):.4g} and K > 0, a first-order "
                f"controller cannot add {float(real_number(self.deficiency)):.1f}°"
            )
        return angle

    @value
    def free(self) -> sp.Expr:
        return as_float(self.target.real - self.target.imag * mp.cot(mp.radians(self.free_angle)))

    @answer("the controller's zero, unless it is given", "a", "zero")
    def found_zero(self) -> sp.Expr | None:
        if self.has("zero") or self.has("pole"):
            return None if self.has("zero") else self.free
        real = [x.real for x in places_of(self.numeric.poles) if not x.imag and 0 < x.real < 1]
        if not real:
            raise Impossible("it has no real pole between 0 and 1 to cancel; give zero or pole")
        return as_float(max(real))

    @answer("its pole, unless it is given", "b", "pole")
    def found_pole(self) -> sp.Expr | None:
        return None if self.has("pole") else self.free

    @value
    def shape(self) -> TransferFunction:
        """The controller with K = 1."""
        a, b = (self.fixed if x is None else x for x in (self.found_zero, self.found_pole))
        a, b = (as_float(real_number(x)) for x in (a, b))
        return ratio_over((ONE, -a), (((ONE, -b), 1),), z)

    @value
    def locus(self) -> Locus:
        return Locus(self.shape * self.numeric.in_decimals())

    @answer("its gain", "K", operations=("abs",))
    def K(self) -> sp.Expr:
        return as_float(1 / abs(self.locus.at(self.target)))

    @answer("the controller K (z - a)/(z - b)", "D(z)", "controller", kind=RATIO, symbol="D")
    def designed(self) -> Written:
        if not real_number(self.K):
            raise Impossible("the gain must not be zero")
        return self.with_gain_apart(self.shape.scaled(self.K))

    @value
    def other_poles(self) -> list[complex]:
        """Those of the closed loop beside the dominant pair, and any that the zero cancels."""
        gain, target = value_of(self.K), complex(self.target)
        top, bottom = Locus(self.numeric).halves
        for roots, half in ((self.shape.zeros, bottom), (self.shape.poles, top)):
            if any(abs(x) >= 1 and vanishes(half, x) for x in places_of(roots)):
                raise Impossible("the controller would cancel a root that is not inside the circle")
        if not all_inside(self.locus.characteristic(gain)):
            raise Impossible("the controller places the pair, but the closed loop is not stable")
        poles = self.locus.closed_poles(gain)
        for point in (target, target.conjugate()):
            distances = [abs(x - point) for x in poles]
            del poles[distances.index(min(distances))]
        return poles

    def convention(self, show: Printer) -> str:
        if self.has("zero") or self.has("pole"):
            return f"Take ${'a' if self.has('zero') else 'b'} = {show.latex(self.fixed)}$."
        return "Let its zero cancel the plant's largest real pole between 0 and 1."

    def question(self, show: Printer) -> str:
        wanted = f"at $z = {show.latex(as_float(self.target))}$ and its conjugate"
        if self.zeta is not None:
            speed = show.latex(self.given(self.speed))
            wanted = (
                rf"with the damping ratio $\zeta = {show.latex(self.zeta)}$ and "
                + {
                    "settling_time": rf"the settling time $4/(\zeta \omega_n) = {speed}$ s",
                    "omega_n": rf"the natural frequency $\omega_n = {speed}$ rad/s",
                    "samples": f"${speed}$ samples in each cycle of their oscillation",
                }[self.speed]
            )
        return (
            f"{self.loop_in_words(show)} Find the controller $${_FORM}$$ with $K > 0$ that gives "
            f"the closed loop a pair of poles {wanted}. {self.convention(show)}"
        )

    def shown(self, show: Printer) -> dict[str, str]:
        return {"form": _FORM, "convention": self.convention(show)}

    def explain(self, show: Printer) -> Iterator[Step]:
        others, target = self.other_poles, self.target
        yield from super().explain(show)
        yield from self._pole_steps(show)
        text = (
            r"On the locus, the angle of $D G$ is an odd multiple of $180^{\circ}$. At $z_1$, add "
        )
        text += "the angles from the plant's zeros and subtract those from its poles. The "
        text += "controller must make up the rest."
        plant = angle_line("G(z_1)", Locus(self.numeric), target, show)
        line = rf"\phi {in_degrees(about(self.deficiency, show))}"
        yield Step(text, (plant, line), reaches=("deficiency",))
        yield from self._root_steps(show)
        text = "The magnitude condition $|D G| = 1$ at $z_1$ gives the gain: the distances to the "
        text += "poles, over the plant's constant factor and the distances to the zeros."
        yield Step(text, (gain_line(self.locus, target, self.K, show),), reaches=("K",))
        text = "The compensated locus passes through the pair."
        if others:
            rest = show.rounded.latex([as_float(mp.mpc(x)) for x in others])
            text += f" The closed loop also has ${rest}$"
            text += "." if self._dominates else ", so the pair does not dominate."
        yield Step(text, figure=self.locus.figure([target, mp.conj(target)]), check=True)
        line = f"D(z) {equals(self.designed, show)}"
        yield Step("Put the three together.", (line,), reaches=("controller",))

    def _pole_steps(self, show: Printer) -> Iterator[Step]:
        if self.dominant is None:
            return
        if self.natural is not None:
            rule, text = r"\frac{4}{\zeta t_s}", "The settling time gives the natural frequency."
            if self.speed == "samples":
                rule = r"\frac{2 \pi}{N T \sqrt{1 - \zeta^2}}"
                text = r"A cycle of $N$ samples has the damped frequency $2 \pi/(N T)$."
            line = rf"\omega_n = {rule} {about(self.natural, show)} \, \text{{rad/s}}"
            yield Step(text, (line,), reaches=("frequency",))
        radius, angle = (about(as_float(x), show) for x in (abs(self.target), self.exponent.imag))
        polar = (
            rf"|z_1| = e^{{-\zeta \omega_n T}} {radius}",
            rf"\angle z_1 = \omega_n T \sqrt{{1 - \zeta^2}} {angle}",
        )
        board = listed(polar), f"z_1 {about(as_float(self.target), show)}"
        text = "Map the poles by $z = e^{s T}$. The second is the conjugate of $z_1$."
        yield Step(text, board, reaches=("poles",))

    def _root_steps(self, show: Printer) -> Iterator[Step]:
        known, sought, sign = ("b", "a", "+") if self.has("pole") else ("a", "b", "-")
        if not (self.has("zero") or self.has("pole")):
            line = f"a {about(self.fixed, show)}"
            yield Step("The zero cancels the plant's pole.", (line,), reaches=("zero",))
        seen = in_degrees(about(as_float(phase_of(self.target - value_of(self.fixed))), show))
        angle = self.free_angle
        real, imaginary = (decimal(x, show) for x in (self.target.real, self.target.imag))
        board = (
            rf"\angle (z_1 - {known}) {seen}, \quad \angle (z_1 - {sought}) = "
            rf"\angle (z_1 - {known}) {sign} \phi {in_degrees(about(as_float(angle), show))}",
            rf"{sought} \approx {real} - \frac{{{imaginary}}}"
            rf"{{\tan {in_degrees(decimal(angle, show))}}} " + about(self.free, show),
        )
        text = r"The angle from the controller's zero, less that from its pole, must be $\phi$."
        yield Step(text, board, reaches=("zero" if self.has("pole") else "pole",))

    @property
    def _dominates(self) -> bool:
        return all(abs(x) < abs(self.target) for x in self.other_poles)

    def flaws(self) -> Iterator[str]:
        yield from super().flaws()
        if abs(value_of(self.deficiency)) < 5:
            yield "the locus all but passes through the poles without a controller"
        if abs(value_of(self.free)) >= 1:
            yield "the controller has a root outside the unit circle"
        if 0 < abs(value_of(self.free)) < 0.1:
            yield "a root of the controller is so near 0 that rounding would spoil it"
        if not self._dominates:
            yield "the pair does not dominate"

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        right, slips = self.value_of(answer), dict[str, object]()
        if answer == "poles":
            slips["undamped"] = pair_at(mp.exp(mp.mpc(self.exponent.real, abs(self.exponent))))
            slips["s-plane"] = pair_at(self.exponent / self.number("T"))
        elif answer in ("deficiency", "zero", "pole"):
            slips["angle-sign" if answer == "deficiency" else "root-sign"] = -right
        elif answer == "K":
            lead = abs(self.locus.halves[0][0])
            slips = {"reciprocal": 1 / right, "leading-ignored": as_float(value_of(right) * lead)}
        elif answer == "controller":
            slips["gain-ignored"] = self.with_gain_apart(self.shape)
        yield from (Mistake(name, wrong, _SLIPS[name]) for name, wrong in slips.items())
