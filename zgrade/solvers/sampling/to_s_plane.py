"""From poles in the z-plane back to the primary strip of the s-plane."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.precise import as_float, is_zero, mp, sign_of, value_of
from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.algebra.scalars import square_root, tidy
from zgrade.solvers.algebra.symbols import ONE, ZERO, z
from zgrade.solvers.core.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.sampling.planes import STRIP, Poles, angle_of, indexed, parts_of, points
from zgrade.solvers.working.decimals import brief, equals
from zgrade.solvers.working.pictures import map_steps
from zgrade.solvers.working.printing import Printer

_LIGHT_DAMPING = 0.25


@dataclass(frozen=True, slots=True)
class _Pole:
    """A pole in polar form, with the period."""

    radius: sp.Expr
    angle: sp.Expr
    period: sp.Expr

    @property
    def sigma(self) -> sp.Expr:
        return _logarithm(self.radius) / self.period

    @property
    def omega(self) -> sp.Expr:
        return self.angle / self.period

    @property
    def value(self) -> sp.Expr:
        return _settled(self.sigma + sp.I * self.omega)

    @property
    def speed(self) -> sp.Expr:
        return _settled(sp.sqrt(_logarithm(self.radius) ** 2 + self.angle**2) / self.period)


def to_s_plane(given: Poles, answers: Answers) -> Derivation:
    poles, show = [_Pole(*_polar(value), given.period) for value in given.values], answers.show
    steps, results = given.found(z, answers)
    steps += [
        _polar_step(poles, show),
        *map_steps("The poles in the z-plane.", points(given.values)),
    ]
    steps.append(_logarithm_step(poles, show))
    results |= _results(poles, answers)
    if poles[0].angle != 0:
        steps.append(_damping_step(poles, show))
        results |= _damping_results(poles[0], answers)
    question = (
        f"{given.opening(z, show)} Find the poles in the primary strip of the s-plane that "
        f"$z = e^{{s T}}$ maps to its poles. {STRIP}"
    )
    return Derivation(question, tuple(steps), results, shown={"strip": STRIP})


def _settled(value: sp.Expr) -> sp.Expr:
    """One number, if a part of it is in decimals already."""
    return as_float(value_of(value)) if value.is_number and value.has(sp.Float) else value


def _logarithm(radius: sp.Expr) -> sp.Expr:
    factors = sp.Mul.make_args(radius)
    exponent = sp.Add(*(factor.args[0] for factor in factors if isinstance(factor, sp.exp)))
    rest = sp.Mul(*(factor for factor in factors if not isinstance(factor, sp.exp)))
    if rest.is_Rational or rest.has(sp.Float) or not (rest**2).is_Rational:
        return exponent + (
            sp.log(rest, evaluate=False) if rest.is_Rational and rest != 1 else sp.log(rest)
        )
    return exponent + sp.log(rest**2, evaluate=False) / 2


def _polar(value: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    if is_zero(value):
        raise Unworkable("a pole at the origin is a pure delay; no finite s maps to it")
    real, imaginary = parts_of(value)
    if imaginary == 0:
        return (real, ZERO) if sign_of(real) > 0 else (tidy(-real), sp.pi)
    if not value.is_number:
        return Root(real + sp.I * imaginary).polar
    radius = as_float(abs(value_of(value)))
    if radius.has(sp.Float) and not value.has(sp.Float):
        radius = square_root(tidy(real**2 + imaginary**2))
    return radius, angle_of(real, imaginary)


def _polar_step(poles: Sequence[_Pole], show: Printer) -> Step:
    lines = []
    for i, pole in enumerate(poles, start=1):
        name, radius = indexed("z", i, poles), equals(pole.radius, show)
        lines.append(
            rf"\left|{name}\right| {radius}, \qquad \angle {name} {equals(pole.angle, show)}"
        )
    text = r"Write each pole in polar form, with its angle in radians between $-\pi$ and $\pi$."
    if not all(pole.radius.is_number and pole.angle.is_number for pole in poles):
        text += (
            " We assume that the symbols make these magnitudes positive, and the angles so small."
        )
    return Step(text, tuple(lines), reaches=("radius", "angle"))


def _logarithm_step(poles: Sequence[_Pole], show: Printer) -> Step:
    lines = []
    for i, pole in enumerate(poles, start=1):
        angle = brief(pole.angle, show)
        sign, size = ("-", angle[1:]) if pole.angle.is_number and angle[0] == "-" else ("+", angle)
        size = size if pole.angle.is_number else show.grouped(pole.angle)
        top = rf"\ln {brief(pole.radius, show)}" + f" {sign} {size} j" * (pole.angle != 0)
        side = top if pole.period == 1 else rf"\frac{{{top}}}{{{show.latex(pole.period)}}}"
        sign = r"\approx" if pole.angle.is_number and angle != show.latex(pole.angle) else "="
        lines.append(
            f"{indexed('s', i, poles)} {sign} {side} {equals(pole.value, show, longest=9)}"
        )
    text = r"Invert $z = e^{s T}$, as $s = \left(\ln \left|z\right| + j \angle z\right)/T$."
    if any(pole.angle == sp.pi for pole in poles):
        text += (
            " A pole on the negative real axis maps to the edge of the strip; no real first-order "
            "continuous system gives it."
        )
    return Step(text, tuple(lines), reaches=("s",))


def _damping_step(poles: Sequence[_Pole], show: Printer) -> Step:
    pole, name = poles[0], indexed("s", 1, poles)
    speed, damping = (equals(each, show, longest=9) for each in (pole.speed, _damping(pole)))
    lines = (
        rf"\omega_{{0}} = \left|{name}\right| {speed}",
        rf"\zeta = -\frac{{\operatorname{{Re}} {name}}}{{\omega_{{0}}}} {damping}",
    )
    text = f"Read the natural frequency and the damping ratio from ${name}$."
    return Step(text, lines, reaches=("omega0", "zeta"))


def _damping(pole: _Pole) -> sp.Expr:
    return _settled(-pole.sigma / pole.speed)


def _results(poles: Sequence[_Pole], answers: Answers) -> dict[str, Result]:
    first, name, text = poles[0], indexed("z", 1, poles), answers.show.text
    radii = [Mistake("squared", tidy(first.radius**2), "This is the square of the magnitude.")]
    angles = []
    if abs(value_of(first.angle)) > mp.pi / 2:
        feedback = "The arctangent alone gives the wrong quadrant when the real part is negative."
        angles.append(Mistake("quadrant", first.angle - sign_of(first.angle) * sp.pi, feedback))
    own = [f"(log({{radius}})+j*{{angle}})/({text(first.period)})"]
    for pole in poles[1:]:
        mirrored = pole == replace(first, angle=-first.angle)
        own.append(own[0].replace("+j", "-j", 1) if mirrored else text(pole.value))
    values, follows = [pole.value for pole in poles], [Follow(f"{{ {', '.join(own)} }}")]
    return {
        "radius": answers.result(first.radius, "expression", "|z|", rf"\left|{name}\right|", radii),
        "angle": answers.result(first.angle, "angle", "angle", rf"\angle {name}", angles),
        "s": answers.result(values, "set", "s", "s", _mistakes(poles), follows),
    }


def _mistakes(poles: Sequence[_Pole]) -> Iterator[Mistake]:
    feedback = "This is ln z; divide it by the sampling period."
    yield Mistake("period-ignored", [replace(pole, period=ONE).value for pole in poles], feedback)
    feedback = "The real part has the wrong sign: ln|z| is negative inside the unit circle."
    yield Mistake("sign", [_settled(sp.I * p.omega - p.sigma) for p in poles], feedback)
    feedback = "The angle must be in radians, not in degrees."
    yield Mistake(
        "degrees", [replace(p, angle=p.angle * 180 / sp.pi).value for p in poles], feedback
    )
    common = [_settled(pole.sigma / as_float(mp.ln10) + sp.I * pole.omega) for pole in poles]
    yield Mistake("common-logarithm", common, "Use the natural logarithm, not that to base 10.")


def _damping_results(pole: _Pole, answers: Answers) -> dict[str, Result]:
    period = answers.show.text(pole.period)
    size = "sqrt(log({radius})^2+{angle}^2)"
    feedback = "This is the damped frequency; the natural frequency is the magnitude of s."
    speeds = [Mistake("damped-frequency", _settled(pole.omega * sign_of(pole.omega)), feedback)]
    feedback = "Divide the real part by the magnitude of s, not by its imaginary part."
    dampings = [Mistake("damped-frequency", _settled(-pole.sigma / speeds[0].value), feedback)]
    if _damping(pole).is_number and abs(value_of(_damping(pole))) < _LIGHT_DAMPING:
        speeds = dampings = []  # the two frequencies are then nearly the same
    quick, follows = [Follow(f"{size}/({period})")], [Follow(f"-log({{radius}})/{size}")]
    follows.append(Follow(f"-({answers.show.text(pole.sigma)})/{{omega0}}"))
    return {
        "omega0": answers.result(pole.speed, "expression", "omega0", r"\omega_{0}", speeds, quick),
        "zeta": answers.result(_damping(pole), "expression", "zeta", r"\zeta", dampings, follows),
    }
