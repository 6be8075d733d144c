"""The specifications that a second-order system with the same dominant poles would meet."""

from collections.abc import Iterator

import sympy as sp

from zgrade.solvers.algebra.limits import Impossible
from zgrade.solvers.algebra.precise import Precise, as_float, mp, value_of
from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Method, Mistake, answer, value
from zgrade.solvers.stability.posed_loop import PosedLoop, in_decimals
from zgrade.solvers.working.decimals import brief, equals
from zgrade.solvers.working.fraction_steps import root_latex
from zgrade.solvers.working.printer import Printer, listed

_TIME_CONSTANTS = {1: sp.Rational(23, 5), 2: sp.Integer(4), 5: sp.Integer(3)}  # by the band


class _TransferFirst(Method):
    H_ = given.optional(
        given.transfer_function(
            "the closed-loop function, in place of a loop", "(0.3*z+0.2)/(z^2-z+0.5)", gain=True
        )
    )
    poles = given.optional(
        given.poles("or just its poles, for the estimates", "0.5+0.5j, 0.5-0.5j", label="z")
    )


class DominantPoles(PosedLoop, _TransferFirst):
    """A solver supplies `all_poles`."""

    band = given.number("the settling band, in per cent", "5", "2", label="", least_sign=1)

    @value
    def all_poles(self) -> tuple[Root, ...]:
        raise NotImplementedError

    @value
    def share(self) -> Precise:
        """The band as a fraction of the final value."""
        if not self.band.is_number or not 0 < value_of(self.band) < 100:
            raise Impossible("the band must be a number of per cent, less than 100")
        return value_of(self.band) / 100

    @value
    def time_constants(self) -> sp.Expr:
        """As the textbooks round it."""
        exact = as_float(-mp.log(self.share))
        return next((x for band, x in _TIME_CONSTANTS.items() if self.band == band), exact)

    @answer(
        "the pole or the pair of the largest magnitude, if there is just one",
        r"\text{dominant poles}",
    )
    def dominant(self) -> tuple[Root, ...] | None:
        sizes = [(abs(value_of(pole.value)), pole) for pole in self.all_poles]
        largest = max((size for size, _ in sizes), default=0)
        found = tuple(pole for size, pole in sizes if size > largest * (1 - 1e-12))
        return found if len(found) == 1 and found[0].multiplicity == 1 else None

    @value
    def exponent(self) -> Precise:
        """The logarithm of the dominant pole, which is s T. None if there is no such pole."""
        if not self.dominant:
            return None
        pole = value_of(self.dominant[0].value)
        if not 0 < abs(pole) < 1:
            raise Impossible("the dominant poles must be inside the unit circle, and not at 0")
        return mp.log(mp.mpc(pole.real, abs(pole.imag)))

    @property
    def rings(self) -> bool:
        return self.exponent is not None and self.exponent.imag != 0

    @answer("the damping ratio of the dominant poles", r"\zeta")
    def zeta(self) -> sp.Expr | None:
        return as_float(-self.exponent.real / abs(self.exponent)) if self.rings else None

    @answer("their natural frequency", r"\omega_{n}", unit="rad/s")
    def omega_n(self) -> sp.Expr | None:
        return tidy(as_float(abs(self.exponent)) / self.T) if self.rings else None

    @value
    def slant(self) -> sp.Expr | None:
        """The root of 1 - zeta^2."""
        if self.zeta is None:
            return None
        if not self.zeta.is_number or not abs(value_of(self.zeta)) < 1:
            raise Impossible("the damping ratio of an oscillation is less than 1")
        return as_float(mp.sqrt(1 - value_of(self.zeta) ** 2))

    @answer("the overshoot that they predict, in per cent", "M_{p}", unit="%")
    def estimated_overshoot(self) -> sp.Expr | None:
        if self.zeta is None or self.slant is None:
            return None
        return as_float(100 * mp.exp(-mp.pi * value_of(self.zeta) / value_of(self.slant)))

    @answer("the peak time that they predict", "t_{p}", unit="s")
    def estimated_peak_time(self) -> sp.Expr | None:
        if self.omega_n is None or self.slant is None:
            return None
        return in_decimals(tidy(sp.pi / (self.omega_n * self.slant)))

    @answer(
        "the settling time: 4/(zeta omega_n) for 2%, with 3 for 5% and 4.6 for 1%",
        "t_{s}",
        unit="s",
    )
    def estimated_settling_time(self) -> sp.Expr | None:
        if self.exponent is None:
            return None
        if self.zeta is None or self.omega_n is None:
            return tidy(self.time_constants * self.T / as_float(-self.exponent.real))
        return tidy(self.time_constants / (self.zeta * self.omega_n))

    def estimates_in_words(self, show: Printer) -> str:
        count = show.rounded.latex(self.time_constants)
        return (
            r"For the estimates, map the dominant poles by $z = e^{s T}$ to "
            r"$s = -\zeta \omega_{n} \pm j \omega_{d}$, and use the formulas of a second-order "
            rf"system, with $t_{{s}} = {count}/(\zeta \omega_{{n}})$."
        )

    def estimate_steps(self, show: Printer) -> Iterator[Step]:
        if not self.dominant or self.exponent is None:
            return
        pole, near = self.dominant[0], show.rounded
        line = f"z = {root_latex(pole, near)}"
        text = "The poles of the largest magnitude die out last, so they dominate."
        yield Step(text, (line,), reaches=("dominant",))
        radius, angle = (
            near.latex(as_float(x)) for x in (mp.exp(self.exponent.real), self.exponent.imag)
        )
        count = near.latex(self.time_constants)
        settling = equals(self.estimated_settling_time, show)
        if not self.rings:
            text = r"A real pole $r$ gives no oscillation, and has the time constant $-T/\ln r$."
            line = rf"t_{{s}} = \frac{{{count} \, T}}{{-\ln {radius}}} {settling}"
            yield Step(text, (line,), reaches=("estimated_settling_time",))
            return
        length = r"\sqrt{(\ln r)^{2} + \theta^{2}}"
        yield Step(
            r"Write $z = r e^{j \theta}$. Then $z = e^{s T}$ gives $s T = \ln r + j \theta$.",
            (
                listed(
                    [
                        rf"r \approx {radius}",
                        rf"\theta \approx {angle}",
                        rf"\ln r \approx {brief(as_float(self.exponent.real), show)}",
                    ]
                ),
                rf"\zeta = \frac{{-\ln r}}{{{length}}} {equals(self.zeta, show)}",
                rf"\omega_{{n}} = \frac{{{length}}}{{T}} {equals(self.omega_n, show)}",
            ),
            reaches=("zeta", "omega_n"),
        )
        overshoot = equals(self.estimated_overshoot, show)
        peak = equals(self.estimated_peak_time, show)
        root = r"\sqrt{1 - \zeta^{2}}"
        yield Step(
            "A second-order system with these poles and no zeros has the following overshoot, in "
            "per cent, and times. Zeros and further poles make them estimates.",
            (
                rf"M_{{p}} = 100 \, e^{{-\pi \zeta/{root}}} {overshoot}",
                rf"t_{{p}} = \frac{{\pi}}{{\omega_{{n}} {root}}} {peak}",
                rf"t_{{s}} = \frac{{{count}}}{{\zeta \omega_{{n}}}} {settling}",
            ),
            reaches=("estimated_overshoot", "estimated_peak_time", "estimated_settling_time"),
        )

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        if answer == "omega_n":
            yield Mistake(
                "period-ignored", tidy(self.omega_n * self.T), "This is per sample; divide by T."
            )
        elif answer == "zeta":
            feedback = "This is the cosine of the angle in z; map the pole to s first."
            yield Mistake("not-mapped", as_float(abs(mp.cos(self.exponent.imag))), feedback)
