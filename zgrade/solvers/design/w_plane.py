"""A plant in the w-plane, and a lead or lag controller designed there in one pass."""

from collections.abc import Iterator

import sympy as sp

from zgrade.notation.tree import Infinity, Node, Nothing
from zgrade.solvers.algebra.limits import Impossible, blaming
from zgrade.solvers.algebra.precise import Precise, as_float, mp, value_of
from zgrade.solvers.algebra.symbols import ONE, ZERO
from zgrade.solvers.checks.w_plane import confirm_w_plane
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.design import w_plane_steps as working
from zgrade.solvers.design.compensated_loop import CompensatedLoop
from zgrade.solvers.difference_equations.operators import RATIO, Written
from zgrade.solvers.stability.crossovers import (
    Crossing,
    Response,
    in_w_plane,
    in_z_plane,
    nearest_in_gain,
    nearest_in_phase,
    phase_of,
)
from zgrade.solvers.stability.numeric_loop import in_numbers, positive_number, real_number
from zgrade.solvers.stability.routh_array import w
from zgrade.solvers.systems.stability import all_inside
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_over
from zgrade.solvers.working.printer import Printer

_MOST_LEAD = 65  # degrees that one section is usually asked for
_SLIPS = {
    "period-ignored": "The map is z = (1 + Tw/2)/(1 - Tw/2), with the period in it.",
    "reciprocal": "This is the reciprocal of the value asked for.",
    "gain-ignored": "The gain K is a part of the controller.",
    "phase-for-margin": "This is the phase; the margin is its distance from -180 degrees.",
    "allowance-ignored": "Add the allowance as well.",
    "corners-swapped": "The zero and the pole have been swapped.",
}


class WPlane(CompensatedLoop):
    """The w-plane, with lead and lag design."""

    Kv = given.optional(given.number("the velocity constant", "2", label="K_v", least_sign=1))
    Kp = given.alternative(given.number("or the position one", "9", label="K_p", least_sign=1))
    phase_margin = given.optional(
        given.number(
            "the phase margin to design for, in degrees", "50", label=r"\varphi_m", least_sign=1
        )
    )
    design = given.word("the kind of controller", "lag", "lead", ("lead", "lag"))
    allowance = given.number("the degrees added to it", "8", "5", label=r"\Delta", least_sign=0)
    confirm = staticmethod(confirm_w_plane)

    @answer(
        "the plant with z = (1 + Tw/2)/(1 - Tw/2)",
        "G(w)",
        kind="expression",
        symbol="G",
        form=("ratio",),
    )
    def Gw(self) -> TransferFunction:
        return self.mapped_with(self.T)

    def mapped_with(self, period: sp.Expr) -> TransferFunction:
        is_exact = self.loop.symbols or all(c.is_Rational for c in self.loop.coefficients)
        return in_w_plane(self.loop if is_exact else self.loop.in_decimals(), period)

    @property
    def constant(self) -> str:
        """The error constant that is given, if one is."""
        return self.one_of("Kv", "Kp") if self.has("Kv") or self.has("Kp") else ""

    @value
    def low_gain(self) -> sp.Expr:
        """The plant's own error constant."""
        plant, wanted = in_numbers(self.Gw), int(self.constant == "Kv")
        if plant.poles_at_origin != wanted or plant.numerator[-1] == 0:
            need = "exactly one pole" if wanted else "no pole or zero"
            raise Impossible(f"a gain sets {self.constant} only if the plant has {need} at z = 1")
        return plant.shifted(wanted).at(ZERO)

    @answer("the gain that gives the error constant", "K")
    def K(self) -> sp.Expr | None:
        if not self.constant:
            return None
        return as_float(self.number(self.constant) / value_of(self.low_gain))

    @value
    def gain(self) -> sp.Expr:
        if self.K is not None and not real_number(self.K):
            raise Impossible("the gain must not be zero")
        return ONE if self.K is None else self.K

    @value
    def response(self) -> Response:
        """That of K G(w)."""
        return Response.on_axis(in_numbers(self.Gw).scaled(self.gain))

    def at(self, frequency: sp.Expr | Node) -> Precise:
        if (found := self.response.at(positive_number(frequency))) is None:
            raise Impossible("the plant has a pole or a zero at this frequency")
        return found

    @answer("the frequency at which |K G(j nu)| = 1, or none", r"\nu_0", unit="rad/s")
    def crossover(self) -> sp.Expr | Node | None:
        if not (self.constant or self.has("phase_margin")):
            return None
        crossing = nearest_in_phase(_inner(self.response.with_gain()))
        return as_float(crossing.frequency) if crossing else Nothing()

    @answer("the phase margin there, or none", r"\varphi_0", unit="deg", operations=("arg",))
    def uncompensated(self) -> sp.Expr | Node | None:
        if self.crossover is None or isinstance(self.crossover, Nothing):
            return self.crossover
        return as_float(phase_of(-self.at(self.crossover)))

    @value
    def aim(self) -> Precise:
        """The phase margin with its allowance."""
        total = self.number("phase_margin") + self.number("allowance")
        with blaming("phase_margin"):
            if total >= 180:
                raise Impossible("with the allowance, it must be below 180 degrees")
        return total

    @answer("for a lead, the phase that it must add", r"\phi", unit="deg")
    def lead(self) -> sp.Expr | None:
        if self.design != "lead" or not self.has("phase_margin"):
            return None
        if self.uncompensated is None or isinstance(self.uncompensated, Nothing):
            raise Impossible("K G has no gain crossover, so there is no margin for a lead to raise")
        return as_float(self.aim - real_number(self.uncompensated))

    @answer("for a lead, its zero over its pole", r"\alpha")
    def alpha(self) -> sp.Expr | None:
        if self.lead is None:
            return None
        if not 0 < (angle := real_number(self.lead)) < 90:
            raise Impossible(f"a lead adds between 0 and 90°, and {float(angle):.1f}° is needed")
        sine = mp.sin(mp.radians(angle))
        return as_float((1 - sine) / (1 + sine))

    @answer("the frequency chosen for the new gain crossover", r"\nu_1", unit="rad/s")
    def nu(self) -> sp.Expr | None:
        if not self.has("phase_margin"):
            return None
        if self.alpha is None:
            found, what = self.response.with_phase(self.aim - 180), "the phase that the lag needs"
        else:
            level = mp.sqrt(positive_number(self.alpha))
            old = nearest_in_phase(_inner(self.response.with_gain()))
            start = old.frequency if old and level < 1 else 0
            found = [x for x in self.response.with_gain(level) if x.frequency > start]
            what = "a gain as low as the lead needs"
        if not _inner(found):
            raise Impossible(f"K G never has {what}")
        return as_float(_inner(found)[0].frequency)

    @answer("the corner frequency a of the controller's zero", "a", unit="rad/s")
    def zero(self) -> sp.Expr | None:
        if self.nu is None:
            return None
        share = mp.one / 10 if self.alpha is None else mp.sqrt(positive_number(self.alpha))
        return as_float(positive_number(self.nu) * share)

    @answer("the corner frequency b of its pole", "b", unit="rad/s")
    def pole(self) -> sp.Expr | None:
        if self.nu is None or self.zero is None:
            return None
        ratio = abs(self.at(self.nu)) if self.alpha is None else positive_number(self.alpha)
        if self.alpha is None and ratio <= 1:
            raise Impossible("the gain alone gives this phase margin, so no lag is needed")
        return as_float(positive_number(self.zero) / ratio)

    def section(self, gain: sp.Expr, zero: sp.Expr, pole: sp.Expr) -> Written:
        a, b = positive_number(zero), positive_number(pole)
        top = (as_float(value_of(gain) * b / a), as_float(value_of(gain) * b))
        return self.with_gain_apart(ratio_over(top, (((ONE, as_float(b)), 1),), w))

    @answer("the controller K (1 + w/a)/(1 + w/b)", "D(w)", kind="expression", symbol="D")
    def Dw(self) -> Written | None:
        if self.zero is None or self.pole is None:
            return None
        return self.section(self.gain, self.zero, self.pole)

    @answer("the same in z", "D(z)", "controller", kind=RATIO, symbol="D")
    def Dz(self) -> Written | None:
        return self.Dw and self.with_gain_apart(in_z_plane(self.Dw.as_given, self.T))

    @value
    def compensated(self) -> TransferFunction | None:
        return in_numbers(self.Dw.as_given * self.Gw) if self.Dw else None

    @value
    def crossings(self) -> tuple[Crossing | None, Crossing | None]:
        """The gain crossover and the phase crossover of the compensated loop."""
        if self.compensated is None:
            return None, None
        response = Response.on_axis(self.compensated)
        return nearest_in_phase(response.with_gain()), nearest_in_gain(response.with_phase())

    @answer("the phase margin achieved", r"\varphi_m", "phase_margin", unit="deg")
    def achieved(self) -> sp.Expr | Node | None:
        crossing = self.crossings[0]
        return self.compensated and (as_float(crossing.phase_margin) if crossing else Infinity())

    @answer("the gain margin achieved, as a factor, or inf", "A_m", unit="1")
    def gain_margin(self) -> sp.Expr | Node | None:
        crossing = self.crossings[1]
        return self.compensated and (as_float(crossing.gain_margin) if crossing else Infinity())

    @property
    def falls_short(self) -> bool:
        margin = self.achieved
        return isinstance(margin, sp.Expr) and value_of(margin) < self.number("phase_margin")

    def question(self, show: Printer) -> str:
        text = f"{self.loop_in_words(show)} Find the plant $G(w)$ for ${working.MAP}$."
        if self.constant:
            wanted = f"K_{self.constant[1]} = {show.latex(self.given(self.constant))}"
            text += f" Find the gain $K$ that gives ${wanted}$, and the phase margin of $K G$."
        if self.has("phase_margin"):
            text += f" {self.procedure(show)} Find $D(w)$ and $D(z)$, and the margins achieved."
        return text

    def procedure(self, show: Printer) -> str:
        margin, more = (show.latex(self.given(x)) for x in ("phase_margin", "allowance"))
        return working.procedure(self.design, margin, more, bool(self.constant))

    def shown(self, show: Printer) -> dict[str, str]:
        procedure = {"procedure": self.procedure(show)} if self.has("phase_margin") else {}
        return {"map": working.MAP} | procedure

    def explain(self, show: Printer) -> Iterator[Step]:
        if self.Dz:
            closed = (self.Dz.as_given * self.numeric.in_decimals()).characteristic
            if not all_inside([value_of(c) for c in closed]):
                raise Impossible(
                    f"one {self.design} section, so designed, leaves the loop unstable"
                )
        yield from super().explain(show)
        yield from working.steps(self, show)

    def flaws(self) -> Iterator[str]:
        yield from super().flaws()
        if self.lead is not None and not 10 <= value_of(self.lead) <= _MOST_LEAD:
            yield "the lead is very small or very large"
        if self.falls_short:
            yield "the design falls short of its phase margin"

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        right, slips = self.value_of(answer), dict[str, object]()
        if answer == "Gw":
            slips["period-ignored"] = self.mapped_with(sp.Integer(2))
        elif answer in ("K", "alpha", "gain_margin") and isinstance(right, sp.Expr):
            slips["reciprocal"] = 1 / right
        elif answer in ("uncompensated", "phase_margin") and isinstance(right, sp.Expr):
            slips["phase-for-margin"] = right - 180
        elif answer == "lead":
            slips["allowance-ignored"] = right - self.allowance
        elif answer in ("Dw", "controller") and self.zero and self.pole:
            for name, section in (
                ("gain-ignored", self.section(ONE, self.zero, self.pole)),
                ("corners-swapped", self.section(self.gain, self.pole, self.zero)),
            ):
                in_z = self.with_gain_apart(in_z_plane(section.as_given, self.T))
                slips[name] = section if answer == "Dw" else in_z
        yield from (Mistake(name, wrong, _SLIPS[name]) for name, wrong in slips.items())


def _inner(crossings: list[Crossing]) -> list[Crossing]:
    return [x for x in crossings if 0 < x.frequency < mp.inf]
